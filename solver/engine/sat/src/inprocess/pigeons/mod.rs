//! Counting: refutes clauses that ask for more pigeons than there are holes, which is exponential
//! for resolution (Haken, 1985). A clique in a colouring or routing problem is such a set, and so is
//! a board without a perfect matching. If it finds none it changes nothing.
//!
//! A *pigeon* is a clause, and a *hole* a set of literals that exclude each other through binary
//! clauses. The pigeons share no variable, and each has at most one literal in a hole.

mod exclusion;
mod flock;
mod reduction;

use super::budget::Budget;
use super::extension::Extension;
use crate::formula::Formula;
use exclusion::Exclusions;
use flock::Flock;
use probant_base::{Proof, Stop};

/// Refutes a formula without assigned literals if it finds too many pigeons in it. Returns how
/// many, or 0.
pub fn refute_pigeons(
    formula: &mut Formula,
    proof: &mut Proof,
    extension: &mut Extension,
    random: &mut fastrand::Rng,
    budget: Budget<'_>,
    stop: &Stop,
) -> usize {
    let mut exclusions = Exclusions::new(formula);
    let Some(flock) = Flock::find(formula, &mut exclusions, random, budget) else { return 0 };
    formula.refutation = reduction::refute(formula, proof, extension, exclusions, &flock, stop);
    flock.pigeons.len()
}
