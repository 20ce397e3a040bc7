//! One problem on many cores or machines, with one ordinary certificate.
//!
//! - `team`: threads that share clauses and cubes, for `--jobs`.
//! - `parts`: `split`, `work` and `join`, which meet in a directory.
//! - `merge`: makes one certificate of several proof logs, for both.
//!
//! Invariant: a cube is only ever a list of the SAT engine's assumptions, never of clauses or
//! assertions. So each search reasons about the whole problem, its RAT and symmetry steps hold as
//! they do alone, and a refuted cube is just a proved clause.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod delegate;
mod keys;
mod merge;
mod model;
mod names;
mod parts;
mod problem;
mod team;

pub use delegate::Delegate;
pub use parts::{Error, Join, Split, Worked, split, split_again, work};

/// A thread that panics takes the run with it, so a poisoned lock needs no care of its own.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
