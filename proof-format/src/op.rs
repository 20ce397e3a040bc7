//! The core operators and their sorts. The reader unfolds every other SMT-LIB operator into these.
//!
//! Negation is no operator: it is a bit of [`Term`]. The order of the variants is part of the
//! certificate format.

use crate::{Sort, SortKind, Symbol, Term, Terms, binder};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    True,
    /// A declared constant or function.
    Apply(Symbol),
    And,
    /// Binary, at any sort; on Booleans it is equivalence.
    Eq,
    Ite,
    Distinct,

    /// An `Int` or `Real` constant, made only by [`Terms::number`].
    Number(u32),
    Add,
    /// Binary. It is linear when an argument is a `Number`.
    Mul,
    Le,
    RealDiv,
    /// Euclidean quotient.
    IntDiv,
    /// Euclidean remainder.
    Mod,
    ToReal,
    ToInt,

    /// A bit-vector constant, made only by [`Terms::bit_vector`].
    BvConst(u32),
    BvNot,
    BvNeg,
    /// This and the next four take two or more arguments.
    BvAnd,
    BvOr,
    BvXor,
    BvAdd,
    BvMul,
    BvUdiv,
    BvUrem,
    BvShl,
    BvLshr,
    BvAshr,
    /// Two or more arguments, the most significant first.
    Concat,
    Extract {
        high: u32,
        low: u32,
    },
    /// Adds this many copies of the sign bit.
    SignExtend(u32),
    BvUle,
    BvSle,
    /// One bit of a bit-vector as a Boolean; 0 is the least significant.
    Bit(u32),
    /// The bit-vector with these Booleans as bits, the least significant first.
    FromBits,

    Select,
    Store,
    /// The array of this sort that holds its argument everywhere.
    ConstArray(Sort),
    /// An index at which two arrays differ, if they do.
    Diff,

    /// In a model, the n-th element of a declared sort. In a refutation it is an unconstrained
    /// constant: a sort need not have two elements.
    Element(Sort, u32),
    /// The n-th parameter in the body of a definition.
    Bound(Sort, u32),

    /// A quantified variable by its de Bruijn index: see [`binder`](crate::binder).
    Variable(Sort, u32),
    /// Binds so many variables. The arguments are those, with indices from 0, and then the body.
    /// In the solver's table hints may follow.
    Forall(u32),
    /// The n-th of some values at which the body of a closed `Forall` is false, if there are any.
    Witness(u32),
    /// Advice on instantiating the `Forall` above it. It has no meaning, and is in no certificate.
    Hint(Hint),

    /// The n-th constructor of a datatype.
    Construct(Sort, u32),
    /// A selector, by its constructor and its position there. On the values of other constructors
    /// it is a free function.
    Field(u32, u32),
    /// The tester of the n-th constructor.
    Is(u32),
    /// A real number for a closed term, greater than those for the fields or elements of its value.
    Rank,
    /// Binds so many variables, as `Forall` does. It is the array of its body, with one level of
    /// indices for each.
    Lambda(u32),
    /// The first argument, a closed `Lambda`, applied at each index to the elements of the others.
    Map,

    /// The natural number that a bit-vector spells.
    ToNat,
    /// The bit-vector of this width that spells an integer modulo 2^width.
    FromInt(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Hint {
    /// The arguments are matched together.
    Pattern,
    /// The argument is no part of an inferred pattern.
    NoPattern,
    Weight(u32),
    /// The `:qid`, by its position among the script's names of quantifiers.
    Name(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SortError {
    #[error("the number or the sorts of the arguments do not fit the operator")]
    Arguments,
    #[error("no such symbol is declared")]
    UnknownSymbol,
    #[error("the constant is not a value of its sort")]
    Constant,
    #[error("a bit-vector width must be between 1 and {}", Sort::MAX_WIDTH)]
    Width,
    #[error("a sort may have at most {} constructors", Sort::MAX_SIZE)]
    SortSize,
    #[error("no such datatype is declared")]
    UnknownDatatype,
    #[error("a datatype has no value: each of its constructors needs one that does not exist")]
    NoValue,
    #[error("a datatype may not recur in the index of an array")]
    RecursiveIndex,
    #[error("a datatype holds too many different instances of datatypes")]
    Instances,
}

impl Op {
    /// The sort that the operator carries, if it has one.
    pub fn sort_mut(&mut self) -> Option<&mut Sort> {
        match self {
            Op::ConstArray(sort)
            | Op::Element(sort, _)
            | Op::Bound(sort, _)
            | Op::Construct(sort, _)
            | Op::Variable(sort, _) => Some(sort),
            _ => None,
        }
    }

    /// How many variables the operator binds in its arguments.
    #[inline]
    pub fn binds(self) -> u32 {
        if let Op::Forall(count) | Op::Lambda(count) = self { count } else { 0 }
    }

    /// Whether the operator is no function of its arguments' values, so that ground reasoning
    /// must not look inside its terms.
    #[inline]
    pub fn is_opaque(self) -> bool {
        matches!(self, Op::Forall(_) | Op::Witness(_) | Op::Lambda(_))
    }

    /// The sort of this operator applied to `args`.
    pub(crate) fn result_sort(self, terms: &mut Terms, args: &[Term]) -> Result<Sort, SortError> {
        if args.iter().any(|&arg| arg.is_negated() && terms.sort(arg) != Sort::BOOL) {
            return Err(SortError::Arguments);
        }
        if let Op::Apply(symbol) = self {
            let declared = terms.declaration(symbol).ok_or(SortError::UnknownSymbol)?;
            let sorts = args.iter().map(|&arg| terms.sort(arg));
            let fits = sorts.eq(declared.parameters.iter().copied());
            return fits.then_some(declared.result).ok_or(SortError::Arguments);
        }
        if let Op::Lambda(_) | Op::Map = self {
            let (indices, element) = self.dimensions(terms, args).ok_or(SortError::Arguments)?;
            let array = |element, &index| terms.make_sort(SortKind::Array { index, element });
            return indices.iter().rev().try_fold(element, array);
        }
        match self.new_width(terms, args) {
            Some(width) => terms.bit_vector_sort(width),
            None => self.known_sort(terms, args).ok_or(SortError::Arguments),
        }
    }

    /// The sorts of the indices and the elements, for well-sorted uses of `Lambda` and `Map`.
    fn dimensions(self, terms: &Terms, args: &[Term]) -> Option<(Vec<Sort>, Sort)> {
        if let Op::Lambda(count) = self {
            let (&body, variables) = args.split_last()?;
            let fits = count > 0 && variables.len() == count as usize;
            let indices = variables.iter().map(|&variable| terms.sort(variable)).collect();
            let fits = fits && binder::are_declarations(terms, variables);
            return fits.then_some((indices, terms.sort(body)));
        }
        let (&function, arrays) = args.split_first()?;
        let (&body, variables) = terms.args(function).split_last()?;
        let (index, _) = terms.array_parts(terms.sort(*arrays.first()?))?;
        let wanted = variables.iter().map(|&variable| Some((index, terms.sort(variable))));
        let fits = matches!(terms.op(function), Op::Lambda(_))
            && terms.is_closed(function)
            && wanted.eq(arrays.iter().map(|&array| terms.array_parts(terms.sort(array))));
        fits.then(|| (vec![index], terms.sort(body)))
    }

    /// The width of the result, for well-sorted uses of the operators that make a new width.
    fn new_width(self, terms: &Terms, args: &[Term]) -> Option<u64> {
        let width = |arg: &Term| terms.width(*arg).map(u64::from);
        match (self, args) {
            (Op::Concat, [_, _, ..]) => args.iter().map(width).sum(),
            (Op::Extract { high, low }, [arg]) if low <= high && u64::from(high) < width(arg)? => {
                Some(u64::from(high - low) + 1)
            }
            (Op::SignExtend(extra), [arg]) => Some(width(arg)? + u64::from(extra)),
            (Op::FromInt(width), &[arg]) if terms.sort(arg) == Sort::INT => Some(width.into()),
            (Op::FromBits, _) if args.iter().all(|&arg| terms.sort(arg) == Sort::BOOL) => {
                Some(args.len() as u64)
            }
            _ => None,
        }
    }

    /// The sort of the result, for well-sorted uses of the remaining operators.
    fn known_sort(self, terms: &Terms, args: &[Term]) -> Option<Sort> {
        let sort = |position: usize| terms.sort(args[position]);
        let alike = |from: usize| (from..args.len()).all(|i| sort(i) == sort(from));
        let all = |wanted: Sort| alike(0) && sort(0) == wanted;
        let numbers = || alike(0) && sort(0).is_arithmetic();
        let words = || alike(0) && terms.width(args[0]).is_some();
        let (fits, result) = match (self, args.len()) {
            (Op::True, 0) => (true, Sort::BOOL),
            (Op::And, 2..) => (all(Sort::BOOL), Sort::BOOL),
            (Op::Eq, 2) | (Op::Distinct, 2..) => (alike(0), Sort::BOOL),
            (Op::Ite, 3) => (sort(0) == Sort::BOOL && alike(1), sort(1)),
            (Op::Add, 2..) | (Op::Mul, 2) => (numbers(), sort(0)),
            (Op::Le, 2) => (numbers(), Sort::BOOL),
            (Op::RealDiv, 2) => (all(Sort::REAL), Sort::REAL),
            (Op::IntDiv | Op::Mod, 2) => (all(Sort::INT), Sort::INT),
            (Op::ToReal, 1) => (all(Sort::INT), Sort::REAL),
            (Op::ToInt, 1) => (all(Sort::REAL), Sort::INT),
            (Op::BvNot | Op::BvNeg, 1)
            | (Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvMul, 2..)
            | (Op::BvUdiv | Op::BvUrem | Op::BvShl | Op::BvLshr | Op::BvAshr, 2) => {
                (words(), sort(0))
            }
            (Op::ToNat, 1) => (words(), Sort::INT),
            (Op::BvUle | Op::BvSle, 2) => (words(), Sort::BOOL),
            (Op::Bit(position), 1) => (position < terms.width(args[0])?, Sort::BOOL),
            (Op::Select, 2) => {
                let (index, element) = terms.array_parts(sort(0))?;
                (sort(1) == index, element)
            }
            (Op::Store, 3) => (terms.array_parts(sort(0))? == (sort(1), sort(2)), sort(0)),
            (Op::ConstArray(array), 1) => (terms.array_parts(array)?.1 == sort(0), array),
            (Op::Diff, 2) => (alike(0), terms.array_parts(sort(0))?.0),
            (Op::Element(of, _), 0) => (matches!(terms.kind(of), SortKind::Declared { .. }), of),
            (Op::Bound(of, _), 0) => (true, of),
            (Op::Variable(of, index), 0) => (index < binder::MAX_VARIABLES, of),
            (Op::Forall(count @ 1..), _) => {
                let (variables, rest) = args.split_at_checked(count as usize)?;
                let (&body, hints) = rest.split_first()?;
                let is_hint = |&hint: &Term| matches!(terms.op(hint), Op::Hint(_));
                let fits = terms.sort(body) == Sort::BOOL && hints.iter().all(is_hint);
                (fits && binder::are_declarations(terms, variables), Sort::BOOL)
            }
            (Op::Witness(position), 1) => {
                let (variables, _) = binder::parts(terms, args[0])?;
                (terms.is_closed(args[0]), terms.sort(*variables.get(position as usize)?))
            }
            (Op::Hint(_), _) => (true, Sort::BOOL),
            (Op::Construct(of, constructor), count) => {
                ((0..count).map(sort).eq(terms.fields(of, constructor)?.iter().copied()), of)
            }
            (Op::Field(constructor, field), 1) => {
                (true, *terms.fields(sort(0), constructor)?.get(field as usize)?)
            }
            (Op::Is(constructor), 1) => (terms.fields(sort(0), constructor).is_some(), Sort::BOOL),
            (Op::Rank, 1) => (terms.is_closed(args[0]), Sort::REAL),
            _ => return None,
        };
        fits.then_some(result)
    }
}
