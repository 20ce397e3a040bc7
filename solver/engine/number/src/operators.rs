//! The arithmetic operators of [`Rational`], for owned and borrowed operands alike.

use crate::Rational;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

macro_rules! operator {
    ($Trait:ident $name:ident, $Assign:ident $assign:ident, $method:ident) => {
        operator!(@with Rational, $Trait $name, $Assign $assign, $method);
        operator!(@with &Rational, $Trait $name, $Assign $assign, $method);
    };
    (@with $Right:ty, $Trait:ident $name:ident, $Assign:ident $assign:ident, $method:ident) => {
        impl $Trait<$Right> for Rational {
            type Output = Rational;

            #[inline]
            fn $name(self, right: $Right) -> Rational {
                self.$method(&right)
            }
        }

        impl $Trait<$Right> for &Rational {
            type Output = Rational;

            #[inline]
            fn $name(self, right: $Right) -> Rational {
                self.$method(&right)
            }
        }

        impl $Assign<$Right> for Rational {
            #[inline]
            fn $assign(&mut self, right: $Right) {
                *self = self.$method(&right);
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, sum);
operator!(Sub sub, SubAssign sub_assign, difference);
operator!(Mul mul, MulAssign mul_assign, product);
operator!(Div div, DivAssign div_assign, quotient);

impl Neg for Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        self.negation()
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        self.negation()
    }
}
