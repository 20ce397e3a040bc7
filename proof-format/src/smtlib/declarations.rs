//! The commands that introduce functions and sorts (SMT-LIB 2.7, section 4.2.3).

use super::entries::{Body, Generic, Meaning, Role, SortMeaning};
use super::fault::{Fault, Read};
use super::format1::Form;
use super::macros::Macro;
use super::reader::Reader;
use crate::{Declaration, Hint, Op, Sort, SortError, Term, recursion};

/// A name that is being introduced, with its offset.
pub(super) type Name<'a> = (&'a [u8], usize);

/// What stands before the body of a definition.
struct Heading<'a> {
    name: Name<'a>,
    variables: Vec<(&'a [u8], Sort)>,
    result: Sort,
}

impl Heading<'_> {
    fn parameters(&self) -> Box<[Sort]> {
        self.variables.iter().map(|&(_, sort)| sort).collect()
    }
}

impl<'a> Reader<'a, '_> {
    pub fn new_function(&mut self) -> Read<Name<'a>> {
        let (name, context) = (self.lexer.symbol()?, &*self.builder.context);
        if !context.format.has_form(Form::Overloading) && !context.may_declare_function(name) {
            return Err(Fault::taken(name));
        }
        Ok((name, self.lexer.start))
    }

    pub fn define(&mut self, (name, start): Name, meaning: Meaning) -> Read<()> {
        self.lexer.start = start;
        self.builder.context.define(self.builder.terms, name, meaning)
    }

    pub fn new_sort(&mut self) -> Read<&'a [u8]> {
        let name = self.lexer.symbol()?;
        if self.builder.context.may_declare_sort(name) { Ok(name) } else { Err(Fault::taken(name)) }
    }

    fn declare(&mut self, name: Name, parameters: Box<[Sort]>, result: Sort) -> Read<()> {
        let terms = &mut *self.builder.terms;
        let generic = self.builder.context.mentions_parameter.then(|| parameters.clone());
        let is_constant = parameters.is_empty();
        let symbol = terms.declare(Declaration { name: name.0.into(), parameters, result });
        let meaning = match generic {
            Some(parameters) => Meaning::Generic(Box::new(Generic {
                parameters,
                result,
                body: Body::Declared(symbol),
            })),
            None if is_constant => Meaning::Constant(symbol, terms.make(Op::Apply(symbol), &[])?),
            None => Meaning::Function(symbol),
        };
        self.define(name, meaning)
    }

    pub fn declare_function(&mut self, listed: bool) -> Read<()> {
        let name = self.new_function()?;
        let parameters = if listed { self.list(|this, _| this.sort())? } else { Vec::new() };
        let result = self.sort()?;
        self.lexer.close()?;
        self.declare(name, parameters.into(), result)
    }

    fn heading(&mut self, listed: bool) -> Read<Heading<'a>> {
        let name = self.new_function()?;
        let variables = if listed { self.sorted_variables()? } else { Vec::new() };
        Ok(Heading { name, variables, result: self.sort()? })
    }

    /// Reads a body, whose free variables are the parameters. Appends those to `declared`.
    fn body(&mut self, heading: &Heading, declared: &mut Vec<Term>) -> Read<Term> {
        let outside = self.builder.enter(&heading.variables, declared)?;
        let body = self.term_of(heading.result)?;
        self.builder.leave(outside);
        Ok(body)
    }

    pub fn define_function(&mut self, listed: bool) -> Read<()> {
        let heading = self.heading(listed)?;
        let (body, parameters) = (self.body(&heading, &mut Vec::new())?, heading.parameters());
        let meaning = match parameters.is_empty() {
            _ if self.builder.context.mentions_parameter => Meaning::Generic(Box::new(Generic {
                parameters,
                result: heading.result,
                body: Body::Defined(body),
            })),
            true => Meaning::Term(body),
            false => Meaning::Macro(Box::new(Macro { parameters, body })),
        };
        self.define(heading.name, meaning)?;
        self.close_and_label()
    }

    /// As the standard says: the functions are declared, and each is asserted to equal its body.
    pub fn define_recursive(&mut self, several: bool) -> Read<()> {
        let enclosed = |this: &mut Self, _| {
            let heading = this.lexer.open().and_then(|()| this.heading(true))?;
            this.lexer.close().map(|()| heading)
        };
        let headings = if several { self.list(enclosed)? } else { vec![self.heading(true)?] };
        let (first_name, first_term) =
            (self.builder.context.functions.len(), self.builder.terms.count());
        for heading in &headings {
            self.declare(heading.name, heading.parameters(), heading.result)?;
        }
        if several {
            self.lexer.open()?;
        }
        let equations =
            (first_name..).zip(&headings).map(|(at, heading)| self.equation(at, heading));
        let equations: Vec<Term> = equations.collect::<Read<_>>()?;
        if several {
            self.lexer.close()?;
        }
        self.close_and_label()?;
        let (terms, context) = (&*self.builder.terms, &mut *self.builder.context);
        let group =
            Vec::from_iter(equations.iter().filter_map(|&it| recursion::definition(terms, it)));
        let total = !context.mentions_parameter && recursion::is_total(terms, &group, first_term);
        for equation in equations {
            let role = if context.mentions_parameter {
                Role::Schema(equation)
            } else {
                Role::Recursive { total }
            };
            context.add_axiom(Ok(equation), role);
        }
        Ok(())
    }

    /// `∀x. f(x) = body` for the function whose name is at `position`. The call is its pattern.
    fn equation(&mut self, position: usize, heading: &Heading) -> Read<Term> {
        let mut parts = Vec::new();
        let body = self.body(heading, &mut parts)?;
        let call = self.builder.functions().call(position, &mut parts, Some(heading.result))?;
        self.builder.native(call).and(self.builder.native(body))?;
        let (count, keeps_advice, terms) =
            (parts.len() as u32, self.keeps_advice(), &mut *self.builder.terms);
        parts.push(terms.make(Op::Eq, &[call, body])?);
        if keeps_advice {
            parts.push(terms.make(Op::Hint(Hint::Pattern), &[call])?);
        }
        Ok(if count == 0 { parts[0] } else { terms.make(Op::Forall(count), &parts)? })
    }

    pub fn declare_sort(&mut self) -> Read<()> {
        let (name, arity) = (self.new_sort()?, self.last_count(0)? as usize);
        let context = &mut *self.builder.context;
        let ordinal = context.sort_names.len() as u32;
        if ordinal == Sort::FIRST_PARAMETER {
            return Err(Fault::malformed("too many sorts"));
        }
        context.sort_names.push(name.into());
        context.sorts.bind(name, SortMeaning::Declared { ordinal, arity });
        Ok(())
    }

    /// These parameters come after all that a definition of a sort can have.
    pub fn declare_sort_parameter(&mut self) -> Read<()> {
        let name = self.new_sort()?;
        self.lexer.close()?;
        let context = &mut *self.builder.context;
        context.sort_parameters += 1;
        let parameter = self.builder.terms.sort_parameter(Sort::MAX_SIZE + context.sort_parameters);
        context.sorts.bind(name, SortMeaning::Parameter(parameter));
        Ok(())
    }

    /// Brings a list of sort parameters into scope, and gives their number.
    pub fn sort_parameters(&mut self) -> Read<usize> {
        let outer = self.builder.context.sorts.len();
        let parameters = self.list(|this, position| {
            let name = this.lexer.symbol()?;
            if position == Sort::MAX_SIZE {
                return Err(SortError::SortSize.into());
            }
            let body = this.builder.terms.sort_parameter(position);
            let hidden =
                this.builder.context.sorts.bind(name, SortMeaning::Defined { body, arity: 0 });
            if hidden >= Some(outer) { Err(Fault::about(name, "is bound twice")) } else { Ok(()) }
        })?;
        Ok(parameters.len())
    }

    /// A sort within the definition of another.
    pub fn defining_sort(&mut self) -> Read<Sort> {
        let sort = self.sort()?;
        let misplaced =
            || Fault::malformed("a sort can be defined only over parameters of its own");
        if self.builder.context.mentions_parameter { Err(misplaced()) } else { Ok(sort) }
    }

    pub fn define_sort(&mut self) -> Read<()> {
        let (name, outer) = (self.new_sort()?, self.builder.context.sorts.len());
        let (arity, body) = (self.sort_parameters()?, self.defining_sort()?);
        self.lexer.close()?;
        self.builder.context.sorts.truncate(outer);
        self.builder.context.sorts.bind(name, SortMeaning::Defined { body, arity });
        Ok(())
    }
}
