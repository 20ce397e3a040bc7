//! The state in which one command is read. The other files give it methods, in layers: functions,
//! meanings, sorts, terms, declarations and commands.

use super::context::Context;
use super::convert::Unfolder;
use super::fault::Read;
use super::frames::{Scope, Stacks};
use super::lexer::Lexer;
use super::macros::Expander;
use crate::{Term, Terms};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// An attribute other than `:named`. What is read from it changes nothing in the script.
pub struct Attribute<'a, 's> {
    pub key: &'a [u8],
    pub value: Lexer<'a>,
    /// The annotated term.
    pub term: Term,
    pub terms: &'s mut Terms,
    pub(super) context: &'s mut Context,
    pub(super) depth: u32,
}

/// The solver's reader of attributes, which the checker skips. It may read a value whole and give
/// a hint, which becomes an argument of the quantifier whose body is annotated.
pub type Advisor<'s> = &'s mut dyn FnMut(&mut Attribute) -> Option<Term>;

/// Kept between commands for the sake of its memory.
pub(super) type Scratch = (Stacks, Expander);

pub(super) struct Reader<'a, 's> {
    pub lexer: Lexer<'a>,
    pub context: &'s mut Context,
    pub terms: &'s mut Terms,
    pub stacks: &'s mut Stacks,
    pub expander: &'s mut Expander,
    pub advisor: Option<Advisor<'s>>,
    pub local: Local<'a>,
}

/// What lasts for one command.
#[derive(Default)]
pub(super) struct Local<'a> {
    /// How many names there were before the command. The later ones are its variables.
    pub outer_names: usize,
    /// How many variables are bound here.
    pub depth: u32,
    /// Variables whose `let` has not reached its body, and so are not yet in scope.
    pub pending: Vec<(&'a [u8], Term)>,
    /// The `:named` terms. They become names if the command succeeds.
    pub labels: IndexMap<&'a [u8], Term, FxBuildHasher>,
    /// The label of the latest whole term.
    pub outer_label: Option<&'a [u8]>,
    pub is_assertion: bool,
    /// Format 1 has replaced a quantifier, which holds only in its place.
    pub is_skolemised: bool,
    /// A name from `declare-sort-parameter` has been used.
    pub mentions_parameter: bool,
    /// What is read is no part of the script, so it must number no symbol and no sort.
    pub is_apart: bool,
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(
        lexer: Lexer<'a>,
        context: &'s mut Context,
        terms: &'s mut Terms,
        (stacks, expander): &'s mut Scratch,
    ) -> Self {
        stacks.frames.clear();
        stacks.values.clear();
        expander.restart();
        let local = Local { outer_names: context.functions.len(), ..Local::default() };
        Reader { lexer, context, terms, stacks, expander, advisor: None, local }
    }

    pub fn unfolder(&mut self) -> Unfolder<'_> {
        Unfolder { terms: self.terms, real_logic: self.context.real_logic }
    }

    pub fn scope(&self) -> Scope {
        Scope { names: self.context.functions.len(), depth: self.local.depth }
    }

    pub fn leave(&mut self, outside: Scope) {
        self.context.functions.truncate(outside.names);
        self.local.depth = outside.depth;
    }

    /// A list in parentheses.
    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        self.lexer.open()?;
        self.rest_of_list(item)
    }

    pub fn rest_of_list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        std::iter::from_fn(|| (!self.lexer.closes()).then(|| item(self))).collect()
    }

    /// What `read` makes of the inside of a pair of parentheses.
    pub fn enclosed<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let inside = self.lexer.open().and_then(|()| read(self))?;
        self.lexer.close().map(|()| inside)
    }
}
