//! Unit propagation with two watched literals (Moskewicz et al., "Chaff", 2001), blocking
//! literals (Chu, Harwood and Stuckey, 2009) and binary clauses resolved in the watch list.
//!
//! Mispredicted branches cost more here than anything else. So a list is read in stages: the first
//! lists the watches whose blockers are not true, without a branch on any value, and prefetches
//! their clauses; the second visits those; the third closes the gaps that moved watches have left.

use super::arena::{HEADER, SEARCHED, SIZE};
use super::{Assignment, ClauseRef, Formula, WATCHES_PER_TICK, Watch};
use probant_base::Lit;
use std::hint::select_unpredictable;
use std::slice::from_raw_parts;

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
        // whose `SEARCHED` is at least 2 and below their size. The lists lie within the pool, and
        // the pointers into it are renewed whenever it may have moved; the list being read is never
        // the one pushed to, since a new watch is not false. `urgent` has room for the whole list.
        unsafe {
            let value = |lit: Lit| *values.add(lit.index());
            while next < assigned && conflict.is_none() {
                let falsified = !*trail.add(next);
                next += 1;
                let span = *spans.add(falsified.index());
                let (mut list, len) = (pool.add(span.start as usize), span.len as usize);
                ticks += 1 + len / WATCHES_PER_TICK;
                self.urgent.reserve(len);
                let urgent = self.urgent.as_mut_ptr();
                let count = select_urgent(from_raw_parts(list, len), urgent, arena, value);
                let mut first_gap = len;
                for at in (0..count).map(|index| *urgent.add(index) as usize) {
                    let Watch { blocker: mut implied, reason } = *list.add(at);
                    if value(implied) > 0 {
                        continue;
                    }
                    if !reason.is_binary() {
                        ticks += 1;
                        let header = arena.add(reason.clause().0 as usize);
                        let lits = header.add(HEADER);
                        implied = Lit((*lits).0 ^ (*lits.add(1)).0 ^ falsified.0);
                        if value(implied) > 0 {
                            (*list.add(at)).blocker = implied;
                            continue;
                        }
                        if let Some(index) = find_watch(header, value) {
                            let replacement = *lits.add(index);
                            (*header.add(SEARCHED)).0 = index as u32;
                            (*lits, *lits.add(1)) = (implied, replacement);
                            *lits.add(index) = falsified;
                            let mut target = spans.add(replacement.index());
                            if (*target).len == (*target).capacity {
                                self.watches.enlarge(replacement);
                                spans = self.watches.spans.as_mut_ptr();
                                pool = self.watches.pool.as_mut_ptr();
                                list = pool.add(span.start as usize);
                                target = spans.add(replacement.index());
                            }
                            *pool.add(((*target).start + (*target).len) as usize) =
                                Watch { blocker: implied, reason };
                            (*target).len += 1;
                            // No watch has its own literal as its blocker, so that marks a gap.
                            (*list.add(at)).blocker = falsified;
                            first_gap = first_gap.min(at);
                            ticks += 1;
                            continue;
                        }
                        if IGNORE && reason.clause() == ignored {
                            continue;
                        }
                    }
                    if value(implied) < 0 {
                        conflict = Some(reason.clause());
                        break;
                    }
                    *values.add(implied.index()) = 1;
                    *values.add((!implied).index()) = -1;
                    let position = assigned as u32;
                    *assignments.add(implied.var().index()) =
                        Assignment { level, position, reason, detail: falsified.0 };
                    *trail.add(assigned) = implied;
                    prefetch(pool.wrapping_add((*spans.add((!implied).index())).start as usize));
                    assigned += 1;
                    ticks += 1;
                }
                let mut kept = first_gap;
                for at in first_gap + 1..len {
                    let watch = *list.add(at);
                    *list.add(kept) = watch;
                    kept += usize::from(watch.blocker != falsified);
                }
                (*spans.add(falsified.index())).len = kept as u32;
            }
            self.trail.lits.set_len(assigned);
        }
        self.trail.propagated = next;
        self.propagations += (next - first) as u64;
        self.ticks += ticks as u64;
        conflict
    }
}

/// Writes to `urgent` the indices of the watches whose blockers are not true, and counts them.
///
/// # Safety
/// `urgent` has room for as many entries as `list` has.
#[inline(always)]
unsafe fn select_urgent(
    list: &[Watch],
    urgent: *mut u32,
    arena: *const Lit,
    value: impl Fn(Lit) -> i8,
) -> usize {
    let mut count = 0;
    for (index, watch) in list.iter().enumerate() {
        let satisfied = value(watch.blocker) > 0;
        // SAFETY: `count` is at most `index`.
        unsafe { *urgent.add(count) = index as u32 };
        count += usize::from(!satisfied);
        let unread = satisfied | watch.reason.is_binary();
        let clause = select_unpredictable(unread, 0, watch.reason.clause().0 as usize);
        prefetch(arena.wrapping_add(clause + HEADER));
    }
    count
}

/// The index of an unwatched literal that is not false. It goes round from where the last search
/// ended, four literals to a branch; in a short clause it looks at some twice.
///
/// # Safety
/// `header` starts a clause of three or more literals.
#[inline(always)]
unsafe fn find_watch(header: *const Lit, value: impl Fn(Lit) -> i8) -> Option<usize> {
    // SAFETY: the header has these words, and every index is at least 2 and below the size.
    let word = |offset: usize| unsafe { *header.add(offset) };
    let (size, mut a) = (word(SIZE).index(), word(SEARCHED).index());
    let after = |index: usize| select_unpredictable(index + 1 == size, 2, index + 1);
    let value_at = |index: usize| value(word(HEADER + index));
    let mut seen = 2;
    loop {
        let b = after(a);
        let c = after(b);
        let d = after(c);
        let (at_a, at_c) = (value_at(a), value_at(c));
        let at_a_or_b = at_a & value_at(b);
        if at_a_or_b & at_c & value_at(d) >= 0 {
            let a_or_b = select_unpredictable(at_a >= 0, a, b);
            let c_or_d = select_unpredictable(at_c >= 0, c, d);
            return Some(select_unpredictable(at_a_or_b >= 0, a_or_b, c_or_d));
        }
        seen += 4;
        if seen >= size {
            return None;
        }
        a = after(d);
    }
}

#[inline(always)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, and x86-64 always has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
