//! The literals that binary clauses make false once a given one is true.

use crate::formula::{ClauseRef, Formula, WATCHES_PER_TICK};
use crate::table::ByVar;
use probant_base::Lit;
use probant_format::ClauseId;

/// A literal that the source implies.
#[derive(Clone, Copy)]
struct Step {
    lit: Lit,
    /// The index of the step that implies it, and the clause between them.
    parent: u32,
    clause: ClauseRef,
}

pub struct Exclusions {
    /// Whether to follow chains of clauses, as ladder and commander encodings need.
    pub follows_chains: bool,
    /// Breadth first from the source, each variable once.
    steps: Vec<Step>,
    /// The index of a variable's step, if it has one.
    indices: ByVar<u32>,
}

impl Exclusions {
    pub fn new(formula: &Formula) -> Exclusions {
        let indices = ByVar::filled(formula.var_count(), u32::MAX);
        Exclusions { follows_chains: false, steps: Vec::new(), indices }
    }

    /// Makes `source` the true literal.
    pub fn explore(&mut self, formula: &mut Formula, source: Lit) {
        self.steps.drain(..).for_each(|step| self.indices[step.lit.var()] = u32::MAX);
        self.push(Step { lit: source, parent: 0, clause: ClauseRef(0) });
        let mut parent = 0;
        while parent == 0 || self.follows_chains && parent < self.steps.len() {
            let watches = formula.watches.of(!self.steps[parent].lit);
            formula.ticks += 1 + (4 * watches.len() / WATCHES_PER_TICK) as u64;
            for watch in watches.iter().filter(|watch| watch.reason.is_binary()) {
                if self.indices[watch.blocker.var()] == u32::MAX {
                    let clause = watch.reason.clause();
                    self.push(Step { lit: watch.blocker, parent: parent as u32, clause });
                }
            }
            parent += 1;
        }
    }

    fn push(&mut self, step: Step) {
        self.indices[step.lit.var()] = self.steps.len() as u32;
        self.steps.push(step);
    }

    pub fn excluded(&self) -> impl Iterator<Item = Lit> {
        self.steps[1..].iter().map(|step| !step.lit)
    }

    pub fn excludes(&self, lit: Lit) -> bool {
        self.steps.get(self.indices[lit.var()] as usize).is_some_and(|step| step.lit == !lit)
    }

    /// The hints for the clause that the source or the excluded `lit` is false.
    pub fn hints(&self, formula: &Formula, lit: Lit) -> Vec<ClauseId> {
        let (mut index, mut hints) = (self.indices[lit.var()], Vec::new());
        while index != 0 {
            let step = self.steps[index as usize];
            hints.push(formula.arena.id(step.clause));
            index = step.parent;
        }
        hints
    }
}
