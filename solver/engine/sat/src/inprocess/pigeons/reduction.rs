//! The proof that a flock does not fit: remove one pigeon and one of its holes, and move whoever
//! sat there to where that pigeon sat (Cook, "A Short Proof of the Pigeon Hole Principle Using
//! Extended Resolution", 1976).
//!
//! Invariant: there are more pigeons than holes, each pigeon's seats are a proved clause, and any
//! two seats of one hole have a proved exclusion. So some pigeon's clause ends up empty.

use super::exclusion::Exclusions;
use super::flock::Flock;
use crate::formula::Formula;
use crate::inprocess::extension::{Extension, introduce_terms};
use probant_base::{Proof, Stop};
use probant_format::{ClauseId, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

struct Pigeon {
    /// By hole, the literal that says that it sits there.
    seats: BTreeMap<usize, Term>,
    id: ClauseId,
}

/// A new seat in the *target* hole. It is true if `stayed` is, or if the pigeon sat in the hole
/// that goes while the pigeon that goes sat in the target.
struct Move {
    pigeon: usize,
    seat: Term,
    stayed: Option<Term>,
    evicted: Term,
    /// The defining clauses that imply the new seat, by staying and by moving.
    if_stayed: Option<ClauseId>,
    if_moved: ClauseId,
    /// Those that the new seat implies, unless it stayed.
    was_evicted: ClauseId,
    was_vacated: ClauseId,
}

struct Reduction<'a> {
    proof: &'a mut Proof,
    extension: &'a mut Extension,
    pigeons: Vec<Pigeon>,
    /// The pigeons with a seat in each hole.
    holes: Vec<Vec<usize>>,
    /// Under the ordered pair of two seats, the proof that one is false.
    exclusions: FxHashMap<(Term, Term), ClauseId>,
}

/// The proof of the empty clause, unless the caller wants to stop first.
pub fn refute(
    formula: &mut Formula,
    proof: &mut Proof,
    extension: &mut Extension,
    mut exclusions: Exclusions,
    flock: &Flock,
    stop: &Stop,
) -> Option<ClauseId> {
    // Copies, so that every clause here may be deleted.
    let copy = |&clause| {
        let id = formula.derive(proof, formula.arena.lits(clause), &[formula.arena.id(clause)]);
        Pigeon { seats: BTreeMap::new(), id }
    };
    let pigeons = flock.pigeons.iter().map(copy).collect();
    let mut reduction =
        Reduction { proof, extension, pigeons, holes: Vec::new(), exclusions: Default::default() };
    for (hole, members) in flock.holes.iter().enumerate() {
        reduction.holes.push(members.iter().map(|&(pigeon, _)| pigeon).collect());
        for (index, &(pigeon, lit)) in members.iter().enumerate() {
            reduction.pigeons[pigeon].seats.insert(hole, formula.term(lit));
            exclusions.explore(formula, lit);
            for &(_, later) in &members[index + 1..] {
                let hints = exclusions.hints(formula, later).into_iter().map(Some);
                reduction.exclude(formula.term(lit), formula.term(later), hints);
            }
        }
    }
    while !stop.is_due() {
        if let Some(empty_clause) = reduction.shrink() {
            return Some(empty_clause);
        }
    }
    None
}

impl Reduction<'_> {
    fn derive(
        &mut self,
        clause: impl IntoIterator<Item = Term>,
        hints: impl IntoIterator<Item = Option<ClauseId>>,
    ) -> ClauseId {
        let hints: SmallVec<[ClauseId; 8]> = hints.into_iter().flatten().collect();
        self.proof.rup(clause, &hints)
    }

    fn exclude(&mut self, a: Term, b: Term, hints: impl IntoIterator<Item = Option<ClauseId>>) {
        let id = self.derive([!a, !b], hints);
        self.exclusions.insert((a.min(b), a.max(b)), id);
    }

    /// The exclusion of two seats of one hole, if there is a first.
    fn exclusion(&self, a: Option<Term>, b: Term) -> Option<ClauseId> {
        a.map(|a| self.exclusions[&(a.min(b), a.max(b))])
    }

    fn seat(&self, pigeon: usize, hole: usize) -> Term {
        self.pigeons[pigeon].seats[&hole]
    }

    /// Removes the emptiest hole with its least mobile pigeon, which keeps a sparse flock sparse.
    /// Returns the empty clause if that leaves a pigeon without a seat.
    fn shrink(&mut self) -> Option<ClauseId> {
        let occupied = (0..self.holes.len()).filter(|&hole| !self.holes[hole].is_empty());
        let hole =
            occupied.min_by_key(|&hole| self.holes[hole].len()).expect("a pigeon has a seat");
        let mut evicted = self.holes[hole].clone();
        evicted.sort_by_key(|&pigeon| self.pigeons[pigeon].seats.len());
        let leaver = evicted.remove(0);
        let targets: Vec<usize> =
            self.pigeons[leaver].seats.keys().copied().filter(|&target| target != hole).collect();
        let mut moves: Vec<Vec<Move>> = Vec::new();
        for &target in &targets {
            let vacated = self.seat(leaver, target);
            moves.push(evicted.iter().map(|&p| self.define(p, hole, target, vacated)).collect());
            self.separate(target, leaver, &moves[moves.len() - 1]);
        }
        for (index, &pigeon) in evicted.iter().enumerate() {
            let own: Vec<&Move> = moves.iter().map(|moves| &moves[index]).collect();
            let id = self.reseat(pigeon, leaver, hole, &targets, &own);
            if targets.is_empty() && self.pigeons[pigeon].seats.len() == 1 {
                return Some(id);
            }
        }
        self.proof.delete(self.pigeons[leaver].id);
        evicted.iter().chain([&leaver]).for_each(|&pigeon| self.unseat(pigeon, hole));
        for (&target, moves) in targets.iter().zip(moves) {
            self.unseat(leaver, target);
            moves.iter().for_each(|moved| self.unseat(moved.pigeon, target));
            for Move { pigeon, seat, if_stayed, if_moved, was_evicted, was_vacated, .. } in moves {
                self.pigeons[pigeon].seats.insert(target, seat);
                self.holes[target].push(pigeon);
                for id in if_stayed.into_iter().chain([if_moved, was_evicted, was_vacated]) {
                    self.proof.delete(id);
                }
            }
        }
        None
    }

    fn define(&mut self, pigeon: usize, hole: usize, target: usize, vacated: Term) -> Move {
        let (seat, evicted) = (self.extension.new_term(), self.seat(pigeon, hole));
        let stayed = self.pigeons[pigeon].seats.get(&target).copied();
        let mut introduce = |clause: Vec<Term>| introduce_terms(self.proof, clause, Vec::new());
        let if_stayed = stayed.map(|stayed| introduce(vec![seat, !stayed]));
        let if_moved = introduce(vec![seat, !evicted, !vacated]);
        let [was_evicted, was_vacated] = [evicted, vacated]
            .map(|cause| introduce([!seat, cause].into_iter().chain(stayed).collect()));
        Move { pigeon, seat, stayed, evicted, if_stayed, if_moved, was_evicted, was_vacated }
    }

    /// Proves that each new seat of a hole excludes the other new ones and the old ones that remain.
    fn separate(&mut self, target: usize, leaver: usize, moves: &[Move]) {
        let vacated = self.seat(leaver, target);
        let remains =
            |&&pigeon: &&usize| pigeon != leaver && moves.iter().all(|m| m.pigeon != pigeon);
        let remaining: Vec<Term> =
            self.holes[target].iter().filter(remains).map(|&p| self.seat(p, target)).collect();
        for (index, a) in moves.iter().enumerate() {
            for &old in &remaining {
                let hints = [
                    self.exclusion(a.stayed, old),
                    self.exclusion(Some(vacated), old),
                    Some(a.was_vacated),
                ];
                self.exclude(a.seat, old, hints);
            }
            for b in &moves[..index] {
                let did_not_stay = a.stayed.map(|stayed| {
                    let hints = [
                        self.exclusion(b.stayed, stayed),
                        self.exclusion(Some(vacated), stayed),
                        Some(b.was_vacated),
                    ];
                    self.derive([!a.seat, !b.seat, !stayed], hints)
                });
                let hints = [
                    did_not_stay,
                    Some(a.was_evicted),
                    Some(a.was_vacated),
                    self.exclusion(b.stayed, vacated),
                    self.exclusion(Some(a.evicted), b.evicted),
                    Some(b.was_evicted),
                ];
                self.exclude(a.seat, b.seat, hints);
                did_not_stay.into_iter().for_each(|id| self.proof.delete(id));
            }
        }
    }

    /// Proves that an evicted pigeon has one of its new seats, or an old one that is untouched.
    fn reseat(
        &mut self,
        pigeon: usize,
        leaver: usize,
        hole: usize,
        targets: &[usize],
        moves: &[&Move],
    ) -> ClauseId {
        let Pigeon { seats, id: old } = &self.pigeons[pigeon];
        let is_untouched = |other: &usize| *other != hole && targets.binary_search(other).is_err();
        let untouched =
            seats.iter().filter(|(other, _)| is_untouched(other)).map(|(_, &seat)| seat);
        let clause: Vec<Term> = untouched.chain(moves.iter().map(|moved| moved.seat)).collect();
        let mut hints: Vec<_> = moves.iter().map(|moved| moved.if_stayed).collect();
        hints.extend([Some(*old), self.exclusion(Some(seats[&hole]), self.seat(leaver, hole))]);
        hints.extend(moves.iter().map(|moved| Some(moved.if_moved)));
        hints.push(Some(self.pigeons[leaver].id));
        let id = self.derive(clause, hints);
        self.proof.delete(std::mem::replace(&mut self.pigeons[pigeon].id, id));
        id
    }

    /// Takes away a seat, if the pigeon has it, with its exclusions.
    fn unseat(&mut self, pigeon: usize, hole: usize) {
        let Some(seat) = self.pigeons[pigeon].seats.remove(&hole) else { return };
        self.holes[hole].retain(|&other| other != pigeon);
        for &other in &self.holes[hole] {
            let other = self.pigeons[other].seats[&hole];
            if let Some(id) = self.exclusions.remove(&(seat.min(other), seat.max(other))) {
                self.proof.delete(id);
            }
        }
    }
}
