//! The short table for a terminal or a CI log.

use super::data::{Exhibit, Outcome, Problem, Query, Report};
use probant_check::command::escaped;
use std::io::{self, Write};

/// How many findings of each outcome are listed.
const LISTED: usize = 10;

/// Consecutive queries of one problem that fail for the same reason, shown as one.
pub struct Finding<'a> {
    pub problem: &'a Problem,
    pub number: usize,
    pub query: &'a Query,
    pub count: usize,
}

impl Finding<'_> {
    pub fn queries(&self) -> String {
        match self.count {
            1 => format!("query {}", self.number),
            _ => format!("queries {} to {}", self.number, self.number + self.count - 1),
        }
    }

    pub fn reason(&self) -> String {
        self.query.reason.map(|reason| reason.to_string()).unwrap_or_default()
    }

    pub fn detail(&self) -> &str {
        self.query.detail.as_deref().unwrap_or_default()
    }
}

/// The findings with this outcome, the gravest reasons first.
pub fn findings(report: &Report, outcome: Outcome) -> Vec<Finding<'_>> {
    let mut findings: Vec<Finding> = Vec::new();
    for (problem, number, query) in report.queries().filter(|found| found.2.outcome == outcome) {
        match findings.last_mut() {
            Some(last)
                if std::ptr::eq(last.problem, problem)
                    && (last.number + last.count, &last.query.detail)
                        == (number, &query.detail) =>
            {
                last.count += 1;
            }
            _ => findings.push(Finding { problem, number, query, count: 1 }),
        }
    }
    findings.sort_by_key(|finding| finding.query.reason);
    findings
}

/// What else there is to know about the audit, in sentences.
pub fn remarks(report: &Report) -> Vec<String> {
    let problems = |test: fn(&Problem) -> bool| report.problems.iter().filter(|&p| test(p)).count();
    let exhibits = |fate| report.queries().filter(|found| found.2.exhibit == Some(fate)).count();
    let counts = [
        ("problems", report.problems.len()),
        ("replayed from kept certificates", problems(|problem| problem.replayed)),
        ("without a query", problems(|problem| problem.queries.is_empty())),
        (
            "crashes and time-outs of the solver",
            problems(|problem| problem.solver_failure.is_some()),
        ),
        ("its models and proofs accepted", exhibits(Exhibit::Accepted)),
        ("its models and proofs not checked", exhibits(Exhibit::Unchecked)),
    ];
    counts
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(what, count)| format!("{what}: {count}"))
        .collect()
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for outcome in [Outcome::Contradicted, Outcome::Undecided] {
        let findings = findings(report, outcome);
        for finding in findings.iter().take(LISTED) {
            let Finding { problem, query, .. } = finding;
            let (file, queries) = (escaped(&problem.file), finding.queries());
            writeln!(out, "{outcome}: {file}:{}, {queries}", query.line)?;
            writeln!(out, "  {}: {}", finding.reason(), escaped(finding.detail()))?;
            if let Some(evidence) = &query.evidence {
                writeln!(out, "  evidence: {}", escaped(evidence))?;
            }
        }
        if findings.len() > LISTED {
            writeln!(
                out,
                "{outcome}: {} more, which --json and --html list",
                findings.len() - LISTED
            )?;
        }
        if !findings.is_empty() {
            writeln!(out)?;
        }
    }
    let summary = &report.summary;
    writeln!(out, "confirmed    {:>7}", summary.confirmed)?;
    writeln!(out, "contradicted {:>7}", summary.contradicted)?;
    writeln!(out, "undecided    {:>7}", summary.undecided)?;
    writeln!(out, "{}", remarks(report).join("; "))
}
