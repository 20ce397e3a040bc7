//! The SMT-LIB 2.7 reader. The solver and the checker each run their own over the same text.
//!
//! Invariants: what a script means depends on its text alone, not on the pieces in which the text
//! arrives nor on what else is in the table of terms. An assertion that cannot be read stays in
//! scope without a term, so that leaving it out can never justify `sat`.

mod commands;
mod context;
mod convert;
mod datatypes;
mod declarations;
mod entries;
mod extensions;
mod fault;
mod format1;
mod frames;
mod functions;
mod generic;
mod lexer;
mod literals;
mod macros;
mod meaning;
mod names;
mod operators;
mod reader;
mod recovery;
mod sorts;
mod state;
#[cfg(test)]
mod tests;
mod words;

pub use commands::Command;
pub use entries::{Assertion, Meaning, Role};
pub use fault::{Error, Fault};
pub use lexer::{Lexer, Token, is_symbol_byte};
pub use literals::MAX_DIGITS;
pub use macros::MAX_EXPANSION;
pub use state::{Advisor, Attribute};

use crate::certificate::Format;
use crate::{Sort, Term, Terms};
use context::{Context, ROOM, ROOM_PER_BYTE};
use lexer::Extent;
use sha2::{Digest, Sha256};
use state::{Reader, Scratch};
use std::sync::Arc;

type Outcome = Option<Result<Command, Error>>;

#[derive(Default)]
pub struct Script {
    /// Text that was read long ago is dropped from the front.
    text: Arc<Vec<u8>>,
    /// The latest command. Reading goes on at its end.
    start: usize,
    end: usize,
    extent: Extent,
    finished: bool,
    exited: bool,
    /// An offset, with the number of lines before it and of characters before it in its line.
    located: (usize, u64, u64),
    hashed: usize,
    hasher: Sha256,
    digest: [u8; 32],
    /// The last assertion stands for unsupported assumptions, and goes with their query.
    stand_in: bool,
    /// It knows no name until [`Script::prepare`] or [`Script::set_format`] gives it the theories'.
    context: Context,
    scratch: Scratch,
}

impl Script {
    /// A script of which this is the whole text.
    pub fn whole(text: Arc<Vec<u8>>) -> Script {
        Script { text, finished: true, ..Script::default() }
    }

    /// Reads the script as certificates of this format do. Only before the first command.
    pub fn set_format(&mut self, format: Format) {
        self.context = Context::new(format);
    }

    fn prepare(&mut self) {
        if self.context.functions.len() == 0 {
            self.set_format(Format::default());
        }
    }

    pub fn format(&self) -> Format {
        self.context.format
    }

    /// Appends decoded text, which may end anywhere.
    pub fn feed(&mut self, piece: &[u8]) {
        if self.end > self.text.len() / 2 {
            self.locate(self.end);
            self.hasher.update(&self.text[self.hashed..self.end]);
            Arc::make_mut(&mut self.text).drain(..self.end);
            (self.start, self.end, self.hashed, self.located.0) = (0, 0, 0, 0);
        }
        Arc::make_mut(&mut self.text).extend_from_slice(piece);
    }

    /// Says that no more text will come.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// Reads the next command. `None` means that it needs more text, or that the script has ended.
    pub fn next(&mut self, terms: &mut Terms) -> Outcome {
        self.next_with(terms, None)
    }

    pub fn next_with(&mut self, terms: &mut Terms, advisor: Option<Advisor>) -> Outcome {
        self.prepare();
        if self.exited || !self.skip_blanks() {
            return None;
        }
        let rest = &self.text[self.end..];
        // In a whole text, a command that can be read shows its own end.
        let rest = if self.finished { rest } else { &rest[..self.extent.length(rest)?] };
        if std::mem::take(&mut self.stand_in) {
            self.context.keep_assertions(self.context.assertions.len() - 1);
        }
        let (bytes, serial) = (terms.bytes(), self.context.serial);
        let mut reader = Reader::new(Lexer::new(rest), &mut self.context, terms, &mut self.scratch);
        reader.advisor = advisor.map(|advisor| advisor as Advisor);
        let mut outcome = reader.command();
        let (mut blamed, mut length) = (reader.lexer.start, reader.lexer.end);
        if matches!(outcome, Ok(Command::Other) | Err(_)) {
            let extent = self.extent.length(rest);
            length = extent.unwrap_or(rest.len());
            if extent.is_none() && rest[0] == b'(' {
                (outcome, blamed) = (Err(Fault::malformed("this command is not closed")), 0);
            }
        }
        self.extent = Extent::default();
        (self.start, self.end) = (self.end, self.end + length);
        let outcome =
            outcome.or_else(|fault| self.recover(&fault, self.start + blamed.min(length)));
        if self.context.room >= 0 {
            self.context.room += ROOM_PER_BYTE * length as i64 - (terms.bytes() - bytes) as i64;
        }
        self.place_refusals(serial);
        if outcome == Ok(Command::CheckSat) {
            self.context.room = self.context.room.max(ROOM);
            self.hasher.update(&self.text[self.hashed..self.end]);
            self.hashed = self.end;
            self.digest = self.hasher.clone().finalize().into();
        }
        self.exited = outcome == Ok(Command::Exit);
        Some(outcome)
    }

    /// Gives the place of the latest command to the reasons after `serial` that have none.
    fn place_refusals(&mut self, serial: u64) {
        let first = self.context.refusals.partition_point(|old| old.0 <= serial);
        for at in first..self.context.refusals.len() {
            if self.context.refusals[at].1.line == 0 {
                let (place, reason) = (self.locate(self.start), &mut self.context.refusals[at].1);
                (reason.line, reason.column) = place;
            }
        }
    }

    /// Moves to the start of the next command, and says whether there is one yet.
    fn skip_blanks(&mut self) -> bool {
        let rest = &self.text[self.end..];
        let mut lexer = Lexer::new(rest);
        let found = lexer.peek().is_some();
        // The last line may be a comment that the next piece goes on with.
        self.end += if found { lexer.end } else { memchr::memrchr(b'\n', rest).unwrap_or(0) };
        found
    }

    /// Accounts for a command that could not be read. An unsupported one passes silently.
    fn recover(&mut self, fault: &Fault, offset: usize) -> Result<Command, Error> {
        self.locate(self.start);
        let before = self.located;
        let place = self.locate(offset);
        self.located = before;
        let text = &self.text[self.start..self.end];
        let outcome = recovery::recover(&mut self.context, text, fault, place);
        self.stand_in = outcome == Ok(Command::CheckSat);
        self.context.assumptions.retain(|_| !self.stand_in);
        outcome
    }

    /// The line and column of an offset that is not before any asked about earlier.
    fn locate(&mut self, offset: usize) -> (u64, u64) {
        let (from, mut lines, mut columns) = self.located;
        let mut passed = &self.text[from..offset];
        if let Some(last) = memchr::memrchr(b'\n', passed) {
            lines += memchr::memchr_iter(b'\n', passed).count() as u64;
            (passed, columns) = (&passed[last + 1..], 0);
        }
        columns += passed.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
        self.located = (offset, lines, columns);
        (lines + 1, columns + 1)
    }

    /// The live assertions, oldest first.
    pub fn assertions(&self) -> &[Assertion] {
        &self.context.assertions
    }

    /// The assumptions of the latest query.
    pub fn assumptions(&self) -> &[Term] {
        &self.context.assumptions
    }

    /// The SHA-256 of the text up to the closing parenthesis of the latest query.
    pub fn digest(&self) -> [u8; 32] {
        self.digest
    }

    /// A new reading of a whole text in the latest format, if this one may miss a recursive
    /// definition.
    pub fn second_reading(&self) -> Option<Script> {
        let may_miss =
            self.context.format == Format::One && format1::may_hide_recursion(&self.text);
        may_miss.then(|| Script::whole(Arc::clone(&self.text)))
    }

    /// Why the oldest live assertion without a term has none.
    pub fn refusal(&self) -> Option<&Error> {
        self.context.refusals.first().map(|(_, reason)| reason)
    }

    /// Drops the terms that the script no longer needs. All handles from before are void.
    pub fn compact(&mut self, terms: &mut Terms) {
        self.compact_with(terms, Vec::new());
    }

    /// Like [`Script::compact`], but also keeps and renumbers `others`.
    pub fn compact_with<'t>(&'t mut self, terms: &mut Terms, others: Vec<&'t mut Term>) {
        self.context.compact(terms, others);
    }
}

/// For replies and reports. No verdict depends on these.
impl Script {
    /// The command that [`Script::next`] has just returned, as it was written.
    pub fn text(&self) -> &[u8] {
        &self.text[self.start..self.end]
    }

    /// The line and column at which that command starts.
    pub fn position(&mut self) -> (u64, u64) {
        self.locate(self.start)
    }

    /// How many scopes are open.
    pub fn depth(&self) -> u32 {
        self.context.depth
    }

    /// Every name in scope for terms, oldest first.
    pub fn names(&self) -> impl Iterator<Item = (&[u8], &Meaning)> {
        self.context.functions.visible()
    }

    /// The names of all declared sorts, by ordinal.
    pub fn sort_names(&self) -> &[Box<[u8]>] {
        &self.context.sort_names
    }

    /// Reads the term that `text` starts with, and leaves the script as it was.
    pub fn term(&mut self, terms: &mut Terms, text: &[u8]) -> Result<Term, Fault> {
        self.prepare();
        let (key, value, context) = (&[][..], Lexer::new(text), &mut self.context);
        let mut request = Attribute { key, value, term: Term::TRUE, terms, context, depth: 0 };
        request.read_term().and_then(|term| context.native(terms, term))
    }

    /// Whether a sort is, or is built from, one of a theory that Probant does not have.
    pub fn is_foreign(&self, terms: &Terms, sort: Sort) -> bool {
        self.context.is_foreign(terms, sort)
    }
}
