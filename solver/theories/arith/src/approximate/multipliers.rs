//! Turns a row in floating point into an exact contradiction.
//!
//! Only the multipliers of the slacks are sought. Whatever those leave of an unknown is set against
//! that unknown's own bound, so any multipliers give a sound combination. It may just not be
//! contradictory.

use super::Approximate;
use crate::atoms::Side;
use crate::simplex::{Farkas, Simplex};
use crate::tableau::{Row, Tableau};
use crate::variables::{Sum, Variable, combine};
use probant_number::{Delta, Rational};
use std::collections::BTreeMap;

/// A continued fraction ends where it is this close, for the size of the number.
const CLOSE: f64 = 1e-10;
const LARGEST_DENOMINATOR: f64 = 1e4;
/// Whole multipliers beyond this could not be told from their neighbours.
const LARGEST_MULTIPLIER: f64 = 1e9;
/// From this many slacks on, rounding is tried before elimination, whose cost is cubic.
const MANY_SLACKS: usize = 24;
/// The largest multiplier is rounded to this.
const RESOLUTION: f64 = (1u64 << 50) as f64;

impl Approximate {
    /// After `Guess::Infeasible`: collects bounds that contradict each other exactly, or fails.
    pub fn blame(
        &self,
        simplex: &mut Simplex,
        (variable, side): (Variable, Side),
        farkas: &mut Farkas,
    ) -> Option<()> {
        let holders =
            self.significant().map(|(slot, by)| (self.holders[slot as usize].variable, -by));
        let unit = side.sign() as f64 * self.scales[variable.index()];
        let (mut unknowns, slacks): (Vec<_>, Vec<_>) = std::iter::once((variable, 1.0))
            .chain(holders)
            .map(|(member, factor)| (member, factor * unit / self.scales[member.index()]))
            .partition(|&(member, _)| simplex.variables.is_unknown(member));
        unknowns.sort_unstable_by_key(|&(unknown, _)| unknown);
        let mut cite = |factors: Option<Sum>| cite(simplex, factors?, farkas);
        if cite(by_fractions(&slacks)).is_some()
            || cite((slacks.len() >= MANY_SLACKS).then(|| by_rounding(&slacks))).is_some()
        {
            return Some(());
        }
        let factors = by_elimination(simplex, &slacks, &unknowns)?;
        self::cite(simplex, factors, farkas)
    }
}

/// Cites the upper bounds of the variables with a positive factor and the lower bounds of the
/// others, if they keep the sum below zero. The unknowns that join make it zero.
fn cite(simplex: &Simplex, mut factors: Sum, farkas: &mut Farkas) -> Option<()> {
    factors.retain(|(_, factor)| !factor.is_zero());
    let rest = combine(factors.iter().map(|(slack, by)| (-by, simplex.variables.sum(*slack))));
    factors.extend(rest);
    let mut excess = Delta::ZERO;
    for (variable, factor) in &factors {
        excess.add_product(
            &-factor,
            simplex.bounds.value(*variable, Side::of_sign(factor.signum()))?,
        );
    }
    farkas.start(Some(excess).filter(|excess| excess.signum() > 0)?);
    for (variable, factor) in factors {
        let (side, now) = (Side::of_sign(factor.signum()), simplex.bounds.now());
        farkas.cite(simplex.bounds.latest_before(variable, side, now), factor.abs());
    }
    Some(())
}

/// Whole multipliers in these proportions, if they are all near simple fractions.
fn by_fractions(slacks: &[(Variable, f64)]) -> Option<Sum> {
    let mut common = 1.0 / slacks.first()?.1.abs();
    for &(_, factor) in slacks {
        common *= denominator(factor.abs() * common)?;
    }
    let whole = |&(slack, factor): &(Variable, f64)| {
        let value = (factor * common).round();
        (value.abs() < LARGEST_MULTIPLIER).then(|| (slack, Rational::from(value as i64)))
    };
    slacks.iter().map(whole).collect()
}

/// The denominator of the first convergent that is close to `value`, which is positive.
fn denominator(value: f64) -> Option<f64> {
    let (mut rest, mut before, mut last) = (value, 0.0, 1.0);
    while last <= LARGEST_DENOMINATOR {
        if (value * last - (value * last).round()).abs() <= CLOSE * value * last {
            return Some(last);
        }
        rest = 1.0 / rest.fract();
        (before, last) = (last, rest.floor() * last + before);
    }
    None
}

/// Multipliers that are right but for rounding. That serves where all unknowns are bounded
/// (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming", 2004).
fn by_rounding(slacks: &[(Variable, f64)]) -> Sum {
    let largest = slacks.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
    let whole = |factor: f64| Rational::from((factor / largest * RESOLUTION).round() as i64);
    slacks.iter().map(|&(slack, factor)| (slack, whole(factor))).collect()
}

/// The multipliers that cancel every unknown but those of `kept`, which ascend.
fn by_elimination(
    simplex: &mut Simplex,
    slacks: &[(Variable, f64)],
    kept: &[(Variable, f64)],
) -> Option<Sum> {
    let (mut tableau, mut equations) = (Tableau::default(), BTreeMap::<Variable, Sum>::new());
    for (multiplier, &(slack, _)) in (0..).map(Variable).zip(slacks) {
        tableau.push(true);
        for (unknown, coefficient) in simplex.variables.sum(slack) {
            if kept.binary_search_by_key(unknown, |entry| entry.0).is_err() {
                equations.entry(*unknown).or_default().push((multiplier, coefficient.clone()));
            }
        }
    }
    let mut equations: Vec<Sum> = equations.into_values().collect();
    equations.sort_by_key(Vec::len);
    let (mut row, mut cells, mut free) = (Row::default(), Vec::new(), slacks.len());
    for equation in &equations {
        if free == 1 || simplex.stop.is_due() {
            break;
        }
        tableau.express(equation, &mut row);
        if let Some(position) = (0..row.len()).min_by_key(|&at| tableau.height(row.slot(at))) {
            tableau.eliminate(&mut row, position, &mut cells);
            free -= 1;
        }
    }
    simplex.tableau.ticks += tableau.ticks;
    simplex.stop.spend(tableau.ticks);
    let rows = (0..).map(|multiplier| tableau.row(Variable(multiplier)));
    let value = |row: &Row| if row.len() == 0 { Rational::ZERO } else { row.coefficient(0) };
    let mut factors: Sum = slacks.iter().zip(rows).map(|(it, row)| (it.0, value(row))).collect();
    let lead = factors.iter().position(|(_, factor)| !factor.is_zero()).filter(|_| free == 1)?;
    let content = factors.iter().fold(Rational::ZERO, |all, (_, factor)| all.gcd(factor));
    let is_turned = factors[lead].1.is_positive() != (slacks[lead].1 > 0.0);
    let scale = if is_turned { -content.recip() } else { content.recip() };
    factors.iter_mut().for_each(|(_, factor)| *factor *= &scale);
    Some(factors)
}
