//! Conjunctions. One that is used only by another is flattened into it and needs no variable.

use super::Encoder;
use super::clauses::{Clauses, Equivalence, TRUE};
use super::gates::Key;
use super::uses::Uses;
use probant_base::{Lit, Proof};
use probant_format::{ClauseId, Op, Term, Terms};

/// An argument of the root or of a conjunction flattened into it.
#[derive(Clone, Copy)]
struct Edge {
    parent: Term,
    index: u32,
    /// The edge in `Flattener::inner` that leads to the parent, unless that is the root.
    above: Option<u32>,
}

#[derive(Default)]
pub(super) struct Flattener {
    /// The last flattening. Each of `leaves` has its edge in `edges`; parents precede children.
    pub leaves: Vec<Term>,
    edges: Vec<Edge>,
    inner: Vec<Edge>,
    pending: Vec<Edge>,
}

/// Whether `term` has one user and no literal.
pub(super) fn is_private(uses: &Uses, clauses: &Clauses, term: Term) -> bool {
    uses.of(term) == 1 && clauses.get(term).is_none()
}

impl Flattener {
    /// Finds the leaves of a positive conjunction, left to right.
    pub fn flatten(&mut self, terms: &Terms, uses: &Uses, clauses: &Clauses, root: Term) {
        self.leaves.clear();
        self.edges.clear();
        self.inner.clear();
        let mut expand = Some((root, None));
        loop {
            if let Some((parent, above)) = expand.take() {
                let indices = (0..terms.args(parent).len() as u32).rev();
                self.pending.extend(indices.map(|index| Edge { parent, index, above }));
            }
            let Some(edge) = self.pending.pop() else { return };
            let term = terms.args(edge.parent)[edge.index as usize];
            if !term.is_negated() && terms.op(term) == Op::And && is_private(uses, clauses, term) {
                expand = Some((term, Some(self.inner.len() as u32)));
                self.inner.push(edge);
            } else {
                self.leaves.push(term);
                self.edges.push(edge);
            }
        }
    }

    /// Appends the hints that make the root true once its leaves are.
    pub fn hints_upwards(&self, proof: &mut Proof, root: Term, hints: &mut Vec<ClauseId>) {
        for edge in self.inner.iter().rev().map(Some).chain([None]) {
            let node = edge.map_or(root, |edge| proof.terms.args(edge.parent)[edge.index as usize]);
            hints.push(proof.define(node, proof.terms.args(node).len() as u64));
        }
    }

    /// The proof of `root ∨ ⋁ ¬leaf`.
    fn introduction(&self, proof: &mut Proof, root: Term) -> ClauseId {
        if self.inner.is_empty() {
            return proof.define(root, self.leaves.len() as u64);
        }
        let mut hints = Vec::with_capacity(self.inner.len() + 1);
        self.hints_upwards(proof, root, &mut hints);
        let clause: Vec<Term> = self.leaves.iter().map(|&leaf| !leaf).chain([root]).collect();
        proof.rup_later(&clause, &hints)
    }

    /// Replaces `proofs` by those of `¬root ∨ leaf`, for each leaf.
    fn eliminations(&self, proof: &mut Proof, root: Term, proofs: &mut Vec<ClauseId>) {
        proofs.clear();
        for edge in self.inner.iter().chain(&self.edges) {
            let mut id = proof.define(edge.parent, edge.index.into());
            if let Some(above) = edge.above {
                let term = proof.terms.args(edge.parent)[edge.index as usize];
                id = proof.rup_later(&[!root, term], &[proofs[above as usize], id]);
            }
            proofs.push(id);
        }
        proofs.drain(..self.inner.len());
    }
}

/// What a conjunction of literals comes to. Positions refer to its leaves.
enum Shape {
    /// These two leaves, possibly the same one, cannot both hold.
    False(usize, usize),
    True,
    Single(usize),
    Pair(Lit, Lit),
    Many,
}

fn shape(clauses: &Clauses, leaves: &[Term], sorted: &mut Vec<(Lit, usize)>) -> Shape {
    sorted.clear();
    sorted.extend(leaves.iter().map(|&leaf| clauses.lit(leaf)).zip(0..));
    sorted.retain(|&(lit, _)| lit != TRUE);
    sorted.sort_unstable();
    sorted.dedup_by_key(|&mut (lit, _)| lit);
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == !pair[1].0) {
        return Shape::False(pair[0].1, pair[1].1);
    }
    match sorted[..] {
        [] => Shape::True,
        [(lit, position), ..] if lit == !TRUE => Shape::False(position, position),
        [(_, position)] => Shape::Single(position),
        [(first, _), (second, _)] => Shape::Pair(first, second),
        _ => Shape::Many,
    }
}

impl Encoder {
    pub(super) fn conjunction(&mut self, proof: &mut Proof, term: Term) -> Option<Equivalence> {
        let (gates, clauses) = (&mut self.gates, &mut self.clauses);
        gates.flattener.flatten(&proof.terms, &self.uses, clauses, term);
        let flat = &gates.flattener;
        if Encoder::postpone(&mut self.tasks, clauses, term, &flat.leaves) {
            return None;
        }
        let eliminations = &mut gates.proofs;
        flat.eliminations(proof, term, eliminations);
        let introduction = flat.introduction(proof, term);

        // `used` are the leaves that imply `to`, once `closing` is added to their hints.
        let (to, used) = match shape(clauses, &flat.leaves, &mut gates.sorted) {
            Shape::False(first, second) => (Term::FALSE, vec![first, second]),
            Shape::True => (Term::TRUE, Vec::new()),
            Shape::Single(position) => {
                (clauses.engine.term(clauses.lit(flat.leaves[position])), vec![position])
            }
            other => {
                if let Shape::Pair(first, second) = other {
                    let key = Key::and(first, second);
                    if let Some(&twin) = gates.known.get(&key) {
                        let proofs = (&eliminations[..], introduction);
                        return Some(merge(proof, clauses, term, &flat.leaves, proofs, twin));
                    }
                    if flat.leaves.len() == 2 {
                        gates.known.insert(key, term);
                    }
                }
                let lit = clauses.fresh(term);
                gates.sorted.sort_unstable_by_key(|&(_, position)| position);
                for &(_, position) in &gates.sorted {
                    clauses.define(proof, !lit, &[flat.leaves[position]], eliminations[position]);
                }
                let negated = &mut gates.flattener.leaves;
                negated.iter_mut().for_each(|leaf| *leaf = !*leaf);
                clauses.define(proof, lit, negated, introduction);
                return None;
            }
        };
        let mut hints = Vec::new();
        for position in used {
            hints.push(eliminations[position]);
            hints.extend(clauses.bridge(flat.leaves[position]).map(|bridge| bridge.forward));
        }
        let forward = proof.rup_later(&[!term, to], &hints);
        hints.clear();
        if to != Term::FALSE {
            hints.extend(bridges(clauses, &flat.leaves).map(|bridge| bridge.backward));
            hints.push(introduction);
        }
        Some(Equivalence { to, forward, backward: proof.rup_later(&[term, !to], &hints) })
    }
}

fn bridges<'a>(clauses: &'a Clauses, terms: &'a [Term]) -> impl Iterator<Item = Equivalence> + 'a {
    terms.iter().filter_map(|&term| clauses.bridge(term))
}

/// `term` is equivalent to `twin`, a binary conjunction whose arguments have the same literals
/// as the leaves of `term`.
fn merge(
    proof: &mut Proof,
    clauses: &Clauses,
    term: Term,
    leaves: &[Term],
    (eliminations, introduction): (&[ClauseId], ClauseId),
    twin: Term,
) -> Equivalence {
    let twin_leaves = [0, 1].map(|index| proof.terms.args(twin)[index]);
    let twin_eliminations = [0, 1].map(|index| proof.define(twin, index));
    let twin_introduction = proof.define(twin, 2);
    let route = |down: &[ClauseId], from: &[Term], to: &[Term], up: ClauseId| -> Vec<ClauseId> {
        let across = bridges(clauses, from).map(|bridge| bridge.forward);
        let back = bridges(clauses, to).map(|bridge| bridge.backward);
        down.iter().copied().chain(across).chain(back).chain([up]).collect()
    };
    let there = route(eliminations, leaves, &twin_leaves, twin_introduction);
    let back = route(&twin_eliminations, &twin_leaves, leaves, introduction);
    let forward = proof.rup_later(&[!term, twin], &there);
    Equivalence { to: twin, forward, backward: proof.rup_later(&[term, !twin], &back) }
}
