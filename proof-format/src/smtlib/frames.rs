//! The terms that are open while one is read.

use super::operators::Operator;
use super::words::Indexed;
use crate::{Sort, Term};

/// The function of an application.
#[derive(Clone, Copy)]
pub(super) enum Head {
    Operator(Operator),
    /// The position of a declared or defined function among the names.
    Name(usize),
    Indexed(Indexed),
    ConstArray,
    PartialOrder(u32),
    /// The tester of the constructor whose name has this position.
    Tester(usize),
    /// The update of the field whose selector's name has this position.
    Update(usize),
    /// An `=>` whose second argument format 1 took to be its conclusion.
    BinaryImplication,
}

/// A head with what may stand around it.
#[derive(Clone, Copy)]
pub(super) struct Function {
    pub head: Head,
    /// From `(as f sort)`.
    pub sort: Option<Sort>,
    /// From `(_ map f)`.
    pub is_mapped: bool,
}

impl From<Head> for Function {
    fn from(head: Head) -> Function {
        Function { head, sort: None, is_mapped: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binder {
    Forall,
    Exists,
    Lambda,
}

/// What is in scope at a place.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// How many names there are.
    pub names: usize,
    /// How many variables are bound.
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// The function, the position of its first argument among the values, and its offset.
    Apply(Function, usize, usize),
    /// The bindings of a `let`, which are the pending variables from this position on.
    Bindings(usize),
    /// The body of a `let`, with what is in scope outside.
    Body(Scope),
    /// The body of a binder. Its variables and then its hints are the values from a position on.
    Bound(Scope, usize, Binder),
    /// The subject or a case of a `match`. The values from a position on are the subject, and then
    /// the guard and the term of each case.
    Match(Scope, usize),
    Annotation,
}

#[derive(Default)]
pub(super) struct Stacks {
    pub frames: Vec<Frame>,
    pub values: Vec<Term>,
}
