//! Minimal unsatisfiable cores, by deletion with core refinement (Marques-Silva and Lynce, "On
//! improving MUS extraction algorithms", SAT 2011).
//!
//! The trials run on a side solver that keeps no proof. The query that they leave is then solved
//! for the certificate, so the checker vouches that the core is unsatisfiable, but not that it is
//! minimal.

use probant_base::{Options, Proof, Stop};
use probant_format::smtlib::Assertion;
use probant_format::{Term, Terms, Verdict};
use probant_smt::{Query, Solver};

/// A query in which everything outside the core is blanked, so that positions stay as they were.
pub struct Reduced {
    assertions: Vec<Assertion>,
    assumptions: Vec<Term>,
}

impl Reduced {
    pub fn query<'a>(&'a self, options: &'a Options) -> Query<'a> {
        Query {
            assertions: &self.assertions,
            assumptions: &self.assumptions,
            track_named: true,
            options,
        }
    }
}

/// A formula that a core may leave out, with its position in the query.
type Candidate = (usize, Term);

struct Trials<'a> {
    proof: Proof,
    solver: Solver,
    /// The assertions that have no name.
    background: &'a [Assertion],
    options: &'a Options,
    stop: &'a Stop,
}

impl Trials<'_> {
    /// Those of the candidates that a refutation uses, in their order, if one is found.
    fn refute(&mut self, candidates: &[Candidate]) -> Option<Vec<Candidate>> {
        let assumptions: Vec<Term> = candidates.iter().map(|&(_, term)| term).collect();
        let assertions = self.background;
        let query = Query {
            assertions,
            assumptions: &assumptions,
            track_named: false,
            options: self.options,
        };
        if self.solver.is_stale(&self.proof.terms, &query) {
            self.solver = Solver::new(self.options);
        }
        let Ok(Verdict::Unsat { core, .. }) = self.solver.check(&mut self.proof, &query, self.stop)
        else {
            return None;
        };
        let mut used = vec![false; assertions.len() + candidates.len()];
        core.into_iter().for_each(|position| used[position as usize] = true);
        let marked = candidates.iter().zip(&used[assertions.len()..]);
        Some(marked.filter_map(|(&candidate, &used)| used.then_some(candidate)).collect())
    }
}

/// `query` reduced to a minimal core, or `None` if it is not found unsatisfiable.
pub fn core(terms: &Terms, query: &Query<'_>, stop: &Stop) -> Option<Reduced> {
    let options = query.options;
    let mut assertions = query.assertions.to_vec();
    let named = assertions.iter_mut().enumerate().filter(|(_, one)| one.name.is_some());
    let mut candidates: Vec<Candidate> =
        named.filter_map(|(position, one)| Some((position, one.term.take()?))).collect();
    candidates.extend((assertions.len()..).zip(query.assumptions.iter().copied()));

    let mut proof = Proof::for_script(None);
    proof.terms = terms.clone();
    let solver = Solver::new(options);
    let mut trials = Trials { proof, solver, background: &assertions, options, stop };
    let mut core = trials.refute(&candidates)?;
    // The members at positions below `settled` have been found necessary.
    let mut settled = 0;
    while let Some(next) = core.iter().position(|&(position, _)| position >= settled) {
        if stop.is_due() {
            break;
        }
        let mut rest = core.clone();
        settled = rest.remove(next).0 + 1;
        core = trials.refute(&rest).unwrap_or(core);
    }

    let mut assumptions = vec![Term::TRUE; query.assumptions.len()];
    for (position, term) in core {
        match position.checked_sub(assertions.len()) {
            Some(assumption) => assumptions[assumption] = term,
            None => assertions[position].term = Some(term),
        }
    }
    Some(Reduced { assertions, assumptions })
}
