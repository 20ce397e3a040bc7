//! What Probant's solver and checker both speak: sorts and terms, the problem readers, proof
//! steps and the certificate file. This crate is part of the trusted base.
//!
//! Its items serve the other Probant crates and may change in any release. The stable interfaces
//! are the `probant` crate, the command lines and the certificate format.

#![forbid(unsafe_code)]

pub mod binder;
pub mod certificate;
pub mod circuit;
pub mod conversion;
mod datatype;
pub mod definition;
pub mod dimacs;
mod number;
mod op;
pub mod pointwise;
pub mod recursion;
pub mod smtlib;
mod sort;
pub mod source;
mod step;
mod term;

pub use datatype::{Constructor, Datatype};
pub use number::Number;
pub use op::{Hint, Op, SortError};
pub use sort::{Sort, SortKind};
pub use step::{ClauseId, Factor, Function, Model, Rule, Step, Structure, Table, Verdict};
pub use term::{Declaration, Symbol, Term, Terms};
