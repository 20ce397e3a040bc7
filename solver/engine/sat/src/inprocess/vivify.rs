//! Vivification: assuming a clause false, literal by literal, shows which of its literals matter
//! (Piette, Hamadi and Saïs, 2008; Luo et al., "An Effective Learnt Clause Minimization Approach
//! for CDCL SAT Solvers", 2017).
//!
//! Frequent literals are decided first and candidates are sorted, so that neighbours share
//! decisions.

use super::budget::Budget;
use super::chain::Chain;
use crate::formula::{ClauseRef, Context, Flag, Formula};
use crate::table::ByLit;
use probant_base::Lit;
use std::cmp::Reverse;
use std::ops::RangeInclusive;

/// Candidates are sorted by this many of their most frequent literals.
const SORTED_PREFIX: usize = 4;

/// Few clauses cost less, so a budget bounds the candidates worth sorting.
const LEAST_TICKS: u64 = 16;

/// Which clauses to vivify.
pub enum Kind {
    Irredundant,
    Glues(RangeInclusive<u32>),
}

#[derive(Default)]
pub struct Vivifier {
    pub shortened: u64,
    pub removed: u64,
    chain: Chain,
    counts: ByLit<u32>,
    sorted: Vec<Lit>,
}

/// What the negation of a clause propagates to.
enum Outcome {
    Conflict(ClauseRef),
    /// One of the clause's literals is true.
    Implied(Lit),
    AllFalse,
}

impl Vivifier {
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        kind: &Kind,
        mut budget: Budget<'_>,
    ) {
        let most = budget.left(formula) / LEAST_TICKS;
        for (_, clause) in self.schedule(formula, kind, most as usize) {
            if !budget.allows(formula) {
                break;
            }
            formula.arena.set(clause, Flag::VIVIFIED, true);
            self.vivify(formula, context, clause);
        }
        formula.trail.backtrack(0);
    }

    /// The higher the sooner a literal is decided.
    #[inline]
    fn rank(&self, lit: Lit) -> u64 {
        u64::from(self.counts[lit]) << 32 | u64::from(lit.0)
    }

    /// At most `most` clauses of a kind, those that were not tried yet first.
    fn schedule(
        &mut self,
        formula: &mut Formula,
        kind: &Kind,
        most: usize,
    ) -> Vec<(u128, ClauseRef)> {
        let arena = &mut formula.arena;
        let is_candidate = |&clause: &ClauseRef| match kind {
            _ if arena.size(clause) == 2 => false,
            Kind::Irredundant => !arena.is_redundant(clause),
            Kind::Glues(glues) => arena.is_redundant(clause) && glues.contains(&arena.glue(clause)),
        };
        let (mut tried, mut candidates): (Vec<_>, Vec<_>) =
            arena.clauses().filter(is_candidate).partition(|&c| arena.has(c, Flag::VIVIFIED));
        if candidates.is_empty() {
            tried.iter().for_each(|&clause| arena.set(clause, Flag::VIVIFIED, false));
        }
        candidates.append(&mut tried);
        candidates.truncate(most);
        self.counts = ByLit::filled(formula.terms.len(), 0);
        for &clause in &candidates {
            arena.lits(clause).iter().for_each(|&lit| self.counts[lit] += 1);
        }
        let key = |clause: ClauseRef| {
            let mut best = [0; SORTED_PREFIX];
            for &lit in arena.lits(clause) {
                let mut rank = self.rank(lit);
                for slot in &mut best {
                    (*slot, rank) = (rank.max(*slot), rank.min(*slot));
                }
            }
            // The first literal's count leads; after that only equal literals need be neighbours.
            let fresh = u128::from(!arena.has(clause, Flag::VIVIFIED));
            let rest = best[1..].iter().fold(0, |key, &rank| key << 21 | rank & 0x1f_ffff);
            !(fresh << 127 | u128::from(best[0]) << 63 | u128::from(rest))
        };
        let mut schedule: Vec<_> = candidates.iter().map(|&clause| (key(clause), clause)).collect();
        schedule.sort_unstable();
        schedule
    }

    fn vivify(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        let mut sorted = std::mem::take(&mut self.sorted);
        formula.arena.lits(clause).clone_into(&mut sorted);
        sorted.sort_unstable_by_key(|&lit| Reverse(self.rank(lit)));
        self.sorted = sorted;
        formula.ticks += 1;
        let trail = &formula.trail;
        if self.sorted.iter().any(|&lit| trail.is_true(lit) && trail.level_of(lit) == 0) {
            return;
        }
        match self.falsify(formula, clause) {
            Outcome::Conflict(conflict) => {
                let consistent = formula.trail.level() - 1;
                self.chain.trace(formula, conflict, &[]);
                if formula.arena.lits(conflict).iter().all(|lit| self.sorted.contains(lit)) {
                    if !formula.arena.is_redundant(clause) {
                        formula.arena.make_irredundant(conflict);
                    }
                    self.remove(formula, context, clause);
                } else if !self.shorten(formula, context, clause)
                    && !self.chain.used_redundant
                    && !formula.arena.is_redundant(clause)
                {
                    self.remove(formula, context, clause);
                }
                formula.trail.backtrack(consistent);
            }
            Outcome::Implied(lit) => {
                let reason = formula.trail.assignments[lit.var()].reason.clause();
                self.chain.trace(formula, reason, &[lit]);
                self.chain.decisions.push(lit);
                let needless = formula.arena.is_redundant(clause) || !self.chain.used_redundant;
                if !self.shorten(formula, context, clause) && needless {
                    self.remove(formula, context, clause);
                }
            }
            Outcome::AllFalse => {
                self.chain.trace(formula, clause, &[]);
                if !self.shorten(formula, context, clause) {
                    self.instantiate(formula, context, clause);
                }
            }
        }
    }

    /// Decides the negations of the sorted literals, keeping the decisions that fit already.
    fn falsify(&self, formula: &mut Formula, clause: ClauseRef) -> Outcome {
        let trail = &formula.trail;
        let mut kept = 0;
        for &lit in &self.sorted {
            if kept < trail.level() && trail.decision(kept + 1) == !lit {
                kept += 1;
            } else if !trail.is_assigned(lit.var()) || trail.level_of(lit) > kept {
                break;
            }
        }
        if formula.is_reason(clause) {
            let implied = self.sorted.iter().filter(|&&lit| trail.is_true(lit));
            kept = implied.fold(kept, |kept, &lit| kept.min(trail.level_of(lit) - 1));
        }
        formula.trail.backtrack(kept);
        for &lit in &self.sorted {
            if formula.trail.is_true(lit) {
                return Outcome::Implied(lit);
            }
            if !formula.trail.is_false(lit) {
                formula.trail.decide(!lit);
                if let Some(conflict) = formula.propagate_without(clause) {
                    return Outcome::Conflict(conflict);
                }
            }
        }
        Outcome::AllFalse
    }

    /// Lets the clause imply its last decided literal; a conflict shows that it can go.
    fn instantiate(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        let level = formula.trail.level();
        let last = !formula.trail.decision(level);
        formula.trail.backtrack(level - 1);
        formula.trail.open_level();
        formula.imply(last, clause);
        if let Some(conflict) = formula.propagate() {
            self.chain.trace(formula, conflict, &[]);
            self.shorten(formula, context, clause);
        }
        formula.trail.backtrack(level - 1);
    }

    /// Replaces the clause with the traced one, if that is shorter.
    fn shorten(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        clause: ClauseRef,
    ) -> bool {
        let Chain { decisions: lits, hints, .. } = &mut self.chain;
        if lits.len() >= formula.arena.size(clause) {
            return false;
        }
        self.shortened += 1;
        let id = formula.derive(context.proof, lits, hints);
        lits.sort_unstable_by_key(|&lit| Reverse(formula.trail.level_of(lit)));
        let level = lits.get(1).map_or(0, |&lit| formula.trail.level_of(lit) - 1);
        formula.trail.backtrack(level);
        formula.unwatch(clause);
        formula.strengthen(context, clause, lits, id);
        if lits.len() >= 2 {
            formula.watch(clause);
        } else {
            formula.propagate_units(context);
        }
        true
    }

    fn remove(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        self.removed += 1;
        formula.unwatch(clause);
        formula.delete(context.proof, clause);
    }
}
