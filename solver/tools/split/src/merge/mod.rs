//! Makes one certificate of several proof logs, step by step as they arrive.
//!
//! Each log writes to a *lane*, with slots and numbers of its own. The first lane is that of the
//! log whose sink gets the certificate, and only it has verdicts. A clause goes from one lane to
//! another without a step: both hold its slot.

mod certificate;
mod renumbering;
#[cfg(test)]
mod tests;

use crate::lock;
use certificate::Certificate;
use probant_base::{Proof, Sink};
use probant_format::certificate::{Decoder, Malformed};
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Rule, Step};
use renumbering::Renumbering;
use std::sync::{Arc, Mutex};

/// So many bytes of a script's first lane may go unread, in the hope that it stays alone.
const MOST_UNREAD: usize = 16 << 20;

#[derive(Clone)]
pub(crate) struct Lane {
    merger: Arc<Mutex<Merger>>,
    number: usize,
}

/// Clauses of the certificate that stay in it until this is dropped.
pub(crate) struct Held {
    merger: Arc<Mutex<Merger>>,
    pub slots: Vec<ClauseId>,
}

struct Merger {
    certificate: Certificate,
    /// The numbers of clauses and variables of a DIMACS problem.
    dimacs: Option<(usize, usize)>,
    /// `None` once closed. What a closed lane gets is dropped.
    lanes: Vec<Option<Renumbering>>,
    mode: Mode,
    /// Whether all but the first lane have been shut out.
    is_shut: bool,
}

enum Mode {
    /// The first lane's steps go on as they are, and are kept to be read if it gets company. That
    /// spares an easy script all renumbering. A DIMACS log might delete the problem's clauses.
    Alone(Vec<u8>),
    Merging,
    /// The first lane is alone for good, and its numbers are the certificate's.
    Over,
}

impl Lane {
    /// Puts a merger before the sink of `proof`, which has written nothing. `None` without a sink.
    pub fn first(proof: &mut Proof, cnf: Option<&Cnf>) -> Option<Lane> {
        let mut first = None;
        proof.intercept(|sink| {
            let dimacs = cnf.map(|cnf| (cnf.clause_count(), cnf.variables() as usize));
            let (clauses, variables) = dimacs.unwrap_or_default();
            let mut certificate = Certificate::new(sink, clauses, variables);
            let lanes = vec![Some(Renumbering::new(&mut certificate, dimacs))];
            let mode = if cnf.is_some() { Mode::Merging } else { Mode::Alone(Vec::new()) };
            let merger = Merger { certificate, dimacs, lanes, mode, is_shut: false };
            let merger = Arc::new(Mutex::new(merger));
            Box::new(first.insert(Lane { merger, number: 0 }).clone())
        });
        first
    }

    pub fn another(&self) -> Lane {
        let merger = &mut *lock(&self.merger);
        merger.start_merging();
        merger.lanes.push(Some(Renumbering::new(&mut merger.certificate, merger.dimacs)));
        Lane { merger: Arc::clone(&self.merger), number: merger.lanes.len() - 1 }
    }

    /// Writes steps from a file, which may not end a query. `seen` gets each in the certificate's
    /// numbers.
    pub fn replay(&self, mut steps: &[u8], mut seen: impl FnMut(&Step)) -> Result<(), Malformed> {
        let Merger { certificate, lanes, .. } = &mut *lock(&self.merger);
        let (lane, mut decoder) = (lanes[self.number].as_mut(), Decoder::default());
        let lane = lane.ok_or(Malformed)?;
        while !steps.is_empty() {
            let step = decoder.step(&mut steps)?;
            if let Step::Verdict { .. } = step {
                return Err(Malformed);
            }
            lane.step(certificate, step)?;
            seen(step);
        }
        Ok(())
    }

    /// Holds clauses of this lane's log. `None` if the lane is closed.
    pub fn export(&self, proof: &mut Proof, mut ids: Vec<ClauseId>) -> Option<Held> {
        proof.hand_out(&mut ids);
        let slots = {
            let merger = lock(&self.merger);
            let lane = merger.lanes[self.number].as_ref()?;
            ids.iter().map(|&own| lane.slot(own).expect("a shared clause is live")).collect()
        };
        self.hold(slots)
    }

    /// Holds slots that this lane holds too. `None` if it is closed.
    pub fn hold(&self, slots: Vec<ClauseId>) -> Option<Held> {
        let merger = &mut *lock(&self.merger);
        merger.lanes[self.number].as_ref()?;
        slots.iter().for_each(|&slot| merger.certificate.hold(slot));
        Some(Held { merger: Arc::clone(&self.merger), slots })
    }

    /// Gives this lane's log ids for clauses that are held.
    pub fn import(&self, proof: &mut Proof, slots: &[ClauseId]) -> Vec<ClauseId> {
        let ids = proof.vacate(slots.len());
        let Merger { certificate, lanes, .. } = &mut *lock(&self.merger);
        if let Some(lane) = &mut lanes[self.number] {
            for (&own, &slot) in ids.iter().zip(slots) {
                certificate.hold(slot);
                lane.bind(own, slot).expect("the log has vacated the slot");
            }
        }
        ids
    }

    /// Writes a rule that is in the certificate's numbers.
    pub fn derive(&self, rule: Rule) -> Held {
        let slot = lock(&self.merger).certificate.derive(rule);
        Held { merger: Arc::clone(&self.merger), slots: vec![slot] }
    }

    pub fn close(&self) {
        let Merger { certificate, lanes, .. } = &mut *lock(&self.merger);
        lanes[self.number].take().into_iter().for_each(|lane| lane.close(certificate));
    }

    /// From now on only the first lane writes. The others' clauses stay, as a verdict is next.
    pub fn shut_out_others(&self) {
        let merger = &mut *lock(&self.merger);
        merger.lanes[1..].fill_with(|| None);
        merger.is_shut = true;
        if let Mode::Alone(_) = merger.mode {
            merger.mode = Mode::Over;
        }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let merger = &mut *lock(&self.merger);
        // A thread that has been shut out must not write after the verdict.
        if !merger.is_shut {
            merger.certificate.release(std::mem::take(&mut self.slots));
        }
    }
}

impl Sink for Lane {
    fn frame(&mut self, steps: Vec<u8>, ends_query: bool) {
        let merger = &mut *lock(&self.merger);
        if matches!(&merger.mode, Mode::Alone(unread) if unread.len() > MOST_UNREAD) {
            merger.start_merging();
        }
        match &mut merger.mode {
            _ if merger.lanes[self.number].is_none() => {}
            Mode::Merging => merger.merge(self.number, &steps, ends_query),
            Mode::Over => merger.certificate.pass(steps, ends_query),
            Mode::Alone(unread) => {
                unread.extend_from_slice(&steps);
                merger.certificate.pass(steps, ends_query);
            }
        }
    }
}

impl Merger {
    fn start_merging(&mut self) {
        if let Mode::Alone(unread) = &mut self.mode {
            let (unread, first) = (std::mem::take(unread), self.lanes[0].as_mut());
            let first = first.expect("the first lane is never closed");
            self.certificate.catch_up(|to| _ = renumber(first, to, &unread));
            self.mode = Mode::Merging;
        }
    }

    fn merge(&mut self, lane: usize, steps: &[u8], ends_query: bool) {
        let lane = self.lanes[lane].as_mut().expect("the lane is open");
        let rest = renumber(lane, &mut self.certificate, steps);
        if !rest.is_empty() {
            self.mode = Mode::Over;
            self.certificate.pass(rest.to_vec(), ends_query);
        }
    }
}

/// Goes through the steps of a running search, and returns those from the first `Forget` on.
fn renumber<'a>(lane: &mut Renumbering, to: &mut Certificate, mut steps: &'a [u8]) -> &'a [u8] {
    let mut decoder = Decoder::default();
    while !steps.is_empty() {
        let rest = steps;
        match decoder.step(&mut steps).expect("a log writes whole steps") {
            Step::Forget => return rest,
            step => lane.step(to, step).expect("a log names only what it has"),
        }
    }
    steps
}
