//! Tokens (SMT-LIB 2.6, section 3.1) and the extent of a command.
//!
//! Invariant: [`Lexer`] and [`Extent`] agree on which parentheses count, namely those outside
//! comments, string literals and quoted symbols.

use super::fault::{Fault, Read};
use nom::bytes::complete::{tag, take_until};
use nom::character::complete::{char, digit1, hex_digit1};
use nom::combinator::{all_consuming, recognize};
use nom::multi::many1_count;
use nom::sequence::{delimited, preceded};
use nom::{Parser, branch::alt, bytes::complete::is_a};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Open,
    Close,
    /// Without its bars, if it was quoted.
    Symbol(&'a [u8]),
    /// With its colon.
    Keyword(&'a [u8]),
    Numeral(&'a [u8]),
    /// With its point.
    Decimal(&'a [u8]),
    /// The digits after `#x`.
    Hexadecimal(&'a [u8]),
    /// The digits after `#b`.
    Binary(&'a [u8]),
    /// As written, with its quotation marks.
    String(&'a [u8]),
    Let,
    As,
    Bang,
    Underscore,
}

type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

const SYMBOL_BYTES: [bool; 256] = {
    let mut table = [true; 256];
    let mut byte = 0;
    while byte < 128 {
        let delimiter = matches!(byte, b'(' | b')' | b'|' | b'"' | b';');
        let foreign = matches!(byte, b':' | b'#' | b'\'' | b',' | b'['..=b']' | b'`' | b'{' | b'}');
        table[byte as usize] = byte.is_ascii_graphic() && !delimiter && !foreign;
        byte += 1;
    }
    table
};

/// Whether `byte` may stand in a symbol that has no bars.
#[inline]
pub fn is_symbol_byte(byte: u8) -> bool {
    SYMBOL_BYTES[byte as usize]
}

/// The length of the run of symbol bytes that `text` starts with.
#[inline]
fn word_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| !is_symbol_byte(byte)).unwrap_or(text.len())
}

/// The literal that `word` spells, if it is a whole one.
pub(super) fn literal(word: &[u8]) -> Option<Token<'_>> {
    if !word.is_empty() && word.iter().all(u8::is_ascii_digit) {
        return Some(Token::Numeral(word));
    }
    let decimal = (digit1, char('.'), digit1).map(|_| Token::Decimal(word));
    let hexadecimal = preceded(tag("#x"), hex_digit1).map(Token::Hexadecimal);
    let binary = preceded(tag("#b"), is_a("01")).map(Token::Binary);
    let parsed: Parsed<Token> = all_consuming(alt((decimal, hexadecimal, binary))).parse(word);
    parsed.ok().map(|(_, token)| token)
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a [u8],
    /// The offset of the latest token, which a fault is blamed on.
    pub start: usize,
    /// The offset just after it.
    pub end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Lexer<'a> {
        Lexer { text, start: 0, end: 0 }
    }

    /// Moves over white space and comments, and gives the byte that follows.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.end)? {
                b';' => {
                    let rest = &self.text[self.end..];
                    self.end += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                }
                byte if byte.is_ascii_whitespace() => self.end += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    pub fn token(&mut self) -> Read<Token<'a>> {
        let first = self.peek();
        self.start = self.end;
        let rest = &self.text[self.start..];
        let (length, token) = match first {
            Some(b'(') => (1, Token::Open),
            Some(b')') => (1, Token::Close),
            Some(byte) if is_symbol_byte(byte) && !byte.is_ascii_digit() => {
                let word = &rest[..word_length(rest)];
                let token = match word {
                    b"let" => Token::Let,
                    b"as" => Token::As,
                    b"!" => Token::Bang,
                    b"_" => Token::Underscore,
                    _ => Token::Symbol(word),
                };
                (word.len(), token)
            }
            _ => Lexer::marked(rest)?,
        };
        self.end += length;
        Ok(token)
    }

    /// The tokens that start with a digit or a mark of their own, each with its length.
    fn marked(rest: &'a [u8]) -> Read<(usize, Token<'a>)> {
        let word = || &rest[..1 + word_length(&rest[1..])];
        let unclosed = |what: &str| Fault::malformed(format!("{what} is not closed"));
        match rest.first() {
            Some(b'0'..=b'9' | b'#') => {
                let word = word();
                let token = literal(word).ok_or_else(|| Fault::about(word, "is not a number"))?;
                Ok((word.len(), token))
            }
            Some(b':') => Ok((word().len(), Token::Keyword(word()))),
            Some(b'|') => {
                let length =
                    memchr::memchr(b'|', &rest[1..]).ok_or_else(|| unclosed("this symbol"))?;
                Ok((length + 2, Token::Symbol(&rest[1..=length])))
            }
            Some(b'"') => {
                let piece = delimited(tag("\""), take_until("\""), tag("\""));
                let parsed: Parsed<&[u8]> = recognize(many1_count(piece)).parse(rest);
                let (_, string) = parsed.map_err(|_| unclosed("this string"))?;
                Ok((string.len(), Token::String(string)))
            }
            Some(byte) => Err(Fault::malformed(format!("unexpected '{}'", byte.escape_ascii()))),
            None => Err(unclosed("the command")),
        }
    }

    /// The latest token as it was written.
    pub fn spelling(&self) -> &'a [u8] {
        &self.text[self.start..self.end]
    }

    /// Takes a closing parenthesis if one comes next.
    #[inline]
    pub fn closes(&mut self) -> bool {
        let found = self.peek() == Some(b')');
        self.end += usize::from(found);
        found
    }

    /// Takes an opening parenthesis if one comes next.
    pub fn opens(&mut self) -> bool {
        self.peek() == Some(b'(') && self.open().is_ok()
    }

    #[inline]
    pub fn close(&mut self) -> Read<()> {
        if self.closes() { Ok(()) } else { self.token().and(Err(Fault::expected("')'"))) }
    }

    pub fn open(&mut self) -> Read<()> {
        if self.token()? == Token::Open { Ok(()) } else { Err(Fault::expected("'('")) }
    }

    pub fn symbol(&mut self) -> Read<&'a [u8]> {
        match self.token()? {
            Token::Symbol(name) => Ok(name),
            _ => Err(Fault::expected("a symbol")),
        }
    }

    /// A numeral that counts something.
    pub fn count(&mut self) -> Read<u32> {
        let Token::Numeral(digits) = self.token()? else {
            return Err(Fault::expected("a numeral"));
        };
        let value = str::from_utf8(digits).ok().and_then(|text| text.parse().ok());
        value.ok_or_else(|| Fault::about(digits, "is too large here"))
    }

    /// Moves over one token, or one list with all that it holds.
    pub fn skip(&mut self) -> Read<()> {
        let mut depth = 0usize;
        loop {
            match self.token()? {
                Token::Open => depth += 1,
                Token::Close if depth == 0 => return Err(Fault::malformed("unexpected ')'")),
                Token::Close => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}

/// Finds the end of a command in text that arrives in pieces, looking at each byte once. Stray
/// text outside parentheses ends where the next command or line begins.
#[derive(Default)]
pub(super) struct Extent {
    scanned: usize,
    depth: usize,
    /// The byte that ends the comment, string or quoted symbol in which the scan stopped.
    awaited: Option<u8>,
}

impl Extent {
    /// The length of the command that `text` starts with. `text` only grows between calls.
    pub fn length(&mut self, text: &[u8]) -> Option<usize> {
        while let Some(&byte) = text.get(self.scanned) {
            if let Some(awaited) = self.awaited {
                let found = memchr::memchr(awaited, &text[self.scanned..]);
                self.scanned = found.map_or(text.len(), |at| self.scanned + at + 1);
                self.awaited = self.awaited.filter(|_| found.is_none());
                continue;
            }
            match byte {
                b'(' | b'\n' | b';' if self.depth == 0 && self.scanned > 0 => {
                    return Some(self.scanned);
                }
                b')' if self.depth == 1 => return Some(self.scanned + 1),
                b'(' => self.depth += 1,
                b')' => self.depth = self.depth.saturating_sub(1),
                b';' => self.awaited = Some(b'\n'),
                b'"' | b'|' => self.awaited = Some(byte),
                _ => {}
            }
            self.scanned += 1;
        }
        None
    }
}
