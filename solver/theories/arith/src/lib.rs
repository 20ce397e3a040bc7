//! Linear real and integer arithmetic for the Probant solver.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod approximate;
mod arith;
mod atoms;
mod eliminator;
mod graph;
mod integer;
mod linear;
mod model;
mod products;
mod relaxation;
mod simplex;
mod tableau;
mod variables;

pub use arith::Arith;
