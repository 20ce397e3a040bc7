//! The commands that decide what a query means (SMT-LIB 2.6, section 4.2).
//!
//! Invariant: a command takes effect only after its closing parenthesis has been read.

use super::entries::Role;
use super::fault::{Error, Fault, Read};
use super::lexer::Token;
use super::state::Reader;
use crate::Sort;

/// What kind of command was read. Its effect on the script has already happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Assert,
    /// A declaration, a definition or `set-logic`.
    Declare,
    /// `push`, `pop` or `reset-assertions`.
    Scope,
    Reset,
    /// A query: `check-sat`, `check-sat-assuming` or `check-sat-using`.
    CheckSat,
    /// Nothing is read after it.
    Exit,
    /// Options, requests for output and unknown commands, left in [`Script::text`](super::Script::text) to the caller.
    Other,
}

impl Reader<'_, '_> {
    /// Reads one command. For [`Command::Other`] it may stop anywhere inside it.
    pub fn command(&mut self) -> Read<Command> {
        if self.lexer.token()? != Token::Open {
            return Err(Fault::expected("'(' to start a command"));
        }
        let (outside, sorts, format) =
            (self.scope(), self.context.sorts.len(), self.context.format);
        let declared = |outcome: Read<()>| outcome.map(|()| Command::Declare);
        let outcome = match self.lexer.symbol()? {
            name if !format.knows(name) => self.control(name),
            name if self.context.room < 0 && !matches!(name, b"exit" | b"reset") => {
                Err(Fault::malformed("the script expands to more terms than its size allows"))
            }
            b"assert" => self.assert(),
            b"check-sat" => self.check_sat(false),
            b"check-sat-assuming" => self.check_sat(true),
            b"check-sat-using" => self.check_sat_using(),
            b"declare-fun" => declared(self.declare_function(true)),
            b"declare-const" => declared(self.declare_function(false)),
            b"define-fun" => declared(self.define_function(true)),
            b"define-const" => declared(self.define_function(false)),
            b"define-fun-rec" => declared(self.define_recursive(false)),
            b"define-funs-rec" => declared(self.define_recursive(true)),
            b"declare-sort" => declared(self.declare_sort()),
            b"declare-sort-parameter" => declared(self.declare_sort_parameter()),
            b"define-sort" => declared(self.define_sort()),
            b"declare-datatype" => declared(self.declare_datatypes(false)),
            b"declare-datatypes" => declared(self.declare_datatypes(true)),
            name => self.control(name),
        };
        if outcome.is_ok() {
            self.context.assert_axioms();
        } else {
            self.leave(outside);
            self.context.sorts.truncate(sorts);
        }
        outcome
    }

    /// The commands that hold no term and no sort.
    fn control(&mut self, name: &[u8]) -> Read<Command> {
        match name {
            b"push" => self.last_count(1).and_then(|count| self.context.push(count))?,
            b"pop" => self.last_count(1).and_then(|count| self.context.pop(count))?,
            b"reset-assertions" => self.lexer.close().map(|()| self.context.reset_assertions())?,
            b"reset" => {
                self.lexer.close()?;
                self.context.reset();
                return Ok(Command::Reset);
            }
            b"exit" => return self.lexer.close().map(|()| Command::Exit),
            b"set-logic" => return self.set_logic(),
            b"set-option" => return self.set_option(),
            _ if is_datatype_declaration(name) || is_recursive_definition(name) => {
                return Err(Fault::unsupported(name));
            }
            b"declare-sort-parameter" => return Err(Fault::unsupported(name)),
            _ if name.starts_with(b"check-sat") || is_assert(name) => {
                return Err(Fault::about(name, "is not a supported command"));
            }
            _ => return Ok(Command::Other),
        }
        Ok(Command::Scope)
    }

    fn set_logic(&mut self) -> Read<Command> {
        let logic = self.lexer.symbol()?;
        self.lexer.close()?;
        self.context.real_logic = [b"LRA", b"NRA", b"RDL"].iter().any(|end| logic.ends_with(*end));
        Ok(Command::Declare)
    }

    fn set_option(&mut self) -> Read<Command> {
        if let Token::Keyword(b":global-declarations" | b":global-decls") = self.lexer.token()? {
            let global = match self.lexer.token()? {
                Token::Symbol(value @ (b"true" | b"false")) => value == b"true",
                _ => return Err(Fault::expected("true or false")),
            };
            self.lexer.close()?;
            if self.context.depth > 0 && global != self.context.global_declarations {
                return Err(Fault::malformed("this option cannot change while a scope is open"));
            }
            self.context.global_declarations = global;
        }
        Ok(Command::Other)
    }

    fn assert(&mut self) -> Read<Command> {
        self.local.is_assertion = true;
        let formula = self.term_of(Sort::BOOL)?;
        self.close_and_label()?;
        // An older refusal bars `sat` for at least as long.
        if self.context.refusals.is_empty()
            && let Err(fault) = self.context.native(self.terms, formula)
        {
            self.context.assert(Err(Error::unplaced(&fault.message)), None, Role::Implied);
        }
        let role = if self.local.mentions_parameter { Role::Schema(formula) } else { Role::Stated };
        self.context.assert(Ok(formula), self.local.outer_label.map(Box::from), role);
        Ok(Command::Assert)
    }

    /// Z3 also takes assumptions directly after `check-sat`.
    fn check_sat(&mut self, listed: bool) -> Read<Command> {
        let assumption = |this: &mut Self| this.term_of(Sort::BOOL);
        let assumptions =
            if listed { self.list(assumption)? } else { self.rest_of_list(assumption)? };
        assumptions.iter().try_for_each(|&it| self.context.native(self.terms, it).map(drop))?;
        if listed { self.close_and_label() } else { self.define_labels() }?;
        if self.local.mentions_parameter {
            return Err(Fault::lacking("a sort parameter in an assumption"));
        }
        self.context.assumptions = assumptions;
        self.complete().map(|()| Command::CheckSat)
    }

    /// Z3's tactic and its options say how to search, so they are skipped.
    fn check_sat_using(&mut self) -> Read<Command> {
        self.lexer.skip()?;
        while self.lexer.peek() == Some(b':') {
            self.lexer.skip().and_then(|()| self.lexer.skip())?;
        }
        self.check_sat(false)
    }
}

/// Whether a command of this name would add an assertion, here or in another solver.
pub(super) fn is_assert(name: &[u8]) -> bool {
    name.get(..6).is_some_and(|start| start.eq_ignore_ascii_case(b"assert"))
        || matches!(name, b"include" | b"block-model" | b"block-model-values")
}

pub(super) fn is_datatype_declaration(name: &[u8]) -> bool {
    name.starts_with(b"declare-datatype") || name.starts_with(b"declare-codatatype")
}

pub(super) fn is_recursive_definition(name: &[u8]) -> bool {
    matches!(name, b"define-fun-rec" | b"define-funs-rec")
}
