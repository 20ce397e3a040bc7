//! Builds a model one variable at a time, and starts again at a dead end.
//!
//! A variable is forced where an equation has no other left. Any other gets a small number that
//! fits the constraints in which it is the last. That finds rational points on curves, which moves
//! along one axis do not.

use super::roots::Univariate;
use super::system::System;
use crate::claim::Relation;
use crate::effort::Budget;
use probant_number::Rational;

/// So many small numbers are tried for one variable.
const GUESSES: usize = 4;
const MOST_HEIGHT: u64 = 1 << 10;
const SCATTERED_HEIGHT: i64 = 100;

/// What a variable gets that is not forced.
struct Taste {
    /// The greatest numerator and denominator.
    height: i64,
    /// In how many cases of four its value in the candidate is tried first.
    loyalty: u8,
}

/// Scatters the values. They then have few equalities by accident, each of which would cost
/// congruence a split.
pub fn scatter(
    system: &System,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Rational>> {
    descend(system, Taste { height: SCATTERED_HEIGHT, loyalty: 0 }, random, budget)
}

/// Keeps the candidate's value wherever that fits.
pub fn repair(
    system: &System,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Rational>> {
    descend(system, Taste { height: 1, loyalty: 4 }, random, budget)
}

pub fn construct(
    system: &System,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Rational>> {
    for attempt in 0u64.. {
        budget.spend(8 + system.variables.len() + system.constraints.len() / 2, 0)?;
        let height = 1 + random.u64(..=attempt.isqrt().isqrt().pow(2).min(MOST_HEIGHT));
        let loyalty = if random.u8(..4) == 0 { 3 } else { 0 };
        let found = descend(system, Taste { height: height as i64, loyalty }, random, budget);
        if found.is_some() {
            return found;
        }
    }
    None
}

fn descend(
    system: &System,
    Taste { height, loyalty }: Taste,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Rational>> {
    let System { variables, constraints, .. } = system;
    let mut values = vec![Rational::ZERO; variables.len()];
    let mut is_set = vec![false; variables.len()];
    let mut open: Vec<usize> = constraints.iter().map(|it| it.variables.len()).collect();
    // Factors go first, since what they leave is linear.
    let mut order: Vec<usize> = (0..variables.len()).collect();
    order.sort_by_cached_key(|&it| (variables[it].products > 0, random.u32(..)));
    let is_forced =
        |at: usize, open: &[usize]| open[at] == 1 && constraints[at].relation == Relation::Zero;
    let forced = (0..open.len()).filter(|&at| is_forced(at, &open));
    order.extend(forced.map(|at| constraints[at].variables[0]));
    while let Some(variable) = order.pop() {
        if std::mem::replace(&mut is_set[variable], true) {
            continue;
        }
        let own = &variables[variable];
        let last = own.constraints.iter().filter(|&&at| open[at] == 1).map(|&at| &constraints[at]);
        let lines = last.map(|it| Some((it.along(variable, &values, budget)?, it.relation)));
        let lines: Vec<(Univariate, Relation)> = lines.collect::<Option<_>>()?;
        let fits = |value: &Rational| {
            own.range.contains(value)
                && lines.iter().all(|(line, relation)| relation.holds(&line.at(value)))
        };
        let equation = lines.iter().find(|(line, it)| *it == Relation::Zero && !line.0.is_empty());
        let mut choices = Vec::new();
        if let Some((line, _)) = equation {
            choices = system.moves(variable, line, Relation::Zero);
        } else {
            choices.extend((random.u8(..4) < loyalty).then(|| own.start.clone()));
            choices.extend((0..GUESSES).map(|_| {
                let bottom = if own.is_integer { 1 } else { random.i64(1..=height) };
                Rational::new(random.i64(-height..=height), bottom)
            }));
            if let Some(at) = choices.iter().position(fits) {
                choices = vec![choices.swap_remove(at)];
            } else {
                choices =
                    lines.iter().flat_map(|(line, it)| system.moves(variable, line, *it)).collect();
                choices.extend(own.range.0.iter().flatten().cloned());
                if let (false, Some(width), Some(least)) =
                    (own.is_integer, own.range.width(), &own.range.0[0])
                {
                    choices.push(least + width * Rational::new(random.i64(1..8), 8));
                }
            }
        }
        budget.spend(4 * (GUESSES + choices.len()) * (1 + lines.len()), 0)?;
        choices.retain(fits);
        values[variable] = random.choice(choices)?;
        for &at in &own.constraints {
            open[at] -= 1;
            let last = || constraints[at].variables.iter().copied().find(|&it| !is_set[it]);
            // A variable that two inequalities close in on is as good as forced: a quotient, say.
            let is_closed_in = |it: &usize| {
                let bounding = variables[*it].constraints.iter();
                bounding
                    .filter(|&&other| open[other] == 1 && constraints[other].variables.len() > 1)
                    .count()
                    > 1
            };
            if open[at] == 1 {
                order.extend(last().filter(|it| is_forced(at, &open) || is_closed_in(it)));
            }
        }
    }
    Some(values)
}
