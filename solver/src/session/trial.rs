//! Models that may fail with no fault of the solver's.
//!
//! It may treat a product or quotient of unknowns as an unknown function. A lambda has no value to
//! compare, and a recursive function may be too dear to compute. With one of those a model is tried
//! before it is claimed. Any other goes straight to the checker, whose refusal then shows a real
//! fault.

use probant_base::is_application;
use probant_check::evaluate::{Evaluator, Value};
use probant_format::smtlib::{Assertion, Role, Script};
use probant_format::{Model, Op, Symbol, Term, Terms, recursion};

const NONLINEAR: u8 = 1;
const LAMBDA: u8 = 2;

#[derive(Default)]
pub struct Trial {
    /// By term index: which of the two occur in the term.
    within: Vec<u8>,
}

/// The function and the body of a total recursive definition.
pub fn computed(terms: &Terms, assertion: &Assertion) -> Option<(Symbol, Term)> {
    let formula = assertion.term.filter(|_| assertion.role == Role::Recursive { total: true });
    recursion::definition(terms, formula?)
}

/// An evaluator that computes the total recursive functions in scope, as the checker's does.
pub fn evaluator(terms: &Terms, model: &Model, script: &Script) -> Result<Evaluator, String> {
    let mut evaluator = Evaluator::new(terms, model).map_err(|error| error.to_string())?;
    for (function, body) in script.assertions().iter().filter_map(|it| computed(terms, it)) {
        evaluator.define(function, body);
    }
    Ok(evaluator)
}

impl Trial {
    /// Gives the reason for `unknown` if the model needs a trial and fails it.
    pub fn confirm(&mut self, terms: &Terms, model: &Model, script: &Script) -> Result<(), String> {
        let all = script.assertions().iter().flat_map(|it| &it.term).chain(script.assumptions());
        let found = all.fold(0, |found, &formula| found | self.occurring(terms, formula));
        let is_computed = |assertion: &&Assertion| computed(terms, assertion).is_some();
        if found == 0 && !script.assertions().iter().any(|it| is_computed(&it)) {
            return Ok(());
        }
        let reason = if found & NONLINEAR != 0 {
            "nonlinear arithmetic: the model found does not respect a product or quotient of unknowns"
        } else {
            "the model found does not respect a lambda or a recursive definition"
        };
        let mut evaluator = evaluator(terms, model, script)?;
        let asserted = script.assertions().iter().filter(|it| !is_computed(it));
        let mut formulas = asserted.flat_map(|it| &it.term).chain(script.assumptions());
        formulas.try_for_each(|&formula| match evaluator.value(terms, formula) {
            Ok(Value::TRUE) => Ok(()),
            Ok(_) => Err(reason.into()),
            Err(error) => Err(error.to_string()),
        })
    }

    fn occurring(&mut self, terms: &Terms, formula: Term) -> u8 {
        for term in (self.within.len()..=formula.index()).map(Term::at) {
            let (own, args) = match (terms.op(term), terms.args(term)) {
                (Op::Mul | Op::RealDiv | Op::IntDiv | Op::Mod, args)
                    if is_application(terms, term) =>
                {
                    (NONLINEAR, args)
                }
                (Op::Lambda(_), args) => (LAMBDA, args),
                // A map needs only the body of its function.
                (Op::Map, [function, arrays @ ..]) => {
                    (self.within[terms.args(*function)[arrays.len()].index()], arrays)
                }
                (_, args) => (0, args),
            };
            self.within.push(args.iter().fold(own, |found, arg| found | self.within[arg.index()]));
        }
        self.within[formula.index()]
    }
}
