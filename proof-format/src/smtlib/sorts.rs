//! Sorts (SMT-LIB 2.6, section 3.5). Recursion is bounded by [`Sort::MAX_SIZE`].

use super::context::Context;
use super::entries::SortMeaning;
use super::fault::{Fault, Read};
use super::format1::Form;
use super::generic::Bindings;
use super::lexer::Token;
use super::state::Reader;
use crate::{Sort, SortError, SortKind, Terms};

/// Sorts of theories that Probant does not have. The first are read as declared sorts. Whatever one
/// really holds, a declared sort may hold the same, so `unsat` stays right; a model proves nothing.
const OPAQUE: &str = "String RegLan RegEx Unicode Char Seq RoundingMode";
const UNREAD: &str = "Set Bag List Tuple UnitTuple Relation Table Nullable -> FloatingPoint \
    Float16 Float32 Float64 Float128 FiniteField";

fn is_among(list: &str, name: &[u8]) -> bool {
    list.split(' ').any(|listed| listed.as_bytes() == name)
}

fn unknown(name: &[u8]) -> Fault {
    if is_among(OPAQUE, name) || is_among(UNREAD, name) {
        return Fault::unsupported(name);
    }
    Fault::about(name, "is not a declared sort")
}

/// Within its declaration, Z3 takes a datatype's bare name for the sort at its own parameters.
fn is_being_declared(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Datatype { .. }) && terms.datatype(sort).is_none()
}

impl Reader<'_, '_> {
    pub fn sort(&mut self) -> Read<Sort> {
        self.sort_within(Sort::MAX_SIZE)
    }

    fn sort_within(&mut self, depth: u32) -> Read<Sort> {
        let depth = depth.checked_sub(1).ok_or(SortError::SortSize)?;
        let applied = self.lexer.opens();
        let name = match self.lexer.token()? {
            Token::Symbol(name) => name,
            Token::Underscore if applied => return self.indexed_sort(),
            _ => return Err(Fault::expected("a sort")),
        };
        let start = self.lexer.start;
        let position = self.context.sorts.find(name);
        if position.is_none() && !(is_among(OPAQUE, name) && self.context.format.knows(name)) {
            return Err(unknown(name));
        }
        let args =
            if applied { self.rest_of_list(|this| this.sort_within(depth))? } else { vec![] };
        self.lexer.start = start;
        let Some(position) = position else { return self.foreign(name, args) };
        let sort = match (self.context.sorts.meaning(position), &args[..]) {
            (SortMeaning::Array, &[index, element]) => self.array(&[index], element)?,
            (SortMeaning::Array, &[_, _, .., element]) => {
                self.context.format.admit(Form::SeveralIndices)?;
                self.array(&args[..args.len() - 1], element)?
            }
            (SortMeaning::Set, [_]) => self.array(&args, Sort::BOOL)?,
            (&SortMeaning::Parameter(parameter), []) => {
                self.local.mentions_parameter = true;
                parameter
            }
            (&SortMeaning::Declared(ordinal, arity), _) if arity == args.len() => {
                self.terms.make_sort(SortKind::Declared { ordinal, args })?
            }
            (&SortMeaning::Defined(body, 0), []) => body,
            (&SortMeaning::Defined(body, ..), []) if is_being_declared(self.terms, body) => body,
            (&SortMeaning::Defined(body, arity), _) if arity == args.len() => {
                let sort = self.terms.sort_instance(body, &args)?;
                let is_ground = self.terms.datatype(sort).is_some()
                    && Bindings::default().instance(self.terms, sort).is_ok();
                self.context.spelt.extend((is_ground && !self.local.is_apart).then_some(sort));
                sort
            }
            (SortMeaning::Unreadable(fault), _) => return Err(Fault::clone(fault)),
            _ => return Err(Fault::about(name, "takes another number of sorts")),
        };
        self.context.mentions_int |= sort == Sort::INT;
        Ok(sort)
    }

    fn array(&mut self, indices: &[Sort], element: Sort) -> Result<Sort, SortError> {
        let array = |element, &index| self.terms.make_sort(SortKind::Array { index, element });
        indices.iter().rev().try_fold(element, array)
    }

    fn foreign(&mut self, name: &[u8], args: Vec<Sort>) -> Read<Sort> {
        let Context { foreign, sort_names, .. } = &mut *self.context;
        let is_same =
            |it: &&(u32, usize)| *sort_names[it.0 as usize] == *name && it.1 == args.len();
        let ordinal = match foreign.iter().find(is_same) {
            Some(known) => known.0,
            None if self.local.is_apart || args.len() > 1 => return Err(unknown(name)),
            None => {
                foreign.push((sort_names.len() as u32, args.len()));
                sort_names.push(name.into());
                sort_names.len() as u32 - 1
            }
        };
        Ok(self.terms.make_sort(SortKind::Declared { ordinal, args })?)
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
