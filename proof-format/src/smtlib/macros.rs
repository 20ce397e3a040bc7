//! Definitions with parameters, which are expanded where they are used.
//!
//! A body is a term over [`Op::Bound`] parameters, with its own macros and `let`s expanded already.
//! All parameters are replaced at once and a term has no binders, so nothing can be captured.

use super::fault::{Fault, Read};
use crate::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The most arguments that expansion may write in one command.
pub const MAX_EXPANSION: usize = 1 << 22;

#[derive(Clone, Debug)]
pub struct Macro {
    pub parameters: Box<[Sort]>,
    pub body: Term,
}

#[derive(Default)]
pub(super) struct Expander {
    /// By term index: whether a parameter occurs in the term.
    open: Vec<bool>,
    /// The arguments of the latest expansion, and what open terms became under them.
    args: Vec<Term>,
    images: FxHashMap<Term, Term>,
    pending: Vec<Term>,
    rebuilt: Vec<Term>,
    spent: usize,
}

impl Expander {
    /// Starts a command. Nothing is remembered across commands, so whether one stays within the
    /// limit depends on the text alone.
    pub fn restart(&mut self) {
        self.spent = 0;
        self.args.clear();
    }

    pub fn spend(&mut self, arguments: usize) -> Read<()> {
        self.spent += arguments;
        if self.spent > MAX_EXPANSION {
            let message = format!("the command expands to more than {MAX_EXPANSION} arguments");
            return Err(Fault::malformed(message));
        }
        Ok(())
    }

    pub fn is_open(&mut self, terms: &Terms, term: Term) -> bool {
        for next in (self.open.len()..=term.index()).map(Term::at) {
            let inherits = terms.args(next).iter().any(|arg| self.open[arg.index()]);
            self.open.push(inherits || matches!(terms.op(next), Op::Bound(..)));
        }
        self.open[term.index()]
    }

    /// `body` with `args`, which have the right sorts, in place of its parameters.
    pub fn expand(&mut self, terms: &mut Terms, body: Term, args: &[Term]) -> Read<Term> {
        let passed_on = |(position, &arg): (usize, &Term)| {
            !arg.is_negated() && terms.op(arg) == Op::Bound(terms.sort(arg), position as u32)
        };
        if args.iter().enumerate().all(passed_on) || !self.is_open(terms, body) {
            return Ok(body);
        }
        if self.args != args {
            args.clone_into(&mut self.args);
            let used = self.images.len();
            self.images.clear();
            // Clearing takes as long as the table is large.
            self.images.shrink_to(4 * used + 64);
        }
        self.pending.clear();
        self.pending.push(body.positive());
        while let Some(&term) = self.pending.last() {
            if self.images.contains_key(&term) || self.rebuild(terms, term)? {
                self.pending.pop();
            }
        }
        Ok(self.images[&body.positive()].negated_if(body.is_negated()))
    }

    /// Records the image of `term`, or queues the arguments that it waits for.
    fn rebuild(&mut self, terms: &mut Terms, term: Term) -> Read<bool> {
        self.rebuilt.clear();
        for &arg in terms.args(term) {
            if !self.open[arg.index()] {
                self.rebuilt.push(arg);
            } else if let Some(image) = self.images.get(&arg.positive()) {
                self.rebuilt.push(image.negated_if(arg.is_negated()));
            } else {
                self.pending.push(arg.positive());
            }
        }
        if self.rebuilt.len() < terms.args(term).len() {
            return Ok(false);
        }
        // A term takes the room of two arguments at least.
        self.spend(self.rebuilt.len().max(2))?;
        let image = match terms.op(term) {
            Op::Bound(_, position) => self.args[position as usize],
            op => terms.make(op, &self.rebuilt)?,
        };
        self.images.insert(term, image);
        Ok(true)
    }
}
