//! GSAT on a formula as it stands, after Sebastiani, "Applying GSAT to Non-Clausal Formulas" (1994).
//!
//! The penalty of a formula is the number of false clauses in its multiplied-out normal form. It is
//! computed without that form: penalties add up over a conjunction and multiply over a disjunction.
//!
//! Invariant: `penalties` holds the penalty of every subterm and of its negation, exactly one of
//! which is zero.

use super::{Landscape, Violated, WALK_ODDS, search};
use crate::Limit;
use crate::clauses::subterms;
use fastrand::Rng;
use probant_base::{Options, Stats, Stop};
use probant_format::{Op, Term, Terms};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Penalties are cut off here, so that sums of them stay exact.
const MOST_PENALTY: f64 = 1e6;
/// The most subterms searched for the variables to try in one step.
const MOST_VISITS: usize = 512;

struct Formula<'a> {
    terms: &'a Terms,
    /// Arguments first.
    subterms: Vec<Term>,
    variables: Vec<Term>,
    /// The asserted formulas, with conjunctions split.
    conjuncts: Vec<Term>,
    weights: Vec<f64>,
    violated: Violated,
    /// By the number of a term, negated or not.
    penalties: Vec<f64>,
    /// By the same number: which conjunct the term is, if any.
    conjunct_of: Vec<Option<u32>>,
    /// By term index, like the next two.
    parents: Vec<Vec<Term>>,
    flipped: Vec<u64>,
    visited: Vec<u64>,
    time: u64,
    /// What the latest flip overwrote.
    overwritten: Vec<(Term, f64)>,
}

/// The variables that are true in a model of `roots`, which have only Boolean subterms.
pub(crate) fn search_formula(
    terms: &Terms,
    roots: &[Term],
    options: &Options,
    stop: &Stop,
    stats: &mut Stats,
) -> Result<Vec<Term>, Limit> {
    let mut formula = Formula::new(terms, roots);
    let values = search(&mut formula, options, stop, stats)?;
    Ok(formula
        .variables
        .into_iter()
        .zip(values)
        .filter_map(|(x, holds)| holds.then_some(x))
        .collect())
}

impl<'a> Formula<'a> {
    fn new(terms: &'a Terms, roots: &[Term]) -> Formula<'a> {
        let conjuncts = crate::conjuncts(terms, roots);
        let subterms = subterms(terms, conjuncts.iter().copied());
        let mut parents = vec![Vec::new(); terms.count()];
        for &term in &subterms {
            terms.args(term).iter().for_each(|arg| parents[arg.index()].push(term));
        }
        let mut conjunct_of = vec![None; 2 * terms.count()];
        (0..).zip(&conjuncts).for_each(|(index, term)| conjunct_of[term.0 as usize] = Some(index));
        let is_variable = |term: &Term| matches!(terms.op(*term), Op::Apply(_));
        Formula {
            terms,
            variables: subterms.iter().copied().filter(is_variable).collect(),
            subterms,
            conjuncts,
            weights: Vec::new(),
            violated: Violated::default(),
            penalties: vec![0.0; 2 * terms.count()],
            conjunct_of,
            parents,
            flipped: vec![0; terms.count()],
            visited: vec![0; terms.count()],
            time: 0,
            overwritten: Vec::new(),
        }
    }

    fn penalty(&self, term: Term) -> f64 {
        self.penalties[term.0 as usize]
    }

    /// The penalties of a term and of its negation, from those of its arguments.
    fn evaluate(&self, term: Term) -> [f64; 2] {
        let of = |term: Term| self.penalty(term);
        let choice = |c: Term, a: Term, b: Term| of(!c) * of(a) + of(c) * of(b);
        let both = match (self.terms.op(term), self.terms.args(term)) {
            (Op::True, _) => [0.0, 1.0],
            (Op::And, args) => {
                let product = args.iter().fold(1.0, |all, &arg| MOST_PENALTY.min(all * of(!arg)));
                [args.iter().map(|&arg| of(arg)).sum(), product]
            }
            (Op::Ite, &[c, a, b]) => [choice(c, a, b), choice(c, !a, !b)],
            (Op::Eq, &[a, b]) => [choice(a, b, !b), choice(a, !b, b)],
            (Op::Distinct, &[a, b]) => [choice(a, !b, b), choice(a, b, !b)],
            // No three Booleans are distinct.
            (Op::Distinct, _) => [1.0, 0.0],
            _ => [of(term), of(!term)],
        };
        both.map(|penalty| penalty.min(MOST_PENALTY))
    }

    /// Flips a variable, and returns by how much the weighted penalty rose.
    fn flip(&mut self, variable: Term) -> f64 {
        self.overwritten.clear();
        let mut rise = 0.0;
        let mut pending = BinaryHeap::from([Reverse(variable)]);
        while let Some(Reverse(term)) = pending.pop() {
            if pending.peek() == Some(&Reverse(term)) {
                continue;
            }
            let old = [self.penalty(term), self.penalty(!term)];
            let new = if term == variable { [old[1], old[0]] } else { self.evaluate(term) };
            if new == old {
                continue;
            }
            for (side, term) in [term, !term].into_iter().enumerate() {
                self.overwritten.push((term, old[side]));
                self.penalties[term.0 as usize] = new[side];
                if let Some(conjunct) = self.conjunct_of[term.0 as usize] {
                    rise += self.weights[conjunct as usize] * (new[side] - old[side]);
                }
            }
            pending.extend(self.parents[term.index()].iter().map(|&parent| Reverse(parent)));
        }
        rise
    }

    /// What [`Formula::flip`] would return.
    fn try_flip(&mut self, variable: Term) -> f64 {
        let rise = self.flip(variable);
        for &(term, penalty) in &self.overwritten {
            self.penalties[term.0 as usize] = penalty;
        }
        rise
    }

    /// Variables on which the falsity of these conjuncts rests.
    fn culprits(&mut self, conjuncts: &[u32], rng: &mut Rng) -> Vec<Term> {
        let mut pending: Vec<Term> =
            conjuncts.iter().map(|&at| self.conjuncts[at as usize]).collect();
        let (mut found, mut visits) = (Vec::new(), 0);
        while !pending.is_empty() && (visits < MOST_VISITS || found.is_empty()) {
            let term = pending.swap_remove(rng.u32(..pending.len() as u32) as usize).positive();
            if std::mem::replace(&mut self.visited[term.index()], self.time) == self.time {
                continue;
            }
            visits += 1;
            let args = self.terms.args(term).iter();
            match self.terms.op(term) {
                Op::Apply(_) => found.push(term),
                Op::And if self.penalty(term) > 0.0 => {
                    pending.extend(args.filter(|&&arg| self.penalty(arg) > 0.0));
                }
                _ => pending.extend(args),
            }
        }
        found
    }
}

impl Landscape for Formula<'_> {
    fn polarities(&self) -> Vec<[f64; 2]> {
        let mut uses = vec![0.0; self.penalties.len()];
        self.conjuncts.iter().for_each(|term| uses[term.0 as usize] += 1.0);
        for term in self.subterms.iter().rev().flat_map(|&term| [term, !term]) {
            let (op, used) = (self.terms.op(term), f64::min(uses[term.0 as usize], 1.0));
            for (position, arg) in self.terms.args(term).iter().enumerate() {
                let arg = arg.negated_if(term.is_negated());
                uses[arg.0 as usize] += used;
                if op != Op::And && (op != Op::Ite || position == 0) {
                    uses[(!arg).0 as usize] += used;
                }
            }
        }
        self.variables.iter().map(|&term| [term, !term].map(|term| uses[term.0 as usize])).collect()
    }

    fn reset(&mut self, values: Vec<bool>) {
        for (variable, value) in self.variables.iter().zip(values) {
            self.penalties[variable.0 as usize..][..2]
                .copy_from_slice(&[!value, value].map(f64::from));
        }
        for &term in &self.subterms {
            let both = self.evaluate(term);
            self.penalties[term.0 as usize..][..2].copy_from_slice(&both);
        }
        self.weights = vec![1.0; self.conjuncts.len()];
        self.violated.reset(self.conjuncts.len());
        for (index, term) in (0..).zip(&self.conjuncts) {
            if self.penalties[term.0 as usize] > 0.0 {
                self.violated.insert(index);
            }
        }
    }

    fn model(&self) -> Option<Vec<bool>> {
        let values = || self.variables.iter().map(|&term| self.penalty(term) == 0.0).collect();
        self.violated.members.is_empty().then(values)
    }

    fn step(&mut self, rng: &mut Rng) {
        self.time += 1;
        let sample = self.violated.sample(rng);
        let mut culprits = self.culprits(&sample, rng);
        if rng.u32(..WALK_ODDS) == 0 {
            culprits.truncate(1);
        }
        let costs = culprits.into_iter().map(|x| ((self.try_flip(x), self.flipped[x.index()]), x));
        let best = costs.reduce(|best, next| if next.0 < best.0 { next } else { best });
        let Some(((rise, _), variable)) = best else { return };
        if rise >= 0.0 {
            sample.into_iter().for_each(|conjunct| self.weights[conjunct as usize] += 1.0);
        }
        self.flipped[variable.index()] = self.time;
        self.flip(variable);
        for &(term, old) in &self.overwritten {
            match (self.conjunct_of[term.0 as usize], old > 0.0, self.penalty(term) > 0.0) {
                (Some(conjunct), false, true) => self.violated.insert(conjunct),
                (Some(conjunct), true, false) => self.violated.remove(conjunct),
                _ => {}
            }
        }
    }
}
