//! Equalities between numbers or words, which belong to congruence in a guided search.
//!
//! A class with [numeric](super::marks) members has one of them as its *holder*. Their theory is told
//! an equality when two holders come into one class, and a disequality when both of its classes have
//! one. Classes without a holder get values that nothing else has, as long as there are any.
//!
//! Invariant: the theory has been told that the numeric members of each class are equal.

use crate::encode::{Encoder, Group, Link, Trigger};
use crate::search::theory_values;
use probant_base::Proof;
use probant_format::{Sort, Term, Terms};
use probant_quantifiers::Node;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Numbers {
    /// By root.
    holders: Vec<Option<Term>>,
    /// Each root with its holder before.
    trail: Vec<(Node, Option<Term>)>,
    levels: Vec<usize>,
    links: FxHashMap<Term, Link>,
    /// By word: the splits on its bits.
    bits: FxHashMap<Term, Group>,
}

/// Hands out constants that no holder has.
struct Unused {
    taken: FxHashSet<Term>,
    next: FxHashMap<Sort, u64>,
}

impl Unused {
    /// When a sort of words has run out, its zero is given again, and the final check sees to that.
    fn like(&mut self, terms: &mut Terms, term: Term) -> Term {
        let (sort, width) = (terms.sort(term), terms.width(term));
        let next = self.next.entry(sort).or_default();
        loop {
            let candidate = match width {
                Some(width) => terms.bit_vector(width, (*next).into()),
                None => terms.number(sort, (*next).into()),
            };
            *next += 1;
            match (candidate, width) {
                (Ok(constant), _) if self.taken.contains(&constant) => {}
                (Ok(constant), _) => return constant,
                (Err(_), width) => {
                    return terms.bit_vector(width.unwrap_or(1), 0u8.into()).expect("0 fits");
                }
            }
        }
    }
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

    /// Has its theory follow the value of an equality if that is `holds`, in this branch.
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

    /// Has the theory of a new numeric term's sort know it, and give it a value in this branch.
    pub fn introduce(
        &mut self,
        encoder: &mut Encoder,
        proof: &mut Proof,
        term: Term,
        generation: u32,
    ) {
        if proof.terms.width(term).is_none() {
            return encoder.theories.arith.add_term(proof, term, &mut encoder.requests);
        }
        let bits = *self.bits.entry(term).or_insert_with(|| encoder.add_word(proof, term));
        encoder.fire(Trigger::Group(bits), generation);
    }

    /// A constant for each of `shared`, which are relevant numbers and words.
    pub fn values(&self, encoder: &mut Encoder, proof: &mut Proof, shared: &[Term]) -> Vec<Term> {
        let functions = &encoder.theories.functions;
        let roots: Vec<Node> = shared.iter().filter_map(|&term| functions.root_of(term)).collect();
        let mut values = FxHashMap::<Node, Term>::default();
        let (mut held, mut holders) = (Vec::new(), Vec::new());
        for &root in &roots {
            if let Some(holder) = self.holder(root)
                && values.insert(root, Term::TRUE).is_none()
            {
                held.push(root);
                holders.push(holder);
            }
        }
        let constants = theory_values(encoder, proof, &holders);
        let mut unused =
            Unused { taken: constants.iter().copied().collect(), next: FxHashMap::default() };
        values.extend(held.into_iter().zip(constants));
        let value = |(&term, root): (&Term, Node)| {
            *values.entry(root).or_insert_with(|| unused.like(&mut proof.terms, term))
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
