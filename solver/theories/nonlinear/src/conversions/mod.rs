//! Keeps words and the integers that they spell together.
//!
//! `ubv_to_int` is an unknown function with a range until a candidate gets it wrong, and
//! `int_to_bv(x)` is a word whose integer is `x` modulo a power of two. [`Conversions`] then
//! restates over the integers what the formula says of the words. [`Spellings`] ties the integer to
//! the word's bits, and runs only once arithmetic, products included, has nothing left to say.

mod naturals;

use naturals::{Mismatch, Naturals};
use probant_base::{Build, Candidate, LemmaTheory, Proof, Requests, Stats};
use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashMap;

/// The defining clauses of `ubv_to_int`.
const RANGE: [u64; 2] = [0, 1];
const SUM_OF_BITS: u64 = 2;
const OPERATOR: u64 = 3;
/// An integer must have been wrong so often before it becomes the sum of its bits.
const BITS_AT: u32 = 8;

#[derive(Default)]
pub struct Conversions {
    naturals: Naturals,
    /// By word: the comparisons of it among the first `scanned` terms.
    comparisons: FxHashMap<Term, Vec<Term>>,
    scanned: usize,
}

impl Conversions {
    fn scan(&mut self, terms: &Terms) {
        for atom in (self.scanned..terms.count()).map(Term::at) {
            let sides = terms.args(atom);
            if matches!(terms.op(atom), Op::BvUle | Op::BvSle | Op::Eq)
                && terms.width(sides[0]).is_some()
            {
                for &side in sides.iter().filter(|&&side| !terms.is_constant(side)) {
                    self.comparisons.entry(side).or_default().push(atom);
                }
            }
        }
        self.scanned = terms.count();
    }
}

impl LemmaTheory for Conversions {
    fn claim(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        if self.naturals.claim(&proof.terms, term) {
            requests.lemmas.extend(RANGE.map(|index| proof.definition(term, index)));
        } else if let Op::FromInt(_) = proof.terms.op(term) {
            let natural = proof.terms.app(Op::ToNat, &[term]);
            requests.lemmas.push(proof.definition(natural, OPERATOR));
        }
    }

    fn reads_values(&self) -> bool {
        self.naturals.count() > 0
    }

    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        if self.naturals.mismatches(&proof.terms, candidate).is_empty() {
            return Ok(());
        }
        self.scan(&proof.terms);
        // One that is right may be so by accident, and be the reason why another is not.
        for natural in self.naturals.relevant(candidate) {
            let word = proof.terms.args(natural)[0];
            let mut stated = self.comparisons.get(&word).cloned().unwrap_or_default();
            stated.retain(|&atom| candidate.truth(atom).is_some());
            stated.sort_by_cached_key(|&atom| proof.terms.args(atom).to_vec());
            candidate.stop().spend(8 * stated.len() as u64);
            let mut define =
                |term, index| self.naturals.define(proof, candidate, (term, index), requests);
            stated.into_iter().for_each(|atom| _ = define(atom, 0));
            define(natural, OPERATOR);
            (OPERATOR + 1..).find(|&index| !define(natural, index));
        }
        Ok(())
    }

    fn report(&self, stats: &mut Stats) {
        self.naturals.report(stats, "conversion-lemmas");
    }
}

#[derive(Default)]
pub struct Spellings(Naturals);

impl LemmaTheory for Spellings {
    fn claim(&mut self, proof: &mut Proof, term: Term, _requests: &mut Requests) {
        self.0.claim(&proof.terms, term);
    }

    fn reads_values(&self) -> bool {
        self.0.count() > 0
    }

    /// Compares a word with both values and their predecessors, so that one side must follow the
    /// other.
    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        let mismatches = self.0.mismatches(&proof.terms, candidate);
        let is_right = mismatches.is_empty();
        for Mismatch { natural, word, earlier, values, twin } in mismatches {
            if let Some(twin) = twin.filter(|_| earlier > 0) {
                let equation = proof.terms.equal(twin.min(word), twin.max(word));
                self.0.define(proof, candidate, (equation, 0), requests);
            }
            if earlier >= BITS_AT
                && self.0.define(proof, candidate, (natural, SUM_OF_BITS), requests)
            {
                continue;
            }
            let width = proof.terms.width(word).unwrap_or_default();
            for value in values {
                for limit in (!value.is_zero()).then(|| &value - 1u8).into_iter().chain([value]) {
                    if let Ok(limit) = proof.terms.bit_vector(width, limit) {
                        let atom = proof.terms.app(Op::BvUle, &[word, limit]);
                        self.0.define(proof, candidate, (atom, 0), requests);
                    }
                }
            }
        }
        if is_right || !requests.is_empty() {
            Ok(())
        } else {
            Err("incomplete: a word and its integer disagree".into())
        }
    }

    fn report(&self, stats: &mut Stats) {
        self.0.report(stats, "spelling-lemmas");
    }
}
