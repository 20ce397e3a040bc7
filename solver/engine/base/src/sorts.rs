//! The structure of sorts.

use crate::Build;
use dashu_ratio::RBig;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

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

/// Whether a declared sort is part of `sort`, so that a refutation cannot name its values.
pub fn has_declared_part(terms: &Terms, sort: Sort) -> bool {
    let is_declared = |&part: &Sort| matches!(terms.kind(part), SortKind::Declared { .. });
    is_declared(&sort) || sorts_within(terms, sort).iter().any(is_declared)
}

/// What a function without a table returns.
pub fn first_value(terms: &mut Terms, outer: Sort) -> Term {
    let (mut pending, mut values) = (vec![outer], FxHashMap::default());
    while let Some(sort) = pending.pop() {
        if values.contains_key(&sort) {
            continue;
        }
        let first = terms.first_constructor(sort).unwrap_or_default();
        let element = terms.array_parts(sort).map(|(_, element)| element);
        let parts = terms.fields(sort, first).unwrap_or(element.as_slice());
        let args: Option<Vec<Term>> = parts.iter().map(|part| values.get(part).copied()).collect();
        let Some(args) = args else {
            pending.push(sort);
            pending.extend(parts);
            continue;
        };
        let value = match *terms.kind(sort) {
            SortKind::Bool => Term::FALSE,
            SortKind::Int | SortKind::Real => {
                terms.number(sort, RBig::ZERO).expect("0 is a number")
            }
            SortKind::BitVec(width) => terms.bit_vector(width, 0u8.into()).expect("0 fits"),
            SortKind::Declared { .. } => terms.app(Op::Element(sort, 0), &[]),
            SortKind::Datatype { .. } => terms.app(Op::Construct(sort, first), &args),
            SortKind::Array { .. } => terms.app(Op::ConstArray(sort), &args),
        };
        values.insert(sort, value);
    }
    values[&outer]
}
