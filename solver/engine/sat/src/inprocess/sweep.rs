//! SAT sweeping: the local solver looks for a unit or an equivalence of each variable in the
//! clauses around it (Biere et al., "Clausal Equivalence Sweeping", 2024).
//!
//! An equivalence is substituted at once and its neighbours are tried next, so that the two halves
//! of a miter merge from the inputs to the outputs. A run starts where congruence last merged.

use super::budget::Budget;
use super::classes::Classes;
use super::local::{Answer, Local};
use super::occurrences::Occurrences;
use crate::formula::{ClauseRef, Context, Formula};
use crate::table::ByVar;
use probant_base::{Lit, Var};
use std::collections::VecDeque;

/// The bounds of an environment; they grow each time that all variables have been tried.
const FIRST_DEPTH: u32 = 2;
const MAX_DEPTH: u32 = 4;
const FIRST_CLAUSES: usize = 256;
const MAX_CLAUSES: usize = 4096;
/// Longer clauses would fill an environment with variables that they hardly constrain.
const MAX_SIZE: usize = 16;
const CONFLICTS: u32 = 200;
/// The ticks that a result adds to the budget, so that a miter merges to its end in one run.
const REWARD: u64 = 6000;
/// A variable in more clauses than this is a hub, which is tried late.
const HUB_CLAUSES: u32 = 64;
const MAX_LEADS: usize = 64;

#[derive(Default)]
pub struct Sweeper {
    pub units: u64,
    pub equivalences: u64,
    completed: u32,
    /// The variables that the current pass has yet to try.
    pending: VecDeque<Var>,
    /// Representatives that other techniques have found, around which there may be more.
    pub leads: Vec<Var>,
    is_pending: ByVar<bool>,
    clauses: Vec<ClauseRef>,
}

/// What one run works with.
struct Run<'a> {
    occurrences: Occurrences,
    classes: Classes,
    local: &'a mut Local,
    random: &'a mut fastrand::Rng,
}

impl Sweeper {
    /// The classes found in a formula without assigned literals. Any result leaves the watches
    /// stale.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        local: &mut Local,
        random: &mut fastrand::Rng,
        mut budget: Budget<'_>,
    ) -> Classes {
        let (occurrences, classes) = (Occurrences::new(formula), Classes::new(formula));
        let mut run = Run { occurrences, classes, local, random };
        self.is_pending.grow(formula.var_count(), false);
        if self.pending.is_empty() {
            let counts = &run.occurrences.counts;
            let mut vars: Vec<Var> = formula.vars().filter(|&var| formula.is_open(var)).collect();
            vars.sort_by_key(|var| {
                (counts[var.positive()] + counts[!var.positive()]).max(HUB_CLAUSES)
            });
            vars.iter().for_each(|&var| self.is_pending[var] = true);
            self.pending = vars.into();
        }
        for lead in std::mem::take(&mut self.leads).into_iter().take(MAX_LEADS).rev() {
            for lit in [lead.positive(), !lead.positive()] {
                run.occurrences.gather(formula, lit, &mut self.clauses);
                self.queue_neighbours(formula, &run.occurrences);
            }
        }
        while run.occurrences.propagate(formula, context) && budget.allows(formula) {
            run.occurrences.touched.clear();
            let Some(var) = self.pending.pop_front() else {
                self.completed += 1;
                break;
            };
            let counts = [var.positive(), !var.positive()].map(|lit| run.occurrences.counts[lit]);
            if std::mem::take(&mut self.is_pending[var])
                && formula.is_open(var)
                && !counts.contains(&0)
            {
                run.local.reset(formula, context.proof);
                self.load_environment(formula, &mut run, var);
                let found = self.units + self.equivalences;
                self.sweep(formula, context, &mut run, var);
                budget.extend((self.units + self.equivalences - found) * REWARD);
            }
        }
        run.local.reset(formula, context.proof);
        run.classes
    }

    /// Breadth first from `center`. A clause is added when its first variable is expanded.
    fn load_environment(&mut self, formula: &mut Formula, run: &mut Run<'_>, center: Var) {
        let max_clauses = (FIRST_CLAUSES << self.completed.min(8)).min(MAX_CLAUSES);
        run.local.add_var(center);
        let mut next = 0;
        for _ in 0..(FIRST_DEPTH + self.completed).min(MAX_DEPTH) {
            for index in std::mem::replace(&mut next, run.local.vars().len())..next {
                let var = run.local.vars()[index];
                for lit in [var.positive(), !var.positive()] {
                    for occurrence in run.occurrences.lists.of(lit) {
                        let (arena, clause) = (&formula.arena, occurrence.clause);
                        formula.ticks += 1;
                        let is_expanded =
                            |lit: &Lit| run.local.rank(lit.var()).is_some_and(|rank| rank < index);
                        let lits = arena.lits(clause);
                        if arena.is_garbage(clause)
                            || lits.len() > MAX_SIZE
                            || lits.iter().any(is_expanded)
                        {
                            continue;
                        }
                        run.local.add(lits, arena.id(clause));
                        if run.local.clause_count() >= max_clauses {
                            return;
                        }
                    }
                }
            }
        }
    }

    /// Refines, by models of the environment, the literals that may equal the center.
    fn sweep(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        run: &mut Run<'_>,
        var: Var,
    ) {
        let center = var.positive();
        let mut candidates: Vec<Lit> = Vec::new();
        for lit in [center, !center] {
            run.local.randomize_phases(run.random);
            match run.local.solve(formula, &[lit], CONFLICTS) {
                Answer::Unknown => return,
                Answer::Unsatisfiable => {
                    self.units += 1;
                    run.local.conclude(formula, context);
                    return;
                }
                Answer::Satisfiable if lit == center => {
                    let true_lit =
                        |var: &Var| var.positive().negated_if(!run.local.is_true(var.positive()));
                    candidates.extend(run.local.vars()[1..].iter().rev().map(true_lit));
                }
                Answer::Satisfiable => candidates.retain(|&other| !run.local.is_true(other)),
            }
        }
        while let Some(other) = candidates.pop() {
            run.local.randomize_phases(run.random);
            match run.local.prove_equivalent(formula, context, [center, other], CONFLICTS) {
                Ok(proofs) => {
                    self.equivalences += 1;
                    let child = run.classes.merge(formula, [center, other], proofs);
                    return self.substitute(formula, context, run, child);
                }
                Err(Answer::Satisfiable) => {
                    candidates.retain(|&lit| run.local.is_true(lit) == run.local.is_true(center));
                }
                Err(Answer::Unsatisfiable) => return self.units += 1,
                Err(Answer::Unknown) => return,
            }
        }
    }

    /// Has the variables of `clauses` tried next, except for hubs, whose environments are dear.
    fn queue_neighbours(&mut self, formula: &Formula, occurrences: &Occurrences) {
        for &lit in self.clauses.iter().flat_map(|&clause| formula.arena.lits(clause)) {
            let was_pending = std::mem::replace(&mut self.is_pending[lit.var()], true);
            if occurrences.counts[lit] + occurrences.counts[!lit] <= HUB_CLAUSES {
                self.pending.push_front(lit.var());
            } else if !was_pending {
                self.pending.push_back(lit.var());
            }
        }
    }

    /// Takes a merged variable out of the irredundant clauses, and queues its neighbours.
    fn substitute(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        run: &mut Run<'_>,
        child: Lit,
    ) {
        for lit in [child, !child] {
            let parent = run.classes.find(formula, context.proof, lit);
            run.occurrences.gather(formula, lit, &mut self.clauses);
            run.occurrences.lists.retain(lit, |_| false);
            self.queue_neighbours(formula, &run.occurrences);
            for &clause in &self.clauses {
                let had_parent = formula.arena.lits(clause).contains(&parent);
                run.occurrences.discount(formula, clause);
                run.classes.rewrite(formula, context, clause);
                if !formula.arena.is_garbage(clause) {
                    run.occurrences.recount(formula, clause, (!had_parent).then_some(parent));
                }
            }
        }
    }
}
