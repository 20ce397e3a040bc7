//! The matches of the current branch, waiting by their cost.
//!
//! The terms of the input have generation 0. A match has the greatest generation among its terms
//! and its quantifier, and costs that plus the quantifier's weight. The terms that its instance
//! brings have that cost as their generation, so each turn of a matching loop costs more.

use crate::index::{Cell, digest};
use crate::pattern::{self, Matches};
use probant_format::Term;
use rustc_hash::FxHashSet;

/// Dearer matches are dropped.
const MAX_COST: u32 = 1000;
/// A branch holds at most so many matches.
const MAX_MATCHES: usize = 1 << 21;
/// A quantifier that matches very often must not starve the others. Beyond so many matches in a
/// branch, each doubling adds to the cost of the next, and in the end they are dropped.
const PLENTY: u32 = 200;
const SURCHARGE: u32 = 2;
const MOST_OF_ONE: u32 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AxiomId(pub u32);

/// What the matches of one pattern have in common.
#[derive(Clone, Copy)]
pub struct Origin {
    pub axiom: AxiomId,
    pub weight: u32,
    /// That of the quantifier.
    pub generation: u32,
}

#[derive(Clone, Copy)]
pub struct Match {
    pub axiom: AxiomId,
    pub cost: u32,
    /// That of the terms that the instance brings.
    pub generation: u32,
    first_value: u32,
    values: u32,
    fingerprint: u64,
    is_taken: bool,
}

#[derive(Clone, Copy)]
pub struct MatchId(u32);

#[derive(Default)]
struct Bucket {
    matches: Vec<MatchId>,
    /// Those before this one are taken.
    head: usize,
}

#[derive(Clone, Copy)]
pub struct Mark {
    matches: usize,
    taken: usize,
}

#[derive(Default)]
pub struct Queue {
    matches: Vec<Match>,
    /// `None` for a variable that the body does not use.
    values: Vec<Option<Term>>,
    /// A hash of the axiom and the classes of the values, for each match.
    fingerprints: FxHashSet<u64>,
    /// By cost.
    buckets: Vec<Bucket>,
    /// No bucket below this one has a match that waits.
    cheapest: usize,
    /// Each with the head of its bucket before.
    taken: Vec<(MatchId, usize)>,
    /// By axiom: how many matches it has.
    counts: Vec<u32>,
    /// An axiom of which a match was dropped.
    pub dropped: Option<AxiomId>,
    pub found: u64,
}

/// Takes the matches of one pattern.
pub struct Inlet<'a> {
    queue: &'a mut Queue,
    origin: Origin,
}

impl Matches for Inlet<'_> {
    fn found(&mut self, cells: &[Cell], generation: u32) -> bool {
        let (queue, Origin { axiom, weight, .. }) = (&mut *self.queue, self.origin);
        let generation = generation.max(self.origin.generation);
        if queue.counts.len() <= axiom.0 as usize {
            queue.counts.resize(axiom.0 as usize + 1, 0);
        }
        let count = queue.counts[axiom.0 as usize];
        let surcharge = (count / PLENTY + 1).ilog2() * SURCHARGE;
        let cost = generation.saturating_add(weight).saturating_add(surcharge);
        let is_full = queue.matches.len() >= MAX_MATCHES || count >= MOST_OF_ONE;
        if cost > MAX_COST || is_full {
            queue.dropped = Some(axiom);
            return !is_full;
        }
        let fingerprint = fingerprint(
            axiom,
            cells.iter().filter(|&&cell| pattern::value(cell).is_some()).map(|cell| cell.node),
        );
        if !queue.fingerprints.insert(fingerprint) {
            return true;
        }
        queue.found += 1;
        queue.counts[axiom.0 as usize] += 1;
        if queue.buckets.len() <= cost as usize {
            queue.buckets.resize_with(cost as usize + 1, Bucket::default);
        }
        queue.buckets[cost as usize].matches.push(MatchId(queue.matches.len() as u32));
        queue.cheapest = queue.cheapest.min(cost as usize);
        queue.matches.push(Match {
            axiom,
            cost,
            generation: (cost - surcharge).max(generation + 1),
            first_value: queue.values.len() as u32,
            values: cells.len() as u32,
            fingerprint,
            is_taken: false,
        });
        queue.values.extend(cells.iter().map(|&cell| pattern::value(cell)));
        true
    }
}

pub fn fingerprint(axiom: AxiomId, words: impl Iterator<Item = u32>) -> u64 {
    digest(axiom.0, words)
}

impl Queue {
    pub fn of(&mut self, origin: Origin) -> Inlet<'_> {
        Inlet { queue: self, origin }
    }

    /// Adds the one match of an axiom whose body uses none of its `variables`.
    pub fn add_ground(&mut self, origin: Origin, variables: usize) {
        self.of(origin).found(&vec![pattern::NO_VALUE; variables], 0);
    }

    /// Whether this branch has a match with that fingerprint.
    pub fn has(&self, fingerprint: u64) -> bool {
        self.fingerprints.contains(&fingerprint)
    }

    pub fn get(&self, id: MatchId) -> (&Match, &[Option<Term>]) {
        let found = &self.matches[id.0 as usize];
        (found, &self.values[found.first_value as usize..][..found.values as usize])
    }

    /// The oldest of the cheapest matches that wait.
    pub fn first(&mut self) -> Option<MatchId> {
        while let Some(bucket) = self.buckets.get(self.cheapest) {
            let waits = |id: &&MatchId| !self.matches[id.0 as usize].is_taken;
            if let Some(&id) = bucket.matches[bucket.head..].iter().find(waits) {
                return Some(id);
            }
            self.cheapest += 1;
        }
        None
    }

    /// The matches that wait, the cheapest first.
    pub fn waiting(&self) -> impl Iterator<Item = MatchId> {
        let listed = self.buckets.iter().flat_map(|bucket| &bucket.matches[bucket.head..]);
        listed.copied().filter(|id| !self.matches[id.0 as usize].is_taken)
    }

    pub fn take(&mut self, id: MatchId) {
        let found = &mut self.matches[id.0 as usize];
        found.is_taken = true;
        let bucket = &mut self.buckets[found.cost as usize];
        self.taken.push((id, bucket.head));
        let is_taken = |id: &MatchId| self.matches[id.0 as usize].is_taken;
        while bucket.matches.get(bucket.head).is_some_and(is_taken) {
            bucket.head += 1;
        }
    }

    /// The axioms of the matches that this branch has taken.
    pub fn taken(&self) -> impl ExactSizeIterator<Item = AxiomId> {
        self.taken.iter().map(|(id, _)| self.matches[id.0 as usize].axiom)
    }

    pub fn mark(&self) -> Mark {
        Mark { matches: self.matches.len(), taken: self.taken.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (id, head) in self.taken.drain(mark.taken..).rev() {
            let found = &mut self.matches[id.0 as usize];
            found.is_taken = false;
            self.buckets[found.cost as usize].head = head;
            self.cheapest = self.cheapest.min(found.cost as usize);
        }
        for found in self.matches.drain(mark.matches..).rev() {
            self.buckets[found.cost as usize].matches.pop();
            self.counts[found.axiom.0 as usize] -= 1;
            self.fingerprints.remove(&found.fingerprint);
            self.values.truncate(found.first_value as usize);
        }
    }
}
