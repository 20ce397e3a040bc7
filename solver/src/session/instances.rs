//! Names quantifiers for people: the busiest of a run, and the one behind a matching loop.

use super::Session;
use probant_base::Reason;
use probant_format::Term;
use std::collections::BTreeMap;

/// The most characters that are shown of a quantifier without a name.
const SHOWN: usize = 100;

/// How many instances each quantifier has had, by its description.
pub type Counts = BTreeMap<String, u64>;

impl Session {
    /// The quantifier's `:qid`, or else the start of its text.
    fn describe(&self, name: Option<u32>, quantifier: Term) -> String {
        let names = self.script.quantifier_names();
        if let Some(name) = name.and_then(|position| names.get_index(position as usize)) {
            return String::from_utf8_lossy(name).into_owned();
        }
        let (mut text, terms) = (Vec::new(), &self.proof.terms);
        // Written out, a closed part may be exponentially long.
        let is_deep = |part: Term| terms.args(part).iter().any(|&arg| !terms.args(arg).is_empty());
        let elide = |part: Term| (part != quantifier && is_deep(part)).then(|| "...".into());
        self.printer().abridged(&mut text, quantifier, elide);
        let text = String::from_utf8_lossy(&text);
        match text.char_indices().nth(SHOWN) {
            Some((end, _)) => format!("{} ...", &text[..end]),
            None => text.into_owned(),
        }
    }

    /// `reason`, with the quantifier that is to blame if the latest query ran into a matching loop.
    pub(super) fn blame(&self, reason: Reason) -> Reason {
        match (reason, self.solver.as_ref().and_then(|(solver, _)| solver.runaway())) {
            (Reason::Quantifiers(detail), Some((name, quantifier))) => {
                Reason::Quantifiers(format!("{detail}, in {}", self.describe(name, quantifier)))
            }
            (reason, _) => reason,
        }
    }

    /// Adds the instances of the present solver to `counts`.
    pub(super) fn add_instances(&self, mut counts: Counts) -> Counts {
        let solvers = self.solver.iter();
        for (name, quantifier, count) in solvers.flat_map(|(solver, _)| solver.instance_counts()) {
            *counts.entry(self.describe(name, quantifier)).or_default() += count;
        }
        counts
    }

    /// Starts keeping what [`Session::busiest_quantifiers`] needs.
    pub fn count_instances(&mut self) {
        self.instances.get_or_insert_default();
    }

    /// The quantifiers with their numbers of instances, the highest first.
    pub fn busiest_quantifiers(&self) -> Vec<(String, u64)> {
        let counts = self.instances.clone().map(|past| self.add_instances(past));
        let mut ranking = Vec::from_iter(counts.unwrap_or_default());
        ranking.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        ranking
    }
}
