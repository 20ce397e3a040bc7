//! The reader of other solvers' LRAT proofs and models, text or binary, as a stream. The format is
//! that of Cruz-Filipe et al., "Efficient Certified RAT Verification" (2017).
//!
//! Invariant: input that ends within a step is an error.

use crate::dimacs::MAX_VARIABLE;
use crate::{Term, source};
use std::io::{self, Cursor, Read};

const BUFFER: usize = 1 << 16;
/// More than the bytes of any number or keyword.
const LOOKAHEAD: usize = 32;
/// The most digits in a number, so that none overflows.
const MAX_DIGITS: usize = 18;
const MAX_BINARY_BYTES: usize = 9;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the file is cut off")]
    CutOff,
    #[error("a variable may be at most {MAX_VARIABLE}")]
    Variable,
}

/// One step. Clauses go by their numbers, those of the problem counting from 1.
#[derive(Debug, Default)]
pub struct Line {
    /// The number of the new clause, or `None` if the step deletes those in `cited`.
    pub id: Option<i64>,
    pub clause: Vec<Term>,
    /// Hints. A negated number opens the RAT case of that clause.
    pub cited: Vec<i64>,
}

pub struct Scanner {
    input: Box<dyn Read + Send>,
    is_binary: bool,
    buffer: Vec<u8>,
    at: usize,
    /// How many bytes came before the buffer.
    passed: usize,
    line: usize,
    line_start: usize,
}

impl Scanner {
    pub fn new(input: impl Read + Send + 'static) -> io::Result<Scanner> {
        let mut input = source::decompress(input)?;
        let mut start = Vec::new();
        input.by_ref().take(BUFFER as u64).read_to_end(&mut start)?;
        let is_binary = start.starts_with(b"a") || start.starts_with(b"d") && start.contains(&0);
        input = Box::new(Cursor::new(start).chain(input));
        if !is_binary {
            input = Box::new(source::decode(input)?);
        }
        let buffer = Vec::with_capacity(BUFFER);
        Ok(Scanner { input, is_binary, buffer, at: 0, passed: 0, line: 1, line_start: 0 })
    }

    pub fn is_binary(&self) -> bool {
        self.is_binary
    }

    /// Where the next byte lies, in words.
    pub fn position(&self) -> String {
        let offset = self.passed + self.at;
        match self.is_binary {
            true => format!("byte {offset}"),
            false => format!("line {}, column {}", self.line, offset - self.line_start + 1),
        }
    }

    /// Reads the next step of an LRAT proof into `line`, unless the proof is at its end.
    pub fn line(&mut self, line: &mut Line) -> Result<bool, Error> {
        if self.peek()?.is_none() {
            return Ok(false);
        }
        line.id = if self.is_binary {
            if self.deletes()? { None } else { Some(self.number()?) }
        } else {
            let id = self.number()?;
            (!self.deletes()?).then_some(id)
        };
        if line.id.is_some() {
            self.literals(&mut line.clause)?;
        }
        line.cited.clear();
        while let number @ (..0 | 1..) = self.number()? {
            line.cited.push(number);
        }
        Ok(true)
    }

    /// Reads the mark that tells a deletion from an addition.
    pub fn deletes(&mut self) -> Result<bool, Error> {
        match (self.peek()?, self.is_binary) {
            (Some(mark @ b'd'), _) | (Some(mark @ b'a'), true) => {
                self.at += 1;
                Ok(mark == b'd')
            }
            (_, true) => Err(Error::Expected("`a` or `d`")),
            (_, false) => Ok(false),
        }
    }

    /// Reads literals up to their closing 0.
    pub fn literals(&mut self, literals: &mut Vec<Term>) -> Result<(), Error> {
        literals.clear();
        while let Some(literal) = self.literal()? {
            literals.push(literal);
        }
        Ok(())
    }

    /// A literal, or `None` for 0.
    #[inline]
    pub fn literal(&mut self) -> Result<Option<Term>, Error> {
        let number = self.number()?;
        if number.unsigned_abs() > u64::from(MAX_VARIABLE) {
            return Err(Error::Variable);
        }
        Ok((number != 0).then(|| Term::at(number.unsigned_abs() as usize).negated_if(number < 0)))
    }

    /// Moves past `word` if it is the next token of a text.
    pub fn word(&mut self, word: &str) -> io::Result<bool> {
        self.peek()?;
        let rest = self.ahead()?.strip_prefix(word.as_bytes());
        let found = rest.is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace));
        self.at += if found { word.len() } else { 0 };
        Ok(found)
    }

    /// The next byte, after the white space and comments of a text.
    #[inline]
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        let mut in_comment = false;
        while let Some(&byte) = self.ahead()?.first() {
            match byte {
                _ if self.is_binary => return Ok(Some(byte)),
                b'\n' => {
                    in_comment = false;
                    (self.line, self.line_start) = (self.line + 1, self.passed + self.at + 1);
                }
                b'c' => in_comment = true,
                _ if in_comment || byte.is_ascii_whitespace() => {}
                _ => return Ok(Some(byte)),
            }
            self.at += 1;
        }
        Ok(None)
    }

    /// The input from its next token on, as far as the buffer reaches.
    pub fn preview(&mut self) -> io::Result<&[u8]> {
        self.peek()?;
        self.refill()?;
        Ok(&self.buffer)
    }

    /// The buffered bytes that come next: enough for a token, unless the input ends sooner.
    #[inline]
    fn ahead(&mut self) -> io::Result<&[u8]> {
        if self.at + LOOKAHEAD > self.buffer.len() {
            self.refill()?;
        }
        Ok(&self.buffer[self.at..])
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.at);
        self.passed += std::mem::take(&mut self.at);
        let room = (BUFFER - self.buffer.len()) as u64;
        self.input.by_ref().take(room).read_to_end(&mut self.buffer).map(drop)
    }

    #[inline(always)]
    fn number(&mut self) -> Result<i64, Error> {
        let Some(first) = self.peek()? else { return Err(Error::CutOff) };
        let bytes = &self.buffer[self.at..];
        let (number, length) =
            if self.is_binary { binary_number(bytes)? } else { text_number(bytes, first == b'-')? };
        self.at += length;
        Ok(number)
    }
}

/// The number at the start of `bytes`, and its length.
#[inline]
fn text_number(bytes: &[u8], negative: bool) -> Result<(i64, usize), Error> {
    let (mut value, mut end) = (0i64, usize::from(negative));
    while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
        value = value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        end += 1;
    }
    let digits = end - usize::from(negative);
    match bytes.get(end) {
        None if digits == 0 => Err(Error::CutOff),
        next if (1..=MAX_DIGITS).contains(&digits) && next.is_none_or(u8::is_ascii_whitespace) => {
            Ok((if negative { -value } else { value }, end))
        }
        _ => Err(Error::Expected("a number of at most 18 digits")),
    }
}

/// Twice the magnitude, plus one if negative, in groups of seven bits with the lowest first.
#[inline]
fn binary_number(bytes: &[u8]) -> Result<(i64, usize), Error> {
    let mut code = 0;
    for (position, &byte) in bytes.iter().take(MAX_BINARY_BYTES).enumerate() {
        code |= i64::from(byte & 0x7f) << (7 * position);
        if byte < 0x80 {
            return Ok((if code & 1 == 1 { -(code >> 1) } else { code >> 1 }, position + 1));
        }
    }
    Err(if bytes.len() < MAX_BINARY_BYTES { Error::CutOff } else { Error::Expected("a number") })
}
