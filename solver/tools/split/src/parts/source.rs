//! Reads the problem of a directory.

use super::Error;
use crate::problem::{self, Problem};
use probant_base::Options;
use probant_check::Checker;
use probant_format::smtlib::{Assertion, Command, Script};
use probant_format::source::Language;
use probant_format::{Terms, dimacs};
use probant_smt::Query;
use std::path::Path;
use std::sync::Arc;

pub(super) struct Source {
    pub text: Arc<Vec<u8>>,
    pub problem: Problem,
    pub terms: Terms,
    /// What a verdict on the problem must carry.
    pub digest: [u8; 32],
}

impl Source {
    pub fn read(path: &Path, text: Vec<u8>, seed: u64) -> Result<Source, Error> {
        let (text, options) = (Arc::new(text), Options { seed, ..Options::default() });
        let mut terms = Terms::default();
        if Language::of(&text) == Some(Language::Dimacs) {
            let cnf = dimacs::read(&text).map_err(|cause| Error::at(path, cause))?;
            let digest = cnf.digest();
            let problem = Problem::of_clauses(Arc::new(cnf), options);
            return Ok(Source { text, problem, terms, digest });
        }
        let (mut script, mut found) = (Script::whole(Arc::clone(&text)), None);
        while let Some(command) = script.next(&mut terms) {
            match command.map_err(|cause| Error::at(path, cause))? {
                Command::CheckSat if found.is_some() => {
                    let (line, column) = script.position();
                    let cause = "this is a second query, and only a script with one can be split";
                    return Err(Error::at(path, format!("line {line} column {column}: {cause}")));
                }
                Command::CheckSat => {
                    found = Some((query(&script, &terms, &options), script.digest()))
                }
                Command::Exit => break,
                _ => {}
            }
        }
        if problem::has_quantifier(&terms) {
            return Err(Error::at(path, "a script with quantifiers cannot be split"));
        }
        let (problem, digest) = found.ok_or_else(|| Error::at(path, "it has no (check-sat)"))?;
        Ok(Source { text, problem, terms, digest })
    }

    pub fn checker(&self) -> Checker {
        let Some(cnf) = self.problem.cnf() else {
            let mut checker = Checker::for_script();
            checker.feed_whole(Arc::clone(&self.text));
            return checker;
        };
        Checker::for_dimacs(Arc::clone(cnf))
    }
}

/// Nothing is popped before the only verdict, so no assertion needs a selector, and a part's clause
/// has nothing but its cube and the script's assumptions.
fn query(script: &Script, terms: &Terms, options: &Options) -> Problem {
    let outermost = |assertion: &Assertion| Assertion { depth: 0, ..assertion.clone() };
    let assertions: &Vec<Assertion> = &script.assertions().iter().map(outermost).collect();
    let assumptions = script.assumptions();
    Problem::of_query(terms, &Query { assertions, assumptions, track_named: false, options })
}
