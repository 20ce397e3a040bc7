//! Facts that give one entry of a declared array or function its value: `a[3] = 7`, `f(x) = 0`.
//!
//! The value replaces the entry everywhere else. Unlike a solved equality the fact has to stay,
//! since the entry may also be reached under another name, so it is kept out of the rewriting.

use crate::Fact;
use crate::normalize::Normalizer;
use probant_base::{Proof, Stop};
use probant_format::{Op, Term, Terms};

#[derive(Default)]
pub(crate) struct Entries {
    /// Each with the entry that it fixes.
    facts: Vec<(Fact, Term)>,
}

impl Entries {
    /// Takes such facts out of `facts` and binds their entries. Returns whether there were any.
    pub fn bind(
        &mut self,
        proof: &mut Proof,
        normalizer: &mut Normalizer,
        facts: &mut Vec<Fact>,
    ) -> bool {
        let before = self.facts.len();
        facts.retain(|&fact| {
            let found = entry(&proof.terms, fact.term).filter(|&(it, _)| normalizer.is_free(it));
            if let Some((entry, value)) = found {
                normalizer.bind(entry, proof.by_fact(entry, value, fact.id));
                self.facts.push((fact, entry));
            }
            found.is_none()
        });
        self.facts.len() > before
    }

    /// Gives back the facts whose entries have an argument that has been solved for since.
    pub fn release_outdated(
        &mut self,
        proof: &mut Proof,
        normalizer: &mut Normalizer,
        facts: &mut Vec<Fact>,
        stop: &Stop,
    ) -> Option<()> {
        for (fact, entry) in std::mem::take(&mut self.facts) {
            let mut is_current = true;
            for position in 0..proof.terms.args(entry).len() {
                let arg = proof.terms.args(entry)[position];
                is_current &= normalizer.normalize(proof, arg, stop)?.to == arg;
            }
            if is_current { self.facts.push((fact, entry)) } else { facts.push(fact) }
        }
        Some(())
    }

    pub fn into_facts(self) -> impl Iterator<Item = Fact> {
        self.facts.into_iter().map(|(fact, _)| fact)
    }
}

/// The application to plain arguments, and the constant, that `fact` equates.
fn entry(terms: &Terms, fact: Term) -> Option<(Term, Term)> {
    let (Op::Eq, false, &[left, right]) = (terms.op(fact), fact.is_negated(), terms.args(fact))
    else {
        return None;
    };
    let (entry, value) = if terms.is_constant(left) { (right, left) } else { (left, right) };
    let args = terms.args(entry);
    let is_entry = matches!(terms.op(entry), Op::Apply(_) | Op::Select)
        && !args.is_empty()
        && args.iter().all(|&arg| terms.args(arg).is_empty());
    (is_entry && terms.is_constant(value) && value.positive() != Term::TRUE)
        .then_some((entry, value))
}
