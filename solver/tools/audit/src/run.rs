//! `probant audit`: examines the problems in parallel and reports on them.

use crate::certify::Store;
use crate::examine::Examiner;
use crate::plan::Plan;
use crate::process::{self, Limits};
use crate::report::{Outcome, Problem, Report, ReportArgs, Shard};
use clap::ValueHint;
use indicatif::{ProgressBar, ProgressStyle};
use std::io;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

#[derive(Debug, clap::Args)]
#[command(after_help = crate::report::EXIT_CODES)]
pub struct AuditArgs {
    /// SMT-LIB and DIMACS files, and folders to search for them
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// The solver to audit, run without a shell: `{}` is the problem, and `{proof}` a file for its
    /// DRAT or LRAT proof [default: recorded answers, or else each problem's :status]
    #[arg(long, value_name = "COMMAND")]
    against: Option<String>,
    /// Problems to work on at once [default: the number of processors]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Time for each solver on each problem
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = process::parse_seconds)]
    timeout: Duration,
    /// Memory for each process, in MiB
    #[arg(long, value_name = "MIB")]
    memory: Option<NonZeroU64>,
    /// Keep certificates here, and replay them instead of solving again
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    certificates: Option<PathBuf>,
    /// Take only the K-th of N shares of the problems, counting from 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    #[command(flatten)]
    report: ReportArgs,
}

/// Gives the exit code, or the reason why the audit could not run.
pub fn audit(args: &AuditArgs) -> io::Result<u8> {
    let against = args.against.as_deref().map(str::parse).transpose();
    let against = against.map_err(|why| io::Error::other(format!("--against: {why}")))?;
    let plan = Plan::new(&args.paths, args.certificates.as_deref(), args.shard)?;
    let destinations = args.report.open()?;
    let memory = args.memory.map(|mebibytes| mebibytes.get().saturating_mul(1 << 20));
    let limits = Limits { time: args.timeout, memory };
    let examiner = Examiner { against, limits, store: Store::new(args.certificates.clone())? };
    let jobs = args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} problems{msg}, {elapsed}");
    let bar = ProgressBar::new(plan.files.len() as u64).with_style(style.expect("well formed"));
    bar.enable_steady_tick(Duration::from_millis(250));
    let contradicted = AtomicUsize::new(0);
    let examine = |path: &PathBuf| -> io::Result<Problem> {
        let problem = examiner.examine(path)?;
        if problem.count(Outcome::Contradicted) > 0 {
            let count = contradicted.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!(", {count} contradicted"));
        }
        bar.inc(1);
        Ok(problem)
    };
    let problems = in_parallel(&plan.files, jobs, examine);
    bar.finish_and_clear();
    destinations.deliver(&Report::new(args.against.clone(), plan.digest, args.shard, problems?))
}

/// Maps `items` on up to `jobs` threads, keeping their order. After a failure no item is started.
pub fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> io::Result<U> + Sync,
) -> io::Result<Vec<U>> {
    let next = AtomicUsize::new(0);
    let share = || {
        let mut done = Vec::new();
        while let position = next.fetch_add(1, Ordering::Relaxed)
            && let Some(item) = items.get(position)
        {
            let result = work(item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed));
            done.push((position, result));
        }
        done
    };
    let mut done: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs.min(items.len())).map(|_| scope.spawn(share)).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("work does not panic")).collect()
    });
    done.sort_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}
