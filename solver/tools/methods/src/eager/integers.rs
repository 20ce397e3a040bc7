//! Comparisons of integers, grouped by the sum that they bound so that each sum is built once.

use super::bounds::{self, Bounds, bound_atom};
use super::circuits::{Circuits, Word};
use super::wire_proofs::{farkas, power_of_two};
use crate::skeleton::Skeleton;
use crate::{Clauses, Limit, conjuncts};
use probant_base::{Proof, Stop};
use probant_format::Term;
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// `literal` says that a sum is at most `limit`, once it is multiplied by `weight`.
pub(super) struct Comparison {
    pub literal: Term,
    pub limit: Rational,
    pub weight: Rational,
}

pub(super) struct Integers {
    /// By the monomials of a primitive sum.
    sums: BTreeMap<Vec<(Term, Rational)>, Vec<Comparison>>,
    bounds: Bounds,
}

pub(super) struct Encoding {
    /// By unknown.
    pub words: FxHashMap<Term, Word>,
    /// The bounds that are assumed for want of proved ones.
    pub guesses: Vec<Term>,
}

impl Integers {
    /// Adds the clauses that hold whatever the windows are.
    pub fn new(
        proof: &mut Proof,
        roots: &[Term],
        skeleton: &mut Skeleton,
        stop: &Stop,
    ) -> Result<Integers, Limit> {
        let Skeleton { clauses, comparisons, cases, .. } = skeleton;
        let mut sums: BTreeMap<_, Vec<Comparison>> = BTreeMap::new();
        let mut linearizer = Linearizer::default();
        for &atom in comparisons.iter() {
            let mut form = LinearForm::default();
            linearizer.atom_into(&proof.terms, atom, &mut form);
            if form.is_constant() {
                let holds = atom.negated_if(form.constant.is_positive());
                let lemma = farkas(proof, [(holds, Rational::ONE)]);
                clauses.add(&lemma.clause, lemma.id);
                continue;
            }
            let scale = form.make_primitive();
            let (literal, limit) = match scale.is_positive() {
                true => (atom, (-form.constant).floor()),
                false => (!atom, (-form.constant).ceil() - Rational::ONE),
            };
            let comparison = Comparison { literal, limit, weight: scale.abs().recip() };
            sums.entry(form.monomials).or_default().push(comparison);
        }
        sums.values_mut().for_each(|comparisons| order(proof, clauses, comparisons));
        if !sums.is_empty() {
            for conjunct in conjuncts(&proof.terms, roots) {
                let refuted = conjuncts(&proof.terms, &[!conjunct]);
                cases.push(refuted.into_iter().map(|literal| !literal).collect());
            }
        }
        Ok(Integers { sums, bounds: bounds::infer(proof, clauses, cases, stop)? })
    }

    /// Adds the circuits. An unknown that lacks a bound gets a window of `width` bits.
    pub fn encode(
        &self,
        proof: &mut Proof,
        clauses: &mut Clauses,
        width: u32,
        stop: &Stop,
    ) -> Result<Encoding, Limit> {
        let mut encoding = Encoding { words: FxHashMap::default(), guesses: Vec::new() };
        let mut circuits = Circuits::new(proof, clauses, stop);
        for (monomials, comparisons) in &self.sums {
            for &(unknown, _) in monomials {
                if encoding.words.contains_key(&unknown) {
                    continue;
                }
                let window = self.window(unknown, width);
                for (side, limit) in [(unknown, false), (unknown, true)].into_iter().zip(&window) {
                    if !self.bounds.contains_key(&side) {
                        encoding.guesses.push(bound_atom(&mut circuits.proof.terms, side, limit));
                    }
                }
                encoding.words.insert(unknown, circuits.unknown(unknown, window)?);
            }
            let word = circuits.sum(monomials, &encoding.words)?;
            comparisons.iter().try_for_each(|comparison| circuits.compare(&word, comparison))?;
        }
        Ok(encoding)
    }

    /// The least and the greatest value.
    fn window(&self, unknown: Term, width: u32) -> [Rational; 2] {
        let span = power_of_two(width as usize) - Rational::ONE;
        match [false, true].map(|upper| self.bounds.get(&(unknown, upper)).cloned()) {
            [Some(low), Some(high)] => [low, high],
            [None, Some(high)] => [&high - &span, high],
            [low, None] => {
                let low = low.unwrap_or_else(|| -power_of_two(width as usize - 1));
                [low.clone(), low + span]
            }
        }
    }
}

/// Lets each comparison on one sum imply the next looser one, which needs no bounds.
fn order(proof: &mut Proof, clauses: &mut Clauses, comparisons: &mut [Comparison]) {
    comparisons.sort_by(|a, b| a.limit.cmp(&b.limit));
    for pair in comparisons.windows(2) {
        for (from, to) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
            if from.limit <= to.limit {
                let parts = [(!from.literal, from.weight.clone()), (to.literal, to.weight.clone())];
                let lemma = farkas(proof, parts);
                clauses.add(&lemma.clause, lemma.id);
            }
        }
    }
}
