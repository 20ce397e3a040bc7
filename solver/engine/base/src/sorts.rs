//! The structure of sorts.

use probant_format::{Sort, Terms};
use rustc_hash::FxHashSet;

/// The sorts of all that a value of `outer` can hold, at any depth: fields, indices and elements.
pub fn sorts_within(terms: &Terms, outer: Sort) -> FxHashSet<Sort> {
    let (mut pending, mut within) = (vec![outer], FxHashSet::default());
    while let Some(sort) = pending.pop() {
        let fields = terms.constructors(sort).into_iter().flatten().flatten().copied();
        let parts = fields.chain(terms.array_parts(sort).into_iter().flat_map(<[Sort; 2]>::from));
        pending.extend(parts.filter(|&part| within.insert(part)));
    }
    within
}
