//! Exact rationals that stay in machine words while they can.
//!
//! A small fraction is not reduced, since sums are only ever asked for their sign. When a word
//! would overflow, the operation is done again on big numbers, which reduce the result.

use crate::Fault;
use crate::names::number_value;
use dashu_base::BitTest;
use dashu_ratio::RBig;
use probant_format::Number;
use std::borrow::Cow;
use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub(super) enum Fraction {
    /// A numerator and a positive denominator.
    Small(i64, i64),
    Big(Box<RBig>),
}

use Fraction::{Big, Small};

impl Fraction {
    pub const ZERO: Fraction = Small(0, 1);
    pub const ONE: Fraction = Small(1, 1);
    pub const MINUS_ONE: Fraction = Small(-1, 1);

    #[inline]
    pub fn of_number(number: &Number) -> Result<Fraction, Fault> {
        match *number {
            Number::Integer(value) => Ok(Small(value, 1)),
            Number::Fraction(top, bottom) if bottom as i64 > 0 => Ok(Small(top, bottom as i64)),
            _ => Ok(Fraction::new(number_value(number)?)),
        }
    }

    pub fn new(value: RBig) -> Fraction {
        match (i64::try_from(value.numerator()), i64::try_from(value.denominator())) {
            (Ok(top), Ok(bottom)) => Small(top, bottom),
            _ => Big(Box::new(value)),
        }
    }

    pub fn exact(&self) -> Cow<'_, RBig> {
        match self {
            Small(top, 1) => Cow::Owned(RBig::from(*top)),
            Small(top, bottom) => {
                Cow::Owned(RBig::from_parts_signed((*top).into(), (*bottom).into()))
            }
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// The memory that it takes, roughly.
    #[inline]
    pub fn bytes(&self) -> usize {
        match self {
            Small(..) => size_of::<Fraction>(),
            Big(value) => 128 + (value.numerator().bit_len() + value.denominator().bit_len()) / 8,
        }
    }

    #[inline]
    pub fn sign(&self) -> Ordering {
        match self {
            Small(top, _) => top.cmp(&0),
            Big(value) => value.as_ref().cmp(&RBig::ZERO),
        }
    }

    #[inline]
    pub fn times(&self, other: &Fraction) -> Fraction {
        if let (&Small(a, b), &Small(c, d)) = (self, other)
            && let (Some(top), Some(bottom)) = (a.checked_mul(c), b.checked_mul(d))
        {
            return Small(top, bottom);
        }
        Fraction::new(&*self.exact() * &*other.exact())
    }

    #[inline]
    pub fn plus(&self, other: &Fraction) -> Fraction {
        self.small_sum(other).unwrap_or_else(|| Fraction::new(&*self.exact() + &*other.exact()))
    }

    #[inline]
    fn small_sum(&self, other: &Fraction) -> Option<Fraction> {
        match (self, other) {
            (Small(0, _), &Small(c, d)) => Some(Small(c, d)),
            (&Small(a, b), &Small(c, d)) if b == d => Some(Small(a.checked_add(c)?, b)),
            (&Small(a, b), &Small(c, d)) => {
                Some(Small(a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?))
            }
            _ => None,
        }
    }
}
