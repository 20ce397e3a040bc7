//! Prints, explains and trims Probant's certificates. Nothing here is trusted: whatever is shown
//! or written has been through the checker.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod chains;
mod datatypes;
mod definitions;
mod dot;
mod explain;
mod instances;
mod listing;
mod notation;
mod problem;
mod products;
mod replay;
mod sums;
mod trim;
mod uses;

pub use explain::{Style, explain};
pub use listing::proof_text;
pub use problem::Tally;
pub use trim::{Trimmed, trim};
