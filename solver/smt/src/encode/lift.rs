//! Lifts `ite` trees over numbers out of comparisons with a number, which then need no arithmetic:
//! `ite(c, a, b) = k` becomes `ite(c, a = k, b = k)`.

use super::clauses::Equivalence;
use dashu_ratio::RBig;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_check::evaluate::fold;
use probant_format::{Op, Rule, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Lifting {
    /// For each `ite` met: whether all its leaves are numbers.
    trees: FxHashMap<Term, bool>,
    stack: Vec<Term>,
}

impl Lifting {
    /// What an arithmetic equality or inequality comes to, if it compares constants or trees.
    pub fn unfold(&mut self, proof: &mut Proof, atom: Term) -> Option<Equivalence> {
        let terms = &proof.terms;
        let sides = [0, 1].map(|side| terms.args(atom)[side]);
        match sides.map(|side| terms.is_constant(side)) {
            [true, true] => {
                let to = fold(&mut proof.terms, atom)?;
                let id = proof.later(Rule::Evaluate { term: atom });
                Some(Equivalence::from_rewrite(proof, atom, Rewrite { to, id }))
            }
            [false, true] if self.is_tree(terms, sides[0]) => Some(lift(proof, atom, 0)),
            [true, false] if self.is_tree(terms, sides[1]) => Some(lift(proof, atom, 1)),
            _ => None,
        }
    }

    /// A term equal to `term` whose comparisons are not lifted. The clauses that tell arithmetic
    /// what an `ite` is need one: lifted, they would say nothing.
    pub fn shield(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !self.is_tree(terms, term) {
            return term;
        }
        let zero = terms.number(terms.sort(term), RBig::ZERO).expect("zero is an integer");
        terms.app(Op::Add, &[term, zero])
    }

    fn is_tree(&mut self, terms: &Terms, root: Term) -> bool {
        let known = |trees: &FxHashMap<Term, bool>, term: Term| match terms.op(term) {
            Op::Ite => trees.get(&term).copied(),
            _ => Some(terms.is_constant(term)),
        };
        self.stack.push(root);
        while let Some(&term) = self.stack.last() {
            if known(&self.trees, term).is_some() {
                self.stack.pop();
                continue;
            }
            let branches = &terms.args(term)[1..];
            match [0, 1].map(|at| known(&self.trees, branches[at])) {
                [Some(false), _] | [_, Some(false)] => drop(self.trees.insert(term, false)),
                [Some(true), Some(true)] => drop(self.trees.insert(term, true)),
                [None, _] => self.stack.push(branches[0]),
                [_, None] => self.stack.push(branches[1]),
            }
        }
        known(&self.trees, root) == Some(true)
    }
}

/// Splits `atom` on the `ite` that is its argument at `side`.
fn lift(proof: &mut Proof, atom: Term, side: usize) -> Equivalence {
    let terms = &mut proof.terms;
    let tree = terms.args(atom)[side];
    let cases = [1, 2].map(|branch| {
        let mut sides = [0, 1].map(|at| terms.args(atom)[at]);
        sides[side] = terms.args(tree)[branch];
        terms.app(terms.op(atom), &sides)
    });
    let to = terms.app(Op::Ite, &[terms.args(tree)[0], cases[0], cases[1]]);
    Equivalence::by(proof, atom, to, move |proof, goal| {
        let mut premises = Vec::with_capacity(4);
        for (index, case) in (0..).zip(cases) {
            let branch = proof.definition(tree, index);
            let clause = vec![!branch.clause[1], goal[0], case.negated_if(goal[0] == atom)];
            let (units, pairs) = (Vec::new(), vec![(atom, case)]);
            let id = proof.later(Rule::Congruence { clause: clause.clone(), units, pairs });
            premises.extend([branch, Lemma { clause, id }]);
        }
        proof.by_cases(&goal, &premises, &[to])
    })
}
