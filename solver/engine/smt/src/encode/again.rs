//! Keeps what the encoder was given, so that a query can be encoded again with its words read
//! another way.

use super::Encoder;
use probant_base::{Lit, Options, Proof, Rewrite};
use probant_bv::Blaster;
use probant_format::Term;
use probant_simplify::Fact;
use rustc_hash::FxHashMap;

pub(super) struct Given {
    options: Options,
    /// By guard; those that always hold have none.
    pub facts: FxHashMap<Option<Lit>, Vec<Fact>>,
    pub assumptions: FxHashMap<Lit, Rewrite>,
    /// The variables of the encoder whose place this one has taken.
    pub replaced_variables: usize,
}

impl Given {
    pub fn new(options: &Options) -> Given {
        let (facts, assumptions) = Default::default();
        Given { options: options.clone(), facts, assumptions, replaced_variables: 0 }
    }
}

impl Encoder {
    /// All that a model must satisfy under `assumed`.
    pub fn formulas(&self, assumed: &[Lit]) -> Vec<Term> {
        let guards = assumed.iter().copied().map(Some).chain([None]);
        let facts = guards.filter_map(|guard| self.given.facts.get(&guard)).flatten();
        let assumptions = assumed.iter().filter_map(|lit| self.given.assumptions.get(lit));
        facts.map(|fact| fact.term).chain(assumptions.map(|simplified| simplified.to)).collect()
    }

    /// A new encoder of the query, and its literals for the same terms as `assumed`.
    pub fn again(
        &self,
        proof: &mut Proof,
        blaster: Blaster,
        assumed: &[Lit],
    ) -> (Box<Encoder>, Vec<Lit>) {
        let mut other = Box::new(Encoder::new(&self.given.options));
        other.sockets.blaster = blaster;
        other.begin_query(proof, &self.stop);
        for theory in other.sockets.list() {
            theory.begin_query(&self.given.options, false);
        }
        let facts = |guard| self.given.facts.get(&guard).cloned().unwrap_or_default();
        other.assert(proof, facts(None), None);
        let assume = |&lit: &Lit| {
            let term = self.clauses.engine.term(lit);
            if let Some(&simplified) = self.given.assumptions.get(&lit) {
                return other.assumption(proof, term, simplified);
            }
            let guard = other.selector(term);
            other.assert(proof, facts(Some(lit)), Some(guard));
            guard
        };
        let assumed = assumed.iter().map(assume).collect();
        (other, assumed)
    }

    /// Lets `other`, which has a model of the query, take this one's place. It knows nothing of the
    /// scopes, so it counts as stopped, and the next query starts afresh.
    pub fn give_way(&mut self, mut other: Encoder) {
        (other.given.replaced_variables, other.stopped) = (self.variables(), true);
        *self = other;
    }
}
