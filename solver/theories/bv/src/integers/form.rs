//! Linear forms with integer coefficients, read as the `farkas` rule reads terms.

use dashu_int::IBig;
use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms};
use std::collections::BTreeMap;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Form {
    /// The coefficient of each unknown, never 0.
    pub summands: BTreeMap<Term, IBig>,
    pub constant: IBig,
}

pub(crate) fn number(terms: &mut Terms, value: IBig) -> Term {
    terms.number(Sort::INT, value.into()).expect("it is whole")
}

impl Form {
    pub fn constant(constant: IBig) -> Form {
        Form { summands: BTreeMap::new(), constant }
    }

    pub fn unknown(term: Term) -> Form {
        Form { summands: BTreeMap::from([(term, IBig::ONE)]), constant: IBig::ZERO }
    }

    /// The form of a shallow integer term.
    pub fn of(terms: &Terms, term: Term) -> Form {
        let number = |term: Term| terms.as_number(term).map(|value| value.numerator());
        let mut total = Form::default();
        match (terms.op(term), terms.args(term)) {
            (Op::Add, args) => {
                args.iter().for_each(|&arg| total.add(&IBig::ONE, &Form::of(terms, arg)));
            }
            (Op::Mul, &[a, b]) => match (number(a), number(b)) {
                (Some(factor), _) => total.add(factor, &Form::of(terms, b)),
                (_, Some(factor)) => total.add(factor, &Form::of(terms, a)),
                _ => return Form::unknown(term),
            },
            _ => return number(term).cloned().map_or_else(|| Form::unknown(term), Form::constant),
        }
        total
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        self.summands.is_empty().then_some(&self.constant)
    }

    pub fn add(&mut self, factor: &IBig, other: &Form) {
        self.constant += factor * &other.constant;
        for (&unknown, coefficient) in &other.summands {
            let sum = self.summands.remove(&unknown).unwrap_or_default() + factor * coefficient;
            self.summands.extend((!sum.is_zero()).then_some((unknown, sum)));
        }
    }

    pub fn minus(&self, factor: &IBig, other: &Form) -> Form {
        let mut difference = self.clone();
        difference.add(&-factor, other);
        difference
    }

    /// This form with `change` applied to each coefficient and to the constant.
    pub fn map(&self, change: impl Fn(&IBig) -> IBig) -> Form {
        let summands = self.summands.iter().map(|(&unknown, factor)| (unknown, change(factor)));
        let summands = summands.filter(|(_, factor)| !factor.is_zero()).collect();
        Form { summands, constant: change(&self.constant) }
    }

    pub fn to_term(&self, terms: &mut Terms) -> Term {
        let mut parts = Vec::with_capacity(self.summands.len() + 1);
        for (&unknown, coefficient) in &self.summands {
            let factor = (!coefficient.is_one()).then(|| number(terms, coefficient.clone()));
            parts.push(factor.map_or(unknown, |factor| terms.app(Op::Mul, &[factor, unknown])));
        }
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(number(terms, self.constant.clone()));
        }
        if let [only] = parts[..] { only } else { terms.app(Op::Add, &parts) }
    }
}
