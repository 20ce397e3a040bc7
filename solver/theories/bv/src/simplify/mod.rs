//! Word-level rewriting. Blasting folds constants bit by bit anyway, so these rules aim at what it
//! cannot do: equations that can be solved, equal arithmetic, and words that need no blasting.

pub(crate) mod linear;
mod slices;
mod split;
mod twins;
mod wiring;

use probant_base::{Proof, Rewrite};
use probant_format::{Op, Term};
use twins::Twins;

/// Lifting a chain of `ite`s out of many equations is quadratic. So after this many lifts, there
/// may be only one for every few other steps.
const FREE_LIFTS: u64 = 1 << 13;
const STEPS_PER_LIFT: u64 = 4;

#[derive(Default)]
pub struct Rewriter {
    twins: Twins,
    steps: u64,
    lifts: u64,
}

impl Rewriter {
    /// The terms met so far stay simplified for good.
    pub fn begin_batch(&mut self) {
        self.twins.begin_batch();
    }

    /// The terms met since [`Rewriter::begin_batch`] are outdated, and no result may bring them back.
    pub fn forget_batch(&mut self) {
        self.twins.forget_batch();
    }

    /// One step at the root of a positive term whose arguments are simplified and not all constant.
    pub fn rewrite(&mut self, proof: &mut Proof, term: Term) -> Option<Rewrite> {
        self.steps += 1;
        if let Some(step) = wiring::single_bit(proof, term) {
            return Some(step);
        }
        if self.lifts < FREE_LIFTS + self.steps / STEPS_PER_LIFT
            && let Some(choice) = split::liftable(&proof.terms, term)
        {
            self.lifts += 1;
            return Some(split::lift(proof, term, choice));
        }
        match proof.terms.op(term) {
            Op::Eq => split::equation(proof, term).or_else(|| linear::equation(proof, term)),
            Op::BvUle | Op::BvSle => wiring::comparison(proof, term),
            _ => wiring::rewrite(proof, term)
                .or_else(|| split::repeated_bit(proof, term))
                .or_else(|| linear::rewrite(proof, term))
                .or_else(|| self.twins.merge(proof, term)),
        }
    }
}
