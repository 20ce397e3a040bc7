//! Runs one command under limits and measures it.
//!
//! Invariant: when [`run`] returns, the command and everything it started in its process group are
//! dead. The clock stops when a blocking wait returns, so no polling interval enters a time.

#[cfg(unix)]
mod unix;

#[cfg(unix)]
pub(crate) use unix::{run_until, signal, tie_to_parent};

use std::ffi::{OsStr, OsString};
use std::io;
use std::process::{Command, ExitStatus};
use std::str::FromStr;
use std::time::Duration;

/// A command line in which `{}` stands for the problem. It is split as a shell would split it,
/// but no shell runs it.
#[derive(Clone, Debug)]
pub struct Template {
    words: Vec<String>,
}

impl FromStr for Template {
    type Err = String;

    /// Without a `{}`, the problem becomes the last argument.
    fn from_str(text: &str) -> Result<Template, String> {
        let mut words = shlex::split(text).ok_or("the command has an unclosed quote")?;
        if words.is_empty() {
            return Err("the command is empty".into());
        }
        if !words.iter().any(|word| word.contains("{}")) {
            words.push("{}".into());
        }
        Ok(Template { words })
    }
}

impl Template {
    pub fn program(&self) -> &str {
        &self.words[0]
    }

    /// The command with each placeholder replaced. Replacements are not searched again.
    pub fn command(&self, replacements: &[(&str, &OsStr)]) -> Command {
        let mut words = self.words.iter().map(|word| fill(word, replacements));
        let mut command = Command::new(words.next().expect("a template is never empty"));
        command.args(words);
        command
    }
}

fn fill(mut word: &str, replacements: &[(&str, &OsStr)]) -> OsString {
    let mut filled = OsString::new();
    loop {
        let found =
            replacements.iter().filter_map(|&(key, value)| Some((word.find(key)?, key, value)));
        let Some((at, key, value)) = found.min() else {
            filled.push(word);
            return filled;
        };
        filled.push(&word[..at]);
        filled.push(value);
        word = &word[at + key.len()..];
    }
}

/// Reads a positive number of seconds from a command line.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|limit| !limit.is_zero()).ok_or("expected a positive number of seconds".into())
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    /// Bytes of heap and other private writable memory.
    pub memory: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Finished {
    /// `None` if the command was killed for running too long.
    pub status: Option<ExitStatus>,
    pub wall: Duration,
    pub cpu: Duration,
    /// The kernel counts the caller's own peak as a floor.
    pub peak_bytes: u64,
}

impl Finished {
    pub fn code(&self) -> Option<i32> {
        self.status?.code()
    }
}

/// Runs `command` with no input. Fails with [`io::ErrorKind::Interrupted`] after Ctrl-C.
pub fn run(command: &mut Command, limits: Limits) -> io::Result<Finished> {
    run_until(command, limits, || false)
}

#[cfg(not(unix))]
pub(crate) fn run_until(
    _: &mut Command,
    _: Limits,
    _: impl Fn() -> bool + Send,
) -> io::Result<Finished> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "running other solvers needs Linux or macOS"))
}

pub(crate) fn cannot_start(command: &Command, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot run {}: {error}", command.get_program().display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replacement_is_one_word_and_is_not_searched_again() {
        let template: Template = "solver 'a b' --in={} {proof}".parse().unwrap();
        let command =
            template.command(&[("{}", "x {proof};y".as_ref()), ("{proof}", "p".as_ref())]);
        assert_eq!(command.get_args().collect::<Vec<_>>(), ["a b", "--in=x {proof};y", "p"]);
    }

    #[test]
    fn an_exit_code_is_told_from_a_time_out() {
        let shell = |script: &str, millis| {
            let limits = Limits { time: Duration::from_millis(millis), memory: None };
            run(Command::new("sh").args(["-c", script]), limits).unwrap()
        };
        assert_eq!(shell("exit 7", 60_000).code(), Some(7));
        assert_eq!(shell("sleep 600", 20).status, None);
    }
}
