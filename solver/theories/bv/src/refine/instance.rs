//! Lemmas that put a postponed operation right at one point, on one line of points, or in its
//! lowest bits, without its circuit.

use crate::prove::{by_ring, replaced_arguments};
use crate::word::width;
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Rule, Term, Terms};

/// So many bits of a product get a small multiplier of their own.
pub(super) const LOW_BITS: u32 = 4;

/// `term` has the value `result` of `ground`, its operator on constants, if its arguments are
/// those. Where one of them makes the operation mere wiring, the other may be anything.
pub(super) fn instance(proof: &mut Proof, term: Term, ground: Term, result: Term) -> Lemma {
    let Some(side) = trivial_side(&proof.terms, term, ground) else {
        let unit = proof.later(Rule::Evaluate { term: ground });
        return replaced_arguments(proof, [term, ground], Some((result, unit)));
    };
    let terms = &mut proof.terms;
    let mut args = terms.args(term).to_vec();
    args[side] = terms.args(ground)[side];
    let special = terms.app(terms.op(term), &args);
    let factor = terms
        .as_bit_vector(args[side])
        .filter(|&it| *it <= UBig::ONE && terms.op(term) == Op::BvMul);
    let simpler = factor.map(|factor| args[if factor.is_zero() { side } else { 1 - side }]);
    let simpler = simpler.map(|to| (to, by_ring(proof, special, to).id));
    replaced_arguments(proof, [term, special], simpler)
}

/// An open factor or divisor whose value is 0 or a power of two, or a factor whose value is −1.
fn trivial_side(terms: &Terms, term: Term, ground: Term) -> Option<usize> {
    let is_product = terms.op(term) == Op::BvMul;
    let value = |side: usize| terms.as_bit_vector(terms.args(ground)[side]);
    let is_trivial = |&side: &usize| {
        let ones = value(side).map_or(0, UBig::count_ones);
        !terms.is_constant(terms.args(term)[side])
            && (ones <= 1 || is_product && ones == width(terms, term) as usize)
    };
    let sides = usize::from(!is_product)..2;
    sides.filter(is_trivial).min_by_key(|&side| value(side)).filter(|_| terms.args(term).len() == 2)
}

/// The low bits of a product are the product of the low bits.
pub(super) fn low_bits(proof: &mut Proof, product: Term) -> Lemma {
    let terms = &mut proof.terms;
    let low = Op::Extract { high: LOW_BITS - 1, low: 0 };
    let mut factors = terms.args(product).to_vec();
    factors.iter_mut().for_each(|factor| *factor = terms.app(low, &[*factor]));
    let (part, narrow) = (terms.app(low, &[product]), terms.app(Op::BvMul, &factors));
    let equation = terms.equal(part, narrow);
    let terms = [&[product, part], &factors[..], &[narrow]].concat();
    Lemma { clause: vec![equation], id: proof.later(Rule::Ring { equation, terms }) }
}
