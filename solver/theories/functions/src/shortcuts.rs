//! Dynamic Ackermann reduction (de Moura and Bjørner, "Model-based Theory Combination", 2008).
//!
//! Learned clauses can only speak of existing atoms, and some problems have no short refutation
//! over those. So a congruence or a step of transitivity that explanations keep using becomes a
//! clause, whose conclusion is a new atom.

use crate::graph::{Explainer, Node};
use crate::nodes::Nodes;
use probant_base::{Lemma, Proof};
use probant_format::{Rule, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The uses after which an inference becomes a clause.
const PREDICATE_USES: u32 = 4;
const EQUALITY_USES: u32 = 12;
const CHAIN_USES: u32 = 2;
/// Counting stops once there are this many clauses.
const MAX_LEMMAS: u64 = 4000;
/// Each new equality slows every later merge of the classes of its sides. So there may
/// be this many, and one more for every few equalities that there are.
const FREE_EQUALITIES: usize = 50;
const ATOMS_PER_EQUALITY: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Inference {
    Congruence(Node, Node),
    /// The outer nodes are equal through the middle one.
    Transitivity([Node; 3]),
}

#[derive(Default)]
pub struct Shortcuts {
    uses: FxHashMap<Inference, u32>,
    due: Vec<Inference>,
    equalities: usize,
    pub count: u64,
}

impl Shortcuts {
    pub fn are_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// Counts the inferences of the latest explanation.
    pub fn note(&mut self, explainer: &Explainer, nodes: &Nodes, terms: &Terms) {
        if self.count >= MAX_LEMMAS {
            return;
        }
        let allowance = FREE_EQUALITIES + nodes.equality_count() / ATOMS_PER_EQUALITY;
        for &(_, left, right) in &explainer.congruences {
            let Some(term) = nodes.term(left) else { continue };
            let inference = Inference::Congruence(left.min(right), left.max(right));
            if terms.sort(term) == Sort::BOOL {
                self.count_use(inference, PREDICATE_USES);
            } else if self.equalities < allowance {
                self.equalities += usize::from(self.count_use(inference, EQUALITY_USES));
            }
        }
        // Chains of nothing but equalities may need an atom for every pair, as diamonds do.
        let is_rationed = !explainer.congruences.is_empty();
        for &[from, middle, to] in &explainer.corners {
            if is_rationed && self.equalities >= allowance {
                break;
            }
            let inference = Inference::Transitivity([from.min(to), middle, from.max(to)]);
            let uses = if is_rationed { EQUALITY_USES } else { CHAIN_USES };
            let is_due = self.count_use(inference, uses);
            self.equalities += usize::from(is_due && is_rationed);
        }
    }

    /// Returns whether this use makes the inference due.
    fn count_use(&mut self, inference: Inference, threshold: u32) -> bool {
        let uses = self.uses.entry(inference).or_default();
        *uses = uses.saturating_add(1);
        if *uses == threshold {
            self.count += 1;
            self.due.push(inference);
        }
        *uses == threshold
    }

    pub fn flush(&mut self, proof: &mut Proof, nodes: &Nodes, lemmas: &mut Vec<Lemma>) {
        let term = |node: Node| nodes.term(node).expect("only whole terms are counted");
        for inference in self.due.drain(..) {
            let (premises, [left, right], pairs) = match inference {
                Inference::Congruence(left, right) => {
                    let [left, right] = [left, right].map(term);
                    let args = proof.terms.args(left).iter().zip(proof.terms.args(right));
                    let premises = args.filter(|(a, b)| a != b).map(|(&a, &b)| [a, b]).collect();
                    (premises, [left, right], vec![(left, right)])
                }
                Inference::Transitivity(path) => {
                    let [from, middle, to] = path.map(term);
                    (vec![[from, middle], [middle, to]], [from, to], Vec::new())
                }
            };
            let mut equal = |sides| nodes.equality(&mut proof.terms, sides);
            let premises: Vec<Term> = premises.into_iter().map(|sides| !equal(sides)).collect();
            let conclusions = if proof.terms.sort(left) == Sort::BOOL {
                vec![vec![!left, right], vec![left, !right]]
            } else {
                vec![vec![nodes.equality(&mut proof.terms, [left, right])]]
            };
            for mut clause in conclusions {
                clause.extend(&premises);
                let rule = Rule::Congruence {
                    clause: clause.clone(),
                    units: Vec::new(),
                    pairs: pairs.clone(),
                };
                lemmas.push(Lemma { clause, id: proof.later(rule) });
            }
        }
    }
}
