//! Unit propagation with two watched literals (Moskewicz et al., "Chaff", 2001), blocking
//! literals (Chu, Harwood and Stuckey, 2009) and binary clauses resolved in the watch list.
//!
//! Mispredicted branches cost more here than anything else. So a list is read in two stages: the
//! first sets aside the watches whose blockers are not true, without a branch on any value, and
//! prefetches their clauses; the second visits those.

use super::arena::{HEADER, SEARCHED, SIZE};
use super::{Assignment, ClauseRef, Formula, WATCHES_PER_TICK, Watch};
use probant_base::Lit;
use std::hint::select_unpredictable;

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
        // the one pushed to, since a new watch is not false. `write` stays within that list, as
        // each watch set aside has left room for itself, and `urgent` has room for the whole list.
        unsafe {
            let value = |lit: Lit| *values.add(lit.index());
            while next < assigned && conflict.is_none() {
                let falsified = !*trail.add(next);
                next += 1;
                let span = *spans.add(falsified.index());
                ticks += 1 + span.len as usize / WATCHES_PER_TICK;
                self.urgent.reserve(span.len as usize);
                let (list, mut read) = (pool.add(span.start as usize), self.urgent.as_mut_ptr());
                let (mut write, end) = set_aside(list, span.len as usize, read, arena, value);
                while read != end {
                    let Watch { blocker: mut implied, reason } = *read;
                    read = read.add(1);
                    if !reason.is_binary() {
                        ticks += 1;
                        let header = arena.add(reason.clause().0 as usize);
                        let lits = header.add(HEADER);
                        implied = Lit((*lits).0 ^ (*lits.add(1)).0 ^ falsified.0);
                        let watch = Watch { blocker: implied, reason };
                        if value(implied) <= 0
                            && let Some(index) = find_watch(header, value)
                        {
                            let replacement = *lits.add(index);
                            (*header.add(SEARCHED)).0 = index as u32;
                            (*lits, *lits.add(1)) = (implied, replacement);
                            *lits.add(index) = falsified;
                            let mut target = spans.add(replacement.index());
                            if (*target).len == (*target).capacity {
                                let offset = write.offset_from(pool);
                                self.watches.enlarge(replacement);
                                spans = self.watches.spans.as_mut_ptr();
                                pool = self.watches.pool.as_mut_ptr();
                                write = pool.offset(offset);
                                target = spans.add(replacement.index());
                            }
                            *pool.add(((*target).start + (*target).len) as usize) = watch;
                            (*target).len += 1;
                            ticks += 1;
                            continue;
                        }
                        *write = watch;
                        write = write.add(1);
                        if IGNORE && reason.clause() == ignored {
                            continue;
                        }
                    }
                    if value(implied) > 0 {
                        continue;
                    }
                    if value(implied) < 0 {
                        conflict = Some(reason.clause());
                        write = put_back(read, end, write);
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
}

/// Copies the watches whose blockers are not true to `urgent`, and takes those of long clauses out
/// of the list. Returns the ends of both.
///
/// # Safety
/// `list` holds `len` watches, and `urgent` has room for as many.
#[inline(always)]
unsafe fn set_aside(
    list: *mut Watch,
    len: usize,
    mut urgent: *mut Watch,
    arena: *const Lit,
    value: impl Fn(Lit) -> i8,
) -> (*mut Watch, *mut Watch) {
    let mut write = list;
    for index in 0..len {
        // SAFETY: neither pointer has advanced more than `index` times.
        unsafe {
            let watch = *list.add(index);
            let satisfied = value(watch.blocker) > 0;
            let stays = satisfied | watch.reason.is_binary();
            (*write, *urgent) = (watch, watch);
            write = write.add(usize::from(stays));
            urgent = urgent.add(usize::from(!satisfied));
            let clause = select_unpredictable(stays, 0, watch.reason.clause().0 as usize);
            prefetch(arena.wrapping_add(clause + HEADER));
        }
    }
    (write, urgent)
}

/// Appends the watches of long clauses in `read..end` at `write`, and returns the new end.
///
/// # Safety
/// The range holds watches, and `write` has room for those.
#[inline(always)]
unsafe fn put_back(read: *const Watch, end: *const Watch, mut write: *mut Watch) -> *mut Watch {
    // SAFETY: as the caller promises.
    unsafe {
        let rest = std::slice::from_raw_parts(read, end.offset_from_unsigned(read));
        for &watch in rest.iter().filter(|watch| !watch.reason.is_binary()) {
            *write = watch;
            write = write.add(1);
        }
    }
    write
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
