//! Lasting proofs of word-level identities. None of them grows with the width of the words.

use crate::wires::is_wiring;
use crate::word::{constant, opposite, width};
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_check::Difference;
use probant_format::{ClauseId, Op, Rule, Term, Terms};
use rustc_hash::FxHashSet;

/// Enough for the identities that the solver builds itself, which are linear and small.
const SMALL_IDENTITY: u64 = 1 << 20;

/// `from = to`, which have the very same circuit once `from`, the terms in `also` and all wiring
/// beneath are blasted. A concatenation that a rewrite has built may be too long to count as
/// wiring, so `to` and the parts of `from` are opened whatever their length.
pub(crate) fn by_circuits(proof: &mut Proof, from: Term, to: Term, also: Option<Term>) -> Rewrite {
    proof.rewrite(from, to, move |proof, equation| {
        let mut terms = vec![equation];
        terms.extend([from].into_iter().chain(also).map(Term::positive));
        let is_concatenation = |&term: &Term| proof.terms.op(term) == Op::Concat;
        let parts = if is_concatenation(&from) { proof.terms.args(from) } else { &[] };
        terms.extend(parts.iter().copied().chain([to]).filter(is_concatenation));
        let mut seen = FxHashSet::default();
        terms.retain(|&term| !proof.terms.args(term).is_empty() && seen.insert(term));
        let mut next = 0;
        while let Some(&term) = terms.get(next) {
            let args = proof.terms.args(term).iter().map(|arg| arg.positive());
            terms.extend(args.filter(|&arg| is_wiring(&proof.terms, arg) && seen.insert(arg)));
            next += 1;
        }
        terms.sort_unstable();
        proof.later(Rule::Blast { terms, units: Vec::new() })
    })
}

/// `from = to`, which are the same linear combination of words.
pub(crate) fn by_ring(proof: &mut Proof, from: Term, to: Term) -> Rewrite {
    proof.rewrite(from, to, ring_step)
}

fn ring_step(proof: &mut Proof, equation: Term) -> ClauseId {
    let [left, right] = sides(&proof.terms, equation);
    let (expanded, _) = expansion(&proof.terms, left, right, SMALL_IDENTITY);
    proof.later(Rule::Ring { equation, terms: expanded.unwrap_or_default() })
}

/// The terms that `Rule::Ring` must list for `left = right`, if it shows that within `max_work`;
/// and the work done. Later terms are expanded first, so what the sides share cancels unopened.
pub(crate) fn expansion(
    terms: &Terms,
    left: Term,
    right: Term,
    max_work: u64,
) -> (Option<Vec<Term>>, u64) {
    let mut difference = Difference::new(terms, left, right).expect("both are words");
    let outcome = difference.cancel(|term| Some(term.index()), max_work);
    let Difference { mut expanded, work, .. } = difference;
    expanded.sort_unstable();
    expanded.dedup();
    (outcome.ok().map(|()| expanded), work)
}

/// The proof of `¬premise ∨ conclusion`, for equations `a = b` and `c = d` between words such that
/// `c − d` and `factor · (a − b)` are the same linear combination of words.
pub(crate) fn scaled_equation(
    proof: &mut Proof,
    premise: Term,
    conclusion: Term,
    factor: Term,
) -> ClauseId {
    let terms = &mut proof.terms;
    let ([a, b], [c, d]) = (sides(terms, premise), sides(terms, conclusion));
    // With `f(z) = d + factor · (z − b)`: `c = f(a) = f(b) = d`.
    let minus_b = terms.app(Op::BvNeg, &[b]);
    let [of_a, of_b] = [a, b].map(|z| {
        let difference = terms.app(Op::BvAdd, &[z, minus_b]);
        let multiple = terms.app(Op::BvMul, &[factor, difference]);
        [difference, multiple, terms.app(Op::BvAdd, &[d, multiple])]
    });
    let identities = [terms.equal(c, of_a[2]), terms.equal(d, of_b[2])];
    let units = identities.map(|identity| ring_step(proof, identity)).to_vec();
    let pairs = of_a.into_iter().zip(of_b).collect();
    proof.later(Rule::Congruence { clause: vec![!premise, conclusion], units, pairs })
}

/// The proof of `¬equation`, whose sides are one sum plus these `offsets`, which differ.
pub fn offsets_differ(proof: &mut Proof, equation: Term, offsets: [Option<Term>; 2]) -> ClauseId {
    let terms = &mut proof.terms;
    let words = sides(terms, equation);
    let width = width(terms, words[0]);
    let [left, right] = offsets.map(|offset| {
        offset.and_then(|offset| terms.as_bit_vector(offset)).cloned().unwrap_or_default()
    });
    let minus_right = terms.app(Op::BvNeg, &[words[1]]);
    let differences = words.map(|word| terms.app(Op::BvAdd, &[word, minus_right]));
    let values = [left + opposite(&right, width), UBig::ZERO].map(|it| constant(terms, width, it));
    let units = [0, 1].map(|side| by_ring(proof, differences[side], values[side]).id).to_vec();
    proof.later(Rule::Congruence {
        clause: vec![!equation],
        units,
        pairs: vec![differences.into()],
    })
}

/// `term = other` if their arguments are equal. Given a word that `other` equals, with the proof of
/// that, the lemma is about this word instead.
pub(crate) fn replaced_arguments(
    proof: &mut Proof,
    [term, other]: [Term; 2],
    further: Option<(Term, ClauseId)>,
) -> Lemma {
    let terms = &mut proof.terms;
    let mut clause = vec![terms.equal(term, further.map_or(other, |(word, _)| word))];
    for position in 0..terms.args(term).len() {
        let [arg, value] = [term, other].map(|it| terms.args(it)[position]);
        clause.extend((arg != value).then(|| !terms.equal(arg, value)));
    }
    let (units, pairs) = (Vec::from_iter(further.map(|(_, id)| id)), vec![(term, other)]);
    Lemma { id: proof.later(Rule::Congruence { clause: clause.clone(), units, pairs }), clause }
}

pub(crate) fn sides(terms: &Terms, equation: Term) -> [Term; 2] {
    [0, 1].map(|side| terms.args(equation)[side])
}
