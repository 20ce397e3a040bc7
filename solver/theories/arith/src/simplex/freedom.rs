//! How far a non-basic variable can move with the solution staying one.

use super::Simplex;
use crate::atoms::Side;
use crate::tableau::Slot;
use crate::variables::Variable;
use probant_number::{Delta, Rational};

/// The steps by which a non-basic variable may move.
pub struct Freedom {
    /// By side: the furthest step, if there is one.
    furthest: [Option<Delta>; 2],
    /// Integer unknowns with whole values keep them under steps that are multiples of this.
    pub stride: Option<Rational>,
}

impl Freedom {
    pub fn allows(&self, step: &Delta) -> bool {
        let within = |side: Side| {
            self.furthest[side as usize].as_ref().is_none_or(|limit| !side.exceeds(step, limit))
        };
        within(Side::Lower) && within(Side::Upper)
    }

    pub fn furthest(&self, side: Side) -> Option<&Delta> {
        self.furthest[side as usize].as_ref()
    }

    fn is_stuck(&self) -> bool {
        self.furthest.iter().all(|limit| limit.as_ref().is_some_and(Delta::is_zero))
    }
}

impl Simplex {
    /// The freedom of the variable in `slot`, unless it has none.
    pub fn freedom(&mut self, slot: Slot) -> Option<Freedom> {
        let mut freedom = Freedom { furthest: [None, None], stride: None };
        self.confine(&mut freedom, self.holder(slot), &Rational::ONE)?;
        self.tableau.column(slot, &mut self.cells);
        let mut slacks = Vec::new();
        for &cell in &self.cells {
            let rate = self.tableau.coefficient(cell);
            self.confine(&mut freedom, cell.row, &rate)?;
            if self.variables.is_integer(cell.row) && self.stored(cell.row).is_integer() {
                let own = rate.abs().recip();
                freedom.stride = Some(freedom.stride.map_or(own.clone(), |all| all.lcm(&own)));
            }
            for direction in Side::BOTH {
                slacks.extend_from_slice(self.bounds.watchers(cell.row, direction));
            }
        }
        self.tableau.ticks += slacks.len() as u64;
        slacks.sort_unstable();
        slacks.dedup();
        for slack in slacks.into_iter().filter(|&slack| self.states[slack.index()].slot.is_none()) {
            let mut rate = Rational::ZERO;
            let sum = self.variables.sum(slack);
            if self.cells.len() < sum.len() / 8 {
                let term = |unknown: Variable| self.variables.term(unknown);
                for &cell in &self.cells {
                    if let Ok(at) = sum.binary_search_by_key(&term(cell.row), |it| term(it.0)) {
                        rate.add_product(&sum[at].1, &self.tableau.coefficient(cell));
                    }
                }
            } else {
                for (unknown, coefficient) in sum {
                    let row = self.tableau.row(*unknown);
                    if let Some(position) = row.position(slot) {
                        rate.add_product(coefficient, &row.coefficient(position));
                    }
                }
            }
            self.tableau.ticks += sum.len().min(8 * self.cells.len()) as u64;
            if !rate.is_zero() {
                self.confine(&mut freedom, slack, &rate)?;
            }
        }
        Some(freedom)
    }

    /// The unknowns that depend on the variable whose freedom was found last.
    pub fn moved(&self) -> impl Iterator<Item = Variable> {
        self.cells.iter().map(|cell| cell.row)
    }

    /// Narrows `freedom` by the bounds of a variable that moves at `rate`; `None` if none is left.
    fn confine(&self, freedom: &mut Freedom, variable: Variable, rate: &Rational) -> Option<()> {
        for side in Side::BOTH {
            if let Some(limit) = self.bounds.value(variable, side) {
                let step = &(limit - &self.value(variable)) / rate;
                let direction = side.times(rate.signum());
                let furthest = &mut freedom.furthest[direction as usize];
                if furthest.as_ref().is_none_or(|old| direction.exceeds(old, &step)) {
                    *furthest = Some(step);
                }
            }
        }
        (!freedom.is_stuck()).then_some(())
    }
}
