//! Solves integer equations modulo a divisor `d`, a number or a polynomial.
//!
//! Every equation is `rest + d·quotient = 0`. The rests reduce each other until one is a sum of
//! remainders, which must then be a multiple of `d`. If the candidate has it strictly between two
//! multiples, the quotient lies strictly between two integers.

use super::facts::{FactId, Facts, MOST_MONOMIALS, Origin, Piece, Summand};
use super::signs::Signs;
use crate::claim::Relation;
use crate::effort::Budget;
use probant_format::Term;
use probant_number::{Monomial, Polynomial, Rational};

pub struct Modulo<'a, 'b> {
    pub facts: &'a mut Facts,
    pub signs: &'a mut Signs<'b>,
    /// Has whole coefficients, the leading one 1 unless it is constant, and is not 0 in the
    /// candidate.
    pub divisor: Polynomial,
    /// The unknowns that are solved for last, since their ranges are small.
    pub remainders: &'a [Term],
}

/// An equation whose rest leads with `sign · top`.
struct Pivot {
    equation: FactId,
    top: Monomial,
    sign: Rational,
}

impl Modulo<'_, '_> {
    pub fn refute(
        &mut self,
        mut open: Vec<FactId>,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<Summand>> {
        let mut pivots: Vec<Pivot> = Vec::new();
        loop {
            let mut best: Option<(usize, Pivot)> = None;
            for (position, equation) in open.iter_mut().enumerate() {
                *equation = self.reduced(*equation, &pivots, budget).unwrap_or(*equation);
                budget.spend(4 * self.facts[*equation].polynomial.size(), 0)?;
                let (rest, quotient) = self.divide(&self.facts[*equation].polynomial, budget)?;
                let found = self.between_multiples(*equation, &rest, &quotient);
                if found.is_some() {
                    return found;
                }
                let Some((top, sign)) = rest.parts().iter().max_by_key(|(it, _)| self.rank(it))
                else {
                    continue;
                };
                let is_least =
                    best.as_ref().is_none_or(|(_, least)| self.rank(top) < self.rank(&least.top));
                if sign.abs().is_one() && top.degree() > 0 && is_least {
                    best = Some((
                        position,
                        Pivot { equation: *equation, top: top.clone(), sign: sign.clone() },
                    ));
                }
            }
            let (position, pivot) = best?;
            open.remove(position);
            pivots.push(pivot);
        }
    }

    /// An order that multiplication preserves, with remainders at the bottom.
    fn rank<'m>(&self, monomial: &'m Monomial) -> (usize, &'m Monomial) {
        (monomial.unknowns().iter().filter(|it| !self.remainders.contains(it)).count(), monomial)
    }

    /// The rest and the quotient. Modulo a number, the rest has the least coefficients.
    fn divide(
        &self,
        dividend: &Polynomial,
        budget: &mut Budget<'_>,
    ) -> Option<(Polynomial, Polynomial)> {
        let (top, weight) = self.divisor.leading()?;
        if top.degree() == 0 {
            let parts =
                dividend.parts().iter().map(|(it, value)| (it.clone(), (value / weight).round()));
            let quotient = Polynomial::new(parts);
            return Some((dividend.minus(&quotient.scaled(weight)), quotient));
        }
        let (mut rest, mut quotient) = (dividend.clone(), Polynomial::default());
        loop {
            let part = rest.cofactor(top);
            if part.size() == 0 {
                return Some((rest, quotient));
            }
            budget.spend(4 * part.size() * self.divisor.size() + rest.size(), rest.bits())?;
            (rest, quotient) = (rest.minus(&part.times(&self.divisor)), quotient.plus(&part));
            (rest.size().max(quotient.size()) <= MOST_MONOMIALS).then_some(())?;
        }
    }

    fn reduced(
        &mut self,
        mut equation: FactId,
        pivots: &[Pivot],
        budget: &mut Budget<'_>,
    ) -> Option<FactId> {
        loop {
            let (rest, _) = self.divide(&self.facts[equation].polynomial, budget)?;
            budget.spend(pivots.len() * (1 + rest.size()), 0)?;
            let mut multiples = pivots.iter().map(|pivot| (pivot, rest.cofactor(&pivot.top)));
            let Some((pivot, multiplier)) = multiples.find(|(_, it)| it.size() > 0) else {
                return Some(equation);
            };
            let multiple =
                vec![Piece::Fact(pivot.equation), Piece::Any(multiplier.scaled(&-&pivot.sign))];
            let sum =
                self.facts.multiply(&multiple, budget)?.0.plus(&self.facts[equation].polynomial);
            (sum.size() <= MOST_MONOMIALS).then_some(())?;
            let summands = vec![vec![Piece::Fact(equation)], multiple];
            equation = self.facts.push(
                sum,
                Relation::Zero,
                Origin::Derived { summands, divisors: Vec::new() },
            );
        }
    }

    /// The contradiction, if `rest` is a sum of remainders that is no multiple in the candidate.
    fn between_multiples(
        &mut self,
        equation: FactId,
        rest: &Polynomial,
        quotient: &Polynomial,
    ) -> Option<Vec<Summand>> {
        if rest.degree() > 1 || rest.parts().iter().any(|(monomial, _)| self.rank(monomial).0 > 0) {
            return None;
        }
        let size = self.signs.value(&self.divisor);
        let (sign, times) = (Rational::from(size.signum()), self.signs.value(rest) / size.abs());
        if times.is_integer() {
            return None;
        }
        let magnitude = self.divisor.scaled(&sign);
        let above = rest.minus(&magnitude.scaled(&times.floor()));
        let sides = [magnitude.minus(&above), above];
        let [below, above] =
            sides.map(|side| Piece::Fact(self.signs.assume(self.facts, side, Relation::Above)));
        let mut derive = |polynomial: Polynomial, summands: Vec<Summand>, divisors: Summand| {
            self.facts.push(polynomial, Relation::Above, Origin::Derived { summands, divisors })
        };
        let magnitude = vec![Piece::Fact(derive(
            magnitude,
            vec![vec![above.clone()], vec![below.clone()]],
            Vec::new(),
        ))];
        let one = Polynomial::constant(Rational::ONE);
        let fraction = quotient.scaled(&-sign).minus(&Polynomial::constant(times.floor()));
        let denied = vec![Piece::Number(Rational::MINUS_ONE), Piece::Fact(equation)];
        let under_one = derive(
            one.minus(&fraction),
            vec![vec![below], vec![Piece::Fact(equation)]],
            magnitude.clone(),
        );
        let positive = derive(fraction.clone(), vec![vec![above], denied], magnitude);
        if fraction.degree() == 0 {
            let is_positive = fraction.coefficient(&Monomial::default()).is_positive();
            return Some(vec![vec![Piece::Fact(if is_positive { under_one } else { positive })]]);
        }
        let whole =
            self.facts.push(fraction.minus(&one), Relation::AtLeast, Origin::Rounded(positive));
        Some(vec![vec![Piece::Fact(whole)], vec![Piece::Fact(under_one)]])
    }
}
