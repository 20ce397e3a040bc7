//! Lucky phases: deciding all variables in their order, or in reverse, all true or all false,
//! satisfies many easy formulas without learning (as in CaDiCaL).

use crate::formula::Formula;
use crate::table::ByVar;
use probant_base::Var;

/// Tries the four patterns, and saves the first model found in `phases`.
pub fn find_lucky_phases(formula: &mut Formula, phases: &mut ByVar<bool>) -> bool {
    for (reversed, negated) in [(false, false), (false, true), (true, true), (true, false)] {
        let lucky = if reversed {
            decide_all(formula, formula.vars().rev(), negated)
        } else {
            decide_all(formula, formula.vars(), negated)
        };
        if lucky {
            formula.trail.backtrack_with(0, |lit| phases[lit.var()] = !lit.is_negated());
            return true;
        }
        formula.trail.backtrack(0);
    }
    false
}

/// A decision that fails is tried the other way round, once.
fn decide_all(formula: &mut Formula, mut vars: impl Iterator<Item = Var>, negated: bool) -> bool {
    // Failed decisions could otherwise repeat one long propagation for every variable.
    let limit = formula.ticks + 2 * u64::from(formula.arena.end().0);
    vars.all(|var| {
        let (lit, level) = (var.positive().negated_if(negated), formula.trail.level());
        !formula.is_open(var)
            || [lit, !lit].into_iter().any(|decision| {
                formula.trail.backtrack(level);
                formula.trail.decide(decision);
                formula.propagate().is_none() && formula.ticks <= limit
            })
    })
}
