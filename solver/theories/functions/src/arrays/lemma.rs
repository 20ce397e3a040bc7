//! The lemma that two reads agree when a path of stores at other indices joins their arrays.
//!
//! The reads in between occur only in the proof, which is written if a refutation uses it.

use super::cells::{Path, reverse};
use crate::combine::Valuation;
use crate::explanation::{Explanation, Reasons};
use probant_base::{Build, Lemma, Proof};
use probant_format::{ClauseId, Op, Rule, Term, Terms};

/// `array[index] = element`, by the meaning of `source`.
#[derive(Clone, Copy)]
pub struct Read {
    pub source: Source,
    pub array: Term,
    pub index: Term,
    pub element: Term,
}

impl Read {
    pub fn select(terms: &Terms, select: Term) -> Read {
        let [array, index] = [0, 1].map(|position| terms.args(select)[position]);
        Read { source: Source::Select, array, index, element: select }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Select,
    Store,
    Constant,
}

struct Agreement {
    reads: [Read; 2],
    stores: Vec<Term>,
    /// The arrays on the path that are in one class.
    hops: Vec<[Term; 2]>,
    why: Explanation,
}

/// `path` leads from the array of the first read to that of the second.
pub fn agreement(
    proof: &mut Proof,
    valuation: &Valuation<'_>,
    reasons: &mut Reasons,
    mut reads: [Read; 2],
    mut path: Path,
) -> Lemma {
    let terms = &mut proof.terms;
    // A constant array can be read anywhere.
    for side in [1, 0] {
        if reads[side].source == Source::Constant {
            reads[side].index = reads[1 - side].index;
        }
    }
    // The stores are compared with the first index, which costs no atoms between constants.
    if terms.is_constant(reads[1].index) {
        reads.reverse();
        reverse(&mut path);
    }
    let mut hops = Vec::new();
    let mut at = reads[0].array;
    for &(store, downwards) in &path {
        let base = terms.args(store)[0];
        let (entry, exit) = if downwards { (store, base) } else { (base, store) };
        hops.push([at, entry]);
        at = exit;
    }
    hops.push([at, reads[1].array]);
    let elements = reads.map(|read| [read.element, valuation.plainest(read.element)]);
    let why =
        reasons.equalities(valuation.graph, valuation.nodes, &[&hops[..], &elements].concat());
    let stores: Vec<Term> = path.iter().map(|&(store, _)| store).collect();

    let index = reads[0].index;
    let mut clause = why.clause.clone();
    if index != reads[1].index {
        clause.push(!terms.equal(index, reads[1].index));
    }
    for &store in &stores {
        clause.extend(undecided(terms, terms.args(store)[1], index));
    }
    clause.extend(undecided(terms, elements[0][1], elements[1][1]));
    clause.sort_unstable();
    clause.dedup();

    let (agreement, goal) = (Agreement { reads, stores, hops, why }, clause.clone());
    Lemma { clause, id: proof.defer(move |proof| agreement.prove(proof, &goal)) }
}

/// The equality of two different terms, unless both are constants.
fn undecided(terms: &mut Terms, left: Term, right: Term) -> Option<Term> {
    (!terms.is_constant(left) || !terms.is_constant(right)).then(|| terms.equal(left, right))
}

impl Agreement {
    fn prove(self, proof: &mut Proof, goal: &[Term]) -> ClauseId {
        let [first, second] = self.reads;
        let select = |proof: &mut Proof, array, index| proof.terms.app(Op::Select, &[array, index]);
        let (mut clause, mut hints) = (goal.to_vec(), Vec::new());
        for &store in &self.stores {
            let read = select(proof, store, first.index);
            let Lemma { clause: cases, id } = proof.definition(read, 0);
            if proof.terms.args(cases[0]).iter().all(|&index| proof.terms.is_constant(index)) {
                let (clause, units, pairs) = (vec![!cases[0]], Vec::new(), Vec::new());
                hints.push(proof.later(Rule::Congruence { clause, units, pairs }));
            }
            hints.push(id);
            clause.push(!cases[1]);
        }
        let mut units = Vec::new();
        for read in self.reads {
            let defined = match read.source {
                Source::Select => continue,
                Source::Store => read.array,
                Source::Constant => select(proof, read.array, read.index),
            };
            units.push(proof.define(defined, 0));
        }
        let mut pairs = self.why.pairs;
        for (position, &[from, to]) in self.hops.iter().enumerate() {
            let index = if position == self.stores.len() { second.index } else { first.index };
            let pair = (select(proof, from, first.index), select(proof, to, index));
            pairs.extend(Some(pair).filter(|(from, to)| from != to));
        }
        hints.push(proof.later(Rule::Congruence { clause, units, pairs }));
        proof.rup_later(goal, &hints)
    }
}
