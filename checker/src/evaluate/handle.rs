//! Handles on interned values.

use std::num::NonZeroU32;

/// A handle on a value. Apart from `TRUE` and `FALSE` it has a meaning only for its evaluator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(super) NonZeroU32);

impl Value {
    pub const FALSE: Value = Value::at(0);
    pub const TRUE: Value = Value::at(1);

    pub(super) const fn at(position: usize) -> Value {
        Value(NonZeroU32::MIN.saturating_add(position as u32))
    }

    #[inline]
    pub(super) fn negated_if(self, negate: bool) -> Value {
        if negate { (self == Value::FALSE).into() } else { self }
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}
