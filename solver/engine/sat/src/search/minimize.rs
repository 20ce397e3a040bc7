//! Shortening a learned clause: each level's literals give way to their own implication point
//! (Fleury and Biere, "Efficient All-UIP Learned Clause Minimization", 2021), or failing that, those
//! that the others imply are dropped (Sörensson and Biere, "Minimizing Learned Clauses", 2009).
//!
//! Invariant: levels, and literals within one, are taken in trail order, so a variable's hint
//! comes after the hints of all that it depends on.

use super::analyze::{Analyzer, mark};
use crate::formula::{Context, Formula, Reason};
use probant_base::{Lit, Var};

/// Bounds the recursion.
const MAX_DEPTH: u32 = 200;

fn lit_of(entry: u64) -> Lit {
    Lit(entry as u32)
}

impl Analyzer {
    /// Appends what remains of `lower` to `learned`, the highest level first, and sets the glue.
    pub(super) fn minimize(&mut self, formula: &mut Formula, context: &mut Context<'_>) {
        let mut lower = std::mem::take(&mut self.lower);
        lower.sort_unstable();
        self.glue = 0;
        let mut rest = &lower[..];
        while let Some(&first) = rest.first() {
            let level = formula.trail.level_of(lit_of(first));
            let block;
            (block, rest) = rest.split_at(self.blocks[level as usize].size as usize);
            self.glue += 1;
            if block.len() > 1 && self.shrink(formula, context, block, level) {
                continue;
            }
            for (index, &entry) in block.iter().enumerate() {
                let lit = lit_of(entry);
                if index == 0 || !self.has_covered_reason(formula, context, lit.var(), 0) {
                    self.learned.push(lit);
                }
                self.marks[lit.var()] |= mark::COVERED;
            }
        }
        for &lit in &self.learned[1..] {
            self.blocks[formula.trail.level_of(lit) as usize].size = 0;
        }
        self.learned[1..].reverse();
        lower.clear();
        self.lower = lower;
    }

    /// Whether the literals taken so far imply a variable's value. If so it has its hint.
    #[inline]
    fn is_covered(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        var: Var,
        depth: u32,
    ) -> bool {
        let marks = self.marks[var];
        if marks & (mark::COVERED | mark::POISONED) != 0 {
            return marks & mark::COVERED != 0;
        }
        let level = formula.trail.assignments[var].level;
        if level == 0 {
            self.note_unit(var);
            return true;
        }
        if self.blocks[level as usize].size == 0 || depth > MAX_DEPTH {
            return false;
        }
        let covered = self.has_covered_reason(formula, context, var, depth);
        self.marks[var] |= if covered { mark::COVERED } else { mark::POISONED };
        self.touched.push(var);
        covered
    }

    fn has_covered_reason(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        var: Var,
        depth: u32,
    ) -> bool {
        let assignment = formula.trail.assignments[var];
        if assignment.reason == Reason::NONE {
            return false;
        }
        if assignment.reason.is_clause() && assignment.reason.is_binary() {
            let covered =
                self.is_covered(formula, context, Lit(assignment.detail).var(), depth + 1);
            if covered {
                self.hints.push(formula.arena.id(assignment.reason.clause()));
            }
            return covered;
        }
        let antecedent = formula.antecedent(context, var);
        for index in antecedent.range.clone() {
            let other = formula.words_of(&antecedent)[index].var();
            if other != var && !self.is_covered(formula, context, other, depth + 1) {
                return false;
            }
        }
        self.hints.push(antecedent.id);
        true
    }

    /// Replaces the literals of one level with a single one, if that needs no new lower literal.
    fn shrink(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        block: &[u64],
        level: u32,
    ) -> bool {
        let (first_touched, first_resolved) = (self.touched.len(), self.resolved.len());
        for &entry in block {
            self.marks[lit_of(entry).var()] |= mark::SHRINKING;
            self.touched.push(lit_of(entry).var());
        }
        let last = (block[block.len() - 1] >> 32) as usize;
        let point = self.implication_point(formula, context, last, block.len(), level);
        for &var in &self.touched[first_touched..] {
            let marks = &mut self.marks[var];
            if *marks & mark::SHRINKING != 0 {
                *marks ^= mark::SHRINKING | if point.is_some() { mark::COVERED } else { 0 };
            }
        }
        let resolved = self.resolved.drain(first_resolved..);
        let Some(point) = point else { return false };
        self.hints.extend(resolved.rev());
        self.learned.push(!point);
        if self.marks[point.var()] & mark::SEEN == 0 {
            self.marks[point.var()] |= mark::SEEN;
            self.analyzed.push(point.var());
        }
        true
    }

    /// Resolves the `open` marked literals of `level`, from trail position `last` down to one.
    fn implication_point(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        last: usize,
        mut open: usize,
        level: u32,
    ) -> Option<Lit> {
        for position in (0..=last).rev() {
            let lit = formula.trail.lits[position];
            if self.marks[lit.var()] & mark::SHRINKING == 0 {
                continue;
            }
            open -= 1;
            if open == 0 {
                return Some(lit);
            }
            let antecedent = formula.antecedent(context, lit.var());
            for index in antecedent.range.clone() {
                let other = formula.words_of(&antecedent)[index].var();
                if self.marks[other] & (mark::SHRINKING | mark::COVERED) != 0 {
                    continue;
                }
                if formula.trail.assignments[other].level == level {
                    self.marks[other] |= mark::SHRINKING;
                    self.touched.push(other);
                    open += 1;
                } else if !self.is_covered(formula, context, other, 1) {
                    return None;
                }
            }
            self.resolved.push(antecedent.id);
        }
        None
    }
}
