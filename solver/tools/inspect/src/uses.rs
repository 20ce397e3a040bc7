//! Finds, backwards from the verdicts, the last use of each clause and term of a certificate.

use crate::problem::steps;
use probant_format::{ClauseId, Step, Term, Verdict};

/// The last use of what is never used.
pub const NEVER: usize = 0;

/// Tells which node a slot or a term's number stands for. The nodes are the clauses of a DIMACS
/// problem, followed by the steps.
pub struct Origins {
    pub slots: Vec<usize>,
    /// By number, from 1. `None` for DIMACS, whose variables are their own names.
    terms: Option<Vec<usize>>,
}

impl Origins {
    pub fn new(given: usize, is_script: bool) -> Origins {
        Origins { slots: (0..given).collect(), terms: is_script.then(Vec::new) }
    }

    /// Visits each node that `step` names, and gives the name the number that `visit` returns.
    pub fn rename(&self, step: &mut Step, mut visit: impl FnMut(usize) -> u32) {
        let mut term = |term: &mut Term| {
            if let (Some(terms), Some(position)) = (&self.terms, term.index().checked_sub(1)) {
                *term = Term::at(visit(terms[position]) as usize).negated_if(term.is_negated());
            }
        };
        match step {
            Step::Derive { rule, .. } => rule.for_each_term(term),
            Step::Term { args, .. } => args.iter_mut().for_each(&mut term),
            Step::Verdict { verdict: Verdict::Sat(model), .. } => model.for_each_term(term),
            Step::Verdict { verdict: Verdict::Structure(it), .. } => it.for_each_term(term),
            _ => {}
        }
        let clause = |slot: &mut ClauseId| {
            // A hint after the conflict is never looked at, and may name anything.
            *slot = ClauseId(self.slots.get(slot.0 as usize).map_or(0, |&node| visit(node)));
        };
        for_each_citation(step, clause);
    }

    pub fn record(&mut self, node: usize, step: &Step) {
        match (step, &mut self.terms) {
            (Step::Derive { slot, .. }, _) => {
                self.slots.resize(self.slots.len().max(slot.0 as usize + 1), node);
                self.slots[slot.0 as usize] = node;
            }
            (Step::Forget, _) => *self = Origins::new(0, true),
            (Step::Term { .. } | Step::Number { .. } | Step::BitVector { .. }, Some(terms)) => {
                terms.push(node);
            }
            _ => {}
        }
    }
}

/// Visits every clause that a step cites.
pub fn for_each_citation(step: &mut Step, mut visit: impl FnMut(&mut ClauseId)) {
    match step {
        Step::Derive { rule, .. } => rule.for_each_premise(visit),
        Step::Verdict { verdict: Verdict::Unsat { clause, .. }, .. } => visit(clause),
        Step::Verdict { verdict: Verdict::Structure(structure), .. } => {
            structure.lemmas.iter_mut().for_each(|(_, slot)| visit(slot));
        }
        _ => {}
    }
}

/// For each node, one more than the last needed node that names it. The last step, and any that
/// `stays`, counts as naming itself.
pub fn last_uses(
    body: &[u8],
    given: usize,
    is_script: bool,
    stays: fn(&Step) -> bool,
) -> Vec<usize> {
    let mut origins = Origins::new(given, is_script);
    let mut last_use = vec![NEVER; given];
    let (mut named, mut starts) = (Vec::new(), Vec::new());
    for (node, mut step) in (given..).zip(steps(body)) {
        starts.push(named.len());
        origins.rename(&mut step, |origin| {
            named.push(origin as u32);
            0
        });
        origins.record(node, &step);
        last_use.push(if stays(&step) { node + 1 } else { NEVER });
    }
    let nodes = last_use.len();
    if nodes > given {
        last_use[nodes - 1] = nodes;
    }
    for (node, start) in (given..last_use.len()).zip(starts).rev() {
        for origin in named.drain(start..) {
            if last_use[node] != NEVER && last_use[origin as usize] == NEVER {
                last_use[origin as usize] = node + 1;
            }
        }
    }
    last_use
}
