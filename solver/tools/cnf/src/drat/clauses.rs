//! Every clause of the problem and the proof, in one arena and over densely numbered variables.
//!
//! Invariant: no clause repeats a literal. Propagation reorders literals, so the first one as
//! written, which is the pivot of a RAT step, is noted apart.

use super::Error;
use probant_base::{Lit, Var};
use probant_format::Term;

/// Offsets of the header's words.
const LENGTH: usize = 0;
const ID: usize = 1;
const FLAGS: usize = 2;
const HEADER: usize = 3;

const LIVE: u32 = 1;
const CORE: u32 = 2;

/// Where a clause lies in the arena. It is less than `2^31`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(pub u32);

pub struct Clauses {
    /// Header words are stored as if they were literals.
    arena: Vec<Lit>,
    originals: u32,
    /// By id less one.
    pivots: Vec<Lit>,
    /// By variable.
    names: Vec<Term>,
}

impl Clauses {
    pub fn new(originals: usize) -> Clauses {
        let originals = originals as u32;
        Clauses { arena: Vec::new(), originals, pivots: Vec::new(), names: Vec::new() }
    }

    pub fn new_var(&mut self, name: Term) -> Var {
        self.names.push(name);
        Var(self.names.len() as u32 - 1)
    }

    pub fn var_count(&self) -> usize {
        self.names.len()
    }

    /// The id of the last clause or deletion.
    pub fn last_id(&self) -> u32 {
        self.pivots.len() as u32
    }

    /// Stores a clause under the next id.
    pub fn push(&mut self, literals: &[Lit]) -> Result<ClauseRef, Error> {
        if self.arena.len() + self.pivots.len() + literals.len() >= 1 << 31 {
            return Err(Error::TooLarge);
        }
        let clause = ClauseRef(self.arena.len() as u32);
        self.pivots.push(literals.first().copied().unwrap_or(Lit(0)));
        self.arena.extend([literals.len() as u32, self.last_id(), 0].map(Lit));
        self.arena.extend_from_slice(literals);
        Ok(clause)
    }

    /// Passes over an id, so that the ids of lemmas count the steps of the proof.
    pub fn skip_id(&mut self) {
        self.pivots.push(Lit(0));
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.arena[clause.0 as usize + HEADER..][..self.word(clause, LENGTH) as usize]
    }

    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let length = self.word(clause, LENGTH) as usize;
        &mut self.arena[clause.0 as usize + HEADER..][..length]
    }

    pub fn term(&self, lit: Lit) -> Term {
        self.names[lit.var().index()].negated_if(lit.is_negated())
    }

    pub fn terms(&self, clause: ClauseRef) -> impl Iterator<Item = Term> {
        self.literals(clause).iter().map(|&lit| self.term(lit))
    }

    /// The clause's number in LRAT.
    #[inline]
    pub fn id(&self, clause: ClauseRef) -> u32 {
        self.word(clause, ID)
    }

    pub fn is_original(&self, clause: ClauseRef) -> bool {
        self.id(clause) <= self.originals
    }

    /// The step that adds a lemma, counting from 1.
    pub fn step(&self, lemma: ClauseRef) -> u64 {
        (self.id(lemma) - self.originals).into()
    }

    pub fn pivot(&self, clause: ClauseRef) -> Lit {
        self.pivots[self.id(clause) as usize - 1]
    }

    pub fn is_live(&self, clause: ClauseRef) -> bool {
        self.word(clause, FLAGS) & LIVE != 0
    }

    pub fn set_live(&mut self, clause: ClauseRef, is_live: bool) {
        let flags = &mut self.arena[clause.0 as usize + FLAGS].0;
        *flags = if is_live { *flags | LIVE } else { *flags & !LIVE };
    }

    /// Whether the refutation is known to need the clause.
    #[inline]
    pub fn is_core(&self, clause: ClauseRef) -> bool {
        self.word(clause, FLAGS) & CORE != 0
    }

    pub fn set_core(&mut self, clause: ClauseRef) {
        self.arena[clause.0 as usize + FLAGS].0 |= CORE;
    }

    #[inline]
    fn word(&self, clause: ClauseRef, offset: usize) -> u32 {
        self.arena[clause.0 as usize + offset].0
    }
}
