//! Writes sums and multiples in the form whose reference circuit is smallest.
//!
//! The circuits know no subtraction, but `a − b` is `¬(¬a + b)`, which is one adder. With it a
//! constant factor needs a row only for each digit of its non-adjacent form (Reitwiesner, 1960).

use crate::simplify::linear::is_linear;
use crate::word::{constant, opposite, truncated, width};
use dashu_int::UBig;
use probant_base::Build;
use probant_format::{Op, Term, Terms};

/// A word that is the same polynomial as `term`, if one has a smaller circuit.
pub(crate) fn cheaper(terms: &mut Terms, term: Term) -> Option<Term> {
    if !matches!(terms.op(term), Op::BvAdd | Op::BvMul) || !is_linear(terms, term) {
        return None;
    }
    let summands = if terms.op(term) == Op::BvAdd { terms.args(term).to_vec() } else { vec![term] };
    let (mut added, mut subtracted) = (Vec::new(), Vec::new());
    for summand in summands {
        if terms.op(summand) == Op::BvNeg {
            subtracted.push(terms.args(summand)[0]);
        } else if let Some((word, [plus, minus])) = signed_digits(terms, summand) {
            added.extend(multiple(terms, plus, word));
            subtracted.extend(multiple(terms, minus, word));
        } else {
            added.push(summand);
        }
    }
    if subtracted.is_empty() {
        return None;
    }
    if added.is_empty() {
        let total = sum(terms, &subtracted);
        return Some(terms.app(Op::BvNeg, &[total]));
    }
    let minuend = sum(terms, &added);
    subtracted.insert(0, terms.app(Op::BvNot, &[minuend]));
    let total = sum(terms, &subtracted);
    Some(terms.app(Op::BvNot, &[total]))
}

/// For `k · word`, two factors whose difference is `k`, if they have fewer ones than `k`.
fn signed_digits(terms: &Terms, term: Term) -> Option<(Term, [UBig; 2])> {
    let (Op::BvMul, &[a, b]) = (terms.op(term), terms.args(term)) else { return None };
    let (factor, word) = [(a, b), (b, a)]
        .into_iter()
        .find_map(|(factor, word)| Some((terms.as_bit_vector(factor)?, word)))?;
    let best = split_factor(factor, width(terms, term));
    (rows(&best) < factor.count_ones()).then_some((word, best))
}

/// The adder rows that multiplying by `factor` takes.
pub(crate) fn rows_for(factor: &UBig, width: u32) -> usize {
    rows(&split_factor(factor, width)).min(factor.count_ones())
}

fn rows(factors: &[UBig; 2]) -> usize {
    factors[0].count_ones() + factors[1].count_ones()
}

/// Two factors with few ones whose difference is `factor`.
fn split_factor(factor: &UBig, width: u32) -> [UBig; 2] {
    let triple = factor * 3u8;
    let changed = &triple ^ factor;
    let digits = [&triple, factor].map(|side| truncated((side & &changed) >> 1, width));
    let plain = [UBig::ZERO, opposite(factor, width)];
    if rows(&plain) <= rows(&digits) { plain } else { digits }
}

fn multiple(terms: &mut Terms, factor: UBig, word: Term) -> Option<Term> {
    if factor <= UBig::ONE {
        return factor.is_one().then_some(word);
    }
    let factor = constant(terms, width(terms, word), factor);
    Some(terms.app(Op::BvMul, &[factor, word]))
}

fn sum(terms: &mut Terms, summands: &[Term]) -> Term {
    if let [only] = summands { *only } else { terms.app(Op::BvAdd, summands) }
}
