//! Audits other solvers' answers against Probant's certified ones.

pub mod markup;
pub mod process;
