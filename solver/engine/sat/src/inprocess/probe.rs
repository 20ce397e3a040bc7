//! Failed literal probing (Freeman, 1995) on the roots of the binary implication graph (Heule,
//! Järvisalo and Biere, "Revisiting Hyper Binary Resolution", 2013).

use super::budget::Budget;
use super::chain::Chain;
use crate::formula::{Context, Formula};
use crate::table::ByLit;
use probant_base::Lit;

#[derive(Default)]
pub struct Prober {
    /// Where the last run ended.
    next: u32,
    pub failed: u64,
}

impl Prober {
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        mut budget: Budget<'_>,
    ) {
        let (mut chain, mut learned) = (Chain::default(), Vec::new());
        // A literal that a harmless probe implied cannot fail.
        let mut implied = ByLit::filled(formula.var_count(), false);
        let lits = 2 * formula.var_count() as u32;
        for _ in 0..lits {
            if !budget.allows(formula) {
                break;
            }
            self.next = (self.next + 1) % lits;
            let probe = Lit(self.next);
            let in_binary = |lit| formula.watches.of(lit).iter().any(|w| w.reason.is_binary());
            if implied[probe] || !in_binary(!probe) || in_binary(probe) {
                continue;
            }
            while formula.is_open(probe.var()) && budget.allows(formula) {
                formula.trail.decide(probe);
                let Some(conflict) = formula.propagate() else {
                    formula.trail.backtrack_with(0, |lit| implied[lit] = true);
                    break;
                };
                chain.learn(formula, conflict, 0, &mut learned, |_| {});
                chain.trace(formula, conflict, &learned);
                let id = formula.derive_later(context.proof, &learned, &chain.hints);
                formula.trail.backtrack(0);
                formula.add_unit(context, learned[0], id);
                formula.propagate_units(context);
                self.failed += 1;
            }
        }
    }
}
