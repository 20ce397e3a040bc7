//! Sorts with parameters, and what stands for them.
//!
//! Invariant: nothing here depends on how the table numbers terms and sorts, nor on hints, since
//! the solver and the checker must declare the same symbols in the same order.

use super::fault::{Fault, Read};
use crate::{Op, Sort, SortKind, Term, Terms};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

/// A sort for each of some parameters.
#[derive(Clone, Default)]
pub(super) struct Bindings(pub SmallVec<[(Sort, Sort); 4]>);

pub(super) fn is_parameter(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Declared { ordinal: Sort::FIRST_PARAMETER.., .. })
}

impl Bindings {
    /// What `sort` stands for if it is a bound parameter.
    pub fn get(&self, sort: Sort) -> Option<Sort> {
        self.0.iter().find(|binding| binding.0 == sort).map(|binding| binding.1)
    }

    /// Binds further parameters so that `pattern` becomes `sort`, if that can be done.
    pub fn unify(&mut self, terms: &Terms, pattern: Sort, sort: Sort) -> bool {
        use SortKind::{Array, Datatype, Declared};
        if is_parameter(terms, pattern) && self.get(pattern).is_none() {
            self.0.push((pattern, sort));
        }
        match (terms.kind(pattern), terms.kind(sort)) {
            _ if is_parameter(terms, pattern) => self.get(pattern) == Some(sort),
            (&Array { index, element }, &Array { index: at, element: held }) => {
                self.unify(terms, index, at) && self.unify(terms, element, held)
            }
            (Declared { ordinal, args }, Declared { ordinal: other, args: actual })
            | (Datatype { ordinal, args }, Datatype { ordinal: other, args: actual }) => {
                ordinal == other && args.iter().zip(actual).all(|(&a, &b)| self.unify(terms, a, b))
            }
            _ => pattern == sort,
        }
    }

    /// `sort` with its parameters replaced, which must all be bound.
    pub fn instance(&self, terms: &mut Terms, sort: Sort) -> Read<Sort> {
        if is_parameter(terms, sort) {
            let unclear = || Fault::malformed("its sort is ambiguous; state it with 'as'");
            return self.get(sort).ok_or_else(unclear);
        }
        let mut kind = terms.kind(sort).clone();
        for part in kind.parts_mut() {
            *part = self.instance(terms, *part)?;
        }
        Ok(terms.make_sort(kind)?)
    }
}

/// The arguments of `term` that are no hints.
pub(super) fn operands(terms: &Terms, term: Term) -> impl Iterator<Item = Term> {
    terms.args(term).iter().copied().filter(|&arg| !matches!(terms.op(arg), Op::Hint(_)))
}

/// The positive terms in `roots`, each after its operands.
pub(super) fn subterms(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut pending = Vec::from_iter(roots.into_iter().map(|root| (root.positive(), false)));
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    while let Some((term, is_ready)) = pending.pop() {
        if is_ready {
            order.push(term);
        } else if seen.insert(term) {
            pending.push((term, true));
            pending.extend(operands(terms, term).map(|arg| (arg.positive(), false)));
        }
    }
    order
}

/// The sorts of the terms in `roots`, and the parts of those sorts.
pub(super) fn sorts_in(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Sort> {
    with_parts(terms, subterms(terms, roots).into_iter().map(|term| terms.sort(term)))
}

pub(super) fn with_parts(terms: &Terms, sorts: impl IntoIterator<Item = Sort>) -> Vec<Sort> {
    let (mut sorts, mut next) = (IndexSet::<_, FxBuildHasher>::from_iter(sorts), 0);
    while let Some(&sort) = sorts.get_index(next) {
        sorts.extend(terms.kind(sort).clone().parts_mut().into_iter().map(|part| *part));
        next += 1;
    }
    sorts.into_iter().collect()
}
