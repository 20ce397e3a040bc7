//! Grows a set of pigeons from one clause, always by a clause that needs the fewest new holes.

use super::exclusion::Exclusions;
use crate::formula::{ClauseRef, Formula, Lists};
use crate::inprocess::budget::Budget;
use crate::table::{ByLit, ByVar};
use probant_base::Lit;
use smallvec::SmallVec;
use std::cmp::Reverse;

const ATTEMPTS: usize = 256;
/// One attempt in this many follows chains of binary clauses.
const ATTEMPTS_PER_CHAINED: usize = 8;
/// So do all attempts from a clause with a literal that excludes fewer than this directly.
const DIRECT_DEGREE: u32 = 3;
/// An attempt ends with this many spare holes, or with twice the size of its first clause.
const SPARE_HOLES: usize = 48;
/// Bounds the proof, whose steps grow with the fourth power of a dense flock's size.
const MAX_HOLES: usize = 2048;

/// More pigeons than holes.
#[derive(Default)]
pub struct Flock {
    pub pigeons: Vec<ClauseRef>,
    /// Literals with the indices of their pigeons. Each excludes those after it.
    pub holes: Vec<Vec<(usize, Lit)>>,
}

/// A clause each of whose literals excludes some other.
struct Candidate {
    clause: ClauseRef,
    /// How many literals the least exclusive one excludes.
    degree: u32,
    /// How many of its literals fit a hole.
    fitting: u32,
    /// Whether it is in `Search::reached`.
    reached: bool,
}

struct Search {
    flock: Flock,
    candidates: Vec<Candidate>,
    occurrences: Lists<u32>,
    /// The candidates that may have a fitting literal.
    reached: Vec<u32>,
    /// By hole, the literals that all its members exclude.
    fitting: Vec<Vec<Lit>>,
    holes_fitted: ByLit<SmallVec<[u16; 4]>>,
    /// The variables of the pigeons.
    taken: ByVar<bool>,
}

impl Flock {
    pub fn find(
        formula: &mut Formula,
        exclusions: &mut Exclusions,
        random: &mut fastrand::Rng,
        mut budget: Budget<'_>,
    ) -> Option<Flock> {
        let candidates = candidates(formula);
        let size = |index: usize| formula.arena.size(candidates[index].clause);
        let is_direct = |index: usize| candidates[index].degree >= DIRECT_DEGREE;
        let is_seed = |&index: &usize| size(index) > 3 || size(index) == 3 && is_direct(index);
        let mut seeds: Vec<usize> = (0..candidates.len()).filter(is_seed).collect();
        if seeds.is_empty() {
            return None;
        }
        random.shuffle(&mut seeds);
        seeds.sort_by_key(|&index| Reverse(candidates[index].degree.min(4 * size(index) as u32)));
        let mut search = Search::new(formula, candidates);
        for (attempt, &seed) in seeds.iter().cycle().take(ATTEMPTS.min(8 * seeds.len())).enumerate()
        {
            exclusions.follows_chains = attempt % ATTEMPTS_PER_CHAINED == 1
                || search.candidates[seed].degree < DIRECT_DEGREE;
            if search.grow(formula, exclusions, random, &mut budget, seed) {
                return Some(search.flock);
            }
            search.clear(formula);
        }
        None
    }
}

fn candidates(formula: &Formula) -> Vec<Candidate> {
    let arena = &formula.arena;
    let mut degrees = ByLit::filled(formula.var_count(), 0u32);
    for clause in arena.clauses().filter(|&clause| arena.size(clause) == 2) {
        arena.lits(clause).iter().for_each(|&lit| degrees[!lit] += 1);
    }
    let candidate = |clause| {
        let degree = arena.lits(clause).iter().map(|&lit| degrees[lit]).min()?;
        (degree > 0).then_some(Candidate { clause, degree, fitting: 0, reached: false })
    };
    arena.clauses().filter(|&clause| !arena.is_redundant(clause)).filter_map(candidate).collect()
}

impl Search {
    fn new(formula: &Formula, candidates: Vec<Candidate>) -> Search {
        let vars = formula.var_count();
        let entries = || {
            candidates.iter().zip(0..).flat_map(|(candidate, index)| {
                formula.arena.lits(candidate.clause).iter().map(move |&lit| (lit, index))
            })
        };
        let mut occurrences = Lists::default();
        occurrences.grow(vars);
        occurrences.lay_out(|counter| entries().for_each(|(lit, _)| counter.add(lit)));
        entries().for_each(|(lit, index)| occurrences.push(lit, index));
        Search {
            flock: Flock::default(),
            candidates,
            occurrences,
            reached: Vec::new(),
            fitting: Vec::new(),
            holes_fitted: ByLit::filled(vars, SmallVec::new()),
            taken: ByVar::filled(vars, false),
        }
    }

    fn clear(&mut self, formula: &Formula) {
        for clause in self.flock.pigeons.drain(..) {
            formula.arena.lits(clause).iter().for_each(|lit| self.taken[lit.var()] = false);
        }
        self.flock.holes.clear();
        self.fitting.drain(..).flatten().for_each(|lit| self.holes_fitted[lit].clear());
        for index in self.reached.drain(..) {
            let candidate = &mut self.candidates[index as usize];
            (candidate.fitting, candidate.reached) = (0, false);
        }
    }

    /// True once the pigeons outnumber the holes.
    fn grow(
        &mut self,
        formula: &mut Formula,
        exclusions: &mut Exclusions,
        random: &mut fastrand::Rng,
        budget: &mut Budget<'_>,
        seed: usize,
    ) -> bool {
        let mut next = Some(self.candidates[seed].clause);
        let spare = SPARE_HOLES.max(2 * formula.arena.size(self.candidates[seed].clause));
        while let Some(clause) = next.filter(|_| budget.allows(formula)) {
            let room = MAX_HOLES.min(self.flock.pigeons.len() + spare);
            if !self.add(formula, exclusions, clause, room) {
                return false;
            }
            if self.flock.pigeons.len() > self.flock.holes.len() {
                return true;
            }
            next = self.choose(formula, random);
        }
        false
    }

    /// The clause that opens the fewest holes, among those that also use an old one.
    fn choose(&mut self, formula: &mut Formula, random: &mut fastrand::Rng) -> Option<ClauseRef> {
        formula.ticks += self.reached.len() as u64;
        let mut best = None;
        self.reached.retain(|&index| {
            let candidate = &mut self.candidates[index as usize];
            let lits = formula.arena.lits(candidate.clause);
            // It stays listed while it has a count to clear.
            candidate.reached = candidate.fitting > 0;
            if candidate.reached && !lits.iter().any(|lit| self.taken[lit.var()]) {
                let opened = lits.len() as u32 - candidate.fitting;
                let appeal = u64::from(candidate.degree) * random.u64(128..256);
                let rank = (Reverse(opened), candidate.fitting, appeal, candidate.clause);
                best = best.max(Some(rank));
            }
            candidate.reached
        });
        best.map(|(.., clause)| clause)
    }

    /// False if that takes more than `room` holes in all.
    fn add(
        &mut self,
        formula: &mut Formula,
        exclusions: &mut Exclusions,
        clause: ClauseRef,
        room: usize,
    ) -> bool {
        let (pigeon, lits) = (self.flock.pigeons.len(), formula.arena.lits(clause).to_vec());
        self.flock.pigeons.push(clause);
        lits.iter().for_each(|lit| self.taken[lit.var()] = true);
        for lit in lits {
            let holes = &self.flock.holes;
            let is_free = |&hole: &usize| holes[hole].last().is_some_and(|last| last.0 != pigeon);
            let fitted = self.holes_fitted[lit].iter().map(|&hole| usize::from(hole));
            let fullest = fitted.filter(is_free).max_by_key(|&hole| holes[hole].len());
            exclusions.explore(formula, lit);
            match fullest {
                Some(hole) => self.enter(formula, exclusions, hole, (pigeon, lit)),
                None if holes.len() < room => self.open(formula, exclusions, (pigeon, lit)),
                None => return false,
            }
        }
        true
    }

    fn open(&mut self, formula: &mut Formula, exclusions: &Exclusions, member: (usize, Lit)) {
        let fitting: Vec<Lit> = exclusions.excluded().filter(|l| !self.taken[l.var()]).collect();
        for &lit in &fitting {
            self.holes_fitted[lit].push(self.fitting.len() as u16);
            if self.holes_fitted[lit].len() > 1 {
                continue;
            }
            formula.ticks += 1 + self.occurrences.len(lit) as u64 / 2;
            for &index in self.occurrences.of(lit) {
                let candidate = &mut self.candidates[index as usize];
                candidate.fitting += 1;
                if !std::mem::replace(&mut candidate.reached, true) {
                    self.reached.push(index);
                }
            }
        }
        self.fitting.push(fitting);
        self.flock.holes.push(vec![member]);
    }

    fn enter(
        &mut self,
        formula: &mut Formula,
        exclusions: &Exclusions,
        hole: usize,
        member: (usize, Lit),
    ) {
        self.flock.holes[hole].push(member);
        for lit in self.fitting[hole].extract_if(.., |lit| !exclusions.excludes(*lit)) {
            self.holes_fitted[lit].retain(|fitted| usize::from(*fitted) != hole);
            if self.holes_fitted[lit].is_empty() {
                formula.ticks += 1 + self.occurrences.len(lit) as u64 / 2;
                for &index in self.occurrences.of(lit) {
                    self.candidates[index as usize].fitting -= 1;
                }
            }
        }
    }
}
