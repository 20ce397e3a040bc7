//! Changes of the integer unknowns that keep the integer points and make coefficients small.
//!
//! Each is a shear `x ↦ x + shift`, where `shift` is an integer combination of other unknowns.
//! On an equation they run Euclid's algorithm, in place of the Omega test's extra unknowns.

use crate::row::{Failure, Row, Work};
use crate::solution::Undo;
use probant_format::Term;
use probant_number::{LinearForm, Rational};
use std::collections::BTreeMap;

fn shear(
    work: &mut Work<'_>,
    rows: &mut [Row],
    unknown: Term,
    shift: LinearForm,
) -> Result<Undo, Failure> {
    work.spend(rows.len())?;
    for row in rows {
        if let Some(coefficient) = row.coefficient(unknown).cloned() {
            row.form.add_multiple(&coefficient, &shift);
            work.spend(row.cost())?;
        }
    }
    Ok(Undo::Shear { unknown, shift })
}

/// Shears until the integer row at `position` has a coefficient ±1, and returns its unknown.
pub(crate) fn make_unit(
    work: &mut Work<'_>,
    rows: &mut [Row],
    position: usize,
    trail: &mut Vec<Undo>,
) -> Result<Term, Failure> {
    loop {
        let monomials = &rows[position].form.monomials;
        let smallest = monomials.iter().min_by_key(|(_, coefficient)| coefficient.abs());
        let &(unknown, ref pivot) = smallest.expect("a row has unknowns");
        if pivot.abs().is_one() {
            return Ok(unknown);
        }
        let others = monomials.iter().filter(|(other, _)| *other != unknown);
        let quotients = others.map(|(other, coefficient)| (*other, -(coefficient / pivot).round()));
        let shift = LinearForm::new(quotients.collect(), Rational::ZERO);
        trail.push(shear(work, rows, unknown, shift)?);
    }
}

/// Shortens the columns of integer rows by one another, as Gauss reduces a lattice basis, and
/// returns whether any changed. A thin polyhedron then lies along the axes.
pub(crate) fn reduce(
    work: &mut Work<'_>,
    rows: &mut [Row],
    unknowns: &[Term],
    trail: &mut Vec<Undo>,
) -> Result<bool, Failure> {
    let before = trail.len();
    loop {
        let round = trail.len();
        for &unknown in unknowns {
            let shift = shortening(work, rows, unknown)?;
            if !shift.is_constant() {
                trail.push(shear(work, rows, unknown, shift)?);
            }
        }
        if trail.len() == round {
            return Ok(round > before);
        }
    }
}

/// The multiples of the column of `unknown` that make other columns strictly shorter.
fn shortening(work: &mut Work<'_>, rows: &[Row], unknown: Term) -> Result<LinearForm, Failure> {
    work.spend(rows.len())?;
    let mut products: BTreeMap<Term, Rational> = BTreeMap::new();
    for row in rows {
        let Some(own) = row.coefficient(unknown) else { continue };
        work.spend(row.cost())?;
        for (other, coefficient) in &row.form.monomials {
            products.entry(*other).or_default().add_product(own, coefficient);
        }
    }
    let Some(square) = products.remove(&unknown) else { return Ok(LinearForm::default()) };
    let half = Rational::new(1, 2);
    let ratios = products.into_iter().map(|(other, product)| (other, product / &square));
    let steps =
        ratios.filter(|(_, ratio)| ratio.abs() > half).map(|(x, ratio)| (x, -ratio.round()));
    Ok(LinearForm::new(steps.collect(), Rational::ZERO))
}
