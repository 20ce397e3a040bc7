//! `probant explain` and `probant trim`. They exit as `probant check` does.

use super::{Failure, print};
use probant_certify::Output;
use probant_check::command;
use probant_format::certificate::MAGIC;
use probant_inspect::Style;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

impl From<command::Failure> for Failure {
    fn from(failure: command::Failure) -> Failure {
        match failure {
            command::Failure::Report(cause) => Failure::output(cause),
            _ => {
                let message = failure.to_string().trim_start_matches("error: ").into();
                Failure { message, code: failure.exit_code() }
            }
        }
    }
}

pub fn explain(problem: &Path, certificate: &Path, dot: bool) -> Result<u8, Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    let style = if dot { Style::Dot } else { Style::Text };
    let tally = probant_inspect::explain(problem, certificate, style, &mut out)?;
    out.flush().map_err(Failure::output)?;
    Ok(tally.require_answers().map(|()| 0)?)
}

pub fn trim(problem: &Path, certificate: &Path, target: &Path) -> Result<u8, Failure> {
    let mut start = Vec::new();
    if target.is_file() {
        let read = File::open(target).and_then(|old| old.take(8).read_to_end(&mut start));
        read.map_err(|cause| Failure::at(target, cause))?;
    }
    if !MAGIC.starts_with(&start) {
        return Err(Failure::usage(format!(
            "{} exists and is not a certificate",
            target.display()
        )));
    }
    let trimmed = probant_inspect::trim(problem, certificate)?;
    let size = certificate.metadata().map_err(|cause| Failure::at(certificate, cause))?.len();
    let mut output = Output::create(target).map_err(Failure::usage)?;
    output.write_with(|file| file.write_all(&trimmed.file));
    output.close(true).map_err(Failure::usage)?;
    let ((before, after), bytes) = (trimmed.clauses, trimmed.file.len());
    let summary = format!("kept {after} of {before} clauses, {bytes} of {size} bytes; checked\n");
    print(summary.as_bytes())?;
    Ok(trimmed.tally.require_answers().map(|()| 0)?)
}
