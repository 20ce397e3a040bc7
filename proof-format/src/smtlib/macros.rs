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
    shifts: Shifts,
}

#[derive(Default)]
struct Shifts {
    /// No term is shifted twice by the same number of variables.
    by_distance: FxHashMap<u32, Images>,
    spent: usize,
}

impl Shifts {
    fn shift(&mut self, terms: &mut Terms, term: Term, more: u32) -> Option<Term> {
        match terms.op(term) {
            _ if more == 0 || terms.is_closed(term) => Some(term),
            Op::Variable(sort, index) => {
                let moved = terms.make(Op::Variable(sort, index + more), &[]).ok()?;
                Some(moved.negated_if(term.is_negated()))
            }
            _ => {
                let images = self.by_distance.entry(more).or_default();
                let shifted = images.shift(terms, term, more);
                self.spent += take(&mut images.work);
                shifted.filter(|_| self.spent <= MAX_EXPANSION)
            }
        }
    }
}

fn too_large() -> Fault {
    Fault::malformed(format!("the command expands to more than {MAX_EXPANSION} arguments"))
}

impl Expander {
    /// Starts a command. Nothing is remembered across commands, so whether one stays within the
    /// limit depends on the text alone.
    pub fn restart(&mut self) {
        self.shifts = Shifts::default();
        self.args.clear();
    }

    pub fn spend(&mut self, arguments: usize) -> Read<()> {
        self.shifts.spent += arguments;
        if self.shifts.spent > MAX_EXPANSION { Err(too_large()) } else { Ok(()) }
    }

    /// What `term` is written as under `more` further variables.
    #[inline]
    pub fn shift(&mut self, terms: &mut Terms, term: Term, more: u32) -> Read<Term> {
        self.shifts.shift(terms, term, more).ok_or_else(too_large)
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
        let expanded = self.images.replace_free(terms, body, |terms, _, position, depth| {
            self.shifts.shift(terms, args[position as usize], depth)
        });
        let work = take(&mut self.images.work);
        self.spend(work).and(expanded.ok_or_else(too_large))
    }
}
