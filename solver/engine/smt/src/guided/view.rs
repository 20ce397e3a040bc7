//! The branch as instantiation sees it.

use super::marks::Marks;
use crate::encode::Encoder;
use probant_format::{Op, Term, Terms};
use probant_quantifiers::{Branch, Node};

pub(super) struct View<'a> {
    pub encoder: &'a mut Encoder,
    pub marks: &'a Marks,
}

impl Branch for View<'_> {
    #[inline]
    fn node(&mut self, terms: &Terms, term: Term) -> Node {
        self.encoder.theories.functions.node(terms, term, &mut self.encoder.requests)
    }

    #[inline]
    fn root(&self, node: Node) -> Node {
        self.encoder.theories.functions.root(node)
    }

    #[inline]
    fn class(&self, term: Term) -> Option<Node> {
        self.encoder.theories.functions.root_of(term)
    }

    #[inline]
    fn is_relevant(&self, term: Term) -> bool {
        self.marks.is_relevant(term)
    }

    #[inline]
    fn congruent(&self, op: Op, args: &[Term]) -> Option<Term> {
        self.encoder.theories.functions.congruent(op, args)
    }

    #[inline]
    fn are_apart(&self, classes: [Node; 2]) -> bool {
        self.encoder.theories.functions.are_apart(classes)
    }

    #[inline]
    fn truth(&self, formula: Term) -> Option<bool> {
        match formula.positive() {
            Term::TRUE => Some(formula == Term::TRUE),
            _ => self.encoder.clauses.value(formula),
        }
    }
}
