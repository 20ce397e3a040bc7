//! Removal of what level 0 has decided: satisfied clauses and false literals.

use super::{ClauseRef, Context, Formula};
use probant_base::Lit;
use probant_format::ClauseId;
use smallvec::SmallVec;

impl Formula {
    /// Propagates at level 0 and proves the units. False if that refutes the formula.
    pub fn propagate_units(&mut self, context: &mut Context<'_>) -> bool {
        if !self.is_refuted()
            && let Some(conflict) = self.propagate()
        {
            let lits = self.arena.lits(conflict).to_vec();
            self.refute(context, &lits, self.arena.id(conflict));
        }
        if !self.is_refuted() {
            self.prove_all_units(context);
        }
        !self.is_refuted()
    }

    /// How many variables of level 0 may still be in clauses.
    #[inline]
    fn unflushed_units(&self) -> usize {
        self.trail.end_of(0) - self.flushed_units
    }

    /// Notes that new clauses may have literals of level 0.
    pub fn expect_assigned_literals(&mut self) {
        self.flushed_units = 0;
    }

    /// Ends a technique that has left the watches stale.
    pub fn resume_watching(&mut self, context: &mut Context<'_>) {
        if self.unflushed_units() > 0 && !self.is_refuted() {
            self.drop_assigned(context);
        }
        self.rewatch();
    }

    /// At level 0, leaves only clauses without assigned literals, all watched. False if the
    /// formula is refuted.
    pub fn flush_units(&mut self, context: &mut Context<'_>) -> bool {
        while self.propagate_units(context) && self.unflushed_units() > 0 {
            self.resume_watching(context);
        }
        !self.is_refuted()
    }

    /// One pass of [`Formula::flush_units`] that leaves the watches stale. It may find more units.
    fn drop_assigned(&mut self, context: &mut Context<'_>) {
        self.flushed_units = self.trail.lits.len();
        let mut cursor = ClauseRef(0);
        while let Some(clause) = self.arena.next(&mut cursor) {
            if self.arena.lits(clause).iter().any(|&lit| self.trail.values[lit] != 0) {
                self.drop_assigned_in(context, clause);
            }
        }
    }

    /// Deletes or shortens a clause that is not watched and has a literal of level 0.
    fn drop_assigned_in(&mut self, context: &mut Context<'_>, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return self.delete(context.proof, clause);
        }
        let mut kept: SmallVec<[Lit; 16]> = SmallVec::new();
        let mut hints: SmallVec<[ClauseId; 8]> = SmallVec::new();
        for &lit in lits {
            if self.trail.is_false(lit) {
                hints.push(self.proved_unit(lit.var()));
            } else {
                kept.push(lit);
            }
        }
        hints.push(self.arena.id(clause));
        let id = self.derive_later(context.proof, &kept, &hints);
        self.strengthen(context, clause, &kept, id);
    }

    /// At level 0, replaces a clause that is not watched with a proved one of any smaller size.
    pub fn strengthen(
        &mut self,
        context: &mut Context<'_>,
        clause: ClauseRef,
        lits: &[Lit],
        id: ClauseId,
    ) {
        match *lits {
            [] => self.refutation = self.refutation.or(Some(id)),
            [unit] => self.add_unit(context, unit, id),
            _ => return self.replace(context.proof, clause, lits, id),
        }
        self.delete(context.proof, clause);
    }

    /// At level 0, frees all garbage and watches all clauses. Units that may be in clauses will
    /// be propagated again.
    fn rewatch(&mut self) {
        self.compact_from(ClauseRef(0));
        self.watch_all();
        self.trail.propagated = self.flushed_units;
    }
}
