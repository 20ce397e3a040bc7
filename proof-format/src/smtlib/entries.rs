//! What a script holds: assertions, and the things that names stand for.

use super::fault::Fault;
use super::operators::Operator;
use crate::{Sort, Symbol, Term, Terms};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assertion {
    /// `None` if it was refused or is not supported. No `sat` holds while such a one is live.
    pub term: Option<Term>,
    /// Rises with every assertion and is never used again.
    pub serial: u64,
    /// How many scopes were open when it was made.
    pub depth: u32,
    /// From a `:named` attribute on the whole formula.
    pub name: Option<Box<[u8]>>,
    pub role: Role,
}

/// Where an assertion comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// An `assert`.
    #[default]
    Stated,
    /// The axiom of an operator, or an instance of a schema.
    Implied,
    /// A recursive definition, which [`definition`](crate::recursion::definition) takes apart. A
    /// total one holds in every model, once its function is given the values that it computes.
    Recursive { total: bool },
    /// This formula has sort parameters. Only its instances are terms, so it bars `sat`.
    Schema(Term),
}

/// What a name stands for in a term.
#[derive(Clone, Debug)]
pub enum Meaning {
    Operator(Operator),
    /// A declared constant, with its term.
    Constant(Symbol, Term),
    Function(Symbol),
    /// A definition without parameters.
    Term(Term),
    /// A variable or parameter, as it is written where so many variables are bound.
    Local(Term, u32),
    /// The label of a `:named` attribute.
    Label(Term),
    /// A definition: the sorts of its parameters, and its body.
    Macro(Box<[Sort]>, Term),
    Generic(Box<Generic>),
    /// Its declaration could not be read, so no term that uses it can.
    Unreadable(Box<Fault>),
}

/// A constructor, a selector, or a function whose sorts have parameters.
#[derive(Clone, Debug)]
pub struct Generic {
    pub parameters: Box<[Sort]>,
    pub result: Sort,
    pub body: Body,
}

/// What a [`Generic`] stands for, before its sorts are known.
#[derive(Clone, Copy, Debug)]
pub enum Body {
    Construct(u32),
    Field(u32, u32),
    Declared(Symbol),
    Defined(Term),
}

impl Meaning {
    pub(super) fn generic(parameters: Box<[Sort]>, result: Sort, body: Body) -> Meaning {
        Meaning::Generic(Box::new(Generic { parameters, result, body }))
    }

    /// The sorts of the parameters and the result, if there is one list of them.
    pub(super) fn signature<'a>(&'a self, terms: &'a Terms) -> Option<(&'a [Sort], Sort)> {
        Some(match self {
            Meaning::Constant(_, term) | Meaning::Term(term) | Meaning::Label(term) => {
                (&[], terms.sort(*term))
            }
            Meaning::Function(symbol) => {
                terms.declaration(*symbol).map(|it| (&*it.parameters, it.result))?
            }
            Meaning::Macro(parameters, body) => (parameters, terms.sort(*body)),
            Meaning::Generic(it) => (&it.parameters, it.result),
            Meaning::Operator(_) | Meaning::Local(..) | Meaning::Unreadable(_) => return None,
        })
    }
}

/// What a name stands for in a sort.
pub(super) enum SortMeaning {
    Array,
    Set,
    /// From `declare-sort-parameter`.
    Parameter(Sort),
    /// Its ordinal and its arity.
    Declared(u32, usize),
    /// A sort that is built from so many parameters.
    Defined(Sort, usize),
    Unreadable(Box<Fault>),
}

pub(super) const SORTS: [(&str, SortMeaning); 5] = [
    ("Bool", SortMeaning::Defined(Sort::BOOL, 0)),
    ("Int", SortMeaning::Defined(Sort::INT, 0)),
    ("Real", SortMeaning::Defined(Sort::REAL, 0)),
    ("Array", SortMeaning::Array),
    ("Set", SortMeaning::Set),
];
