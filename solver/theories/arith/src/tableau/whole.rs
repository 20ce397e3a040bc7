//! The three widths of integer that a row is computed in, and the operations they share.

use dashu_base::{DivRem, Gcd};
use dashu_int::IBig;
use probant_number::gcd;

/// The position of a non-basic variable: a column of the tableau.
pub type Slot = u32;

pub trait Whole: Clone {
    fn is_zero(&self) -> bool;
    fn is_one(&self) -> bool;
    fn gcd(&self, other: &Self) -> Self;
    fn div_rem(&self, divisor: &Self) -> (Self, Self);
    fn multiply(&mut self, factor: &Self);
    fn plus(self, other: Self) -> Self;
    /// The value, if its magnitude is below 2^63.
    fn narrow(&self) -> Option<i64>;
    fn widen(self) -> IBig;
    fn approximate(&self) -> f64;
}

macro_rules! machine_integer {
    ($Type:ty, $gcd:expr) => {
        impl Whole for $Type {
            #[inline]
            fn is_zero(&self) -> bool {
                *self == 0
            }

            #[inline]
            fn is_one(&self) -> bool {
                *self == 1
            }

            #[inline]
            fn gcd(&self, other: &Self) -> Self {
                $gcd(self.unsigned_abs(), other.unsigned_abs()) as $Type
            }

            #[inline]
            fn div_rem(&self, divisor: &Self) -> (Self, Self) {
                let quotient = self / divisor;
                (quotient, self - quotient * divisor)
            }

            #[inline]
            fn multiply(&mut self, factor: &Self) {
                *self *= factor;
            }

            #[inline]
            fn plus(self, other: Self) -> Self {
                self + other
            }

            #[inline]
            fn narrow(&self) -> Option<i64> {
                (self.unsigned_abs() < 1 << 63).then_some(*self as i64)
            }

            fn widen(self) -> IBig {
                self.into()
            }

            #[inline]
            fn approximate(&self) -> f64 {
                *self as f64
            }
        }
    };
}

machine_integer!(i64, gcd);
machine_integer!(i128, double_word_gcd);

fn double_word_gcd(a: u128, b: u128) -> u128 {
    match (u64::try_from(a), u64::try_from(b)) {
        (Ok(a), Ok(b)) => gcd(a, b).into(),
        _ => Gcd::gcd(a, b),
    }
}

impl Whole for IBig {
    fn is_zero(&self) -> bool {
        IBig::is_zero(self)
    }

    fn is_one(&self) -> bool {
        IBig::is_one(self)
    }

    fn gcd(&self, other: &IBig) -> IBig {
        Gcd::gcd(self, other).into()
    }

    fn div_rem(&self, divisor: &IBig) -> (IBig, IBig) {
        DivRem::div_rem(self, divisor)
    }

    fn multiply(&mut self, factor: &IBig) {
        *self *= factor;
    }

    fn plus(self, other: IBig) -> IBig {
        self + other
    }

    fn narrow(&self) -> Option<i64> {
        i64::try_from(self).ok().filter(|&value| value != i64::MIN)
    }

    fn widen(self) -> IBig {
        self
    }

    fn approximate(&self) -> f64 {
        self.to_f64().value()
    }
}

/// Divides the entries and the denominator by their greatest common divisor, which is known to
/// divide `multiple`, itself a divisor of the denominator. Most entries cost one division.
#[inline]
pub fn cancel<T: Whole>(entries: &mut [(Slot, T)], denominator: &mut T, multiple: T) {
    if multiple.is_one() {
        return;
    }
    let ends = entries.first().into_iter().chain(entries.last());
    let mut common = ends.fold(multiple, |common, (_, value)| common.gcd(value));
    for position in 0..entries.len() {
        if common.is_one() {
            return;
        }
        let (mut quotient, remainder) = entries[position].1.div_rem(&common);
        if !remainder.is_zero() {
            let smaller = common.gcd(&remainder);
            let excess = common.div_rem(&smaller).0;
            entries[..position].iter_mut().for_each(|(_, value)| value.multiply(&excess));
            common = smaller;
            quotient = entries[position].1.div_rem(&common).0;
        }
        entries[position].1 = quotient;
    }
    *denominator = denominator.div_rem(&common).0;
}
