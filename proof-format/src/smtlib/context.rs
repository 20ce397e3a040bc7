//! What the commands so far have established: the assertion stack (SMT-LIB 2.6, section 4.1.4)
//! and the meaning of every name.

use super::entries::{Assertion, Body, Meaning, Role, SORTS, SortMeaning};
use super::fault::{Error, Fault, Read};
use super::format1::Form;
use super::generic::{sorts_in, with_parts};
use super::names::Names;
use super::operators::OPERATORS;
use crate::certificate::Format;
use crate::{Sort, SortKind, Symbol, Term, Terms};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// The bytes of terms that may be made between two queries, and so many more per byte of text.
pub(super) const ROOM: i64 = 128 << 20;
pub(super) const ROOM_PER_BYTE: i64 = 256;

/// A family of symbols, of which each is declared when its sorts are first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Family {
    /// The instances of this symbol, whose sorts have parameters.
    Generic(Symbol),
    PartialOrder(u32),
    Universe,
}

/// A family, and the sorts of one of its symbols with the result last.
type Member = (Family, Box<[Sort]>);

/// An assertion that belongs to a symbol, and lasts as long as that can be used.
#[derive(Clone)]
struct Axiom {
    formula: Result<Term, Error>,
    role: Role,
    depth: u32,
}

/// Scopes that one `push` opened.
struct Scope {
    /// How many were open before.
    depth: u32,
    functions: usize,
    sorts: usize,
}

/// The default knows no name, and is only a start for [`Context::new`].
#[derive(Default)]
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
    pub global_declarations: bool,
    /// The logic has reals and no integers.
    pub real_logic: bool,
    pub mentions_int: bool,
    pub sort_parameters: u32,
    /// The instances of parametric datatypes that the script has spelt.
    pub spelt: IndexSet<Sort, FxBuildHasher>,
    /// The symbol of each, and the depth of the scope that it goes with.
    pub members: IndexMap<Member, (Symbol, u32), FxBuildHasher>,
    /// The ordinal and the arity of each sort of another theory that has been read.
    pub foreign: Vec<(u32, usize)>,
    /// How many more bytes of terms the script may make before its next query. Once that is
    /// negative, nothing is read until a `reset`.
    pub room: i64,
    pub depth: u32,
    axioms: Vec<Axiom>,
    /// So many of the axioms are among the assertions.
    asserted_axioms: usize,
    scopes: Vec<Scope>,
    pub serial: u64,
    /// So many of the oldest function and sort names may be declared anew: the theories' own, and
    /// those from before a `reset-assertions`.
    yielding: (usize, usize),
}

/// The Core theory is part of every logic, so no script may declare its symbols.
const CORE: [&[u8]; 10] =
    [b"true", b"false", b"not", b"=>", b"and", b"or", b"xor", b"=", b"distinct", b"ite"];

impl Context {
    pub fn new(format: Format) -> Context {
        let mut context = Context { format, room: ROOM, ..Context::default() };
        for &(names, operator) in OPERATORS {
            for name in names.split(' ').map(str::as_bytes).filter(|name| format.knows(name)) {
                context.functions.bind(name, Meaning::Operator(operator));
            }
        }
        context.functions.bind(b"true", Meaning::Term(Term::TRUE));
        context.functions.bind(b"false", Meaning::Term(Term::FALSE));
        for (name, sort) in SORTS.into_iter().filter(|(name, _)| format.knows(name.as_bytes())) {
            context.sorts.bind(name.as_bytes(), sort);
        }
        Context { yielding: (context.functions.len(), context.sorts.len()), ..context }
    }

    pub fn may_declare_function(&self, name: &[u8]) -> bool {
        self.functions.find(name).is_none_or(|at| {
            let unreadable = matches!(self.functions.meaning(at), Meaning::Unreadable(_));
            unreadable || at < self.yielding.0 && !CORE.contains(&name)
        })
    }

    /// Gives a name a meaning. Those that it has stay, if their sorts are others.
    pub fn define(&mut self, terms: &Terms, name: &[u8], meaning: Meaning) -> Read<()> {
        let is_kept = |&at: &usize| match self.functions.meaning(at) {
            Meaning::Operator(_) => true,
            Meaning::Unreadable(fault) => fault.unsupported,
            _ => at >= self.yielding.0,
        };
        let may_overload = self.format.has_form(Form::Overloading);
        let kept = self.functions.find(name).filter(|at| may_overload && is_kept(at));
        let is_same = |at| self.functions.meaning(at).signature(terms) == meaning.signature(terms);
        let is_new = |at| !CORE.contains(&name) && !self.functions.overloads(at).any(is_same);
        match kept.map(is_new) {
            Some(true) => self.functions.overload(name, meaning),
            None if self.may_declare_function(name) => _ = self.functions.bind(name, meaning),
            _ => return Err(Fault::taken(name)),
        }
        Ok(())
    }

    pub fn may_declare_sort(&self, name: &[u8]) -> bool {
        self.sorts.find(name).is_none_or(|at| {
            let unreadable = matches!(self.sorts.meaning(at), SortMeaning::Unreadable(_));
            unreadable || at < self.yielding.1 && name != b"Bool"
        })
    }

    /// Keeps a name that was to be declared from being read with any other meaning.
    pub fn bar_function(&mut self, name: &[u8], fault: &Fault) {
        let barred = Meaning::Unreadable(inherited(name, fault));
        let overloads = fault.unsupported && self.format.has_form(Form::Overloading);
        let is_declared = self.functions.find(name) >= Some(self.yielding.0);
        if overloads && is_declared {
            self.functions.overload(name, barred);
        } else if self.may_declare_function(name) {
            self.functions.bind(name, barred);
        }
    }

    pub fn bar_sort(&mut self, name: &[u8], fault: &Fault) {
        if self.may_declare_sort(name) {
            self.sorts.bind(name, SortMeaning::Unreadable(inherited(name, fault)));
        }
    }

    /// Whether a sort is, or is built from, one of a theory that Probant does not have.
    pub fn is_foreign(&self, terms: &Terms, sort: Sort) -> bool {
        let is_foreign = |sort| match terms.kind(sort) {
            SortKind::Declared { ordinal, .. } => self.foreign.iter().any(|it| it.0 == *ordinal),
            _ => false,
        };
        !self.foreign.is_empty() && with_parts(terms, [sort]).into_iter().any(is_foreign)
    }

    /// Refuses a term with a part of such a sort, where a value of it would be relied on.
    pub fn native(&self, terms: &Terms, term: Term) -> Read<Term> {
        let sorts = if self.foreign.is_empty() { Vec::new() } else { sorts_in(terms, [term]) };
        let is_foreign = sorts.into_iter().any(|sort| self.is_foreign(terms, sort));
        if is_foreign { Err(Fault::foreign()) } else { Ok(term) }
    }

    /// Asserts a formula, or says why it is missing. The axioms that it may need come before it.
    pub fn assert(&mut self, formula: Result<Term, Error>, name: Option<Box<[u8]>>, role: Role) {
        self.assert_axioms();
        self.append(formula, name, role);
    }

    fn append(&mut self, formula: Result<Term, Error>, name: Option<Box<[u8]>>, mut role: Role) {
        self.serial += 1;
        let formula = match (formula, role) {
            (Ok(formula), Role::Schema(_)) => {
                role = Role::Schema(formula);
                Err(Error::unplaced("a formula with a sort parameter is read at some sorts only"))
            }
            (formula, _) => formula,
        };
        let (serial, depth) = (self.serial, self.depth);
        let term = formula.map_err(|reason| self.refusals.push((serial, reason))).ok();
        self.assertions.push(Assertion { term, serial, depth, name, role });
    }

    pub fn add_axiom(&mut self, formula: Result<Term, Error>, role: Role) {
        self.axioms.push(Axiom { formula, role, depth: self.depth });
    }

    /// Asserts the new axioms, and those that have outlived their scope.
    pub fn assert_axioms(&mut self) {
        while let Some(axiom) = self.axioms.get_mut(self.asserted_axioms) {
            axiom.depth = self.depth;
            let Axiom { formula, role, .. } = axiom.clone();
            self.append(formula, None, role);
            self.asserted_axioms += 1;
        }
    }

    pub fn keep_assertions(&mut self, count: usize) {
        self.assertions.truncate(count);
        let newest = self.assertions.last().map_or(0, |assertion| assertion.serial);
        self.refusals.truncate(self.refusals.partition_point(|(serial, _)| *serial <= newest));
    }

    pub fn push(&mut self, count: u32) -> Read<()> {
        let depth = self.depth.checked_add(count).ok_or(Fault::malformed("too many scopes"))?;
        if count > 0 {
            self.assert_axioms();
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
        // The push that opened the outermost of the closed scopes; it may have opened more.
        let opener = &self.scopes[self.scopes.partition_point(|old| old.depth <= depth) - 1];
        self.asserted_axioms = self.axioms.partition_point(|old| old.depth <= depth);
        if !self.global_declarations {
            self.axioms.truncate(self.asserted_axioms);
            self.functions.truncate(opener.functions);
            self.sorts.truncate(opener.sorts);
            self.members.truncate(self.members.partition_point(|_, old| old.1 <= depth));
        }
        self.scopes.truncate(self.scopes.partition_point(|old| old.depth < depth));
        Ok(())
    }

    /// The standard drops the outermost declarations too, while Z3 keeps them. They stay until
    /// they are declared anew, which gives scripts of either kind their meaning.
    pub fn reset_assertions(&mut self) {
        self.pop(self.depth).expect("that many are open");
        self.keep_assertions(0);
        self.asserted_axioms = 0;
        if !self.global_declarations {
            // By the standard these are gone, and by Z3 they hold. Only a total one changes nothing.
            let reason = Error::unplaced("a recursive definition predates 'reset-assertions'");
            for Axiom { formula, role, .. } in &mut self.axioms {
                if !matches!(role, Role::Implied | Role::Recursive { total: true }) {
                    (*formula, *role) = (Err(reason.clone()), Role::Recursive { total: false });
                }
            }
            self.yielding = (self.functions.len(), self.sorts.len());
        }
    }

    pub fn reset(&mut self) {
        let old = std::mem::replace(self, Context::new(self.format));
        (self.sort_names, self.serial) = (old.sort_names, old.serial);
    }

    pub fn compact<'t>(&'t mut self, terms: &mut Terms, mut roots: Vec<&'t mut Term>) {
        roots.extend(&mut self.assumptions);
        roots.extend(self.assertions.iter_mut().filter_map(|live| match &mut live.role {
            Role::Schema(formula) => Some(formula),
            _ => live.term.as_mut(),
        }));
        let mut symbols = Vec::from_iter(self.members.values().map(|member| member.0));
        roots.extend(self.axioms.iter_mut().filter_map(|axiom| axiom.formula.as_mut().ok()));
        for meaning in self.functions.meanings_mut() {
            match meaning {
                Meaning::Constant(_, term) | Meaning::Term(term) | Meaning::Label(term) => {
                    roots.push(term)
                }
                Meaning::Macro(_, body) => roots.push(body),
                Meaning::Function(symbol) => symbols.push(*symbol),
                Meaning::Generic(generic) => match &mut generic.body {
                    Body::Defined(body) => roots.push(body),
                    Body::Declared(symbol) => symbols.push(*symbol),
                    Body::Construct(_) | Body::Field(..) => {}
                },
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
