//! The engine, and the map from Boolean terms to its literals.
//!
//! Each variable stands for one term, its *representative*. Another term that is known to be
//! equivalent is an *alias*: it shares the literal, and two lasting clauses bridge the gap, so that
//! a clause about terms can be restated over representatives by unit propagation.

use super::obligations::{Obligations, Trigger};
use super::polarity::Polarity;
use super::relevancy::Relevancy;
use probant_base::{Lit, Options, Proof, Rewrite};
use probant_format::{ClauseId, Term};
use probant_sat::Engine;

/// The literal of `true`.
pub(crate) const TRUE: Lit = Lit(0);
const UNSET: Entry = Entry { lit: Lit(u32::MAX), bridge: 0 };

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    lit: Lit,
    /// One more than the position in `Clauses::bridges`, or 0 for a representative.
    bridge: u32,
}

/// Lasting proofs that some term `t` is equivalent to `to`.
#[derive(Clone, Copy)]
pub(crate) struct Equivalence {
    pub to: Term,
    /// `¬t ∨ to`
    pub forward: ClauseId,
    /// `t ∨ ¬to`
    pub backward: ClauseId,
}

impl Equivalence {
    pub fn identity(proof: &mut Proof, term: Term) -> Equivalence {
        let either = proof.rup_later(&[term, !term], &[]);
        Equivalence { to: term, forward: either, backward: either }
    }

    pub fn from_rewrite(proof: &mut Proof, term: Term, rewrite: Rewrite) -> Equivalence {
        let forward = proof.implication(term, rewrite, false);
        Equivalence { to: rewrite.to, forward, backward: proof.implication(term, rewrite, true) }
    }

    /// From a recipe that proves whichever of the two clauses it is given.
    pub fn by(
        proof: &mut Proof,
        term: Term,
        to: Term,
        recipe: impl Fn(&mut Proof, [Term; 2]) -> ClauseId + Copy + Send + 'static,
    ) -> Equivalence {
        let forward = proof.defer(move |proof| recipe(proof, [!term, to]));
        Equivalence { to, forward, backward: proof.defer(move |proof| recipe(proof, [term, !to])) }
    }

    pub fn negated(self) -> Equivalence {
        Equivalence { to: !self.to, forward: self.backward, backward: self.forward }
    }
}

pub(crate) struct Clauses {
    pub engine: Engine,
    /// Whether the search is guided. Only then are the next two kept, and polarities are not.
    pub is_guided: bool,
    pub obligations: Obligations,
    pub relevancy: Relevancy,
    /// How many clauses the engine has been given in a guided search.
    pub added: usize,
    /// By term index.
    entries: Vec<Entry>,
    /// Forward and backward, for the positive form of each alias.
    bridges: Vec<[ClauseId; 2]>,
    polarity: Polarity,
    truth: ClauseId,
    lits: Vec<Lit>,
    literals: Vec<Term>,
    hints: Vec<ClauseId>,
}

impl Clauses {
    pub fn new(options: &Options) -> Clauses {
        Clauses {
            engine: Engine::new(options),
            is_guided: false,
            obligations: Obligations::default(),
            relevancy: Relevancy::default(),
            added: 0,
            entries: Vec::new(),
            bridges: Vec::new(),
            polarity: Polarity::default(),
            truth: Proof::NONE,
            lits: Vec::new(),
            literals: Vec::new(),
            hints: Vec::new(),
        }
    }

    /// Makes the first variable, which stands for `true`.
    pub fn add_truth(&mut self, proof: &mut Proof) {
        if self.entries.is_empty() {
            self.fresh(Term::TRUE);
            self.truth = proof.rup_later(&[Term::TRUE], &[]);
            self.engine.add_clause(&[TRUE], self.truth);
        }
    }

    #[inline]
    pub fn get(&self, term: Term) -> Option<Lit> {
        let entry = self.entries.get(term.index()).filter(|&&entry| entry != UNSET)?;
        Some(entry.lit.negated_if(term.is_negated()))
    }

    /// The literal of a term that has one.
    #[inline]
    pub fn lit(&self, term: Term) -> Lit {
        self.entries[term.index()].lit.negated_if(term.is_negated())
    }

    /// In a guided search, only a relevant term has a value.
    #[inline]
    pub fn value(&self, term: Term) -> Option<bool> {
        let lit = self.get(term)?;
        let counts = !self.is_guided || self.relevancy.holds(lit.var()) || lit.var() == TRUE.var();
        self.engine.value(lit).filter(|_| counts)
    }

    /// The literal that the next new variable will have.
    pub fn next_lit(&self) -> Lit {
        probant_base::Var(self.engine.var_count() as u32).positive()
    }

    /// Makes a positive term the representative of a new variable.
    pub fn fresh(&mut self, term: Term) -> Lit {
        let lit = self.engine.new_var(term).positive();
        self.set(term, Entry { lit, bridge: 0 });
        lit
    }

    /// A new variable that stands for `term` but is not its literal.
    pub fn unlisted(&mut self, term: Term) -> Lit {
        self.engine.new_var(term.positive()).positive().negated_if(term.is_negated())
    }

    /// A second variable for a term, equivalent to the literal of `equivalence.to`.
    pub fn copy(&mut self, proof: &mut Proof, term: Term, equivalence: Equivalence) -> Lit {
        let copy = self.unlisted(term);
        self.tie(proof, copy, equivalence);
        copy
    }

    /// Adds the two clauses of an equivalence for the term that `lit` stands for.
    pub fn tie(&mut self, proof: &mut Proof, lit: Lit, equivalence: Equivalence) {
        let (outer, other) = (self.obligations.trigger, self.lit(equivalence.to));
        for (lit, other, half) in [(lit, other, equivalence), (!lit, !other, equivalence.negated())]
        {
            self.obligations.trigger = Trigger::Literal(lit);
            self.add(proof, Some(!lit), &[half.to], half.forward);
            if self.is_guided {
                self.obligations.add(Trigger::Literal(other), &[lit]);
            }
        }
        self.obligations.trigger = outer;
    }

    fn set(&mut self, term: Term, entry: Entry) {
        if self.entries.len() <= term.index() {
            self.entries.resize(term.index() + 1, UNSET);
        }
        self.entries[term.index()] = entry;
    }

    /// Gives a positive term the literal of `equivalence.to`.
    pub fn alias(&mut self, proof: &mut Proof, term: Term, equivalence: Equivalence) {
        let Equivalence { to, mut forward, mut backward } = equivalence;
        if let Some(further) = self.bridge(to) {
            forward = proof.rup_later(&[!term, further.to], &[forward, further.forward]);
            backward = proof.rup_later(&[term, !further.to], &[backward, further.backward]);
        }
        self.bridges.push([forward, backward]);
        self.set(term, Entry { lit: self.lit(to), bridge: self.bridges.len() as u32 });
    }

    /// The way from an alias to its representative.
    #[inline]
    pub fn bridge(&self, term: Term) -> Option<Equivalence> {
        let entry = self.entries[term.index()];
        let [forward, backward] = self.bridges[entry.bridge.checked_sub(1)? as usize];
        let bridge = Equivalence { to: self.engine.term(entry.lit), forward, backward };
        Some(if term.is_negated() { bridge.negated() } else { bridge })
    }

    /// Adds the clause that `id` proves: the term of `extra`, and `clause`, whose terms all have
    /// literals.
    pub fn add(&mut self, proof: &mut Proof, extra: Option<Lit>, clause: &[Term], id: ClauseId) {
        if let Some(id) = self.restate(proof, extra, clause, id) {
            if self.is_guided {
                self.obligations.add(self.obligations.trigger, &self.lits);
            }
            self.lits.iter().for_each(|&lit| self.polarity.need(lit));
            self.hand_over(id);
        }
    }

    /// [`Clauses::add`] for a defining clause of the newest variable, which occurs as `head`.
    pub fn define(&mut self, proof: &mut Proof, head: Lit, clause: &[Term], id: ClauseId) {
        if let Some(id) = self.restate(proof, Some(head), clause, id) {
            if self.is_guided {
                self.obligations.add_quietly(Trigger::Literal(!head), &self.lits[1..]);
            }
            self.lits[1..].iter().for_each(|&lit| self.polarity.link(!head, lit));
            self.hand_over(id);
        }
    }

    /// [`Clauses::add`] for a clause that helps the search but that no model depends on.
    pub fn add_redundant(&mut self, proof: &mut Proof, clause: &[Term], id: ClauseId) {
        if let Some(id) = self.restate(proof, None, clause, id) {
            self.hand_over(id);
        }
    }

    /// Gives `self.lits` to the engine. A unit would undo every decision, and with them all that a
    /// guided search has matched, so there it gets `false` for a second literal.
    #[inline]
    fn hand_over(&mut self, id: ClauseId) {
        if self.is_guided {
            self.added += 1;
            if self.lits.len() == 1 && self.engine.level() > 0 {
                self.lits.push(!TRUE);
            }
        }
        self.engine.add_clause(&self.lits, id);
    }

    /// Starts tracking in which polarities the newest variable is needed.
    pub fn track(&mut self, atom: Lit) {
        if !self.is_guided {
            self.polarity.track(atom);
        }
    }

    /// Makes `lit` count as if it occurred in a clause, and keeps the engine from eliminating it.
    pub fn expose(&mut self, lit: Lit) {
        self.polarity.need(lit);
        self.engine.freeze(lit.var());
    }

    pub fn has_needed(&self) -> bool {
        !self.polarity.newly_needed.is_empty()
    }

    pub fn take_needed(&mut self) -> Vec<Lit> {
        std::mem::take(&mut self.polarity.newly_needed)
    }

    /// Puts the clause's literals in `self.lits` and proves it over their representatives.
    /// `None` if it is true anyway.
    fn restate(
        &mut self,
        proof: &mut Proof,
        extra: Option<Lit>,
        clause: &[Term],
        id: ClauseId,
    ) -> Option<ClauseId> {
        self.lits.clear();
        self.hints.clear();
        self.lits.extend(extra);
        let mut shortened = false;
        for &term in clause {
            match self.lit(term) {
                TRUE => {
                    proof.delete(id);
                    return None;
                }
                lit if lit == !TRUE => shortened = true,
                lit => self.lits.push(lit),
            }
            self.hints.extend(self.bridge(term).map(|bridge| bridge.forward));
        }
        if self.hints.is_empty() && !shortened {
            return Some(id);
        }
        self.hints.push(id);
        self.literals.clear();
        self.literals.extend(self.lits.iter().map(|&lit| self.engine.term(lit)));
        let restated = proof.rup_later(&self.literals, &self.hints);
        proof.delete(id);
        Some(restated)
    }

    /// Makes a selector false for good. That is not provable, but a selector occurs only negated,
    /// so this unit can satisfy clauses and never takes part in a derivation. A guided search
    /// has no use for it, as it never decides a literal that nothing needs.
    pub fn retire(&mut self, selector: Lit) {
        if !self.is_guided {
            self.engine.add_clause(&[!selector], self.truth);
        }
    }
}
