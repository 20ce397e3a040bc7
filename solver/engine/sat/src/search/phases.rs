//! Which value to decide: saved, target and best phases, and rephasing (Biere and Fleury,
//! "Chasing Target Phases", 2020).

use crate::table::ByVar;
use probant_base::{Lit, Var};

/// The value that a variable is first tried with.
const INITIAL: bool = true;
/// The n-th rephasing comes n times this many conflicts after the one before.
const REPHASE_INTERVAL: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rephase {
    Best,
    Walk,
    Inverted,
    Original,
}

#[derive(Default)]
pub struct Phases {
    /// The value that each variable had last.
    pub saved: ByVar<bool>,
    /// The longest trail without a conflict since the last rephasing.
    target: ByVar<Option<bool>>,
    target_size: usize,
    /// The same since the best phases were last taken.
    best: ByVar<Option<bool>>,
    best_size: usize,
    pub rephasings: u64,
    last_rephasing: u64,
}

impl Phases {
    #[inline]
    pub fn grow(&mut self, vars: usize) {
        self.saved.grow(vars, INITIAL);
        self.target.grow(vars, None);
        self.best.grow(vars, None);
    }

    pub fn set(&mut self, lit: Lit) {
        self.saved[lit.var()] = !lit.is_negated();
        self.target[lit.var()] = None;
    }

    #[inline]
    pub fn choose(&self, var: Var, stable: bool) -> bool {
        self.target[var].filter(|_| stable).unwrap_or(self.saved[var])
    }

    /// Records a trail that propagated without a conflict, if it sets a record.
    #[inline]
    pub fn note_consistent(&mut self, trail: &[Lit], root_size: usize) {
        let records =
            [(&mut self.target, &mut self.target_size), (&mut self.best, &mut self.best_size)];
        for (phases, size) in records {
            if trail.len() > *size {
                *size = trail.len();
                trail[root_size..]
                    .iter()
                    .for_each(|lit| phases[lit.var()] = Some(!lit.is_negated()));
            }
        }
    }

    #[inline]
    pub fn is_rephasing_due(&self, conflicts: u64) -> bool {
        conflicts > self.last_rephasing + REPHASE_INTERVAL * (self.rephasings + 1)
    }

    /// Lets the saved phases decide, in stable mode too.
    pub fn forget_target(&mut self) {
        self.target.fill(None);
        self.target_size = 0;
    }

    /// Resets the saved phases. After `Rephase::Walk` the caller improves them by local search.
    pub fn rephase(&mut self, conflicts: u64) -> Rephase {
        use Rephase::{Best, Inverted, Original, Walk};
        let cycle = [Best, Walk, Inverted, Best, Walk, Original];
        let kind = cycle[self.rephasings as usize % cycle.len()];
        match kind {
            Best => {
                for (saved, best) in self.saved.iter_mut().zip(self.best.iter()) {
                    *saved = best.unwrap_or(*saved);
                }
                self.best_size = 0;
            }
            Walk => {}
            Inverted => self.saved.fill(!INITIAL),
            Original => self.saved.fill(INITIAL),
        }
        self.forget_target();
        self.rephasings += 1;
        self.last_rephasing = conflicts;
        kind
    }
}
