//! Conflict-driven clause learning: the steps that [`Engine::solve`](crate::Engine::solve) repeats.

mod analyze;
mod attach;
mod heap;
mod minimize;
mod order;
mod phases;
mod policy;
mod queue;
mod reduce;
mod restart;
mod theory;

pub use attach::Incoming;
pub use phases::Rephase;
pub use queue::Queue;
pub use reduce::Tiers;

use crate::formula::{Context, Formula};
use analyze::{Analyzer, Conflict};
use order::Order;
use phases::Phases;
use policy::Policy;
use probant_base::{Lit, Proof, Stats};
use probant_format::ClauseId;
use reduce::Reducer;
use restart::{Average, Modes, Restarts};
use theory::TheoryLink;

/// Reason sides are bumped only while a conflict takes fewer decisions than this.
const REASON_SIDE_DECISIONS: f64 = 10.0;
const DECISION_RATE_WINDOW: f64 = 1e4;

#[derive(Default)]
pub struct Searcher {
    pub order: Order,
    pub phases: Phases,
    pub link: TheoryLink,
    pub conflicts: u64,
    /// The share of the formula's ticks that search has spent.
    pub ticks: u64,
    /// Assumption `i` has level `i + 1`, which is empty if it was true already.
    assumptions: Vec<Lit>,
    policy: Policy,
    analyzer: Analyzer,
    restarts: Restarts,
    modes: Modes,
    reducer: Reducer,
    pub decisions: u64,
    decisions_at_conflict: u64,
    decision_rate: Average,
}

impl Searcher {
    /// Catches up with new variables, atoms and assumptions.
    pub fn resume(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        assumptions: &[Lit],
    ) {
        self.grow(formula.var_count());
        if formula.has_atoms && self.policy == Policy::Boolean {
            self.policy = Policy::Theory;
            self.order.set_stable(true, formula);
            self.restarts.note_mode_change();
            self.phases.forget_target();
        }
        if assumptions != self.assumptions {
            let common =
                self.assumptions.iter().zip(assumptions).take_while(|(old, new)| old == new);
            self.backtrack(formula, context, common.count() as u32);
            assumptions.clone_into(&mut self.assumptions);
        }
        if let Some(level) = self.link.level_of_missed(formula) {
            self.backtrack(formula, context, level);
        }
        self.link.wake();
    }

    /// Catches up with the variables that simplification has added, which are decided last.
    pub fn adopt_extension(&mut self, vars: usize) {
        self.order.grow_at_back(vars);
        self.phases.grow(vars);
        self.grow(vars);
    }

    fn grow(&mut self, vars: usize) {
        self.order.grow(vars);
        self.analyzer.grow(vars);
    }

    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    #[inline]
    pub fn backtrack(&mut self, formula: &mut Formula, context: &mut Context<'_>, level: u32) {
        if level < formula.trail.level() {
            self.unassign(formula, level);
            if let Some(theory) = &mut context.theory {
                theory.backtrack(level);
            }
        }
    }

    /// True at level 0. Otherwise it goes back there, and propagation must follow.
    pub fn reach_root(&mut self, formula: &mut Formula, context: &mut Context<'_>) -> bool {
        let at_root = formula.trail.level() == 0;
        self.backtrack(formula, context, 0);
        at_root
    }

    /// The engine's half of backtracking.
    pub fn unassign(&mut self, formula: &mut Formula, level: u32) {
        formula.trail.backtrack_with(level, |lit| {
            self.phases.saved[lit.var()] = !lit.is_negated();
            self.order.insert(lit.var());
        });
        self.link.note_backtrack(formula);
    }

    /// Propagates clauses and theory to a fixed point. On a conflict it learns a clause and
    /// backjumps, or refutes the formula, and returns false.
    #[inline]
    pub fn propagate(&mut self, formula: &mut Formula, context: &mut Context<'_>) -> bool {
        attach::reimply(formula);
        loop {
            let before = formula.ticks;
            let conflict = formula.propagate();
            self.ticks += formula.ticks - before;
            if let Some(clause) = conflict {
                self.learn(formula, context, Conflict::Clause(clause));
                return false;
            }
            if let Err(id) = self.link.propagate(formula, context) {
                let lemma = std::mem::take(&mut self.link.lemma);
                self.learn(formula, context, Conflict::Lemma(&lemma, id));
                context.proof.delete(id);
                self.link.lemma = lemma;
                return false;
            }
            if formula.trail.propagated == formula.trail.lits.len() {
                return true;
            }
        }
    }

    fn learn(&mut self, formula: &mut Formula, context: &mut Context<'_>, conflict: Conflict<'_>) {
        self.conflicts += 1;
        let (lits, conflict_id) = match conflict {
            Conflict::Clause(clause) => (formula.arena.lits(clause), formula.arena.id(clause)),
            Conflict::Lemma(lits, id) => (lits, id),
        };
        debug_assert!(lits.iter().all(|&lit| formula.trail.is_false(lit)), "a conflict is false");
        let level = lits.iter().map(|&lit| formula.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            let lits = lits.to_vec();
            return formula.refute(context, &lits, conflict_id);
        }
        let stable = self.order.is_stable();
        let id = self.analyzer.analyze(formula, context, conflict, level, stable);
        self.bump(formula);
        self.restarts.note_conflict(self.analyzer.glue, stable);
        let trail = &formula.trail;
        if stable && self.policy == Policy::Boolean {
            self.phases.note_consistent(&trail.lits[..trail.end_of(level - 1)], trail.end_of(0));
        }
        let jump = self.analyzer.learned.get(1).map_or(0, |&lit| trail.level_of(lit));
        self.backtrack(formula, context, jump);
        let learned = &self.analyzer.learned;
        if let [unit] = learned[..] {
            formula.add_unit(context, unit, id);
        } else {
            let clause = formula.arena.push(learned, id, Some(self.analyzer.glue));
            formula.watch(clause);
            formula.imply(learned[0], clause);
        }
        formula.sweep_explanations(context.proof);
    }

    fn bump(&mut self, formula: &Formula) {
        let decisions = self.decisions - self.decisions_at_conflict;
        self.decisions_at_conflict = self.decisions;
        self.decision_rate.add(decisions as f64, DECISION_RATE_WINDOW);
        if self.policy == Policy::Boolean && self.decision_rate.value < REASON_SIDE_DECISIONS {
            self.analyzer.add_reason_sides(formula);
        }
        self.order.bump(&self.analyzer.analyzed);
        self.analyzer.clear();
    }

    /// The assumption that has no level yet.
    #[inline]
    pub fn next_assumption(&self, formula: &Formula) -> Option<Lit> {
        self.assumptions.get(formula.trail.level() as usize).copied()
    }

    /// Opens the level of an assumption. An error has the assumptions that cannot all hold.
    pub fn assume(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        assumption: Lit,
    ) -> Result<(), (Vec<Lit>, ClauseId)> {
        if formula.trail.is_false(assumption) {
            return Err(self.analyzer.blame(formula, context, assumption));
        }
        if let Some(theory) = &mut context.theory {
            theory.push_level();
        }
        if formula.trail.is_true(assumption) {
            formula.trail.open_level();
        } else {
            formula.trail.decide(assumption);
        }
        Ok(())
    }

    #[inline]
    pub fn decide(&mut self, formula: &mut Formula, context: &mut Context<'_>) {
        self.decisions += 1;
        let var = self.order.best(formula);
        let mut phase = self.phases.choose(var, self.order.is_stable());
        if let Some(theory) = &mut context.theory {
            if formula.roles[var].atom {
                phase = theory.phase(var).unwrap_or(phase);
            }
            theory.push_level();
        }
        formula.trail.decide(var.positive().negated_if(!phase));
    }

    #[inline]
    pub fn is_restart_due(&self) -> bool {
        self.restarts.is_due(self.order.is_stable(), self.policy.luby_unit())
    }

    /// Whether a restart is due, which the caller then carries out.
    pub fn take_restart(&mut self) -> bool {
        let is_due = self.is_restart_due();
        if is_due {
            self.restarts.note_restart(self.order.is_stable());
        }
        is_due
    }

    /// Keeps the decisions that would be made again (van der Tak, Ramos and Heule, "Reusing the
    /// Assignment Trail in CDCL Solvers", 2011).
    pub fn restart(&mut self, formula: &mut Formula, context: &mut Context<'_>) {
        self.restarts.note_restart(self.order.is_stable());
        let next = self.order.best(formula);
        let mut level = self.assumptions.len() as u32;
        while level < formula.trail.level()
            && self.order.prefers(formula.trail.decision(level + 1).var(), next)
        {
            level += 1;
        }
        self.backtrack(formula, context, level);
    }

    #[inline]
    pub fn is_mode_change_due(&self) -> bool {
        self.policy == Policy::Boolean
            && self.modes.is_due(self.order.is_stable(), self.conflicts, self.ticks)
    }

    pub fn change_mode(&mut self, formula: &mut Formula, context: &mut Context<'_>) {
        self.backtrack(formula, context, self.assumptions.len() as u32);
        let stable = !self.order.is_stable();
        self.order.set_stable(stable, formula);
        self.modes.start(stable, self.conflicts, self.ticks);
        self.restarts.note_mode_change();
    }

    #[inline]
    pub fn is_rephasing_due(&self) -> bool {
        self.policy == Policy::Boolean
            && self.order.is_stable()
            && self.phases.is_rephasing_due(self.conflicts)
    }

    #[inline]
    pub fn is_reduction_due(&self) -> bool {
        self.reducer.is_due(self.conflicts)
    }

    pub fn tiers(&self) -> Tiers {
        self.analyzer.usage[usize::from(self.order.is_stable())].tiers()
    }

    pub fn reduce(&mut self, formula: &mut Formula, proof: &mut Proof) {
        self.reducer.reduce(formula, proof, self.tiers(), self.conflicts);
    }

    pub fn report(&self, formula: &Formula, stats: &mut Stats) {
        stats.add("conflicts", self.conflicts);
        stats.add("decisions", self.decisions);
        stats.add("propagations", formula.propagations);
        stats.add("restarts", self.restarts.count);
        stats.add("reductions", self.reducer.count);
        stats.add("ticks", formula.ticks);
        stats.add("search-ticks", self.ticks);
        if formula.has_atoms {
            stats.add("theory-conflicts", self.link.conflicts);
            stats.add("theory-propagations", self.link.propagations);
            stats.add("theory-explanations", formula.explanations.count);
        }
    }
}
