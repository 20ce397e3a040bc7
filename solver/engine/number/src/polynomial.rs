//! Sparse polynomials whose unknowns are terms.
//!
//! Invariants: a monomial's unknowns descend. A polynomial's monomials ascend, by degree and then
//! lexicographically, which multiplication preserves, and no coefficient is zero.

use crate::Rational;
use probant_format::Term;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// A product of unknowns, each repeated as often as its power.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[Term; 4]>);

impl Monomial {
    pub fn of(unknowns: impl IntoIterator<Item = Term>) -> Monomial {
        let mut unknowns = SmallVec::from_iter(unknowns);
        unknowns.sort_unstable_by(|a: &Term, b| b.cmp(a));
        Monomial(unknowns)
    }

    pub fn unknowns(&self) -> &[Term] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// Each unknown once, with its power.
    pub fn powers(&self) -> impl Iterator<Item = (Term, usize)> {
        self.0.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
    }

    pub fn power_of(&self, unknown: Term) -> usize {
        self.0.iter().filter(|&&own| own == unknown).count()
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        Monomial::of(self.0.iter().chain(&other.0).copied())
    }

    /// The quotient, if `divisor` divides this.
    pub fn over(&self, divisor: &Monomial) -> Option<Monomial> {
        let mut wanted = divisor.0.iter().peekable();
        let rest = self.0.iter().filter(|&own| wanted.next_if_eq(&own).is_none());
        let quotient = Monomial(rest.copied().collect());
        wanted.next().is_none().then_some(quotient)
    }

    pub fn gcd(&self, other: &Monomial) -> Monomial {
        let shared = |(unknown, power): (Term, usize)| {
            std::iter::repeat_n(unknown, power.min(other.power_of(unknown)))
        };
        Monomial(self.powers().flat_map(shared).collect())
    }

    /// The greatest monomial whose square divides this.
    pub fn root(&self) -> Monomial {
        let halves = self.powers().flat_map(|(it, power)| std::iter::repeat_n(it, power / 2));
        Monomial(halves.collect())
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        (self.degree(), &self.0).cmp(&(other.degree(), &other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<(Monomial, Rational)>);

impl Polynomial {
    /// The sum of these parts, which may repeat monomials and come in any order.
    pub fn new(parts: impl IntoIterator<Item = (Monomial, Rational)>) -> Polynomial {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by(|a, b| a.0.cmp(&b.0));
        parts.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 += &next.1;
            }
            alike
        });
        parts.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(parts)
    }

    pub fn constant(value: Rational) -> Polynomial {
        Polynomial::new([(Monomial::default(), value)])
    }

    pub fn unknown(term: Term) -> Polynomial {
        Monomial::of([term]).into()
    }

    pub fn parts(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    /// The number of monomials.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn leading(&self) -> Option<&(Monomial, Rational)> {
        self.0.last()
    }

    pub fn degree(&self) -> usize {
        self.leading().map_or(0, |(monomial, _)| monomial.degree())
    }

    pub fn degree_in(&self, unknown: Term) -> usize {
        self.0.iter().map(|(monomial, _)| monomial.power_of(unknown)).max().unwrap_or(0)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    }

    /// Each unknown once, ascending.
    pub fn unknowns(&self) -> Vec<Term> {
        let mut all: Vec<Term> = self.0.iter().flat_map(|(it, _)| it.0.iter().copied()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        let position = self.0.binary_search_by(|(own, _)| own.cmp(monomial));
        position.map_or(Rational::ZERO, |position| self.0[position].1.clone())
    }

    /// The parts that `divisor` divides, divided by it.
    pub fn cofactor(&self, divisor: &Monomial) -> Polynomial {
        let divide =
            |(own, value): &(Monomial, Rational)| Some((own.over(divisor)?, value.clone()));
        Polynomial(self.0.iter().filter_map(divide).collect())
    }

    pub fn scaled(&self, factor: &Rational) -> Polynomial {
        Polynomial::new(self.0.iter().map(|(monomial, value)| (monomial.clone(), value * factor)))
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::new(self.0.iter().chain(&other.0).cloned())
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.scaled(&Rational::MINUS_ONE))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        Polynomial::new(self.0.iter().flat_map(|(first, a)| {
            other.0.iter().map(move |(second, b)| (first.times(second), a * b))
        }))
    }
}

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Polynomial {
        Polynomial(vec![(monomial, Rational::ONE)])
    }
}
