//! The command lines of Z3, cvc5 and Yices, for when Probant runs under one of their names.
//!
//! A flag that only tunes the other solver is accepted and has no effect. None of them can turn
//! the checker off.

use super::arguments::Solve;
use super::solve::Job;
use super::{Failure, print};
use crate::interpreter::Dialect;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::time::Duration;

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
    DecimalWords,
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
    RunResources,
    QueryResources,
    Megabytes,
    Seed,
    Language,
    File,
    Unused,
}

impl Dialect {
    /// The solver that a program of this name stands in for, and the version that the name asks
    /// for, as in `z3-4.13.3`.
    pub(super) fn of(program: &Path) -> Option<(Dialect, Option<&str>)> {
        let (stem, file_name) = (program.file_stem()?, program.file_name()?.to_str()?);
        NAMES.iter().find_map(|&(name, dialect)| {
            let rest = file_name.trim_end_matches(".exe").strip_prefix(name)?;
            let version = rest.strip_prefix('-').filter(|text| crate::is_version(text));
            (stem == name || version.is_some()).then_some((dialect, version))
        })
    }

    pub(super) fn run(self, version: Option<&str>, words: &[OsString]) -> Result<u8, Failure> {
        let mut job = Job::new(Solve::default());
        job.settings.dialect = Some(self);
        let usual = || version.unwrap_or(self.usual_version()).into();
        let version = job.settings.version.get_or_insert_with(usual).clone();
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            let Some((name, attached)) = word.to_str().and_then(|word| self.split(word)) else {
                name_file(&mut job, word.clone())?;
                continue;
            };
            let on = attached != Some("false");
            match self.effect(name) {
                Effect::Version => {
                    return print(format!("{}\n", self.version_line(&version)).as_bytes());
                }
                Effect::Help => return print(HELP.as_bytes()),
                Effect::Stats => job.arguments.stats = on,
                Effect::Cores => job.settings.produce_cores = on,
                Effect::MinimalCores => job.settings.minimal_cores = on,
                Effect::DumpModels => job.settings.dump_models = on,
                Effect::DecimalWords => job.settings.style.decimal_words = on,
                Effect::PrintSuccess => job.settings.print_success = on,
                // A word after an unknown flag is its value, unless it could name a file.
                Effect::Unknown if attached.is_none() && name.starts_with("--") => {
                    words.next_if(|next| is_plain_value(next));
                }
                Effect::Unknown if self == Dialect::Z3 && !name.starts_with('-') => {
                    let value = attached.unwrap_or_default();
                    let wrong = |_| Failure::usage(format!("{name} cannot be {value}"));
                    job.settings.set(name.as_bytes(), value.as_bytes()).map_err(wrong)?;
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
            (Cvc5, "--produce-unsat-cores") => Effect::Cores,
            (Cvc5, "--minimal-unsat-cores") => Effect::MinimalCores,
            (Z3, "-model") | (Cvc5 | Yices, "--dump-models") => Effect::DumpModels,
            (Cvc5, "--print-success") | (Yices, "--interactive") => Effect::PrintSuccess,
            (Cvc5, "--bv-print-consts-as-indexed-symbols") | (Yices, "--bvconst-in-decimal") => {
                Effect::DecimalWords
            }
            (Cvc5, "--rlimit") => Value(Quantity::RunResources),
            (Cvc5, "--rlimit-per") => Value(Quantity::QueryResources),
            (Z3, "-memory") => Value(Quantity::Megabytes),
            (Z3, "-T") => Value(Quantity::RunSeconds),
            (Cvc5, "--tlimit") => Value(Quantity::RunMilliseconds),
            (Yices, "-t" | "--timeout") => Value(Quantity::QuerySeconds),
            (Z3, "-t") | (Cvc5, "--tlimit-per") => Value(Quantity::QueryMilliseconds),
            (Cvc5, "--seed" | "-s") => Value(Quantity::Seed),
            (Cvc5, "--lang" | "--input-language" | "-L") => Value(Quantity::Language),
            (Z3, "-file") => Value(Quantity::File),
            (Cvc5, "--output-lang" | "--force-logic" | "-o")
            | (Cvc5 | Yices, "--verbosity")
            | (Yices, "-v" | "-n" | "--delegate") => Value(Quantity::Unused),
            _ => Effect::Unknown,
        }
    }
}

const HELP: &str = "\
This is Probant, a solver that checks its own answers, running under another solver's name.
It reads SMT-LIB or DIMACS from a file or from standard input, and takes that solver's flags
for limits, seeds and cores. Set PROBANT_EVIDENCE to a directory to keep certificates.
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
    let resources = || number().map(|n| (n > 0).then(|| job.settings.in_z3_units(n)));
    match quantity {
        Quantity::RunSeconds => job.arguments.timeout = limit(Duration::from_secs)?,
        Quantity::RunMilliseconds => job.arguments.timeout = limit(Duration::from_millis)?,
        Quantity::QuerySeconds => job.arguments.query_timeout = limit(Duration::from_secs)?,
        Quantity::QueryMilliseconds => job.arguments.query_timeout = limit(Duration::from_millis)?,
        Quantity::RunResources => job.run_resources = resources()?,
        Quantity::QueryResources => job.arguments.rlimit = resources()?,
        Quantity::Megabytes => job.arguments.memory = Some(number()?),
        Quantity::Seed => job.arguments.seed = number()?,
        Quantity::Language if value.starts_with("smt") || value == "auto" => {}
        Quantity::Language => return Err(wrong()),
        Quantity::File => name_file(job, value.into())?,
        Quantity::Unused => {}
    }
    Ok(())
}
