//! The gates that circuits are made of: `And`, Boolean `Eq` and Boolean `Ite` terms.
//!
//! Invariant: each function returns a term equivalent to the one it is named after. It folds
//! constants and repeated inputs and moves negations outwards, and it compares terms only for
//! identity, never by their numbers.

use crate::{Op, Term, Terms};

pub struct Gates<'a>(pub &'a mut Terms);

impl Gates<'_> {
    #[inline]
    fn gate(&mut self, op: Op, inputs: &[Term]) -> Term {
        self.0.make(op, inputs).expect("the inputs of gates are Boolean")
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::FALSE) => Term::FALSE,
            (Term::TRUE, other) | (other, Term::TRUE) => other,
            _ if a == b => a,
            _ if a == !b => Term::FALSE,
            _ => self.gate(Op::And, &[a, b]),
        }
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, mut inputs: Vec<Term>) -> Term {
        inputs.retain(|&input| input != Term::TRUE);
        inputs.dedup();
        match inputs[..] {
            [] => Term::TRUE,
            [only] => only,
            [a, b] => self.and(a, b),
            _ if inputs.contains(&Term::FALSE) => Term::FALSE,
            _ => self.gate(Op::And, &inputs),
        }
    }

    pub fn iff(&mut self, a: Term, b: Term) -> Term {
        let positive = match (a.positive(), b.positive()) {
            (Term::TRUE, other) | (other, Term::TRUE) => other,
            (a, b) if a == b => Term::TRUE,
            (a, b) => self.gate(Op::Eq, &[a, b]),
        };
        positive.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn xor(&mut self, a: Term, b: Term) -> Term {
        !self.iff(a, b)
    }

    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        let c = condition.positive();
        let (a, b) = if condition.is_negated() { (b, a) } else { (a, b) };
        match (a, b) {
            _ if c == Term::TRUE || a == b => a,
            _ if a == Term::TRUE || a == c => self.or(c, b),
            _ if a == Term::FALSE || a == !c => self.and(!c, b),
            _ if b == Term::TRUE || b == !c => self.or(!c, a),
            _ if b == Term::FALSE || b == c => self.and(c, a),
            _ if a == !b => self.iff(c, a),
            _ => {
                let negate = a.is_negated();
                self.gate(Op::Ite, &[c, a.positive(), b.negated_if(negate)]).negated_if(negate)
            }
        }
    }

    /// Whether at least two of the three hold: the carry of a full adder.
    pub fn majority(&mut self, a: Term, b: Term, c: Term) -> Term {
        for (x, y, other) in [(a, b, c), (a, c, b), (b, c, a)] {
            match other {
                Term::TRUE => return self.or(x, y),
                Term::FALSE => return self.and(x, y),
                _ if x == y => return x,
                _ if x == !y => return other,
                _ => {}
            }
        }
        let same = self.iff(a, b);
        self.ite(same, a, c)
    }
}
