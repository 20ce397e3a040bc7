//! `probant check`: everything that `probant-check` takes, and DRAT.

use crate::drat::{self, Deletions};
use probant_check::command::{self, Arguments};
use probant_check::{Certified, foreign};
use probant_format::dimacs::Cnf;
use probant_import::lrat::{self, Scanner};
use std::io::Cursor;
use std::sync::Arc;

/// Prints a line per query and gives the exit code.
pub fn check(arguments: &Arguments, deletions: Deletions) -> u8 {
    command::run_with(arguments, &move |cnf, scanner| check_foreign(cnf, scanner, deletions))
}

/// Checks a model, an LRAT proof or a DRAT proof, told from the content.
pub fn check_foreign(
    cnf: Arc<Cnf>,
    scanner: &mut Scanner,
    deletions: Deletions,
) -> Result<Vec<Certified>, probant_import::Error> {
    let start = scanner.preview().map_err(lrat::Error::Io)?.to_vec();
    if !if scanner.is_binary() { is_binary_drat(&start) } else { is_text_drat(&start) } {
        return foreign::check(cnf, scanner);
    }
    let failure = match drat::check(Arc::clone(&cnf), scanner, deletions) {
        Ok(verdict) => return Ok(vec![verdict]),
        Err(drat::Error::Read(cause)) => return Err(cause.into()),
        Err(other) => probant_import::Error::Elaboration(other.to_string()),
    };
    // A tiny binary LRAT proof has the shape of DRAT if each list of hints starts with 50 or -48.
    let mut again = Scanner::new(Cursor::new(start)).map_err(lrat::Error::Io)?;
    foreign::check(cnf, &mut again).map_err(|_| failure)
}

/// In DRAT each 0 ends a step. A deletion that outlasts `start` is LRAT's list of unused clauses.
fn is_binary_drat(start: &[u8]) -> bool {
    (start.starts_with(b"a") || start.contains(&0))
        && start.windows(2).all(|pair| pair[0] != 0 || matches!(pair[1], b'a' | b'd'))
}

/// The first line of LRAT goes on after its first 0, or has `d` in second place.
fn is_text_drat(start: &[u8]) -> bool {
    let line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let mut words = words.take_while(|word| word[0] != b'c');
    let is_model = matches!(line.first(), Some(b's' | b'S' | b'v'));
    !is_model
        && words.clone().nth(1) != Some(b"d")
        && (!words.any(|word| word == b"0") || words.next().is_none())
}
