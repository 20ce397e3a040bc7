//! The numbers that a certificate gives to terms and sorts.
//!
//! Invariant: every term that leaves this module is a well-sorted term of the checker's own table,
//! which also holds the problem's assertions. It is closed: an open term can only be an argument.

use crate::Fault;
use dashu_ratio::RBig;
use probant_format::{Number, Op, Sort, SortKind, Term, Terms};

/// The most bytes in a numerator or denominator. Reducing a fraction takes quadratic time.
const MAX_NUMBER_BYTES: usize = 1 << 19;

#[derive(Clone, Copy)]
struct Named {
    term: Term,
    is_boolean: bool,
    is_closed: bool,
}

pub(crate) struct Names {
    terms: Vec<Named>,
    sorts: Vec<Sort>,
}

impl Default for Names {
    fn default() -> Names {
        let truth = Named { term: Term::TRUE, is_boolean: true, is_closed: true };
        Names { terms: vec![truth], sorts: vec![Sort::BOOL, Sort::INT, Sort::REAL] }
    }
}

pub(crate) fn number_value(number: &Number) -> Result<RBig, Fault> {
    match number {
        Number::Big { numerator, denominator, .. }
            if numerator.len().max(denominator.len()) > MAX_NUMBER_BYTES =>
        {
            Err(Fault::Number)
        }
        _ => number.value().ok_or(Fault::Number),
    }
}

impl Names {
    /// Replaces a number by its term.
    #[inline]
    fn look_up(&self, name: &mut Term) -> Result<Named, Fault> {
        let Some(&named) = self.terms.get(name.index()) else {
            return Err(Fault::UnknownTerm(name.index()));
        };
        if !named.is_boolean && name.is_negated() {
            return Err(Fault::NotBoolean);
        }
        *name = named.term.negated_if(name.is_negated());
        Ok(named)
    }

    /// Replaces a number by its term, which must be closed, and says whether that is Boolean.
    #[inline]
    fn resolve(&self, name: &mut Term) -> Result<bool, Fault> {
        let number = name.index();
        let named = self.look_up(name)?;
        if named.is_closed { Ok(named.is_boolean) } else { Err(Fault::Open(number)) }
    }

    /// Resolves the terms of a clause, which must be Boolean.
    #[inline]
    pub fn resolve_clause(&self, clause: &mut [Term]) -> Result<(), Fault> {
        for literal in clause {
            if !self.resolve(literal)? {
                return Err(Fault::NotBoolean);
            }
        }
        Ok(())
    }

    /// Resolves every term that `for_each` visits.
    #[inline]
    pub fn resolve_all(
        &self,
        for_each: impl FnOnce(&mut dyn FnMut(&mut Term)),
    ) -> Result<(), Fault> {
        let mut fault = None;
        for_each(&mut |name| {
            if let Err(found) = self.resolve(name) {
                fault.get_or_insert(found);
            }
        });
        fault.map_or(Ok(()), Err)
    }

    /// Gives `term` the next number.
    pub fn push(&mut self, term: Term, terms: &Terms) {
        let (is_boolean, is_closed) = (terms.sort(term) == Sort::BOOL, terms.is_closed(term));
        self.terms.push(Named { term, is_boolean, is_closed });
    }

    pub fn sort(&self, name: Sort) -> Result<Sort, Fault> {
        self.sorts.get(name.0 as usize).copied().ok_or(Fault::UnknownSort(name.0))
    }

    pub fn add_term(
        &mut self,
        terms: &mut Terms,
        mut op: Op,
        args: &mut [Term],
    ) -> Result<(), Fault> {
        if let Some(sort) = op.sort_mut() {
            *sort = self.sort(*sort)?;
        }
        if let Op::Hint(_) = op {
            return Err(Fault::Hint);
        }
        args.iter_mut().try_for_each(|arg| self.look_up(arg).map(drop))?;
        self.push(terms.make(op, args)?, terms);
        Ok(())
    }

    pub fn add_sort(&mut self, terms: &mut Terms, mut kind: SortKind) -> Result<(), Fault> {
        for part in kind.parts_mut() {
            *part = self.sort(*part)?;
        }
        self.sorts.push(terms.make_sort(kind)?);
        Ok(())
    }
}
