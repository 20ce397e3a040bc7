//! The slots of the live clauses of an LRAT proof, by their numbers.
//!
//! Hints name clauses with nearby numbers, so a table indexed by the low bits keeps them together
//! in the cache, where hashing would scatter them. Its size follows the live clauses.
//!
//! Invariant: a number is in its cell or in `displaced`, never in both.

use probant_format::ClauseId;
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

const CELLS_PER_CLAUSE: usize = 4;

pub(crate) struct Numbers {
    /// Their count is a power of two.
    cells: Vec<Option<(NonZeroU32, ClauseId)>>,
    /// The numbers whose cell was taken, or that are too large for one.
    displaced: FxHashMap<i64, ClauseId>,
    pub count: usize,
}

impl Numbers {
    pub fn with_room(clauses: usize) -> Numbers {
        let cells = vec![None; (CELLS_PER_CLAUSE * clauses).next_power_of_two()];
        Numbers { cells, displaced: FxHashMap::default(), count: 0 }
    }

    #[inline]
    fn position(&self, number: i64) -> usize {
        number as usize & (self.cells.len() - 1)
    }

    #[inline]
    pub fn get(&self, number: i64) -> Option<ClauseId> {
        match self.cells[self.position(number)] {
            Some((own, slot)) if i64::from(own.get()) == number => Some(slot),
            _ => self.displaced.get(&number).copied(),
        }
    }

    /// Adds a number that is not there.
    pub fn insert(&mut self, number: i64, slot: ClauseId) {
        if CELLS_PER_CLAUSE * self.count > self.cells.len() {
            let old = std::mem::replace(self, Numbers::with_room(self.count + 1));
            old.iter().for_each(|(number, slot)| self.insert(number, slot));
        }
        let position = self.position(number);
        match (&mut self.cells[position], number.try_into().ok().and_then(NonZeroU32::new)) {
            (cell @ None, Some(small)) => *cell = Some((small, slot)),
            _ => drop(self.displaced.insert(number, slot)),
        }
        self.count += 1;
    }

    pub fn remove(&mut self, number: i64) -> Option<ClauseId> {
        let position = self.position(number);
        let own = self.cells[position].take_if(|(own, _)| i64::from(own.get()) == number);
        let slot = own.map(|(_, slot)| slot).or_else(|| self.displaced.remove(&number))?;
        self.count -= 1;
        Some(slot)
    }

    pub fn iter(&self) -> impl Iterator<Item = (i64, ClauseId)> {
        let in_cells = self.cells.iter().flatten().map(|&(own, slot)| (own.get().into(), slot));
        in_cells.chain(self.displaced.iter().map(|(&number, &slot)| (number, slot)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_behaves_as_a_map() {
        let (mut numbers, mut map) = (Numbers::with_room(0), FxHashMap::default());
        let mut random = fastrand::Rng::with_seed(1);
        for slot in (0..20_000).map(ClauseId) {
            let number = random.i64(0..200) + [0, 1 << 20, 1 << 32, -200][random.usize(..4)];
            assert_eq!(numbers.get(number), map.get(&number).copied());
            if map.contains_key(&number) || random.bool() {
                assert_eq!(numbers.remove(number), map.remove(&number));
            } else {
                numbers.insert(number, slot);
                map.insert(number, slot);
            }
            assert_eq!(numbers.count, map.len());
        }
        assert_eq!(numbers.iter().collect::<FxHashMap<_, _>>(), map);
    }

    #[test]
    fn the_table_follows_the_live_clauses() {
        let mut numbers = Numbers::with_room(0);
        for number in 1..=100_000 {
            numbers.insert(number, ClauseId(0));
            numbers.remove(number - 1000);
        }
        assert_eq!((numbers.count, numbers.cells.len(), numbers.displaced.len()), (1000, 4096, 0));
    }
}
