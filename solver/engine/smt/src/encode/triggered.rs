//! Clauses with triggers: how a guided search adds them, and puts them in force.

use super::Encoder;
use super::atoms::weaken_equality;
use super::obligations::{Group, Trigger};
use probant_base::{Build, Lemma, Lit, Proof, Requests, is_application};
use probant_format::Term;
use probant_simplify::Fact;

/// The clauses that tell arithmetic or the bits what an equality says.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub when_true: Group,
    pub when_false: Group,
}

impl Encoder {
    pub fn is_guided(&self) -> bool {
        self.clauses.is_guided
    }

    /// Makes an empty encoder record triggers, and leave all equalities to congruence.
    pub fn start_guiding(&mut self) {
        self.clauses.is_guided = true;
        self.has_theory = true;
        self.theories.start_guiding();
    }

    /// Changes whenever there is something new for the engine or the theories to take in.
    pub fn extent(&self) -> usize {
        let Requests { lemmas, splits, foreign, point, .. } = &self.requests;
        let requested = lemmas.len() + splits.len() + foreign.len() + point.len();
        let known = self.theories.functions.node_count() + self.theories.deliveries();
        self.clauses.added + self.variables() + known + requested
    }

    /// Whether a variable is an atom of a theory, or the literal of its term. A selector is neither.
    #[inline]
    pub fn is_atom(&self, lit: Lit) -> bool {
        self.theories.has_owner(lit) || self.clauses.get(self.clauses.engine.term(lit)) == Some(lit)
    }

    /// Gives `trigger` to the clauses that `add` adds.
    pub fn triggered<T>(&mut self, trigger: Trigger, add: impl FnOnce(&mut Encoder) -> T) -> T {
        let outer = std::mem::replace(&mut self.clauses.obligations.trigger, trigger);
        let outcome = add(self);
        self.clauses.obligations.trigger = outer;
        outcome
    }

    /// Adds the clauses of a fact that holds whenever `guard` does, as a new group.
    pub fn add_group(&mut self, proof: &mut Proof, fact: Fact, guard: Lit) -> Group {
        let group = self.clauses.obligations.new_group();
        self.triggered(Trigger::Group(group), |this| this.assert(proof, vec![fact], Some(guard)));
        group
    }

    /// In a guided search, gives `trigger` to the lemmas and splits that `ask` requests.
    pub(super) fn on_behalf_of(
        &mut self,
        proof: &mut Proof,
        trigger: Trigger,
        ask: impl FnOnce(&mut Encoder, &mut Proof),
    ) {
        let before = (self.requests.lemmas.len(), self.requests.splits.len());
        self.triggered(trigger, |this| {
            ask(this, proof);
            let after = (this.requests.lemmas.len(), this.requests.splits.len());
            if this.is_guided() && after != before {
                let Requests { lemmas, splits, .. } = &mut this.requests;
                let (lemmas, splits) = (lemmas.split_off(before.0), splits.split_off(before.1));
                this.add_requested(proof, lemmas, splits);
            }
        });
    }

    /// Gives a word its bits, and returns the splits on them. An unknown needs none: those of its
    /// bits that the branch does not rest on may have any values.
    pub fn add_word(&mut self, proof: &mut Proof, word: Term) -> Group {
        let group = self.clauses.obligations.new_group();
        if is_application(&proof.terms, word) || proof.terms.args(word).is_empty() {
            let before = self.requests.splits.len();
            self.sockets.blaster.add_term(proof, word, &mut self.requests);
            self.requests.splits.truncate(before);
        } else {
            self.on_behalf_of(proof, Trigger::Group(group), |this, proof| {
                this.sockets.blaster.add_term(proof, word, &mut this.requests);
            });
        }
        group
    }

    pub fn link(&mut self, proof: &mut Proof, equality: Term) -> Link {
        let [a, b] = [0, 1].map(|side| proof.terms.args(equality)[side]);
        let [when_true, when_false] = [(); 2].map(|()| self.clauses.obligations.new_group());
        if proof.terms.width(a).is_some() {
            let circuit = self.sockets.blaster.atom(proof, equality, &mut self.requests);
            self.uses.count(&proof.terms, circuit.to);
            for (group, is_false) in [(when_true, false), (when_false, true)] {
                let clause = vec![equality.negated_if(!is_false), circuit.to.negated_if(is_false)];
                let id = proof.implication(equality, circuit, is_false);
                self.add_lemma(proof, Trigger::Group(group), Lemma { clause, id });
            }
            return Link { when_true, when_false };
        }
        let bounds = [proof.terms.at_most(a, b), proof.terms.at_most(b, a)];
        for (side, bound) in bounds.into_iter().enumerate() {
            let id = proof.defer(move |proof| weaken_equality(proof, equality, bound, side));
            self.add_lemma(
                proof,
                Trigger::Group(when_true),
                Lemma { clause: vec![!equality, bound], id },
            );
        }
        let clause = vec![equality, !bounds[0], !bounds[1]];
        let trichotomy = Lemma { clause, id: proof.define(equality, 0) };
        self.add_lemma(proof, Trigger::Group(when_false), trichotomy);
        Link { when_true, when_false }
    }

    pub fn add_lemma(&mut self, proof: &mut Proof, trigger: Trigger, lemma: Lemma) {
        self.triggered(trigger, |this| this.add_requested(proof, vec![lemma], Vec::new()));
    }

    /// Makes a Boolean term relevant as soon as it has a value, and sees that it gets one.
    pub fn want(&mut self, proof: &mut Proof, formula: Term, generation: u32) {
        if let Some(lit) = self.literal(proof, formula) {
            let first = self.clauses.engine.phase(lit.var());
            self.clauses.relevancy.oblige(&mut self.clauses.engine, &[first, !first], generation);
        }
    }

    /// Puts the clauses of a literal, a term or a group in force.
    #[inline]
    pub fn fire(&mut self, trigger: Trigger, generation: u32) {
        let clauses = &mut self.clauses;
        for obligation in clauses.obligations.of(trigger) {
            let lits = clauses.obligations.lits(obligation);
            clauses.relevancy.oblige(&mut clauses.engine, lits, generation);
        }
    }
}
