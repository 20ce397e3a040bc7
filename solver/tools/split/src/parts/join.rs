//! `probant join`: makes the verdict on the whole problem from the results of its parts.
//!
//! The parts are streamed one after another, depth first through the tree of cubes. All that stays
//! of a part is the clause that refutes its cube, until that is resolved with its sibling's.

use super::directory::Directory;
use super::plan::Tree;
use super::{Error, result};
use crate::keys::Key;
use crate::merge::{Held, Lane};
use crate::model;
use crate::problem::Problem;
use probant_base::{Proof, Reason, Stop};
use probant_format::{Rule, Step, Term, Verdict};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub struct Join {
    directory: Directory,
    problem: Problem,
    /// The positions and keys of the script's assumptions.
    assumptions: Vec<(u32, Key)>,
    has_model: bool,
    failure: Arc<OnceLock<Error>>,
}

/// A clause of the certificate, each literal by its key and by the certificate's number.
struct Refutation {
    literals: Vec<(Key, Term)>,
    held: Held,
}

impl Join {
    /// Reads every result to its end, and gives all that is wrong with them.
    pub fn open(path: &Path) -> Result<Join, Vec<Error>> {
        let directory = Directory::open(path).map_err(|error| vec![error])?;
        let source = directory.source().map_err(|error| vec![error])?;
        let results = directory.results().map_err(|error| vec![error])?;
        let mut errors: Vec<Error> =
            results.iter().filter_map(|path| directory.inspect(path).err()).collect();
        let has = |path: PathBuf| results.binary_search(&path).is_ok();
        let has_model = has(directory.model_path());
        let needed = directory.plan.cubes().map(|(part, _)| part).filter(|_| !has_model);
        let parts: Vec<usize> = needed.filter(|&k| !has(directory.refutation_path(k))).collect();
        if !parts.is_empty() {
            errors.push(Error::Missing { directory: path.into(), parts });
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let (problem, mut keys) = (source.problem.clone(), source.problem.keys());
        let keyed = |(at, term)| Some((at, keys.of_term(&source.terms, term)?));
        let assumptions = problem.assumptions().into_iter().filter_map(keyed).collect();
        Ok(Join { directory, problem, assumptions, has_model, failure: Arc::default() })
    }

    /// The file that the verdict is about.
    pub fn problem(&self) -> PathBuf {
        self.directory.problem_path()
    }

    /// Where an error is left that comes up only while joining. The verdict is then `unknown`.
    pub fn failure(&self) -> Arc<OnceLock<Error>> {
        Arc::clone(&self.failure)
    }

    /// `proof` is a new log for the problem, with a sink.
    pub(crate) fn verdict(self, proof: &mut Proof, stop: &Stop) -> Result<Verdict, Reason> {
        let verdict = if self.has_model { self.model(proof) } else { self.refute(proof, stop) };
        verdict.map_err(|error| {
            stop.cause().unwrap_or_else(|| self.failure.get_or_init(|| error).to_string().into())
        })
    }

    fn model(&self, proof: &mut Proof) -> Result<Verdict, Error> {
        let (path, mut steps) = (self.directory.model_path(), Vec::new());
        result::read(&path, |piece| {
            steps.extend_from_slice(piece);
            Ok(())
        })?;
        model::read(&mut proof.terms, &steps).ok_or(Error::Damaged(path))
    }

    fn refute(&self, proof: &mut Proof, stop: &Stop) -> Result<Verdict, Error> {
        let first = Lane::first(proof, self.problem.cnf().map(Arc::as_ref));
        let first = first.expect("a join is always checked");
        let tree = self.directory.plan.tree().expect("the plan was read as a tree");
        let Refutation { literals, held } = self.resolve(&tree, &first, stop)?;
        let is_used = |key: Key| literals.iter().any(|&(literal, _)| literal == -key);
        let core = self.assumptions.iter().filter(|&&(_, key)| is_used(key)).map(|&(at, _)| at);
        Ok(Verdict::Unsat { clause: first.import(proof, &held.slots)[0], core: core.collect() })
    }

    /// A half whose refutation has no use for the split refutes the other half too.
    fn resolve(&self, tree: &Tree, first: &Lane, stop: &Stop) -> Result<Refutation, Error> {
        let (key, halves) = match tree {
            Tree::Part(part) => return self.replay(*part, first, stop),
            Tree::Split(key, halves) => (*key, halves),
        };
        let (mut literals, mut premises) = (Vec::new(), Vec::new());
        for (half, pivot) in halves.iter().zip([-key, key]) {
            let refutation = self.resolve(half, first, stop)?;
            if refutation.literals.iter().all(|&(literal, _)| literal != pivot) {
                return Ok(refutation);
            }
            literals.extend(refutation.literals.iter().filter(|&&(literal, _)| literal != pivot));
            premises.push(refutation.held);
        }
        literals.sort_unstable();
        literals.dedup();
        let clause = literals.iter().map(|&(_, term)| term).collect();
        let hints = premises.iter().map(|held| held.slots[0]).collect();
        Ok(Refutation { literals, held: first.derive(Rule::Rup { clause, hints }) })
    }

    fn replay(&self, part: usize, first: &Lane, stop: &Stop) -> Result<Refutation, Error> {
        let (path, lane) = (self.directory.refutation_path(part), first.another());
        let damaged = || Error::Damaged(path.clone());
        let (mut last, mut terms) = (None, Vec::new());
        let mut note = |step: &Step| {
            last = None;
            if let Step::Derive { slot, rule: Rule::Rup { clause, .. } } = step {
                last = Some(*slot);
                terms.clone_from(clause);
            }
        };
        let label = result::read(&path, |steps| match stop.cause() {
            Some(reason) => Err(Error::at(&path, reason)),
            None => lane.replay(steps, &mut note).map_err(|_| damaged()),
        })?;
        let held = last.and_then(|slot| lane.hold(vec![slot])).ok_or_else(damaged)?;
        lane.close();
        let keys = label.clause.filter(|keys| keys.len() == terms.len()).ok_or_else(damaged)?;
        Ok(Refutation { literals: keys.into_iter().zip(terms).collect(), held })
    }
}
