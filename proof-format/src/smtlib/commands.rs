//! The commands that decide what a query means (SMT-LIB 2.6, section 4.2).
//!
//! Invariant: a command takes effect only after its closing parenthesis has been read.

use super::context::{Context, Meaning, SortMeaning};
use super::fault::{Fault, Read};
use super::lexer::Token;
use super::macros::Macro;
use super::reader::Reader;
use super::sorts::{FIRST_PARAMETER, parameter};
use crate::{Declaration, Op, Sort, SortError};

/// What kind of command was read. Its effect on the script has already happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Assert,
    /// A declaration, a definition or `set-logic`.
    Declare,
    /// `push`, `pop` or `reset-assertions`.
    Scope,
    Reset,
    /// A query: `check-sat` or `check-sat-assuming`.
    CheckSat,
    /// Nothing is read after it.
    Exit,
    /// Options, requests for output and unknown commands, left in [`Script::text`](super::Script::text) to the caller.
    Other,
}

impl<'a> Reader<'a, '_> {
    /// Reads one command. For [`Command::Other`] it may stop anywhere inside it.
    pub fn command(&mut self) -> Read<Command> {
        if self.lexer.token()? != Token::Open {
            return Err(Fault::expected("'(' to start a command"));
        }
        let Context { functions, sorts, marks, format, .. } = &*self.builder.context;
        let (functions, sorts, marks, format) =
            (functions.len(), sorts.len(), marks.len(), *format);
        let outcome = match self.lexer.symbol()? {
            name if !format.knows(name) => return self.control(name),
            b"assert" => self.assert(),
            b"declare-fun" => self.declare_function(true),
            b"declare-const" => self.declare_function(false),
            b"define-fun" => self.define_function(true),
            b"define-const" => self.define_function(false),
            b"declare-sort" => self.declare_sort(),
            b"define-sort" => self.define_sort(),
            b"check-sat" => self.check_sat(false),
            b"check-sat-assuming" => self.check_sat(true),
            name => return self.control(name),
        };
        if outcome.is_err() {
            self.builder.context.functions.truncate(functions);
            self.builder.context.sorts.truncate(sorts);
            self.builder.context.marks.truncate(marks);
        }
        outcome
    }

    /// The commands that hold no term and no sort.
    fn control(&mut self, name: &[u8]) -> Read<Command> {
        match name {
            b"push" => self.last_count(1).and_then(|count| self.builder.context.push(count))?,
            b"pop" => self.last_count(1).and_then(|count| self.builder.context.pop(count))?,
            b"reset-assertions" => {
                self.lexer.close().map(|()| self.builder.context.reset_assertions())?
            }
            b"reset" => {
                self.lexer.close()?;
                self.builder.context.reset();
                return Ok(Command::Reset);
            }
            b"exit" => return self.lexer.close().map(|()| Command::Exit),
            b"set-logic" => return self.set_logic(),
            b"set-option" => return self.set_option(),
            _ if is_foreign_declaration(name) => return Err(Fault::unsupported(name)),
            _ if name.starts_with(b"check-sat") || is_assert(name) => {
                return Err(Fault::about(name, "is not a supported command"));
            }
            _ => return Ok(Command::Other),
        }
        Ok(Command::Scope)
    }

    /// The numeral that may end a command.
    fn last_count(&mut self, default: u32) -> Read<u32> {
        let count = if self.lexer.peek() == Some(b')') { default } else { self.lexer.count()? };
        self.lexer.close().map(|()| count)
    }

    fn set_logic(&mut self) -> Read<Command> {
        let logic = self.lexer.symbol()?;
        self.lexer.close()?;
        self.builder.context.real_logic =
            [b"LRA", b"NRA", b"RDL"].iter().any(|end| logic.ends_with(*end));
        Ok(Command::Declare)
    }

    fn set_option(&mut self) -> Read<Command> {
        if let Token::Keyword(b":global-declarations" | b":global-decls") = self.lexer.token()? {
            let global = match self.lexer.token()? {
                Token::Symbol(value @ (b"true" | b"false")) => value == b"true",
                _ => return Err(Fault::expected("true or false")),
            };
            self.lexer.close()?;
            if self.builder.context.depth > 0 && global != self.builder.context.global_declarations
            {
                return Err(Fault::malformed("this option cannot change while a scope is open"));
            }
            self.builder.context.global_declarations = global;
        }
        Ok(Command::Other)
    }

    /// Reads the closing parenthesis of a command with terms, and defines their labels.
    fn close_and_label(&mut self) -> Read<()> {
        self.lexer.close()?;
        self.builder.define_labels()
    }

    fn assert(&mut self) -> Read<Command> {
        self.is_assertion = true;
        let formula = self.term_of(Sort::BOOL)?;
        self.close_and_label()?;
        self.builder.context.assert(Some(formula), self.outer_label.map(Box::from));
        Ok(Command::Assert)
    }

    /// Z3 also takes assumptions directly after `check-sat`.
    fn check_sat(&mut self, listed: bool) -> Read<Command> {
        if listed {
            self.lexer.open()?;
        }
        let mut assumptions = Vec::new();
        while self.lexer.peek() != Some(b')') {
            assumptions.push(self.term_of(Sort::BOOL)?);
        }
        if listed {
            self.lexer.close()?;
        }
        self.close_and_label()?;
        self.builder.context.assumptions = assumptions;
        Ok(Command::CheckSat)
    }

    fn new_function(&mut self) -> Read<&'a [u8]> {
        let name = self.lexer.symbol()?;
        if self.builder.context.may_declare_function(name) {
            Ok(name)
        } else {
            Err(Fault::taken(name))
        }
    }

    fn new_sort(&mut self) -> Read<&'a [u8]> {
        let name = self.lexer.symbol()?;
        if self.builder.context.may_declare_sort(name) { Ok(name) } else { Err(Fault::taken(name)) }
    }

    fn declare_function(&mut self, listed: bool) -> Read<Command> {
        let name = self.new_function()?;
        let parameters = if listed { self.list(|this, _| this.sort())? } else { Vec::new() };
        let (constant, result) = (parameters.is_empty(), self.sort()?);
        self.lexer.close()?;
        let symbol = self.builder.terms.declare(Declaration {
            name: name.into(),
            parameters: parameters.into(),
            result,
        });
        let meaning = match constant {
            true => Meaning::Constant(symbol, self.builder.terms.make(Op::Apply(symbol), &[])?),
            false => Meaning::Function(symbol),
        };
        self.builder.context.functions.bind(name, meaning);
        Ok(Command::Declare)
    }

    fn define_function(&mut self, listed: bool) -> Read<Command> {
        let name = self.new_function()?;
        let variables = if listed { self.sorted_variables()? } else { Vec::new() };
        let outside = self.builder.enter(&variables, &mut Vec::new())?;
        let result = self.sort()?;
        let body = self.term_of(result)?;
        self.builder.leave(outside);
        let parameters: Box<[Sort]> = variables.iter().map(|&(_, sort)| sort).collect();
        let meaning = match parameters.is_empty() {
            true => Meaning::Term(body),
            false => Meaning::Macro(Box::new(Macro { parameters, body })),
        };
        self.builder.context.functions.bind(name, meaning);
        self.close_and_label().map(|()| Command::Declare)
    }

    fn declare_sort(&mut self) -> Read<Command> {
        let name = self.new_sort()?;
        let arity = self.last_count(0)? as usize;
        let ordinal = self.builder.context.sort_names.len() as u32;
        if ordinal == FIRST_PARAMETER {
            return Err(Fault::malformed("too many sorts"));
        }
        self.builder.context.sort_names.push(name.into());
        self.builder.context.sorts.bind(name, SortMeaning::Declared { ordinal, arity });
        Ok(Command::Declare)
    }

    fn define_sort(&mut self) -> Read<Command> {
        let name = self.new_sort()?;
        let outer = self.builder.context.sorts.len();
        let parameters = self.list(|this, position| {
            let name = this.lexer.symbol()?;
            if position == Sort::MAX_SIZE {
                return Err(SortError::SortSize.into());
            }
            let meaning =
                SortMeaning::Defined { body: parameter(this.builder.terms, position)?, arity: 0 };
            let twice = this.builder.context.sorts.bind(name, meaning) >= Some(outer);
            if twice { Err(Fault::about(name, "is bound twice")) } else { Ok(()) }
        })?;
        let body = self.sort()?;
        self.lexer.close()?;
        self.builder.context.sorts.truncate(outer);
        self.builder
            .context
            .sorts
            .bind(name, SortMeaning::Defined { body, arity: parameters.len() });
        Ok(Command::Declare)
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

fn is_foreign_declaration(name: &[u8]) -> bool {
    is_datatype_declaration(name)
        || matches!(name, b"define-fun-rec" | b"define-funs-rec" | b"declare-sort-parameter")
}
