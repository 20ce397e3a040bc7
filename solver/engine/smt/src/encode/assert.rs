//! Asserted formulas. Their top layers become clauses directly, without variables of their own.

use super::Encoder;
use super::clauses::Equivalence;
use super::conjunction::is_private;
use super::gates::cases;
use probant_base::{Lit, Proof, Rewrite};
use probant_format::{ClauseId, Op, Sort, Term};
use probant_simplify::Fact;
use rustc_hash::FxHashSet;

impl Encoder {
    /// A new literal that stands for `term`, to be the guard of [`Encoder::assert`].
    pub fn selector(&mut self, term: Term) -> Lit {
        let lit = self.clauses.unlisted(term);
        self.clauses.engine.freeze(lit.var());
        lit
    }

    pub fn retire(&mut self, selector: Lit) {
        self.given.facts.remove(&Some(selector));
        self.clauses.retire(selector);
    }

    /// A literal that stands for exactly `term`, which has been simplified as given.
    pub fn assumption(&mut self, proof: &mut Proof, term: Term, simplified: Rewrite) -> Lit {
        if let Some(&lit) = self.assumptions.get(&term) {
            return lit;
        }
        self.uses.count(&proof.terms, simplified.to);
        let lit = match self.literal(proof, simplified.to) {
            None => self.clauses.unlisted(term),
            Some(lit) if self.clauses.engine.term(lit) == term => lit,
            Some(_) if simplified.to == term => self.copy_of(proof, term),
            Some(_) => {
                let equivalence = Equivalence::from_rewrite(proof, term, simplified);
                self.clauses.copy(proof, term, equivalence)
            }
        };
        self.clauses.expose(lit);
        self.assumptions.insert(term, lit);
        self.given.assumptions.insert(lit, simplified);
        lit
    }

    /// Makes each fact hold, or hold whenever `guard` does. With a guard, a fact's proof is that
    /// of the clause `¬guard ∨ fact`.
    pub fn assert(&mut self, proof: &mut Proof, mut facts: Vec<Fact>, guard: Option<Lit>) {
        if !self.is_guided() {
            self.given.facts.entry(guard).or_default().extend_from_slice(&facts);
        }
        let is_firm = guard.is_none() && !self.is_guided();
        if is_firm {
            facts.extend(super::ranges::bounds(proof, &facts));
        }
        for fact in &facts {
            self.uses.count(&proof.terms, fact.term);
            if is_firm {
                self.binaries.observe(&proof.terms, *fact);
            }
        }
        let unless = guard.map(|guard| !guard);
        let mut split = FxHashSet::default();
        facts.reverse();
        while let Some(Fact { term, id }) = facts.pop().filter(|_| !self.stopped) {
            let (op, args) = (proof.terms.op(term), proof.terms.args(term));
            let private = is_private(&self.uses, &self.clauses, term);
            match op {
                Op::And if !term.is_negated() => {
                    let count = if split.insert(term) { args.len() } else { 0 };
                    for index in (0..count).rev() {
                        let conjunct = proof.terms.args(term)[index];
                        let hints = [id, proof.define(term, index as u64)];
                        let id = self.consequence(proof, unless, &[conjunct], &hints);
                        facts.push(Fact { term: conjunct, id });
                    }
                }
                Op::And if private => {
                    let flattener = &mut self.gates.flattener;
                    flattener.flatten(&proof.terms, &self.uses, &self.clauses, !term);
                    let clause: Vec<Term> = flattener.leaves.iter().map(|&leaf| !leaf).collect();
                    let hints = &mut self.gates.proofs;
                    hints.clear();
                    hints.push(id);
                    flattener.hints_upwards(proof, !term, hints);
                    let hints = std::mem::take(hints);
                    let id = self.consequence(proof, unless, &clause, &hints);
                    self.gates.proofs = hints;
                    self.add_clause(proof, unless, &clause, id);
                }
                Op::Eq | Op::Ite if private && proof.terms.sort(args[1]) == Sort::BOOL => {
                    let cases = cases(args);
                    for index in if term.is_negated() { 2..4 } else { 0..2 } {
                        let hints = [id, proof.define(term, index as u64)];
                        let id = self.consequence(proof, unless, &cases[index], &hints);
                        self.add_clause(proof, unless, &cases[index], id);
                    }
                }
                Op::Le if private => match self.binaries.unfold(proof, term.positive()) {
                    Some(found) => {
                        let found = if term.is_negated() { found.negated() } else { found };
                        self.uses.count(&proof.terms, found.to);
                        let id = self.consequence(proof, unless, &[found.to], &[id, found.forward]);
                        facts.push(Fact { term: found.to, id });
                    }
                    None => self.add_clause(proof, unless, &[term], id),
                },
                _ => self.add_clause(proof, unless, &[term], id),
            }
        }
    }

    /// Encodes the terms of a proved clause and adds it.
    pub(super) fn add_clause(
        &mut self,
        proof: &mut Proof,
        extra: Option<Lit>,
        clause: &[Term],
        id: ClauseId,
    ) {
        if clause.iter().all(|&term| self.literal(proof, term).is_some()) {
            self.clauses.add(proof, extra, clause, id);
        }
    }

    /// A second variable for a term that has a literal.
    pub(super) fn copy_of(&mut self, proof: &mut Proof, term: Term) -> Lit {
        let same = Equivalence::identity(proof, term);
        self.clauses.copy(proof, term, same)
    }

    /// Proves `clause`, with the term of `extra` if there is one, by unit propagation.
    fn consequence(
        &self,
        proof: &mut Proof,
        extra: Option<Lit>,
        clause: &[Term],
        hints: &[ClauseId],
    ) -> ClauseId {
        match extra {
            None => proof.rup_later(clause, hints),
            Some(lit) => {
                proof.rup_later(&[clause, &[self.clauses.engine.term(lit)]].concat(), hints)
            }
        }
    }
}
