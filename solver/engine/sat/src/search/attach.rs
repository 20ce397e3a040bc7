//! Taking in the caller's clauses, which may arrive under a live trail.
//!
//! A clause that is unit under the trail implies its literal at the current level, and again after
//! each backtrack that leaves it unit. Only a false clause or a unit clause undoes decisions.

use super::Searcher;
use crate::formula::{ClauseRef, Context, Formula, Late};
use crate::table::ByLit;
use probant_base::Lit;
use probant_format::ClauseId;
use smallvec::SmallVec;

/// Clauses up to this size are searched for repeated variables by comparing all pairs.
const PAIRWISE_SIZE: usize = 6;

/// A clause without repeated literals that cannot go into the arena as it is.
struct Irregular {
    lits: SmallVec<[Lit; 4]>,
    id: ClauseId,
    glue: Option<u32>,
    /// The clause that `id` proves repeats a literal, which strict LRAT checkers count twice.
    repeats: bool,
}

/// The clauses added since the last search.
#[derive(Default)]
pub struct Incoming {
    /// The clauses of the arena from here on are not watched yet.
    unwatched: Option<ClauseRef>,
    irregular: Vec<Irregular>,
    /// All false between calls.
    present: ByLit<bool>,
}

impl Incoming {
    #[inline]
    pub fn push(&mut self, formula: &mut Formula, lits: &[Lit], id: ClauseId, glue: Option<u32>) {
        let is_new =
            |(index, lit): (usize, &Lit)| lits[..index].iter().all(|l| l.var() != lit.var());
        if (2..=PAIRWISE_SIZE).contains(&lits.len()) && lits.iter().enumerate().all(is_new) {
            self.unwatched.get_or_insert(formula.arena.end());
            formula.arena.push(lits, id, glue);
        } else {
            self.push_unusual(formula, lits, id, glue);
        }
    }

    fn push_unusual(
        &mut self,
        formula: &mut Formula,
        lits: &[Lit],
        id: ClauseId,
        glue: Option<u32>,
    ) {
        self.present.grow(formula.var_count(), false);
        let mut distinct = 0;
        for &lit in lits {
            distinct += usize::from(!std::mem::replace(&mut self.present[lit], true));
        }
        let tautology = lits.iter().any(|&lit| self.present[!lit]);
        let repeats = distinct < lits.len();
        if !tautology && (repeats || distinct < 2) {
            let first = |lit: &Lit| std::mem::take(&mut self.present[*lit]);
            let lits = lits.iter().copied().filter(first).collect();
            return self.irregular.push(Irregular { lits, id, glue, repeats });
        }
        lits.iter().for_each(|&lit| self.present[lit] = false);
        if !tautology {
            self.unwatched.get_or_insert(formula.arena.end());
            formula.arena.push(lits, id, glue);
        }
    }
}

impl Searcher {
    /// Watches the incoming clauses, and assigns or backtracks as they demand.
    pub fn attach(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        incoming: &mut Incoming,
    ) {
        let start = incoming.unwatched.take().unwrap_or(formula.arena.end());
        let mut units = Vec::new();
        for Irregular { lits, mut id, glue, repeats } in incoming.irregular.drain(..) {
            if repeats {
                let repeating = id;
                id = formula.derive_later(context.proof, &lits, &[repeating]);
                context.proof.delete(repeating);
            }
            match *lits {
                [] => formula.refute(context, &[], id),
                [unit] => units.push((unit, id)),
                _ => _ = formula.arena.push(&lits, id, glue),
            }
        }
        let trail = &formula.trail;
        units.retain(|&(unit, _)| !trail.is_true(unit) || trail.level_of(unit) > 0);
        if !units.is_empty() {
            self.backtrack(formula, context, 0);
        }
        let mut cursor = start;
        while let Some(clause) = formula.arena.next(&mut cursor) {
            if formula.arena.lits(clause)[..2].iter().any(|&lit| formula.trail.is_false(lit)) {
                self.settle(formula, context, clause);
            }
        }
        if start < formula.arena.end() {
            formula.expect_assigned_literals();
        }
        if start.0 < formula.arena.end().0 / 2 {
            formula.watch_all();
        } else {
            formula.watch_from(start);
        }
        for (unit, id) in units {
            formula.add_unit(context, unit, id);
        }
    }

    /// Moves the best two literals of a clause to the front, and makes sure that the first is not
    /// false, and that it is true if the second is false.
    fn settle(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        let (trail, lits) = (&formula.trail, formula.arena.lits_mut(clause));
        let rank = |lit| if trail.is_false(lit) { trail.level_of(lit) } else { u32::MAX };
        for front in 0..2 {
            let best = (front..lits.len()).rev().max_by_key(|&index| rank(lits[index]));
            lits.swap(front, best.unwrap_or(front));
        }
        let (lit, highest, unit_at) = (lits[0], rank(lits[0]), rank(lits[1]));
        if unit_at == u32::MAX {
            return;
        }
        if highest == 0 {
            let lits = lits.to_vec();
            return formula.refute(context, &lits, formula.arena.id(clause));
        }
        if highest == unit_at {
            return self.backtrack(formula, context, highest - 1);
        }
        if highest != u32::MAX {
            self.backtrack(formula, context, unit_at);
        }
        reimply(formula);
        imply_late(formula, Late { clause, lit, unit_at, seen_at: 0 });
    }
}

fn imply_late(formula: &mut Formula, late: Late) {
    if !formula.trail.is_assigned(late.lit.var()) {
        formula.imply(late.lit, late.clause);
    }
    let seen_at = formula.trail.level();
    if late.unit_at < seen_at {
        formula.late.push(Late { seen_at, ..late });
    }
}

/// Repeats the late implications that backtracking has undone although they still hold.
#[inline]
pub fn reimply(formula: &mut Formula) {
    let level = formula.trail.level();
    if formula.late.last().is_some_and(|late| late.seen_at > level) {
        let first = formula.late.partition_point(|late| late.seen_at <= level);
        for late in formula.late.split_off(first) {
            if late.unit_at <= level {
                imply_late(formula, late);
            }
        }
    }
}
