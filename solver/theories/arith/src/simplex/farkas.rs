//! Turns a contradictory combination of bounds into a clause and its Farkas step.
//!
//! Where the contradiction has room to spare, a bound is exchanged for an older and weaker one on
//! the same variable, so that the search can jump back further.

use super::{Bounds, Time};
use crate::atoms::{Atoms, Bound};
use probant_base::{Lit, Proof};
use probant_format::{ClauseId, Rule};
use probant_number::{Delta, Rational};

#[derive(Default)]
pub struct Farkas {
    /// Limits from the trail, each with its positive factor.
    cited: Vec<(Time, Rational)>,
    /// The final hypotheses.
    premises: Vec<(Bound, Rational)>,
    /// By how much the weighted limits contradict each other; positive.
    excess: Delta,
}

impl Farkas {
    pub fn start(&mut self, excess: Delta) {
        self.cited.clear();
        self.premises.clear();
        self.excess = excess;
    }

    /// Adds a hypothesis that stays as it is. These come first in the clause.
    #[inline]
    pub fn assume(&mut self, bound: Bound, factor: Rational) {
        self.premises.push((bound, factor));
    }

    /// Adds the limit that was set at `time`, or one that it replaced.
    #[inline]
    pub fn cite(&mut self, time: Time, factor: Rational) {
        self.cited.push((time, factor));
    }

    /// Weakens the cited limits, the latest first, as far as the excess allows.
    fn weaken(&mut self, bounds: &Bounds) {
        let can_weaken = |(time, _): &(Time, Rational)| bounds.replaced(*time).is_some();
        if self.excess.real.is_zero() || !self.cited.iter().any(can_weaken) {
            return;
        }
        self.cited.sort_unstable_by_key(|&(time, _)| std::cmp::Reverse(time));
        for (time, factor) in &mut self.cited {
            while let Some(earlier) = bounds.replaced(*time) {
                let (limit, weaker) = (bounds.at(*time), bounds.at(earlier));
                let mut rest = self.excess.clone();
                rest.add_product(&(&*factor * limit.side.unit()), &(&limit.value - &weaker.value));
                if rest.signum() <= 0 {
                    break;
                }
                (self.excess, *time) = (rest, earlier);
            }
        }
    }

    /// Appends the negations of the hypotheses to `lemma`, and proves that clause.
    pub fn conclude(
        &mut self,
        (atoms, bounds): (&Atoms, &Bounds),
        proof: &mut Proof,
        lemma: &mut Vec<Lit>,
    ) -> ClauseId {
        self.weaken(bounds);
        let cited = self.cited.drain(..).map(|(time, factor)| (bounds.at(time).reason, factor));
        self.premises.extend(cited);
        lemma.extend(self.premises.iter().map(|&(bound, _)| !atoms.lit(bound)));
        if !proof.is_on() {
            return Proof::NONE;
        }
        let multiplier =
            |(bound, factor): &(Bound, Rational)| (factor * atoms.weight(*bound)).to_number();
        proof.derive(Rule::Farkas {
            clause: self.premises.iter().map(|&(bound, _)| !atoms.term(bound)).collect(),
            units: Vec::new(),
            multipliers: self.premises.iter().map(multiplier).collect(),
        })
    }
}
