//! Rational numbers as a certificate spells them.

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Number {
    Integer(i64),
    Fraction(i64, u64),
    /// Magnitudes are little-endian bytes.
    Big {
        negative: bool,
        numerator: Box<[u8]>,
        denominator: Box<[u8]>,
    },
}

impl Number {
    /// The value, or `None` if the denominator is zero.
    pub fn value(&self) -> Option<RBig> {
        let (numerator, denominator) = match self {
            Number::Integer(value) => return Some(RBig::from(*value)),
            Number::Fraction(top, bottom) => (IBig::from(*top), UBig::from(*bottom)),
            Number::Big { negative, numerator, denominator } => (
                IBig::from_parts(Sign::from(*negative), UBig::from_le_bytes(numerator)),
                UBig::from_le_bytes(denominator),
            ),
        };
        (!denominator.is_zero()).then(|| RBig::from_parts(numerator, denominator))
    }
}

impl From<&RBig> for Number {
    fn from(value: &RBig) -> Number {
        match (i64::try_from(value.numerator()), u64::try_from(value.denominator())) {
            (Ok(top), Ok(1)) => Number::Integer(top),
            (Ok(top), Ok(bottom)) => Number::Fraction(top, bottom),
            _ => Number::Big {
                negative: value.sign() == Sign::Negative,
                numerator: value.numerator().unsigned_abs().to_le_bytes(),
                denominator: value.denominator().to_le_bytes(),
            },
        }
    }
}
