//! The unit cube test of Bromberger and Weidenbach, "Fast Cube Tests for LIA Constraint Solving"
//! (2016), in the coordinates of a lattice: if the bounds still have a solution when each is drawn
//! in by what rounding can change, then rounding that solution gives an integer one.

use super::lattice::{Lattice, content};
use crate::atoms::{Bound, Side};
use crate::simplex::{Outcome, Simplex};
use crate::variables::Variable;
use probant_number::{Delta, Rational};

/// Moves the solution to the centre of a cube, and returns the steps that round it. Spends about
/// `ticks` at most, and leaves the solution as it was if there is no such cube.
pub fn test(
    simplex: &mut Simplex,
    lattice: &Lattice,
    ticks: u64,
) -> Option<Vec<(Variable, Delta)>> {
    let start = simplex.bounds.now();
    let fits = draw_in(simplex, lattice).is_ok() && simplex.repair(ticks) == Outcome::Feasible;
    let steps = if fits { lattice.round(simplex) } else { None };
    if steps.is_some() {
        simplex.commit();
    }
    simplex.undo(start);
    steps
}

fn draw_in(simplex: &mut Simplex, lattice: &Lattice) -> Result<(), Bound> {
    for (variable, rates) in &lattice.rows {
        let reach = rates.iter().fold(Rational::ZERO, |sum, (_, rate)| sum + rate.abs());
        let mut margin = reach * Rational::new(1, 2);
        if simplex.variables.is_integer(*variable) && content(rates).is_one() {
            // The result is whole, so it may fall short of the next integer beyond the bound.
            margin = margin.floor();
        }
        for side in Side::BOTH {
            if let Some(limit) = simplex.bounds.value(*variable, side) {
                let inner = limit - &Delta::from(&margin * side.unit());
                simplex.restrict((*variable, side), &inner, Bound::TRIAL)?;
            }
        }
    }
    Ok(())
}
