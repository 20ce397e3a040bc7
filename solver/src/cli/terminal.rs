//! Ctrl-C, and progress for a person who is watching.

use indicatif::{ProgressBar, ProgressStyle};
use probant_base::Stop;
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A query that is answered sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

/// Makes Ctrl-C raise `stop`. A second one ends the process, and so does one that comes while the
/// returned flag says that Probant is waiting for input.
pub fn catch_interrupt(stop: &Stop) -> Arc<AtomicBool> {
    let waiting = Arc::new(AtomicBool::new(false));
    // Where no handler can be installed, Ctrl-C keeps its usual effect.
    let _ = flag::register_conditional_default(SIGINT, Arc::clone(&waiting))
        .and(flag::register_conditional_default(SIGINT, Arc::clone(&stop.interrupt)))
        .and(flag::register(SIGINT, Arc::clone(&stop.interrupt)));
    waiting
}

/// A spinner on standard error for the query that is being solved.
pub struct Progress(Arc<Mutex<Watch>>);

#[derive(Default)]
struct Watch {
    queries: u64,
    since: Option<Instant>,
    spinner: Option<ProgressBar>,
}

fn lock(watch: &Mutex<Watch>) -> MutexGuard<'_, Watch> {
    watch.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    pub fn start() -> Progress {
        let watch = Arc::new(Mutex::new(Watch::default()));
        let shared = Arc::downgrade(&watch);
        // Without the thread there is no spinner, and nothing else is lost.
        let _ = std::thread::Builder::new().name("progress".into()).spawn(move || {
            while shared.upgrade().map(|watch| lock(&watch).tick()).is_some() {
                std::thread::sleep(TICK);
            }
        });
        Progress(watch)
    }

    pub fn begin(&self) {
        let mut watch = lock(&self.0);
        watch.queries += 1;
        watch.since = Some(Instant::now());
    }

    pub fn end(&self) {
        let mut watch = lock(&self.0);
        watch.since = None;
        watch.spinner.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Watch {
    fn tick(&mut self) {
        let elapsed = self.since.map(|since| since.elapsed()).unwrap_or_default();
        if elapsed >= QUIET_TIME {
            let style = ProgressStyle::default_spinner();
            let spinner =
                self.spinner.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style));
            spinner.set_message(format!("query {}: {} s", self.queries, elapsed.as_secs()));
            spinner.tick();
        }
    }
}
