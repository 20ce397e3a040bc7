//! Proposes a value for one input of an operation, so that the result becomes a given target.
//!
//! A proposal is exact where the other input allows that, and otherwise a step towards the target.
//! The caller tells the two apart by evaluating it.

use super::operation::{Operation, Range, Widths, distance, ones};
use crate::word::{inverse, opposite, truncated};
use dashu_base::BitTest;
use dashu_int::UBig;
use fastrand::Rng;
use smallvec::{SmallVec, smallvec};

/// One input of an operation, and what surrounds it.
pub(super) struct Input<'a> {
    pub is_first: bool,
    pub current: &'a UBig,
    pub range: &'a Range,
    pub other: &'a UBig,
    pub widths: Widths,
}

/// A number of at most `bits` bits whose length is uniform, so that small ones are common.
pub(super) fn random_word(random: &mut Rng, bits: usize) -> UBig {
    let length = random.usize(0..=bits);
    let mut bytes: SmallVec<[u8; 32]> = smallvec![0; length.div_ceil(8)];
    random.fill(&mut bytes);
    truncated(UBig::from_le_bytes(&bytes), length as u32)
}

/// A number from 0 to `most`, often at or near 0.
fn random_step(random: &mut Rng, most: &UBig) -> UBig {
    if random.u8(..3) == 0 {
        return UBig::ZERO;
    }
    random_word(random, most.bit_len()) % (most + 1u8)
}

impl Input<'_> {
    pub fn propose(&self, operation: Operation, target: &UBig, random: &mut Rng) -> UBig {
        let Input { is_first, current, other, .. } = *self;
        let width = self.range.width;
        let value = match operation {
            Operation::Not => ones(width) ^ target,
            Operation::Neg => opposite(target, width),
            Operation::Extract(low) => {
                let window = ones(self.widths.result) << low as usize;
                current ^ (current & window) | target << low as usize
            }
            Operation::SignExtend => {
                let sign = target >> (self.widths.result as usize - 1);
                truncated(target.clone(), width - 1) | sign << (width as usize - 1)
            }
            Operation::And => target | (current & (ones(width) ^ other)),
            Operation::Or => target & (current | (ones(width) ^ other)),
            Operation::Xor => target ^ other,
            Operation::Add => target + opposite(other, width),
            Operation::Concat if is_first => target >> self.widths.input as usize,
            Operation::Concat => target.clone(),
            Operation::Equal if target.is_one() => other.clone(),
            Operation::Equal => self.changed(random),
            Operation::AtMost => self.compared(target.is_one(), random),
            Operation::Mul => self.factor(target, random),
            Operation::Div | Operation::Rem => self.divided(operation, target, random),
            Operation::ShiftLeft if is_first => {
                let by = distance(other, width);
                target >> by | (current ^ truncated(current.clone(), width - by as u32))
            }
            Operation::ShiftRight | Operation::ShiftSigned if is_first => {
                let by = distance(other, width);
                target << by | truncated(current.clone(), by as u32)
            }
            _ if target.is_zero() && random.bool() => width.into(),
            Operation::ShiftLeft => {
                let zeros = |word: &UBig| word.trailing_zeros().unwrap_or(width as usize);
                zeros(target).abs_diff(zeros(other)).into()
            }
            Operation::ShiftSigned if other.bit(width as usize - 1) => {
                (ones(width) ^ other).bit_len().abs_diff((ones(width) ^ target).bit_len()).into()
            }
            _ => other.bit_len().abs_diff(target.bit_len()).into(),
        };
        self.range.fit(&value)
    }

    /// Some other value, often a near one.
    pub fn changed(&self, random: &mut Rng) -> UBig {
        let open = &self.range.may ^ &self.range.must;
        let lowest = open.trailing_zeros().unwrap_or(0);
        let flips = random_word(random, open.bit_len() - lowest).max(UBig::ONE) << lowest;
        self.range.fit(&(self.current ^ flips))
    }

    /// A value on the wanted side of the other input.
    fn compared(&self, holds: bool, random: &mut Rng) -> UBig {
        let Range { must: least, may: most, .. } = self.range;
        let gap = UBig::from(!holds);
        if holds == self.is_first {
            if *self.other <= least + &gap {
                return least.clone();
            }
            let bound = (self.other - gap).min(most.clone());
            let step = random_step(random, &(&bound - least));
            if random.u8(..4) == 0 { least + step } else { bound - step }
        } else {
            let bound = (self.other + gap).clamp(least.clone(), most.clone());
            random_step(random, &(most - &bound)) + bound
        }
    }

    fn factor(&self, target: &UBig, random: &mut Rng) -> UBig {
        let (width, other) = (self.range.width, self.other);
        let Some(zeros) = other.trailing_zeros() else { return self.changed(random) };
        if target.is_zero() || target.trailing_zeros() >= Some(zeros) {
            let odd = inverse(&(other >> zeros), width);
            let exact = truncated((target >> zeros) * odd, width - zeros as u32);
            if self.range.fit(&exact) == exact && (target % other == 0u8.into() || random.bool()) {
                return exact;
            }
        }
        // Under a comparison, a product near the target does as well.
        (target / other + u8::from(random.bool())).min(self.range.may.clone())
    }

    fn divided(&self, operation: Operation, target: &UBig, random: &mut Rng) -> UBig {
        let other = self.other;
        let value = match (operation, self.is_first) {
            (Operation::Div, true) if other.is_zero() => target.clone(),
            (Operation::Div, true) => target * other + random_step(random, &(other - 1u8)),
            (Operation::Div, false) if !target.is_zero() => other / target,
            (_, true) if other.is_zero() || random.bool() => target.clone(),
            (_, true) => self.current - self.current % other + target,
            (Operation::Rem, false) if other > target && random.bool() => other - target,
            (Operation::Rem, false) if other != target => target + random_word(random, 4) + 1u8,
            _ => other + random_word(random, 4) + 1u8,
        };
        value.min(self.range.may.clone())
    }
}
