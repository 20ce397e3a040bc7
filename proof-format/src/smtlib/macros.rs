//! Puts terms in other places: a definition's body where it is used, and the term of a variable
//! or an argument under the binders that have opened since it was read.
//!
//! A body is a term whose free variables are its parameters, with its own macros and `let`s
//! expanded already. What is put under a binder is shifted, so nothing can be captured.

use super::fault::{Fault, Read};
use crate::binder::{Images, MAX_WORK};
use crate::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::mem::take;

/// The most arguments that expansion may write in one command.
pub const MAX_EXPANSION: usize = MAX_WORK;

#[derive(Default)]
pub(super) struct Expander {
    /// The arguments of the latest expansion, and what open terms became under them.
    args: Vec<Term>,
    images: Images,
    /// By distance, so that no term is shifted twice by the same number of variables.
    shifts: FxHashMap<u32, Images>,
    spent: usize,
}

fn too_large() -> Fault {
    Fault::malformed(format!("the command expands to more than {MAX_EXPANSION} arguments"))
}

impl Expander {
    /// Starts a command. Nothing is remembered across commands, so whether one stays within the
    /// limit depends on the text alone.
    pub fn restart(&mut self) {
        (self.shifts, self.spent) = Default::default();
        self.args.clear();
    }

    pub fn spend(&mut self, arguments: usize) -> Read<()> {
        self.spent += arguments;
        if self.spent > MAX_EXPANSION { Err(too_large()) } else { Ok(()) }
    }

    /// What `term` is written as under `more` further variables.
    pub fn shift(&mut self, terms: &mut Terms, term: Term, more: u32) -> Read<Term> {
        if more == 0 || terms.is_closed(term) {
            return Ok(term);
        }
        if let Op::Variable(sort, index) = terms.op(term) {
            return Ok(terms
                .make(Op::Variable(sort, index + more), &[])?
                .negated_if(term.is_negated()));
        }
        let images = self.shifts.entry(more).or_default();
        let (shifted, work) = (images.shift(terms, term, more), take(&mut images.work));
        self.spend(work).and(shifted.ok_or_else(too_large))
    }

    /// `body` with `args`, which have the right sorts, in place of its parameters.
    pub fn expand(&mut self, terms: &mut Terms, body: Term, args: &[Term]) -> Read<Term> {
        if terms.is_closed(body) || crate::binder::are_declarations(terms, args) {
            return Ok(body);
        }
        if self.args != args {
            args.clone_into(&mut self.args);
            self.images.clear();
        }
        let mut images = take(&mut self.images);
        let expanded = images.replace_free(terms, body, |terms, _, position, depth| {
            self.shift(terms, args[position as usize], depth).ok()
        });
        let work = take(&mut images.work);
        self.images = images;
        self.spend(work).and(expanded.ok_or_else(too_large))
    }
}
