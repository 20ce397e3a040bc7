//! Forgetting learned clauses, in three tiers by glue (Audemard and Simon, 2009; Oh, 2015).
//!
//! The tiers' bounds follow the glues of the clauses that conflict analysis really uses.

use crate::formula::{ClauseRef, Formula, JUST_USED};
use probant_base::Proof;
use std::cmp::Reverse;

/// The n-th reduction comes `sqrt(n)` times this many conflicts after the one before.
const INTERVAL: f64 = 1000.0;
const DROPPED_PERCENT: usize = 75;
const COUNTED_GLUES: usize = 64;

/// The highest glues of the clauses that are kept for long, and of those kept while in use.
#[derive(Clone, Copy)]
pub struct Tiers {
    pub core: u32,
    pub middle: u32,
}

/// How often clauses of each glue took part in a conflict.
pub struct Usage([u64; COUNTED_GLUES]);

impl Default for Usage {
    fn default() -> Usage {
        Usage([0; COUNTED_GLUES])
    }
}

impl Usage {
    #[inline]
    pub fn note(&mut self, glue: u32) {
        self.0[(glue as usize).min(COUNTED_GLUES - 1)] += 1;
    }

    pub fn tiers(&self) -> Tiers {
        let total: u64 = self.0.iter().sum();
        let glue_covering = |percent: u64| {
            let mut sum = 0;
            let below = self.0.iter().take_while(|&&uses| {
                sum += uses;
                sum * 100 < total * percent
            });
            below.count() as u32
        };
        Tiers { core: glue_covering(50).max(1), middle: glue_covering(90).max(2) }
    }
}

pub struct Reducer {
    due_at: u64,
    pub count: u64,
}

impl Default for Reducer {
    fn default() -> Reducer {
        Reducer { due_at: INTERVAL as u64, count: 0 }
    }
}

impl Reducer {
    #[inline]
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.due_at
    }

    pub fn reduce(
        &mut self,
        formula: &mut Formula,
        proof: &mut Proof,
        tiers: Tiers,
        conflicts: u64,
    ) {
        let mut candidates = Vec::new();
        let mut cursor = ClauseRef(0);
        while let Some(clause) = formula.arena.next(&mut cursor) {
            let arena = &mut formula.arena;
            if !arena.is_redundant(clause) || arena.size(clause) == 2 {
                continue;
            }
            let (used, glue, size) = (arena.used(clause), arena.glue(clause), arena.size(clause));
            arena.set_used(clause, used.saturating_sub(1));
            let kept =
                glue <= tiers.core && used > 0 || glue <= tiers.middle && used >= JUST_USED - 1;
            if !kept && !formula.is_reason(clause) {
                candidates.push((Reverse((glue, size as u32)), clause));
            }
        }
        let dropped = candidates.len() * DROPPED_PERCENT / 100;
        if dropped > 0 {
            candidates.select_nth_unstable(dropped);
            candidates[..dropped].sort_unstable_by_key(|&(_, clause)| clause);
        }
        for &(_, clause) in &candidates[..dropped] {
            formula.delete(proof, clause);
        }
        formula.collect_garbage();
        self.count += 1;
        self.due_at = conflicts + (INTERVAL * (self.count as f64).sqrt()) as u64;
    }
}
