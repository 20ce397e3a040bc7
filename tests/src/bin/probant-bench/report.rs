//! Markdown tables from raw results.
//!
//! A ratio is Probant's geometric mean of [`Row::score`] over a peer's; the best peer of a set is
//! the one with the lowest mean on it.

use crate::problems::contradict;
use crate::results::{self, BASELINE, OFFLINE, PROBANT, Row, TRIMMED, UNCHECKED, grouped};
use probant_audit::about;
use probant_audit::plot::{self, Curve, Panel};
use std::io::{self, Write};
use std::path::PathBuf;

const MIB: f64 = (1 << 20) as f64;
/// The cost of checking is measured on the files that take Probant longer than this many seconds.
const LONG_ENOUGH: f64 = 0.1;
/// Probant's memory allowance on a file is twice the best peer's peak plus this.
const MEMORY_SLACK: u64 = 50 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// Files written by `run --out`
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// Draw a cactus plot for each set into this file
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
}

pub fn main(args: &Args) -> io::Result<bool> {
    let mut rows = Vec::new();
    for path in &args.results {
        rows.extend(results::read(path)?);
    }
    if let Some(path) = &args.plot {
        std::fs::write(path, cactus(&rows)).map_err(about(path))?;
    }
    print(&rows)
}

fn cactus(rows: &[Row]) -> String {
    let plain = rows.iter().filter(|row| row.is_peer() || row.solver == PROBANT);
    let mut panels = Vec::new();
    for (title, rows) in grouped(plain, |row| &row.set) {
        let solvers = grouped(rows, |row| &row.solver);
        let problems = solvers.iter().map(|(_, rows)| rows.len()).max().unwrap_or(0);
        let times = |rows: Vec<&Row>| {
            rows.iter().filter(|row| row.is_solved()).map(|row| row.wall).collect()
        };
        let curves = solvers.into_iter().map(|(name, rows)| Curve { name, seconds: times(rows) });
        panels.push(Panel { title, problems, curves: curves.collect() });
    }
    plot::cactus(&panels, "files solved")
}

/// Prints the tables, and says whether Probant was free of faults.
pub fn print(rows: &[Row]) -> io::Result<bool> {
    let sets: Vec<Set> = grouped(rows, |row| &row.set).into_iter().map(Set::new).collect();
    let tables =
        [summary, baseline, solvers, checking, memory, families, trouble].map(|make| make(&sets));
    tables.iter().try_for_each(Table::print)?;
    Ok(!rows.iter().any(|row| !row.is_peer() && row.outcome.is_fault()))
}

pub struct Table {
    title: &'static str,
    /// Titles separated by `|`.
    columns: &'static str,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: &'static str, columns: &'static str) -> Table {
        Table { title, columns, rows: Vec::new() }
    }

    pub fn add(&mut self, cells: &[&dyn std::fmt::Display]) {
        self.rows.push(cells.iter().map(|cell| cell.to_string().replace('|', "\\|")).collect());
    }

    /// An empty table is left out.
    pub fn print(&self) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if !self.rows.is_empty() {
            let rule = "---|".repeat(self.columns.split('|').count());
            writeln!(out, "### {}\n\n| {} |\n|{rule}", self.title, self.columns)?;
            self.rows.iter().try_for_each(|row| writeln!(out, "| {} |", row.join(" | ")))?;
            writeln!(out)?;
        }
        Ok(())
    }
}

struct Set<'a> {
    name: &'a str,
    rows: Vec<&'a Row>,
    best_peer: Option<&'a str>,
}

impl<'a> Set<'a> {
    fn new((name, rows): (&'a str, Vec<&'a Row>)) -> Set<'a> {
        let others = rows.iter().copied().filter(|row| row.is_peer() && row.solver != BASELINE);
        let peers = grouped(others, |row| &row.solver);
        // In a set that mixes languages, the peers of the commoner one compete.
        let most = peers.iter().map(|(_, rows)| rows.len()).max();
        let rivals = peers.iter().filter(|(_, rows)| Some(rows.len()) == most);
        let best = rivals.min_by(|(_, a), (_, b)| mean_score(a).total_cmp(&mean_score(b)));
        Set { name, best_peer: best.map(|(name, _)| *name), rows }
    }

    fn of(&self, solver: &str) -> Vec<&'a Row> {
        self.rows.iter().copied().filter(|row| row.solver == solver).collect()
    }

    /// Probant's row and `solver`'s, for each file that has both.
    fn pairs(&self, solver: &str) -> Vec<(&'a Row, &'a Row)> {
        let pair = |(_, rows): (&str, Vec<&'a Row>)| {
            let of = |solver: &str| rows.iter().copied().find(|row| row.solver == solver);
            of(PROBANT).zip(of(solver))
        };
        grouped(self.rows.iter().copied(), |row| &row.file).into_iter().filter_map(pair).collect()
    }

    fn ratio(&self, peer: &str) -> Option<f64> {
        geometric_mean(self.pairs(peer).iter().map(|(ours, theirs)| ours.score() / theirs.score()))
    }

    fn ratio_where_both_solve(&self, peer: &str) -> Option<f64> {
        let pairs = self.pairs(peer);
        let both = pairs.iter().filter(|(ours, theirs)| ours.is_solved() && theirs.is_solved());
        geometric_mean(both.map(|(ours, theirs)| ours.score() / theirs.score()))
    }
}

/// The wall time of `run` over that of a plain run, on the files that take long enough.
fn relative_time(sets: &[Set], run: &str) -> Option<f64> {
    let pairs = sets.iter().flat_map(|set| set.pairs(run));
    let long = pairs.filter(|(plain, other)| is_long(plain) && other.is_solved());
    geometric_mean(long.map(|(plain, other)| other.wall / plain.wall))
}

fn is_long(row: &Row) -> bool {
    row.is_solved() && row.wall > LONG_ENOUGH
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) =
        values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value.ln()));
    (count > 0.0).then(|| (sum / count).exp())
}

fn mean_score(rows: &[&Row]) -> f64 {
    geometric_mean(rows.iter().map(|row| row.score())).unwrap_or(f64::NAN)
}

fn solved(rows: &[&Row]) -> usize {
    rows.iter().filter(|row| row.is_solved()).count()
}

fn fixed(value: Option<f64>, digits: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.digits$}"))
}

pub fn mebibytes(bytes: u64) -> String {
    format!("{:.1}", bytes as f64 / MIB)
}

fn summary(sets: &[Set]) -> Table {
    let columns = "set | files | best peer | ratio | Probant solved | peer solved | ratio on files both solve";
    let mut table = Table::new("Against the best peer", columns);
    for set in sets {
        if let Some(peer) = set.best_peer {
            let (ours, ratio) = (set.of(PROBANT), fixed(set.ratio(peer), 2));
            let (theirs, both) =
                (solved(&set.of(peer)), fixed(set.ratio_where_both_solve(peer), 2));
            table.add(&[&set.name, &ours.len(), &peer, &ratio, &solved(&ours), &theirs, &both]);
        }
    }
    table
}

fn baseline(sets: &[Set]) -> Table {
    let columns = "set | files | ratio | Probant solved | baseline solved | gained | lost";
    let mut table = Table::new("Against the baseline", columns);
    for (name, sets) in each_and_all(sets) {
        let pairs: Vec<_> = sets.iter().flat_map(|set| set.pairs(BASELINE)).collect();
        let count = |outcome| {
            pairs.iter().filter(|(new, old)| (new.is_solved(), old.is_solved()) == outcome).count()
        };
        let [both, gained, lost] = [(true, true), (true, false), (false, true)].map(count);
        if let Some(ratio) =
            geometric_mean(pairs.iter().map(|(new, old)| new.score() / old.score()))
        {
            let ratio = format!("{ratio:.2}");
            table.add(&[
                &name,
                &pairs.len(),
                &ratio,
                &(both + gained),
                &(both + lost),
                &gained,
                &lost,
            ]);
        }
    }
    table
}

/// Each set alone, and then all together if there are several.
fn each_and_all<'s, 'a>(sets: &'s [Set<'a>]) -> impl Iterator<Item = (&'a str, &'s [Set<'a>])> {
    let each = sets.iter().map(|set| (set.name, std::slice::from_ref(set)));
    each.chain((sets.len() > 1).then_some(("all", sets)))
}

fn solvers(sets: &[Set]) -> Table {
    let columns = "set | solver | solved | wrong | mean (ms) | Probant's ratio | total CPU (s) | \
                   peak (MiB)";
    let mut table = Table::new("Each solver", columns);
    for set in sets {
        let plain = set.rows.iter().copied().filter(|row| row.is_peer() || row.solver == PROBANT);
        for (solver, rows) in grouped(plain, |row| &row.solver) {
            table.add(&[
                &set.name,
                &solver,
                &format!("{} of {}", solved(&rows), rows.len()),
                &rows.iter().filter(|row| row.outcome == results::Outcome::Wrong).count(),
                &format!("{:.1}", mean_score(&rows) * 1000.0),
                &fixed(set.ratio(solver).filter(|_| solver != PROBANT), 2),
                &format!("{:.2}", rows.iter().map(|row| row.cpu).sum::<f64>()),
                &mebibytes(rows.iter().map(|row| row.peak_bytes).max().unwrap_or(0)),
            ]);
        }
    }
    table
}

fn checking(sets: &[Set]) -> Table {
    let columns = "set | files over 0.1 s | checked / unchecked | offline / solving | \
                   trimmed offline / solving | all offline checks (s) | median certificate (KiB) | \
                   largest (MiB) | largest trimmed (MiB)";
    let mut table = Table::new("The cost of checking", columns);
    for (name, sets) in each_and_all(sets) {
        let of = |run: &str| -> Vec<&Row> { sets.iter().flat_map(|set| set.of(run)).collect() };
        let offline = of(OFFLINE);
        if offline.is_empty() && of(UNCHECKED).is_empty() {
            continue;
        }
        let sizes = |run: &str| {
            let mut sizes: Vec<u64> = of(run).iter().map(|row| row.certificate_bytes).collect();
            sizes.sort_unstable();
            sizes
        };
        let (whole, trimmed) = (sizes(OFFLINE), sizes(TRIMMED));
        let largest = |sizes: &[u64]| sizes.last().map_or("-".into(), |&bytes| mebibytes(bytes));
        table.add(&[
            &name,
            &of(PROBANT).iter().filter(|row| is_long(row)).count(),
            &fixed(relative_time(sets, UNCHECKED).map(f64::recip), 2),
            &fixed(relative_time(sets, OFFLINE), 2),
            &fixed(relative_time(sets, TRIMMED), 2),
            &fixed(offline.iter().map(|row| row.wall).reduce(|a, b| a + b), 2),
            &fixed(whole.get(whole.len() / 2).map(|&bytes| bytes as f64 / 1024.0), 1),
            &largest(&whole),
            &largest(&trimmed),
        ]);
    }
    table
}

fn memory(sets: &[Set]) -> Table {
    let columns = "set | file | Probant (MiB) | best peer (MiB)";
    let mut table = Table::new("Peak memory above twice the best peer's plus 50 MiB", columns);
    for set in sets {
        for (ours, theirs) in set.best_peer.map(|peer| set.pairs(peer)).unwrap_or_default() {
            if ours.peak_bytes > 2 * theirs.peak_bytes + MEMORY_SLACK {
                let (used, peer) = (mebibytes(ours.peak_bytes), mebibytes(theirs.peak_bytes));
                table.add(&[&set.name, &ours.file, &used, &peer]);
            }
        }
    }
    table
}

fn families(sets: &[Set]) -> Table {
    let columns = "set | family | files | ratio | Probant solved | peer solved";
    let mut table = Table::new("Families against the best peer of their set, worst first", columns);
    for set in sets {
        let Some(peer) = set.best_peer else { continue };
        let families = grouped(set.rows.iter().copied(), |row| &row.family).into_iter();
        let rated = families.map(Set::new).filter_map(|family| Some((family.ratio(peer)?, family)));
        let mut rated: Vec<(f64, Set)> = rated.collect();
        rated.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        for (ratio, family) in rated {
            let (ours, theirs) = (family.of(PROBANT), solved(&family.of(peer)));
            let ratio = format!("{ratio:.2}");
            table.add(&[&set.name, &family.name, &ours.len(), &ratio, &solved(&ours), &theirs]);
        }
    }
    table
}

fn trouble(sets: &[Set]) -> Table {
    let columns = "set | file | solver | outcome";
    let mut table = Table::new("Faults, disagreements and what Probant did not solve", columns);
    for set in sets {
        for (file, rows) in grouped(set.rows.iter().copied(), |row| &row.file) {
            let ours = rows.iter().find(|row| row.solver == PROBANT && row.is_solved());
            for row in &rows {
                if row.outcome.is_fault() || !(row.is_peer() || row.is_solved()) {
                    table.add(&[&set.name, &file, &row.solver, &row.outcome.name()]);
                } else if row.is_peer()
                    && row.is_solved()
                    && ours.is_some_and(|ours| contradict(&ours.answers, &row.answers))
                {
                    table.add(&[&set.name, &file, &row.solver, &"disagrees with Probant"]);
                }
            }
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Outcome::{Solved, Timeout};
    use crate::results::tests::row;

    #[test]
    fn the_ratio_shifts_times_and_charges_twice_the_limit() {
        let rows = [
            row("a", PROBANT, Solved, 0.03),
            row("a", "slow", Solved, 0.03),
            row("a", "fast", Solved, 0.0),
            row("b", PROBANT, Solved, 0.03),
            row("b", "slow", Timeout, 10.0),
            row("b", "fast", Solved, 0.03),
        ];
        let set = Set::new(("set", rows.iter().collect()));
        assert_eq!(set.best_peer, Some("fast"));
        assert!((set.ratio("fast").unwrap() - 2.0).abs() < 1e-9);
        assert!((set.ratio("slow").unwrap() - (0.04f64 / 20.01).sqrt()).abs() < 1e-9);
        assert!((set.ratio_where_both_solve("slow").unwrap() - 1.0).abs() < 1e-9);
    }

    #[test]
    fn the_baseline_has_its_own_table_and_is_never_the_best_peer() {
        let rows = [
            row("a", PROBANT, Solved, 0.01),
            row("a", BASELINE, Timeout, 10.0),
            row("a", "peer", Timeout, 10.0),
            row("b", PROBANT, Solved, 0.01),
            row("b", BASELINE, Solved, 0.01),
            row("b", "peer", Timeout, 10.0),
        ];
        let set = Set::new(("set", rows.iter().collect()));
        assert_eq!(set.best_peer, Some("peer"));
        assert_eq!(baseline(&[set]).rows, [["set", "2", "0.03", "2", "1", "1", "0"]]);
    }

    #[test]
    fn the_cost_of_checking_ignores_short_runs() {
        let rows = [
            row("short", PROBANT, Solved, 0.05),
            row("short", OFFLINE, Solved, 0.05),
            row("long", PROBANT, Solved, 2.0),
            row("long", OFFLINE, Solved, 0.5),
        ];
        let set = Set::new(("set", rows.iter().collect()));
        assert!((relative_time(&[set], OFFLINE).unwrap() - 0.25).abs() < 1e-9);
    }
}
