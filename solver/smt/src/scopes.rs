//! Which assertions the engine holds, and how firmly.
//!
//! A *hard* assertion is assumed in the proof. It may be used to simplify everything else, but
//! popping it ends the engine. A *soft* one sits behind a selector literal that each query assumes,
//! so popping it costs nothing and lemmas survive. Assertions outside any `push` are hard; so is a
//! scope that outweighs everything beneath it, since starting again would then be cheap.

use crate::Query;
use probant_base::Lit;
use probant_format::Term;
use probant_format::smtlib::Assertion;
use std::ops::Range;

/// The engine is replaced once the time that its dead variables have cost, one unit per variable
/// and query, is this many times the size of what would have to be encoded again.
const WASTE_RATIO: usize = 16;
/// What a new engine costs, in the same units as a term.
const FIXED_COST: usize = 64;
/// Garbage terms are tolerated up to this many, plus as many as there are live ones.
const SPARE_TERMS: usize = 20_000;

/// Neighbouring assertions that came with one query and are popped together.
pub(crate) struct Batch {
    pub positions: Range<usize>,
    last_serial: u64,
    /// `None` for hard assertions.
    pub selector: Option<Selector>,
    /// The engine variables and the terms that came with it.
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
}

#[derive(Default)]
pub(crate) struct Scopes {
    batches: Vec<Batch>,
    /// The terms that came with the live batches, and the number of terms when last counted.
    live_terms: usize,
    counted_terms: usize,
    dead_variables: usize,
    waste: usize,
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

    pub fn is_stale(&self, query: &Query<'_>) -> bool {
        let popped = &self.batches[self.surviving(query)..];
        let live_terms = self.live_terms - popped.iter().map(|batch| batch.terms).sum::<usize>();
        let dead_variables: usize = popped.iter().map(|batch| batch.variables).sum();
        popped.iter().any(|batch| batch.selector.is_none())
            || self.waste + dead_variables > WASTE_RATIO * (live_terms + FIXED_COST)
            || self.counted_terms > 2 * live_terms + SPARE_TERMS
    }

    /// Forgets the popped batches and returns their selectors.
    pub fn drop_popped(&mut self, query: &Query<'_>) -> Vec<Selector> {
        let mut selectors = Vec::new();
        for batch in self.batches.drain(self.surviving(query)..) {
            self.dead_variables += batch.variables;
            self.live_terms -= batch.terms;
            selectors.extend(batch.selector);
        }
        self.waste += self.dead_variables;
        selectors
    }

    /// The deepest scope among `fresh` that, with those inside it, outweighs all that is beneath
    /// it. Terms are numbered as they are read, so indices measure size.
    fn hard_depth(&self, fresh: &[Assertion]) -> u32 {
        let growth =
            |assertions: &[Assertion]| newest(assertions).saturating_sub(self.counted_terms);
        let total = growth(fresh);
        let (mut depth, mut beneath) = (0, 0);
        for scope in fresh.chunk_by(|a, b| a.depth == b.depth) {
            if total - beneath >= self.live_terms + beneath {
                depth = scope[0].depth;
            }
            beneath = beneath.max(growth(scope));
        }
        depth
    }

    /// The assertions that the engine does not hold yet.
    pub fn new_groups(&self, query: &Query<'_>) -> Vec<Group> {
        let start = self.batches.last().map_or(0, |batch| batch.positions.end);
        let fresh = &query.assertions[start..];
        let hard_depth = self.hard_depth(fresh);
        let mut groups: Vec<Group> = Vec::new();
        let mut joinable = None;
        for (position, assertion) in (start..).zip(fresh) {
            // An assertion that may have to appear in a core needs a selector of its own.
            let alone = query.track_named && assertion.name.is_some();
            let hard = !alone && assertion.depth <= hard_depth;
            let kind = (!alone).then_some((hard, if hard { 0 } else { assertion.depth }));
            match groups.last_mut() {
                Some(group) if kind.is_some() && kind == joinable => group.positions.end += 1,
                _ => groups.push(Group { positions: position..position + 1, hard }),
            }
            joinable = kind;
        }
        groups
    }

    /// Records an added group. The terms up to its newest assertion are taken to be its own.
    pub fn push(
        &mut self,
        query: &Query<'_>,
        positions: Range<usize>,
        selector: Option<Selector>,
        variables: usize,
    ) {
        let assertions = &query.assertions[positions.clone()];
        let terms = newest(assertions).saturating_sub(self.counted_terms);
        self.counted_terms += terms;
        self.live_terms += terms;
        let last_serial = assertions[assertions.len() - 1].serial;
        self.batches.push(Batch { positions, last_serial, selector, variables, terms });
    }

    /// Accounts for what a query added beyond its assertions: it goes with the newest batch if
    /// the query brought that, and is garbage otherwise.
    pub fn close_query(&mut self, terms: usize, variables: usize, brought_batch: bool) {
        let growth = terms - self.counted_terms;
        self.counted_terms = terms;
        if let Some(batch) = self.batches.last_mut().filter(|_| brought_batch) {
            batch.variables += variables;
            batch.terms += growth;
            self.live_terms += growth;
        }
    }
}

/// The largest index among the terms of `assertions`.
fn newest(assertions: &[Assertion]) -> usize {
    assertions.iter().filter_map(|assertion| assertion.term).map(Term::index).max().unwrap_or(0)
}
