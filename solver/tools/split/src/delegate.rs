//! What a run of the solver leaves its first query to.

use crate::parts::Join;
use crate::problem::{self, Problem};
use crate::team;
use probant_base::{Options, Proof, Reason, Stop};
use probant_cnf::Found;
use probant_format::Verdict;
use probant_smt::{Query, Solver};
use std::sync::Arc;

pub enum Delegate {
    /// So many threads, of which the caller's is one.
    Jobs(usize),
    Join(Box<Join>),
}

impl Delegate {
    /// As [`Solver::check`], for a solver and a proof log that are both new.
    pub fn check(
        self,
        solver: &mut Solver,
        proof: &mut Proof,
        query: &Query<'_>,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        match self {
            Delegate::Join(join) => join.verdict(proof, stop),
            Delegate::Jobs(_) if problem::has_quantifier(&proof.terms) => {
                solver.check(proof, query, stop)
            }
            Delegate::Jobs(jobs) => {
                let problem = Problem::of_query(&proof.terms, query);
                team::lead(jobs, team::SCRIPT, problem, proof, |partner, proof| {
                    solver.engine().set_partner(partner);
                    solver.check(proof, query, stop)
                })
            }
        }
    }

    pub fn for_dimacs(self, options: Options) -> probant_cnf::Delegate {
        Box::new(move |cnf, search, proof, stop| {
            let verdict = match self {
                Delegate::Join(join) => join.verdict(proof, stop),
                Delegate::Jobs(jobs) => {
                    let problem = Problem::of_clauses(Arc::clone(cnf), options);
                    team::lead(jobs, team::DIMACS, problem, proof, |partner, proof| {
                        problem::search_clauses(search, partner, proof, stop)
                    })
                }
            };
            match verdict {
                Ok(Verdict::Assignment(values)) => Found::Model(values),
                Ok(Verdict::Unsat { clause, .. }) => Found::Refutation(clause),
                _ => Found::Nothing,
            }
        })
    }
}
