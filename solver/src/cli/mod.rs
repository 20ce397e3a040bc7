//! The `probant` command.

mod arguments;
mod dialect;
mod dialogue;
mod inspect;
mod link;
mod manual;
mod parts;
mod solve;
mod terminal;

use crate::interpreter::Dialect;
use arguments::{Action, Arguments, Solve};
use clap::{CommandFactory, Parser};
use probant_check::command::escaped;
use probant_cnf::Deletions;
use solve::Job;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// Why a command could not do its work.
pub(crate) struct Failure {
    message: String,
    code: u8,
}

impl Failure {
    fn new(message: impl ToString) -> Failure {
        Failure { message: message.to_string(), code: 1 }
    }

    fn usage(message: impl ToString) -> Failure {
        Failure { code: 2, ..Failure::new(message) }
    }

    fn at(path: &Path, cause: impl std::fmt::Display) -> Failure {
        Failure::new(format!("{}: {cause}", path.display()))
    }

    /// A reader that has gone away, such as `head`, needs no message.
    fn output(cause: io::Error) -> Failure {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Failure::new(""),
            _ => Failure::new(format!("cannot write the output: {cause}")),
        }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    ExitCode::from(run(&words).unwrap_or_else(|failure| {
        if !failure.message.is_empty() {
            note(&format!("error: {}", failure.message));
        }
        failure.code
    }))
}

pub(crate) fn run(words: &[OsString]) -> Result<u8, Failure> {
    if let Some((dialect, version)) =
        words.first().and_then(|program| Dialect::of(Path::new(program)))
    {
        return dialect.run(version, &words[1..]);
    }
    // Most runs take a few milliseconds, and `probant NAME.EXT` needs no parser built for it.
    if let [_, file] = words
        && !file.as_encoded_bytes().starts_with(b"-")
        && Path::new(file).extension().is_some()
    {
        return Job::new(Solve { file: Some(file.into()), ..Solve::default() }).run();
    }
    let arguments = parse(words)?;
    match arguments.action {
        None => Job::new(arguments.solve).run(),
        Some(Action::Solve(solve)) => Job::new(*solve).run(),
        Some(Action::Check { files, strict_deletions }) => {
            let deletions = if strict_deletions { Deletions::Strict } else { Deletions::Lenient };
            Ok(probant_cnf::check(&files, deletions))
        }
        Some(Action::Explain { problem, certificate, dot }) => {
            inspect::explain(&problem, &certificate, dot)
        }
        Some(Action::Trim { problem, certificate, out }) => {
            inspect::trim(&problem, &certificate, &out)
        }
        Some(Action::Split(split)) => parts::split(split),
        Some(Action::Work(work)) => parts::work(work),
        Some(Action::Join(join)) => parts::join(join),
        Some(Action::Audit(audit)) => probant_audit::audit(&audit).map_err(Failure::usage),
        Some(Action::Record(record)) => probant_audit::record(&record).map_err(Failure::usage),
        Some(Action::Merge(merge)) => probant_audit::merge(&merge).map_err(Failure::usage),
        Some(Action::Link { directory }) => link::run(&directory),
        Some(Action::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "probant", &mut script);
            print(&script)
        }
        Some(Action::Man) => print(manual::page(Arguments::command()).as_bytes()),
    }
}

/// Clap takes a misspelt command for a file, and would complain about the words after it.
fn parse(words: &[OsString]) -> Result<Arguments, Failure> {
    Arguments::try_parse_from(words).map_err(|error| {
        let is_stray = |word: &&str| {
            word.chars().all(char::is_alphabetic)
                && !Path::new(word).exists()
                && *word != "help"
                && Arguments::command().find_subcommand(word).is_none()
        };
        match words.get(1).and_then(|word| word.to_str()).filter(is_stray) {
            Some(word) if error.use_stderr() => {
                Failure::usage(format!("'{word}' is neither a command nor a file; see --help"))
            }
            _ => error.exit(),
        }
    })
}

fn print(text: &[u8]) -> Result<u8, Failure> {
    let mut out = io::stdout();
    out.write_all(text).and(out.flush()).map(|()| 0).map_err(Failure::output)
}

/// Writes one line to standard error. If that fails there is nobody left to tell.
fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", escaped(line));
}
