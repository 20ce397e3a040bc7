//! Tests of terms, definitions, the readers and the certificate's bytes.

mod certificate;
mod definitions;
mod dimacs;
mod scripts;
mod terms;

use quickcheck::{Gen, QuickCheck, Testable};

fn holds(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(20, 1)).tests(200).quickcheck(property);
}
