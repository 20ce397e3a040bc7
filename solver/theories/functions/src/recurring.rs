//! Short conflicts that rest on congruence, kept as clauses.
//!
//! Congruence closure propagates forwards only: with `f(x) ≠ f(a)` it finds a conflict once `x = a`
//! holds, but it never concludes `x ≠ a`. The clause of that conflict does.

use probant_base::{Lemma, Lit, Proof};
use probant_format::{Rule, Term};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

const MAX_LITERALS: usize = 12;
/// The engine never forgets these clauses, so there are at most this many.
const MAX_CLAUSES: usize = 10_000;

/// A clause and the congruences that prove it.
type Conflict = (Vec<Term>, Vec<(Term, Term)>);

#[derive(Default)]
pub struct Recurring {
    /// A hash of each clause that ignores the order of its literals.
    seen: FxHashSet<u64>,
    due: Vec<Conflict>,
}

impl Recurring {
    pub fn count(&self) -> u64 {
        self.seen.len() as u64
    }

    pub fn are_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// Keeps what `describe` says of `clause`, if that is short and new.
    pub fn note(&mut self, clause: &[Lit], describe: impl FnOnce() -> Conflict) {
        let hash = |lit: &Lit| FxBuildHasher.hash_one(FxBuildHasher.hash_one(lit.0));
        if clause.len() <= MAX_LITERALS
            && self.seen.len() < MAX_CLAUSES
            && self.seen.insert(clause.iter().map(hash).fold(0, u64::wrapping_add))
        {
            self.due.push(describe());
        }
    }

    pub fn flush(&mut self, proof: &mut Proof, lemmas: &mut Vec<Lemma>) {
        for (clause, pairs) in self.due.drain(..) {
            let rule = Rule::Congruence { clause: clause.clone(), units: Vec::new(), pairs };
            lemmas.push(Lemma { clause, id: proof.later(rule) });
        }
    }
}
