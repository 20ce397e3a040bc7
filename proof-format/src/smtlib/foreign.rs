//! The sorts of theories that Probant does not have, read as declared sorts.
//!
//! Whatever such a sort really holds, a declared one may hold the same, so `unsat` stays right. A
//! model proves nothing about a formula that has a term of such a sort.

use super::generic::operands;
use crate::{Sort, SortKind, Term, Terms};

/// The sorts that are read so, and those that are not read at all.
pub(super) const OPAQUE: &str = "String RegLan RegEx Unicode Char Seq RoundingMode";
pub(super) const UNREAD: &str = "Set Bag List Tuple UnitTuple Relation Table Nullable -> \
    FloatingPoint Float16 Float32 Float64 Float128 FiniteField";

#[derive(Default)]
pub(super) struct Foreign {
    /// The ordinal and the arity of each that has been used.
    pub sorts: Vec<(u32, usize)>,
    /// By term index: whether the term has a part of such a sort.
    within: Vec<bool>,
}

impl Foreign {
    pub fn is_in_sort(&self, terms: &Terms, sort: Sort) -> bool {
        match terms.kind(sort) {
            _ if self.sorts.is_empty() => false,
            SortKind::Declared { ordinal, .. } if self.sorts.iter().any(|it| it.0 == *ordinal) => {
                true
            }
            SortKind::Declared { args, .. } | SortKind::Datatype { args, .. } => {
                args.iter().any(|&arg| self.is_in_sort(terms, arg))
            }
            &SortKind::Array { index, element } => {
                self.is_in_sort(terms, index) || self.is_in_sort(terms, element)
            }
            _ => false,
        }
    }

    #[inline]
    pub fn is_in_term(&mut self, terms: &Terms, root: Term) -> bool {
        if self.sorts.is_empty() {
            return false;
        }
        for term in (self.within.len()..=root.index()).map(Term::at) {
            let inherits = operands(terms, term).any(|arg| self.within[arg.index()]);
            self.within.push(inherits || self.is_in_sort(terms, terms.sort(term)));
        }
        self.within[root.index()]
    }

    /// The terms have been numbered anew.
    pub fn forget_terms(&mut self) {
        self.within.clear();
    }
}
