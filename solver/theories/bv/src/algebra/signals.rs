//! The values of all gates at 128 fixed pseudo-random points.

use super::netlist::{is_gate, simulate};
use probant_format::{Term, Terms};

/// By term index. Whatever is no gate is an input.
pub(super) struct Signals(Vec<u128>);

impl Signals {
    pub fn new(terms: &Terms) -> Signals {
        let (mut values, mut random) =
            (Vec::with_capacity(terms.count()), fastrand::Rng::with_seed(0));
        for term in (0..terms.count()).map(Term::at) {
            values.push(match term {
                Term::TRUE => !0,
                _ if is_gate(terms, term) => simulate(terms, term, |arg| values[arg.index()]),
                _ => random.u128(..),
            });
        }
        Signals(values)
    }

    pub fn of(&self, literal: Term) -> u128 {
        let value = self.0[literal.index()];
        if literal.is_negated() { !value } else { value }
    }
}
