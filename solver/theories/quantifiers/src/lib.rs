//! Instantiation of quantifiers for the Probant solver.
//!
//! The search says which quantifiers hold in its branch, which terms are relevant and which classes
//! have joined, and takes instances in return. All of that is undone with the branch, but an
//! instance that comes up again is not built again.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod arrays;
mod axiom;
mod body;
mod branch;
mod enumerate;
mod index;
mod infer;
mod instances;
mod matcher;
mod pattern;
mod queue;
mod template;

pub use arrays::read_over_write;
pub use branch::{Branch, Node};
pub use enumerate::Universe;

use axiom::Axiom;
use instances::Instances;
use matcher::Matcher;
use probant_base::{Proof, Stats};
use probant_format::{ClauseId, Term, Terms};
use queue::{AxiomId, MatchId, Origin, Queue};
use rustc_hash::FxHashMap;
use template::Placeholders;

/// What one step of a template costs, in ticks.
const TICKS_PER_STEP: u64 = 2;
/// What the match of an inferred pattern of the second choice costs more.
const RESERVE_WEIGHT: u32 = 3;

/// An instance that the branch should satisfy from now on.
pub struct Instance {
    /// Counts up from 0, and is the same whenever the instance comes up.
    pub number: u32,
    pub generation: u32,
    /// Set the first time.
    pub lemma: Option<InstanceLemma>,
}

/// `id` is the lasting proof of `¬quantifier ∨ formula`.
pub struct InstanceLemma {
    pub quantifier: Term,
    pub formula: Term,
    pub id: ClauseId,
}

/// How far one round of enumeration goes for each quantifier.
#[derive(Clone, Copy)]
pub struct Effort {
    pub tuples: usize,
    /// Whether a variable ranges over its whole sort.
    pub is_wide: bool,
}

#[derive(Clone, Copy)]
struct Level {
    matcher: matcher::Mark,
    queue: queue::Mark,
    active: usize,
    called: usize,
    enumerated: usize,
}

#[derive(Default)]
pub struct Quantifiers {
    axioms: Vec<Axiom>,
    by_term: FxHashMap<Term, AxiomId>,
    /// Those that hold in this branch, with their generations.
    active: Vec<(AxiomId, u32)>,
    /// So many of those have had their reserve patterns activated.
    called: usize,
    /// The fingerprints of the tuples that enumeration has taken in this branch.
    enumerated: indexmap::IndexSet<u64, rustc_hash::FxBuildHasher>,
    placeholders: Placeholders,
    matcher: Matcher,
    queue: Queue,
    instances: Instances,
    levels: Vec<Level>,
    registers: Vec<Term>,
    ticks: u64,
    already_true: u64,
    conflicting: u64,
    revived: u64,
}

/// Following the branch.
impl Quantifiers {
    pub fn push_level(&mut self) {
        let (matcher, queue) = (self.matcher.mark(), self.queue.mark());
        let (active, enumerated) = (self.active.len(), self.enumerated.len());
        self.levels.push(Level { matcher, queue, active, called: self.called, enumerated });
    }

    /// Undoes the levels above `level`.
    pub fn backtrack(&mut self, level: u32) {
        let Some(&kept) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.matcher.undo(kept.matcher);
        self.queue.undo(kept.queue);
        self.active.truncate(kept.active);
        self.called = kept.called;
        self.enumerated.truncate(kept.enumerated);
    }

    /// Takes a positive quantifier that has become true and relevant.
    pub fn activate(
        &mut self,
        terms: &mut Terms,
        branch: &mut impl Branch,
        (quantifier, generation): (Term, u32),
    ) {
        let axiom = *self.by_term.entry(quantifier).or_insert_with(|| {
            let new = Axiom::new(terms, &mut self.placeholders, &mut self.matcher, quantifier);
            self.axioms.push(new);
            AxiomId(self.axioms.len() as u32 - 1)
        });
        self.active.push((axiom, generation));
        let known = &self.axioms[axiom.0 as usize];
        for &pattern in &known.patterns {
            let origin = Origin { axiom, weight: known.weight, generation };
            self.matcher.activate(terms, branch, &mut self.queue, (pattern, origin));
        }
        if let Some(body) = known.opened().filter(|_| known.is_ground()) {
            let origin = Origin { axiom, weight: 0, generation };
            self.queue.add_ground(origin, body.placeholders.len());
        }
    }

    /// Starts matching the patterns of the second choice, and says whether any were left.
    pub fn call_reserve(&mut self, terms: &Terms, branch: &mut impl Branch) -> bool {
        let mut is_any = false;
        let called = std::mem::replace(&mut self.called, self.active.len());
        for &(axiom, generation) in &self.active[called..] {
            let known = &self.axioms[axiom.0 as usize];
            for &pattern in &known.reserve {
                let weight = known.weight.saturating_add(RESERVE_WEIGHT);
                let origin = Origin { axiom, weight, generation };
                self.matcher.activate(terms, branch, &mut self.queue, (pattern, origin));
                is_any = true;
            }
        }
        is_any
    }

    /// Takes a term that has become relevant, after its arguments.
    pub fn add_term(&mut self, terms: &Terms, branch: &mut impl Branch, term: (Term, u32)) {
        if !terms.args(term.0).is_empty() && pattern::is_matchable(terms, term.0) {
            self.matcher.add_term(terms, branch, &mut self.queue, term);
        }
    }

    /// Takes the unions since the last call, in order: each the root that moved and the one that stayed.
    pub fn unite(&mut self, branch: &impl Branch, unions: impl Iterator<Item = [Node; 2]>) {
        unions.for_each(|[from, into]| self.matcher.unite(from, into));
        self.matcher.rematch(branch, &mut self.queue);
    }

    /// Whether a union with this class could give a new match.
    pub fn is_watched(&self, root: Node) -> bool {
        self.matcher.is_watched(root)
    }

    /// The quantifiers that hold in this branch.
    pub fn active(&self) -> impl ExactSizeIterator<Item = Term> {
        self.active.iter().map(|(axiom, _)| self.axioms[axiom.0 as usize].quantifier)
    }
}

/// Instances.
impl Quantifiers {
    /// The cost of the cheapest match that waits.
    pub fn least_cost(&mut self) -> Option<u32> {
        self.queue.first().map(|id| self.queue.get(id).0.cost)
    }

    /// How many matches this branch has taken.
    pub fn taken(&self) -> usize {
        self.queue.taken().len()
    }

    /// The instance of the cheapest match up to `cost` that is not true already.
    pub fn next(&mut self, proof: &mut Proof, branch: &impl Branch, cost: u32) -> Option<Instance> {
        while let Some(id) = self.queue.first().filter(|&id| self.queue.get(id).0.cost <= cost) {
            self.queue.take(id);
            if self.truth(&mut proof.terms, branch, id) == Some(true) {
                self.already_true += 1;
            } else {
                return Some(self.instance_of(proof, id));
            }
        }
        None
    }

    /// The instances that are false in the branch, among the `count` cheapest matches that wait.
    pub fn conflicts(
        &mut self,
        proof: &mut Proof,
        branch: &impl Branch,
        count: usize,
    ) -> Vec<Instance> {
        let mut found = Vec::new();
        for id in Vec::from_iter(self.queue.waiting().take(count)) {
            let Some(truth) = self.truth(&mut proof.terms, branch, id) else { continue };
            self.queue.take(id);
            found.extend((!truth).then(|| self.instance_of(proof, id)));
        }
        self.conflicting += found.len() as u64;
        found
    }

    /// Instances at the terms of `universe` that are not true already. If some are false, only those.
    pub fn enumerate(
        &mut self,
        proof: &mut Proof,
        branch: &impl Branch,
        universe: &mut Universe,
        effort: Effort,
    ) -> Vec<Instance> {
        let mut chosen = Vec::new();
        for &(id, own_generation) in &self.active {
            let terms = &mut proof.terms;
            let Some(body) = self.axioms[id.0 as usize].open(terms, &mut self.placeholders) else {
                continue;
            };
            let tables = (&mut self.placeholders, &self.matcher);
            let domains =
                enumerate::domains(terms, tables, branch, (body, universe), effort.is_wide);
            let (mut tuples, mut has_open) = (0, false);
            enumerate::for_each_tuple(&domains, |values, generation| {
                tuples += 1;
                let key = |&value: &Term| branch.class(value).unwrap_or(!value.0);
                let fingerprint = queue::fingerprint(id, values.iter().flatten().map(key));
                if self.enumerated.contains(&fingerprint) || self.queue.has(fingerprint) {
                    return true;
                }
                self.ticks += TICKS_PER_STEP * body.template().size() as u64;
                let truth = body.template().truth(terms, branch, values, &mut self.registers);
                let is_false = truth == Some(false);
                if is_false || truth.is_none() && !has_open {
                    has_open = true;
                    let generation = generation.max(own_generation) + 1;
                    chosen.push((is_false, fingerprint, id, values.to_vec(), generation));
                }
                !is_false && tuples < effort.tuples
            });
        }
        let has_conflict = chosen.iter().any(|&(is_false, ..)| is_false);
        chosen.retain(|&(is_false, ..)| is_false == has_conflict);
        let instance = |(_, fingerprint, axiom, values, generation): (_, _, _, Vec<_>, _)| {
            self.enumerated.insert(fingerprint);
            self.instance(proof, axiom, &values, generation)
        };
        chosen.into_iter().map(instance).collect()
    }

    /// `Some(true)` also if the body is too large to be instantiated.
    fn truth(&mut self, terms: &mut Terms, branch: &impl Branch, id: MatchId) -> Option<bool> {
        let (found, values) = self.queue.get(id);
        let axiom = &mut self.axioms[found.axiom.0 as usize];
        let Some(body) = axiom.open(terms, &mut self.placeholders) else { return Some(true) };
        self.ticks += TICKS_PER_STEP * body.template().size() as u64;
        body.template().truth(terms, branch, values, &mut self.registers)
    }

    fn instance_of(&mut self, proof: &mut Proof, id: MatchId) -> Instance {
        let (found, values) = self.queue.get(id);
        let (axiom, generation) = (found.axiom, found.generation);
        let values = smallvec::SmallVec::<[_; 8]>::from_slice(values);
        self.instance(proof, axiom, &values, generation)
    }

    /// The axiom must have been opened.
    fn instance(
        &mut self,
        proof: &mut Proof,
        id: AxiomId,
        values: &[Option<Term>],
        generation: u32,
    ) -> Instance {
        let (number, is_new) = self.instances.number(id, values);
        let axiom = &mut self.axioms[id.0 as usize];
        axiom.instances += u64::from(is_new);
        self.revived += u64::from(!is_new);
        let lemma = axiom.opened().filter(|_| is_new).map(|body| InstanceLemma {
            quantifier: axiom.quantifier,
            formula: body.template().first(&mut proof.terms, values, &mut self.registers),
            id: body.prove(proof, values),
        });
        Instance { number, generation, lemma }
    }
}

/// Reports.
impl Quantifiers {
    /// The work done since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks) + self.matcher.take_ticks()
    }

    /// If matches were left out for their cost or number: the `:qid`, if any, and the term of the
    /// quantifier that this branch has instantiated most.
    pub fn runaway(&mut self) -> Option<(Option<u32>, Term)> {
        let waiting = self.queue.first().map(|id| self.queue.get(id).0.axiom);
        let left_out = waiting.or(self.queue.dropped)?;
        let mut counts = vec![0usize; self.axioms.len()];
        self.queue.taken().for_each(|axiom| counts[axiom.0 as usize] += 1);
        let busiest =
            (0..counts.len()).max_by_key(|&at| (counts[at], at == left_out.0 as usize))?;
        Some((self.axioms[busiest].name, self.axioms[busiest].quantifier))
    }

    /// For each quantifier that has instances: the position of its `:qid`, its term, and how many.
    pub fn counts(&self) -> impl Iterator<Item = (Option<u32>, Term, u64)> {
        let used = self.axioms.iter().filter(|axiom| axiom.instances > 0);
        used.map(|axiom| (axiom.name, axiom.quantifier, axiom.instances))
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("quantifiers", self.axioms.len() as u64);
        stats.add("matches", self.queue.found);
        stats.add("matches-already-true", self.already_true);
        stats.add("instances", self.instances.count() as u64);
        stats.add("instances-in-conflict", self.conflicting);
        stats.add("instances-revived", self.revived);
    }
}
