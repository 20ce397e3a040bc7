//! Integers in binary: adders, multipliers by constants and comparators.
//!
//! A multiplier is shifted copies of its operand's bits. All copies in a sum go into columns, which
//! full and half adders reduce to one bit each.

use super::bounds::bound_atom;
use super::integers::Comparison;
use super::wire_proofs::{self, Adder, power_of_two, value};
use crate::clauses::gate_clauses;
use crate::{Clauses, Limit};
use probant_base::{Build, Lemma, Proof, Stop};
use probant_format::{Op, Rule, Term};
use probant_number::{LinearForm, Rational};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// The most bits of one number; its bits and comparators take room that grows with the square.
const MOST_BITS: usize = 512;

/// A sum of unknowns in binary. The atom `exact` says that the sum is `offset + Σ 2ⁱ · bitᵢ`.
#[derive(Clone)]
pub(super) struct Word {
    pub bits: Arc<[Term]>,
    pub offset: Rational,
    pub exact: Term,
}

pub(super) struct Circuits<'a> {
    pub proof: &'a mut Proof,
    clauses: &'a mut Clauses,
    stop: &'a Stop,
    /// By wire: the lemmas that its value is at least 0, and at least 1 if it is true.
    floors: FxHashMap<Term, Arc<[Lemma; 2]>>,
}

/// The binary digits of a number, least significant first; none unless it is positive.
fn digits(number: &Rational) -> Result<Vec<bool>, Limit> {
    let (mut rest, mut digits) = (number.clone(), Vec::new());
    while rest.is_positive() {
        if digits.len() == MOST_BITS {
            return Err(Limit::Reached(MOST_BITS as u64, "bits in one number"));
        }
        let half = rest / Rational::from(2);
        digits.push(!half.is_integer());
        rest = half.floor();
    }
    Ok(digits)
}

impl<'a> Circuits<'a> {
    pub fn new(proof: &'a mut Proof, clauses: &'a mut Clauses, stop: &'a Stop) -> Circuits<'a> {
        Circuits { proof, clauses, stop, floors: FxHashMap::default() }
    }

    /// The word of an unknown, which is exact between these bounds. From the top down, each bit is
    /// the atom that what the higher bits leave of the unknown reaches its weight.
    pub fn unknown(&mut self, unknown: Term, [low, high]: [Rational; 2]) -> Result<Word, Limit> {
        let terms = &mut self.proof.terms;
        let mut bits = vec![Term::TRUE; digits(&(&high - &low))?.len()];
        let start = LinearForm::new(vec![(unknown, Rational::ONE)], -&low);
        let mut rest = start.clone();
        for (position, bit) in bits.iter_mut().enumerate().rev() {
            let mut excess = rest.clone();
            excess.constant -= &power_of_two(position);
            *bit = excess.at_least_zero(terms);
            rest.add_multiple(&-power_of_two(position), &value(terms, *bit));
        }
        let lower = bound_atom(terms, (unknown, false), &low);
        let upper = bound_atom(terms, (unknown, true), &high);
        let word = Word { bits: bits.into(), offset: low, exact: rest.equals_zero(terms) };
        let (clause, captured) = ([!lower, !upper, word.exact], word.clone());
        let id =
            self.proof.defer(move |proof| wire_proofs::expansion(proof, clause, start, &captured));
        self.clauses.add(&clause, id);
        self.clauses.guard(self.stop)?;
        Ok(word)
    }

    /// The word of a primitive sum, which is exact if those of its unknowns are.
    pub fn sum(
        &mut self,
        monomials: &[(Term, Rational)],
        words: &FxHashMap<Term, Word>,
    ) -> Result<Word, Limit> {
        if let [(only, _)] = monomials {
            return Ok(words[only].clone());
        }
        let (mut columns, offset) = partial_products(monomials, words)?;
        let mut clause: Vec<Term> = monomials.iter().map(|(x, _)| !words[x].exact).collect();
        let mut multipliers: Vec<_> =
            monomials.iter().map(|(_, times)| times.to_number()).collect();
        multipliers.push(Rational::MINUS_ONE.to_number());
        let mut error = LinearForm::new(monomials.to_vec(), -&offset);
        let (mut bits, mut units) = (Vec::new(), Vec::new());
        while let Some(mut column) = columns.pop_front() {
            let weight = power_of_two(bits.len());
            while column.len() > 1 {
                let adder = self.adder(column.drain(..column.len().min(3)).collect())?;
                column.push_back(adder.sum);
                columns.resize(columns.len().max(1), VecDeque::new());
                columns[0].push_back(adder.carry);
                units.push(self.proof.defer(move |proof| adder.prove(proof)));
                multipliers.push(weight.to_number());
            }
            let bit = column.pop_front().unwrap_or_else(|| {
                let (unit, multiplier) = wire_proofs::zero(self.proof, &-&weight);
                units.push(unit);
                multipliers.push(multiplier.to_number());
                Term::FALSE
            });
            error.add_multiple(&-weight, &value(&mut self.proof.terms, bit));
            bits.push(bit);
        }
        let exact = error.equals_zero(&mut self.proof.terms);
        clause.push(exact);
        let id = self.proof.later(Rule::Farkas { clause: clause.clone(), units, multipliers });
        self.clauses.add(&clause, id);
        Ok(Word { bits: bits.into(), offset, exact })
    }

    /// A half adder for two inputs, a full adder for three.
    fn adder(&mut self, inputs: Vec<Term>) -> Result<Adder, Limit> {
        let same = self.gate(Op::Eq, &inputs[..2]);
        let (sum, carry) = match inputs[..] {
            [a, _, c] => (self.gate(Op::Eq, &[same, c]), self.gate(Op::Ite, &[same, a, c])),
            _ => (!same, self.gate(Op::And, &inputs)),
        };
        self.clauses.guard(self.stop)?;
        Ok(Adder { inputs, same, sum, carry })
    }

    fn gate(&mut self, op: Op, inputs: &[Term]) -> Term {
        let gate = self.proof.terms.app(op, inputs);
        let count = gate_clauses(&self.proof.terms, gate).unwrap_or(0);
        self.clauses.define(self.proof, gate, count);
        gate
    }

    /// Ties the literal of a comparison to the bits of its sum.
    pub fn compare(&mut self, word: &Word, comparison: &Comparison) -> Result<(), Limit> {
        let room = &comparison.limit - &word.offset;
        // The sum exceeds the limit when the complemented bits stay within what is left above it.
        let left = power_of_two(word.bits.len()) - Rational::from(2) - &room;
        self.at_most(word, comparison, false, &room)?;
        self.at_most(word, comparison, true, &left)
    }

    /// The literal keeps the number of the bits within `most`; or, if `flipped`, its negation does
    /// so for their complements. Each clause forbids one first place to differ upwards from `most`.
    fn at_most(
        &mut self,
        word: &Word,
        comparison: &Comparison,
        flipped: bool,
        most: &Rational,
    ) -> Result<(), Limit> {
        let wires: Vec<Term> = word.bits.iter().map(|bit| bit.negated_if(flipped)).collect();
        if *most >= power_of_two(wires.len()) {
            return Ok(());
        }
        let floors: Arc<[_]> = wires.iter().map(|&wire| self.floors(wire)).collect();
        let sign = if flipped { Rational::ONE } else { Rational::MINUS_ONE };
        let premises = [
            (comparison.literal.negated_if(!flipped), comparison.weight.clone()),
            (!word.exact, sign),
        ];
        let mut digits = digits(most)?;
        digits.resize(wires.len(), false);
        let mut forbid = |ones: Vec<bool>| {
            let set = wires.iter().zip(&ones).filter(|(_, one)| **one).map(|(&wire, _)| !wire);
            let clause: Vec<Term> =
                set.chain(premises.iter().map(|(literal, _)| *literal)).collect();
            let (goal, premises, floors) = (clause.clone(), premises.clone(), Arc::clone(&floors));
            let id = self
                .proof
                .defer(move |proof| wire_proofs::excess(proof, &goal, premises, &floors, &ones));
            self.clauses.add(&clause, id);
        };
        if most.is_negative() {
            forbid(digits);
        } else {
            for place in (0..digits.len()).filter(|&place| !digits[place]) {
                forbid(
                    (0..digits.len()).map(|at| at == place || at > place && digits[at]).collect(),
                );
            }
        }
        self.clauses.guard(self.stop)
    }

    fn floors(&mut self, wire: Term) -> Arc<[Lemma; 2]> {
        let make = || Arc::new([false, true].map(|one| wire_proofs::floor(self.proof, wire, one)));
        Arc::clone(self.floors.entry(wire).or_insert_with(make))
    }
}

/// The bits to add up, by column, and the constant that the sum has beside them. A negative
/// coefficient takes the complements, since `−b = ¬b − 1`.
fn partial_products(
    monomials: &[(Term, Rational)],
    words: &FxHashMap<Term, Word>,
) -> Result<(VecDeque<VecDeque<Term>>, Rational), Limit> {
    let (mut columns, mut offset) = (VecDeque::new(), Rational::ZERO);
    for (unknown, coefficient) in monomials {
        let word = &words[unknown];
        offset.add_product(coefficient, &word.offset);
        if coefficient.is_negative() {
            offset.add_product(coefficient, &(power_of_two(word.bits.len()) - Rational::ONE));
        }
        for (shift, _) in
            digits(&coefficient.abs())?.into_iter().enumerate().filter(|digit| digit.1)
        {
            columns.resize(columns.len().max(shift + word.bits.len()), VecDeque::new());
            for (position, bit) in word.bits.iter().enumerate() {
                columns[shift + position].push_back(bit.negated_if(coefficient.is_negative()));
            }
        }
    }
    Ok((columns, offset))
}
