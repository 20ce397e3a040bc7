//! The proved clauses, in numbered slots.
//!
//! Invariant: memory is proportional to the most clauses that were live at once, because slots
//! are dense and the literals of deleted clauses are reclaimed.

use crate::Fault;
use probant_format::{ClauseId, Term};

/// Where a clause lies among the literals.
#[derive(Clone, Copy, PartialEq)]
struct Span {
    start: u32,
    end: u32,
}

/// As a range it is reversed, so that no lookup finds a clause there.
const FREE: Span = Span { start: 1, end: 0 };

#[derive(Default)]
pub(crate) struct Clauses {
    slots: Vec<Span>,
    literals: Vec<Term>,
    /// How many of `literals` belong to deleted clauses.
    garbage: usize,
}

impl Clauses {
    #[inline]
    pub fn get(&self, slot: ClauseId) -> Result<&[Term], Fault> {
        let literals = |span: &Span| self.literals.get(span.start as usize..span.end as usize);
        let Some(clause) = self.slots.get(slot.0 as usize).and_then(literals) else {
            return Err(Fault::EmptySlot(slot));
        };
        Ok(clause)
    }

    /// The literal of a unit clause, in which it may be repeated.
    pub fn unit(&self, slot: ClauseId) -> Result<Term, Fault> {
        match self.get(slot)? {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => Ok(*first),
            _ => Err(Fault::NotAUnit(slot)),
        }
    }

    pub fn live(&self) -> impl Iterator<Item = (ClauseId, &[Term])> {
        let slots = (0..self.slots.len() as u32).map(ClauseId);
        slots.filter_map(|slot| Some((slot, self.get(slot).ok()?)))
    }

    /// The literals and slots held, garbage included.
    pub fn size(&self) -> usize {
        self.literals.len() + self.slots.len()
    }

    pub fn insert(&mut self, slot: ClauseId, clause: &[Term]) -> Result<(), Fault> {
        let end = u32::try_from(self.literals.len() + clause.len()).map_err(|_| Fault::Memory)?;
        if slot.0 as usize == self.slots.len() {
            self.slots.push(FREE);
        }
        let Some(span) = self.slots.get_mut(slot.0 as usize).filter(|span| **span == FREE) else {
            return Err(Fault::SlotNotFree(slot));
        };
        *span = Span { start: self.literals.len() as u32, end };
        self.literals.extend_from_slice(clause);
        Ok(())
    }

    pub fn delete(&mut self, slots: &[ClauseId]) -> Result<(), Fault> {
        for &slot in slots {
            self.garbage += self.get(slot)?.len();
            self.slots[slot.0 as usize] = FREE;
        }
        if self.garbage > self.size() / 2 {
            self.collect_garbage();
        }
        Ok(())
    }

    fn collect_garbage(&mut self) {
        let mut kept = Vec::with_capacity(self.literals.len());
        for span in self.slots.iter_mut().filter(|span| **span != FREE) {
            let start = kept.len() as u32;
            kept.extend_from_slice(&self.literals[span.start as usize..span.end as usize]);
            *span = Span { start, end: kept.len() as u32 };
        }
        (self.literals, self.garbage) = (kept, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_reclaimed_once_more_than_half_of_the_room_is_garbage() {
        let mut clauses = Clauses::default();
        for (slot, length) in [(0, 8), (1, 2), (2, 2), (3, 0)] {
            clauses.insert(ClauseId(slot), &vec![Term::TRUE; length]).unwrap();
        }
        let sizes = [0, 1].map(|slot| clauses.delete(&[ClauseId(slot)]).map(|()| clauses.size()));
        assert_eq!(sizes, [Ok(4 + 12), Ok(4 + 2)]);
    }
}
