//! Bounded variable elimination (Eén and Biere, 2005): a variable's clauses give way to their
//! resolvents if those are not many more. A pure literal is the case without resolvents. If a gate
//! defines the variable, only its clauses need be resolved with the others.
//!
//! The allowed growth starts at 0 and doubles each time that no candidate is left.

use super::budget::Budget;
use super::definition::{Sides, find_definition};
use super::occurrences::Occurrences;
use super::reconstruct::Eliminated;
use super::subsume::Subsumer;
use crate::formula::{ClauseRef, Context, Formula};
use crate::table::{ByLit, ByVar};
use probant_base::{Lit, Var};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MAX_RESOLVENT_SIZE: usize = 100;
/// A variable that is not pure is tried only if it is in at most this many clauses.
const MAX_OCCURRENCES: u32 = 400;
const MAX_GROWTH: usize = 16;

#[derive(Default)]
pub struct Eliminator {
    pub eliminated: u64,
    pub pure: u64,
    pub gates: u64,
    /// How many clauses an elimination may add beyond those that it removes.
    pub growth: usize,
    /// All false between calls.
    marked: ByLit<bool>,
    sides: Sides,
    /// The clauses whose resolvents are needed.
    pairs: Vec<[ClauseRef; 2]>,
    resolvent: Vec<Lit>,
}

/// The variables to try, those with the fewest possible resolvents first.
struct Candidates {
    heap: BinaryHeap<Reverse<(u32, Var)>>,
    /// The cost under which a variable is in the heap; its other entries are stale.
    queued: ByVar<Option<u32>>,
}

impl Candidates {
    fn cost(occurrences: &Occurrences, var: Var) -> Option<u32> {
        let [positive, negative] = [var.positive(), !var.positive()].map(|l| occurrences.counts[l]);
        match positive.min(negative) {
            0 => Some(0),
            _ => (positive + negative <= MAX_OCCURRENCES)
                .then(|| positive * negative + positive + negative),
        }
    }

    fn offer(&mut self, formula: &Formula, occurrences: &Occurrences, var: Var) {
        let role = formula.roles[var];
        if role.retry_elimination
            && !role.frozen
            && formula.is_open(var)
            && let Some(cost) = Candidates::cost(occurrences, var)
            && self.queued[var].is_none_or(|queued| cost < queued)
        {
            self.queued[var] = Some(cost);
            self.heap.push(Reverse((cost, var)));
        }
    }

    fn pop(&mut self, formula: &Formula, occurrences: &Occurrences) -> Option<Var> {
        loop {
            let Reverse((cost, var)) = self.heap.pop()?;
            if self.queued[var].take_if(|queued| *queued == cost).is_none() {
                continue;
            }
            if formula.is_open(var) && Candidates::cost(occurrences, var) == Some(cost) {
                return Some(var);
            }
            self.offer(formula, occurrences, var);
        }
    }
}

impl Eliminator {
    /// Subsumes and eliminates in a formula without assigned literals. Leaves the watches stale.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        subsumer: &mut Subsumer,
        eliminated: &mut Eliminated,
        [mut subsumption, mut budget]: [Budget<'_>; 2],
    ) {
        self.marked.grow(formula.var_count(), false);
        let mut occurrences = Occurrences::new(formula);
        subsumer.schedule(formula);
        subsumer.run(formula, context, &mut occurrences, &mut subsumption);
        let queued = ByVar::filled(formula.var_count(), None);
        let mut candidates = Candidates { heap: BinaryHeap::new(), queued };
        occurrences.touched = formula.vars().collect();
        while budget.allows(formula) {
            while let Some(var) = occurrences.touched.pop() {
                candidates.offer(formula, &occurrences, var);
            }
            let Some(var) = candidates.pop(formula, &occurrences) else {
                self.raise_growth(formula);
                break;
            };
            formula.roles[var].retry_elimination = false;
            if self.plan(formula, &mut occurrences, var.positive()) {
                self.add_resolvents(formula, context, &mut occurrences, subsumer, var);
                self.retire(formula, &mut occurrences, eliminated, var);
                subsumer.run(formula, context, &mut occurrences, &mut budget);
            }
        }
        let mut cursor = ClauseRef(0);
        while let Some(clause) = formula.arena.next(&mut cursor) {
            let is_gone = |lit: &Lit| formula.roles[lit.var()].eliminated;
            if formula.arena.is_redundant(clause) && formula.arena.lits(clause).iter().any(is_gone)
            {
                formula.delete(context.proof, clause);
            }
        }
    }

    fn raise_growth(&mut self, formula: &mut Formula) {
        if self.growth < MAX_GROWTH {
            self.growth = (2 * self.growth).max(1);
            formula.roles.iter_mut().for_each(|role| role.retry_elimination = true);
        }
    }

    /// Lists the pairs to resolve, unless they are too many or a resolvent is too long.
    fn plan(&mut self, formula: &mut Formula, occurrences: &mut Occurrences, pivot: Lit) -> bool {
        occurrences.gather(formula, pivot, &mut self.sides[0]);
        occurrences.gather(formula, !pivot, &mut self.sides[1]);
        self.pairs.clear();
        if self.sides.iter().any(Vec::is_empty) {
            self.pure += 1;
            return true;
        }
        let arena = &formula.arena;
        if self.sides.iter().flatten().any(|&clause| arena.size(clause) > MAX_RESOLVENT_SIZE) {
            return false;
        }
        let gate = find_definition(arena, &mut self.marked, pivot, &mut self.sides);
        let [positive, negative] = &self.sides;
        let limit = positive.len() + negative.len() + self.growth;
        for (index, &first) in positive.iter().enumerate() {
            let partners = match gate {
                None => &negative[..],
                Some([own, others]) if index < own => &negative[others..],
                Some([_, others]) => &negative[..others],
            };
            formula.ticks += 1 + partners.len() as u64;
            let lits = arena.lits(first);
            lits.iter().for_each(|&lit| self.marked[lit] = lit != pivot);
            let fits = partners.iter().all(|&second| {
                let others = arena.lits(second);
                if others.iter().any(|&lit| self.marked[!lit]) {
                    return true;
                }
                self.pairs.push([first, second]);
                self.pairs.len() <= limit && lits.len() + others.len() - 2 <= MAX_RESOLVENT_SIZE
            });
            lits.iter().for_each(|&lit| self.marked[lit] = false);
            if !fits {
                return false;
            }
        }
        self.gates += u64::from(gate.is_some());
        true
    }

    fn add_resolvents(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        occurrences: &mut Occurrences,
        subsumer: &mut Subsumer,
        pivot: Var,
    ) {
        for pair in &self.pairs {
            self.resolvent.clear();
            for &lit in pair.iter().flat_map(|&clause| formula.arena.lits(clause)) {
                if lit.var() != pivot && !std::mem::replace(&mut self.marked[lit], true) {
                    self.resolvent.push(lit);
                    formula.roles[lit.var()].retry_subsumption = true;
                }
            }
            self.resolvent.iter().for_each(|&lit| self.marked[lit] = false);
            formula.ticks += self.resolvent.len() as u64;
            let hints = pair.map(|clause| formula.arena.id(clause));
            let id = formula.derive_later(context.proof, &self.resolvent, &hints);
            if let [unit] = self.resolvent[..] {
                formula.add_unit(context, unit, id);
            } else {
                let clause = formula.arena.push(&self.resolvent, id, None);
                occurrences.connect(formula, clause);
                subsumer.queue.push(clause);
            }
        }
    }

    fn retire(
        &mut self,
        formula: &mut Formula,
        occurrences: &mut Occurrences,
        eliminated: &mut Eliminated,
        var: Var,
    ) {
        self.eliminated += 1;
        eliminated.open(formula, var);
        for &clause in self.sides.iter().flatten() {
            eliminated.save(formula.arena.lits(clause), formula.arena.id(clause));
            occurrences.discount(formula, clause);
            formula.remove(clause);
        }
    }
}
