//! Algebraic datatypes by lemmas, after Barrett, Shikanian and Tinelli, "An Abstract Decision
//! Procedure for a Theory of Inductive Data Types" (2007).
//!
//! The congruence closure keeps different constructors apart, and injectivity is its work on the
//! selectors of each constructor's term. What is left is to give a constructor to the classes that
//! need one, and to refute cycles. A class that needs none gets its value with the model.
//!
//! Invariant: a lemma about `x` applies selectors and testers only to `x` and to constructors'
//! terms, so no recursive type unfolds without the search asking for it.

#![forbid(unsafe_code)]

mod cycles;
mod lemmas;
mod rewrite;
mod shapes;

pub use rewrite::rewrite;

use probant_base::{Candidate, LemmaTheory, Options, Proof, Requests, Stats};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use shapes::Shapes;

/// Up to this many constructors, it is cheaper to state all cases than to wait for a final check.
const FEW_CONSTRUCTORS: usize = 8;

#[derive(Default)]
pub struct Datatypes {
    shapes: Shapes,
    /// The terms that a constructor builds.
    built: Vec<Term>,
    /// The other terms of datatype sorts.
    unknowns: Vec<Term>,
    /// The selectors and testers that are applied to those.
    inspections: Vec<Term>,
    /// The constructors' terms and the reads whose sorts are recursive.
    nested: Vec<Term>,
    /// The terms whose cases were stated without waiting for a final check.
    opened: FxHashSet<Term>,
    /// Patterns may wait for a constructor, so then every class gets one.
    is_quantified: bool,
    splits: u64,
    cycles: u64,
}

impl Datatypes {
    fn claim_built(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        let (sort, arity) = (proof.terms.sort(term), proof.terms.args(term).len());
        let count = constructor_count(&proof.terms, sort);
        self.built.push(term);
        if arity > 0 && self.shapes.is_recursive(&proof.terms, sort) {
            self.nested.push(term);
        }
        requests.lemmas.extend((0..arity).map(|field| proof.definition(term, field as u64)));
        // The tester of a constant is an equality with it, by `claim_tester`.
        let own = |&tested: &u32| proof.terms.op(term) == Op::Construct(sort, tested);
        let has_fields = |&tested: &u32| proof.terms.fields(sort, tested) != Some(&[]);
        let tested = (0..count as u32).filter(|it| count <= FEW_CONSTRUCTORS || own(it));
        for tested in tested.filter(|it| count > 1 && has_fields(it)).collect::<Vec<u32>>() {
            requests.lemmas.push(lemmas::tested(proof, term, tested));
        }
    }

    fn claim_unknown(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        let terms = &proof.terms;
        let sort = terms.sort(term);
        self.unknowns.push(term);
        let is_due = match constructor_count(terms, sort) {
            // It is in the class of one of its branches.
            _ if terms.op(term) == Op::Ite => false,
            1 => self.shapes.is_small_record(terms, sort),
            count => {
                let is_enumeration = terms.cardinality(sort) == Some(count as u32);
                is_enumeration && count <= FEW_CONSTRUCTORS && !self.is_quantified
            }
        };
        if is_due {
            self.open(proof, term, requests);
        }
    }

    fn claim_inspection(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        let terms = &proof.terms;
        let (op, inspected) = (terms.op(term), terms.args(term)[0]);
        let count = constructor_count(terms, terms.sort(inspected));
        let is_built = matches!(terms.op(inspected), Op::Construct(..));
        match op {
            Op::Is(tested) if is_built => {
                return requests.lemmas.push(lemmas::tested(proof, inspected, tested));
            }
            _ if is_built => return,
            Op::Is(_) if count == 1 => requests.lemmas.push(proof.definition(term, 1)),
            Op::Is(_) => requests.lemmas.extend(lemmas::tester(proof, term)),
            _ => {}
        }
        self.inspections.push(term);
        if self.is_quantified {
            // The other case follows without a split.
            if count == 2 && matches!(op, Op::Is(_)) {
                requests.lemmas.push(lemmas::cases(proof, inspected));
            }
        } else if (2..=FEW_CONSTRUCTORS).contains(&count) {
            self.open(proof, inspected, requests);
        }
    }

    fn open(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        if self.opened.insert(term) {
            requests.lemmas.push(lemmas::cases(proof, term));
        }
    }

    /// Requests the cases of one term in each class that needs a constructor and has none. The
    /// first to be tried is the one that leads to the smallest value.
    fn split(&mut self, proof: &mut Proof, candidate: &dyn Candidate, requests: &mut Requests) {
        let is_relevant = |term: &&Term| candidate.is_relevant(**term);
        let class = |&term: &Term| candidate.class(term);
        let mut settled: FxHashSet<_> = self.built.iter().filter(is_relevant).map(class).collect();
        let inspections = self.inspections.iter().filter(is_relevant);
        let inspected = inspections.map(|&inspection| proof.terms.args(inspection)[0]);
        let others = if self.is_quantified { &self.unknowns[..] } else { &[] };
        let needy = inspected.chain(others.iter().filter(is_relevant).copied());
        for term in needy.filter(|term| settled.insert(class(term))).collect::<Vec<Term>>() {
            let cases = lemmas::cases(proof, term);
            requests.splits.push(cases.clause[0]);
            requests.lemmas.push(cases);
            self.splits += 1;
        }
    }
}

fn constructor_count(terms: &Terms, sort: Sort) -> usize {
    terms.constructors(sort).map_or(0, <[_]>::len)
}

impl LemmaTheory for Datatypes {
    fn begin_query(&mut self, _options: &Options, is_quantified: bool) {
        self.is_quantified = is_quantified;
    }

    fn claim(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        let terms = &proof.terms;
        if terms.datatypes().is_empty() || term.is_negated() {
            return;
        }
        match terms.op(term) {
            Op::Construct(..) => return self.claim_built(proof, term, requests),
            Op::Field(..) | Op::Is(_) => self.claim_inspection(proof, term, requests),
            Op::Select if self.shapes.is_recursive(terms, terms.sort(terms.args(term)[0])) => {
                self.nested.push(term);
            }
            _ => {}
        }
        if proof.terms.datatype(proof.terms.sort(term)).is_some() {
            self.claim_unknown(proof, term, requests);
        }
    }

    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        candidate.stop().spend((self.built.len() + self.inspections.len()) as u64);
        for cycle in cycles::find(&proof.terms, candidate, &self.nested) {
            requests.lemmas.push(cycles::refute(proof, cycle));
            self.cycles += 1;
        }
        if requests.is_empty() {
            self.split(proof, candidate, requests);
        }
        Ok(())
    }

    fn report(&self, stats: &mut Stats) {
        stats.add("datatype-splits", self.splits);
        stats.add("datatype-cycles", self.cycles);
    }
}
