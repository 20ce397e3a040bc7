//! Generated families whose cost should grow in proportion to their size.
//!
//! Every chain is unsatisfiable and its refutation needs all of it, so that reading, simplifying,
//! logging and checking all see the full size.

use crate::measure::{Bench, Setup};
use crate::problems::Problem;
use crate::report::{Table, mebibytes};
use crate::results::{PROBANT, Row};
use probant_audit::about;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

type Generator = fn(&mut dyn Write, u64) -> io::Result<()>;

const FAMILIES: [(&str, Generator); 7] = [
    ("implication-chain.cnf", clause_chain),
    ("implication-chain.smt2", implication_chain),
    ("equality-chain.smt2", equality_chain),
    ("difference-chain.smt2", difference_chain),
    ("wide-sum.smt2", wide_sum),
    ("store-chain.smt2", store_chain),
    (ROUNDS, rounds),
];
const ROUNDS: &str = "push-check-pop.smt2";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    setup: Setup,
    /// The smaller size
    #[arg(long, value_name = "N", default_value = "10000", value_parser = 2..=100_000_000)]
    size: i64,
    /// Keep the generated problems in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Take only the families whose name contains this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
}

pub fn main(args: &Args) -> io::Result<bool> {
    let bench = Bench::new(&args.setup)?;
    let folder = args.keep.clone().unwrap_or_else(|| bench.scratch("problems"));
    fs::create_dir_all(&folder).map_err(about(&folder))?;
    let columns = "family | size | solving (ms) | peak (MiB) | certificate (MiB) | offline (ms)";
    let mut table = Table::new("Ten times the size", columns);
    let mut passed = true;
    for family in FAMILIES.into_iter().filter(|(name, _)| name.contains(&args.only)) {
        let size = args.size.unsigned_abs();
        let (solved, checked) = measure(&bench, &folder, family, size)?;
        let (solved_large, checked_large) = measure(&bench, &folder, family, 10 * size)?;
        passed &=
            [&solved, &checked, &solved_large, &checked_large].iter().all(|row| row.is_solved());
        table.add(&[
            &family.0,
            &format!("{size} → {}", 10 * size),
            &time_growth(&solved, &solved_large),
            &size_growth(solved.peak_bytes, solved_large.peak_bytes),
            &size_growth(checked.certificate_bytes, checked_large.certificate_bytes),
            &time_growth(&checked, &checked_large),
        ]);
    }
    table.print()?;
    Ok(passed)
}

/// The plain run and the offline check. If the first fails, it stands for both.
fn measure(
    bench: &Bench,
    folder: &Path,
    (name, generate): (&str, Generator),
    size: u64,
) -> io::Result<(Row, Row)> {
    let path = folder.join(format!("{size}-{name}"));
    let mut out = BufWriter::new(File::create(&path).map_err(about(&path))?);
    generate(&mut out, size)?;
    out.flush()?;
    let answer = |round: u64| if round.is_multiple_of(2) { 'u' } else { 's' };
    let expected = (0..if name == ROUNDS { size } else { 1 }).map(answer).collect();
    let problem = Problem::new(folder, Some(expected), path)?;
    let solved = bench.solve(&problem, PROBANT, &mut bench.probant(&problem))?;
    if !solved.is_solved() {
        return Ok((solved.clone(), solved));
    }
    bench.save_again(&problem)?;
    Ok((solved, bench.check_saved(&problem)?))
}

fn time_growth(small: &Row, large: &Row) -> String {
    let (from, to) = (small.wall * 1000.0, large.wall * 1000.0);
    match (small.is_solved(), large.is_solved()) {
        (true, true) => format!("{from:.1} → {to:.1} (×{:.1})", to / from),
        (true, false) => format!("{from:.1} → {}", large.outcome.name()),
        (false, _) => small.outcome.name().into(),
    }
}

fn size_growth(small: u64, large: u64) -> String {
    if small == 0 || large == 0 {
        return "-".into();
    }
    format!("{} → {} (×{:.1})", mebibytes(small), mebibytes(large), large as f64 / small as f64)
}

/// Declares `name0` to `name{last}`.
fn declare(out: &mut dyn Write, name: &str, last: u64, sort: &str) -> io::Result<()> {
    (0..=last).try_for_each(|i| writeln!(out, "(declare-const {name}{i} {sort})"))
}

fn clause_chain(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "p cnf {size} {}", size + 1)?;
    (1..size).try_for_each(|i| writeln!(out, "-{i} {} 0", i + 1))?;
    writeln!(out, "1 0\n-{size} 0")
}

fn implication_chain(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "(set-logic QF_UF)")?;
    declare(out, "p", size, "Bool")?;
    (0..size).try_for_each(|i| writeln!(out, "(assert (=> p{i} p{}))", i + 1))?;
    writeln!(out, "(assert p0)\n(assert (not p{size}))\n(check-sat)")
}

fn equality_chain(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "(set-logic QF_UF)\n(declare-sort U 0)\n(declare-fun f (U) U)")?;
    declare(out, "x", size, "U")?;
    (0..size).try_for_each(|i| writeln!(out, "(assert (= x{i} x{}))", i + 1))?;
    writeln!(out, "(assert (not (= (f x0) (f x{size}))))\n(check-sat)")
}

fn difference_chain(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "(set-logic QF_IDL)")?;
    declare(out, "x", size, "Int")?;
    (0..size).try_for_each(|i| writeln!(out, "(assert (<= (- x{} x{i}) 1))", i + 1))?;
    writeln!(out, "(assert (> (- x{size} x0) {size}))\n(check-sat)")
}

fn wide_sum(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "(set-logic QF_LRA)")?;
    declare(out, "x", size - 1, "Real")?;
    (0..size).try_for_each(|i| writeln!(out, "(assert (<= 0 x{i} 1))"))?;
    writeln!(out, "(assert (> (+")?;
    (0..size).try_for_each(|i| writeln!(out, "x{i}"))?;
    writeln!(out, ") {size}))\n(check-sat)")
}

/// A read passes every store of the chain, since its index differs from all of theirs.
fn store_chain(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(
        out,
        "(set-logic QF_AX)\n(declare-sort I 0)\n(declare-sort E 0)\n(declare-const j I)"
    )?;
    declare(out, "a", size, "(Array I E)")?;
    declare(out, "i", size - 1, "I")?;
    declare(out, "e", size - 1, "E")?;
    for k in 0..size {
        writeln!(out, "(assert (= a{} (store a{k} i{k} e{k})))\n(assert (not (= j i{k})))", k + 1)?;
    }
    writeln!(out, "(assert (not (= (select a0 j) (select a{size} j))))\n(check-sat)")
}

/// Small queries on a fixed base, each with a declaration and numbers of its own. The even ones
/// are unsatisfiable.
fn rounds(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "(set-logic QF_UFLIA)\n(declare-fun f (Int) Int)\n(declare-const x Int)")?;
    writeln!(out, "(assert (<= 0 x (f x)))")?;
    for round in 0..size {
        writeln!(out, "(push 1)\n(declare-const y Int)\n(assert (= y (+ x {round})))")?;
        writeln!(out, "(assert (< (f (- y {round})) {}))\n(check-sat)\n(pop 1)", round % 2)?;
    }
    Ok(())
}
