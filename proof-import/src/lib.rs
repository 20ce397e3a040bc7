//! Turns what other solvers write about a DIMACS problem into ordinary steps: LRAT proofs and models.
//!
//! This crate is not trusted. It cannot name the checker's verdicts, and only offers steps, so a
//! mistake here can lose a proof but cannot certify a wrong answer.
//!
//! Its items serve the other Probant crates and may change in any release.

#![forbid(unsafe_code)]

pub mod lrat;
mod numbers;
mod translate;

pub use translate::{Error, Refutation, Rejection, Replay, translate};
