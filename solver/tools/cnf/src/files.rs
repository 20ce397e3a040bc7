//! Guards the paths that a run writes to.
//!
//! Invariant: a mistyped command line never replaces a problem or a certificate.

use crate::{Error, Request};
use probant_certify::{Output, SaveError};
use probant_format::certificate::MAGIC;
use probant_import::lrat::Scanner;
use std::fs::File;
use std::io;
use std::path::Path;

pub(crate) fn check_request(request: &Request) -> Result<(), Error> {
    let exports = request.drat.is_some() || request.lrat.is_some();
    if request.binary && !exports {
        return Err(Error::Request("--binary needs --drat or --lrat"));
    }
    if request.max_models.is_some() && exports {
        return Err(Error::Request("DRAT and LRAT cannot express an enumeration of models"));
    }
    Ok(())
}

/// Starts a file that takes its name when it is closed.
pub fn create_output(path: &Path) -> Result<Output, SaveError> {
    create(path, b"(;")
}

/// Unlike a proof, a result never starts with a number, but clauses without a header do.
pub(crate) fn create_result(path: &Path) -> Result<Output, SaveError> {
    create(path, b"(;-0123456789")
}

/// `openers` are the first bytes, beside a DIMACS header, by which a problem is known.
fn create(path: &Path, openers: &[u8]) -> Result<Output, SaveError> {
    let guard = || -> io::Result<()> {
        let mut scanner = Scanner::new(File::open(path)?)?;
        if scanner.preview()?.starts_with(MAGIC) {
            return Err(io::Error::other("it holds a certificate"));
        }
        if scanner.peek()?.is_some_and(|first| openers.contains(&first)) || scanner.word("p")? {
            return Err(io::Error::other("it holds a problem"));
        }
        Ok(())
    };
    let output = Output::create(path)?;
    if output.replaces() && path.is_file() {
        guard().map_err(|cause| SaveError::new(path, cause))?;
    }
    Ok(output)
}
