//! The classic decision procedures of the Probant solver: DPLL, local search, and the eager
//! reduction to SAT. They share neither the simplifier nor the clausifier with the default method,
//! so each is a second route to the same checked answer.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod clauses;
mod dpll;
mod eager;
mod fit;
mod local;
mod skeleton;

pub use clauses::Clauses;
pub use eager::favours_sparse_method;
pub use fit::{Features, replaces_engine};
pub use local::opening_walk;

use probant_base::{Lit, Method, Options, Proof, Stats, Stop};
use probant_format::{ClauseId, Function, Model, Op, Table, Term, Terms};
use rustc_hash::FxHashSet;
use skeleton::Skeleton;

/// One query of a script.
pub struct Problem {
    /// Formulas with the lasting proofs of their unit clauses.
    pub facts: Vec<(Term, ClauseId)>,
    pub assumptions: Vec<Term>,
}

pub enum Answer {
    Sat(Model),
    /// `id` proves the clause of the negations of the `failed` assumptions.
    Unsat {
        failed: Vec<Term>,
        id: ClauseId,
    },
}

/// The answer for a list of clauses.
pub enum Decided {
    /// Read the values with [`Clauses::value`].
    Sat(Vec<bool>),
    Unsat {
        failed: Vec<Lit>,
        id: ClauseId,
    },
}

/// Why a method has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Limit {
    #[error("stopped")]
    Stopped,
    #[error("the method gives up at {0} {1}")]
    Reached(u64, &'static str),
    #[error("local search found no model in {tries} tries of {flips} flips")]
    NoModel { flips: u64, tries: u64 },
    #[error("unit propagation ends in a conflict, and local search writes no refutations")]
    NoProofs,
    #[error("some integers have no proved bounds, and no model has them within {0} bits")]
    Unbounded(u32),
}

/// The work that a method does between two polls, roughly.
const TICKS_PER_POLL: u64 = 1 << 12;

impl Limit {
    fn poll(stop: &Stop) -> Result<(), Limit> {
        if stop.is_due_after(TICKS_PER_POLL) { Err(Limit::Stopped) } else { Ok(()) }
    }
}

impl Problem {
    pub fn roots(&self) -> Vec<Term> {
        self.facts.iter().map(|&(term, _)| term).chain(self.assumptions.iter().copied()).collect()
    }
}

/// What one run of a method works with.
pub struct Run<'a> {
    pub proof: &'a mut Proof,
    /// The method must be one that [`replaces_engine`] and fits the input.
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub stats: &'a mut Stats,
}

impl Run<'_> {
    pub fn solve_clauses(
        &mut self,
        clauses: &Clauses,
        assumptions: &[Lit],
    ) -> Result<Decided, Limit> {
        let Run { proof, options, stop, stats } = self;
        match options.method {
            Method::Dpll => dpll::solve(proof, clauses, assumptions, stop, stats),
            Method::Gsat | Method::Walksat => {
                local::search_clauses(clauses, assumptions, options, stop, stats).map(Decided::Sat)
            }
            _ => eager::learn(self, clauses, assumptions),
        }
    }

    pub fn solve(&mut self, problem: &Problem) -> Result<Answer, Limit> {
        if self.options.method == Method::Gsat {
            let Run { proof, options, stop, stats } = self;
            let chosen =
                local::search_formula(&proof.terms, &problem.roots(), options, stop, stats)?;
            return Ok(Answer::Sat(propositional_model(&proof.terms, chosen)));
        }
        let skeleton = Skeleton::new(self.proof, problem, self.stop)?;
        if self.options.method == Method::Eager {
            return eager::solve(self, problem, skeleton);
        }
        let Skeleton { clauses, assumptions, applications, .. } = skeleton;
        Ok(match self.solve_clauses(&clauses, &assumptions)? {
            Decided::Sat(values) => {
                let chosen = applications.into_iter().filter(|&term| clauses.value(&values, term));
                Answer::Sat(propositional_model(&self.proof.terms, chosen))
            }
            Decided::Unsat { failed, id } => refutation(&clauses, &failed, id),
        })
    }
}

fn refutation(clauses: &Clauses, failed: &[Lit], id: ClauseId) -> Answer {
    Answer::Unsat { failed: failed.iter().map(|&lit| clauses.term(lit)).collect(), id }
}

/// The model in which exactly the `chosen` Boolean constants are true.
fn propositional_model(terms: &Terms, chosen: impl IntoIterator<Item = Term>) -> Model {
    let table = |constant: Term| {
        let Op::Apply(symbol) = terms.op(constant) else { return None };
        Some(Table { function: Function::Symbol(symbol), rows: Vec::new(), default: Term::TRUE })
    };
    Model { tables: chosen.into_iter().filter_map(table).collect() }
}

/// `roots` with all conjunctions split, each conjunct once.
fn conjuncts(terms: &Terms, roots: &[Term]) -> Vec<Term> {
    let mut pending: Vec<Term> = roots.iter().rev().copied().collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match terms.op(term) {
            _ if !seen.insert(term) => {}
            Op::And if !term.is_negated() => pending.extend(terms.args(term).iter().rev()),
            _ => found.push(term),
        }
    }
    found
}
