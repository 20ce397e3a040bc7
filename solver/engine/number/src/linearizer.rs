//! Reads terms as linear forms, exactly as the checker's Farkas rule does: through `Add`, `ToReal`
//! and `Mul` with a number on either side. Every other term is an unknown.
//!
//! Invariant: subterms are opened in descending order, so each is opened once, with the sum of
//! the weights from all its parents, however much the term shares.

use crate::{LinearForm, Rational};
use probant_format::{Op, Term, Terms};
use std::collections::BinaryHeap;

/// Holds only buffers.
#[derive(Default)]
pub struct Linearizer {
    /// Subterms to open, each with its position in `weights`.
    pending: BinaryHeap<(Term, u32)>,
    weights: Vec<Rational>,
}

impl Linearizer {
    pub fn term(&mut self, terms: &Terms, term: Term) -> LinearForm {
        let mut form = LinearForm::default();
        self.sum_into(terms, [(term, Rational::ONE)], &mut form);
        form
    }

    /// `left − right`.
    pub fn difference(&mut self, terms: &Terms, left: Term, right: Term) -> LinearForm {
        let mut form = LinearForm::default();
        self.sum_into(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)], &mut form);
        form
    }

    /// Overwrites `form` with `left − right` for the two sides of an `Le` or `Eq` atom.
    pub fn atom_into(&mut self, terms: &Terms, atom: Term, form: &mut LinearForm) {
        let sides = terms.args(atom);
        self.sum_into(terms, [(sides[0], Rational::ONE), (sides[1], Rational::MINUS_ONE)], form);
    }

    /// Overwrites `form` with a weighted sum of terms.
    pub fn sum_into(
        &mut self,
        terms: &Terms,
        summands: impl IntoIterator<Item = (Term, Rational)>,
        form: &mut LinearForm,
    ) {
        form.monomials.clear();
        form.constant = Rational::ZERO;
        for (term, weight) in summands {
            self.add(terms, term, weight, form);
        }
        while let Some((term, position)) = self.pending.pop() {
            let mut weight = std::mem::take(&mut self.weights[position as usize]);
            while let Some(&(_, position)) = self.pending.peek().filter(|next| next.0 == term) {
                weight += &self.weights[position as usize];
                self.pending.pop();
            }
            if !weight.is_zero() {
                self.open(terms, term, weight, form);
            }
        }
        self.weights.clear();
        form.collect_like_terms();
    }

    fn open(&mut self, terms: &Terms, term: Term, weight: Rational, form: &mut LinearForm) {
        match as_multiple(terms, term) {
            Some((factor, operand)) => self.add(terms, operand, weight * factor, form),
            None => {
                terms.args(term).iter().for_each(|&arg| self.add(terms, arg, weight.clone(), form));
            }
        }
    }

    #[inline]
    fn add(&mut self, terms: &Terms, mut term: Term, mut weight: Rational, form: &mut LinearForm) {
        // A monomial is the common case, and skipping one level cannot repeat much work.
        if let Some((factor, operand)) = as_multiple(terms, term) {
            weight *= factor;
            term = operand;
        }
        if let Some(value) = Rational::of_term(terms, term) {
            form.constant.add_product(&weight, &value);
        } else if matches!(terms.op(term), Op::Add | Op::ToReal)
            || as_multiple(terms, term).is_some()
        {
            self.pending.push((term, self.weights.len() as u32));
            self.weights.push(weight);
        } else {
            form.monomials.push((term, weight));
        }
    }
}

/// The factor and the other operand of a product with a number.
#[inline]
fn as_multiple(terms: &Terms, term: Term) -> Option<(Rational, Term)> {
    let (Op::Mul, &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let split = |factor: Term, operand: Term| Some((Rational::of_term(terms, factor)?, operand));
    split(left, right).or_else(|| split(right, left))
}
