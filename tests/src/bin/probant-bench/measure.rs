//! Runs one solver or checker on one problem, and judges what it printed.

use crate::problems::{self, Problem, contradict, letter};
use crate::results::{OFFLINE, Outcome, PROBANT, Row, TRIMMED};
use probant_audit::process::{self, Finished, Limits};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

const EXIT_REFUSED: i32 = 3;
const EXIT_PANIC: i32 = 101;
/// Saving, trimming and checking offline may take this many times the solver's limit.
const PATIENCE: u32 = 3;

#[derive(clap::Args)]
pub struct Setup {
    /// The folder that holds `probant` and `probant-check` [default: that of this program]
    #[arg(long, value_name = "DIR")]
    bin: Option<PathBuf>,
    /// Seconds for each solver on each problem
    #[arg(long, value_name = "SECS", default_value = "10", value_parser = process::parse_seconds)]
    limit: Duration,
}

pub struct Bench {
    bin: PathBuf,
    limit: Duration,
    scratch: TempDir,
}

impl Bench {
    pub fn new(setup: &Setup) -> io::Result<Bench> {
        let bin = setup.bin.clone().unwrap_or(std::env::current_exe()?.with_file_name(""));
        Ok(Bench { bin, limit: setup.limit, scratch: TempDir::new()? })
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn probant(&self, problem: &Problem) -> Command {
        let mut command = Command::new(self.bin.join("probant"));
        command.arg(&problem.path);
        command
    }

    pub fn solve(&self, problem: &Problem, solver: &str, command: &mut Command) -> io::Result<Row> {
        self.solve_within(self.limit, problem, solver, command)
    }

    pub fn time(&self, command: &mut Command) -> io::Result<Finished> {
        self.execute(command, self.limit)
    }

    /// Runs Probant so that it saves its certificate for [`Bench::check_saved`].
    pub fn solve_and_save(&self, problem: &Problem) -> io::Result<Row> {
        self.save_within(self.limit, problem)
    }

    /// Like [`Bench::solve_and_save`], for a problem that is known to be solved within the limit.
    pub fn save_again(&self, problem: &Problem) -> io::Result<Row> {
        self.save_within(self.limit * PATIENCE, problem)
    }

    pub fn check_saved(&self, problem: &Problem) -> io::Result<Row> {
        self.check(problem, OFFLINE, &self.scratch("certificate"))
    }

    pub fn check_trimmed(&self, problem: &Problem) -> io::Result<Row> {
        let trimmed = self.scratch("trimmed");
        let mut command = Command::new(self.bin.join("probant"));
        command.arg("trim").arg(&problem.path).arg(self.scratch("certificate")).arg(&trimmed);
        let finished = self.execute(&mut command, self.limit * PATIENCE)?;
        match checker_outcome(&finished) {
            Outcome::Solved => self.check(problem, TRIMMED, &trimmed),
            failure => Ok(self.row(problem, TRIMMED, failure, &finished)),
        }
    }

    /// The first lines of the latest run's output that are not answers.
    pub fn complaint(&self) -> io::Result<String> {
        let mut complaint = Vec::new();
        for stream in ["stderr", "stdout"] {
            let lines = problems::lines(&self.scratch(stream))?.map_while(Result::ok);
            let remarks = lines.filter(|line| letter(line).is_none() && !line.is_empty());
            complaint
                .extend(remarks.take(2).map(|line| String::from_utf8_lossy(&line).into_owned()));
        }
        Ok(complaint.join(" | ").chars().take(300).collect())
    }

    fn save_within(&self, limit: Duration, problem: &Problem) -> io::Result<Row> {
        let mut command = self.probant(problem);
        command.arg("--certificate").arg(self.scratch("certificate"));
        self.solve_within(limit, problem, PROBANT, &mut command)
    }

    fn solve_within(
        &self,
        limit: Duration,
        problem: &Problem,
        solver: &str,
        command: &mut Command,
    ) -> io::Result<Row> {
        let finished = self.execute(command, limit)?;
        let mut answers = String::new();
        for line in problems::lines(&self.scratch("stdout"))? {
            answers.extend(letter(&line?));
        }
        let mut row = self.row(problem, solver, Outcome::Unknown, &finished);
        let expected = problem.expected.as_deref().unwrap_or_default();
        row.outcome = match finished.code() {
            _ if contradict(&answers, expected) => Outcome::Wrong,
            _ if finished.status.is_none() => Outcome::Timeout,
            None | Some(EXIT_PANIC) => Outcome::Crashed,
            Some(EXIT_REFUSED) if !row.is_peer() => Outcome::Refused,
            _ if problem.is_solved_by(&answers) => Outcome::Solved,
            _ => Outcome::Unknown,
        };
        Ok(Row { answers, ..row })
    }

    fn check(&self, problem: &Problem, name: &str, certificate: &Path) -> io::Result<Row> {
        let mut command = Command::new(self.bin.join("probant-check"));
        command.arg(&problem.path).arg(certificate);
        let finished = self.execute(&mut command, self.limit * PATIENCE)?;
        let certificate_bytes = fs::metadata(certificate).map_or(0, |file| file.len());
        let row = self.row(problem, name, checker_outcome(&finished), &finished);
        Ok(Row { certificate_bytes, ..row })
    }

    fn execute(&self, command: &mut Command, time: Duration) -> io::Result<Finished> {
        command.stdout(File::create(self.scratch("stdout"))?);
        command.stderr(File::create(self.scratch("stderr"))?);
        process::run(command, Limits { time, memory: None })
    }

    fn row(&self, problem: &Problem, solver: &str, outcome: Outcome, finished: &Finished) -> Row {
        Row {
            set: problem.set.clone(),
            family: problem.family.clone(),
            file: problem.name.clone(),
            solver: solver.into(),
            outcome,
            answers: String::new(),
            limit: self.limit.as_secs_f64(),
            wall: finished.wall.as_secs_f64(),
            cpu: finished.cpu.as_secs_f64(),
            peak_bytes: finished.peak_bytes,
            certificate_bytes: 0,
        }
    }
}

fn checker_outcome(finished: &Finished) -> Outcome {
    match finished.code() {
        Some(0) => Outcome::Solved,
        _ if finished.status.is_none() => Outcome::Timeout,
        None | Some(EXIT_PANIC) => Outcome::Crashed,
        Some(_) => Outcome::Refused,
    }
}
