//! Reverse unit propagation and resolution asymmetric tautologies, with hints as in LRAT
//! (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient Certified RAT Verification").
//!
//! Invariant: between steps no literal is false except `false`.

use crate::Fault;
use crate::clauses::Clauses;
use crate::rule_errors::ResolutionError;
use probant_format::{ClauseId, Term};
use rustc_hash::FxHashMap;

/// A partial assignment.
pub(crate) struct Propagation {
    /// By literal.
    is_false: Vec<bool>,
    /// The literals that this step made false.
    trail: Vec<Term>,
}

impl Default for Propagation {
    fn default() -> Propagation {
        Propagation { is_false: vec![false, true], trail: Vec::new() }
    }
}

impl Propagation {
    /// Makes room for the literals whose index is below `count`.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        if self.is_false.len() < 2 * count {
            self.is_false.resize(2 * count, false);
        }
    }

    pub fn rup(
        &mut self,
        clauses: &Clauses,
        clause: &[Term],
        hints: &[ClauseId],
    ) -> Result<(), Fault> {
        let refuted = self.refutes(clauses, clause.iter().copied(), hints);
        self.undo(0);
        if refuted? { Ok(()) } else { Err(ResolutionError::NoConflict.into()) }
    }

    pub fn rat(
        &mut self,
        clauses: &Clauses,
        occurrences: &mut Occurrences,
        clause: &[Term],
        hints: &[ClauseId],
        cases: &[(ClauseId, Vec<ClauseId>)],
    ) -> Result<(), Fault> {
        let outcome = match self.refutes(clauses, clause.iter().copied(), hints) {
            Ok(false) => self.refute_cases(clauses, occurrences, clause, cases),
            settled => settled.map(drop),
        };
        self.undo(0);
        outcome
    }

    /// Refutes the rest of each live clause that has the pivot's negation. One that is satisfied
    /// by another literal needs no case.
    fn refute_cases(
        &mut self,
        clauses: &Clauses,
        occurrences: &mut Occurrences,
        clause: &[Term],
        cases: &[(ClauseId, Vec<ClauseId>)],
    ) -> Result<(), Fault> {
        let pivot = clause.first().filter(|pivot| pivot.positive() != Term::TRUE);
        let pivot = *pivot.ok_or(ResolutionError::NoPivot)?;
        let cases: FxHashMap<ClauseId, &[ClauseId]> =
            cases.iter().map(|(candidate, hints)| (*candidate, hints.as_slice())).collect();
        let shared = self.trail.len();
        for &candidate in occurrences.of(clauses, !pivot) {
            let rest = clauses.get(candidate)?.iter().copied().filter(|&other| other != !pivot);
            if !self.refutes(clauses, rest, cases.get(&candidate).copied().unwrap_or_default())? {
                return Err(ResolutionError::OpenCase(candidate).into());
            }
            self.undo(shared);
        }
        Ok(())
    }

    /// Whether making `literals` false and propagating over `hints` ends in a conflict.
    #[inline]
    fn refutes(
        &mut self,
        clauses: &Clauses,
        literals: impl Iterator<Item = Term>,
        hints: &[ClauseId],
    ) -> Result<bool, Fault> {
        for literal in literals {
            if self.is_false(!literal) {
                return Ok(true);
            }
            self.falsify(literal);
        }
        for &hint in hints {
            let clause = clauses.get(hint)?;
            // No branch depends on a literal's value here: it could not be predicted.
            let (mut open, mut last_open) = (0, Term::FALSE);
            for &literal in clause {
                let is_open = !self.is_false(literal);
                open += usize::from(is_open);
                last_open = std::hint::select_unpredictable(is_open, literal, last_open);
            }
            if open == 0 {
                return Ok(true);
            }
            if open == 1 || clause.iter().all(|&other| other == last_open || self.is_false(other)) {
                self.falsify(!last_open);
            } else if !clause.iter().any(|&literal| self.is_false(!literal)) {
                return Err(ResolutionError::NotUnit(hint).into());
            }
        }
        Ok(false)
    }

    #[inline]
    fn is_false(&self, literal: Term) -> bool {
        self.is_false[literal.0 as usize]
    }

    #[inline]
    fn falsify(&mut self, literal: Term) {
        if !std::mem::replace(&mut self.is_false[literal.0 as usize], true) {
            self.trail.push(literal);
        }
    }

    #[inline]
    fn undo(&mut self, keep: usize) {
        for literal in self.trail.drain(keep..) {
            self.is_false[literal.0 as usize] = false;
        }
    }
}

/// The slots in which each literal may occur. The lists are built when a RAT step first needs
/// them. While they exist they miss no live clause, but they may name deleted ones.
#[derive(Default)]
pub(crate) struct Occurrences {
    lists: Option<FxHashMap<Term, Vec<ClauseId>>>,
    entries: usize,
}

impl Occurrences {
    /// Takes note of a new clause, or drops the lists if they are mostly stale.
    #[inline]
    pub fn add(&mut self, clauses: &Clauses, slot: ClauseId, clause: &[Term]) {
        let Some(lists) = &mut self.lists else { return };
        clause.iter().for_each(|&literal| lists.entry(literal).or_default().push(slot));
        self.entries += clause.len();
        if self.entries > 2 * clauses.size() {
            *self = Occurrences::default();
        }
    }

    /// The live clauses that have `literal`.
    fn of(&mut self, clauses: &Clauses, literal: Term) -> &[ClauseId] {
        if self.lists.is_none() {
            self.lists = Some(FxHashMap::default());
            clauses.live().for_each(|(slot, clause)| self.add(clauses, slot, clause));
        }
        let lists = self.lists.as_mut().expect("fresh lists are not stale");
        let list = lists.entry(literal).or_default();
        list.sort_unstable();
        list.dedup();
        list.retain(|&slot| clauses.get(slot).is_ok_and(|clause| clause.contains(&literal)));
        list
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn occurrence_lists_are_dropped_once_they_are_mostly_stale() {
        let (mut clauses, mut occurrences) = (Clauses::default(), Occurrences::default());
        let (slot, clause) = (ClauseId(0), [Term(2), Term(4)]);
        clauses.insert(slot, &clause).unwrap();
        assert_eq!(occurrences.of(&clauses, Term(2)), [slot]);
        let are_kept = [(); 3].map(|()| {
            occurrences.add(&clauses, slot, &clause);
            occurrences.lists.is_some()
        });
        assert_eq!(are_kept, [true, true, false]);
    }
}
