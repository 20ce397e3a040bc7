//! `probant-bench`: times Probant beside other solvers, and checks it on folders of problems.

#![forbid(unsafe_code)]

mod corpus;
mod jobs;
mod measure;
mod peers;
mod problems;
mod report;
mod results;
mod run;
mod scaling;

use clap::Parser;
use std::process::ExitCode;

/// Times Probant beside other solvers, and checks it on folders of problems.
#[derive(Parser)]
#[command(name = "probant-bench")]
enum Task {
    /// Run Probant and its peers on each problem in turn, and print the tables
    Run(run::Args),
    /// Print the tables and draw the plot from saved results
    Report(report::Args),
    /// Solve generated problems at two sizes, a factor of ten apart
    Scaling(scaling::Args),
    /// Compare answers with the expected ones, and check each certificate offline
    Corpus(corpus::Args),
    /// Compare the wall time of one job with that of several
    Jobs(jobs::Args),
}

fn main() -> ExitCode {
    let passed = match Task::parse() {
        Task::Run(args) => run::main(&args),
        Task::Report(args) => report::main(&args),
        Task::Scaling(args) => scaling::main(&args),
        Task::Corpus(args) => corpus::main(&args),
        Task::Jobs(args) => jobs::main(&args),
    };
    match passed {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            eprintln!("probant-bench: {error}");
            ExitCode::from(2)
        }
    }
}
