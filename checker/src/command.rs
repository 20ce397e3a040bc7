//! The `probant-check` command, which is also `probant check`.

use crate::{Answer, Certified, Checker, Refusal, foreign};
use probant_format::certificate::{MAGIC, ReadError, Reader};
use probant_format::dimacs;
use probant_format::dimacs::Cnf;
use probant_format::source::{self, Language};
use probant_import::lrat::{self, Scanner};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// The extension of the certificates in an evidence directory.
pub const CERTIFICATE_EXTENSION: &str = "cert";
/// The extensions of its SMT-LIB and DIMACS problems.
pub const PROBLEM_EXTENSIONS: [&str; 2] = ["smt2", "cnf"];

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// An SMT-LIB or DIMACS file, or an evidence directory
    pub problem: PathBuf,
    /// The file's certificate; for DIMACS also an LRAT proof or a solver's output with a model
    pub proof: Option<PathBuf>,
    /// Accept queries that were answered unknown, if every other answer is certified
    #[arg(long)]
    pub allow_unknown: bool,
    /// Give up, with exit code 1, after this long
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|value| Duration::try_from_secs_f64(value).ok());
    limit.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// `text` on one line, with nothing that moves a terminal's cursor or reorders what it shows. A
/// name in a problem must not be able to forge a line of a report.
pub fn escaped(text: impl Display) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let escape = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.into() };
    text.to_string().chars().map(escape).collect()
}

/// Checks a file that is not a certificate against a DIMACS problem.
pub type Foreign = dyn Fn(Arc<Cnf>, &mut Scanner) -> Result<Vec<Certified>, probant_import::Error>;

/// Why not every query is certified.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("query {}: refused at {}", .0.query, .0)]
    Refused(#[from] Refusal),
    #[error("not certified: {0}")]
    Uncertified(String),
    #[error("error: {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, String),
    #[error("error: cannot write the report: {0}")]
    Report(#[from] io::Error),
}

impl Failure {
    pub fn exit_code(&self) -> u8 {
        match self {
            Failure::Refused(_) | Failure::Uncertified(_) => 1,
            Failure::Unreadable(..) | Failure::Report(_) => 2,
        }
    }

    pub fn unreadable(path: &Path, cause: impl ToString) -> Failure {
        Failure::Unreadable(path.into(), cause.to_string())
    }
}

/// Prints a line per query and gives the exit code: 0 if every query is certified, 1 if one is
/// not, and 2 if the input cannot be read.
pub fn run(arguments: &Arguments) -> u8 {
    run_with(arguments, &foreign::check)
}

/// Like [`run`], with another reader of other solvers' proofs.
pub fn run_with(arguments: &Arguments, foreign: &Foreign) -> u8 {
    arguments.timeout.into_iter().for_each(end_after);
    let (out, allow_unknown) = (&mut io::stdout(), arguments.allow_unknown);
    let outcome = match (&arguments.proof, &arguments.problem) {
        (Some(proof), problem) => check_pair(problem, proof, foreign, allow_unknown, out),
        (None, directory) if directory.is_dir() => check_directory(directory, allow_unknown, out),
        (None, other) => Err(Failure::unreadable(other, "no certificate given, and no directory")),
    };
    let code = exit_code(outcome, out);
    code.max(exit_code(out.flush().map_err(Failure::Report), out))
}

/// Ends the process once `limit` has passed. The lines that it has printed by then stand.
fn end_after(limit: Duration) {
    std::thread::spawn(move || {
        std::thread::sleep(limit);
        // The lock is held to the end, so that this line is the last.
        let out = &mut io::stdout().lock();
        let failure = Failure::Uncertified("the time limit has passed".into());
        std::process::exit(exit_code(Err(failure), out).into());
    });
}

/// Reports a failure: a verdict on the evidence goes to `out`, any other to standard error.
fn exit_code(outcome: Result<(), Failure>, out: &mut dyn Write) -> u8 {
    let Err(failure) = outcome else { return 0 };
    // If even the report fails, the exit code still tells.
    let _ = match failure.exit_code() {
        1 => writeln!(out, "{}", escaped(&failure)),
        _ => out.flush().and(writeln!(io::stderr(), "{}", escaped(&failure))),
    };
    failure.exit_code()
}

/// Checks each `NAME.smt2` or `NAME.cnf` in `directory` against `NAME.cert`.
fn check_directory(
    directory: &Path,
    allow_unknown: bool,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let listing = directory.read_dir().and_then(|all| all.map(|one| Ok(one?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|cause| Failure::unreadable(directory, cause))?;
    paths.sort();
    let mut codes = Vec::new();
    for path in &paths {
        let is_listed = |extension| paths.binary_search(&path.with_extension(extension)).is_ok();
        let extension = path.extension().and_then(|text| text.to_str()).unwrap_or_default();
        let is_orphan =
            extension == CERTIFICATE_EXTENSION && !PROBLEM_EXTENSIONS.into_iter().any(is_listed);
        if !is_orphan && !PROBLEM_EXTENSIONS.contains(&extension) {
            continue;
        }
        writeln!(out, "{}:", escaped(path.display()))?;
        let outcome = if is_orphan || !is_listed(CERTIFICATE_EXTENSION) {
            Err(Failure::Uncertified("a problem and a certificate must come as a pair".into()))
        } else {
            let proof = path.with_extension(CERTIFICATE_EXTENSION);
            check_pair(path, &proof, &foreign::check, allow_unknown, out)
        };
        codes.push(exit_code(outcome, out));
    }
    let failed = codes.iter().filter(|&&code| code != 0).count();
    let summary = format!("{failed} of {} runs", codes.len());
    match codes.iter().max() {
        None => Err(Failure::unreadable(directory, "the directory holds no evidence")),
        Some(0) if allow_unknown => {
            Ok(writeln!(out, "all answers of {} runs certified", codes.len())?)
        }
        Some(0) => Ok(writeln!(out, "all {} runs certified", codes.len())?),
        Some(1) => Err(Failure::Uncertified(summary)),
        Some(_) => Err(Failure::unreadable(directory, summary + " failed")),
    }
}

/// Checks one proof against one problem, and writes a line per verdict to `out`.
pub fn check_files(problem: &Path, proof: &Path, out: &mut dyn Write) -> Result<(), Failure> {
    check_pair(problem, proof, &foreign::check, false, out)
}

fn check_pair(
    problem: &Path,
    proof: &Path,
    foreign: &Foreign,
    allow_unknown: bool,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let text = source::read(problem).map_err(|cause| Failure::unreadable(problem, cause))?;
    let mut input =
        BufReader::new(File::open(proof).map_err(|cause| Failure::unreadable(proof, cause))?);
    let is_dimacs = Language::of(&text) == Some(Language::Dimacs);
    let mut report = Report { out, is_dimacs, queries: 0, unknown: 0 };
    let mut checker = if is_dimacs {
        let cnf = dimacs::read(&text).map_err(|cause| Failure::unreadable(problem, cause))?;
        drop(text);
        cnf.warnings().iter().try_for_each(|warning| warn(problem, warning))?;
        let start = input.fill_buf().map_err(|cause| Failure::unreadable(proof, cause))?;
        if start.first() != MAGIC.first() {
            let verdicts = check_foreign(cnf, input, proof, foreign)?;
            return Ok(verdicts.into_iter().try_for_each(|verdict| report.line(Some(verdict)))?);
        }
        Checker::for_dimacs(Arc::new(cnf))
    } else {
        let mut checker = Checker::for_script();
        checker.feed_whole(Arc::new(text));
        checker
    };
    replay(&mut checker, input, proof, &mut report)?;
    // The verdicts are about the script without its refused commands, which may surprise a reader.
    checker.read_ahead();
    checker.ignored().iter().try_for_each(|error| warn(problem, error))?;
    checker.finish()?;
    report.close(allow_unknown)
}

fn warn(problem: &Path, warning: impl Display) -> io::Result<()> {
    writeln!(io::stderr(), "warning: {}: {}", escaped(problem.display()), escaped(warning))
}

fn check_foreign(
    cnf: Cnf,
    input: BufReader<File>,
    path: &Path,
    foreign: &Foreign,
) -> Result<Vec<Certified>, Failure> {
    let mut scanner = Scanner::new(input).map_err(|cause| Failure::unreadable(path, cause))?;
    scanner.allow_for(cnf.clause_count() + cnf.literal_count());
    foreign(Arc::new(cnf), &mut scanner).map_err(|cause| match cause {
        probant_import::Error::Read(lrat::Error::Io(_)) => Failure::unreadable(path, cause),
        probant_import::Error::NoEmptyClause | probant_import::Error::Elaboration(_) => {
            Failure::Uncertified(cause.to_string())
        }
        _ => Failure::Uncertified(format!("{}, {}: {cause}", path.display(), scanner.position())),
    })
}

fn replay(
    checker: &mut Checker,
    input: impl Read,
    path: &Path,
    report: &mut Report,
) -> Result<(), Failure> {
    let failure = |cause: ReadError| match cause {
        ReadError::CutOff | ReadError::FrameSize(_) => Failure::Uncertified(cause.to_string()),
        _ => Failure::unreadable(path, cause),
    };
    let mut reader = Reader::new(input).map_err(failure)?;
    checker.set_format(reader.format);
    while let Some(body) = reader.frame().map_err(failure)? {
        let mut verdicts = Vec::new();
        let outcome = checker.frame(body, |verdict| verdicts.push(verdict));
        verdicts.into_iter().try_for_each(|verdict| report.line(verdict))?;
        outcome?;
    }
    Ok(())
}

struct Report<'a> {
    out: &'a mut dyn Write,
    is_dimacs: bool,
    queries: u64,
    unknown: u64,
}

impl Report<'_> {
    fn line(&mut self, verdict: Option<Certified>) -> io::Result<()> {
        self.queries += 1;
        self.unknown += u64::from(verdict.is_none());
        let words = match verdict.map(|certified| certified.answer()) {
            None => "unknown, not",
            Some(Answer::Unsat) if self.is_dimacs && self.queries > 1 => "no further model,",
            Some(answer) => &format!("{answer},"),
        };
        writeln!(self.out, "query {}: {words} certified", self.queries)
    }

    fn close(self, allow_unknown: bool) -> Result<(), Failure> {
        match (self.unknown, self.queries) {
            (0, 0) => Ok(writeln!(self.out, "the problem has no query")?),
            (unknown, _) if unknown == 0 || allow_unknown => Ok(()),
            (unknown, all) => Err(Failure::Uncertified(format!("{unknown} of {all} queries"))),
        }
    }
}
