//! DIMACS solving with DRAT and LRAT proofs in and out.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod check;
mod classic;
mod drat;
mod driver;
mod export;
mod files;
mod print;
mod progress;
mod search;

pub use check::{check, check_foreign};
pub use drat::Deletions;
pub use driver::{Delegate, solve};
pub use files::create_output;
pub use search::{Found, Search};

use probant_base::{Options, Stop};
use probant_certify::SaveError;
use probant_format::dimacs;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub options: Options,
    pub stop: Stop,
    pub skip_check: bool,
    pub certificate: Option<PathBuf>,
    /// The directory that gets the problem and its certificate.
    pub evidence: Option<PathBuf>,
    pub drat: Option<PathBuf>,
    pub lrat: Option<PathBuf>,
    /// Whether the DRAT and LRAT proofs are binary.
    pub binary: bool,
    /// MiniSat's result file.
    pub result: Option<PathBuf>,
    /// Enumerate up to this many models.
    pub max_models: Option<u64>,
    /// Print the counters as comments. An interrupt prints them anyway.
    pub stats: bool,
    /// Show the progress of a long run on standard error, which must be a terminal.
    pub progress: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
}

impl Answer {
    /// As in the SAT competition.
    pub fn exit_code(self) -> u8 {
        match self {
            Answer::Sat => 10,
            Answer::Unsat => 20,
            Answer::Unknown => 0,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{name}: {cause}")]
    Problem { name: String, cause: dimacs::Error },
    #[error("{0}")]
    Request(&'static str),
    #[error("{0}")]
    Method(String),
    #[error(transparent)]
    Certify(#[from] probant_certify::Error),
    #[error(transparent)]
    Save(#[from] SaveError),
    #[error("cannot print the answer: {0}")]
    Print(#[from] std::io::Error),
}

impl Error {
    pub fn exit_code(&self) -> u8 {
        match self {
            Error::Certify(probant_certify::Error::Refused(_)) => 3,
            Error::Request(_) | Error::Method(_) => 2,
            _ => 1,
        }
    }
}
