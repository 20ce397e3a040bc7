//! Evidence directories: each run leaves `NAME.smt2` or `NAME.cnf`, and `NAME.cert`.
//!
//! Invariant: both files are created new, so runs that share a directory never collide.

use crate::{Output, SaveError};
use probant_check::command::CERTIFICATE_EXTENSION;
use probant_format::certificate;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) struct Evidence {
    pub problem: Output,
    pub certificate: Output,
}

impl Evidence {
    /// Names sort by the time at which their runs began.
    pub fn create(directory: &Path, extension: &str) -> Result<Evidence, SaveError> {
        fs::create_dir_all(directory).map_err(|cause| SaveError::new(directory, cause))?;
        let mut stamp =
            SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
        let (path, file) = loop {
            let name = format!("{stamp}-{}.{CERTIFICATE_EXTENSION}", std::process::id());
            let path = directory.join(name);
            match File::create_new(&path) {
                Ok(file) => break (path, file),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => stamp += 1,
                Err(cause) => return Err(SaveError::new(&path, cause)),
            }
        };
        let mut certificate = Output::in_place(&path, file);
        certificate.write_with(|file| file.write_all(certificate::HEADER));
        certificate.flush()?;
        let path = path.with_extension(extension);
        let file = File::create_new(&path).map_err(|cause| SaveError::new(&path, cause))?;
        Ok(Evidence { problem: Output::in_place(&path, file), certificate })
    }
}
