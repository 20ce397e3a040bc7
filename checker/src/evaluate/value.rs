//! The table of values. A datum does not record its sort: only values of one sort are compared.

use super::error::Error;
use super::handle::Value;
use super::trie::{Array, Tries};
use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use indexmap::IndexSet;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The most memory that the values of one evaluation may take, roughly.
const MAX_BYTES: usize = 1 << 29;
/// How deeply bodies may be evaluated within bodies, and values be counted within values.
pub(super) const MAX_NESTING: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    Bool(bool),
    Number(RBig),
    Word(UBig),
    Element(u32),
    Array(Array),
    /// A constructor and its fields.
    Constructed(u32, Box<[Value]>),
    /// The array of a closed `Lambda` with this body. It can be read, but not compared.
    Lambda(Term),
}

impl Datum {
    pub fn of_constant(terms: &Terms, term: Term) -> Option<Datum> {
        match terms.op(term) {
            Op::True => Some(Datum::Bool(term == Term::TRUE)),
            Op::Number(_) => terms.as_number(term).cloned().map(Datum::Number),
            _ => terms.as_bit_vector(term).cloned().map(Datum::Word),
        }
    }

    /// The term of a value that has no parts.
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
            Datum::Constructed(_, fields) => 32 * fields.len(),
            _ => 0,
        }
    }
}

pub(super) struct Values {
    data: IndexSet<Datum, FxBuildHasher>,
    bytes: usize,
    pub tries: Tries,
    /// The values of datatypes by rank, as far as they have been asked for.
    counted: FxHashMap<(Sort, u32), Value>,
    pub nesting: u32,
}

impl Default for Values {
    fn default() -> Values {
        let data = [Datum::Bool(false), Datum::Bool(true)].into_iter().collect();
        Values {
            data,
            bytes: 0,
            tries: Tries::default(),
            counted: FxHashMap::default(),
            nesting: 0,
        }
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
            SortKind::Array { index, element } => {
                let array = self.nested(|values| values.nth_array(terms, index, element, rank))?;
                self.canonical(terms, array, sort)
            }
            SortKind::Datatype { .. } => {
                if !self.counted.contains_key(&(sort, rank)) {
                    let value = self.nested(|values| values.nth_constructed(terms, sort, rank))?;
                    self.counted.insert((sort, rank), value);
                }
                Ok(self.counted[&(sort, rank)])
            }
        }
    }

    fn nested(
        &mut self,
        work: impl FnOnce(&mut Values) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        self.nesting += 1;
        let value = if self.nesting < MAX_NESTING { work(self) } else { Err(Error::TooLarge) };
        self.nesting -= 1;
        value
    }

    fn nth_constructed(&mut self, terms: &Terms, sort: Sort, rank: u32) -> Result<Value, Error> {
        let (constructor, parts) = terms.nth_constructor(sort, rank).ok_or(Error::NotAValue)?;
        let fields = parts.into_iter().map(|(sort, rank)| self.nth(terms, sort, rank));
        let fields = fields.collect::<Result<_, _>>()?;
        self.intern(Datum::Constructed(constructor, fields))
    }

    /// The values that one is spelt with: fields, or a default and then indices and elements.
    fn parts(&self, terms: &Terms, value: Value, sort: Sort) -> Option<Vec<(Value, Sort)>> {
        match self.datum(value) {
            Datum::Constructed(constructor, fields) => {
                let sorts = terms.fields(sort, *constructor)?;
                Some(fields.iter().copied().zip(sorts.iter().copied()).collect())
            }
            Datum::Array(array) => {
                let (index, element) = terms.array_parts(sort)?;
                let entries = self.tries.entries(array).into_iter();
                let entries = entries.flat_map(|(at, held)| [(at, index), (held, element)]);
                Some([(array.default, element)].into_iter().chain(entries).collect())
            }
            _ => Some(Vec::new()),
        }
    }

    pub fn to_term(&self, terms: &mut Terms, root: Value, root_sort: Sort) -> Option<Term> {
        let (mut pending, mut spelt) = (vec![(root, root_sort)], FxHashMap::default());
        while let Some((value, sort)) = pending.pop() {
            if spelt.contains_key(&(value, sort)) {
                continue;
            }
            let parts = self.parts(terms, value, sort)?;
            let args: Option<Vec<Term>> = parts.iter().map(|it| spelt.get(it).copied()).collect();
            let Some(args) = args else {
                pending.push((value, sort));
                pending.extend(parts);
                continue;
            };
            let term = match *self.datum(value) {
                Datum::Constructed(at, _) => terms.make(Op::Construct(sort, at), &args).ok()?,
                Datum::Array(_) => {
                    let constant = terms.make(Op::ConstArray(sort), &args[..1]).ok()?;
                    let store = |array, it: &[Term]| terms.make(Op::Store, &[array, it[0], it[1]]);
                    args[1..].chunks(2).try_fold(constant, store).ok()?
                }
                ref datum => datum.clone().into_constant(terms, sort)?,
            };
            if pending.is_empty() {
                return Some(term);
            }
            spelt.insert((value, sort), term);
        }
        None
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
