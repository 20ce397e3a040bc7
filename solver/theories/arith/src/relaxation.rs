//! Solves the bounds over the reals: by the exact simplex while its pivots are cheap, and
//! otherwise in floating point until the next final check.

use crate::approximate::{Approximate, Guess};
use crate::simplex::{Farkas, Outcome, Simplex, Time};
use probant_base::Stats;

/// The cost of the exact pivots is judged over at least this effort.
const WINDOW: u64 = 1_000_000;
/// Exact pivots are dear from this many ticks each.
const DEAR_PIVOT: u64 = 1000;
/// So many conflicts in a row that cannot be made exact are passed over. More bounds tend to make
/// them plain, and the final check is exact in any case.
const MOST_DOUBTS: u32 = 8;

#[derive(Default)]
pub struct Relaxation {
    approximate: Option<Box<Approximate>>,
    /// The exact effort and pivots in the current window.
    ticks: u64,
    pivots: u64,
    /// What the latest return to the exact simplex cost. A window is no shorter.
    return_ticks: u64,
    spells: u64,
    doubts: u32,
    failures: u32,
    float_pivots: u64,
}

impl Relaxation {
    pub fn report(&self, stats: &mut Stats) {
        if self.spells > 0 {
            let current = self.approximate.as_ref().map_or(0, |it| it.pivots);
            stats.add("float-spells", self.spells);
            stats.add("float-failures", self.failures.into());
            stats.add("float-pivots", self.float_pivots + current);
        }
    }

    /// The floating-point simplex, while it holds the current solution.
    #[inline]
    pub fn approximate(&self) -> Option<&Approximate> {
        self.approximate.as_deref()
    }

    #[inline]
    pub fn undo(&mut self, time: Time) {
        if let Some(approximate) = &mut self.approximate {
            approximate.undo(time);
        }
    }

    /// Returns false, with the reason in `farkas`, if it finds that there is no solution.
    #[inline]
    pub fn solve(&mut self, simplex: &mut Simplex, farkas: &mut Farkas) -> bool {
        loop {
            if let Some(is_unrefuted) = self.solve_approximately(simplex, farkas) {
                return is_unrefuted;
            }
            let window = (WINDOW << (self.failures / 2).min(20)).max(self.return_ticks);
            if self.ticks >= window {
                self.end_window(simplex);
                continue;
            }
            let (ticks, pivots) = (simplex.tableau.ticks, simplex.pivots);
            let outcome = simplex.repair(window - self.ticks);
            self.ticks += simplex.tableau.ticks - ticks;
            self.pivots += simplex.pivots - pivots;
            if outcome != Outcome::Stopped || simplex.stop.is_due() {
                return is_unrefuted(simplex, outcome, farkas);
            }
            // The search goes on in one piece, or it would never reach Bland's rule.
            if !self.end_window(simplex) {
                simplex.continues = true;
            }
        }
    }

    /// `None` if it is the turn of the exact simplex.
    #[inline]
    fn solve_approximately(&mut self, simplex: &mut Simplex, farkas: &mut Farkas) -> Option<bool> {
        let approximate = self.approximate.as_mut()?;
        let answer = match approximate.repair(simplex) {
            Guess::Feasible | Guess::Stopped => Some(true),
            Guess::Infeasible(variable, side) => {
                let answer = approximate.blame(simplex, (variable, side), farkas).map(|()| false);
                if answer.is_none() && self.doubts < MOST_DOUBTS {
                    self.doubts += 1;
                    approximate.is_doubted = true;
                    return Some(true);
                }
                answer
            }
            Guess::Lost => None,
        };
        self.doubts = 0;
        if answer.is_none() {
            self.failures += 1;
            self.return_to_exact(simplex);
        }
        answer
    }

    /// [`Relaxation::solve`], which leaves an exact solution in `simplex` unless it is stopped.
    pub fn solve_exactly(&mut self, simplex: &mut Simplex, farkas: &mut Farkas) -> bool {
        if !self.solve(simplex, farkas) {
            return false;
        }
        (self.ticks, self.pivots) = (0, 0);
        if self.approximate.is_none() {
            return true;
        }
        self.return_to_exact(simplex);
        let outcome = simplex.repair(u64::MAX);
        is_unrefuted(simplex, outcome, farkas)
    }

    /// Returns whether floating point takes over.
    fn end_window(&mut self, simplex: &mut Simplex) -> bool {
        if self.ticks > DEAR_PIVOT * self.pivots {
            self.approximate = Approximate::of(simplex).map(Box::new);
            self.spells += 1;
            match self.approximate {
                Some(_) => simplex.suspend(),
                None => self.failures += 1,
            }
        }
        (self.ticks, self.pivots) = (0, 0);
        self.approximate.is_some()
    }

    fn return_to_exact(&mut self, simplex: &mut Simplex) {
        if let Some(approximate) = self.approximate.take() {
            self.float_pivots += approximate.pivots;
            let before = simplex.tableau.ticks;
            simplex.resume(&approximate.into_vertex());
            self.return_ticks = simplex.tableau.ticks - before;
        }
    }
}

#[inline]
fn is_unrefuted(simplex: &Simplex, outcome: Outcome, farkas: &mut Farkas) -> bool {
    let Outcome::Infeasible(variable, side) = outcome else { return true };
    simplex.blame(variable, side, farkas);
    false
}
