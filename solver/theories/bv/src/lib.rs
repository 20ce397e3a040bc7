//! Bit-vectors: word-level rewriting, and bit-blasting through the reference circuits.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod blast;
mod instance;
mod lower;
mod prove;
mod simplify;
mod solve;
mod walk;
mod wires;
mod word;

pub use blast::Blaster;
pub use prove::offsets_differ;
pub use simplify::Rewriter;
pub use solve::solve;
pub use walk::walk;
