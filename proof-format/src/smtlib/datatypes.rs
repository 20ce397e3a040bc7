//! The declarations of datatypes, in the standard's forms and in the older one of Z3.

use super::declarations::Name;
use super::entries::{Body, Meaning, SortMeaning};
use super::fault::{Fault, Read};
use super::lexer::Token;
use super::state::Reader;
use crate::{Constructor, Datatype, Sort, SortKind};
use rustc_hash::FxHashSet;

/// A constructor as it is written, with its selectors.
type Variant<'a> = (Name<'a>, Vec<(Name<'a>, Sort)>);

impl<'a> Reader<'a, '_> {
    pub fn declare_datatypes(&mut self, several: bool) -> Read<()> {
        let (first_sort, mut ahead) = (self.context.sorts.len(), self.lexer.clone());
        let mut sorts = Vec::new();
        let group = if !several {
            let name = self.new_sort()?;
            let arity = self.ahead(|this| this.lexer.open().and_then(|()| this.par()))?;
            self.announce(name, arity, &mut sorts)?;
            vec![self.standard_datatype(arity)?]
        } else if ahead.opens() && ahead.opens() {
            let arities = self.list(|this| {
                this.lexer.open()?;
                let (name, arity) = (this.lexer.symbol()?, this.last_count(0)? as usize);
                this.announce(name, arity, &mut sorts).map(|()| arity)
            })?;
            self.enclosed(|this| {
                arities.into_iter().map(|arity| this.standard_datatype(arity)).collect()
            })?
        } else {
            self.older_datatypes(&mut sorts)?
        };
        self.lexer.close()?;
        self.introduce(first_sort, &sorts, group)
    }

    /// Reads on, and then goes back to the same place and the same sorts.
    fn ahead<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let (lexer, outer) = (self.lexer.clone(), self.context.sorts.len());
        let found = read(self)?;
        self.lexer = lexer;
        self.context.sorts.truncate(outer);
        Ok(found)
    }

    /// Names the next datatype of a group before its constructors are known.
    fn announce(&mut self, name: &[u8], arity: usize, sorts: &mut Vec<Sort>) -> Read<()> {
        let (terms, context) = (&mut *self.terms, &mut *self.context);
        if !context.may_declare_sort(name) {
            return Err(Fault::taken(name));
        }
        let ordinal = (terms.datatypes().len() + sorts.len()) as u32;
        let args = (0..Sort::MAX_SIZE).take(arity).map(|at| terms.sort_parameter(at)).collect();
        let body = terms.make_sort(SortKind::Datatype { ordinal, args })?;
        context.sorts.bind(name, SortMeaning::Defined(body, arity));
        sorts.push(body);
        Ok(())
    }

    /// Takes `par (parameter …) (` if that comes, and gives the number of parameters.
    fn par(&mut self) -> Read<usize> {
        if self.lexer.clone().token()? != Token::Symbol(b"par") {
            return Ok(0);
        }
        let count = self.lexer.token().and_then(|_| self.sort_parameters())?;
        self.lexer.open().and((count > 0).then_some(count).ok_or(Fault::expected("a parameter")))
    }

    /// `(constructor …)` or `(par (parameter …) (constructor …))`.
    fn standard_datatype(&mut self, arity: usize) -> Read<Vec<Variant<'a>>> {
        let outer = self.context.sorts.len();
        if self.lexer.open().and_then(|()| self.par())? != arity {
            return Err(Fault::malformed(format!("the datatype has {arity} parameters")));
        }
        let variants = self.variants()?;
        self.context.sorts.truncate(outer);
        if arity > 0 { self.lexer.close().map(|()| variants) } else { Ok(variants) }
    }

    /// `(parameter …) ((name constructor …) …)`, where all have the same parameters.
    fn older_datatypes(&mut self, sorts: &mut Vec<Sort>) -> Read<Vec<Vec<Variant<'a>>>> {
        let name = |this: &mut Self| {
            let name = this.ahead(|this| this.lexer.open().and_then(|()| this.lexer.symbol()))?;
            this.lexer.skip().map(|()| name)
        };
        let (arity, names) = self.ahead(|this| Ok((this.sort_parameters()?, this.list(name)?)))?;
        names.into_iter().try_for_each(|name| self.announce(name, arity, sorts))?;
        let outer = self.context.sorts.len();
        self.sort_parameters()?;
        let group = self.list(|this| {
            this.lexer.open().and(this.lexer.symbol()).and_then(|_| this.variants())
        })?;
        self.context.sorts.truncate(outer);
        Ok(group)
    }

    /// Constructors up to a closing parenthesis. One without fields needs no parentheses.
    fn variants(&mut self) -> Read<Vec<Variant<'a>>> {
        let field = |this: &mut Self| {
            let (name, sort) = (this.new_function()?, this.defining_sort()?);
            let is_foreign = this.context.is_foreign(this.terms, sort);
            if is_foreign { Err(Fault::foreign()) } else { Ok((name, sort)) }
        };
        let mut seen = FxHashSet::default();
        self.rest_of_list(|this| match (this.lexer.opens(), this.new_function()?) {
            (_, (name, _)) if !seen.insert(name) => Err(Fault::taken(name)),
            (true, name) => Ok((name, this.rest_of_list(|this| this.enclosed(field))?)),
            (false, name) => Ok((name, Vec::new())),
        })
    }

    /// Declares the datatypes, whose names are the sorts' from `first` on, and their functions.
    fn introduce(&mut self, first: usize, sorts: &[Sort], group: Vec<Vec<Variant>>) -> Read<()> {
        let (terms, names) = (&mut *self.terms, &self.context.sorts);
        let constructor = |(name, fields): &Variant| Constructor {
            name: name.0.into(),
            fields: fields.iter().map(|&(name, sort)| (name.0.into(), sort)).collect(),
        };
        let datatypes = (first..).zip(sorts).zip(&group).map(|((at, &sort), variants)| Datatype {
            name: names.name(at).into(),
            parameters: terms.kind(sort).clone().parts_mut().len() as u32,
            constructors: variants.iter().map(constructor).collect(),
        });
        self.lexer.start = 0;
        terms.declare_datatypes(Vec::from_iter(datatypes))?;
        let generic = Meaning::generic;
        for (&whole, variants) in sorts.iter().zip(group) {
            for (constructor, (name, fields)) in (0..).zip(variants) {
                let parameters = fields.iter().map(|field| field.1).collect();
                self.define(name, generic(parameters, whole, Body::Construct(constructor)))?;
                for (field, (name, sort)) in (0..).zip(fields) {
                    let body = Body::Field(constructor, field);
                    self.define(name, generic([whole].into(), sort, body))?;
                }
            }
        }
        Ok(())
    }
}
