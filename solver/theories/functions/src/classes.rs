//! The classes as a guided search reads them. It knows a node by its number.

use crate::Functions;
use crate::graph::{Node, Union};
use probant_base::Requests;
use probant_format::{Op, Term, Terms};

impl Functions {
    /// Starts keeping the unions for [`Functions::take_unions`].
    pub fn log_unions(&mut self) {
        self.graph.unions = Some(Vec::new());
    }

    /// Swaps an empty list for the unions since the last call. Backtracking drops those not taken.
    pub fn take_unions(&mut self, empty: &mut Vec<Union>) {
        self.graph.unions.iter_mut().for_each(|unions| std::mem::swap(unions, empty));
    }

    /// The node of a term, which is made known if need be.
    #[inline]
    pub fn node(&mut self, terms: &Terms, term: Term, requests: &mut Requests) -> u32 {
        self.nodes.add(&mut self.graph, terms, term, requests).0
    }

    pub fn node_count(&self) -> usize {
        self.nodes.count()
    }

    /// The term of a node, unless that is a partial application.
    #[inline]
    pub fn term(&self, node: u32) -> Option<Term> {
        self.nodes.term(Node(node))
    }

    #[inline]
    pub fn root(&self, node: u32) -> u32 {
        self.graph.root(Node(node)).0
    }

    #[inline]
    pub fn root_of(&self, term: Term) -> Option<u32> {
        Some(self.graph.root(self.nodes.get(term)?).0)
    }

    /// A known application of `op` to terms in the classes of `args`.
    #[inline]
    pub fn congruent(&self, op: Op, args: &[Term]) -> Option<Term> {
        self.nodes.congruent(&self.graph, op, args)
    }

    /// Whether two different roots are known to differ.
    #[inline]
    pub fn are_apart(&self, [left, right]: [u32; 2]) -> bool {
        self.graph.are_apart(Node(left), Node(right))
    }

    /// The equality of two known terms, the way round in which it is an atom if it is one.
    pub fn equality(&self, terms: &mut Terms, sides: [Term; 2]) -> Term {
        self.nodes.equality(terms, sides)
    }

    /// Makes final checks and models be about the known terms among `relevant` only.
    pub fn focus(&mut self, terms: &Terms, relevant: &[Term]) {
        self.nodes.focus(terms, relevant);
    }

    /// Whether a term is known, and final checks are about it.
    pub fn shows(&self, term: Term) -> bool {
        self.nodes.shows(term)
    }
}
