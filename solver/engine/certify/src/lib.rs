//! Runs Probant's checker beside the search and saves certificates.
//!
//! Invariant: when [`Certifier::outcome`] returns, the checker has replayed every step so far and
//! every file holds them, so the answer may be printed and the process killed.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod checking;
mod evidence;
mod output;

pub use checking::Checked;
pub use output::{Output, SaveError};
pub use probant_check::{Answer, Certified, Refusal};

use checking::Checking;
use evidence::Evidence;
use probant_base::Sink;
use probant_check::Checker;
use probant_format::dimacs::Cnf;
use probant_format::{Step, Verdict, certificate};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct Settings {
    pub skip_check: bool,
    /// The file that gets the certificate.
    pub certificate: Option<PathBuf>,
    /// The directory that gets the problem and its certificate, under a new name.
    pub evidence: Option<PathBuf>,
    /// Whether [`Certifier::bytes`] is wanted.
    pub keep_bytes: bool,
    /// A further consumer of the frames.
    pub observer: Option<Box<dyn Sink>>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("the checker refused {0}")]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Save(#[from] SaveError),
}

/// Takes the problem and the solver's frames, and yields the checked result of each query.
pub struct Certifier {
    consumers: Arc<Mutex<Consumers>>,
}

/// Everything that receives frames.
struct Consumers {
    checking: Option<Checking>,
    certificate: Option<Output>,
    evidence: Option<Evidence>,
    bytes: Option<Vec<u8>>,
    observer: Option<Box<dyn Sink>>,
    /// Whether the latest verdict claims `sat` or `unsat`. Only known if a file is saved unchecked.
    claims_answer: bool,
    all_answered: bool,
}

struct Inlet(Arc<Mutex<Consumers>>);

impl Certifier {
    pub fn for_script(settings: Settings) -> Result<Certifier, Error> {
        Certifier::new(settings, "smt2", Checker::for_script)
    }

    pub fn for_dimacs(cnf: Arc<Cnf>, settings: Settings) -> Result<Certifier, Error> {
        Certifier::new(settings, "cnf", || Checker::for_dimacs(cnf))
    }

    fn new(
        settings: Settings,
        extension: &str,
        checker: impl FnOnce() -> Checker,
    ) -> Result<Certifier, Error> {
        let evidence = settings.evidence.map(|directory| Evidence::create(&directory, extension));
        let consumers = Consumers {
            checking: (!settings.skip_check).then(|| Checking::new(checker())),
            certificate: settings.certificate.as_deref().map(create_certificate).transpose()?,
            evidence: evidence.transpose()?,
            bytes: settings.keep_bytes.then(|| certificate::HEADER.to_vec()),
            observer: settings.observer,
            claims_answer: false,
            all_answered: true,
        };
        Ok(Certifier { consumers: Arc::new(Mutex::new(consumers)) })
    }

    /// The sink for the proof log, or `None` if nothing would read the proof.
    pub fn sink(&self) -> Option<Box<dyn Sink>> {
        let Consumers { checking, certificate, evidence, bytes, observer, .. } = &*self.lock();
        let saves = certificate.is_some() || evidence.is_some() || bytes.is_some();
        (saves || checking.is_some() || observer.is_some())
            .then(|| Box::new(Inlet(Arc::clone(&self.consumers))) as Box<dyn Sink>)
    }

    /// Takes more of the problem's decoded text. A DIMACS text is needed for evidence only.
    pub fn feed(&mut self, text: &[u8]) {
        let mut consumers = self.lock();
        if let Some(checking) = &mut consumers.checking {
            checking.feed(text);
        }
        consumers.record(text);
    }

    /// Takes all of the text, instead of `feed` and `finish_text`, without copying it.
    pub fn feed_whole(&mut self, text: &Arc<Vec<u8>>) {
        let mut consumers = self.lock();
        if let Some(checking) = &mut consumers.checking {
            checking.feed_whole(text);
        }
        consumers.record(text);
    }

    pub fn finish_text(&mut self) {
        if let Some(checking) = &mut self.lock().checking {
            checking.finish_text();
        }
    }

    /// The result of the query that the proof log has just concluded: `None` if its verdict is
    /// `unknown` or checking is off. After a refusal, every later query is refused too.
    pub fn outcome(&mut self) -> Result<Option<Certified>, Error> {
        let consumers = &mut *self.lock();
        let checked = consumers.checking.as_mut().map_or(Ok(None), Checking::verdict);
        let answered = consumers.claims_answer || matches!(checked, Ok(Some(_)));
        consumers.all_answered &= answered;
        let saved = consumers.save(answered);
        let certified = checked?;
        saved?;
        Ok(certified)
    }

    /// Whether the solver may go on without [`Certifier::outcome`], and leave the printing of an
    /// answer to [`Certifier::announce`]. It may not if a file has to be saved first.
    pub fn allows_running_ahead(&self) -> bool {
        let Consumers { checking, certificate, evidence, .. } = &*self.lock();
        checking.is_some() && certificate.is_none() && evidence.is_none()
    }

    /// Has `announcement` called, on either thread, with the result of the latest concluded query
    /// once that is known. It happens soon after [`Certifier::hurry`], and before
    /// [`Certifier::outcome`] returns. Checking must be on.
    pub fn announce(&mut self, announcement: impl FnOnce(&Checked) + Send + 'static) {
        let mut consumers = self.lock();
        consumers.checking.as_mut().expect("checking is on").announce(Box::new(announcement));
    }

    /// Sets the checker to work on its own thread.
    pub fn hurry(&mut self) {
        self.lock().checking.iter_mut().for_each(Checking::wake_helper);
    }

    /// The certificate so far, if the settings keep it.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        self.lock().bytes.clone()
    }

    /// Ends a run that was not cut short. If every query was answered, the certificate that the
    /// new one replaced is removed; otherwise it stays beside it.
    pub fn close(&mut self) -> Result<(), Error> {
        let consumers = &mut *self.lock();
        let all_answered = consumers.all_answered;
        let saved = consumers.save(false);
        consumers.certificate.take().map_or(Ok(()), |output| output.close(all_answered))?;
        Ok(saved?)
    }

    fn lock(&self) -> MutexGuard<'_, Consumers> {
        self.consumers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Consumers {
    fn record(&mut self, text: &[u8]) {
        if let Some(evidence) = &mut self.evidence {
            evidence.problem.write_with(|file| file.write_all(text));
        }
    }

    /// Flushes the files. The certificate replaces an earlier one only for the sake of an answer.
    fn save(&mut self, answered: bool) -> Result<(), SaveError> {
        if let Some(evidence) = &mut self.evidence {
            evidence.problem.flush()?;
            evidence.certificate.flush()?;
        }
        self.certificate.as_mut().map_or(Ok(()), |output| output.publish(answered))
    }
}

impl Sink for Inlet {
    fn frame(&mut self, steps: Vec<u8>, ends_query: bool) {
        let consumers = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let evidence = consumers.evidence.as_mut().map(|evidence| &mut evidence.certificate);
        for output in evidence.into_iter().chain(&mut consumers.certificate) {
            output.write_with(|file| certificate::write_frame(file, &steps));
        }
        if let Some(bytes) = &mut consumers.bytes {
            // A frame too long to save leaves a certificate that no checker accepts.
            let _ = certificate::write_frame(bytes, &steps);
        }
        if let Some(observer) = &mut consumers.observer {
            observer.frame(steps.clone(), ends_query);
        }
        match &mut consumers.checking {
            Some(checking) => checking.frame(steps, ends_query),
            None if ends_query && consumers.certificate.is_some() => {
                consumers.claims_answer = ends_with_answer(&steps);
            }
            None => {}
        }
    }
}

fn ends_with_answer(mut frame: &[u8]) -> bool {
    let last = std::iter::from_fn(|| certificate::decode(&mut frame).ok()).last();
    matches!(last, Some(Step::Verdict { verdict, .. }) if verdict != Verdict::Unknown)
}

/// A mistyped command line must not replace a problem, or any other file, with a certificate.
fn create_certificate(path: &Path) -> Result<Output, SaveError> {
    let mut start = Vec::new();
    if path.is_file() {
        let magic = certificate::MAGIC.len() as u64;
        let read = File::open(path).and_then(|file| file.take(magic).read_to_end(&mut start));
        read.map_err(|cause| SaveError::new(path, cause))?;
    }
    if !certificate::MAGIC.starts_with(&start) {
        return Err(SaveError::new(path, io::Error::other("it exists and is not a certificate")));
    }
    let mut output = Output::create(path)?;
    output.write_with(|file| file.write_all(certificate::HEADER));
    Ok(output)
}
