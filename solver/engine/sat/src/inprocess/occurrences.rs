//! Full occurrence lists of the irredundant clauses, for techniques that take the watches down.
//!
//! Invariant: a live irredundant clause is in the list of each of its literals, and of no other
//! open one, and `counts` is exact. Garbage stays in the lists until they are next flushed.

use crate::formula::{ClauseRef, Context, Formula, Lists};
use crate::table::ByLit;
use probant_base::{Lit, Var};
use probant_format::ClauseId;
use smallvec::SmallVec;

/// So many entries share a cache line.
pub const OCCURRENCES_PER_TICK: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Occurrence {
    pub clause: ClauseRef,
    /// Has at least the bits of the clause's [`signature`].
    pub signature: u32,
}

/// One bit per variable, hashed.
#[inline]
pub fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().0.wrapping_mul(0x9e37_79b1) >> 27))
}

pub struct Occurrences {
    pub lists: Lists<Occurrence>,
    pub counts: ByLit<u32>,
    /// Variables whose counts have changed, with repeats; its user empties it.
    pub touched: Vec<Var>,
    /// How many literals of the trail are in no list any more.
    propagated: usize,
}

impl Occurrences {
    /// For a formula whose clauses have no assigned literals.
    pub fn new(formula: &Formula) -> Occurrences {
        let arena = &formula.arena;
        let irredundant = || arena.clauses().filter(|&clause| !arena.is_redundant(clause));
        let mut lists = Lists::default();
        lists.grow(formula.var_count());
        lists.lay_out(|counter| {
            irredundant().flat_map(|clause| arena.lits(clause)).for_each(|&lit| counter.add(lit));
        });
        let counts = ByLit::filled(formula.var_count(), 0);
        let propagated = formula.trail.lits.len();
        let mut occurrences = Occurrences { lists, counts, touched: Vec::new(), propagated };
        irredundant().for_each(|clause| occurrences.connect(formula, clause));
        occurrences
    }

    pub fn grow(&mut self, vars: usize) {
        self.lists.grow(vars);
        self.counts.grow(vars, 0);
    }

    #[inline]
    pub fn connect(&mut self, formula: &Formula, clause: ClauseRef) {
        let lits = formula.arena.lits(clause);
        let occurrence = Occurrence { clause, signature: signature(lits) };
        for &lit in lits {
            self.lists.push(lit, occurrence);
            self.counts[lit] += 1;
        }
    }

    /// Counts a discounted clause again after it was rewritten, and lists it under `new_lit`. Its
    /// older entries keep their signatures, so subsumption must not follow.
    pub fn recount(&mut self, formula: &Formula, clause: ClauseRef, new_lit: Option<Lit>) {
        let lits = formula.arena.lits(clause);
        lits.iter().for_each(|&lit| self.counts[lit] += 1);
        if let Some(lit) = new_lit {
            self.lists.push(lit, Occurrence { clause, signature: signature(lits) });
        }
    }

    /// Takes a clause that is about to become garbage out of the counts.
    #[inline]
    pub fn discount(&mut self, formula: &Formula, clause: ClauseRef) {
        for &lit in formula.arena.lits(clause) {
            self.counts[lit] -= 1;
            self.touched.push(lit.var());
        }
    }

    pub fn delete(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        self.discount(formula, clause);
        formula.delete(context.proof, clause);
    }

    /// Writes the live clauses of `lit` to `clauses`.
    pub fn gather(&mut self, formula: &mut Formula, lit: Lit, clauses: &mut Vec<ClauseRef>) {
        formula.ticks += 1 + self.lists.len(lit) as u64;
        if self.lists.len(lit) > self.counts[lit] as usize {
            self.lists.retain(lit, |occurrence| !formula.arena.is_garbage(occurrence.clause));
        }
        clauses.clear();
        clauses.extend(self.lists.of(lit).iter().map(|occurrence| occurrence.clause));
    }

    /// Removes `lit` from a clause; `hint` implies its negation when the rest is false. The
    /// caller takes the clause out of the list of `lit`.
    pub fn strengthen(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        clause: ClauseRef,
        lit: Lit,
        hint: ClauseId,
    ) {
        let rest = formula.arena.lits(clause).iter().copied().filter(|&other| other != lit);
        let rest: SmallVec<[Lit; 16]> = rest.collect();
        formula.ticks += 1 + (rest.len() / OCCURRENCES_PER_TICK) as u64;
        if rest.len() == 1 {
            self.discount(formula, clause);
        } else {
            self.counts[lit] -= 1;
            self.touched.push(lit.var());
        }
        let id = formula.derive_later(context.proof, &rest, &[hint, formula.arena.id(clause)]);
        formula.strengthen(context, clause, &rest, id);
    }

    /// Removes new units from the irredundant clauses. False if that refutes the formula.
    pub fn propagate(&mut self, formula: &mut Formula, context: &mut Context<'_>) -> bool {
        let mut clauses = Vec::new();
        while self.propagated < formula.trail.lits.len() && !formula.is_refuted() {
            let unit = formula.trail.lits[self.propagated];
            self.propagated += 1;
            self.gather(formula, unit, &mut clauses);
            clauses.iter().for_each(|&clause| self.delete(formula, context, clause));
            self.gather(formula, !unit, &mut clauses);
            for &clause in &clauses {
                self.strengthen(formula, context, clause, !unit, formula.proved_unit(unit.var()));
            }
            self.lists.retain(!unit, |_| false);
        }
        !formula.is_refuted()
    }
}
