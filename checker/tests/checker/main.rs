//! Valid and forged steps side by side, for every side condition of every rule.

mod binders;
mod circuits;
mod command;
mod congruence;
mod conversions;
mod datatypes;
mod dimacs;
mod draft;
mod farkas;
mod foreign;
mod limits;
mod models;
mod polynomial;
mod recursion;
mod samples;
mod steps;
mod structures;
mod symmetry;
mod verdicts;
mod words;

use quickcheck::{Gen, QuickCheck, Testable};

fn holds(tests: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(12, 1)).tests(tests).quickcheck(property);
}
