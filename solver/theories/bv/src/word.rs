//! Small helpers for bit-vector terms.

use dashu_int::UBig;
use probant_format::{Term, Terms};

/// The width of a term that is known to be a word.
pub(crate) fn width(terms: &Terms, word: Term) -> u32 {
    terms.width(word).expect("the term is a word")
}

/// The positive terms in and beneath `roots` but outside binders, each after its arguments.
pub(crate) fn subterms(terms: &Terms, roots: impl Iterator<Item = Term>) -> Vec<Term> {
    let (mut seen, mut pending) = (vec![false; terms.count()], Vec::from_iter(roots));
    while let Some(term) = pending.pop() {
        if !std::mem::replace(&mut seen[term.index()], true) && !terms.op(term).is_opaque() {
            pending.extend_from_slice(terms.args(term));
        }
    }
    (0..seen.len()).filter(|&index| seen[index]).map(Term::at).collect()
}

/// `value` modulo 2^`width`.
pub(crate) fn truncated(mut value: UBig, width: u32) -> UBig {
    value.clear_high_bits(width as usize);
    value
}

/// `−value` modulo 2^`width`, for a value below that.
pub(crate) fn opposite(value: &UBig, width: u32) -> UBig {
    truncated((UBig::ONE << width as usize) - value, width)
}

/// The constant `value` modulo 2^`width`.
pub(crate) fn constant(terms: &mut Terms, width: u32, value: UBig) -> Term {
    terms.bit_vector(width, truncated(value, width)).expect("the width is that of a word")
}

/// The inverse of an odd number modulo 2^`width`. Each of Newton's steps doubles the correct bits.
pub(crate) fn inverse(odd: &UBig, width: u32) -> UBig {
    (0..=width.ilog2()).fold(UBig::ONE, |guess, _| {
        let error = opposite(&truncated(odd * &guess, width), width) + 2u8;
        truncated(guess * error, width)
    })
}
