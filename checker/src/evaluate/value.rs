//! The table of values. A datum does not record its sort: only values of one sort are compared.

use super::Error;
use super::array::{Array, Tries};
use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use indexmap::IndexSet;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxBuildHasher;
use std::num::NonZeroU32;

/// The most memory that the values of one evaluation may take, roughly.
const MAX_BYTES: usize = 1 << 29;

/// A handle on a value. Apart from `TRUE` and `FALSE` it has a meaning only for its evaluator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(super) NonZeroU32);

impl Value {
    pub const FALSE: Value = Value::at(0);
    pub const TRUE: Value = Value::at(1);

    const fn at(position: usize) -> Value {
        Value(NonZeroU32::MIN.saturating_add(position as u32))
    }

    #[inline]
    pub(super) fn negated_if(self, negate: bool) -> Value {
        if negate { (self == Value::FALSE).into() } else { self }
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    Bool(bool),
    Number(RBig),
    Word(UBig),
    Element(u32),
    Array(Array),
}

impl Datum {
    pub fn of_constant(terms: &Terms, term: Term) -> Option<Datum> {
        match terms.op(term) {
            Op::True => Some(Datum::Bool(term == Term::TRUE)),
            Op::Number(_) => terms.as_number(term).cloned().map(Datum::Number),
            _ => terms.as_bit_vector(term).cloned().map(Datum::Word),
        }
    }

    /// The term of a value that is not an array.
    pub fn into_constant(self, terms: &mut Terms, sort: Sort) -> Option<Term> {
        match (self, terms.kind(sort)) {
            (Datum::Bool(truth), _) => Some(truth.into()),
            (Datum::Number(number), _) => terms.number(sort, number).ok(),
            (Datum::Word(word), &SortKind::BitVec(width)) => terms.bit_vector(width, word).ok(),
            (Datum::Element(number), _) => terms.make(Op::Element(sort, number), &[]).ok(),
            _ => None,
        }
    }

    pub fn bits(&self) -> usize {
        match self {
            Datum::Number(number) => number.numerator().bit_len() + number.denominator().bit_len(),
            Datum::Word(word) => word.bit_len(),
            _ => 0,
        }
    }
}

pub(super) struct Values {
    data: IndexSet<Datum, FxBuildHasher>,
    bytes: usize,
    pub tries: Tries,
}

impl Default for Values {
    fn default() -> Values {
        let data = [Datum::Bool(false), Datum::Bool(true)].into_iter().collect();
        Values { data, bytes: 0, tries: Tries::default() }
    }
}

impl Values {
    #[inline]
    pub fn datum(&self, value: Value) -> &Datum {
        &self.data[value.0.get() as usize - 1]
    }

    pub fn intern(&mut self, datum: Datum) -> Result<Value, Error> {
        if let Datum::Bool(truth) = datum {
            return Ok(truth.into());
        }
        let bits = datum.bits();
        let (position, is_new) = self.data.insert_full(datum);
        self.bytes += if is_new { 128 + bits / 8 } else { 0 };
        let fits = self.bytes + self.tries.bytes() <= MAX_BYTES;
        if fits { Ok(Value::at(position)) } else { Err(Error::TooLarge) }
    }

    /// Value number `rank` of a finite sort, or the first value of any sort.
    pub fn nth(&mut self, terms: &Terms, sort: Sort, rank: u32) -> Result<Value, Error> {
        match *terms.kind(sort) {
            SortKind::Bool => Ok((rank == 1).into()),
            SortKind::Int | SortKind::Real => self.intern(Datum::Number(rank.into())),
            SortKind::BitVec(_) => self.intern(Datum::Word(rank.into())),
            SortKind::Declared { .. } => self.intern(Datum::Element(rank)),
            SortKind::Datatype { .. } => Err(Error::NotAValue),
            SortKind::Array { index, element } => {
                let array = self.nth_array(terms, index, element, rank)?;
                self.canonical(terms, array, sort)
            }
        }
    }

    pub fn to_term(&self, terms: &mut Terms, value: Value, sort: Sort) -> Option<Term> {
        let Datum::Array(array) = self.datum(value) else {
            return self.datum(value).clone().into_constant(terms, sort);
        };
        let (index_sort, element_sort) = terms.array_parts(sort)?;
        let default = self.to_term(terms, array.default, element_sort)?;
        let mut term = terms.make(Op::ConstArray(sort), &[default]).ok()?;
        for (index, element) in self.tries.entries(array) {
            let index = self.to_term(terms, index, index_sort)?;
            let element = self.to_term(terms, element, element_sort)?;
            term = terms.make(Op::Store, &[term, index, element]).ok()?;
        }
        Some(term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_arrays_count_as_memory() {
        let mut values = Values::default();
        let fraction = RBig::from_parts(UBig::ones(800).into(), UBig::ONE << 159);
        let number = values.intern(Datum::Number(fraction)).unwrap();
        assert_eq!(values.bytes, 128 + 100 + 20);
        let empty = values.constant_array(Value::FALSE).unwrap();
        let single = values.store(empty, Value::FALSE, number).unwrap();
        values.store(single, Value::TRUE, number).unwrap();
        assert_eq!(values.tries.bytes(), 64);
        values.bytes = MAX_BYTES - 128 - 64;
        let outcomes = [0, 1].map(|element| values.intern(Datum::Element(element)).err());
        assert_eq!(outcomes, [None, Some(Error::TooLarge)]);
    }
}
