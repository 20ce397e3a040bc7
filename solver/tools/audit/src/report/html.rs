//! The report as one page, without scripts and without anything to fetch.
//!
//! Invariant: whatever came from a file name, a problem or another solver goes through [`Escaped`].

use super::data::{FORMAT, Outcome, Problem, Report, Shard, VERSION};
use super::table::{findings, remarks};
use crate::markup::Escaped;
use crate::plot::{self, Curve, Panel};
use std::io::{self, Write};

const STYLE: &str = include_str!("page.css");

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let summary = &report.summary;
    let verdict = match summary.contradicted {
        0 => "nothing contradicted".into(),
        count => format!("{count} contradicted"),
    };
    writeln!(
        out,
        "<!doctype html>\n<html lang='en'>\n<meta charset='utf-8'>\n\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
         <meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name='{FORMAT}' content='{VERSION}'>\n<title>Probant audit: {verdict}</title>\n\
         <style>\n{STYLE}</style>\n<h1>Probant audit: {verdict}</h1>"
    )?;
    let source = match &report.against {
        Some(command) => format!("<code>{}</code>", Escaped(command)),
        None => "recorded answers and <code>:status</code>".into(),
    };
    write!(out, "<p>Claims from {source}, checked by Probant {}", Escaped(&report.probant))?;
    if report.shard != Shard::WHOLE {
        write!(out, ", shard {} of {}", report.shard.index, report.shard.count)?;
    }
    writeln!(out, ".<br><small>{}</small></p>\n<ul class='totals'>", remarks(report).join(" · "))?;
    for (outcome, count) in [
        (Outcome::Contradicted, summary.contradicted),
        (Outcome::Undecided, summary.undecided),
        (Outcome::Confirmed, summary.confirmed),
    ] {
        let class = if count > 0 { outcome.to_string() } else { String::new() };
        writeln!(out, "<li class='{class}'><b>{count}</b> {outcome}</li>")?;
    }
    writeln!(out, "</ul>")?;
    write_findings(report, Outcome::Contradicted, "Contradicted", out)?;
    writeln!(out, "<h2>Time per problem</h2>\n{}", time_plot(report))?;
    write_findings(report, Outcome::Undecided, "Undecided", out)?;
    write_problems(report, out)?;
    writeln!(out, "</html>")
}

fn write_findings(
    report: &Report,
    outcome: Outcome,
    title: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let findings = findings(report, outcome);
    if findings.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>{title}</h2>\n<table>\n<tr><th>Problem<th>Where<th>Reason<th>Detail")?;
    for finding in findings {
        let (file, line) = (Escaped(&finding.problem.file), finding.query.line);
        write!(
            out,
            "<tr><td><code>{file}</code><td class='short'>{}<br>line {line}",
            finding.queries()
        )?;
        write!(
            out,
            "<td class='short {outcome}'>{}<td>{}",
            finding.reason(),
            Escaped(finding.detail())
        )?;
        match &finding.query.evidence {
            Some(path) => {
                writeln!(out, "<br><small>evidence: <code>{}</code></small>", Escaped(path))?
            }
            None => writeln!(out)?,
        }
    }
    writeln!(out, "</table>")
}

fn write_problems(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let titles = ["Confirmed", "Contradicted", "Undecided", "Probant (s)", "Solver (s)"];
    let titles = titles.map(|title| format!("<th class='number'>{title}")).concat();
    writeln!(out, "<details>\n<summary>Every problem</summary>\n<table>\n<tr><th>Problem{titles}")?;
    for problem in &report.problems {
        write!(out, "<tr><td><code>{}</code>", Escaped(&problem.file))?;
        if let Some(failure) = &problem.solver_failure {
            write!(out, "<br><small>{}</small>", Escaped(failure))?;
        }
        for outcome in [Outcome::Confirmed, Outcome::Contradicted, Outcome::Undecided] {
            write!(out, "<td class='number'>{}", problem.count(outcome))?;
        }
        let other =
            problem.solver_seconds.map(|seconds| format!("{seconds:.3}")).unwrap_or_default();
        writeln!(out, "<td class='number'>{:.3}<td class='number'>{other}", problem.seconds)?;
    }
    writeln!(out, "</table>\n</details>")
}

fn time_plot(report: &Report) -> String {
    let curve = |name, time: fn(&Problem) -> Option<f64>| Curve {
        name,
        seconds: report.problems.iter().filter_map(time).collect(),
    };
    let mut curves = vec![
        curve("Probant", |problem| Some(problem.seconds)),
        curve("audited solver", |problem| problem.solver_seconds),
    ];
    curves.retain(|curve| !curve.seconds.is_empty());
    let panel = Panel { title: "", problems: report.problems.len(), curves };
    plot::cactus(&[panel], "problems, from quickest to slowest")
}
