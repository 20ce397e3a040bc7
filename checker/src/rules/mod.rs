//! The rules of the calculus, one file per family. `docs/calculus.md` argues their soundness.
//!
//! A rule gets terms of the checker's own table, and either returns its conclusion or accepts the
//! one that the step states.

mod blast;
mod congruence;
mod farkas;
mod fraction;
mod linear;
mod meaning;
mod polynomial;
mod resolution;
mod ring;
pub mod symmetry;

pub use ring::Difference;

pub(crate) use blast::blast;
pub(crate) use congruence::Classes;
pub(crate) use farkas::Sums;
pub(crate) use meaning::{define, evaluate, instance};
pub(crate) use polynomial::polynomial;
pub(crate) use resolution::{Occurrences, Propagation};
pub(crate) use ring::ring;

use crate::Fault;
use crate::clauses::Clauses;
use probant_format::{ClauseId, Term};

/// The negations of the literals of `clause`, then the literals of the unit clauses `units`.
pub(crate) fn hypotheses(
    clauses: &Clauses,
    clause: &[Term],
    units: &[ClauseId],
) -> Result<Vec<Term>, Fault> {
    let mut hypotheses = Vec::with_capacity(clause.len() + units.len());
    hypotheses.extend(clause.iter().map(|&literal| !literal));
    for &unit in units {
        hypotheses.push(clauses.unit(unit)?);
    }
    Ok(hypotheses)
}
