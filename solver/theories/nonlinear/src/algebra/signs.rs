//! The signs that a derivation may assume: those of the candidate.
//!
//! An assumed sign is a hypothesis of the lemma, so it costs a case split unless the search can
//! derive it. The signs that intervals show are *sure*, and are preferred.

use super::facts::{FactId, Facts, Origin, Piece, Summand};
use crate::claim::Relation;
use crate::intervals::Intervals;
use crate::products::Monomials;
use crate::scene::Scene;
use probant_format::Term;
use probant_number::{Monomial, Polynomial, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

struct Known {
    value: Rational,
    /// The sign that no value opposes, and whether 0 is ruled out too.
    sure: Option<(i64, bool)>,
}

pub struct Signs<'a> {
    monomials: &'a Monomials,
    unknowns: FxHashMap<Term, Known>,
    assumed: FxHashMap<(Polynomial, Relation), FactId>,
}

impl<'a> Signs<'a> {
    pub fn new(scene: &Scene<'_>, intervals: &Intervals, monomials: &'a Monomials) -> Signs<'a> {
        let strict = scene
            .rows
            .iter()
            .filter(|row| row.limits.iter().flatten().any(|it| it.is_strict && it.value.is_zero()));
        let strict: FxHashSet<_> = strict.map(|row| row.sum).collect();
        let known = scene.unknowns.iter().filter_map(|&id| {
            let value = scene.value(id);
            let sure =
                intervals[id].weak_sign().filter(|&sign| value.signum() != -sign).map(|sign| {
                    let near = intervals[id].0[usize::from(sign < 0)].as_ref();
                    let is_apart = near.is_some_and(|end| !end.is_zero()) || strict.contains(&id);
                    (sign, is_apart && !value.is_zero())
                });
            Some((scene.sums[id].as_unknown()?, Known { value, sure }))
        });
        Signs { monomials, unknowns: known.collect(), assumed: FxHashMap::default() }
    }

    /// The value in the candidate, which may get products wrong.
    pub fn value(&self, polynomial: &Polynomial) -> Rational {
        let of = |term: &Term| self.unknowns.get(term).map(|known| &known.value);
        let mut total = Rational::ZERO;
        for (monomial, coefficient) in polynomial.parts() {
            let own = self.monomials.find(monomial).and_then(|term| of(&term)).cloned();
            let factors = monomial.unknowns().iter().filter_map(of);
            let value = own.unwrap_or_else(|| factors.fold(Rational::ONE, |all, next| all * next));
            total.add_product(coefficient, &value);
        }
        total
    }

    /// Whether the signs of its unknowns show that the polynomial is not 0.
    pub fn is_sure(&self, polynomial: &Polynomial) -> bool {
        let of_part = |(monomial, coefficient): &(Monomial, Rational)| {
            monomial.powers().try_fold((coefficient.signum(), true), |(all, apart), (it, power)| {
                let even = (power % 2 == 0).then_some((1, false));
                let (sign, is_apart) = self.unknowns.get(&it)?.sure.or(even)?;
                Some((all * sign.pow(power as u32), apart && is_apart))
            })
        };
        let parts: Option<Vec<(i64, bool)>> = polynomial.parts().iter().map(of_part).collect();
        parts.is_some_and(|all| all.iter().all(|it| it.0 == all[0].0) && all.iter().any(|it| it.1))
    }

    /// Whether `unknown` is surely not 0, or has been assumed not to be.
    pub fn is_settled(&self, unknown: Term) -> bool {
        let Some(Known { value, sure }) = self.unknowns.get(&unknown) else { return false };
        let signed = Polynomial::unknown(unknown).scaled(&value.signum().into());
        sure.is_some_and(|(_, is_apart)| is_apart)
            || self.assumed.contains_key(&(signed, Relation::Above))
    }

    /// Positive factors whose product is `polynomial` times its sign, and that sign, unless it is
    /// 0.
    pub fn magnitude(
        &mut self,
        facts: &mut Facts,
        polynomial: &Polynomial,
    ) -> Option<(Summand, i64)> {
        if let [(monomial, coefficient)] = polynomial.parts() {
            let (mut pieces, mut sign) =
                (vec![Piece::Number(coefficient.abs())], coefficient.signum());
            for &unknown in monomial.unknowns() {
                let own =
                    Some(self.unknowns.get(&unknown)?.value.signum()).filter(|&it| it != 0)?;
                let signed = Polynomial::unknown(unknown).scaled(&own.into());
                pieces.push(Piece::Fact(self.assume(facts, signed, Relation::Above)));
                sign *= own;
            }
            return Some((pieces, sign));
        }
        let sign = Some(self.value(polynomial).signum()).filter(|&sign| sign != 0)?;
        let id = self.assume(facts, polynomial.scaled(&sign.into()), Relation::Above);
        Some((vec![Piece::Fact(id)], sign))
    }

    /// Factors that are not negative, whose product is `monomial` times the sign returned. Unless
    /// `may_guess`, they rest on sure signs only.
    pub fn weak(
        &mut self,
        facts: &mut Facts,
        monomial: &Monomial,
        may_guess: bool,
    ) -> Option<(Summand, i64)> {
        let (mut pieces, mut total) = (Vec::new(), 1);
        for (unknown, power) in monomial.powers() {
            let known = self.unknowns.get(&unknown)?;
            let guess = (if known.value.is_negative() { -1 } else { 1 }, !known.value.is_zero());
            let sign = if may_guess {
                Some((known.sure.map_or(guess.0, |it| it.0), guess.1))
            } else {
                known.sure
            };
            let is_apart = sign.is_some_and(|(_, is_apart)| is_apart);
            let linear = if is_apart { power } else { power % 2 };
            if linear > 0 {
                let (sign, _) = sign?;
                let signed = Polynomial::unknown(unknown).scaled(&sign.into());
                let id = self.assume(facts, signed, Relation::of_bound(is_apart));
                pieces.extend(vec![Piece::Fact(id); linear]);
                total *= sign.pow(linear as u32);
            }
            pieces.extend(vec![Piece::Square(Polynomial::unknown(unknown)); (power - linear) / 2]);
        }
        Some((pieces, total))
    }

    pub fn assume(
        &mut self,
        facts: &mut Facts,
        polynomial: Polynomial,
        relation: Relation,
    ) -> FactId {
        let known = self.assumed.entry((polynomial.clone(), relation));
        *known.or_insert_with(|| facts.push(polynomial, relation, Origin::Given(None)))
    }
}
