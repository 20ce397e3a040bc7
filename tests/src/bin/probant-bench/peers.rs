//! The solvers that Probant is timed against, and the problems that each is given.

use crate::measure::Bench;
use crate::problems::{Kind, Problem};
use crate::results::{BASELINE, PROBANT, Row};
use probant_audit::process::{Finished, Template};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

/// The peers when none is named: those of these that are on PATH.
const PROGRAMS: [(Serves, &str); 4] = [
    (Serves::Scripts, "z3=z3 {}"),
    (Serves::Scripts, "yices=yices-smt2 {}"),
    (Serves::Incremental, "yices=yices-smt2 --incremental {}"),
    (Serves::Dimacs, "kissat=kissat -q {}"),
];
/// Likewise, those of these that Python can import.
const LIBRARIES: [(Serves, &str); 2] = [(Serves::Scripts, "cvc5"), (Serves::Words, "bitwuzla")];
const LIBRARY_DRIVER: &str = include_str!("library_peer.py");
/// A library's start-up is the shortest of this many runs without a file.
const START_UP_RUNS: usize = 5;

#[derive(clap::Args)]
pub struct Choice {
    /// A peer for SMT-LIB files; `{}` is the file [default, if no peer of any kind is named: z3,
    /// yices-smt2 and kissat where they are on PATH, cvc5 and bitwuzla where Python has them]
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<Program>,
    /// Replaces the peer of this name on scripts with scopes or several queries
    #[arg(long, value_name = "NAME=COMMAND")]
    incremental_peer: Vec<Program>,
    /// A peer for scripts whose logic has only words, arrays and functions
    #[arg(long, value_name = "NAME=COMMAND")]
    word_peer: Vec<Program>,
    /// A peer for DIMACS files, which it gets without SATLIB's `%` trailer
    #[arg(long, value_name = "NAME=COMMAND")]
    dimacs_peer: Vec<Program>,
    /// The Python that has cvc5 and bitwuzla. Its start-up is taken off their times
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
    /// Leave out the peer of this name
    #[arg(long, value_name = "NAME")]
    without: Vec<String>,
    /// Another build of `probant`, run on every problem and compared in a table of its own
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
}

#[derive(Clone)]
struct Program {
    name: String,
    template: Template,
}

impl FromStr for Program {
    type Err = String;

    fn from_str(text: &str) -> Result<Program, String> {
        let (name, command) = text.split_once('=').ok_or("expected NAME=COMMAND")?;
        let is_taken = name.split(':').next() == Some(PROBANT) || name == BASELINE;
        if is_taken || name.contains(char::is_whitespace) {
            return Err(format!(
                "a peer's name is one word other than `{PROBANT}` and `{BASELINE}`"
            ));
        }
        Ok(Program { name: name.into(), template: command.parse()? })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Serves {
    Scripts,
    Incremental,
    Words,
    Dimacs,
    Everything,
}

enum Launch {
    Program(Template),
    Library { python: PathBuf, start_up: Finished },
    Build(PathBuf),
}

pub struct Peer {
    name: String,
    serves: Serves,
    launch: Launch,
}

impl Choice {
    pub fn peers(&self, bench: &Bench) -> io::Result<Vec<Peer>> {
        let named = [
            (Serves::Scripts, &self.peer),
            (Serves::Incremental, &self.incremental_peer),
            (Serves::Words, &self.word_peer),
            (Serves::Dimacs, &self.dimacs_peer),
        ];
        let mut peers = Vec::new();
        for (serves, programs) in named {
            peers.extend(programs.iter().map(|program| Peer::program(serves, program.clone())));
        }
        if peers.is_empty() {
            peers.extend(installed_programs());
            for (serves, name) in LIBRARIES {
                peers.extend(Peer::library(bench, &self.python, serves, name)?);
            }
        }
        peers.retain(|peer| !self.without.contains(&peer.name));
        peers.extend(self.baseline.clone().map(|build| Peer {
            name: BASELINE.into(),
            serves: Serves::Everything,
            launch: Launch::Build(build),
        }));
        Ok(peers)
    }
}

fn installed_programs() -> impl Iterator<Item = Peer> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    PROGRAMS.into_iter().filter_map(move |(serves, text)| {
        let program: Program = text.parse().expect("well formed");
        let has_it = |folder: PathBuf| folder.join(program.template.program()).is_file();
        std::env::split_paths(&path).any(has_it).then(|| Peer::program(serves, program))
    })
}

fn library_command(python: &Path, name: &str) -> Command {
    let mut command = Command::new(python);
    command.args(["-c", LIBRARY_DRIVER, name]);
    command
}

impl Peer {
    fn program(serves: Serves, Program { name, template }: Program) -> Peer {
        Peer { name, serves, launch: Launch::Program(template) }
    }

    /// `None` if there is no such Python, or it lacks the library.
    fn library(
        bench: &Bench,
        python: &Path,
        serves: Serves,
        name: &str,
    ) -> io::Result<Option<Peer>> {
        let mut runs = Vec::new();
        for _ in 0..START_UP_RUNS {
            match bench.time(&mut library_command(python, name)) {
                Ok(run) if run.code() == Some(0) => runs.push(run),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {
                    eprintln!("{name} is left out: {} cannot import it", python.display());
                    return Ok(None);
                }
            }
        }
        Ok(runs.into_iter().min_by_key(|run| run.wall).map(|start_up| {
            eprintln!("{name} is not charged {} ms of start-up", start_up.wall.as_millis());
            let launch = Launch::Library { python: python.into(), start_up };
            Peer { name: name.into(), serves, launch }
        }))
    }

    /// Whether this one of `peers` is given the problem.
    pub fn takes(&self, problem: &Problem, peers: &[Peer]) -> bool {
        let replaces =
            |other: &Peer| other.serves == Serves::Incremental && other.name == self.name;
        match (self.serves, problem.kind) {
            (Serves::Scripts, Kind::Incremental) => !peers.iter().any(replaces),
            (Serves::Words, _) => problem.has_only_words,
            (Serves::Everything, _)
            | (Serves::Scripts, Kind::Script)
            | (Serves::Incremental, Kind::Incremental)
            | (Serves::Dimacs, Kind::Dimacs) => true,
            _ => false,
        }
    }

    /// Runs on `file`, which is the problem as peers can read it.
    pub fn solve(&self, bench: &Bench, problem: &Problem, file: &Path) -> io::Result<Row> {
        match &self.launch {
            Launch::Program(template) => {
                bench.solve(problem, &self.name, &mut template.command(&[("{}", file.as_os_str())]))
            }
            Launch::Build(build) => {
                bench.solve(problem, &self.name, Command::new(build).arg(&problem.path))
            }
            Launch::Library { python, start_up } => {
                let mut command = library_command(python, &self.name);
                command.args((problem.kind == Kind::Incremental).then_some("--incremental"));
                let row = bench.solve(problem, &self.name, command.arg(file))?;
                let wall = (row.wall - start_up.wall.as_secs_f64()).max(0.0);
                let cpu = (row.cpu - start_up.cpu.as_secs_f64()).max(0.0);
                Ok(Row { wall, cpu, ..row })
            }
        }
    }
}
