//! When rounds come, and which techniques sit one out.

use crate::formula::Formula;

/// How often rounds come and how much they may do.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The conflicts before each round, until one has rewritten.
    pub first: u64,
    /// After the n-th round that rewrites, n times this many conflicts pass.
    pub interval: u64,
    /// The ticks of search per word of the arena that the first round waits for. Later ones wait
    /// for twice as many.
    pub ticks_per_word: u64,
    /// Shares are taken of the search's ticks plus this many.
    pub advance: u64,
    /// The number of the first round that vivifies, factors and eliminates. Those are dear, and
    /// blur the structure that the others look for.
    pub first_rewriting: u64,
}

impl Pace {
    const BOOLEAN: Pace = Pace {
        first: 200,
        interval: 1000,
        ticks_per_word: 3,
        advance: 500_000,
        first_rewriting: 2,
    };
    /// Atoms are frozen and the theory takes most of the time, so there is less to gain.
    const THEORY: Pace =
        Pace { first: 3000, interval: 3000, ticks_per_word: 6, advance: 0, first_rewriting: 1 };

    #[inline]
    pub fn of(formula: &Formula) -> &'static Pace {
        if formula.has_atoms { &Pace::THEORY } else { &Pace::BOOLEAN }
    }

    /// The conflicts that must pass after `rounds` rounds.
    #[inline]
    pub fn conflicts_after(&self, rounds: u64) -> u64 {
        match (rounds + 1).saturating_sub(self.first_rewriting) {
            0 => self.first,
            rewritten => self.interval * rewritten,
        }
    }

    #[cfg(test)]
    pub fn eager(advance: u64) -> Pace {
        Pace { first: 0, interval: 1, ticks_per_word: 0, advance, first_rewriting: 1 }
    }
}

/// Has a technique skip more rounds the longer it has found nothing.
#[derive(Default)]
pub struct Backoff {
    failures: u32,
    skips: u32,
}

impl Backoff {
    pub fn is_due(&mut self) -> bool {
        let due = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        due
    }

    pub fn note(&mut self, success: bool) {
        self.failures = if success { self.failures / 2 } else { 2 * self.failures + 1 }.min(31);
        self.skips = self.failures;
    }
}
