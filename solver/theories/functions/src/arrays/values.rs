//! Values of sorts, in a form in which equal values are the same term.
//!
//! A declared sort counts as infinite, as it does in a model.

use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_base::Build;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashMap;

/// The number of values of a sort, if that fits.
pub fn cardinality(terms: &Terms, sort: Sort) -> Option<u32> {
    terms.cardinality(sort)
}

/// Whether a declared sort is part of `sort`, so that a refutation cannot name its values.
pub fn has_declared_part(terms: &Terms, sort: Sort) -> bool {
    match *terms.kind(sort) {
        SortKind::Array { index, element } => {
            has_declared_part(terms, index) || has_declared_part(terms, element)
        }
        ref kind => matches!(kind, SortKind::Declared { .. }),
    }
}

/// Counts through the values of a sort, and starts again after the last.
pub fn nth(terms: &mut Terms, sort: Sort, n: u32) -> Term {
    let n = cardinality(terms, sort).map_or(n, |count| n % count);
    match *terms.kind(sort) {
        SortKind::Bool => Term::from(n == 1),
        SortKind::Int | SortKind::Real => terms.number(sort, RBig::from(n)).expect("an integer"),
        SortKind::BitVec(width) => terms.bit_vector(width, UBig::from(n)).expect("it fits"),
        SortKind::Declared { .. } => terms.app(Op::Element(sort, n), &[]),
        SortKind::Datatype { .. } => unreachable!("the reader declares no datatypes"),
        SortKind::Array { index, element } => {
            let base = cardinality(terms, element).unwrap_or(u32::MAX);
            let (mut rest, mut entries) = (n, Vec::new());
            while rest > 0 {
                let position = nth(terms, index, entries.len() as u32);
                entries.push((position, nth(terms, element, rest % base)));
                rest /= base;
            }
            let default = nth(terms, element, 0);
            array(terms, sort, default, entries)
        }
    }
}

/// The array with these entries, each at an index of its own, and `default` elsewhere.
pub fn array(
    terms: &mut Terms,
    sort: Sort,
    mut default: Term,
    mut entries: Vec<(Term, Term)>,
) -> Term {
    let (index_sort, _) = terms.array_parts(sort).expect("an array sort");
    // The default is the most frequent element, which over a small index sort needs counting.
    let small = |&count: &u32| count as usize <= 2 * entries.len();
    if let Some(count) = cardinality(terms, index_sort).filter(small) {
        let given: FxHashMap<Term, Term> = entries.drain(..).collect();
        let mut frequencies: FxHashMap<Term, u32> = FxHashMap::default();
        for n in 0..count {
            let index = nth(terms, index_sort, n);
            let element = given.get(&index).copied().unwrap_or(default);
            *frequencies.entry(element).or_default() += 1;
            entries.push((index, element));
        }
        let elements = entries.iter().map(|&(_, element)| element);
        default = elements.max_by_key(|element| frequencies[element]).unwrap_or(default);
    }
    entries.retain(|&(_, element)| element != default);
    entries.sort_unstable();
    let constant = terms.app(Op::ConstArray(sort), &[default]);
    let store = |array, (index, element)| terms.app(Op::Store, &[array, index, element]);
    entries.into_iter().fold(constant, store)
}
