//! Products of unknowns, divisions by them, and the conversions between words and integers.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod algebra;
mod binary;
mod claim;
mod conversions;
mod effort;
mod intervals;
mod order;
mod pace;
mod planes;
mod products;
mod round;
mod scene;
mod search;
mod sums;
mod theory;

pub use binary::Binary;
pub use conversions::{Conversions, Spellings};
pub use theory::Nonlinear;
