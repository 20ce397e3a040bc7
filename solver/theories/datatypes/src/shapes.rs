//! What is known of a sort's structure, worked out once for each.

use probant_base::sorts_within;
use probant_format::{Sort, Terms};
use rustc_hash::FxHashMap;

/// A record is spelt out at once if that takes at most this many selectors, nested ones included.
const SMALL_RECORD: usize = 48;

#[derive(Default)]
pub struct Shapes {
    recursive: FxHashMap<Sort, bool>,
    small: FxHashMap<Sort, bool>,
}

impl Shapes {
    /// Whether a value of the sort can hold another.
    pub fn is_recursive(&mut self, terms: &Terms, sort: Sort) -> bool {
        *self.recursive.entry(sort).or_insert_with(|| sorts_within(terms, sort).contains(&sort))
    }

    pub fn is_small_record(&mut self, terms: &Terms, record: Sort) -> bool {
        *self.small.entry(record).or_insert_with(|| {
            let (mut pending, mut selectors) = (vec![record], 0);
            while let Some(sort) = pending.pop().filter(|_| selectors <= SMALL_RECORD) {
                if let Some([fields]) = terms.constructors(sort) {
                    selectors += fields.len();
                    pending.extend(fields);
                }
            }
            selectors <= SMALL_RECORD
        })
    }
}
