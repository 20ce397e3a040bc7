//! Unfolds the bit-vector operators that are not [`Op`]s, with the meaning that the QF_BV logic of
//! SMT-LIB 2.7 gives them.
//!
//! The shapes made here are part of the certificate format; `docs/terms.md` lists them.

use super::convert::{MISFIT, Made, Unfolder};
use crate::{Op, SortError, Term};
use dashu_int::UBig;

#[derive(Clone, Copy, Debug)]
pub enum Word {
    Inverted(Op),
    Subtract,
    Compare,
    SignedDiv,
    SignedRem,
    SignedMod,
    ReduceAnd,
    ReduceOr,
    NegOverflow,
    UnsignedAddOverflow,
    SignedAddOverflow,
    SignedSubOverflow,
    UnsignedMulOverflow,
    SignedMulOverflow,
    SignedDivOverflow,
    UnsignedProductFits,
    /// If set, the product is not above the greatest value; otherwise not below the least.
    SignedProductFits(bool),
    /// A rotation by a term: the shift in its direction, and the one back.
    Rotate(Op, Op),
}

#[derive(Clone, Copy)]
pub(super) enum Indexed {
    Extract(u32, u32),
    ZeroExtend(u32),
    SignExtend(u32),
    Repeat(u32),
    RotateLeft(u32),
    RotateRight(u32),
}

impl Unfolder<'_> {
    pub fn indexed(&mut self, operator: Indexed, args: &[Term]) -> Made {
        let &[x] = args else { return MISFIT };
        let width = self.width(x)?;
        match operator {
            Indexed::ZeroExtend(0) | Indexed::SignExtend(0) | Indexed::Repeat(1) => Ok(x),
            Indexed::Extract(high, low) => self.terms.make(Op::Extract { high, low }, args),
            Indexed::SignExtend(extra) => self.terms.make(Op::SignExtend(extra), args),
            Indexed::ZeroExtend(extra) => {
                let zeros = self.terms.bit_vector(extra, UBig::ZERO)?;
                self.terms.make(Op::Concat, &[zeros, x])
            }
            Indexed::Repeat(count) => {
                self.terms.bit_vector_sort(u64::from(width) * u64::from(count))?;
                self.terms.make(Op::Concat, &vec![x; count as usize])
            }
            Indexed::RotateLeft(by) | Indexed::RotateRight(by) if by % width == 0 => Ok(x),
            Indexed::RotateLeft(by) => self.rotate_right(x, width - by % width),
            Indexed::RotateRight(by) => self.rotate_right(x, by % width),
        }
    }

    pub fn word(&mut self, operator: Word, args: &mut [Term]) -> Made {
        match (operator, &*args) {
            (Word::Subtract, [_, _, ..]) => {
                for arg in &mut args[1..] {
                    *arg = self.terms.make(Op::BvNeg, &[*arg])?;
                }
                self.terms.make(Op::BvAdd, args)
            }
            (Word::Inverted(op), [_, _]) => {
                let plain = self.terms.make(op, args)?;
                self.terms.make(Op::BvNot, &[plain])
            }
            (Word::Compare, &[a, b]) => self.equal(a, b).and_then(|same| self.bit_for(a, same)),
            (Word::ReduceAnd, &[a]) => self.is_ones(a).and_then(|all| self.bit_for(a, all)),
            (Word::ReduceOr, &[a]) => self.is_zero(a).and_then(|none| self.bit_for(a, !none)),
            (Word::NegOverflow, &[a]) => self.is_least(a),
            (Word::SignedDiv | Word::SignedRem | Word::SignedMod, &[a, b]) => {
                self.signed_division(operator, a, b)
            }
            (Word::Rotate(by, back), &[a, distance]) => {
                let width = self.width(a)?;
                let whole = self.terms.bit_vector(width, width.into())?;
                let distance = self.terms.make(Op::BvUrem, &[distance, whole])?;
                let rest = self.word(Word::Subtract, &mut [whole, distance])?;
                let parts =
                    [self.terms.make(by, &[a, distance])?, self.terms.make(back, &[a, rest])?];
                self.terms.make(Op::BvOr, &parts)
            }
            (_, &[a, b]) if self.terms.sort(a) == self.terms.sort(b) => {
                self.overflow(operator, a, b)
            }
            _ => MISFIT,
        }
    }

    /// The standard's four cases by the signs, around one unsigned division of the magnitudes.
    fn signed_division(&mut self, operator: Word, a: Term, b: Term) -> Made {
        let (a_negative, b_negative) = (self.sign(a)?, self.sign(b)?);
        let magnitudes = [self.negate_if(a_negative, a)?, self.negate_if(b_negative, b)?];
        let signs_differ = !self.equal(a_negative, b_negative)?;
        if let Word::SignedDiv = operator {
            let quotient = self.terms.make(Op::BvUdiv, &magnitudes)?;
            return self.negate_if(signs_differ, quotient);
        }
        let unsigned = self.terms.make(Op::BvUrem, &magnitudes)?;
        let remainder = self.negate_if(a_negative, unsigned)?;
        if let Word::SignedRem = operator {
            return Ok(remainder);
        }
        let inexact = !self.is_zero(unsigned)?;
        let wraps = self.terms.make(Op::And, &[signs_differ, inexact])?;
        let wrapped = self.terms.make(Op::BvAdd, &[remainder, b])?;
        self.terms.make(Op::Ite, &[wraps, wrapped, remainder])
    }

    fn overflow(&mut self, operator: Word, a: Term, b: Term) -> Made {
        let width = self.width(a)?;
        match operator {
            Word::UnsignedAddOverflow => {
                let sum = self.terms.make(Op::BvAdd, &[a, b])?;
                Ok(!self.terms.make(Op::BvUle, &[a, sum])?)
            }
            Word::SignedAddOverflow => {
                let sum = self.terms.make(Op::BvAdd, &[a, b])?;
                let conditions = [self.same_sign(a, b)?, !self.same_sign(a, sum)?];
                self.terms.make(Op::And, &conditions)
            }
            Word::SignedSubOverflow => {
                let difference = self.word(Word::Subtract, &mut [a, b])?;
                let conditions = [!self.same_sign(a, b)?, !self.same_sign(a, difference)?];
                self.terms.make(Op::And, &conditions)
            }
            Word::UnsignedMulOverflow => self.product_overflow(Indexed::ZeroExtend(width), a, b),
            Word::SignedMulOverflow => self.product_overflow(Indexed::SignExtend(width), a, b),
            Word::UnsignedProductFits => Ok(!self.overflow(Word::UnsignedMulOverflow, a, b)?),
            Word::SignedProductFits(above) => {
                let overflows = self.overflow(Word::SignedMulOverflow, a, b)?;
                let conditions = [overflows, self.same_sign(a, b)?.negated_if(!above)];
                Ok(!self.terms.make(Op::And, &conditions)?)
            }
            Word::SignedDivOverflow => {
                let conditions = [self.is_least(a)?, self.is_ones(b)?];
                self.terms.make(Op::And, &conditions)
            }
            _ => MISFIT,
        }
    }

    /// The product at twice the width is not the extension of its lower half.
    fn product_overflow(&mut self, extend: Indexed, a: Term, b: Term) -> Made {
        let factors = [self.indexed(extend, &[a])?, self.indexed(extend, &[b])?];
        let product = self.terms.make(Op::BvMul, &factors)?;
        let lower =
            self.terms.make(Op::Extract { high: self.width(a)? - 1, low: 0 }, &[product])?;
        let extended = self.indexed(extend, &[lower])?;
        Ok(!self.equal(product, extended)?)
    }

    fn width(&self, x: Term) -> Result<u32, SortError> {
        self.terms.width(x).ok_or(SortError::Arguments)
    }

    /// `by` lies strictly between 0 and the width.
    fn rotate_right(&mut self, x: Term, by: u32) -> Made {
        let lower = self.terms.make(Op::Extract { high: by - 1, low: 0 }, &[x])?;
        let upper = self.terms.make(Op::Extract { high: self.width(x)? - 1, low: by }, &[x])?;
        self.terms.make(Op::Concat, &[lower, upper])
    }

    /// `#b1` or `#b0` for a `condition` on `x`, which must be a bit-vector.
    fn bit_for(&mut self, x: Term, condition: Term) -> Made {
        self.width(x)?;
        let (one, zero) =
            (self.terms.bit_vector(1, UBig::ONE)?, self.terms.bit_vector(1, UBig::ZERO)?);
        self.terms.make(Op::Ite, &[condition, one, zero])
    }

    fn sign(&mut self, x: Term) -> Made {
        self.terms.make(Op::Bit(self.width(x)? - 1), &[x])
    }

    fn same_sign(&mut self, a: Term, b: Term) -> Made {
        let (a, b) = (self.sign(a)?, self.sign(b)?);
        self.equal(a, b)
    }

    fn negate_if(&mut self, condition: Term, x: Term) -> Made {
        let negated = self.terms.make(Op::BvNeg, &[x])?;
        self.terms.make(Op::Ite, &[condition, negated, x])
    }

    fn has_value(&mut self, x: Term, value: UBig) -> Made {
        let constant = self.terms.bit_vector(self.width(x)?, value)?;
        self.equal(x, constant)
    }

    fn is_zero(&mut self, x: Term) -> Made {
        self.has_value(x, UBig::ZERO)
    }

    fn is_ones(&mut self, x: Term) -> Made {
        self.has_value(x, (UBig::ONE << self.width(x)? as usize) - UBig::ONE)
    }

    fn is_least(&mut self, x: Term) -> Made {
        self.has_value(x, UBig::ONE << (self.width(x)? as usize - 1))
    }
}
