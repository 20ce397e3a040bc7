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
    Divisible(Term),
    ConstArray(Sort),
    /// An `=>` whose second argument format 1 took to be its conclusion.
    BinaryImplication,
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
    /// Its arguments are the values from `base` on. `sort` is from `(as f sort)`.
    Apply {
        head: Head,
        sort: Option<Sort>,
        base: usize,
        start: usize,
    },
    /// The bindings of a `let`, which are the pending variables from `base` on.
    Bindings {
        base: usize,
    },
    /// The body of a `let`.
    Body {
        outside: Scope,
    },
    /// The body of a quantifier. Its variables and then its hints are the values from `base` on.
    Quantified {
        outside: Scope,
        base: usize,
        exists: bool,
    },
    Annotation,
}

#[derive(Default)]
pub(super) struct Stacks {
    pub frames: Vec<Frame>,
    pub values: Vec<Term>,
}
