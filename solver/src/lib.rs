//! A SAT and SMT solver whose every answer is replayed by an independent checker.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod cli;
mod interpreter;
mod session;

/// The version that clients are told. Some refuse a solver below a certain version of Z3.
fn reported_version() -> String {
    let is_numeric = |text: &String| text.split('.').all(|part| part.parse::<u32>().is_ok());
    let chosen = std::env::var("PROBANT_REPORT_VERSION").ok().filter(is_numeric);
    chosen.unwrap_or_else(|| env!("CARGO_PKG_VERSION").into())
}
