//! The search for integer values, on top of a solution over the reals.

use crate::atoms::Atoms;
use crate::simplex::Simplex;
use probant_base::{Proof, Requests, Stats};
use probant_number::Rational;

#[derive(Default)]
pub struct Integers {
    branches: u64,
}

impl Integers {
    pub fn report(&self, stats: &mut Stats) {
        stats.add("integer-branches", self.branches);
    }

    /// Makes the solution integral, or requests a split or a cut that excludes it.
    pub fn check(
        &mut self,
        simplex: &mut Simplex,
        _: &Atoms,
        proof: &mut Proof,
        to: &mut Requests,
    ) {
        let variables = &simplex.variables;
        let unknowns = variables.unknowns().iter().copied();
        let mut open =
            unknowns.filter(|&it| variables.is_integer(it) && !simplex.stored(it).is_integer());
        if let Some(unknown) = open.next() {
            self.branches += 1;
            let floor = simplex.stored(unknown).floor();
            let form = variables.form(&[(unknown, Rational::ONE)], -&floor);
            to.splits.push(form.at_most_zero(&mut proof.terms).negated_if(floor.is_negative()));
        }
    }
}
