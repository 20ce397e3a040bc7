//! Array values.
//!
//! An array is *canonical* if its default is its most frequent element, the least handle among
//! equals. Then equal arrays are one value, also over finite index sorts. Indices, elements and the
//! fields of datatypes are always canonical.

use super::error::Error;
use super::handle::Value;
use super::trie::{Array, Trie};
use super::value::{Datum, Values};
use probant_format::{Op, Sort, Terms};
use std::collections::BTreeMap;

impl Values {
    /// A `Lambda` has no table of entries.
    pub fn array(&self, value: Value) -> Result<Array, Error> {
        let Datum::Array(array) = self.datum(value) else {
            return Err(Error::Meaningless(Op::Lambda(1)));
        };
        Ok(*array)
    }

    pub fn constant_array(&mut self, default: Value) -> Result<Value, Error> {
        self.intern(Datum::Array(Array { default, root: Trie::Empty, entries: 0 }))
    }

    pub fn select(&self, array: Array, index: Value) -> Value {
        self.tries.get(array.root, index, 0).unwrap_or(array.default)
    }

    pub fn store(&mut self, array: Value, index: Value, element: Value) -> Result<Value, Error> {
        let array @ Array { default, root, entries } = self.array(array)?;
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
        let entries = self.array(value)?.entries;
        match terms.cardinality(index) {
            // Otherwise more than half of the indices hold the default.
            Some(size) if size / 2 <= entries => {
                self.with_commonest_default(terms, value, index, size)
            }
            _ => Ok(value),
        }
    }

    fn with_commonest_default(
        &mut self,
        terms: &Terms,
        value: Value,
        index_sort: Sort,
        size: u32,
    ) -> Result<Value, Error> {
        let indices = (0..size).map(|rank| self.nth(terms, index_sort, rank));
        let indices: Vec<Value> = indices.collect::<Result<_, _>>()?;
        let (array, mut counts) = (self.array(value)?, BTreeMap::new());
        for &index in &indices {
            *counts.entry(self.select(array, index)).or_insert(0) += 1;
        }
        let commonest = counts.iter().rev().max_by_key(|(_, count)| **count);
        let default = *commonest.expect("no sort is empty").0;
        if default == array.default {
            return Ok(value);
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
