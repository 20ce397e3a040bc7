//! What the commands so far have established: the assertion stack (SMT-LIB 2.6, section 4.1.4)
//! and the meaning of every name.

use super::fault::{Error, Fault, Read};
use super::macros::Macro;
use super::names::Names;
use super::operators::{OPERATORS, Operator};
use crate::certificate::Format;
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
}

/// A `:lblpos` or `:lblneg` attribute of a closed formula. No verdict depends on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub name: Box<[u8]>,
    pub term: Term,
    /// The value of `term` at which the name is to be reported.
    pub positive: bool,
    /// How many scopes were open when it was read.
    pub depth: u32,
}

pub type QuantifierNames = indexmap::IndexSet<Box<[u8]>, rustc_hash::FxBuildHasher>;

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
    Macro(Box<Macro>),
    /// Its declaration could not be read, so no term that uses it can.
    Unreadable(Box<Fault>),
}

/// What a name stands for in a sort.
pub(super) enum SortMeaning {
    Array,
    Declared {
        ordinal: u32,
        arity: usize,
    },
    /// `body` is built from parameters.
    Defined {
        body: Sort,
        arity: usize,
    },
    Unreadable(Box<Fault>),
}

const SORTS: [(&str, SortMeaning); 4] = [
    ("Bool", SortMeaning::Defined { body: Sort::BOOL, arity: 0 }),
    ("Int", SortMeaning::Defined { body: Sort::INT, arity: 0 }),
    ("Real", SortMeaning::Defined { body: Sort::REAL, arity: 0 }),
    ("Array", SortMeaning::Array),
];

/// Scopes that one `push` opened.
struct Scope {
    /// How many were open before.
    depth: u32,
    functions: usize,
    sorts: usize,
}

pub(super) struct Context {
    pub format: Format,
    pub functions: Names<Meaning>,
    pub sorts: Names<SortMeaning>,
    /// By ordinal.
    pub sort_names: Vec<Box<[u8]>>,
    pub assertions: Vec<Assertion>,
    pub assumptions: Vec<Term>,
    /// The serial of each live assertion that has no term, with the reason.
    pub refusals: Vec<(u64, Error)>,
    pub marks: Vec<Mark>,
    pub quantifier_names: QuantifierNames,
    pub global_declarations: bool,
    /// The logic has reals and no integers.
    pub real_logic: bool,
    pub mentions_int: bool,
    pub depth: u32,
    scopes: Vec<Scope>,
    serial: u64,
    /// So many of the oldest function and sort names may be declared anew: the theories' own, and
    /// those from before a `reset-assertions`.
    yielding: (usize, usize),
}

impl Default for Context {
    fn default() -> Context {
        Context::new(Format::default())
    }
}

impl Context {
    pub fn new(format: Format) -> Context {
        let operators = OPERATORS.iter().filter(|(name, _)| format.knows(name.as_bytes()));
        let operators = operators.map(|&(name, op)| (name, Meaning::Operator(op)));
        let truths = [("true", Meaning::Term(Term::TRUE)), ("false", Meaning::Term(Term::FALSE))];
        let functions = Names::with(operators.chain(truths));
        let sorts =
            Names::with(SORTS.into_iter().filter(|(name, _)| format.knows(name.as_bytes())));
        Context {
            format,
            yielding: (functions.len(), sorts.len()),
            functions,
            sorts,
            sort_names: Vec::new(),
            assertions: Vec::new(),
            assumptions: Vec::new(),
            refusals: Vec::new(),
            marks: Vec::new(),
            quantifier_names: QuantifierNames::default(),
            global_declarations: false,
            real_logic: false,
            mentions_int: false,
            depth: 0,
            scopes: Vec::new(),
            serial: 0,
        }
    }
}

/// The Core theory is part of every logic, so no script may declare its symbols.
const CORE: [&[u8]; 10] =
    [b"true", b"false", b"not", b"=>", b"and", b"or", b"xor", b"=", b"distinct", b"ite"];

impl Context {
    pub fn may_declare_function(&self, name: &[u8]) -> bool {
        self.functions.find(name).is_none_or(|at| {
            let unreadable = matches!(self.functions.meaning(at), Meaning::Unreadable(_));
            unreadable || at < self.yielding.0 && !CORE.contains(&name)
        })
    }

    pub fn may_declare_sort(&self, name: &[u8]) -> bool {
        self.sorts.find(name).is_none_or(|at| {
            let unreadable = matches!(self.sorts.meaning(at), SortMeaning::Unreadable(_));
            unreadable || at < self.yielding.1 && name != b"Bool"
        })
    }

    /// Keeps a name that was to be declared from being read with any other meaning.
    pub fn bar_function(&mut self, name: &[u8], fault: &Fault) {
        if self.may_declare_function(name) {
            self.functions.bind(name, Meaning::Unreadable(inherited(name, fault)));
        }
    }

    pub fn bar_sort(&mut self, name: &[u8], fault: &Fault) {
        if self.may_declare_sort(name) {
            self.sorts.bind(name, SortMeaning::Unreadable(inherited(name, fault)));
        }
    }

    pub fn assert(&mut self, term: Option<Term>, name: Option<Box<[u8]>>) {
        self.serial += 1;
        self.assertions.push(Assertion { term, serial: self.serial, depth: self.depth, name });
    }

    pub fn assert_unread(&mut self, reason: Error) {
        self.assert(None, None);
        self.refusals.push((self.serial, reason));
    }

    pub fn keep_assertions(&mut self, count: usize) {
        self.assertions.truncate(count);
        let newest = self.assertions.last().map_or(0, |assertion| assertion.serial);
        self.refusals.truncate(self.refusals.partition_point(|(serial, _)| *serial <= newest));
    }

    pub fn push(&mut self, count: u32) -> Read<()> {
        let depth = self.depth.checked_add(count).ok_or(Fault::malformed("too many scopes"))?;
        if count > 0 {
            let (functions, sorts) = (self.functions.len(), self.sorts.len());
            self.scopes.push(Scope { depth: self.depth, functions, sorts });
        }
        self.depth = depth;
        Ok(())
    }

    pub fn pop(&mut self, count: u32) -> Read<()> {
        let too_many = || Fault::malformed(format!("cannot pop {count} of {} scopes", self.depth));
        let depth = self.depth.checked_sub(count).ok_or_else(too_many)?;
        if count == 0 {
            return Ok(());
        }
        self.depth = depth;
        self.keep_assertions(self.assertions.partition_point(|old| old.depth <= depth));
        self.marks.truncate(self.marks.partition_point(|old| old.depth <= depth));
        // The push that opened the outermost of the closed scopes; it may have opened more.
        let opener = &self.scopes[self.scopes.partition_point(|old| old.depth <= depth) - 1];
        if !self.global_declarations {
            self.functions.truncate(opener.functions);
            self.sorts.truncate(opener.sorts);
        }
        self.scopes.truncate(self.scopes.partition_point(|old| old.depth < depth));
        Ok(())
    }

    /// The standard drops the outermost declarations too, while Z3 keeps them. They stay until
    /// they are declared anew, which gives scripts of either kind their meaning.
    pub fn reset_assertions(&mut self) {
        self.pop(self.depth).expect("that many are open");
        self.keep_assertions(0);
        self.marks.clear();
        if !self.global_declarations {
            self.yielding = (self.functions.len(), self.sorts.len());
        }
    }

    pub fn reset(&mut self) {
        let old = std::mem::replace(self, Context::new(self.format));
        (self.sort_names, self.quantifier_names) = (old.sort_names, old.quantifier_names);
        self.serial = old.serial;
    }

    pub fn compact(&mut self, terms: &mut Terms) {
        let mut roots: Vec<&mut Term> = self.assumptions.iter_mut().collect();
        roots.extend(self.assertions.iter_mut().filter_map(|live| live.term.as_mut()));
        roots.extend(self.marks.iter_mut().map(|mark| &mut mark.term));
        let mut symbols = Vec::new();
        for meaning in self.functions.meanings_mut() {
            match meaning {
                Meaning::Constant(_, term) | Meaning::Term(term) | Meaning::Label(term) => {
                    roots.push(term);
                }
                Meaning::Macro(definition) => roots.push(&mut definition.body),
                Meaning::Function(symbol) => symbols.push(*symbol),
                Meaning::Operator(_) | Meaning::Local(..) | Meaning::Unreadable(_) => {}
            }
        }
        terms.compact(roots, symbols);
    }
}

/// The fault of using `name`, whose declaration had `fault`.
fn inherited(name: &[u8], fault: &Fault) -> Box<Fault> {
    let refused = || Fault::about(name, "cannot be used, since its declaration was refused");
    Box::new(if fault.unsupported { fault.clone() } else { refused() })
}
