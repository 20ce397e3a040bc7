//! Checks a model of quantified formulas. `docs/calculus.md` has the argument.

use crate::Fault;
use crate::evaluate::{Evaluator, Value};
use probant_format::binder::Unfolding;
use probant_format::{ClauseId, Structure, Term, Terms};

/// Accepts if every formula holds in `structure`. `valid` gives the clauses that hold in all.
pub fn check_structure<'a>(
    terms: &mut Terms,
    structure: &Structure,
    formulas: &[Term],
    valid: impl Fn(ClauseId) -> Result<&'a [Term], Fault>,
) -> Result<(), Fault> {
    let mut unfolding = Unfolding::new(&structure.definitions);
    let formulas = formulas.iter().map(|&formula| unfolding.apply(terms, formula));
    let formulas: Vec<Term> = formulas.collect::<Option<_>>().ok_or(Fault::Definition)?;
    terms.with_sizes(&structure.sizes, |terms| {
        let mut evaluator = Evaluator::new(terms, &structure.model)?;
        for &(formula, slot) in &structure.lemmas {
            for &other in valid(slot)?.iter().filter(|&&literal| literal != formula) {
                if evaluator.value(terms, other)? != Value::FALSE {
                    return Err(Fault::IdleLemma(slot));
                }
            }
            evaluator.assign(formula, Value::TRUE);
        }
        for (position, &formula) in formulas.iter().enumerate() {
            if evaluator.value(terms, formula)? != Value::TRUE {
                return Err(Fault::FalseFormula(position));
            }
        }
        Ok(())
    })
}
