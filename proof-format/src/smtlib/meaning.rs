//! What a term means: its names, applications, binders and labels. No text is read here.
//!
//! Invariant: a term is written for the place where it stands, under the variables that are bound
//! there. Whatever moves it under more of them shifts it.

use super::entries::{Body, Meaning};
use super::extensions::{Extension, Set, exponent};
use super::fault::{Fault, Read};
use super::format1::{self, Form};
use super::frames::{Binder, Function, Head, Scope};
use super::lexer::{Token, literal};
use super::literals::constant;
use super::operators::{Arith, Operator};
use super::state::{Local, Reader};
use super::words::Indexed;
use crate::binder::MAX_VARIABLES;
use crate::{Declaration, Op, Sort, SortError, Term, pointwise};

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

/// The variables of a binder, and its hints.
type Parts<'t> = (&'t [Term], &'t [Term]);

impl<'a> Reader<'a, '_> {
    pub fn literal(&mut self, token: Token) -> Read<Term> {
        let is_real = self.context.real_logic && !self.context.mentions_int;
        constant(self.terms, token, if is_real { Sort::REAL } else { Sort::INT })
    }

    /// A name without arguments. `wanted` is its sort, if the script states it.
    pub fn variable(&mut self, name: &[u8], wanted: Option<Sort>) -> Read<Term> {
        // A label that takes a name over does so at once, though it is bound only with its command.
        let Local { outer_names, ref labels, depth, .. } = self.local;
        let is_current = |&at: &usize| at >= outer_names || !labels.contains_key(name);
        let Some(position) = self.context.functions.find(name).filter(is_current) else {
            return self.undeclared_variable(name, wanted);
        };
        match *self.context.functions.meaning(position) {
            Meaning::Local(term, at) => self.expander.shift(self.terms, term, depth - at),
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
        let term = self.call(position, &mut [], wanted);
        term.map_err(|fault| fault.of_use(self.context.functions.name(position)))
    }

    /// A label from earlier in this command, a constant that needs its sort, or a negative number
    /// as Z3 spells it.
    fn undeclared_variable(&mut self, name: &[u8], wanted: Option<Sort>) -> Read<Term> {
        if let Some(&term) = self.local.labels.get(name) {
            return if self.local.is_skolemised { Err(format1::left_out()) } else { Ok(term) };
        }
        match (name, wanted.filter(|_| self.is_reserved(name))) {
            (b"set.empty", Some(sort)) => return Ok(self.unfolder().empty_set(sort)?),
            (b"set.universe", Some(sort)) => return self.universe(sort),
            ([b'@', ..], Some(sort)) if self.local.is_apart => {
                return self.element(name, sort).ok_or(unknown(name));
            }
            _ => {}
        }
        let magnitude = name.strip_prefix(b"-").and_then(literal).ok_or_else(|| unknown(name))?;
        let magnitude = self.literal(magnitude)?;
        Ok(self.unfolder().negative(magnitude)?)
    }

    /// An abstract value, as a model prints it: its number follows the last `_`.
    fn element(&mut self, name: &[u8], sort: Sort) -> Option<Term> {
        let number = str::from_utf8(name).ok()?.rsplit_once('_')?.1.parse().ok()?;
        self.terms.make(Op::Element(sort, number), &[]).ok()
    }

    /// The position of a name that can be used.
    pub fn position(&self, name: &[u8]) -> Read<usize> {
        let names = &self.context.functions;
        let position = names.find(name).ok_or_else(|| unknown(name))?;
        match names.meaning(position) {
            Meaning::Unreadable(fault) if !names.is_overloaded(position) => Err(*fault.clone()),
            _ => Ok(position),
        }
    }

    /// A name with arguments.
    pub fn head(&mut self, name: &[u8]) -> Read<Head> {
        let position = match (self.position(name), name.strip_prefix(b"is-")) {
            (Err(_), Some(tested)) if self.is_reserved(name) => {
                return self.position(tested).map(Head::Tester).or(Err(unknown(name)));
            }
            (position, _) => position?,
        };
        let named = Head::Name(position);
        match self.context.functions.meaning(position) {
            &Meaning::Operator(operator) => {
                self.context.mentions_int |=
                    matches!(operator, Operator::Arith(Arith::Div | Arith::Mod | Arith::ToInt));
                Ok(Head::Operator(operator))
            }
            Meaning::Function(_) | Meaning::Macro(..) | Meaning::Generic(_) => Ok(named),
            _ if self.context.functions.is_overloaded(position) => Ok(named),
            _ => Err(Fault::about(name, "takes no arguments")),
        }
    }

    /// Whether `word` has its own meaning, and not one that the script gave it.
    pub fn is_reserved(&self, word: &[u8]) -> bool {
        self.context.functions.find(word).is_none() && self.context.format.knows(word)
    }

    #[inline]
    pub fn apply(&mut self, function: Function, args: &mut [Term]) -> Read<Term> {
        let Function { head, sort, is_mapped } = function;
        if is_mapped {
            return self.map(Function { is_mapped: false, ..function }, args);
        }
        let term = match (head, &*args) {
            (Head::Operator(operator), _) => self.operator(operator, args)?,
            (_, []) => return Err(SortError::Arguments.into()),
            (Head::Name(position), _) => self.call(position, args, sort)?,
            (Head::BinaryImplication, [_, _, _, ..]) => return Err(format1::left_out()),
            (Head::BinaryImplication, _) => self.operator(Operator::Implies, args)?,
            (Head::ConstArray, _) => {
                let is_nested = self.context.format.has_form(Form::SeveralIndices);
                self.unfolder().constant_array(sort.expect("it follows 'as'"), args, is_nested)?
            }
            (Head::Indexed(indexed), _) => {
                if let Indexed::Repeat(count) = indexed {
                    self.expander.spend(count.min(Sort::MAX_WIDTH) as usize)?;
                }
                self.unfolder().indexed(indexed, args)?
            }
            (Head::PartialOrder(index), _) => self.partial_order(index, args)?,
            (Head::Tester(name), &[subject]) => match self.part(name, subject) {
                Some(Body::Construct(constructor)) => self.terms.make(Op::Is(constructor), args)?,
                _ => return Err(Fault::expected("a constructor of the argument's datatype")),
            },
            (Head::Update(name), &[subject, value]) => self.update(name, subject, value)?,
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
                let universe = self.universe(sort)?;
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
    fn update(&mut self, selector: usize, subject: Term, value: Term) -> Read<Term> {
        let Some(Body::Field(constructor, field)) = self.part(selector, subject) else {
            return Err(Fault::expected("a selector of the argument's datatype"));
        };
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
    pub fn pattern(&mut self, subject: Term, names: &[Option<&[u8]>]) -> Read<Term> {
        let datatype = self.terms.datatype(self.terms.sort(subject));
        let all = &datatype.ok_or(Fault::expected("a datatype to match"))?.constructors;
        let constructor = all.iter().position(|it| names.first() == Some(&Some(&it.name)));
        let (guard, variables, values) = match constructor.map(|at| at as u32) {
            Some(at) => {
                (self.terms.make(Op::Is(at), &[subject])?, &names[1..], self.fields(subject, at)?)
            }
            None => (Term::TRUE, names, vec![subject]),
        };
        if variables.len() != values.len() {
            return Err(Fault::expected("a constructor with one name for each field"));
        }
        let outer = self.context.functions.len();
        for (variable, value) in variables.iter().zip(values) {
            if let Some(name) = variable.filter(|name| self.bind(name, value) >= Some(outer)) {
                return Err(Fault::about(name, "is bound twice"));
            }
        }
        Ok(guard)
    }

    /// The term of the first case whose guard holds. `cases` holds guards and terms in turn.
    pub fn choice(&mut self, subject: Term, cases: &[Term]) -> Read<Term> {
        let count = self.terms.constructors(self.terms.sort(subject)).map_or(0, <[_]>::len);
        let mut guards = rustc_hash::FxHashSet::default();
        let is_last =
            |&guard: &Term| guard == Term::TRUE || guards.insert(guard) && guards.len() == count;
        let last = cases.iter().step_by(2).position(is_last);
        let last = last.ok_or(Fault::expected("a case for each constructor"))?;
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

    /// Lets `name` stand for a term of this place, and gives the position of the name that it hides.
    pub fn bind(&mut self, name: &[u8], term: Term) -> Option<usize> {
        self.context.functions.bind(name, Meaning::Local(term, self.local.depth))
    }

    /// Of two variables with one name, the later counts.
    fn bind_variable(&mut self, name: &[u8], op: Op, outside: Scope) -> Read<Term> {
        let variable = self.terms.make(op, &[])?;
        if self.bind(name, variable) >= Some(outside.names) {
            self.context.format.admit(Form::RepeatedVariable)?;
        }
        Ok(variable)
    }

    /// Moves under a binder, and gives its variables.
    pub fn enter(&mut self, variables: &[(&[u8], Sort)]) -> Read<Vec<Term>> {
        if variables.len() > (MAX_VARIABLES - self.local.depth) as usize {
            return Err(Fault::malformed(format!("more than {MAX_VARIABLES} variables are bound")));
        }
        let outside = self.scope();
        self.local.depth += variables.len() as u32;
        let bind =
            |(&(name, sort), index)| self.bind_variable(name, Op::Variable(sort, index), outside);
        variables.iter().zip(0..).map(bind).collect()
    }

    /// Format 1's constant for a variable of an existential.
    pub fn skolemise(&mut self, name: &[u8], result: Sort, outside: Scope) -> Read<Term> {
        self.local.is_skolemised = true;
        let witness = Declaration { name: name.into(), parameters: Box::default(), result };
        let witness = Op::Apply(self.terms.declare(witness));
        self.bind_variable(name, witness, outside)
    }

    /// `∃x. body` is `¬∀x. ¬body`.
    pub fn abstraction(&mut self, binder: Binder, parts: Parts, body: Term) -> Read<Term> {
        let ((variables, hints), exists) = (parts, binder == Binder::Exists);
        if binder == Binder::Lambda || variables.is_empty() {
            let lambda = |body, &variable| pointwise::lambda(self.terms, variable, body);
            return Ok(variables.iter().rev().try_fold(body, lambda)?);
        }
        let args =
            [variables, &[self.ascribe(body, Sort::BOOL)?.negated_if(exists)], hints].concat();
        Ok(self.terms.make(Op::Forall(variables.len() as u32), &args)?.negated_if(exists))
    }

    /// A `:named` attribute.
    pub fn label(&mut self, name: &'a [u8], term: Term) -> Read<()> {
        if !self.terms.is_closed(term) {
            return Err(Fault::about(name, "names a term that has a free variable"));
        }
        self.local.labels.insert(name, term).map_or(Ok(()), |_| Err(Fault::taken(name)))
    }

    /// Turns the labels of a command that has been read into names.
    pub fn define_labels(&mut self) -> Read<()> {
        for (name, term) in std::mem::take(&mut self.local.labels) {
            if !self.context.may_declare_function(name) {
                return Err(Fault::taken(name));
            }
            let meaning = match self.local.is_skolemised || self.local.mentions_parameter {
                true => Meaning::Unreadable(Box::new(Fault::lacking("a use of this label"))),
                false => Meaning::Label(term),
            };
            self.context.functions.bind(name, meaning);
        }
        Ok(())
    }
}
