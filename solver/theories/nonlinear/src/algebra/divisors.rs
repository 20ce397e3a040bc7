//! Chooses the divisors modulo which the equations of a scene are solved, and for a small one
//! takes the case that each factor has its remainder in the candidate.

use super::eliminate::System;
use super::facts::{FactId, Summand};
use super::modular::Modulo;
use crate::claim::Relation;
use crate::effort::Budget;
use crate::products::Monomials;
use crate::scene::Scene;
use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{Polynomial, Rational};

const MOST_DIVISORS: usize = 4;
/// Remainders are tried one by one only if there are at most so many combinations.
const MOST_CASES: i64 = 256;

#[derive(Default)]
pub struct Divisors {
    divisors: Vec<Polynomial>,
    /// Each `mod` term with its divisor.
    remainders: Vec<(Polynomial, Term)>,
    /// Each quotient by a number: its dividend less the multiple, which is a remainder in all but
    /// name.
    implicit: Vec<(Polynomial, Polynomial)>,
}

impl Divisors {
    /// The divisors of the quotients and remainders nearest to a wrong product.
    pub fn of(scene: &Scene<'_>, monomials: &mut Monomials, terms: &Terms) -> Divisors {
        let mut found = Divisors::default();
        for term in scene.unknowns.iter().filter_map(|&id| scene.sums[id].as_unknown()) {
            let (op @ (Op::IntDiv | Op::Mod), &[a, d]) = (terms.op(term), terms.args(term)) else {
                continue;
            };
            let mut expand = |side: Term| monomials.expander.expand(terms, side);
            let Some((dividend, divisor)) = expand(a).zip(expand(d)) else { continue };
            let Some((top, weight)) = divisor.leading() else { continue };
            let normal = divisor.scaled(&weight.signum().into());
            if op == Op::Mod {
                found.remainders.push((normal.clone(), term));
            } else if top.degree() == 0 && dividend.degree() > 1 {
                found.implicit.push((
                    normal.clone(),
                    dividend.minus(&divisor.times(&Polynomial::unknown(term))),
                ));
            }
            if (top.degree() == 0) != weight.abs().is_one() && !found.divisors.contains(&normal) {
                found.divisors.push(normal);
            }
        }
        found
    }

    pub fn refute(
        mut self,
        system: &mut System<'_>,
        terms: &mut Terms,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<Summand>> {
        let is_whole = |&id: &FactId| {
            let polynomial = &system.facts[id].polynomial;
            polynomial.unknowns().iter().all(|&unknown| terms.sort(unknown) == Sort::INT)
                && polynomial.parts().iter().all(|(_, coefficient)| coefficient.is_integer())
        };
        let equations: Vec<FactId> = system.equations().into_iter().filter(is_whole).collect();
        // A coefficient of an unknown can say what is divisible, too.
        for polynomial in
            equations.iter().map(|&id| &system.facts[id].polynomial).filter(|it| it.degree() > 1)
        {
            let linear = polynomial.parts().iter().filter(|(monomial, _)| monomial.degree() == 1);
            for factor in linear.map(|(_, factor)| factor.abs()).filter(|factor| !factor.is_one()) {
                let divisor = Polynomial::constant(factor);
                self.divisors.extend((!self.divisors.contains(&divisor)).then_some(divisor));
            }
        }
        self.divisors.retain(|divisor| !system.signs.value(divisor).is_zero());
        let attempts = [false, true]
            .map(|by_cases| self.divisors.iter().take(MOST_DIVISORS).map(move |it| (it, by_cases)));
        attempts.into_iter().flatten().find_map(|(divisor, by_cases)| {
            let mut open = equations.clone();
            if by_cases {
                self.add_cases(system, divisor, &mut open, terms)?;
            }
            let System { facts, signs, .. } = system;
            let own = self.remainders.iter().filter(|(own, _)| own == divisor);
            let remainders: Vec<Term> = own.map(|&(_, remainder)| remainder).collect();
            Modulo { facts, signs, divisor: divisor.clone(), remainders: &remainders }
                .refute(open, budget)
        })
    }

    /// Adds the equations that give each factor, and each implicit remainder, its value modulo
    /// `divisor`.
    fn add_cases(
        &self,
        system: &mut System<'_>,
        divisor: &Polynomial,
        equations: &mut Vec<FactId>,
        terms: &mut Terms,
    ) -> Option<()> {
        let size = divisor.leading().filter(|(top, _)| top.degree() == 0)?.1.to_i64()?;
        for (_, remainder) in self.implicit.iter().filter(|(own, _)| own == divisor) {
            let fixed = remainder.minus(&Polynomial::constant(system.signs.value(remainder)));
            equations.push(system.signs.assume(&mut system.facts, fixed, Relation::Zero));
        }
        let parts = equations.iter().flat_map(|&id| system.facts[id].polynomial.parts());
        let products = parts.filter(|(monomial, _)| monomial.degree() > 1);
        let factors =
            Polynomial::new(products.map(|(it, _)| (it.clone(), Rational::ONE))).unknowns();
        size.checked_pow(factors.len() as u32).filter(|cases| (2..=MOST_CASES).contains(cases))?;
        let (size, modulus) =
            (Rational::from(size), Rational::from(size).to_term(terms, Sort::INT));
        for factor in factors {
            let quotient = Polynomial::unknown(terms.app(Op::IntDiv, &[factor, modulus]));
            let factor = Polynomial::unknown(factor);
            let residue = (system.signs.value(&factor) / &size).fraction() * &size;
            let case = factor.minus(&quotient.scaled(&size)).minus(&Polynomial::constant(residue));
            equations.push(system.signs.assume(&mut system.facts, case, Relation::Zero));
        }
        Some(())
    }
}
