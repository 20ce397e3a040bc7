//! The Omega test: Pugh, "The Omega Test: a fast and practical integer programming algorithm for
//! dependence analysis" (1991).
//!
//! Equations and exact projections go first, and reals before integers. Where projecting an
//! integer is not exact, a refutation of the real shadow or a solution of the dark shadow decides.
//! Otherwise any solution lies close to a bound, on one of finitely many hyperplanes, the
//! splinters.
//!
//! The dark shadow needs no proof rule of its own. It follows by plain sums from the bounds moved
//! inwards past their splinters, and refuting the splinters one by one proves those bounds.

use crate::facts::{Fact, Origin};
use crate::lattice;
use crate::projection::{Column, Strip, bounds, columns, extract, project, prune};
use crate::row::{Failure, Row, Work};
use crate::solution::{Solution, Undo};
use probant_format::Term;
use probant_number::Rational;
use std::ops::ControlFlow;

/// The most case distinctions within one another; each takes an unknown away. It bounds recursion.
const MOST_DEPTH: u32 = 256;

pub(crate) fn solve(work: &mut Work<'_>, mut rows: Vec<Row>) -> Result<Solution, Failure> {
    let mut trail = Vec::new();
    let mut solution = loop {
        let strips = prune(work, &mut rows)?;
        let equations = strips.iter().filter(|strip| strip.width.is_zero());
        let length = |strip: &&Strip| rows[strip.position].form.monomials.len();
        if let Some(equation) = equations.min_by_key(length) {
            substitute(work, &mut rows, equation.position, &mut trail)?;
            continue;
        }
        let columns = columns(&rows);
        if columns.is_empty() {
            break Solution::default();
        }
        if project_exactly(work, &mut rows, &columns, &mut trail)? {
            continue;
        }
        let unknowns: Vec<Term> = columns.iter().map(|column| column.unknown).collect();
        if !lattice::reduce(work, &mut rows, &unknowns, &mut trail)? {
            break by_cases(work, rows, &columns)?;
        }
    };
    trail.iter().rev().for_each(|step| solution.undo(step));
    Ok(solution)
}

/// Solves a system as one case of another.
fn solve_case(work: &mut Work<'_>, rows: Vec<Row>) -> Result<Solution, Failure> {
    if work.depth == MOST_DEPTH {
        return Err(Failure::GaveUp);
    }
    work.depth += 1;
    let outcome = solve(work, rows);
    work.depth -= 1;
    outcome
}

/// Eliminates an unknown by the equation that the rows at `position` and after it make up.
fn substitute(
    work: &mut Work<'_>,
    rows: &mut Vec<Row>,
    position: usize,
    trail: &mut Vec<Undo>,
) -> Result<(), Failure> {
    let mut unknowns = rows[position].form.monomials.iter().map(|(unknown, _)| *unknown);
    let unknown = match unknowns.find(|&unknown| !work.is_integer(unknown)) {
        Some(real) => real,
        None => lattice::make_unit(work, rows, position, trail)?,
    };
    let equation: Vec<Row> = rows.drain(position..position + 2).collect();
    let others = extract(rows, unknown);
    for upper in [false, true] {
        project(work, unknown, [&others, &equation], upper, rows)?;
    }
    trail.push(Undo::Project { unknown, integer: work.is_integer(unknown), rows: equation });
    Ok(())
}

/// Projects away the unknowns that are bounded on one side only, or else the cheapest one whose
/// real shadow is exact. Returns whether there was any.
fn project_exactly(
    work: &mut Work<'_>,
    rows: &mut Vec<Row>,
    columns: &[Column],
    trail: &mut Vec<Undo>,
) -> Result<bool, Failure> {
    let mut chosen: Vec<&Column> = columns.iter().filter(|column| column.is_one_sided()).collect();
    if chosen.is_empty() {
        let mixed = columns.iter().any(|column| !work.is_integer(column.unknown));
        let exact = |column: &&Column| {
            if mixed { !work.is_integer(column.unknown) } else { column.has_unit_side() }
        };
        chosen.extend(columns.iter().filter(exact).min_by_key(|column| column.growth()));
    }
    for &&Column { unknown, .. } in &chosen {
        work.spend(rows.len())?;
        let bounds = extract(rows, unknown);
        project(work, unknown, [&bounds, &bounds], true, rows)?;
        trail.push(Undo::Project { unknown, integer: work.is_integer(unknown), rows: bounds });
    }
    Ok(!chosen.is_empty())
}

/// An integer to eliminate inexactly, and the side of it whose bounds are to be splintered.
struct Choice {
    unknown: Term,
    upper: bool,
    /// The greatest coefficient on the other side.
    steepest: Rational,
}

impl Choice {
    /// How many hyperplanes next to a bound with this coefficient the dark shadow may miss.
    fn splinters(&self, coefficient: &Rational) -> Rational {
        (coefficient - &(coefficient / &self.steepest)).floor()
    }

    fn all_splinters(&self, rows: &[Row]) -> Rational {
        let bounds = bounds(rows, self.unknown, self.upper);
        bounds
            .iter()
            .fold(Rational::ZERO, |sum, (_, coefficient)| sum + self.splinters(coefficient))
    }
}

/// Decides integer rows of which no unknown can be projected exactly.
fn by_cases(work: &mut Work<'_>, rows: Vec<Row>, columns: &[Column]) -> Result<Solution, Failure> {
    work.spend(rows.len() * columns.len())?;
    let sides = columns.iter().flat_map(|column| [(column, false), (column, true)]);
    let choices = sides.map(|(column, upper)| {
        let steepest = column.sides[usize::from(!upper)].steepest.clone();
        let choice = Choice { unknown: column.unknown, upper, steepest };
        ((column.growth().max(0), choice.all_splinters(&rows)), choice)
    });
    let ((_, splinters), choice) = choices.min_by(|a, b| a.0.cmp(&b.0)).expect("there are columns");

    let mut rest = rows.clone();
    let own = extract(&mut rest, choice.unknown);
    let mut shadow = rest.clone();
    project(work, choice.unknown, [&own, &own], true, &mut shadow)?;
    let mut implied = [&shadow[..], &own].concat();
    let strips = prune(work, &mut implied)?;

    let scope = work.facts.next();
    let mut solution = solve_case(work, shadow)?;
    if solution.extend(choice.unknown, true, &own) {
        return Ok(solution);
    }
    work.facts.truncate(scope);

    let (moved, contradiction) = match dark_shadow(work, &choice, &own, rest) {
        (_, Ok(mut solution)) => {
            solution.undo(&Undo::Project { unknown: choice.unknown, integer: true, rows: own });
            return Ok(solution);
        }
        (_, Err(Failure::GaveUp)) => return Err(Failure::GaveUp),
        (moved, Err(Failure::Refuted(contradiction))) => (moved, contradiction),
    };
    let mut rows = rows;
    if let Some(strip) = strips.iter().min_by_key(|strip| &strip.width)
        && strip.width < splinters
    {
        // A strip that is crossed sooner than the splinters ends in a model or a refutation.
        rows.extend_from_slice(&implied[strip.position..][..2]);
        let beyond = &strip.width + &Rational::ONE;
        return match sweep(work, &mut rows, &implied[strip.position], &beyond)? {
            ControlFlow::Break(solution) => Ok(solution),
            ControlFlow::Continue(_) => solve_case(work, rows),
        };
    }
    let needed = work.facts.derivation(contradiction, scope).premises;
    for ((bound, coefficient), moved) in
        bounds(&own, choice.unknown, choice.upper).iter().zip(moved)
    {
        if needed.contains(&moved.fact) {
            match sweep(work, &mut rows, bound, &choice.splinters(coefficient))? {
                ControlFlow::Break(solution) => return Ok(solution),
                ControlFlow::Continue(proved) => work.facts.justify(moved.fact, proved),
            }
        }
    }
    Err(Failure::Refuted(contradiction))
}

/// Solves `rest` with the dark shadow of `own`. Returns also the moved bounds that it assumed.
fn dark_shadow(
    work: &mut Work<'_>,
    choice: &Choice,
    own: &[Row],
    mut rest: Vec<Row>,
) -> (Vec<Row>, Result<Solution, Failure>) {
    let near = bounds(own, choice.unknown, choice.upper);
    let moved: Vec<Row> =
        near.iter().map(|(bound, b)| work.assume_slack(bound, &choice.splinters(b))).collect();
    let solve = || {
        for (far, a) in bounds(own, choice.unknown, !choice.upper) {
            for ((_, b), moved) in near.iter().zip(&moved) {
                // An integer fits between the two bounds once their sum has this much to spare.
                let enough = (&a - &Rational::ONE) * (b - &Rational::ONE);
                let excess = &a * &choice.splinters(b) - enough;
                rest.extend(work.weakened(&[(moved, a.clone()), (far, b.clone())], &excess)?);
            }
        }
        solve_case(work, rest)
    };
    let outcome = solve();
    (moved, outcome)
}

/// Looks for a solution on the first `count` hyperplanes inside `bound`. If there is none, the
/// bound that lies beyond them is proved and added to `rows`.
fn sweep(
    work: &mut Work<'_>,
    rows: &mut Vec<Row>,
    bound: &Row,
    count: &Rational,
) -> Result<ControlFlow<Solution, Fact>, Failure> {
    let mut bound = bound.clone();
    let goal = &bound.form.constant + count;
    while bound.form.constant < goal {
        let tight = work.assume_tight(&bound);
        let assumption = tight.fact;
        let case = rows.iter().cloned().chain([bound.clone(), tight]).collect();
        let contradiction = match solve_case(work, case) {
            Ok(solution) => return Ok(ControlFlow::Break(solution)),
            Err(Failure::Refuted(contradiction)) => contradiction,
            Err(Failure::GaveUp) => return Err(Failure::GaveUp),
        };
        let mut derivation = Box::new(work.facts.derivation(contradiction, assumption));
        let Some(position) = derivation.premises.iter().position(|&fact| fact == assumption) else {
            return Err(Failure::Refuted(contradiction));
        };
        derivation.premises.swap_remove(position);
        bound.form.constant += &Rational::ONE;
        bound.fact = work.facts.add(Origin::Refuted { assumption, derivation });
    }
    let proved = bound.fact;
    rows.push(bound);
    Ok(ControlFlow::Continue(proved))
}
