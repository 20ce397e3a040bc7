//! New variables for DIMACS problems, whose clauses are logged as resolution asymmetric
//! tautologies (Järvisalo, Heule and Biere, 2012).

use crate::formula::Formula;
use probant_base::{Lit, Proof};
use probant_format::{ClauseId, Rule, Term};

/// Hands out variable numbers that the problem does not use.
pub struct Extension {
    pub next: usize,
}

impl Extension {
    /// A variable for the proof alone.
    pub fn new_term(&mut self) -> Term {
        self.next += 1;
        Term::at(self.next - 1)
    }

    pub fn new_lit(&mut self, formula: &mut Formula) -> Lit {
        formula.new_var(self.new_term()).positive()
    }
}

/// Logs a clause whose first literal is of a new variable. `cases` has hints for each clause with
/// that literal's negation whose resolvent is no tautology.
pub fn introduce(
    formula: &Formula,
    proof: &mut Proof,
    lits: &[Lit],
    cases: Vec<(ClauseId, Vec<ClauseId>)>,
) -> ClauseId {
    introduce_terms(proof, lits.iter().map(|&lit| formula.term(lit)).collect(), cases)
}

pub fn introduce_terms(
    proof: &mut Proof,
    clause: Vec<Term>,
    cases: Vec<(ClauseId, Vec<ClauseId>)>,
) -> ClauseId {
    proof.derive(Rule::Rat { clause, hints: Vec::new(), cases })
}
