//! Terms (SMT-LIB 2.6, section 3.6), read straight into the table with an explicit stack.
//!
//! Invariant: a term that is read whole leaves the names as it found them. After a fault, the
//! caller removes the variables that were in scope.

use super::context::{Context, Meaning};
use super::convert::Unfolder;
use super::fault::{Fault, Read};
use super::lexer::{Lexer, Token, literal};
use super::literals::{constant, indexed_word, natural};
use super::operators::{Arith, Operator};
use super::sorts::SortReader;
use super::words::Indexed;
use crate::{Declaration, Op, Sort, Term, Terms};

/// The function of an application.
#[derive(Clone, Copy)]
enum Head {
    Operator(Operator),
    /// The position of a declared or defined function among the names.
    Name(usize),
    Indexed(Indexed),
    Divisible(Term),
    ConstArray(Sort),
    /// An `=>` whose second argument was taken to be its conclusion.
    BinaryImplication,
}

/// A quantifier that lies deeper in its assertion is not supported.
const MAX_QUANTIFIER_DEPTH: usize = 10_000;

/// A term that is open.
enum Frame {
    /// Its arguments are the values from `base` on. `sort` is from `(as f sort)`.
    Apply {
        head: Head,
        sort: Option<Sort>,
        base: usize,
        start: usize,
    },
    /// The bindings of a `let`, which are the pending variables from `base` on.
    Bindings {
        base: usize,
    },
    /// The body of a `let`, outside which there are so many names.
    Body {
        names: usize,
    },
    Annotation,
}

/// Kept between commands for the sake of its memory.
#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    values: Vec<Term>,
}

/// Reads one command.
pub(super) struct Reader<'a, 's> {
    pub lexer: Lexer<'a>,
    pub context: &'s mut Context,
    pub terms: &'s mut Terms,
    stacks: &'s mut Stacks,
    /// How many names there were before the command. The later ones are its variables.
    outer_names: usize,
    /// Variables whose `let` has not reached its body, and so are not yet in scope.
    pending: Vec<(&'a [u8], Term)>,
    /// The command's `:named` terms. They become names if it succeeds.
    pub labels: indexmap::IndexMap<&'a [u8], Term, rustc_hash::FxBuildHasher>,
    /// The label of the latest whole term.
    pub outer_label: Option<&'a [u8]>,
    pub is_assertion: bool,
    /// A quantifier has been replaced. The result holds only in its place, so no label may repeat it.
    pub has_witnesses: bool,
}

const FOREIGN_PREFIXES: &str = "str. re. seq. fp. set. bag. rel. ff. int. real. sep. tuple is- \
    to_fp roundNearest roundToward";
const FOREIGN_NAMES: &str = "lambda match map as-array is update @ fp RNE RNA RTP \
    RTN RTZ NaN +oo -oo +zero -zero char bv2nat bv2int nat2bv int2bv ubv_to_int sbv_to_int \
    int_to_bv rem ^ ** exp sin cos tan sqrt iand at-most at-least pble pbge pbeq eqrange default \
    union intersection setminus complement subset ext_rotate_left ext_rotate_right";

fn unknown(name: &[u8]) -> Fault {
    let foreign = FOREIGN_NAMES.split(' ').any(|known| known.as_bytes() == name)
        || FOREIGN_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix.as_bytes()));
    if foreign { Fault::unsupported(name) } else { Fault::about(name, "is not declared") }
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(
        text: &'a [u8],
        context: &'s mut Context,
        terms: &'s mut Terms,
        stacks: &'s mut Stacks,
    ) -> Self {
        stacks.frames.clear();
        stacks.values.clear();
        context.expander.restart();
        let (lexer, pending, labels) = (Lexer::new(text), Vec::new(), Default::default());
        Reader {
            lexer,
            outer_names: context.functions.len(),
            context,
            terms,
            stacks,
            pending,
            labels,
            outer_label: None,
            is_assertion: false,
            has_witnesses: false,
        }
    }

    /// A list in parentheses. `item` is told its position.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self, u32) -> Read<T>) -> Read<Box<[T]>> {
        self.lexer.open()?;
        let mut items = Vec::new();
        while !self.lexer.closes() {
            items.push(item(self, items.len() as u32)?);
        }
        Ok(items.into())
    }

    pub fn sort(&mut self) -> Read<Sort> {
        SortReader { lexer: &mut self.lexer, context: self.context, terms: self.terms }.sort()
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
                Token::Symbol(name) => self.variable(name)?,
                Token::Close => self.application()?,
                Token::Open => match self.begin()? {
                    Some(term) => term,
                    None => continue,
                },
                token => constant(self.terms, token, self.numerals())?,
            };
            if let Some(Frame::Apply { .. }) = self.stacks.frames.last() {
                self.stacks.values.push(finished);
            } else if self.deliver(finished)? {
                return Ok(finished);
            }
        }
    }

    /// Hands a finished term to the frame that waits for it, and says whether none did.
    fn deliver(&mut self, term: Term) -> Read<bool> {
        self.outer_label = None;
        while let Some(frame) = self.stacks.frames.last() {
            match *frame {
                Frame::Apply { .. } => {
                    self.stacks.values.push(term);
                    return Ok(false);
                }
                Frame::Bindings { base } => return self.end_binding(base, term).map(|()| false),
                Frame::Body { names } => {
                    self.lexer.close()?;
                    self.context.functions.truncate(names);
                }
                Frame::Annotation => self.attributes(term)?,
            }
            self.stacks.frames.pop();
        }
        Ok(true)
    }

    /// Goes on after an opening parenthesis: opens a frame, or reads a whole identifier.
    fn begin(&mut self) -> Read<Option<Term>> {
        let (start, base) = (self.lexer.start, self.stacks.values.len());
        let frame = match self.lexer.token()? {
            Token::Symbol(name @ (b"exists" | b"forall"))
                if self.context.functions.find(name).is_none() =>
            {
                self.quantifier(name)?
            }
            Token::Symbol(name) => Frame::Apply { head: self.head(name)?, sort: None, base, start },
            Token::Open => {
                let (head, sort) = self.compound_head()?;
                Frame::Apply { head, sort, base, start }
            }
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

    /// Skolemisation: where a quantifier only claims that values exist, new constants stand for
    /// them. That keeps satisfiability, since no quantifier of the other kind is ever read.
    fn quantifier(&mut self, kind: &[u8]) -> Read<Frame> {
        if !self.is_assertion || self.is_positive_place() != Some(kind == b"exists") {
            return Err(Fault::quantifier());
        }
        self.has_witnesses = true;
        let names = self.context.functions.len();
        self.list(|this, _| {
            this.sorted_variable(names, |terms, name, result| {
                let witness = Declaration { name: name.into(), parameters: Box::default(), result };
                Op::Apply(terms.declare(witness))
            })
        })?;
        Ok(Frame::Body { names })
    }

    /// Whether the term that starts here is under an even number of negations, or `None` if it is
    /// under anything but `not`, `and`, `or`, `=>`, binders and annotations.
    fn is_positive_place(&mut self) -> Option<bool> {
        let Stacks { frames, values } = &mut *self.stacks;
        let mut positive = (frames.len() <= MAX_QUANTIFIER_DEPTH).then_some(true)?;
        let mut end = values.len();
        for frame in frames.iter_mut().rev() {
            match frame {
                Frame::Apply { head, base, .. } => {
                    match (*head, std::mem::replace(&mut end, *base) - *base) {
                        (Head::Operator(Operator::And | Operator::Or), _) => {}
                        (Head::Operator(Operator::Not | Operator::Implies), 0) => {
                            positive = !positive
                        }
                        (Head::Operator(Operator::Implies) | Head::BinaryImplication, 1) => {
                            *head = Head::BinaryImplication;
                        }
                        _ => return None,
                    }
                }
                Frame::Bindings { .. } => return None,
                Frame::Body { .. } | Frame::Annotation => {}
            }
        }
        Some(positive)
    }

    /// Brings `(name sort)` into scope as the constant `op`. The names from `outer` on are those of
    /// the same list.
    pub fn sorted_variable(
        &mut self,
        outer: usize,
        op: impl FnOnce(&mut Terms, &[u8], Sort) -> Op,
    ) -> Read<Sort> {
        self.lexer.open()?;
        let (name, sort) = (self.lexer.symbol()?, self.sort()?);
        let op = op(self.terms, name, sort);
        let meaning = Meaning::Term(self.terms.make(op, &[])?);
        if self.context.functions.bind(name, meaning) >= Some(outer) {
            return Err(Fault::about(name, "is bound twice"));
        }
        self.lexer.close().map(|()| sort)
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
        let names = self.context.functions.len();
        for (name, term) in self.pending.drain(base..) {
            self.context.functions.bind(name, Meaning::Term(term));
        }
        *self.stacks.frames.last_mut().expect("the let is open") = Frame::Body { names };
        Ok(())
    }

    fn attributes(&mut self, term: Term) -> Read<()> {
        while !self.lexer.closes() {
            match self.lexer.token()? {
                Token::Keyword(b":named") => {
                    let name = self.lexer.symbol()?;
                    if self.context.expander.is_open(self.terms, term) {
                        return Err(Fault::about(name, "names a term that has a parameter"));
                    }
                    if self.labels.insert(name, term).is_some() {
                        return Err(Fault::about(name, "is already declared"));
                    }
                    self.outer_label = Some(name);
                }
                Token::Keyword(_) if matches!(self.lexer.peek(), Some(b':' | b')')) => {}
                Token::Keyword(_) => self.lexer.skip()?,
                _ => return Err(Fault::expected("an attribute")),
            }
        }
        Ok(())
    }

    fn numerals(&self) -> Sort {
        if self.context.real_logic && !self.context.mentions_int { Sort::REAL } else { Sort::INT }
    }

    #[inline]
    fn variable(&mut self, name: &[u8]) -> Read<Term> {
        // A label that takes a name over does so at once, though it is bound only with its command.
        let is_current = |&at: &usize| at >= self.outer_names || !self.labels.contains_key(name);
        let Some(position) = self.context.functions.find(name).filter(is_current) else {
            return self.undeclared_variable(name);
        };
        match self.context.functions.meaning(position) {
            Meaning::Term(term) | Meaning::Constant(_, term) | Meaning::Label(term) => Ok(*term),
            Meaning::Unreadable(fault) => Err(Fault::clone(fault)),
            _ => Err(Fault::about(name, "needs arguments")),
        }
    }

    /// A label from earlier in this command, or a negative number as Z3 spells it.
    fn undeclared_variable(&mut self, name: &[u8]) -> Read<Term> {
        if let Some(&term) = self.labels.get(name) {
            return if self.has_witnesses { Err(Fault::quantified(name)) } else { Ok(term) };
        }
        let magnitude = name.strip_prefix(b"-").and_then(literal).ok_or_else(|| unknown(name))?;
        let magnitude = constant(self.terms, magnitude, self.numerals())?;
        Ok(self.unfolder().negative(magnitude)?)
    }

    #[inline]
    fn head(&mut self, name: &[u8]) -> Read<Head> {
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

    /// `(_ f i …)` or `(as f sort)`, after the opening parenthesis.
    fn compound_head(&mut self) -> Read<(Head, Option<Sort>)> {
        let found = match self.lexer.token()? {
            Token::Underscore => (self.indexed_head()?, None),
            Token::As => match self.lexer.symbol()? {
                b"const" if self.context.functions.find(b"const").is_none() => {
                    (Head::ConstArray(self.sort()?), None)
                }
                name => (self.head(name)?, Some(self.sort()?)),
            },
            Token::Symbol(b"lambda") => return Err(Fault::unsupported(b"lambda")),
            _ => return Err(Fault::expected("'_' or 'as'")),
        };
        self.lexer.close()?;
        Ok(found)
    }

    fn indexed_head(&mut self) -> Read<Head> {
        let lexer = &mut self.lexer;
        Ok(Head::Indexed(match lexer.symbol()? {
            b"extract" => Indexed::Extract { high: lexer.count()?, low: lexer.count()? },
            b"zero_extend" => Indexed::ZeroExtend(lexer.count()?),
            b"sign_extend" => Indexed::SignExtend(lexer.count()?),
            b"rotate_left" => Indexed::RotateLeft(lexer.count()?),
            b"rotate_right" => Indexed::RotateRight(lexer.count()?),
            b"repeat" => Indexed::Repeat(lexer.count()?),
            b"divisible" => return self.divisor().map(Head::Divisible),
            name => return Err(unknown(name)),
        }))
    }

    fn divisor(&mut self) -> Read<Term> {
        self.context.mentions_int = true;
        match self.lexer.token()? {
            Token::Numeral(digits) if !natural(digits, 10)?.is_zero() => {
                constant(self.terms, Token::Numeral(digits), Sort::INT)
            }
            _ => Err(Fault::expected("a positive numeral")),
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
        let name = self.lexer.symbol()?;
        // The sort comes first, since it tells `(as nil (List Int))` from a misspelling.
        let sort = self.sort()?;
        let term = self.variable(name)?;
        self.lexer.close()?;
        self.ascribe(term, sort)
    }

    fn ascribe(&mut self, term: Term, wanted: Sort) -> Read<Term> {
        let term = self.unfolder().convert(term, wanted)?;
        match (self.terms.sort(term) == wanted, wanted) {
            (true, _) => Ok(term),
            (false, Sort::BOOL) => Err(Fault::expected("a term of sort Bool")),
            (false, _) => Err(Fault::malformed("the term does not have the stated sort")),
        }
    }

    fn unfolder(&mut self) -> Unfolder<'_> {
        Unfolder { terms: self.terms, real_logic: self.context.real_logic }
    }

    /// Ends an application at its closing parenthesis.
    #[inline]
    fn application(&mut self) -> Read<Term> {
        let Some(Frame::Apply { head, sort, base, start }) = self.stacks.frames.pop() else {
            return Err(Fault::expected("a term"));
        };
        self.lexer.start = start;
        let term = self.apply(head, base).map_err(|fault| self.name_function(start, fault))?;
        self.stacks.values.truncate(base);
        sort.map_or(Ok(term), |sort| self.ascribe(term, sort))
    }

    /// Adds to `fault` the function of the application at `start`.
    #[cold]
    fn name_function(&self, start: usize, fault: Fault) -> Fault {
        let mut lexer = self.lexer.clone();
        lexer.end = start;
        let mut tokens = std::iter::from_fn(|| lexer.token().ok());
        match tokens.find(|token| matches!(token, Token::Symbol(_))) {
            Some(Token::Symbol(name)) if !fault.unsupported => {
                Fault::about(name, &format!("cannot be applied: {fault}"))
            }
            _ => fault,
        }
    }

    #[inline]
    fn apply(&mut self, head: Head, base: usize) -> Read<Term> {
        let Context { functions, expander, real_logic, .. } = &mut *self.context;
        let mut unfolder = Unfolder { terms: self.terms, real_logic: *real_logic };
        let args = &mut self.stacks.values[base..];
        Ok(match head {
            Head::Operator(operator) => unfolder.operator(operator, args)?,
            Head::BinaryImplication if args.len() > 2 => return Err(Fault::quantifier()),
            Head::BinaryImplication => unfolder.operator(Operator::Implies, args)?,
            Head::Divisible(divisor) => unfolder.divisible(divisor, args)?,
            Head::ConstArray(sort) => unfolder.constant_array(sort, args)?,
            Head::Indexed(indexed) => {
                if let Indexed::Repeat(count) = indexed {
                    expander.spend(count.min(Sort::MAX_WIDTH) as usize)?;
                }
                unfolder.indexed(indexed, args)?
            }
            Head::Name(position) => match functions.meaning(position) {
                Meaning::Macro(definition) => {
                    unfolder.fit(args, &definition.parameters)?;
                    expander.expand(self.terms, definition.body, args)?
                }
                &Meaning::Function(symbol) => match unfolder.terms.make(Op::Apply(symbol), args) {
                    Ok(term) => term,
                    Err(_) => unfolder.converted_call(symbol, args)?,
                },
                _ => unreachable!("only functions and macros are heads by name"),
            },
        })
    }
}
