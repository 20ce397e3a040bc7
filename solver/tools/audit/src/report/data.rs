//! The JSON report. Within one [`VERSION`], fields and reasons may be added but none changes.

use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;
use std::{fmt, fs};

pub const FORMAT: &str = "probant-audit";
pub const VERSION: u32 = 1;
/// A detail, which may quote another program, is cut to this many characters.
const MAX_DETAIL: usize = 400;

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    #[serde(flatten)]
    header: Header,
    /// The version of Probant.
    pub probant: String,
    pub against: Option<String>,
    /// The digest of the names of all shards' files.
    pub plan: String,
    pub shard: Shard,
    pub summary: Summary,
    pub problems: Vec<Problem>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: usize,
    pub count: usize,
}

/// Numbers of queries.
#[derive(Debug, Serialize, Deserialize)]
pub struct Summary {
    pub confirmed: usize,
    pub contradicted: usize,
    pub undecided: usize,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Problem {
    pub file: String,
    /// The SHA-256 of the decoded text.
    pub digest: Option<String>,
    /// Whether a kept certificate spared the solving.
    pub replayed: bool,
    /// Probant's time for solving, trimming and checking.
    pub seconds: f64,
    pub solver_seconds: Option<f64>,
    /// The other solver's crash or time-out, even if it came after the last answer.
    pub solver_failure: Option<String>,
    pub queries: Vec<Query>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Query {
    pub line: u64,
    pub claim: Option<Answer>,
    pub certified: Option<Answer>,
    pub outcome: Outcome,
    pub reason: Option<Reason>,
    pub detail: Option<String>,
    pub exhibit: Option<Exhibit>,
    /// The kept file that shows a contradiction.
    pub evidence: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Sat,
    Unsat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Confirmed,
    Contradicted,
    Undecided,
}

/// What became of the model or proof that the other solver gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Exhibit {
    Accepted,
    Rejected,
    Unchecked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    // Contradictions.
    WrongAnswer,
    BadModel,
    BadProof,
    // There is no claim to judge.
    SolverCrash,
    SolverTimeout,
    SolverError,
    SolverUnknown,
    NoAnswer,
    NoClaim,
    Unmatched,
    // There is no certified answer.
    Refused,
    Crash,
    Unreadable,
    Timeout,
    Memory,
    Unknown,
}

/// Why a query is not confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    pub reason: Reason,
    pub detail: String,
}

impl Doubt {
    pub fn new(reason: Reason, detail: impl AsRef<str>) -> Doubt {
        Doubt { reason, detail: detail.as_ref().chars().take(MAX_DETAIL).collect() }
    }
}

/// These are shown as they are spelt in JSON.
macro_rules! display_as_in_json {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.serialize(out)
            }
        }
    )*};
}

display_as_in_json!(Answer, Outcome, Reason);

impl Answer {
    pub fn parse(word: &[u8]) -> Option<Answer> {
        match word {
            b"sat" => Some(Answer::Sat),
            b"unsat" => Some(Answer::Unsat),
            _ => None,
        }
    }
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let parse = |(index, count): (&str, &str)| {
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        text.split_once('/')
            .and_then(parse)
            .filter(Shard::is_valid)
            .ok_or("expected K/N with K from 1 to N")
    }
}

impl Problem {
    pub fn count(&self, outcome: Outcome) -> usize {
        self.queries.iter().filter(|query| query.outcome == outcome).count()
    }
}

impl Report {
    pub fn new(
        against: Option<String>,
        plan: String,
        shard: Shard,
        problems: Vec<Problem>,
    ) -> Report {
        let count = |outcome| problems.iter().map(|problem| problem.count(outcome)).sum();
        let summary = Summary {
            confirmed: count(Outcome::Confirmed),
            contradicted: count(Outcome::Contradicted),
            undecided: count(Outcome::Undecided),
        };
        let header = Header { format: FORMAT.into(), version: VERSION };
        let probant = env!("CARGO_PKG_VERSION").into();
        Report { header, probant, against, plan, shard, summary, problems }
    }

    pub fn read(path: &Path) -> io::Result<Report> {
        let text = fs::read(path)?;
        let foreign =
            |why: &dyn fmt::Display| io::Error::other(format!("not an audit report: {why}"));
        let Header { format, version } =
            serde_json::from_slice(&text).map_err(|why| foreign(&why))?;
        if (format.as_str(), version) != (FORMAT, VERSION) {
            let why =
                format!("this is {format} version {version}; expected {FORMAT} version {VERSION}");
            return Err(io::Error::other(why));
        }
        let report: Report = serde_json::from_slice(&text).map_err(|why| foreign(&why))?;
        if report.shard.is_valid() { Ok(report) } else { Err(foreign(&"there is no such shard")) }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }

    /// Each query with its problem and its number there.
    pub fn queries(&self) -> impl Iterator<Item = (&Problem, usize, &Query)> {
        self.problems.iter().flat_map(|problem| {
            problem.queries.iter().zip(1..).map(move |(query, number)| (problem, number, query))
        })
    }
}
