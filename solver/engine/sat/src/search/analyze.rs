//! Conflict analysis up to the first unique implication point (Marques-Silva and Sakallah,
//! "GRASP", 1999).
//!
//! Hints are collected in the same pass. They are, in order: the units of level 0, the reasons
//! that minimisation used, and the reasons of the conflict's level in trail order. Each variable
//! gives at most one hint, after those of its reason's variables, so each hint is unit in turn.

use super::reduce::Usage;
use crate::formula::{ClauseRef, Context, Formula, JUST_USED, Reason};
use crate::table::ByVar;
use probant_base::{Lit, Var};
use probant_format::ClauseId;

/// Bits of `Analyzer::marks`.
pub(super) mod mark {
    /// Met while resolving at the conflict's level, or a unit that is among the hints.
    pub const SEEN: u8 = 1;
    /// In the learned clause, or implied by the negations of its literals.
    pub const COVERED: u8 = 2;
    /// Known not to be implied by them.
    pub const POISONED: u8 = 4;
    /// On the frontier of the level that is being shrunk.
    pub const SHRINKING: u8 = 8;
}

/// Reason sides are bumped only if that adds at most this many variables per analysed one.
const REASON_SIDE_FACTOR: usize = 10;

/// A glue this low is not worth computing again.
const SETTLED_GLUE: u32 = 2;

/// What the clause being learned has of one decision level.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub size: u32,
    /// Marks the level as counted while a glue is recomputed.
    stamp: u64,
}

/// A clause all of whose literals are false.
#[derive(Clone, Copy)]
pub enum Conflict<'a> {
    Clause(ClauseRef),
    Lemma(&'a [Lit], ClauseId),
}

#[derive(Default)]
pub struct Analyzer {
    /// The asserting literal, then one of the highest level among the rest.
    pub learned: Vec<Lit>,
    /// The variables to bump.
    pub analyzed: Vec<Var>,
    pub glue: u32,
    /// For focused and for stable mode.
    pub usage: [Usage; 2],
    pub(super) marks: ByVar<u8>,
    /// Marked variables beyond `analyzed` and `units`.
    pub(super) touched: Vec<Var>,
    pub(super) blocks: Vec<Block>,
    /// The literals below the conflict's level, each under its trail position.
    pub(super) lower: Vec<u64>,
    pub(super) hints: Vec<ClauseId>,
    /// Hints of one level in the order of resolution, which is the reverse of propagation.
    pub(super) resolved: Vec<ClauseId>,
    /// Its first `met_count` entries are the literals that resolution has met.
    met: Vec<Lit>,
    met_count: usize,
    /// By trail position, one bit for each literal that is yet to be resolved.
    unresolved: Vec<u64>,
    units: Vec<Var>,
    all_hints: Vec<ClauseId>,
    stamp: u64,
    /// For how many conflicts reason sides are skipped, and for how many after the next failure.
    reason_side_delay: (u32, u32),
}

impl Analyzer {
    pub fn grow(&mut self, vars: usize) {
        self.marks.grow(vars, 0);
        self.met.resize(vars + 1, Lit(0));
        self.unresolved.resize(vars / 64 + 1, 0);
    }

    /// Learns and proves a clause from a conflict whose highest level is `level`, above 0.
    pub fn analyze(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        conflict: Conflict<'_>,
        level: u32,
        stable: bool,
    ) -> ClauseId {
        if self.blocks.len() <= formula.trail.level() as usize {
            self.blocks.resize(formula.trail.level() as usize + 1, Block::default());
        }
        let mut open = match conflict {
            Conflict::Clause(clause) => {
                self.note_use(formula, clause, stable);
                self.resolved.push(formula.arena.id(clause));
                self.visit(formula, formula.arena.lits(clause), level)
            }
            Conflict::Lemma(lits, id) => {
                self.resolved.push(id);
                self.visit(formula, lits, level)
            }
        };
        let mut word = formula.trail.end_of(level) / 64;
        let implication_point = loop {
            while self.unresolved[word] == 0 {
                word -= 1;
            }
            let bit = self.unresolved[word].ilog2() as usize;
            self.unresolved[word] ^= 1 << bit;
            let lit = formula.trail.lits[64 * word + bit];
            open -= 1;
            if open == 0 {
                break lit;
            }
            let reason = formula.trail.assignments[lit.var()].reason;
            if reason.is_clause() && !reason.is_binary() {
                self.note_use(formula, reason.clause(), stable);
            }
            let antecedent = formula.antecedent(context, lit.var());
            self.resolved.push(antecedent.id);
            open += self.visit(formula, formula.lits_of(&antecedent), level);
        };
        self.sort_out(formula, level);
        self.learned.clear();
        self.learned.push(!implication_point);
        self.minimize(formula, context);
        self.prove(formula, context)
    }

    /// Marks the new variables of a clause, and counts those of the conflict's level. Whether a
    /// variable is new cannot be predicted, so nothing here branches on it.
    #[inline(always)]
    fn visit(&mut self, formula: &Formula, lits: &[Lit], level: u32) -> u32 {
        let (marks, unresolved) = (&mut *self.marks, &mut self.unresolved[..]);
        let (met, assignments) = (&mut self.met[..], &*formula.trail.assignments);
        let (mut count, mut opened) = (self.met_count, 0);
        for &lit in lits {
            let var = lit.var().index();
            let new = std::mem::replace(&mut marks[var], mark::SEEN) == 0;
            met[count] = lit;
            count += usize::from(new);
            let assignment = &assignments[var];
            let opens = new & (assignment.level == level);
            unresolved[assignment.position as usize / 64] |=
                u64::from(opens) << (assignment.position % 64);
            opened += u32::from(opens);
        }
        self.met_count = count;
        opened
    }

    /// Divides the literals met into units, `analyzed` and `lower`.
    fn sort_out(&mut self, formula: &Formula, level: u32) {
        let (count, mut lower) = (std::mem::take(&mut self.met_count), 0);
        self.lower.resize(count, 0);
        for index in 0..count {
            let lit = self.met[index];
            let assignment = &formula.trail.assignments[lit.var()];
            if assignment.level == 0 {
                self.note_unit(lit.var());
                continue;
            }
            self.analyzed.push(lit.var());
            self.lower[lower] = u64::from(assignment.position) << 32 | u64::from(lit.0);
            lower += usize::from(assignment.level != level);
            self.blocks[assignment.level as usize].size += u32::from(assignment.level != level);
        }
        self.lower.truncate(lower);
    }

    #[inline]
    pub(super) fn note_unit(&mut self, var: Var) {
        self.marks[var] = mark::SEEN | mark::COVERED;
        self.units.push(var);
    }

    /// Protects a learned clause from the next reductions, and lowers its glue if it has improved.
    #[inline]
    fn note_use(&mut self, formula: &mut Formula, clause: ClauseRef, stable: bool) {
        let arena = &mut formula.arena;
        if !arena.is_redundant(clause) {
            return;
        }
        arena.set_used(clause, JUST_USED);
        let (glue, mut levels) = (arena.glue(clause), 0);
        if glue <= SETTLED_GLUE {
            return self.usage[usize::from(stable)].note(glue);
        }
        self.stamp += 1;
        for &lit in arena.lits(clause) {
            let block = &mut self.blocks[formula.trail.level_of(lit) as usize];
            levels += u32::from(block.stamp != self.stamp);
            block.stamp = self.stamp;
        }
        if levels <= glue {
            arena.set_glue(clause, levels - 1);
        }
        self.usage[usize::from(stable)].note(glue.min(levels - 1));
    }

    fn prove(&mut self, formula: &mut Formula, context: &mut Context<'_>) -> ClauseId {
        self.all_hints.clear();
        for &var in &self.units {
            self.all_hints.push(formula.unit(context, var));
        }
        self.all_hints.append(&mut self.hints);
        self.all_hints.extend(self.resolved.drain(..).rev());
        formula.derive(context.proof, &self.learned, &self.all_hints)
    }

    /// Adds to `analyzed` the variables in the reasons of the learned clause's literals (Liang et
    /// al., "Learning Rate Based Branching Heuristic for SAT Solvers", 2016).
    pub fn add_reason_sides(&mut self, formula: &Formula) {
        let (skipped, interval) = &mut self.reason_side_delay;
        if *skipped > 0 {
            *skipped -= 1;
            return;
        }
        let before = self.analyzed.len();
        for lit in &self.learned {
            let reason: Reason = formula.trail.assignments[lit.var()].reason;
            if !reason.is_clause() {
                continue;
            }
            for &other in formula.arena.lits(reason.clause()) {
                if self.marks[other.var()] & mark::SEEN == 0 && formula.trail.level_of(other) > 0 {
                    self.marks[other.var()] |= mark::SEEN;
                    self.analyzed.push(other.var());
                }
            }
            if self.analyzed.len() > REASON_SIDE_FACTOR * before {
                self.touched.extend(self.analyzed.drain(before..));
                *interval += 1;
                *skipped = *interval;
                return;
            }
        }
        *interval /= 2;
    }

    /// Gets ready for the next conflict.
    pub fn clear(&mut self) {
        for list in [&mut self.analyzed, &mut self.touched, &mut self.units] {
            list.drain(..).for_each(|var| self.marks[var] = 0);
        }
    }

    /// For an assumption that is false: the assumptions to blame, and the proof that one of them
    /// fails. All decisions so far must be assumptions.
    pub fn blame(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        assumption: Lit,
    ) -> (Vec<Lit>, ClauseId) {
        let mut failed = vec![assumption];
        if formula.trail.level_of(assumption) == 0 {
            return (failed, formula.unit(context, assumption.var()));
        }
        self.marks[assumption.var()] = mark::SEEN;
        self.analyzed.push(assumption.var());
        for position in (formula.trail.end_of(0)..formula.trail.lits.len()).rev() {
            let lit = formula.trail.lits[position];
            if self.marks[lit.var()] == 0 {
                continue;
            }
            if formula.trail.assignments[lit.var()].reason == Reason::NONE {
                failed.push(lit);
                continue;
            }
            let antecedent = formula.antecedent(context, lit.var());
            self.resolved.push(antecedent.id);
            for &other in formula.lits_of(&antecedent) {
                if self.marks[other.var()] != 0 {
                    continue;
                }
                if formula.trail.level_of(other) == 0 {
                    self.note_unit(other.var());
                } else {
                    self.marks[other.var()] = mark::SEEN;
                    self.analyzed.push(other.var());
                }
            }
        }
        self.learned.clear();
        self.learned.extend(failed.iter().map(|&lit| !lit));
        let id = self.prove(formula, context);
        self.clear();
        (failed, id)
    }
}
