//! The partial assignment, in the order in which it was made.
//!
//! Invariants: levels never decrease along the trail, and the other literals of a literal's reason
//! are false and come before it. A literal may lie above the level at which its reason was unit.

use super::ClauseRef;
use crate::table::{ByLit, ByVar};
use probant_base::{Lit, Var};

/// Why a literal is true: a clause, tagged if it is binary, or one of the constants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reason(u32);

impl Reason {
    /// A decision, or a literal of level 0 whose unit clause is proved.
    pub const NONE: Reason = Reason(u32::MAX);
    /// The theory implied it; [`Assignment::detail`] is the theory's token.
    pub const THEORY: Reason = Reason(u32::MAX - 1);
    /// The theory has explained it; [`Assignment::detail`] locates the explanation.
    pub const EXPLAINED: Reason = Reason(u32::MAX - 2);

    #[inline]
    pub fn of(clause: ClauseRef, binary: bool) -> Reason {
        Reason(clause.0 << 1 | u32::from(binary))
    }

    #[inline]
    pub fn is_clause(self) -> bool {
        self.0 < Reason::EXPLAINED.0
    }

    /// Meaningful for clauses only.
    #[inline]
    pub fn is_binary(self) -> bool {
        self.0 & 1 == 1
    }

    /// Meaningful for clauses only; a constant gives a position where no clause can be.
    #[inline]
    pub fn clause(self) -> ClauseRef {
        ClauseRef(self.0 >> 1)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Assignment {
    pub level: u32,
    /// The index on the trail.
    pub position: u32,
    pub reason: Reason,
    /// For a binary reason, its false literal.
    pub detail: u32,
}

#[derive(Default)]
pub struct Trail {
    /// Positive if true, negative if false.
    pub values: ByLit<i8>,
    /// Stale for unassigned variables.
    pub assignments: ByVar<Assignment>,
    /// Has the capacity for every variable.
    pub lits: Vec<Lit>,
    /// Where each level above 0 starts.
    starts: Vec<u32>,
    /// How many literals unit propagation has visited.
    pub propagated: usize,
}

impl Trail {
    #[inline]
    pub fn grow(&mut self, vars: usize) {
        self.values.grow(vars, 0);
        self.assignments.grow(vars, Assignment::default());
        self.lits.reserve(vars - self.lits.len());
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].level
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    #[inline]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.values[var.positive()] != 0
    }

    /// The literal of an assigned variable that is true.
    #[inline]
    pub fn true_lit(&self, var: Var) -> Lit {
        var.positive().negated_if(self.is_false(var.positive()))
    }

    /// How many literals lie at or below `level`.
    #[inline]
    pub fn end_of(&self, level: u32) -> usize {
        self.starts.get(level as usize).map_or(self.lits.len(), |&start| start as usize)
    }

    /// The first literal of a level above 0 that is not empty.
    #[inline]
    pub fn decision(&self, level: u32) -> Lit {
        self.lits[self.end_of(level - 1)]
    }

    #[inline]
    pub fn open_level(&mut self) {
        self.starts.push(self.lits.len() as u32);
    }

    #[inline]
    pub fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, Reason::NONE, 0);
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason, detail: u32) {
        debug_assert!(!self.is_assigned(lit.var()));
        self.values[lit] = 1;
        self.values[!lit] = -1;
        let (level, position) = (self.level(), self.lits.len() as u32);
        self.assignments[lit.var()] = Assignment { level, position, reason, detail };
        self.lits.push(lit);
    }

    /// Undoes the levels above `level`, and shows `undone` their literals.
    #[inline]
    pub fn backtrack_with(&mut self, level: u32, mut undone: impl FnMut(Lit)) {
        let end = self.end_of(level);
        for &lit in &self.lits[end..] {
            self.values[lit] = 0;
            self.values[!lit] = 0;
            undone(lit);
        }
        self.lits.truncate(end);
        self.starts.truncate(level as usize);
        self.propagated = self.propagated.min(end);
    }

    /// Backtracks after decisions that the search's heuristics and the theory never saw.
    pub fn backtrack(&mut self, level: u32) {
        self.backtrack_with(level, |_| {});
    }
}
