//! The command lines of Z3, cvc5 and Yices, for when Probant runs under one of their names.
//!
//! A flag that only tunes the other solver is accepted and has no effect. None of them can turn
//! the checker off.

use super::arguments::Solve;
use super::solve::Job;
use super::{Failure, print};
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Z3,
    Cvc5,
    Yices,
}

pub const NAMES: [(&str, Dialect); 3] =
    [("z3", Dialect::Z3), ("cvc5", Dialect::Cvc5), ("yices-smt2", Dialect::Yices)];

/// What a flag asks for.
#[derive(Clone, Copy)]
enum Effect {
    Version,
    Help,
    Stats,
    Cores,
    MinimalCores,
    DumpModels,
    PrintSuccess,
    /// It takes no value, and asks for what Probant does anyway.
    Switch,
    Unknown,
    Value(Quantity),
}

/// What the value of a flag stands for.
#[derive(Clone, Copy)]
enum Quantity {
    RunSeconds,
    RunMilliseconds,
    QuerySeconds,
    QueryMilliseconds,
    Seed,
    Language,
    File,
    Unused,
}

impl Dialect {
    pub fn of(program: &Path) -> Option<Dialect> {
        let stem = program.file_stem()?;
        NAMES.iter().find(|(name, _)| stem == *name).map(|&(_, dialect)| dialect)
    }

    pub(super) fn run(self, words: &[OsString]) -> Result<u8, Failure> {
        let mut job = Job { stands_in: true, ..Job::new(Solve::default()) };
        job.settings.z3_replies = self == Dialect::Z3;
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            let Some((name, attached)) = word.to_str().and_then(|word| self.split(word)) else {
                name_file(&mut job, word.clone())?;
                continue;
            };
            let on = attached != Some("false");
            match self.effect(name) {
                Effect::Version => {
                    let version = crate::reported_version();
                    return print(format!("Probant version {version}\n").as_bytes());
                }
                Effect::Help => return print(HELP.as_bytes()),
                Effect::Stats => job.arguments.stats = on,
                Effect::Cores => job.settings.produce_cores = on,
                Effect::MinimalCores => job.settings.minimal_cores = on,
                Effect::DumpModels => job.settings.dump_models = on,
                Effect::PrintSuccess => job.settings.print_success = on,
                // A word after an unknown flag is its value, unless it could name a file.
                Effect::Unknown if attached.is_none() && name.starts_with("--") => {
                    words.next_if(|next| is_plain_value(next));
                }
                Effect::Unknown if self == Dialect::Z3 => {
                    job.settings.tuning.set(name.as_bytes(), attached.unwrap_or("").as_bytes());
                }
                Effect::Switch | Effect::Unknown => {}
                Effect::Value(quantity) => {
                    let value = attached.or_else(|| words.next()?.to_str());
                    let missing = || Failure::usage(format!("{name} needs a value"));
                    set(&mut job, name, quantity, value.ok_or_else(missing)?)?;
                }
            }
        }
        job.run()
    }

    /// The name of a flag and the value attached to it, or `None` if `word` names a file.
    fn split(self, word: &str) -> Option<(&str, Option<&str>)> {
        let is_flag = word.len() > 1 && word.starts_with('-');
        let is_parameter = self == Dialect::Z3 && word.contains('=') && !Path::new(word).exists();
        let separator = if self == Dialect::Z3 && is_flag { ':' } else { '=' };
        let parts = word.split_once(separator).map(|(name, value)| (name, Some(value)));
        (is_flag || is_parameter).then_some(parts.unwrap_or((word, None)))
    }

    fn effect(self, name: &str) -> Effect {
        use Dialect::{Cvc5, Yices, Z3};
        use Effect::Value;
        match (self, name) {
            (Cvc5 | Yices, "--incremental" | "--smt2-model-format" | "--produce-models") => {
                Effect::Switch
            }
            (_, "--version" | "-version") | (Cvc5 | Yices, "-V") => Effect::Version,
            (_, "--help" | "-help" | "-h" | "-?") => Effect::Help,
            (Z3, "-st") | (Cvc5 | Yices, "--stats") | (Yices, "-s") => Effect::Stats,
            (Z3, "unsat_core") | (Cvc5, "--produce-unsat-cores") => Effect::Cores,
            (Z3, "smt.core.minimize" | "sat.core.minimize") | (Cvc5, "--minimal-unsat-cores") => {
                Effect::MinimalCores
            }
            (Z3, "-model" | "dump_models") | (Cvc5 | Yices, "--dump-models") => Effect::DumpModels,
            (Z3, "smtlib2_compliant") | (Cvc5, "--print-success") | (Yices, "--interactive") => {
                Effect::PrintSuccess
            }
            (Z3, "-T") => Value(Quantity::RunSeconds),
            (Cvc5, "--tlimit") => Value(Quantity::RunMilliseconds),
            (Yices, "-t" | "--timeout") => Value(Quantity::QuerySeconds),
            (Z3, "-t" | "timeout") | (Cvc5, "--tlimit-per") => Value(Quantity::QueryMilliseconds),
            (Z3, "smt.random_seed" | "sat.random_seed") | (Cvc5, "--seed" | "-s") => {
                Value(Quantity::Seed)
            }
            (Cvc5, "--lang" | "--input-language" | "-L") => Value(Quantity::Language),
            (Z3, "-file") => Value(Quantity::File),
            (Cvc5, "--output-lang" | "--force-logic" | "--rlimit" | "--rlimit-per" | "-o")
            | (Cvc5 | Yices, "--verbosity")
            | (Yices, "-v" | "-n" | "--delegate") => Value(Quantity::Unused),
            _ => Effect::Unknown,
        }
    }
}

const HELP: &str = "\
This is Probant, a solver that checks its own answers, running under another solver's name.
It reads SMT-LIB or DIMACS from a file or from standard input, and takes that solver's flags
for time limits, seeds and cores. Set PROBANT_EVIDENCE to a directory to keep certificates.
See `probant --help` for the rest.
";

fn is_plain_value(word: &OsStr) -> bool {
    let is_bare = |text: &str| !text.starts_with('-') && !text.contains(['.', '/', '\\']);
    word.to_str().is_some_and(is_bare) && !Path::new(word).exists()
}

fn name_file(job: &mut Job, file: OsString) -> Result<(), Failure> {
    match job.arguments.file.replace(file.into()) {
        Some(first) => Err(Failure::usage(format!("{} is not the only file", first.display()))),
        None => Ok(()),
    }
}

fn set(job: &mut Job, name: &str, quantity: Quantity, value: &str) -> Result<(), Failure> {
    let wrong = || Failure::usage(format!("{name} cannot be {value}"));
    let number = || value.parse::<u64>().map_err(|_| wrong());
    // To all three solvers a limit of zero is no limit.
    let limit = |unit: fn(u64) -> Duration| number().map(|n| (n > 0).then(|| unit(n)));
    match quantity {
        Quantity::RunSeconds => job.arguments.timeout = limit(Duration::from_secs)?,
        Quantity::RunMilliseconds => job.arguments.timeout = limit(Duration::from_millis)?,
        Quantity::QuerySeconds => job.arguments.query_timeout = limit(Duration::from_secs)?,
        Quantity::QueryMilliseconds => job.arguments.query_timeout = limit(Duration::from_millis)?,
        Quantity::Seed => job.arguments.seed = number()?,
        Quantity::Language if value.starts_with("smt") || value == "auto" => {}
        Quantity::Language => return Err(wrong()),
        Quantity::File => name_file(job, value.into())?,
        Quantity::Unused => {}
    }
    Ok(())
}
