//! The squares that a quadratic polynomial is made of, by Lagrange's completion.

use probant_number::{Monomial, Polynomial, Rational};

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

/// The sum and the difference of two monomials whose product is `mixed`, where both squares occur.
pub fn around(mixed: &Monomial, occurs: impl Fn(&Monomial) -> bool) -> Vec<Polynomial> {
    let unknowns = mixed.unknowns();
    let halves = unknowns.split_at(unknowns.len() / 2);
    let [a, b] = [halves.0, halves.1].map(|half| Monomial::of(half.iter().copied()));
    if a == b || a.degree() == 0 || !occurs(&a.times(&a)) || !occurs(&b.times(&b)) {
        return Vec::new();
    }
    let (a, b) = (Polynomial::from(a), Polynomial::from(b));
    vec![a.plus(&b), a.minus(&b)]
}
