//! All in which format 1 reads a script otherwise.
//!
//! A certificate numbers symbols and sorts in the order in which they were made, so one of format
//! 1 needs the reader to refuse exactly what that format refuses, and to make the constants that
//! it makes for existentials. These lists are closed: whatever the reader learns is not on them.

use super::fault::{Fault, Read};
use super::frames::{Frame, Function, Head, Stacks};
use super::operators::Operator;
use crate::certificate::Format;

/// Its commands, sorts, operators and indexed identifiers.
const WORDS: &str = "assert check-sat check-sat-assuming declare-const declare-fun declare-sort \
    define-const define-fun define-sort Bool Int Real Array true false not and or => implies xor \
    = distinct ite select store <= >= < > + - * / div mod abs to_real to_int is_int divisible \
    bvule bvuge bvult bvugt bvsle bvsge bvslt bvsgt bvnot bvneg bvudiv bvurem bvshl bvlshr bvashr \
    concat bvand bvor bvxor bvadd bvmul bvnand bvnor bvxnor bvsub bvcomp bvsdiv bvsrem bvsmod \
    bvredand bvredor bvnego bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo extract \
    zero_extend sign_extend rotate_left rotate_right repeat forall exists const";

/// The forms that it does not have, though it knows their words.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    RepeatedVariable,
    Overloading,
    SeveralIndices,
    QualifiedIndexed,
    BareConnective,
    /// A malformed command that holds an `assert` counts as an assertion.
    SwallowedAssertion,
}

/// A quantifier that lies deeper in its assertion is left out.
const MAX_QUANTIFIER_DEPTH: usize = 10_000;

impl Format {
    pub(super) fn knows(self, word: &[u8]) -> bool {
        self != Format::One || WORDS.split(' ').any(|known| known.as_bytes() == word)
    }

    pub(super) fn has_form(self, _: Form) -> bool {
        self != Format::One
    }

    pub(super) fn admit(self, form: Form) -> Read<()> {
        let refusal = || Fault::malformed(format!("format 1 does not read this form ({form:?})"));
        self.has_form(form).then_some(()).ok_or_else(refusal)
    }
}

/// It leaves recursive definitions out without a trace. Where a script may have some, `sat` also
/// needs the present reading to find them total.
pub(super) fn may_hide_recursion(text: &[u8]) -> bool {
    let holds = |word: &[u8]| memchr::memmem::find(text, word).is_some();
    holds(b"define-fun-rec") || holds(b"define-funs-rec")
}

pub(super) fn left_out() -> Fault {
    Fault::lacking("a quantifier in this place")
}

/// Skolemisation: where a quantifier in an assertion only claims that values exist, new constants
/// stand for them. That keeps satisfiability, since no quantifier of the other kind is read and no
/// label repeats the result.
///
/// Says whether the term that starts here is under an even number of negations, or `None` if it
/// is under anything but `not`, `and`, `or`, `=>`, bodies and annotations.
pub(super) fn is_positive_place(Stacks { frames, values }: &mut Stacks) -> Option<bool> {
    let mut positive = (frames.len() <= MAX_QUANTIFIER_DEPTH).then_some(true)?;
    let mut end = values.len();
    for frame in frames.iter_mut().rev() {
        match frame {
            Frame::Apply(Function { head, .. }, base, _) => {
                match (*head, std::mem::replace(&mut end, *base) - *base) {
                    (Head::Operator(Operator::And | Operator::Or), _) => {}
                    (Head::Operator(Operator::Not | Operator::Implies), 0) => positive = !positive,
                    (Head::Operator(Operator::Implies) | Head::BinaryImplication, 1) => {
                        *head = Head::BinaryImplication;
                    }
                    _ => return None,
                }
            }
            Frame::Body(..) | Frame::Annotation => {}
            _ => return None,
        }
    }
    Some(positive)
}
