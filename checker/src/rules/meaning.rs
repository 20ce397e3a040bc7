//! Clauses that hold by the meaning of one operator. The checker builds them itself.

use crate::Fault;
use crate::evaluate::fold;
use probant_format::definition::{self, Clause};
use probant_format::{Op, Term, Terms, binder};

pub(crate) fn define(terms: &mut Terms, term: Term, index: u64) -> Result<Clause, Fault> {
    definition::clause(terms, term, index).ok_or(Fault::NoDefinition(index))
}

/// The equation between `term` and its value.
pub(crate) fn evaluate(terms: &mut Terms, term: Term) -> Result<Term, Fault> {
    let value = fold(terms, term).ok_or(Fault::NotGround)?;
    Ok(terms.make(Op::Eq, &[term, value])?)
}

pub(crate) fn instance(
    terms: &mut Terms,
    quantifier: Term,
    values: &[Term],
) -> Result<[Term; 2], Fault> {
    Ok([!quantifier, binder::instance(terms, quantifier, values).ok_or(Fault::NoInstance)?])
}
