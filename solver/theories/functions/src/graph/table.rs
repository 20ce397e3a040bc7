//! The table of signatures: open addressing, with entries removed in reverse order of insertion.
//!
//! An entry whose key names a node that has stopped being a root is left in place. No lookup asks
//! for it until the merge is undone, and then it is right again.

use super::Node;

/// A function and the roots of its two arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signature(pub u32, pub Node, pub Node);

#[derive(Clone, Copy)]
struct Entry {
    key: Signature,
    value: u32,
}

const VACANT: Entry = Entry { key: Signature(0, Node::NONE, Node::NONE), value: u32::MAX };

pub struct Table {
    /// A power of two of them, at most a third in use.
    entries: Vec<Entry>,
    /// The positions in use, oldest first.
    filled: Vec<u32>,
}

impl Table {
    pub fn new() -> Table {
        Table { entries: vec![VACANT; 64], filled: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.filled.len()
    }

    pub fn get(&self, key: Signature) -> Option<u32> {
        let value = self.entries[self.position(key)].value;
        (value != VACANT.value).then_some(value)
    }

    /// The value under `key`, which becomes `value` if there is none.
    #[inline]
    pub fn get_or_insert(&mut self, key: Signature, value: u32) -> u32 {
        let position = self.position(key);
        let entry = &mut self.entries[position];
        if entry.value != VACANT.value {
            return entry.value;
        }
        *entry = Entry { key, value };
        self.filled.push(position as u32);
        if self.filled.len() * 3 > self.entries.len() {
            self.grow();
        }
        value
    }

    /// Keeps the `len` oldest entries.
    pub fn truncate(&mut self, len: usize) {
        for position in self.filled.drain(len..) {
            self.entries[position as usize].value = VACANT.value;
        }
    }

    #[inline]
    fn position(&self, key: Signature) -> usize {
        let Signature(function, left, right) = key;
        let packed = (u64::from(left.0) << 32 | u64::from(right.0)) ^ u64::from(function) << 16;
        let product = u128::from(packed) * 0x9e37_79b9_7f4a_7c15;
        let mask = self.entries.len() - 1;
        let mut position = ((product >> 64) as usize ^ (product >> 32) as usize) & mask;
        loop {
            let entry = &self.entries[position];
            if entry.value == VACANT.value || entry.key == key {
                return position;
            }
            position = (position + 1) & mask;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![VACANT; self.entries.len() * 2];
        let old = std::mem::replace(&mut self.entries, larger);
        for age in 0..self.filled.len() {
            let entry = old[self.filled[age] as usize];
            let position = self.position(entry.key);
            self.entries[position] = entry;
            self.filled[age] = position as u32;
        }
    }
}
