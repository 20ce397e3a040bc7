//! Rationals with an infinitesimal part, which turn `x < c` into `x ≤ c − δ` (Dutertre and
//! de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)", 2006).

use crate::Rational;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// `real + delta · δ`. The derived order is the right one for every small enough positive δ.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Delta {
    pub real: Rational,
    pub delta: Rational,
}

impl Delta {
    pub const ZERO: Delta = Delta { real: Rational::ZERO, delta: Rational::ZERO };

    #[inline]
    pub fn new(real: Rational, delta: i64) -> Delta {
        Delta { real, delta: delta.into() }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.delta.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.delta.is_zero()
    }

    /// −1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i64 {
        if self.real.is_zero() { self.delta.signum() } else { self.real.signum() }
    }

    /// `self += factor · value`.
    #[inline]
    pub fn add_product(&mut self, factor: &Rational, value: &Delta) {
        self.real.add_product(factor, &value.real);
        if !value.delta.is_zero() {
            self.delta.add_product(factor, &value.delta);
        }
    }

    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.delta.is_negative() {
            &self.real - Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    /// The value for this choice of δ.
    pub fn at(&self, delta: &Rational) -> Rational {
        &self.real + &self.delta * delta
    }

    /// Lowers `delta` as far as needed for `self ≤ above`, which holds, to hold at that choice.
    pub fn restrict(&self, above: &Delta, delta: &mut Rational) {
        if self.delta > above.delta {
            let limit = (&above.real - &self.real) / (&self.delta - &above.delta);
            if limit < *delta {
                *delta = limit;
            }
        }
    }
}

impl From<Rational> for Delta {
    #[inline]
    fn from(real: Rational) -> Delta {
        Delta { real, delta: Rational::ZERO }
    }
}

impl Add for &Delta {
    type Output = Delta;

    #[inline]
    fn add(self, other: &Delta) -> Delta {
        Delta { real: &self.real + &other.real, delta: &self.delta + &other.delta }
    }
}

impl Sub for &Delta {
    type Output = Delta;

    #[inline]
    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}

impl AddAssign<&Delta> for Delta {
    #[inline]
    fn add_assign(&mut self, other: &Delta) {
        *self = &*self + other;
    }
}

impl SubAssign<&Delta> for Delta {
    #[inline]
    fn sub_assign(&mut self, other: &Delta) {
        *self = &*self - other;
    }
}

impl Neg for &Delta {
    type Output = Delta;

    #[inline]
    fn neg(self) -> Delta {
        Delta { real: -&self.real, delta: -&self.delta }
    }
}

impl Mul<&Rational> for &Delta {
    type Output = Delta;

    #[inline]
    fn mul(self, factor: &Rational) -> Delta {
        let delta = if self.delta.is_zero() { Rational::ZERO } else { &self.delta * factor };
        Delta { real: &self.real * factor, delta }
    }
}

impl Div<&Rational> for &Delta {
    type Output = Delta;

    #[inline]
    fn div(self, divisor: &Rational) -> Delta {
        let delta = if self.delta.is_zero() { Rational::ZERO } else { &self.delta / divisor };
        Delta { real: &self.real / divisor, delta }
    }
}
