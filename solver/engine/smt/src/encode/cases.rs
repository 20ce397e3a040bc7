//! A nest of `ite`s as one table of cases, each with the condition under which it is reached.
//!
//! An `ite` that only the nest uses disappears into it, so it needs no unknown in any theory. The
//! conditions share their prefixes, which keeps the table linear in the size of the nest.

use super::uses::Uses;
use probant_base::{Build, Proof};
use probant_format::{ClauseId, Op, Rule, Term};
use std::collections::BTreeMap;

/// When `guard` holds, the nest equals `value`.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub value: Term,
    pub guard: Term,
    /// The lasting proof of `¬guard ∨ root = value`.
    pub id: ClauseId,
}

pub(super) struct Cases {
    pub cases: Vec<Case>,
    /// The lasting proof of the disjunction of the guards.
    pub coverage: ClauseId,
}

/// What the proof of coverage has to undo, in the order in which it was done.
enum Flow {
    /// `guard` is the disjunction of this many edges.
    Join { guard: Term, edges: u64 },
    /// `guard` is split by a condition into two conjunctions.
    Fork { guard: Term, edges: [Term; 2] },
}

impl Cases {
    pub fn of(proof: &mut Proof, uses: &mut Uses, root: Term) -> Cases {
        // The edges into each node that has not been seen to. Parents have larger handles than
        // their children, so the last node has all its edges.
        let mut frontier = BTreeMap::<Term, Vec<Case>>::new();
        for index in 0..2 {
            let args = proof.terms.args(root);
            let (guard, value) = (args[0].negated_if(index == 1), args[1 + index]);
            let id = proof.define(root, index as u64);
            frontier.entry(value).or_default().push(Case { value, guard, id });
        }
        let (mut cases, mut flows) = (Vec::new(), Vec::new());
        while let Some((node, edges)) = frontier.pop_last() {
            let case = join(proof, root, &edges);
            if edges.len() > 1 {
                flows.push(Flow::Join { guard: case.guard, edges: edges.len() as u64 });
            }
            if proof.terms.op(node) != Op::Ite || uses.of(node) as usize != edges.len() {
                cases.push(case);
                continue;
            }
            let branches = [0, 1].map(|index| branch(proof, root, case, index));
            flows.push(Flow::Fork { guard: case.guard, edges: branches.map(|edge| edge.guard) });
            branches
                .into_iter()
                .for_each(|edge| frontier.entry(edge.value).or_default().push(edge));
        }
        cases.reverse();
        let guards: Vec<Term> = cases.iter().map(|case| case.guard).collect();
        guards.iter().for_each(|&guard| uses.count(&proof.terms, guard));
        Cases { cases, coverage: proof.defer(move |proof| coverage(proof, &guards, &flows)) }
    }
}

/// One case for all the edges into a node.
fn join(proof: &mut Proof, root: Term, edges: &[Case]) -> Case {
    if let [only] = edges {
        return *only;
    }
    let value = edges[0].value;
    let guards: Vec<Term> = edges.iter().map(|edge| edge.guard).collect();
    let guard = proof.terms.any(&guards);
    let mut hints: Vec<ClauseId> = edges.iter().map(|edge| edge.id).collect();
    let id = proof.defer(move |proof| {
        hints.push(proof.define(guard, hints.len() as u64));
        let equation = proof.terms.equal(root, value);
        proof.rup_later(&[!guard, equation], &hints)
    });
    Case { value, guard, id }
}

/// The edge from `outer`, whose value is an `ite`, to its first or second branch.
fn branch(proof: &mut Proof, root: Term, outer: Case, index: usize) -> Case {
    let args = proof.terms.args(outer.value);
    let (condition, value) = (args[0].negated_if(index == 1), args[1 + index]);
    let guard = proof.terms.app(Op::And, &[outer.guard, condition]);
    let id = proof.defer(move |proof| {
        let sides = [(root, outer.value), (outer.value, value), (root, value)];
        let [first, second, equation] = sides.map(|(left, right)| proof.terms.equal(left, right));
        let (clause, units, pairs) = (vec![!first, !second, equation], Vec::new(), Vec::new());
        let hints = [
            proof.define(guard, 0),
            proof.define(guard, 1),
            outer.id,
            proof.define(outer.value, index as u64),
            proof.later(Rule::Congruence { clause, units, pairs }),
        ];
        proof.rup_later(&[!guard, equation], &hints)
    });
    Case { value, guard, id }
}

/// With all guards false, falsity flows back up to both edges out of the root: a contradiction.
fn coverage(proof: &mut Proof, guards: &[Term], flows: &[Flow]) -> ClauseId {
    let mut hints = Vec::new();
    for flow in flows.iter().rev() {
        match *flow {
            Flow::Join { guard, edges } => {
                hints.extend((0..edges).map(|edge| proof.define(guard, edge)));
            }
            Flow::Fork { guard, edges } => {
                let definitions = edges.map(|edge| proof.define(edge, 2));
                hints.push(proof.rup_later(&[!guard, edges[0], edges[1]], &definitions));
            }
        }
    }
    proof.rup_later(guards, &hints)
}
