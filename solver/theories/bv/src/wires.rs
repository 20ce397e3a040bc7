//! Which words are mere wiring.

use probant_format::{Op, Term, Terms};

/// Longer concatenations are not looked into, so that building one piece by piece stays linear.
const MAX_PARTS: usize = 64;
/// Nor are wider words, so that the checker can afford to list their bits.
pub(crate) const MAX_WIDTH: u32 = 1 << 13;

/// Whether `term` only moves or complements bits, and is small enough to be looked into.
pub(crate) fn is_wiring(terms: &Terms, term: Term) -> bool {
    let narrow = |word: Term| terms.width(word).is_none_or(|width| width <= MAX_WIDTH);
    let args = terms.args(term);
    match terms.op(term) {
        Op::Concat | Op::FromBits => args.len() <= MAX_PARTS && narrow(term),
        Op::Extract { .. } | Op::Bit(_) | Op::SignExtend(_) | Op::BvNot => {
            narrow(term) && narrow(args[0])
        }
        _ => false,
    }
}
