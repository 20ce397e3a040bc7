//! Uninterpreted functions and arrays for the Probant solver, and their combination with the
//! other theories.
//!
//! Terms and atoms may be added at any decision level. They take effect in the next call of
//! `propagate`, so the engine makes one after each addition and each backtrack, even if no atom
//! was assigned.

#![forbid(unsafe_code)]

mod arrays;
mod classes;
mod combine;
mod common;
mod constructed;
mod explanation;
mod graph;
mod model;
mod nodes;
mod recurring;
mod shortcuts;
mod symmetry;
mod values;

pub use common::common_equalities;
pub use graph::Union;
pub use symmetry::break_symmetries;

use arrays::{Arrays, History};
use combine::Valuation;
use constructed::Differences;
use explanation::Reasons;
use graph::{Graph, Node};
use nodes::Nodes;
use probant_base::{
    Conflict, Implied, Lemma, Lit, Options, Proof, Requests, Rewrite, Search, Stats, Theory,
};
use probant_format::{ClauseId, Model, Op, Rule, Term};
use recurring::Recurring;
use rustc_hash::{FxBuildHasher, FxHashSet};
use shortcuts::Shortcuts;
use std::hash::BuildHasher;

pub struct Functions {
    graph: Graph,
    nodes: Nodes,
    reasons: Reasons,
    shortcuts: Shortcuts,
    recurring: Recurring,
    history: History,
    /// The array equalities whose extensionality lemma has been requested.
    witnessed: FxHashSet<Term>,
    /// A hash of each lemma about reads.
    array_lemmas: FxHashSet<u64>,
    rounds: u64,
    conflicts: u64,
    splits: u64,
}

impl Functions {
    pub fn new(_options: &Options) -> Functions {
        Functions {
            graph: Graph::new(),
            nodes: Nodes::new(),
            reasons: Reasons::default(),
            shortcuts: Shortcuts::default(),
            recurring: Recurring::default(),
            history: History::default(),
            witnessed: FxHashSet::default(),
            array_lemmas: FxHashSet::default(),
            rounds: 0,
            conflicts: 0,
            splits: 0,
        }
    }

    pub fn begin_query(&mut self) {
        self.history.renew();
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("congruence-merges", self.graph.merges);
        stats.add("congruence-conflicts", self.conflicts);
        stats.add("shared-equalities", self.splits);
        stats.add("combination-rounds", self.rounds);
        stats.add("ackermann-lemmas", self.shortcuts.count);
        stats.add("kept-conflicts", self.recurring.count());
        stats.add("array-lemmas", self.array_lemmas.len() as u64);
        stats.add("array-witnesses", self.witnessed.len() as u64);
    }

    /// Takes a positive equality, `distinct` or Boolean application that `lit` will stand for.
    /// If the atom is equivalent to an earlier one or to a constant, `lit` stays unused.
    pub fn add_atom(
        &mut self,
        proof: &mut Proof,
        atom: Term,
        lit: Lit,
        requests: &mut Requests,
    ) -> Option<Rewrite> {
        let terms = &proof.terms;
        let mut node = |term: Term| self.nodes.add(&mut self.graph, terms, term, requests);
        match (terms.op(atom), terms.args(atom)) {
            (Op::Eq, &[left, right]) => {
                if left == right || (terms.is_constant(left) && terms.is_constant(right)) {
                    return Some(decide(proof, atom, left == right));
                }
                let sides = [node(left), node(right)];
                if let Some(known) = self.nodes.add_equality(sides, atom) {
                    return (known != atom).then(|| proof.by_congruence(atom, known, &[]));
                }
                self.graph.add_equality(sides, lit);
            }
            (Op::Distinct, args) => {
                let args: Vec<Node> = args.iter().map(|&arg| node(arg)).collect();
                self.graph.add_distinct(&args, lit);
            }
            _ => {
                node(atom);
                self.add_boolean(atom, lit);
            }
        }
        self.reasons.name(lit, atom);
        None
    }

    /// Takes an application that another theory has met.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.nodes.add(&mut self.graph, &proof.terms, term, requests);
    }

    /// Gives its literal to a Boolean argument that was reported as foreign.
    pub fn add_boolean(&mut self, term: Term, lit: Lit) {
        self.reasons.name(lit, term);
        self.nodes.add_boolean(&mut self.graph, term, lit);
    }

    pub fn knows(&self, term: Term) -> bool {
        self.nodes.get(term).is_some()
    }

    /// The known terms from the `*seen`-th node on, each after its arguments.
    pub fn next_term(&self, seen: &mut usize) -> Option<Term> {
        self.nodes.next_term(seen)
    }

    /// The member that stands for the class of a known term.
    pub fn class(&self, term: Term) -> Option<Term> {
        self.nodes.term(self.graph.root(self.nodes.get(term)?))
    }

    /// The known terms of arithmetic or bit-vector sort, constants included, that are in view.
    pub fn shared(&self) -> &[Term] {
        &self.nodes.shared
    }

    /// The words that have become indices of arrays since the last call.
    pub fn take_word_indices(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.nodes.word_indices)
    }

    /// Hands over the lemmas that are waiting.
    pub fn flush(&mut self, proof: &mut Proof, requests: &mut Requests) {
        self.shortcuts.flush(proof, &self.nodes, &mut requests.lemmas);
        self.recurring.flush(proof, &mut requests.lemmas);
    }

    /// Checks a full assignment against `values`, a constant for each shared term. It is
    /// consistent if nothing is requested.
    pub fn final_check(
        &mut self,
        proof: &mut Proof,
        values: &[Term],
        requests: &mut Requests,
    ) -> Result<(), String> {
        if values.is_empty() && !self.has_compounds() {
            return Ok(());
        }
        self.rounds += 1;
        let mut valuation = Valuation::new(&self.graph, &self.nodes, &mut proof.terms, values);
        let (mut splits, mut alike, mut arrays) = (Vec::new(), Vec::new(), Arrays::default());
        valuation.check_classes(&mut splits);
        valuation.check_disequalities(&mut splits);
        if splits.is_empty() && self.has_compounds() {
            let lemmas = arrays.check(proof, &valuation, &mut self.reasons, &mut self.history)?;
            if lemmas.is_empty() {
                valuation.add_compounds(&mut proof.terms, |t, v, term| arrays.value(t, v, term));
            }
            if !lemmas.is_empty() || !arrays.circular.is_empty() {
                valuation.check_premises(&proof.terms, &lemmas, &mut alike);
                let is_unread = |it: &&Term| !valuation.has(proof.terms.args(**it)[0]);
                requests.splits.extend(arrays.circular.iter().filter(is_unread));
                requests.splits.extend(&arrays.preferred);
                requests.urgent.append(&mut arrays.preferred);
                let differences =
                    arrays.constructed.differences(&mut proof.terms, &valuation, alike);
                self.tell_apart(proof, differences, requests);
                let is_new =
                    |lemma: &Lemma| self.array_lemmas.insert(FxBuildHasher.hash_one(&lemma.clause));
                requests.lemmas.extend(lemmas.into_iter().filter(is_new));
                if requests.is_empty() {
                    return Err("incomplete: the model violates an earlier array lemma".into());
                }
                return Ok(());
            }
            valuation.check_disequalities(&mut alike);
        }
        if splits.is_empty() {
            valuation.check_functions(&proof.terms, &mut splits);
        }
        let mut differences = arrays.constructed.differences(&mut proof.terms, &valuation, alike);
        differences.scalars.append(&mut splits);
        self.tell_apart(proof, differences, requests);
        Ok(())
    }

    fn has_compounds(&self) -> bool {
        !self.nodes.arrays.is_empty() || !self.nodes.datatypes.is_empty()
    }

    /// Requests a split on each pair of scalars and each tester, and that each pair of arrays be
    /// equal or differ at some index.
    fn tell_apart(&mut self, proof: &mut Proof, differences: Differences, requests: &mut Requests) {
        let Differences { scalars, arrays, testers } = differences;
        self.splits += scalars.len() as u64;
        let equality = |sides| self.nodes.equality(&mut proof.terms, sides);
        requests.splits.extend(scalars.into_iter().map(equality).chain(testers));
        for sides in arrays {
            let equality = self.nodes.equality(&mut proof.terms, sides);
            if self.witnessed.insert(equality) {
                requests.lemmas.push(proof.definition(equality, 0));
            }
        }
    }

    /// Adds tables for functions, arrays, constants of declared sorts and division by zero, after
    /// a `final_check` with the same `values` has requested nothing.
    pub fn model(&mut self, proof: &mut Proof, values: &[Term], model: &mut Model) {
        let mut valuation = Valuation::new(&self.graph, &self.nodes, &mut proof.terms, values);
        let mut arrays = Arrays::default();
        if self.has_compounds() {
            let lemmas = arrays.check(proof, &valuation, &mut self.reasons, &mut self.history);
            assert!(lemmas.is_ok_and(|lemmas| lemmas.is_empty()), "the final check has passed");
            valuation.add_compounds(&mut proof.terms, |t, v, term| arrays.value(t, v, term));
        }
        model::write_tables(&valuation, &mut arrays, &mut proof.terms, model);
    }

    fn prove(&mut self, search: &mut Search<'_>) -> ClauseId {
        self.shortcuts.note(&self.reasons.explainer, &self.nodes, &search.proof.terms);
        self.reasons.prove(&self.nodes, search)
    }
}

/// Rewrites an equality between one term and itself, or between two constants.
fn decide(proof: &mut Proof, atom: Term, holds: bool) -> Rewrite {
    let clause = vec![atom.negated_if(!holds)];
    let unit = proof.later(Rule::Congruence { clause, units: Vec::new(), pairs: Vec::new() });
    proof.by_fact(atom, holds.into(), unit)
}

impl Theory for Functions {
    fn push_level(&mut self) {
        self.graph.push_level();
    }

    fn backtrack(&mut self, level: u32) {
        self.graph.backtrack(level);
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        self.graph.propagate(assigned, search.values, search.implied).map_err(|violated| {
            self.conflicts += 1;
            self.reasons.explainer.conflict(&self.graph, violated);
            let id = self.prove(search);
            if !self.reasons.explainer.congruences.is_empty() {
                let describe = || (search.lemma_terms(), self.reasons.pairs(&self.nodes));
                self.recurring.note(search.lemma, describe);
            }
            Conflict(id)
        })
    }

    fn has_requests(&self) -> bool {
        self.shortcuts.are_due() || self.recurring.are_due()
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        self.reasons.explainer.implication(&self.graph, implied);
        self.prove(search)
    }
}
