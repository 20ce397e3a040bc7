//! The bounds in force, with their history.
//!
//! Invariants: each entry of the trail is strictly tighter than the one it replaced. A slack with
//! a bound is watched by each of its unknowns, in the direction that moves it towards that bound.

use crate::atoms::{Atoms, Bound, Side};
use crate::variables::{Variable, Variables};
use probant_number::{Delta, Rational};
use smallvec::SmallVec;

/// A position in the trail.
pub type Time = u32;

const NEVER: Time = Time::MAX;

pub struct Limit {
    pub value: Delta,
    pub reason: Bound,
    pub variable: Variable,
    pub side: Side,
    replaced: Time,
    replaced_reason: Bound,
}

#[derive(Default)]
pub struct Bounds {
    /// How many limits have been set: a measure of effort.
    pub pushed: u64,
    trail: Vec<Limit>,
    /// By variable and side.
    current: Vec<[Time; 2]>,
    /// By variable and side: the reason of the current limit, if there is one.
    reasons: Vec<[Bound; 2]>,
    /// By unknown and direction: the slacks that a move may push over a bound.
    watchers: Vec<[SmallVec<[Variable; 4]>; 2]>,
}

impl Bounds {
    pub fn grow(&mut self, variables: usize) {
        self.current.resize(variables, [NEVER; 2]);
        self.reasons.resize(variables, [Bound::TRIAL; 2]);
        self.watchers.resize_with(variables, Default::default);
    }

    #[inline]
    pub fn now(&self) -> Time {
        self.trail.len() as Time
    }

    /// The limits set at `time` or later.
    pub fn since(&self, time: Time) -> &[Limit] {
        &self.trail[time as usize..]
    }

    #[inline]
    pub fn get(&self, variable: Variable, side: Side) -> Option<&Limit> {
        self.trail.get(self.current[variable.index()][side as usize] as usize)
    }

    #[inline]
    pub fn value(&self, variable: Variable, side: Side) -> Option<&Delta> {
        self.get(variable, side).map(|limit| &limit.value)
    }

    #[inline]
    pub fn has(&self, variable: Variable, side: Side) -> bool {
        self.current[variable.index()][side as usize] != NEVER
    }

    #[inline]
    pub fn reason(&self, variable: Variable, side: Side) -> Option<Bound> {
        Some(self.reasons[variable.index()][side as usize]).filter(|&it| it != Bound::TRIAL)
    }

    /// The part of the variable's ladder that lies between its bounds.
    #[inline]
    pub fn open_rungs<'a>(&self, atoms: &'a Atoms, variable: Variable) -> &'a [Bound] {
        let ladder = atoms.ladder(variable);
        let first = self.reason(variable, Side::Lower).map_or(0, |bound| atoms.rung(bound) + 1);
        let end = self.reason(variable, Side::Upper).map_or(ladder.len(), |it| atoms.rung(it));
        &ladder[first..end]
    }

    #[inline]
    pub fn is_free(&self, variable: Variable) -> bool {
        self.current[variable.index()] == [NEVER; 2]
    }

    #[inline]
    pub fn is_fixed(&self, variable: Variable) -> bool {
        let lower = self.value(variable, Side::Lower);
        lower.is_some() && lower == self.value(variable, Side::Upper)
    }

    /// The distance between the two bounds, if there are both.
    pub fn range(&self, variable: Variable) -> Option<Rational> {
        Some(&self.value(variable, Side::Upper)?.real - &self.value(variable, Side::Lower)?.real)
    }

    /// When the limit was set that was in force just before `time`. There must be one.
    #[inline]
    pub fn latest_before(&self, variable: Variable, side: Side, time: Time) -> Time {
        let mut latest = self.current[variable.index()][side as usize];
        while latest >= time {
            latest = self.trail[latest as usize].replaced;
        }
        latest
    }

    #[inline]
    pub fn at(&self, time: Time) -> &Limit {
        &self.trail[time as usize]
    }

    /// When the limit was set that the one at `time` replaced.
    #[inline]
    pub fn replaced(&self, time: Time) -> Option<Time> {
        Some(self.at(time).replaced).filter(|&earlier| earlier != NEVER)
    }

    /// The side on which `value` is out of bounds for `variable`.
    #[inline]
    pub fn violated(&self, variable: Variable, value: &Delta) -> Option<Side> {
        let beyond = |&side: &Side| {
            self.value(variable, side).is_some_and(|limit| side.exceeds(value, limit))
        };
        Side::BOTH.into_iter().find(beyond)
    }

    #[inline]
    pub fn watchers(&self, unknown: Variable, direction: Side) -> &[Variable] {
        &self.watchers[unknown.index()][direction as usize]
    }

    /// Sets a limit that is tighter than the current one.
    #[inline]
    pub fn push(
        &mut self,
        variables: &Variables,
        (variable, side): (Variable, Side),
        value: Delta,
        reason: Bound,
    ) {
        self.pushed += 1;
        let now = self.now();
        let replaced = std::mem::replace(&mut self.current[variable.index()][side as usize], now);
        let replaced_reason =
            std::mem::replace(&mut self.reasons[variable.index()][side as usize], reason);
        self.trail.push(Limit { value, reason, variable, side, replaced, replaced_reason });
        if replaced == NEVER && !variables.is_unknown(variable) {
            for (unknown, coefficient) in variables.sum(variable) {
                let direction = side.times(coefficient.signum());
                self.watchers[unknown.index()][direction as usize].push(variable);
            }
        }
    }

    /// Withdraws the limits set at `time` or later.
    pub fn undo(&mut self, variables: &Variables, time: Time) {
        for Limit { variable, side, replaced, replaced_reason, .. } in
            self.trail.drain(time as usize..).rev()
        {
            self.current[variable.index()][side as usize] = replaced;
            self.reasons[variable.index()][side as usize] = replaced_reason;
            if replaced == NEVER && !variables.is_unknown(variable) {
                for (unknown, coefficient) in variables.sum(variable) {
                    self.watchers[unknown.index()][side.times(coefficient.signum()) as usize].pop();
                }
            }
        }
    }
}
