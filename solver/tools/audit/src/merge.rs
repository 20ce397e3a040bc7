//! `probant merge`: joins the JSON reports of an audit's shards.
//!
//! Invariant: a merged report covers each shard of one audit exactly once.

use crate::paths::about;
use crate::report::{Report, ReportArgs, Shard};
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

/// How many missing shards are named.
const NAMED: usize = 20;

#[derive(Debug, clap::Args)]
#[command(after_help = crate::report::EXIT_CODES)]
pub struct MergeArgs {
    /// The files that `audit --shard K/N --json` wrote
    #[arg(required = true, value_name = "JSON", value_hint = clap::ValueHint::FilePath)]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

/// Gives the exit code, or the reason why the reports cannot be merged.
pub fn merge(args: &MergeArgs) -> io::Result<u8> {
    let mut shards: BTreeMap<usize, Report> = BTreeMap::new();
    for path in &args.reports {
        let report = Report::read(path).map_err(about(path))?;
        let Shard { index, count } = report.shard;
        let identity =
            |report: &Report| (report.plan.clone(), report.against.clone(), report.shard.count);
        if shards.values().next().is_some_and(|other| identity(other) != identity(&report)) {
            let why =
                "this is from another audit: the problems, the solver or the shard count differ";
            return Err(about(path)(io::Error::other(why)));
        }
        if shards.insert(index, report).is_some() {
            return Err(about(path)(io::Error::other(format!(
                "shard {index}/{count} is given twice"
            ))));
        }
    }
    let first = shards.values().next().expect("the command line names a report");
    let (against, plan, count) = (first.against.clone(), first.plan.clone(), first.shard.count);
    let missing = (1..=count).filter(|index| !shards.contains_key(index)).take(NAMED);
    let missing: Vec<String> = missing.map(|index| format!("{index}/{count}")).collect();
    if !missing.is_empty() {
        return Err(io::Error::other(format!("missing shard {}", missing.join(", "))));
    }
    // Undoing the deal restores the order of an audit without shards.
    let dealt = shards.into_values().flat_map(|report| report.problems.into_iter().enumerate());
    let mut problems: Vec<_> = dealt.collect();
    problems.sort_by_key(|(round, _)| *round);
    let problems = problems.into_iter().map(|(_, problem)| problem).collect();
    args.report.open()?.deliver(&Report::new(against, plan, Shard::WHOLE, problems))
}
