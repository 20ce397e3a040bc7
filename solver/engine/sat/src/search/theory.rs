//! The engine's side of [`Theory`](probant_base::Theory).
//!
//! Invariant: before a level opens, the theory has been told of every assigned atom, each at the
//! level of its assignment.

use crate::formula::{Context, Formula, Reason};
use probant_base::{Implied, Lit, Search, Var};
use probant_format::ClauseId;

#[derive(Default)]
pub struct TheoryLink {
    /// The clause of the latest conflict.
    pub lemma: Vec<Lit>,
    pub conflicts: u64,
    pub propagations: u64,
    /// How much of the trail the theory has been told of.
    told: usize,
    /// Variables that became atoms after the theory was told of their part of the trail.
    missed: Vec<Var>,
    /// The theory has work even if no atom is new.
    stale: bool,
    assigned: Vec<Lit>,
    implied: Vec<Implied>,
}

impl TheoryLink {
    pub fn note_new_atom(&mut self, formula: &Formula, var: Var) {
        let trail = &formula.trail;
        if trail.is_assigned(var) && (trail.assignments[var].position as usize) < self.told {
            self.missed.push(var);
        }
    }

    /// The level to go back to so that the theory can be told of the atoms it missed.
    pub fn level_of_missed(&self, formula: &Formula) -> Option<u32> {
        self.missed.iter().map(|&var| formula.trail.assignments[var].level).min()
    }

    /// Has the next call of `propagate` reach the theory.
    pub fn wake(&mut self) {
        self.stale = true;
    }

    #[inline]
    pub fn note_backtrack(&mut self, formula: &Formula) {
        self.told = self.told.min(formula.trail.lits.len());
        self.missed.retain(|&var| formula.trail.is_assigned(var));
        self.stale = true;
    }

    /// Tells the theory of new atoms and assigns its consequences. An error proves `lemma`.
    #[inline]
    pub fn propagate(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
    ) -> Result<(), ClauseId> {
        let Some(theory) = &mut context.theory else { return Ok(()) };
        let trail = &formula.trail;
        self.assigned.clear();
        self.assigned.extend(self.missed.drain(..).map(|var| trail.true_lit(var)));
        let new = &trail.lits[std::mem::replace(&mut self.told, trail.lits.len())..];
        self.assigned.extend(new.iter().filter(|lit| formula.roles[lit.var()].atom));
        if !std::mem::take(&mut self.stale) && self.assigned.is_empty() {
            return Ok(());
        }
        self.implied.clear();
        self.lemma.clear();
        let mut search = Search {
            proof: context.proof,
            values: &trail.values,
            terms: &formula.terms,
            implied: &mut self.implied,
            lemma: &mut self.lemma,
        };
        if let Err(conflict) = theory.propagate(&self.assigned, &mut search) {
            self.conflicts += 1;
            return Err(conflict.0);
        }
        for &implied in &self.implied {
            if formula.trail.is_false(implied.lit) {
                self.conflicts += 1;
                return Err(formula.explain(context, implied, &mut self.lemma));
            }
            if !formula.trail.is_true(implied.lit) {
                self.propagations += 1;
                formula.trail.assign(implied.lit, Reason::THEORY, implied.token);
            }
        }
        Ok(())
    }
}
