//! One growable list per literal, all in one allocation.
//!
//! Invariant: the ranges `start..start + capacity` of the lists are disjoint and lie in the pool.
//! A full list moves to the pool's end with twice the room.

use crate::table::ByLit;
use probant_base::Lit;

#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub len: u32,
    pub capacity: u32,
}

#[derive(Default)]
pub struct Lists<T> {
    pub(super) spans: ByLit<Span>,
    pub(super) pool: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    #[inline]
    pub fn grow(&mut self, vars: usize) {
        self.spans.grow(vars, Span::default());
    }

    /// Empties the lists and lays them out afresh, each with room for as many entries as `count`
    /// adds to its literal, and some more.
    pub fn lay_out(&mut self, count: impl FnOnce(&mut Counter<'_>)) {
        self.spans.fill(Span::default());
        count(&mut Counter(&mut self.spans));
        let mut start = 0usize;
        for span in self.spans.iter_mut().filter(|span| span.capacity > 0) {
            span.start = start as u32;
            span.capacity += span.capacity / 4 + 1;
            start += span.capacity as usize;
        }
        self.resize_pool(start);
    }

    fn resize_pool(&mut self, len: usize) {
        assert!(u32::try_from(len).is_ok(), "the clause lists exceed 2^32 entries");
        self.pool.resize(len, T::default());
    }

    /// How many entries the pool has room for.
    pub fn room(&self) -> usize {
        self.pool.len()
    }

    #[inline]
    pub fn len(&self, lit: Lit) -> usize {
        self.spans[lit].len as usize
    }

    #[inline]
    pub fn of(&self, lit: Lit) -> &[T] {
        let span = self.spans[lit];
        &self.pool[span.start as usize..span.start as usize + span.len as usize]
    }

    #[inline]
    pub fn of_mut(&mut self, lit: Lit) -> &mut [T] {
        let span = self.spans[lit];
        &mut self.pool[span.start as usize..span.start as usize + span.len as usize]
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, entry: T) {
        if self.spans[lit].len == self.spans[lit].capacity {
            self.enlarge(lit);
        }
        let span = &mut self.spans[lit];
        self.pool[(span.start + span.len) as usize] = entry;
        span.len += 1;
    }

    #[cold]
    #[inline(never)]
    pub(super) fn enlarge(&mut self, lit: Lit) {
        let Span { start, len, capacity } = self.spans[lit];
        let (moved, capacity) = (self.pool.len(), (2 * capacity).max(4));
        self.resize_pool(moved + capacity as usize);
        self.pool.copy_within(start as usize..(start + len) as usize, moved);
        self.spans[lit] = Span { start: moved as u32, len, capacity };
    }

    #[inline]
    pub fn retain(&mut self, lit: Lit, mut keep: impl FnMut(T) -> bool) {
        let list = self.of_mut(lit);
        let mut kept = 0;
        for index in 0..list.len() {
            let entry = list[index];
            list[kept] = entry;
            kept += usize::from(keep(entry));
        }
        self.spans[lit].len = kept as u32;
    }
}

/// Collects the sizes for [`Lists::lay_out`].
pub struct Counter<'a>(&'a mut ByLit<Span>);

impl Counter<'_> {
    #[inline]
    pub fn add(&mut self, lit: Lit) {
        self.0[lit].capacity += 1;
    }
}
