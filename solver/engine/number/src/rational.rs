//! Rationals that live in two machine words until they outgrow them.
//!
//! Invariant: a value has one representation. It is in lowest terms, and it is `Small` exactly
//! when the magnitudes of its numerator and denominator are both below 2^63. Sums and products
//! cancel as in Knuth, The Art of Computer Programming, section 4.5.1.

use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use probant_format::Number;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator and the positive denominator.
    Small(i64, NonZeroI64),
    Big(Box<RBig>),
}

use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// The greatest common divisor; `gcd(0, n)` is `n`.
#[inline]
pub fn gcd(a: u64, b: u64) -> u64 {
    let (mut low, high) = (a.min(b), a.max(b));
    if low <= 1 {
        return if low == 0 { high } else { 1 };
    }
    // One division evens out the sizes, which the binary method would do bit by bit.
    let mut high = high % low;
    if high == 0 {
        return low;
    }
    let twos = (low | high).trailing_zeros();
    low >>= low.trailing_zeros();
    while high != 0 {
        high >>= high.trailing_zeros();
        (low, high) = (low.min(high), low.abs_diff(high));
    }
    low << twos
}

#[inline]
fn signed_gcd(a: i64, b: i64) -> i64 {
    gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Making and reading.
impl Rational {
    pub const ZERO: Rational = Rational(Small(0, UNIT));
    pub const ONE: Rational = Rational(Small(1, UNIT));
    pub const MINUS_ONE: Rational = Rational(Small(-1, UNIT));

    /// `top / bottom`, where `bottom` is not zero.
    #[inline]
    pub fn new(top: i64, bottom: i64) -> Rational {
        match bottom {
            1 => Rational::from(top),
            -1 => Rational::reduced(-i128::from(top), 1),
            _ => Rational::reduce(top, bottom),
        }
    }

    fn reduce(top: i64, bottom: i64) -> Rational {
        assert!(bottom != 0, "division by zero");
        let common = gcd(top.unsigned_abs(), bottom.unsigned_abs());
        let magnitude = i128::from(top.unsigned_abs() / common);
        let signed = if (top < 0) == (bottom < 0) { magnitude } else { -magnitude };
        Rational::reduced(signed, i128::from(bottom.unsigned_abs() / common))
    }

    /// From parts in lowest terms, the second positive.
    #[inline]
    fn reduced(top: i128, bottom: i128) -> Rational {
        match (i64::try_from(top), i64::try_from(bottom).ok().and_then(NonZeroI64::new)) {
            (Ok(top), Some(bottom)) if top != i64::MIN => Rational(Small(top, bottom)),
            _ => Rational::oversized(top, bottom),
        }
    }

    #[cold]
    fn oversized(top: i128, bottom: i128) -> Rational {
        Rational(Big(Box::new(RBig::from_parts(top.into(), bottom.unsigned_abs().into()))))
    }

    fn fitting(value: &RBig) -> Option<Rational> {
        let top = i64::try_from(value.numerator()).ok().filter(|&top| top != i64::MIN)?;
        let bottom = NonZeroI64::new(i64::try_from(value.denominator()).ok()?)?;
        Some(Rational(Small(top, bottom)))
    }

    fn big(&self) -> Cow<'_, RBig> {
        match &self.0 {
            Small(top, bottom) => Cow::Owned(RBig::from_parts_const(
                Sign::from(*top < 0),
                top.unsigned_abs().into(),
                bottom.get().unsigned_abs().into(),
            )),
            Big(value) => Cow::Borrowed(value),
        }
    }

    pub fn to_big(&self) -> RBig {
        self.big().into_owned()
    }

    /// The value as a certificate spells it.
    #[inline]
    pub fn to_number(&self) -> Number {
        match &self.0 {
            Small(top, UNIT) => Number::Integer(*top),
            Small(top, bottom) => Number::Fraction(*top, bottom.get().unsigned_abs()),
            Big(value) => Number::from(&**value),
        }
    }

    /// The value, if it is an integer of magnitude below 2^63.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(top, UNIT) => Some(top),
            _ => None,
        }
    }

    /// The numerator and the positive denominator, if both have magnitudes below 2^63.
    #[inline]
    pub fn to_parts(&self) -> Option<(i64, i64)> {
        match self.0 {
            Small(top, bottom) => Some((top, bottom.get())),
            Big(_) => None,
        }
    }

    /// An approximation, for heuristics.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(top, bottom) => *top as f64 / bottom.get() as f64,
            Big(value) => value.to_f64_fast(),
        }
    }

    /// The length of the longer of numerator and denominator.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(top, bottom) => (top.abs() | bottom.get()).ilog2() as usize + 1,
            Big(value) => value.numerator().bit_len().max(value.denominator().bit_len()),
        }
    }

    pub fn numerator(&self) -> Rational {
        match &self.0 {
            Small(top, _) => Rational(Small(*top, UNIT)),
            Big(value) => value.numerator().clone().into(),
        }
    }

    pub fn denominator(&self) -> Rational {
        match &self.0 {
            Small(_, bottom) => Rational(Small(bottom.get(), UNIT)),
            Big(value) => IBig::from(value.denominator().clone()).into(),
        }
    }

    /// −1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i64 {
        match &self.0 {
            Small(top, _) => top.signum(),
            Big(value) if value.sign() == Sign::Negative => -1,
            Big(_) => 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, bottom) => *bottom == UNIT,
            Big(value) => value.is_int(),
        }
    }
}

/// Arithmetic. The operators in `operators.rs` are built on these.
impl Rational {
    #[inline]
    pub(crate) fn negation(&self) -> Rational {
        match &self.0 {
            Small(top, bottom) => Rational(Small(-top, *bottom)),
            Big(value) => Rational(Big(Box::new(-&**value))),
        }
    }

    #[inline]
    pub fn abs(&self) -> Rational {
        if self.is_negative() { self.negation() } else { self.clone() }
    }

    /// One over the value, which is not zero.
    #[inline]
    pub fn recip(&self) -> Rational {
        match &self.0 {
            Small(top, bottom) => {
                let magnitude = NonZeroI64::new(top.abs()).expect("division by zero");
                Rational(Small(bottom.get() * top.signum(), magnitude))
            }
            Big(value) => Rational(Big(Box::new(RBig::ONE / &**value))),
        }
    }

    #[inline]
    pub(crate) fn sum(&self, other: &Rational) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (&self.0, &other.0)
            && let Some(sum) = a.checked_add(*b)
        {
            return sum.into();
        }
        self.general_sum(other)
    }

    #[inline]
    pub(crate) fn difference(&self, other: &Rational) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (&self.0, &other.0)
            && let Some(difference) = a.checked_sub(*b)
        {
            return difference.into();
        }
        match &other.0 {
            Small(..) => self.general_sum(&other.negation()),
            Big(value) => match (self.whole(), other.whole()) {
                (Some(a), Some(b)) => (&*a - &*b).into(),
                _ => (&*self.big() - &**value).into(),
            },
        }
    }

    fn general_sum(&self, other: &Rational) -> Rational {
        let (Some((a, b)), Some((c, d))) = (self.to_parts(), other.to_parts()) else {
            return self.big_sum(other);
        };
        let common = if b == d { b } else { signed_gcd(b, d) };
        if common == 1 {
            return Rational::reduced(wide(a, d) + wide(c, b), wide(b, d));
        }
        let (b_rest, d_rest) = if b == d { (1, 1) } else { (b / common, d / common) };
        let top = wide(a, d_rest) + wide(c, b_rest);
        match i64::try_from(top) {
            Ok(top) => match signed_gcd(top, common) {
                1 => Rational::reduced(top.into(), wide(b_rest, d)),
                cancel => Rational::reduced((top / cancel).into(), wide(b_rest, d / cancel)),
            },
            Err(_) => {
                let cancel = signed_gcd((top % i128::from(common)) as i64, common);
                Rational::reduced(top / i128::from(cancel), wide(b_rest, d / cancel))
            }
        }
    }

    #[inline]
    pub(crate) fn product(&self, other: &Rational) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (&self.0, &other.0)
            && let Some(product) = a.checked_mul(*b)
        {
            return product.into();
        }
        self.general_product(other)
    }

    fn general_product(&self, other: &Rational) -> Rational {
        let (Some((a, b)), Some((c, d))) = (self.to_parts(), other.to_parts()) else {
            return self.big_product(other);
        };
        if (a.abs(), b) == (1, 1) || (c.abs(), d) == (1, 1) {
            return Rational::reduced((a * c).into(), (b * d).into());
        }
        let cancel = |top: i64, bottom: i64| match signed_gcd(top, bottom) {
            1 => (top, bottom),
            common => (top / common, bottom / common),
        };
        let ((a, d), (c, b)) = (cancel(a, d), cancel(c, b));
        Rational::reduced(wide(a, c), wide(b, d))
    }

    #[inline]
    pub(crate) fn quotient(&self, other: &Rational) -> Rational {
        match &other.0 {
            Small(1, UNIT) => self.clone(),
            Small(-1, UNIT) => self.negation(),
            Small(..) => self.general_product(&other.recip()),
            Big(value) => (&*self.big() / &**value).into(),
        }
    }

    /// `self += a · b`.
    #[inline]
    pub fn add_product(&mut self, a: &Rational, b: &Rational) {
        if let (Small(sum, UNIT), Small(a, UNIT), Small(b, UNIT)) = (&mut self.0, &a.0, &b.0)
            && let Some(result) = a.checked_mul(*b).and_then(|product| sum.checked_add(product))
            && result != i64::MIN
        {
            *sum = result;
        } else {
            self.add_general_product(a, b);
        }
    }

    fn add_general_product(&mut self, a: &Rational, b: &Rational) {
        match a.to_i64() {
            _ if b.is_zero() => {}
            Some(0) => {}
            Some(1) if self.is_zero() => *self = b.clone(),
            Some(1) => *self = self.general_sum(b),
            Some(-1) => *self = self.difference(b),
            _ if self.is_zero() => *self = a.general_product(b),
            _ => *self = self.general_sum(&a.general_product(b)),
        }
    }

    #[inline]
    pub fn floor(&self) -> Rational {
        match &self.0 {
            Small(_, UNIT) => self.clone(),
            Small(top, bottom) => top.div_euclid(bottom.get()).into(),
            Big(value) => value.floor().into(),
        }
    }

    #[inline]
    pub fn ceil(&self) -> Rational {
        self.negation().floor().negation()
    }

    /// The nearest integer; a half goes up.
    pub fn round(&self) -> Rational {
        self.sum(&Rational::new(1, 2)).floor()
    }

    /// The value minus its floor.
    pub fn fraction(&self) -> Rational {
        self.difference(&self.floor())
    }

    /// The greatest rational of which both are integer multiples; `gcd(0, r)` is `|r|`.
    #[inline]
    pub fn gcd(&self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => signed_gcd(*a, *b).into(),
            _ => self.general_gcd(other),
        }
    }

    fn general_gcd(&self, other: &Rational) -> Rational {
        if let (Some((a, b)), Some((c, d))) = (self.to_parts(), other.to_parts()) {
            return Rational::reduced(signed_gcd(a, c).into(), wide(b / signed_gcd(b, d), d));
        }
        let (left, right) = (self.big(), other.big());
        let top: UBig = left.numerator().unsigned_abs().gcd(right.numerator().unsigned_abs());
        let (b, d) = (left.denominator(), right.denominator());
        RBig::from_parts(top.into(), b / b.gcd(d) * d).into()
    }

    /// The least positive rational that is an integer multiple of both, neither being zero.
    pub fn lcm(&self, other: &Rational) -> Rational {
        self.quotient(&self.gcd(other)).product(other).abs()
    }

    /// The value, if it is an integer. Big integers are spared the gcds of big rationals.
    fn whole(&self) -> Option<Cow<'_, IBig>> {
        match &self.0 {
            Small(top, bottom) => (*bottom == UNIT).then(|| Cow::Owned(IBig::from(*top))),
            Big(value) => value.is_int().then(|| Cow::Borrowed(value.numerator())),
        }
    }

    #[cold]
    fn big_sum(&self, other: &Rational) -> Rational {
        match (self.whole(), other.whole()) {
            (Some(a), Some(b)) => (&*a + &*b).into(),
            _ => (&*self.big() + &*other.big()).into(),
        }
    }

    #[cold]
    fn big_product(&self, other: &Rational) -> Rational {
        match (self.whole(), other.whole()) {
            (Some(a), Some(b)) => (&*a * &*b).into(),
            _ => (&*self.big() * &*other.big()).into(),
        }
    }

    #[cold]
    fn compare_big(&self, other: &Rational) -> Ordering {
        self.signum().cmp(&other.signum()).then_with(|| match (self.whole(), other.whole()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.big().cmp(&other.big()),
        })
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => wide(*a, d.get()).cmp(&wide(*c, b.get())),
            _ => self.compare_big(other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Rational {
    #[inline]
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Rational {
        Rational::reduced(value.into(), 1)
    }
}

impl From<IBig> for Rational {
    fn from(value: IBig) -> Rational {
        RBig::from(value).into()
    }
}

impl From<RBig> for Rational {
    fn from(value: RBig) -> Rational {
        Rational::fitting(&value).unwrap_or_else(|| Rational(Big(Box::new(value))))
    }
}

impl From<&RBig> for Rational {
    #[inline]
    fn from(value: &RBig) -> Rational {
        Rational::fitting(value).unwrap_or_else(|| Rational(Big(Box::new(value.clone()))))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.big(), out)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
