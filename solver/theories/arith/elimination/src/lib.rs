//! Decides a conjunction of linear inequalities by eliminating its unknowns one by one: the reals
//! as Fourier and Motzkin do, the integers by the Omega test.
//!
//! The procedure is complete but may take exponential time and room, so it runs on a budget. Its
//! refutations use Farkas lemmas and unit propagation only.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod facts;
mod lattice;
mod omega;
mod projection;
mod row;
mod solution;

use facts::Facts;
use probant_base::{Lemma, Proof, Stop};
use probant_format::Term;
use probant_number::{Linearizer, Rational};
use row::{Failure, Work};
use solution::Solution;

pub enum Outcome {
    /// A value for each unknown, in ascending order of the unknowns.
    Model(Vec<(Term, Rational)>),
    /// A clause of negations of the given literals.
    Conflict(Lemma),
    /// The budget ran out, or the stop signal came.
    GaveUp,
}

/// Decides whether `literals`, each an `Le` atom or its negation, can all hold. The `budget`
/// is lowered for each coefficient read or written, and so bounds both time and memory.
pub fn decide(proof: &mut Proof, literals: &[Term], budget: &mut u64, stop: &Stop) -> Outcome {
    let mut work = Work::new(&proof.terms, budget, stop);
    let mut unknowns = Vec::new();
    match solve(&mut work, literals, &mut unknowns) {
        Ok(solution) => {
            unknowns.sort_unstable();
            unknowns.dedup();
            Outcome::Model(unknowns.into_iter().map(|term| (term, solution.value(term))).collect())
        }
        Err(Failure::Refuted(contradiction)) => {
            let facts: Facts = work.facts;
            Outcome::Conflict(facts.prove(proof, contradiction, literals.len()))
        }
        Err(Failure::GaveUp) => Outcome::GaveUp,
    }
}

fn solve(
    work: &mut Work<'_>,
    literals: &[Term],
    unknowns: &mut Vec<Term>,
) -> Result<Solution, Failure> {
    let mut linearizer = Linearizer::default();
    let given: Vec<_> =
        literals.iter().map(|&literal| work.given(&mut linearizer, literal)).collect();
    let mut rows = Vec::new();
    for row in &given {
        unknowns.extend(row.form.monomials.iter().map(|(unknown, _)| *unknown));
        rows.extend(work.combine(&[(row, Rational::ONE)])?);
    }
    omega::solve(work, rows)
}
