//! Keeps only the steps that the verdicts need (Heule, Hunt and Wetzler, "Trimming while checking
//! clausal proofs", FMCAD 2013; with hints given, marking backwards is all that remains of it).
//!
//! Invariant: before a RAT step, the live clauses are among those that were live there in the
//! original, and include every candidate that the step lists. So it still covers every case.

use crate::problem::{Body, Problem, Tally, steps};
use crate::uses::{NEVER, Origins, for_each_citation, last_uses};
use probant_check::command::Failure;
use probant_format::certificate::Format;
use probant_format::{ClauseId, Rule, Step, certificate};
use std::path::Path;

const FRAME_BYTES: usize = 32 << 10;
/// A certificate of up to this size stays as it is if deletions would cost more than trimming saves.
const SMALL_BYTES: usize = 16 << 20;
/// Deletions are written in groups of this many.
const DELETE_GROUP: usize = 512;

pub struct Trimmed {
    /// The new certificate, which the checker has accepted.
    pub file: Vec<u8>,
    /// How many clauses were derived before and after.
    pub clauses: (usize, usize),
    pub tally: Tally,
}

pub fn trim(problem: &Path, proof: &Path) -> Result<Trimmed, Failure> {
    let (problem, body) = (Problem::read(problem)?, Body::read(proof)?);
    problem.check(&body)?;
    let given = problem.given_clauses();
    let is_script = matches!(problem, Problem::Script(_));
    let stays = |step: &Step| matches!(step, Step::Verdict { .. } | Step::Forget | Step::Sort(_));
    let last_use = last_uses(&body.steps, given, is_script, stays);
    let mut writer = Writer::new(&last_use, given, is_script, body.format);
    for (node, step) in (given..).zip(steps(&body.steps)) {
        writer.step(node, step)?;
    }
    let Writer { mut file, mut clauses, .. } = writer;
    let read = |file: &[u8]| Body::of_file(file).map_err(|cause| Failure::unreadable(proof, cause));
    if body.steps.len() <= SMALL_BYTES && body.steps.len() < read(&file)?.steps.len() {
        file.truncate(certificate::HEADER.len());
        certificate::write_frame(&mut file, &body.steps)?;
        clauses.1 = clauses.0;
    }
    problem.check(&read(&file)?).map(|tally| Trimmed { file, clauses, tally })
}

struct Writer<'a> {
    last_use: &'a [usize],
    origins: Origins,
    /// By node: its new slot or number.
    renamed: Vec<u32>,
    slots: u32,
    terms: u32,
    free: Vec<ClauseId>,
    /// Clauses past their last use that are not deleted yet.
    spent: Vec<ClauseId>,
    /// The problem's unused clauses, which only a RAT step needs to be rid of.
    unused: Vec<ClauseId>,
    frame: Vec<u8>,
    file: Vec<u8>,
    clauses: (usize, usize),
}

impl<'a> Writer<'a> {
    fn new(last_use: &'a [usize], given: usize, is_script: bool, format: Format) -> Writer<'a> {
        let unused = (0..given as u32).filter(|&slot| last_use[slot as usize] == NEVER);
        Writer {
            last_use,
            origins: Origins::new(given, is_script),
            renamed: (0..last_use.len() as u32).collect(),
            slots: given as u32,
            terms: 0,
            free: Vec::new(),
            spent: Vec::new(),
            unused: unused.map(ClauseId).collect(),
            frame: Vec::new(),
            file: format.header().to_vec(),
            clauses: (0, 0),
        }
    }

    fn step(&mut self, node: usize, mut step: Step) -> std::io::Result<()> {
        self.clauses.0 += usize::from(matches!(step, Step::Derive { .. }));
        if self.last_use[node] == NEVER {
            self.origins.record(node, &step);
            return Ok(());
        }
        if let Step::Derive { rule: Rule::Rat { .. }, .. } = step {
            self.spent.append(&mut self.unused);
            self.delete_spent();
        } else if self.spent.len() >= DELETE_GROUP {
            self.delete_spent();
        }
        self.note_last_uses(node, &mut step);
        self.origins.rename(&mut step, |origin| self.renamed[origin]);
        self.origins.record(node, &step);
        self.give_name(node, &mut step);
        certificate::encode(&step, &mut self.frame);
        if self.frame.len() >= FRAME_BYTES || matches!(step, Step::Verdict { .. }) {
            certificate::write_frame(&mut self.file, &self.frame)?;
            self.frame.clear();
        }
        Ok(())
    }

    fn note_last_uses(&mut self, node: usize, step: &mut Step) {
        let mut ending = Vec::new();
        let cite = |slot: &mut ClauseId| {
            let origin = self.origins.slots.get(slot.0 as usize);
            ending.extend(origin.filter(|&&origin| self.last_use[origin] == node + 1));
        };
        for_each_citation(step, cite);
        ending.sort_unstable();
        ending.dedup();
        self.spent.extend(ending.into_iter().map(|origin: usize| ClauseId(self.renamed[origin])));
    }

    fn give_name(&mut self, node: usize, step: &mut Step) {
        match step {
            Step::Derive { slot, .. } => {
                self.slots += u32::from(self.free.is_empty());
                *slot = self.free.pop().unwrap_or(ClauseId(self.slots - 1));
                self.renamed[node] = slot.0;
                self.clauses.1 += 1;
            }
            Step::Term { .. } | Step::Number { .. } | Step::BitVector { .. } => {
                self.terms += 1;
                self.renamed[node] = self.terms;
            }
            Step::Forget => {
                (self.slots, self.terms) = (0, 0);
                self.free.clear();
                self.spent.clear();
            }
            _ => {}
        }
    }

    fn delete_spent(&mut self) {
        if !self.spent.is_empty() {
            self.free.extend_from_slice(&self.spent);
            certificate::encode(&Step::Delete(std::mem::take(&mut self.spent)), &mut self.frame);
        }
    }
}
