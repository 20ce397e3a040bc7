//! The engine one step at a time, for a caller that takes the decisions itself.
//!
//! Such a caller may stop before every variable has a value, and reads the trail between steps. So
//! there is no inprocessing, which would take its variables away.

use crate::engine::Engine;
use crate::formula::Context;
use probant_base::{Lit, Proof, Theory, Var};
use probant_format::ClauseId;

impl Engine {
    /// Takes in new clauses and propagates, learning from conflicts, until a decision is needed. An
    /// error proves the empty clause.
    pub fn settle(&mut self, proof: &mut Proof, theory: &mut dyn Theory) -> Result<(), ClauseId> {
        let Engine { formula, searcher, incoming, .. } = self;
        let context = &mut Context { proof, theory: Some(theory) };
        if !formula.is_refuted() {
            searcher.resume(formula, context, &[]);
            searcher.attach(formula, context, incoming);
        }
        while !formula.is_refuted() && !searcher.propagate(formula, context) {}
        if searcher.is_reduction_due() && !formula.is_refuted() {
            searcher.reduce(formula, context.proof);
        }
        formula.refutation.map_or(Ok(()), Err)
    }

    /// Opens a level for `lit`, which is empty if that is true already. If it is false, the error
    /// has the decisions that cannot all hold with it, and the proof of that.
    pub fn decide(
        &mut self,
        proof: &mut Proof,
        theory: &mut dyn Theory,
        lit: Lit,
    ) -> Result<(), (Vec<Lit>, ClauseId)> {
        let context = &mut Context { proof, theory: Some(theory) };
        self.searcher.decisions += 1;
        self.searcher.assume(&mut self.formula, context, lit)
    }

    /// Undoes the levels above `level`, here and in the theory.
    pub fn backtrack(&mut self, theory: &mut dyn Theory, level: u32) {
        if level < self.level() {
            self.searcher.unassign(&mut self.formula, level);
            theory.backtrack(level);
        }
    }

    /// Whether it is time to restart, which is then taken to be done.
    pub fn take_restart(&mut self) -> bool {
        self.searcher.take_restart()
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.formula.trail.level()
    }

    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.formula.trail.lits
    }

    /// The literal of `var` that was true last, or that [`Engine::set_phase`] gave.
    #[inline]
    pub fn phase(&self, var: Var) -> Lit {
        var.positive().negated_if(!self.searcher.phases.saved[var])
    }

    /// Of the unassigned variables that have been in a conflict and are wanted, the most active.
    /// One that is passed over stays out until it is unassigned again or [`Engine::reconsider`]ed.
    pub fn most_active(&mut self, is_wanted: impl Fn(Var) -> bool) -> Option<Var> {
        let formula = &self.formula;
        self.searcher.order.best_bumped(|var| formula.is_open(var) && is_wanted(var))
    }

    #[inline]
    pub fn reconsider(&mut self, var: Var) {
        self.searcher.order.reconsider(var);
    }

    /// The work done since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        self.formula.take_new_ticks()
    }
}
