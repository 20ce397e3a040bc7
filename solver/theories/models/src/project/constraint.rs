//! Literals as linear constraints, and back.

use crate::subterms::{Replacement, subterms};
use probant_base::Build;
use probant_check::evaluate::fold;
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{LinearForm, Rational};
use rustc_hash::FxHashSet;

/// What is said of a form.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Relation {
    AtMostZero,
    BelowZero,
    Zero,
    MultipleOf(Rational),
}

#[derive(Clone)]
pub(super) struct Constraint {
    pub form: LinearForm,
    pub relation: Relation,
}

/// Whether the literal compares two numbers.
pub(super) fn is_comparison(terms: &Terms, literal: Term) -> bool {
    matches!(terms.op(literal), Op::Le | Op::Eq)
        && terms.sort(terms.args(literal)[0]).is_arithmetic()
}

/// `term` with its constants folded, and no `/` or `mod` by a number.
pub(super) fn simplified(terms: &mut Terms, memory: &mut Replacement, term: Term) -> Term {
    memory.rewrite(terms, term, |terms, term| {
        if let Some(constant) = fold(terms, term) {
            return constant;
        }
        let &[dividend, by] = terms.args(term) else { return term };
        let Some(divisor) = Rational::of_term(terms, by).filter(|it| !it.is_zero()) else {
            return term;
        };
        match terms.op(term) {
            Op::RealDiv => {
                let factor = divisor.recip().to_term(terms, Sort::REAL);
                terms.app(Op::Mul, &[factor, dividend])
            }
            Op::Mod => {
                let factor = (-divisor).to_term(terms, Sort::INT);
                let quotient = terms.app(Op::IntDiv, &[dividend, by]);
                let multiple = terms.app(Op::Mul, &[factor, quotient]);
                terms.app(Op::Add, &[dividend, multiple])
            }
            _ => term,
        }
    })
}

/// The terms that occur in `literals` other than in linear arithmetic.
pub(super) fn tangled(terms: &mut Terms, literals: &[Term]) -> FxHashSet<Term> {
    let mut memory = Replacement::default();
    let literals = Vec::from_iter(literals.iter().map(|&it| simplified(terms, &mut memory, it)));
    let is_factor = |arg: &Term| terms.as_number(*arg).is_some();
    let is_linear = |term: Term| match (terms.op(term), terms.args(term)) {
        (Op::Add | Op::ToReal | Op::ToInt | Op::Witness(_), _) => true,
        (Op::Mul, args) => args.iter().any(is_factor),
        (Op::IntDiv, &[_, by]) => terms.as_number(by).is_some_and(|by| !by.is_zero()),
        _ => is_comparison(terms, term),
    };
    let mut foreign = subterms(terms, &literals, is_linear);
    foreign.retain(|&term| !is_linear(term));
    subterms(terms, &foreign, |_| true).into_iter().collect()
}

pub(super) fn constant(value: Rational) -> LinearForm {
    LinearForm::new(Vec::new(), value)
}

pub(super) fn unknown(term: Term) -> LinearForm {
    LinearForm::new(vec![(term, Rational::ONE)], Rational::ZERO)
}

pub(super) fn scaled(form: &LinearForm, factor: &Rational) -> LinearForm {
    let mut form = form.clone();
    form.scale(factor);
    form
}

/// `left + factor · right`.
pub(super) fn combined(left: &LinearForm, factor: i64, right: &LinearForm) -> LinearForm {
    let mut form = left.clone();
    form.add_multiple(&Rational::from(factor), right);
    form
}

/// The remainder that is not negative.
pub(super) fn residue(value: &Rational, modulus: &Rational) -> Rational {
    (value / modulus).fraction() * modulus
}

impl Constraint {
    /// Scales to coprime integer coefficients, and rounds if the unknowns are integers.
    pub fn normalize(&mut self, terms: &Terms) {
        let Constraint { form, relation } = self;
        if let Relation::MultipleOf(modulus) = relation {
            let common = form.content().gcd(modulus).gcd(&form.constant).recip();
            form.scale(&common);
            *modulus *= &common;
            form.monomials.iter_mut().for_each(|(_, it)| *it = residue(it, modulus));
            form.constant = residue(&form.constant, modulus);
            return form.collect_like_terms();
        }
        if form.is_constant() {
            return;
        }
        form.scale(&form.content().recip());
        if form.has_integer_unknowns(terms) && *relation != Relation::Zero {
            let is_strict =
                std::mem::replace(relation, Relation::AtMostZero) == Relation::BelowZero;
            form.constant = if is_strict {
                form.constant.floor() + Rational::ONE
            } else {
                form.constant.ceil()
            };
        }
    }

    /// Literals that say the same. An equation is two bounds, so that each has a convex negation.
    pub fn literals(&self, terms: &mut Terms) -> Vec<Term> {
        let mut form = self.form.clone();
        if let Relation::MultipleOf(modulus) = &self.relation {
            let wanted =
                residue(&-std::mem::take(&mut form.constant), modulus).to_term(terms, Sort::INT);
            let args = [form.to_term(terms, Sort::INT), modulus.to_term(terms, Sort::INT)];
            let remainder = terms.app(Op::Mod, &args);
            return vec![terms.equal(remainder, wanted)];
        }
        let is_flipped = form.make_primitive().is_negative();
        let mut bound = |is_upper: bool| {
            if is_upper != is_flipped {
                form.at_most_zero(terms)
            } else {
                form.at_least_zero(terms)
            }
        };
        match self.relation {
            Relation::AtMostZero => vec![bound(true)],
            Relation::BelowZero => vec![!bound(false)],
            _ => vec![bound(true), bound(false)],
        }
    }
}
