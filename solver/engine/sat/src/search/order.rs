//! Which variable to decide next: the most recently bumped one in focused mode, the one with the
//! highest score in stable mode.

use super::heap::Heap;
use super::queue::Queue;
use crate::formula::Formula;
use probant_base::Var;

const DECAY: f64 = 0.95;

#[derive(Default)]
pub struct Order {
    stable: bool,
    heap: Heap,
    queue: Queue,
    vars: usize,
}

impl Order {
    pub fn grow(&mut self, vars: usize) {
        self.heap.grow(vars);
        self.queue.grow(vars);
        if self.stable {
            (self.vars as u32..vars as u32).for_each(|var| self.heap.insert(Var(var)));
        }
        self.vars = vars;
    }

    /// Like [`Order::grow`], but the new variables come last in focused mode too.
    pub fn grow_at_back(&mut self, vars: usize) {
        self.queue.grow_at_back(vars);
        self.grow(vars);
    }

    #[inline]
    pub fn is_stable(&self) -> bool {
        self.stable
    }

    pub fn set_stable(&mut self, stable: bool, formula: &Formula) {
        self.stable = stable;
        formula.vars().filter(|&var| formula.is_open(var)).for_each(|var| self.insert(var));
    }

    /// Notes that a variable is open again.
    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.stable { self.heap.insert(var) } else { self.queue.insert(var) }
    }

    /// The next variable to decide; some variable must be open.
    #[inline]
    pub fn best(&mut self, formula: &Formula) -> Var {
        let is_open = |var| formula.is_open(var);
        if self.stable { self.heap.best(is_open) } else { self.queue.best(is_open) }
    }

    /// In stable mode, the best of the variables that have been bumped and are wanted.
    pub fn best_bumped(&mut self, is_wanted: impl Fn(Var) -> bool) -> Option<Var> {
        self.heap.best_bumped(is_wanted)
    }

    /// Lets [`Order::best_bumped`] see a variable again, unless it is newer than this order.
    #[inline]
    pub fn reconsider(&mut self, var: Var) {
        if var.index() < self.vars {
            self.heap.insert(var);
        }
    }

    #[inline]
    pub fn prefers(&self, var: Var, other: Var) -> bool {
        if self.stable {
            self.heap.score(var) > self.heap.score(other)
        } else {
            self.queue.stamp(var) > self.queue.stamp(other)
        }
    }

    /// Favours the variables of a conflict, which are still assigned.
    pub fn bump(&mut self, vars: &[Var]) {
        if self.stable {
            vars.iter().for_each(|&var| self.heap.bump(var));
            self.heap.decay(DECAY);
        } else {
            self.queue.bump(vars);
        }
    }
}
