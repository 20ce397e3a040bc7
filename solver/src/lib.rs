//! A SAT and SMT solver whose every answer is replayed by an independent checker.
//!
//! Build terms or feed SMT-LIB text to a [`Solver`]. An answer comes as a [`Certified`], a type that
//! only the checker can construct.
//!
//! ```
//! use probant::{Answer, Solver, Sort};
//!
//! let mut solver = Solver::new();
//! let x = solver.declare_const("x", &Sort::int())?;
//! let y = solver.declare_const("y", &Sort::int())?;
//! solver.assert_named("sum", &(&x + &y).equals(10))?;
//!
//! solver.push()?;
//! solver.assert_named("odd gap", &(&x - &y).equals(3))?;
//! assert_eq!(solver.check()?.answer(), Some(Answer::Unsat));
//! assert_eq!(solver.unsat_core()?, ["sum", "odd gap"]);
//! solver.pop()?;
//!
//! solver.assert(&(&x - &y).equals(4))?;
//! assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
//! assert_eq!(solver.value(&x)?.as_integer(), Some(7));
//! # Ok::<(), probant::Error>(())
//! ```
//!
//! No other code can make up an answer:
//!
//! ```compile_fail
//! let forged = probant::Certified { query: 1, answer: probant::Answer::Sat, core: Vec::new() };
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
// Public only for the sake of `main.rs`, and no part of the stable interface.
#[doc(hidden)]
pub mod cli;
mod interpreter;
mod session;

pub use api::{Config, Error, Interrupter, Method, Outcome, Solver, Sort, Term, Value};
pub use probant_check::{Answer, Certified};

/// The version that the user wants clients to be told. Some insist on one version of Z3.
fn chosen_version() -> Option<String> {
    std::env::var("PROBANT_REPORT_VERSION").ok().filter(|text| is_version(text))
}

fn is_version(text: &str) -> bool {
    text.split('.').all(|part| part.parse::<u32>().is_ok())
}
