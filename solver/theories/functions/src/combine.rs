//! Model-based theory combination, after de Moura and Bjørner (2008).
//!
//! The other theories give each shared term a value. Classes of different values are fine, and so
//! are different classes of one value unless a function or a disequality tells them apart. Only
//! where that fails is an equality split on, which is right for theories that are not convex too.

use crate::graph::{Graph, Node};
use crate::nodes::Nodes;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use probant_base::{Build, Lemma};
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

const UNKNOWN: Term = Term(u32::MAX);

/// Whether the value of a term is made from those of others: it is an array or of a datatype.
#[inline]
pub fn is_compound(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(terms.sort(term)), SortKind::Array { .. } | SortKind::Datatype { .. })
}

/// A candidate model: a value for every known term.
pub struct Valuation<'a> {
    pub graph: &'a Graph,
    pub nodes: &'a Nodes,
    /// By node. A compound term has `UNKNOWN` unless `add_compounds` has given it a value.
    pub values: Vec<Term>,
}

impl<'a> Valuation<'a> {
    /// Each class of a declared sort is an element of its own.
    pub fn new(graph: &'a Graph, nodes: &'a Nodes, terms: &mut Terms, shared: &[Term]) -> Self {
        let mut values = vec![UNKNOWN; nodes.count()];
        let mut elements = FxHashMap::default();
        for (node, term) in nodes.iter() {
            let (root, sort) = (graph.root(node), terms.sort(term));
            if sort == Sort::BOOL {
                values[node.index()] = Term::from(root == Node::TRUE);
            } else if matches!(terms.kind(sort), SortKind::Declared { .. }) {
                if values[root.index()] == UNKNOWN {
                    let count: &mut u32 = elements.entry(sort).or_default();
                    values[root.index()] = terms.app(Op::Element(sort, *count), &[]);
                    *count += 1;
                }
                values[node.index()] = values[root.index()];
            }
        }
        for (&term, &value) in nodes.shared.iter().zip(shared) {
            values[nodes.of(term).index()] = value;
        }
        Valuation { graph, nodes, values }
    }

    #[inline]
    pub fn value(&self, term: Term) -> Term {
        self.values[self.nodes.of(term).index()]
    }

    /// Whether the term is part of the candidate.
    pub fn has(&self, term: Term) -> bool {
        self.nodes.shows(term)
    }

    #[inline]
    pub fn root(&self, term: Term) -> Node {
        self.graph.root(self.nodes.of(term))
    }

    /// The constant that a term equals for good, or else the term.
    pub fn plainest(&self, term: Term) -> Term {
        let constant = self.graph.fixed(self.nodes.of(term)).filter(|&root| root > Node::FALSE);
        constant.and_then(|root| self.nodes.term(root)).unwrap_or(term)
    }

    /// Whether an application stands for all that are congruent to it. Each does if the one that
    /// would may be out of view.
    pub fn is_representative(&self, term: Term) -> bool {
        self.nodes.is_focused() || self.graph.is_representative(self.nodes.of(term))
    }

    /// Gives values to the datatypes, and to the arrays that a function or a disequality can tell
    /// apart.
    pub fn add_compounds(
        &mut self,
        terms: &mut Terms,
        mut value: impl FnMut(&mut Terms, &Self, Term) -> Term,
    ) {
        let (graph, nodes) = (self.graph, self.nodes);
        let compared = graph.disequalities().iter().flat_map(|disequality| disequality.sides);
        let compared = compared.chain(graph.true_distincts().flatten());
        let mut observed = nodes.datatypes.clone();
        observed.extend(compared.filter_map(|node| nodes.term(node)).filter(|&it| self.has(it)));
        for &term in &nodes.applications {
            if matches!(terms.op(term), Op::Apply(_) | Op::Field(..)) {
                observed.extend(terms.args(term).iter().chain([&term]));
            }
        }
        for term in observed {
            self.values[nodes.of(term).index()] = value(terms, self, term);
        }
    }

    /// Finds the edges of the proof forest whose ends the other theories do not hold equal.
    /// An edge may lead out of view, so in a guided search the first member stands in for its end.
    pub fn check_classes(&self, splits: &mut Vec<[Term; 2]>) {
        let mut firsts = FxHashMap::default();
        for &term in &self.nodes.shared {
            let node = self.nodes.of(term);
            let neighbour = match self.nodes.is_focused() {
                true => Some(*firsts.entry(self.graph.root(node)).or_insert(node)),
                false => self.graph.neighbour(node),
            };
            if let Some(other) = neighbour.and_then(|node| self.nodes.term(node))
                && self.value(term) != self.value(other)
            {
                splits.push([term, other]);
            }
        }
    }

    /// Finds the terms that must differ but have one value.
    pub fn check_disequalities(&self, splits: &mut Vec<[Term; 2]>) {
        let term = |node: Node| self.nodes.term(node).expect("only whole terms are compared");
        for disequality in self.graph.disequalities() {
            let [left, right] = disequality.sides;
            let value = self.values[left.index()];
            if value == self.values[right.index()] && value != UNKNOWN {
                splits.push([term(left), term(right)]);
            }
        }
        for arguments in self.graph.true_distincts() {
            let mut holders = FxHashMap::default();
            for node in arguments.filter(|node| self.values[node.index()] != UNKNOWN) {
                let earlier = holders.insert(self.values[node.index()], node);
                splits.extend(earlier.map(|earlier| [term(earlier), term(node)]));
            }
        }
    }

    /// Finds the compounds in different classes that `lemmas` take to be equal. As indices they have
    /// one value, which only a witness of their difference can change.
    pub fn check_premises(&self, terms: &Terms, lemmas: &[Lemma], pairs: &mut Vec<[Term; 2]>) {
        for &premise in lemmas.iter().flat_map(|lemma| &lemma.clause).filter(|it| it.is_negated()) {
            if let (Op::Eq, &[left, right]) = (terms.op(premise), terms.args(premise))
                && is_compound(terms, left)
                && [left, right].iter().all(|&side| self.has(side))
                && self.root(left) != self.root(right)
            {
                pairs.push([left, right]);
            }
        }
    }

    /// Finds the arguments of one value on which a function has two values.
    pub fn check_functions(&self, terms: &Terms, splits: &mut Vec<[Term; 2]>) {
        self.for_each_point(terms, |first, other| {
            if self.value(first) != self.value(other) {
                let pairs = terms.args(first).iter().zip(terms.args(other));
                let apart = pairs.filter(|&(&left, &right)| self.root(left) != self.root(right));
                splits.extend(apart.map(|(&left, &right)| [left, right]));
            }
        });
    }

    /// Visits each application that may be of a free function, after the first one with the same
    /// function and argument values, which may be itself.
    pub fn for_each_point(&self, terms: &Terms, mut visit: impl FnMut(Term, Term)) {
        let arguments = |term: Term| terms.args(term).iter().map(|&arg| self.value(arg));
        let hash = |&term: &Term| {
            let mut hasher = FxHasher::default();
            terms.op(term).hash(&mut hasher);
            arguments(term).for_each(|value| value.hash(&mut hasher));
            hasher.finish()
        };
        let mut points = HashTable::with_capacity(self.nodes.applications.len());
        for &term in &self.nodes.applications {
            let op = terms.op(term);
            if matches!(op, Op::Select | Op::Store | Op::ConstArray(_) | Op::Diff)
                || matches!(op, Op::Map | Op::Construct(..) | Op::Is(_))
                || !self.is_representative(term)
            {
                continue;
            }
            let same =
                |&other: &Term| terms.op(other) == op && arguments(other).eq(arguments(term));
            match points.entry(hash(&term), same, hash) {
                Entry::Occupied(first) => visit(*first.get(), term),
                Entry::Vacant(vacant) => visit(*vacant.insert(term).get(), term),
            }
        }
    }
}
