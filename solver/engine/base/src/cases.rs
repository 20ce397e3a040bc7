//! Proves a clause by propositional case analysis over a few premises and definitions.
//!
//! This is what lets a rewrite say *that* it holds instead of spelling out its hints. The search is
//! plain DPLL, so it suits goals that need few splits, however long their clauses are.

use crate::{Lemma, Proof};
use probant_format::{ClauseId, Op, Sort, Term, definition};
use rustc_hash::{FxHashMap, FxHashSet};

enum Source {
    Proved(ClauseId),
    Definition(Term, u64),
}

struct Cases {
    clauses: Vec<(definition::Clause, Source)>,
}

/// The true literals, each with the clause that made it so unless it was assumed.
type Assignment = FxHashMap<Term, Option<usize>>;

enum Propagation {
    Conflict(usize),
    Split(Term),
    Satisfied,
}

impl Proof {
    /// Proves `goal` from `premises` and the defining clauses of the terms in `unfold`:
    /// conjunctions, Boolean equalities and `ite`s; other terms are ignored. The search runs now,
    /// so call this from a [`Proof::defer`] recipe.
    pub fn by_cases(&mut self, goal: &[Term], premises: &[Lemma], unfold: &[Term]) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        let given = |lemma: &Lemma| (lemma.clause.as_slice().into(), Source::Proved(lemma.id));
        let mut cases = Cases { clauses: premises.iter().map(given).collect() };
        for &term in unfold {
            let args = self.terms.args(term);
            let count = match self.terms.op(term) {
                Op::And => args.len() as u64 + 1,
                Op::Eq if self.terms.sort(args[0]) == Sort::BOOL => 4,
                Op::Ite => 4,
                _ => 0,
            };
            for index in 0..count {
                let clause = definition::clause(&mut self.terms, term, index);
                cases.clauses.extend(clause.map(|found| (found, Source::Definition(term, index))));
            }
        }
        cases.prove(self, goal)
    }
}

impl Cases {
    fn prove(&mut self, proof: &mut Proof, goal: &[Term]) -> ClauseId {
        let mut assignment: Assignment = goal.iter().map(|&literal| (!literal, None)).collect();
        assignment.insert(Term::TRUE, None);
        if goal.iter().any(|literal| assignment.contains_key(literal)) {
            return proof.rup_later(goal, &[]);
        }
        let mut trail = Vec::new();
        loop {
            match self.propagate(&mut assignment, &mut trail) {
                Propagation::Conflict(conflict) => {
                    let hints = self.hints(proof, &assignment, &trail, conflict);
                    return proof.rup_later(goal, &hints);
                }
                Propagation::Split(literal) => {
                    let case = [goal, &[literal]].concat();
                    let id = self.prove(proof, &case);
                    self.clauses.push((case.into(), Source::Proved(id)));
                }
                // The goal does not follow, which is a bug in the caller: the checker will say so.
                Propagation::Satisfied => return proof.rup_later(goal, &[]),
            }
        }
    }

    fn propagate(&self, assignment: &mut Assignment, trail: &mut Vec<usize>) -> Propagation {
        loop {
            let before = trail.len();
            let mut outcome = Propagation::Satisfied;
            for (position, (clause, _)) in self.clauses.iter().enumerate() {
                if clause.iter().any(|literal| assignment.contains_key(literal)) {
                    continue;
                }
                let mut open = clause.iter().filter(|&&lit| !assignment.contains_key(&!lit));
                let Some(&first) = open.next() else { return Propagation::Conflict(position) };
                if open.all(|&other| other == first) {
                    assignment.insert(first, Some(position));
                    trail.push(position);
                } else if matches!(outcome, Propagation::Satisfied) {
                    outcome = Propagation::Split(first);
                }
            }
            if trail.len() == before {
                return outcome;
            }
        }
    }

    /// The clauses on the trail that the conflict rests on, and then the conflict.
    fn hints(
        &mut self,
        proof: &mut Proof,
        assignment: &Assignment,
        trail: &[usize],
        conflict: usize,
    ) -> Vec<ClauseId> {
        let mut needed = FxHashSet::from_iter([conflict]);
        let mut hints = Vec::new();
        for &position in [conflict].iter().chain(trail.iter().rev()) {
            if needed.contains(&position) {
                let (clause, source) = &mut self.clauses[position];
                needed.extend(clause.iter().filter_map(|&literal| *assignment.get(&!literal)?));
                let id = match *source {
                    Source::Proved(id) => id,
                    Source::Definition(term, index) => proof.define(term, index),
                };
                *source = Source::Proved(id);
                hints.push(id);
            }
        }
        hints.reverse();
        hints
    }
}
