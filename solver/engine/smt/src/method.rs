//! Hands a query to a classic method, if the user has asked for one or its shape calls for one.

use crate::Query;
use probant_base::{Method, Options, Proof, Reason, Stats, Stop};
use probant_format::{Rule, Term, Verdict};
use probant_methods::{
    Answer, Features, Limit, Problem, Run, favours_sparse_method, replaces_engine,
};
use rustc_hash::FxHashSet;

pub(crate) struct Classic {
    options: Options,
    pub stats: Stats,
}

impl Classic {
    pub fn new(options: &Options) -> Classic {
        Classic { options: options.clone(), stats: Stats::default() }
    }

    /// The outcome, or `None` if the usual search is to run. After an outcome the proof holds
    /// assumed assertions that nothing tracks, so the next query needs a new solver.
    pub fn check(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        stop: &Stop,
        is_quantified: bool,
    ) -> Option<Result<Verdict, Reason>> {
        let method = self.options.method;
        let asserted = query.assertions.iter().filter_map(|assertion| assertion.term);
        let roots = asserted.chain(query.assumptions.iter().copied());
        if is_quantified {
            let refusal = || Reason::Incomplete("this method does not take quantifiers".into());
            return (method != Method::Auto).then(|| Err(refusal()));
        }
        if method == Method::Auto {
            // Later queries are better served by a solver that keeps what it has learnt.
            let is_sparse = proof.is_first_query() && favours_sparse_method(&proof.terms, roots);
            return is_sparse.then(|| self.solve(Method::Eager, proof, query, stop));
        }
        match Features::of_formulas(&proof.terms, roots).admit(method) {
            Ok(()) => replaces_engine(method).then(|| self.solve(method, proof, query, stop)),
            Err(refusal) => Some(Err(refusal.into())),
        }
    }

    fn solve(
        &mut self,
        method: Method,
        proof: &mut Proof,
        query: &Query<'_>,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let mut facts = Vec::new();
        // What may appear in a core, with its position.
        let mut tracked: Vec<(u32, Term)> = Vec::new();
        for (position, assertion) in (0..).zip(query.assertions) {
            let Some(term) = assertion.term else { continue };
            if query.track_named && assertion.name.is_some() {
                tracked.push((position, term));
            } else {
                facts.push((term, proof.later(Rule::Assume { position })));
            }
        }
        tracked.extend((query.assertions.len() as u32..).zip(query.assumptions.iter().copied()));
        let problem =
            Problem { facts, assumptions: tracked.iter().map(|&(_, term)| term).collect() };
        let options = &Options { method, ..self.options.clone() };
        match (Run { proof, options, stop, stats: &mut self.stats }).solve(&problem) {
            Ok(Answer::Sat(model)) => Ok(Verdict::Sat(model)),
            Ok(Answer::Unsat { failed, id }) => {
                let mut failed: FxHashSet<Term> = failed.into_iter().collect();
                tracked.retain(|(_, term)| failed.remove(term));
                let core = tracked.into_iter().map(|(position, _)| position).collect();
                Ok(Verdict::Unsat { clause: id, core })
            }
            Err(Limit::Stopped) => Err(stop.reason()),
            Err(limit) => Err(limit.to_string().into()),
        }
    }
}
