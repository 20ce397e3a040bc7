//! The timed run: each solver once on each problem, one process at a time.

use crate::measure::{Bench, Setup};
use crate::peers::{Choice, Peer};
use crate::problems::{self, Kind, Problem, Selection};
use crate::report;
use crate::results::{HEADER, PROBANT, Row, UNCHECKED};
use probant_audit::about;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
    #[command(flatten)]
    peers: Choice,
    /// Also time Probant with --no-check
    #[arg(long)]
    overhead: bool,
    /// Also save each certificate and time its offline check, whole and trimmed
    #[arg(long)]
    certificates: bool,
    /// Save the raw results as they come, for `report`
    #[arg(long, value_name = "TSV")]
    out: Option<PathBuf>,
}

pub fn main(args: &Args) -> io::Result<bool> {
    let (problems, bench) = (args.selection.find()?, Bench::new(&args.setup)?);
    let peers = args.peers.peers(&bench)?;
    let mut out: Box<dyn Write> = match &args.out {
        Some(path) => Box::new(File::create(path).map_err(about(path))?),
        None => Box::new(io::sink()),
    };
    writeln!(out, "{HEADER}")?;
    let mut rows = Vec::new();
    for (problem, number) in problems.iter().zip(1..) {
        let measured = measure(args, &bench, &peers, problem)?;
        eprint!("[{number}/{}] {}/{}", problems.len(), problem.set, problem.name);
        for row in &measured {
            writeln!(out, "{row}")?;
            match row.is_solved() {
                true => eprint!("  {} {:.3}", row.solver, row.wall),
                false => eprint!("  {} {}", row.solver, row.outcome.name()),
            }
        }
        eprintln!();
        rows.extend(measured);
    }
    report::print(&rows)
}

fn measure(args: &Args, bench: &Bench, peers: &[Peer], problem: &Problem) -> io::Result<Vec<Row>> {
    // Reading the file here also means that the first solver does not pay for a cold cache.
    let for_peers = if problem.kind == Kind::Dimacs {
        copy_without_trailer(problem, bench.scratch("problem.cnf"))?
    } else {
        io::copy(&mut File::open(&problem.path)?, &mut io::sink())?;
        problem.path.clone()
    };
    let mut rows = vec![bench.solve(problem, PROBANT, &mut bench.probant(problem))?];
    let solved = rows[0].is_solved();
    if args.overhead && solved {
        rows.push(bench.solve(problem, UNCHECKED, bench.probant(problem).arg("--no-check"))?);
    }
    for peer in peers.iter().filter(|peer| peer.takes(problem, peers)) {
        rows.push(peer.solve(bench, problem, &for_peers)?);
    }
    if args.certificates && rows[0].is_answered() {
        bench.save_again(problem)?;
        rows.extend([bench.check_saved(problem)?, bench.check_trimmed(problem)?]);
    }
    Ok(rows)
}

fn copy_without_trailer(problem: &Problem, copy: PathBuf) -> io::Result<PathBuf> {
    let mut out = BufWriter::new(File::create(&copy)?);
    for line in problems::lines(&problem.path)? {
        let line = line?;
        if line.starts_with(b"%") {
            break;
        }
        out.write_all(&line)?;
        out.write_all(b"\n")?;
    }
    out.flush()?;
    Ok(copy)
}
