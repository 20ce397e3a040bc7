//! Local search with critical moves, each of which makes one false constraint true (Cai, Li and
//! Zhang, "Local Search for SMT on Linear Integer Arithmetic", 2022). It starts at the candidate,
//! so its first moves repair that.

use super::system::System;
use crate::effort::Budget;
use probant_number::Rational;

/// A step weighs the moves of so many variables of one constraint.
const SAMPLE: usize = 6;
/// A variable that has moved rests for up to so many steps.
const MOST_REST: u64 = 4;

pub fn walk(
    system: &System,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Vec<Rational>> {
    let mut values: Vec<Rational> = system.variables.iter().map(|it| it.start.clone()).collect();
    let truths = system.constraints.iter().map(|it| it.holds(&values, budget));
    let mut truths: Vec<bool> = truths.collect::<Option<_>>()?;
    let mut weights = vec![1i64; truths.len()];
    let mut rests = vec![0u64; values.len()];
    for step in 0.. {
        let failing: Vec<usize> = (0..truths.len()).filter(|&at| !truths[at]).collect();
        let Some(&target) = random.choice(&failing) else { return Some(values) };
        budget.spend(8 + truths.len() / 8, 0)?;
        let constraint = &system.constraints[target];
        let mut movable = constraint.variables.clone();
        movable.retain(|&variable| rests[variable] <= step);
        random.shuffle(&mut movable);
        let mut best: Option<((i64, usize), usize, Rational)> = None;
        for &variable in movable.iter().take(SAMPLE) {
            let line = constraint.along(variable, &values, budget)?;
            let mut moves = system.moves(variable, &line, constraint.relation);
            if moves.is_empty() {
                moves.push(&values[variable] + Rational::from(if random.bool() { 1 } else { -1 }));
            }
            for value in moves {
                let old = std::mem::replace(&mut values[variable], value);
                let mut harm = 0;
                for &at in &system.variables[variable].constraints {
                    let holds = system.constraints[at].holds(&values, budget)?;
                    harm += weights[at] * (i64::from(truths[at]) - i64::from(holds));
                }
                let value = std::mem::replace(&mut values[variable], old);
                let cost = (harm, value.bits());
                if best.as_ref().is_none_or(|(least, ..)| cost < *least) {
                    best = Some((cost, variable, value));
                }
            }
        }
        let Some(((harm, _), variable, value)) = best else { continue };
        if harm >= 0 {
            weights[target] += 1;
        }
        if harm <= 0 {
            (values[variable], rests[variable]) = (value, step + 1 + random.u64(..=MOST_REST));
            for &at in &system.variables[variable].constraints {
                truths[at] = system.constraints[at].holds(&values, budget)?;
            }
        }
    }
    None
}
