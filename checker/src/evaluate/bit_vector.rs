//! The bit-vector operators, after SMT-LIB's theory `FixedSizeBitVectors`.
//!
//! Invariant: a word of width `w` is a natural number below 2^`w`.

use super::value::Datum;
use dashu_base::BitTest;
use dashu_int::UBig;
use probant_format::{Op, Term, Terms};

/// The value of the positive form of `term`, if its operator is one on bit-vectors.
pub(super) fn apply(terms: &Terms, term: Term, args: &[&Datum]) -> Option<Datum> {
    let op = terms.op(term);
    if op == Op::FromBits {
        return Some(Datum::Word(from_bits(args)));
    }
    let words: Vec<&UBig> = args.iter().map(|arg| word(arg)).collect::<Option<_>>()?;
    let mut widths = terms.args(term).iter().filter_map(|&arg| terms.width(arg));
    let width = widths.next()? as usize;
    let negative = |word: &UBig| word.bit(width - 1);
    let rest = words[1..].iter().copied();
    let first = words[0].clone();
    let result = match (op, words.as_slice()) {
        (Op::Bit(position), [a]) => return Some(Datum::Bool(a.bit(position as usize))),
        (Op::BvUle, [a, b]) => return Some(Datum::Bool(a <= b)),
        (Op::BvSle, [a, b]) => return Some(Datum::Bool((negative(b), a) <= (negative(a), b))),
        (Op::BvNot, _) => first ^ ones(width),
        (Op::BvNeg, _) => (UBig::ONE << width) - first,
        (Op::BvAnd, _) => rest.fold(first, |all, next| all & next),
        (Op::BvOr, _) => rest.fold(first, |any, next| any | next),
        (Op::BvXor, _) => rest.fold(first, |parity, next| parity ^ next),
        (Op::BvAdd, _) => rest.fold(first, |sum, next| sum + next),
        (Op::BvMul, _) => rest.fold(first, |product, next| truncated(product * next, width)),
        (Op::BvUdiv, [_, b]) if b.is_zero() => ones(width),
        (Op::BvUdiv, [_, b]) => first / *b,
        (Op::BvUrem, [_, b]) if b.is_zero() => first,
        (Op::BvUrem, [_, b]) => first % *b,
        (Op::BvShl, [_, b]) => first << distance(b, width),
        (Op::BvAshr, [a, b]) if negative(a) => (first | ones(width) << width) >> distance(b, width),
        (Op::BvLshr | Op::BvAshr, [_, b]) => first >> distance(b, width),
        (Op::Concat, _) => {
            rest.zip(widths).fold(first, |high, (low, width)| high << width as usize | low)
        }
        (Op::Extract { low, .. }, _) => first >> low as usize,
        (Op::SignExtend(extra), [a]) if negative(a) => first | ones(extra as usize) << width,
        (Op::SignExtend(_), _) => first,
        _ => return None,
    };
    Some(Datum::Word(truncated(result, terms.width(term)? as usize)))
}

fn word(datum: &Datum) -> Option<&UBig> {
    if let Datum::Word(word) = datum { Some(word) } else { None }
}

fn from_bits(bits: &[&Datum]) -> UBig {
    let mut word = UBig::ZERO;
    let set = (0..bits.len()).rev().filter(|&at| *bits[at] == Datum::Bool(true));
    set.for_each(|at| word.set_bit(at));
    word
}

fn ones(width: usize) -> UBig {
    UBig::ones(width)
}

fn truncated(mut word: UBig, width: usize) -> UBig {
    word.clear_high_bits(width);
    word
}

/// A shift by the width or more moves every bit out.
fn distance(amount: &UBig, width: usize) -> usize {
    usize::try_from(amount).map_or(width, |amount| amount.min(width))
}
