//! Grows cubes breadth first, with a short search under each to choose what it is split on.
//!
//! Invariant: the cubes cover the one that they started from. A cube that the search refutes stays
//! among them, since no proof is kept here, but is split no further.

use super::plan::MAX_DEPTH;
use super::source::Source;
use crate::keys::{Key, Keys};
use crate::lock;
use crate::problem::Formulas;
use probant_base::{Lit, Stop};
use probant_sat::{Context, Engine, Partner, Status};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// The conflicts before the first split, which matters most, and before each later one.
const FIRST_SEARCH: u64 = 2000;
const LATER_SEARCH: u64 = 50;
/// A look-ahead that runs into a conflict finds no variable, and is tried this often.
const ATTEMPTS: u32 = 3;

#[derive(Default)]
struct Leaves {
    open: VecDeque<Vec<Key>>,
    settled: Vec<Vec<Key>>,
}

struct Splitter {
    leaves: Arc<Mutex<Leaves>>,
    wanted: usize,
    keys: Keys,
    /// The engine's count of conflicts at which the first open cube is split.
    due_at: u64,
    attempts: u32,
    /// How many variables the engine had at first. Every worker has those, and may lack the others.
    first_variables: Option<usize>,
}

/// At most `wanted` cubes that extend `root`. There are fewer if the short search ends first.
pub(super) fn grow(source: Source, root: &[Key], wanted: usize) -> Vec<Vec<Key>> {
    let open = VecDeque::from([root.to_vec()]);
    let leaves = Arc::new(Mutex::new(Leaves { open, settled: Vec::new() }));
    if takes_cubes(&source) {
        let splitter = Splitter {
            leaves: Arc::clone(&leaves),
            wanted,
            keys: source.problem.keys(),
            due_at: FIRST_SEARCH,
            attempts: 0,
            first_variables: None,
        };
        let proof = &mut source.problem.log(source.terms, None);
        // Whatever ends the search, the leaves so far are a plan.
        let _ = source.problem.search(Box::new(splitter), proof, &Stop::default());
    }
    let Leaves { open, settled } = std::mem::take(&mut *lock(&leaves));
    open.into_iter().chain(settled).collect()
}

/// The method for sparse difference logic asks no partner, and would run on to its end.
fn takes_cubes(Source { problem, terms, .. }: &Source) -> bool {
    let Formulas::Script { assertions, assumptions, .. } = &problem.formulas else { return true };
    let asserted = assertions.iter().filter_map(|assertion| assertion.term);
    !probant_methods::favours_sparse_method(terms, asserted.chain(assumptions.iter().copied()))
}

impl Splitter {
    fn choose(&mut self, engine: &mut Engine, context: &mut Context<'_>) -> Option<Key> {
        let first = *self.first_variables.get_or_insert(engine.var_count());
        let is_last_attempt = self.attempts + 1 == ATTEMPTS;
        self.keys.splitting(engine, context, |var| is_last_attempt || var.index() < first)
    }
}

impl Partner for Splitter {
    fn solve(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Status {
        self.first_variables.get_or_insert(engine.var_count());
        self.keys.list(engine, &context.proof.terms, assumptions);
        // A theory may call many times without any conflict.
        self.due_at = self.due_at.saturating_sub(1);
        let leaves = Arc::clone(&self.leaves);
        let Leaves { open, settled } = &mut *lock(&leaves);
        while let Some(cube) = open.front().filter(|_| open.len() + settled.len() < self.wanted) {
            let assumed = self.keys.assuming(assumptions, cube);
            let key = match engine.solve_until(context, &assumed, self.due_at, stop) {
                Status::Paused if engine.conflicts() >= self.due_at => {
                    let key = self.choose(engine, context).filter(|_| cube.len() < MAX_DEPTH);
                    self.attempts += 1;
                    if key.is_none() && self.attempts < ATTEMPTS {
                        continue;
                    }
                    key
                }
                Status::Unsat { .. } => None,
                status => return status,
            };
            let cube = open.pop_front().expect("it was looked at");
            match key {
                Some(key) => open.extend([key, -key].map(|key| [&cube[..], &[key]].concat())),
                None => settled.push(cube),
            }
            (self.due_at, self.attempts) = (engine.conflicts() + LATER_SEARCH, 0);
        }
        Status::Stopped
    }
}
