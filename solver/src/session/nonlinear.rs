//! Models of queries with products of unknowns or divisions by them.
//!
//! The solver treats those as unknown functions, so its model may be false with no fault of its
//! own. Such a model is tried before it is claimed. Any other goes straight to the checker, whose
//! refusal then shows a real fault.

use probant_base::is_application;
use probant_check::evaluate::{Evaluator, Value};
use probant_format::{Model, Op, Term, Terms};

#[derive(Default)]
pub struct Nonlinear {
    /// By term index: whether a nonlinear operator occurs in the term.
    within: Vec<bool>,
}

impl Nonlinear {
    /// Gives the reason for `unknown` if a nonlinear term is involved and a formula is false.
    pub fn confirm(
        &mut self,
        terms: &Terms,
        model: &Model,
        mut formulas: impl Iterator<Item = Term> + Clone,
    ) -> Result<(), String> {
        if !formulas.clone().any(|formula| self.occurs_in(terms, formula)) {
            return Ok(());
        }
        let mut evaluator = Evaluator::new(terms, model).map_err(|error| error.to_string())?;
        formulas.try_for_each(|formula| match evaluator.value(terms, formula) {
            Ok(Value::TRUE) => Ok(()),
            Ok(_) => Err("nonlinear arithmetic: the model found does not respect a product or \
                quotient of unknowns"
                .into()),
            Err(error) => Err(error.to_string()),
        })
    }

    fn occurs_in(&mut self, terms: &Terms, formula: Term) -> bool {
        for term in (self.within.len()..=formula.index()).map(Term::at) {
            let own = matches!(terms.op(term), Op::Mul | Op::RealDiv | Op::IntDiv | Op::Mod)
                && is_application(terms, term);
            self.within.push(own || terms.args(term).iter().any(|arg| self.within[arg.index()]));
        }
        self.within[formula.index()]
    }
}
