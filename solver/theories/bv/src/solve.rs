//! Solves a fact about words for one of its declared constants.

use crate::prove::{scaled_equation, sides};
use crate::simplify::linear::{Sum, is_linear};
use crate::word::{constant, inverse, opposite, width};
use dashu_base::BitTest;
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::circuit::Gates;
use probant_format::{ClauseId, Op, Rule, Term, Terms};

/// Whether a term is a declared constant that may be replaced.
pub type Eligible<'a> = &'a dyn Fn(&Terms, Term) -> bool;

/// A constant and a value for it that say the same as `fact`, which `id` proves. The value may
/// still mention the constant.
pub fn solve(
    proof: &mut Proof,
    fact: Term,
    id: ClauseId,
    eligible: Eligible<'_>,
) -> Option<(Term, Rewrite)> {
    let terms = &proof.terms;
    let (bit, value) = match (terms.op(fact), terms.args(fact)) {
        (Op::Bit(_), _) => (fact, Term::TRUE),
        (Op::Eq, &[left, _]) if terms.width(left).is_some() => {
            return if fact.is_negated() { None } else { linear(proof, fact, id, eligible) };
        }
        (Op::Eq, &[left, right]) if only_bit_of(terms, left, eligible).is_some() => {
            (left, right.negated_if(fact.is_negated()))
        }
        (Op::Eq, &[left, right]) => (right, left.negated_if(fact.is_negated())),
        _ => return None,
    };
    let word = only_bit_of(terms, bit, eligible)?;
    let value = value.negated_if(bit.is_negated());
    Some((word, single_bit(proof, Lemma { clause: vec![fact], id }, bit.positive(), value)))
}

/// The eligible word that has no other bit than `bit`.
fn only_bit_of(terms: &Terms, bit: Term, eligible: Eligible<'_>) -> Option<Term> {
    let (Op::Bit(0), &[word]) = (terms.op(bit), terms.args(bit)) else { return None };
    (width(terms, word) == 1 && eligible(terms, word)).then_some(word)
}

/// Binds the word whose only bit is `bit`, which `fact` makes equivalent to `value`.
fn single_bit(proof: &mut Proof, fact: Lemma, bit: Term, value: Term) -> Rewrite {
    let (word, to) = (proof.terms.args(bit)[0], proof.terms.app(Op::FromBits, &[value]));
    proof.rewrite(word, to, move |proof, equation| {
        let gate = Gates(&mut proof.terms).iff(bit, value);
        let blasted = proof.terms.equal(equation, gate);
        let id = proof.later(Rule::Blast { terms: vec![equation], units: Vec::new() });
        let unfold = [blasted, gate, fact.clause[0]];
        proof.by_cases(&[equation], &[fact, Lemma { clause: vec![blasted], id }], &unfold)
    })
}

/// Isolates a summand with the coefficient ±1, or any odd one if it stands alone. Dividing other
/// summands by an odd number would turn small multipliers into full ones.
fn linear(
    proof: &mut Proof,
    fact: Term,
    id: ClauseId,
    eligible: Eligible<'_>,
) -> Option<(Term, Rewrite)> {
    let terms = &mut proof.terms;
    let words = sides(terms, fact);
    if !words.iter().any(|&side| is_linear(terms, side)) {
        return None;
    }
    let mut found = None;
    Sum::difference(terms, fact).unfold(terms, |sum, _| {
        let divides = |coefficient: &UBig| match sum.summands.len() {
            1 => coefficient.bit(0),
            _ => coefficient.is_one() || sum.is_minus_one(coefficient),
        };
        let fits =
            |(word, coefficient): &(Term, UBig)| divides(coefficient) && eligible(terms, *word);
        if let Some(position) = sum.summands.iter().rposition(fits) {
            found = Some((sum.clone(), position));
        }
    });
    let (mut sum, position) = found?;
    let width = width(terms, words[0]);
    let (variable, coefficient) = sum.summands.remove(position);
    let inverse = inverse(&coefficient, width);
    sum.scale(&opposite(&inverse, width));
    let (value, factor) = (sum.to_term(terms), constant(terms, width, inverse));
    let rewrite = proof.rewrite(variable, value, move |proof, equation| {
        let implication = scaled_equation(proof, fact, equation, factor);
        proof.rup_later(&[equation], &[id, implication])
    });
    Some((variable, rewrite))
}
