//! Replays a certificate against a DIMACS problem.
//!
//! Invariant: if the problem has a model other than the assignments given so far, the live clauses
//! are satisfiable. Until the first RAT step every such model satisfies them.

use crate::Fault;
use crate::answer::{Answer, Conclusion};
use crate::clauses::Clauses;
use crate::rules::{Occurrences, Propagation};
use indexmap::IndexSet;
use probant_format::dimacs::{Cnf, MAX_VARIABLE};
use probant_format::{ClauseId, Rule, Step, Term, Verdict};
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct CnfReplay {
    cnf: Arc<Cnf>,
    pub clauses: Clauses,
    propagation: Propagation,
    occurrences: Occurrences,
    assignments: IndexSet<Vec<bool>, FxBuildHasher>,
    is_loaded: bool,
    has_rat: bool,
    is_over: bool,
}

impl CnfReplay {
    pub fn new(cnf: Arc<Cnf>) -> CnfReplay {
        CnfReplay { cnf, ..CnfReplay::default() }
    }

    /// Puts the problem's clauses in their slots, unless that has been done.
    pub fn load(&mut self) -> Result<(), Fault> {
        if !self.is_loaded {
            self.propagation.reserve(self.cnf.variables() as usize + 1);
            for (slot, clause) in (0..).map(ClauseId).zip(self.cnf.clauses()) {
                self.clauses.insert(slot, clause)?;
            }
            self.is_loaded = true;
        }
        Ok(())
    }

    /// The memory that the certificate has asked for, roughly.
    pub fn bytes(&self) -> usize {
        let derived = self.clauses.size().saturating_sub(self.cnf.literal_count());
        size_of::<Term>() * derived + self.assignments.len() * self.cnf.variables() as usize
    }

    pub fn step(&mut self, step: &mut Step) -> Result<Option<Conclusion>, Fault> {
        if self.is_over {
            return Err(Fault::NoQuery);
        }
        match step {
            Step::Derive { slot, rule } => self.derive(*slot, rule)?,
            Step::Delete(slots) => self.load().and_then(|()| self.clauses.delete(slots))?,
            Step::Verdict { digest, .. } if *digest != self.cnf.digest() => {
                return Err(Fault::Digest);
            }
            Step::Verdict { verdict, .. } => return self.conclude(verdict).map(Some),
            _ => return Err(Fault::OnlyScripts),
        }
        Ok(None)
    }

    fn derive(&mut self, slot: ClauseId, rule: &Rule) -> Result<(), Fault> {
        self.load()?;
        let exclusion;
        let clause = match rule {
            Rule::Rup { clause, hints } => {
                self.reserve(clause)?;
                self.propagation.rup(&self.clauses, clause, hints)?;
                clause
            }
            Rule::Rat { clause, hints, cases } => {
                self.reserve(clause)?;
                self.has_rat = true;
                self.propagation.rat(&self.clauses, &mut self.occurrences, clause, hints, cases)?;
                clause
            }
            Rule::Assume { position } => {
                exclusion = self.exclusion(*position)?;
                &exclusion
            }
            _ => return Err(Fault::OnlyScripts),
        };
        self.clauses.insert(slot, clause)?;
        self.occurrences.add(&self.clauses, slot, clause);
        Ok(())
    }

    /// A proof may bring in variables of its own.
    fn reserve(&mut self, clause: &[Term]) -> Result<(), Fault> {
        let largest = clause.iter().copied().max().map_or(0, Term::index);
        if largest > MAX_VARIABLE as usize {
            return Err(Fault::Variable(largest));
        }
        self.propagation.reserve(largest + 1);
        Ok(())
    }

    /// The clause that is false under one earlier assignment, and under no other.
    fn exclusion(&self, position: u32) -> Result<Vec<Term>, Fault> {
        if self.has_rat {
            return Err(Fault::ExclusionAfterRat);
        }
        let values = self.assignments.get_index(position as usize);
        let values = values.ok_or(Fault::NoFormula(position))?;
        Ok(values.iter().zip(1..).map(|(&value, at)| Term::at(at).negated_if(value)).collect())
    }

    fn conclude(&mut self, verdict: &mut Verdict) -> Result<Conclusion, Fault> {
        match verdict {
            Verdict::Unknown => {
                self.is_over = true;
                Ok(None)
            }
            Verdict::Sat(_) | Verdict::Structure(_) => Err(Fault::OnlyScripts),
            Verdict::Assignment(values) => {
                self.check_assignment(values)?;
                if !self.assignments.insert(std::mem::take(values)) {
                    return Err(Fault::RepeatedAssignment);
                }
                Ok(Some((Answer::Sat, Vec::new())))
            }
            Verdict::Unsat { clause, core } => {
                self.load()?;
                if let Some(&position) = core.first() {
                    return Err(Fault::NoFormula(position));
                }
                if !self.clauses.get(*clause)?.is_empty() {
                    return Err(Fault::OutsideCore(0));
                }
                self.is_over = true;
                Ok(Some((Answer::Unsat, Vec::new())))
            }
        }
    }

    fn check_assignment(&self, values: &[bool]) -> Result<(), Fault> {
        let (expected, found) = (self.cnf.variables(), values.len());
        if found != expected as usize {
            return Err(Fault::AssignmentLength { expected, found });
        }
        let holds = |literal: &Term| values[literal.index() - 1] != literal.is_negated();
        let violated = self.cnf.clauses().position(|clause| !clause.iter().any(holds));
        violated.map_or(Ok(()), |position| Err(Fault::FalseClause(position + 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derived_clauses_and_assignments_count_as_memory() {
        let cnf = probant_format::dimacs::read(b"p cnf 7 0").unwrap();
        let mut replay = CnfReplay::new(Arc::new(cnf));
        let tautology = Rule::Rup { clause: vec![Term(2), Term(3)], hints: Vec::new() };
        replay.derive(ClauseId(0), &tautology).unwrap();
        replay.conclude(&mut Verdict::Assignment(vec![true; 7])).unwrap();
        assert_eq!(replay.bytes(), 4 * 3 + 7);
    }
}
