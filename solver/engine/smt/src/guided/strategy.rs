//! The choices that a guided search can make differently from one attempt to the next.

use probant_base::Options;
use probant_quantifiers::Limits;

/// Z3's defaults for `smt.qi.eager_threshold` and `smt.qi.lazy_threshold`.
const EAGER_THRESHOLD: u32 = 10;
const LAZY_THRESHOLD: u32 = 20;

#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    /// Matches up to this cost are instantiated before the next decision.
    pub eager_cost: u32,
    /// Those up to this cost are instantiated when a branch is complete, and dearer ones never.
    pub lazy_cost: u32,
    /// Whether variables that were in conflicts are decided before the formula's next.
    pub follows_conflicts: bool,
    /// Whether instances are sought that no pattern yields.
    pub enumerates: bool,
    pub limits: Limits,
    pub reserve_cost: u32,
    pub enum_cost: u32,
    pub split_cost: u32,
    pub adapt: bool,
    pub pick: u32,
}

pub(crate) fn knob(name: &str, default: u32) -> u32 {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

impl Strategy {
    pub fn new(options: &Options) -> Strategy {
        let threshold = options.eager_threshold.unwrap_or(EAGER_THRESHOLD);
        Strategy {
            eager_cost: threshold.min(knob("EAGER", 3)),
            lazy_cost: threshold.max(LAZY_THRESHOLD),
            follows_conflicts: knob("ACT", u32::from(options.case_split.is_none_or(|it| it < 3)))
                == 1,
            enumerates: options.mbqi,
            limits: Limits {
                plenty: knob("PLENTY", 200),
                surcharge: knob("SUR", 2),
                most: knob("MOST", 20000),
            },
            reserve_cost: knob("RES", 4),
            enum_cost: knob("ENUM", 8),
            split_cost: knob("SPLIT", 4),
            adapt: knob("ADAPT", 1) == 1,
            pick: knob("PICK", 0),
        }
    }

    /// What to try beside this strategy on a query that it does not settle soon.
    pub fn rivals(&self) -> Vec<Strategy> {
        vec![
            Strategy {
                eager_cost: 1,
                adapt: false,
                follows_conflicts: !self.follows_conflicts,
                ..*self
            },
            Strategy { eager_cost: 10, pick: 2, ..*self },
        ]
    }
}
