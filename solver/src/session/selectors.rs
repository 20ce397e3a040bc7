//! What a model makes of the selectors that the formulas apply to the wrong constructor.

use super::{Session, formulas};
use probant_base::Build;
use probant_format::{Op, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

impl Session {
    /// Each such selector applied to a value, with its result.
    pub fn free_selections(&mut self) -> BTreeMap<Term, Term> {
        let mut selections = BTreeMap::new();
        for selection in self.selections() {
            let (op, whole) = (self.proof.terms.op(selection), self.proof.terms.args(selection)[0]);
            let (Ok(whole), Ok(result)) = (self.value(whole), self.value(selection)) else {
                continue;
            };
            let terms = &mut self.proof.terms;
            if let (Op::Field(wanted, _), Op::Construct(_, actual)) = (op, terms.op(whole))
                && wanted != actual
            {
                selections.insert(terms.app(op, &[whole]), result);
            }
        }
        selections
    }

    /// The closed applications of selectors in the formulas.
    fn selections(&self) -> Vec<Term> {
        let terms = &self.proof.terms;
        let mut pending = Vec::new();
        if !terms.datatypes().is_empty() {
            pending.extend(formulas(&self.script));
        }
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop().map(Term::positive) {
            if seen.insert(term) {
                pending.extend_from_slice(terms.args(term));
                let is_selection = matches!(terms.op(term), Op::Field(..)) && terms.is_closed(term);
                found.extend(is_selection.then_some(term));
            }
        }
        found
    }
}
