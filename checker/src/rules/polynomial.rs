//! Farkas' lemma over polynomials: a certificate of the Positivstellensatz (Stengle, 1974).
//!
//! Each summand is a product that the rule of signs shows not to be negative. If the summands,
//! multiplied out, add up to a negative constant, the hypotheses cannot all hold.

use super::fraction::Fraction;
use super::linear::Meter;
use crate::Fault;
use crate::rule_errors::PolynomialError;
use probant_format::{Factor, Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

const MAX_DEGREE: usize = 256;
/// A unit is one unknown of a monomial that is made, or a product of two blocks of coefficients.
const MAX_WORK: usize = 1 << 22;
const BLOCK_BYTES: usize = 64;

/// The coefficient of each monomial, whose unknowns ascend. No coefficient is 0.
type Polynomial = BTreeMap<Vec<Term>, Fraction>;

/// What is known of a factor. A product has the least sign among those of its factors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Zero,
    Any,
    NotNegative,
    Positive,
}

/// Accepts [`Rule::Polynomial`](probant_format::Rule::Polynomial).
pub(crate) fn polynomial(
    terms: &Terms,
    hypotheses: &[Term],
    unknowns: &[Term],
    summands: &[Vec<Factor>],
) -> Result<(), Fault> {
    let known = unknowns.iter().map(|&term| (term, Rc::new(unknown(term)))).collect();
    let mut expander = Expander { terms, known, meter: Meter::default(), work: 0 };
    let (mut total, mut strict) = (Polynomial::default(), false);
    for (position, factors) in summands.iter().enumerate() {
        let (mut product, mut sign) = (constant(Fraction::ONE), Sign::Positive);
        for factor in factors {
            let (value, own) = expander.factor(hypotheses, factor)?;
            (product, sign) = (expander.product(&product, &value)?, sign.min(own));
        }
        if sign == Sign::Any {
            return Err(PolynomialError::Sign(position).into());
        }
        strict |= sign == Sign::Positive;
        expander.add_product(&mut total, &constant(Fraction::ONE), &product)?;
    }
    let sum = total.remove(&Vec::new()).map_or(Ordering::Equal, |value| value.sign());
    match (total.is_empty(), sum.is_lt() || strict && sum.is_eq()) {
        (false, _) => Err(PolynomialError::Remainder.into()),
        (_, false) => Err(PolynomialError::NoContradiction.into()),
        _ => Ok(()),
    }
}

fn constant(value: Fraction) -> Polynomial {
    value.sign().is_ne().then_some((Vec::new(), value)).into_iter().collect()
}

fn unknown(term: Term) -> Polynomial {
    Polynomial::from_iter([(vec![term], Fraction::ONE)])
}

struct Expander<'a> {
    terms: &'a Terms,
    known: FxHashMap<Term, Rc<Polynomial>>,
    meter: Meter,
    work: usize,
}

impl Expander<'_> {
    fn factor(&mut self, given: &[Term], factor: &Factor) -> Result<(Rc<Polynomial>, Sign), Fault> {
        let (value, sign) = match *factor {
            Factor::Number(ref number) => {
                let value = Fraction::of_number(number)?;
                let sign = if value.sign().is_gt() { Sign::Positive } else { Sign::Any };
                (constant(value), sign)
            }
            Factor::Term(term) => return Ok((self.expand(term)?, Sign::Any)),
            Factor::Square(term) => {
                let root = self.expand(term)?;
                (self.product(&root, &root)?, Sign::NotNegative)
            }
            Factor::Hypothesis(position) => {
                let is_comparison = |&&term: &&Term| matches!(self.terms.op(term), Op::Le | Op::Eq);
                let hypothesis = given.get(position as usize).filter(is_comparison);
                self.hypothesis(*hypothesis.ok_or(PolynomialError::NoComparison(position))?)?
            }
        };
        Ok((Rc::new(value), sign))
    }

    fn hypothesis(&mut self, literal: Term) -> Result<(Polynomial, Sign), PolynomialError> {
        let (a, b) = (self.terms.args(literal)[0], self.terms.args(literal)[1]);
        Ok(match (self.terms.op(literal), literal.is_negated()) {
            (Op::Le, false) => (self.difference(b, a)?, Sign::NotNegative),
            (Op::Le, true) => (self.difference(a, b)?, Sign::Positive),
            (_, false) => (self.difference(a, b)?, Sign::Zero),
            (_, true) => {
                let gap = self.difference(a, b)?;
                (self.product(&gap, &gap)?, Sign::Positive)
            }
        })
    }

    fn difference(&mut self, left: Term, right: Term) -> Result<Polynomial, PolynomialError> {
        let mut total = Polynomial::default();
        for (side, weight) in [(left, Fraction::ONE), (right, Fraction::MINUS_ONE)] {
            let side = self.expand(side)?;
            self.add_product(&mut total, &constant(weight), &side)?;
        }
        Ok(total)
    }

    /// Multiplies a term out, each shared subterm once.
    fn expand(&mut self, root: Term) -> Result<Rc<Polynomial>, PolynomialError> {
        if !self.terms.sort(root).is_arithmetic() {
            return Err(PolynomialError::NotArithmetic);
        }
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if self.known.contains_key(&term) {
                continue;
            }
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let is_open = matches!(op, Op::Add | Op::Mul | Op::ToReal);
            let parts = args.iter().map(|arg| self.known.get(arg).cloned());
            let value = match (is_open.then(|| parts.collect()), self.terms.as_number(term)) {
                (Some(Some(parts)), _) => self.combine(op, parts)?,
                (Some(None), _) => {
                    pending.extend([term].iter().chain(args));
                    continue;
                }
                (None, Some(value)) => constant(Fraction::new(value.clone())),
                (None, None) => unknown(term),
            };
            self.known.insert(term, Rc::new(value));
        }
        Ok(Rc::clone(&self.known[&root]))
    }

    fn combine(&mut self, op: Op, of: Vec<Rc<Polynomial>>) -> Result<Polynomial, PolynomialError> {
        if op == Op::Mul {
            return self.product(&of[0], &of[1]);
        }
        let (mut total, one) = (Polynomial::default(), constant(Fraction::ONE));
        of.iter().try_for_each(|part| self.add_product(&mut total, &one, part))?;
        Ok(total)
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial, PolynomialError> {
        let mut total = Polynomial::default();
        self.add_product(&mut total, a, b)?;
        Ok(total)
    }

    /// Adds `left · right` to `total`.
    fn add_product(
        &mut self,
        total: &mut Polynomial,
        left: &Polynomial,
        right: &Polynomial,
    ) -> Result<(), PolynomialError> {
        for (first, a) in left {
            self.work += 1;
            for (second, b) in right {
                let mut monomial = [&first[..], second].concat();
                self.work += 1 + monomial.len() + a.bytes() * b.bytes() / BLOCK_BYTES.pow(2);
                if monomial.len() > MAX_DEGREE || self.work > MAX_WORK {
                    return Err(PolynomialError::TooLarge);
                }
                monomial.sort_unstable();
                let mut sum = total.remove(&monomial).unwrap_or(Fraction::ZERO);
                self.meter.add(&mut sum, &a.times(b)).or(Err(PolynomialError::TooLarge))?;
                total.extend(sum.sign().is_ne().then_some((monomial, sum)));
            }
        }
        if self.work > MAX_WORK { Err(PolynomialError::TooLarge) } else { Ok(()) }
    }
}
