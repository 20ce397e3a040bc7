//! What a log needs to be one of several that are merged into a certificate.

use super::{Proof, Sink};
use probant_format::ClauseId;

impl Proof {
    /// Puts something between this log and its sink, if it has one.
    pub fn intercept(&mut self, between: impl FnOnce(Box<dyn Sink>) -> Box<dyn Sink>) {
        self.sink = self.sink.take().map(between);
    }

    /// Replaces each id by the slot of its clause, and hands all steps so far to the sink.
    pub fn hand_out(&mut self, ids: &mut [ClauseId]) {
        if self.is_on() {
            ids.iter_mut().for_each(|id| *id = self.written(*id));
            if !self.frame.is_empty() {
                self.hand_over(false);
            }
        }
    }

    /// Slots that the sink knows to be free, for it to fill with clauses from other logs.
    pub fn vacate(&mut self, count: usize) -> Vec<ClauseId> {
        self.hand_out(&mut []);
        (0..count).map(|_| if self.is_on() { self.free_slot() } else { Proof::NONE }).collect()
    }
}
