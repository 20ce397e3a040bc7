//! The syntax of terms (SMT-LIB 2.7, section 3.6), read with an explicit stack.
//!
//! Invariant: a term that is read whole leaves the names as it found them. After a fault, the
//! caller removes the variables that were in scope.

use super::entries::Meaning;
use super::extensions::Extension;
use super::fault::{Fault, Read};
use super::format1::{self, Form};
use super::frames::{Binder, Frame, Function, Head, Scope};
use super::lexer::{Token, literal};
use super::literals::{constant, indexed_word, natural};
use super::meaning::unknown;
use super::operators::Operator;
use super::state::{Attribute, Reader, Scratch};
use super::words::Indexed;
use crate::certificate::Format;
use crate::{Op, Sort, Term};

impl Attribute<'_, '_> {
    /// Reads a term of the value, in the scope of the annotated term.
    pub fn read_term(&mut self) -> Read<Term> {
        let (mentions_int, scratch) = (self.context.mentions_int, &mut Scratch::default());
        let mut reader = Reader::new(self.value.clone(), self.context, self.terms, scratch);
        (reader.local.depth, reader.local.is_apart) = (self.depth, true);
        let (outside, term) = (reader.scope(), reader.term());
        reader.leave(outside);
        (self.value, self.context.mentions_int) = (reader.lexer, mentions_int);
        term
    }
}

impl<'a> Reader<'a, '_> {
    /// Reads the closing parenthesis of a command with terms, and defines their labels.
    pub fn close_and_label(&mut self) -> Read<()> {
        self.lexer.close()?;
        self.define_labels()
    }

    /// The numeral that may end a command.
    pub fn last_count(&mut self, default: u32) -> Read<u32> {
        let count = if self.lexer.peek() == Some(b')') { default } else { self.lexer.count()? };
        self.lexer.close().map(|()| count)
    }

    /// `((name sort) …)`. `item` is told of each as soon as it is known.
    pub fn sorted<T>(
        &mut self,
        item: impl Fn(&mut Self, &'a [u8], Sort) -> Read<T>,
    ) -> Read<Vec<T>> {
        let variable = |this: &mut Self| {
            let (name, sort) = (this.lexer.symbol()?, this.sort()?);
            item(this, name, sort)
        };
        self.list(|this| this.enclosed(variable))
    }

    /// A term that has the sort `wanted`, or can be converted to it.
    pub fn term_of(&mut self, wanted: Sort) -> Read<Term> {
        self.lexer.peek();
        let start = self.lexer.end;
        let term = self.term()?;
        self.lexer.start = start;
        self.ascribe(term, wanted)
    }

    pub fn term(&mut self) -> Read<Term> {
        loop {
            let finished = match self.lexer.token()? {
                Token::Symbol(name) => self.variable(name, None)?,
                Token::Close => self.application()?,
                Token::Open => match self.begin()? {
                    Some(term) => term,
                    None => continue,
                },
                token => self.literal(token)?,
            };
            if let Some(Frame::Apply(..)) = self.stacks.frames.last() {
                self.stacks.values.push(finished);
            } else if let Some(whole) = self.deliver(finished)? {
                return Ok(whole);
            }
        }
    }

    /// Hands a finished term to the frames that wait for it. Gives the whole term if all end.
    fn deliver(&mut self, mut term: Term) -> Read<Option<Term>> {
        self.local.outer_label = None;
        while let Some(&frame) = self.stacks.frames.last() {
            match frame {
                Frame::Apply(..) => {
                    self.stacks.values.push(term);
                    return Ok(None);
                }
                Frame::Bindings(base) => return self.end_binding(base, term).map(|()| None),
                Frame::Body(outside) => {
                    self.lexer.close()?;
                    self.leave(outside);
                }
                Frame::Bound(outside, base, binder) => {
                    let parts = self.stacks.values.split_off(base);
                    let parts = parts.split_at((self.local.depth - outside.depth) as usize);
                    (term, self.local.outer_label) = (self.abstraction(binder, parts, term)?, None);
                    self.leave(outside);
                    self.lexer.close()?;
                }
                Frame::Match(outside, base) => match self.next_case(term, outside, base)? {
                    Some(whole) => (term, self.local.outer_label) = (whole, None),
                    None => return Ok(None),
                },
                Frame::Annotation => self.attributes(term)?,
            }
            self.stacks.frames.pop();
        }
        Ok(Some(term))
    }

    /// Goes on after an opening parenthesis: opens a frame, or reads a whole identifier.
    fn begin(&mut self) -> Read<Option<Term>> {
        let (start, base) = (self.lexer.start, self.stacks.values.len());
        let frame = match self.lexer.token()? {
            Token::Symbol(word @ (b"forall" | b"exists" | b"lambda" | b"match"))
                if self.is_reserved(word) =>
            {
                match word {
                    b"forall" => self.binder(Binder::Forall)?,
                    b"exists" => self.binder(Binder::Exists)?,
                    b"lambda" => self.binder(Binder::Lambda)?,
                    _ => Frame::Match(self.scope(), base),
                }
            }
            Token::Symbol(name) => Frame::Apply(self.head(name)?.into(), base, start),
            Token::Open => Frame::Apply(self.compound_function()?, base, start),
            Token::Let => {
                self.lexer.open()?;
                self.begin_binding()?;
                Frame::Bindings(self.local.pending.len() - 1)
            }
            Token::Bang => Frame::Annotation,
            Token::Underscore => return self.indexed_constant().map(Some),
            Token::As => return self.qualified_constant().map(Some),
            _ => return Err(Fault::expected("a function")),
        };
        self.stacks.frames.push(frame);
        Ok(None)
    }

    /// A `lambda` is one binder for each of its variables.
    fn binder(&mut self, binder: Binder) -> Read<Frame> {
        let (outside, base) = (self.scope(), self.stacks.values.len());
        if self.context.format == Format::One {
            let is_positive = format1::is_positive_place(self.stacks);
            if !self.local.is_assertion || is_positive != Some(binder == Binder::Exists) {
                return Err(format1::left_out());
            }
            self.sorted(|this, name, sort| this.skolemise(name, sort, outside))?;
            return Ok(Frame::Body(outside));
        }
        let variables = self.sorted(|_, name, sort| Ok((name, sort)))?;
        for group in variables.chunks(if binder == Binder::Lambda { 1 } else { usize::MAX }) {
            let declared = self.enter(group)?;
            self.stacks.values.extend(declared);
        }
        Ok(Frame::Bound(outside, base, binder))
    }

    /// Goes on after the subject or a case of a `match`. Gives the whole term if that ends.
    fn next_case(&mut self, term: Term, outside: Scope, base: usize) -> Read<Option<Term>> {
        self.leave(outside);
        let is_subject = self.stacks.values.len() == base;
        self.stacks.values.push(term);
        if is_subject { self.lexer.open() } else { self.lexer.close() }?;
        if self.lexer.closes() {
            let parts = self.stacks.values.split_off(base);
            let whole = self.choice(parts[0], &parts[1..])?;
            return self.lexer.close().map(|()| Some(whole));
        }
        self.lexer.open()?;
        let name = |this: &mut Self| match this.lexer.token()? {
            Token::Symbol(name) => Ok(Some(name)),
            Token::Underscore => Ok(None),
            _ => Err(Fault::expected("a pattern")),
        };
        let is_listed = self.lexer.opens();
        let names = if is_listed { self.rest_of_list(name)? } else { vec![name(self)?] };
        let guard = self.pattern(self.stacks.values[base], &names)?;
        self.stacks.values.push(guard);
        if is_listed && guard == Term::TRUE {
            Err(Fault::expected("a constructor"))
        } else {
            Ok(None)
        }
    }

    fn begin_binding(&mut self) -> Read<()> {
        self.lexer.open()?;
        self.local.pending.push((self.lexer.symbol()?, Term::TRUE));
        Ok(())
    }

    /// A `let` is parallel: its variables come into scope together, after the last binding. If one is
    /// bound twice the later binding counts, as in Z3 and cvc5.
    fn end_binding(&mut self, base: usize, term: Term) -> Read<()> {
        self.local.pending.last_mut().expect("a binding is open").1 = term;
        self.lexer.close()?;
        if !self.lexer.closes() {
            return self.begin_binding();
        }
        let outside = self.scope();
        for (name, term) in self.local.pending.drain(base..) {
            self.context.functions.bind(name, Meaning::Local(term, outside.depth));
        }
        *self.stacks.frames.last_mut().expect("the let is open") = Frame::Body(outside);
        Ok(())
    }

    fn attributes(&mut self, term: Term) -> Read<()> {
        while !self.lexer.closes() {
            match self.lexer.token()? {
                Token::Keyword(b":named") => {
                    let name = self.lexer.symbol()?;
                    self.label(name, term)?;
                    self.local.outer_label = Some(name);
                }
                Token::Keyword(_) if matches!(self.lexer.peek(), Some(b':' | b')')) => {}
                Token::Keyword(key) if self.advice(key, term).is_some() => {}
                Token::Keyword(_) => self.lexer.skip()?,
                _ => return Err(Fault::expected("an attribute")),
            }
        }
        Ok(())
    }

    /// Offers an attribute to the advisor. `None` if its value is still to be skipped.
    fn advice(&mut self, key: &'a [u8], term: Term) -> Option<()> {
        let (advisor, value, depth) =
            (self.advisor.as_mut()?, self.lexer.clone(), self.local.depth);
        let mut attribute =
            Attribute { key, value, term, terms: self.terms, context: self.context, depth };
        let hint = advisor(&mut attribute)?;
        let around = self.stacks.frames.iter().rfind(|it| !matches!(it, Frame::Annotation));
        self.stacks.values.extend(matches!(around, Some(Frame::Bound(..))).then_some(hint));
        self.lexer = attribute.value;
        Some(())
    }

    /// `(_ f i …)` or `(as f sort)`, after the opening parenthesis.
    fn compound_function(&mut self) -> Read<Function> {
        let mut function = match self.lexer.token()? {
            Token::Underscore => return self.indexed_function(),
            Token::As if self.is_indexed()? => self.indexed_function()?,
            Token::As => match self.lexer.symbol()? {
                b"const" if self.is_reserved(b"const") => Head::ConstArray.into(),
                name => self.head(name)?.into(),
            },
            Token::Symbol(b"lambda") => return Err(Fault::unsupported(b"lambda")),
            _ => return Err(Fault::expected("'_' or 'as'")),
        };
        // The sort of a map is not that of its function.
        function.sort = Some(self.sort()?).filter(|_| !function.is_mapped).or(function.sort);
        self.lexer.close().map(|()| function)
    }

    /// Takes the `(_` of an indexed identifier after `as`, if one comes.
    fn is_indexed(&mut self) -> Read<bool> {
        if !self.lexer.opens() {
            return Ok(false);
        }
        self.context.format.admit(Form::QualifiedIndexed)?;
        (self.lexer.token()? == Token::Underscore).then_some(true).ok_or(Fault::expected("'_'"))
    }

    /// The rest of `(_ f i …)`.
    fn indexed_function(&mut self) -> Read<Function> {
        let (name, lexer) = (self.lexer.symbol()?, &mut self.lexer);
        let plain = |op| Head::Operator(Operator::Plain(op));
        let head = match name {
            _ if !self.context.format.knows(name) => return Err(unknown(name)),
            b"extract" => Head::Indexed(Indexed::Extract(lexer.count()?, lexer.count()?)),
            b"zero_extend" => Head::Indexed(Indexed::ZeroExtend(lexer.count()?)),
            b"sign_extend" => Head::Indexed(Indexed::SignExtend(lexer.count()?)),
            b"rotate_left" => Head::Indexed(Indexed::RotateLeft(lexer.count()?)),
            b"rotate_right" => Head::Indexed(Indexed::RotateRight(lexer.count()?)),
            b"repeat" => Head::Indexed(Indexed::Repeat(lexer.count()?)),
            b"int_to_bv" | b"int2bv" | b"nat2bv" => plain(Op::FromInt(lexer.count()?)),
            b"bv2int" | b"bv2nat" => lexer.count().map(|_| plain(Op::ToNat))?,
            b"partial-order" => Head::PartialOrder(lexer.count()?),
            b"divisible" => self.divisor()?,
            b"at-most" | b"pble" => self.counting(Extension::AtMost, name == b"pble")?,
            b"at-least" | b"pbge" => self.counting(Extension::AtLeast, name == b"pbge")?,
            b"pbeq" => self.counting(Extension::Exactly, true)?,
            b"is" | b"update" | b"update-field" => {
                let position = self.reference().and_then(|(part, _)| self.position(part))?;
                if name == b"is" { Head::Tester(position) } else { Head::Update(position) }
            }
            b"map" => {
                let (name, sort) = self.reference()?;
                let head = self.head(name)?;
                // Z3 ignores the stated result of an operator, and Boogie states wrong ones.
                let sort = sort.filter(|_| matches!(head, Head::Name(_)));
                return self.lexer.close().map(|()| Function { head, sort, is_mapped: true });
            }
            _ => return Err(unknown(name)),
        };
        self.lexer.close().map(|()| head.into())
    }

    /// A name, or as in Z3 `(name (sort …) sort)`. The arguments tell the sorts in the list.
    fn reference(&mut self) -> Read<(&'a [u8], Option<Sort>)> {
        if !self.lexer.opens() {
            return Ok((self.lexer.symbol()?, None));
        }
        let (name, _, result) = (self.lexer.symbol()?, self.list(Self::sort)?, self.sort()?);
        self.lexer.close().map(|()| (name, Some(result)))
    }

    fn divisor(&mut self) -> Read<Head> {
        self.context.mentions_int = true;
        match self.lexer.token()? {
            token @ Token::Numeral(digits) if !natural(digits, 10)?.is_zero() => {
                self.stacks.values.push(constant(self.terms, token, Sort::INT)?);
                Ok(Head::Operator(Operator::Extension(Extension::Divisible)))
            }
            _ => Err(Fault::expected("a positive numeral")),
        }
    }

    /// The bound of a counting operator, and its weights if it has them. They may be negative.
    fn counting(&mut self, operator: fn(bool) -> Extension, is_weighted: bool) -> Read<Head> {
        loop {
            let number = match self.lexer.token()? {
                Token::Symbol(name @ [b'-', ..]) => self.variable(name, None)?,
                token => constant(self.terms, token, Sort::INT)?,
            };
            let number = self.ascribe(number, Sort::INT)?;
            self.stacks.values.push(number);
            if !is_weighted || self.lexer.peek() == Some(b')') {
                return Ok(Head::Operator(Operator::Extension(operator(is_weighted))));
            }
        }
    }

    fn indexed_constant(&mut self) -> Read<Term> {
        let name = self.lexer.symbol()?;
        let Some(Token::Numeral(digits)) = name.strip_prefix(b"bv").and_then(literal) else {
            return Err(unknown(name));
        };
        let width = self.lexer.count()?;
        self.lexer.close()?;
        indexed_word(self.terms, digits, width)
    }

    fn qualified_constant(&mut self) -> Read<Term> {
        let (term, sort) = if self.is_indexed()? {
            (self.indexed_constant()?, self.sort()?)
        } else {
            // The sort comes first, since it tells `(as nil (List Int))` from a misspelling.
            let (name, sort) = (self.lexer.symbol()?, self.sort()?);
            (self.variable(name, Some(sort))?, sort)
        };
        self.lexer.close()?;
        self.ascribe(term, sort)
    }

    /// Ends an application at its closing parenthesis.
    #[inline]
    fn application(&mut self) -> Read<Term> {
        let Some(Frame::Apply(function, base, start)) = self.stacks.frames.pop() else {
            return Err(Fault::expected("a term"));
        };
        self.lexer.start = start;
        let mut values = std::mem::take(&mut self.stacks.values);
        let term = self.apply(function, &mut values[base..]);
        values.truncate(base);
        self.stacks.values = values;
        term.map_err(|fault| self.name_function(start, fault))
    }

    /// Adds to `fault` the function of the application at `start`.
    fn name_function(&self, start: usize, fault: Fault) -> Fault {
        let mut lexer = self.lexer.clone();
        lexer.end = start;
        let name = (start..self.lexer.end).find_map(|_| lexer.symbol().ok());
        fault.of_use(name.unwrap_or_default())
    }
}
