//! `probant-check`: replays certificates without the solver.

#![forbid(unsafe_code)]

use clap::Parser;
use probant_check::command::{self, Arguments};
use std::process::ExitCode;

/// Check a certificate against an SMT-LIB or DIMACS problem
#[derive(Parser)]
#[command(name = "probant-check", version, after_help = EXIT_CODES)]
struct CommandLine {
    #[command(flatten)]
    arguments: Arguments,
}

const EXIT_CODES: &str = "Exit codes:
  0  every query is certified, or with --allow-unknown every answer
  1  the certificate is refused, incomplete or for another problem
  2  the input could not be read";

fn main() -> ExitCode {
    ExitCode::from(command::run(&CommandLine::parse().arguments))
}
