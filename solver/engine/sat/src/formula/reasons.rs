//! The clauses behind assigned literals: lazy theory explanations, and the unit clauses of level 0.
//!
//! Invariants: the theory explains a literal at most once while it stays assigned. A literal of
//! level 0 either has `Reason::NONE` and a proved unit clause, or still has its reason, from
//! which the unit is proved when a hint first needs it.

use super::{Context, Formula, Reason};
use probant_base::{Implied, Lit, Proof, Search, Var};
use probant_format::ClauseId;
use std::ops::Range;

/// Explanations, each its variable, its id, its size and its literals.
#[derive(Default)]
pub struct Explanations {
    words: Vec<Lit>,
    /// How many words were in use after the last sweep.
    live: usize,
    lemma: Vec<Lit>,
    implied: Vec<Implied>,
    pub count: u64,
}

const ID: usize = 1;
const SIZE: usize = 2;
const HEADER: usize = 3;
/// Stale explanations are swept once they may take this many words more than the live ones.
const SWEEP_SLACK: usize = 1 << 12;

/// The reason of a literal, which is among its literals. It stays valid while more is explained.
#[derive(Clone)]
pub struct Antecedent {
    explained: bool,
    pub range: Range<usize>,
    pub id: ClauseId,
}

impl Formula {
    /// The reason of a variable that has one.
    #[inline(always)]
    pub fn antecedent(&mut self, context: &mut Context<'_>, var: Var) -> Antecedent {
        let reason = self.trail.assignments[var].reason;
        if reason.is_clause() {
            let clause = reason.clause();
            let start = clause.0 as usize + super::arena::HEADER;
            let range = start..start + self.arena.size(clause);
            return Antecedent { explained: false, range, id: self.arena.id(clause) };
        }
        if reason == Reason::THEORY {
            self.cache_explanation(context, var);
        }
        let at = self.trail.assignments[var].detail as usize;
        let words = &self.explanations.words;
        let range = at + HEADER..at + HEADER + words[at + SIZE].index();
        Antecedent { explained: true, range, id: ClauseId(words[at + ID].0) }
    }

    /// The vector that [`Antecedent::range`] indexes.
    #[inline]
    pub fn words_of(&self, antecedent: &Antecedent) -> &[Lit] {
        if antecedent.explained { &self.explanations.words } else { &self.arena.words }
    }

    #[inline]
    pub fn lits_of(&self, antecedent: &Antecedent) -> &[Lit] {
        &self.words_of(antecedent)[antecedent.range.clone()]
    }

    /// Has the theory explain `implied` into `lemma`.
    pub fn explain(
        &mut self,
        context: &mut Context<'_>,
        implied: Implied,
        lemma: &mut Vec<Lit>,
    ) -> ClauseId {
        let theory = context.theory.as_mut().expect("the theory that implied a literal is present");
        lemma.clear();
        self.explanations.count += 1;
        let mut search = Search {
            proof: context.proof,
            values: &self.trail.values,
            terms: &self.terms,
            implied: &mut self.explanations.implied,
            lemma,
        };
        theory.explain(implied, &mut search)
    }

    #[inline(never)]
    fn cache_explanation(&mut self, context: &mut Context<'_>, var: Var) {
        let token = self.trail.assignments[var].detail;
        let implied = Implied { lit: self.trail.true_lit(var), token };
        let mut lemma = std::mem::take(&mut self.explanations.lemma);
        let id = self.explain(context, implied, &mut lemma);
        debug_assert!(
            lemma.iter().all(|&lit| {
                let position = |var| self.trail.assignments[var].position;
                lit == implied.lit
                    || self.trail.is_false(lit) && position(lit.var()) < position(var)
            }),
            "an explanation may cite only literals that were assigned earlier"
        );
        let words = &mut self.explanations.words;
        let assignment = &mut self.trail.assignments[var];
        (assignment.reason, assignment.detail) = (Reason::EXPLAINED, words.len() as u32);
        words.extend([var.0, id.0, lemma.len() as u32].map(Lit));
        words.extend_from_slice(&lemma);
        self.explanations.lemma = lemma;
    }

    /// Now and then deletes the explanations of literals that have been unassigned.
    #[inline]
    pub fn sweep_explanations(&mut self, proof: &mut Proof) {
        let Explanations { words, live, .. } = &mut self.explanations;
        if words.len() < 2 * *live + SWEEP_SLACK {
            return;
        }
        let (mut at, mut free) = (0, 0);
        while at < words.len() {
            let (var, end) = (Var(words[at].0), at + HEADER + words[at + SIZE].index());
            let assigned = self.trail.is_assigned(var);
            let assignment = &mut self.trail.assignments[var];
            if assigned && assignment.reason == Reason::EXPLAINED && assignment.detail == at as u32
            {
                assignment.detail = free as u32;
                words.copy_within(at..end, free);
                free += end - at;
            } else {
                proof.delete(ClauseId(words[at + ID].0));
            }
            at = end;
        }
        words.truncate(free);
        *live = free;
    }

    /// The unit clause of a variable that is assigned at level 0.
    #[inline]
    pub fn unit(&mut self, context: &mut Context<'_>, var: Var) -> ClauseId {
        if self.trail.assignments[var].reason != Reason::NONE {
            self.prove_unit(context, var);
        }
        self.units[var]
    }

    /// The unit clause of a variable that [`Formula::prove_all_units`] has covered.
    #[inline]
    pub fn proved_unit(&self, var: Var) -> ClauseId {
        debug_assert!(self.trail.assignments[var].reason == Reason::NONE);
        self.units[var]
    }

    /// Depth first with a stack of its own, since implications chain as deeply as terms nest.
    fn prove_unit(&mut self, context: &mut Context<'_>, root: Var) {
        let mut stack: smallvec::SmallVec<[Var; 16]> = smallvec::smallvec![root];
        let mut hints: smallvec::SmallVec<[ClauseId; 16]> = smallvec::SmallVec::new();
        while let Some(&var) = stack.last() {
            if self.trail.assignments[var].reason == Reason::NONE {
                stack.pop();
                continue;
            }
            let antecedent = self.antecedent(context, var);
            let waiting = stack.len();
            hints.clear();
            for other in self.lits_of(&antecedent).iter().map(|lit| lit.var()) {
                if self.trail.assignments[other].reason == Reason::NONE {
                    hints.push(self.units[other]);
                } else if other != var {
                    stack.push(other);
                }
            }
            if stack.len() == waiting {
                hints.push(antecedent.id);
                self.units[var] =
                    self.derive_later(context.proof, &[self.trail.true_lit(var)], &hints);
                self.trail.assignments[var].reason = Reason::NONE;
            }
        }
    }

    /// Proves every literal of level 0, so that their reasons may go.
    pub fn prove_all_units(&mut self, context: &mut Context<'_>) {
        while self.proved_units < self.trail.end_of(0) {
            self.unit(context, self.trail.lits[self.proved_units].var());
            self.proved_units += 1;
        }
    }

    /// At level 0, takes in a proved unit clause, which may be true or false already.
    pub fn add_unit(&mut self, context: &mut Context<'_>, lit: Lit, id: ClauseId) {
        debug_assert_eq!(self.trail.level(), 0);
        if self.trail.is_false(lit) {
            self.refute(context, &[lit], id);
        } else if self.trail.is_true(lit) {
            context.proof.delete(id);
        } else {
            self.units[lit.var()] = id;
            self.trail.assign(lit, Reason::NONE, 0);
        }
    }

    /// Derives the empty clause from one that is false at level 0.
    pub fn refute(&mut self, context: &mut Context<'_>, lits: &[Lit], id: ClauseId) {
        if self.refutation.is_none() {
            let mut hints: Vec<_> = lits.iter().map(|lit| self.unit(context, lit.var())).collect();
            hints.push(id);
            self.refutation = Some(self.derive(context.proof, &[], &hints));
        }
    }
}
