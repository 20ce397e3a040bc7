//! The operators whose meaning is the same in every model.

use super::bit_vector;
use super::value::Datum;
use dashu_base::{DivEuclid, RemEuclid};
use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_format::{Function, Op, Term, Terms};
use rustc_hash::FxHashSet;

/// The most bits that the two operands of a product or quotient may have together.
const MAX_PRODUCT_BITS: usize = 1 << 22;

/// Why an operator has no fixed value on these arguments.
pub(super) enum Undefined {
    /// The model's table for this function decides.
    ByZero(Function),
    Uninterpreted,
    TooLarge,
}

/// The value of the positive form of `term`, given those of all its arguments.
pub(super) fn apply(terms: &Terms, term: Term, args: &[&Datum]) -> Result<Datum, Undefined> {
    let holds = |arg: &&Datum| **arg == Datum::Bool(true);
    match (terms.op(term), args) {
        (Op::And, _) => Ok(Datum::Bool(args.iter().all(holds))),
        (Op::Eq, [left, right]) => Ok(Datum::Bool(left == right)),
        (Op::Ite, _) => Ok(args[if holds(&args[0]) { 1 } else { 2 }].clone()),
        (Op::Distinct, _) => Ok(Datum::Bool(FxHashSet::from_iter(args).len() == args.len())),
        (Op::Add, _) => Ok(Datum::Number(sum(args))),
        (Op::Le, [Datum::Number(left), Datum::Number(right)]) => Ok(Datum::Bool(left <= right)),
        (Op::ToReal, [integer]) => Ok((*integer).clone()),
        (Op::ToInt, [Datum::Number(real)]) => Ok(Datum::Number(real.floor().into())),
        (Op::ToNat, [Datum::Word(word)]) => Ok(Datum::Number(word.clone().into())),
        (Op::FromInt(width), [Datum::Number(integer)]) => {
            Ok(Datum::Word(integer.numerator() & UBig::ones(width as usize)))
        }
        (op, [Datum::Number(left), Datum::Number(right)]) => {
            if args[0].bits() + args[1].bits() > MAX_PRODUCT_BITS {
                return Err(Undefined::TooLarge);
            }
            multiplicative(op, left, right).map(Datum::Number)
        }
        _ => bit_vector::apply(terms, term, args).ok_or(Undefined::Uninterpreted),
    }
}

fn sum(args: &[&Datum]) -> RBig {
    args.iter().fold(RBig::ZERO, |total, arg| match arg {
        Datum::Number(number) => total + number,
        _ => unreachable!("terms are well sorted"),
    })
}

fn multiplicative(op: Op, left: &RBig, right: &RBig) -> Result<RBig, Undefined> {
    match (op, right.is_zero()) {
        (Op::Mul, _) => Ok(left * right),
        (Op::RealDiv, false) => Ok(left / right),
        (Op::IntDiv, false) => Ok(left.numerator().div_euclid(right.numerator()).into()),
        (Op::Mod, false) => Ok(left.numerator().rem_euclid(right.numerator()).into()),
        (Op::RealDiv, true) => Err(Undefined::ByZero(Function::RealDivByZero)),
        (Op::IntDiv, true) => Err(Undefined::ByZero(Function::IntDivByZero)),
        (Op::Mod, true) => Err(Undefined::ByZero(Function::ModByZero)),
        _ => Err(Undefined::Uninterpreted),
    }
}
