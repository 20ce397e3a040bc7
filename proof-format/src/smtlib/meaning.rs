//! What a term means: its names, applications, binders and labels. No text is read here.
//!
//! Invariant: a term is written for the place where it stands, under the variables that are bound
//! there. Whatever moves it under more of them shifts it.

use super::context::{Context, Meaning};
use super::convert::Unfolder;
use super::fault::{Fault, Read};
use super::format1::{self, Form};
use super::frames::{Head, Scope};
use super::lexer::{Token, literal};
use super::literals::constant;
use super::macros::Expander;
use super::operators::{Arith, Operator};
use super::words::Indexed;
use crate::binder::MAX_VARIABLES;
use crate::{Declaration, Op, Sort, Term, Terms};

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
}

impl<'a, 's> Builder<'a, 's> {
    pub fn new(context: &'s mut Context, terms: &'s mut Terms, expander: &'s mut Expander) -> Self {
        expander.restart();
        let (outer_names, labels) = (context.functions.len(), Default::default());
        Builder { context, terms, expander, outer_names, depth: 0, labels, is_skolemised: false }
    }

    fn unfolder(&mut self) -> Unfolder<'_> {
        Unfolder { terms: self.terms, real_logic: self.context.real_logic }
    }

    pub fn literal(&mut self, token: Token) -> Read<Term> {
        let is_real = self.context.real_logic && !self.context.mentions_int;
        constant(self.terms, token, if is_real { Sort::REAL } else { Sort::INT })
    }

    /// A name without arguments.
    #[inline]
    pub fn variable(&mut self, name: &[u8]) -> Read<Term> {
        // A label that takes a name over does so at once, though it is bound only with its command.
        let is_current = |&at: &usize| at >= self.outer_names || !self.labels.contains_key(name);
        let Some(position) = self.context.functions.find(name).filter(is_current) else {
            return self.undeclared_variable(name);
        };
        match *self.context.functions.meaning(position) {
            Meaning::Local(term, depth) if depth == self.depth => Ok(term),
            Meaning::Local(term, depth) => {
                self.expander.shift(self.terms, term, self.depth - depth)
            }
            Meaning::Term(term) | Meaning::Constant(_, term) | Meaning::Label(term) => Ok(term),
            Meaning::Unreadable(ref fault) => Err(Fault::clone(fault)),
            _ => Err(Fault::about(name, "needs arguments")),
        }
    }

    /// A label from earlier in this command, or a negative number as Z3 spells it.
    fn undeclared_variable(&mut self, name: &[u8]) -> Read<Term> {
        if let Some(&term) = self.labels.get(name) {
            return if self.is_skolemised { Err(format1::left_out()) } else { Ok(term) };
        }
        let magnitude = name.strip_prefix(b"-").and_then(literal).ok_or_else(|| unknown(name))?;
        let magnitude = self.literal(magnitude)?;
        Ok(self.unfolder().negative(magnitude)?)
    }

    /// A name with arguments.
    #[inline]
    pub fn head(&mut self, name: &[u8]) -> Read<Head> {
        let position = self.context.functions.find(name).ok_or_else(|| unknown(name))?;
        match self.context.functions.meaning(position) {
            &Meaning::Operator(operator) => {
                self.context.mentions_int |=
                    matches!(operator, Operator::Arith(Arith::Div | Arith::Mod | Arith::ToInt));
                Ok(Head::Operator(operator))
            }
            Meaning::Function(_) | Meaning::Macro(_) => Ok(Head::Name(position)),
            Meaning::Unreadable(fault) => Err(Fault::clone(fault)),
            _ => Err(Fault::about(name, "takes no arguments")),
        }
    }

    #[inline]
    pub fn apply(&mut self, head: Head, args: &mut [Term]) -> Read<Term> {
        let mut unfolder = Unfolder { terms: self.terms, real_logic: self.context.real_logic };
        Ok(match head {
            Head::Operator(operator) => unfolder.operator(operator, args)?,
            Head::BinaryImplication if args.len() > 2 => return Err(format1::left_out()),
            Head::BinaryImplication => unfolder.operator(Operator::Implies, args)?,
            Head::Divisible(divisor) => unfolder.divisible(divisor, args)?,
            Head::ConstArray(sort) => unfolder.constant_array(sort, args)?,
            Head::Indexed(indexed) => {
                if let Indexed::Repeat(count) = indexed {
                    self.expander.spend(count.min(Sort::MAX_WIDTH) as usize)?;
                }
                unfolder.indexed(indexed, args)?
            }
            Head::Name(position) => match self.context.functions.meaning(position) {
                Meaning::Macro(definition) => {
                    unfolder.fit(args, &definition.parameters)?;
                    self.expander.expand(self.terms, definition.body, args)?
                }
                &Meaning::Function(symbol) => match unfolder.terms.make(Op::Apply(symbol), args) {
                    Ok(term) => term,
                    Err(_) => unfolder.converted_call(symbol, args)?,
                },
                _ => unreachable!("only functions and macros are heads by name"),
            },
        })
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

    /// `∃x. body` is `¬∀x. ¬body`. The variables and any hints are `parts` from `base` on.
    pub fn quantify(
        &mut self,
        exists: bool,
        (parts, base): (&mut Vec<Term>, usize),
        body: Term,
        outside: Scope,
    ) -> Read<Term> {
        let (count, body) = (self.depth - outside.depth, self.ascribe(body, Sort::BOOL)?);
        parts.insert(base + count as usize, body.negated_if(exists));
        let quantifier = match count {
            0 => body,
            _ => self.terms.make(Op::Forall(count), &parts[base..])?.negated_if(exists),
        };
        parts.truncate(base);
        self.leave(outside);
        Ok(quantifier)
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
                false => Meaning::Label(term),
            };
            self.context.functions.bind(name, meaning);
        }
        Ok(())
    }
}
