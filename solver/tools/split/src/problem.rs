//! A query in a form from which any number of searches can start.

use crate::keys::Keys;
use probant_base::{Options, Proof, Reason, Sink, Stop};
use probant_cnf::{Found, Search};
use probant_format::dimacs::Cnf;
use probant_format::smtlib::Assertion;
use probant_format::{Op, Term, Terms, Verdict};
use probant_sat::Partner;
use probant_smt::{Query, Solver};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Problem {
    pub formulas: Formulas,
    pub options: Options,
}

#[derive(Clone)]
pub(crate) enum Formulas {
    Clauses(Arc<Cnf>),
    Script {
        assertions: Vec<Assertion>,
        assumptions: Vec<Term>,
        track_named: bool,
        /// How many terms there were before any search.
        terms: usize,
    },
}

impl Problem {
    pub fn of_clauses(cnf: Arc<Cnf>, options: Options) -> Problem {
        Problem { formulas: Formulas::Clauses(cnf), options }
    }

    pub fn of_query(terms: &Terms, query: &Query<'_>) -> Problem {
        let formulas = Formulas::Script {
            assertions: query.assertions.to_vec(),
            assumptions: query.assumptions.to_vec(),
            track_named: query.track_named,
            terms: terms.count(),
        };
        Problem { formulas, options: query.options.clone() }
    }

    pub fn cnf(&self) -> Option<&Arc<Cnf>> {
        if let Formulas::Clauses(cnf) = &self.formulas { Some(cnf) } else { None }
    }

    pub fn keys(&self) -> Keys {
        Keys::new(self.cnf().map(|cnf| cnf.variables()))
    }

    /// The script's assumptions, each with its position in a core.
    pub fn assumptions(&self) -> Vec<(u32, Term)> {
        match &self.formulas {
            Formulas::Clauses(_) => Vec::new(),
            Formulas::Script { assertions, assumptions, .. } => {
                (assertions.len() as u32..).zip(assumptions.iter().copied()).collect()
            }
        }
    }

    /// A log for a new search. `terms` are the query's, and perhaps those of another search, which
    /// are dropped: all searches must break the same symmetries, so they must start alike.
    pub fn log(&self, mut terms: Terms, sink: Option<Box<dyn Sink>>) -> Proof {
        match self.formulas {
            Formulas::Clauses(ref cnf) => Proof::for_dimacs(sink, cnf.clause_count() as u32),
            Formulas::Script { terms: count, .. } => {
                if terms.count() > count {
                    let mut first: Vec<Term> = (0..count).map(Term::at).collect();
                    terms.compact(first.iter_mut().collect(), []);
                }
                let mut proof = Proof::for_script(sink);
                proof.terms = terms;
                proof
            }
        }
    }

    pub fn search(
        &self,
        partner: Box<dyn Partner>,
        proof: &mut Proof,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let options = &self.options;
        match &self.formulas {
            Formulas::Clauses(cnf) => {
                search_clauses(&mut Search::for_one_model(cnf, options), partner, proof, stop)
            }
            Formulas::Script { assertions, assumptions, track_named, .. } => {
                let mut solver = Solver::new(options);
                solver.engine().set_partner(partner);
                let track_named = *track_named;
                solver.check(proof, &Query { assertions, assumptions, track_named, options }, stop)
            }
        }
    }
}

/// The search for quantifiers takes its own decisions, and so has no place for a partner.
pub(crate) fn has_quantifier(terms: &Terms) -> bool {
    (0..terms.count()).any(|index| matches!(terms.op(Term::at(index)), Op::Forall(_)))
}

pub(crate) fn search_clauses(
    search: &mut Search,
    partner: Box<dyn Partner>,
    proof: &mut Proof,
    stop: &Stop,
) -> Result<Verdict, Reason> {
    search.engine().set_partner(partner);
    match search.next(proof, stop) {
        Found::Nothing => Err(stop.reason()),
        found => Ok(found.verdict()),
    }
}
