//! Exact numbers and linear forms for the arithmetic parts of the Probant solver.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod delta;
mod expander;
mod linear;
mod linearizer;
mod operators;
mod polynomial;
mod rational;
#[cfg(test)]
mod tests;

pub use delta::Delta;
pub use expander::{Expander, MOST_DEGREE};
pub use linear::LinearForm;
pub use linearizer::Linearizer;
pub use polynomial::{Monomial, Polynomial};
pub use rational::{Rational, gcd};
