//! The watch lists.
//!
//! Invariant: outside of a simplification that has taken the watches down, each live clause is in
//! the lists of its first two literals and no other, and no list holds a garbage clause.

use super::{ClauseRef, Formula, Reason};
use probant_base::Lit;

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. If it is true the clause need not be read.
    pub blocker: Lit,
    pub reason: Reason,
}

impl Default for Watch {
    fn default() -> Watch {
        Watch { blocker: Lit(0), reason: Reason::default() }
    }
}

/// So many watches share a cache line or two.
pub const WATCHES_PER_TICK: usize = 16;

impl Formula {
    #[inline]
    pub fn watch(&mut self, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        let reason = Reason::of(clause, lits.len() == 2);
        self.watches.push(lits[0], Watch { blocker: lits[1], reason });
        self.watches.push(lits[1], Watch { blocker: lits[0], reason });
    }

    pub fn unwatch(&mut self, clause: ClauseRef) {
        for index in 0..2 {
            let lit = self.arena.lit(clause, index);
            self.ticks += 1 + (self.watches.len(lit) / WATCHES_PER_TICK) as u64;
            self.watches.retain(lit, |watch| watch.reason.clause() != clause);
        }
    }

    /// Watches the clauses from `start` on, the binary ones first.
    pub fn watch_from(&mut self, start: ClauseRef) {
        for binary in [true, false] {
            let mut cursor = start;
            while let Some(clause) = self.arena.next(&mut cursor) {
                if (self.arena.size(clause) == 2) == binary {
                    self.watch(clause);
                }
            }
        }
    }

    /// Builds all watch lists afresh.
    pub fn watch_all(&mut self) {
        let arena = &self.arena;
        self.watches.lay_out(|counter| {
            for clause in arena.clauses() {
                counter.add(arena.lit(clause, 0));
                counter.add(arena.lit(clause, 1));
            }
        });
        self.watch_from(ClauseRef(0));
    }

    /// Frees the garbage clauses, which may still be watched but are no reasons.
    pub fn collect_garbage(&mut self) {
        let Some(start) = self.arena.first_garbage() else { return };
        self.compact_from(start);
        let watches = 2 * (self.arena.irredundant + self.arena.redundant);
        if start.0 < self.arena.end().0 / 8 || self.watches.room() > 6 * watches {
            return self.watch_all();
        }
        for lit in self.lits() {
            self.watches.retain(lit, |watch| watch.reason.clause() < start);
        }
        self.watch_from(start);
    }

    /// Moves clauses and updates the reasons, but not the watches.
    pub fn compact_from(&mut self, start: ClauseRef) {
        let trail = &mut self.trail;
        self.late.clear();
        self.arena.compact(start, |watched, old, new| {
            for lit in watched {
                if trail.values[lit] > 0 {
                    let reason = &mut trail.assignments[lit.var()].reason;
                    if reason.clause() == old {
                        *reason = Reason::of(new, reason.is_binary());
                    }
                }
            }
        });
    }
}
