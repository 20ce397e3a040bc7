//! Compares one claim with what was certified.

use crate::claims::Claim;
use crate::report::{Answer, Doubt, Exhibit, Outcome, Query, Reason};
use std::path::PathBuf;

/// What the checker made of the model or proof that came with a claim.
#[derive(Clone)]
pub enum Support {
    Absent,
    Accepted,
    /// Why, and the kept file that shows it.
    Rejected(Doubt, PathBuf),
    Unchecked,
}

/// The evidence of a wrong answer is left for the caller to fill in.
pub fn judge(
    line: u64,
    claim: &Claim,
    certified: Result<Answer, Doubt>,
    support: Support,
) -> Query {
    let mut evidence = None;
    let objection = match (&claim.answer, &certified, &support) {
        (Ok(claimed), Ok(truth), _) if claimed != truth => Some(match claim.earlier_error {
            // The solver skipped a command, so it answered another question.
            Some(error) => {
                let error = String::from_utf8_lossy(error);
                Doubt::new(Reason::SolverError, format!("the answers differ, but after {error}"))
            }
            None => {
                Doubt::new(Reason::WrongAnswer, format!("claimed {claimed}, certified {truth}"))
            }
        }),
        (_, _, Support::Rejected(why, file)) => {
            evidence = Some(file.to_string_lossy().into_owned());
            Some(why.clone())
        }
        (Err(why), _, _) | (_, Err(why), _) => Some(why.clone()),
        (Ok(_), Ok(_), _) => None,
    };
    let reason = objection.as_ref().map(|why| why.reason);
    Query {
        line,
        claim: claim.answer.clone().ok(),
        certified: certified.ok(),
        outcome: match reason {
            None => Outcome::Confirmed,
            Some(Reason::WrongAnswer | Reason::BadModel | Reason::BadProof) => {
                Outcome::Contradicted
            }
            Some(_) => Outcome::Undecided,
        },
        reason,
        detail: objection.map(|why| why.detail),
        exhibit: match support {
            Support::Absent => None,
            Support::Accepted => Some(Exhibit::Accepted),
            Support::Rejected(..) => Some(Exhibit::Rejected),
            Support::Unchecked => Some(Exhibit::Unchecked),
        },
        evidence,
    }
}
