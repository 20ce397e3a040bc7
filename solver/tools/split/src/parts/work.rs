//! `probant work`: solves one part.

use super::Error;
use super::directory::Directory;
use super::plan::RELEASE;
use super::result::{Draft, Label};
use super::source::Source;
use crate::keys::{Key, Keys};
use crate::model;
use probant_base::{Lit, Reason, Stop};
use probant_format::{ClauseId, Term, Verdict};
use probant_sat::{Context, Engine, Partner, Status};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// How often a worker looks whether its work is still needed.
const GLANCE: Duration = Duration::from_millis(250);

#[derive(Debug, PartialEq, Eq)]
pub enum Worked {
    Refuted,
    FoundModel,
    AlreadyDone,
    /// The part is spare, or has been split again.
    NoWork,
    AnotherHasModel,
    Unfinished(Reason),
}

/// Adds a cube to the engine's assumptions, and ends the search once they are refuted.
struct UnderCube {
    cube: Vec<Key>,
    keys: Keys,
    refuted: Sender<(Vec<Term>, ClauseId)>,
}

impl Partner for UnderCube {
    fn solve(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Status {
        self.keys.list(engine, &context.proof.terms, assumptions);
        let assumed = self.keys.assuming(assumptions, &self.cube);
        match engine.solve_until(context, &assumed, u64::MAX, stop) {
            Status::Unsat { failed, id } => {
                let clause = failed.iter().map(|&lit| !engine.term(lit)).collect();
                self.refuted.send((clause, id)).expect("the worker waits for the search");
                Status::Stopped
            }
            status => status,
        }
    }
}

pub fn work(path: &Path, part: usize, stop: &Stop) -> Result<Worked, Error> {
    let directory = &Directory::open(path)?;
    directory.require(part)?;
    if let Some(needless) = why_needless(directory, part)? {
        return Ok(needless);
    }
    let worked = solve(directory, part, stop);
    if let Ok(Worked::Refuted | Worked::FoundModel) = worked {
        directory.remove_drafts(part);
        return worked;
    }
    why_needless(&Directory::open(path)?, part)?.map_or(worked, Ok)
}

fn why_needless(directory: &Directory, part: usize) -> Result<Option<Worked>, Error> {
    Ok(if directory.has(&directory.model_path())? {
        Some(Worked::AnotherHasModel)
    } else if directory.plan.cube(part).is_none() {
        Some(Worked::NoWork)
    } else {
        directory.has(&directory.refutation_path(part))?.then_some(Worked::AlreadyDone)
    })
}

fn solve(directory: &Directory, part: usize, stop: &Stop) -> Result<Worked, Error> {
    let cube = directory.plan.cube(part).expect("the part has work").to_vec();
    let (release, problem) = (RELEASE.into(), directory.plan.problem.clone());
    let mut label = Label { release, problem, part, cube: cube.clone(), clause: None };
    let mut source = directory.source()?;
    let draft = Draft::create(&directory.refutation_path(part))?;
    let (problem, terms) = (&source.problem, std::mem::take(&mut source.terms));
    let mut proof = problem.log(terms, Some(Box::new(draft.clone())));
    let (refuted, refutation) = mpsc::channel();
    let partner = Box::new(UnderCube { cube, keys: problem.keys(), refuted });
    let endings = [directory.model_path(), directory.refutation_path(part)];
    let is_in_vain = || draft.flush().is_err() || endings.iter().any(|path| path.exists());
    let verdict = watching(is_in_vain, stop, || problem.search(partner, &mut proof, stop));
    let (clause, id) = match (refutation.try_recv(), verdict) {
        (Ok(refutation), _) => refutation,
        (_, Ok(Verdict::Unsat { clause, core })) => {
            let failed = problem.assumptions().into_iter().filter(|(at, _)| core.contains(at));
            (failed.map(|(_, term)| !term).collect(), clause)
        }
        (_, Ok(found)) => {
            let steps = model::write(proof.terms, source.digest, found);
            return save_model(directory, &source, &steps, &label);
        }
        (_, Err(reason)) => return draft.flush().map(|()| Worked::Unfinished(reason)),
    };
    let mut keys = problem.keys();
    let clause_keys = clause.iter().filter_map(|&term| keys.of_term(&proof.terms, term));
    label.clause = Some(clause_keys.collect());
    let last = proof.rup(clause, &[id]);
    proof.hand_out(&mut [last]);
    draft.finish(&label).map(|()| Worked::Refuted)
}

/// A model ends every other worker, so it is checked first. The search takes some operators for
/// unknown functions, so a refusal need not be a fault.
fn save_model(
    directory: &Directory,
    source: &Source,
    steps: &[u8],
    label: &Label,
) -> Result<Worked, Error> {
    if let Err(refusal) = source.checker().frame(steps, drop) {
        let reason = format!("the model found does not hold: {}", refusal.fault);
        return Ok(Worked::Unfinished(reason.into()));
    }
    let draft = Draft::create(&directory.model_path())?;
    draft.write_model(steps);
    draft.finish(label).map(|()| Worked::FoundModel)
}

/// Runs `search`, and interrupts it once it `is_in_vain`.
fn watching<T>(is_in_vain: impl Fn() -> bool + Send, stop: &Stop, search: impl FnOnce() -> T) -> T {
    let (searching, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let watch = move || {
            while ended.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
                stop.interrupt.fetch_or(is_in_vain(), Ordering::Relaxed);
            }
        };
        // Without the thread the part is solved to its end.
        let _ = std::thread::Builder::new().name("watch".into()).spawn_scoped(scope, watch);
        let _searching = searching;
        search()
    })
}
