//! Bit-vectors: word-level rewriting, bit-blasting through the reference circuits, and words as integers.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod algebra;
mod blast;
mod integers;
mod lower;
mod prove;
mod refine;
mod simplify;
mod solve;
mod theory;
mod unconstrained;
mod walk;
mod wires;
mod word;

pub use integers::Integers;
pub use prove::offsets_differ;
pub use simplify::Rewriter;
pub use solve::solve;
pub use theory::Blaster;
pub use walk::walk;
