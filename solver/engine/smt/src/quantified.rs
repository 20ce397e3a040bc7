//! Tells the queries that have a quantifier from those that have none.

use crate::Query;
use probant_format::smtlib::{Assertion, Role};
use probant_format::{Op, Term, Terms, recursion};

#[derive(Default)]
pub(crate) struct Survey {
    /// So many terms have been looked at.
    seen: usize,
    /// The index of the first quantifier, and for the terms from there on whether they hold one.
    first: usize,
    within: Vec<bool>,
}

impl Survey {
    pub fn has_quantifier(&mut self, terms: &Terms, query: &Query<'_>) -> bool {
        for term in (std::mem::replace(&mut self.seen, terms.count())..terms.count()).map(Term::at)
        {
            let is_own = matches!(terms.op(term), Op::Forall(_));
            if self.within.is_empty() {
                self.first = term.index();
                self.within.extend(is_own.then_some(true));
            } else {
                let holds = is_own || terms.args(term).iter().any(|&arg| self.holds(arg));
                self.within.push(holds);
            }
        }
        let asserted = query.assertions.iter().filter_map(|assertion| assertion.term);
        let mut formulas = asserted.chain(query.assumptions.iter().copied());
        !self.within.is_empty() && formulas.any(|formula| self.holds(formula))
    }

    /// Whether a query that has a quantifier has one besides those of total recursive definitions,
    /// which hold in every model.
    pub fn needs_more_than_values(&self, terms: &Terms, query: &Query<'_>) -> bool {
        let formula = |assertion: &Assertion| match assertion.role {
            Role::Recursive { total: true } => {
                Some(recursion::definition(terms, assertion.term?)?.1)
            }
            _ => assertion.term,
        };
        let asserted = query.assertions.iter().filter_map(formula);
        asserted.chain(query.assumptions.iter().copied()).any(|formula| self.holds(formula))
    }

    fn holds(&self, term: Term) -> bool {
        term.index().checked_sub(self.first).is_some_and(|position| self.within[position])
    }
}
