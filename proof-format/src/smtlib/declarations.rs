//! The commands that introduce functions and sorts (SMT-LIB 2.7, section 4.2.3).

use super::entries::{Body, Meaning, Role, SortMeaning};
use super::fault::{Fault, Read};
use super::format1::Form;
use super::frames::Binder;
use super::state::Reader;
use crate::{Declaration, Op, Sort, SortError, Term, recursion};

/// A name that is being introduced, with its offset.
pub(super) type Name<'a> = (&'a [u8], usize);

/// What stands before the body of a definition: its name, its parameters and its result.
type Heading<'a> = (Name<'a>, Vec<(&'a [u8], Sort)>, Sort);

fn sorts(variables: &[(&[u8], Sort)]) -> Box<[Sort]> {
    variables.iter().map(|&(_, sort)| sort).collect()
}

impl<'a> Reader<'a, '_> {
    pub fn new_function(&mut self) -> Read<Name<'a>> {
        let (name, context) = (self.lexer.symbol()?, &*self.context);
        if !context.format.has_form(Form::Overloading) && !context.may_declare_function(name) {
            return Err(Fault::taken(name));
        }
        Ok((name, self.lexer.start))
    }

    pub fn define(&mut self, (name, start): Name, meaning: Meaning) -> Read<()> {
        self.lexer.start = start;
        self.context.define(self.terms, name, meaning)
    }

    pub fn new_sort(&mut self) -> Read<&'a [u8]> {
        let name = self.lexer.symbol()?;
        if self.context.may_declare_sort(name) { Ok(name) } else { Err(Fault::taken(name)) }
    }

    fn declare(&mut self, name: Name, parameters: Box<[Sort]>, result: Sort) -> Read<()> {
        let (generic, arity) =
            (self.local.mentions_parameter.then(|| parameters.clone()), parameters.len());
        let symbol = self.terms.declare(Declaration { name: name.0.into(), parameters, result });
        let meaning = match generic {
            Some(parameters) => Meaning::generic(parameters, result, Body::Declared(symbol)),
            None if arity == 0 => {
                Meaning::Constant(symbol, self.terms.make(Op::Apply(symbol), &[])?)
            }
            None => Meaning::Function(symbol),
        };
        self.define(name, meaning)
    }

    pub fn declare_function(&mut self, listed: bool) -> Read<()> {
        let name = self.new_function()?;
        let parameters = if listed { self.list(Self::sort)? } else { Vec::new() };
        let (result, ()) = (self.sort()?, self.lexer.close()?);
        self.declare(name, parameters.into(), result)
    }

    fn heading(&mut self, listed: bool) -> Read<Heading<'a>> {
        let name = self.new_function()?;
        let variables =
            if listed { self.sorted(|_, name, sort| Ok((name, sort)))? } else { vec![] };
        Ok((name, variables, self.sort()?))
    }

    /// The parameters as variables, and the body over them.
    fn body(&mut self, variables: &[(&[u8], Sort)], result: Sort) -> Read<(Vec<Term>, Term)> {
        let (outside, declared, body) =
            (self.scope(), self.enter(variables)?, self.term_of(result)?);
        self.leave(outside);
        Ok((declared, body))
    }

    pub fn define_function(&mut self, listed: bool) -> Read<()> {
        let (name, variables, result) = self.heading(listed)?;
        let (parameters, (_, body)) = (sorts(&variables), self.body(&variables, result)?);
        let meaning = match parameters.is_empty() {
            _ if self.local.mentions_parameter => {
                Meaning::generic(parameters, result, Body::Defined(body))
            }
            true => Meaning::Term(body),
            false => Meaning::Macro(parameters, body),
        };
        self.define(name, meaning)?;
        self.close_and_label()
    }

    /// As the standard says: the functions are declared, and each is asserted to equal its body.
    pub fn define_recursive(&mut self, several: bool) -> Read<()> {
        let heading = |this: &mut Self| this.heading(true);
        let headings =
            if several { self.list(|this| this.enclosed(heading))? } else { vec![heading(self)?] };
        let (first_name, first_term) = (self.context.functions.len(), self.terms.count());
        for (name, variables, result) in &headings {
            self.declare(*name, sorts(variables), *result)?;
        }
        let bodies = |this: &mut Self| {
            (first_name..).zip(&headings).map(|(at, heading)| this.equation(at, heading)).collect()
        };
        let equations: Vec<Term> = if several { self.enclosed(bodies) } else { bodies(self) }?;
        self.close_and_label()?;
        let is_schema = self.local.mentions_parameter;
        let total = !is_schema && recursion::is_total(self.terms, &equations, first_term);
        for equation in equations {
            let role = if is_schema { Role::Schema(equation) } else { Role::Recursive { total } };
            self.context.add_axiom(Ok(equation), role);
        }
        Ok(())
    }

    /// `∀x. f(x) = body` for the function whose name is at `position`.
    fn equation(&mut self, position: usize, (_, variables, result): &Heading) -> Read<Term> {
        let (mut declared, body) = self.body(variables, *result)?;
        let call = self.call(position, &mut declared, Some(*result))?;
        let equation = self.unfolder().equal(call, body)?;
        self.context.native(self.terms, equation)?;
        self.abstraction(Binder::Forall, (&declared, &[]), equation)
    }

    pub fn declare_sort(&mut self) -> Read<()> {
        let (name, arity) = (self.new_sort()?, self.last_count(0)? as usize);
        let context = &mut *self.context;
        let ordinal = context.sort_names.len() as u32;
        if ordinal == Sort::FIRST_PARAMETER {
            return Err(Fault::malformed("too many sorts"));
        }
        context.sort_names.push(name.into());
        context.sorts.bind(name, SortMeaning::Declared(ordinal, arity));
        Ok(())
    }

    /// These parameters come after all that a definition of a sort can have.
    pub fn declare_sort_parameter(&mut self) -> Read<()> {
        let name = self.new_sort()?;
        self.lexer.close()?;
        let context = &mut *self.context;
        context.sort_parameters += 1;
        let parameter = self.terms.sort_parameter(Sort::MAX_SIZE + context.sort_parameters);
        context.sorts.bind(name, SortMeaning::Parameter(parameter));
        Ok(())
    }

    /// Brings a list of sort parameters into scope, and gives their number.
    pub fn sort_parameters(&mut self) -> Read<usize> {
        let outer = self.context.sorts.len();
        let parameters = self.list(|this| {
            let (name, position) =
                (this.lexer.symbol()?, (this.context.sorts.len() - outer) as u32);
            if position == Sort::MAX_SIZE {
                return Err(SortError::SortSize.into());
            }
            let body = this.terms.sort_parameter(position);
            let hidden = this.context.sorts.bind(name, SortMeaning::Defined(body, 0));
            if hidden >= Some(outer) { Err(Fault::about(name, "is bound twice")) } else { Ok(()) }
        })?;
        Ok(parameters.len())
    }

    /// A sort within the definition of another.
    pub fn defining_sort(&mut self) -> Read<Sort> {
        let sort = self.sort()?;
        let misplaced =
            || Fault::malformed("a sort can be defined only over parameters of its own");
        if self.local.mentions_parameter { Err(misplaced()) } else { Ok(sort) }
    }

    pub fn define_sort(&mut self) -> Read<()> {
        let (name, outer) = (self.new_sort()?, self.context.sorts.len());
        let (arity, body) = (self.sort_parameters()?, self.defining_sort()?);
        self.lexer.close()?;
        self.context.sorts.truncate(outer);
        self.context.sorts.bind(name, SortMeaning::Defined(body, arity));
        Ok(())
    }
}
