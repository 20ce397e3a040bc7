//! Which of the waiting matches are due.
//!
//! Cheap ones always are. Each complete branch grants more: at least the next cost, and enough
//! matches that the number of final checks stays logarithmic in the number of instances.

use super::strategy::Strategy;

/// A branch that has taken so many matches is given up as a matching loop.
const MAX_TAKEN: usize = 400_000;
/// One that has taken fewer may go to a multiple of the lazy cost, since that takes no time.
const FEW_TAKEN: usize = 3000;
const LENIENCY: u32 = 3;
/// A grant covers this many matches, and this part of those taken before.
const LEAST_GRANT: usize = 8;
const GRANT_DIVISOR: usize = 8;

#[derive(Clone, Copy)]
struct Grant {
    cost: u32,
    /// Dearer matches are due too until so many have been taken.
    until_taken: usize,
    /// It ends when the search goes below this level.
    level: u32,
}

#[derive(Default)]
pub(super) struct Pace {
    eager_cost: u32,
    grant: Option<Grant>,
}

/// Whether a match may be instantiated at all, when its branch has `taken` others.
fn is_allowed(strategy: &Strategy, cost: u32, taken: usize) -> bool {
    let leniency = if taken < FEW_TAKEN { LENIENCY } else { 1 };
    taken < MAX_TAKEN && cost <= strategy.lazy_cost.saturating_mul(leniency)
}

impl Pace {
    pub fn new(strategy: &Strategy) -> Pace {
        Pace { eager_cost: strategy.eager_cost, grant: None }
    }

    /// A grant that ends in a conflict was needed, and would be found late every time. So the
    /// search grows more eager.
    pub fn note_level(&mut self, strategy: &Strategy, level: u32) {
        if let Some(grant) = self.grant.take_if(|grant| level < grant.level) {
            let highest = grant.cost.min(strategy.highest_eager_cost);
            self.eager_cost += u32::from(self.eager_cost < highest);
        }
    }

    pub fn is_due(&self, strategy: &Strategy, cost: u32, taken: usize) -> bool {
        let covers = |grant: Grant| cost <= grant.cost || taken < grant.until_taken;
        (cost <= self.eager_cost || self.grant.is_some_and(covers))
            && is_allowed(strategy, cost, taken)
    }

    /// Makes the matches of `cost` due, and says whether they may be.
    pub fn grant(&mut self, strategy: &Strategy, cost: u32, taken: usize, level: u32) -> bool {
        let until_taken = taken + LEAST_GRANT + taken / GRANT_DIVISOR;
        self.grant = Some(Grant { cost, until_taken, level });
        is_allowed(strategy, cost, taken)
    }
}
