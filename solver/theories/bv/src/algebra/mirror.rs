//! Gates as bitwise operations on words of one bit, which the `ring` rule expands.
//!
//! Invariant: each gate has a word of its own, and a lasting proof that this is `from_bits(gate)`.

use super::netlist::{Netlist, Shape, cone, is_gate};
use crate::blast::Word;
use crate::word::constant;
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof};
use probant_format::{ClauseId, Op, Rule, Term, Terms, circuit};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Mirror {
    /// By gate.
    words: FxHashMap<Term, (Term, ClauseId)>,
    taken: FxHashSet<Term>,
}

/// One `blast` step in the making.
#[derive(Default)]
struct Step {
    terms: Vec<Term>,
    units: Vec<ClauseId>,
    /// The words that it does not open, each with its bit.
    inputs: Vec<(Term, Term)>,
}

impl Step {
    fn app(&mut self, terms: &mut Terms, op: Op, args: &[Term]) -> Term {
        let term = terms.app(op, args);
        self.terms.push(term);
        term
    }

    /// The bit that the checker gives to the last term.
    fn last_bit(&self, terms: &mut Terms) -> Term {
        let mut bits: FxHashMap<Term, Term> = self.inputs.iter().copied().collect();
        let mut last = Term::TRUE;
        for &term in &self.terms {
            let args: Vec<Term> = terms.args(term).iter().map(|arg| bits[arg]).collect();
            last = circuit::build(terms, term, &Vec::from_iter(args.chunks(1)))[0];
            bits.insert(term, last);
        }
        last
    }
}

impl Mirror {
    /// Mirrors the gates that `bits` need, in order, so that `ring` expands from the outputs back.
    pub fn of(proof: &mut Proof, netlist: &Netlist, bits: &[Term]) -> Mirror {
        let mut needed: FxHashSet<Term> = bits.iter().map(|bit| bit.positive()).collect();
        let mut shapes = Vec::new();
        for &gate in netlist.gates.iter().rev() {
            if needed.contains(&gate) {
                let shape = netlist.shape(&proof.terms, gate);
                needed.extend(shape.inputs().iter().map(|input| input.positive()));
                shapes.push((gate, shape));
            }
        }
        let mut mirror = Mirror::default();
        shapes.into_iter().rev().for_each(|(gate, shape)| mirror.add(proof, gate, &shape));
        mirror
    }

    /// The proofs of all gates, oldest first. Written in that order, they give the checker the order
    /// of terms, and so of expansions, that the solver has.
    pub fn units(&self) -> Vec<ClauseId> {
        let mut all: Vec<(Term, ClauseId)> = self.words.values().copied().collect();
        all.sort_unstable_by_key(|&(word, _)| word);
        all.into_iter().map(|(_, id)| id).collect()
    }

    /// The concatenation of the mirrored bits of `word`, and the proof that it equals `word`.
    pub fn spell(&self, proof: &mut Proof, word: Term, blasted: &Word) -> (Term, ClauseId) {
        let (terms, mut step) = (&mut proof.terms, Step::default());
        let parts: Vec<Term> =
            blasted.bits.iter().rev().map(|&bit| self.literal(terms, bit, &mut step)).collect();
        let spelling = step.app(terms, Op::Concat, &parts);
        step.app(terms, Op::Eq, &[word, spelling]);
        step.units.extend(&blasted.units);
        (spelling, proof.later(Rule::Blast { terms: step.terms, units: step.units }))
    }

    fn literal(&self, terms: &mut Terms, literal: Term, step: &mut Step) -> Term {
        let bit = literal.positive();
        let word = if bit == Term::TRUE {
            let value = constant(terms, 1, UBig::from(literal == Term::TRUE));
            step.inputs.push((value, literal));
            return value;
        } else if is_gate(terms, bit) {
            step.units.push(self.words[&bit].1);
            self.words[&bit].0
        } else {
            terms.app(Op::FromBits, &[bit])
        };
        step.inputs.push((word, bit));
        if literal.is_negated() { step.app(terms, Op::BvNot, &[word]) } else { word }
    }

    fn add(&mut self, proof: &mut Proof, gate: Term, shape: &Shape) {
        let (terms, mut step) = (&mut proof.terms, Step::default());
        let inputs: Vec<Term> =
            shape.inputs().iter().map(|&it| self.literal(terms, it, &mut step)).collect();
        let mut app = |op: Op, args: &[Term]| step.app(terms, op, args);
        let mut word = match (shape, &inputs[..]) {
            (Shape::Majority(_), &[a, b, c]) => {
                let pairs = [[a, b], [a, c], [b, c]].map(|pair| app(Op::BvAnd, &pair));
                let either = app(Op::BvOr, &pairs[..2]);
                app(Op::BvOr, &[either, pairs[2]])
            }
            (Shape::Choice(_), &[c, a, b]) => {
                let unless = app(Op::BvNot, &[c]);
                let cases = [[c, a], [unless, b]].map(|case| app(Op::BvAnd, &case));
                app(Op::BvOr, &cases)
            }
            _ => {
                let op = if matches!(shape, Shape::And(_)) { Op::BvAnd } else { Op::BvXor };
                inputs[1..].iter().fold(inputs[0], |all, &next| app(op, &[all, next]))
            }
        };
        // Doubling sets the word apart from the parts of other gates, and from equal gates.
        word = app(Op::BvAnd, &[word, word]);
        while !self.taken.insert(word) {
            word = app(Op::BvAnd, &[word, word]);
        }
        let leaves: Vec<Term> = shape.inputs().iter().map(|input| input.positive()).collect();
        let id = proof.defer(move |proof| prove_gate(proof, step, [word, gate], &leaves));
        self.words.insert(gate, (word, id));
    }
}

fn prove_gate(
    proof: &mut Proof,
    mut step: Step,
    [word, gate]: [Term; 2],
    leaves: &[Term],
) -> ClauseId {
    let terms = &mut proof.terms;
    let spelt = terms.app(Op::FromBits, &[gate]);
    step.inputs.push((spelt, gate));
    let equation = step.app(terms, Op::Eq, &[word, spelt]);
    let agreement = step.last_bit(terms);
    let id = proof.later(Rule::Blast { terms: step.terms, units: step.units });
    if agreement == Term::TRUE {
        return id;
    }
    let blasted = proof.terms.equal(equation, agreement);
    let unfold = cone(&proof.terms, &[blasted], leaves, usize::MAX).unwrap_or_default();
    proof.by_cases(&[equation], &[Lemma { clause: vec![blasted], id }], &unfold)
}
