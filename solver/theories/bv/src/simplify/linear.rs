//! Linear combinations of words, modulo 2^width.
//!
//! Sums are not flattened, since that would undo the sharing of partial sums. A sum is opened from
//! the top, a few terms deep, and written anew only if something cancels and little is left.

use crate::prove::{by_ring, scaled_equation, sides};
use crate::word::{constant, opposite, truncated, width};
use dashu_base::{BitTest, PowerOfTwo};
use dashu_int::UBig;
use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Term, Terms};
use smallvec::SmallVec;

/// The most terms that are opened, and the most summands that are held.
const MAX_OPENED: usize = 24;
const MAX_SUMMANDS: usize = 16;
/// Wider words are left alone: their coefficients are too long to multiply freely.
const MAX_WIDTH: u32 = 1 << 12;

/// Rough sizes of circuits, which decide whether a sum has become simpler.
const WIRES: usize = 1;
const ADDER: usize = 2;
const MULTIPLIER: usize = 4;

#[derive(Clone)]
pub(crate) struct Sum {
    width: u32,
    /// In ascending order of terms. No coefficient is 0.
    pub summands: SmallVec<[(Term, UBig); 4]>,
    pub constant: UBig,
}

/// The cost of the root of `term`, if it is linear in its arguments.
fn opening_cost(terms: &Terms, term: Term) -> Option<usize> {
    let args = terms.args(term);
    match terms.op(term) {
        Op::BvNot => Some(WIRES),
        Op::BvNeg => Some(ADDER),
        Op::BvAdd if args.len() <= MAX_SUMMANDS => Some(ADDER * (args.len() - 1)),
        Op::BvMul if args.len() <= MAX_SUMMANDS => {
            let factors = args.iter().filter_map(|&arg| terms.as_bit_vector(arg));
            let cost = |factor: &UBig| if factor.is_power_of_two() { WIRES } else { MULTIPLIER };
            (factors.clone().count() + 1 == args.len()).then(|| factors.map(cost).sum())
        }
        _ => None,
    }
}

pub(crate) fn is_linear(terms: &Terms, term: Term) -> bool {
    opening_cost(terms, term).is_some() && width(terms, term) <= MAX_WIDTH
}

impl Sum {
    fn of(terms: &Terms, word: Term) -> Sum {
        let width = width(terms, word);
        let mut sum = Sum { width, summands: SmallVec::new(), constant: UBig::ZERO };
        sum.add(terms, word, UBig::ONE);
        sum
    }

    /// The left side of an equation minus its right side.
    pub fn difference(terms: &Terms, equation: Term) -> Sum {
        let [left, right] = sides(terms, equation);
        let mut sum = Sum::of(terms, left);
        sum.add(terms, right, UBig::ones(sum.width as usize));
        sum
    }

    fn add(&mut self, terms: &Terms, word: Term, coefficient: UBig) {
        if let Some(value) = terms.as_bit_vector(word) {
            self.constant = truncated(&self.constant + value * coefficient, self.width);
            return;
        }
        let at = self.summands.partition_point(|&(known, _)| known < word);
        let is_known = self.summands.get(at).is_some_and(|&(known, _)| known == word);
        let known = if is_known { self.summands.remove(at).1 } else { UBig::ZERO };
        let total = truncated(known + coefficient, self.width);
        if !total.is_zero() {
            self.summands.insert(at, (word, total));
        }
    }

    /// Writes out the latest summand that is linear, and returns the cost of its root.
    fn open(&mut self, terms: &Terms) -> Option<usize> {
        let costs = self.summands.iter().map(|&(word, _)| opening_cost(terms, word));
        let (at, cost) = costs.enumerate().rev().find_map(|(at, cost)| Some((at, cost?)))?;
        let (word, coefficient) = self.summands.remove(at);
        let args = terms.args(word);
        match terms.op(word) {
            Op::BvAdd => args.iter().for_each(|&arg| self.add(terms, arg, coefficient.clone())),
            Op::BvMul => {
                let factors = args.iter().filter_map(|&arg| terms.as_bit_vector(arg));
                let scale =
                    factors.fold(coefficient, |all, next| truncated(all * next, self.width));
                self.add(terms, *args.iter().find(|&&arg| !terms.is_constant(arg))?, scale);
            }
            op => {
                let minus = opposite(&coefficient, self.width);
                if op == Op::BvNot {
                    self.constant = truncated(&self.constant + &minus, self.width);
                }
                self.add(terms, args[0], minus);
            }
        }
        Some(cost)
    }

    /// Opens summands for as long as the limits allow, and shows each stage to `visit` with the
    /// cost of all that has been opened.
    pub fn unfold(&mut self, terms: &Terms, mut visit: impl FnMut(&Sum, usize)) {
        let mut opened = 0;
        for _ in 0..MAX_OPENED {
            let Some(cost) = self.open(terms) else { return };
            opened += cost;
            visit(self, opened);
            if self.summands.len() > MAX_SUMMANDS {
                return;
            }
        }
    }

    /// The stage with at most `room` summands whose `cost` is furthest below what it replaces.
    fn cheapest(mut self, terms: &Terms, room: usize, cost: fn(&Sum) -> usize) -> Option<Sum> {
        let (mut best, mut best_gain) = (None, 0);
        self.unfold(terms, |stage, opened| {
            if stage.summands.len() <= room && opened > cost(stage) + best_gain {
                (best, best_gain) = (Some(stage.clone()), opened - cost(stage));
            }
        });
        best
    }

    pub fn is_minus_one(&self, value: &UBig) -> bool {
        value.trailing_ones() == Some(self.width as usize)
    }

    fn is_negative(&self, value: &UBig) -> bool {
        value.bit(self.width as usize - 1) && !value.is_power_of_two()
    }

    pub fn scale(&mut self, factor: &UBig) {
        let coefficients = self.summands.iter_mut().map(|(_, coefficient)| coefficient);
        for value in coefficients.chain([&mut self.constant]) {
            *value = truncated(&*value * factor, self.width);
        }
    }

    fn is_complement(&self) -> bool {
        let minus_one = |value: &UBig| self.is_minus_one(value);
        matches!(&self.summands[..], [(_, only)] if minus_one(only) && minus_one(&self.constant))
    }

    /// What opening [`Sum::to_term`] would cost.
    fn cost(&self) -> usize {
        if self.is_complement() {
            return WIRES;
        }
        let scaling = |(_, coefficient): &(Term, UBig)| match coefficient {
            _ if coefficient.is_one() => 0,
            _ if self.is_minus_one(coefficient) => ADDER,
            _ if coefficient.is_power_of_two() => WIRES,
            _ => MULTIPLIER,
        };
        let operands = self.summands.len() + usize::from(!self.constant.is_zero());
        self.summands.iter().map(scaling).sum::<usize>() + ADDER * operands.saturating_sub(1)
    }

    /// The constant is added last, so that sums which differ only in it share the rest.
    pub fn to_term(&self, terms: &mut Terms) -> Term {
        if self.is_complement() {
            return terms.app(Op::BvNot, &[self.summands[0].0]);
        }
        let mut scaled = SmallVec::<[Term; 4]>::new();
        for (word, coefficient) in &self.summands {
            scaled.push(if coefficient.is_one() {
                *word
            } else if self.is_minus_one(coefficient) {
                terms.app(Op::BvNeg, &[*word])
            } else {
                let factor = constant(terms, self.width, coefficient.clone());
                terms.app(Op::BvMul, &[factor, *word])
            });
        }
        let offset = constant(terms, self.width, self.constant.clone());
        let variable = match scaled[..] {
            [] => return offset,
            [only] => only,
            _ => terms.app(Op::BvAdd, &scaled),
        };
        if self.constant.is_zero() { variable } else { terms.app(Op::BvAdd, &[variable, offset]) }
    }

    /// Two sums without negative coefficients, whose difference is this sum or, if the flag is
    /// set, its opposite. The latest summand is on the left and the constant on the right.
    fn balance(&self) -> ([Sum; 2], bool) {
        let flip = self.summands.last().is_some_and(|(_, latest)| self.is_negative(latest));
        let empty = Sum { width: self.width, summands: SmallVec::new(), constant: UBig::ZERO };
        let mut halves = [empty.clone(), empty];
        for (word, coefficient) in &self.summands {
            let minus = opposite(coefficient, self.width);
            let (left, right) = if flip { (&minus, coefficient) } else { (coefficient, &minus) };
            let (side, value) = if self.is_negative(left) { (1, right) } else { (0, left) };
            halves[side].summands.push((*word, value.clone()));
        }
        let minus = opposite(&self.constant, self.width);
        halves[1].constant = if flip { self.constant.clone() } else { minus };
        (halves, flip)
    }

    fn balanced_cost(&self) -> usize {
        self.balance().0.iter().map(Sum::cost).sum()
    }
}

/// Writes a sum anew if that makes it cheaper.
pub(super) fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    if !is_linear(terms, term) {
        return None;
    }
    let room = terms.args(term).len().max(2);
    let sum = Sum::of(terms, term).cheapest(terms, room, Sum::cost)?;
    let to = sum.to_term(terms);
    (to != term).then(|| by_ring(proof, term, to))
}

/// Cancels what the two sides of an equation have in common, and moves subtrahends across.
pub(crate) fn equation(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    if !terms.args(term).iter().any(|&side| is_linear(terms, side)) {
        return None;
    }
    let sum = Sum::difference(terms, term).cheapest(terms, 4, Sum::balanced_cost)?;
    let (halves, flip) = sum.balance();
    let [left, right] = halves.map(|half| half.to_term(terms));
    let to = terms.equal(left, right);
    let sign = if flip { UBig::ones(sum.width as usize) } else { UBig::ONE };
    let sign = constant(terms, sum.width, sign);
    (to != term).then(|| {
        proof.by_implications(term, to, move |proof| {
            [(term, to), (to, term)].map(|(from, to)| scaled_equation(proof, from, to, sign))
        })
    })
}
