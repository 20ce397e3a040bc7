//! An array as a default, and the entries that differ from it in a hash-consed binary trie.
//!
//! A trie's shape depends on its entries alone, so a read or a write takes logarithmic time and
//! equal tries are one node.

use super::handle::Value;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Array {
    pub default: Value,
    pub root: Trie,
    pub entries: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trie {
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

    pub fn get(&self, trie: Trie, index: Value, depth: u32) -> Option<Value> {
        match trie {
            Trie::Empty => None,
            Trie::Entry(key, element) => (key == index).then_some(element),
            Trie::Fork(at) => {
                self.get(self.forks[at as usize][side(index, depth)], index, depth + 1)
            }
        }
    }

    /// Puts `entry`, which may be empty, at `index`. It recurses at most 32 deep.
    pub fn set(&mut self, trie: Trie, index: Value, entry: Trie, depth: u32) -> Trie {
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
