//! The eager method: the whole problem becomes clauses, and one SAT search decides it.
//!
//! Each clause is a valid lemma, so a refutation needs nothing more. An integer without proved
//! bounds is confined to a window by assumptions; a refutation that uses one widens the windows.

mod bounds;
mod circuits;
mod integers;
mod model;
mod sparse;
mod transitivity;
mod wire_proofs;

pub use sparse::favours_sparse_method;

use crate::skeleton::Skeleton;
use crate::{Answer, Clauses, Decided, Limit, Problem, Run, refutation};
use integers::Integers;
use probant_base::{Lit, Var};
use probant_sat::{Engine, Status};

/// The widths of the windows, in bits.
const WIDTHS: [u32; 5] = [4, 8, 16, 32, 64];

pub(crate) fn solve(
    run: &mut Run<'_>,
    problem: &Problem,
    mut skeleton: Skeleton,
) -> Result<Answer, Limit> {
    transitivity::add(run.proof, &mut skeleton.clauses, &skeleton.equalities, run.stop)?;
    let integers = Integers::new(run.proof, &problem.roots(), &mut skeleton, run.stop)?;
    let mut given = skeleton.assumptions.clone();
    given.sort_unstable();
    for width in WIDTHS {
        let mut clauses = skeleton.clauses.clone();
        let encoding = integers.encode(run.proof, &mut clauses, width, run.stop)?;
        let guesses: Vec<Lit> = encoding.guesses.iter().map(|&term| clauses.number(term)).collect();
        match learn(run, &clauses, &[&skeleton.assumptions[..], &guesses].concat())? {
            Decided::Sat(values) => {
                let truth = |term| clauses.value(&values, term);
                let model = model::build(&mut run.proof.terms, &skeleton, &encoding, &truth);
                return Ok(Answer::Sat(model));
            }
            Decided::Unsat { failed, id } => {
                if failed.iter().all(|lit| given.binary_search(lit).is_ok()) {
                    return Ok(refutation(&clauses, &failed, id));
                }
            }
        }
    }
    Err(Limit::Unbounded(WIDTHS[WIDTHS.len() - 1]))
}

/// Decides `clauses` by conflict-driven clause learning.
pub(crate) fn learn(
    run: &mut Run<'_>,
    clauses: &Clauses,
    assumptions: &[Lit],
) -> Result<Decided, Limit> {
    let mut engine = Engine::new(run.options);
    let variables: Vec<Var> = clauses.terms().iter().map(|&term| engine.new_var(term)).collect();
    (0..clauses.count())
        .for_each(|index| engine.add_clause(clauses.clause(index), clauses.id(index)));
    let status = engine.solve(run.proof, None, assumptions, run.stop);
    run.stats.add("eager-clauses", clauses.count() as u64);
    engine.report(run.stats);
    match status {
        Status::Sat => {
            engine.extend_model();
            let value = |variable: Var| engine.value(variable.positive()) == Some(true);
            Ok(Decided::Sat(variables.into_iter().map(value).collect()))
        }
        Status::Unsat { failed, id } => Ok(Decided::Unsat { failed, id }),
        Status::Paused | Status::Stopped => Err(Limit::Stopped),
    }
}
