//! A revised simplex in floating point, which stands in for the exact one where its tableau fills
//! or its numbers grow.
//!
//! It decides nothing. A conflict counts once its multipliers have been made exact, and a solution
//! only proposes a basis, from which the exact simplex carries on.
//!
//! Invariants: each variable is divided by its largest coefficient. A non-basic variable is within
//! its bounds and has an exact value too. Every basic variable that is out of bounds is a suspect.

mod basis;
mod decompose;
mod multipliers;
mod search;
mod sparse;
#[cfg(test)]
mod tests;

use crate::atoms::Side;
use crate::simplex::{Simplex, Time};
use crate::variables::{Variable, Variables};
use basis::Basis;
use probant_number::Delta;
use sparse::{Entry, Lines, Vector};

pub use search::Guess;

/// Stands in for the infinitesimal of strict bounds.
const DELTA: f64 = 1e-5;
/// A bound may be missed by this much, and by the second part of its size.
const TOLERANCE: [f64; 2] = [1e-9, 1e-12];
const BASIC: u32 = u32::MAX;

#[derive(Clone)]
struct State {
    value: f64,
    /// By side, with the tolerance added; infinite where there is no bound.
    limits: [f64; 2],
    /// For a suspect, an estimate of the squared length of its row; otherwise 0.
    weight: f32,
    slot: u32,
}

impl State {
    /// How far the value is out of bounds, if that is positive.
    #[inline]
    fn violation(&self) -> f64 {
        (self.limits[0] - self.value).max(self.value - self.limits[1])
    }

    /// How far the value is beyond the bound on this side, if that is positive.
    #[inline]
    fn excess(&self, side: Side) -> f64 {
        (self.value - self.limits[side as usize]) * side.sign() as f64
    }

    /// How far the value may move to this side; 0 at the bound.
    #[inline]
    fn room(&self, side: Side) -> f64 {
        let room = -self.excess(side);
        if room > 2.0 * tolerance(self.value) { room } else { 0.0 }
    }
}

#[inline]
fn tolerance(value: f64) -> f64 {
    TOLERANCE[0] + TOLERANCE[1] * value.abs()
}

/// A non-basic variable.
struct Holder {
    variable: Variable,
    exact: Delta,
    /// By direction: the reduced cost of moving it. They are those of the search `priced_in`.
    costs: [f64; 2],
    priced_in: u64,
    /// About how many variables move with it.
    height: u32,
}

#[derive(Default)]
pub struct Approximate {
    /// By variable.
    states: Vec<State>,
    scales: Vec<f64>,
    /// By variable: its sum, in which unknowns have the numbers of their columns.
    sums: Lines,
    /// By column: its coefficients in all variables, the unknown itself first.
    uses: Vec<Vec<Entry>>,
    /// By slot.
    holders: Vec<Holder>,
    basis: Basis,
    /// For each limit on the exact trail: the one that it replaced.
    trail: Vec<(Variable, Side, f64)>,
    suspects: Vec<Variable>,
    /// The moves of slots that the basic variables have not followed yet.
    moves: Vec<Entry>,
    /// The row of the variable that is being repaired.
    row: Vec<Entry>,
    rates: Vector,
    matrix: Lines,
    searches: u64,
    /// Set to have the next search start by clearing the rounding errors.
    pub is_doubted: bool,
    pub pivots: u64,
}

impl Approximate {
    /// Starts from the basis and the values of `simplex`, unless floating point cannot hold them.
    pub fn of(simplex: &Simplex) -> Option<Approximate> {
        let mut this = Approximate::default();
        this.add_variables(&simplex.variables);
        this.states.iter_mut().for_each(|state| state.slot = BASIC);
        for (slot, unknown) in simplex.variables.unknowns().iter().enumerate() {
            let variable = simplex.holder(unknown.0);
            this.holders[slot].variable = variable;
            this.states[variable.index()].slot = slot as u32;
            this.place(variable, simplex.stored(variable));
        }
        this.refresh().map(|()| this)
    }

    fn add_variables(&mut self, variables: &Variables) {
        for variable in variables.starting_at(self.states.len()) {
            let mut slot = BASIC;
            if variables.is_unknown(variable) {
                slot = self.holders.len() as u32;
                let (exact, costs) = (Delta::ZERO, [0.0; 2]);
                self.holders.push(Holder { variable, exact, costs, priced_in: 0, height: 0 });
                self.uses.push(Vec::new());
            }
            let sum = variables.sum(variable);
            let scale = sum.iter().fold(1.0, |scale, (_, value)| value.to_f64().abs().max(scale));
            self.sums.push(sum.iter().map(|(unknown, value)| {
                let column = variables.unknowns().partition_point(|other| other < unknown);
                (column as u32, value.to_f64() / scale)
            }));
            for &(column, value) in self.sums.line(variable.0) {
                self.uses[column as usize].push((variable.0, value));
                self.holders[column as usize].height += 1;
            }
            let limits = [f64::NEG_INFINITY, f64::INFINITY];
            self.states.push(State { value: 0.0, limits, weight: 0.0, slot });
            self.scales.push(scale);
        }
        self.rates.grow(self.states.len());
    }

    fn scaled(&self, variable: Variable, exact: &Delta) -> f64 {
        exact.real.to_f64() / self.scales[variable.index()] + DELTA * exact.delta.signum() as f64
    }

    /// Gives a non-basic variable this value. The others follow with the next `settle`.
    fn place(&mut self, variable: Variable, exact: &Delta) {
        let value = self.scaled(variable, exact);
        let state = &mut self.states[variable.index()];
        self.moves.push((state.slot, value - state.value));
        state.value = value;
        self.holders[state.slot as usize].exact.clone_from(exact);
    }

    fn factor(&mut self) -> Option<()> {
        self.matrix.clear();
        for holder in &self.holders {
            self.matrix.push(self.sums.line(holder.variable.0).iter().copied());
        }
        self.basis.factor(&self.matrix)
    }

    /// Factors the basis and computes the basic values anew.
    fn refresh(&mut self) -> Option<()> {
        self.factor()?;
        let value = |holder: &Holder| self.states[holder.variable.index()].value;
        self.moves.clear();
        self.moves.extend((0..).zip(self.holders.iter().map(value)));
        let mut point = vec![0.0; self.holders.len()];
        self.basis.column(&self.moves, |(column, value)| point[column as usize] = value);
        self.moves.clear();
        self.basis.ticks += self.sums.entries.len() as u64;
        for variable in 0..self.sums.count() {
            if self.states[variable as usize].slot == BASIC {
                let sum = self.sums.line(variable).iter();
                let value: f64 = sum.map(|&(column, factor)| factor * point[column as usize]).sum();
                self.states[variable as usize].value = value.is_finite().then_some(value)?;
                self.suspect(Variable(variable));
            }
        }
        Some(())
    }

    #[inline]
    fn suspect(&mut self, variable: Variable) {
        let state = &mut self.states[variable.index()];
        if state.weight == 0.0 && state.violation() > 0.0 {
            state.weight = 1.0;
            self.suspects.push(variable);
        }
    }

    /// Takes in the variables and the limits that `simplex` has gained.
    fn catch_up(&mut self, simplex: &Simplex) -> Option<()> {
        if std::mem::take(&mut self.is_doubted) || self.states.len() < simplex.variables.count() {
            self.add_variables(&simplex.variables);
            self.refresh()?;
        }
        for limit in simplex.bounds.since(self.trail.len() as Time) {
            let (variable, side) = (limit.variable, limit.side);
            let value = Some(self.scaled(variable, &limit.value)).filter(|it| it.is_finite())?;
            let state = &mut self.states[variable.index()];
            self.trail.push((variable, side, state.limits[side as usize]));
            state.limits[side as usize] = value + side.sign() as f64 * tolerance(value);
            if state.slot == BASIC {
                self.suspect(variable);
            } else if state.excess(side) > 0.0
                || side.exceeds(&self.holders[state.slot as usize].exact, &limit.value)
            {
                self.place(variable, &limit.value);
            }
        }
        self.settle();
        Some(())
    }

    /// Lets the basic variables follow the moves of the non-basic ones.
    fn settle(&mut self) {
        if !self.moves.is_empty() {
            self.follow(1.0, 0.0);
        }
    }

    /// Moves the basic variables by `step` times what `moves` does to them, and returns how many
    /// moved. The weight of a suspect becomes at least `weight` times the square of its rate.
    fn follow(&mut self, step: f64, weight: f64) -> u32 {
        let (mut ticks, mut count) = (0, 0);
        self.basis.column(&self.moves, |(column, rate)| {
            ticks += self.uses[column as usize].len();
            self.rates.add_multiple(rate, &self.uses[column as usize]);
        });
        self.moves.clear();
        self.rates.drain_upwards(|_, (variable, rate)| {
            let state = &mut self.states[variable as usize];
            if state.slot == BASIC {
                count += 1;
                state.value += step * rate;
                if state.violation() > 0.0 {
                    self.suspects.extend((state.weight == 0.0).then_some(Variable(variable)));
                    state.weight = state.weight.max(1.0).max((rate * rate * weight) as f32);
                }
            }
        });
        self.basis.ticks += ticks as u64 + 2 * u64::from(count);
        count
    }

    /// Withdraws the limits set at `time` or later.
    pub fn undo(&mut self, time: Time) {
        for (variable, side, old) in self.trail.drain(self.trail.len().min(time as usize)..).rev() {
            self.states[variable.index()].limits[side as usize] = old;
        }
    }

    /// Whether the solution is within this limit, if it has a value for the variable.
    pub fn meets(&self, (variable, side): (Variable, Side), limit: &Delta) -> Option<bool> {
        let value = self.states.get(variable.index())?.value;
        Some((value - self.scaled(variable, limit)) * side.sign() as f64 <= tolerance(value))
    }

    /// The non-basic variables with their values, in a good order for pivoting them out.
    pub fn into_vertex(mut self) -> Vec<(Variable, Delta)> {
        let slots: Vec<u32> = match self.factor() {
            Some(()) => self.basis.triangular_order().collect(),
            None => (0..self.holders.len() as u32).collect(),
        };
        let holders = slots.into_iter().map(|slot| &self.holders[slot as usize]);
        holders.map(|holder| (holder.variable, holder.exact.clone())).collect()
    }
}
