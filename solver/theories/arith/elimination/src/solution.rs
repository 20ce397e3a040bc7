//! Values for the unknowns, found in the reverse order of their elimination.

use crate::row::Row;
use probant_format::Term;
use probant_number::{Delta, LinearForm, Rational};
use rustc_hash::FxHashMap;

/// An unknown without an entry is zero.
#[derive(Default)]
pub(crate) struct Solution(FxHashMap<Term, Rational>);

/// A step of the elimination, with what it takes to undo it.
pub(crate) enum Undo {
    /// An unknown was projected away from these rows.
    Project { unknown: Term, integer: bool, rows: Vec<Row> },
    /// An unknown `x` was replaced with `x + shift`.
    Shear { unknown: Term, shift: LinearForm },
}

impl Solution {
    pub fn value(&self, unknown: Term) -> Rational {
        self.0.get(&unknown).cloned().unwrap_or_default()
    }

    fn evaluate(&self, form: &LinearForm) -> Rational {
        let mut sum = form.constant.clone();
        for (unknown, coefficient) in &form.monomials {
            sum.add_product(coefficient, &self.value(*unknown));
        }
        sum
    }

    pub fn undo(&mut self, step: &Undo) {
        match step {
            Undo::Project { unknown, integer, rows } => {
                let extended = self.extend(*unknown, *integer, rows);
                debug_assert!(extended, "an exact projection leaves room for a value");
            }
            Undo::Shear { unknown, shift } => {
                let value = self.value(*unknown) + self.evaluate(shift);
                self.0.insert(*unknown, value);
            }
        }
    }

    /// Gives `unknown` the value nearest to zero that satisfies `rows`, a whole one where that is
    /// possible. Fails if there is none.
    pub fn extend(&mut self, unknown: Term, integer: bool, rows: &[Row]) -> bool {
        self.0.remove(&unknown);
        let (mut lower, mut upper): (Option<Delta>, Option<Delta>) = (None, None);
        for row in rows {
            let Some(coefficient) = row.coefficient(unknown) else { continue };
            let limit = -(self.evaluate(&row.form) / coefficient);
            let bound = Delta::new(limit, -coefficient.signum() * i64::from(row.strict));
            if coefficient.is_negative() {
                lower = lower.max(Some(bound));
            } else {
                upper = upper.into_iter().chain([bound]).min();
            }
        }
        let (least, most) = (lower.as_ref().map(Delta::ceil), upper.as_ref().map(Delta::floor));
        let value = match (lower, upper) {
            (Some(lower), Some(upper)) if least > most => {
                if integer || lower > upper {
                    return false;
                }
                (lower.real + upper.real) / Rational::from(2)
            }
            _ => {
                let raised = least.into_iter().fold(Rational::ZERO, Rational::max);
                most.into_iter().fold(raised, Rational::min)
            }
        };
        self.0.insert(unknown, value);
        true
    }
}
