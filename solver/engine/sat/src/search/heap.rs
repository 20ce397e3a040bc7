//! Exponential VSIDS (Eén and Sörensson, "An Extensible SAT-solver", 2003).
//!
//! Invariant: while this order is in use, every open variable is in the heap, or has never been
//! bumped and is not below `cursor`. Most variables of a large circuit are of the second kind.

use crate::table::ByVar;
use probant_base::Var;

const ABSENT: u32 = u32::MAX;
const UNBUMPED: u32 = u32::MAX - 1;
/// Before any bump, earlier variables come first: encodings list their inputs before their gates.
const FIRST_SCORE: f64 = 1e-3;
const MAX_SCORE: f64 = 1e150;

pub struct Heap {
    scores: ByVar<f64>,
    positions: ByVar<u32>,
    heap: Vec<Var>,
    cursor: u32,
    increment: f64,
}

impl Default for Heap {
    fn default() -> Heap {
        let (scores, positions) = Default::default();
        Heap { scores, positions, heap: Vec::new(), cursor: 0, increment: 1.0 }
    }
}

impl Heap {
    /// Makes room for `vars` variables in all, without inserting the new ones.
    pub fn grow(&mut self, vars: usize) {
        let known = self.scores.len();
        self.scores.grow(vars, 0.0);
        (known..vars).for_each(|var| self.scores[Var(var as u32)] = FIRST_SCORE / (var + 1) as f64);
        self.positions.grow(vars, UNBUMPED);
    }

    #[inline]
    pub fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == UNBUMPED {
            self.cursor = self.cursor.min(var.0);
        } else if self.positions[var] == ABSENT {
            self.heap.push(var);
            self.sift_up(var, self.heap.len() - 1);
        }
    }

    /// The variable with the highest score among the open ones, of which there must be one.
    #[inline]
    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Var {
        if let Some(top) = self.best_bumped(&is_open) {
            return top;
        }
        while !is_open(Var(self.cursor)) {
            self.cursor += 1;
        }
        Var(self.cursor)
    }

    /// The same among the variables that have been bumped. Those above it leave the heap.
    #[inline]
    pub fn best_bumped(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        while let Some(&top) = self.heap.first() {
            if is_open(top) {
                return Some(top);
            }
            self.heap.swap_remove(0);
            self.positions[top] = ABSENT;
            if let Some(&last) = self.heap.first() {
                self.sift_down(last);
            }
        }
        None
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.scores[var] += self.increment;
        match self.positions[var] {
            // It is assigned, and comes in when that is undone.
            ABSENT | UNBUMPED => self.positions[var] = ABSENT,
            position => self.sift_up(var, position as usize),
        }
    }

    /// Makes all earlier bumps count `factor` times as much as later ones.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > MAX_SCORE {
            self.scores.iter_mut().for_each(|score| *score /= MAX_SCORE);
            self.increment /= MAX_SCORE;
        }
    }

    #[inline]
    fn place(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.positions[var] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, var: Var, mut position: usize) {
        let score = self.scores[var];
        while position > 0 {
            let parent = self.heap[(position - 1) / 2];
            if self.scores[parent] >= score {
                break;
            }
            self.place(parent, position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    /// Finds the place of `var`, starting from the top.
    fn sift_down(&mut self, var: Var) {
        let (score, mut position) = (self.scores[var], 0);
        while 2 * position + 1 < self.heap.len() {
            let mut child = 2 * position + 1;
            if let Some(&right) = self.heap.get(child + 1) {
                child += usize::from(self.scores[right] > self.scores[self.heap[child]]);
            }
            if self.scores[self.heap[child]] <= score {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(var, position);
    }
}
