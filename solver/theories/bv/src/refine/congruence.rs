//! Congruence for arithmetic: equal arguments give equal results. Between two circuits the search
//! would take time exponential in the width to find that out.

use crate::prove::replaced_arguments;
use crate::word::width;
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Rule, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Narrower adders are cheaply compared bit by bit.
const WIDE_ADDER: u32 = 32;
/// An operation is related in advance to so many others at most. Sums are many, and related only
/// if that takes in all that may be equal.
const MOST_PARTNERS: usize = 4;

#[derive(Default)]
pub(crate) struct Congruence {
    linked: FxHashSet<[Term; 2]>,
    /// A union-find of the words that were compared, or that an `ite` chooses between.
    kin: FxHashMap<Term, Term>,
    /// Pairs that have not entered `kin` yet.
    pub compared: Vec<[Term; 2]>,
}

impl Congruence {
    /// The lemma for two operations with one operator, unless it was made before. If `crossed`,
    /// the two arguments of the second are taken in the other order.
    pub fn link(
        &mut self,
        proof: &mut Proof,
        [first, second]: [Term; 2],
        crossed: bool,
    ) -> Option<Lemma> {
        let mut args = proof.terms.args(second).to_vec();
        args.rotate_left(usize::from(crossed));
        let aligned = proof.terms.app(proof.terms.op(second), &args);
        if !self.linked.insert([first, aligned]) {
            return None;
        }
        let terms = vec![aligned, second];
        let ring = |proof: &mut Proof, equation| proof.later(Rule::Ring { equation, terms });
        let turned = (aligned != second).then(|| (second, proof.rewrite(aligned, second, ring).id));
        Some(replaced_arguments(proof, [first, aligned], turned))
    }

    /// Lemmas between those of `words` whose arguments are akin.
    pub fn anticipate(&mut self, proof: &mut Proof, words: &[Term]) -> Vec<Lemma> {
        let terms = &proof.terms;
        for &ite in words.iter().filter(|&&word| terms.op(word) == Op::Ite) {
            self.compared.extend(terms.args(ite)[1..].iter().map(|&branch| [ite, branch]));
        }
        for pair in std::mem::take(&mut self.compared) {
            let [left, right] = pair.map(|word| self.root(word));
            if left != right && !pair.iter().any(|&word| terms.is_constant(word)) {
                self.kin.insert(left.max(right), left.min(right));
            }
        }
        let mut positions: FxHashMap<(Op, Sort, Vec<Term>), usize> = FxHashMap::default();
        let mut groups: Vec<Vec<(Term, bool)>> = Vec::new();
        for &word in words.iter().filter(|&&word| is_dear(terms, word)) {
            let mut roots: Vec<Term> = terms.args(word).iter().map(|&arg| self.root(arg)).collect();
            let is_turned = is_commutative(terms, word) && roots[0] > roots[1];
            roots.rotate_left(usize::from(is_turned));
            let position =
                *positions.entry((terms.op(word), terms.sort(word), roots)).or_insert(groups.len());
            groups.resize(groups.len().max(position + 1), Vec::new());
            groups[position].push((word, is_turned));
        }
        groups.retain(|group| group.len() <= MOST_PARTNERS || terms.op(group[0].0) != Op::BvAdd);
        let mut lemmas = Vec::new();
        for group in groups {
            for (at, &(second, turned)) in group.iter().enumerate() {
                for &(first, other) in &group[at.saturating_sub(MOST_PARTNERS)..at] {
                    lemmas.extend(self.link(proof, [first, second], turned != other));
                }
            }
        }
        lemmas
    }

    fn root(&mut self, word: Term) -> Term {
        let path: Vec<Term> =
            std::iter::successors(Some(word), |it| self.kin.get(it).copied()).collect();
        let (&root, below) = path.split_last().expect("it starts with the word");
        self.kin.extend(below.iter().map(|&member| (member, root)));
        root
    }
}

pub(super) fn is_commutative(terms: &Terms, word: Term) -> bool {
    matches!(terms.op(word), Op::BvAdd | Op::BvMul) && terms.args(word).len() == 2
}

fn is_dear(terms: &Terms, word: Term) -> bool {
    match terms.op(word) {
        Op::BvMul | Op::BvUdiv | Op::BvUrem => true,
        Op::BvAdd => {
            width(terms, word) >= WIDE_ADDER
                && !terms.args(word).iter().any(|&it| terms.is_constant(it))
        }
        _ => false,
    }
}
