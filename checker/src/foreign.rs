//! Checks what other solvers write about a DIMACS problem: LRAT proofs and models.
//!
//! Both become ordinary steps for the [`Checker`], so a mistake in this translation can lose a
//! proof but cannot certify a wrong answer. Memory is bounded by the problem and the live clauses.

use crate::numbers::Numbers;
use crate::{Certified, Checker, Fault, Refusal, ResolutionError};
use probant_format::dimacs::Cnf;
use probant_format::lrat::{self, Line, Scanner};
use probant_format::{ClauseId, Rule, Step, Verdict};
use std::sync::Arc;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Read(#[from] lrat::Error),
    #[error("{}", .0.fault)]
    Refused(#[from] Refusal),
    #[error("there is no live clause {0}")]
    NoClause(i64),
    #[error("the number {0} is not free for a new clause")]
    Taken(i64),
    #[error("hint {0} has two unassigned literals")]
    NotUnit(i64),
    #[error("the hints end without a conflict, and clause {0} has no RAT case that holds")]
    OpenCase(i64),
    #[error("the proof never reaches the empty clause")]
    NoEmptyClause,
    #[error("variable {0} is not in the problem")]
    ExtraVariable(usize),
    #[error("variable {0} is given both values")]
    BothValues(usize),
    #[error("{0} (if this proof is DRAT, `probant check` takes it)")]
    FirstStep(Box<Error>),
    /// Untrusted code found no hints for a DRAT proof.
    #[error("{0}")]
    Elaboration(String),
}

/// Checks an LRAT proof or the models in a solver's output, and gives the verdicts.
pub fn check(cnf: Arc<Cnf>, scanner: &mut Scanner) -> Result<Vec<Certified>, Error> {
    if matches!(scanner.peek().map_err(lrat::Error::Io)?, Some(b's' | b'S' | b'v')) {
        return check_models(&cnf, scanner);
    }
    let (mut refutation, mut line) = (Refutation::new(cnf)?, Line::default());
    let mut step = || scanner.line(&mut line)?.then(|| refutation.take(&line)).transpose();
    step().map_err(|cause| match cause {
        Error::Read(lrat::Error::Io(_)) => cause,
        _ => Error::FirstStep(Box::new(cause)),
    })?;
    while step()?.is_some() {}
    Ok(vec![refutation.finish()?])
}

/// Takes the competition's `s` and `v` lines or MiniSat's result file. A variable that a model
/// leaves out is false.
fn check_models(cnf: &Arc<Cnf>, scanner: &mut Scanner) -> Result<Vec<Certified>, Error> {
    let word = |scanner: &mut Scanner, word| scanner.word(word).map_err(lrat::Error::Io);
    let (mut checker, mut verdicts) = (Checker::for_dimacs(Arc::clone(cnf)), Vec::new());
    while verdicts.is_empty() || scanner.peek().map_err(lrat::Error::Io)?.is_some() {
        if word(scanner, "s")? && !word(scanner, "SATISFIABLE")? {
            return Err(lrat::Error::Expected("`s SATISFIABLE` and a model").into());
        }
        word(scanner, "SAT")?;
        let mut values = vec![None; cnf.variables() as usize];
        while let Some(literal) = word(scanner, "v").and_then(|_| scanner.literal())? {
            let (variable, value) = (literal.index(), !literal.is_negated());
            let known = values.get_mut(variable - 1).ok_or(Error::ExtraVariable(variable))?;
            if known.replace(value) == Some(!value) {
                return Err(Error::BothValues(variable));
            }
            checker.allow_for(1);
        }
        let verdict =
            Verdict::Assignment(values.iter().map(|&value| value == Some(true)).collect());
        verdicts
            .extend(checker.step(&mut Step::Verdict { digest: cnf.digest(), verdict })?.flatten());
    }
    Ok(verdicts)
}

/// Replays the steps of an LRAT proof. Those after the first empty clause are ignored.
pub struct Refutation {
    cnf: Arc<Cnf>,
    checker: Checker,
    slots: Slots,
    /// The latest addition, kept for the sake of its buffers.
    addition: Step,
    verdict: Option<Certified>,
}

/// The slots of the numbered clauses.
struct Slots {
    live: Numbers,
    free: Vec<ClauseId>,
}

impl Refutation {
    pub fn new(cnf: Arc<Cnf>) -> Result<Refutation, Error> {
        let empty = cnf.clauses().position(<[_]>::is_empty);
        let mut live = Numbers::with_room(cnf.clause_count());
        (0..cnf.clause_count() as u32).for_each(|at| live.insert(i64::from(at) + 1, ClauseId(at)));
        let rule = Rule::Rat { clause: Vec::new(), hints: Vec::new(), cases: Vec::new() };
        let mut refutation = Refutation {
            checker: Checker::for_dimacs(Arc::clone(&cnf)),
            cnf,
            slots: Slots { live, free: Vec::new() },
            addition: Step::Derive { slot: ClauseId(0), rule },
            verdict: None,
        };
        empty.map_or(Ok(()), |position| refutation.conclude(ClauseId(position as u32)))?;
        Ok(refutation)
    }

    pub fn take(&mut self, line: &Line) -> Result<(), Error> {
        match line.id {
            _ if self.verdict.is_some() => {}
            Some(id) => self.add(id, line)?,
            None => {
                let slots = line.cited.iter().filter_map(|&id| self.slots.remove(id)).collect();
                self.checker.step(&mut Step::Delete(slots))?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Certified, Error> {
        self.verdict.ok_or(Error::NoEmptyClause)
    }

    /// Every addition is offered as RAT, which tries unit propagation first.
    fn add(&mut self, id: i64, line: &Line) -> Result<(), Error> {
        let Step::Derive { slot, rule: Rule::Rat { clause, hints, cases } } = &mut self.addition
        else {
            unreachable!("the checker leaves an addition as it is")
        };
        clause.clone_from(&line.clause);
        hints.clear();
        cases.clear();
        for &cited in &line.cited {
            let cited_slot = self.slots.get(cited.abs())?;
            match cases.last_mut() {
                _ if cited < 0 => cases.push((cited_slot, Vec::new())),
                Some((_, case_hints)) => case_hints.push(cited_slot),
                None => hints.push(cited_slot),
            }
        }
        *slot = self.slots.insert(id)?;
        let slot = *slot;
        self.checker.allow_for(line.clause.len() + 1);
        self.checker.step(&mut self.addition).map_err(|refusal| self.slots.reword(refusal))?;
        if line.clause.is_empty() { self.conclude(slot) } else { Ok(()) }
    }

    fn conclude(&mut self, clause: ClauseId) -> Result<(), Error> {
        let verdict = Verdict::Unsat { clause, core: Vec::new() };
        let mut step = Step::Verdict { digest: self.cnf.digest(), verdict };
        self.verdict = self.checker.step(&mut step)?.flatten();
        Ok(())
    }
}

impl Slots {
    #[inline]
    fn get(&self, id: i64) -> Result<ClauseId, Error> {
        let Some(slot) = self.live.get(id) else { return Err(Error::NoClause(id)) };
        Ok(slot)
    }

    fn insert(&mut self, id: i64) -> Result<ClauseId, Error> {
        if id <= 0 || self.live.get(id).is_some() {
            return Err(Error::Taken(id));
        }
        let slot = self.free.pop().unwrap_or(ClauseId(self.live.count as u32));
        self.live.insert(id, slot);
        Ok(slot)
    }

    /// To delete a clause that is not there is harmless.
    fn remove(&mut self, id: i64) -> Option<ClauseId> {
        self.live.remove(id).inspect(|&slot| self.free.push(slot))
    }

    /// Names clauses as the proof does.
    fn reword(&self, refusal: Refusal) -> Error {
        let id = |slot| self.live.iter().find(|(_, own)| *own == slot).map_or(0, |(id, _)| id);
        match refusal.fault {
            Fault::Resolution(ResolutionError::NotUnit(slot)) => Error::NotUnit(id(slot)),
            Fault::Resolution(ResolutionError::OpenCase(slot)) => Error::OpenCase(id(slot)),
            Fault::Resolution(ResolutionError::NoPivot) => {
                Refusal { fault: ResolutionError::NoConflict.into(), ..refusal }.into()
            }
            _ => refusal.into(),
        }
    }
}
