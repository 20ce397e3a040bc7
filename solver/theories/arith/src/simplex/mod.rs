//! The simplex method of Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)"
//! (2006), on a tableau that holds rows for the unknowns only.
//!
//! Invariants: every non-basic variable is within its bounds, and every basic variable that is
//! out of bounds is a suspect. The stored value is right for unknowns, non-basic slacks and wide
//! slacks; the value of any other slack is computed when it is needed.

mod bounds;
mod farkas;
mod freedom;
mod pricing;
mod propagation;
mod queue;
mod repair;
mod vertex;

use crate::atoms::{Bound, Side};
use crate::tableau::{Cell, Row, Slot, Tableau};
use crate::variables::{Sum, Variable, Variables};
use probant_base::{Stats, Stop};
use probant_number::{Delta, Rational};
use queue::Queue;
use std::borrow::Cow;
use std::collections::BinaryHeap;

pub use bounds::{Bounds, Time};
pub use farkas::Farkas;
pub use propagation::Propagator;
pub use repair::Outcome;

/// A slack with this many unknowns has its value kept up to date instead of computed.
const WIDE: usize = 32;
/// The effort of adding a big fraction to a sum.
const BIG_VALUE_TICKS: u64 = 100;

#[derive(Clone, Default)]
struct State {
    /// `None` for a basic variable.
    slot: Option<Slot>,
    is_wide: bool,

    /// The last run of `repair` in which it was found out of bounds.
    repaired_in: u32,
}

pub struct Simplex {
    pub variables: Variables,
    pub bounds: Bounds,
    pub tableau: Tableau,
    pub stop: Stop,
    states: Vec<State>,
    values: Vec<Delta>,
    /// By slot: the non-basic variable.
    holders: Vec<Variable>,
    /// By unknown: its coefficients in the wide slacks.
    wide_uses: Vec<Sum>,
    suspects: Queue,
    /// Suspects that were found out of bounds, each with its score at that time.
    violated: BinaryHeap<(u64, Variable)>,
    /// Whether the last search ended with a solution.
    is_solved: bool,
    /// While set, the invariants do not hold.
    is_suspended: bool,
    /// Whether the next search goes on from the step at which the last one stopped.
    pub continues: bool,
    steps: usize,
    /// The row of the variable that is being repaired.
    row: Row,
    cells: Vec<Cell>,
    pub random: fastrand::Rng,
    runs: u32,
    pub pivots: u64,
    shifts: u64,
}

impl Simplex {
    pub fn new(seed: u64) -> Simplex {
        Simplex {
            variables: Variables::default(),
            bounds: Bounds::default(),
            tableau: Tableau::default(),
            stop: Stop::default(),
            states: Vec::new(),
            values: Vec::new(),
            holders: Vec::new(),
            wide_uses: Vec::new(),
            suspects: Queue::default(),
            violated: BinaryHeap::new(),
            is_solved: true,
            is_suspended: false,
            continues: false,
            steps: 0,
            row: Row::default(),
            cells: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            runs: 0,
            pivots: 0,
            shifts: 0,
        }
    }

    /// Makes room for the variables added since the last call.
    #[inline]
    pub fn grow(&mut self) {
        if self.states.len() < self.variables.count() {
            self.add_variables();
        }
    }

    fn add_variables(&mut self) {
        let count = self.variables.count();
        self.bounds.grow(count);
        self.suspects.grow(count);
        self.wide_uses.resize_with(count, Vec::new);
        for variable in self.variables.starting_at(self.states.len()) {
            let sum = self.variables.sum(variable);
            let (is_unknown, is_wide) = (sum.len() == 1, sum.len() >= WIDE);
            self.values.push(if is_wide { self.evaluate(sum) } else { Delta::ZERO });
            if is_wide {
                for (unknown, coefficient) in sum {
                    self.wide_uses[unknown.index()].push((variable, coefficient.clone()));
                }
            }
            let slot = is_unknown.then_some(variable.0);
            self.states.push(State { slot, is_wide, ..State::default() });
            self.holders.push(variable);
            self.tableau.push(is_unknown);
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("pivots", self.pivots);
        stats.add("simplex-shifts", self.shifts);
        stats.add("simplex-ticks", self.tableau.ticks);
    }

    /// Whether `grow` has made room for `variable`.
    #[inline]
    pub fn knows(&self, variable: Variable) -> bool {
        variable.index() < self.states.len()
    }

    /// Whether the last search ended with a solution.
    pub fn is_solved(&self) -> bool {
        self.is_solved
    }

    /// The slot of a non-basic variable.
    #[inline]
    pub fn slot(&self, variable: Variable) -> Option<Slot> {
        self.states[variable.index()].slot
    }

    #[inline]
    pub fn holder(&self, slot: Slot) -> Variable {
        self.holders[slot as usize]
    }

    /// The value of an unknown or of a non-basic variable.
    #[inline]
    pub fn stored(&self, variable: Variable) -> &Delta {
        &self.values[variable.index()]
    }

    #[inline]
    pub fn value(&self, variable: Variable) -> Cow<'_, Delta> {
        let (state, sum) = (&self.states[variable.index()], self.variables.sum(variable));
        if sum.len() == 1 || state.slot.is_some() || state.is_wide {
            Cow::Borrowed(self.stored(variable))
        } else {
            Cow::Owned(self.evaluate(sum))
        }
    }

    /// The value of a sum of unknowns.
    #[inline]
    pub fn evaluate(&self, sum: &[(Variable, Rational)]) -> Delta {
        let mut total = Delta::ZERO;
        for (unknown, coefficient) in sum {
            total.add_product(coefficient, self.stored(*unknown));
        }
        total
    }

    /// Bounds `variable` on one side, unless it has a bound there that is as tight. Fails with the
    /// reason of the opposite bound if they cross.
    #[inline]
    pub fn restrict(
        &mut self,
        (variable, side): (Variable, Side),
        limit: &Delta,
        reason: Bound,
    ) -> Result<(), Bound> {
        if self.bounds.value(variable, side).is_some_and(|old| !side.exceeds(old, limit)) {
            return Ok(());
        }
        let opposite = self.bounds.get(variable, !side);
        if let Some(crossed) = opposite.filter(|other| side.exceeds(&other.value, limit)) {
            return Err(crossed.reason);
        }
        self.bounds.push(&self.variables, (variable, side), limit.clone(), reason);
        match self.slot(variable) {
            _ if self.is_suspended => {}
            None => self.suspects.insert(variable),
            Some(slot) if side.exceeds(self.stored(variable), limit) => {
                let step = limit - self.stored(variable);
                self.shift(slot, &step);
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Withdraws the bounds set at `time` or later. The values stay, so non-basic variables
    /// remain on numbers from the problem, and the next search starts where the last one ended.
    pub fn undo(&mut self, time: Time) {
        self.bounds.undo(&self.variables, time);
    }

    /// Moves the non-basic variable in `slot` by `step`, and all that depends on it. Leaves its
    /// column in `cells`.
    pub fn shift(&mut self, slot: Slot, step: &Delta) {
        let mut cells = std::mem::take(&mut self.cells);
        self.tableau.column(slot, &mut cells);
        // Most rates are 1 or −1.
        let against = -step;
        for &cell in &cells {
            let rate = self.tableau.coefficient(cell);
            match rate.to_i64() {
                Some(1) => self.move_unknown(cell.row, step),
                Some(-1) => self.move_unknown(cell.row, &against),
                _ => self.move_unknown(cell.row, &(step * &rate)),
            }
        }
        self.cells = cells;
        let holder = self.holder(slot);
        if !self.variables.is_unknown(holder) && !self.states[holder.index()].is_wide {
            self.values[holder.index()] += step;
        }
    }

    #[inline]
    fn move_unknown(&mut self, unknown: Variable, step: &Delta) {
        self.values[unknown.index()] += step;
        let direction = Side::of_sign(step.signum());
        if self.bounds.has(unknown, direction) {
            self.suspects.insert(unknown);
        }
        for &slack in self.bounds.watchers(unknown, direction) {
            self.suspects.insert(slack);
        }

        if self.stored(unknown).real.to_parts().is_none() {
            let sums = self.bounds.watchers(unknown, direction).len();
            self.tableau.ticks += BIG_VALUE_TICKS * (1 + sums as u64);
        }
        for (slack, coefficient) in &self.wide_uses[unknown.index()] {
            self.values[slack.index()].add_product(coefficient, step);
        }
    }

    /// Moves the unknowns by these steps, which must lead to another solution.
    pub fn jump(&mut self, steps: &[(Variable, Delta)]) {
        for (unknown, step) in steps.iter().filter(|(_, step)| !step.is_zero()) {
            self.move_unknown(*unknown, step);
        }
        for position in 0..self.variables.unknowns().len() {
            let holder = self.holder(self.variables.unknowns()[position].0);
            self.values[holder.index()] = self.evaluate(self.variables.sum(holder));
        }
        self.is_solved = true;
    }

    /// Exchanges `leaving`, whose row is `self.row` and whose value is `value`, with the
    /// non-basic variable at `position` of that row, whose column is `self.cells`.
    fn pivot(&mut self, leaving: Variable, value: Delta, position: usize) {
        self.pivots += 1;
        let slot = self.row.slot(position);
        self.row.solve_for(position);
        self.tableau.substitute(&self.row, &mut self.cells);
        let entering = std::mem::replace(&mut self.holders[slot as usize], leaving);
        self.states[entering.index()].slot = None;
        self.states[leaving.index()].slot = Some(slot);
        self.suspects.insert(entering);
        self.values[leaving.index()] = value;
    }
}
