//! The two settings of the search's heuristics.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Policy {
    /// For clauses alone: focused and stable mode in turns, with target phases and rephasing.
    #[default]
    Boolean,
    /// Stable mode only, with saved phases and more restarts. A theory makes each assignment dear,
    /// so the trail should change little from one descent to the next.
    Theory,
}

const BOOLEAN_LUBY_UNIT: u64 = 1024;
const THEORY_LUBY_UNIT: u64 = 100;

impl Policy {
    /// The conflicts of the shortest stretch between two restarts in stable mode.
    #[inline]
    pub fn luby_unit(self) -> u64 {
        match self {
            Policy::Boolean => BOOLEAN_LUBY_UNIT,
            Policy::Theory => THEORY_LUBY_UNIT,
        }
    }
}
