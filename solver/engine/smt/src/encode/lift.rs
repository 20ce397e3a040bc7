//! Comparisons between a number and a nest of `ite`s over numbers. They need no arithmetic: the
//! comparison holds exactly when one of the cases that satisfy it is reached.
//!
//! Program counters make nests of hundreds of cases and compare each with hundreds of numbers, so
//! neither a formula nor the new steps of its proof may grow with the cases that fail.

use super::cases::{Case, Cases};
use super::clauses::Equivalence;
use super::uses::Uses;
use probant_base::{Build, Proof};
use probant_format::{ClauseId, Number, Op, Rule, Term, Terms};
use probant_number::{Linearizer, Rational};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub(super) struct Lifting {
    /// For each `ite` met: whether it takes finitely many values, all of them written out.
    finite: FxHashMap<Term, bool>,
    nests: FxHashMap<Term, Arc<Nest>>,
    stack: Vec<Term>,
}

struct Nest {
    root: Term,
    /// The cases that are numbers, in rising order, and the others.
    numbers: Vec<Case>,
    others: Vec<Case>,
    coverage: ClauseId,
    /// For refuting the numbers from the top down, and from the bottom up.
    ladders: [OnceLock<Vec<Rung>>; 2],
}

/// A strict bound on the root that rules out one number.
struct Rung {
    bound: Term,
    /// `¬bound ∨ ¬guard`
    excludes: ClauseId,
    /// The rung before implies this one.
    follows: ClauseId,
}

impl Lifting {
    /// What an arithmetic atom comes to, if it compares a number with a finite term.
    pub fn unfold(
        &mut self,
        proof: &mut Proof,
        uses: &mut Uses,
        atom: Term,
    ) -> Option<Equivalence> {
        let terms = &proof.terms;
        let sides = terms.args(atom);
        let side = (0..2).find(|&side| terms.is_constant(sides[1 - side]))?;
        let root = ite_under(terms, sides[side]).filter(|&root| self.is_finite(terms, root))?;
        if root != sides[side] {
            return isolate(proof, atom, root);
        }
        let nest = self.nests.entry(root).or_insert_with(|| Arc::new(Nest::new(proof, uses, root)));
        let equivalence = compare(proof, nest, atom, side);
        uses.count(&proof.terms, equivalence.to);
        Some(equivalence)
    }

    /// A term equal to `term` whose comparisons are not lifted. The clauses that tell arithmetic
    /// what an `ite` is need one: lifted, they would say nothing.
    pub fn shield(&mut self, terms: &mut Terms, term: Term) -> Term {
        if terms.op(term) != Op::Ite || !self.is_finite(terms, term) {
            return term;
        }
        let zero = Rational::ZERO.to_term(terms, terms.sort(term));
        terms.app(Op::Add, &[term, zero])
    }

    fn is_finite(&mut self, terms: &Terms, root: Term) -> bool {
        self.stack.extend((!self.finite.contains_key(&root)).then_some(root));
        while let Some(&ite) = self.stack.last() {
            let mut finite = Ok(true);
            for &branch in terms.args(ite)[1..].iter().filter(|&&term| !terms.is_constant(term)) {
                if finite == Ok(true) {
                    let known = |inner: Term| self.finite.get(&inner).copied().ok_or(inner);
                    finite = ite_under(terms, branch).map_or(Ok(false), known);
                }
            }
            match finite {
                Ok(finite) => self.finite.extend(self.stack.pop().map(|ite| (ite, finite))),
                Err(unknown) => self.stack.push(unknown),
            }
        }
        self.finite[&root]
    }
}

/// The `ite` in a term of the form `k·ite + c`, unless the term is a shield.
fn ite_under(terms: &Terms, mut term: Term) -> Option<Term> {
    for op in [Op::Add, Op::Mul] {
        if let (true, &[a, b]) = (terms.op(term) == op, terms.args(term)) {
            let (inner, number) = if terms.is_constant(a) { (b, a) } else { (a, b) };
            term =
                terms.as_number(number).is_some_and(|value| !value.is_zero()).then_some(inner)?;
        }
    }
    (terms.op(term) == Op::Ite).then_some(term)
}

/// Restates a comparison of `k·root + c` as one of `root` itself.
fn isolate(proof: &mut Proof, atom: Term, root: Term) -> Option<Equivalence> {
    let terms = &mut proof.terms;
    let form = Linearizer::default().difference(terms, terms.args(atom)[0], terms.args(atom)[1]);
    let factor = form.coefficient(root)?;
    let limit = -(&form.constant / factor);
    if !limit.is_integer() {
        return None;
    }
    let limit = limit.to_term(terms, terms.sort(root));
    let (to, multiplier) = match terms.op(atom) {
        Op::Eq => (terms.equal(root, limit), -factor),
        _ if factor.is_positive() => (terms.at_most(root, limit), factor.abs()),
        _ => (terms.at_most(limit, root), factor.abs()),
    };
    let multipliers = [Number::Integer(1), multiplier.to_number()];
    let mut prove = |clause: [Term; 2]| farkas(proof, &clause, multipliers.to_vec());
    Some(Equivalence { to, forward: prove([!atom, to]), backward: prove([atom, !to]) })
}

fn farkas(proof: &mut Proof, clause: &[Term], multipliers: Vec<Number>) -> ClauseId {
    proof.later(Rule::Farkas { clause: clause.to_vec(), units: Vec::new(), multipliers })
}

fn signs(signs: [i64; 2]) -> Vec<Number> {
    signs.map(Number::Integer).to_vec()
}

/// The formula for `atom`, whose argument at `side` is the root of `nest`.
fn compare(proof: &mut Proof, nest: &Arc<Nest>, atom: Term, side: usize) -> Equivalence {
    let terms = &mut proof.terms;
    let satisfying = nest.satisfying(terms, atom, side);
    let mut disjuncts: Vec<Term> = nest.numbers[satisfying].iter().map(|case| case.guard).collect();
    disjuncts.extend(nest.others.iter().map(|case| inner_case(terms, case, atom, side)[1]));
    let to = terms.any(&disjuncts);
    let (there, back) = (Arc::clone(nest), Arc::clone(nest));
    let forward = proof.defer(move |proof| there.prove_forward(proof, atom, side, to));
    let backward = proof.defer(move |proof| back.prove_backward(proof, atom, side, to));
    Equivalence { to, forward, backward }
}

/// `atom` about the value of a case, and its conjunction with the guard.
fn inner_case(terms: &mut Terms, case: &Case, atom: Term, side: usize) -> [Term; 2] {
    let mut sides = [0, 1].map(|at| terms.args(atom)[at]);
    sides[side] = case.value;
    let inner = terms.app(terms.op(atom), &sides);
    [inner, terms.app(Op::And, &[case.guard, inner])]
}

impl Nest {
    fn new(proof: &mut Proof, uses: &mut Uses, root: Term) -> Nest {
        let Cases { cases, coverage } = Cases::of(proof, uses, root);
        let terms = &proof.terms;
        let (mut numbers, others): (Vec<Case>, Vec<Case>) =
            cases.into_iter().partition(|case| terms.is_constant(case.value));
        numbers.sort_by_key(|case| terms.as_number(case.value));
        Nest { root, numbers, others, coverage, ladders: Default::default() }
    }

    /// The positions of the numbers that make `atom` true.
    fn satisfying(&self, terms: &Terms, atom: Term, side: usize) -> Range<usize> {
        let limit = terms.as_number(terms.args(atom)[1 - side]);
        let below = self.numbers.partition_point(|case| terms.as_number(case.value) < limit);
        let up_to = self.numbers.partition_point(|case| terms.as_number(case.value) <= limit);
        match (terms.op(atom), side) {
            (Op::Eq, _) => below..up_to,
            (_, 0) => 0..up_to,
            _ => below..self.numbers.len(),
        }
    }

    /// The clause `root ≠ value ∨ ¬from ∨ to`, for two atoms that differ in just those terms.
    fn carry(&self, proof: &mut Proof, case: &Case, from: Term, to: Term) -> ClauseId {
        let clause = vec![!proof.terms.equal(self.root, case.value), !from, to];
        proof.later(Rule::Congruence { clause, units: Vec::new(), pairs: vec![(from, to)] })
    }

    /// `atom → to`: with the atom true and `to` false, every guard is false.
    fn prove_forward(&self, proof: &mut Proof, atom: Term, side: usize, to: Term) -> ClauseId {
        let satisfying = self.satisfying(&proof.terms, atom, side);
        let count = satisfying.len() + self.others.len();
        let mut hints: Vec<ClauseId> =
            (0..if count > 1 { count } else { 0 }).map(|at| proof.define(to, at as u64)).collect();
        for case in &self.others {
            let [inner, both] = inner_case(&mut proof.terms, case, atom, side);
            let steps = [case.id, self.carry(proof, case, atom, inner), proof.define(both, 2)];
            hints.push(proof.rup_later(&[!case.guard, !atom, both], &steps));
        }
        for (upwards, first) in
            [(false, self.numbers.len() - satisfying.start), (true, satisfying.end)]
        {
            if first == self.numbers.len() {
                continue;
            }
            let rungs = &self.ladder(proof, upwards)[first..];
            let flipped = proof.terms.op(atom) == Op::Eq && upwards == (side == 1);
            let multipliers = signs([if flipped { -1 } else { 1 }, 1]);
            hints.extend([farkas(proof, &[!atom, rungs[0].bound], multipliers), rungs[0].excludes]);
            hints.extend(rungs[1..].iter().flat_map(|rung| [rung.follows, rung.excludes]));
        }
        hints.push(self.coverage);
        proof.rup_later(&[!atom, to], &hints)
    }

    /// `to → atom`: with the atom false, every disjunct of `to` is false.
    fn prove_backward(&self, proof: &mut Proof, atom: Term, side: usize, to: Term) -> ClauseId {
        let mut hints = Vec::new();
        for case in &self.numbers[self.satisfying(&proof.terms, atom, side)] {
            let equation = proof.terms.equal(self.root, case.value);
            let flipped = (proof.terms.op(atom) == Op::Eq) == (side == 0);
            let multipliers = signs([if flipped { -1 } else { 1 }, 1]);
            let steps = [case.id, farkas(proof, &[!equation, atom], multipliers)];
            hints.push(proof.rup_later(&[!case.guard, atom], &steps));
        }
        for case in &self.others {
            let [inner, both] = inner_case(&mut proof.terms, case, atom, side);
            let carried = self.carry(proof, case, inner, atom);
            let steps = [proof.define(both, 0), proof.define(both, 1), case.id, carried];
            hints.push(proof.rup_later(&[!both, atom], &steps));
        }
        if hints.len() > 1 {
            hints.push(proof.define(to, hints.len() as u64));
        }
        proof.rup_later(&[atom, !to], &hints)
    }

    /// Upwards: `root < k` for each number `k`, rising. Downwards: `root > k`, falling.
    fn ladder(&self, proof: &mut Proof, upwards: bool) -> &[Rung] {
        self.ladders[usize::from(upwards)].get_or_init(|| {
            let mut rungs: Vec<Rung> = Vec::with_capacity(self.numbers.len());
            for step in 0..self.numbers.len() {
                let case = self.numbers[if upwards { step } else { self.numbers.len() - 1 - step }];
                let (low, high) =
                    if upwards { (case.value, self.root) } else { (self.root, case.value) };
                let bound = !proof.terms.at_most(low, high);
                let equation = proof.terms.equal(self.root, case.value);
                let multipliers = signs([if upwards { -1 } else { 1 }, 1]);
                let steps = [case.id, farkas(proof, &[!equation, !bound], multipliers)];
                let excludes = proof.rup_later(&[!bound, !case.guard], &steps);
                let follows = rungs.last().map_or(Proof::NONE, |before| {
                    farkas(proof, &[!before.bound, bound], signs([1, 1]))
                });
                rungs.push(Rung { bound, excludes, follows });
            }
            rungs
        })
    }
}
