//! Difference logic for the Probant solver: atoms `x − y ≤ c` over the integers or the reals.
//!
//! An asserted literal is an edge, a negative cycle is a conflict, and the sum of its edges is the
//! Farkas lemma that proves it.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod atoms;
mod dense;
mod edge;
mod implications;
mod potential;
mod sparse;
#[cfg(test)]
mod tests;
mod theory;

pub use edge::Vertex;
pub use theory::{Atom, Difference, Misfit};
