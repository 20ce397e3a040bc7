//! Turns the certificate's frames into DRAT and LRAT, on a thread of its own.
//!
//! Invariant: a proof file takes its name only once it ends with the empty clause.

mod translation;
mod writer;

use crate::{Request, files};
use probant_base::Sink;
use probant_certify::SaveError;
use probant_format::dimacs::Cnf;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread::JoinHandle;
use translation::Translation;
use writer::Writer;

/// How many frames the translation may fall behind.
const QUEUE_LENGTH: usize = 256;

/// `None` ends the translation.
#[derive(Clone)]
struct Queue(SyncSender<Option<Vec<u8>>>);

impl Sink for Queue {
    fn frame(&mut self, steps: Vec<u8>, _ends_query: bool) {
        // The receiver is gone only if the export has ended.
        let _ = self.0.send(Some(steps));
    }
}

pub(crate) struct Export {
    queue: Queue,
    thread: Option<JoinHandle<Vec<Writer>>>,
}

impl Export {
    /// `None` if the request asks for neither format.
    pub fn start(cnf: &Arc<Cnf>, request: &Request) -> Result<Option<Export>, SaveError> {
        let mut writers = Vec::new();
        for (path, has_hints) in [(&request.drat, false), (&request.lrat, true)] {
            if let Some(path) = path {
                writers.push(Writer::new(files::create_output(path)?, has_hints, request.binary));
            }
        }
        if writers.is_empty() {
            return Ok(None);
        }
        let (queue, frames) = mpsc::sync_channel::<Option<Vec<u8>>>(QUEUE_LENGTH);
        let cnf = Arc::clone(cnf);
        let thread = std::thread::spawn(move || {
            let mut translation = Translation::new(&cnf, writers);
            frames.iter().map_while(|frame| frame).for_each(|frame| translation.frame(&frame));
            translation.into_writers()
        });
        Ok(Some(Export { queue: Queue(queue), thread: Some(thread) }))
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(self.queue.clone())
    }

    /// Publishes the files if the problem `is_refuted`, and removes their drafts if not.
    pub fn finish(mut self, is_refuted: bool) -> Result<(), SaveError> {
        let mut writers = self.join().into_iter().filter(|_| is_refuted);
        writers.try_for_each(Writer::close)
    }

    fn join(&mut self) -> Vec<Writer> {
        let _ = self.queue.0.send(None);
        let join = |thread: JoinHandle<_>| thread.join().expect("the translation does not panic");
        self.thread.take().map(join).unwrap_or_default()
    }
}

/// The thread holds the drafts, which must be gone before the process exits.
impl Drop for Export {
    fn drop(&mut self) {
        self.join();
    }
}
