//! The untimed run for CI: right answers, and certificates that pass offline.

use crate::measure::{Bench, Setup};
use crate::problems::{Problem, Selection};
use crate::results::{Outcome, Row, grouped};
use probant_audit::in_parallel;
use std::io;
use std::num::NonZeroUsize;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
    /// Also fail on a time-out or an `unknown`
    #[arg(long)]
    strict: bool,
    /// Problems to run at once
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
}

pub fn main(args: &Args) -> io::Result<bool> {
    let problems = args.selection.find()?;
    let work = |problem: &Problem| solve_and_check(&Bench::new(&args.setup)?, problem);
    let rows = in_parallel(&problems, args.jobs.get(), work)?;
    for (set, rows) in grouped(&rows, |row| &row.set) {
        let outcomes = grouped(rows, |row| row.outcome.name());
        let counts: Vec<_> =
            outcomes.iter().map(|(name, rows)| format!("{} {name}", rows.len())).collect();
        println!("{set}: {}", counts.join(", "));
    }
    let passes =
        |outcome: Outcome| outcome == Outcome::Solved || !(args.strict || outcome.is_fault());
    Ok(rows.iter().all(|row| passes(row.outcome)))
}

fn solve_and_check(bench: &Bench, problem: &Problem) -> io::Result<Row> {
    let mut row = bench.solve_and_save(problem)?;
    if row.is_answered() && problem.queries > 0 {
        row = bench.check_saved(problem)?;
    }
    if !row.is_solved() {
        let (outcome, complaint) = (row.outcome.name(), bench.complaint()?);
        println!("{outcome}: {}/{} ({}) {complaint}", row.set, row.file, row.solver);
    }
    Ok(row)
}
