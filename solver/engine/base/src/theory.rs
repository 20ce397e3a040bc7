//! The interface between the SAT engine and the theories that propagate: DPLL(T) as in Nieuwenhuis, Oliveras
//! and Tinelli, "Solving SAT and SAT Modulo Theories" (2006).
//!
//! While the engine runs, a theory only propagates and explains. Whatever needs new atoms or
//! clauses is a [`Requests`] entry, served while the engine is paused.

use crate::{Lemma, Lit, Proof, Var};
use probant_format::{ClauseId, Term};

/// A literal that follows from those assigned so far, and the theory's own note of why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Implied {
    pub lit: Lit,
    /// Less than `2^31`: the combination of theories uses the top bit.
    pub token: u32,
}

/// The proof of the clause in [`Search::lemma`], all of whose literals are false. The engine
/// deletes it when it is done with it.
#[derive(Clone, Copy, Debug)]
pub struct Conflict(pub ClauseId);

/// What a theory sees of the search.
pub struct Search<'a> {
    pub proof: &'a mut Proof,
    /// By literal: positive if true, negative if false, 0 if unassigned.
    pub values: &'a [i8],
    /// By variable: the term that it stands for.
    pub terms: &'a [Term],
    /// Where `propagate` appends consequences. The engine skips those that are true by then, and
    /// turns a false one into a conflict through `explain`.
    pub implied: &'a mut Vec<Implied>,
    /// Empty on entry; receives the literals of a conflict or an explanation, each once.
    pub lemma: &'a mut Vec<Lit>,
}

impl Search<'_> {
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let value = self.values[lit.index()];
        (value != 0).then_some(value > 0)
    }

    #[inline]
    pub fn term(&self, lit: Lit) -> Term {
        self.terms[lit.var().index()].negated_if(lit.is_negated())
    }

    /// The terms of [`Search::lemma`]: the clause to prove.
    pub fn lemma_terms(&self) -> Vec<Term> {
        self.lemma.iter().map(|&lit| self.term(lit)).collect()
    }
}

pub trait Theory {
    /// A decision level opens. Everything assigned before it has been through `propagate`.
    fn push_level(&mut self);

    /// Undoes the levels above `level`; level 0 is never undone.
    fn backtrack(&mut self, level: u32);

    /// Takes in the atoms assigned since the last call, its own consequences among them, once
    /// unit propagation has settled. A conflict is followed by `backtrack` or ends the search.
    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict>;

    /// Writes to [`Search::lemma`] the implied literal, then the negations of literals that were
    /// assigned before it was implied, and proves that clause. The engine deletes the proof.
    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId;

    /// The value that the theory would like an atom to be decided with.
    fn phase(&self, _atom: Var) -> Option<bool> {
        None
    }

    /// Asked at each restart: whether the engine should pause so that requests can be served.
    fn has_requests(&self) -> bool {
        false
    }
}

/// What a theory asks of the rest of the solver.
#[derive(Debug, Default)]
pub struct Requests {
    /// Clauses to add, over any Boolean terms, old or new. The engine takes over their proofs.
    pub lemmas: Vec<Lemma>,
    /// Boolean terms that need a value; the polarity given is the one to try first.
    pub splits: Vec<Term>,
    /// Those of the splits that are to be decided before anything that could force them.
    pub urgent: Vec<Term>,
    /// Subterms that the theory treats as unknowns although they are not plain declared
    /// constants of its own sort. Each is reported once.
    pub foreign: Vec<Term>,
    /// A constant for each of some unknowns of arithmetic, from which the search should go on.
    pub point: Vec<(Term, Term)>,
}

impl Requests {
    pub fn is_empty(&self) -> bool {
        self.lemmas.is_empty()
            && self.splits.is_empty()
            && self.foreign.is_empty()
            && self.point.is_empty()
    }
}
