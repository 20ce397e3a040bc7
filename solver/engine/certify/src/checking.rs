//! Decides on which thread the checker works.
//!
//! Work waits in a bounded queue, and whichever thread holds the checker takes it from there. A
//! helper thread is started, and woken, only for big texts, for long proofs, and when the solver
//! runs ahead. When the solver's thread needs a verdict it does what is left itself, so a small
//! query never waits for a thread to wake.
//!
//! Invariant: jobs run in the order in which they were queued.

use probant_check::{Certified, Checker, Refusal};
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// How many frames the checker may fall behind.
const QUEUE_LENGTH: usize = 128;
/// Text of this length is worth reading on the helper thread.
const BIG_TEXT: usize = 24 << 10;
/// If reading up to a query took this long, the helper thread reads up to the next.
const SLOW_READING: Duration = Duration::from_micros(100);

/// After an announcement the helper thread stays awake this long, since waking it costs the
/// solver's thread about as much as a small query.
const LINGER: Duration = Duration::from_micros(500);

/// The checker's word on a query: `None` if the verdict is `unknown`.
pub type Checked = Result<Option<Certified>, Refusal>;
pub(crate) type Announcement = Box<dyn FnOnce(&Checked) + Send>;

enum Job {
    Text(Vec<u8>),
    WholeText(Arc<Vec<u8>>),
    EndOfText,
    Frame(Vec<u8>),
    Announce(Announcement),
}

struct Desk {
    checker: Checker,
    jobs: Receiver<Job>,
    /// The latest verdict or refusal.
    outcome: Checked,
    /// Whether the latest job was an announcement.
    has_announced: bool,
    /// The time spent on reading the script for the current query.
    reading: Duration,
}

pub(crate) struct Checking {
    desk: Arc<Mutex<Desk>>,
    jobs: SyncSender<Job>,
    /// Wakes the helper thread, which ends when this is dropped.
    bell: Option<SyncSender<()>>,
    reads_text: bool,
    has_whole_text: bool,
}

impl Checking {
    pub fn new(checker: Checker) -> Checking {
        let (jobs, queue) = mpsc::sync_channel(QUEUE_LENGTH);
        let reads_text = checker.is_for_script();
        let desk = Desk {
            checker,
            jobs: queue,
            outcome: Ok(None),
            has_announced: false,
            reading: Duration::ZERO,
        };
        Checking {
            desk: Arc::new(Mutex::new(desk)),
            jobs,
            bell: None,
            reads_text,
            has_whole_text: false,
        }
    }

    pub fn feed(&mut self, text: &[u8]) {
        if self.reads_text {
            self.queue_text(Job::Text(text.to_vec()), text.len());
        }
    }

    pub fn feed_whole(&mut self, text: &Arc<Vec<u8>>) {
        if self.reads_text {
            self.has_whole_text = true;
            self.queue_text(Job::WholeText(Arc::clone(text)), text.len());
        }
    }

    pub fn finish_text(&mut self) {
        self.queue(Job::EndOfText);
    }

    pub fn frame(&mut self, steps: Vec<u8>, ends_query: bool) {
        self.queue(Job::Frame(steps));
        if !ends_query {
            self.wake_helper();
        }
    }

    /// A thread is not started for this, nor woken in a dialogue, since the solver's thread may be
    /// about to ask for the verdict.
    pub fn announce(&mut self, announcement: Announcement) {
        self.queue(Job::Announce(announcement));
        if self.has_whole_text && self.bell.is_some() {
            self.wake_helper();
        }
    }

    /// Finishes the queued work, and takes the verdict that it ended with.
    pub fn verdict(&mut self) -> Checked {
        let mut desk = seat(&self.desk);
        desk.work();
        let outcome = std::mem::replace(&mut desk.outcome, Ok(None));
        let reads_slowly = std::mem::take(&mut desk.reading) >= SLOW_READING;
        drop(desk);
        if reads_slowly && self.bell.is_some() {
            self.wake_helper();
        }
        outcome
    }

    fn queue_text(&mut self, job: Job, length: usize) {
        self.queue(job);
        if length >= BIG_TEXT {
            self.wake_helper();
        }
    }

    fn queue(&mut self, job: Job) {
        if let Err(TrySendError::Full(job)) = self.jobs.try_send(job) {
            seat(&self.desk).work();
            self.queue(job);
        }
    }

    /// If no thread can be started, the solver's thread does the work.
    pub fn wake_helper(&mut self) {
        let bell = self.bell.get_or_insert_with(|| {
            let (bell, rung) = mpsc::sync_channel(1);
            let desk = Arc::clone(&self.desk);
            let help = move || help(&desk, &rung);
            let _ = std::thread::Builder::new().name("checker".into()).spawn(help);
            bell
        });
        // A bell that has already rung needs no second ring.
        if bell.try_send(()) == Err(TrySendError::Disconnected(())) {
            seat(&self.desk).work();
        }
    }
}

/// The life of the helper thread.
fn help(desk: &Mutex<Desk>, rung: &Receiver<()>) {
    let mut lingers = false;
    while lingers && rings_soon(rung) || rung.recv().is_ok() {
        let mut desk = seat(desk);
        desk.work();
        desk.read_ahead();
        lingers = desk.has_announced;
    }
}

fn rings_soon(rung: &Receiver<()>) -> bool {
    let start = Instant::now();
    while start.elapsed() < LINGER {
        if rung.try_recv().is_ok() {
            return true;
        }
        std::thread::yield_now();
    }
    false
}

fn seat(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().expect("the checker does not panic")
}

impl Desk {
    fn work(&mut self) {
        while let Ok(job) = self.jobs.try_recv() {
            self.has_announced = matches!(job, Job::Announce(_));
            match job {
                Job::Announce(announcement) => announcement(&self.outcome),
                Job::Text(text) => self.checker.feed(&text),
                Job::WholeText(text) => self.checker.feed_whole(text),
                Job::EndOfText => self.checker.finish_text(),
                Job::Frame(steps) => {
                    self.read_ahead();
                    let report = |verdict| self.outcome = Ok(verdict);
                    if let Err(refusal) = self.checker.frame(&steps, report) {
                        self.outcome = Err(refusal);
                    }
                }
            }
        }
    }

    fn read_ahead(&mut self) {
        let start = Instant::now();
        self.checker.read_ahead();
        self.reading += start.elapsed();
    }
}
