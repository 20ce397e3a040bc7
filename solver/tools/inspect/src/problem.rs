//! A problem file with its certificate.

use probant_check::Checker;
use probant_check::command::Failure;
use probant_format::Step;
use probant_format::certificate::{self, Format, ReadError, Reader};
use probant_format::dimacs::{self, Cnf};
use probant_format::source::{self, Language};
use std::path::Path;
use std::sync::Arc;

pub enum Problem {
    Script(Arc<Vec<u8>>),
    Dimacs(Arc<Cnf>),
}

impl Problem {
    pub fn read(path: &Path) -> Result<Problem, Failure> {
        let text = source::read(path).map_err(|cause| Failure::unreadable(path, cause))?;
        if Language::of(&text) != Some(Language::Dimacs) {
            return Ok(Problem::Script(Arc::new(text)));
        }
        let cnf = dimacs::read(&text).map_err(|cause| Failure::unreadable(path, cause))?;
        Ok(Problem::Dimacs(Arc::new(cnf)))
    }

    /// A checker that allows for the memory that `body` may ask for.
    pub fn checker(&self, body: &Body) -> Checker {
        let mut checker = match self {
            Problem::Dimacs(cnf) => Checker::for_dimacs(Arc::clone(cnf)),
            Problem::Script(text) => {
                let mut checker = Checker::for_script();
                checker.feed_whole(Arc::clone(text));
                checker
            }
        };
        checker.set_format(body.format);
        checker.allow_for(body.steps.len());
        checker
    }

    /// How many slots hold a clause before the first step.
    pub fn given_clauses(&self) -> usize {
        match self {
            Problem::Script(_) => 0,
            Problem::Dimacs(cnf) => cnf.clause_count(),
        }
    }

    /// Succeeds if the checker accepts every step and every query has a verdict.
    pub fn check(&self, body: &Body) -> Result<Tally, Failure> {
        let (mut checker, mut tally) = (self.checker(body), Tally::default());
        checker.frame(&body.steps, |verdict| {
            tally.queries += 1;
            tally.unknown += u64::from(verdict.is_none());
        })?;
        checker.finish()?;
        Ok(tally)
    }
}

/// The verdicts of a certificate that the checker has accepted.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    queries: u64,
    unknown: u64,
}

impl Tally {
    /// Fails as the checker's command does if a verdict is `unknown`.
    pub fn require_answers(self) -> Result<(), Failure> {
        match self.unknown {
            0 => Ok(()),
            unknown => Err(Failure::Uncertified(format!("{unknown} of {} queries", self.queries))),
        }
    }
}

/// The steps of a certificate, encoded, without its header and frames.
pub struct Body {
    pub steps: Vec<u8>,
    pub format: Format,
}

impl Body {
    pub fn read(path: &Path) -> Result<Body, Failure> {
        let file = std::fs::read(path).map_err(|cause| Failure::unreadable(path, cause))?;
        Body::of_file(&file).map_err(|cause| match cause {
            ReadError::CutOff | ReadError::FrameSize(_) => Failure::Uncertified(cause.to_string()),
            _ => Failure::unreadable(path, cause),
        })
    }

    pub fn of_file(file: &[u8]) -> Result<Body, ReadError> {
        let (mut reader, mut steps) = (Reader::new(file)?, Vec::new());
        while let Some(frame) = reader.frame()? {
            steps.extend_from_slice(frame);
        }
        Ok(Body { steps, format: reader.format })
    }
}

/// The steps in `bytes`, which the checker has accepted.
pub fn steps(mut bytes: &[u8]) -> impl Iterator<Item = Step> {
    std::iter::from_fn(move || certificate::decode(&mut bytes).ok())
}
