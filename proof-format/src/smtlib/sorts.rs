//! Sorts (SMT-LIB 2.6, section 3.5). Recursion is bounded by [`Sort::MAX_SIZE`].

use super::context::{Context, SortMeaning};
use super::fault::{Fault, Read};
use super::lexer::{Lexer, Token};
use crate::{Sort, SortError, SortKind, Terms};

const FOREIGN_SORTS: &str = "String RegLan RegEx Unicode Char Seq Set Bag List Tuple UnitTuple \
    Relation Table Nullable -> RoundingMode FloatingPoint Float16 Float32 Float64 Float128 \
    FiniteField";

/// Ordinals from here on stand for the parameters of a sort definition.
pub(super) const FIRST_PARAMETER: u32 = 1 << 31;

pub(super) fn parameter(terms: &mut Terms, position: u32) -> Read<Sort> {
    let ordinal = FIRST_PARAMETER + position;
    Ok(terms.make_sort(SortKind::Declared { ordinal, args: Vec::new() })?)
}

fn instance(terms: &mut Terms, body: Sort, args: &[Sort]) -> Read<Sort> {
    let mut kind = terms.kind(body).clone();
    if let SortKind::Declared { ordinal: ordinal @ FIRST_PARAMETER.., .. } = kind {
        return Ok(args[(ordinal - FIRST_PARAMETER) as usize]);
    }
    for part in kind.parts_mut() {
        *part = instance(terms, *part, args)?;
    }
    Ok(terms.make_sort(kind)?)
}

fn unknown(name: &[u8]) -> Fault {
    if FOREIGN_SORTS.split(' ').any(|foreign| foreign.as_bytes() == name) {
        return Fault::unsupported(name);
    }
    Fault::about(name, "is not a declared sort")
}

pub(super) struct SortReader<'a, 's> {
    pub lexer: &'s mut Lexer<'a>,
    pub context: &'s mut Context,
    pub terms: &'s mut Terms,
}

impl SortReader<'_, '_> {
    pub fn sort(&mut self) -> Read<Sort> {
        self.sort_within(Sort::MAX_SIZE)
    }

    fn sort_within(&mut self, depth: u32) -> Read<Sort> {
        let depth = depth.checked_sub(1).ok_or(SortError::SortSize)?;
        let applied = self.lexer.peek() == Some(b'(') && self.lexer.open().is_ok();
        let name = match self.lexer.token()? {
            Token::Symbol(name) => name,
            Token::Underscore if applied => return self.indexed_sort(),
            _ => return Err(Fault::expected("a sort")),
        };
        let start = self.lexer.start;
        let position = self.context.sorts.find(name).ok_or_else(|| unknown(name))?;
        let mut args = Vec::new();
        while applied && !self.lexer.closes() {
            args.push(self.sort_within(depth)?);
        }
        self.lexer.start = start;
        let sort = match (self.context.sorts.meaning(position), &args[..]) {
            (SortMeaning::Array, &[index, element]) => {
                self.terms.make_sort(SortKind::Array { index, element })?
            }
            (&SortMeaning::Declared { ordinal, arity }, _) if arity == args.len() => {
                self.terms.make_sort(SortKind::Declared { ordinal, args })?
            }
            (&SortMeaning::Defined { body, arity: 0 }, []) => body,
            (&SortMeaning::Defined { body, arity }, _) if arity == args.len() => {
                instance(self.terms, body, &args)?
            }
            (SortMeaning::Unreadable(fault), _) => return Err(Fault::clone(fault)),
            _ => return Err(Fault::about(name, "takes another number of sorts")),
        };
        self.context.mentions_int |= sort == Sort::INT;
        Ok(sort)
    }

    fn indexed_sort(&mut self) -> Read<Sort> {
        let name = self.lexer.symbol()?;
        if name != b"BitVec" {
            return Err(unknown(name));
        }
        let width = self.lexer.count()?;
        self.lexer.close()?;
        Ok(self.terms.bit_vector_sort(width.into())?)
    }
}
