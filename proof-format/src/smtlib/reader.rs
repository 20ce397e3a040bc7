//! The syntax of terms (SMT-LIB 2.7, section 3.6), read with an explicit stack.
//!
//! Invariant: a term that is read whole leaves the names as it found them. After a fault, the
//! caller removes the variables that were in scope.

use super::context::Context;
use super::entries::Mark;
use super::extensions::Extension;
use super::fault::{Fault, Read};
use super::format1::{self, Form};
use super::frames::{Binder, Frame, Function, Head, Scope, Stacks};
use super::lexer::{Lexer, Token, literal};
use super::literals::{constant, indexed_word, natural};
use super::macros::Expander;
use super::meaning::{Builder, unknown};
use super::operators::Operator;
use super::sorts::SortReader;
use super::words::Indexed;
use crate::certificate::Format;
use crate::{Hint, Op, Sort, Term, Terms};
use dashu_int::IBig;

/// Kept between commands for the sake of its memory.
#[derive(Default)]
pub(super) struct Scratch {
    stacks: Stacks,
    expander: Expander,
    /// For the terms of patterns.
    aside: Option<Box<Scratch>>,
}

/// Reads one command.
pub(super) struct Reader<'a, 's> {
    pub lexer: Lexer<'a>,
    pub builder: Builder<'a, 's>,
    stacks: &'s mut Stacks,
    /// `None` where advice is skipped.
    aside: Option<&'s mut Scratch>,
    /// Variables whose `let` has not reached its body, and so are not yet in scope.
    pending: Vec<(&'a [u8], Term)>,
    /// The label of the latest whole term.
    pub outer_label: Option<&'a [u8]>,
    pub is_assertion: bool,
}

impl Scratch {
    pub fn keep_advice(&mut self) {
        self.aside.get_or_insert_default();
    }
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(
        lexer: Lexer<'a>,
        context: &'s mut Context,
        terms: &'s mut Terms,
        Scratch { stacks, expander, aside }: &'s mut Scratch,
    ) -> Self {
        stacks.frames.clear();
        stacks.values.clear();
        let (builder, aside) = (Builder::new(context, terms, expander), aside.as_deref_mut());
        let pending = Vec::new();
        Reader { lexer, builder, stacks, aside, pending, outer_label: None, is_assertion: false }
    }

    pub fn keeps_advice(&self) -> bool {
        self.aside.is_some()
    }

    /// Reads what is no part of the script, and leaves the script as it was.
    pub fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let Context { mentions_int, mentions_parameter, ref marks, ref spelt, .. } =
            *self.builder.context;
        let (outside, marks, spelt) = (self.builder.scope(), marks.len(), spelt.len());
        self.builder.is_apart = true;
        let outcome = read(self);
        self.builder.leave(outside);
        let context = &mut *self.builder.context;
        (context.mentions_int, context.mentions_parameter) = (mentions_int, mentions_parameter);
        context.marks.truncate(marks);
        context.spelt.truncate(spelt);
        outcome
    }

    /// Reads the closing parenthesis of a command with terms, and defines their labels.
    pub fn close_and_label(&mut self) -> Read<()> {
        self.lexer.close()?;
        self.builder.define_labels()
    }

    /// The numeral that may end a command.
    pub fn last_count(&mut self, default: u32) -> Read<u32> {
        let count = if self.lexer.peek() == Some(b')') { default } else { self.lexer.count()? };
        self.lexer.close().map(|()| count)
    }

    /// A list in parentheses. `item` is told its position.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self, u32) -> Read<T>) -> Read<Vec<T>> {
        self.lexer.open()?;
        let mut items = Vec::new();
        while !self.lexer.closes() {
            items.push(item(self, items.len() as u32)?);
        }
        Ok(items)
    }

    pub fn sort(&mut self) -> Read<Sort> {
        let Builder { context, terms, is_apart, .. } = &mut self.builder;
        SortReader { lexer: &mut self.lexer, context, terms, is_apart: *is_apart }.sort()
    }

    /// `((name sort) …)`. `item` is told of each as soon as it is known.
    fn sorted_list<T>(
        &mut self,
        item: impl Fn(&mut Self, &'a [u8], Sort) -> Read<T>,
    ) -> Read<Vec<T>> {
        self.list(|this, _| {
            this.lexer.open()?;
            let (name, sort) = (this.lexer.symbol()?, this.sort()?);
            let made = item(this, name, sort)?;
            this.lexer.close().map(|()| made)
        })
    }

    pub fn sorted_variables(&mut self) -> Read<Vec<(&'a [u8], Sort)>> {
        self.sorted_list(|_, name, sort| Ok((name, sort)))
    }

    /// A term that has the sort `wanted`, or can be converted to it.
    pub fn term_of(&mut self, wanted: Sort) -> Read<Term> {
        self.lexer.peek();
        let start = self.lexer.end;
        let term = self.term()?;
        self.lexer.start = start;
        self.builder.ascribe(term, wanted)
    }

    pub fn term(&mut self) -> Read<Term> {
        loop {
            let finished = match self.lexer.token()? {
                Token::Symbol(name) => self.builder.variable(name, None)?,
                Token::Close => self.application()?,
                Token::Open => match self.begin()? {
                    Some(term) => term,
                    None => continue,
                },
                token => self.builder.literal(token)?,
            };
            if let Some(Frame::Apply { .. }) = self.stacks.frames.last() {
                self.stacks.values.push(finished);
            } else if let Some(whole) = self.deliver(finished)? {
                return Ok(whole);
            }
        }
    }

    /// Hands a finished term to the frames that wait for it. Gives the whole term if all end.
    fn deliver(&mut self, mut term: Term) -> Read<Option<Term>> {
        self.outer_label = None;
        while let Some(&frame) = self.stacks.frames.last() {
            match frame {
                Frame::Apply { .. } => {
                    self.stacks.values.push(term);
                    return Ok(None);
                }
                Frame::Bindings { base } => return self.end_binding(base, term).map(|()| None),
                Frame::Body { outside } => {
                    self.lexer.close()?;
                    self.builder.leave(outside);
                }
                Frame::Bound { outside, base, binder } => {
                    term = self.builder.end_binder(
                        binder,
                        &self.stacks.values[base..],
                        term,
                        outside,
                    )?;
                    self.stacks.values.truncate(base);
                    self.outer_label = None;
                    self.lexer.close()?;
                }
                Frame::Match { outside, base } => match self.next_case(term, outside, base)? {
                    Some(whole) => (term, self.outer_label) = (whole, None),
                    None => return Ok(None),
                },
                Frame::Annotation => self.attributes(term)?,
            }
            self.stacks.frames.pop();
        }
        Ok(Some(term))
    }

    /// Whether `word` has its own meaning, and not one that the script gave it.
    fn is_reserved(&self, word: &[u8]) -> bool {
        let context = &*self.builder.context;
        context.functions.find(word).is_none() && context.format.knows(word)
    }

    /// Goes on after an opening parenthesis: opens a frame, or reads a whole identifier.
    fn begin(&mut self) -> Read<Option<Term>> {
        let (start, base) = (self.lexer.start, self.stacks.values.len());
        let frame = match self.lexer.token()? {
            Token::Symbol(word @ b"forall") if self.is_reserved(word) => {
                self.binder(Binder::Forall)?
            }
            Token::Symbol(word @ b"exists") if self.is_reserved(word) => {
                self.binder(Binder::Exists)?
            }
            Token::Symbol(word @ b"lambda") if self.is_reserved(word) => {
                self.binder(Binder::Lambda)?
            }
            Token::Symbol(word @ b"match") if self.is_reserved(word) => {
                Frame::Match { outside: self.builder.scope(), base }
            }
            Token::Symbol(name) => {
                Frame::Apply { function: self.builder.head(name)?.into(), base, start }
            }
            Token::Open => Frame::Apply { function: self.compound_function()?, base, start },
            Token::Let => {
                self.lexer.open()?;
                self.begin_binding()?;
                Frame::Bindings { base: self.pending.len() - 1 }
            }
            Token::Bang => Frame::Annotation,
            Token::Underscore => return self.indexed_constant().map(Some),
            Token::As => return self.qualified_constant().map(Some),
            _ => return Err(Fault::expected("a function")),
        };
        self.stacks.frames.push(frame);
        Ok(None)
    }

    fn binder(&mut self, binder: Binder) -> Read<Frame> {
        if self.builder.context.format == Format::One {
            let exists = binder == Binder::Exists;
            if !self.is_assertion || format1::is_positive_place(self.stacks) != Some(exists) {
                return Err(format1::left_out());
            }
            let outside = self.builder.scope();
            self.sorted_list(|this, name, sort| this.builder.skolemise(name, sort, outside))?;
            return Ok(Frame::Body { outside });
        }
        let (base, variables) = (self.stacks.values.len(), self.sorted_variables()?);
        let outside = self.builder.begin_binder(binder, &variables, &mut self.stacks.values)?;
        Ok(Frame::Bound { outside, base, binder })
    }

    /// Goes on after the subject or a case of a `match`. Gives the whole term if that ends.
    fn next_case(&mut self, term: Term, outside: Scope, base: usize) -> Read<Option<Term>> {
        self.builder.leave(outside);
        self.stacks.values.push(term);
        let (subject, cases) = (self.stacks.values[base], &self.stacks.values[base + 1..]);
        if cases.is_empty() {
            self.lexer.open()?
        } else {
            self.lexer.close()?
        }
        if self.lexer.closes() {
            let whole = self.builder.choice(subject, cases)?;
            self.stacks.values.truncate(base);
            return self.lexer.close().map(|()| Some(whole));
        }
        self.lexer.open()?;
        let name = |this: &mut Self, _| match this.lexer.token()? {
            Token::Symbol(name) => Ok(Some(name)),
            Token::Underscore => Ok(None),
            _ => Err(Fault::expected("a pattern")),
        };
        let is_listed = self.lexer.peek() == Some(b'(');
        let names = if is_listed { self.list(name)? } else { vec![name(self, 0)?] };
        let guard = match &names[..] {
            &[only] if !is_listed => self.builder.pattern(subject, only, None)?,
            [constructor @ Some(_), variables @ ..] => {
                self.builder.pattern(subject, *constructor, Some(variables))?
            }
            _ => return Err(Fault::expected("a constructor")),
        };
        self.stacks.values.push(guard);
        Ok(None)
    }

    fn begin_binding(&mut self) -> Read<()> {
        self.lexer.open()?;
        self.pending.push((self.lexer.symbol()?, Term::TRUE));
        Ok(())
    }

    /// A `let` is parallel: its variables come into scope together, after the last binding. If one is
    /// bound twice the later binding counts, as in Z3 and cvc5.
    fn end_binding(&mut self, base: usize, term: Term) -> Read<()> {
        self.pending.last_mut().expect("a binding is open").1 = term;
        self.lexer.close()?;
        if !self.lexer.closes() {
            return self.begin_binding();
        }
        let outside = self.builder.scope();
        for (name, term) in self.pending.drain(base..) {
            self.builder.bind(name, term);
        }
        *self.stacks.frames.last_mut().expect("the let is open") = Frame::Body { outside };
        Ok(())
    }

    fn attributes(&mut self, term: Term) -> Read<()> {
        while !self.lexer.closes() {
            match self.lexer.token()? {
                Token::Keyword(b":named") => {
                    let name = self.lexer.symbol()?;
                    self.builder.label(name, term)?;
                    self.outer_label = Some(name);
                }
                Token::Keyword(_) if matches!(self.lexer.peek(), Some(b':' | b')')) => {}
                Token::Keyword(key) => match self.advice(key, term) {
                    Some(end) => self.lexer.end = end,
                    None => self.lexer.skip()?,
                },
                _ => return Err(Fault::expected("an attribute")),
            }
        }
        Ok(())
    }

    /// Keeps an attribute that guides the search or serves a reply, and gives the end of its value.
    /// The checker skips these, so nothing else may depend on them.
    fn advice(&mut self, key: &[u8], term: Term) -> Option<usize> {
        let Builder { context, terms, depth, .. } = &mut self.builder;
        let mut reader = Reader::new(self.lexer.clone(), context, terms, self.aside.as_mut()?);
        reader.builder.depth = *depth;
        if let b":lblpos" | b":lblneg" = key {
            let (name, end) = (reader.lexer.symbol().ok()?.into(), reader.lexer.end);
            let mark = Mark { name, term, positive: key == b":lblpos", depth: context.depth };
            let is_formula = terms.is_closed(term) && terms.sort(term) == Sort::BOOL;
            context.marks.extend(is_formula.then_some(mark));
            return Some(end);
        }
        let mut around = self.stacks.frames.iter().rev();
        let Frame::Bound { .. } = around.find(|it| !matches!(it, Frame::Annotation))? else {
            return None;
        };
        self.stacks.values.push(reader.apart(|reader| reader.hint(key))?);
        Some(reader.lexer.end)
    }

    fn hint(&mut self, key: &[u8]) -> Option<Term> {
        let mut inside = self.lexer.clone();
        let (hint, args) = match key {
            // Z3 also takes a single term without the list around it.
            b":pattern" => match inside.open().and(inside.symbol()) {
                Ok(name) if self.builder.variable(name, None).is_err() => {
                    (Hint::Pattern, vec![self.term().ok()?])
                }
                _ => (Hint::Pattern, self.list(|this, _| this.term()).ok()?),
            },
            b":no-pattern" => (Hint::NoPattern, vec![self.term().ok()?]),
            b":weight" => (Hint::Weight(self.lexer.count().ok()?), Vec::new()),
            b":qid" => {
                let names = &mut self.builder.context.quantifier_names;
                (Hint::Name(names.insert_full(self.lexer.symbol().ok()?.into()).0 as u32), vec![])
            }
            _ => return None,
        };
        if hint == Hint::Pattern && args.is_empty() {
            return None;
        }
        self.builder.terms.make(Op::Hint(hint), &args).ok()
    }

    /// `(_ f i …)` or `(as f sort)`, after the opening parenthesis.
    fn compound_function(&mut self) -> Read<Function> {
        let function = match self.lexer.token()? {
            Token::Underscore => return self.indexed_function(),
            Token::As if self.is_indexed()? => {
                // The sort of a map is not that of its function.
                let (function, sort) = (self.indexed_function()?, self.sort()?);
                Function {
                    sort: function.sort.or((!function.is_mapped).then_some(sort)),
                    ..function
                }
            }
            Token::As => match self.lexer.symbol()? {
                b"const" if self.is_reserved(b"const") => Head::ConstArray(self.sort()?).into(),
                name => {
                    let head = self.builder.head(name)?;
                    Function { sort: Some(self.sort()?), ..head.into() }
                }
            },
            Token::Symbol(b"lambda") => return Err(Fault::unsupported(b"lambda")),
            _ => return Err(Fault::expected("'_' or 'as'")),
        };
        self.lexer.close().map(|()| function)
    }

    /// Takes the `(_` of an indexed identifier after `as`, if one comes.
    fn is_indexed(&mut self) -> Read<bool> {
        if !self.lexer.opens() {
            return Ok(false);
        }
        self.builder.context.format.admit(Form::QualifiedIndexed)?;
        (self.lexer.token()? == Token::Underscore).then_some(true).ok_or(Fault::expected("'_'"))
    }

    /// The rest of `(_ f i …)`.
    fn indexed_function(&mut self) -> Read<Function> {
        let function = match self.lexer.symbol()? {
            name if !self.builder.context.format.knows(name) => return Err(unknown(name)),
            b"map" => {
                let (name, sort) = self.function_reference()?;
                // Z3 ignores the stated result of an operator, and Boogie states wrong ones.
                let head = self.builder.head(name)?;
                Function {
                    head,
                    sort: sort.filter(|_| matches!(head, Head::Name(_))),
                    is_mapped: true,
                }
            }
            name => self.indexed_head(name)?.into(),
        };
        self.lexer.close().map(|()| function)
    }

    /// A name, or as in Z3 `(name (sort …) sort)`. The arguments tell the sorts in the list.
    fn function_reference(&mut self) -> Read<(&'a [u8], Option<Sort>)> {
        if !self.lexer.opens() {
            return Ok((self.lexer.symbol()?, None));
        }
        let (name, _, result) =
            (self.lexer.symbol()?, self.list(|this, _| this.sort())?, self.sort()?);
        self.lexer.close().map(|()| (name, Some(result)))
    }

    fn indexed_head(&mut self, name: &[u8]) -> Read<Head> {
        let lexer = &mut self.lexer;
        let count =
            |relation, exchanged, weighted| Extension::Count { relation, exchanged, weighted };
        let plain = |op| Ok(Head::Operator(Operator::Plain(op)));
        Ok(Head::Indexed(match name {
            b"extract" => Indexed::Extract { high: lexer.count()?, low: lexer.count()? },
            b"zero_extend" => Indexed::ZeroExtend(lexer.count()?),
            b"sign_extend" => Indexed::SignExtend(lexer.count()?),
            b"rotate_left" => Indexed::RotateLeft(lexer.count()?),
            b"rotate_right" => Indexed::RotateRight(lexer.count()?),
            b"repeat" => Indexed::Repeat(lexer.count()?),
            b"int_to_bv" | b"int2bv" | b"nat2bv" => return plain(Op::FromInt(lexer.count()?)),
            b"bv2int" | b"bv2nat" => return lexer.count().and(plain(Op::ToNat)),
            b"partial-order" => return lexer.count().map(Head::PartialOrder),
            b"divisible" => return self.divisor(),
            b"at-most" => return self.counting(count(Op::Le, false, false)),
            b"at-least" => return self.counting(count(Op::Le, true, false)),
            b"pble" => return self.counting(count(Op::Le, false, true)),
            b"pbge" => return self.counting(count(Op::Le, true, true)),
            b"pbeq" => return self.counting(count(Op::Eq, false, true)),
            b"is" => {
                return self
                    .function_reference()
                    .and_then(|it| self.builder.part(it.0))
                    .map(Head::Tester);
            }
            b"update" | b"update-field" => {
                return self
                    .function_reference()
                    .and_then(|it| self.builder.part(it.0))
                    .map(Head::Update);
            }
            name => return Err(unknown(name)),
        }))
    }

    fn divisor(&mut self) -> Read<Head> {
        self.builder.context.mentions_int = true;
        match self.lexer.token()? {
            token @ Token::Numeral(digits) if !natural(digits, 10)?.is_zero() => {
                self.stacks.values.push(constant(self.builder.terms, token, Sort::INT)?);
                Ok(Head::Operator(Operator::Extension(Extension::Divisible)))
            }
            _ => Err(Fault::expected("a positive numeral")),
        }
    }

    /// The bound and the weights of a counting operator. They may be negative.
    fn counting(&mut self, operator: Extension) -> Read<Head> {
        let base = self.stacks.values.len();
        while self.lexer.peek() != Some(b')') {
            let (token, terms) = (self.lexer.token()?, &mut *self.builder.terms);
            let (digits, sign) = match token {
                Token::Symbol([b'-', digits @ ..]) => (literal(digits), -1),
                token => (Some(token), 1),
            };
            let Some(Token::Numeral(digits)) = digits else {
                return Err(Fault::expected("a numeral"));
            };
            self.stacks
                .values
                .push(terms.number(Sort::INT, (natural(digits, 10)? * IBig::from(sign)).into())?);
        }
        let has_bound = self.stacks.values.len() > base;
        has_bound
            .then_some(Head::Operator(Operator::Extension(operator)))
            .ok_or(Fault::expected("a numeral"))
    }

    fn indexed_constant(&mut self) -> Read<Term> {
        let name = self.lexer.symbol()?;
        let Some(Token::Numeral(digits)) = name.strip_prefix(b"bv").and_then(literal) else {
            return Err(unknown(name));
        };
        let width = self.lexer.count()?;
        self.lexer.close()?;
        indexed_word(self.builder.terms, digits, width)
    }

    fn qualified_constant(&mut self) -> Read<Term> {
        let (term, sort) = if self.is_indexed()? {
            (self.indexed_constant()?, self.sort()?)
        } else {
            // The sort comes first, since it tells `(as nil (List Int))` from a misspelling.
            let (name, sort) = (self.lexer.symbol()?, self.sort()?);
            (self.builder.variable(name, Some(sort))?, sort)
        };
        self.lexer.close()?;
        self.builder.ascribe(term, sort)
    }

    /// Ends an application at its closing parenthesis.
    #[inline]
    fn application(&mut self) -> Read<Term> {
        let Some(Frame::Apply { function, base, start }) = self.stacks.frames.pop() else {
            return Err(Fault::expected("a term"));
        };
        self.lexer.start = start;
        let term = self.builder.apply(function, &mut self.stacks.values[base..]);
        self.stacks.values.truncate(base);
        term.map_err(|fault| self.name_function(start, fault))
    }

    /// Adds to `fault` the function of the application at `start`.
    #[cold]
    fn name_function(&self, start: usize, fault: Fault) -> Fault {
        let mut lexer = self.lexer.clone();
        lexer.end = start;
        let mut tokens = std::iter::from_fn(|| lexer.token().ok());
        match tokens.find(|token| matches!(token, Token::Symbol(_))) {
            Some(Token::Symbol(name)) => fault.of_use(name),
            _ => fault,
        }
    }
}
