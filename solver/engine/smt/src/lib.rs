//! The SMT solver proper: scopes, clausification, and the combination of theories.
//!
//! ```text
//! assertions → scopes → simplifier → encoder → SAT engine ⇄ theories → verdict
//! ```

#![forbid(unsafe_code)]

mod digits;
mod encode;
mod ground;
mod guided;
mod method;
mod model;
mod modelling;
mod portfolio;
mod quantified;
mod scopes;
mod search;
mod sockets;
mod solver;
mod theories;

pub use solver::{Query, Solver};
