//! Runs an SMT-LIB script against the standard streams.
//!
//! Invariant: every reply is flushed before Probant waits for input, and none waits for a later
//! search. A tool on the other end of a pipe gets nothing but replies, on either stream.
//!
//! While more commands are at hand the solver runs ahead of the checker: the checker's thread
//! prints each answer as it accepts it, and the replies that follow queue up behind that.

use super::solve::{Input, PIECE_BYTES};
use super::terminal::{self, Progress};
use super::{Failure, note, print};
use crate::interpreter::{Event, Interpreter};
use crate::session::Outcome;
use probant_base::Stop;
use probant_certify::Checked;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

/// How many quantifiers the statistics name.
const BUSIEST: usize = 10;

pub struct Dialogue {
    interpreter: Interpreter,
    stop: Stop,
    stands_in: bool,
    stats: bool,
    started: Instant,
    /// Whether standard error may say why an answer is `unknown`.
    explains: bool,
    /// The user has named a file, and no query has come up in it so far.
    misses_query: bool,
    progress: Option<Progress>,
    /// Brings back the failures to print what was queued behind the checker.
    late_failures: (Sender<Failure>, Receiver<Failure>),
}

impl Dialogue {
    pub fn new(mut interpreter: Interpreter, stop: Stop, stats: bool) -> Dialogue {
        if stats {
            interpreter.session.count_instances();
        }
        let stands_in = interpreter.settings.dialect.is_some();
        let watched = io::stderr().is_terminal();
        let progress = watched.then(Progress::start);
        let (late_failures, explains, misses_query) = (mpsc::channel(), watched, false);
        Dialogue {
            interpreter,
            stop,
            stands_in,
            stats,
            started: Instant::now(),
            explains,
            misses_query,
            progress,
            late_failures,
        }
    }

    pub fn run(mut self, input: Input) -> Result<u8, Failure> {
        let ending = self.converse(input);
        let flushed = self.catch_up();
        if self.stats {
            self.note_statistics();
        }
        let Interpreter { session, error, .. } = &self.interpreter;
        let code = if session.refused { 3 } else { u8::from(error.is_some()) };
        if ending.is_ok() && !self.stop.is_interrupted() {
            // Freeing large tables takes long. Only a run that was cut short has drafts to remove.
            std::mem::forget(self);
        }
        ending
            .and(flushed)
            .map(|()| code)
            .map_err(|failure| Failure { code: code.max(1), ..failure })
    }

    fn converse(&mut self, input: Input) -> Result<(), Failure> {
        let waiting = terminal::catch_interrupt(&self.stop);
        if let Some(mut stream) = input.rest {
            self.interpreter.session.feed(&input.text);
            let mut piece = vec![0; PIECE_BYTES];
            while self.carry_out()?.is_continue() {
                self.catch_up()?;
                waiting.store(true, Ordering::Relaxed);
                let count = stream.read(&mut piece);
                waiting.store(false, Ordering::Relaxed);
                match count.map_err(|cause| Failure::new(format!("cannot read on: {cause}")))? {
                    0 => {
                        self.interpreter.session.finish_text();
                        let _ = self.carry_out()?;
                        break;
                    }
                    count => self.interpreter.session.feed(&piece[..count]),
                }
            }
        } else {
            self.explains |= !self.stands_in;
            self.misses_query = !self.stands_in;
            self.interpreter.session.load(input.text);
            let _ = self.carry_out()?;
        }
        self.catch_up()?;
        if self.stop.is_interrupted() {
            return Ok(());
        }
        if self.misses_query && self.interpreter.error.is_none() {
            note("; warning: the file has no (check-sat)");
        }
        self.interpreter.session.close().map_err(Failure::new)
    }

    /// Carries out the commands that have arrived. Breaks if no more should be read.
    fn carry_out(&mut self) -> Result<ControlFlow<()>, Failure> {
        while let Some(event) = self.interpreter.step() {
            match event {
                Event::Replied if self.interpreter.replies.len() > PIECE_BYTES => self.flush()?,
                Event::Replied => {}
                Event::Exit => return Ok(ControlFlow::Break(())),
                Event::Query => {
                    self.answer()?;
                    if self.stop.is_interrupted() && !self.resume() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn answer(&mut self) -> Result<(), Failure> {
        self.misses_query = false;
        self.flush()?;
        self.progress.iter().for_each(Progress::begin);
        self.interpreter.solve(&self.stop);
        if self.progress.is_none() && self.interpreter.may_run_ahead() {
            let explains = self.explains;
            return self.print_later(move |checked| print_answer(checked, explains));
        }
        let saved = self.interpreter.reply_answer();
        self.progress.iter().for_each(Progress::end);
        if let Err(error) = saved {
            // The client is waiting for a reply, and an answer must not go out without its evidence.
            self.interpreter.reply_error(&error.to_string());
            return Err(Failure::new(if self.explains {
                error.to_string()
            } else {
                String::new()
            }));
        }
        self.flush()?;
        if let Some(Outcome::Unknown(reason)) = &self.interpreter.session.outcome
            && self.explains
        {
            note(&format!("; unknown: {reason}"));
        }
        Ok(())
    }

    /// After Ctrl-C a person at the keyboard, or a tool that expects Z3, goes on with the dialogue.
    /// Any other run ends.
    fn resume(&mut self) -> bool {
        let typed = self.interpreter.file_name.is_none() && io::stdin().is_terminal();
        if typed {
            self.note_statistics();
        }
        let resumes = typed || self.stands_in && self.interpreter.file_name.is_none();
        self.stats |= !resumes && !self.stands_in;
        self.stop.interrupt.store(!resumes, Ordering::Relaxed);
        resumes
    }

    fn note_statistics(&self) {
        self.interpreter.statistics(Some(self.started.elapsed())).lines().for_each(note);
        for (name, count) in self.interpreter.session.busiest_quantifiers().iter().take(BUSIEST) {
            note(&format!("; {count:>9} instances of {name}"));
        }
    }

    /// Prints the replies so far, or queues them behind an answer that is still being checked.
    fn flush(&mut self) -> Result<(), Failure> {
        let replies = std::mem::take(&mut self.interpreter.replies);
        if replies.is_empty() {
            Ok(())
        } else if self.interpreter.session.is_ahead() {
            self.print_later(move |_| print(&replies))
        } else {
            print(&replies).map(drop)
        }
    }

    /// Waits until everything has been checked and printed.
    fn catch_up(&mut self) -> Result<(), Failure> {
        self.interpreter.session.settle().map_err(Failure::new)?;
        self.late_failure()?;
        self.flush()
    }

    fn print_later(
        &mut self,
        printing: impl FnOnce(&Checked) -> Result<u8, Failure> + Send + 'static,
    ) -> Result<(), Failure> {
        let failures = self.late_failures.0.clone();
        self.interpreter.session.announce(move |checked| {
            printing(checked).err().into_iter().for_each(|failure| drop(failures.send(failure)));
        });
        self.late_failure()
    }

    fn late_failure(&self) -> Result<(), Failure> {
        self.late_failures.1.try_recv().map_or(Ok(()), Err)
    }
}

fn print_answer(checked: &Checked, explains: bool) -> Result<u8, Failure> {
    if let Ok(Some(certified)) = checked {
        return print(format!("{}\n", certified.answer()).as_bytes());
    }
    let printed = print(b"unknown\n");
    if let (Err(refusal), true) = (checked, explains) {
        note(&format!("; unknown: {}", probant_certify::Error::Refused(refusal.clone())));
    }
    printed
}
