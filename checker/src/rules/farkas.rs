//! Linear arithmetic by Farkas' lemma, with the rounding of Chvátal and Gomory on each hypothesis.
//!
//! Each hypothesis adds a multiple of its linear form that it makes at most 0, so a sum that is a
//! positive constant refutes them. Invariant: between steps every total is 0.

use super::fraction::Fraction;
use super::linear::{Form, Meter};
use crate::Fault;
use crate::rule_errors::FarkasError;
use probant_format::{Number, Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// The forms of atoms are kept until they take this much memory.
const MAX_CACHE_BYTES: usize = 1 << 27;

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    Above,
    Equal,
    Unequal,
}

/// A hypothesis whose multiplier is not 0.
struct Summand {
    position: usize,
    atom: Term,
    relation: Relation,
    multiplier: Fraction,
}

#[derive(Default)]
pub(crate) struct Sums {
    forms: FxHashMap<Term, Form>,
    form_bytes: usize,
    /// The coefficient of each unknown in the sum so far.
    totals: FxHashMap<Term, Fraction>,
}

impl Sums {
    /// Accepts if the hypotheses contradict each other.
    pub fn farkas(
        &mut self,
        terms: &Terms,
        hypotheses: &[Term],
        multipliers: &[Number],
    ) -> Result<(), Fault> {
        let summands = summands(terms, hypotheses, multipliers)?;
        let disequality = summands.iter().find(|summand| summand.relation == Relation::Unequal);
        if let Some(disequality) = disequality {
            let mut others = summands.iter().filter(|other| other.position != disequality.position);
            if let Some(other) = others.find(|other| other.relation != Relation::Equal) {
                return Err(FarkasError::NotAnEquality(other.position).into());
            }
        }
        let sum = self.add_up(terms, &summands, disequality.is_none());
        let cancels = self.totals.drain().all(|(_, total)| total.sign().is_eq());
        self.totals.shrink_to(256);
        let (constant, strict) = sum?;
        let refuted = match disequality {
            Some(_) => constant.sign().is_eq(),
            None => constant.sign().is_gt() || strict && constant.sign().is_eq(),
        };
        match (cancels, refuted) {
            (false, _) => Err(FarkasError::Remainder.into()),
            (_, false) => Err(FarkasError::NoContradiction.into()),
            _ => Ok(()),
        }
    }

    /// Fills `totals`, and gives the sum's constant and whether a summand is strictly below 0.
    fn add_up(
        &mut self,
        terms: &Terms,
        summands: &[Summand],
        tighten: bool,
    ) -> Result<(Fraction, bool), FarkasError> {
        let (mut constant, mut strict, mut meter) = (Fraction::ZERO, false, Meter::default());
        for Summand { atom, relation, multiplier, .. } in summands {
            if self.form_bytes > MAX_CACHE_BYTES {
                (self.forms, self.form_bytes) = Default::default();
            }
            let form = match self.forms.entry(*atom) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(room) => {
                    let sides = terms.args(*atom);
                    let form = Form::of_difference(terms, sides[0], sides[1])?;
                    self.form_bytes += form.bytes();
                    room.insert(form)
                }
            };
            let is_above = *relation == Relation::Above;
            let weight =
                if is_above { &multiplier.times(&Fraction::MINUS_ONE) } else { multiplier };
            let offset = match form.rounded.as_ref().filter(|_| tighten) {
                Some(rounded) if is_above => &rounded.below,
                Some(rounded) if weight.sign().is_lt() => &rounded.down,
                Some(rounded) => &rounded.up,
                None => {
                    strict |= is_above;
                    &form.constant
                }
            };
            meter.add(&mut constant, &weight.times(offset))?;
            for (unknown, coefficient) in &form.monomials {
                let total = self.totals.entry(*unknown).or_insert(Fraction::ZERO);
                meter.add(total, &weight.times(coefficient))?;
            }
        }
        Ok((constant, strict))
    }
}

fn summands(
    terms: &Terms,
    hypotheses: &[Term],
    multipliers: &[Number],
) -> Result<Vec<Summand>, Fault> {
    if hypotheses.len() != multipliers.len() {
        let (hypotheses, multipliers) = (hypotheses.len(), multipliers.len());
        return Err(FarkasError::Count { hypotheses, multipliers }.into());
    }
    let mut summands = Vec::with_capacity(hypotheses.len());
    for (position, (&hypothesis, multiplier)) in hypotheses.iter().zip(multipliers).enumerate() {
        let multiplier = Fraction::of_number(multiplier)?;
        if multiplier.sign().is_eq() {
            continue;
        }
        let relation = relation(terms, hypothesis).ok_or(FarkasError::NotArithmetic(position))?;
        if multiplier.sign().is_lt() && matches!(relation, Relation::AtMost | Relation::Above) {
            return Err(FarkasError::Negative(position).into());
        }
        summands.push(Summand { position, atom: hypothesis.positive(), relation, multiplier });
    }
    Ok(summands)
}

fn relation(terms: &Terms, hypothesis: Term) -> Option<Relation> {
    let (holds, fails) = match terms.op(hypothesis) {
        Op::Le => (Relation::AtMost, Relation::Above),
        Op::Eq if terms.sort(terms.args(hypothesis)[0]).is_arithmetic() => {
            (Relation::Equal, Relation::Unequal)
        }
        _ => return None,
    };
    Some(if hypothesis.is_negated() { fails } else { holds })
}

#[cfg(test)]
mod tests {
    use super::*;
    use probant_format::Sort;

    #[test]
    fn a_full_cache_of_forms_is_dropped() {
        let (mut terms, mut sums) = (Terms::default(), Sums::default());
        let [zero, one] = [0, 1].map(|value| terms.number(Sort::INT, value.into()).unwrap());
        let atom = terms.make(Op::Le, &[one, zero]).unwrap();
        let form = size_of::<Fraction>();
        for (before, after) in [(0, form), (MAX_CACHE_BYTES, MAX_CACHE_BYTES), (usize::MAX, form)] {
            sums.form_bytes = before;
            sums.farkas(&terms, &[atom], &[Number::Integer(1)]).unwrap();
            assert_eq!(sums.form_bytes, after);
        }
    }
}
