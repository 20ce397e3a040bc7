//! Translates the numbers that one proof log gave to its terms and sorts.

use probant_format::certificate::Malformed;
use probant_format::{Function, Sort, Step, Term, Verdict};

/// By the log's number: what stands for it elsewhere.
pub(crate) struct Names {
    pub terms: Vec<Term>,
    pub sorts: Vec<Sort>,
}

impl Default for Names {
    fn default() -> Names {
        Names { terms: vec![Term::TRUE], sorts: vec![Sort::BOOL, Sort::INT, Sort::REAL] }
    }
}

impl Names {
    /// Fails if the step has a number that was never given.
    pub fn translate(&self, step: &mut Step) -> Result<(), Malformed> {
        let (mut has_terms, mut has_sorts) = (true, true);
        let term = |term: &mut Term| match self.terms.get(term.index()) {
            Some(other) => *term = other.negated_if(term.is_negated()),
            None => has_terms = false,
        };
        let mut sort = |sort: &mut Sort| match self.sorts.get(sort.0 as usize) {
            Some(other) => *sort = *other,
            None => has_sorts = false,
        };
        match step {
            Step::Derive { rule, .. } => rule.for_each_term(term),
            Step::Term { op, args } => {
                op.sort_mut().into_iter().for_each(sort);
                args.iter_mut().for_each(term);
            }
            Step::Number { sort: own, .. } => sort(own),
            Step::Sort(kind) => kind.parts_mut().into_iter().for_each(sort),
            Step::Verdict { verdict: Verdict::Sat(model), .. } => {
                model.for_each_term(term);
                for table in &mut model.tables {
                    if let Function::Field(own, ..) = &mut table.function {
                        sort(own);
                    }
                }
            }
            Step::Delete(_) | Step::BitVector { .. } | Step::Forget | Step::Verdict { .. } => {}
        }
        if has_terms && has_sorts { Ok(()) } else { Err(Malformed) }
    }
}
