//! What search and simplification both work on: the clauses and the assignment.

mod arena;
mod lists;
mod propagate;
mod reasons;
mod root;
mod trail;
mod watches;

pub use arena::{Arena, ClauseRef, Flag, JUST_USED};
pub use lists::Lists;
pub use trail::{Assignment, Reason, Trail};
pub use watches::{WATCHES_PER_TICK, Watch};

use crate::table::ByVar;
use probant_base::{Lit, Proof, Theory, Var};
use probant_format::{ClauseId, Term};
use reasons::Explanations;
use smallvec::SmallVec;

/// What the caller lends to one call of the engine.
pub struct Context<'a> {
    pub proof: &'a mut Proof,
    pub theory: Option<&'a mut dyn Theory>,
}

#[derive(Clone, Copy, Default)]
pub struct Role {
    /// The theory hears of its assignments.
    pub atom: bool,
    /// It must not be eliminated.
    pub frozen: bool,
    /// It is in no clause, and gets its value when a model is extended.
    pub eliminated: bool,
    /// It lost an irredundant clause since elimination last tried it.
    pub retry_elimination: bool,
    /// It is in a clause that is new since subsumption last ran.
    pub retry_subsumption: bool,
}

/// A clause that implies `lit` from level `unit_at` on, but was added at the higher `seen_at`.
pub struct Late {
    pub clause: ClauseRef,
    pub lit: Lit,
    pub unit_at: u32,
    pub seen_at: u32,
}

#[derive(Default)]
pub struct Formula {
    pub arena: Arena,
    pub watches: Lists<Watch>,
    pub trail: Trail,
    pub terms: ByVar<Term>,
    pub roles: ByVar<Role>,
    /// How many variables are eliminated.
    pub eliminated: usize,
    pub has_atoms: bool,
    /// The proof of the empty clause.
    pub refutation: Option<ClauseId>,
    /// Ordered by `seen_at`. Losing an entry costs a propagation, never a conflict.
    pub late: Vec<Late>,
    pub explanations: Explanations,
    /// Room for the indices of the watches that propagation has to look into.
    urgent: Vec<u32>,
    pub ticks: u64,
    /// How many of the ticks have been reported as work.
    taken_ticks: u64,
    pub propagations: u64,
    units: ByVar<ClauseId>,
    /// How many literals at the trail's start are known to have their unit clause.
    proved_units: usize,
    /// How many literals at the trail's start are in no clause any more.
    flushed_units: usize,
}

impl Formula {
    /// The ticks since the last call.
    pub fn take_new_ticks(&mut self) -> u64 {
        self.ticks - std::mem::replace(&mut self.taken_ticks, self.ticks)
    }

    #[inline]
    pub fn new_var(&mut self, term: Term) -> Var {
        let vars = self.var_count() + 1;
        assert!(vars < 1 << 30, "there are more than 2^30 variables");
        self.grow(vars, term);
        Var(vars as u32 - 1)
    }

    /// Adds variables that stand for `term`, until there are `vars`.
    #[inline]
    pub fn grow(&mut self, vars: usize, term: Term) {
        self.terms.grow(vars, term);
        let role = Role { retry_elimination: true, retry_subsumption: true, ..Role::default() };
        self.roles.grow(vars, role);
        self.units.grow(vars, Proof::NONE);
        self.trail.grow(vars);
        self.watches.grow(vars);
    }

    /// Drops all clauses and variables of a formula that has nothing at level 0, keeping its memory.
    pub fn clear(&mut self) {
        self.trail.backtrack(0);
        self.arena.clear();
        self.grow(0, Term::TRUE);
    }

    #[inline]
    pub fn var_count(&self) -> usize {
        self.terms.len()
    }

    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.var_count() as u32).map(Var)
    }

    pub fn lits(&self) -> impl Iterator<Item = Lit> + use<> {
        (0..2 * self.var_count() as u32).map(Lit)
    }

    /// Whether a variable is neither assigned nor eliminated.
    #[inline]
    pub fn is_open(&self, var: Var) -> bool {
        !self.trail.is_assigned(var) && !self.roles[var].eliminated
    }

    #[inline]
    pub fn open_count(&self) -> usize {
        self.var_count() - self.eliminated - self.trail.lits.len()
    }

    #[inline]
    pub fn is_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    #[inline]
    pub fn term(&self, lit: Lit) -> Term {
        self.terms[lit.var()].negated_if(lit.is_negated())
    }

    /// Logs a clause that follows from `hints` by unit propagation.
    #[inline]
    pub fn derive(&self, proof: &mut Proof, lits: &[Lit], hints: &[ClauseId]) -> ClauseId {
        proof.rup(lits.iter().map(|&lit| self.term(lit)), hints)
    }

    /// The same, but on demand if the hints allow that.
    #[inline]
    pub fn derive_later(&self, proof: &mut Proof, lits: &[Lit], hints: &[ClauseId]) -> ClauseId {
        if !hints.iter().all(|&hint| Proof::is_lasting(hint)) {
            return self.derive(proof, lits, hints);
        }
        let clause: SmallVec<[Term; 8]> = lits.iter().map(|&lit| self.term(lit)).collect();
        proof.rup_later(&clause, hints)
    }

    /// Assigns `lit`, one of the watched literals of a clause whose others are false.
    #[inline]
    pub fn imply(&mut self, lit: Lit, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        let other = lits[0].0 ^ lits[1].0 ^ lit.0;
        self.trail.assign(lit, Reason::of(clause, lits.len() == 2), other);
    }

    #[inline]
    pub fn is_reason(&self, clause: ClauseRef) -> bool {
        self.arena.lits(clause)[..2].iter().any(|&lit| {
            self.trail.is_true(lit) && self.trail.assignments[lit.var()].reason.clause() == clause
        })
    }

    /// Drops a clause here and in the proof. Its watches are the caller's business.
    #[inline]
    pub fn delete(&mut self, proof: &mut Proof, clause: ClauseRef) {
        proof.delete(self.arena.id(clause));
        self.remove(clause);
    }

    /// Drops a clause whose proof lives on.
    #[inline]
    pub fn remove(&mut self, clause: ClauseRef) {
        self.note_loss(clause);
        self.arena.mark_garbage(clause);
    }

    #[inline]
    fn note_loss(&mut self, clause: ClauseRef) {
        if !self.arena.is_redundant(clause) {
            for lit in self.arena.lits(clause) {
                self.roles[lit.var()].retry_elimination = true;
            }
        }
    }

    /// Replaces a clause that is not watched with a proved one that is no longer.
    pub fn replace(&mut self, proof: &mut Proof, clause: ClauseRef, lits: &[Lit], id: ClauseId) {
        proof.delete(self.arena.id(clause));
        self.note_loss(clause);
        self.arena.rewrite(clause, lits, id);
        for lit in lits {
            self.roles[lit.var()].retry_subsumption = true;
        }
    }
}
