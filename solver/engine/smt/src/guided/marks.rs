//! The terms that the relevant literals rest on, and their generations.
//!
//! A number or word is *numeric* if its theory has a say in it: it is compared or computed with, or
//! is the result of computing. Any other is just an element that congruence tells from others, which
//! is how encodings of types and references use integers.

use probant_base::is_application;
use probant_format::{Op, Sort, Term, Terms};

const RELEVANT: u8 = 1;
const NUMERIC: u8 = 2;
/// The unknowns of this sum have been marked.
const SUMMED: u8 = 4;

/// How a term is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Argument,
    /// As an argument whose value its theory must know.
    Number,
    /// Inside a comparison or a sum, where only its unknowns count.
    Summand,
}

#[derive(Default)]
pub(super) struct Marks {
    /// By term, negated ones included.
    flags: Vec<u8>,
    /// By term index: the least generation that it has ever been marked with.
    generations: Vec<u32>,
    /// In the order of marking.
    pub relevant: Vec<Term>,
    pub numeric: Vec<Term>,
    summed: Vec<Term>,
    levels: Vec<[usize; 3]>,
    pending: Vec<(Term, Role, u32)>,
}

/// Whether the term is a number or a word.
pub(super) fn has_value(terms: &Terms, term: Term) -> bool {
    terms.sort(term).is_arithmetic() || terms.width(term).is_some()
}

/// Whether the theory of its sort looks through the term.
fn is_sum(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        op if terms.width(term).is_some() => {
            !terms.args(term).is_empty() && !op.is_opaque() && !is_application(terms, term)
        }
        Op::Add | Op::ToReal => true,
        Op::Mul => terms.args(term).iter().any(|&factor| terms.is_constant(factor)),
        _ => false,
    }
}

/// Whether the operator only stores or passes on its arguments and its result.
fn is_carrier(op: Op) -> bool {
    matches!(
        op,
        Op::Apply(_)
            | Op::Select
            | Op::Store
            | Op::ConstArray(_)
            | Op::Diff
            | Op::Construct(..)
            | Op::Field(..)
    )
}

impl Marks {
    #[inline]
    fn has(&self, term: Term, flag: u8) -> bool {
        self.flags.get(term.0 as usize).is_some_and(|flags| flags & flag != 0)
    }

    #[inline]
    pub fn is_relevant(&self, term: Term) -> bool {
        self.has(term, RELEVANT)
    }

    #[inline]
    pub fn is_numeric(&self, term: Term) -> bool {
        self.has(term, NUMERIC)
    }

    /// The generation of a marked term.
    #[inline]
    pub fn generation(&self, term: Term) -> u32 {
        self.generations[term.index()]
    }

    /// The generation of a term that turns up in `generation`.
    #[inline]
    pub fn lower_generation(&mut self, terms: &Terms, term: Term, generation: u32) -> u32 {
        if self.generations.len() <= term.index() {
            self.generations.resize(terms.count(), u32::MAX);
            self.flags.resize(2 * terms.count(), 0);
        }
        let least = &mut self.generations[term.index()];
        *least = generation.min(*least);
        *least
    }

    /// Gives generation 0 to a formula of the input and its subterms.
    pub fn add_input(&mut self, terms: &Terms, formula: Term) {
        self.lower_generation(terms, Term::at(terms.count() - 1), u32::MAX);
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            let is_new = std::mem::take(&mut self.generations[term.index()]) != 0;
            if is_new && !terms.op(term).is_opaque() {
                pending.extend_from_slice(terms.args(term));
            }
        }
    }

    #[inline]
    fn set(&mut self, term: Term, flag: u8) -> bool {
        let flags = &mut self.flags[term.0 as usize];
        std::mem::replace(flags, *flags | flag) & flag == 0
    }

    /// Marks `root` and what it rests on. The branches of an `ite` wait for its condition, and the
    /// parts of a formula for its value.
    pub fn mark(&mut self, terms: &Terms, root: Term, role: Role, generation: u32) {
        self.pending.push((root, role, generation));
        while let Some((term, role, generation)) = self.pending.pop() {
            let generation = self.lower_generation(terms, term, generation);
            let (op, args, sort) = (terms.op(term), terms.args(term), terms.sort(term));
            let is_sum = is_sum(terms, term);
            if is_sum && self.set(term, SUMMED) {
                self.summed.push(term);
                self.pending.extend(args.iter().rev().map(|&arg| (arg, Role::Summand, generation)));
            }
            // Patterns may name an operator on words wherever it occurs.
            let is_inner = role == Role::Summand && (is_sum || terms.is_constant(term));
            if is_inner && terms.width(term).is_none() {
                continue;
            }
            let is_computed = is_sum || !is_carrier(op) && op != Op::Ite && !op.is_opaque();
            let is_numeric = !is_inner && (is_computed || role != Role::Argument);
            if is_numeric && has_value(terms, term) && self.set(term, NUMERIC) {
                self.numeric.push(term);
            }
            if !self.set(term, RELEVANT) {
                continue;
            }
            self.relevant.push(term);
            let positive = [term.positive()];
            let needed = match op {
                _ if term.is_negated() => &positive[..],
                _ if is_sum || op.is_opaque() => &[],
                Op::Ite if sort != Sort::BOOL => &args[..1],
                _ if sort == Sort::BOOL && !is_application(terms, term) => &[],
                _ => args,
            };
            let role = if is_computed { Role::Number } else { Role::Argument };
            self.pending.extend(needed.iter().rev().map(|&arg| (arg, role, generation)));
        }
    }

    pub fn push_level(&mut self) {
        self.levels.push([self.relevant.len(), self.numeric.len(), self.summed.len()]);
    }

    /// Undoes the levels above `level`.
    pub fn backtrack(&mut self, level: u32) {
        let Some(&kept) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        let lists = [&mut self.relevant, &mut self.numeric, &mut self.summed];
        for ((list, length), flag) in lists.into_iter().zip(kept).zip([RELEVANT, NUMERIC, SUMMED]) {
            list.drain(length..).for_each(|term| self.flags[term.0 as usize] &= !flag);
        }
    }
}
