//! Translates the certificate's frames into DRAT and LRAT, on a thread of its own.
//!
//! Invariant: a proof file takes its name only once it ends with the empty clause. Its hints are
//! as strict as any LRAT checker wants them: each is unit in turn, and the last is the conflict.

use crate::print::push_decimal;
use crate::{Request, files};
use probant_base::Sink;
use probant_certify::{Output, SaveError};
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Rule, Step, Term, Verdict, certificate};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread::JoinHandle;

/// How many frames the translation may fall behind.
const QUEUE_LENGTH: usize = 256;

/// `None` ends the translation.
#[derive(Clone)]
struct Queue(SyncSender<Option<Vec<u8>>>);

impl Sink for Queue {
    fn frame(&mut self, steps: Vec<u8>, _ends_query: bool) {
        // The receiver is gone only if the export has ended.
        let _ = self.0.send(Some(steps));
    }
}

pub(crate) struct Export {
    queue: Queue,
    thread: Option<JoinHandle<Vec<Writer>>>,
}

impl Export {
    /// `None` if the request asks for neither format.
    pub fn start(cnf: &Arc<Cnf>, request: &Request) -> Result<Option<Export>, SaveError> {
        let mut writers = Vec::new();
        for (path, has_hints) in [(&request.drat, false), (&request.lrat, true)] {
            if let Some(path) = path {
                let output = files::create_output(path)?;
                writers.push(Writer {
                    output,
                    has_hints,
                    binary: request.binary,
                    text: Vec::new(),
                });
            }
        }
        if writers.is_empty() {
            return Ok(None);
        }
        let (queue, frames) = mpsc::sync_channel::<Option<Vec<u8>>>(QUEUE_LENGTH);
        let cnf = Arc::clone(cnf);
        let thread = std::thread::spawn(move || {
            let mut translation = Translation::new(&cnf, writers);
            frames.iter().map_while(|frame| frame).for_each(|frame| translation.frame(&frame));
            translation.writers
        });
        Ok(Some(Export { queue: Queue(queue), thread: Some(thread) }))
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(self.queue.clone())
    }

    /// Publishes the files if the problem `is_refuted`, and removes their drafts if not.
    pub fn finish(mut self, is_refuted: bool) -> Result<(), SaveError> {
        let mut writers = self.join().into_iter().filter(|_| is_refuted);
        writers.try_for_each(|writer| writer.output.close(true))
    }

    fn join(&mut self) -> Vec<Writer> {
        let _ = self.queue.0.send(None);
        let join = |thread: JoinHandle<_>| thread.join().expect("the translation does not panic");
        self.thread.take().map(join).unwrap_or_default()
    }
}

/// The thread holds the drafts, which must be gone before the process exits.
impl Drop for Export {
    fn drop(&mut self) {
        self.join();
    }
}

#[derive(Clone, Default)]
struct Numbered {
    /// 0 for a derived tautology, which is not written and can never serve as a hint.
    id: i64,
    literals: Box<[Term]>,
}

struct Translation {
    /// By slot.
    clauses: Vec<Numbered>,
    last_id: i64,
    /// By literal; all `false` between steps.
    is_false: Vec<bool>,
    trail: Vec<Term>,
    hints: Vec<i64>,
    writers: Vec<Writer>,
    is_refuted: bool,
}

impl Translation {
    fn new(cnf: &Cnf, writers: Vec<Writer>) -> Translation {
        let numbered = |(literals, id): (&[Term], i64)| Numbered { id, literals: literals.into() };
        Translation {
            clauses: cnf.clauses().zip(1..).map(numbered).collect(),
            last_id: cnf.clause_count() as i64,
            is_false: vec![false; 2 * (cnf.variables() as usize + 1)],
            trail: Vec::new(),
            hints: Vec::new(),
            writers,
            is_refuted: false,
        }
    }

    fn frame(&mut self, mut frame: &[u8]) {
        while !frame.is_empty() && !self.is_refuted {
            match certificate::decode(&mut frame).expect("the proof log writes whole steps") {
                Step::Derive { slot, rule: Rule::Rup { clause, hints } } => {
                    let numbered = self.add(&clause, &hints);
                    let position = slot.0 as usize;
                    self.clauses.resize(self.clauses.len().max(position + 1), Numbered::default());
                    self.clauses[position] = numbered;
                }
                Step::Delete(slots) => self.delete(&slots),
                // The empty clause was in the problem itself.
                Step::Verdict { verdict: Verdict::Unsat { clause, .. }, .. } => {
                    self.add(&[], &[clause]);
                }
                Step::Verdict { .. } => {}
                _ => self.writers.iter_mut().for_each(Writer::fail),
            }
        }
        self.writers.iter_mut().for_each(Writer::hand_over);
    }

    fn add(&mut self, clause: &[Term], hints: &[ClauseId]) -> Numbered {
        clause.iter().for_each(|&literal| self.falsify(literal));
        let literals: Box<[Term]> = self.trail.as_slice().into();
        let mut id = 0;
        if !literals.iter().any(|&literal| self.is_false[(!literal).0 as usize]) {
            self.last_id += 1;
            id = self.last_id;
            if self.writers.iter().any(|writer| writer.has_hints) {
                self.select_hints(hints);
            }
            self.writers.iter_mut().for_each(|writer| writer.addition(id, &literals, &self.hints));
        }
        self.trail.drain(..).for_each(|literal| self.is_false[literal.0 as usize] = false);
        self.is_refuted = literals.is_empty();
        Numbered { id, literals }
    }

    /// Drops the hints that are satisfied when their turn comes, and those after the conflict.
    fn select_hints(&mut self, hints: &[ClauseId]) {
        self.hints.clear();
        for hint in hints {
            let Numbered { id, literals } = &self.clauses[hint.0 as usize];
            if literals.iter().any(|&literal| self.is_false[(!literal).0 as usize]) {
                continue;
            }
            self.hints.push(*id);
            match literals.iter().find(|literal| !self.is_false[literal.0 as usize]) {
                Some(&implied) => self.falsify(!implied),
                None => break,
            }
        }
    }

    fn falsify(&mut self, literal: Term) {
        if !std::mem::replace(&mut self.is_false[literal.0 as usize], true) {
            self.trail.push(literal);
        }
    }

    fn delete(&mut self, slots: &[ClauseId]) {
        let taken = slots.iter().map(|slot| std::mem::take(&mut self.clauses[slot.0 as usize]));
        let deleted: Vec<Numbered> = taken.filter(|clause| clause.id != 0).collect();
        self.writers.iter_mut().for_each(|writer| writer.deletion(self.last_id, &deleted));
    }
}

struct Writer {
    output: Output,
    /// Whether this is LRAT.
    has_hints: bool,
    binary: bool,
    /// The translation of the current frame.
    text: Vec<u8>,
}

impl Writer {
    fn addition(&mut self, id: i64, literals: &[Term], hints: &[i64]) {
        if self.binary {
            self.text.push(b'a');
        }
        if self.has_hints {
            self.number(id);
            self.literals(literals);
            self.number(0);
            hints.iter().for_each(|&hint| self.number(hint));
        } else {
            self.literals(literals);
        }
        self.end_step();
    }

    fn deletion(&mut self, last_id: i64, clauses: &[Numbered]) {
        let mark: &[u8] = if self.binary { b"d" } else { b"d " };
        if self.has_hints {
            if !self.binary {
                self.number(last_id);
            }
            self.text.extend(mark);
            clauses.iter().for_each(|clause| self.number(clause.id));
            return self.end_step();
        }
        for clause in clauses {
            self.text.extend(mark);
            self.literals(&clause.literals);
            self.end_step();
        }
    }

    fn literals(&mut self, literals: &[Term]) {
        for literal in literals {
            let variable = literal.index() as i64;
            self.number(if literal.is_negated() { -variable } else { variable });
        }
    }

    fn number(&mut self, number: i64) {
        if !self.binary {
            return push_decimal(&mut self.text, number);
        }
        let mut code = number.unsigned_abs() << 1 | u64::from(number < 0);
        while code >= 0x80 {
            self.text.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.text.push(code as u8);
    }

    fn end_step(&mut self) {
        self.text.extend_from_slice(if self.binary { b"\0" } else { b"0\n" });
    }

    fn hand_over(&mut self) {
        self.output.write_with(|file| file.write_all(&self.text));
        self.text.clear();
    }

    fn fail(&mut self) {
        self.output.write_with(|_| Err(io::Error::other("a step is not unit propagation")));
    }
}
