//! Finds the hints for a DRAT or DRUP proof, so that the trusted checker can replay it. Backward
//! and core first, after Wetzler, Heule and Hunt, "DRAT-trim: Efficient Checking and Trimming
//! Using Expressive Clausal Proofs" (2014).
//!
//! The proof is run forwards until unit propagation alone finds a conflict. Going backwards, only
//! the lemmas that the conflict turns out to rest on are justified. None of this is trusted.

mod backward;
mod clauses;
mod propagate;
mod read;

use backward::Backward;
use clauses::{ClauseRef, Clauses};
use probant_check::{Certified, foreign};
use probant_format::dimacs::Cnf;
use probant_import::Refutation;
use probant_import::lrat::{self, Scanner};
use propagate::Propagator;
use read::Event;
use std::sync::Arc;

/// What it means to delete a clause that is the reason for a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deletions {
    /// The deletion is ignored, as drat-trim does.
    Lenient,
    /// The clause is gone, and so is the unit unless it has another reason.
    Strict,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Read(#[from] lrat::Error),
    #[error("the proof is too large")]
    TooLarge,
    #[error("the proof never reaches the empty clause")]
    NoEmptyClause,
    #[error("step {step} adds `{clause}`, which follows neither by unit propagation nor as RAT")]
    Unjustified { step: u64, clause: String },
    #[error("the checker refused the hints: {0}")]
    Replay(#[from] probant_import::Error),
}

pub(crate) fn check(
    cnf: Arc<Cnf>,
    scanner: &mut Scanner,
    deletions: Deletions,
) -> Result<Certified, Error> {
    let (clauses, mut events) = read::read(&cnf, scanner)?;
    let mut propagator = Propagator::new(clauses);
    let conflict = run_forwards(&mut propagator, &mut events, deletions)?;
    let justified = Backward::justify(propagator, conflict, &events)?;
    let mut verdicts = foreign::Verdicts::new(Arc::clone(&cnf));
    justified.replay(cnf.clause_count(), &mut Refutation::new(&cnf, &mut verdicts)?)?;
    Ok(verdicts.finish()?.swap_remove(0))
}

/// Gives the first conflict, and leaves in `events` those that took effect before it.
fn run_forwards(
    propagator: &mut Propagator,
    events: &mut Vec<Event>,
    deletions: Deletions,
) -> Result<ClauseRef, Error> {
    let mut kept = 0;
    for position in 0..events.len() {
        let event = events[position];
        let conflict = match event {
            Event::Add(clause) if propagator.clauses.is_empty_lemma(clause) => {
                return Err(propagator.clauses.unjustified(clause));
            }
            Event::Add(clause) => propagator.attach(clause).or_else(|| propagator.propagate()),
            Event::Delete(clause) => {
                if deletions == Deletions::Lenient && propagator.upholds_unit(clause) {
                    continue;
                }
                propagator.withdraw(clause);
                None
            }
        };
        events[kept] = event;
        kept += 1;
        if let Some(conflict) = conflict {
            events.truncate(kept);
            return Ok(conflict);
        }
    }
    Err(Error::NoEmptyClause)
}

impl Clauses {
    fn is_empty_lemma(&self, clause: ClauseRef) -> bool {
        self.literals(clause).is_empty() && !self.is_original(clause)
    }

    fn unjustified(&self, lemma: ClauseRef) -> Error {
        const SHOWN: usize = 12;
        let terms = self.terms(lemma);
        let mut clause = String::new();
        for term in terms.take(SHOWN) {
            clause += &format!("{}{} ", if term.is_negated() { "-" } else { "" }, term.index());
        }
        clause += if self.literals(lemma).len() > SHOWN { "…" } else { "0" };
        Error::Unjustified { step: self.step(lemma), clause }
    }
}
