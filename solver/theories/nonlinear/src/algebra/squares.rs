//! The squares that a quadratic polynomial is made of, by Lagrange's completion.

use probant_number::{Monomial, Polynomial, Rational};

/// A monomial of at most this degree is split in every way.
const MOST_MIXED: usize = 4;

/// Linear polynomials whose squares, added to `quadratic` with positive weights, cancel its
/// negative squares. If it is negative semidefinite, at most a linear part is left.
pub fn cancelling(quadratic: &Polynomial) -> Vec<Polynomial> {
    let (mut rest, mut roots) = (quadratic.clone(), Vec::new());
    loop {
        let is_negative_square = |(monomial, coefficient): &&(Monomial, Rational)| {
            coefficient.is_negative() && monomial.root().degree() == 1
        };
        let Some((square, weight)) = rest.parts().iter().find(is_negative_square) else {
            return roots;
        };
        // The cofactor holds the unknown once, where the derivative has it twice.
        let (unknown, half) = (square.root(), Rational::new(1, 2));
        let root =
            rest.cofactor(&unknown).scaled(&weight.recip()).plus(&unknown.into()).scaled(&half);
        rest = rest.minus(&root.times(&root).scaled(weight));
        roots.push(root);
    }
}

/// The sums and differences of two monomials whose product is `mixed`, where both squares occur.
pub fn around(mixed: &Monomial, occurs: impl Fn(&Monomial) -> bool) -> Vec<Polynomial> {
    let mut roots = Vec::new();
    let splits = if mixed.degree() <= MOST_MIXED { 1usize << mixed.degree() } else { 0 };
    for split in 1..splits {
        let [a, b] = [0, 1].map(|side| {
            let own = (0..).zip(mixed.unknowns()).filter(|(at, _)| split >> at & 1 == side);
            Monomial::of(own.map(|(_, &unknown)| unknown))
        });
        if a.degree() > 0 && a < b && occurs(&a.times(&a)) && occurs(&b.times(&b)) {
            let (a, b) = (Polynomial::from(a), Polynomial::from(b));
            if !roots.contains(&a.plus(&b)) {
                roots.extend([a.plus(&b), a.minus(&b)]);
            }
        }
    }
    roots
}
