//! Proof logging and the interfaces between the parts of the Probant solver.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod advice;
mod build;
mod cases;
mod equation;
mod lit;
mod naming;
pub mod print;
mod proof;
mod run;
mod socket;
mod sorts;
mod theory;

pub use advice::{Advised, Mark};
pub use build::{Build, constant_symbol, is_application, nameless_constant};
pub use equation::Rewrite;
pub use lit::{Lit, Var};
pub use proof::{Lemma, Proof, Sink};
pub use run::{MemoryLimit, Method, Options, Reason, Stats, Stop};
pub use socket::{Candidate, LemmaTheory};
pub use sorts::{first_value, has_declared_part, sorts_within};
pub use theory::{Conflict, Implied, Requests, Search, Theory};
