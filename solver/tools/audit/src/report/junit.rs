//! The report as JUnit XML: a suite per problem and a case per query.

use super::data::{FORMAT, Outcome, Problem, Query, Report, VERSION};
use crate::markup::Escaped;
use std::io::{self, Write};

/// An undecided query is skipped, or if `strict` a failure.
pub fn write(report: &Report, strict: bool, out: &mut dyn Write) -> io::Result<()> {
    let totals = |problems: &[Problem]| {
        let count = |outcome| problems.iter().map(|problem| problem.count(outcome)).sum::<usize>();
        let (wrong, open) = (count(Outcome::Contradicted), count(Outcome::Undecided));
        let (failures, skipped) = if strict { (wrong + open, 0) } else { (wrong, open) };
        let tests = count(Outcome::Confirmed) + wrong + open;
        let time: f64 = problems.iter().map(|problem| problem.seconds).sum();
        format!(
            r#"tests="{tests}" failures="{failures}" errors="0" skipped="{skipped}" time="{:.3}""#,
            time.abs()
        )
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="{FORMAT}" {}>"#, totals(&report.problems))?;
    for problem in &report.problems {
        let (file, totals) = (Escaped(&problem.file), totals(std::slice::from_ref(problem)));
        writeln!(out, r#"  <testsuite name="{file}" {totals}>"#)?;
        writeln!(
            out,
            r#"    <properties><property name="{FORMAT}" value="{VERSION}"/></properties>"#
        )?;
        for (query, number) in problem.queries.iter().zip(1..) {
            let place = format!(r#"classname="{file}" file="{file}" line="{}""#, query.line);
            writeln!(
                out,
                r#"    <testcase name="query {number}" {place}>{}</testcase>"#,
                result(query, strict)
            )?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn result(query: &Query, strict: bool) -> String {
    let Some(reason) = query.reason else { return String::new() };
    let detail = Escaped(query.detail.as_deref().unwrap_or_default());
    if query.outcome == Outcome::Undecided && !strict {
        return format!(r#"<skipped message="{reason}: {detail}"/>"#);
    }
    let evidence = query.evidence.as_ref().map(|path| format!("evidence: {}", Escaped(path)));
    format!(
        r#"<failure type="{reason}" message="{detail}">{}</failure>"#,
        evidence.unwrap_or_default()
    )
}
