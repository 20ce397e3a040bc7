//! The timed run: each solver once on each problem, one process at a time.

use crate::measure::{Bench, Setup};
use crate::problems::{self, Kind, Problem, Selection};
use crate::report;
use crate::results::{HEADER, PROBANT, Row, UNCHECKED};
use probant_audit::about;
use probant_audit::process::Template;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::str::FromStr;

/// The peers when none is named: those of these that are on PATH.
const USUAL_PEERS: [(Kind, &str); 4] = [
    (Kind::Script, "z3=z3 {}"),
    (Kind::Script, "yices=yices-smt2 {}"),
    (Kind::Incremental, "yices=yices-smt2 --incremental {}"),
    (Kind::Dimacs, "kissat=kissat -q {}"),
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
    /// A peer for SMT-LIB files; `{}` is the file [default, if no peer of any kind is named: z3,
    /// yices-smt2 and kissat, where they are on PATH]
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<Peer>,
    /// Replaces the peer of this name on scripts with scopes or several queries
    #[arg(long, value_name = "NAME=COMMAND")]
    incremental_peer: Vec<Peer>,
    /// A peer for DIMACS files, which it gets without SATLIB's `%` trailer
    #[arg(long, value_name = "NAME=COMMAND")]
    dimacs_peer: Vec<Peer>,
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

#[derive(Clone)]
struct Peer {
    name: String,
    template: Template,
}

impl FromStr for Peer {
    type Err = String;

    fn from_str(text: &str) -> Result<Peer, String> {
        let (name, command) = text.split_once('=').ok_or("expected NAME=COMMAND")?;
        if name.split(':').next() == Some(PROBANT) || name.contains(char::is_whitespace) {
            return Err(format!("a peer's name is one word other than `{PROBANT}`"));
        }
        Ok(Peer { name: name.into(), template: command.parse()? })
    }
}

pub fn main(args: &Args) -> io::Result<bool> {
    let (problems, bench, peers) = (args.selection.find()?, Bench::new(&args.setup)?, args.peers());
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

impl Args {
    fn peers(&self) -> Vec<(Kind, Peer)> {
        let named = [
            (Kind::Script, &self.peer),
            (Kind::Incremental, &self.incremental_peer),
            (Kind::Dimacs, &self.dimacs_peer),
        ];
        let of_kind = |(kind, peers): (Kind, &Vec<Peer>)| -> Vec<(Kind, Peer)> {
            peers.iter().map(|peer| (kind, peer.clone())).collect()
        };
        let peers: Vec<_> = named.into_iter().flat_map(of_kind).collect();
        if !peers.is_empty() {
            return peers;
        }
        let path = std::env::var_os("PATH").unwrap_or_default();
        let installed = |peer: &Peer| {
            std::env::split_paths(&path)
                .any(|folder| folder.join(peer.template.program()).is_file())
        };
        let usual = USUAL_PEERS.map(|(kind, peer)| (kind, peer.parse().expect("well formed")));
        usual.into_iter().filter(|(_, peer)| installed(peer)).collect()
    }
}

fn measure(
    args: &Args,
    bench: &Bench,
    peers: &[(Kind, Peer)],
    problem: &Problem,
) -> io::Result<Vec<Row>> {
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
    for peer in peers_for(problem.kind, peers) {
        let mut command = peer.template.command(&[("{}", for_peers.as_os_str())]);
        rows.push(bench.solve(problem, &peer.name, &mut command)?);
    }
    if args.certificates && solved {
        bench.save_again(problem)?;
        rows.extend([bench.check_saved(problem)?, bench.check_trimmed(problem)?]);
    }
    Ok(rows)
}

fn peers_for(kind: Kind, peers: &[(Kind, Peer)]) -> impl Iterator<Item = &Peer> {
    let replaced = |name: &str| {
        peers.iter().any(|(serves, peer)| *serves == Kind::Incremental && peer.name == name)
    };
    let chosen = peers.iter().filter(move |(serves, peer)| match (kind, *serves) {
        (Kind::Incremental, Kind::Script) => !replaced(&peer.name),
        _ => kind == *serves,
    });
    chosen.map(|(_, peer)| peer)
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
