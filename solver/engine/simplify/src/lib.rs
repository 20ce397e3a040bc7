//! Certified simplification before search: solved equalities, constant folding, and the theories'
//! own rewrites. Every result comes with a lasting proof, written only if a refutation uses it.
//!
//! What needs no new terms (flattening, merging equal gates, lifting `ite` out of atoms) is left to
//! the clausifier, whose proofs are on demand clause by clause.

#![forbid(unsafe_code)]

mod acyclic;
mod arithmetic;
mod arrays;
mod basic;
mod choices;
mod entries;
mod normalize;
mod runs;
mod solve;

use entries::Entries;
use normalize::Normalizer;
use probant_base::{Proof, Rewrite, Stats, Stop};
use probant_format::{ClauseId, Op, Term};
use rustc_hash::FxHashSet;

/// A Boolean term with the lasting proof of its unit clause.
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub term: Term,
    pub id: ClauseId,
}

/// A declared constant that was replaced everywhere by `value`.
#[derive(Clone, Copy, Debug)]
pub struct Solved {
    pub variable: Term,
    pub value: Term,
}

/// Further rounds of solving may visit this many times as many terms as the first, plus a few.
const EXTRA_WORK: u64 = 3;
const FREE_WORK: u64 = 20_000;

#[derive(Default)]
pub struct Simplifier {
    normalizer: Normalizer,
    solved: Vec<Solved>,
}

impl Simplifier {
    /// From now on, writes sums that are equal as polynomials in one way.
    pub fn collect_sums(&mut self) {
        self.normalizer.sums = Some(Default::default());
    }

    /// Turns `facts`, which will hold for as long as this simplifier lives, into simpler ones.
    /// Together with [`Simplifier::solved`] they say the same. `None` if stopped.
    pub fn facts(&mut self, proof: &mut Proof, facts: Vec<Fact>, stop: &Stop) -> Option<Vec<Fact>> {
        self.normalizer.begin_batch();
        let mut facts = conjuncts(proof, facts);
        for position in 0..facts.len() {
            let Fact { term, id } = facts[position];
            let units = probant_functions::common_equalities(proof, term, id);
            facts.extend(units.into_iter().map(|unit| Fact { term: unit.clause[0], id: unit.id }));
        }
        let start = self.normalizer.work;
        let (mut budget, mut entries) = (None, Entries::default());
        loop {
            let bound = solve::bind_variables(proof, &mut self.normalizer, &mut facts);
            let has_entries = entries.bind(proof, &mut self.normalizer, &mut facts);
            if bound.is_empty() && !has_entries && budget.is_some() {
                break;
            }
            self.normalizer.forget_batch();
            for variable in bound {
                let value = self.normalizer.normalize(proof, variable, stop)?.to;
                self.solved.push(Solved { variable, value });
            }
            entries.release_outdated(proof, &mut self.normalizer, &mut facts, stop)?;
            let mut changed = false;
            for fact in &mut facts {
                let rewrite = self.normalizer.normalize(proof, fact.term, stop)?;
                if rewrite.to != fact.term {
                    *fact = Fact { term: rewrite.to, id: proof.transport(fact.id, rewrite) };
                    changed = true;
                }
            }
            if !changed {
                break;
            }
            facts = conjuncts(proof, facts);
            let spent = self.normalizer.work - start;
            if spent > *budget.get_or_insert(spent * (1 + EXTRA_WORK) + FREE_WORK) {
                break;
            }
        }
        if let Some(&absurd) = facts.iter().find(|fact| fact.term == Term::FALSE) {
            return Some(vec![absurd]);
        }
        facts.extend(entries.into_facts());
        Some(facts)
    }

    /// Simplifies a term under the facts so far, without taking it to hold. If the result is the
    /// term itself, there is no proof. `None` if stopped.
    pub fn term(&mut self, proof: &mut Proof, term: Term, stop: &Stop) -> Option<Rewrite> {
        self.normalizer.begin_batch();
        self.normalizer.normalize(proof, term, stop)
    }

    /// What `term` was simplified to, if it was met.
    pub fn known(&self, term: Term) -> Option<Term> {
        self.normalizer.known(term)
    }

    /// A value mentions only constants that are unsolved or come later in this list.
    pub fn solved(&self) -> &[Solved] {
        &self.solved
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("solved-variables", self.solved.len() as u64);
    }
}

/// Splits conjunctions, in order, and drops `true` and repetitions.
fn conjuncts(proof: &mut Proof, mut pending: Vec<Fact>) -> Vec<Fact> {
    let mut seen = FxHashSet::from_iter([Term::TRUE]);
    seen.reserve(pending.len());
    let mut found = Vec::with_capacity(pending.len());
    pending.reverse();
    while let Some(fact) = pending.pop() {
        if !seen.insert(fact.term) {
            continue;
        }
        if fact.term.is_negated() || proof.terms.op(fact.term) != Op::And {
            found.push(fact);
            continue;
        }
        for index in (0..proof.terms.args(fact.term).len()).rev() {
            let term = proof.terms.args(fact.term)[index];
            let definition = proof.define(fact.term, index as u64);
            pending.push(Fact { term, id: proof.rup_later(&[term], &[fact.id, definition]) });
        }
    }
    found
}
