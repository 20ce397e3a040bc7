//! Proves the circuits right with Farkas lemmas.
//!
//! A wire `w` has the integer value `ite(w, 1, 0)`. Each adder keeps a linear identity between the
//! values of its wires, so a whole sum is one Farkas lemma over the identities of its adders.

use super::circuits::Word;
use probant_base::{Build, Lemma, Proof};
use probant_format::{ClauseId, Op, Rule, Sort, Term, Terms};
use probant_number::{LinearForm, Rational};
use std::sync::Arc;

pub(super) fn power_of_two(exponent: usize) -> Rational {
    let words = (0..exponent / 32).map(|_| Rational::from(1i64 << 32));
    words.fold(Rational::from(1i64 << (exponent % 32)), |product, word| product * word)
}

/// The lasting lemma with these literals, each with the multiplier of its negation.
pub(super) fn farkas(
    proof: &mut Proof,
    parts: impl IntoIterator<Item = (Term, Rational)>,
) -> Lemma {
    let (clause, multipliers): (Vec<Term>, _) =
        parts.into_iter().map(|(literal, times)| (literal, times.to_number())).unzip();
    let id = proof.later(Rule::Farkas { clause: clause.clone(), units: Vec::new(), multipliers });
    Lemma { clause, id }
}

/// The value of the positive form of a wire.
fn indicator(terms: &mut Terms, wire: Term) -> Term {
    let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| value.to_term(terms, Sort::INT));
    terms.app(Op::Ite, &[wire.positive(), one, zero])
}

fn sign(wire: Term) -> Rational {
    if wire.is_negated() { Rational::MINUS_ONE } else { Rational::ONE }
}

pub(super) fn value(terms: &mut Terms, wire: Term) -> LinearForm {
    LinearForm::new(vec![(indicator(terms, wire), sign(wire))], i64::from(wire.is_negated()).into())
}

/// The defining clause that gives a wire its value if it `holds` or if not, and the part of a
/// Farkas lemma that adds `times` the value less that constant.
fn fixed(
    proof: &mut Proof,
    wire: Term,
    holds: bool,
    times: &Rational,
) -> (Lemma, (Term, Rational)) {
    let term = indicator(&mut proof.terms, wire);
    let definition = proof.definition(term, u64::from(holds == wire.is_negated()));
    let part = (!definition.clause[1], sign(wire) * times);
    (definition, part)
}

/// The unit that the wire `false` has the value 0, which to a Farkas lemma is an unknown like any
/// other, and the multiplier that adds `times` that value.
pub(super) fn zero(proof: &mut Proof, times: &Rational) -> (ClauseId, Rational) {
    let (definition, (denied, multiplier)) = fixed(proof, Term::FALSE, false, times);
    (proof.rup_later(&[!denied], &[definition.id]), multiplier)
}

/// The lemma that a wire's value is at least 0; or, for `one`, at least 1 if the wire is true.
/// That comparison is its last literal.
pub(super) fn floor(proof: &mut Proof, wire: Term, one: bool) -> Lemma {
    let mut form = value(&mut proof.terms, wire);
    form.constant -= &Rational::from(i64::from(one));
    let atom = form.at_least_zero(&mut proof.terms);
    let clause = if one { vec![!wire, atom] } else { vec![atom] };
    let goal = clause.clone();
    let id = proof.defer(move |proof| {
        let mut premises = Vec::new();
        for holds in [true, false].into_iter().filter(|&holds| holds || !one) {
            let (definition, part) = fixed(proof, wire, holds, &Rational::MINUS_ONE);
            premises.extend([definition, farkas(proof, [part, (atom, Rational::ONE)])]);
        }
        proof.by_cases(&goal, &premises, &[])
    });
    Lemma { clause, id }
}

/// Proves a clause of a comparator: the wires marked in `ones` alone exceed what `premises` allow.
pub(super) fn excess(
    proof: &mut Proof,
    goal: &[Term],
    premises: [(Term, Rational); 2],
    floors: &[Arc<[Lemma; 2]>],
    ones: &[bool],
) -> ClauseId {
    let used = floors.iter().zip(ones).map(|(floors, &one)| &floors[usize::from(one)]);
    let mut hints: Vec<ClauseId> = used.clone().map(|floor| floor.id).collect();
    let parts = used
        .enumerate()
        .map(|(at, floor)| (!floor.clause[floor.clause.len() - 1], power_of_two(at)));
    hints.push(farkas(proof, parts.chain(premises)).id);
    proof.rup_later(goal, &hints)
}

/// Proves that the word of an unknown is exact between its bounds. `rest` is the unknown less the
/// lower bound; once the bits from position `i` up are taken off, it lies in `[0, 2ⁱ)`.
pub(super) fn expansion(
    proof: &mut Proof,
    goal: [Term; 3],
    mut rest: LinearForm,
    word: &Word,
) -> ClauseId {
    let range = |terms: &mut Terms, rest: &LinearForm, width: usize| {
        let mut beyond = rest.clone();
        beyond.constant -= &(power_of_two(width) - Rational::ONE);
        [rest.at_least_zero(terms), beyond.at_most_zero(terms)]
    };
    let [mut low, mut high] = range(&mut proof.terms, &rest, word.bits.len());
    let mut hints = vec![farkas(proof, [(goal[1], Rational::ONE), (high, Rational::ONE)]).id];
    for (position, &bit) in word.bits.iter().enumerate().rev() {
        let weight = power_of_two(position);
        rest.add_multiple(&-&weight, &value(&mut proof.terms, bit));
        let [next_low, next_high] = range(&mut proof.terms, &rest, position);
        // Each end of the new range follows from the bit in one case, from the old end in the other.
        let ends =
            [(low, next_low, [bit, low], weight.clone()), (high, next_high, [high, !bit], -weight)];
        for (old, new, reasons, times) in ends {
            let mut premises = Vec::new();
            for (holds, reason) in [true, false].into_iter().zip(reasons) {
                let (definition, part) = fixed(proof, bit, holds, &times);
                let parts = [part, (!reason, Rational::ONE), (new, Rational::ONE)];
                premises.extend([definition, farkas(proof, parts)]);
            }
            hints.push(proof.by_cases(&[!old, new], &premises, &[]));
        }
        (low, high) = (next_low, next_high);
    }
    hints.push(proof.define(word.exact, 0));
    proof.rup_later(&goal, &hints)
}

pub(super) struct Adder {
    pub inputs: Vec<Term>,
    /// The gate that compares the first two inputs.
    pub same: Term,
    pub sum: Term,
    pub carry: Term,
}

impl Adder {
    /// Proves `Σ inputs − sum − 2 · carry = 0`, row by row of the truth table.
    pub fn prove(&self, proof: &mut Proof) -> ClauseId {
        let outputs = [(self.sum, Rational::MINUS_ONE), (self.carry, Rational::from(-2))];
        let wires: Vec<_> =
            self.inputs.iter().map(|&wire| (wire, Rational::ONE)).chain(outputs).collect();
        let mut balance = LinearForm::default();
        wires
            .iter()
            .for_each(|(wire, times)| balance.add_multiple(times, &value(&mut proof.terms, *wire)));
        let identity = balance.equals_zero(&mut proof.terms);
        let mut rows = Vec::new();
        for row in 0..1u32 << self.inputs.len() {
            let truths = row | row.count_ones() << self.inputs.len();
            let (mut premises, mut parts) = (Vec::new(), vec![(identity, Rational::MINUS_ONE)]);
            let mut clause = vec![identity];
            for (at, (wire, times)) in wires.iter().enumerate() {
                let holds = truths >> at & 1 == 1;
                let (definition, part) = fixed(proof, *wire, holds, times);
                premises.push(definition);
                parts.push(part);
                clause.extend((at < self.inputs.len()).then_some(wire.negated_if(holds)));
            }
            premises.push(farkas(proof, parts));
            let id = proof.by_cases(&clause, &premises, &[self.same, self.sum, self.carry]);
            rows.push(Lemma { clause, id });
        }
        proof.by_cases(&[identity], &rows, &[])
    }
}
