//! The unit cube test of Bromberger and Weidenbach, "Fast Cube Tests for LIA Constraint Solving"
//! (2016), in the coordinates of a lattice: if the bounds still have a solution when each is drawn
//! in by what rounding can change, then rounding that solution gives an integer one.

use super::lattice::{Lattice, Steps, content};
use crate::atoms::{Bound, Side};
use crate::simplex::{Outcome, Simplex};
use crate::variables::Variable;
use probant_number::{Delta, Rational};

/// The steps from the solution to the rounded centre of a cube, if one is found with about `ticks`
/// of effort. The solution stays as it is.
pub fn test(simplex: &mut Simplex, lattice: &Lattice, ticks: u64) -> Option<Steps> {
    let start = simplex.bounds.now();
    let unknowns = simplex.variables.unknowns().to_vec();
    let origin: Vec<Delta> = unknowns.iter().map(|&it| simplex.stored(it).clone()).collect();
    let fits = draw_in(simplex, lattice).is_ok() && simplex.repair(ticks) == Outcome::Feasible;
    let point = fits.then(|| lattice.nearest(simplex));
    simplex.undo(start);
    let back = |(&unknown, value): (&Variable, &Delta)| (unknown, value - simplex.stored(unknown));
    simplex.jump(&unknowns.iter().zip(&origin).map(back).collect::<Steps>());
    lattice.steps_to(simplex, &point?)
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
