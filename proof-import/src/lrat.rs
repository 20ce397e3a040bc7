//! The reader of other solvers' LRAT proofs and models, text or binary, as a stream. The format is
//! that of Cruz-Filipe et al., "Efficient Certified RAT Verification" (2017).
//!
//! Invariant: input that ends within a step is an error.

use probant_format::dimacs::MAX_VARIABLE;
use probant_format::{Term, source};
use std::io::{self, Cursor, Read};
use std::num::NonZeroU32;

const BUFFER: usize = 1 << 16;
/// More than the bytes of any number or keyword.
const LOOKAHEAD: usize = 32;
/// The most digits in a number, so that none overflows.
const MAX_DIGITS: usize = 18;
const MAX_BINARY_BYTES: usize = 9;
/// A step may have this many literals or hints, and one more for each clause before it and each
/// literal of the problem. A compressed file of a few bytes can hold a step without end.
const SPARE_LENGTH: usize = 1 << 22;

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
    #[error("the step is too long")]
    TooLong,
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
    /// The most numbers in one list.
    longest: usize,
}

impl Scanner {
    pub fn new(input: impl Read + Send + 'static) -> io::Result<Scanner> {
        let mut input = source::decompress(input)?;
        let mut start = Vec::new();
        input.by_ref().take(BUFFER as u64).read_to_end(&mut start)?;
        // A deletion may be longer than `start`, but in a text only comments go beyond ASCII.
        let is_text =
            !start.contains(&0) && start.iter().take_while(|&&byte| byte != b'c').all(u8::is_ascii);
        let is_binary = start.starts_with(b"a") || start.starts_with(b"d") && !is_text;
        input = Box::new(Cursor::new(start).chain(input));
        if !is_binary {
            input = Box::new(source::decode(input)?);
        }
        let (buffer, longest) = (Vec::with_capacity(BUFFER), SPARE_LENGTH);
        Ok(Scanner { input, is_binary, buffer, at: 0, passed: 0, line: 1, line_start: 0, longest })
    }

    /// Allows for steps that cite or delete so many more clauses.
    pub fn allow_for(&mut self, clauses: usize) {
        self.longest = self.longest.saturating_add(clauses);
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
            self.allow_for(1);
        }
        line.cited.clear();
        loop {
            match self.number()? {
                0 => return Ok(true),
                _ if line.cited.len() == self.longest => return Err(Error::TooLong),
                number => line.cited.push(number),
            }
        }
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
            if literals.len() == self.longest {
                return Err(Error::TooLong);
            }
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
        let short = |bytes| if self.is_binary { short_binary(bytes) } else { short_text(bytes) };
        let Some((number, length)) = self.buffer[self.at..].first_chunk().and_then(short) else {
            return self.any_number();
        };
        self.at += length;
        Ok(number)
    }

    fn any_number(&mut self) -> Result<i64, Error> {
        let Some(first) = self.peek()? else { return Err(Error::CutOff) };
        let bytes = &self.buffer[self.at..];
        let (number, length) =
            if self.is_binary { binary_number(bytes)? } else { text_number(bytes, first == b'-')? };
        self.at += length;
        Ok(number)
    }
}

/// The usual case of [`text_number`], a space and at most seven digits, worked out for all digits
/// at once: a branch on each could not be predicted.
#[inline(always)]
fn short_text(bytes: &[u8; 10]) -> Option<(i64, usize)> {
    let negative = bytes[1] == b'-';
    let start = 1 + usize::from(negative);
    let word = u64::from_le_bytes(*bytes[start..].first_chunk()?) ^ 0x3030_3030_3030_3030;
    let above_nine = (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080;
    let digits = above_nine.trailing_zeros() as usize / 8;
    if bytes[0] != b' ' || !(1..8).contains(&digits) || !bytes[start + digits].is_ascii_whitespace()
    {
        return None;
    }
    let singles = word << (64 - 8 * digits);
    let pairs = (singles * 10 + (singles >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let value = ((fours * 10_000 + (fours >> 32)) & 0xffff_ffff) as i64;
    Some((if negative { -value } else { value }, start + digits))
}

/// Likewise for [`binary_number`] in at most four bytes.
#[inline(always)]
fn short_binary(bytes: &[u8; 10]) -> Option<(i64, usize)> {
    let word = u32::from_le_bytes(*bytes.first_chunk()?);
    let ends = NonZeroU32::new(!word & 0x8080_8080)?;
    let word = word & (ends.get() ^ (ends.get() - 1));
    let code = (0..4).fold(0, |code, byte| code | (word >> byte) & (0x7f << (7 * byte)));
    Some((signed(code.into()), ends.trailing_zeros() as usize / 8 + 1))
}

#[inline]
fn signed(code: i64) -> i64 {
    if code & 1 == 1 { -(code >> 1) } else { code >> 1 }
}

/// The number at the start of `bytes`, and its length.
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
fn binary_number(bytes: &[u8]) -> Result<(i64, usize), Error> {
    let mut code = 0;
    for (position, &byte) in bytes.iter().take(MAX_BINARY_BYTES).enumerate() {
        code |= i64::from(byte & 0x7f) << (7 * position);
        if byte < 0x80 {
            return Ok((signed(code), position + 1));
        }
    }
    Err(if bytes.len() < MAX_BINARY_BYTES { Error::CutOff } else { Error::Expected("a number") })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(bytes: Vec<u8>, skipped: usize) -> (Vec<i64>, String) {
        let (mut scanner, mut numbers) = (Scanner::new(Cursor::new(bytes)).unwrap(), Vec::new());
        scanner.peek().unwrap();
        scanner.at += skipped;
        loop {
            match scanner.number() {
                Ok(number) => numbers.push(number),
                Err(error) => return (numbers, format!("{}: {error}", scanner.position())),
            }
        }
    }

    #[test]
    fn numbers_of_every_length_are_read_across_buffers() {
        let edges = (0..59).map(|power| 1 << power).chain((0..18).map(|power| 10i64.pow(power)));
        let round: Vec<i64> = edges.flat_map(|edge| [edge, edge - 1, -edge, 1 - edge]).collect();
        let expected = round.repeat(60);
        let (mut text, mut binary) = (Vec::new(), b"a".to_vec());
        for &number in &expected {
            text.extend(format!(" {number}").bytes());
            let mut code = 2 * number.abs() + i64::from(number < 0);
            while code > 0x7f {
                binary.push(code as u8 | 0x80);
                code >>= 7;
            }
            binary.push(code as u8);
        }
        let end = format!("byte {}: the file is cut off", binary.len());
        assert_eq!(numbers(binary, 1), (expected.clone(), end));
        assert_eq!(numbers(text, 0).0, expected);
    }

    #[test]
    fn what_is_not_a_number_is_located() {
        for bad in ["12x", "1:", "/", "-", "--1", "1-", "é", "1234567890123456789"] {
            let found = numbers(format!("c 1\r\n7\t8 {bad} 0 0 0 0 0").into(), 0);
            let complaint = "line 2, column 5: expected a number of at most 18 digits";
            assert_eq!(found, (vec![7, 8], complaint.into()), "{bad}");
        }
        let endless = [&b"a"[..], &[0x80; 20]].concat();
        assert_eq!(numbers(endless, 1).1, "byte 1: expected a number");
        assert_eq!(numbers(b"a\x80".into(), 1).1, "byte 1: the file is cut off");
    }
}
