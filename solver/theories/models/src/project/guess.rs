//! A term for a variable that cannot be projected exactly: one that solves a literal for it, if the
//! model agrees, and otherwise its value (after Niemetz and others, "Solving Quantified Bit-Vectors
//! Using Invertibility Conditions", 2018, with the model in place of the conditions).

use crate::subterms::{Replacement, holders};
use crate::valuation::Valuation;
use dashu_int::UBig;
use probant_base::{Build, Reason};
use probant_format::{Op, Sort, Term, Terms};
use probant_number::Rational;
use rustc_hash::FxHashSet;

/// So many literals are solved for one variable.
const MAX_SOLVED: usize = 16;

/// A term without `variable` that keeps `literals` true.
pub(super) fn term_for(
    terms: &mut Terms,
    valuation: &mut Valuation,
    variable: Term,
    literals: &[Term],
    parameters: &[Term],
    keeps_value: bool,
) -> Result<Term, Reason> {
    let (sort, value) = (terms.sort(variable), valuation.spelt(terms, variable)?);
    if sort == Sort::BOOL {
        return Ok(value);
    }
    let within = holders(terms, literals, |term| term == variable);
    let mut own =
        Vec::from_iter(literals.iter().copied().filter(|it| within.contains(&it.positive())));
    own.sort_by_key(|&literal| literal.is_negated() || terms.op(literal) != Op::Eq);
    let mut guesses = Vec::new();
    for &literal in own.iter().take(MAX_SOLVED) {
        guesses.extend(solutions(terms, variable, literal, &within));
    }
    for &parameter in parameters {
        if terms.sort(parameter) == sort && valuation.spelt(terms, parameter)? == value {
            guesses.push(parameter);
        }
    }
    for guess in guesses {
        if valuation.spelt(terms, guess)? == value {
            return Ok(guess);
        }
        if !keeps_value {
            let changed = Replacement::new([(variable, guess)]).apply_all(terms, &own);
            if valuation.violated(terms, &changed)?.is_none() {
                return Ok(guess);
            }
        }
    }
    Ok(value)
}

/// Terms at which the sides of a comparison may be equal, or differ by one.
fn solutions(
    terms: &mut Terms,
    variable: Term,
    literal: Term,
    within: &FxHashSet<Term>,
) -> Vec<Term> {
    let (op, &[left, right]) = (terms.op(literal), terms.args(literal)) else { return Vec::new() };
    let (side, other, step) = match (within.contains(&left), within.contains(&right)) {
        _ if !matches!(op, Op::Eq | Op::Le | Op::BvUle | Op::BvSle) => return Vec::new(),
        (true, false) => (left, right, 1),
        (false, true) => (right, left, -1),
        _ => return Vec::new(),
    };
    let steps = match (op, literal.is_negated()) {
        (_, false) => vec![0],
        (Op::Eq, true) => vec![1, -1],
        (_, true) => vec![step],
    };
    let solve = |step| {
        let target = plus(terms, other, step)?;
        invert(terms, variable, side, target, within)
    };
    steps.into_iter().filter_map(solve).collect()
}

/// `term + step`, for a step of at most one.
pub(crate) fn plus(terms: &mut Terms, term: Term, step: i64) -> Option<Term> {
    let sort = terms.sort(term);
    let (op, summand) = match terms.width(term) {
        _ if step == 0 => return Some(term),
        Some(width) => {
            (Op::BvAdd, word(terms, width, UBig::ones(if step < 0 { width as usize } else { 1 })))
        }
        None if sort.is_arithmetic() => (Op::Add, Rational::from(step).to_term(terms, sort)),
        None => return None,
    };
    Some(terms.app(op, &[term, summand]))
}

fn word(terms: &mut Terms, width: u32, value: UBig) -> Term {
    terms.bit_vector(width, value & UBig::ones(width as usize)).expect("the value fits")
}

/// A term for `variable` at which `side` is `target`, or may be.
fn invert(
    terms: &mut Terms,
    variable: Term,
    mut side: Term,
    mut target: Term,
    within: &FxHashSet<Term>,
) -> Option<Term> {
    while side != variable {
        let mut others = terms.args(side).to_vec();
        let position = others.iter().position(|arg| within.contains(&arg.positive()))?;
        let inner = others.remove(position);
        if others.iter().any(|arg| within.contains(&arg.positive())) || inner.is_negated() {
            return None;
        }
        target = undo(terms, side, (position, inner), &others, target)?;
        side = inner;
    }
    Some(target)
}

/// The argument `inner` of `term` that gives `target`, beside the `others`.
fn undo(
    terms: &mut Terms,
    term: Term,
    (position, inner): (usize, Term),
    others: &[Term],
    target: Term,
) -> Option<Term> {
    let (op, width) = (terms.op(term), terms.width(inner).unwrap_or(0));
    let rest = match op {
        Op::Add | Op::BvAdd | Op::BvMul | Op::BvXor if others.len() > 1 => terms.app(op, others),
        _ => others.first().copied().unwrap_or(target),
    };
    Some(match (op, position) {
        (Op::Add, _) => {
            let minus_one = Rational::from(-1).to_term(terms, terms.sort(term));
            let negative = terms.app(Op::Mul, &[minus_one, rest]);
            terms.app(op, &[target, negative])
        }
        (Op::Mul, _) if !terms.as_number(rest)?.is_zero() => {
            let is_real = terms.sort(term) == Sort::REAL;
            terms.app(if is_real { Op::RealDiv } else { Op::IntDiv }, &[target, rest])
        }
        (Op::BvNot | Op::BvNeg, _) => terms.app(op, &[target]),
        (Op::BvAdd, _) => {
            let negative = terms.app(Op::BvNeg, &[rest]);
            terms.app(op, &[target, negative])
        }
        (Op::BvXor, _) => terms.app(op, &[target, rest]),
        (Op::BvMul, _) => divide(terms, target, rest)?,
        (Op::BvAnd | Op::BvOr, _) | (Op::BvUrem, 0) => target,
        (Op::BvUdiv, 0) => terms.app(Op::BvMul, &[target, rest]),
        (Op::BvShl, 0) => terms.app(Op::BvLshr, &[target, rest]),
        (Op::BvLshr | Op::BvAshr, 0) => terms.app(Op::BvShl, &[target, rest]),
        (Op::Concat | Op::SignExtend(_), _) => {
            let low: u32 = others[position..].iter().filter_map(|&it| terms.width(it)).sum();
            terms.app(Op::Extract { high: low + width - 1, low }, &[target])
        }
        (Op::Extract { high, low }, _) => {
            let mut zeros = |count: u32| (count > 0).then(|| word(terms, count, UBig::ZERO));
            let pieces = [zeros(width - 1 - high), Some(target), zeros(low)];
            let pieces = Vec::from_iter(pieces.into_iter().flatten());
            terms.make(Op::Concat, &pieces).unwrap_or(target)
        }
        (Op::ToNat, _) => terms.app(Op::FromInt(width), &[target]),
        (Op::Construct(_, constructor), _) => {
            terms.app(Op::Field(constructor, position as u32), &[target])
        }
        _ => return None,
    })
}

/// A word whose product with the constant `factor` is `product`, if there is one.
fn divide(terms: &mut Terms, product: Term, factor: Term) -> Option<Term> {
    let width = terms.width(factor)?;
    let factor = probant_check::evaluate::fold(terms, factor)?;
    let factor = terms.as_bit_vector(factor)?;
    let zeros = factor.trailing_zeros()?;
    let (odd, mask) = (factor >> zeros, UBig::ones(width as usize));
    // Newton's iteration doubles the number of right bits.
    let mut inverse = UBig::ONE;
    for _ in 0..=width.ilog2() {
        let error = (&odd * &inverse) & &mask;
        inverse = (inverse * (&mask + 3u8 - error)) & &mask;
    }
    let [shift, inverse] = [zeros.into(), inverse].map(|value| word(terms, width, value));
    let shifted = terms.app(Op::BvLshr, &[product, shift]);
    Some(terms.app(Op::BvMul, &[inverse, shifted]))
}
