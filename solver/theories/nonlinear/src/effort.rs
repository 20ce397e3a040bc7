//! Budgets in ticks of work, which unlike time are the same in every run.

use probant_base::Stop;

/// The work that one attempt has left.
pub struct Budget<'a> {
    stop: &'a Stop,
    left: u64,
    /// The work since the stop signal was read.
    unpolled: u64,
}

impl<'a> Budget<'a> {
    const POLL: u64 = 1 << 14;
    /// An operation on short rationals costs about so many ticks.
    const TICKS_PER_OPERATION: u64 = 2;

    pub fn new(stop: &'a Stop, ticks: u64) -> Budget<'a> {
        Budget { stop, left: ticks, unpolled: 0 }
    }

    /// Counts operations on numbers of so many bits. `None` once the budget is used up.
    pub fn spend(&mut self, operations: usize, bits: usize) -> Option<()> {
        let weight =
            if bits < 64 { 1 } else { 8 + (bits as u64 / 64).pow(2) / 4 + bits as u64 / 16 };
        let ticks = Budget::TICKS_PER_OPERATION * weight * operations as u64;
        self.stop.spend(ticks);
        (self.left, self.unpolled) = (self.left.saturating_sub(ticks), self.unpolled + ticks);
        if self.unpolled >= Budget::POLL {
            self.unpolled = 0;
            self.left *= u64::from(!self.stop.is_due());
        }
        (self.left > 0).then_some(())
    }

    /// Runs `part` on at most one `parts`-th of what is left.
    pub fn share<T>(&mut self, parts: u64, part: impl FnOnce(&mut Budget<'a>) -> T) -> T {
        let given = self.left / parts;
        let mut own = Budget::new(self.stop, given);
        let outcome = part(&mut own);
        self.left -= given - own.left;
        outcome
    }
}

/// Keeps the failed attempts of one technique to a share of a query's work.
pub struct Ration {
    /// The count of work when the query first needed the technique.
    start: Option<u64>,
    wasted: u64,
    /// The least budget of the next attempt.
    next: u64,
    free: u64,
    /// Failures may take one part of the work for so many parts spent on other things.
    share: u64,
}

impl Ration {
    /// The first attempt gets `first` ticks, and a few such are free.
    pub fn new(first: u64, share: u64) -> Ration {
        Ration { start: None, wasted: 0, next: first, free: 2 * first, share }
    }

    /// Lets the next attempt run whatever has been wasted, with at least these ticks.
    pub fn insist(&mut self, ticks: u64) {
        self.next = self.next.max(ticks);
        self.free = self.free.max(self.wasted + self.next);
    }

    /// Runs `technique` if it is its turn. A costly failure makes the next budget larger.
    pub fn attempt<T>(
        &mut self,
        stop: &Stop,
        technique: impl FnOnce(&mut Budget<'_>) -> Option<T>,
    ) -> Option<T> {
        let before = stop.spent();
        let other = (before - *self.start.get_or_insert(before)).saturating_sub(self.wasted);
        let credit = (self.free + other / self.share).saturating_sub(self.wasted);
        if credit < self.next {
            return None;
        }
        let outcome = technique(&mut Budget::new(stop, credit.min(4 * self.next)));
        let cost = stop.spent() - before;
        self.wasted += if outcome.is_some() { cost / 4 } else { cost };
        if outcome.is_none() && cost > self.next / 4 {
            self.next += self.next / 4;
        }
        outcome
    }
}
