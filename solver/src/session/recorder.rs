//! Keeps the steps since the proof log last forgot, for `get-proof`.

use probant_base::Sink;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// `None` while it is switched off.
#[derive(Clone, Default)]
pub struct Recorder(Arc<Mutex<Option<Vec<u8>>>>);

struct Tap {
    recorder: Recorder,
    next: Box<dyn Sink>,
}

impl Recorder {
    /// A sink that records frames and passes them on to `next`.
    pub fn before(&self, next: Box<dyn Sink>) -> Box<dyn Sink> {
        Box::new(Tap { recorder: self.clone(), next })
    }

    /// Says whether recording starts now, and so lacks the steps before.
    pub fn switch(&self, on: bool) -> bool {
        let mut steps = self.lock();
        let starts = on && steps.is_none();
        *steps = on.then(|| steps.take().unwrap_or_default());
        starts
    }

    pub fn clear(&self) {
        self.lock().iter_mut().for_each(Vec::clear);
    }

    pub fn steps(&self) -> Option<Vec<u8>> {
        self.lock().clone().filter(|steps| !steps.is_empty())
    }

    fn lock(&self) -> MutexGuard<'_, Option<Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sink for Tap {
    fn frame(&mut self, steps: Vec<u8>, ends_query: bool) {
        if let Some(recorded) = &mut *self.recorder.lock() {
            recorded.extend_from_slice(&steps);
        }
        self.next.frame(steps, ends_query);
    }
}
