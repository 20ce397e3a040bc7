//! Searches for values that satisfy the rows of a scene with true products. A point needs no
//! proof: arithmetic moves there, and the search goes on from it.

mod construct;
mod roots;
mod system;
mod walk;

use crate::effort::Budget;
use crate::intervals::Intervals;
use crate::products::Monomials;
use crate::scene::Scene;
use probant_format::{Term, Terms};
use probant_number::{LinearForm, Rational};
use rustc_hash::FxHashMap;
use system::System;

/// A product whose value would be longer ends the search.
const MOST_BITS: usize = 1 << 16;

/// A value for each unknown of the scene.
pub type Point = Vec<(Term, Rational)>;

/// The candidate with its products put right, if the rows allow that.
pub fn patch(scene: &Scene<'_>) -> Option<Point> {
    complete(scene, Vec::new())
}

/// If `scatters`, values that differ are tried first.
pub fn find(
    scene: &Scene<'_>,
    intervals: &Intervals,
    monomials: &mut Monomials,
    terms: &Terms,
    scatters: bool,
    random: &mut fastrand::Rng,
    budget: &mut Budget<'_>,
) -> Option<Point> {
    let system = System::new(scene, intervals, monomials, terms, budget)?;
    let scattered = scatters.then(|| construct::scatter(&system, random, budget)).flatten();
    let values = scattered
        .or_else(|| construct::repair(&system, random, budget))
        .or_else(|| budget.share(2, |budget| walk::walk(&system, random, budget)))
        .or_else(|| construct::construct(&system, random, budget))?;
    complete(scene, system.variables.iter().map(|variable| variable.term).zip(values).collect())
}

/// The candidate with `changes` and true products, if that satisfies the rows.
fn complete(scene: &Scene<'_>, changes: Point) -> Option<Point> {
    let unknown = |&id| Some((scene.sums[id].as_unknown()?, scene.value(id)));
    let mut point: Point = scene.unknowns.iter().filter_map(unknown).collect();
    let mut values: FxHashMap<Term, Rational> = point.iter().cloned().chain(changes).collect();
    let evaluate = |values: &FxHashMap<Term, Rational>, form: &LinearForm| {
        let parts = form.monomials.iter();
        parts.fold(form.constant.clone(), |total, (it, factor)| total + factor * &values[it])
    };
    let mut products = scene.products.clone();
    products.sort_unstable_by_key(|product| product.term);
    for product in products {
        let [left, right] = product.factors.each_ref().map(|factor| evaluate(&values, factor));
        values.insert(product.term, Some(left * right).filter(|it| it.bits() <= MOST_BITS)?);
    }
    let mut claims = scene.rows.iter().flat_map(|row| row.claims(scene.sums));
    claims.all(|(form, relation)| relation.holds(&evaluate(&values, &form))).then(|| {
        point.iter_mut().for_each(|(term, value)| *value = values[term].clone());
        point
    })
}
