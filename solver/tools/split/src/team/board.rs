//! All that the members of a team share.

use super::cubes::Cubes;
use crate::keys::Key;
use crate::lock;
use crate::merge::Held;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub(super) struct Shared {
    pub keys: Vec<Key>,
    /// `None` for the clause of a refuted cube, which must not be forgotten.
    pub glue: Option<u32>,
}

pub(super) struct Batch {
    pub clauses: Vec<Shared>,
    /// Their proofs in the same order, if a proof is kept.
    pub held: Option<Held>,
}

/// What a member learns at an exchange.
pub(super) struct News {
    pub batches: Vec<Arc<Batch>>,
    pub cube: Vec<Key>,
    pub is_cube_shared: bool,
}

pub(super) struct Board {
    /// Stops the helpers. It is raised by a model, or when the leader's query has ended.
    pub halt: Arc<AtomicBool>,
    /// The conflicts for which a member shares a cube before it splits it.
    pub patience: u64,
    state: Mutex<State>,
}

struct State {
    /// By member; `None` once it has left.
    inboxes: Vec<Option<Vec<Arc<Batch>>>>,
    cubes: Cubes,
    model: Option<Vec<u8>>,
}

impl Board {
    pub fn new(members: usize, patience: u64) -> Board {
        let (inboxes, cubes) = (vec![Some(Vec::new()); members], Cubes::new(members));
        Board {
            halt: Arc::default(),
            patience,
            state: Mutex::new(State { inboxes, cubes, model: None }),
        }
    }

    pub fn is_halted(&self) -> bool {
        self.halt.load(Ordering::Relaxed)
    }

    pub fn post(&self, author: usize, batch: Batch) {
        let batch = Arc::new(batch);
        lock(&self.state).deliver(&batch, Some(author));
    }

    /// Closes cubes. All get the clause that shows it before they get another cube.
    pub fn refute(&self, failed: &[Key], batch: Batch) {
        let (batch, mut state) = (Arc::new(batch), lock(&self.state));
        state.cubes.refute(failed);
        state.deliver(&batch, None);
    }

    pub fn split(&self, cube: &[Key], key: Key) -> bool {
        lock(&self.state).cubes.split(cube, key)
    }

    pub fn read(&self, member: usize) -> News {
        let mut state = lock(&self.state);
        let (cube, is_cube_shared) = state.cubes.assign(member);
        let batches = state.inboxes[member].as_mut().map(std::mem::take).unwrap_or_default();
        News { batches, cube, is_cube_shared }
    }

    /// A member that leaves without a model leaves its cube to the others.
    pub fn leave(&self, member: usize, model: Option<Vec<u8>>) {
        let mut state = lock(&self.state);
        state.inboxes[member] = None;
        state.cubes.leave(member);
        if model.is_some() {
            state.model = model;
            self.halt.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_dismissed(&self) -> bool {
        self.is_halted() && lock(&self.state).inboxes[0].is_none()
    }

    /// Ends the team, and takes the model that a helper has found.
    pub fn dismiss(&self) -> Option<Vec<u8>> {
        let mut state = lock(&self.state);
        state.inboxes.fill(None);
        self.halt.store(true, Ordering::Relaxed);
        state.model.take()
    }
}

impl State {
    fn deliver(&mut self, batch: &Arc<Batch>, author: Option<usize>) {
        let readers = self.inboxes.iter_mut().enumerate().filter(|(at, _)| Some(*at) != author);
        readers.flat_map(|(_, inbox)| inbox).for_each(|inbox| inbox.push(Arc::clone(batch)));
    }
}
