//! The values of closed terms in a model of the ground solver, nameless constants included.

use crate::ground::stuck;
use crate::subterms::{Replacement, parts};
use probant_base::{Reason, first_value, nameless_constant};
use probant_check::evaluate::{Error, Evaluator, Value};
use probant_format::{Function, Model, Op, Sort, Table, Term, Terms};
use probant_number::Rational;
use rustc_hash::FxHashMap;

pub struct Valuation {
    /// The tables of the declared symbols.
    pub model: Model,
    pub evaluator: Evaluator,
    /// One that has no entry takes the first value of its sort.
    pub(crate) nameless: FxHashMap<Term, Term>,
    /// Whether a quantifier is a nameless constant, or is evaluated.
    trusts_quantifiers: bool,
    /// By term index: whether the evaluator has the nameless constants in the term.
    is_prepared: Vec<bool>,
}

fn unevaluable(error: Error) -> Reason {
    stuck(&format!("a model cannot be evaluated: {error}"))
}

impl Valuation {
    /// Quantifiers have the truth values that `model` claims for them.
    pub fn new(terms: &Terms, mut model: Model) -> Result<Valuation, Reason> {
        let owner = |table: &Table| match table.function {
            Function::Symbol(symbol) => nameless_constant(symbol),
            _ => None,
        };
        // The first table counts.
        let entries = model.tables.iter().rev().filter_map(|it| Some((owner(it)?, it.default)));
        let nameless = entries.collect();
        model.tables.retain(|table| owner(table).is_none());
        Ok(Valuation { trusts_quantifiers: true, ..Valuation::exact(terms, model, nameless)? })
    }

    /// For a ground solver an `Element` is a constant like any other. Here each is its own value.
    pub(crate) fn with_elements(terms: &mut Terms, mut model: Model) -> Result<Valuation, Reason> {
        let element = |table: &Table| {
            let Function::Symbol(symbol) = table.function else { return None };
            let constant = nameless_constant(symbol)?;
            matches!(terms.op(constant), Op::Element(..)).then_some((table.default, constant))
        };
        let pairs = Vec::from_iter(model.tables.iter().filter_map(element));
        if !pairs.is_empty() {
            let mut renaming = Replacement::new(pairs);
            model.for_each_term(|value| *value = renaming.apply(terms, *value));
        }
        Valuation::new(terms, model)
    }

    /// Quantifiers are evaluated.
    pub(crate) fn exact(
        terms: &Terms,
        model: Model,
        nameless: FxHashMap<Term, Term>,
    ) -> Result<Valuation, Reason> {
        let evaluator = Evaluator::new(terms, &model).map_err(unevaluable)?;
        Ok(Valuation { model, evaluator, nameless, trusts_quantifiers: false, is_prepared: vec![] })
    }

    /// Hands the evaluator the nameless constants in `root`.
    pub fn prepare(&mut self, terms: &mut Terms, root: Term) -> Result<(), Reason> {
        if self.is_prepared.get(root.index()) == Some(&true) {
            return Ok(());
        }
        self.is_prepared.resize(terms.count(), false);
        let mut pending = vec![root];
        while let Some(term) = pending.pop().map(Term::positive) {
            if std::mem::replace(&mut self.is_prepared[term.index()], true) {
                continue;
            }
            let is_nameless = match terms.op(term) {
                Op::Witness(_) | Op::Bound(..) => true,
                Op::Forall(_) => self.trusts_quantifiers && terms.is_closed(term),
                _ => false,
            };
            if is_nameless {
                let given = self.nameless.get(&term).copied();
                let value = given.unwrap_or_else(|| first_value(terms, terms.sort(term)));
                let value = self.evaluator.value(terms, value).map_err(unevaluable)?;
                self.evaluator.assign(term, value);
            } else {
                pending.extend_from_slice(parts(terms, term));
            }
        }
        Ok(())
    }

    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Value, Reason> {
        self.prepare(terms, term)?;
        self.evaluator.value(terms, term).map_err(unevaluable)
    }

    /// The value of `term`, spelt as in a model.
    pub fn spelt(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Reason> {
        let (value, sort) = (self.value(terms, term)?, terms.sort(term));
        Ok(self.evaluator.to_term(terms, value, sort))
    }

    pub(crate) fn holds(&mut self, terms: &mut Terms, formula: Term) -> Result<bool, Reason> {
        Ok(self.value(terms, formula)? == Value::TRUE)
    }

    /// The first of `formulas` that is false.
    pub(crate) fn violated(
        &mut self,
        terms: &mut Terms,
        formulas: &[Term],
    ) -> Result<Option<Term>, Reason> {
        for &formula in formulas {
            if !self.holds(terms, formula)? {
                return Ok(Some(formula));
            }
        }
        Ok(None)
    }

    /// A formula or its negation, whichever is true. Any other term stays as it is.
    pub(crate) fn literal(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Reason> {
        Ok(term.negated_if(terms.sort(term) == Sort::BOOL && !self.holds(terms, term)?))
    }

    pub(crate) fn number(&mut self, terms: &mut Terms, term: Term) -> Result<Rational, Reason> {
        let value = self.spelt(terms, term)?;
        Ok(Rational::of_term(terms, value).expect("the term is a number"))
    }
}
