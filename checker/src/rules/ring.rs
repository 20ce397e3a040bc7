//! Equations between words of width `w` that hold as polynomial identities modulo 2^`w`.
//!
//! A word stands for the natural number that it spells, and the unknowns of the polynomials are
//! bitwise conjunctions of words. So sums, products, concatenations and the bitwise operators all
//! expand, which also decides linear mixed Boolean-arithmetic identities (Zhou, Main, Gu and
//! Johnson, 2007).
//!
//! Invariant: in every model, the polynomial is congruent to `left − right` modulo 2^`w`.
//! Expanding a monomial gives only smaller ones, so the largest has its final coefficient.

use crate::rule_errors::RingError;
use dashu_int::UBig;
use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most work that one step may ask for.
const MAX_WORK: u64 = 1 << 21;

/// The bitwise conjunction of one or more words of one width, in descending order.
type Factor = Vec<Term>;
/// A product, in descending order.
type Monomial = Vec<Factor>;

/// The difference between two words of one width, as it is being expanded.
pub struct Difference<'a> {
    terms: &'a Terms,
    width: usize,
    /// No coefficient is 0.
    polynomial: BTreeMap<Monomial, UBig>,
    /// The terms expanded so far, with repetitions.
    pub expanded: Vec<Term>,
    pub work: u64,
}

/// Accepts [`Rule::Ring`](probant_format::Rule::Ring).
pub(crate) fn ring(terms: &Terms, equation: Term, listed: &[Term]) -> Result<(), RingError> {
    let (Op::Eq, &[left, right], false) =
        (terms.op(equation), terms.args(equation), equation.is_negated())
    else {
        return Err(RingError::NotAnEquation);
    };
    let ranks: FxHashMap<Term, usize> = listed.iter().copied().zip(0..).collect();
    let mut difference = Difference::new(terms, left, right).ok_or(RingError::NotAnEquation)?;
    difference.cancel(|term| ranks.get(&term).copied(), MAX_WORK)
}

impl<'a> Difference<'a> {
    /// `None` unless the terms, which have one sort, are words.
    pub fn new(terms: &'a Terms, left: Term, right: Term) -> Option<Difference<'a>> {
        let (width, polynomial) = (terms.width(left)? as usize, BTreeMap::new());
        let mut difference = Difference { terms, width, polynomial, expanded: Vec::new(), work: 0 };
        difference.add(&UBig::ONE, &[], vec![vec![left]]);
        difference.add(&UBig::ones(width), &[], vec![vec![right]]);
        Some(difference)
    }

    /// Expands terms that have a `rank`, in each monomial the highest first, until nothing is left.
    pub fn cancel(
        &mut self,
        rank: impl Fn(Term) -> Option<usize>,
        max_work: u64,
    ) -> Result<(), RingError> {
        while let Some((mut monomial, coefficient)) = self.polynomial.pop_last() {
            let factors = monomial.iter().enumerate();
            let members = factors.flat_map(|(at, factor)| factor.iter().map(move |&t| (at, t)));
            let (_, at, term) = members
                .filter(|&(at, term)| self.may_expand(term, monomial[at].len(), &coefficient))
                .filter_map(|(at, term)| Some((rank(term)?, at, term)))
                .max()
                .ok_or(RingError::Different)?;
            // Each argument may give a monomial, with a product of coefficients.
            let args = self.terms.args(term);
            let size = monomial.iter().map(Vec::len).sum::<usize>() as u64;
            let widest = self.width.max(self.width_of(term)).max(self.width_of(args[0])) as u64;
            self.work += (args.len() as u64 + 1) * (size + (widest / 256).pow(2) + 1);
            if self.work > max_work {
                return Err(RingError::TooLarge);
            }
            let mut others = monomial.remove(at);
            others.retain(|&other| other != term);
            self.expand(term, &others, &coefficient, &monomial);
            self.expanded.push(term);
        }
        Ok(())
    }

    /// Bitwise operators expand exactly, within any conjunction. The others must be a factor of
    /// their own, and where they wrap around, the coefficient must make that a multiple of 2^`w`.
    fn may_expand(&self, term: Term, conjuncts: usize, coefficient: &UBig) -> bool {
        match self.terms.op(term) {
            Op::BvNot | Op::BvAnd => true,
            Op::BvOr | Op::BvXor => self.terms.args(term).len() == 2,
            Op::Concat => conjuncts == 1,
            Op::BvNeg | Op::BvAdd | Op::BvMul | Op::Extract { low: 0, .. } => {
                let zeros = coefficient.trailing_zeros().unwrap_or(0);
                conjuncts == 1 && zeros + self.width_of(term) >= self.width
            }
            _ => false,
        }
    }

    /// Adds `coefficient · rest · (term & others)`, with `term` written out.
    fn expand(&mut self, term: Term, others: &[Term], coefficient: &UBig, rest: &[Factor]) {
        let args = self.terms.args(term);
        let opposite = (UBig::ONE << self.width) - coefficient;
        let and = |words: &[Term]| vec![[others, words].concat()];
        match self.terms.op(term) {
            Op::BvAnd | Op::Extract { .. } => self.add(coefficient, rest, and(args)),
            Op::BvNeg => self.add(&opposite, rest, and(args)),
            Op::BvMul => self.add(coefficient, rest, args.iter().map(|&arg| vec![arg]).collect()),
            Op::BvAdd => args.iter().for_each(|&arg| self.add(coefficient, rest, and(&[arg]))),
            Op::BvNot if others.is_empty() => {
                self.add(&(coefficient * UBig::ones(self.width_of(term))), rest, Vec::new());
                self.add(&opposite, rest, and(args));
            }
            Op::BvNot => {
                self.add(coefficient, rest, and(&[]));
                self.add(&opposite, rest, and(args));
            }
            op @ (Op::BvOr | Op::BvXor) => {
                args.iter().for_each(|&arg| self.add(coefficient, rest, and(&[arg])));
                self.add(&(opposite << usize::from(op == Op::BvXor)), rest, and(args));
            }
            Op::Concat => {
                let mut offset = 0;
                for &part in args.iter().rev() {
                    self.add(&(coefficient << offset), rest, and(&[part]));
                    offset = self.width.min(offset + self.width_of(part));
                }
            }
            _ => unreachable!("no other operator may expand"),
        }
    }

    /// Adds `coefficient · rest · factors`.
    fn add(&mut self, coefficient: &UBig, rest: &[Factor], factors: Vec<Factor>) {
        let (mut monomial, mut coefficient) = (rest.to_vec(), coefficient.clone());
        for mut factor in factors {
            factor.sort_unstable_by(|a, b| b.cmp(a));
            factor.dedup();
            match self.terms.as_bit_vector(factor[0]) {
                Some(value) if factor.len() == 1 => coefficient *= self.reduced(value.clone()),
                _ => monomial.push(factor),
            }
            coefficient = self.reduced(coefficient);
        }
        monomial.sort_unstable_by(|a, b| b.cmp(a));
        let known = self.polynomial.remove(&monomial).unwrap_or_default();
        let sum = self.reduced(known + coefficient);
        if !sum.is_zero() {
            self.polynomial.insert(monomial, sum);
        }
    }

    fn reduced(&self, mut number: UBig) -> UBig {
        number.clear_high_bits(self.width);
        number
    }

    fn width_of(&self, word: Term) -> usize {
        self.terms.width(word).expect("the unknowns are words") as usize
    }
}
