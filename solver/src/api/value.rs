//! Values of a model, for the library's callers.

use dashu_ratio::RBig;
use probant_base::print::Printer;
use probant_format::{Op, Term};
use std::fmt;

/// The value of a term in a model. It displays in SMT-LIB syntax, which also covers arrays,
/// datatypes, elements of declared sorts and numbers of any size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    text: String,
    truth: Option<bool>,
    number: Option<RBig>,
}

impl Value {
    pub(super) fn new(printer: Printer<'_>, value: Term) -> Value {
        let (terms, mut text) = (printer.terms, Vec::new());
        printer.term(&mut text, value);
        let word = terms.as_bit_vector(value).cloned().map(RBig::from);
        Value {
            text: String::from_utf8_lossy(&text).into_owned(),
            truth: (terms.op(value) == Op::True).then_some(value == Term::TRUE),
            number: terms.as_number(value).cloned().or(word),
        }
    }

    /// The value, if it is a Boolean.
    pub fn as_bool(&self) -> Option<bool> {
        self.truth
    }

    /// The value, if it is a whole number or a bit-vector read as unsigned, and fits.
    pub fn as_integer(&self) -> Option<i128> {
        self.as_fraction().filter(|&(_, denominator)| denominator == 1).map(|(whole, _)| whole)
    }

    /// The numerator and denominator in lowest terms, if it is a number and they fit.
    pub fn as_fraction(&self) -> Option<(i128, u128)> {
        let number = self.number.as_ref()?;
        Some((number.numerator().try_into().ok()?, number.denominator().try_into().ok()?))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
