//! The dual simplex method with bound flipping and Devex weights, as in Koberstein, "The Dual
//! Simplex Method" (2005).
//!
//! Its objective is the distance from the point at which the search began, where a variable weighs
//! as many as move with it. That keeps the solution from wandering, and the search from cycling.

use super::sparse::Entry;
use super::{Approximate, BASIC};
use crate::atoms::Side;
use crate::simplex::Simplex;
use crate::variables::Variable;

/// A coefficient below this part of the largest of its row, or of 1, counts as zero.
const NEGLIGIBLE: f64 = 1e-9;
/// Added to each cost, so that among equal ratios the largest coefficient wins.
const COST_FLOOR: f64 = 1e-6;
/// A search is given up after so many steps for each variable.
const STEPS_PER_VARIABLE: usize = 50;
const POLL_STEPS: usize = 32;
/// So many floating-point operations take as long as a tick of the tableau.
const OPERATIONS_PER_TICK: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    Feasible,
    /// This variable seems unable to come back within its bound on this side.
    Infeasible(Variable, Side),
    Stopped,
    /// Floating point is not good enough.
    Lost,
}

/// A variable of the row that can help.
struct Candidate {
    /// The step of the dual solution at which it becomes worth moving.
    ratio: f64,
    entry: Entry,
    direction: Side,
}

impl Approximate {
    /// Looks for a solution of the bounds of `simplex`.
    pub fn repair(&mut self, simplex: &mut Simplex) -> Guess {
        self.searches += 1;
        let guess = self.search(simplex).unwrap_or(Guess::Lost);
        self.account(simplex);
        guess
    }

    fn account(&mut self, simplex: &mut Simplex) {
        let ticks = std::mem::take(&mut self.basis.ticks) / OPERATIONS_PER_TICK;
        simplex.tableau.ticks += ticks;
        simplex.stop.spend(ticks);
    }

    fn search(&mut self, simplex: &mut Simplex) -> Option<Guess> {
        self.catch_up(simplex)?;
        for step in 1..=STEPS_PER_VARIABLE * self.states.len() {
            if self.basis.is_worn() {
                self.refresh()?;
            }
            let Some((variable, side)) = self.leaving() else { return Some(Guess::Feasible) };
            if step.is_multiple_of(POLL_STEPS) {
                self.account(simplex);
                if simplex.stop.is_due() {
                    return Some(Guess::Stopped);
                }
            }
            self.express(variable);
            if self.states[variable.index()].excess(side) <= 0.0 {
                continue;
            }
            let Some(entering) = self.entering(simplex, variable, side) else {
                return Some(Guess::Infeasible(variable, side));
            };
            self.pivot(simplex, (variable, side), entering);
        }
        None
    }

    /// The variable that is furthest out of bounds for the length of its row.
    fn leaving(&mut self) -> Option<(Variable, Side)> {
        let (mut best, mut highest) = (None, -1.0);
        self.basis.ticks += 2 * self.suspects.len() as u64;
        self.suspects.retain(|&variable| {
            let state = &mut self.states[variable.index()];
            let violation = state.violation();
            if violation <= 0.0 || state.slot != BASIC {
                state.weight = 0.0;
                return false;
            }
            if violation * violation > highest * f64::from(state.weight) {
                highest = violation * violation / f64::from(state.weight);
                let is_above = state.value > state.limits[1];
                best = Some((variable, if is_above { Side::Upper } else { Side::Lower }));
            }
            true
        });
        best
    }

    /// Writes the row of a basic variable to `row`, and takes its value from that, which is more
    /// accurate than the sum of its unknowns.
    fn express(&mut self, variable: Variable) {
        self.basis.row(self.sums.line(variable.0), &mut self.row);
        let value = |slot: u32| self.states[self.holders[slot as usize].variable.index()].value;
        let total = self.row.iter().map(|&(slot, rate)| rate * value(slot)).sum();
        self.states[variable.index()].value = total;
        self.basis.ticks += 8 * self.row.len() as u64;
    }

    /// The entries of `row` that are too large to be rounding errors.
    pub(super) fn significant(&self) -> impl Iterator<Item = Entry> {
        let largest = self.row.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
        let least = NEGLIGIBLE * largest.min(1e3);
        self.row.iter().copied().filter(move |entry| entry.1.abs() > least)
    }

    /// Gives the variables of `row` that this search has not met their first costs.
    fn price(&mut self, random: &mut fastrand::Rng) {
        for &(slot, _) in &self.row {
            let holder = &mut self.holders[slot as usize];
            if std::mem::replace(&mut holder.priced_in, self.searches) != self.searches {
                let height = f64::from(holder.height + 1);
                holder.costs = [height * (1.0 + 0.5 * random.f64()); 2];
            }
        }
    }

    /// The ratio test. The cheapest variables go to their other bounds, until one has room for
    /// the rest of the way.
    fn entering(
        &mut self,
        simplex: &mut Simplex,
        variable: Variable,
        side: Side,
    ) -> Option<Candidate> {
        self.price(&mut simplex.random);
        let candidate = |entry: Entry| {
            let (holder, direction) = (&self.holders[entry.0 as usize], helpful(side, entry));
            let ratio = (holder.costs[direction as usize].max(0.0) + COST_FLOOR) / entry.1.abs();
            let room = self.states[holder.variable.index()].room(direction);
            (room > 0.0).then_some((Candidate { ratio, entry, direction }, room * entry.1.abs()))
        };
        let mut candidates: Vec<(Candidate, f64)> =
            self.significant().filter_map(candidate).collect();
        let mut gap = self.states[variable.index()].violation();
        let order = |a: &(Candidate, f64), b: &(Candidate, f64)| a.0.ratio.total_cmp(&b.0.ratio);
        let first = (0..candidates.len()).min_by(|&a, &b| order(&candidates[a], &candidates[b]))?;
        if candidates[first].1 >= gap {
            return Some(candidates.swap_remove(first).0);
        }
        candidates.sort_by(order);
        let last = candidates.iter().position(|(_, reach)| {
            gap -= reach;
            gap <= 0.0
        })?;
        for (Candidate { entry, direction, .. }, _) in &candidates[..last] {
            let flipped = self.holders[entry.0 as usize].variable;
            self.place(flipped, simplex.bounds.value(flipped, *direction).expect("its room ends"));
        }
        self.settle();
        Some(candidates.swap_remove(last).0)
    }

    /// Exchanges `leaving`, which goes to its bound on `side`, with a variable of its row.
    fn pivot(&mut self, simplex: &Simplex, (leaving, side): (Variable, Side), with: Candidate) {
        self.pivots += 1;
        let Candidate { ratio, entry: (slot, coefficient), .. } = with;
        let mut length = 0.0;
        for &entry in &self.row {
            let (costs, direction) =
                (&mut self.holders[entry.0 as usize].costs, helpful(side, entry));
            costs[direction as usize] -= ratio * entry.1.abs();
            costs[!direction as usize] += ratio * entry.1.abs();
            length += entry.1 * entry.1;
        }
        let limit = simplex.bounds.value(leaving, side).expect("it is violated");
        let target = self.scaled(leaving, limit);
        let step = (target - self.states[leaving.index()].value) / coefficient;
        let weight = length / (coefficient * coefficient);
        self.moves.push((slot, 1.0));
        let height = self.follow(step, weight);
        self.basis.update(&self.row, (slot, coefficient));

        let holder = &mut self.holders[slot as usize];
        let entering = std::mem::replace(&mut holder.variable, leaving);
        holder.exact.clone_from(limit);
        holder.height = height;
        holder.costs = Side::BOTH.map(|direction| if direction == side { -ratio } else { ratio });
        let state = &mut self.states[leaving.index()];
        (state.slot, state.value) = (slot, target);
        let state = &mut self.states[entering.index()];
        (state.slot, state.value) = (BASIC, state.value + step);
        self.suspect(entering);
    }
}

/// The way in which the variable of `entry` must move to bring its row back from beyond `side`.
#[inline]
fn helpful(side: Side, entry: Entry) -> Side {
    if entry.1 > 0.0 { !side } else { side }
}
