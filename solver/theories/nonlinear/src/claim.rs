//! Comparisons of linear forms with zero, and the lemmas that are made of them.
//!
//! Invariant: a requested clause holds inequalities only. An equation would bring a gate and a
//! second variable for congruence with it.

use probant_base::{Candidate, Lemma, Proof, Requests};
use probant_format::{ClauseId, Factor, Op, Rule, Term, Terms};
use probant_number::{LinearForm, Rational};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// Making a lemma and its atoms costs about so many ticks for each literal.
const TICKS_PER_LITERAL: u64 = 128;

/// How a value compares with zero. A product has the least relation among those of its factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Zero,
    AtLeast,
    Above,
}

impl Relation {
    pub fn of_bound(is_strict: bool) -> Relation {
        if is_strict { Relation::Above } else { Relation::AtLeast }
    }

    pub fn holds(self, value: &Rational) -> bool {
        match self {
            Relation::Zero => value.is_zero(),
            Relation::AtLeast => !value.is_negative(),
            Relation::Above => value.is_positive(),
        }
    }

    /// The literal that gives exactly `form` as a factor of the polynomial rule.
    pub fn literal(self, terms: &mut Terms, form: &LinearForm) -> Term {
        match self {
            Relation::Zero => form.equals_zero(terms),
            Relation::AtLeast => form.at_least_zero(terms),
            Relation::Above => !form.at_most_zero(terms),
        }
    }
}

/// `Σ factor · form + constant`.
pub fn combination(parts: &[(&Rational, &LinearForm)], constant: Rational) -> LinearForm {
    let mut total = LinearForm { monomials: Vec::new(), constant };
    parts.iter().for_each(|(factor, form)| total.add_multiple(factor, form));
    total
}

pub fn number(value: impl Into<Rational>) -> Factor {
    Factor::Number(value.into().to_number())
}

/// The step for `hypotheses → conclusion`, whose summands add up to the conclusion's form. Without
/// a conclusion they add up to a contradiction.
pub fn step(
    proof: &mut Proof,
    hypotheses: &[Term],
    conclusion: Option<Term>,
    unknowns: &[Term],
    mut summands: Vec<Vec<Factor>>,
) -> Lemma {
    let clause: Vec<Term> = hypotheses.iter().map(|&literal| !literal).chain(conclusion).collect();
    summands.extend(conclusion.map(|_| vec![Factor::Hypothesis(hypotheses.len() as u32)]));
    let (units, unknowns) = (Vec::new(), unknowns.to_vec());
    let id = proof.later(Rule::Polynomial { clause: clause.clone(), units, unknowns, summands });
    Lemma { clause, id }
}

/// What the lemmas so far have added.
#[derive(Default)]
pub struct Record {
    /// The atoms that were new in a lemma. The formula does not depend on their values.
    pub own_atoms: FxHashSet<Term>,
    clauses: FxHashSet<u64>,
}

impl Record {
    pub fn count(&self) -> usize {
        self.clauses.len()
    }
}

/// Where the lemmas of one check go.
pub struct Lemmas<'a> {
    pub proof: &'a mut Proof,
    pub candidate: &'a dyn Candidate,
    pub requests: &'a mut Requests,
    pub record: &'a mut Record,
}

impl Lemmas<'_> {
    pub fn count(&self) -> usize {
        self.requests.lemmas.len()
    }

    /// Requests that the hypotheses imply the conclusion, an inequality whose form is the sum of
    /// the summands, and returns the literal of that.
    pub fn imply(
        &mut self,
        hypotheses: &[(&LinearForm, Relation)],
        conclusion: (&LinearForm, Relation),
        unknowns: &[Term],
        summands: Vec<Vec<Factor>>,
    ) -> Term {
        let terms = &mut self.proof.terms;
        let mut literal =
            |&(form, relation): &(&LinearForm, Relation)| relation.literal(terms, form);
        let hypotheses: Vec<Term> = hypotheses.iter().map(&mut literal).collect();
        let conclusion = literal(&conclusion);
        let lemma = step(self.proof, &hypotheses, Some(conclusion), unknowns, summands);
        self.request(lemma);
        conclusion
    }

    /// Requests a lemma, with two inequalities for each equation that it denies. An old one comes
    /// again only if it is not in force in this branch.
    pub fn request(&mut self, lemma: Lemma) {
        let (mut clause, mut hints) = (Vec::new(), Vec::<ClauseId>::new());
        for &literal in &lemma.clause {
            if literal.is_negated() && self.proof.terms.op(literal) == Op::Eq {
                let halves = self.proof.definition(literal, 0);
                clause.extend(&halves.clause[1..]);
                hints.push(halves.id);
            } else {
                clause.push(literal);
            }
        }
        self.candidate.stop().spend(TICKS_PER_LITERAL * clause.len() as u64);
        let is_known = !self.record.clauses.insert(FxBuildHasher.hash_one(&clause));
        if is_known && clause.iter().any(|&literal| self.candidate.truth(literal) == Some(true)) {
            return;
        }
        let fresh = clause.iter().filter(|&&literal| !self.candidate.has_literal(literal));
        self.record.own_atoms.extend(fresh.map(|literal| literal.positive()));
        hints.push(lemma.id);
        let id = if hints.len() > 1 { self.proof.rup_later(&clause, &hints) } else { lemma.id };
        self.requests.lemmas.push(Lemma { clause, id });
    }
}
