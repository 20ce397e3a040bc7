//! How long one run of a technique may go on.

use crate::formula::Formula;
use probant_base::Stop;

/// The stop signal is read once in this many ticks.
const TICKS_PER_POLL: u64 = 1 << 16;

pub struct Budget<'a> {
    limit: u64,
    next_poll: u64,
    stop: &'a Stop,
}

impl<'a> Budget<'a> {
    pub fn new(formula: &Formula, ticks: u64, stop: &'a Stop) -> Budget<'a> {
        Budget { limit: formula.ticks + ticks, next_poll: formula.ticks + TICKS_PER_POLL, stop }
    }

    /// The ticks that are not spent yet.
    pub fn left(&self, formula: &Formula) -> u64 {
        self.limit.saturating_sub(formula.ticks)
    }

    /// Pays for a result with more ticks, unless the caller wants to stop.
    pub fn extend(&mut self, ticks: u64) {
        self.limit += if self.limit == 0 { 0 } else { ticks };
    }

    /// False once the ticks are spent, the formula is refuted or the caller wants to stop.
    #[inline]
    pub fn allows(&mut self, formula: &Formula) -> bool {
        if formula.ticks >= self.next_poll {
            self.next_poll = formula.ticks + TICKS_PER_POLL;
            if self.stop.is_due() {
                self.limit = 0;
            }
        }
        formula.ticks < self.limit && !formula.is_refuted()
    }
}
