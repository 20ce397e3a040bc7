//! Uninterpreted functions and arrays for the Probant solver, and their combination with the
//! other theories.
//!
//! Terms and atoms may be added at any decision level. They take effect in the next call of
//! `propagate`, so the engine makes one after each addition and each backtrack, even if no atom
//! was assigned.

#![forbid(unsafe_code)]

mod combine;
mod graph;
mod model;
mod nodes;

use combine::Valuation;
use graph::{Explainer, Graph, Node};
use nodes::Nodes;
use probant_base::{
    Build, Conflict, Implied, Lit, Options, Proof, Requests, Rewrite, Search, Stats, Theory,
};
use probant_format::{ClauseId, Model, Op, Rule, Term};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

pub struct Functions {
    graph: Graph,
    nodes: Nodes,
    explainer: Explainer,
    /// The atom that equates two nodes, the smaller first.
    equalities: FxHashMap<[Node; 2], Term>,
    conflicts: u64,
    splits: u64,
}

impl Functions {
    pub fn new(_options: &Options) -> Functions {
        Functions {
            graph: Graph::new(),
            nodes: Nodes::new(),
            explainer: Explainer::default(),
            equalities: FxHashMap::default(),
            conflicts: 0,
            splits: 0,
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("congruence-merges", self.graph.merges);
        stats.add("congruence-conflicts", self.conflicts);
        stats.add("shared-equalities", self.splits);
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
                let mut sides = [node(left), node(right)];
                sides.sort_unstable();
                match self.equalities.entry(sides) {
                    Entry::Occupied(known) if *known.get() == atom => return None,
                    Entry::Occupied(known) => {
                        return Some(proof.by_congruence(atom, *known.get(), &[]));
                    }
                    Entry::Vacant(vacant) => vacant.insert(atom),
                };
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
        None
    }

    /// Takes an application that another theory has met.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.nodes.add(&mut self.graph, &proof.terms, term, requests);
    }

    /// Gives its literal to a Boolean argument that was reported as foreign.
    pub fn add_boolean(&mut self, term: Term, lit: Lit) {
        self.nodes.add_boolean(&mut self.graph, term, lit);
    }

    pub fn knows(&self, term: Term) -> bool {
        self.nodes.get(term).is_some()
    }

    /// The known terms of arithmetic or bit-vector sort, constants included. The list only grows.
    pub fn shared(&self) -> &[Term] {
        &self.nodes.shared
    }

    /// Hands over the lemmas that are waiting.
    pub fn flush(&mut self, _proof: &mut Proof, _requests: &mut Requests) {}

    /// Checks a full assignment against `values`, a constant for each shared term. It is
    /// consistent if nothing is requested.
    pub fn final_check(
        &mut self,
        proof: &mut Proof,
        values: &[Term],
        requests: &mut Requests,
    ) -> Result<(), String> {
        if !self.nodes.arrays.is_empty() {
            return Err("arrays are not supported yet".to_owned());
        }
        if values.is_empty() {
            return Ok(());
        }
        let valuation = Valuation::new(&self.graph, &self.nodes, &mut proof.terms, values);
        let mut splits = Vec::new();
        valuation.check_classes(&mut splits);
        if splits.is_empty() {
            valuation.check_disequalities(&mut splits);
            valuation.check_functions(&proof.terms, &mut splits);
        }
        self.splits += splits.len() as u64;
        for [left, right] in splits {
            let mut sides = [self.nodes.of(left), self.nodes.of(right)];
            sides.sort_unstable();
            let known = self.equalities.get(&sides).copied();
            requests.splits.push(known.unwrap_or_else(|| proof.terms.equal(left, right)));
        }
        Ok(())
    }

    /// Adds tables for functions, arrays, constants of declared sorts and division by zero, after
    /// a `final_check` with the same `values` has requested nothing.
    pub fn model(&mut self, proof: &mut Proof, values: &[Term], model: &mut Model) {
        let valuation = Valuation::new(&self.graph, &self.nodes, &mut proof.terms, values);
        model::write_tables(&valuation, &proof.terms, model);
    }

    /// Hands the explainer's clause to the engine, and proves it.
    fn prove(&mut self, search: &mut Search<'_>) -> ClauseId {
        search.lemma.extend_from_slice(&self.explainer.clause);
        if !search.proof.is_on() {
            return Proof::NONE;
        }
        self.explainer.congruences.sort_unstable_by_key(|&(time, ..)| time);
        let whole = |&(_, left, right): &(u32, Node, Node)| {
            Some((self.nodes.term(left)?, self.nodes.term(right)?))
        };
        let pairs = self.explainer.congruences.iter().filter_map(whole).collect();
        let clause = search.lemma_terms();
        search.proof.derive(Rule::Congruence { clause, units: Vec::new(), pairs })
    }
}

/// Rewrites an equality between one term and itself, or between two constants.
fn decide(proof: &mut Proof, atom: Term, holds: bool) -> Rewrite {
    let clause = vec![atom.negated_if(!holds)];
    let unit = proof.later(Rule::Congruence { clause, units: Vec::new(), pairs: Vec::new() });
    proof.by_chain(atom, holds.into(), &[unit])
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
            self.explainer.conflict(&self.graph, violated);
            Conflict(self.prove(search))
        })
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        self.explainer.implication(&self.graph, implied);
        self.prove(search)
    }
}
