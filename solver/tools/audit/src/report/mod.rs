//! The report of an audit, and the files and table that show it.
//!
//! The types in `data` are the JSON format. The other formats are views of them.

mod data;
mod html;
mod junit;
mod table;

pub use data::{Answer, Doubt, Exhibit, Outcome, Problem, Query, Reason, Report, Shard};

use probant_certify::Output;
use std::io::{self, Write};
use std::path::PathBuf;

pub const EXIT_CODES: &str = "\
Exit codes:
  0  nothing is contradicted
  1  something is contradicted, or with --strict undecided
  2  the audit could not run, found no problems, or lacks a shard";

#[derive(Debug, clap::Args)]
pub struct ReportArgs {
    /// Also fail if a query is undecided
    #[arg(long)]
    strict: bool,
    /// Write the report as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the report as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// Writes a report, given whether undecided queries are failures.
type Format = fn(&Report, bool, &mut dyn Write) -> io::Result<()>;

pub struct Destinations {
    strict: bool,
    files: Vec<(Output, Format)>,
}

impl ReportArgs {
    /// Starts the files, so that a bad path is known before the work.
    pub fn open(&self) -> io::Result<Destinations> {
        let json: Format = |report, _, out| report.write(out);
        let html: Format = |report, _, out| html::write(report, out);
        let mut files = Vec::new();
        for (path, format) in [(&self.json, json), (&self.junit, junit::write), (&self.html, html)]
        {
            if let Some(path) = path {
                files.push((probant_cnf::create_output(path).map_err(io::Error::other)?, format));
            }
        }
        Ok(Destinations { strict: self.strict, files })
    }
}

impl Destinations {
    /// Writes the files, prints the table and gives the exit code.
    pub fn deliver(self, report: &Report) -> io::Result<u8> {
        if report.shard == Shard::WHOLE && report.queries().next().is_none() {
            return Err(io::Error::other("found no problems: no file has a query"));
        }
        for (mut output, format) in self.files {
            output.write_with(|file| format(report, self.strict, file));
            output.close(true).map_err(io::Error::other)?;
        }
        match table::write(report, &mut io::stdout().lock()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error),
            _ => {}
        }
        let summary = &report.summary;
        Ok(u8::from(summary.contradicted > 0 || self.strict && summary.undecided > 0))
    }
}
