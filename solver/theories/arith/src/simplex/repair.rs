//! The search for values within all bounds.
//!
//! Each step takes a variable that is out of bounds and brings it to that bound by moving
//! non-basic variables of its row. After many greedy steps it follows Bland's rule, which cannot
//! cycle.

use super::pricing::Rule;
use super::{Farkas, Simplex};
use crate::atoms::Side;
use crate::variables::Variable;
use probant_number::Delta;

/// The effort between two looks at the stop signal.
const TICKS_PER_POLL: u64 = 1 << 18;
/// In a row of this length, variables go from bound to bound before one of them enters the basis.
const FLIP_LENGTH: usize = 32;
/// A row of this length would fill the tableau, so its first repair in a search does without a
/// pivot if the variable that moves stays within its bounds.
const SHIFT_LENGTH: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Feasible,
    /// This variable cannot be brought back within its bound on this side.
    Infeasible(Variable, Side),
    Stopped,
}

impl Simplex {
    /// Looks for a solution, with about this much effort at most.
    #[inline]
    pub fn repair(&mut self, ticks: u64) -> Outcome {
        let before = self.tableau.ticks;
        let outcome = self.search(before.saturating_add(ticks));
        self.stop.spend((self.tableau.ticks - before) % TICKS_PER_POLL);
        self.forget_scores();
        self.is_solved = outcome == Outcome::Feasible;
        outcome
    }

    fn search(&mut self, last_tick: u64) -> Outcome {
        if !std::mem::take(&mut self.continues) {
            (self.runs, self.steps) = (self.runs.wrapping_add(1), 0);
        }
        let mut next_poll = self.tableau.ticks + TICKS_PER_POLL;
        loop {
            let rule = Rule::at(self.steps, self.variables.count());
            self.steps += 1;
            let Some((variable, side)) = self.leaving(rule) else { break };
            self.suspects.insert(variable);
            if self.tableau.ticks > next_poll.min(last_tick) {
                if self.tableau.ticks > last_tick || self.stop.is_due_after(TICKS_PER_POLL) {
                    return Outcome::Stopped;
                }
                next_poll = self.tableau.ticks + TICKS_PER_POLL;
            }
            self.tableau.express(self.variables.sum(variable), &mut self.row);
            if !self.step(variable, side, rule) {
                return Outcome::Infeasible(variable, side);
            }
        }
        Outcome::Feasible
    }

    /// Brings `variable`, whose row is `self.row`, to its bound on `side`, unless it cannot be.
    fn step(&mut self, variable: Variable, side: Side, rule: Rule) -> bool {
        let Some(mut position) = self.entering(!side, rule) else { return false };
        let limit = self.bounds.value(variable, side).expect("it is violated").clone();
        let mut gap = &limit - &self.value(variable);
        if rule != Rule::Bland
            && self.room(position, !side).is_some_and(|it| side.exceeds(&it, &gap))
        {
            if self.excess(variable, side).is_some_and(|excess| excess.signum() > 0) {
                return false;
            }
            if self.row.len() >= FLIP_LENGTH {
                let Some(last) = self.flip(!side, &mut gap) else { return false };
                position = last;
            }
        }
        let slot = self.row.slot(position);
        self.shift(slot, &(&gap / &self.row.coefficient(position)));
        let holder = self.holder(slot);
        let last_run = std::mem::replace(&mut self.states[variable.index()].repaired_in, self.runs);
        if last_run != self.runs
            && self.row.len() >= SHIFT_LENGTH
            && (!self.variables.is_integer(holder) || self.stored(holder).is_integer())
            && self.bounds.violated(holder, self.stored(holder)).is_none()
        {
            self.shifts += 1;
        } else {
            self.pivot(variable, limit, position);
        }
        true
    }

    /// How far the variable at `position` can move the row in `direction`, if not without end.
    fn room(&self, position: usize, direction: Side) -> Option<Delta> {
        let holder = self.holder(self.row.slot(position));
        let limit = self.bounds.value(holder, direction.times(self.row.sign(position)))?;
        Some(&(limit - self.stored(holder)) * &self.row.coefficient(position))
    }

    /// Narrows `gap` by moving variables of the row from bound to bound, which needs no pivot,
    /// until one has room for the rest. Returns that one's position.
    fn flip(&mut self, direction: Side, gap: &mut Delta) -> Option<usize> {
        let movable = (0..self.row.len()).filter(|&position| self.can_move(position, direction));
        let mut positions: Vec<usize> = movable.collect();
        positions.sort_by_key(|&position| self.tableau.height(self.row.slot(position)));
        positions.into_iter().find(|&position| {
            let room = self.room(position, direction);
            let Some(room) = room.filter(|room| direction.exceeds(gap, room)) else { return true };
            *gap -= &room;
            self.shifts += 1;
            self.shift(self.row.slot(position), &(&room / &self.row.coefficient(position)));
            false
        })
    }

    /// By how much `variable` is beyond its bound on `side` when every variable of its row is at
    /// the bound that helps most, times the row's denominator.
    fn excess(&self, variable: Variable, side: Side) -> Option<Delta> {
        let best = |position: usize| {
            let holder = self.holder(self.row.slot(position));
            self.bounds.value(holder, (!side).times(self.row.sign(position)))
        };
        (0..self.row.len()).try_for_each(|position| best(position).map(drop))?;
        let mut total = self.bounds.value(variable, side)? * &-self.row.denominator();
        for position in 0..self.row.len() {
            total.add_product(&self.row.numerator(position), best(position)?);
        }
        Some(if side == Side::Upper { total } else { -&total })
    }

    /// Collects the bounds behind the `Infeasible` outcome that was just returned.
    pub fn blame(&self, variable: Variable, side: Side, farkas: &mut Farkas) {
        let now = self.bounds.now();
        farkas.start(self.excess(variable, side).expect("every variable of the row is bounded"));
        farkas.cite(self.bounds.latest_before(variable, side, now), self.row.denominator());
        for position in 0..self.row.len() {
            let holder = self.holder(self.row.slot(position));
            let blocked = (!side).times(self.row.sign(position));
            let time = self.bounds.latest_before(holder, blocked, now);
            farkas.cite(time, self.row.numerator(position).abs());
        }
    }

    /// Takes the fixed ones of these variables out of the basis where another can replace them.
    /// Then whatever is constant under their equations has a row of fixed variables only.
    pub fn anchor(&mut self, variables: impl Iterator<Item = Variable>) {
        for variable in variables {
            if self.slot(variable).is_some() || !self.bounds.is_fixed(variable) {
                continue;
            }
            self.tableau.express(self.variables.sum(variable), &mut self.row);
            let is_open = |&at: &usize| !self.bounds.is_fixed(self.holder(self.row.slot(at)));
            let open = (0..self.row.len()).filter(is_open);
            if let Some(position) = open.min_by_key(|&at| self.tableau.height(self.row.slot(at))) {
                self.tableau.column(self.row.slot(position), &mut self.cells);
                self.pivot(variable, self.value(variable).into_owned(), position);
            }
        }
    }
}
