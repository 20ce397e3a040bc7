//! Restates a problem over integers as one over short words (Fuhs et al., "SAT Solving for
//! Termination Analysis with Polynomial Interpretations", 2007).
//!
//! Invariant: no word overflows, so a model of the words is one of the integers. The converse is
//! false, and a refutation of the words says nothing.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use probant_base::Build;
use probant_check::evaluate::Evaluator;
use probant_format::{Declaration, Function, Model, Op, Sort, Symbol, Table, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_DEPTH: usize = 400;
/// The most cells of all multipliers and adders together.
const MOST_CELLS: usize = 400_000;

/// An integer between two ends, in as many bits as those need. It has a sign only if it needs one.
#[derive(Clone)]
struct Word {
    term: Term,
    ends: [IBig; 2],
}

fn width(ends: &[IBig; 2]) -> u32 {
    let bits =
        |end: &IBig| if *end < IBig::ZERO { !end } else { end.clone() }.unsigned_abs().bit_len();
    (bits(&ends[0]).max(bits(&ends[1])) + usize::from(ends[0] < IBig::ZERO)).max(1) as u32
}

fn whole(value: &Rational) -> IBig {
    value.floor().to_big().numerator().clone()
}

/// A problem over words.
pub struct Binary {
    pub formulas: Vec<Term>,
    /// Whether more digits would allow more values.
    pub is_cramped: bool,
    integers: Vec<(Symbol, Word)>,
}

impl Binary {
    /// Gives each integer of `facts` so many binary digits. `None` if they are about more than
    /// integers and Booleans, or the circuits would be too large.
    pub fn new(terms: &mut Terms, facts: &[Term], digits: u32) -> Option<Binary> {
        let (ranges, definitions, words, formulas, open, linearizer) = Default::default();
        let binary = Binary { formulas: Vec::new(), is_cramped: false, integers: Vec::new() };
        let mut it = Translator {
            terms,
            digits,
            ranges,
            definitions,
            words,
            formulas,
            open,
            linearizer,
            binary,
            cells: 0,
        };
        facts.iter().for_each(|&fact| it.survey(fact));
        for &fact in facts {
            let formula = it.formula(fact, 0)?;
            it.binary.formulas.push(formula);
        }
        Some(it.binary)
    }

    /// The values of the integers and Booleans, from a model of the words.
    pub fn model(&self, terms: &mut Terms, of_words: &Model) -> Option<Model> {
        let mut evaluator = Evaluator::new(terms, of_words).ok()?;
        let mut tables = of_words.tables.clone();
        tables.retain(|table| terms.sort(table.default) == Sort::BOOL);
        for (symbol, word) in &self.integers {
            let value = evaluator.value(terms, word.term).ok()?;
            let constant = evaluator.to_term(terms, value, terms.sort(word.term));
            let mut value = IBig::from(terms.as_bit_vector(constant)?.clone());
            if value > word.ends[1] {
                value -= IBig::ONE << width(&word.ends) as usize;
            }
            let default = terms.number(Sort::INT, value.into()).ok()?;
            tables.push(Table { function: Function::Symbol(*symbol), rows: Vec::new(), default });
        }
        Some(Model { tables })
    }
}

struct Translator<'a> {
    terms: &'a mut Terms,
    digits: u32,
    /// What the facts say of single constants.
    ranges: FxHashMap<Term, [Option<IBig>; 2]>,
    definitions: FxHashMap<Term, Term>,
    words: FxHashMap<Term, Word>,
    formulas: FxHashMap<Term, Term>,
    /// The constants whose definitions are being translated.
    open: FxHashSet<Term>,
    linearizer: Linearizer,
    binary: Binary,
    cells: usize,
}

impl Translator<'_> {
    fn survey(&mut self, fact: Term) {
        let (terms, sides) = (&*self.terms, self.terms.args(fact));
        match terms.op(fact) {
            Op::Eq if !fact.is_negated() && terms.sort(sides[0]) == Sort::INT => {
                let is_declared = |it: Term| matches!(terms.op(it), Op::Apply(_));
                if let Some(side) = (0..2).find(|&side| is_declared(sides[side])) {
                    self.definitions.entry(sides[side]).or_insert(sides[1 - side]);
                }
            }
            Op::Le => {
                let form = self.linearizer.difference(terms, sides[0], sides[1]);
                let [(unknown, factor)] = &form.monomials[..] else { return };
                let (limit, is_upper) =
                    (-&form.constant / factor, factor.is_positive() != fact.is_negated());
                let end = match (is_upper, fact.is_negated()) {
                    (true, false) => limit.floor(),
                    (true, true) => limit.ceil() - Rational::ONE,
                    (false, false) => limit.ceil(),
                    (false, true) => limit.floor() + Rational::ONE,
                };
                let (end, place) = (
                    whole(&end),
                    &mut self.ranges.entry(*unknown).or_default()[usize::from(is_upper)],
                );
                if place.as_ref().is_none_or(|old| (end < *old) == is_upper) {
                    *place = Some(end);
                }
            }
            _ => {}
        }
    }

    fn formula(&mut self, literal: Term, depth: usize) -> Option<Term> {
        let term = literal.positive();
        if !self.formulas.contains_key(&term) {
            let (op, args) = (self.terms.op(term), self.terms.args(term).to_vec());
            let depth = Some(depth + 1).filter(|&depth| depth < MOST_DEPTH)?;
            let made = match (op, args.first().map(|&first| self.terms.sort(first))) {
                (Op::True | Op::Apply(_), None) => term,
                (Op::And | Op::Eq | Op::Ite, Some(Sort::BOOL)) => {
                    let args = args.iter().map(|&arg| self.formula(arg, depth));
                    let args: Vec<Term> = args.collect::<Option<_>>()?;
                    self.terms.app(op, &args)
                }
                (Op::Le | Op::Eq, Some(Sort::INT)) => {
                    let form = self.linearizer.difference(self.terms, args[0], args[1]);
                    let sides = self.sides(&form, depth)?;
                    self.compare(op, &sides)
                }
                (Op::Distinct, Some(Sort::INT)) => {
                    let words = args.iter().map(|&arg| self.integer(arg, depth));
                    let words: Vec<Word> = words.collect::<Option<_>>()?;
                    self.compare(op, &words)
                }
                _ => return None,
            };
            self.formulas.insert(term, made);
        }
        Some(self.formulas[&term].negated_if(literal.is_negated()))
    }

    fn compare(&mut self, op: Op, words: &[Word]) -> Term {
        let ends = hull(words);
        let sides: Vec<Term> = words.iter().map(|word| self.resized(word, width(&ends))).collect();
        let order = if ends[0] < IBig::ZERO { Op::BvSle } else { Op::BvUle };
        self.terms.app(if op == Op::Le { order } else { op }, &sides)
    }

    /// The parts of `form` that are added, and those that are subtracted. Apart they need no sign.
    fn sides(&mut self, form: &LinearForm, depth: usize) -> Option<[Word; 2]> {
        let mut sides = [1, -1].map(|sign| {
            self.constant(whole(&(&form.constant * Rational::from(sign))).max(IBig::ZERO))
        });
        for (unknown, coefficient) in &form.monomials {
            let factors =
                [self.integer(*unknown, depth)?, self.constant(whole(&coefficient.abs()))];
            let side = &mut sides[usize::from(coefficient.is_negative())];
            let part = self.product(&factors[0], &factors[1])?;
            *side = self.sum(side, &part)?;
        }
        Some(sides)
    }

    fn integer(&mut self, term: Term, depth: usize) -> Option<Word> {
        if let Some(known) = self.words.get(&term) {
            return Some(known.clone());
        }
        let depth = Some(depth + 1).filter(|&depth| depth < MOST_DEPTH)?;
        let (op, args) = (self.terms.op(term), self.terms.args(term).to_vec());
        let word = match (op, &args[..]) {
            (Op::Apply(symbol), []) => return self.declared(symbol, term, depth),
            (Op::Mul, &[a, b]) if !self.terms.is_constant(a) && !self.terms.is_constant(b) => {
                let factors = [self.integer(a, depth)?, self.integer(b, depth)?];
                let product = self.product(&factors[0], &factors[1])?;
                self.capped(product, width(&hull(&factors)))
            }
            (Op::Add | Op::Mul | Op::Number(_), _) => {
                let form = self.linearizer.term(self.terms, term);
                let [added, subtracted] = self.sides(&form, depth)?;
                let minus_one = self.constant(IBig::NEG_ONE);
                let negative = self.product(&subtracted, &minus_one)?;
                self.sum(&added, &negative)?
            }
            (Op::Ite, &[condition, a, b]) => {
                let (condition, branches) = (
                    self.formula(condition, depth)?,
                    [self.integer(a, depth)?, self.integer(b, depth)?],
                );
                let ends = hull(&branches);
                let [a, b] = branches.map(|branch| self.resized(&branch, width(&ends)));
                Word { term: self.terms.app(Op::Ite, &[condition, a, b]), ends }
            }
            (Op::IntDiv | Op::Mod, &[a, b]) => {
                let operands = [self.integer(a, depth)?, self.integer(b, depth)?];
                self.division(op, operands)
            }
            _ => return None,
        };
        self.words.insert(term, word.clone());
        Some(word)
    }

    /// A constant takes the word of its definition, unless that leads back to it.
    fn declared(&mut self, symbol: Symbol, term: Term, depth: usize) -> Option<Word> {
        let word = match self.definitions.get(&term) {
            Some(&definition) if self.open.insert(term) => self.integer(definition, depth)?,
            _ => self.fresh(term)?,
        };
        if !self.words.contains_key(&term) {
            self.binary.integers.push((symbol, word.clone()));
        }
        Some(self.words.entry(term).or_insert(word).clone())
    }

    /// The values nearest to 0 that the constant's range and the digits allow.
    fn fresh(&mut self, term: Term) -> Option<Word> {
        let [least, most] = self.ranges.get(&term).cloned().unwrap_or_default();
        let reach = (IBig::ONE << self.digits as usize) - IBig::ONE;
        let wanted = match (&least, &most) {
            (Some(least), _) if *least >= IBig::ZERO => [least.clone(), least + reach],
            (_, Some(most)) if *most <= IBig::ZERO => [most - reach, most.clone()],
            _ => [!&reach, reach],
        };
        let ends = [
            least.clone().map_or(wanted[0].clone(), |least| least.max(wanted[0].clone())),
            most.clone().map_or(wanted[1].clone(), |most| most.min(wanted[1].clone())),
        ];
        self.binary.is_cramped |= [least, most] != ends.clone().map(Some);
        let offset =
            if ends[0] < IBig::ZERO && ends[1] > IBig::ZERO { IBig::ZERO } else { ends[0].clone() };
        let span = ends.map(|end| end - &offset);
        let bits = width(&span) as usize;
        let least = if span[0] < IBig::ZERO { -(IBig::ONE << (bits - 1)) } else { IBig::ZERO };
        let ends = [least.clone(), least + (IBig::ONE << bits) - IBig::ONE];
        let result = self.terms.bit_vector_sort(bits as u64).ok()?;
        let symbol =
            self.terms.declare(Declaration { name: [].into(), parameters: [].into(), result });
        let (word, offset) =
            (Word { term: self.terms.app(Op::Apply(symbol), &[]), ends }, self.constant(offset));
        self.sum(&word, &offset)
    }

    /// Rules out the values of a product that are far longer than its factors and than a variable.
    fn capped(&mut self, word: Word, factor_width: u32) -> Word {
        let limit = (IBig::ONE << (3 * self.digits + 2).max(factor_width) as usize) - IBig::ONE;
        let ends = [word.ends[0].clone().max(!&limit), word.ends[1].clone().min(limit)];
        if ends == word.ends || ends[0] > ends[1] {
            return word;
        }
        self.binary.is_cramped = true;
        self.confined(word, ends)
    }

    fn confined(&mut self, word: Word, ends: [IBig; 2]) -> Word {
        let [least, most] = ends.clone().map(|end| self.constant(end));
        for pair in [[least, word.clone()], [word.clone(), most]] {
            let formula = self.compare(Op::Le, &pair);
            self.binary.formulas.push(formula);
        }
        Word { term: self.resized(&word, width(&ends)), ends }
    }

    /// Only a dividend that is not negative and a positive divisor are allowed.
    fn division(&mut self, op: Op, operands: [Word; 2]) -> Word {
        let mut least = [IBig::ZERO, IBig::ONE].into_iter();
        let operands = operands.map(|word| {
            let least = least.next().unwrap_or_default();
            let ends = word.ends.clone().map(|end| end.max(least.clone()));
            self.confined(word, ends)
        });
        let ends = [IBig::ZERO, hull(&operands)[1].clone()];
        self.cells += 2 * width(&ends).pow(2) as usize;
        let words = operands.map(|word| self.resized(&word, width(&ends)));
        let op = if op == Op::Mod { Op::BvUrem } else { Op::BvUdiv };
        Word { term: self.terms.app(op, &words), ends }
    }

    fn sum(&mut self, a: &Word, b: &Word) -> Option<Word> {
        match [a, b].iter().position(|word| word.ends.iter().all(IBig::is_zero)) {
            Some(zero) => Some([b, a][zero].clone()),
            None => {
                self.apply(Op::BvAdd, [a, b], [0, 1].map(|side| &a.ends[side] + &b.ends[side]), 1)
            }
        }
    }

    fn product(&mut self, a: &Word, b: &Word) -> Option<Word> {
        if b.ends.iter().all(IBig::is_one) {
            return Some(a.clone());
        }
        let corners = a.ends.iter().flat_map(|x| b.ends.iter().map(move |y| x * y));
        let rows = width(&a.ends).min(width(&b.ends));
        self.apply(Op::BvMul, [a, b], [corners.clone().min()?, corners.max()?], rows)
    }

    fn apply(&mut self, op: Op, operands: [&Word; 2], ends: [IBig; 2], rows: u32) -> Option<Word> {
        self.cells += rows as usize * width(&ends) as usize;
        (self.cells <= MOST_CELLS).then(|| {
            let operands = operands.map(|word| self.resized(word, width(&ends)));
            Word { term: self.terms.app(op, &operands), ends }
        })
    }

    fn constant(&mut self, value: IBig) -> Word {
        let ends = [value.clone(), value];
        let bits = &ends[0] & UBig::ones(width(&ends) as usize);
        Word { term: self.terms.bit_vector(width(&ends), bits).expect("the value fits"), ends }
    }

    /// The same integer modulo 2^`to`.
    fn resized(&mut self, word: &Word, to: u32) -> Term {
        let from = width(&word.ends);
        if to <= from {
            let low = Op::Extract { high: to - 1, low: 0 };
            return if to == from { word.term } else { self.terms.app(low, &[word.term]) };
        }
        if word.ends[0] < IBig::ZERO {
            return self.terms.app(Op::SignExtend(to - from), &[word.term]);
        }
        let zeros = self.terms.bit_vector(to - from, UBig::ZERO).expect("the width is small");
        self.terms.app(Op::Concat, &[zeros, word.term])
    }
}

fn hull(words: &[Word]) -> [IBig; 2] {
    let end = |side: usize| words.iter().map(move |word| &word.ends[side]);
    [end(0).min(), end(1).max()].map(|end| end.cloned().unwrap_or_default())
}
