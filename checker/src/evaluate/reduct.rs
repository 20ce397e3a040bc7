//! What a connective, an equality or an `ite` comes to when some of its arguments are known.

use probant_format::{Op, Term, Terms};

/// A term that the positive form of `term` equals, given that each argument equals its `class`.
pub fn reduct(terms: &Terms, term: Term, mut class: impl FnMut(Term) -> Term) -> Option<Term> {
    match (terms.op(term), terms.args(term)) {
        (Op::Ite, &[condition, then, otherwise]) => match class(condition) {
            Term::TRUE => Some(class(then)),
            Term::FALSE => Some(class(otherwise)),
            _ => Some(class(then)).filter(|&then| then == class(otherwise)),
        },
        (Op::Eq, &[left, right]) => match (class(left), class(right)) {
            (left, right) if left.positive() == right.positive() => Some((left == right).into()),
            (Term::TRUE, other) | (other, Term::TRUE) => Some(other),
            (Term::FALSE, other) | (other, Term::FALSE) => Some(!other),
            _ => None,
        },
        (Op::And, args) if args.iter().any(|&arg| class(arg) == Term::FALSE) => Some(Term::FALSE),
        (Op::And, args) => {
            let mut open = args.iter().map(|&arg| class(arg)).filter(|&arg| arg != Term::TRUE);
            let first = open.next().unwrap_or(Term::TRUE);
            open.all(|other| other == first).then_some(first)
        }
        _ => None,
    }
}
