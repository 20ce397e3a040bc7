//! The linear sums that bounds and factors are about.
//!
//! Invariant: a sum has coprime integer coefficients, the first of them positive, and no constant.
//! An unknown is the sum of itself alone. So all multiples of a sum share one number.

use probant_format::{Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::FxHashMap;
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SumId(u32);

impl SumId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Sum {
    pub form: LinearForm,
    /// The unknowns of `form`, in its order.
    pub unknowns: Vec<SumId>,
    pub is_integer: bool,
}

impl Sum {
    pub fn as_unknown(&self) -> Option<Term> {
        if let [(term, _)] = self.form.monomials[..] { Some(term) } else { None }
    }

    pub fn parts(&self) -> impl Iterator<Item = (SumId, &Rational)> {
        self.unknowns.iter().copied().zip(self.form.monomials.iter().map(|(_, value)| value))
    }
}

/// `scale · sum + offset`.
#[derive(Clone)]
pub struct Affine {
    pub sum: SumId,
    pub scale: Rational,
    pub offset: Rational,
}

/// `sign · (sum − value)` is not negative, or positive if strict. An integer sum's is never strict.
#[derive(Clone)]
pub struct Limit {
    pub sum: SumId,
    pub sign: i64,
    pub value: Rational,
    pub is_strict: bool,
}

#[derive(Default)]
pub struct Sums {
    list: Vec<Sum>,
    by_form: FxHashMap<LinearForm, SumId>,
    limits: FxHashMap<Term, Option<Limit>>,
    pub linearizer: Linearizer,
}

impl Index<SumId> for Sums {
    type Output = Sum;

    fn index(&self, id: SumId) -> &Sum {
        &self.list[id.index()]
    }
}

impl Sums {
    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn unknown(&mut self, terms: &Terms, term: Term) -> SumId {
        self.intern(terms, LinearForm::new(vec![(term, Rational::ONE)], Rational::ZERO))
    }

    /// `None` for a constant.
    pub fn affine(&mut self, terms: &Terms, mut form: LinearForm) -> Option<Affine> {
        let offset = std::mem::take(&mut form.constant);
        let scale = form.make_primitive();
        (!form.is_constant()).then(|| Affine { sum: self.intern(terms, form), scale, offset })
    }

    /// What an inequality or its negation says, unless it is constant.
    pub fn limit(&mut self, terms: &Terms, literal: Term) -> Option<Limit> {
        if let Some(known) = self.limits.get(&literal) {
            return known.clone();
        }
        let sides = terms.args(literal);
        let form = self.linearizer.difference(terms, sides[0], sides[1]);
        let limit = self.affine(terms, form).map(|Affine { sum, scale, offset }| {
            let is_strict = literal.is_negated();
            let sign = if is_strict { scale.signum() } else { -scale.signum() };
            let value = -offset / scale;
            if !self[sum].is_integer {
                return Limit { sum, sign, value, is_strict };
            }
            let least = value * Rational::from(sign);
            let least = if is_strict { least.floor() + Rational::ONE } else { least.ceil() };
            Limit { sum, sign, value: least * Rational::from(sign), is_strict: false }
        });
        self.limits.insert(literal, limit.clone());
        limit
    }

    fn intern(&mut self, terms: &Terms, form: LinearForm) -> SumId {
        if let Some(&known) = self.by_form.get(&form) {
            return known;
        }
        let unknowns = match form.monomials[..] {
            [_] => vec![SumId(self.list.len() as u32)],
            _ => form.monomials.iter().map(|&(term, _)| self.unknown(terms, term)).collect(),
        };
        let id = SumId(self.list.len() as u32);
        self.by_form.insert(form.clone(), id);
        self.list.push(Sum { is_integer: form.has_integer_unknowns(terms), form, unknowns });
        id
    }
}
