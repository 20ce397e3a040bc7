//! Conflict analysis for decisions that only clauses have propagated, as in probing.
//!
//! Invariant: all literals of level 0 have their unit clause. Hints are the reasons in depth-first
//! post-order, so each is unit in turn.

use crate::formula::{ClauseRef, Formula, Reason};
use crate::table::ByVar;
use probant_base::{Lit, Var};
use probant_format::ClauseId;

#[derive(Default)]
pub struct Chain {
    /// The hints of the latest trace.
    pub hints: Vec<ClauseId>,
    /// The negations of the decisions that the latest trace reached.
    pub decisions: Vec<Lit>,
    /// Whether the latest trace used a redundant clause.
    pub used_redundant: bool,
    /// All false between calls.
    seen: ByVar<bool>,
    visited: Vec<Var>,
    /// Clauses being traced, each with the index of its next literal.
    stack: Vec<(ClauseRef, u32)>,
}

impl Chain {
    #[inline]
    fn visit(&mut self, var: Var) -> bool {
        let new = !std::mem::replace(&mut self.seen[var], true);
        if new {
            self.visited.push(var);
        }
        new
    }

    fn forget_visits(&mut self) {
        self.visited.drain(..).for_each(|var| self.seen[var] = false);
    }

    /// Collects the hints for the clause of `given` and `decisions`. Each literal of `conflict`
    /// is false or among `given`.
    pub fn trace(&mut self, formula: &Formula, conflict: ClauseRef, given: &[Lit]) {
        self.seen.grow(formula.var_count(), false);
        self.hints.clear();
        self.decisions.clear();
        self.used_redundant = false;
        for lit in given {
            self.visit(lit.var());
        }
        self.stack.push((conflict, 0));
        'clauses: while let Some((clause, next)) = self.stack.pop() {
            for (&lit, index) in formula.arena.lits(clause)[next as usize..].iter().zip(next..) {
                if !self.visit(lit.var()) {
                    continue;
                }
                let assignment = &formula.trail.assignments[lit.var()];
                if assignment.level == 0 {
                    self.hints.push(formula.proved_unit(lit.var()));
                } else if assignment.reason == Reason::NONE {
                    self.decisions.push(lit);
                } else {
                    self.stack.extend([(clause, index + 1), (assignment.reason.clause(), 0)]);
                    continue 'clauses;
                }
            }
            self.used_redundant |= formula.arena.is_redundant(clause);
            self.hints.push(formula.arena.id(clause));
        }
        self.forget_visits();
    }

    /// Resolves a conflict of the current level to its first implication point, whose negation
    /// comes first in `learned`. Literals at or below the level `floor` are left out.
    /// `involved` sees the variables met.
    pub fn learn(
        &mut self,
        formula: &Formula,
        conflict: ClauseRef,
        floor: u32,
        learned: &mut Vec<Lit>,
        involved: impl FnOnce(&[Var]),
    ) {
        self.seen.grow(formula.var_count(), false);
        let trail = &formula.trail;
        let (mut clause, mut open, mut position) = (conflict, 0, trail.lits.len());
        learned.clear();
        loop {
            for &lit in formula.arena.lits(clause) {
                if trail.level_of(lit) > floor && self.visit(lit.var()) {
                    if trail.level_of(lit) == trail.level() {
                        open += 1;
                    } else {
                        learned.push(lit);
                    }
                }
            }
            position -= 1;
            while !self.seen[trail.lits[position].var()] {
                position -= 1;
            }
            open -= 1;
            if open == 0 {
                break;
            }
            clause = trail.assignments[trail.lits[position].var()].reason.clause();
        }
        learned.insert(0, !trail.lits[position]);
        involved(&self.visited);
        self.forget_visits();
    }
}
