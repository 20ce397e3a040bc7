//! A small CDCL solver for a few of the formula's clauses, after Kissat's Kitten (Biere et al.,
//! "Clausal Equivalence Sweeping", 2024). It logs a lemma only when a result needs it.
//!
//! Its own [`Formula`] has a variable [`TRUE`], decided at level 1, which serves as its root: a
//! unit clause is stored with the literal `¬TRUE` added. The id of a clause there indexes `steps`.

use super::chain::Chain;
use crate::formula::{ClauseRef, Context, Formula};
use crate::search::Queue;
use crate::table::ByVar;
use probant_base::{Lit, Proof, Var};
use probant_format::{ClauseId, Term};
use smallvec::SmallVec;
use std::ops::Range;

const TRUE: Lit = Lit(0);
const ROOT: u32 = 1;

pub enum Answer {
    Satisfiable,
    /// The clauses imply the negations of some assumptions.
    Unsatisfiable,
    Unknown,
}

enum Step {
    Given(ClauseId),
    Unlogged { clause: ClauseRef, hints: Range<usize> },
    Logged(ClauseId),
}

#[derive(Default)]
pub struct Local {
    inner: Formula,
    /// For each outer variable its inner one, or 0.
    inner_vars: ByVar<u32>,
    /// For each inner variable but the first its outer one.
    outer_vars: Vec<Var>,
    steps: Vec<Step>,
    hints: Vec<ClauseId>,
    watching: bool,
    queue: Queue,
    phases: ByVar<bool>,
    chain: Chain,
    lits: Vec<Lit>,
    /// After an unsatisfiable answer, the negations of the assumptions to blame.
    failed: SmallVec<[Lit; 4]>,
}

impl Local {
    /// Starts on a new set of clauses, and deletes the lemmas that were logged for the last.
    pub fn reset(&mut self, formula: &Formula, proof: &mut Proof) {
        for step in self.steps.drain(..) {
            if let Step::Logged(id) = step {
                proof.delete(id);
            }
        }
        self.inner_vars.grow(formula.var_count(), 0);
        self.outer_vars.drain(..).for_each(|var| self.inner_vars[var] = 0);
        self.hints.clear();
        self.watching = false;
        self.inner.clear();
        self.queue.clear();
    }

    /// The variables of the clauses, in the order in which they were met.
    pub fn vars(&self) -> &[Var] {
        &self.outer_vars
    }

    pub fn clause_count(&self) -> usize {
        self.steps.len()
    }

    pub fn has(&self, var: Var) -> bool {
        self.inner_vars[var] != 0
    }

    /// The index of a variable in [`Local::vars`].
    pub fn rank(&self, var: Var) -> Option<usize> {
        (self.inner_vars[var] as usize).checked_sub(1)
    }

    pub fn add_var(&mut self, var: Var) {
        if !self.has(var) {
            self.outer_vars.push(var);
            self.inner_vars[var] = self.outer_vars.len() as u32;
        }
    }

    #[inline]
    fn inward(&self, lit: Lit) -> Lit {
        Var(self.inner_vars[lit.var()]).positive().negated_if(lit.is_negated())
    }

    fn outward(&self, lits: &[Lit]) -> SmallVec<[Lit; 16]> {
        let outer = |lit: &Lit| {
            self.outer_vars[lit.var().index() - 1].positive().negated_if(lit.is_negated())
        };
        lits.iter().filter(|&&lit| lit != !TRUE).map(outer).collect()
    }

    /// Adds a clause before the first call of `solve`. Its proof must outlive the next `reset`.
    pub fn add(&mut self, lits: &[Lit], id: ClauseId) {
        self.lits.clear();
        for &lit in lits {
            self.add_var(lit.var());
            self.lits.push(self.inward(lit));
        }
        self.push_clause();
        self.steps.push(Step::Given(id));
    }

    /// Stores `lits` as the clause of the next step.
    fn push_clause(&mut self) -> ClauseRef {
        if self.lits.len() == 1 {
            self.lits.push(!TRUE);
        }
        self.inner.arena.push(&self.lits, ClauseId(self.steps.len() as u32), None)
    }

    fn start(&mut self) {
        if !std::mem::replace(&mut self.watching, true) {
            let vars = self.outer_vars.len() + 1;
            self.inner.grow(vars, Term::TRUE);
            self.queue.grow(vars);
            self.phases.grow(vars, true);
            self.inner.watch_all();
            self.inner.ticks += 2 * self.steps.len() as u64;
        }
        self.backtrack(0);
        self.inner.trail.decide(TRUE);
    }

    fn backtrack(&mut self, level: u32) {
        self.inner.trail.backtrack_with(level, |lit| self.queue.insert(lit.var()));
    }

    pub fn randomize_phases(&mut self, random: &mut fastrand::Rng) {
        self.phases.grow(self.outer_vars.len() + 1, true);
        self.phases.fill_with(|| random.bool());
    }

    /// Searches for at most `conflicts` conflicts, and charges the formula its ticks.
    pub fn solve(&mut self, formula: &mut Formula, assumptions: &[Lit], conflicts: u32) -> Answer {
        self.start();
        let assumptions: SmallVec<[Lit; 4]> = assumptions.iter().map(|&l| self.inward(l)).collect();
        let answer = self.search(&assumptions, conflicts);
        formula.ticks += std::mem::take(&mut self.inner.ticks);
        answer
    }

    fn search(&mut self, assumptions: &[Lit], mut conflicts: u32) -> Answer {
        loop {
            let conflict = self.inner.propagate();
            let trail = &self.inner.trail;
            let assumed = |level| level == ROOT || assumptions.contains(&trail.decision(level));
            if let Some(conflict) = conflict {
                if (ROOT..=trail.level()).all(assumed) {
                    return self.blame(conflict, &[]);
                }
                if conflicts == 0 {
                    return Answer::Unknown;
                }
                conflicts -= 1;
                self.learn(conflict);
            } else if let Some(&lit) = assumptions.iter().find(|&&lit| !trail.is_true(lit)) {
                if trail.is_false(lit) {
                    return self.blame(trail.assignments[lit.var()].reason.clause(), &[!lit]);
                }
                self.inner.trail.decide(lit);
            } else if self.inner.open_count() == 0 {
                return Answer::Satisfiable;
            } else {
                let var = self.queue.best(|var| !trail.is_assigned(var));
                self.inner.trail.decide(var.positive().negated_if(!self.phases[var]));
            }
        }
    }

    fn learn(&mut self, conflict: ClauseRef) {
        self.chain.learn(&self.inner, conflict, ROOT, &mut self.lits, |vars| self.queue.bump(vars));
        self.chain.trace(&self.inner, conflict, &self.lits);
        let hints = self.hints.len()..self.hints.len() + self.chain.hints.len();
        self.hints.extend_from_slice(&self.chain.hints);
        self.inner.ticks += 2 * hints.len() as u64;
        let trail = &self.inner.trail;
        self.lits[1..].sort_unstable_by_key(|&lit| std::cmp::Reverse(trail.level_of(lit)));
        let clause = self.push_clause();
        self.steps.push(Step::Unlogged { clause, hints });
        self.backtrack(self.inner.trail.level_of(self.lits[1]));
        self.inner.watch(clause);
        self.inner.imply(self.lits[0], clause);
    }

    fn blame(&mut self, conflict: ClauseRef, given: &[Lit]) -> Answer {
        self.chain.trace(&self.inner, conflict, given);
        self.chain.decisions.extend_from_slice(given);
        self.failed = SmallVec::from_slice(&self.outward(&self.chain.decisions));
        Answer::Unsatisfiable
    }

    /// The value in the latest model.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.inner.trail.is_true(self.inward(lit))
    }

    /// Logs the clause of the latest unsatisfiable answer, after the lemmas that it rests on.
    pub fn log(&mut self, formula: &Formula, proof: &mut Proof) -> (SmallVec<[Lit; 4]>, ClauseId) {
        let mut stack = self.chain.hints.clone();
        while let Some(&top) = stack.last() {
            let Step::Unlogged { clause, hints } = &self.steps[top.0 as usize] else {
                stack.pop();
                continue;
            };
            let hints = &self.hints[hints.clone()];
            match hints.iter().map(|&hint| self.outer_id(hint)).collect::<Option<Vec<_>>>() {
                None => stack.extend(hints.iter().filter(|&&hint| self.outer_id(hint).is_none())),
                Some(hints) => {
                    let lits = self.outward(self.inner.arena.lits(*clause));
                    self.steps[top.0 as usize] =
                        Step::Logged(formula.derive_later(proof, &lits, &hints));
                }
            }
        }
        let hints: Vec<_> =
            self.chain.hints.iter().filter_map(|&hint| self.outer_id(hint)).collect();
        (self.failed.clone(), formula.derive_later(proof, &self.failed, &hints))
    }

    fn outer_id(&self, step: ClauseId) -> Option<ClauseId> {
        match self.steps[step.0 as usize] {
            Step::Given(id) | Step::Logged(id) => Some(id),
            Step::Unlogged { .. } => None,
        }
    }

    /// After an unsatisfiable answer: adds its clause to the formula if that is unit or empty,
    /// and otherwise returns its proof.
    pub fn conclude(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
    ) -> Option<ClauseId> {
        let (lits, id) = self.log(formula, context.proof);
        match lits[..] {
            [] => formula.refute(context, &[], id),
            [unit] => formula.add_unit(context, unit, id),
            _ => return Some(id),
        }
        None
    }

    /// Tries to prove `¬a ∨ b` and `a ∨ ¬b`, for literals of different variables. An error is the
    /// answer that stood in the way; it is `Unsatisfiable` if the formula got a unit instead.
    pub fn prove_equivalent(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        [a, b]: [Lit; 2],
        conflicts: u32,
    ) -> Result<[ClauseId; 2], Answer> {
        let mut prove = |context: &mut Context<'_>, assumptions: [Lit; 2]| match self.solve(
            formula,
            &assumptions,
            conflicts,
        ) {
            Answer::Unsatisfiable => self.conclude(formula, context).ok_or(Answer::Unsatisfiable),
            answer => Err(answer),
        };
        let forth = prove(context, [a, !b])?;
        let back = prove(context, [!a, b]).inspect_err(|_| context.proof.delete(forth))?;
        Ok([forth, back])
    }
}
