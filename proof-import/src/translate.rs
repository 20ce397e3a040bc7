//! From the lines of a proof or a model to steps. Memory is bounded by the problem and the live
//! clauses.

use crate::lrat::{self, Line, Scanner};
use crate::numbers::Numbers;
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Rule, Step, Verdict};

/// Takes the steps.
pub trait Replay {
    /// `input_bytes` is about how much of the file the step came from.
    fn step(&mut self, step: &mut Step, input_bytes: usize) -> Result<(), Rejection>;
}

/// Why a step was refused.
pub enum Rejection {
    /// This hint has two unassigned literals.
    NotUnit(ClauseId),
    /// This clause has no RAT case that holds.
    Open(ClauseId),
    Other(String),
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Read(#[from] lrat::Error),
    #[error("{0}")]
    Refused(String),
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

/// Offers the steps of an LRAT proof, or the models in a solver's output.
pub fn translate(cnf: &Cnf, scanner: &mut Scanner, replay: &mut impl Replay) -> Result<(), Error> {
    if matches!(scanner.peek().map_err(lrat::Error::Io)?, Some(b's' | b'S' | b'v')) {
        return offer_models(cnf, scanner, replay);
    }
    let (mut refutation, mut line) = (Refutation::new(cnf, replay)?, Line::default());
    let mut step = || scanner.line(&mut line)?.then(|| refutation.take(&line)).transpose();
    step().map_err(|cause| match cause {
        Error::Read(lrat::Error::Io(_)) => cause,
        _ => Error::FirstStep(Box::new(cause)),
    })?;
    while step()?.is_some() {}
    Ok(())
}

/// Takes the competition's `s` and `v` lines or MiniSat's result file. A variable that a model
/// leaves out is false.
fn offer_models(cnf: &Cnf, scanner: &mut Scanner, replay: &mut impl Replay) -> Result<(), Error> {
    let word = |scanner: &mut Scanner, word| scanner.word(word).map_err(lrat::Error::Io);
    loop {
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
        }
        let verdict =
            Verdict::Assignment(values.iter().map(|&value| value == Some(true)).collect());
        let step = &mut Step::Verdict { digest: cnf.digest(), verdict };
        replay.step(step, values.iter().flatten().count()).map_err(|it| it.reworded(|_| 0))?;
        if scanner.peek().map_err(lrat::Error::Io)?.is_none() {
            return Ok(());
        }
    }
}

impl Rejection {
    /// Names clauses as the proof does.
    fn reworded(self, id: impl Fn(ClauseId) -> i64) -> Error {
        match self {
            Rejection::NotUnit(slot) => Error::NotUnit(id(slot)),
            Rejection::Open(slot) => Error::OpenCase(id(slot)),
            Rejection::Other(reason) => Error::Refused(reason),
        }
    }
}

/// Offers the steps of an LRAT proof. Those after the first empty clause are ignored.
pub struct Refutation<'a, R> {
    cnf: &'a Cnf,
    replay: &'a mut R,
    slots: Slots,
    /// The latest addition, kept for the sake of its buffers.
    addition: Step,
    is_concluded: bool,
}

/// The slots of the numbered clauses.
struct Slots {
    live: Numbers,
    free: Vec<ClauseId>,
}

impl<'a, R: Replay> Refutation<'a, R> {
    pub fn new(cnf: &'a Cnf, replay: &'a mut R) -> Result<Self, Error> {
        let empty = cnf.clauses().position(<[_]>::is_empty);
        let mut live = Numbers::with_room(cnf.clause_count());
        (0..cnf.clause_count() as u32).for_each(|at| live.insert(i64::from(at) + 1, ClauseId(at)));
        let rule = Rule::Rat { clause: Vec::new(), hints: Vec::new(), cases: Vec::new() };
        let mut refutation = Refutation {
            replay,
            cnf,
            slots: Slots { live, free: Vec::new() },
            addition: Step::Derive { slot: ClauseId(0), rule },
            is_concluded: false,
        };
        empty.map_or(Ok(()), |position| refutation.conclude(ClauseId(position as u32)))?;
        Ok(refutation)
    }

    pub fn take(&mut self, line: &Line) -> Result<(), Error> {
        match line.id {
            _ if self.is_concluded => {}
            Some(id) => self.add(id, line)?,
            None => {
                let slots = line.cited.iter().filter_map(|&id| self.slots.remove(id)).collect();
                self.replay
                    .step(&mut Step::Delete(slots), 0)
                    .map_err(|it| self.slots.reword(it))?;
            }
        }
        Ok(())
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
        let outcome = self.replay.step(&mut self.addition, line.clause.len() + 1);
        outcome.map_err(|rejection| self.slots.reword(rejection))?;
        if line.clause.is_empty() { self.conclude(slot) } else { Ok(()) }
    }

    fn conclude(&mut self, clause: ClauseId) -> Result<(), Error> {
        let verdict = Verdict::Unsat { clause, core: Vec::new() };
        let mut step = Step::Verdict { digest: self.cnf.digest(), verdict };
        self.is_concluded = true;
        self.replay.step(&mut step, 0).map_err(|rejection| self.slots.reword(rejection))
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

    fn reword(&self, rejection: Rejection) -> Error {
        let id = |slot| self.live.iter().find(|(_, own)| *own == slot).map_or(0, |(id, _)| id);
        rejection.reworded(id)
    }
}
