//! Compares the wall time of one job with that of several.

use crate::measure::{Bench, Setup};
use crate::problems::{Problem, contradict};
use crate::report::Table;
use crate::results::{Outcome, PROBANT, Row};
use std::io;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    setup: Setup,
    /// The number of jobs to compare with one
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: u16,
    #[arg(required = true)]
    files: Vec<PathBuf>,
}

pub fn main(args: &Args) -> io::Result<bool> {
    let bench = Bench::new(&args.setup)?;
    let columns = "file | answer | one job (s) | several (s) | their CPU (s) | speed-up";
    let mut table = Table::new("One job and several", columns);
    let (mut passed, mut logarithms) = (true, Vec::new());
    for file in &args.files {
        let problem = Problem::new(file.parent().unwrap_or(Path::new("")), None, file.clone())?;
        let solve = |jobs: u16| {
            let mut command = bench.probant(&problem);
            bench.solve(&problem, PROBANT, command.arg("--jobs").arg(jobs.to_string()))
        };
        let (one, several) = (solve(1)?, solve(args.jobs)?);
        let rows = [&one, &several];
        passed &= !contradict(&one.answers, &several.answers)
            && !rows.iter().any(|row| matches!(row.outcome, Outcome::Crashed | Outcome::Refused));
        let solved = rows.into_iter().find(|row| row.outcome == Outcome::Solved);
        let ratio = solved.map(|_| charged(&one) / charged(&several));
        logarithms.extend(ratio.map(f64::ln));
        let time = |row: &Row| match row.outcome {
            Outcome::Solved => format!("{:.2}", row.wall),
            _ => "unsolved".into(),
        };
        table.add(&[
            &problem.name,
            &solved.map_or("-", |row| &row.answers),
            &time(&one),
            &time(&several),
            &format!("{:.2}", several.cpu),
            &ratio.map_or("-".into(), |ratio| format!("{ratio:.2}")),
        ]);
    }
    if !logarithms.is_empty() {
        let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
        table.add(&[&"geometric mean", &"", &"", &"", &"", &format!("{mean:.2}")]);
    }
    table.print().map(|()| passed)
}

/// A run without an answer counts as twice the limit.
fn charged(row: &Row) -> f64 {
    if row.outcome == Outcome::Solved { row.wall } else { 2.0 * row.limit }
}
