//! The search for values within all bounds.
//!
//! The least variable that is out of bounds is repaired first. The entering variable is the one
//! that disturbs the fewest others, and after many steps the least one: that is Bland's rule,
//! which cannot cycle.

use super::{Farkas, Simplex};
use crate::atoms::Side;
use crate::variables::Variable;
use probant_number::Delta;

/// Greedy steps allowed in one run, beyond one for each variable.
const GREEDY_STEPS: usize = 1000;
/// The effort between two looks at the stop signal.
const TICKS_PER_POLL: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Feasible,
    /// This variable cannot be brought back within its bound on this side.
    Infeasible(Variable, Side),
    Stopped,
}

impl Simplex {
    /// Finds a solution, and makes it the one that `undo` returns to.
    pub fn solve(&mut self) -> Outcome {
        let outcome = self.repair(u64::MAX);
        if !matches!(outcome, Outcome::Infeasible(..)) {
            self.commit();
            self.can_restore = outcome == Outcome::Feasible;
        }
        outcome
    }

    /// Looks for a solution with at most this much effort.
    pub fn repair(&mut self, ticks: u64) -> Outcome {
        self.runs = self.runs.wrapping_add(1);
        let mut greedy_steps = GREEDY_STEPS + self.variables.count();
        let last_tick = self.tableau.ticks.saturating_add(ticks);
        let mut next_poll = self.tableau.ticks + TICKS_PER_POLL;
        while let Some(variable) = self.suspects.pop() {
            if self.slot(variable).is_some() {
                continue;
            }
            let value = self.value(variable);
            let Some(side) = self.bounds.violated(variable, &value) else { continue };
            let limit = self.bounds.value(variable, side).expect("it is violated").clone();
            let gap = &limit - &value;
            let polls = self.tableau.ticks > next_poll;
            if self.tableau.ticks > last_tick || (polls && self.stop.is_due()) {
                self.suspects.insert(variable);
                return Outcome::Stopped;
            }
            if polls {
                next_poll = self.tableau.ticks + TICKS_PER_POLL;
            }
            self.tableau.express(self.variables.sum(variable), &mut self.row);
            greedy_steps = greedy_steps.saturating_sub(1);
            let entering = match greedy_steps {
                0 => self.least_entering(!side),
                _ => self.cheapest_entering(!side),
            };
            let Some(position) = entering else {
                self.suspects.insert(variable);
                return Outcome::Infeasible(variable, side);
            };
            self.step(variable, limit, &gap, position);
        }
        Outcome::Feasible
    }

    /// Brings `variable` to `limit` by moving the variable at `position` of its row. The first time
    /// in a run, a move that stays within bounds is not followed by a pivot, since it often holds.
    fn step(&mut self, variable: Variable, limit: Delta, gap: &Delta, position: usize) {
        let slot = self.row.slot(position);
        self.shift(slot, &(gap / &self.row.coefficient(position)));
        let holder = self.holder(slot);
        let last_run = std::mem::replace(&mut self.states[variable.index()].repaired_in, self.runs);
        if last_run != self.runs
            && crate::tune(0, 1) == 1
            && (!self.variables.is_integer(holder) || self.stored(holder).is_integer())
            && self.bounds.violated(holder, self.stored(holder)).is_none()
        {
            self.shifts += 1;
        } else {
            self.pivot(variable, limit, position);
        }
    }

    /// Whether the variable at `position` of the row has room to move the row in `direction`.
    #[inline]
    fn can_move(&self, position: usize, direction: Side) -> bool {
        let holder = self.holder(self.row.slot(position));
        let limit = self.bounds.value(holder, direction.times(self.row.sign(position)));
        limit != Some(self.stored(holder))
    }

    fn least_entering(&self, direction: Side) -> Option<usize> {
        let movable = (0..self.row.len()).filter(|&position| self.can_move(position, direction));
        movable.min_by_key(|&position| self.holder(self.row.slot(position)))
    }

    fn cheapest_entering(&mut self, direction: Side) -> Option<usize> {
        let (mut best, mut least, mut ties) = (None, u32::MAX, 0);
        for position in 0..self.row.len() {
            let cost = self.tableau.height(self.row.slot(position));
            if cost <= least && self.can_move(position, direction) {
                ties = if cost == least { ties + 1 } else { 1 };
                least = cost;
                if ties == 1 || self.random.u32(..ties) == 0 {
                    best = Some(position);
                }
            }
        }
        best
    }

    /// Collects the bounds behind the `Infeasible` outcome that was just returned.
    pub fn blame(&self, variable: Variable, side: Side, farkas: &mut Farkas) {
        let now = self.bounds.now();
        let limit = self.bounds.value(variable, side).expect("it is violated");
        let denominator = self.row.denominator();
        let excess = &(&*self.value(variable) - limit) * &(&denominator * side.unit());
        farkas.start(excess);
        farkas.cite(self.bounds.latest_before(variable, side, now), denominator);
        for position in 0..self.row.len() {
            let holder = self.holder(self.row.slot(position));
            let blocked = (!side).times(self.row.sign(position));
            let time = self.bounds.latest_before(holder, blocked, now);
            farkas.cite(time, self.row.numerator(position).abs());
        }
    }
}
