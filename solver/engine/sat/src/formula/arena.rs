//! All clauses of two or more literals, in one vector of words.
//!
//! Invariant: the vector is a sequence of clauses, each a header and its literals, with zero words
//! after a clause that has shrunk. The first two literals of a clause are the watched ones.

use probant_base::Lit;
use probant_format::ClauseId;

/// The position of a clause's header. Collecting garbage moves clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseRef(pub u32);

const META: usize = 1;
const ID: usize = 2;
/// Header word: the number of literals.
pub const SIZE: usize = 0;
/// Header word: where the last search for a new watch ended (Gent, 2013).
pub const SEARCHED: usize = 3;
pub const HEADER: usize = 4;

/// Leaves room for a tag bit and for the special reasons.
const MAX_WORDS: usize = (1 << 31) - 8;

/// One bit of a clause's header.
#[derive(Clone, Copy)]
pub struct Flag(u32);

impl Flag {
    pub const GARBAGE: Flag = Flag(1);
    /// Follows from the other clauses or from the theory, so it may be dropped.
    pub const REDUNDANT: Flag = Flag(2);
    /// Vivification has tried it since it last went through all clauses of its kind.
    pub const VIVIFIED: Flag = Flag(4);
    /// It has gone to other engines, or has come from one.
    pub const SHARED: Flag = Flag(8);
}

const USED_SHIFT: u32 = 8;
const GLUE_SHIFT: u32 = 13;
/// A use sets a clause's `used` counter to this, and each reduction takes one off.
pub const JUST_USED: u32 = 31;
const MAX_GLUE: u32 = u32::MAX >> GLUE_SHIFT;

#[derive(Default)]
pub struct Arena {
    pub(super) words: Vec<Lit>,
    /// How many live clauses are not redundant.
    pub irredundant: usize,
    pub redundant: usize,
    /// No garbage lies before this clause.
    first_garbage: Option<ClauseRef>,
    /// The clauses before this one have been offered to other engines since they last moved.
    pub unoffered: ClauseRef,
}

impl Arena {
    /// Appends a clause; it is redundant if it has a glue.
    #[inline]
    pub fn push(&mut self, lits: &[Lit], id: ClauseId, glue: Option<u32>) -> ClauseRef {
        debug_assert!(lits.len() >= 2);
        let clause = self.end();
        assert!(self.words.len() + HEADER + lits.len() < MAX_WORDS, "the clauses exceed 8 GiB");
        let meta = glue.map_or(0, |glue| {
            Flag::REDUNDANT.0 | JUST_USED << USED_SHIFT | glue.min(MAX_GLUE) << GLUE_SHIFT
        });
        *self.count_of(glue.is_some()) += 1;
        self.words.reserve(HEADER + lits.len());
        self.words.extend_from_slice(&[lits.len() as u32, meta, id.0, 2].map(Lit));
        self.words.extend_from_slice(lits);
        clause
    }

    #[inline]
    fn count_of(&mut self, redundant: bool) -> &mut usize {
        if redundant { &mut self.redundant } else { &mut self.irredundant }
    }

    pub fn clear(&mut self) {
        self.words.clear();
        (self.irredundant, self.redundant, self.first_garbage) = (0, 0, None);
    }

    /// Where the next clause will go.
    #[inline]
    pub fn end(&self) -> ClauseRef {
        ClauseRef(self.words.len() as u32)
    }

    #[inline]
    fn word(&self, clause: ClauseRef, offset: usize) -> u32 {
        self.words[clause.0 as usize + offset].0
    }

    #[inline]
    fn word_mut(&mut self, clause: ClauseRef, offset: usize) -> &mut u32 {
        &mut self.words[clause.0 as usize + offset].0
    }

    #[inline]
    pub fn size(&self, clause: ClauseRef) -> usize {
        self.word(clause, SIZE) as usize
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize + HEADER;
        &self.words[start..start + self.size(clause)]
    }

    #[inline]
    pub fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let (start, size) = (clause.0 as usize + HEADER, self.size(clause));
        &mut self.words[start..start + size]
    }

    #[inline]
    pub fn lit(&self, clause: ClauseRef, index: usize) -> Lit {
        Lit(self.word(clause, HEADER + index))
    }

    #[inline]
    pub fn id(&self, clause: ClauseRef) -> ClauseId {
        ClauseId(self.word(clause, ID))
    }

    #[inline]
    pub fn has(&self, clause: ClauseRef, flag: Flag) -> bool {
        self.word(clause, META) & flag.0 != 0
    }

    #[inline]
    pub fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.has(clause, Flag::GARBAGE)
    }

    #[inline]
    pub fn is_redundant(&self, clause: ClauseRef) -> bool {
        self.has(clause, Flag::REDUNDANT)
    }

    #[inline]
    pub fn set(&mut self, clause: ClauseRef, flag: Flag, on: bool) {
        let meta = self.word_mut(clause, META);
        *meta = if on { *meta | flag.0 } else { *meta & !flag.0 };
    }

    /// One less than the number of decision levels in the clause, at its best so far.
    #[inline]
    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.word(clause, META) >> GLUE_SHIFT
    }

    #[inline]
    pub fn set_glue(&mut self, clause: ClauseRef, glue: u32) {
        let meta = self.word_mut(clause, META);
        *meta = *meta & !(MAX_GLUE << GLUE_SHIFT) | glue.min(MAX_GLUE) << GLUE_SHIFT;
    }

    #[inline]
    pub fn used(&self, clause: ClauseRef) -> u32 {
        self.word(clause, META) >> USED_SHIFT & JUST_USED
    }

    #[inline]
    pub fn set_used(&mut self, clause: ClauseRef, used: u32) {
        let meta = self.word_mut(clause, META);
        *meta = *meta & !(JUST_USED << USED_SHIFT) | used << USED_SHIFT;
    }

    pub fn make_irredundant(&mut self, clause: ClauseRef) {
        if self.is_redundant(clause) {
            self.set(clause, Flag::REDUNDANT, false);
            self.redundant -= 1;
            self.irredundant += 1;
        }
    }

    /// Overwrites a clause with one that is no longer.
    pub fn rewrite(&mut self, clause: ClauseRef, lits: &[Lit], id: ClauseId) {
        debug_assert!(lits.len() >= 2);
        let (kept, freed) = self.lits_mut(clause).split_at_mut(lits.len());
        kept.copy_from_slice(lits);
        freed.fill(Lit(0));
        *self.word_mut(clause, SIZE) = lits.len() as u32;
        *self.word_mut(clause, ID) = id.0;
        *self.word_mut(clause, SEARCHED) = 2;
        self.set_glue(clause, self.glue(clause).min(lits.len() as u32 - 1));
    }

    #[inline]
    pub fn mark_garbage(&mut self, clause: ClauseRef) {
        debug_assert!(!self.is_garbage(clause));
        self.set(clause, Flag::GARBAGE, true);
        *self.count_of(self.is_redundant(clause)) -= 1;
        self.first_garbage = Some(self.first_garbage.map_or(clause, |first| first.min(clause)));
    }

    pub fn first_garbage(&self) -> Option<ClauseRef> {
        self.first_garbage
    }

    /// The first live clause at or after `cursor`, which moves past it. Clauses may be added and
    /// changed between calls.
    #[inline]
    pub fn next(&self, cursor: &mut ClauseRef) -> Option<ClauseRef> {
        loop {
            let clause = *cursor;
            let size = self.words.get(clause.0 as usize)?.0;
            cursor.0 += if size == 0 { 1 } else { HEADER as u32 + size };
            if size != 0 && !self.is_garbage(clause) {
                return Some(clause);
            }
        }
    }

    /// The live clauses from `cursor` on.
    #[inline]
    pub fn clauses_from(&self, mut cursor: ClauseRef) -> impl Iterator<Item = ClauseRef> + '_ {
        std::iter::from_fn(move || self.next(&mut cursor))
    }

    #[inline]
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> + '_ {
        self.clauses_from(ClauseRef(0))
    }

    /// Closes the gaps from `start` on, which must cover all garbage. `moved` gets each clause's
    /// watched literals with its old and new position.
    pub fn compact(
        &mut self,
        start: ClauseRef,
        mut moved: impl FnMut([Lit; 2], ClauseRef, ClauseRef),
    ) {
        let (mut cursor, mut free) = (start, start.0 as usize);
        while let Some(clause) = self.next(&mut cursor) {
            moved([self.lit(clause, 0), self.lit(clause, 1)], clause, ClauseRef(free as u32));
            self.words.copy_within(clause.0 as usize..cursor.0 as usize, free);
            free += (cursor.0 - clause.0) as usize;
        }
        self.words.truncate(free);
        self.unoffered = self.unoffered.min(start);
        self.first_garbage = None;
    }
}
