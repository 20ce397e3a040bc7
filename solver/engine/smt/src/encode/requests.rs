//! Serves the theories' requests: lemmas, splits, and subterms that belong to another theory.

use super::Encoder;
use super::clauses::Equivalence;
use super::obligations::Trigger;
use crate::theories::Owner;
use probant_base::{Lemma, Proof, Requests, is_application};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Tracks the equalities over numbers and words that the theory of functions does not have yet.
/// It gets one as soon as it knows either side, so that congruence sees it during the search and
/// not only in a model.
#[derive(Default)]
pub(super) struct Sharing {
    /// Not yet looked at.
    new: Vec<Term>,
    /// By each side that is not a constant.
    waiting: FxHashMap<Term, Vec<Term>>,
    /// How many of the nodes of congruence have had their equalities passed on.
    seen: usize,
    /// Whether one of those was shared.
    is_any: bool,
    /// How many of the nodes of congruence have been shown to the theories that work by lemmas.
    shown: usize,
}

impl Sharing {
    pub fn note(&mut self, terms: &Terms, atom: Term) {
        if terms.op(atom) == Op::Eq {
            self.new.push(atom);
        }
    }
}

impl Encoder {
    /// Serves requests until there are none. Returns whether that added anything.
    pub fn serve(&mut self, proof: &mut Proof) -> bool {
        let variables = self.variables();
        let (mut added, mut first) = (false, Vec::new());
        while !self.stopped {
            let Requests { lemmas, splits, urgent, foreign, point } =
                std::mem::take(&mut self.requests);
            first.extend(urgent);
            added |= self.move_to(&proof.terms, &point);
            added |= !lemmas.is_empty() || !foreign.is_empty();
            self.add_requested(proof, lemmas, splits);
            for term in foreign {
                self.foreign(proof, term);
            }
            if !self.is_guided() {
                self.share(proof);
            }
            self.show_new_terms(proof);
            if self.requests.is_empty() {
                self.flush_theories(proof);
            }
            if self.requests.is_empty() {
                break;
            }
        }
        for term in first {
            self.clauses.get(term).into_iter().for_each(|lit| self.clauses.engine.decide_soon(lit));
        }
        let indices = self.theories.functions.take_word_indices();
        for bit in self.sockets.blaster.scatter(&proof.terms, indices) {
            self.clauses.get(bit).into_iter().for_each(|lit| self.clauses.engine.set_phase(lit));
        }
        added || self.variables() > variables || self.clauses.has_needed()
    }

    pub(super) fn add_requested(
        &mut self,
        proof: &mut Proof,
        lemmas: Vec<Lemma>,
        splits: Vec<Term>,
    ) {
        for Lemma { clause, id } in lemmas {
            self.add_clause(proof, None, &clause, id);
            clause.iter().for_each(|&term| self.insist(proof, term));
        }
        for term in splits {
            let Some(lit) = self.literal(proof, term) else { continue };
            self.clauses.expose(lit);
            self.clauses.expose(!lit);
            self.clauses.engine.set_phase(lit);
            self.insist(proof, term);
            if self.is_guided() {
                self.clauses.obligations.add(self.clauses.obligations.trigger, &[lit, !lit]);
            }
        }
    }

    /// Moves arithmetic to `point`, from the root if a decision is in the way. Its atoms are then
    /// decided as the point has them. A guided search would lose its instances, so it stays put.
    fn move_to(&mut self, terms: &Terms, point: &[(Term, Term)]) -> bool {
        if !point.is_empty() && !self.theories.arith.move_to(terms, point) && !self.is_guided() {
            self.backtrack_to_root();
            self.theories.arith.move_to(terms, point);
        }
        !point.is_empty()
    }

    /// Collects what the theories have pending. Their lemmas only speed up the search.
    fn flush_theories(&mut self, proof: &mut Proof) {
        self.theories.arith.flush(proof, &mut self.requests);
        self.theories.functions.flush(proof, &mut self.requests);
        for Lemma { clause, id } in std::mem::take(&mut self.requests.lemmas) {
            if clause.iter().all(|&term| self.literal(proof, term).is_some()) {
                self.clauses.add_redundant(proof, &clause, id);
            }
        }
    }

    /// Gives its meaning to a subterm that some theory takes for an unknown.
    fn foreign(&mut self, proof: &mut Proof, term: Term) {
        if proof.terms.sort(term) == Sort::BOOL {
            return self.boolean_argument(proof, term);
        }
        if !self.defined.insert(term) {
            return;
        }
        if let Some(integers) = &mut self.sockets.blaster.integers {
            integers.describe(proof, term, &mut self.requests);
            if proof.terms.op(term) == Op::ToNat {
                return;
            }
        }
        if is_application(&proof.terms, term) {
            self.involve_theories();
            return self.theories.functions.add_term(proof, term, &mut self.requests);
        }
        self.triggered(Trigger::Term(term), |this| this.define(proof, term));
    }

    fn boolean_argument(&mut self, proof: &mut Proof, term: Term) {
        let is_new = self.clauses.get(term).is_none();
        let Some(mut lit) = self.literal(proof, term) else { return };
        if !is_new || !proof.terms.args(term).is_empty() {
            lit = self.copy_of(proof, term);
        }
        self.theories.functions.add_boolean(term, lit);
        self.claim(lit, Owner::Functions);
    }

    /// Passes shared terms to the theory of their sort, and equalities to functions.
    fn share(&mut self, proof: &mut Proof) {
        loop {
            if let Some(term) = self.theories.functions.next_term(&mut self.sharing.seen) {
                if let Some(integer) = self.sockets.blaster.integer(proof, term) {
                    self.theories.arith.add_term(proof, integer, &mut self.requests);
                } else if proof.terms.width(term).is_some() {
                    self.sockets.blaster.add_term(proof, term, &mut self.requests);
                } else if proof.terms.sort(term).is_arithmetic() {
                    self.theories.arith.add_term(proof, term, &mut self.requests);
                } else {
                    continue;
                }
                self.sharing.is_any = true;
                self.sharing.new.extend(self.sharing.waiting.remove(&term).unwrap_or_default());
                continue;
            }
            let any_shared = self.sharing.is_any;
            let Some(equality) = self.sharing.new.pop_if(|_| any_shared) else { return };
            let terms = &proof.terms;
            let sides = terms.args(equality).iter().filter(|&&side| !terms.is_constant(side));
            if !sides.clone().any(|&side| self.theories.functions.knows(side)) {
                sides
                    .for_each(|&side| self.sharing.waiting.entry(side).or_default().push(equality));
            } else if self.clauses.get(equality).is_some() && self.defined.insert(equality) {
                self.hand_over(proof, equality, Owner::Functions);
            }
        }
    }

    fn show_new_terms(&mut self, proof: &mut Proof) {
        while let Some(term) = self.theories.functions.next_term(&mut self.sharing.shown) {
            self.on_behalf_of(proof, Trigger::Term(term), |this, proof| {
                for theory in this.sockets.list() {
                    theory.claim(proof, term, &mut this.requests);
                }
            });
        }
    }

    /// Makes sure that arithmetic hears of a requested inequality, or it would ask again.
    fn insist(&mut self, proof: &mut Proof, term: Term) {
        if !self.stopped && self.bypassing.remove(&term.positive()) {
            self.hand_over(proof, term.positive(), Owner::Arith);
        }
    }

    /// Gives a theory a variable of its own for an atom that has a literal already.
    fn hand_over(&mut self, proof: &mut Proof, atom: Term, owner: Owner) {
        let lit = self.clauses.next_lit();
        match self.offer(proof, atom, lit, owner) {
            None => {
                self.clauses.unlisted(atom);
                self.claim(lit, owner);
                let same = Equivalence::identity(proof, atom);
                self.clauses.tie(proof, lit, same);
            }
            Some(Equivalence { to, forward, backward }) => {
                self.add_clause(proof, None, &[!atom, to], forward);
                self.add_clause(proof, None, &[atom, !to], backward);
            }
        }
    }
}
