//! `probant split`, `probant work` and `probant join`.

use super::arguments::{JoinArgs, Solve, SplitArgs, WorkArgs};
use super::solve::Job;
use super::{Failure, note, print, terminal};
use crate::interpreter::memory_limit;
use probant_base::Stop;
use probant_format::source;
use probant_split::{Delegate, Error, Join, Split, Worked};
use signal_hook::consts::SIGTERM;
use std::sync::Arc;

/// The exit code of a worker that has reached a limit, or given up.
const UNFINISHED: u8 = 4;

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::NoSuchPart { .. } => Failure::usage(error),
            _ => Failure::new(error),
        }
    }
}

pub fn split(arguments: SplitArgs) -> Result<u8, Failure> {
    let SplitArgs { input, into, part, parts, seed } = arguments;
    let count = parts as usize;
    let Split { parts, spare } = match (into, part) {
        (Some(into), _) => {
            let text = source::read(&input).map_err(|cause| Failure::at(&input, cause))?;
            probant_split::split(&input, text, &into, count, seed)?
        }
        (None, part) => probant_split::split_again(&input, part.unwrap_or(0), count)?,
    };
    if spare > 0 {
        note(&format!("; found work for only {} of the {count} parts", count - spare));
    }
    print(parts.map(|part| format!("{part}\n")).collect::<String>().as_bytes())
}

pub fn work(arguments: WorkArgs) -> Result<u8, Failure> {
    let WorkArgs { directory, part, timeout, memory } = arguments;
    let mut stop = timeout.map_or_else(Stop::default, |limit| Stop::default().within(limit));
    stop.memory = memory_limit(memory.filter(|&megabytes| megabytes > 0));
    terminal::catch_interrupt(&stop);
    // A scheduler ends a job with this signal. Without the handler a draft would stay behind.
    let _ = signal_hook::flag::register(SIGTERM, Arc::clone(&stop.interrupt));
    let (state, code) = match probant_split::work(&directory, part, &stop)? {
        Worked::Refuted => ("refuted".into(), 0),
        Worked::FoundModel => ("found a model".into(), 0),
        Worked::AlreadyDone => ("already done".into(), 0),
        Worked::NoWork => ("nothing to do".into(), 0),
        Worked::AnotherHasModel => ("not needed, as there is a model".into(), 0),
        Worked::Unfinished(reason) => (format!("unfinished: {reason}"), UNFINISHED),
    };
    print(format!("part {part}: {state}\n").as_bytes()).map(|_| code)
}

pub fn join(arguments: JoinArgs) -> Result<u8, Failure> {
    let join = Join::open(&arguments.directory).map_err(|errors| {
        errors.iter().for_each(|error| note(&format!("error: {error}")));
        Failure::new("")
    })?;
    let (file, failure) = (Some(join.problem()), join.failure());
    let mut job = Job::new(Solve { file, certificate: arguments.certificate, ..Solve::default() });
    job.delegate = Some(Delegate::Join(Box::new(join)));
    let code = job.run();
    failure.get().map_or(code, |error| Err(Failure::new(error)))
}
