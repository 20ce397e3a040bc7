//! Equality reasoning, replayed by union-find over the pairs that a step lists.
//!
//! Invariants: the terms of a class are equal under the hypotheses, a class with a constant or a
//! constructor's term has one as its root, and between steps every class is a single term.

use crate::evaluate::reduct;
use crate::rule_errors::CongruenceError;
use probant_format::{Op, Term, Terms};
use std::ops::ControlFlow::{self, Break, Continue};

#[derive(Default)]
pub(crate) struct Classes {
    /// By index, a term that the positive term equals: itself if it is a root.
    parents: Vec<Term>,
    joined: Vec<Term>,
}

impl Classes {
    /// Accepts if the hypotheses contradict each other.
    pub fn congruence(
        &mut self,
        terms: &Terms,
        hypotheses: &[Term],
        pairs: &[(Term, Term)],
    ) -> Result<(), CongruenceError> {
        self.parents.extend((self.parents.len()..terms.count()).map(Term::at));
        let outcome = self.refute(terms, hypotheses, pairs);
        for term in self.joined.drain(..) {
            self.parents[term.index()] = term.positive();
        }
        outcome
    }

    fn refute(
        &mut self,
        terms: &Terms,
        hypotheses: &[Term],
        pairs: &[(Term, Term)],
    ) -> Result<(), CongruenceError> {
        if hypotheses.iter().any(|&hypothesis| self.assume(terms, hypothesis).is_break()) {
            return Ok(());
        }
        for (position, &(left, right)) in pairs.iter().enumerate() {
            let equal = if left == right {
                reduct(terms, left, |arg| self.root(arg))
            } else {
                self.check_congruent(terms, left, right, position)?;
                Some(right.positive())
            };
            if equal.is_some_and(|equal| self.join(terms, left.positive(), equal).is_break()) {
                return Ok(());
            }
        }
        let refuted = hypotheses.iter().any(|&hypothesis| self.contradicts(terms, hypothesis));
        if refuted { Ok(()) } else { Err(CongruenceError::NoContradiction) }
    }

    fn assume(&mut self, terms: &Terms, hypothesis: Term) -> ControlFlow<()> {
        self.join(terms, hypothesis, Term::TRUE)?;
        match (terms.op(hypothesis), terms.args(hypothesis)) {
            (Op::Eq, &[left, right]) if !hypothesis.is_negated() => self.join(terms, left, right),
            _ => Continue(()),
        }
    }

    fn check_congruent(
        &mut self,
        terms: &Terms,
        left: Term,
        right: Term,
        position: usize,
    ) -> Result<(), CongruenceError> {
        let (op, ours, theirs) = (terms.op(left), terms.args(left), terms.args(right));
        if op != terms.op(right) || ours.len() != theirs.len() && op != Op::And {
            return Err(CongruenceError::Operators(position));
        }
        if op.is_opaque() {
            return Err(CongruenceError::Opaque(position));
        }
        let mut same = |(&a, &b): (&Term, &Term)| self.root(a) == self.root(b);
        let congruent = ours.len() == theirs.len() && ours.iter().zip(theirs).all(&mut same)
            || op == Op::Eq && ours.iter().zip(theirs.iter().rev()).all(&mut same)
            || op == Op::And && self.open_conjuncts(ours) == self.open_conjuncts(theirs);
        if congruent { Ok(()) } else { Err(CongruenceError::Arguments(position)) }
    }

    /// The classes of the conjuncts, without that of `true`.
    fn open_conjuncts(&mut self, conjuncts: &[Term]) -> Vec<Term> {
        conjuncts.iter().map(|&arg| self.root(arg)).filter(|&root| root != Term::TRUE).collect()
    }

    /// Whether the hypothesis says that two terms of one class differ.
    fn contradicts(&mut self, terms: &Terms, hypothesis: Term) -> bool {
        match (terms.op(hypothesis), hypothesis.is_negated(), terms.args(hypothesis)) {
            (Op::Eq, true, &[left, right]) => self.root(left) == self.root(right),
            (Op::Distinct, false, args) => {
                let mut roots: Vec<Term> = args.iter().map(|&arg| self.root(arg)).collect();
                roots.sort_unstable();
                roots.windows(2).any(|pair| pair[0] == pair[1])
            }
            _ => false,
        }
    }

    /// Breaks if the two cannot be equal.
    fn join(&mut self, terms: &Terms, left: Term, right: Term) -> ControlFlow<()> {
        let (left, right) = (self.root(left), self.root(right));
        let leads =
            |term: Term| terms.is_constant(term) || matches!(terms.op(term), Op::Construct(..));
        let (child, root) = if leads(left) { (right, left) } else { (left, right) };
        if child == root {
            return Continue(());
        }
        if child == !root || leads(child) && terms.op(child) != terms.op(root) {
            return Break(());
        }
        self.set_parent(child, root);
        self.joined.push(child);
        Continue(())
    }

    /// Halves the path as it goes.
    #[inline]
    fn root(&mut self, mut term: Term) -> Term {
        while self.parent(term) != term {
            let grandparent = self.parent(self.parent(term));
            self.set_parent(term, grandparent);
            term = grandparent;
        }
        term
    }

    #[inline]
    fn parent(&self, term: Term) -> Term {
        self.parents[term.index()].negated_if(term.is_negated())
    }

    #[inline]
    fn set_parent(&mut self, term: Term, parent: Term) {
        self.parents[term.index()] = parent.negated_if(term.is_negated());
    }
}
