//! Lets several strategies take turns at a query with quantifiers.
//!
//! Whether matching finds a proof soon or late turns on small choices, and no one setting suits all
//! queries. So a search that outlasts its first turn gets rivals, each with an engine of its own.
//! Turns are counted in work, which keeps the outcome deterministic.

use crate::guided::Strategy;
use crate::modelling::Modelling;
use crate::solver::{Query, Solver};
use probant_base::{Method, Proof, Reason, Stop};
use probant_format::Verdict;

/// The work of the first turn, within which nearly all of a verifier's queries end.
const FIRST_TURN: u64 = 4_000_000;
/// A query of at most so many terms first gets a brief turn at matching, and then one at models.
const SMALL_QUERY: usize = 20_000;
const BRIEF_TURN: u64 = 300_000;
/// What the search for models gets once matching has given up, unless it is a decision procedure.
const LAST_TURN: u64 = 30_000_000;

struct Rival {
    solver: Solver,
    strategy: Strategy,
}

impl Solver {
    /// The verdict to conclude with, or the reason why there is none.
    pub fn check(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let seeks_models = Modelling::is_wanted(query)
            && query.options.method == Method::Auto
            && self.survey.has_quantifier(&proof.terms, query)
            && !self.modelling.is_existential(&proof.terms, query);
        if !seeks_models {
            return self.take_turns(proof, query, false, stop);
        }
        let outcome = self.with_models(proof, query, stop);
        self.modelling.end_query();
        outcome
    }

    /// Models come first where there is little to match, and last everywhere.
    fn with_models(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let (is_decidable, later) = (self.modelling.is_decidable(proof, query), stop.for_search());
        if is_decidable {
            if let Some(verdict) = self.seek_model(proof, query, 4 * FIRST_TURN, &later) {
                return Ok(verdict);
            }
        } else if proof.terms.count() <= SMALL_QUERY {
            let brief =
                self.attempt(proof, query, (&Strategy::new(query.options), BRIEF_TURN), stop);
            if let Some(verdict) =
                brief.ok().or_else(|| self.seek_model(proof, query, BRIEF_TURN, &later))
            {
                return Ok(verdict);
            }
        }
        let last = if is_decidable { u64::MAX } else { LAST_TURN };
        let outcome = self.take_turns(proof, query, true, stop);
        outcome.or_else(|reason| {
            self.seek_model(proof, query, last, &later)
                .ok_or_else(|| later.cause().unwrap_or(reason))
        })
    }

    fn seek_model(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        ticks: u64,
        stop: &Stop,
    ) -> Option<Verdict> {
        if stop.is_due() {
            return None;
        }
        let verdict = self.modelling.take_turn(proof, query, ticks, stop).ok()?;
        // Only a new solver drops the terms and clauses that this has left.
        (self.single_use, self.is_assigned) = (true, false);
        Some(verdict)
    }

    fn take_turns(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        seeks_models: bool,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let (own, later) = (Strategy::new(query.options), stop.for_search());
        let is_paused = |outcome: &Result<Verdict, Reason>| {
            matches!(outcome, Err(Reason::ResourceLimit)) && !later.is_due()
        };
        let with_true_cause = |reason| match reason {
            Reason::ResourceLimit => later.cause().unwrap_or(reason),
            _ => reason,
        };
        let mut ticks = FIRST_TURN;
        let mut outcome = self.attempt(proof, query, (&own, ticks), stop);
        if !is_paused(&outcome) {
            return outcome.map_err(with_true_cause);
        }
        let rival = |strategy| Rival { solver: Solver::new(query.options), strategy };
        let mut rivals: Vec<Rival> = own.rivals().into_iter().map(rival).collect();
        let mut waiting = Vec::from_iter(0..rivals.len());
        'turns: while is_paused(&outcome) {
            if seeks_models && let Some(verdict) = self.seek_model(proof, query, ticks, &later) {
                outcome = Ok(verdict);
                break;
            }
            for position in std::mem::take(&mut waiting) {
                let Rival { solver, strategy } = &mut rivals[position];
                let theirs = solver.attempt(proof, query, (strategy, ticks), &later);
                if theirs.is_ok() {
                    std::mem::swap(self, solver);
                    outcome = theirs;
                    break 'turns;
                }
                waiting.extend(is_paused(&theirs).then_some(position));
            }
            ticks += ticks / 2;
            outcome = self.attempt(proof, query, (&own, ticks), &later);
        }
        // A rival may have assumed an assertion that this solver could pop.
        self.single_use = true;
        rivals.iter().for_each(|rival| rival.solver.report(&mut self.rivals));
        outcome.map_err(with_true_cause)
    }
}
