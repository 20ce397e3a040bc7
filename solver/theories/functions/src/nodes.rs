//! The correspondence between terms and nodes.
//!
//! Invariant: the arguments of a known application are known. A negated Boolean is a leaf of its
//! own, tied to its positive form only by their literal.

use crate::graph::{Graph, Node};
use probant_base::{Build, Lit, Requests, is_application};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// The terms that a candidate model is about.
#[derive(Default)]
struct Focus {
    /// Oldest first.
    nodes: Vec<Node>,
    /// By node.
    holds: Vec<bool>,
}

pub struct Nodes {
    /// By term, negated ones included.
    nodes: Vec<Node>,
    /// By node; `None` for a partial application.
    terms: Vec<Option<Term>>,
    functions: FxHashMap<Op, u32>,
    /// The atom that equates two nodes, the smaller first.
    equalities: FxHashMap<[Node; 2], Term>,
    pending: Vec<Term>,
    /// Set in a guided search. The lists below then hold only its terms, as of the latest `focus`.
    focus: Option<Focus>,
    /// The terms of arithmetic or bit-vector sort.
    pub shared: Vec<Term>,
    /// Each after its arguments.
    pub applications: Vec<Term>,
    /// The terms of array sort.
    pub arrays: Vec<Term>,
    /// The terms of datatype sort.
    pub datatypes: Vec<Term>,
    /// The indices of reads and stores that are words, until they are taken.
    pub word_indices: Vec<Term>,
}

impl Nodes {
    pub fn new() -> Nodes {
        Nodes {
            nodes: vec![Node::TRUE, Node::FALSE],
            terms: vec![Some(Term::TRUE), Some(Term::FALSE)],
            functions: FxHashMap::default(),
            equalities: FxHashMap::default(),
            pending: Vec::new(),
            focus: None,
            shared: Vec::new(),
            applications: Vec::new(),
            arrays: Vec::new(),
            datatypes: Vec::new(),
            word_indices: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.terms.len()
    }

    pub fn equality_count(&self) -> usize {
        self.equalities.len()
    }

    #[inline]
    pub fn get(&self, term: Term) -> Option<Node> {
        self.nodes.get(term.0 as usize).copied().filter(|&node| node != Node::NONE)
    }

    /// The node of a known term.
    #[inline]
    pub fn of(&self, term: Term) -> Node {
        self.nodes[term.0 as usize]
    }

    #[inline]
    pub fn term(&self, node: Node) -> Option<Term> {
        self.terms[node.index()]
    }

    /// Every term in view with its node, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Node, Term)> {
        let all = (0..if self.is_focused() { 0 } else { self.count() as u32 }).map(Node);
        let focused = self.focus.iter().flat_map(|focus| &focus.nodes).copied();
        all.chain(focused).filter_map(|node| Some((node, self.term(node)?)))
    }

    #[inline]
    pub fn is_focused(&self) -> bool {
        self.focus.is_some()
    }

    /// Whether a term is known and in view.
    #[inline]
    pub fn shows(&self, term: Term) -> bool {
        let is_focused = |focus: &Focus, node: Node| focus.holds.get(node.index()) == Some(&true);
        self.get(term).is_some_and(|node| self.focus.as_ref().is_none_or(|it| is_focused(it, node)))
    }

    /// Puts in view just the known terms among `relevant`, which has the arguments of its terms.
    pub fn focus(&mut self, terms: &Terms, relevant: &[Term]) {
        let mut focus = self.focus.take().unwrap_or_default();
        focus.nodes.drain(..).for_each(|node| focus.holds[node.index()] = false);
        focus.holds.resize(self.count(), false);
        focus.nodes.extend(relevant.iter().filter_map(|&term| self.get(term)));
        focus.nodes.sort_unstable();
        for list in
            [&mut self.shared, &mut self.applications, &mut self.arrays, &mut self.datatypes]
        {
            list.clear();
        }
        for &node in &focus.nodes {
            focus.holds[node.index()] = true;
            self.list(terms, self.terms[node.index()].expect("the node of a term"));
        }
        self.focus = Some(focus);
    }

    /// The known application of `op` to the classes of `args`.
    pub fn congruent(&self, graph: &Graph, op: Op, args: &[Term]) -> Option<Term> {
        let (function, first) = (*self.functions.get(&op)?, self.get(*args.first()?)?);
        let apply = |partial, &arg| graph.application(function, [partial, self.get(arg)?]);
        let rest = if args.len() == 1 { args } else { &args[1..] };
        self.term(rest.iter().try_fold(first, apply)?)
    }

    /// The first term from the node `*position` on, which is moved past it.
    pub fn next_term(&self, position: &mut usize) -> Option<Term> {
        self.terms[*position..].iter().inspect(|_| *position += 1).find_map(|&term| term)
    }

    /// Makes `root` and the terms below it known. A Boolean `root` is not reported as foreign.
    #[inline]
    pub fn add(
        &mut self,
        graph: &mut Graph,
        terms: &Terms,
        root: Term,
        requests: &mut Requests,
    ) -> Node {
        self.get(root).unwrap_or_else(|| self.add_all(graph, terms, root, requests))
    }

    /// Records the atom that equates two nodes, or returns the one that does already.
    pub fn add_equality(&mut self, [left, right]: [Node; 2], atom: Term) -> Option<Term> {
        match self.equalities.entry([left.min(right), left.max(right)]) {
            Entry::Occupied(known) => Some(*known.get()),
            Entry::Vacant(vacant) => {
                vacant.insert(atom);
                None
            }
        }
    }

    /// The equality of two known terms, the way round in which it is an atom if it is one.
    pub fn equality(&self, terms: &mut Terms, [left, right]: [Term; 2]) -> Term {
        let (one, other) = (self.of(left), self.of(right));
        let known = self.equalities.get(&[one.min(other), one.max(other)]);
        known.copied().unwrap_or_else(|| terms.equal(left.min(right), left.max(right)))
    }

    /// Ties the nodes of `term` and its negation, as far as they exist, to `lit`.
    pub fn add_boolean(&self, graph: &mut Graph, term: Term, lit: Lit) {
        for (term, lit) in [(term, lit), (!term, !lit)] {
            self.get(term).into_iter().for_each(|node| graph.add_boolean(node, lit));
        }
    }

    fn add_all(
        &mut self,
        graph: &mut Graph,
        terms: &Terms,
        root: Term,
        requests: &mut Requests,
    ) -> Node {
        self.nodes.resize(terms.count() * 2, Node::NONE);
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            if self.get(term).is_some() {
                self.pending.pop();
                continue;
            }
            let applied = !term.is_negated() && is_application(terms, term);
            let positive = [term.positive()];
            let needed = match (applied, term.is_negated()) {
                (true, _) => terms.args(term),
                (false, true) => &positive[..],
                (false, false) => &[],
            };
            let waiting = self.pending.len();
            let unknown = |arg: &&Term| self.nodes[arg.0 as usize] == Node::NONE;
            self.pending.extend(needed.iter().rev().filter(unknown));
            if self.pending.len() == waiting {
                self.introduce(graph, terms, term, applied);
                let foreign = match terms.op(term) {
                    _ if term.is_negated() || terms.is_constant(term) => false,
                    _ if terms.sort(term) == Sort::BOOL => term != root,
                    Op::Apply(_) => false,
                    _ => !applied,
                };
                requests.foreign.extend(foreign.then_some(term));
            }
        }
        self.of(root)
    }

    fn introduce(&mut self, graph: &mut Graph, terms: &Terms, term: Term, applied: bool) {
        let node = if applied && !terms.args(term).is_empty() {
            if let (Op::Select | Op::Store, &[_, index, ..]) = (terms.op(term), terms.args(term)) {
                self.word_indices.extend(terms.width(index).map(|_| index));
            }
            self.curry(graph, terms.op(term), terms.args(term))
        } else {
            graph.add_leaf(terms.is_constant(term))
        };
        if let Op::Construct(_, constructor) = terms.op(term) {
            graph.set_constructor(node, constructor);
        }
        self.nodes[term.0 as usize] = node;
        self.terms.resize(node.index(), None);
        self.terms.push(Some(term));
        if term.is_negated() {
            let positive = graph.literal(self.of(!term));
            positive.into_iter().for_each(|lit| graph.add_boolean(node, !lit));
        }
        self.list(terms, term);
    }

    fn list(&mut self, terms: &Terms, term: Term) {
        if !term.is_negated() && !terms.args(term).is_empty() && is_application(terms, term) {
            self.applications.push(term);
        }
        let sort = terms.sort(term);
        if sort.is_arithmetic() || terms.width(term).is_some() {
            self.shared.push(term);
        } else if terms.array_parts(sort).is_some() {
            self.arrays.push(term);
        } else if terms.datatype(sort).is_some() {
            self.datatypes.push(term);
        }
    }

    fn curry(&mut self, graph: &mut Graph, op: Op, args: &[Term]) -> Node {
        let fresh = self.functions.len() as u32;
        let function = *self.functions.entry(op).or_insert(fresh);
        let first = self.of(args[0]);
        if args.len() == 1 {
            return graph.add_application(function, [first; 2]);
        }
        let apply = |partial, &arg| graph.add_application(function, [partial, self.of(arg)]);
        args[1..].iter().fold(first, apply)
    }
}
