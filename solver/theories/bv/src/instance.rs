//! Lemmas that put a postponed operation right at one point, without its circuit.

use crate::prove::by_ring;
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Rule, Term};

/// `term` has the value `result` of `ground`, its operator on constants, if its arguments are
/// those. Where one factor is 0 or 1, the lemma holds whatever the other is.
pub(crate) fn instance(proof: &mut Proof, term: Term, ground: Term, result: Term) -> Lemma {
    let (special, to, unit) = match trivial_product(proof, term, ground) {
        Some((special, to)) => (special, to, by_ring(proof, special, to).id),
        None => (ground, result, proof.later(Rule::Evaluate { term: ground })),
    };
    let terms = &mut proof.terms;
    let mut clause = vec![terms.equal(term, to)];
    for position in 0..terms.args(term).len() {
        let [arg, value] = [term, special].map(|it| terms.args(it)[position]);
        clause.extend((arg != value).then(|| !terms.equal(arg, value)));
    }
    let (units, pairs) = (vec![unit], vec![(term, special)]);
    Lemma { id: proof.later(Rule::Congruence { clause: clause.clone(), units, pairs }), clause }
}

/// A product of two with its value for a factor that is 0 or 1, and what that comes to.
fn trivial_product(proof: &mut Proof, term: Term, ground: Term) -> Option<(Term, Term)> {
    let terms = &mut proof.terms;
    let (Op::BvMul, &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let value = |side: usize| terms.as_bit_vector(terms.args(ground)[side]);
    let side = (0..2).min_by_key(|&side| value(side))?;
    let is_zero = value(side).filter(|&value| *value <= UBig::ONE)?.is_zero();
    let mut factors = [left, right];
    factors[side] = terms.args(ground)[side];
    Some((terms.app(Op::BvMul, &factors), factors[if is_zero { side } else { 1 - side }]))
}
