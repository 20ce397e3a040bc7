//! The reader of DIMACS CNF files.
//!
//! Invariant: a file that may have been cut off is an error, never a smaller problem. Clauses are
//! kept as written, with their repeated literals, tautologies and empty clauses.

use crate::Term;
use sha2::{Digest, Sha256};
use std::sync::OnceLock;

/// The largest variable, in problems and in proofs.
pub const MAX_VARIABLE: u32 = 1 << 26;

/// A problem. The index of a literal is the number of its variable, counting from 1.
#[derive(Clone, Debug, Default)]
pub struct Cnf {
    variables: u32,
    literals: Vec<Term>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
    warnings: Vec<Warning>,
    digest: OnceLock<[u8; 32]>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {fault}")]
pub struct Error {
    pub line: usize,
    pub column: usize,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("expected the header `p cnf VARIABLES CLAUSES`")]
    Header,
    #[error("expected a literal or 0")]
    Literal,
    #[error("a variable may be at most {MAX_VARIABLE}")]
    Variable,
    #[error("the last clause does not end with 0; is the file cut off?")]
    OpenClause,
    #[error("the header announces {declared} clauses but there are {found}; is the file cut off?")]
    MissingClauses { declared: u64, found: usize },
    #[error("nothing but 0 may follow the `%` trailer")]
    Trailer,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Warning {
    #[error("the header announces {declared} variables but variable {found} occurs")]
    ExtraVariables { declared: u32, found: u32 },
    #[error("the header announces {declared} clauses but there are {found}; all are used")]
    ExtraClauses { declared: u64, found: usize },
}

impl Cnf {
    /// The header's count or the largest variable, whichever is greater.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    pub fn clause_count(&self) -> usize {
        self.ends.len()
    }

    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Term]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.literals[std::mem::replace(&mut start, end)..end])
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The SHA-256 of the variable count and then each clause with a closing 0, all as
    /// little-endian 32-bit numbers. Comments and layout do not change it.
    pub fn digest(&self) -> [u8; 32] {
        *self.digest.get_or_init(|| {
            let mut hasher = Sha256::new();
            let mut block = self.variables.to_le_bytes().to_vec();
            for clause in self.clauses() {
                block.extend(clause.iter().flat_map(|literal| literal.0.to_le_bytes()));
                block.extend([0; 4]);
                if block.len() >= 1 << 14 {
                    hasher.update(&block);
                    block.clear();
                }
            }
            hasher.chain_update(&block).finalize().into()
        })
    }
}

/// Reads decoded text. Lines may end with LF, CRLF or CR.
pub fn read(text: &[u8]) -> Result<Cnf, Error> {
    let mut cursor = Cursor { text, at: 0 };
    parse(&mut cursor).map_err(|fault| cursor.locate(fault))
}

fn parse(cursor: &mut Cursor) -> Result<Cnf, Fault> {
    let (variables, declared) = cursor.header()?;
    let mut cnf = Cnf::default();
    cnf.literals.reserve(cursor.text.len() / 5);
    cnf.ends.reserve(declared.min(cursor.text.len() as u64 / 8) as usize);
    while let Some(first) = cursor.next_token().filter(|&first| first != b'%') {
        match cursor.literal(first == b'-')? {
            Term(0) => cnf.ends.push(cnf.literals.len()),
            literal => cnf.literals.push(literal),
        }
    }
    if cnf.ends.last().copied().unwrap_or(0) != cnf.literals.len() {
        return Err(Fault::OpenClause);
    }
    let found = cnf.ends.len();
    if (found as u64) < declared {
        return Err(Fault::MissingClauses { declared, found });
    }
    if found as u64 > declared {
        cnf.warnings.push(Warning::ExtraClauses { declared, found });
    }
    cursor.trailer()?;
    let largest = cnf.literals.iter().fold(0, |largest, literal| literal.0.max(largest)) >> 1;
    if largest > variables {
        cnf.warnings.push(Warning::ExtraVariables { declared: variables, found: largest });
    }
    cnf.variables = variables.max(largest);
    Ok(cnf)
}

struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    /// Skips white space and comments, and gives the byte that follows.
    #[inline]
    fn next_token(&mut self) -> Option<u8> {
        loop {
            let rest = &self.text[self.at..];
            match *rest.first()? {
                b' ' | b'\t'..=b'\r' => self.at += 1,
                b'c' => self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                other => return Some(other),
            }
        }
    }

    /// Reads the digits that start `skip` bytes ahead, if they end the token. It saturates.
    #[inline]
    fn number(&self, skip: usize) -> Option<(u64, usize)> {
        let start = self.at + skip;
        let (mut value, mut end) = (0, start);
        loop {
            match self.text.get(end) {
                Some(digit @ b'0'..=b'9') => {
                    value = u64::min(value, 1 << 59) * 10 + u64::from(digit - b'0');
                }
                None | Some(b' ' | b'\t'..=b'\r') => return (end > start).then_some((value, end)),
                Some(_) => return None,
            }
            end += 1;
        }
    }

    /// A literal, or `Term(0)` at the end of a clause.
    #[inline]
    fn literal(&mut self, negative: bool) -> Result<Term, Fault> {
        let (variable, end) = self.number(usize::from(negative)).ok_or(Fault::Literal)?;
        let literal = Term::at(checked_variable(variable)? as usize).negated_if(negative);
        if literal == Term::FALSE {
            return Err(Fault::Literal);
        }
        self.at = end;
        Ok(literal)
    }

    /// Moves past `word` if it comes next.
    fn word(&mut self, word: &[u8]) -> bool {
        let found = self.next_token().is_some() && self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn header(&mut self) -> Result<(u32, u64), Fault> {
        // `next_token` would take `cnf` for a comment.
        let rest = self.word(b"p").then(|| self.text[self.at..].trim_ascii_start());
        let counts = rest.and_then(|rest| rest.strip_prefix(b"cnf")).ok_or(Fault::Header)?;
        self.at = self.text.len() - counts.len();
        let (variables, end) = self.count()?;
        let variables = checked_variable(variables)?;
        self.at = end;
        let (clauses, end) = self.count()?;
        self.at = end;
        Ok((variables, clauses))
    }

    /// A count on the header's own line.
    fn count(&mut self) -> Result<(u64, usize), Fault> {
        while matches!(self.text.get(self.at), Some(b' ' | b'\t')) {
            self.at += 1;
        }
        self.number(0).ok_or(Fault::Header)
    }

    /// SATLIB's files end with `%` and `0`.
    fn trailer(&mut self) -> Result<(), Fault> {
        if self.word(b"%") {
            self.word(b"0");
        }
        self.next_token().map_or(Ok(()), |_| Err(Fault::Trailer))
    }

    fn locate(&self, fault: Fault) -> Error {
        let (mut line, mut column) = (1, 1);
        for (at, &byte) in self.text[..self.at].iter().enumerate() {
            let ends_line = byte == b'\n' || byte == b'\r' && self.text.get(at + 1) != Some(&b'\n');
            (line, column) = if ends_line { (line + 1, 1) } else { (line, column + 1) };
        }
        Error { line, column, fault }
    }
}

#[inline]
fn checked_variable(number: u64) -> Result<u32, Fault> {
    if number <= u64::from(MAX_VARIABLE) { Ok(number as u32) } else { Err(Fault::Variable) }
}
