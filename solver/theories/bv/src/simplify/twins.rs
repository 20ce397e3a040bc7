//! Merges words that are the same polynomial, however they are bracketed, ordered or multiplied
//! out. The first form met is kept, so no sum is flattened and no product expanded for good.
//!
//! Each word is evaluated at a few fixed pseudo-random points, with every operator that the `ring`
//! rule does not know taken for an unknown (Schwartz, 1980). Words with equal values are merged if
//! the rule's own expansion confirms it.

use super::slices::Slices;
use crate::prove::{by_circuits, expansion};
use crate::wires::is_wiring;
use crate::word::{constant, width};
use dashu_int::UBig;
use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Rule, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::array::from_fn;
use std::collections::hash_map::Entry;

/// The low 64 bits of a word's value at each point.
type Values = [u64; 4];

/// Failed expansions may take this much work at first, and this much more for each word met.
const FIRST_CREDIT: u64 = 1 << 15;
const CREDIT_PER_WORD: u64 = 32;
/// Limits for one expansion; the upper one is far below the checker's.
const MIN_WORK: u64 = 64;
const MAX_WORK: u64 = 1 << 18;

#[derive(Default)]
pub(super) struct Twins {
    values: FxHashMap<Term, Values>,
    first: FxHashMap<(Sort, Values), Term>,
    /// The keys of `first` that the current batch has added.
    recent: Vec<(Sort, Values)>,
    /// The low halves of widened products, as narrow products.
    halves: FxHashMap<Term, Rewrite>,
    wasted: u64,
}

fn is_expandable(op: Op) -> bool {
    matches!(op, Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor | Op::Concat)
        || matches!(op, Op::BvNeg | Op::BvAdd | Op::BvMul | Op::Extract { low: 0, .. })
}

impl Twins {
    pub fn begin_batch(&mut self) {
        self.recent.clear();
    }

    pub fn forget_batch(&mut self) {
        self.recent.drain(..).for_each(|key| _ = self.first.remove(&key));
    }

    /// An earlier word or a constant that equals `term`. Otherwise `term` is kept for later ones.
    pub fn merge(&mut self, proof: &mut Proof, term: Term) -> Option<Rewrite> {
        let terms = &mut proof.terms;
        let op = terms.op(term);
        if !is_expandable(op) {
            return None;
        }
        let values = self.evaluate(terms, term);
        if let Some(narrow) = narrowed(proof, term) {
            return self.merge_low_half(proof, term, narrow);
        }
        let terms = &mut proof.terms;
        let is_shift = || terms.args(term).last().is_some_and(|&low| terms.is_constant(low));
        if matches!(op, Op::Extract { .. }) || op == Op::Concat && !is_shift() {
            return None;
        }
        let twin = if values.iter().all(|&value| value == values[0]) {
            widened(terms, width(terms, term), values[0])
        } else {
            self.keep(terms.sort(term), values, term)
        };
        self.confirm(proof, term, twin)
    }

    /// The low half of a widened product is not narrowed, which would part it from the high half.
    /// It only stands for the `narrow` product, or gives way to it if that came first.
    fn merge_low_half(
        &mut self,
        proof: &mut Proof,
        term: Term,
        narrow: Rewrite,
    ) -> Option<Rewrite> {
        let values = self.evaluate(&proof.terms, narrow.to);
        self.halves.insert(term, narrow);
        let twin = self.keep(proof.terms.sort(term), values, term);
        self.confirm(proof, term, twin)
    }

    fn confirm(&mut self, proof: &mut Proof, term: Term, twin: Term) -> Option<Rewrite> {
        if twin == term {
            return None;
        }
        let halves = [term, twin].map(|word| self.halves.get(&word).copied());
        let [left, right] =
            [halves[0].map_or(term, |it| it.to), halves[1].map_or(twin, |it| it.to)];
        let earned = FIRST_CREDIT + CREDIT_PER_WORD * self.values.len() as u64;
        let budget = (earned.saturating_sub(self.wasted) / 2).clamp(MIN_WORK, MAX_WORK);
        let (expanded, work) = expansion(&proof.terms, left, right, budget);
        let Some(terms) = expanded else {
            self.wasted += work;
            return None;
        };
        let same = proof
            .rewrite(left, right, |proof, equation| proof.later(Rule::Ring { equation, terms }));
        let steps: Vec<_> =
            halves.into_iter().flatten().chain([same]).map(|step| step.id).collect();
        Some(if steps.len() == 1 { same } else { proof.by_chain(term, twin, &steps) })
    }

    /// The first word that had these values.
    fn keep(&mut self, sort: Sort, values: Values, term: Term) -> Term {
        match self.first.entry((sort, values)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                self.recent.push((sort, values));
                *place.insert(term)
            }
        }
    }

    fn evaluate(&mut self, terms: &Terms, term: Term) -> Values {
        let (op, args) = (terms.op(term), terms.args(term));
        let mut values = self.operand(terms, args[0]);
        for &arg in &args[1..] {
            let (next, shift) = (self.operand(terms, arg), width(terms, arg));
            values = from_fn(|point| match (op, values[point], next[point]) {
                (Op::BvAnd, a, b) => a & b,
                (Op::BvOr, a, b) => a | b,
                (Op::BvXor, a, b) => a ^ b,
                (Op::BvAdd, a, b) => a.wrapping_add(b),
                (Op::BvMul, a, b) => a.wrapping_mul(b),
                (_, high, low) => high.unbounded_shl(shift) | low,
            });
        }
        let mask = mask(width(terms, term));
        values = values.map(|value| match op {
            Op::BvNot => !value & mask,
            Op::BvNeg => value.wrapping_neg() & mask,
            _ => value & mask,
        });
        self.values.insert(term, values);
        values
    }

    /// The values of a simplified word.
    fn operand(&mut self, terms: &Terms, word: Term) -> Values {
        if let Some(value) = terms.as_bit_vector(word) {
            return [u64::try_from(value & UBig::from(u64::MAX)).unwrap_or_default(); 4];
        }
        if let Some(&known) = self.values.get(&word).filter(|_| is_expandable(terms.op(word))) {
            return known;
        }
        let mut random = fastrand::Rng::with_seed(word.0.into());
        let values = from_fn(|_| random.u64(..) & mask(width(terms, word)));
        self.keep(terms.sort(word), values, word);
        values
    }
}

/// The low bits of a product, as the product of the factors' low bits.
fn narrowed(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let (op @ Op::Extract { low: 0, high }, &[product]) = (terms.op(term), terms.args(term)) else {
        return None;
    };
    let (Op::BvMul, &[left, right]) = (terms.op(product), terms.args(product)) else { return None };
    if !is_wiring(terms, term) {
        return None;
    }
    let cut = [left, right].map(|factor| terms.app(op, &[factor]));
    let factors =
        [left, right].map(|it| Slices::of(terms, it).range(terms, 0, high + 1).to_term(terms));
    let [middle, to] = [cut, factors].map(|args| terms.app(Op::BvMul, &args));
    let terms = vec![product, term, cut[0], cut[1], middle];
    let pushed =
        proof.rewrite(term, middle, |proof, equation| proof.later(Rule::Ring { equation, terms }));
    let parts = [0, 1].map(|side| by_circuits(proof, cut[side], factors[side], None).id);
    let rebuilt = proof.by_congruence(middle, to, &parts);
    Some(proof.by_chain(term, to, &[pushed.id, rebuilt.id]))
}

fn mask(width: u32) -> u64 {
    u64::MAX >> 64u32.saturating_sub(width)
}

/// The constant with these low bits, whose further bits repeat the 64th.
fn widened(terms: &mut Terms, width: u32, low: u64) -> Term {
    let fill = if low >> 63 == 1 { UBig::ones(width as usize) << 64 } else { UBig::ZERO };
    constant(terms, width, fill | UBig::from(low))
}
