//! Model-based projection: from formulas that are true in a model, terms for some of their
//! constants, and conditions on the rest under which those terms make the formulas true.

mod constraint;
mod guess;
mod linear;

pub(crate) use guess::plus;

use crate::ground::Context;
use crate::justify::{Justifier, Step};
use crate::subterms::{Replacement, holders};
use crate::valuation::Valuation;
use probant_base::Reason;
use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashSet;

/// What a term costs that is looked at once for each variable.
const TICKS_PER_TERM: u64 = 4;

pub(crate) struct Projection<'a> {
    pub variables: Vec<Term>,
    pub formulas: Vec<Term>,
    /// Terms that may stand in for a variable's value.
    pub parameters: &'a [Term],
    /// Set if the formulas leave something out, so that each term must have its variable's value.
    pub keeps_values: bool,
}

/// A term for each variable.
type Solution = Vec<(Term, Term)>;

/// The terms, which have no variables, and the conditions, which are true in `valuation`.
pub(crate) fn project(
    context: &mut Context<'_>,
    valuation: &mut Valuation,
    task: Projection<'_>,
) -> Result<(Solution, Vec<Term>), Reason> {
    let Projection { mut variables, mut formulas, parameters, keeps_values } = task;
    let (terms, shapes) = (&mut context.proof.terms, &mut *context.shapes);
    let wanted = variables.clone();
    // Each term may hold the variables that come after its own.
    let mut solution = Solution::new();
    // Equations come first, while they still have their `ite`s: an instance then covers all branches.
    for is_final in [false, true] {
        let open = FxHashSet::from_iter(variables.iter().copied());
        let within = holders(terms, &formulas, |term| open.contains(&term));
        context.stop.spend(TICKS_PER_TERM * (within.len() * (4 + variables.len())) as u64);
        let is_whole = |term| !within.contains(&term);
        let mut justifier = Justifier::new(terms, shapes, valuation, &is_whole);
        justifier.add(&formulas)?;
        if is_final {
            formulas = justifier.literals()?;
        } else {
            let steps = justifier.steps;
            solution = solve_equations(terms, &steps, &mut variables);
            formulas = Replacement::new(solution.clone()).apply_all(terms, &formulas);
        }
    }
    loop {
        let tangled = constraint::tangled(terms, &formulas);
        let is_guessed =
            |it: &Term| keeps_values || !terms.sort(*it).is_arithmetic() || tangled.contains(it);
        let guessed = Vec::from_iter(variables.extract_if(.., |it| is_guessed(it)));
        if guessed.is_empty() {
            break;
        }
        for variable in guessed {
            let term =
                guess::term_for(terms, valuation, variable, &formulas, parameters, keeps_values)?;
            formulas = Replacement::new([(variable, term)]).apply_all(terms, &formulas);
            solution.push((variable, term));
        }
    }
    let conditions = linear::eliminate(terms, valuation, variables, &formulas, &mut solution)?;
    let mut closed = Solution::new();
    for (variable, term) in solution.into_iter().rev() {
        let term = Replacement::new(closed.iter().copied()).apply(terms, term);
        closed.push((variable, term));
    }
    closed.retain(|(variable, _)| wanted.contains(variable));
    Ok((closed, conditions))
}

/// Takes the variables that an equation among `steps` defines. No term holds one of those.
fn solve_equations(terms: &mut Terms, steps: &[Step], variables: &mut Vec<Term>) -> Solution {
    let mut solution = Solution::new();
    for step in steps {
        let (Step::Atom(literal) | Step::Link(literal)) = *step else { continue };
        let (Op::Eq, &[left, right]) = (terms.op(literal), terms.args(literal)) else { continue };
        if literal.is_negated() && !matches!(step, Step::Link(_)) {
            continue;
        }
        for (side, other) in [(left, right), (right, left)] {
            let variable = side.positive();
            let Some(position) = variables.iter().position(|&it| it == variable) else { continue };
            let other = other.negated_if(side.is_negated() != literal.is_negated());
            let term = Replacement::new(solution.iter().copied()).apply(terms, other);
            if holders(terms, &[term], |it| it == variable).is_empty() {
                let mut update = Replacement::new([(variable, term)]);
                solution.iter_mut().for_each(|(_, old)| *old = update.apply(terms, *old));
                solution.push((variables.remove(position), term));
                break;
            }
        }
    }
    solution
}
