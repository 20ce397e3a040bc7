//! A line on standard error that shows a person how a long search is going.
//!
//! Invariant: the line is gone before anything else is printed.

use indicatif::ProgressBar;
use probant_base::Stats;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A search that ends sooner shows nothing.
const QUIET_TIME: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);
const SHOWN: [&str; 3] = ["conflicts", "decisions", "restarts"];

#[derive(Clone)]
pub(crate) struct Progress {
    start: Instant,
    counters: Arc<Mutex<Stats>>,
}

impl Progress {
    pub fn new(start: Instant) -> Progress {
        Progress { start, counters: Arc::default() }
    }

    pub fn update(&self, counters: &Stats) {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner).clone_from(counters);
    }

    /// Shows the line for as long as `work` takes.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (working, news) = mpsc::channel::<()>();
        let show = move || {
            let (spinner, mut wait) = (ProgressBar::new_spinner(), QUIET_TIME);
            while news.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                spinner.set_message(self.line());
                spinner.tick();
                wait = TICK;
            }
            spinner.finish_and_clear();
        };
        std::thread::scope(move |scope| {
            // Without the thread there is no line, and nothing else is lost.
            let _ = std::thread::Builder::new().name("progress".into()).spawn_scoped(scope, show);
            let _working = working;
            work()
        })
    }

    fn line(&self) -> String {
        let counters = self.counters.lock().unwrap_or_else(PoisonError::into_inner);
        let shown = counters.iter().filter(|(name, _)| SHOWN.contains(name));
        let counts: String = shown.map(|(name, count)| format!(", {count} {name}")).collect();
        format!("{} s{counts}", self.start.elapsed().as_secs())
    }
}
