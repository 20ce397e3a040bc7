//! `probant._native`: the library's solver for Python. Terms live in Python, and cross as text.

#![cfg(feature = "extension")]

use probant::{Config, Interrupter, Outcome, Solver, Term};
use probant_check::command::{self, Failure};
use probant_inspect::Style;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

pyo3::import_exception!(probant._errors, ProbantError);
pyo3::import_exception!(probant._errors, CertificateError);

/// How long Ctrl-C may go unnoticed.
const SIGNAL_PERIOD: Duration = Duration::from_millis(20);
/// The stack of a main thread, which is what the solver has on the command line.
const STACK_BYTES: usize = 8 << 20;

fn raised(error: probant::Error) -> PyErr {
    match error {
        probant::Error::Refused(why) => CertificateError::new_err(why),
        probant::Error::Save(why) => PyOSError::new_err(why),
        other => ProbantError::new_err(other.to_string()),
    }
}

fn rejected(failure: Failure) -> PyErr {
    match failure {
        Failure::Unreadable(path, why) if !path.is_file() => {
            PyOSError::new_err(format!("{}: {why}", path.display()))
        }
        _ => CertificateError::new_err(failure.to_string()),
    }
}

#[pyclass(frozen, module = "probant._native")]
struct Session {
    solver: Mutex<Solver>,
    interrupter: Interrupter,
}

impl Session {
    /// Never waits: the holder may need the interpreter's lock, which the caller has.
    fn solver(&self) -> PyResult<MutexGuard<'_, Solver>> {
        self.solver.try_lock().map_err(|cause| {
            ProbantError::new_err(match cause {
                TryLockError::WouldBlock => "the solver is in use by another thread",
                TryLockError::Poisoned(_) => "the solver has failed and cannot go on",
            })
        })
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(keep_certificate: bool) -> Session {
        let mut config = Config::default();
        config.keep_certificate = keep_certificate;
        let solver = Solver::with_config(&config);
        Session { interrupter: solver.interrupter(), solver: Mutex::new(solver) }
    }

    fn execute(&self, commands: &str) -> PyResult<String> {
        self.solver()?.execute(commands).map_err(raised)
    }

    /// The answer, and the reason if it is `unknown`. Python handles signals only on its main
    /// thread, so the search gets another while this one watches for them.
    fn check(&self, py: Python<'_>, assumptions: Vec<String>) -> PyResult<(String, String)> {
        let solver = &mut *self.solver()?;
        let assumptions: Vec<Term> = assumptions.iter().map(|text| Term::text(text)).collect();
        let search = || match &assumptions[..] {
            [] => solver.check(),
            some => solver.check_assuming(some),
        };
        let (outcome, signal) = py.detach(|| {
            std::thread::scope(|scope| {
                let (running, ended) = mpsc::channel::<()>();
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let worker = thread.spawn_scoped(scope, || {
                    let (_running, mut search) = (running, search);
                    search()
                })?;
                let mut signal = Ok(());
                while signal.is_ok()
                    && ended.recv_timeout(SIGNAL_PERIOD) == Err(RecvTimeoutError::Timeout)
                {
                    signal = Python::attach(|py| py.check_signals());
                }
                if signal.is_err() {
                    self.interrupter.interrupt();
                }
                let outcome =
                    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                PyResult::Ok((outcome, signal))
            })
        })?;
        signal?;
        Ok(match outcome.map_err(raised)? {
            Outcome::Certified(certified) => (certified.answer().to_string(), String::new()),
            Outcome::Unknown(reason) => ("unknown".into(), reason),
        })
    }

    fn interrupt(&self) {
        self.interrupter.interrupt();
    }

    fn model(&self) -> PyResult<String> {
        self.solver()?.model().map_err(raised)
    }

    fn value(&self, term: &str) -> PyResult<String> {
        Ok(self.solver()?.value(&Term::text(term)).map_err(raised)?.to_string())
    }

    fn unsat_assumptions(&self) -> PyResult<Vec<usize>> {
        self.solver()?.unsat_assumptions().map_err(raised)
    }

    fn save(&self, problem: PathBuf, certificate: PathBuf) -> PyResult<()> {
        self.solver()?.save(problem, certificate).map_err(raised)
    }
}

/// The report of `probant-check`, a line for each query.
#[pyfunction]
fn check(py: Python<'_>, problem: PathBuf, certificate: PathBuf) -> PyResult<String> {
    let mut report = Vec::new();
    py.detach(|| command::check_files(&problem, &certificate, &mut report)).map_err(rejected)?;
    Ok(String::from_utf8_lossy(&report).into_owned())
}

/// The report of `probant explain`.
#[pyfunction]
fn explain(py: Python<'_>, problem: PathBuf, certificate: PathBuf) -> PyResult<String> {
    let mut report = Vec::new();
    py.detach(|| probant_inspect::explain(&problem, &certificate, Style::Text, &mut report))
        .map_err(rejected)?;
    Ok(String::from_utf8_lossy(&report).into_owned())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Session>()?;
    module.add_function(wrap_pyfunction!(check, module)?)?;
    module.add_function(wrap_pyfunction!(explain, module)?)
}
