//! The `ubv_to_int` terms, those that a candidate gets wrong, and their defining clauses.

use dashu_int::UBig;
use probant_base::{Build, Candidate, Lemma, Proof, Requests, Stats};
use probant_check::evaluate::fold;
use probant_format::{ClauseId, Op, Rule, Term, Terms};
use rustc_hash::FxHashMap;

/// Constants are put for their integers down to this depth of a defining clause.
const FOLDED_DEPTH: u32 = 6;

pub struct Mismatch {
    pub natural: Term,
    pub word: Term,
    /// How many candidates had it wrong before.
    pub earlier: u32,
    /// The integer that arithmetic has, and the one that the bits spell.
    pub values: [UBig; 2],
    /// Another word of this width with the same integer but other bits.
    pub twin: Option<Term>,
}

#[derive(Default)]
pub struct Naturals {
    /// Each term, with how often it was wrong.
    all: Vec<(Term, u32)>,
    defined: FxHashMap<(Term, u64), Option<Lemma>>,
}

impl Naturals {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Takes `term` in if it is a `ubv_to_int`, and says so.
    pub fn claim(&mut self, terms: &Terms, term: Term) -> bool {
        let is_natural = terms.op(term) == Op::ToNat;
        self.all.extend(is_natural.then_some((term, 0)));
        is_natural
    }

    pub fn relevant(&self, candidate: &dyn Candidate) -> Vec<Term> {
        self.all
            .iter()
            .map(|&(natural, _)| natural)
            .filter(|&it| candidate.is_relevant(it))
            .collect()
    }

    pub fn mismatches(&mut self, terms: &Terms, candidate: &dyn Candidate) -> Vec<Mismatch> {
        let (mut found, mut holders) = (Vec::new(), FxHashMap::<_, Vec<Term>>::default());
        candidate.stop().spend(8 * self.all.len() as u64);
        for (natural, count) in self.all.iter_mut().filter(|it| candidate.is_relevant(it.0)) {
            let (natural, word) = (*natural, terms.args(*natural)[0]);
            let Some((integer, spelt)) = candidate.value(natural).zip(candidate.value(word)) else {
                continue;
            };
            holders.entry((terms.sort(word), integer)).or_default().push(word);
            let integer =
                terms.as_number(integer).and_then(|it| it.numerator().clone().try_into().ok());
            let values =
                [integer, terms.as_bit_vector(spelt).cloned()].map(Option::unwrap_or_default);
            if values[0] != values[1] {
                found.push(Mismatch { natural, word, earlier: *count, values, twin: None });
                *count += 1;
            }
        }
        for Mismatch { natural, word, twin, .. } in &mut found {
            let alike =
                candidate.value(*natural).and_then(|it| holders.get(&(terms.sort(*word), it)));
            let mut alike = alike.into_iter().flatten().copied();
            *twin = alike.find(|&other| candidate.value(other) != candidate.value(*word));
        }
        found
    }

    /// Requests a defining clause unless it holds already, and returns whether there is one.
    pub fn define(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        (term, index): (Term, u64),
        to: &mut Requests,
    ) -> bool {
        let lemma = self.defined.entry((term, index)).or_insert_with(|| {
            let lemma = proof.try_definition(term, index)?;
            Some(with_constants(proof, lemma))
        });
        let holds = |&literal: &Term| candidate.truth(literal) == Some(true);
        to.lemmas.extend(lemma.iter().filter(|lemma| !lemma.clause.iter().any(holds)).cloned());
        lemma.is_some()
    }

    pub fn report(&self, stats: &mut Stats, name: &'static str) {
        if !self.all.is_empty() {
            stats.add(name, self.defined.values().flatten().count() as u64);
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
