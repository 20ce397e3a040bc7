//! What somebody else says about each query: a stated status, or another solver's output.
//!
//! The n-th line of the output that is an answer belongs to the n-th query.

use crate::process::Finished;
use crate::report::{Answer, Doubt, Reason};
use crate::survey::Survey;
use probant_format::source::Language;

#[derive(Clone, Debug)]
pub struct Claim<'a> {
    pub answer: Result<Answer, Doubt>,
    /// The output that follows the answer, which may hold a model.
    pub sequel: &'a [u8],
    /// The first error that the solver printed before this answer.
    pub earlier_error: Option<&'a [u8]>,
}

impl Claim<'_> {
    fn bare(answer: Result<Answer, Doubt>) -> Claim<'static> {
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
    let mut claims: Vec<Claim> = Vec::new();
    let (mut offset, mut sequel_start, mut earlier_error) = (0, 0, None);
    for line in output.split_inclusive(|&byte| byte == b'\n') {
        offset += line.len();
        if let Some(answer) = answer_in(line.trim_ascii_end(), survey.language) {
            claims.push(Claim { answer, sequel: &[], earlier_error });
            sequel_start = offset;
        } else if let Some(claim) = claims.last_mut() {
            claim.sequel = &output[sequel_start..offset];
        }
        earlier_error =
            earlier_error.or(line.starts_with(b"(error").then(|| line.trim_ascii_end()));
    }
    if survey.language == Language::Dimacs {
        // A solver that enumerates models repeats its answer.
        claims.dedup_by(|later, first| later.answer == first.answer);
    }
    let (answers, queries) = (claims.len(), survey.queries.len());
    if answers > queries {
        let detail = format!("the solver gave {answers} answers to {queries} queries");
        return vec![Claim::bare(Err(Doubt::new(Reason::Unmatched, detail))); queries];
    }
    let silence = match earlier_error {
        Some(error) => Doubt::new(Reason::SolverError, String::from_utf8_lossy(error)),
        None => Doubt::new(Reason::NoAnswer, "the solver gave no answer"),
    };
    claims.resize(queries, Claim::bare(Err(mishap.cloned().unwrap_or(silence))));
    claims
}

fn answer_in(line: &[u8], language: Language) -> Option<Result<Answer, Doubt>> {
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

/// What went wrong with a solver that wrote `errors` to standard error. An exit code is no sign
/// of a crash if the solver reported an error in the script, or if it is a SAT solver's answer.
pub fn mishap(finished: &Finished, output: &[u8], errors: &str) -> Option<Doubt> {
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
