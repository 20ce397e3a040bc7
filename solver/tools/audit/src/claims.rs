//! What somebody else says about each query: a stated status, or another solver's output.
//!
//! The n-th line of the output that is an answer belongs to the n-th query.

use crate::printed::{MAX_OUTPUT, Printed};
use crate::report::{Answer, Doubt, Reason};
use crate::survey::Survey;
use probant_format::source::Language;

#[derive(Clone, Debug)]
pub struct Claim<'a> {
    pub answer: Result<Answer, Doubt>,
    /// The output that follows the answer, which may hold a model.
    pub sequel: &'a [u8],
    /// The first sign before this answer that the solver passed over a command. The error for a
    /// request that had to fail, such as `get-model` after `unsat`, is none.
    pub earlier_error: Option<&'a [u8]>,
}

impl Claim<'_> {
    pub fn bare(answer: Result<Answer, Doubt>) -> Claim<'static> {
        Claim { answer, sequel: &[], earlier_error: None }
    }
}

pub fn from_status(survey: &Survey) -> Vec<Claim<'static>> {
    let unstated = Doubt::new(Reason::NoClaim, "no status is stated");
    survey.queries.iter().map(|site| Claim::bare(site.status.ok_or(unstated.clone()))).collect()
}

/// `mishap` is what became of the solver, if it did not end in good order.
pub fn from_output<'a>(
    survey: &Survey,
    output: &'a [u8],
    mishap: Option<&Doubt>,
) -> Vec<Claim<'a>> {
    let (mut claims, queries) = (Vec::<Claim>::new(), survey.queries.len());
    let (mut offset, mut sequel_start, mut earlier_error, mut excused) = (0, 0, None, 0);
    // Most unsupported commands are options. One may be a query only if an answer is missing.
    let answers = lines(output).filter_map(|line| answer_in(line, survey.language));
    let may_have_skipped = answers.take(queries).count() < queries && mishap.is_none();
    for line in lines(output) {
        offset += line.len();
        if let Some(answer) = answer_in(line, survey.language) {
            // A solver that enumerates models repeats its answer.
            if survey.language == Language::Dimacs
                && claims.last().is_some_and(|claim| claim.answer == answer)
            {
                continue;
            }
            let Some(site) = survey.queries.get(claims.len()) else {
                let detail = "the solver gave more answers than there are queries";
                return vec![Claim::bare(Err(Doubt::new(Reason::Unmatched, detail))); queries];
            };
            excused = answer.as_ref().map_or(0, |&answer| site.futile_requests(answer));
            claims.push(Claim { answer, sequel: &[], earlier_error });
            sequel_start = offset;
        } else if let Some(claim) = claims.last_mut() {
            claim.sequel = &output[sequel_start..offset];
        }
        let (line, is_error) = (line.trim_ascii_end(), line.starts_with(b"(error"));
        if is_error && excused > 0 {
            excused -= 1;
        } else if is_error || may_have_skipped && line == b"unsupported" {
            earlier_error.get_or_insert(line);
        }
    }
    let silence = match earlier_error {
        Some(error) => Doubt::new(Reason::SolverError, String::from_utf8_lossy(error)),
        None => Doubt::new(Reason::NoAnswer, "the solver gave no answer"),
    };
    claims.resize(queries, Claim::bare(Err(mishap.cloned().unwrap_or(silence))));
    claims
}

/// Whether a solver's output has a `sat` or an `unsat`, in either language.
pub fn has_answer(output: &[u8]) -> bool {
    lines(output).any(|line| matches!(answer_in(line, Language::Dimacs), Some(Ok(_))))
}

fn lines(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split_inclusive(|&byte| byte == b'\n')
}

fn answer_in(line: &[u8], language: Language) -> Option<Result<Answer, Doubt>> {
    let line = line.trim_ascii_end();
    let word: &[u8] = match language {
        Language::SmtLib => line,
        Language::Dimacs => match line.strip_prefix(b"s ").unwrap_or(line) {
            b"SATISFIABLE" | b"SAT" => b"sat",
            b"UNSATISFIABLE" | b"UNSAT" => b"unsat",
            b"UNKNOWN" | b"INDETERMINATE" => b"unknown",
            other => other,
        },
    };
    match word {
        b"unknown" => Some(Err(Doubt::new(Reason::SolverUnknown, "the solver answered unknown"))),
        _ => Answer::parse(word).map(Ok),
    }
}

/// What went wrong with a solver. An exit code is no sign of a crash if the solver reported an
/// error in the script, or if it is a SAT solver's answer.
pub fn mishap(printed: &Printed) -> Option<Doubt> {
    let Printed { finished, output, errors, is_flood } = printed;
    if *is_flood {
        let detail = format!("the solver printed more than {} MiB", MAX_OUTPUT >> 20);
        return Some(Doubt::new(Reason::SolverError, detail));
    }
    let Some(status) = finished.status else {
        let detail =
            format!("the solver was still running after {:.1} s", finished.wall.as_secs_f64());
        return Some(Doubt::new(Reason::SolverTimeout, detail));
    };
    match status.code() {
        Some(0 | 10 | 20) => None,
        Some(1) if memchr::memmem::find(output, b"(error").is_some() => None,
        _ => {
            let remark = errors.lines().next().map(|line| format!(": {line}")).unwrap_or_default();
            Some(Doubt::new(Reason::SolverCrash, format!("the solver ended with {status}{remark}")))
        }
    }
}
