//! The independent checker for Probant's certificates. This crate is part of the trusted base.
//!
//! A [`Checker`] reads the problem itself and replays steps in order, with no search. It yields a
//! [`Certified`] answer, a type that nothing else can construct, or a [`Refusal`].
//!
//! Its items serve the other Probant crates and may change in any release. The stable interfaces
//! are the `probant` crate, the command lines and the certificate format.

#![forbid(unsafe_code)]

mod answer;
mod checker;
mod clauses;
mod cnf;
pub mod command;
pub mod evaluate;
mod fault;
pub mod foreign;
mod names;
mod rule_errors;
mod rules;
mod script;
mod structure;

pub use answer::Answer;
pub use checker::{Certified, Checker, rule_name};
pub use fault::{Fault, Refusal};
pub use rule_errors::{
    BlastError, CongruenceError, FarkasError, PolynomialError, ResolutionError, RingError,
};
pub use rules::{Difference, symmetry};
pub use structure::check_structure;
