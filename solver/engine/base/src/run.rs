//! What every part of one run shares: its options, its stop signal and its counters.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The decision procedure to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    Dpll,
    Gsat,
    Walksat,
    Eager,
    FourierMotzkin,
    Omega,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub seed: u64,
    pub method: Method,
    /// Limits of the local search methods; `None` leaves the choice to the method.
    pub max_flips: Option<u64>,
    pub max_tries: Option<u64>,
}

/// Asks a search to give up: at a deadline, or when another thread or a signal raises the flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    pub interrupt: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
}

impl Stop {
    /// This signal, but due after `limit` at the latest.
    pub fn within(&self, limit: Duration) -> Stop {
        let deadlines = self.deadline.into_iter().chain(Instant::now().checked_add(limit));
        Stop { interrupt: Arc::clone(&self.interrupt), deadline: deadlines.min() }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Reads the clock, so inner loops should ask only now and then.
    pub fn is_due(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Named counters, in the order in which they were first reported.
#[derive(Clone, Debug, Default)]
pub struct Stats(Vec<(&'static str, u64)>);

impl Stats {
    pub fn add(&mut self, name: &'static str, amount: u64) {
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += amount,
            None => self.0.push((name, amount)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().copied()
    }
}
