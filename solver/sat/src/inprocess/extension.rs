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
    pub fn new_lit(&mut self, formula: &mut Formula) -> Lit {
        self.next += 1;
        formula.new_var(Term::at(self.next - 1)).positive()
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
    let clause = lits.iter().map(|&lit| formula.term(lit)).collect();
    proof.derive(Rule::Rat { clause, hints: Vec::new(), cases })
}
