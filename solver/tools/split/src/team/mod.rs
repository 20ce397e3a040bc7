//! Several threads on one query. The caller's search is the *leader*: it starts alone, and its
//! verdict is the team's. *Helpers* run whole solvers of their own, and reach it as clauses, of
//! which the last may be the empty one, or with a model.

mod board;
mod cubes;
mod member;
#[cfg(test)]
mod tests;

use crate::merge::Lane;
use crate::model;
use crate::problem::Problem;
use board::Board;
use member::Member;
use probant_base::{Proof, Reason, Sink, Stop};
use probant_format::{Terms, Verdict};
use probant_sat::Partner;
use std::sync::Arc;
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// A query that is answered sooner starts no thread.
    time_alone: Duration,
    /// The conflicts after which a shared cube is split. On one cube, each search can use all that
    /// the others learn, which is worth more than a split until the cube proves hard.
    patience: u64,
}

pub(crate) const DIMACS: Pace = Pace { time_alone: Duration::from_millis(200), patience: 20_000 };
/// Scripts gain more from shared clauses, and some get much harder under a cube.
pub(crate) const SCRIPT: Pace = Pace { patience: 200_000, ..DIMACS };

/// What a main thread commonly has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `search`, which must give the partner to its engine, with `jobs - 1` helpers. It does not
/// wait for them to notice the end.
pub(crate) fn lead(
    jobs: usize,
    pace: Pace,
    problem: Problem,
    proof: &mut Proof,
    search: impl FnOnce(Box<dyn Partner>, &mut Proof) -> Result<Verdict, Reason>,
) -> Result<Verdict, Reason> {
    let (started, keys) = (Instant::now(), problem.keys());
    let lane = Lane::first(proof, problem.cnf().map(Arc::as_ref));
    let board = Arc::new(Board::new(jobs, pace.patience));
    let (shared, first) = (Arc::clone(&board), lane.clone());
    let summons = Box::new(move |proof: &Proof| {
        let is_due = started.elapsed() >= pace.time_alone;
        for number in (1..jobs).filter(|_| is_due) {
            let lane = first.as_ref().map(Lane::another);
            start_helper(number, problem.clone(), proof.terms.clone(), &shared, lane);
        }
        is_due
    });
    let leader = Member::new(0, Arc::clone(&board), lane.clone(), keys, Some(summons));
    let verdict = search(Box::new(leader), proof);
    lane.iter().for_each(Lane::shut_out_others);
    let found = board.dismiss();
    verdict.or_else(|reason| {
        found.and_then(|steps| model::read(&mut proof.terms, &steps)).ok_or(reason)
    })
}

fn start_helper(
    number: usize,
    mut problem: Problem,
    terms: Terms,
    board: &Arc<Board>,
    lane: Option<Lane>,
) {
    problem.options.seed = problem.options.seed.wrapping_add(number as u64);
    let shared = Arc::clone(board);
    let help = move || {
        let mut proof =
            problem.log(terms, lane.clone().map(|lane| Box::new(lane) as Box<dyn Sink>));
        let mut stop = Stop::default();
        stop.interrupt = Arc::clone(&shared.halt);
        let member = Member::new(number, Arc::clone(&shared), lane, problem.keys(), None);
        let found =
            problem.search(Box::new(member), &mut proof, &stop).ok().filter(model::is_model);
        shared.leave(number, found.map(|found| model::write(proof.terms, [0; 32], found)));
    };
    let thread = std::thread::Builder::new().name(format!("job {number}")).stack_size(STACK_BYTES);
    if thread.spawn(help).is_err() {
        board.leave(number, None);
    }
}
