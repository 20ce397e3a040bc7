//! The linear form of the difference between the two sides of an atom.
//!
//! Sums, products with a number and `to_real` are looked through. Every other term is an unknown.

use super::fraction::Fraction;
use crate::rule_errors::FarkasError;
use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_format::{Op, Sort, Term, Terms};
use std::collections::BTreeMap;

/// The most memory that one coefficient, and all those met in one atom or one sum, may take.
const MAX_COEFFICIENT_BYTES: usize = 1 << 20;
const MAX_TOTAL_BYTES: usize = 1 << 26;
/// A greatest common divisor costs the product of its operands' lengths, in blocks of so many
/// bytes. Shorter numbers are free.
const BLOCK_BYTES: usize = 1 << 12;
const MAX_WORK: usize = 1 << 14;

/// Counts the memory of the coefficients that one computation makes, and the work of reducing them.
#[derive(Default)]
pub(super) struct Meter {
    bytes: usize,
    work: usize,
}

impl Meter {
    /// Adds `amount` to `total`.
    #[inline]
    pub fn add(&mut self, total: &mut Fraction, amount: &Fraction) -> Result<(), FarkasError> {
        let before = total.bytes();
        *total = total.plus(amount);
        let Fraction::Big(value) = &*total else { return Ok(()) };
        self.bytes += total.bytes().saturating_sub(before);
        self.charge(total.bytes(), value.denominator().bit_len() / 8)
    }

    fn gcd(&mut self, a: &UBig, b: &UBig) -> Result<UBig, FarkasError> {
        self.charge(a.bit_len() / 8, b.bit_len() / 8)?;
        Ok(a.gcd(b))
    }

    /// Accounts for a coefficient of `bytes`, and for its divisor in common with one of `other`.
    fn charge(&mut self, bytes: usize, other: usize) -> Result<(), FarkasError> {
        self.work += (bytes / BLOCK_BYTES) * (other / BLOCK_BYTES);
        let fits = bytes <= MAX_COEFFICIENT_BYTES && self.bytes <= MAX_TOTAL_BYTES;
        if fits && self.work <= MAX_WORK { Ok(()) } else { Err(FarkasError::TooLarge) }
    }
}

/// `Σ coefficient·unknown + constant`, with no zero coefficient.
pub(super) struct Form {
    pub monomials: Vec<(Term, Fraction)>,
    pub constant: Fraction,
    /// Present if there are unknowns and all are integers.
    pub rounded: Option<Rounded>,
}

/// The monomials of an integer form add up to a multiple of `g`, the greatest common divisor of
/// the coefficients. These multiples of `g` may replace the constant.
pub(super) struct Rounded {
    /// The least that is not below the constant: for `form ≤ 0`.
    pub up: Fraction,
    /// The greatest that is not above it: for `form ≥ 0`.
    pub down: Fraction,
    /// The greatest that is below it: `form > 0` becomes `≥ 0`.
    pub below: Fraction,
}

impl Form {
    /// The form of `left − right`. Arguments have smaller indices than their terms, so going from
    /// the greatest term down visits each shared subterm once, with its whole coefficient.
    pub fn of_difference(terms: &Terms, left: Term, right: Term) -> Result<Form, FarkasError> {
        let (mut monomials, mut constant) = (Vec::new(), Fraction::ZERO);
        let mut meter = Meter::default();
        let mut pending = BTreeMap::from([(left, Fraction::ONE)]);
        meter.add(pending.entry(right).or_insert(Fraction::ZERO), &Fraction::MINUS_ONE)?;
        let number = |term: Term| terms.as_number(term).cloned().map(Fraction::new);
        while let Some((term, weight)) = pending.pop_last() {
            if let Some(value) = number(term) {
                meter.add(&mut constant, &weight.times(&value))?;
                continue;
            }
            let mut pass = |arg: Term, weight: &Fraction| {
                meter.add(pending.entry(arg).or_insert(Fraction::ZERO), weight)
            };
            match (terms.op(term), terms.args(term)) {
                _ if weight.sign().is_eq() => {}
                (Op::Add | Op::ToReal, args) => {
                    args.iter().try_for_each(|&arg| pass(arg, &weight))?
                }
                (Op::Mul, &[a, b]) => match (number(a), number(b)) {
                    (Some(factor), _) => pass(b, &weight.times(&factor))?,
                    (_, Some(factor)) => pass(a, &weight.times(&factor))?,
                    _ => monomials.push((term, weight)),
                },
                _ => monomials.push((term, weight)),
            }
        }
        let integral = monomials.iter().all(|(unknown, _)| terms.sort(*unknown) == Sort::INT);
        let rounded =
            (integral && !monomials.is_empty()).then(|| round(&monomials, &constant, &mut meter));
        Ok(Form { monomials, constant, rounded: rounded.transpose()? })
    }

    pub fn bytes(&self) -> usize {
        let coefficients = self.monomials.iter().map(|(_, coefficient)| coefficient.bytes());
        let roundings = self.rounded.iter().flat_map(|all| [&all.up, &all.down, &all.below]);
        let constants = roundings.chain([&self.constant]).map(Fraction::bytes);
        coefficients.chain(constants).sum()
    }
}

fn round(
    monomials: &[(Term, Fraction)],
    constant: &Fraction,
    meter: &mut Meter,
) -> Result<Rounded, FarkasError> {
    let (mut top, mut bottom) = (UBig::ZERO, UBig::ONE);
    for (_, coefficient) in monomials {
        let coefficient = coefficient.exact();
        top = meter.gcd(&top, &coefficient.numerator().unsigned_abs())?;
        bottom *= coefficient.denominator() / meter.gcd(&bottom, coefficient.denominator())?;
    }
    let divisor = RBig::from_parts(top.into(), bottom);
    let steps = &*constant.exact() / &divisor;
    let up = &divisor * steps.ceil();
    Ok(Rounded {
        below: Fraction::new(&up - &divisor),
        down: Fraction::new(divisor * steps.floor()),
        up: Fraction::new(up),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_numbers_are_charged_for_their_memory_and_their_divisors() {
        let long = |blocks: usize| UBig::ONE << (8 * BLOCK_BYTES * blocks);
        let fraction = Fraction::new(RBig::from_parts((long(2) + 1u8).into(), long(3)));
        let (mut meter, mut total) = (Meter::default(), Fraction::ZERO);
        meter.add(&mut total, &fraction).unwrap();
        assert_eq!(total.bytes(), 128 + 5 * BLOCK_BYTES);
        assert_eq!((meter.bytes, meter.work), (total.bytes() - size_of::<Fraction>(), 5 * 3));
        assert_eq!((meter.gcd(&long(2), &long(3)), meter.work), (Ok(long(2)), 15 + 6));
        assert_eq!(meter.gcd(&long(128), &long(128)), Err(FarkasError::TooLarge));
    }
}
