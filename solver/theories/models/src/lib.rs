//! Decides quantified formulas by their models, on top of a solver for ground ones.
//!
//! ```text
//! ground model → interpretation → is each needed quantifier true in it? → structure
//!      ↑                                   ↓ no
//!      └────────── instance ← projection ← counterexample
//! ```
//!
//! The search keeps no proof. What an answer rests on is solved again for the certificate.
//! `docs/quantified-models.md` describes the whole.

#![forbid(unsafe_code)]

mod candidates;
mod certify;
mod finder;
mod game;
mod ground;
mod interpret;
mod justify;
mod level;
mod macros;
mod project;
mod region;
mod replay;
mod shapes;
mod skolem;
mod subterms;
mod valuation;

pub use certify::by_counterexamples;
pub use finder::{Finder, Finding};
pub use ground::{Answer, Ground, Unit};
pub use shapes::Shapes;
pub use skolem::Skolems;
pub use valuation::Valuation;
