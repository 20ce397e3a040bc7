//! Exact numbers and linear forms for the arithmetic parts of the Probant solver.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod delta;
mod linear;
mod linearizer;
mod operators;
mod rational;
#[cfg(test)]
mod tests;

pub use delta::Delta;
pub use linear::LinearForm;
pub use linearizer::Linearizer;
pub use rational::{Rational, gcd};
