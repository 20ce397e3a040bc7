//! Lets several strategies take turns at a query with quantifiers.
//!
//! Whether matching finds a proof soon or late turns on small choices, and no one setting suits all
//! queries. So a search that outlasts its first turn gets rivals, each with an engine of its own.
//! Turns are counted in work, which keeps the outcome deterministic.

use crate::guided::Strategy;
use crate::solver::{Query, Solver};
use probant_base::{Proof, Reason, Stop};
use probant_format::Verdict;

/// The work of the first turn, within which nearly all of a verifier's queries end.
const FIRST_TURN: u64 = 4_000_000;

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
        let (own, later) = (Strategy::new(query.options), stop.for_search());
        let is_paused = |outcome: &Result<Verdict, Reason>| {
            matches!(outcome, Err(Reason::ResourceLimit)) && !later.is_due()
        };
        let mut ticks = FIRST_TURN * u64::from(crate::guided::knob("TURN", 1));
        let mut outcome = self.attempt(proof, query, (&own, ticks), stop);
        if !is_paused(&outcome) {
            return outcome;
        }
        let rival = |strategy| Rival { solver: Solver::new(query.options), strategy };
        let mut rivals: Vec<Rival> = own.rivals().into_iter().map(rival).collect();
        let mut waiting = Vec::from_iter(0..rivals.len());
        'turns: while is_paused(&outcome) {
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
        outcome
    }
}
