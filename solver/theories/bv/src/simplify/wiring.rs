//! Rewrites of terms whose circuits have no gates, and of words of one bit, which become Booleans.
//!
//! Invariant: the two sides of each rewrite blast to the very same bits.

use super::slices::{Slice, Slices, Source};
use crate::prove::by_circuits;
use crate::wires::{MAX_WIDTH, is_wiring};
use crate::word::width;
use dashu_base::{BitTest, PowerOfTwo};
use dashu_int::UBig;
use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Rule, Term, Terms, circuit};
use smallvec::SmallVec;

/// A mask may cut a word into this many more slices than the operands have.
const MASK_SLICES: usize = 2;

pub(super) fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let to = match terms.op(term) {
        Op::Bit(position) if is_wiring(terms, term) => {
            let word = terms.args(term)[0];
            if !is_wiring(terms, word) {
                return None;
            }
            Slices::of(terms, word).range(terms, position, position + 1).0[0].bit(terms, 0)
        }
        _ if is_wiring(terms, term) => Slices::of(terms, term).to_term(terms),
        _ => operation(terms, term)?.to_term(terms),
    };
    (to != term).then(|| by_circuits(proof, term, to, None))
}

/// An operator on words of one bit is its own small circuit.
pub(super) fn single_bit(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let args: SmallVec<[Term; 4]> = terms.args(term).into();
    let is_single = |&word: &Term| circuit::bit_count(terms, word) == Some(1);
    if !args.iter().chain([&term]).all(is_single) || is_wiring(terms, term) {
        return None;
    }
    circuit::cost(terms, term)?;
    let bits: SmallVec<[Term; 4]> = args.iter().map(|&arg| circuit::leaf(terms, arg)[0]).collect();
    let inputs: SmallVec<[&[Term]; 4]> = bits.chunks(1).collect();
    let bit = circuit::build(terms, term, &inputs)[0];
    if terms.width(term).is_none() && bit == Term::TRUE {
        return Some(by_circuits(proof, term, bit, None));
    }
    let to = if terms.width(term).is_some() { terms.app(Op::FromBits, &[bit]) } else { bit };
    Some(Rewrite { to, id: proof.later(Rule::Blast { terms: vec![term], units: Vec::new() }) })
}

/// The slices of a binary operation that needs no gates, because of the constants in its operands.
fn operation(terms: &mut Terms, term: Term) -> Option<Slices> {
    let (op, &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let width = terms.width(term).filter(|&width| width <= MAX_WIDTH)?;
    if matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd) {
        return piecewise(terms, op, left, right, width);
    }
    let is_shift = matches!(op, Op::BvShl | Op::BvLshr | Op::BvAshr);
    if is_shift && terms.as_bit_vector(left).is_some_and(UBig::is_zero) {
        return Some(Slices::of(terms, left));
    }
    let amount = terms.as_bit_vector(right)?;
    let distance = match op {
        _ if is_shift => u32::try_from(amount).map_or(width, |amount| amount.min(width)),
        Op::BvUdiv | Op::BvUrem if amount.is_power_of_two() => amount.bit_len() as u32 - 1,
        _ => return None,
    };
    circuit::cost(terms, term).filter(|&cost| cost <= circuit::MAX_COST / 2)?;
    let word = Slices::of(terms, left);
    let mut result = Slices::default();
    match op {
        Op::BvShl => {
            result.push(terms, Slice::filled(false, distance));
            result.append(terms, word.range(terms, 0, width - distance));
        }
        Op::BvAshr => {
            result = word.range(terms, distance.min(width - 1), width);
            result.extend_sign(terms, distance.min(width - 1));
        }
        Op::BvUrem => {
            result = word.range(terms, 0, distance);
            result.push(terms, Slice::filled(false, width - distance));
        }
        _ => {
            result = word.range(terms, distance, width);
            result.push(terms, Slice::filled(false, distance));
        }
    }
    Some(result)
}

/// A bitwise operation or a sum, if at each position an operand has a constant bit that settles it.
fn piecewise(terms: &mut Terms, op: Op, left: Term, right: Term, width: u32) -> Option<Slices> {
    let has_constants = |word: Term| matches!(terms.op(word), Op::BvConst(_) | Op::Concat);
    if !has_constants(left) && !has_constants(right) {
        return None;
    }
    let operands = [left, right].map(|word| Slices::of(terms, word));
    let limit = operands[0].0.len() + operands[1].0.len() + MASK_SLICES;
    let mut result = Slices::default();
    let mut position = 0;
    while position < width {
        let [a, b] = operands.each_ref().map(|slices| rest_at(terms, slices, position));
        let common = a.width.min(b.width);
        let piece = settle(terms, op, &a, &b, common).or_else(|| settle(terms, op, &b, &a, common));
        let piece = piece.filter(|_| result.0.len() < limit)?;
        position += piece.width;
        result.push(terms, piece);
    }
    Some(result)
}

/// What is left, from `position` on, of the slice that holds that bit.
fn rest_at(terms: &Terms, slices: &Slices, position: u32) -> Slice {
    let found = slices.starts().find(|(start, slice)| position < start + slice.width);
    let (start, slice) = found.expect("the position lies within the word");
    slice.section(terms, position - start, start + slice.width - position)
}

/// The result over the first run of equal bits in `mask`, up to `limit` bits.
fn settle(terms: &Terms, op: Op, mask: &Slice, other: &Slice, limit: u32) -> Option<Slice> {
    let Source::Constant(value) = &mask.source else { return None };
    let set = value.bit(0);
    let run = if set { value.trailing_ones() } else { value.trailing_zeros() };
    let run = run.map_or(limit, |run| limit.min(run as u32));
    let mut kept = other.section(terms, 0, run);
    match (op, set) {
        (Op::BvAnd, false) | (Op::BvOr, true) => return Some(Slice::filled(set, run)),
        (Op::BvXor, true) => kept.invert(),
        (Op::BvAdd, true) => return None,
        _ => {}
    }
    Some(kept)
}

/// Comparisons that hold always, or only for zero.
pub(super) fn comparison(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let &[left, right] = terms.args(term) else { return None };
    let width = Some(width(terms, left)).filter(|&width| width <= MAX_WIDTH)?;
    let is = |word: Term, value: UBig| {
        terms.op(term) == Op::BvUle && terms.as_bit_vector(word) == Some(&value)
    };
    if left == right || is(left, UBig::ZERO) || is(right, UBig::ones(width as usize)) {
        return Some(by_circuits(proof, term, Term::TRUE, None));
    }
    if !is(right, UBig::ZERO) || is_wiring(terms, left) {
        return None;
    }
    let to = terms.equal(left, right);
    Some(by_circuits(proof, term, to, Some(to)))
}
