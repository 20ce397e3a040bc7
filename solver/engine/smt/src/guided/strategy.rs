//! The choices that rival searches make differently.

use probant_base::Options;

/// Z3's defaults for `smt.qi.eager_threshold` and `smt.qi.lazy_threshold`.
const EAGER_THRESHOLD: u32 = 10;
const LAZY_THRESHOLD: u32 = 20;
/// Most proofs need only shallow instances, and find them sooner if deeper ones wait.
const FIRST_EAGER_COST: u32 = 1;
const HIGHEST_EAGER_COST: u32 = 4;
/// From this value on, Z3's `smt.case_split` asks for the formula's order.
const STRUCTURAL_SPLITS: u32 = 3;

#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    /// Matches up to this cost are instantiated before the next decision.
    pub eager_cost: u32,
    /// The eager cost may rise up to this, as dearer matches turn out to be needed.
    pub highest_eager_cost: u32,
    /// The most that the user allows it to be.
    threshold: u32,
    /// Matches up to this cost are instantiated when a branch is complete.
    pub lazy_cost: u32,
    /// Whether variables that were in conflicts are decided before the formula's next.
    pub follows_conflicts: bool,
    /// Whether an instance is met by a literal that was true before, rather than by its first.
    pub keeps_phases: bool,
    /// Whether instances are sought that no pattern yields.
    pub enumerates: bool,
}

impl Strategy {
    pub fn new(options: &Options) -> Strategy {
        let threshold = options.eager_threshold.unwrap_or(EAGER_THRESHOLD);
        Strategy {
            eager_cost: threshold.min(FIRST_EAGER_COST),
            highest_eager_cost: threshold.min(HIGHEST_EAGER_COST),
            threshold,
            lazy_cost: threshold.max(LAZY_THRESHOLD),
            follows_conflicts: options.case_split.is_none_or(|it| it < STRUCTURAL_SPLITS),
            keeps_phases: false,
            enumerates: options.mbqi,
        }
    }

    /// What to try beside this strategy on a query that it does not settle soon: one that waits with
    /// nearly every instance, and one that makes them as early as the threshold allows, as Z3 does.
    pub fn rivals(&self) -> [Strategy; 2] {
        [
            Strategy {
                highest_eager_cost: self.eager_cost,
                follows_conflicts: !self.follows_conflicts,
                ..*self
            },
            Strategy { eager_cost: self.threshold, keeps_phases: true, ..*self },
        ]
    }
}
