//! Gets certified answers from child processes, and keeps their certificates by content digest.
//!
//! Invariant: a kept certificate is believed no more than a new one: both are replayed against the
//! problem, and only that replay's verdicts are used.

use crate::claims;
use crate::paths::about;
use crate::printed::{MAX_OUTPUT, Printed};
use crate::process::{self, Limits};
use crate::report::{Answer, Doubt, Reason};
use probant_certify::Output;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use tempfile::TempDir;

/// Time for the solver to notice its own time-out and end its certificate.
const GRACE: Duration = Duration::from_secs(2);
/// The files in which the output and the errors of a process collect.
const STREAMS: [&str; 2] = ["stdout", "stderr"];
const EXIT_REFUSED: i32 = 3;

/// Where certificates and other evidence go.
pub struct Store {
    /// The user's folder, which keeps every certificate.
    cache: Option<PathBuf>,
    /// Otherwise a folder for the evidence of contradictions, made for the first of them.
    fallback: Mutex<Option<PathBuf>>,
}

impl Store {
    pub fn new(cache: Option<PathBuf>) -> io::Result<Store> {
        cache.iter().try_for_each(|folder| fs::create_dir_all(folder).map_err(about(folder)))?;
        Ok(Store { cache, fallback: Mutex::default() })
    }

    /// Copies `file` atomically into the store, unless that is where it is.
    pub fn keep(&self, file: &Path, digest: &str, extension: &str) -> io::Result<PathBuf> {
        let path = self.folder()?.join(format!("{digest}.{extension}"));
        if path != file {
            let mut output = Output::create(&path).map_err(io::Error::other)?;
            output.write_with(|copy| io::copy(&mut File::open(file)?, copy).map(drop));
            output.close(true).map_err(io::Error::other)?;
        }
        Ok(path)
    }

    fn folder(&self) -> io::Result<PathBuf> {
        let mut fallback = self.fallback.lock().unwrap_or_else(PoisonError::into_inner);
        match self.cache.as_ref().or(fallback.as_ref()) {
            Some(folder) => Ok(folder.clone()),
            None => Ok(fallback.insert(TempDir::with_prefix("probant-audit-")?.keep()).clone()),
        }
    }
}

pub fn digest(text: &[u8]) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Printed {
    /// Why `probant solve` left a query open, if it turns out that it did.
    fn setback(&self, limit: Duration) -> Doubt {
        match self.finished.code() {
            Some(EXIT_REFUSED) => Doubt::new(Reason::Refused, self.remark()),
            _ if self.finished.wall >= limit => timeout(),
            Some(1) if self.output.is_empty() => Doubt::new(Reason::Unreadable, self.remark()),
            Some(0 | 1 | 10 | 20) => Doubt::new(Reason::Unknown, self.remark()),
            _ => breakdown(self),
        }
    }

    /// The first thing that `probant solve` had to say against a problem.
    fn remark(&self) -> String {
        let output = String::from_utf8_lossy(&self.output);
        let script_error = output.lines().find(|line| line.starts_with("(error"));
        self.errors.lines().next().or(script_error).unwrap_or("Probant gave up").into()
    }
}

/// The result of `probant check`.
pub struct Replay {
    /// `None` for a verdict of `unknown`.
    pub verdicts: Vec<Option<Answer>>,
    /// Why not every query is certified.
    pub failure: Option<Doubt>,
}

pub struct Certification {
    pub replay: Replay,
    pub certificate: PathBuf,
    pub was_kept: bool,
}

/// The scratch folder and limits for the processes about one problem.
pub struct Workshop<'a> {
    pub store: &'a Store,
    probant: PathBuf,
    limits: Limits,
    scratch: TempDir,
    /// The time of Probant's processes so far.
    pub spent: Duration,
}

impl Workshop<'_> {
    pub fn new(store: &Store, limits: Limits) -> io::Result<Workshop<'_>> {
        let (probant, scratch) = (std::env::current_exe()?, TempDir::new()?);
        Ok(Workshop { store, probant, limits, scratch, spent: Duration::ZERO })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Runs another solver, and stops it before it can fill the disk with what it prints.
    pub fn run(&self, command: &mut Command) -> io::Result<Printed> {
        self.run_within(command, self.limits, || self.is_flooded())
    }

    /// What is wrong with a script that has no query, if anything is.
    pub fn complaint(&mut self, problem: &Path) -> io::Result<Option<Doubt>> {
        let printed = self.run_own(&mut self.probant("solve", problem))?;
        Ok(match printed.finished.code() {
            Some(0) => None,
            Some(1) => Some(Doubt::new(Reason::Unreadable, printed.remark())),
            _ => Some(breakdown(&printed)),
        })
    }

    /// Replays the kept certificate of the problem with this digest, or else solves it.
    pub fn certify(&mut self, problem: &Path, digest: &str) -> io::Result<Certification> {
        let kept = self.store.cache.as_ref().map(|folder| folder.join(format!("{digest}.cert")));
        if let Some(certificate) = kept.clone().filter(|certificate| certificate.is_file()) {
            let replay = self.replay(problem, &certificate)?;
            if replay.failure.is_none() {
                return Ok(Certification { replay, certificate, was_kept: true });
            }
        }
        let mut certificate = self.path(&format!("{digest}.cert"));
        let printed = self.solve(problem, &certificate)?;
        let setback = printed.setback(self.limits.time);
        // The steps of a search that ran out of time are many, and prove nothing.
        let is_fruitless =
            setback.reason == Reason::Timeout && !claims::has_answer(&printed.output);
        if is_fruitless || !certificate.is_file() {
            let replay = Replay { verdicts: Vec::new(), failure: Some(setback) };
            return Ok(Certification { replay, certificate, was_kept: false });
        }
        if kept.is_some() {
            let trimmed = self.path(&format!("{digest}.trimmed"));
            let mut trim = self.probant("trim", problem);
            if self.run_own(trim.arg(&certificate).arg(&trimmed))?.finished.code() == Some(0) {
                certificate = trimmed;
            }
        }
        let mut replay = self.replay(problem, &certificate)?;
        // The solver knows best why it left a query open.
        replay.failure =
            replay.failure.map(|own| if own.reason == Reason::Refused { setback } else { own });
        if kept.is_some() && replay.verdicts.iter().any(Option::is_some) {
            certificate = self.store.keep(&certificate, digest, "cert")?;
        }
        Ok(Certification { replay, certificate, was_kept: false })
    }

    /// Checks a certificate, or another solver's model or proof.
    pub fn replay(&mut self, problem: &Path, evidence: &Path) -> io::Result<Replay> {
        let printed = self.run_own(self.probant("check", problem).arg(evidence))?;
        let output = String::from_utf8_lossy(&printed.output);
        let verdict =
            |(line, number): (&str, u64)| match line.strip_prefix(&format!("query {number}: "))? {
                "unknown, not certified" => Some(None),
                other => Answer::parse(other.strip_suffix(", certified")?.as_bytes()).map(Some),
            };
        let verdicts = output.lines().zip(1..).map_while(verdict).collect();
        let failure = match printed.finished.code() {
            Some(0) => None,
            Some(1) => Some(Doubt::new(Reason::Refused, output.lines().last().unwrap_or_default())),
            Some(2) => Some(Doubt::new(Reason::Unreadable, printed.errors.trim())),
            _ => Some(breakdown(&printed)),
        };
        Ok(Replay { verdicts, failure })
    }

    fn solve(&mut self, problem: &Path, certificate: &Path) -> io::Result<Printed> {
        let mut command = self.probant("solve", problem);
        command.arg("--timeout").arg(self.limits.time.as_secs_f64().to_string());
        self.run_own(command.arg("--certificate").arg(certificate))
    }

    fn probant(&self, action: &str, problem: &Path) -> Command {
        let mut command = Command::new(&self.probant);
        command.arg(action).arg(problem).env_remove("PROBANT_EVIDENCE");
        command
    }

    fn run_own(&mut self, command: &mut Command) -> io::Result<Printed> {
        let limits = Limits { time: self.limits.time.saturating_add(GRACE), ..self.limits };
        self.run_within(command, limits, || false)
            .inspect(|printed| self.spent += printed.finished.wall)
    }

    fn run_within(
        &self,
        command: &mut Command,
        limits: Limits,
        must_end: impl Fn() -> bool + Send,
    ) -> io::Result<Printed> {
        let [output, errors] = STREAMS.map(|name| self.path(name));
        command.stdout(File::create(&output)?).stderr(File::create(&errors)?);
        let finished = process::run_until(command, limits, must_end)?;
        let errors = String::from_utf8_lossy(&read_output(&errors)?).into_owned();
        Ok(Printed { finished, output: read_output(&output)?, errors, is_flood: self.is_flooded() })
    }

    fn is_flooded(&self) -> bool {
        STREAMS
            .iter()
            .any(|name| self.path(name).metadata().is_ok_and(|file| file.len() > MAX_OUTPUT))
    }
}

pub fn read_output(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn timeout() -> Doubt {
    Doubt::new(Reason::Timeout, "Probant ran out of time")
}

/// Why a process of ours ended without one of its own exit codes.
fn breakdown(printed: &Printed) -> Doubt {
    let signs = ["memory allocation", "out of memory", "failed to spawn thread"];
    match printed.finished.status {
        None => timeout(),
        Some(_) if signs.iter().any(|sign| printed.errors.contains(sign)) => {
            Doubt::new(Reason::Memory, "Probant ran out of memory")
        }
        Some(status) => {
            let detail = format!("Probant ended with {status}: {}", printed.errors.trim());
            Doubt::new(Reason::Crash, detail)
        }
    }
}
