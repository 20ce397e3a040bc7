//! Case splits on integer combinations. They need no proof: the checker tightens both literals.

use crate::atoms::Side;
use crate::simplex::Simplex;
use crate::variables::{Sum, Variable, combine};
use probant_format::{Term, Terms};
use probant_number::Rational;

/// `direction ≤ floor` or `direction ≥ floor + 1`.
pub struct Split {
    /// A combination of integer unknowns with whole coefficients.
    pub direction: Sum,
    pub floor: Rational,
    /// Whether the lower or the upper part is tried first.
    pub first: Side,
}

impl Split {
    /// The split at the solution's value of `direction`, which is fractional.
    pub fn at_solution(simplex: &Simplex, direction: Sum) -> Split {
        let value = simplex.evaluate(&direction);
        let floor = value.floor();
        let goes_up = match direction[..] {
            // Going towards zero keeps an unbounded unknown from running away.
            [(only, _)] if simplex.bounds.range(only).is_none() => floor.is_negative(),
            _ => value.real.round() > floor,
        };
        Split { direction, floor, first: if goes_up { Side::Upper } else { Side::Lower } }
    }

    /// The split on a fractional unknown less the whole parts of its row. Where the row has whole
    /// rates for unbounded variables, splits on the unknown itself would only push it along them.
    pub fn on_remainder(simplex: &Simplex, unknown: Variable) -> Split {
        let row = simplex.tableau.row(unknown);
        let whole_part = |position: usize| {
            let holder = simplex.holder(row.slot(position));
            let is_whole =
                simplex.variables.is_integer(holder) && simplex.stored(holder).is_integer();
            (is_whole && !simplex.bounds.is_fixed(holder))
                .then(|| (-row.coefficient(position).round(), simplex.variables.sum(holder)))
        };
        let own = (Rational::ONE, simplex.variables.sum(unknown));
        let direction = combine((0..row.len()).filter_map(whole_part).chain([own]));
        Split::at_solution(simplex, direction)
    }

    /// The two splits that fix `direction` at the solution's value, which is whole.
    pub fn around_solution(simplex: &Simplex, direction: &Sum) -> [Split; 2] {
        let value = simplex.evaluate(direction).real;
        [(&value - Rational::ONE, Side::Upper), (value, Side::Lower)].map(|(floor, first)| Split {
            direction: direction.clone(),
            floor,
            first,
        })
    }

    /// Whether the solution lies in the part that is tried first.
    pub fn is_met(&self, simplex: &Simplex) -> bool {
        let value = simplex.evaluate(&self.direction);
        match self.first {
            Side::Lower => value.ceil() <= self.floor,
            Side::Upper => value.floor() > self.floor,
        }
    }

    /// The literal to try first.
    pub fn literal(&self, simplex: &Simplex, terms: &mut Terms) -> Term {
        let form = simplex.variables.form(&self.direction, -&self.floor);
        form.at_most_zero(terms).negated_if(self.first == Side::Upper)
    }
}
