//! What every part of one run shares: its options, its stop signal and its counters.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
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

#[derive(Clone, Debug)]
pub struct Options {
    pub seed: u64,
    pub method: Method,
    /// Limits of the local search methods; `None` leaves the choice to the method.
    pub max_flips: Option<u64>,
    pub max_tries: Option<u64>,
    /// Z3's `smt.mbqi`: whether instances may be sought that no pattern yields.
    pub mbqi: bool,
    /// Z3's `smt.qi.eager_threshold`: the dearest instance that is made at once.
    pub eager_threshold: Option<u32>,
    /// Z3's `smt.case_split`.
    pub case_split: Option<u32>,
    /// Z3's `smt.arith.nl`: whether products of unknowns are more than unknown functions.
    pub nonlinear: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            seed: 0,
            method: Method::Auto,
            max_flips: None,
            max_tries: None,
            mbqi: true,
            eager_threshold: None,
            case_split: None,
            nonlinear: true,
        }
    }
}

/// Why a query has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Timeout,
    Interrupted,
    ResourceLimit,
    Memory,
    /// No refutation was found, and some quantifier may be false in the candidate model.
    Quantifiers(String),
    /// Any other gap, in words for a person.
    Incomplete(String),
}

impl From<String> for Reason {
    fn from(detail: String) -> Reason {
        Reason::Incomplete(detail)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Timeout => out.write_str("timeout"),
            Reason::Interrupted => out.write_str("interrupted"),
            Reason::ResourceLimit => out.write_str("resource limit"),
            Reason::Memory => out.write_str("memout"),
            Reason::Quantifiers(detail) => write!(out, "incomplete quantifiers: {detail}"),
            Reason::Incomplete(detail) => out.write_str(detail),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct MemoryLimit {
    pub bytes: usize,
    /// Asks the program's allocator how many bytes are in use.
    pub in_use: fn() -> usize,
}

/// Asks a search to give up: at a deadline, at a limit of work or memory, or when another thread or
/// a signal raises the flag. Clones share the flag and the count of work.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    pub interrupt: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
    pub memory: Option<MemoryLimit>,
    work: Arc<AtomicU64>,
    /// The count of work at which the signal is due.
    work_limit: Option<u64>,
    /// A limit that starts only once the query's assertions are encoded.
    search_limit: Option<Duration>,
}

/// The time that a query has at least to encode its assertions.
const ENCODING_TIME: Duration = Duration::from_secs(1);

impl Stop {
    /// This signal, but due after `limit` at the latest.
    pub fn within(&self, limit: Duration) -> Stop {
        let deadlines = self.deadline.into_iter().chain(Instant::now().checked_add(limit));
        Stop { deadline: deadlines.min(), ..self.clone() }
    }

    /// This signal with a limit on one query. An encoding that is cut short must start again, so
    /// under limits of a few milliseconds a large prelude would never be done, and no query would
    /// ever be answered. So short a limit holds for the search alone.
    pub fn for_query(&self, limit: Duration) -> Stop {
        Stop { search_limit: Some(limit), ..self.within(limit.max(ENCODING_TIME)) }
    }

    /// The signal for the search that starts now.
    pub fn for_search(&self) -> Stop {
        self.search_limit.map_or_else(|| self.clone(), |limit| self.within(limit))
    }

    /// This signal, but due after `ticks` more work at the latest.
    pub fn within_work(&self, ticks: u64) -> Stop {
        let limits = self.work_limit.into_iter().chain(self.spent().checked_add(ticks));
        Stop { work_limit: limits.min(), ..self.clone() }
    }

    /// Counts work. A tick is about the cost of one access to a table or a clause. The amounts must
    /// not depend on the clock, and only the solving thread may spend.
    #[inline]
    pub fn spend(&self, ticks: u64) {
        self.work.store(self.spent().saturating_add(ticks), Ordering::Relaxed);
    }

    #[inline]
    pub fn spent(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Reads the clock, so inner loops should ask only now and then.
    pub fn is_due(&self) -> bool {
        self.cause().is_some()
    }

    /// Spends `ticks`, and tells whether the signal is due.
    pub fn is_due_after(&self, ticks: u64) -> bool {
        self.spend(ticks);
        self.is_due()
    }

    /// Why the signal is due, if it is.
    pub fn cause(&self) -> Option<Reason> {
        if self.is_interrupted() {
            Some(Reason::Interrupted)
        } else if self.work_limit.is_some_and(|limit| self.spent() >= limit) {
            Some(Reason::ResourceLimit)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Reason::Timeout)
        } else {
            self.memory.filter(|limit| (limit.in_use)() > limit.bytes).map(|_| Reason::Memory)
        }
    }

    /// The reason to give after the signal has ended a search. Memory is the one cause that can
    /// pass, as the search frees what it held.
    pub fn reason(&self) -> Reason {
        self.cause().unwrap_or(Reason::Memory)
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
