//! Runs an SMT-LIB script against the standard streams.
//!
//! Invariant: every reply is flushed before Probant waits for input or starts a search. A tool on
//! the other end of a pipe gets nothing but replies, on either stream.

use super::solve::{Input, PIECE_BYTES};
use super::terminal::{self, Progress};
use super::{Failure, note, print};
use crate::interpreter::{Event, Interpreter};
use crate::session::Outcome;
use probant_base::Stop;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

pub struct Dialogue {
    interpreter: Interpreter,
    stop: Stop,
    stands_in: bool,
    stats: bool,
    /// Whether standard error may say why an answer is `unknown`.
    explains: bool,
    progress: Option<Progress>,
}

impl Dialogue {
    pub fn new(interpreter: Interpreter, stop: Stop, stands_in: bool, stats: bool) -> Dialogue {
        let watched = io::stderr().is_terminal();
        let progress = watched.then(Progress::start);
        Dialogue { interpreter, stop, stands_in, stats, explains: watched, progress }
    }

    pub fn run(mut self, input: Input) -> Result<u8, Failure> {
        let ending = self.converse(input);
        let flushed = self.flush();
        if self.stats {
            note(&self.interpreter.statistics());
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
                self.flush()?;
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
            self.interpreter.session.load(input.text);
            let _ = self.carry_out()?;
        }
        if self.stop.is_interrupted() {
            return Ok(());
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
        self.flush()?;
        self.progress.iter().for_each(Progress::begin);
        let saved = self.interpreter.answer(&self.stop);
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
            note(&self.interpreter.statistics());
        }
        let resumes = typed || self.stands_in && self.interpreter.file_name.is_none();
        self.stats |= !resumes && !self.stands_in;
        self.stop.interrupt.store(!resumes, Ordering::Relaxed);
        resumes
    }

    fn flush(&mut self) -> Result<(), Failure> {
        let replies = &mut self.interpreter.replies;
        let written = if replies.is_empty() { Ok(0) } else { print(replies) };
        replies.clear();
        written.map(drop)
    }
}
