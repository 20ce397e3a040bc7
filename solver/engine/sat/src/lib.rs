//! The CDCL engine of the Probant solver.
//!
//! - `formula`: the clauses, the assignment, unit propagation and the proofs of units.
//! - `search`: decisions, conflict analysis, restarts and the reduction of learned clauses.
//! - `inprocess`: the simplifications that run between stretches of search.
//!
//! Every derived clause is logged with hints that are unit in turn, the last being the conflict.
//! All schedules count conflicts or *ticks*, an estimate of the cache lines that were touched.

mod engine;
mod formula;
mod inprocess;
mod lookahead;
mod search;
mod sharing;
mod steered;
mod table;
#[cfg(test)]
mod tests;

pub use engine::{Engine, Partner, Status};
pub use formula::Context;
