//! Bit-vectors: word-level rewriting, and bit-blasting through the reference circuits.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod blast;

pub use blast::Blaster;
use probant_base::{Proof, Rewrite};
use probant_format::{ClauseId, Term};

/// One step at the root of a positive term whose arguments are simplified.
pub fn rewrite(_proof: &mut Proof, _term: Term) -> Option<Rewrite> {
    None
}

/// Isolates an `eligible` declared constant in `equation`, which `id` proves.
pub fn solve(
    _proof: &mut Proof,
    _equation: Term,
    _id: ClauseId,
    _eligible: &dyn Fn(Term) -> bool,
) -> Option<(Term, Rewrite)> {
    None
}
