//! Backward subsumption and self-subsuming resolution (Eén and Biere, "Effective Preprocessing in
//! SAT Through Variable and Clause Elimination", 2005).

use super::budget::Budget;
use super::occurrences::{OCCURRENCES_PER_TICK, Occurrences, signature};
use crate::formula::{ClauseRef, Context, Formula};
use crate::table::ByLit;
use probant_base::Lit;

/// A clause is not tried if its rarest variable is in more clauses than this.
const MAX_OCCURRENCES: u32 = 1000;
const MAX_SIZE: usize = 100;
/// Learned clauses up to this size are tried against the irredundant ones.
const MAX_REDUNDANT_SIZE: usize = 3;

#[derive(Default)]
pub struct Subsumer {
    pub subsumed: u64,
    pub strengthened: u64,
    /// The clauses to try, the next one last.
    pub queue: Vec<ClauseRef>,
    /// All false between calls.
    marked: ByLit<bool>,
    /// Clauses that the one being tried subsumes, or from which it removes a literal.
    hits: Vec<(ClauseRef, Option<Lit>)>,
}

impl Subsumer {
    /// Queues the clauses that could subsume a new one, so that short ones are tried first.
    pub fn schedule(&mut self, formula: &mut Formula) {
        let arena = &formula.arena;
        self.queue.clear();
        self.queue.extend(arena.clauses().filter(|&clause| {
            let limit = if arena.is_redundant(clause) { MAX_REDUNDANT_SIZE } else { MAX_SIZE };
            let lits = arena.lits(clause);
            lits.len() <= limit && lits.iter().all(|lit| formula.roles[lit.var()].retry_subsumption)
        }));
        self.queue.sort_by_key(|&clause| std::cmp::Reverse(arena.size(clause).min(4)));
        formula.roles.iter_mut().for_each(|role| role.retry_subsumption = false);
    }

    /// Works through the queue. What the budget leaves undone is scheduled again next time.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        occurrences: &mut Occurrences,
        budget: &mut Budget<'_>,
    ) {
        self.marked.grow(formula.var_count(), false);
        while let Some(clause) = self.queue.pop() {
            if formula.arena.is_garbage(clause) {
                continue;
            }
            if occurrences.propagate(formula, context) && budget.allows(formula) {
                self.find_hits(formula, occurrences, clause);
                self.apply_hits(formula, context, occurrences, clause);
            } else {
                for lit in formula.arena.lits(clause) {
                    formula.roles[lit.var()].retry_subsumption = true;
                }
            }
        }
        occurrences.propagate(formula, context);
    }

    fn find_hits(&mut self, formula: &mut Formula, occurrences: &Occurrences, clause: ClauseRef) {
        let arena = &formula.arena;
        let lits = arena.lits(clause);
        let count = |lit: Lit| occurrences.counts[lit] + occurrences.counts[!lit];
        let rarest = lits.iter().copied().min_by_key(|&lit| count(lit)).unwrap_or(lits[0]);
        formula.ticks += 1;
        if count(rarest) > MAX_OCCURRENCES || arena.is_garbage(clause) {
            return;
        }
        let bits = signature(lits);
        lits.iter().for_each(|&lit| self.marked[lit] = true);
        for list in [rarest, !rarest].map(|lit| occurrences.lists.of(lit)) {
            formula.ticks += 1 + (list.len() / OCCURRENCES_PER_TICK) as u64;
            for occurrence in list.iter().filter(|other| bits & !other.signature == 0) {
                let other = occurrence.clause;
                if other == clause || arena.is_garbage(other) {
                    continue;
                }
                formula.ticks += 1 + (arena.size(other) / OCCURRENCES_PER_TICK) as u64;
                let others = arena.lits(other).iter().copied();
                let shared = others.clone().filter(|&lit| self.marked[lit]).count();
                if shared == lits.len() {
                    self.hits.push((other, None));
                } else if shared + 1 == lits.len()
                    && let Some(clashing) = others.clone().find(|&lit| self.marked[!lit])
                {
                    self.hits.push((other, Some(clashing)));
                }
            }
        }
        lits.iter().for_each(|&lit| self.marked[lit] = false);
    }

    fn apply_hits(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        occurrences: &mut Occurrences,
        clause: ClauseRef,
    ) {
        for (other, clashing) in self.hits.drain(..) {
            let Some(lit) = clashing else {
                self.subsumed += 1;
                occurrences.delete(formula, context, other);
                if formula.arena.is_redundant(clause) {
                    formula.arena.make_irredundant(clause);
                    occurrences.connect(formula, clause);
                }
                continue;
            };
            self.strengthened += 1;
            occurrences.strengthen(formula, context, other, lit, formula.arena.id(clause));
            formula.ticks += (occurrences.lists.len(lit) / OCCURRENCES_PER_TICK) as u64;
            occurrences.lists.retain(lit, |occurrence| occurrence.clause != other);
            self.queue.push(other);
        }
    }
}
