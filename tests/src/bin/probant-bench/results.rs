//! The raw results, one row per process, and their tab-separated file.

use probant_audit::about;
use std::path::Path;
use std::{fmt, fs, io};

/// Probant with its defaults. The names of its other runs start with this one and a colon.
pub const PROBANT: &str = "probant";
pub const UNCHECKED: &str = "probant:no-check";
pub const OFFLINE: &str = "probant:offline";
pub const TRIMMED: &str = "probant:offline-trimmed";
/// Another build of Probant. It is listed with the peers, but is never the best peer.
pub const BASELINE: &str = "baseline";

pub const HEADER: &str = "set\tfamily\tfile\tsolver\toutcome\tanswers\tlimit\twall\tcpu\t\
                          peak_bytes\tcertificate_bytes";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Solved,
    /// An answer is the opposite of the expected one.
    Wrong,
    Timeout,
    /// Ended in time without the answers that are expected.
    Unknown,
    /// A panic or a signal.
    Crashed,
    /// The checker refused a certificate.
    Refused,
}

impl Outcome {
    const NAMES: [(Outcome, &str); 6] = [
        (Outcome::Solved, "solved"),
        (Outcome::Wrong, "wrong"),
        (Outcome::Timeout, "timeout"),
        (Outcome::Unknown, "unknown"),
        (Outcome::Crashed, "crashed"),
        (Outcome::Refused, "refused"),
    ];

    pub fn name(self) -> &'static str {
        Outcome::NAMES[self as usize].1
    }

    /// Whether this shows a bug, as opposed to a limit.
    pub fn is_fault(self) -> bool {
        matches!(self, Outcome::Wrong | Outcome::Crashed | Outcome::Refused)
    }
}

/// Times are in seconds.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub set: String,
    pub family: String,
    pub file: String,
    pub solver: String,
    pub outcome: Outcome,
    /// One letter per answer.
    pub answers: String,
    pub limit: f64,
    pub wall: f64,
    pub cpu: f64,
    pub peak_bytes: u64,
    /// For an offline check, the size of what it checked.
    pub certificate_bytes: u64,
}

impl Row {
    pub fn is_solved(&self) -> bool {
        self.outcome == Outcome::Solved
    }

    /// Solved with no `unknown`, so that the certificate covers every query.
    pub fn is_answered(&self) -> bool {
        self.is_solved() && !self.answers.contains('?')
    }

    pub fn is_peer(&self) -> bool {
        self.solver.split(':').next() != Some(PROBANT)
    }

    /// The time that enters a mean: twice the limit if unanswered, and 10 ms more in any case.
    pub fn score(&self) -> f64 {
        0.010 + if self.is_solved() { self.wall } else { 2.0 * self.limit }
    }

    fn parse(line: &str) -> Option<Row> {
        let mut fields = line.split('\t');
        Some(Row {
            set: fields.next()?.into(),
            family: fields.next()?.into(),
            file: fields.next()?.into(),
            solver: fields.next()?.into(),
            outcome: {
                let word = fields.next()?;
                Outcome::NAMES.iter().find(|(_, name)| *name == word)?.0
            },
            answers: fields.next()?.into(),
            limit: fields.next()?.parse().ok()?,
            wall: fields.next()?.parse().ok()?,
            cpu: fields.next()?.parse().ok()?,
            peak_bytes: fields.next()?.parse().ok()?,
            certificate_bytes: fields.next()?.parse().ok()?,
        })
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Row { set, family, file, solver, answers, limit, wall, cpu, .. } = self;
        write!(out, "{set}\t{family}\t{file}\t{solver}\t{}\t{answers}\t", self.outcome.name())?;
        write!(out, "{limit}\t{wall:.6}\t{cpu:.6}\t{}\t{}", self.peak_bytes, self.certificate_bytes)
    }
}

pub fn read(path: &Path) -> io::Result<Vec<Row>> {
    let text = fs::read_to_string(path).map_err(about(path))?;
    let malformed = |line| io::Error::other(format!("{}:{line}: not a result", path.display()));
    let rows = text.lines().zip(1..).filter(|&(text, _)| text != HEADER);
    rows.map(|(text, line)| Row::parse(text).ok_or_else(|| malformed(line))).collect()
}

/// The rows for each value of `key`, in order of first appearance.
pub fn grouped<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    key: impl Fn(&'a Row) -> &'a str,
) -> Vec<(&'a str, Vec<&'a Row>)> {
    let mut groups = indexmap::IndexMap::<_, Vec<_>>::new();
    rows.into_iter().for_each(|row| groups.entry(key(row)).or_default().push(row));
    groups.into_iter().collect()
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn row(file: &str, solver: &str, outcome: Outcome, wall: f64) -> Row {
        Row {
            set: "set".into(),
            family: "family".into(),
            file: file.into(),
            solver: solver.into(),
            outcome,
            answers: "u".into(),
            limit: 10.0,
            wall,
            cpu: wall,
            peak_bytes: 1 << 20,
            certificate_bytes: 0,
        }
    }

    #[test]
    fn rows_survive_the_file() {
        for (outcome, _) in Outcome::NAMES {
            let row = row("a b.cnf", PROBANT, outcome, 0.000125);
            assert_eq!(Row::parse(&row.to_string()), Some(row));
        }
    }
}
