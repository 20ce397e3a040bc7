//! From slots to numbered clauses.
//!
//! Invariant: the hints are as strict as any LRAT checker wants them. Each is unit in turn and the
//! last is the conflict, and a RAT step lists every candidate, in rising order.

use super::writer::Writer;
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Rule, Step, Term, Verdict, certificate};
use rustc_hash::FxHashMap;

type Case = (ClauseId, Vec<ClauseId>);

#[derive(Clone, Default)]
pub struct Numbered {
    /// 0 for a derived tautology, which is not written and can never serve as a hint.
    pub id: i64,
    pub literals: Box<[Term]>,
}

pub struct Translation {
    /// By slot.
    clauses: Vec<Numbered>,
    last_id: i64,
    problem_variables: usize,
    /// For the literals of the proof's own variables: ids and slots of clauses, some since deleted.
    occurrences: FxHashMap<Term, Vec<(i64, ClauseId)>>,
    /// By literal; all `false` between steps.
    is_false: Vec<bool>,
    trail: Vec<Term>,
    hints: Vec<i64>,
    writers: Vec<Writer>,
    is_refuted: bool,
}

impl Translation {
    pub fn new(cnf: &Cnf, writers: Vec<Writer>) -> Translation {
        let numbered = |(literals, id): (&[Term], i64)| Numbered { id, literals: literals.into() };
        let problem_variables = cnf.variables() as usize;
        Translation {
            clauses: cnf.clauses().zip(1..).map(numbered).collect(),
            last_id: cnf.clause_count() as i64,
            problem_variables,
            occurrences: FxHashMap::default(),
            is_false: vec![false; 2 * (problem_variables + 1)],
            trail: Vec::new(),
            hints: Vec::new(),
            writers,
            is_refuted: false,
        }
    }

    pub fn into_writers(self) -> Vec<Writer> {
        self.writers
    }

    pub fn frame(&mut self, mut frame: &[u8]) {
        while !frame.is_empty() && !self.is_refuted {
            match certificate::decode(&mut frame).expect("the proof log writes whole steps") {
                Step::Derive { slot, rule: Rule::Rup { clause, hints } } => {
                    let numbered = self.add(&clause, &hints, None);
                    self.store(slot, numbered);
                }
                Step::Derive { slot, rule: Rule::Rat { clause, hints, cases } } => {
                    let numbered = self.add(&clause, &hints, Some(&cases));
                    self.store(slot, numbered);
                }
                Step::Delete(slots) => self.delete(&slots),
                // The empty clause was in the problem itself.
                Step::Verdict { verdict: Verdict::Unsat { clause, .. }, .. } => {
                    self.add(&[], &[clause], None);
                }
                Step::Verdict { .. } => {}
                _ => self.writers.iter_mut().for_each(Writer::fail),
            }
        }
        self.writers.iter_mut().for_each(Writer::hand_over);
    }

    fn add(&mut self, clause: &[Term], hints: &[ClauseId], cases: Option<&[Case]>) -> Numbered {
        let largest = clause.iter().copied().max().map_or(0, Term::index);
        self.is_false.resize(self.is_false.len().max(2 * (largest + 1)), false);
        clause.iter().for_each(|&literal| self.falsify(literal));
        let mut numbered = Numbered { id: 0, literals: self.trail.as_slice().into() };
        if !self.is_satisfied(clause) {
            self.last_id += 1;
            numbered.id = self.last_id;
            self.hints.clear();
            if self.writers.iter().any(|writer| writer.has_hints)
                && !self.select_hints(hints)
                && let (Some(cases), Some(&pivot)) = (cases, clause.first())
            {
                self.select_cases(pivot, cases);
            }
            self.writers.iter_mut().for_each(|writer| writer.addition(&numbered, &self.hints));
        }
        self.undo(0);
        self.is_refuted = clause.is_empty();
        numbered
    }

    fn store(&mut self, slot: ClauseId, clause: Numbered) {
        for &literal in clause.literals.iter().filter(|own| own.index() > self.problem_variables) {
            self.occurrences.entry(literal).or_default().push((clause.id, slot));
        }
        let position = slot.0 as usize;
        self.clauses.resize(self.clauses.len().max(position + 1), Numbered::default());
        self.clauses[position] = clause;
    }

    /// Keeps the hints that are not satisfied when their turn comes, up to the conflict. Says
    /// whether there is one.
    fn select_hints(&mut self, hints: &[ClauseId]) -> bool {
        for hint in hints {
            let Numbered { id, literals } = &self.clauses[hint.0 as usize];
            if !self.is_satisfied(literals) {
                self.hints.push(*id);
                match literals.iter().find(|literal| !self.is_false[literal.0 as usize]) {
                    Some(&implied) => self.falsify(!implied),
                    None => return true,
                }
            }
        }
        false
    }

    fn select_cases(&mut self, pivot: Term, cases: &[Case]) {
        let cases: FxHashMap<_, _> =
            cases.iter().map(|(slot, hints)| (*slot, &hints[..])).collect();
        let shared = self.trail.len();
        for (id, slot) in self.live_with(!pivot) {
            self.hints.push(-id);
            let mut rest = self.clauses[slot.0 as usize].literals.to_vec();
            rest.retain(|&literal| literal != !pivot);
            if !self.is_satisfied(&rest) {
                rest.into_iter().for_each(|literal| self.falsify(literal));
                self.select_hints(cases.get(&slot).copied().unwrap_or_default());
                self.undo(shared);
            }
        }
    }

    /// The written clauses that have `literal`, by rising id.
    fn live_with(&mut self, literal: Term) -> Vec<(i64, ClauseId)> {
        let mut found = match literal.index() > self.problem_variables {
            true => self.occurrences.get(&literal).cloned().unwrap_or_default(),
            false => self
                .clauses
                .iter()
                .zip(0..)
                .map(|(clause, slot)| (clause.id, ClauseId(slot)))
                .collect(),
        };
        found.retain(|&(id, slot)| {
            let clause = &self.clauses[slot.0 as usize];
            id != 0 && clause.id == id && clause.literals.contains(&literal)
        });
        found.sort_unstable();
        found
    }

    fn is_satisfied(&self, clause: &[Term]) -> bool {
        clause.iter().any(|&literal| self.is_false[(!literal).0 as usize])
    }

    fn falsify(&mut self, literal: Term) {
        if !std::mem::replace(&mut self.is_false[literal.0 as usize], true) {
            self.trail.push(literal);
        }
    }

    fn undo(&mut self, keep: usize) {
        self.trail.drain(keep..).for_each(|literal| self.is_false[literal.0 as usize] = false);
    }

    fn delete(&mut self, slots: &[ClauseId]) {
        let taken = slots.iter().map(|slot| std::mem::take(&mut self.clauses[slot.0 as usize]));
        let deleted: Vec<Numbered> = taken.filter(|clause| clause.id != 0).collect();
        self.writers.iter_mut().for_each(|writer| writer.deletion(self.last_id, &deleted));
    }
}
