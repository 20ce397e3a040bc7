//! The engine's interface and its main loop.

use crate::formula::{Context, Formula};
use crate::inprocess::{Extension, Inprocessor};
use crate::search::{Incoming, Searcher};
use probant_base::{Lit, Options, Proof, Stats, Stop, Theory, Var};
use probant_format::{ClauseId, Term};

/// The stop signal is read once in this many steps of the main loop.
const STEPS_PER_POLL: u32 = 32;
/// The work of that many steps beyond what the formula counts: deciding, analysing, theories.
const TICKS_PER_POLL: u64 = 16 * STEPS_PER_POLL as u64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Every variable that is not eliminated has a value, and the theory has seen no conflict.
    Sat,
    /// The theory had requests at a restart, or [`Engine::solve_until`] has reached its count.
    Paused,
    Stopped,
    /// `id` proves the clause of the negations of `failed`, which are assumptions. It stays valid,
    /// and the caller must not delete it.
    Unsat {
        failed: Vec<Lit>,
        id: ClauseId,
    },
}

type Observer = Box<dyn FnMut(&Stats) + Send>;

/// Takes over each [`Engine::solve`], to run it in stretches and under further assumptions as one
/// of several searches of a problem.
pub trait Partner: Send {
    fn solve(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Status;

    fn report(&self, _stats: &mut Stats) {}
}

/// An incremental CDCL solver that logs its reasoning to a [`Proof`].
///
/// Variables and clauses may be added between any two calls of [`Engine::solve`], which goes on
/// from the trail that it left. All calls must get the same proof, and the same theory from the
/// first call that gets one; a theory may first be given only at level 0.
pub struct Engine {
    pub(crate) formula: Formula,
    pub(crate) searcher: Searcher,
    pub(crate) incoming: Incoming,
    observer: Option<Observer>,
    partner: Option<Box<dyn Partner>>,
    pub(crate) inprocessor: Inprocessor,
}

impl Engine {
    pub fn new(options: &Options) -> Engine {
        let (formula, searcher, incoming) = Default::default();
        Engine {
            formula,
            searcher,
            incoming,
            observer: None,
            partner: None,
            inprocessor: Inprocessor::new(options.seed),
        }
    }

    /// Shows `observer` the statistics every thousand or more conflicts.
    pub fn on_progress(&mut self, observer: Observer) {
        self.observer = Some(observer);
    }

    pub fn set_partner(&mut self, partner: Box<dyn Partner>) {
        self.partner = Some(partner);
    }

    /// A variable that stands for `term` in the proof.
    #[inline]
    pub fn new_var(&mut self, term: Term) -> Var {
        let var = self.formula.new_var(term);
        self.searcher.phases.grow(self.formula.var_count());
        var
    }

    /// Lets the engine add variables of its own, numbered in the proof from `first_unused` on.
    /// Only for a DIMACS problem that gets no more variables, since their proofs are RAT steps.
    pub fn allow_new_variables(&mut self, first_unused: usize) {
        self.inprocessor.extension = Some(Extension { next: first_unused });
    }

    pub fn var_count(&self) -> usize {
        self.formula.var_count()
    }

    pub fn conflicts(&self) -> u64 {
        self.searcher.conflicts
    }

    #[inline]
    pub fn term(&self, lit: Lit) -> Term {
        self.formula.term(lit)
    }

    /// Sends the assignments of `var` to the theory, including the one it has, and freezes it.
    pub fn mark_atom(&mut self, var: Var) {
        self.freeze(var);
        self.formula.has_atoms = true;
        if !std::mem::replace(&mut self.formula.roles[var].atom, true) {
            self.searcher.link.note_new_atom(&self.formula, var);
        }
    }

    /// Keeps `var` from being eliminated, so that the search gives it a value.
    pub fn freeze(&mut self, var: Var) {
        self.formula.roles[var].frozen = true;
        if self.formula.roles[var].eliminated {
            self.restore(var);
        }
    }

    #[cold]
    fn restore(&mut self, var: Var) {
        let add =
            |formula: &mut Formula, lits: &[Lit], id| self.incoming.push(formula, lits, id, None);
        for var in self.inprocessor.eliminated.restore(&mut self.formula, var, add) {
            self.searcher.order.insert(var);
        }
    }

    /// Makes `lit` the value to try next for its variable.
    pub fn set_phase(&mut self, lit: Lit) {
        self.searcher.phases.set(lit);
    }

    /// Also puts that variable ahead of the others, as if it had been in the latest conflict.
    pub fn decide_soon(&mut self, lit: Lit) {
        self.set_phase(lit);
        self.searcher.order.grow(self.formula.var_count());
        self.searcher.order.bump(&[lit.var()]);
        // A bump takes the variable to be assigned.
        self.searcher.order.insert(lit.var());
    }

    /// Adds a clause that `id` proves; the engine deletes that proof when it is done with it.
    /// The clause may be empty, repeat literals, or be unit or false under the trail.
    #[inline]
    pub fn add_clause(&mut self, lits: &[Lit], id: ClauseId) {
        self.add(lits, id, None);
    }

    /// Like [`Engine::add_clause`], for a clause that may be forgotten when it is not used.
    pub fn add_lemma(&mut self, lits: &[Lit], id: ClauseId) {
        self.add(lits, id, Some((lits.len() as u32).saturating_sub(1)));
    }

    #[inline]
    fn add(&mut self, lits: &[Lit], id: ClauseId, glue: Option<u32>) {
        // Indexing also rejects unknown variables, which propagation relies on.
        for lit in lits {
            let role = &mut self.formula.roles[lit.var()];
            role.retry_subsumption = true;
            if role.eliminated {
                // The caller is likely to use it yet again.
                self.freeze(lit.var());
            }
        }
        self.incoming.push(&mut self.formula, lits, id, glue);
    }

    /// Searches for an assignment that satisfies the clauses, the theory and `assumptions`.
    pub fn solve(
        &mut self,
        proof: &mut Proof,
        theory: Option<&mut dyn Theory>,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Status {
        let context = &mut Context { proof, theory: theory.map(|theory| theory as _) };
        let Some(mut partner) = self.partner.take() else {
            return self.solve_until(context, assumptions, u64::MAX, stop);
        };
        let status = partner.solve(self, context, assumptions, stop);
        self.partner = Some(partner);
        status
    }

    /// The search itself. With `conflicts` in all it pauses, once the assumptions are in place.
    pub fn solve_until(
        &mut self,
        context: &mut Context<'_>,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop,
    ) -> Status {
        assumptions.iter().for_each(|lit| self.freeze(lit.var()));
        if !self.formula.is_refuted() {
            self.searcher.resume(&mut self.formula, context, assumptions);
            self.searcher.attach(&mut self.formula, context, &mut self.incoming);
        }
        let status = self.search(context, conflicts, stop);
        stop.spend(self.formula.take_new_ticks());
        status
    }

    fn search(&mut self, context: &mut Context<'_>, conflicts: u64, stop: &Stop) -> Status {
        let Engine { formula, searcher, inprocessor, observer, .. } = self;
        let mut steps = 0u32;
        loop {
            steps = steps.wrapping_add(1);
            if let Some(id) = formula.refutation {
                return Status::Unsat { failed: Vec::new(), id };
            } else if steps.is_multiple_of(STEPS_PER_POLL)
                && stop.is_due_after(formula.take_new_ticks() + TICKS_PER_POLL)
            {
                return Status::Stopped;
            } else if !searcher.propagate(formula, context) {
                continue;
            } else if inprocessor.is_due(formula, searcher) {
                if searcher.reach_root(formula, context) {
                    inprocessor.run(formula, context, searcher, stop);
                }
            } else if searcher.is_rephasing_due() {
                if searcher.reach_root(formula, context) {
                    inprocessor.rephase(formula, context, searcher, stop);
                }
            } else if let Some(assumption) = searcher.next_assumption(formula) {
                if let Err((failed, id)) = searcher.assume(formula, context, assumption) {
                    return Status::Unsat { failed, id };
                }
            } else if searcher.conflicts >= conflicts {
                return Status::Paused;
            } else if formula.open_count() == 0 {
                return Status::Sat;
            } else if searcher.is_reduction_due() {
                searcher.reduce(formula, context.proof);
                if let Some(observer) = observer {
                    let mut stats = Stats::default();
                    searcher.report(formula, &mut stats);
                    observer(&stats);
                }
            } else if searcher.is_mode_change_due() {
                searcher.change_mode(formula, context);
            } else if searcher.is_restart_due() {
                searcher.restart(formula, context);
                if context.theory.as_ref().is_some_and(|theory| theory.has_requests()) {
                    return Status::Paused;
                }
            } else {
                searcher.decide(formula, context);
            }
        }
    }

    /// Undoes all decisions, here and in the theory.
    pub fn backtrack_to_root(&mut self, theory: Option<&mut dyn Theory>) {
        if self.formula.trail.level() > 0 {
            self.searcher.unassign(&mut self.formula, 0);
            if let Some(theory) = theory {
                theory.backtrack(0);
            }
        }
    }

    /// The value on the trail, or for an eliminated variable the one from the latest
    /// [`Engine::extend_model`].
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        match self.formula.trail.values[lit] {
            0 if self.formula.roles[lit.var()].eliminated => self.inprocessor.eliminated.value(lit),
            0 => None,
            value => Some(value > 0),
        }
    }

    /// The value that `lit` has at level 0.
    #[inline]
    pub fn root_value(&self, lit: Lit) -> Option<bool> {
        let trail = &self.formula.trail;
        (trail.is_assigned(lit.var()) && trail.level_of(lit) == 0).then(|| trail.is_true(lit))
    }

    /// After [`Status::Sat`], gives the eliminated variables their values.
    pub fn extend_model(&mut self) {
        self.inprocessor.eliminated.extend(&self.formula);
    }

    pub fn report(&self, stats: &mut Stats) {
        self.searcher.report(&self.formula, stats);
        self.inprocessor.report(stats);
        self.partner.iter().for_each(|partner| partner.report(stats));
    }
}
