//! The clauses of eliminated variables: they extend a model (Järvisalo, Heule and Biere,
//! "Inprocessing Rules", 2012), and come back if the variable is used again (Fazekas, Biere and
//! Scholl, "Incremental Inprocessing in SAT Solving", 2019).
//!
//! Invariant: a variable's saved clauses are all that it was in, they keep their proofs, and their
//! other variables are in the formula or were eliminated later.

use crate::formula::Formula;
use crate::table::ByVar;
use probant_base::{Lit, Var};
use probant_format::ClauseId;

struct Saved {
    id: ClauseId,
    /// Where its literals end.
    end: usize,
}

/// One elimination; void once the variable is restored.
struct Entry {
    var: Var,
    first_clause: usize,
}

#[derive(Default)]
pub struct Eliminated {
    lits: Vec<Lit>,
    clauses: Vec<Saved>,
    entries: Vec<Entry>,
    /// The index of each variable's latest entry.
    latest: ByVar<u32>,
    /// The values that [`Eliminated::extend`] last gave.
    values: ByVar<Option<bool>>,
}

impl Eliminated {
    /// Eliminates `var`; its clauses must be saved next.
    pub fn open(&mut self, formula: &mut Formula, var: Var) {
        formula.roles[var].eliminated = true;
        formula.eliminated += 1;
        self.latest.grow(formula.var_count(), 0);
        self.values.grow(formula.var_count(), None);
        self.latest[var] = self.entries.len() as u32;
        self.values[var] = None;
        self.entries.push(Entry { var, first_clause: self.clauses.len() });
    }

    pub fn save(&mut self, lits: &[Lit], id: ClauseId) {
        self.lits.extend_from_slice(lits);
        self.clauses.push(Saved { id, end: self.lits.len() });
    }

    fn clauses_of(&self, entry: usize) -> impl Iterator<Item = (&[Lit], ClauseId)> {
        let end = self.entries.get(entry + 1).map_or(self.clauses.len(), |next| next.first_clause);
        (self.entries[entry].first_clause..end).map(|index| {
            let start = index.checked_sub(1).map_or(0, |previous| self.clauses[previous].end);
            (&self.lits[start..self.clauses[index].end], self.clauses[index].id)
        })
    }

    /// The value of an eliminated variable's literal in the latest extended model.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.var()].map(|value| value != lit.is_negated())
    }

    /// Latest first, makes each variable true exactly if one of its clauses needs that.
    pub fn extend(&mut self, formula: &Formula) {
        for index in (0..self.entries.len()).rev() {
            let var = self.entries[index].var;
            if !formula.roles[var].eliminated || self.latest[var] != index as u32 {
                continue;
            }
            self.values[var] = Some(false);
            let is_true = |&lit: &Lit| {
                if formula.roles[lit.var()].eliminated {
                    self.value(lit) == Some(true)
                } else {
                    formula.trail.is_true(lit)
                }
            };
            let needed = self.clauses_of(index).any(|(lits, _)| !lits.iter().any(is_true));
            self.values[var] = Some(needed);
        }
    }

    /// Brings back an eliminated variable and those that its clauses need. Hands each clause to
    /// `add`, and returns the variables.
    pub fn restore(
        &self,
        formula: &mut Formula,
        var: Var,
        mut add: impl FnMut(&mut Formula, &[Lit], ClauseId),
    ) -> Vec<Var> {
        formula.roles[var].eliminated = false;
        let (mut restored, mut next) = (vec![var], 0);
        while let Some(&var) = restored.get(next) {
            next += 1;
            for (lits, id) in self.clauses_of(self.latest[var] as usize) {
                let was_eliminated =
                    |var: &Var| std::mem::take(&mut formula.roles[*var].eliminated);
                restored.extend(lits.iter().map(|lit| lit.var()).filter(was_eliminated));
                add(formula, lits, id);
            }
        }
        formula.eliminated -= restored.len();
        restored
    }
}
