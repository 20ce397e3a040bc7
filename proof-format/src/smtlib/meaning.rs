//! What a term means: its names, applications, binders and labels. No text is read here.
//!
//! Invariant: a term is written for the place where it stands, under the variables that are bound
//! there. Whatever moves it under more of them shifts it.

use super::context::Context;
use super::convert::Unfolder;
use super::entries::{Body, Meaning};
use super::extensions::{Extension, exponent};
use super::fault::{Fault, Read};
use super::format1::{self, Form};
use super::frames::{Binder, Function, Head, Scope};
use super::functions::Functions;
use super::lexer::{Token, literal, small_value};
use super::literals::constant;
use super::macros::Expander;
use super::operators::{Arith, Operator};
use super::sets::Set;
use super::words::Indexed;
use crate::binder::MAX_VARIABLES;
use crate::{Declaration, Op, Sort, SortError, SortKind, Term, Terms, pointwise};

/// Names that are no misspellings: if they are not read, they are not supported.
const FOREIGN_PREFIXES: &str = "str. re. seq. fp. set. bag. rel. ff. int. real. sep. tuple is- \
    to_fp roundNearest roundToward";
const FOREIGN_NAMES: &str = "lambda match map as-array is update @ fp RNE RNA RTP \
    RTN RTZ NaN +oo -oo +zero -zero char bv2nat bv2int nat2bv int2bv ubv_to_int sbv_to_int \
    int_to_bv rem ^ ** exp sin cos tan sqrt iand at-most at-least pble pbge pbeq eqrange default \
    union intersection setminus complement subset ext_rotate_left ext_rotate_right";

pub(super) fn unknown(name: &[u8]) -> Fault {
    let foreign = FOREIGN_NAMES.split(' ').any(|known| known.as_bytes() == name)
        || FOREIGN_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix.as_bytes()));
    if foreign { Fault::unsupported(name) } else { Fault::about(name, "is not declared") }
}

/// Builds the terms of one command.
pub(super) struct Builder<'a, 's> {
    pub context: &'s mut Context,
    pub terms: &'s mut Terms,
    expander: &'s mut Expander,
    /// How many names there were before the command. The later ones are its variables.
    outer_names: usize,
    /// How many variables are bound here.
    pub depth: u32,
    /// The command's `:named` terms. They become names if it succeeds.
    labels: indexmap::IndexMap<&'a [u8], Term, rustc_hash::FxBuildHasher>,
    /// Format 1 has replaced a quantifier, which holds only in its place.
    is_skolemised: bool,
    /// What is read is no part of the script: a pattern, or a term whose value is asked for.
    pub is_apart: bool,
}

impl<'a, 's> Builder<'a, 's> {
    pub fn new(context: &'s mut Context, terms: &'s mut Terms, expander: &'s mut Expander) -> Self {
        expander.restart();
        let (outer_names, labels) = (context.functions.len(), Default::default());
        let (is_skolemised, is_apart) = (false, false);
        Builder { context, terms, expander, outer_names, depth: 0, labels, is_skolemised, is_apart }
    }

    #[inline]
    pub fn functions(&mut self) -> Functions<'_> {
        let Builder { context, terms, expander, is_apart, .. } = self;
        Functions { context, terms, expander, is_apart: *is_apart }
    }

    fn unfolder(&mut self) -> Unfolder<'_> {
        Unfolder { terms: self.terms, real_logic: self.context.real_logic }
    }

    pub fn literal(&mut self, token: Token) -> Read<Term> {
        let is_real = self.context.real_logic && !self.context.mentions_int;
        constant(self.terms, token, if is_real { Sort::REAL } else { Sort::INT })
    }

    /// A name without arguments. `wanted` is its sort, if the script states it.
    #[inline]
    pub fn variable(&mut self, name: &[u8], wanted: Option<Sort>) -> Read<Term> {
        // A label that takes a name over does so at once, though it is bound only with its command.
        let is_current = |&at: &usize| at >= self.outer_names || !self.labels.contains_key(name);
        let Some(position) = self.context.functions.find(name).filter(is_current) else {
            return self.undeclared_variable(name, wanted);
        };
        match *self.context.functions.meaning(position) {
            Meaning::Local(term, depth) if depth == self.depth => Ok(term),
            Meaning::Local(term, depth) => {
                self.expander.shift(self.terms, term, self.depth - depth)
            }
            _ if self.context.functions.is_overloaded(position) => self.constant(position, wanted),
            Meaning::Term(term) | Meaning::Constant(_, term) | Meaning::Label(term) => Ok(term),
            Meaning::Generic(ref it) if it.parameters.is_empty() => self.constant(position, wanted),
            Meaning::Unreadable(ref fault) => Err(Fault::clone(fault)),
            Meaning::Operator(empty @ (Operator::And | Operator::Or)) => {
                self.context.format.admit(Form::BareConnective)?;
                self.operator(empty, &mut [])
            }
            _ => Err(Fault::about(name, "needs arguments")),
        }
    }

    fn constant(&mut self, position: usize, wanted: Option<Sort>) -> Read<Term> {
        let term = self.functions().call(position, &mut [], wanted);
        term.map_err(|fault| fault.of_use(self.context.functions.name(position)))
    }

    /// A label from earlier in this command, a constant that needs its sort, or a negative number
    /// as Z3 spells it.
    fn undeclared_variable(&mut self, name: &[u8], wanted: Option<Sort>) -> Read<Term> {
        if let Some(&term) = self.labels.get(name) {
            return if self.is_skolemised { Err(format1::left_out()) } else { Ok(term) };
        }
        match (name, wanted.filter(|_| self.context.format.knows(name))) {
            (b"set.empty", Some(sort)) => return Ok(self.unfolder().empty_set(sort)?),
            (b"set.universe", Some(sort)) => return self.functions().universe(sort),
            ([b'@', ..], Some(sort)) if self.is_apart => return self.element(name, sort),
            _ => {}
        }
        let magnitude = name.strip_prefix(b"-").and_then(literal).ok_or_else(|| unknown(name))?;
        let magnitude = self.literal(magnitude)?;
        Ok(self.unfolder().negative(magnitude)?)
    }

    /// An abstract value, as a model prints it.
    fn element(&mut self, name: &[u8], sort: Sort) -> Read<Term> {
        let SortKind::Declared { ordinal, .. } = *self.terms.kind(sort) else {
            return Err(unknown(name));
        };
        let digits = self.context.sort_names.get(ordinal as usize).and_then(|sort_name| {
            name[1..].strip_prefix(&**sort_name)?.strip_prefix(b"_").and_then(literal)
        });
        let number =
            if let Some(Token::Numeral(digits)) = digits { small_value(digits) } else { None };
        let number =
            number.and_then(|number| number.try_into().ok()).ok_or_else(|| unknown(name))?;
        Ok(self.terms.make(Op::Element(sort, number), &[])?)
    }

    /// A name with arguments.
    #[inline]
    pub fn head(&mut self, name: &[u8]) -> Read<Head> {
        let Some(position) = self.context.functions.find(name) else {
            let tested = name.strip_prefix(b"is-").filter(|_| self.context.format.knows(name));
            return tested
                .and_then(|it| self.part(it).ok())
                .map(Head::Tester)
                .ok_or_else(|| unknown(name));
        };
        match self.context.functions.meaning(position) {
            &Meaning::Operator(operator) => {
                self.context.mentions_int |=
                    matches!(operator, Operator::Arith(Arith::Div | Arith::Mod | Arith::ToInt));
                Ok(Head::Operator(operator))
            }
            Meaning::Function(_) | Meaning::Macro(_) | Meaning::Generic(_) => {
                Ok(Head::Name(position))
            }
            _ if self.context.functions.is_overloaded(position) => Ok(Head::Name(position)),
            Meaning::Unreadable(fault) => Err(Fault::clone(fault)),
            _ => Err(Fault::about(name, "takes no arguments")),
        }
    }

    /// The position of the name of a constructor or selector.
    pub fn part(&self, name: &[u8]) -> Read<usize> {
        let position = self.context.functions.find(name).ok_or_else(|| unknown(name))?;
        match self.context.functions.meaning(position) {
            Meaning::Unreadable(fault) => Err(Fault::clone(fault)),
            _ => Ok(position),
        }
    }

    #[inline]
    pub fn apply(&mut self, function: Function, args: &mut [Term]) -> Read<Term> {
        let Function { head, sort, is_mapped } = function;
        if is_mapped {
            return self.map(Function { is_mapped: false, ..function }, args);
        }
        let term = match (head, &*args) {
            (_, []) if !matches!(head, Head::Operator(_)) => {
                return Err(SortError::Arguments.into());
            }
            (Head::Operator(operator), _) => self.operator(operator, args)?,
            (Head::Name(position), _) => self.functions().call(position, args, sort)?,
            (Head::BinaryImplication, [_, _, _, ..]) => return Err(format1::left_out()),
            (Head::BinaryImplication, _) => self.operator(Operator::Implies, args)?,
            (Head::ConstArray(sort), _) => {
                let is_nested = self.context.format.has_form(Form::SeveralIndices);
                self.unfolder().constant_array(sort, args, is_nested)?
            }
            (Head::Indexed(indexed), _) => {
                if let Indexed::Repeat(count) = indexed {
                    self.expander.spend(count.min(Sort::MAX_WIDTH) as usize)?;
                }
                self.unfolder().indexed(indexed, args)?
            }
            (Head::PartialOrder(index), _) => self.functions().partial_order(index, args)?,
            (Head::Tester(name), &[subject]) => match self.functions().part(name, subject)? {
                Body::Construct(constructor) => self.terms.make(Op::Is(constructor), args)?,
                _ => return Err(Fault::expected("a constructor")),
            },
            (Head::Update(name), &[subject, value]) => {
                match self.functions().part(name, subject)? {
                    Body::Field(constructor, field) => {
                        self.update(subject, constructor, field, value)?
                    }
                    _ => return Err(Fault::expected("a selector")),
                }
            }
            _ => return Err(SortError::Arguments.into()),
        };
        sort.map_or(Ok(term), |sort| self.ascribe(term, sort))
    }

    #[inline]
    fn operator(&mut self, operator: Operator, args: &mut [Term]) -> Read<Term> {
        match (operator, &*args) {
            (Operator::Select, [_, _, _, ..]) | (Operator::Store, [_, _, _, _, ..]) => {
                self.context.format.admit(Form::SeveralIndices)?;
            }
            (Operator::Extension(Extension::Power), &[_, power])
                if exponent(self.terms, power).is_none() =>
            {
                return Err(Fault::lacking("an exponent other than a numeral"));
            }
            (Operator::Set(Set::Rest), &[set]) => {
                let sort = self.terms.sort(set);
                let universe = self.functions().universe(sort)?;
                return Ok(self.unfolder().set(Set::Difference, &[universe, set])?);
            }
            _ => {}
        }
        Ok(self.unfolder().operator(operator, args)?)
    }

    /// `function` applied to the elements of `arrays` at each index.
    fn map(&mut self, function: Function, arrays: &[Term]) -> Read<Term> {
        let mut elements = Vec::new();
        for (position, &array) in (0..).zip(arrays) {
            let parts = self.terms.array_parts(self.terms.sort(array));
            let variable = Op::Variable(parts.ok_or(SortError::Arguments)?.1, position);
            elements.push(self.terms.make(variable, &[])?);
        }
        let body = self.apply(function, &mut elements)?;
        pointwise::map(self.terms, arrays, |_, _| Ok(body))
    }

    /// The selectors of a constructor, applied to `subject`.
    fn fields(&mut self, subject: Term, constructor: u32) -> Read<Vec<Term>> {
        let count = self.terms.fields(self.terms.sort(subject), constructor).map_or(0, <[_]>::len);
        self.expander.spend(2 * count)?;
        let field = |field| Ok(self.terms.make(Op::Field(constructor, field), &[subject])?);
        (0..count as u32).map(field).collect()
    }

    /// A value of another constructor stays as it is.
    fn update(&mut self, subject: Term, constructor: u32, field: u32, value: Term) -> Read<Term> {
        let (sort, mut fields) = (self.terms.sort(subject), self.fields(subject, constructor)?);
        fields[field as usize] = self.ascribe(value, self.terms.sort(fields[field as usize]))?;
        let updated = self.terms.make(Op::Construct(sort, constructor), &fields)?;
        if self.terms.constructors(sort).is_some_and(|all| all.len() == 1) {
            return Ok(updated);
        }
        let is_built = self.terms.make(Op::Is(constructor), &[subject])?;
        Ok(self.terms.make(Op::Ite, &[is_built, updated, subject])?)
    }

    /// Binds the variables of a pattern, and gives its guard. `None` is the wildcard. A name alone
    /// is a variable unless it is a constructor of the subject's datatype.
    pub fn pattern(
        &mut self,
        subject: Term,
        name: Option<&[u8]>,
        variables: Option<&[Option<&[u8]>]>,
    ) -> Read<Term> {
        let datatype = self.terms.datatype(self.terms.sort(subject));
        let all = &datatype.ok_or(Fault::expected("a datatype to match"))?.constructors;
        let Some(name) = name else { return Ok(Term::TRUE) };
        let Some(constructor) = all.iter().position(|it| *it.name == *name) else {
            self.bind(name, subject);
            return variables.map_or(Ok(Term::TRUE), |_| {
                Err(Fault::about(name, "is no constructor of this datatype"))
            });
        };
        let (fields, variables) =
            (self.fields(subject, constructor as u32)?, variables.unwrap_or_default());
        if fields.len() != variables.len() {
            return Err(Fault::about(name, "has another number of fields"));
        }
        let outer = self.context.functions.len();
        for (variable, field) in variables.iter().zip(fields) {
            if let Some(name) = variable.filter(|name| self.bind(name, field) >= Some(outer)) {
                return Err(Fault::about(name, "is bound twice"));
            }
        }
        Ok(self.terms.make(Op::Is(constructor as u32), &[subject])?)
    }

    /// The term of the first case whose guard holds. `cases` holds guards and terms in turn.
    pub fn choice(&mut self, subject: Term, cases: &[Term]) -> Read<Term> {
        let count = self.terms.constructors(self.terms.sort(subject)).map_or(0, <[_]>::len);
        let mut guards = rustc_hash::FxHashSet::default();
        let is_last = |case: &[Term]| {
            case[0] == Term::TRUE || guards.insert(case[0]) && guards.len() == count
        };
        let last = cases
            .chunks(2)
            .position(is_last)
            .ok_or(Fault::expected("a case for each constructor"))?;
        let choose =
            |other, case: &[Term]| self.operator(Operator::Ite, &mut [case[0], case[1], other]);
        cases[..2 * last].chunks(2).rev().try_fold(cases[2 * last + 1], choose)
    }

    /// `term`, which has the sort `wanted` or is converted to it.
    pub fn ascribe(&mut self, term: Term, wanted: Sort) -> Read<Term> {
        let term = self.unfolder().convert(term, wanted)?;
        match (self.terms.sort(term) == wanted, wanted) {
            (true, _) => Ok(term),
            (false, Sort::BOOL) => Err(Fault::expected("a term of sort Bool")),
            (false, _) => Err(Fault::malformed("the term does not have the stated sort")),
        }
    }

    pub fn scope(&self) -> Scope {
        Scope { names: self.context.functions.len(), depth: self.depth }
    }

    pub fn leave(&mut self, outside: Scope) {
        self.context.functions.truncate(outside.names);
        self.depth = outside.depth;
    }

    /// Lets `name` stand for a term of this place, and gives the position of the name that it hides.
    pub fn bind(&mut self, name: &[u8], term: Term) -> Option<usize> {
        self.context.functions.bind(name, Meaning::Local(term, self.depth))
    }

    /// Of two variables with one name, the later counts.
    fn bind_variable(&mut self, name: &[u8], op: Op, outside: Scope) -> Read<Term> {
        let variable = self.terms.make(op, &[])?;
        if self.bind(name, variable) >= Some(outside.names) {
            self.context.format.admit(Form::RepeatedVariable)?;
        }
        Ok(variable)
    }

    /// Moves under a binder, and appends its variables to `declared`.
    pub fn enter(&mut self, variables: &[(&[u8], Sort)], declared: &mut Vec<Term>) -> Read<Scope> {
        let outside = self.scope();
        if variables.len() > (MAX_VARIABLES - self.depth) as usize {
            return Err(Fault::malformed(format!("more than {MAX_VARIABLES} variables are bound")));
        }
        self.depth += variables.len() as u32;
        for (index, &(name, sort)) in (0..).zip(variables) {
            declared.push(self.bind_variable(name, Op::Variable(sort, index), outside)?);
        }
        Ok(outside)
    }

    /// Format 1's constant for a variable of an existential.
    pub fn skolemise(&mut self, name: &[u8], result: Sort, outside: Scope) -> Read<Term> {
        self.is_skolemised = true;
        let witness = Declaration { name: name.into(), parameters: Box::default(), result };
        let witness = Op::Apply(self.terms.declare(witness));
        self.bind_variable(name, witness, outside)
    }

    /// Moves under a binder. A `lambda` is one binder for each of its variables.
    pub fn begin_binder(
        &mut self,
        binder: Binder,
        variables: &[(&[u8], Sort)],
        declared: &mut Vec<Term>,
    ) -> Read<Scope> {
        let outside = self.scope();
        for group in variables.chunks(if binder == Binder::Lambda { 1 } else { usize::MAX }) {
            self.enter(group, declared)?;
        }
        Ok(outside)
    }

    /// `∃x. body` is `¬∀x. ¬body`. `parts` are the variables, and then any hints.
    pub fn end_binder(
        &mut self,
        binder: Binder,
        parts: &[Term],
        body: Term,
        outside: Scope,
    ) -> Read<Term> {
        let (count, exists) = (self.depth - outside.depth, binder == Binder::Exists);
        let (variables, hints) = parts.split_at(count as usize);
        self.leave(outside);
        if binder == Binder::Lambda {
            let lambda = |body, &variable| pointwise::lambda(self.terms, variable, body);
            return Ok(variables.iter().rev().try_fold(body, lambda)?);
        }
        let body = self.ascribe(body, Sort::BOOL)?;
        if count == 0 {
            return Ok(body);
        }
        let args = [variables, &[body.negated_if(exists)], hints].concat();
        Ok(self.terms.make(Op::Forall(count), &args)?.negated_if(exists))
    }

    /// Refuses a term with a part of a foreign sort, where a value of it would be relied on.
    pub fn native(&mut self, term: Term) -> Read<Term> {
        if self.context.foreign.is_in_term(self.terms, term) {
            Err(Fault::foreign())
        } else {
            Ok(term)
        }
    }

    /// A `:named` attribute.
    pub fn label(&mut self, name: &'a [u8], term: Term) -> Read<()> {
        if !self.terms.is_closed(term) {
            return Err(Fault::about(name, "names a term that has a free variable"));
        }
        self.labels.insert(name, term).map_or(Ok(()), |_| Err(Fault::taken(name)))
    }

    /// Turns the labels of a command that has been read into names.
    pub fn define_labels(&mut self) -> Read<()> {
        for (name, term) in std::mem::take(&mut self.labels) {
            if !self.context.may_declare_function(name) {
                return Err(Fault::taken(name));
            }
            let meaning = match self.is_skolemised {
                true => Meaning::Unreadable(Box::new(format1::left_out())),
                false if self.context.mentions_parameter => {
                    Meaning::Unreadable(Box::new(Fault::unsupported(name)))
                }
                false => Meaning::Label(term),
            };
            self.context.functions.bind(name, meaning);
        }
        Ok(())
    }
}
