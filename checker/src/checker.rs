//! Numbers the steps and queries of a certificate and hands each step to the problem's replay.
//!
//! Invariant: after one refusal every later step is refused in the same words.

use crate::answer::Answer;
use crate::cnf::CnfReplay;
use crate::script::ScriptReplay;
use crate::{Fault, Refusal};
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Rule, Step, Term, Terms, certificate, smtlib};
use std::sync::Arc;

/// Terms and clauses may take this much memory, and so much more per byte of input.
const BASE_ALLOWANCE: usize = 256 << 20;
const ALLOWANCE_PER_BYTE: usize = 256;

/// An answer that the checker has accepted. Nothing but the checker can construct one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certified {
    query: u64,
    answer: Answer,
    core: Vec<u32>,
}

impl Certified {
    /// The number of the query, counting from 1.
    pub fn query(&self) -> u64 {
        self.query
    }

    pub fn answer(&self) -> Answer {
        self.answer
    }

    /// After `unsat`, rising positions in the list of the live assertions followed by the query's
    /// assumptions. With the assertions that have no name, these formulas are unsatisfiable.
    pub fn core(&self) -> &[u32] {
        &self.core
    }
}

enum Replay {
    Script(Box<ScriptReplay>),
    Cnf(Box<CnfReplay>),
}

pub struct Checker {
    replay: Replay,
    steps: u64,
    verdicts: u64,
    /// Whether a step has come since the last verdict.
    is_mid_query: bool,
    allowance: usize,
    refusal: Option<Refusal>,
}

impl Checker {
    /// A checker for the SMT-LIB script that [`Checker::feed`] will bring.
    pub fn for_script() -> Checker {
        Checker::new(Replay::Script(Box::default()), 0)
    }

    pub fn for_dimacs(cnf: Arc<Cnf>) -> Checker {
        let clauses = cnf.clause_count();
        Checker::new(Replay::Cnf(Box::new(CnfReplay::new(cnf))), clauses)
    }

    fn new(replay: Replay, input_bytes: usize) -> Checker {
        let allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * input_bytes;
        Checker { replay, steps: 0, verdicts: 0, is_mid_query: false, allowance, refusal: None }
    }

    pub fn is_for_script(&self) -> bool {
        matches!(self.replay, Replay::Script(_))
    }

    /// Says which format the certificate has, if not the latest. Only before anything is read.
    pub fn set_format(&mut self, format: certificate::Format) {
        if let Replay::Script(replay) = &mut self.replay {
            replay.script.set_format(format);
        }
    }

    /// Takes more of the script's decoded text. A query's text must come before its steps.
    pub fn feed(&mut self, text: &[u8]) {
        self.allow_for(text.len());
        if let Replay::Script(replay) = &mut self.replay {
            replay.script.feed(text);
        }
    }

    /// Takes all of the script's text, instead of [`Checker::feed`], without copying it.
    pub fn feed_whole(&mut self, text: Arc<Vec<u8>>) {
        self.allow_for(text.len());
        if let Replay::Script(replay) = &mut self.replay {
            replay.take_whole(text);
        }
    }

    /// Marks the end of the script's text.
    pub fn finish_text(&mut self) {
        if let Replay::Script(replay) = &mut self.replay {
            replay.script.finish();
        }
    }

    /// Reads the script up to its next query now, which that query's first step would do anyway.
    pub fn read_ahead(&mut self) {
        if let Replay::Script(replay) = &mut self.replay {
            replay.reach_query();
        }
    }

    /// Replays the body of a frame, and reports each verdict in it: `None` for `unknown`.
    pub fn frame(
        &mut self,
        mut body: &[u8],
        mut report: impl FnMut(Option<Certified>),
    ) -> Result<(), Refusal> {
        self.allow_for(body.len());
        let mut decoder = certificate::Decoder::default();
        while !body.is_empty() {
            match decoder.step(&mut body) {
                Ok(step) => self.step(step)?.into_iter().for_each(&mut report),
                Err(malformed) => return Err(self.refuse("undecodable", malformed.into())),
            }
        }
        Ok(())
    }

    /// Replays one step, whose contents it may use up. A verdict gives `Some`.
    pub fn step(&mut self, step: &mut Step) -> Result<Option<Option<Certified>>, Refusal> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let (outcome, bytes) = match &mut self.replay {
            Replay::Script(replay) => (replay.step(step, self.allowance), replay.bytes()),
            Replay::Cnf(replay) => (replay.step(step), replay.bytes()),
        };
        let conclusion = match outcome {
            Err(fault) => return Err(self.refuse(kind(step), fault)),
            Ok(_) if bytes > self.allowance => return Err(self.refuse(kind(step), Fault::Memory)),
            Ok(conclusion) => conclusion,
        };
        self.steps += 1;
        self.verdicts += u64::from(conclusion.is_some());
        self.is_mid_query = conclusion.is_none();
        let certify = |(answer, core)| Certified { query: self.verdicts, answer, core };
        Ok(conclusion.map(|conclusion| conclusion.map(certify)))
    }

    /// Raises the memory allowance for input that does not come through [`Checker::frame`].
    pub fn allow_for(&mut self, input_bytes: usize) {
        let more = ALLOWANCE_PER_BYTE.saturating_mul(input_bytes);
        self.allowance = self.allowance.saturating_add(more);
    }

    /// Ends the certificate, and accepts if every query of the problem has had its verdict.
    pub fn finish(mut self) -> Result<(), Refusal> {
        self.finish_text();
        let (is_query_open, lost_query) = match &mut self.replay {
            Replay::Script(replay) => (replay.reach_query(), replay.lost_query.take()),
            Replay::Cnf(_) => (self.verdicts == 0, None),
        };
        if is_query_open || self.is_mid_query || self.refusal.is_some() {
            return Err(self.refuse("end", Fault::Incomplete));
        }
        lost_query.map_or(Ok(()), |error| Err(self.refuse("end", Fault::LostQuery(error))))
    }

    /// For reports: the first few commands of the script so far that were refused or are unknown.
    pub fn ignored(&self) -> &[smtlib::Error] {
        if let Replay::Script(replay) = &self.replay { &replay.ignored } else { &[] }
    }

    /// For reports: the table to which the terms of accepted steps belong. DIMACS has none.
    pub fn terms(&self) -> Option<&Terms> {
        if let Replay::Script(replay) = &self.replay { Some(&replay.terms) } else { None }
    }

    /// For reports: the clause that has been proved into `slot`.
    pub fn clause(&self, slot: ClauseId) -> Option<&[Term]> {
        match &self.replay {
            Replay::Script(replay) => replay.clauses().get(slot).ok(),
            Replay::Cnf(replay) => replay.clauses.get(slot).ok(),
        }
    }

    #[cold]
    fn refuse(&mut self, kind: &'static str, fault: Fault) -> Refusal {
        let (query, step) = (self.verdicts + 1, self.steps + 1);
        self.refusal.get_or_insert(Refusal { query, step, kind, fault }).clone()
    }
}

fn kind(step: &Step) -> &'static str {
    match step {
        Step::Derive { rule, .. } => rule_name(rule),
        Step::Delete(_) => "delete",
        Step::Term { .. } | Step::Number { .. } | Step::BitVector { .. } => "term",
        Step::Sort(_) => "sort",
        Step::Forget => "forget",
        Step::Verdict { .. } => "verdict",
    }
}

pub fn rule_name(rule: &Rule) -> &'static str {
    match rule {
        Rule::Rup { .. } => "rup",
        Rule::Rat { .. } => "rat",
        Rule::Assume { .. } => "assume",
        Rule::Define { .. } => "define",
        Rule::Farkas { .. } => "farkas",
        Rule::Congruence { .. } => "congruence",
        Rule::Evaluate { .. } => "evaluate",
        Rule::Symmetry { .. } => "symmetry",
        Rule::Blast { .. } => "blast",
        Rule::Ring { .. } => "ring",
        Rule::Polynomial { .. } => "polynomial",
        Rule::Instance { .. } => "instance",
    }
}
