//! Which assertions the engine holds, and how firmly.
//!
//! A *hard* assertion is assumed in the proof. It may be used to simplify everything else, but
//! popping it ends the engine. A *soft* one sits behind a selector literal that each query assumes,
//! so popping it costs nothing and lemmas survive. Assertions outside any `push` are hard; so is a
//! scope that outweighs everything beneath it, since starting again would then be cheap.

use crate::Query;
use probant_base::Lit;
use probant_format::smtlib::Assertion;
use probant_format::{Term, Terms};
use std::ops::Range;

// Costs are in units of encoding one term.

/// What an empty engine costs.
const FIXED_COST: usize = 32;
/// What a conflict costs, should it have to be met again.
const CONFLICT_COST: usize = 8;
/// So many terms that are merely in scope cost one unit when the table is compacted.
const IDLE_TERMS_PER_UNIT: usize = 8;
/// So many dead variables cost one unit in a satisfiable query, which gives values to all of them,
/// and in an unsatisfiable one.
const DEAD_VARIABLES_PER_UNIT: (usize, usize) = (2, 16);
/// Garbage terms are tolerated up to this many, plus as many as there are live ones.
const SPARE_TERMS: usize = 20_000;

/// Neighbouring assertions that came with one query and are popped together.
pub(crate) struct Batch {
    pub positions: Range<usize>,
    last_serial: u64,
    /// `None` for hard assertions.
    pub selector: Option<Selector>,
    /// What it cost to encode: the terms that it was the first to assert, and its variables.
    size: usize,
    /// The engine variables that came with it, and all the terms that did.
    variables: usize,
    terms: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Selector {
    pub lit: Lit,
    /// The conjunction of the assertions, which `lit` stands for.
    pub term: Term,
}

/// New assertions that are to be added in the same way.
pub(crate) struct Group {
    pub positions: Range<usize>,
    pub hard: bool,
    size: usize,
}

/// What a query did besides adding its assertions.
pub(crate) struct Effort {
    pub satisfiable: bool,
    /// The engine variables that its assumptions brought, and those that the search did.
    pub assumed_variables: usize,
    pub searched_variables: usize,
    /// The totals so far.
    pub terms: usize,
    pub conflicts: u64,
}

#[derive(Default)]
pub(crate) struct Scopes {
    batches: Vec<Batch>,
    /// The terms that came with the live batches, and the number of terms when last counted.
    live_terms: usize,
    counted_terms: usize,
    /// By term index: whether it has been asserted.
    asserted: Vec<bool>,
    live_size: usize,
    /// The terms that there were when the engine was new.
    first_terms: usize,
    conflicts: usize,
    dead_variables: usize,
    /// What the dead variables have cost.
    waste: usize,
    /// Whether the current query has brought a batch.
    has_grown: bool,
    has_searched: bool,
}

impl Scopes {
    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    /// How many batches have not been popped.
    fn surviving(&self, query: &Query<'_>) -> usize {
        self.batches.partition_point(|batch| {
            let last = query.assertions.get(batch.positions.end - 1);
            last.is_some_and(|assertion| assertion.serial == batch.last_serial)
        })
    }

    /// What it would cost to bring a new engine as far as this one.
    fn replacement_cost(&self) -> usize {
        self.live_size + self.first_terms / IDLE_TERMS_PER_UNIT + CONFLICT_COST * self.conflicts
    }

    /// An engine is replaced once its dead variables have cost as much as a new one would.
    pub fn is_stale(&self, query: &Query<'_>) -> bool {
        let popped = &self.batches[self.surviving(query)..];
        let sum = |part: fn(&Batch) -> usize| popped.iter().map(part).sum::<usize>();
        let cost = FIXED_COST + self.replacement_cost() - sum(|batch| batch.size);
        // Names that are merely in scope survive a new engine, so their terms are no garbage.
        let live_terms = (self.live_terms - sum(|batch| batch.terms)).max(self.first_terms);
        popped.iter().any(|batch| batch.selector.is_none())
            || self.waste + sum(|batch| batch.variables) / DEAD_VARIABLES_PER_UNIT.0 > cost
            || self.counted_terms > 2 * live_terms + SPARE_TERMS
    }

    /// Forgets the popped batches and returns their selectors.
    pub fn drop_popped(&mut self, query: &Query<'_>) -> Vec<Selector> {
        let mut selectors = Vec::new();
        for batch in self.batches.drain(self.surviving(query)..) {
            self.dead_variables += batch.variables;
            self.live_size -= batch.size;
            self.live_terms -= batch.terms;
            selectors.extend(batch.selector);
        }
        selectors
    }

    /// For each assertion, the number of its terms that none before it had.
    fn sizes(&mut self, terms: &Terms, fresh: &[Assertion]) -> Vec<usize> {
        if self.asserted.is_empty() {
            self.first_terms = terms.count();
        }
        self.asserted.resize(terms.count(), false);
        let mut pending = Vec::new();
        let size = |assertion: &Assertion| {
            let mut size = 0;
            pending.extend(assertion.term);
            while let Some(term) = pending.pop() {
                if !std::mem::replace(&mut self.asserted[term.index()], true) {
                    pending.extend_from_slice(terms.args(term));
                    size += 1;
                }
            }
            size
        };
        fresh.iter().map(size).collect()
    }

    /// The deepest scope among `fresh` that, with those inside it, is twice as heavy as all beneath
    /// it, or has next to nothing beneath it.
    fn hard_depth(&self, fresh: &[Assertion], sizes: &[usize]) -> u32 {
        let (mut above, mut beneath) = (sizes.iter().sum::<usize>(), self.replacement_cost());
        let (mut depth, mut sizes) = (0, sizes.iter());
        for scope in fresh.chunk_by(|a, b| a.depth == b.depth) {
            if above + FIXED_COST >= 2 * beneath {
                depth = scope[0].depth;
            }
            let size: usize = sizes.by_ref().take(scope.len()).sum();
            (above, beneath) = (above - size, beneath + size);
        }
        depth
    }

    /// The assertions that the engine does not hold yet.
    pub fn new_groups(&mut self, terms: &Terms, query: &Query<'_>) -> Vec<Group> {
        let start = self.batches.last().map_or(0, |batch| batch.positions.end);
        let fresh = &query.assertions[start..];
        let sizes = self.sizes(terms, fresh);
        let hard_depth = self.hard_depth(fresh, &sizes);
        let mut groups: Vec<Group> = Vec::new();
        let mut joinable = None;
        for ((position, assertion), size) in (start..).zip(fresh).zip(sizes) {
            // An assertion that may have to appear in a core needs a selector of its own.
            let alone = query.track_named && assertion.name.is_some();
            let hard = !alone && assertion.depth <= hard_depth;
            let kind = (!alone).then_some((hard, if hard { 0 } else { assertion.depth }));
            match groups.last_mut() {
                Some(group) if kind.is_some() && kind == joinable => {
                    group.positions.end += 1;
                    group.size += size;
                }
                _ => groups.push(Group { positions: position..position + 1, hard, size }),
            }
            joinable = kind;
        }
        self.has_grown = !groups.is_empty();
        groups
    }

    /// Records an added group. The terms up to its newest assertion are taken to be its own.
    pub fn push(
        &mut self,
        query: &Query<'_>,
        Group { positions, size, .. }: Group,
        selector: Option<Selector>,
        variables: usize,
    ) {
        let assertions = &query.assertions[positions.clone()];
        let terms = newest(assertions).saturating_sub(self.counted_terms);
        self.counted_terms += terms;
        self.live_terms += terms;
        let size = size + variables;
        self.live_size += size;
        let last_serial = assertions[assertions.len() - 1].serial;
        self.batches.push(Batch { positions, last_serial, selector, size, variables, terms });
    }

    /// What the search added goes with the newest batch if the query brought that, and is garbage
    /// otherwise. What the first search added, a new engine would add again. The variables of
    /// assumptions count as dead at once.
    pub fn close_query(&mut self, effort: &Effort) {
        let (if_satisfiable, otherwise) = DEAD_VARIABLES_PER_UNIT;
        self.waste +=
            self.dead_variables / if effort.satisfiable { if_satisfiable } else { otherwise };
        self.dead_variables += effort.assumed_variables;
        self.conflicts = effort.conflicts as usize;
        let growth = effort.terms - self.counted_terms;
        self.counted_terms = effort.terms;
        let is_first = !std::mem::replace(&mut self.has_searched, true);
        self.live_size += if is_first { effort.searched_variables } else { 0 };
        if let Some(batch) = self.batches.last_mut().filter(|_| self.has_grown) {
            batch.variables += if is_first { 0 } else { effort.searched_variables };
            batch.terms += growth;
            self.live_terms += growth;
        }
    }
}

/// The largest index among the terms of `assertions`.
fn newest(assertions: &[Assertion]) -> usize {
    assertions.iter().filter_map(|assertion| assertion.term).map(Term::index).max().unwrap_or(0)
}
