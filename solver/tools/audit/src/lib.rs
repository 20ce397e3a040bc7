//! Audits other solvers' answers against Probant's certified ones.
//!
//! Invariant: an answer counts as certified only if `probant check` has replayed its evidence
//! against the problem during this audit. All solving and checking runs in child processes.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

mod certify;
mod claims;
mod examine;
mod judge;
pub mod markup;
mod merge;
mod models;
mod paths;
mod plan;
pub mod plot;
mod printed;
pub mod process;
mod record;
mod report;
mod run;
mod sexpr;
mod survey;

pub use merge::{MergeArgs, merge};
pub use paths::about;
pub use record::{RecordArgs, record};
pub use run::{AuditArgs, audit, in_parallel};
