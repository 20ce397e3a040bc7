//! Unit propagation with two watched literals (Moskewicz et al., "Chaff", 2001), blocking
//! literals (Chu, Harwood and Stuckey, 2009) and binary clauses resolved in the watch list.
//!
//! Invariant: outside of a simplification that has taken the watches down, each live clause is in
//! the lists of its first two literals and no other, and no list holds a garbage clause.

use super::arena::{HEADER, SEARCHED, SIZE};
use super::{Assignment, ClauseRef, Formula, Reason};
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

const WATCHES_PER_TICK: usize = 16;

impl Formula {
    /// Propagates to a fixed point, or until a clause is false, which it returns.
    #[inline]
    pub fn propagate(&mut self) -> Option<ClauseRef> {
        if self.trail.propagated == self.trail.lits.len() {
            return None;
        }
        self.propagate_all::<false>(ClauseRef(0))
    }

    /// Propagates as if the clause `ignored`, which is not binary, implied nothing.
    pub fn propagate_without(&mut self, ignored: ClauseRef) -> Option<ClauseRef> {
        self.propagate_all::<true>(ignored)
    }

    fn propagate_all<const IGNORE: bool>(&mut self, ignored: ClauseRef) -> Option<ClauseRef> {
        let level = self.trail.level();
        let (first, mut assigned) = (self.trail.propagated, self.trail.lits.len());
        let (mut next, mut ticks, mut conflict) = (first, 0, None);
        let values = self.trail.values.as_mut_ptr();
        let assignments = self.trail.assignments.as_mut_ptr();
        let trail = self.trail.lits.as_mut_ptr();
        let arena = self.arena.words.as_mut_ptr();
        let (mut spans, mut pool) =
            (self.watches.spans.as_mut_ptr(), self.watches.pool.as_mut_ptr());
        // SAFETY: every literal in a clause, a watch or the trail belongs to a variable that the
        // tables have room for, which `Engine` checks on entry. The trail has the capacity for all
        // variables, and only unassigned ones are pushed. Watches name whole clauses of the arena,
        // whose `SEARCHED` is between 2 and their size. The lists lie within the pool, and the
        // pointers into it are renewed whenever it may have moved; the list being read is never
        // the one pushed to, since a new watch is not false.
        unsafe {
            let value = |lit: Lit| *values.add(lit.index());
            while next < assigned && conflict.is_none() {
                let falsified = !*trail.add(next);
                next += 1;
                let span = *spans.add(falsified.index());
                let mut read = pool.add(span.start as usize);
                let (mut write, mut end) = (read, read.add(span.len as usize));
                ticks += 1 + span.len as usize / WATCHES_PER_TICK;
                while read != end {
                    let watch = *read;
                    read = read.add(1);
                    *write = watch;
                    write = write.add(1);
                    let mut implied = watch.blocker;
                    let mut implied_value = value(implied);
                    if implied_value > 0 {
                        continue;
                    }
                    if !watch.reason.is_binary() {
                        ticks += 1;
                        let header = arena.add(watch.reason.clause().0 as usize);
                        let lits = header.add(HEADER);
                        implied = Lit((*lits).0 ^ (*lits.add(1)).0 ^ falsified.0);
                        implied_value = value(implied);
                        if implied_value > 0 {
                            (*write.sub(1)).blocker = implied;
                            continue;
                        }
                        let size = (*header.add(SIZE)).0 as usize;
                        let searched = (*header.add(SEARCHED)).0 as usize;
                        let is_open = |&index: &usize| value(*lits.add(index)) >= 0;
                        let found = (searched..size).find(is_open);
                        if let Some(index) = found.or_else(|| (2..searched).find(is_open)) {
                            let replacement = *lits.add(index);
                            (*header.add(SEARCHED)).0 = index as u32;
                            *lits = implied;
                            *lits.add(1) = replacement;
                            *lits.add(index) = falsified;
                            write = write.sub(1);
                            let mut target = spans.add(replacement.index());
                            if (*target).len == (*target).capacity {
                                let offsets = [read, write, end].map(|at| at.offset_from(pool));
                                self.watches.enlarge(replacement);
                                spans = self.watches.spans.as_mut_ptr();
                                pool = self.watches.pool.as_mut_ptr();
                                [read, write, end] = offsets.map(|offset| pool.offset(offset));
                                target = spans.add(replacement.index());
                            }
                            *pool.add(((*target).start + (*target).len) as usize) =
                                Watch { blocker: implied, reason: watch.reason };
                            (*target).len += 1;
                            ticks += 1;
                            continue;
                        }
                        if IGNORE && watch.reason.clause() == ignored {
                            continue;
                        }
                    }
                    if implied_value < 0 {
                        conflict = Some(watch.reason.clause());
                        let rest = end.offset_from_unsigned(read);
                        std::ptr::copy(read, write, rest);
                        write = write.add(rest);
                        break;
                    }
                    *values.add(implied.index()) = 1;
                    *values.add((!implied).index()) = -1;
                    *assignments.add(implied.var().index()) = Assignment {
                        level,
                        position: assigned as u32,
                        reason: watch.reason,
                        detail: falsified.0,
                    };
                    *trail.add(assigned) = implied;
                    assigned += 1;
                    ticks += 1;
                }
                (*spans.add(falsified.index())).len =
                    write.offset_from_unsigned(pool.add(span.start as usize)) as u32;
            }
            self.trail.lits.set_len(assigned);
        }
        self.trail.propagated = next;
        self.propagations += (next - first) as u64;
        self.ticks += ticks as u64;
        conflict
    }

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
