//! Equalities between numbers, which belong to congruence in a guided search.
//!
//! A class with [numeric](super::marks) members has one of them as its *holder*. Arithmetic is told
//! an equality when two holders come into one class, and a disequality when both of its classes have
//! one. Classes without a holder get values that nothing else has.
//!
//! Invariant: arithmetic has been told that the numeric members of each class are equal.

use crate::encode::{Encoder, Link, Trigger};
use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use probant_base::Proof;
use probant_format::Term;
use probant_quantifiers::Node;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Numbers {
    /// By root.
    holders: Vec<Option<Term>>,
    /// Each root with its holder before.
    trail: Vec<(Node, Option<Term>)>,
    levels: Vec<usize>,
    links: FxHashMap<Term, Link>,
}

impl Numbers {
    #[inline]
    pub fn holder(&self, root: Node) -> Option<Term> {
        *self.holders.get(root as usize)?
    }

    /// Brings a numeric term into a class, and returns the holder that it must be equated with. A
    /// constant takes over, since an equality with it is a mere bound.
    pub fn join(&mut self, root: Node, term: Term, is_constant: bool) -> Option<Term> {
        let holder = self.holder(root);
        if holder.is_none() || is_constant {
            if self.holders.len() <= root as usize {
                self.holders.resize(root as usize + 1, None);
            }
            self.holders[root as usize] = Some(term);
            self.trail.push((root, holder));
        }
        holder
    }

    /// Has arithmetic follow the value of an equality if that is `holds`, in this branch.
    pub fn tell(
        &mut self,
        encoder: &mut Encoder,
        proof: &mut Proof,
        equality: Term,
        holds: bool,
        generation: u32,
    ) {
        let link = *self.links.entry(equality).or_insert_with(|| encoder.link(proof, equality));
        encoder
            .fire(Trigger::Group(if holds { link.when_true } else { link.when_false }), generation);
    }

    /// A constant for each of `shared`, which are relevant numbers.
    pub fn values(&self, encoder: &mut Encoder, proof: &mut Proof, shared: &[Term]) -> Vec<Term> {
        let functions = &encoder.theories.functions;
        let roots: Vec<Node> = shared.iter().filter_map(|&term| functions.root_of(term)).collect();
        let mut values = FxHashMap::<Node, Term>::default();
        let (mut held, mut holders) = (Vec::new(), Vec::new());
        for &root in &roots {
            if let Some(holder) =
                self.holder(root).filter(|_| values.insert(root, Term::TRUE).is_none())
            {
                held.push(root);
                holders.push(holder);
            }
        }
        let constants = encoder.theories.arith.values(proof, &holders);
        let sizes = constants.iter().filter_map(|&constant| proof.terms.as_number(constant));
        let mut unused = sizes.map(|value| value.ceil().abs()).max().unwrap_or(IBig::ZERO);
        values.extend(held.into_iter().zip(constants));
        let value = |(&term, root): (&Term, Node)| {
            *values.entry(root).or_insert_with(|| {
                unused += 1;
                let fresh = proof.terms.number(proof.terms.sort(term), RBig::from(unused.clone()));
                fresh.expect("an integer")
            })
        };
        shared.iter().zip(roots).map(value).collect()
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Undoes the levels above `level`.
    pub fn backtrack(&mut self, level: u32) {
        let Some(&kept) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for (root, holder) in self.trail.drain(kept..).rev() {
            self.holders[root as usize] = holder;
        }
    }
}
