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
mod plan;
pub mod plot;
pub mod process;
mod record;
mod report;
mod run;
mod sexpr;
mod survey;

pub use merge::{MergeArgs, merge};
pub use record::{RecordArgs, record};
pub use run::{AuditArgs, audit, in_parallel};

use std::io;
use std::path::Path;

/// Adds the path to an error about it.
pub fn about(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
