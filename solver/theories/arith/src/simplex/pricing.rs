//! The choice of the leaving and the entering variable.
//!
//! Most searches take a few steps, and any choice will do. A longer one repays an estimate of the
//! steepest edge (Forrest and Goldfarb, "Steepest-edge simplex algorithms for linear
//! programming", 1992). The estimates are floating point; only the choice depends on them.

use super::Simplex;
use crate::atoms::Side;
use crate::variables::Variable;

/// The steps before the steepest edge is estimated.
const QUICK_STEPS: usize = 8;
/// The steps before Bland's rule, beyond two for each variable.
const GREEDY_STEPS: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// The least variable leaves; the one that moves the fewest unknowns enters.
    Quick,
    /// The variable furthest from its bound, for the length of its row, leaves.
    Steepest,
    /// The least variables leave and enter.
    Bland,
}

impl Rule {
    #[inline]
    pub fn at(step: usize, variables: usize) -> Rule {
        if step < QUICK_STEPS {
            Rule::Quick
        } else if step < GREEDY_STEPS + 2 * variables {
            Rule::Steepest
        } else {
            Rule::Bland
        }
    }
}

impl Simplex {
    /// A variable that is out of bounds, with the side. It is no longer a suspect.
    #[inline]
    pub(super) fn leaving(&mut self, rule: Rule) -> Option<(Variable, Side)> {
        if rule == Rule::Steepest {
            return self.steepest();
        }
        self.forget_scores();
        loop {
            let variable = self.suspects.pop()?;
            if self.slot(variable).is_none()
                && let Some(side) = self.bounds.violated(variable, &self.value(variable))
            {
                return Some((variable, side));
            }
        }
    }

    #[inline]
    pub(super) fn forget_scores(&mut self) {
        if !self.violated.is_empty() {
            self.violated.drain().for_each(|(_, variable)| self.suspects.insert(variable));
        }
    }

    fn steepest(&mut self) -> Option<(Variable, Side)> {
        while let Some(variable) = self.suspects.pop() {
            self.violated.extend(self.score(variable).map(|(score, _)| (score, variable)));
        }
        loop {
            let (before, variable) = self.violated.pop()?;
            match self.score(variable) {
                Some((now, _)) if now < before => self.violated.push((now, variable)),
                Some((_, side)) => return Some((variable, side)),
                None => {}
            }
        }
    }

    /// For a variable that is out of bounds, the bits of a positive float, which order as it does.
    fn score(&self, variable: Variable) -> Option<(u64, Side)> {
        if self.slot(variable).is_some() {
            return None;
        }
        let value = self.value(variable);
        let side = self.bounds.violated(variable, &value)?;
        let gap = self.bounds.value(variable, side)?.real.to_f64() - value.real.to_f64();
        let mut length = 0.0;
        for (unknown, coefficient) in self.variables.sum(variable) {
            length += coefficient.to_f64() * coefficient.to_f64() * self.tableau.norm(*unknown);
        }
        // A gap of δ counts as tiny. `max` also drops a NaN, whose bits differ between platforms.
        Some((((gap * gap + 1e-18) / length).max(0.0).to_bits(), side))
    }

    /// Whether the variable at `position` of the row has room to move the row in `direction`.
    #[inline]
    pub(super) fn can_move(&self, position: usize, direction: Side) -> bool {
        let holder = self.holder(self.row.slot(position));
        let limit = self.bounds.value(holder, direction.times(self.row.sign(position)));
        limit != Some(self.stored(holder))
    }

    /// The position of a variable that can move the row in `direction`.
    pub(super) fn entering(&mut self, direction: Side, rule: Rule) -> Option<usize> {
        if rule == Rule::Bland {
            let movable = (0..self.row.len()).filter(|&at| self.can_move(at, direction));
            return movable.min_by_key(|&position| self.holder(self.row.slot(position)));
        }
        let (mut best, mut least, mut ties) = (None, u32::MAX, 0);
        for position in 0..self.row.len() {
            let cost = self.tableau.height(self.row.slot(position));
            if cost <= least && self.can_move(position, direction) {
                ties = if cost == least { ties + 1 } else { 1 };
                least = cost;
                if ties == 1 || self.random.u32(..ties) == 0 {
                    best = Some(position);
                }
            }
        }
        best
    }
}
