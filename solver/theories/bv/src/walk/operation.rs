//! The operations of the local search's graph: their values, and which of their bits are fixed.

use crate::word::{opposite, truncated};
use dashu_base::BitTest;
use dashu_int::UBig;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Not,
    Neg,
    /// From this bit on.
    Extract(u32),
    SignExtend,
    And,
    Or,
    Xor,
    Add,
    Mul,
    Div,
    Rem,
    ShiftLeft,
    ShiftRight,
    ShiftSigned,
    Concat,
    Equal,
    AtMost,
}

/// The words of this width that have every bit of `must` and no bit beyond `may`.
#[derive(Clone)]
pub(super) struct Range {
    pub width: u32,
    pub must: UBig,
    pub may: UBig,
}

/// The widths of an operation's second input and of its result.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    pub input: u32,
    pub result: u32,
}

pub(super) fn ones(width: u32) -> UBig {
    UBig::ones(width as usize)
}

/// A shift's distance; the width moves every bit out.
pub(super) fn distance(amount: &UBig, width: u32) -> usize {
    u32::try_from(amount).map_or(width, |amount| amount.min(width)) as usize
}

impl Range {
    pub fn any(width: u32) -> Range {
        Range { width, must: UBig::ZERO, may: ones(width) }
    }

    pub fn join(&self, other: &Range) -> Range {
        Range { width: self.width, must: &self.must & &other.must, may: &self.may | &other.may }
    }

    pub fn is_fixed(&self) -> bool {
        self.must == self.may
    }

    pub fn open_bits(&self) -> u64 {
        (self.may.count_ones() - self.must.count_ones()) as u64
    }

    /// `value` with the fixed bits put right.
    pub fn fit(&self, value: &UBig) -> UBig {
        value & &self.may | &self.must
    }
}

impl Operation {
    pub fn is_unary(self) -> bool {
        matches!(
            self,
            Operation::Not | Operation::Neg | Operation::Extract(_) | Operation::SignExtend
        )
    }

    pub fn apply(self, a: &UBig, b: &UBig, widths: Widths) -> UBig {
        let width = widths.result;
        let extended = |to: u32| {
            let is_negative = a.bit(widths.input as usize - 1);
            if is_negative { ones(to) ^ ones(widths.input) | a } else { a.clone() }
        };
        match self {
            Operation::Not => ones(width) ^ a,
            Operation::Neg => opposite(a, width),
            Operation::Extract(low) => truncated(a >> low as usize, width),
            Operation::SignExtend => extended(width),
            Operation::And => a & b,
            Operation::Or => a | b,
            Operation::Xor => a ^ b,
            Operation::Add => truncated(a + b, width),
            Operation::Mul => truncated(a * b, width),
            Operation::Div if b.is_zero() => ones(width),
            Operation::Div => a / b,
            Operation::Rem if b.is_zero() => a.clone(),
            Operation::Rem => a % b,
            Operation::ShiftLeft => truncated(a << distance(b, width), width),
            Operation::ShiftRight => a >> distance(b, width),
            Operation::ShiftSigned => truncated(extended(2 * width) >> distance(b, width), width),
            Operation::Concat => a << widths.input as usize | b,
            Operation::Equal => (a == b).into(),
            Operation::AtMost => (a <= b).into(),
        }
    }

    /// About how many gates the circuit has.
    pub fn gates(self, a: &Range, b: &Range) -> u64 {
        let (fewer, more) = (a.open_bits().min(b.open_bits()), a.open_bits().max(b.open_bits()));
        match self {
            Operation::Not | Operation::Extract(_) | Operation::SignExtend | Operation::Concat => 0,
            Operation::And | Operation::Or | Operation::Xor => fewer,
            Operation::Equal | Operation::AtMost => 2 * fewer + more / 4,
            Operation::Neg | Operation::Add => fewer + 2 * more,
            Operation::Mul => 2 * (a.may.count_ones() * b.may.count_ones()) as u64,
            Operation::Div | Operation::Rem => 2 * (a.may.bit_len() * b.may.bit_len()) as u64,
            Operation::ShiftLeft | Operation::ShiftRight | Operation::ShiftSigned => {
                u64::from(a.width) * b.open_bits().min(a.width.ilog2().into())
            }
        }
    }

    /// Bits that are the same for all inputs within `a` and `b`.
    pub fn range(self, a: &Range, b: &Range, width: u32) -> Range {
        let apply = |x: &UBig, y: &UBig| self.apply(x, y, Widths { input: b.width, result: width });
        let up_to = |most: UBig| (UBig::ZERO, ones(width.min(most.bit_len() as u32)));
        let (must, may) = match self {
            _ if a.is_fixed() && b.is_fixed() => (apply(&a.may, &b.may), apply(&a.may, &b.may)),
            Operation::Not => (apply(&a.may, &a.may), apply(&a.must, &a.must)),
            Operation::Extract(_)
            | Operation::SignExtend
            | Operation::And
            | Operation::Or
            | Operation::Concat => (apply(&a.must, &b.must), apply(&a.may, &b.may)),
            Operation::Xor => {
                let open = (&a.must ^ &a.may) | (&b.must ^ &b.may);
                let may = &a.must ^ &b.must | &open;
                (&may ^ open, may)
            }
            Operation::Add => up_to(&a.may + &b.may),
            Operation::Mul => up_to(&a.may * &b.may),
            Operation::Div if !b.must.is_zero() => up_to(&a.may / &b.must),
            Operation::Rem if !b.must.is_zero() => up_to((&a.may).min(&b.may).clone()),
            Operation::Rem | Operation::ShiftRight => up_to(a.may.clone()),
            _ => return Range::any(width),
        };
        Range { width, must, may }
    }
}
