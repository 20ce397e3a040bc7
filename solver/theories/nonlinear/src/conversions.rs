//! Keeps words and the integers that they spell together.
//!
//! `ubv_to_int` is an unknown function with a range until a candidate gets it wrong. Then come, in
//! stages: the comparisons that the formula makes of the word, comparisons with the two values, the
//! meaning of the word's operator, and last the sum of its bits. `int_to_bv(x)` is a word whose
//! integer is `x` modulo a power of two.

use dashu_int::UBig;
use probant_base::{Build, Candidate, Lemma, LemmaTheory, Proof, Requests, Stats};
use probant_check::evaluate::fold;
use probant_format::{ClauseId, Op, Rule, Sort, Term, Terms, definition};
use rustc_hash::FxHashMap;

/// The stages, by how many candidates have had the integer wrong.
const OPERATOR_AT: u32 = 2;
const BITS_AT: u32 = 10;
/// The defining clauses of `ubv_to_int`.
const RANGE: [u64; 2] = [0, 1];
const SUM_OF_BITS: u64 = 2;
const OPERATOR: u64 = 3;
/// Constants are put for their integers down to this depth of a defining clause.
const FOLDED_DEPTH: u32 = 6;

#[derive(Default)]
pub struct Conversions {
    /// Each `ubv_to_int` term, with how often it was wrong.
    naturals: Vec<(Term, u32)>,
    /// By word: the comparisons of it among the first `scanned` terms.
    comparisons: FxHashMap<Term, Vec<Term>>,
    scanned: usize,
    defined: FxHashMap<(Term, u64), Vec<Term>>,
}

impl Conversions {
    /// Requests a defining clause unless it is in force, and returns whether there is one.
    fn define(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        (term, index): (Term, u64),
        to: &mut Requests,
    ) -> bool {
        let holds = |&literal: &Term| candidate.truth(literal) == Some(true);
        if self.defined.get(&(term, index)).is_some_and(|clause| clause.iter().any(holds)) {
            return true;
        }
        let Some(clause) = definition::clause(&mut proof.terms, term, index) else { return false };
        let lemma = Lemma { clause: clause.into_vec(), id: proof.define(term, index) };
        let lemma = with_constants(proof, lemma);
        self.defined.insert((term, index), lemma.clause.clone());
        to.lemmas.push(lemma);
        true
    }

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

    /// Requests the lemmas of one stage about `natural`, which is `integer` while its word is `spelt`.
    fn refine(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        (natural, stage): (Term, u32),
        [integer, spelt]: [UBig; 2],
        to: &mut Requests,
    ) {
        let (word, before) = (proof.terms.args(natural)[0], to.lemmas.len());
        let mut stated = self.comparisons.get(&word).cloned().unwrap_or_default();
        stated.retain(|&atom| candidate.truth(atom).is_some());
        stated.sort_by_cached_key(|&atom| proof.terms.args(atom).to_vec());
        for atom in stated {
            self.define(proof, candidate, (atom, 0), to);
        }
        if stage >= OPERATOR_AT {
            self.define(proof, candidate, (natural, OPERATOR), to);
            (OPERATOR + 1..).find(|&index| !self.define(proof, candidate, (natural, index), to));
        }
        if stage >= BITS_AT {
            self.define(proof, candidate, (natural, SUM_OF_BITS), to);
        }
        if to.lemmas.len() > before {
            return;
        }
        let width = proof.terms.width(word).unwrap_or_default();
        for value in [integer, spelt] {
            let below = (!value.is_zero()).then(|| &value - 1u8);
            for limit in below.into_iter().chain([value]) {
                if let Ok(limit) = proof.terms.bit_vector(width, limit) {
                    let atom = proof.terms.app(Op::BvUle, &[word, limit]);
                    self.define(proof, candidate, (atom, 0), to);
                }
            }
        }
    }
}

impl LemmaTheory for Conversions {
    fn claim(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        match proof.terms.op(term) {
            Op::ToNat => {
                self.naturals.push((term, 0));
                requests.lemmas.extend(RANGE.map(|index| proof.definition(term, index)));
            }
            Op::FromInt(_) => {
                let natural = proof.terms.app(Op::ToNat, &[term]);
                let lemma = proof.definition(natural, OPERATOR);
                self.defined.insert((natural, OPERATOR), lemma.clause.clone());
                requests.lemmas.push(lemma);
            }
            _ => {}
        }
    }

    fn reads_values(&self) -> bool {
        !self.naturals.is_empty()
    }

    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        // By sort and integer: the first word that has it.
        let mut holders: FxHashMap<(Sort, Term), Term> = FxHashMap::default();
        let mut is_wrong = false;
        candidate.stop().spend(8 * self.naturals.len() as u64);
        for position in 0..self.naturals.len() {
            let ((natural, stage), terms) = (self.naturals[position], &proof.terms);
            let word = terms.args(natural)[0];
            let values = candidate.value(natural).zip(candidate.value(word));
            let Some((integer, spelt)) = values.filter(|_| candidate.is_relevant(natural)) else {
                continue;
            };
            let twin = *holders.entry((terms.sort(word), integer)).or_insert(word);
            let is_apart = candidate.value(twin) != Some(spelt);
            let integer =
                terms.as_number(integer).and_then(|it| it.numerator().clone().try_into().ok());
            let values =
                [integer, terms.as_bit_vector(spelt).cloned()].map(Option::unwrap_or_default);
            if is_apart && stage > 0 {
                let equation = proof.terms.equal(twin, word);
                self.define(proof, candidate, (equation, 0), requests);
            }
            if values[0] != values[1] {
                is_wrong = true;
                self.naturals[position].1 += 1;
                self.scan(&proof.terms);
                self.refine(proof, candidate, (natural, stage), values, requests);
            }
        }
        if is_wrong && requests.is_empty() {
            return Err("incomplete: a word and its integer disagree".into());
        }
        Ok(())
    }

    fn report(&self, stats: &mut Stats) {
        if !self.naturals.is_empty() {
            stats.add("conversions", self.naturals.len() as u64);
            stats.add("conversion-lemmas", self.defined.len() as u64);
        }
    }
}

/// `lemma` with a number for the integer of each constant word in its last literal. Otherwise a
/// multiple would look like a product of unknowns.
fn with_constants(proof: &mut Proof, mut lemma: Lemma) -> Lemma {
    let Some(literal) = lemma.clause.pop() else { return lemma };
    let (mut units, mut pairs) = (Vec::new(), Vec::new());
    let folded = fold_naturals(proof, literal, FOLDED_DEPTH, &mut units, &mut pairs);
    lemma.clause.push(folded);
    if folded != literal {
        let step = proof.later(Rule::Congruence { clause: vec![!literal, folded], units, pairs });
        lemma.id = proof.rup_later(&lemma.clause, &[step, lemma.id]);
    }
    lemma
}

fn fold_naturals(
    proof: &mut Proof,
    term: Term,
    depth: u32,
    units: &mut Vec<ClauseId>,
    pairs: &mut Vec<(Term, Term)>,
) -> Term {
    let (op, old) = (proof.terms.op(term), proof.terms.args(term).to_vec());
    if op == Op::ToNat {
        let value = fold(&mut proof.terms, term);
        units.extend(value.map(|_| proof.later(Rule::Evaluate { term })));
        return value.unwrap_or(term);
    }
    if depth == 0
        || !matches!(op, Op::Eq | Op::Le | Op::Ite | Op::Add | Op::Mul | Op::IntDiv | Op::Mod)
    {
        return term;
    }
    let new: Vec<Term> =
        old.iter().map(|&arg| fold_naturals(proof, arg, depth - 1, units, pairs)).collect();
    if new == old {
        return term;
    }
    let rebuilt = proof.terms.app(op, &new);
    pairs.push((term.positive(), rebuilt));
    rebuilt.negated_if(term.is_negated())
}
