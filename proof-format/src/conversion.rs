//! The defining clauses that say what words mean as integers. `⟦u⟧` is `ubv_to_int(u)`, `u` has
//! width `w`, and `M` is 2^`w`. Each clause is a unit but the last.
//!
//! | `t` | index | clause |
//! |---|---|---|
//! | `⟦u⟧` | 0, 1 | `0 ≤ t`, `t ≤ M − 1` |
//! | | 2 | `t = Σ ite(bit(i, u), 2^i, 0)` |
//! | | 3 | `t =` the [`value`] of `u`'s operator |
//! | `⟦a₀ & …⟧`, `⟦a₀ ∣ …⟧` | `4 + i` | `t ≤ ⟦aᵢ⟧`, `⟦aᵢ⟧ ≤ t` |
//! | `⟦a₀ >> a₁⟧` | 4 | `t ≤ ⟦a₀⟧` |
//! | `bvule(a, b)`, `bvsle(a, b)` | 0 | `t = (⟦a⟧ ≤ ⟦b⟧)`, the same of the [`signed`] values |
//! | `bit(i, u)` | 0 | `t = (2^i ≤ ⟦u⟧ mod 2^(i+1))` |
//! | `a = b`, words | 0 | `t ∨ ⟦a⟧ ≠ ⟦b⟧` |

use crate::{Op, Sort, SortError, Term, Terms};
use dashu_int::IBig;
use dashu_ratio::RBig;

/// The widest word with clause 2, and the most arguments of an operator with clause 3. Both
/// clauses take memory that is quadratic in these.
pub const MAX_PARTS: usize = 1024;

type Made = Result<Term, SortError>;

const UNDEFINED: Made = Err(SortError::Arguments);

/// The literal of unit clause `index` of the positive term `t`.
pub(crate) fn unit(terms: &mut Terms, t: Term, index: usize) -> Made {
    let formula = match (terms.op(t), terms.args(t), index) {
        (Op::ToNat, &[word], _) => return natural_unit(terms, t, word, index),
        (Op::BvUle, &[a, b], 0) => [natural(terms, a)?, natural(terms, b)?],
        (Op::BvSle, &[a, b], 0) => [signed(terms, a)?, signed(terms, b)?],
        (Op::Bit(position), &[word], 0) => {
            let whole = natural(terms, word)?;
            [power(terms, position, 0)?, wrapped(terms, whole, position + 1)?]
        }
        _ => return UNDEFINED,
    };
    let comparison = terms.make(Op::Le, &formula)?;
    terms.make(Op::Eq, &[t, comparison])
}

fn natural_unit(terms: &mut Terms, t: Term, word: Term, index: usize) -> Made {
    let width = width(terms, word)?;
    let operand = index.checked_sub(4).and_then(|at| terms.args(word).get(at).copied());
    let (relation, sides) = match (index, terms.op(word), operand) {
        (0, ..) => (Op::Le, [number(terms, IBig::ZERO)?, t]),
        (1, ..) => (Op::Le, [t, power(terms, width, -1)?]),
        (2, ..) if width as usize <= MAX_PARTS => {
            let digits = (0..width).map(|at| if_set(terms, word, at, IBig::ONE << at as usize));
            let digits = digits.collect::<Result<Vec<_>, _>>()?;
            (Op::Eq, [t, if width == 1 { digits[0] } else { terms.make(Op::Add, &digits)? }])
        }
        (3, ..) if terms.args(word).len() <= MAX_PARTS => (Op::Eq, [t, value(terms, word)?]),
        (_, Op::BvAnd, Some(arg)) | (4, Op::BvLshr, Some(arg)) => {
            (Op::Le, [t, natural(terms, arg)?])
        }
        (_, Op::BvOr, Some(arg)) => (Op::Le, [natural(terms, arg)?, t]),
        _ => return UNDEFINED,
    };
    terms.make(relation, &sides)
}

/// The integer that `word` spells, in terms of those that its arguments spell.
fn value(terms: &mut Terms, word: Term) -> Made {
    let (op, args, width) = (terms.op(word), terms.args(word).to_vec(), width(terms, word)?);
    let convert = |&arg: &Term| terms.width(arg).map_or(Ok(arg), |_| natural(terms, arg));
    let mut parts = args.iter().map(convert).collect::<Result<Vec<_>, _>>()?;
    let unwrapped = match (op, &parts[..]) {
        (Op::FromInt(_), &[x]) => x,
        (Op::BvAdd, _) => terms.make(Op::Add, &parts)?,
        (Op::BvMul, &[a, ref rest @ ..]) => {
            rest.iter().try_fold(a, |product, &next| terms.make(Op::Mul, &[product, next]))?
        }
        (Op::BvNeg, &[a]) => negative(terms, a)?,
        (Op::Extract { low, .. }, &[a]) => {
            let divisor = power(terms, low, 0)?;
            terms.make(Op::IntDiv, &[a, divisor])?
        }
        (Op::SignExtend(_), _) => signed(terms, args[0])?,
        (Op::Ite, _) => return terms.make(Op::Ite, &parts),
        (Op::BvNot, &[a]) => {
            let summands = [power(terms, width, -1)?, negative(terms, a)?];
            return terms.make(Op::Add, &summands);
        }
        (Op::BvUdiv | Op::BvUrem, &[a, b]) => {
            let (op, by_zero) = if op == Op::BvUdiv {
                (Op::IntDiv, power(terms, width, -1)?)
            } else {
                (Op::Mod, a)
            };
            let zero = number(terms, IBig::ZERO)?;
            let choice = [terms.make(Op::Le, &[b, zero])?, by_zero, terms.make(op, &[a, b])?];
            return terms.make(Op::Ite, &choice);
        }
        (Op::Concat, _) => {
            let mut below = width;
            for (part, &arg) in parts.iter_mut().zip(&args) {
                below -= self::width(terms, arg)?;
                let weight = power(terms, below, 0)?;
                *part = terms.make(Op::Mul, &[weight, *part])?;
            }
            return terms.make(Op::Add, &parts);
        }
        _ => return UNDEFINED,
    };
    wrapped(terms, unwrapped, width)
}

/// The value of `word` in two's complement: `⟦u⟧ + ite(bit(w − 1, u), −M, 0)`.
pub(crate) fn signed(terms: &mut Terms, word: Term) -> Made {
    let width = width(terms, word)?;
    let offset = if_set(terms, word, width - 1, -(IBig::ONE << width as usize))?;
    let unsigned = natural(terms, word)?;
    terms.make(Op::Add, &[unsigned, offset])
}

pub(crate) fn natural(terms: &mut Terms, word: Term) -> Made {
    terms.make(Op::ToNat, &[word])
}

fn if_set(terms: &mut Terms, word: Term, position: u32, weight: IBig) -> Made {
    let bit = terms.make(Op::Bit(position), &[word])?;
    let choice = [bit, number(terms, weight)?, number(terms, IBig::ZERO)?];
    terms.make(Op::Ite, &choice)
}

fn wrapped(terms: &mut Terms, integer: Term, width: u32) -> Made {
    let modulus = power(terms, width, 0)?;
    terms.make(Op::Mod, &[integer, modulus])
}

pub(crate) fn negative(terms: &mut Terms, integer: Term) -> Made {
    let minus_one = number(terms, IBig::NEG_ONE)?;
    terms.make(Op::Mul, &[minus_one, integer])
}

/// The number 2^`exponent` + `offset`.
fn power(terms: &mut Terms, exponent: u32, offset: i8) -> Made {
    number(terms, (IBig::ONE << exponent as usize) + offset)
}

fn number(terms: &mut Terms, value: IBig) -> Made {
    terms.number(Sort::INT, RBig::from(value))
}

fn width(terms: &Terms, word: Term) -> Result<u32, SortError> {
    terms.width(word).ok_or(SortError::Arguments)
}
