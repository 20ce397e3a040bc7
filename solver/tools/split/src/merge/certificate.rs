//! The merged certificate: its slots, its numbers for terms, and the bytes not yet handed on.
//!
//! Invariant: a slot is deleted when its last holder lets go. The problem's own clauses have the
//! certificate for a holder, since a search that starts later needs them all.

use probant_base::Sink;
use probant_format::{ClauseId, Rule, Step, Term, certificate};
use rustc_hash::FxHashMap;

const FRAME_BYTES: usize = 32 << 10;

pub(super) struct Certificate {
    sink: Box<dyn Sink>,
    frame: Vec<u8>,
    /// By slot.
    holders: Vec<u32>,
    free: Vec<ClauseId>,
    /// The number of each term and sort by the step that spells it, so that the checker's table of
    /// names follows the different terms and not the number of logs.
    numbers: FxHashMap<Box<[u8]>, u32>,
    terms: u32,
    sorts: u32,
    /// The largest DIMACS variable so far, and those that no clause has any more.
    variables: usize,
    free_variables: Vec<Term>,
    /// Set while going through steps that the sink has had as they are, so that they must keep
    /// their slots and numbers.
    is_catching_up: bool,
}

impl Certificate {
    pub fn new(sink: Box<dyn Sink>, clauses: usize, variables: usize) -> Certificate {
        Certificate {
            sink,
            frame: Vec::new(),
            holders: vec![1; clauses],
            free: Vec::new(),
            numbers: FxHashMap::default(),
            terms: 1,
            sorts: 3,
            variables,
            free_variables: Vec::new(),
            is_catching_up: false,
        }
    }

    pub fn catch_up(&mut self, replay: impl FnOnce(&mut Certificate)) {
        self.is_catching_up = true;
        replay(self);
        self.is_catching_up = false;
        let slots = (0..).map(ClauseId).zip(&self.holders);
        self.free = slots.filter(|(_, holders)| **holders == 0).map(|(slot, _)| slot).collect();
    }

    /// A slot with one holder, for the clause that a log has put in its `own`.
    #[inline]
    pub fn occupy(&mut self, own: ClauseId) -> ClauseId {
        let slot = if self.is_catching_up { Some(own) } else { self.free.pop() };
        let slot = slot.unwrap_or(ClauseId(self.holders.len() as u32));
        if slot.0 as usize == self.holders.len() {
            self.holders.push(0);
        }
        self.hold(slot);
        slot
    }

    #[inline]
    pub fn hold(&mut self, slot: ClauseId) {
        self.holders[slot.0 as usize] += 1;
    }

    pub fn release(&mut self, slots: impl IntoIterator<Item = ClauseId>) {
        let is_last = |slot: &ClauseId| {
            self.holders[slot.0 as usize] -= 1;
            self.holders[slot.0 as usize] == 0
        };
        let deleted: Vec<ClauseId> = slots.into_iter().filter(is_last).collect();
        if !deleted.is_empty() {
            self.free.extend_from_slice(&deleted);
            self.write(&Step::Delete(deleted));
        }
    }

    pub fn derive(&mut self, rule: Rule) -> ClauseId {
        let slot = self.occupy(ClauseId(0));
        self.write(&Step::Derive { slot, rule });
        slot
    }

    /// The number of the term or sort that `step` spells, which is written if it is new.
    pub fn number(&mut self, step: &Step) -> u32 {
        let start = self.frame.len();
        certificate::encode(step, &mut self.frame);
        let known = self.numbers.get(&self.frame[start..]).filter(|_| !self.is_catching_up);
        if let Some(&number) = known {
            self.frame.truncate(start);
            return number;
        }
        let count = if let Step::Sort(_) = step { &mut self.sorts } else { &mut self.terms };
        let number = std::mem::replace(count, *count + 1);
        self.numbers.insert(self.frame[start..].into(), number);
        if self.is_catching_up {
            self.frame.truncate(start);
        }
        number
    }

    /// A DIMACS variable that is in no live clause.
    pub fn new_variable(&mut self) -> Term {
        self.free_variables.pop().unwrap_or_else(|| {
            self.variables += 1;
            Term::at(self.variables)
        })
    }

    pub fn release_variables(&mut self, variables: Vec<Term>) {
        self.free_variables.extend(variables.into_iter().rev());
    }

    #[inline]
    pub fn write(&mut self, step: &Step) {
        if !self.is_catching_up {
            certificate::encode(step, &mut self.frame);
            let ends_query = matches!(step, Step::Verdict { .. });
            if ends_query || self.frame.len() >= FRAME_BYTES {
                self.pass(Vec::new(), ends_query);
            }
        }
    }

    /// Hands on what has been written, and then `steps` as they are.
    pub fn pass(&mut self, mut steps: Vec<u8>, ends_query: bool) {
        if !self.frame.is_empty() {
            self.frame.extend(steps);
            let room = Vec::with_capacity(FRAME_BYTES + FRAME_BYTES / 4);
            steps = std::mem::replace(&mut self.frame, room);
        }
        self.sink.frame(steps, ends_query);
    }
}
