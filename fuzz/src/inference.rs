//! Holds the steps that a checker accepts against a model, which exposes one unsound step even if
//! no false answer follows from it.

use probant_check::evaluate::{Evaluator, Value};
use probant_check::{Certified, Checker, Refusal};
use probant_format::{Model, Rule, Step, Term, Terms};

struct Inference {
    premises: Vec<Vec<Term>>,
    conclusion: Vec<Term>,
}

/// A checker for a script, which panics if it has derived a false clause from true ones.
pub struct Watched<M: Fn(&mut Terms) -> Vec<Model>> {
    checker: Checker,
    /// Spells models in a copy of the checker's table.
    models: M,
    inferences: Vec<Inference>,
}

impl<M: Fn(&mut Terms) -> Vec<Model>> Watched<M> {
    pub fn new(checker: Checker, models: M) -> Self {
        Watched { checker, models, inferences: Vec::new() }
    }

    /// As [`Checker::step`]. The last call must be followed by [`Watched::judge`].
    pub fn step(&mut self, step: &mut Step) -> Result<Option<Option<Certified>>, Refusal> {
        if *step == Step::Forget {
            self.judge();
        }
        let outcome = self.checker.step(step)?;
        // The other rules conclude what holds only in some models.
        if let Step::Derive { slot, rule } = step
            && !matches!(rule, Rule::Assume { .. } | Rule::Rat { .. } | Rule::Symmetry { .. })
        {
            let clause = |slot| self.checker.clause(slot).map(Vec::from);
            let mut premises = Vec::new();
            rule.for_each_premise(|cited| {
                premises.extend(clause(*cited).filter(|_| cited != slot))
            });
            let conclusion = clause(*slot).expect("the step has filled its slot");
            self.inferences.push(Inference { premises, conclusion });
        }
        Ok(outcome)
    }

    /// Holds the steps so far against the models. A literal with `diff` in it has no value.
    pub fn judge(&mut self) {
        let inferences = std::mem::take(&mut self.inferences);
        let Some(mut terms) = self.checker.terms().filter(|_| !inferences.is_empty()).cloned()
        else {
            return;
        };
        for model in (self.models)(&mut terms) {
            let mut evaluator = Evaluator::new(&terms, &model).expect("the model is well formed");
            let mut is = |literal: &Term, value| evaluator.value(&terms, *literal) == Ok(value);
            for Inference { premises, conclusion } in &inferences {
                let is_unsound = conclusion.iter().all(|literal| is(literal, Value::FALSE))
                    && premises.iter().all(|clause| clause.iter().any(|l| is(l, Value::TRUE)));
                assert!(!is_unsound, "{conclusion:?} does not follow from {premises:?}");
            }
        }
    }
}
