//! The search for integer values, on top of a solution over the reals.
//!
//! Each check tries, in order: patching, the GCD test, a survey of the lattice if one is due, a
//! cut if one is due, and a split. A split on any integer combination needs no proof, because the
//! checker tightens both of its literals.
//!
//! Invariant: a check ends with an integer solution, or with a request for a new atom or a lemma
//! that the solution violates.

mod cube;
mod cut;
mod lattice;
mod matrix;
mod patch;
mod shape;
mod split;
mod survey;
mod tighten;

use crate::atoms::Atoms;
use crate::simplex::{Simplex, Time};
use crate::variables::Variable;
use cut::Cut;
use probant_base::{Proof, Requests, Stats};
use probant_format::Term;
use probant_number::{Delta, Rational};
use rustc_hash::{FxHashMap, FxHashSet};
use split::Split;
use survey::{Findings, Survey};

/// Cuts are tried at every so many checks.
const CUT_PERIOD: u64 = 4;
const CUTS_PER_CHECK: usize = 2;
/// Rows from which a cut is tried in one check.
const CUT_CANDIDATES: usize = 8;
/// Cuts with larger coefficients slow the simplex down by more than they help.
const CUT_COEFFICIENT: i64 = 1 << 10;
/// An unknown that is split on more often is likely to be drifting. From then on its splits
/// follow its row, but for one in `PLAIN_PERIOD`.
const PLAIN_BRANCHINGS: u32 = 2;
const PLAIN_PERIOD: u32 = 4;

pub struct Integers {
    survey: Survey,
    random: fastrand::Rng,
    /// Checks that found a fractional solution.
    checks: u64,
    /// How often each unknown was chosen to be split on.
    branchings: FxHashMap<Variable, u32>,
    splits: u64,
    cuts: u64,
    patches: u64,
    patch_ticks: u64,
    gcd_conflicts: u64,
    /// The simplex's conflicts, and how many bounds were in force before the latest.
    conflicts: u64,
    depth: Time,
    /// The conflict at which the next scouting is due, and the pause before it.
    next_scout: u64,
    interval: u64,
    /// The splits that scouting has found, and what it has not handed over yet.
    seen: FxHashSet<Term>,
    scouted: Requests,
}

fn is_fractional(simplex: &Simplex, unknown: Variable) -> bool {
    simplex.variables.is_integer(unknown) && !simplex.stored(unknown).is_integer()
}

fn fractional(simplex: &Simplex) -> Vec<Variable> {
    let unknowns = simplex.variables.unknowns().iter().copied();
    unknowns.filter(|&unknown| is_fractional(simplex, unknown)).collect()
}

impl Integers {
    pub fn new(seed: u64) -> Integers {
        Integers {
            survey: Survey::default(),
            random: fastrand::Rng::with_seed(seed),
            checks: 0,
            branchings: FxHashMap::default(),
            splits: 0,
            cuts: 0,
            patches: 0,
            patch_ticks: 0,
            gcd_conflicts: 0,
            conflicts: 0,
            depth: 0,
            next_scout: 16,
            interval: 8,
            seen: FxHashSet::default(),
            scouted: Requests::default(),
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        if self.checks > 0 {
            stats.add("integer-checks", self.checks);
            stats.add("integer-splits", self.splits);
            stats.add("integer-cuts", self.cuts);
            stats.add("integer-patches", self.patches);
            stats.add("integer-gcd-conflicts", self.gcd_conflicts);
            self.survey.report(stats);
        }
    }

    /// Makes the solution integral, or requests a split or a cut that excludes it. Returns `None`
    /// if it is stopped.
    pub fn check(
        &mut self,
        simplex: &mut Simplex,
        atoms: &Atoms,
        proof: &mut Proof,
        requests: &mut Requests,
    ) -> Option<()> {
        if !simplex.variables.unknowns().iter().any(|&unknown| is_fractional(simplex, unknown)) {
            return Some(());
        }
        self.checks += 1;
        round_non_basic(simplex)?;
        self.patch(simplex);
        let mut open = fractional(simplex);
        if let Some(cut) = open.iter().find_map(|&unknown| Cut::by_divisibility(simplex, unknown)) {
            self.gcd_conflicts += 1;
            requests.lemmas.push(cut.prove(simplex, atoms, proof));
            return Some(());
        }
        let mut directions = self.survey.known_direction(simplex);
        if self.survey.is_due(simplex, self.checks, directions.is_empty()) {
            let findings = self.survey.run(simplex, &open, self.checks, &mut self.random);
            if !findings.gaps.is_empty() {
                request(findings, simplex, atoms, proof, requests);
                return Some(());
            }
            directions = findings.splits;
            open.retain(|&unknown| is_fractional(simplex, unknown));
        }
        if open.is_empty() {
            return Some(());
        }
        if directions.is_empty() {
            if self.checks.is_multiple_of(CUT_PERIOD) {
                let cuts = self.best_cuts(simplex, &mut open);
                self.cuts += cuts.len() as u64;
                requests.lemmas.extend(cuts.iter().map(|cut| cut.prove(simplex, atoms, proof)));
            }
            directions.push(self.branch(simplex, &open));
        }
        self.splits += directions.len() as u64;
        requests.splits.extend(directions.iter().map(|it| it.literal(simplex, &mut proof.terms)));
        Some(())
    }

    /// Patches the fractional unknowns, as long as that stays a small part of all effort.
    fn patch(&mut self, simplex: &mut Simplex) {
        for unknown in fractional(simplex) {
            let before = simplex.tableau.ticks;
            if self.patch_ticks > before / 8 + 200 * self.patches + 20_000 {
                break;
            }
            if is_fractional(simplex, unknown) {
                patch::patch(simplex, unknown);
                self.patches += u64::from(!is_fractional(simplex, unknown));
                self.patch_ticks += simplex.tableau.ticks - before;
            }
        }
    }

    fn best_cuts(&mut self, simplex: &Simplex, open: &mut [Variable]) -> Vec<Cut> {
        self.random.shuffle(open);
        open.sort_by_key(|&unknown| simplex.tableau.row(unknown).len());
        let candidates = open.iter().take(CUT_CANDIDATES);
        let mut cuts: Vec<Cut> = candidates.filter_map(|&it| Cut::gomory(simplex, it)).collect();
        cuts.retain(|cut| cut.size().0 <= CUT_COEFFICIENT.into());
        cuts.sort_by_cached_key(Cut::size);
        cuts.truncate(CUTS_PER_CHECK);
        cuts
    }

    fn branch(&mut self, simplex: &Simplex, open: &[Variable]) -> Split {
        let unknown = self.narrowest(simplex, open);
        let count = self.branchings.entry(unknown).or_default();
        *count += 1;
        if *count > PLAIN_BRANCHINGS && !count.is_multiple_of(PLAIN_PERIOD) {
            Split::on_remainder(simplex, unknown)
        } else {
            Split::at_solution(simplex, vec![(unknown, Rational::ONE)])
        }
    }

    /// The unknown with the fewest values left, or else a random one.
    fn narrowest(&mut self, simplex: &Simplex, open: &[Variable]) -> Variable {
        let key = |&unknown: &Variable| {
            let range = simplex.bounds.range(unknown);
            (range.is_none(), range, self.random.u32(..))
        };
        open.iter().copied().min_by_key(key).expect("some unknown is fractional")
    }

    #[inline]
    pub fn note_conflict(&mut self, depth: Time) {
        self.conflicts += 1;
        self.depth = depth;
    }

    /// Now and then looks at the equations of a partial assignment. Where the simplex refutes most
    /// branches, no full assignment may come up for a long time.
    #[inline]
    pub fn scout(&mut self, simplex: &mut Simplex, atoms: &Atoms, proof: &mut Proof) {
        if self.conflicts >= self.next_scout
            && simplex.bounds.now() >= self.depth
            && simplex.is_solved()
        {
            let mut findings = self.survey.scout(simplex, &fractional(simplex));
            let mut is_new =
                |split: &Split| self.seen.insert(split.literal(simplex, &mut proof.terms));
            findings.splits.retain(&mut is_new);
            findings.gaps.retain(|gap| is_new(gap.split()));
            let is_fruitless = findings.splits.is_empty() && findings.gaps.is_empty();
            request(findings, simplex, atoms, proof, &mut self.scouted);
            self.interval = if is_fruitless { self.interval * 3 / 2 } else { self.interval + 2 };
            self.next_scout = self.conflicts + self.interval;
        }
    }

    pub fn has_requests(&self) -> bool {
        !self.scouted.is_empty()
    }

    pub fn hand_over(&mut self, requests: &mut Requests) {
        requests.lemmas.append(&mut self.scouted.lemmas);
        requests.splits.append(&mut self.scouted.splits);
    }
}

fn request(
    found: Findings,
    simplex: &Simplex,
    atoms: &Atoms,
    proof: &mut Proof,
    to: &mut Requests,
) {
    to.lemmas.extend(found.gaps.iter().map(|gap| gap.prove(simplex, atoms, proof)));
    let splits = found.splits.iter().chain(found.gaps.iter().map(|gap| gap.split()));
    to.splits.extend(splits.map(|split| split.literal(simplex, &mut proof.terms)));
}

/// Moves each non-basic integer variable to a whole value, and solves again.
fn round_non_basic(simplex: &mut Simplex) -> Option<()> {
    for position in 0..simplex.variables.unknowns().len() {
        let slot = simplex.variables.unknowns()[position].0;
        let holder = simplex.holder(slot);
        if is_fractional(simplex, holder) {
            let value = simplex.stored(holder);
            let step = &Delta::from(value.real.round()) - value;
            simplex.shift(slot, &step);
        }
    }
    simplex.repair(u64::MAX);
    simplex.is_solved().then_some(())
}
