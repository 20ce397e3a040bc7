//! The procedure of Davis, Logemann and Loveland, "A Machine Program for Theorem-Proving" (1962):
//! unit propagation, pure literals, and chronological backtracking with no learning.
//!
//! A conflict proves the clause that negates the open decisions, which is then the reason for the
//! last one's other value. A pure literal needs no reason: its negation occurs only in satisfied
//! clauses, so no conflict rests on it.

use crate::{Clauses, Decided, Limit};
use probant_base::{Lit, Proof, Stats, Stop, Var};
use probant_format::ClauseId;

/// The search gives up after this many conflicts.
pub const MOST_CONFLICTS: u64 = 10_000_000;
/// The stop signal is read once per this many variables scanned for a decision.
const POLL_INTERVAL: usize = 1 << 14;

#[derive(Clone, Copy)]
enum Reason {
    /// An assumption, a decision or a pure literal.
    Free,
    Clause(u32),
    /// The other value has been refuted by this lemma.
    Flipped(ClauseId),
}

/// How far the assignment has got with a clause.
#[derive(Clone, Copy)]
struct Progress {
    satisfied: u32,
    open: u32,
}

/// An assignment with its unit propagation.
pub(crate) struct Trail<'a> {
    clauses: &'a Clauses,
    occurrences: Vec<Vec<u32>>,
    progress: Vec<Progress>,
    /// By literal: whether it is true.
    holds: Vec<bool>,
    /// By literal: the weight of the unsatisfied clauses that have it.
    scores: Vec<u64>,
    assigned: Vec<(Lit, Reason)>,
    /// Clauses that were left with at most one open literal.
    short: Vec<u32>,
}

/// Short clauses count for much more, as in the rule of Jeroslow and Wang.
fn weight(open: u32) -> u64 {
    match open {
        0..=2 => 25,
        3 => 5,
        _ => 1,
    }
}

impl<'a> Trail<'a> {
    pub fn new(clauses: &'a Clauses) -> Trail<'a> {
        let literals = 2 * clauses.terms().len();
        let mut trail = Trail {
            clauses,
            occurrences: clauses.occurrences(),
            progress: Vec::new(),
            holds: vec![false; literals],
            scores: vec![0; literals],
            assigned: Vec::new(),
            short: Vec::new(),
        };
        for index in 0..clauses.count() {
            let open = clauses.clause(index).len() as u32;
            trail.progress.push(Progress { satisfied: 1, open });
            trail.update(index as u32, |progress| progress.satisfied = 0);
        }
        trail
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.holds[lit.index()]
    }

    fn is_open(&self, lit: Lit) -> bool {
        !self.holds(lit) && !self.holds(!lit)
    }

    #[inline]
    fn update(&mut self, index: u32, change: impl Fn(&mut Progress)) {
        let progress = &mut self.progress[index as usize];
        let worth = |state: &Progress| if state.satisfied == 0 { weight(state.open) } else { 0 };
        let old = worth(progress);
        change(progress);
        let new = worth(progress);
        if new > 0 && progress.open <= 1 {
            self.short.push(index);
        }
        if new != old {
            for lit in self.clauses.clause(index as usize) {
                self.scores[lit.index()] = self.scores[lit.index()] - old + new;
            }
        }
    }

    #[inline]
    fn update_all(&mut self, lit: Lit, change: impl Fn(&mut Progress)) {
        for position in 0..self.occurrences[lit.index()].len() {
            self.update(self.occurrences[lit.index()][position], &change);
        }
    }

    fn assign(&mut self, lit: Lit, reason: Reason) {
        self.holds[lit.index()] = true;
        self.assigned.push((lit, reason));
        self.update_all(lit, |progress| progress.satisfied += 1);
        self.update_all(!lit, |progress| progress.open -= 1);
    }

    /// Goes back to a point at which propagation had settled.
    fn undo(&mut self, length: usize, proof: &mut Proof) {
        while self.assigned.len() > length
            && let Some((lit, reason)) = self.assigned.pop()
        {
            self.holds[lit.index()] = false;
            self.update_all(!lit, |progress| progress.open += 1);
            self.update_all(lit, |progress| progress.satisfied -= 1);
            if let Reason::Flipped(lemma) = reason {
                proof.delete(lemma);
            }
        }
        self.short.clear();
    }

    /// Comes before all else. Fails with a literal that is assumed along with its negation.
    pub fn assume(&mut self, assumptions: &[Lit]) -> Result<(), Lit> {
        for &lit in assumptions {
            if self.holds(!lit) {
                return Err(lit);
            }
            if !self.holds(lit) {
                self.assign(lit, Reason::Free);
            }
        }
        Ok(())
    }

    /// Fails with a falsified clause.
    pub fn propagate(&mut self) -> Result<(), u32> {
        while let Some(index) = self.short.pop() {
            if self.progress[index as usize].satisfied == 0 {
                let open =
                    self.clauses.clause(index as usize).iter().find(|&&lit| self.is_open(lit));
                self.assign(*open.ok_or(index)?, Reason::Clause(index));
            }
        }
        Ok(())
    }

    /// Assigns the pure literals, and returns the literal to decide on, if a clause is unsatisfied.
    fn choose(&mut self) -> Option<Lit> {
        let mut best = None;
        for variable in 0..self.clauses.terms().len() {
            let lit = Var(variable as u32).positive();
            let [pro, contra] = [lit, !lit].map(|lit| self.scores[lit.index()]);
            if self.is_open(lit) && pro + contra > 0 {
                let lit = lit.negated_if(pro < contra);
                match pro.saturating_mul(contra) {
                    0 => self.assign(lit, Reason::Free),
                    score => best = best.max(Some((score, lit))),
                }
            }
        }
        best.map(|(_, lit)| lit)
    }

    /// The reasons that `literals`, which are false, rest on, in the order of the trail, and the
    /// free literals among those.
    fn cone(&self, literals: &[Lit], marks: &mut [bool]) -> (Vec<ClauseId>, Vec<Lit>) {
        let (mut hints, mut free) = (Vec::new(), Vec::new());
        literals.iter().for_each(|lit| marks[lit.var().index()] = true);
        for &(lit, reason) in self.assigned.iter().rev() {
            match reason {
                _ if !marks[lit.var().index()] => {}
                Reason::Free => free.push(lit),
                Reason::Flipped(lemma) => hints.push(lemma),
                Reason::Clause(index) => {
                    let clause = self.clauses.clause(index as usize);
                    clause.iter().for_each(|lit| marks[lit.var().index()] = true);
                    hints.push(self.clauses.id(index as usize));
                }
            }
            marks[lit.var().index()] = false;
        }
        hints.reverse();
        (hints, free)
    }
}

struct Dpll<'a> {
    trail: Trail<'a>,
    /// The trail positions of the decisions whose other value is still to be tried.
    decisions: Vec<usize>,
    marks: Vec<bool>,
    conflicts: u64,
}

/// Decides `clauses` under `assumptions`.
pub(crate) fn solve(
    proof: &mut Proof,
    clauses: &Clauses,
    assumptions: &[Lit],
    stop: &Stop,
    stats: &mut Stats,
) -> Result<Decided, Limit> {
    let marks = vec![false; clauses.terms().len()];
    let mut dpll = Dpll { trail: Trail::new(clauses), decisions: Vec::new(), marks, conflicts: 0 };
    let outcome = dpll.run(proof, assumptions, stop);
    stats.add("conflicts", dpll.conflicts);
    outcome
}

impl Dpll<'_> {
    fn run(
        &mut self,
        proof: &mut Proof,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Result<Decided, Limit> {
        let clauses = self.trail.clauses;
        if let Err(lit) = self.trail.assume(assumptions) {
            let id = proof.rup([lit, !lit].map(|lit| clauses.term(lit)), &[]);
            return Ok(Decided::Unsat { failed: vec![lit, !lit], id });
        }
        let mut scanned = 0;
        loop {
            if let Err(conflict) = self.trail.propagate() {
                if let Some(refutation) = self.backtrack(proof, conflict as usize, assumptions) {
                    return Ok(refutation);
                }
                if self.conflicts >= MOST_CONFLICTS {
                    return Err(Limit::Reached(MOST_CONFLICTS, "conflicts"));
                }
                continue;
            }
            let Some(lit) = self.trail.choose() else {
                let positives =
                    (0..self.marks.len()).map(|variable| Var(variable as u32).positive());
                return Ok(Decided::Sat(positives.map(|lit| self.trail.holds(lit)).collect()));
            };
            self.decisions.push(self.trail.assigned.len());
            self.trail.assign(lit, Reason::Free);
            scanned += self.marks.len();
            if scanned >= POLL_INTERVAL {
                scanned = 0;
                Limit::poll(stop)?;
            }
        }
    }

    /// Tries the other value of the last open decision. Without one, the clauses are refuted.
    fn backtrack(
        &mut self,
        proof: &mut Proof,
        conflict: usize,
        assumptions: &[Lit],
    ) -> Option<Decided> {
        self.conflicts += 1;
        let clauses = self.trail.clauses;
        let (mut hints, mut given) = self.trail.cone(clauses.clause(conflict), &mut self.marks);
        hints.push(clauses.id(conflict));
        // A flipped decision's lemma names all assumptions and all the decisions before it.
        if self.conflicts > 1 || !self.decisions.is_empty() {
            let decisions = self.decisions.iter().map(|&position| self.trail.assigned[position].0);
            given = assumptions.iter().copied().chain(decisions).collect();
        }
        let id = proof.rup(given.iter().map(|&lit| clauses.term(!lit)), &hints);
        let Some(position) = self.decisions.pop() else {
            return Some(Decided::Unsat { failed: given, id });
        };
        let decision = self.trail.assigned[position].0;
        self.trail.undo(position, proof);
        self.trail.assign(!decision, Reason::Flipped(id));
        None
    }
}
