//! Bound propagation over the definitions of the slacks, which unlike the rows of a tableau are
//! short and never change.
//!
//! A definition is read as the equation `Σ aᵢ·xᵢ − slack = 0`. If all its terms but one have a
//! bound on one side, that one has a bound on the other. Only atoms are implied, and each is
//! explained on demand from the limits that were in force at the time.

use super::{Farkas, Simplex, Time};
use crate::atoms::{Atoms, Bound, Side};
use crate::variables::Variable;
use probant_base::{Implied, Search};
use probant_number::{Delta, Rational};
use smallvec::SmallVec;

/// The effort that propagation is granted at the start, and for each use that a conflict makes of it.
const FREE_TICKS: u64 = 100_000;
const TICKS_PER_EXPLANATION: u64 = 1000;

static MINUS_ONE: Rational = Rational::MINUS_ONE;

/// An equation, read with every term at its bound on one side.
#[derive(Clone, Copy)]
struct Reading {
    slack: Variable,
    side: Side,
}

struct Reason {
    reading: Reading,
    implied: Bound,
    time: Time,
}

#[derive(Default)]
pub struct Propagator {
    /// By variable and side: the readings that use such a bound.
    uses: Vec<[SmallVec<[Reading; 2]>; 2]>,
    /// By slack and side: whether the reading is in `pending`.
    is_pending: Vec<[bool; 2]>,
    pending: Vec<Reading>,
    /// By token.
    reasons: Vec<Reason>,
    pub ticks: u64,
    pub propagations: u64,
    pub explanations: u64,
}

fn terms(simplex: &Simplex, slack: Variable) -> impl Iterator<Item = (Variable, &Rational)> {
    let unknowns = simplex.variables.sum(slack).iter().map(|(unknown, value)| (*unknown, value));
    std::iter::once((slack, &MINUS_ONE)).chain(unknowns)
}

impl Propagator {
    fn grow(&mut self, simplex: &Simplex) {
        for variable in simplex.variables.starting_at(self.uses.len()) {
            self.uses.push(Default::default());
            self.is_pending.push([false; 2]);
            if simplex.variables.is_unknown(variable) {
                continue;
            }
            for (member, coefficient) in terms(simplex, variable) {
                for side in Side::BOTH {
                    let uses = &mut self.uses[member.index()];
                    uses[side.times(coefficient.signum()) as usize]
                        .push(Reading { slack: variable, side });
                }
            }
        }
    }

    /// Whether the effort so far is repaid by the propagations that conflicts have used. A small
    /// share of the solver's other effort is always allowed, so that a change is noticed.
    #[inline]
    pub fn is_worthwhile(&self, simplex: &Simplex) -> bool {
        self.ticks
            <= FREE_TICKS
                + TICKS_PER_EXPLANATION * self.explanations
                + simplex.tableau.ticks / 8
                + simplex.bounds.pushed
    }

    /// Forgets the reasons that rest on limits set at `time` or later.
    pub fn undo(&mut self, time: Time) {
        while self.reasons.pop_if(|reason| reason.time > time).is_some() {}
    }

    /// Finds the atoms that follow from the limits set at `since` or later.
    pub fn run(&mut self, simplex: &Simplex, atoms: &Atoms, since: Time, search: &mut Search<'_>) {
        self.grow(simplex);
        for limit in simplex.bounds.since(since) {
            let uses = &self.uses[limit.variable.index()][limit.side as usize];
            self.ticks += uses.len() as u64;
            for &reading in uses {
                let is_pending = &mut self.is_pending[reading.slack.index()][reading.side as usize];
                if !std::mem::replace(is_pending, true) {
                    self.pending.push(reading);
                }
            }
        }
        while let Some(reading) = self.pending.pop() {
            self.is_pending[reading.slack.index()][reading.side as usize] = false;
            self.read(simplex, atoms, reading, search);
        }
    }

    fn read(&mut self, simplex: &Simplex, atoms: &Atoms, reading: Reading, search: &mut Search) {
        let bounds = &simplex.bounds;
        let side_of = |coefficient: &Rational| reading.side.times(coefficient.signum());
        let mut open = None;
        for (member, coefficient) in terms(simplex, reading.slack) {
            self.ticks += 1;
            if !bounds.has(member, side_of(coefficient))
                && (bounds.open_rungs(atoms, member).is_empty()
                    || open.replace((member, coefficient)).is_some())
            {
                return;
            }
        }
        let mut total = None;
        let mut derive = |member: Variable, coefficient: &Rational| {
            let rungs = bounds.open_rungs(atoms, member);
            if rungs.is_empty() {
                return;
            }
            let total = total.get_or_insert_with(|| {
                let mut total = Delta::ZERO;
                for (member, coefficient) in terms(simplex, reading.slack) {
                    self.ticks += 2;
                    if let Some(limit) = bounds.value(member, side_of(coefficient)) {
                        total.add_product(coefficient, limit);
                    }
                }
                total
            });
            let side = !side_of(coefficient);
            let mut limit = bounds.value(member, !side).cloned().unwrap_or_default();
            limit.add_product(&-coefficient.recip(), total);
            self.ticks += 4;
            let Some(implied) = atoms.tightest_implied(rungs, side, &limit) else { return };
            let lit = atoms.lit(implied);
            if search.value(lit).is_none() {
                search.implied.push(Implied { lit, token: self.reasons.len() as u32 });
                self.reasons.push(Reason { reading, implied, time: bounds.now() });
                self.propagations += 1;
            }
        };
        match open {
            Some((member, coefficient)) => derive(member, coefficient),
            None => terms(simplex, reading.slack).for_each(|(member, by)| derive(member, by)),
        }
    }

    /// Collects the bounds that contradict the negation of the atom implied with `token`.
    pub fn blame(&mut self, simplex: &Simplex, atoms: &Atoms, token: u32, farkas: &mut Farkas) {
        self.explanations += 1;
        let Reason { reading, implied, time } = self.reasons[token as usize];
        let limit_of = |member: Variable, coefficient: &Rational| {
            let side = reading.side.times(coefficient.signum());
            let is_other = member != atoms.variable(implied);
            is_other.then(|| simplex.bounds.latest_before(member, side, time))
        };
        let mut total = Delta::ZERO;
        for (member, coefficient) in terms(simplex, reading.slack) {
            let cited = limit_of(member, coefficient).map(|time| &simplex.bounds.at(time).value);
            total.add_product(coefficient, cited.unwrap_or(atoms.limit(!implied)));
        }
        farkas.start(&total * &(!reading.side).unit());
        for (member, coefficient) in terms(simplex, reading.slack) {
            match limit_of(member, coefficient) {
                Some(time) => farkas.cite(time, coefficient.abs()),
                None => farkas.assume(!implied, coefficient.abs()),
            }
        }
    }
}
