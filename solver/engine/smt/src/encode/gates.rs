//! Equivalences and Boolean `ite`s. Gates are hashed by the literals of their inputs, so two that
//! differ only in the order, polarity or spelling of those share a variable.

use super::Encoder;
use super::clauses::{Equivalence, TRUE};
use super::conjunction::Flattener;
use probant_base::{Build, Lemma, Lit, Proof};
use probant_format::{ClauseId, Op, Term};
use rustc_hash::FxHashMap;

/// A gate over literals, in a canonical form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key([Lit; 3]);

impl Key {
    pub fn and(first: Lit, second: Lit) -> Key {
        Key([TRUE, first, second])
    }

    /// With whether the gate is the negation of the canonical one.
    fn iff(a: Lit, b: Lit) -> (Key, bool) {
        let (low, high) = (a.min(b).var().positive(), a.max(b).var().positive());
        (Key([!TRUE, low, high]), a.is_negated() != b.is_negated())
    }

    fn ite(condition: Lit, then: Lit, otherwise: Lit) -> (Key, bool) {
        let (a, b) = if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let flip = a.is_negated();
        (Key([condition.var().positive(), a.negated_if(flip), b.negated_if(flip)]), flip)
    }

    /// No other key starts with a negated variable.
    pub fn majority(mut inputs: [Lit; 3]) -> (Key, bool) {
        inputs.sort_unstable();
        let flip = !inputs[0].is_negated();
        (Key(inputs.map(|input| input.negated_if(flip))), flip)
    }
}

#[derive(Default)]
pub(super) struct Gates {
    /// The term, possibly negated, that the canonical gate was first made for.
    pub known: FxHashMap<Key, Term>,
    pub flattener: Flattener,
    pub sorted: Vec<(Lit, usize)>,
    pub proofs: Vec<ClauseId>,
}

/// The inputs of a gate that are aliases, each with the way to its representative.
pub(super) type Bridges = [Option<(Term, Equivalence)>; 3];

impl Encoder {
    pub(super) fn small_gate(&mut self, proof: &mut Proof, term: Term) -> Option<Equivalence> {
        if let Some(carry) = self.as_carry(&proof.terms, term) {
            return self.carry(proof, carry);
        }
        let args = proof.terms.args(term);
        if Encoder::postpone(&mut self.tasks, &self.clauses, term, args) {
            return None;
        }
        let lit = |position: usize| self.clauses.lit(args[position]);
        let (key, negated) = match *args {
            [_, _] => Key::iff(lit(0), lit(1)),
            _ => Key::ite(lit(0), lit(1), lit(2)),
        };
        if let Some(to) = self.degenerate(proof, term) {
            return Some(by_gates(
                proof,
                term,
                to,
                [self.bridges(proof.terms.args(term)), [None; 3]],
                None,
            ));
        }
        if let Some(&twin) = self.gates.known.get(&key) {
            let bridges = [term, twin].map(|gate| self.bridges(proof.terms.args(gate)));
            return Some(by_gates(proof, term, twin.negated_if(negated), bridges, None));
        }
        self.gates.known.insert(key, term.negated_if(negated));
        let lit = self.clauses.fresh(term);
        for (index, rest) in (0..).zip(cases(proof.terms.args(term))) {
            let id = proof.define(term, index);
            self.clauses.define(proof, lit.negated_if(index < 2), &rest, id);
        }
        None
    }

    /// A simpler term over representatives, if inputs are constant or repeated.
    fn degenerate(&self, proof: &mut Proof, term: Term) -> Option<Term> {
        let terms = &mut proof.terms;
        let input = |at: usize| self.clauses.engine.term(self.clauses.lit(terms.args(term)[at]));
        let constant = |input: Term| input.positive() == Term::TRUE;
        if terms.op(term) == Op::Eq {
            let (a, b) = (input(0).min(input(1)), input(0).max(input(1)));
            if a.positive() == b.positive() {
                return Some(Term::from(a == b));
            }
            return constant(a).then(|| b.negated_if(a.is_negated()));
        }
        let (condition, mut then, mut otherwise) = (input(0), input(1), input(2));
        if constant(condition) {
            return Some(if condition == Term::TRUE { then } else { otherwise });
        }
        if then.positive() == condition.positive() {
            then = Term::from(then == condition);
        }
        if otherwise.positive() == condition.positive() {
            otherwise = Term::from(otherwise != condition);
        }
        let mut guarded = |guard: Term, branch: Term, elsewhere: Term| {
            let holds = elsewhere == Term::TRUE;
            terms.app(Op::And, &[guard, branch.negated_if(holds)]).negated_if(holds)
        };
        match (constant(then), constant(otherwise)) {
            _ if then == otherwise => Some(then),
            (true, true) => Some(condition.negated_if(then == Term::FALSE)),
            (true, false) => Some(guarded(!condition, otherwise, then)),
            (false, true) => Some(guarded(condition, then, otherwise)),
            _ if then == !otherwise => Some(terms.equal(condition, then)),
            _ => None,
        }
    }

    pub(super) fn bridges(&self, args: &[Term]) -> Bridges {
        [0, 1, 2].map(|at| args.get(at).and_then(|&arg| Some((arg, self.clauses.bridge(arg)?))))
    }
}

/// The defining clauses of an equivalence or `ite` without the gate's own literal, which is
/// negated in the first two.
pub(super) fn cases(args: &[Term]) -> [[Term; 2]; 4] {
    match *args {
        [c, a, b] => [[!c, a], [c, b], [!c, !a], [c, !b]],
        _ => [[!args[0], args[1]], [args[0], !args[1]], [args[0], args[1]], [!args[0], !args[1]]],
    }
}

/// `term` is equivalent to `to` by their definitions, those of their `inner` gates, and the
/// bridges of their inputs.
pub(super) fn by_gates(
    proof: &mut Proof,
    term: Term,
    to: Term,
    bridges: [Bridges; 2],
    inner: Option<[Term; 2]>,
) -> Equivalence {
    Equivalence::by(proof, term, to, move |proof, goal| {
        let mut premises = Vec::new();
        for &(input, bridge) in bridges.iter().flatten().flatten() {
            premises.push(Lemma { clause: vec![!input, bridge.to], id: bridge.forward });
            premises.push(Lemma { clause: vec![input, !bridge.to], id: bridge.backward });
        }
        if let Some([ours, theirs]) = inner {
            return proof.by_cases(&goal, &premises, &[term, to, ours, theirs]);
        }
        // A representative may be a huge conjunction, whose definition is not needed.
        let small = proof.terms.args(to).len() <= 3;
        proof.by_cases(&goal, &premises, &[term, to][..1 + usize::from(small)])
    })
}
