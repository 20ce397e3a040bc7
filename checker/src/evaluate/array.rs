//! Array values: a default, and the entries that differ from it in a hash-consed binary trie.
//!
//! A trie's shape depends on its entries alone, so a read or a write takes logarithmic time and
//! equal tries are one node. An array is *canonical* if its default is its most frequent element,
//! the least handle among equals. Then equal arrays are one value, also over finite index sorts.
//! Indices and elements are always canonical.

use super::Error;
use super::value::{Datum, Value, Values};
use indexmap::IndexSet;
use probant_format::{Sort, Terms};
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Array {
    pub default: Value,
    root: Trie,
    entries: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Trie {
    Empty,
    Entry(Value, Value),
    /// Two or more entries, split by the next bit of the index's handle.
    Fork(u32),
}

#[derive(Default)]
pub(super) struct Tries {
    forks: IndexSet<[Trie; 2], FxBuildHasher>,
}

fn side(index: Value, depth: u32) -> usize {
    (index.0.get() >> depth & 1) as usize
}

impl Tries {
    pub fn bytes(&self) -> usize {
        64 * self.forks.len()
    }

    fn get(&self, trie: Trie, index: Value, depth: u32) -> Option<Value> {
        match trie {
            Trie::Empty => None,
            Trie::Entry(key, element) => (key == index).then_some(element),
            Trie::Fork(at) => {
                self.get(self.forks[at as usize][side(index, depth)], index, depth + 1)
            }
        }
    }

    /// Puts `entry`, which may be empty, at `index`. It recurses at most 32 deep.
    fn set(&mut self, trie: Trie, index: Value, entry: Trie, depth: u32) -> Trie {
        let mut halves = [Trie::Empty; 2];
        match trie {
            Trie::Fork(at) => halves = self.forks[at as usize],
            Trie::Entry(key, _) if key != index => halves[side(key, depth)] = trie,
            _ => return entry,
        }
        let half = &mut halves[side(index, depth)];
        *half = self.set(*half, index, entry, depth + 1);
        match halves {
            [Trie::Empty, only] | [only, Trie::Empty] if !matches!(only, Trie::Fork(_)) => only,
            _ => Trie::Fork(self.forks.insert_full(halves).0 as u32),
        }
    }

    /// The indices and elements that differ from the default, in the order of their handles.
    pub fn entries(&self, array: &Array) -> BTreeMap<Value, Value> {
        let (mut entries, mut stack) = (BTreeMap::new(), vec![array.root]);
        while let Some(trie) = stack.pop() {
            match trie {
                Trie::Empty => {}
                Trie::Entry(index, element) => entries.extend([(index, element)]),
                Trie::Fork(at) => stack.extend(self.forks[at as usize]),
            }
        }
        entries
    }
}

impl Values {
    fn array(&self, value: Value) -> Array {
        let Datum::Array(array) = self.datum(value) else { unreachable!("terms are well sorted") };
        *array
    }

    pub fn constant_array(&mut self, default: Value) -> Result<Value, Error> {
        self.intern(Datum::Array(Array { default, root: Trie::Empty, entries: 0 }))
    }

    pub fn select(&self, array: Value, index: Value) -> Value {
        let array = self.array(array);
        self.tries.get(array.root, index, 0).unwrap_or(array.default)
    }

    pub fn store(&mut self, array: Value, index: Value, element: Value) -> Result<Value, Error> {
        let Array { default, root, entries } = self.array(array);
        let (had, has) = (self.select(array, index) != default, element != default);
        let entry = if has { Trie::Entry(index, element) } else { Trie::Empty };
        let root = self.tries.set(root, index, entry, 0);
        let entries = entries + u32::from(has) - u32::from(had);
        self.intern(Datum::Array(Array { default, root, entries }))
    }

    /// The canonical form of a value of any sort.
    #[inline]
    pub fn canonical(&mut self, terms: &Terms, value: Value, sort: Sort) -> Result<Value, Error> {
        let Some((index, _)) = terms.array_parts(sort) else { return Ok(value) };
        match terms.cardinality(index) {
            // Otherwise more than half of the indices hold the default.
            Some(size) if size / 2 <= self.array(value).entries => {
                self.with_commonest_default(terms, value, index, size)
            }
            _ => Ok(value),
        }
    }

    fn with_commonest_default(
        &mut self,
        terms: &Terms,
        array: Value,
        index_sort: Sort,
        size: u32,
    ) -> Result<Value, Error> {
        let indices = (0..size).map(|rank| self.nth(terms, index_sort, rank));
        let indices: Vec<Value> = indices.collect::<Result<_, _>>()?;
        let mut counts = BTreeMap::new();
        for &index in &indices {
            *counts.entry(self.select(array, index)).or_insert(0) += 1;
        }
        let commonest = counts.iter().rev().max_by_key(|(_, count)| **count);
        let default = *commonest.expect("no sort is empty").0;
        if default == self.array(array).default {
            return Ok(array);
        }
        let start = self.constant_array(default)?;
        indices.iter().try_fold(start, |new, &at| self.store(new, at, self.select(array, at)))
    }

    /// The array whose elements, by rank, are the digits of `rank`.
    pub fn nth_array(
        &mut self,
        terms: &Terms,
        index: Sort,
        element: Sort,
        mut rank: u32,
    ) -> Result<Value, Error> {
        let first = self.nth(terms, element, 0)?;
        let mut array = self.constant_array(first)?;
        let mut position = 0;
        while rank > 0 {
            let base = terms.cardinality(element).expect("only finite sorts are enumerated");
            let at = self.nth(terms, index, position)?;
            let digit = self.nth(terms, element, rank % base)?;
            array = self.store(array, at, digit)?;
            (rank, position) = (rank / base, position + 1);
        }
        Ok(array)
    }
}
