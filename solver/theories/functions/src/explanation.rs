//! Turns the explanations of the graph into terms and proof steps.

use crate::graph::{Explainer, Graph, Node};
use crate::nodes::Nodes;
use probant_base::{Lit, Proof, Search};
use probant_format::{ClauseId, Rule, Term};

/// Negated reasons, and the congruences that lead from them to some equalities.
pub struct Explanation {
    pub clause: Vec<Term>,
    pub pairs: Vec<(Term, Term)>,
}

#[derive(Default)]
pub struct Reasons {
    pub explainer: Explainer,
    /// By variable: the term that it stands for.
    terms: Vec<Term>,
}

impl Reasons {
    pub fn name(&mut self, lit: Lit, term: Term) {
        let variable = lit.var().index();
        if self.terms.len() <= variable {
            self.terms.resize(variable + 1, Term::TRUE);
        }
        self.terms[variable] = term.negated_if(lit.is_negated());
    }

    /// Why the terms of each pair are in one class.
    pub fn equalities(&mut self, graph: &Graph, nodes: &Nodes, pairs: &[[Term; 2]]) -> Explanation {
        self.explainer.equalities(graph, pairs.iter().map(|pair| pair.map(|term| nodes.of(term))));
        let term = |lit: &Lit| self.terms[lit.var().index()].negated_if(lit.is_negated());
        let clause = self.explainer.clause.iter().map(term).collect();
        Explanation { clause, pairs: self.pairs(nodes) }
    }

    /// Hands the explainer's clause to the engine, and proves it.
    pub fn prove(&mut self, nodes: &Nodes, search: &mut Search<'_>) -> ClauseId {
        search.lemma.extend_from_slice(&self.explainer.clause);
        if !search.proof.is_on() {
            return Proof::NONE;
        }
        let (clause, pairs) = (search.lemma_terms(), self.pairs(nodes));
        search.proof.derive(Rule::Congruence { clause, units: Vec::new(), pairs })
    }

    /// The explainer's congruences between whole terms, each after those that it rests on.
    pub fn pairs(&mut self, nodes: &Nodes) -> Vec<(Term, Term)> {
        self.explainer.congruences.sort_unstable_by_key(|&(time, ..)| time);
        let whole = |&(_, left, right): &(u32, Node, Node)| nodes.term(left).zip(nodes.term(right));
        self.explainer.congruences.iter().filter_map(whole).collect()
    }
}
