//! Chooses a variable to split a problem on (Heule, Kullmann, Wieringa and Biere, "Cube and
//! Conquer", 2011). The search so far nominates candidates, and a look-ahead prefers the one that
//! implies much with either value.

use crate::engine::Engine;
use crate::formula::{Context, Formula};
use probant_base::{Lit, Var};

const CANDIDATES: usize = 40;
/// So many of the newest clauses nominate.
const WITNESSES: usize = 2000;

impl Engine {
    /// The best of the `wanted` variables under the assumptions of a search that has just paused.
    /// There is none if those leave nothing open, or turn out to be in conflict.
    pub fn splitting_variable(
        &mut self,
        context: &mut Context<'_>,
        mut wanted: impl FnMut(&Engine, &Context<'_>, Var) -> bool,
    ) -> Option<Var> {
        let level = self.searcher.assumptions().len() as u32;
        self.searcher.backtrack(&mut self.formula, context, level);
        if !self.searcher.propagate(&mut self.formula, context) {
            return None;
        }
        let mut nominees = nominate(&self.formula).into_iter();
        let is_wanted = |&(var, _): &(Var, f64)| wanted(self, context, var);
        let candidates: Vec<_> = nominees.by_ref().filter(is_wanted).take(CANDIDATES).collect();
        let rated = candidates.into_iter().map(|(var, weight)| {
            let [left, right] =
                [var.positive(), !var.positive()].map(|lit| implied(&mut self.formula, lit));
            (var, weight * (left * right).sqrt().sqrt())
        });
        rated.max_by(|(_, left), (_, right)| left.total_cmp(right)).map(|(var, _)| var)
    }
}

/// The open variables of the newest clauses that are not true yet, those first that occur most with
/// both signs.
fn nominate(formula: &Formula) -> Vec<(Var, f64)> {
    let clauses: Vec<_> = formula.arena.clauses().collect();
    let clauses = clauses.into_iter().rev().map(|clause| formula.arena.lits(clause));
    let open = clauses.filter(|lits| !lits.iter().any(|&lit| formula.trail.is_true(lit)));
    let mut counts = vec![[0.0f64; 2]; formula.var_count()];
    for lit in open.take(WITNESSES).flatten().filter(|lit| formula.is_open(lit.var())) {
        counts[lit.var().index()][usize::from(lit.is_negated())] += 1.0;
    }
    let weights = counts.iter().map(|[left, right]| ((left + 1.0) * (right + 1.0)).sqrt());
    let mut nominees: Vec<_> = formula.vars().zip(weights).filter(|&(_, w)| w > 1.0).collect();
    nominees.sort_by(|(_, left), (_, right)| right.total_cmp(left));
    nominees
}

/// How many literals the clauses make true with `lit`. One that fails would split off nothing.
fn implied(formula: &mut Formula, lit: Lit) -> f64 {
    let (level, before) = (formula.trail.level(), formula.trail.lits.len());
    formula.trail.decide(lit);
    let count = formula.propagate().map_or(formula.trail.lits.len() - before, |_| 0);
    formula.trail.backtrack(level);
    count as f64
}
