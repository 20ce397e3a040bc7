//! The shape of the solution set, measured in floating point.
//!
//! The ellipsoid at the analytic centre of a polytope approximates it. In a basis that is reduced
//! for that ellipsoid, either rounding the centre lands inside, or some coordinate has few values
//! to split on (Lenstra, "Integer Programming with a Fixed Number of Variables", 1983). That
//! serves the thin, slanted problems on which splitting on unknowns does not converge.
//!
//! Points are offsets from the simplex's solution, in the coordinates of the lattice. The
//! results are only proposals: a point is tested exactly, and any integer combination may be split.

use super::lattice::{Lattice, content};
use super::matrix::{Matrix, Reduction, add_multiple, dot};
use crate::atoms::Side;
use crate::simplex::Simplex;
use crate::variables::Sum;
use probant_number::Rational;

/// Each bound is moved out by this part of a lattice step, so that the solution lies inside.
const MARGIN: f64 = 0.1;
/// The diagonal is raised by this part, which keeps the factorisation stable.
const RIDGE: f64 = 1e-12;
/// The proportions that one measurement resolves: about the root of the ridge.
const RESOLUTION: f64 = (1 << 20) as f64;
const NEWTON_STEPS: usize = 40;
/// Roundings tried per basis: the nearest point, then random ones near it.
const ROUNDINGS: usize = 24;

/// A bounded variable, scaled so that its rates are coprime integers.
struct Slab {
    rates: Vec<(usize, f64)>,
    /// By side: the distance from the solution to the bound, which may be infinite.
    room: [f64; 2],
}

impl Slab {
    fn at(&self, point: &[f64]) -> f64 {
        self.rates.iter().map(|&(column, rate)| rate * point[column]).sum()
    }

    /// The first and second derivative of the logarithmic barrier at this value.
    fn barrier(&self, value: f64) -> (f64, f64) {
        let below = 1.0 / (self.room[0] + MARGIN + value).max(MARGIN * 1e-3);
        let above = 1.0 / (self.room[1] + MARGIN - value).max(MARGIN * 1e-3);
        (above - below, above * above + below * below)
    }
}

pub struct Shape {
    slabs: Vec<Slab>,
    /// Unbounded directions are cut off softly at about this distance.
    radius: f64,
    centre: Vec<f64>,
    /// The Cholesky factor of the barrier's Hessian at the centre.
    basis: Matrix,
    pub ticks: u64,
}

impl Shape {
    pub fn measure(simplex: &Simplex, lattice: &Lattice, radius: f64) -> Option<Shape> {
        let size = lattice.coordinates.len();
        let (slabs, basis) = (slabs(simplex, lattice), Matrix::diagonal(size, 1.0));
        let mut shape = Shape { slabs, radius, centre: vec![0.0; size], basis, ticks: 0 };
        for _ in 0..NEWTON_STEPS {
            let mut step = shape.expand()?;
            shape.basis.solve(&mut step);
            if dot(&step, &step) < 0.05 {
                break;
            }
            shape.basis.solve_transposed(&mut step);
            let length = shape.best_length(&step);
            add_multiple(&mut shape.centre, length, &step);
        }
        Some(shape)
    }

    /// Factors the Hessian at the centre, and returns the direction of steepest descent.
    fn expand(&mut self) -> Option<Vec<f64>> {
        let (size, pull) = (self.centre.len(), 1.0 / (self.radius * self.radius));
        let mut descent: Vec<f64> = self.centre.iter().map(|offset| -offset * pull).collect();
        self.basis.rows.iter_mut().for_each(|row| row.fill(0.0));
        for slab in &self.slabs {
            let (slope, curvature) = slab.barrier(slab.at(&self.centre));
            for (position, &(column, rate)) in slab.rates.iter().enumerate() {
                descent[column] -= slope * rate;
                let (row, weight) = (&mut self.basis.rows[column], curvature * rate);
                slab.rates[..=position].iter().for_each(|&(other, by)| row[other] += weight * by);
            }
            self.ticks += (slab.rates.len() * slab.rates.len() / 4 + 16) as u64;
        }
        for (index, row) in self.basis.rows.iter_mut().enumerate() {
            row[index] += row[index] * RIDGE + pull;
        }
        self.ticks += (size * size * (size + 48) / 48) as u64;
        self.basis.factor().map(|()| descent)
    }

    /// How far to go along `step`, by bisection on the barrier's derivative.
    fn best_length(&self, step: &[f64]) -> f64 {
        let lines: Vec<(f64, f64)> =
            self.slabs.iter().map(|slab| (slab.at(&self.centre), slab.at(step))).collect();
        let pull = 1.0 / (self.radius * self.radius);
        let (outward, speed) = (dot(&self.centre, step) * pull, dot(step, step) * pull);
        let is_descending = |length: f64| {
            let mut slope = outward + length * speed;
            for (slab, &(start, rate)) in self.slabs.iter().zip(&lines) {
                let value = start + length * rate;
                if value >= slab.room[1] + MARGIN || -value >= slab.room[0] + MARGIN {
                    return false;
                }
                slope += slab.barrier(value).0 * rate;
            }
            slope < 0.0
        };
        let (mut low, mut high) = (0.0, 1.0);
        while high < 1e9 && is_descending(high) {
            (low, high) = (high, 4.0 * high);
        }
        for _ in 0..6 {
            let middle = (low + high) / 2.0;
            if is_descending(middle) { low = middle } else { high = middle }
        }
        low
    }

    /// Whether so many reductions could bring the rates down to small numbers.
    pub fn is_within_reach(&self, reductions: i32) -> bool {
        let limit = RESOLUTION.powi(reductions);
        self.slabs.iter().flat_map(|slab| &slab.rates).all(|(_, rate)| rate.abs() < limit)
    }

    /// Whether some basis vector is so nearly spanned by those before it that the ridge, and not
    /// the bounds, gave its length.
    fn is_blurred(&self) -> bool {
        let mut rows = self.basis.rows.iter().enumerate();
        rows.any(|(index, row)| row[index] * row[index] < 100.0 * RIDGE * dot(&row[..=index], row))
    }

    /// Changes the basis of `lattice` to one that is reduced for the ellipsoid. Returns false if
    /// floating point took it only a part of the way, so that the shape must be measured again.
    pub fn reduce(&mut self, simplex: &Simplex, lattice: &mut Lattice, budget: u64) -> bool {
        let is_blurred = self.is_blurred();
        let reduction = Reduction::run(&mut self.basis, budget);
        self.ticks += reduction.ticks;
        let [old_by_new, new_by_old] = reduction.exact();
        lattice.change_basis(&old_by_new, &new_by_old);
        self.centre = reduction.apply(&self.centre);
        self.slabs = slabs(simplex, lattice);
        !is_blurred && !reduction.is_partial
    }

    /// The coordinates of a lattice point near the centre that seems to be within all bounds, by
    /// Babai's nearest plane method.
    pub fn round(
        &mut self,
        simplex: &Simplex,
        lattice: &Lattice,
        random: &mut fastrand::Rng,
    ) -> Option<Vec<Rational>> {
        let value = |coordinate: &Sum| simplex.evaluate(coordinate).real;
        let origin: Vec<Rational> = lattice.coordinates.iter().map(value).collect();
        let fractions: Vec<f64> = origin.iter().map(|value| value.fraction().to_f64()).collect();
        let size = origin.len();
        let (mut point, mut error) = (vec![0.0; size], vec![0.0; size]);
        for attempt in 0..ROUNDINGS {
            self.ticks += (size * size / 8 + self.slabs.len()) as u64;
            let spread = attempt as f64 / ROUNDINGS as f64;
            error.fill(0.0);
            for (index, row) in self.basis.rows.iter().enumerate().rev() {
                let aim = self.centre[index] - error[index] / row[index];
                let whole = (aim + fractions[index] + spread * (random.f64() - 0.5)).round();
                point[index] = whole - fractions[index];
                add_multiple(&mut error[..index], point[index] - self.centre[index], row);
            }
            let holds = |slab: &Slab| {
                (-slab.room[0] - MARGIN..=slab.room[1] + MARGIN).contains(&slab.at(&point))
            };
            if self.slabs.iter().all(holds) {
                let whole = |index: usize| (point[index] + fractions[index]).round() as i64;
                let absolute = |index: usize| origin[index].floor() + Rational::from(whole(index));
                return Some((0..size).map(absolute).collect());
            }
        }
        None
    }

    /// By column: the width of the ellipsoid in that coordinate.
    pub fn widths(&mut self) -> Vec<f64> {
        let size = self.centre.len();
        self.ticks += (size * size * size / 16) as u64;
        let width = |column: usize| {
            let mut unit = vec![0.0; size];
            unit[column] = 1.0;
            self.basis.solve(&mut unit);
            2.0 * dot(&unit, &unit).sqrt()
        };
        (0..size).map(width).collect()
    }
}

fn slabs(simplex: &Simplex, lattice: &Lattice) -> Vec<Slab> {
    let bounded = lattice.rows.iter().filter(|(variable, _)| !simplex.bounds.is_free(*variable));
    let slabs = bounded.map(|(variable, rates)| {
        let (stride, value) = (content(rates).to_f64(), simplex.value(*variable));
        let room = |side: Side| match simplex.bounds.value(*variable, side) {
            Some(limit) => (&limit.real - &value.real).to_f64().abs() / stride,
            None => f64::INFINITY,
        };
        let rates = rates.iter().map(|(column, rate)| (*column as usize, rate.to_f64() / stride));
        Slab { rates: rates.collect(), room: Side::BOTH.map(room) }
    });
    slabs.collect()
}
