//! Small dense matrices in floating point, and the reduction of Lenstra, Lenstra and Lovász,
//! "Factoring Polynomials with Rational Coefficients" (1982).
//!
//! These only guide the search, so a rounding error can cost time but never an answer. They use
//! only operations that IEEE 754 defines exactly, so every platform makes the same choices.

use super::lattice::Rates;
use probant_number::Rational;

/// Two neighbours are exchanged if that shrinks the first one's squared length by this factor.
const LOVASZ: f64 = 0.9;
/// Integers below this are exact, and so is a product of two that stays below it.
const EXACT: f64 = (1u64 << 50) as f64;
const LARGEST_STEP: f64 = EXACT / 4.0;

/// A square matrix, row after row.
#[derive(Clone)]
pub struct Matrix {
    pub rows: Vec<Vec<f64>>,
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four running sums in a fixed order, which the compiler can keep in vector registers.
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

impl Matrix {
    pub fn diagonal(size: usize, value: f64) -> Matrix {
        let mut rows = vec![vec![0.0; size]; size];
        rows.iter_mut().enumerate().for_each(|(index, row)| row[index] = value);
        Matrix { rows }
    }

    /// Replaces the lower triangle of a positive definite matrix with its Cholesky factor `L`.
    /// Row `i` of `L` is then basis vector `i` in a space where that matrix gives plain lengths.
    pub fn factor(&mut self) -> Option<()> {
        for index in 0..self.rows.len() {
            let (done, [row, ..]) = self.rows.split_at_mut(index) else { return None };
            for (column, earlier) in done.iter().enumerate() {
                row[column] = (row[column] - dot(&row[..column], earlier)) / earlier[column];
            }
            row[index] = (row[index] - dot(&row[..index], row)).sqrt();
            if !row[index].is_normal() {
                return None;
            }
        }
        Some(())
    }

    /// Overwrites `vector` with `L⁻¹ · vector`.
    pub fn solve(&self, vector: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate() {
            vector[index] = (vector[index] - dot(&vector[..index], row)) / row[index];
        }
    }

    /// Overwrites `vector` with `L⁻ᵀ · vector`.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate().rev() {
            vector[index] /= row[index];
            let value = vector[index];
            add_multiple(&mut vector[..index], -value, row);
        }
    }
}

/// A change of basis with an integer inverse.
pub struct Reduction {
    /// Each new basis vector in the old ones.
    vectors: Matrix,
    /// Each new coordinate in the old ones.
    coordinates: Matrix,
    /// Whether it ended early, because it would have outgrown exact floating point.
    pub is_partial: bool,
    pub ticks: u64,
}

impl Reduction {
    /// Reduces the rows of the lower triangular `basis`, which stays triangular, with at most about
    /// `budget` effort.
    pub fn run(basis: &mut Matrix, budget: u64) -> Reduction {
        let vectors = Matrix::diagonal(basis.rows.len(), 1.0);
        let coordinates = vectors.clone();
        let mut change = Reduction { vectors, coordinates, is_partial: false, ticks: 0 };
        change.is_partial = change.reduce(basis, budget).is_none();
        change
    }

    fn reduce(&mut self, basis: &mut Matrix, budget: u64) -> Option<()> {
        let mut index = 1;
        while index < basis.rows.len() && self.ticks < budget {
            self.shorten(basis, index, index - 1)?;
            let (before, row) = (basis.rows[index - 1][index - 1], &basis.rows[index]);
            if row[index - 1] * row[index - 1] + row[index] * row[index] < LOVASZ * before * before
            {
                self.exchange(basis, index);
                index = (index - 1).max(1);
            } else {
                (0..index - 1).rev().try_for_each(|earlier| self.shorten(basis, index, earlier))?;
                self.ticks += index as u64 / 2;
                index += 1;
            }
        }
        Some(())
    }

    /// Subtracts the nearest multiple of vector `earlier` from vector `index`, or fails with only a
    /// part of that done.
    #[inline]
    fn shorten(&mut self, basis: &mut Matrix, index: usize, earlier: usize) -> Option<()> {
        let (own, other) = (basis.rows[index][earlier], basis.rows[earlier][earlier]);
        if own.abs() <= 0.51 * other.abs() {
            return Some(());
        }
        let multiple = (own / other).round().clamp(-LARGEST_STEP, LARGEST_STEP);
        let stays_exact = |matrix: &Matrix, to: usize, from: usize| {
            let pairs = matrix.rows[to].iter().zip(&matrix.rows[from]);
            pairs.fold(true, |all, (own, added)| {
                all & (own.abs() + (multiple * added).abs() < EXACT)
            })
        };
        if !stays_exact(&self.vectors, index, earlier)
            || !stays_exact(&self.coordinates, earlier, index)
        {
            return None;
        }
        let add = |matrix: &mut Matrix, to: usize, factor: f64, from: usize, length: usize| {
            let [target, source] = matrix.rows.get_disjoint_mut([to, from]).ok()?;
            add_multiple(&mut target[..length], factor, source);
            Some(())
        };
        let size = basis.rows.len();
        self.ticks += size as u64 / 2 + 4;
        add(basis, index, -multiple, earlier, earlier + 1)?;
        add(&mut self.vectors, index, -multiple, earlier, size)?;
        add(&mut self.coordinates, earlier, multiple, index, size)?;
        (multiple.abs() < LARGEST_STEP).then_some(())
    }

    /// Exchanges vector `index` with the one before it, and rotates the space to stay triangular.
    fn exchange(&mut self, basis: &mut Matrix, index: usize) {
        for matrix in [&mut *basis, &mut self.vectors, &mut self.coordinates] {
            matrix.rows.swap(index - 1, index);
        }
        let (a, b) = (basis.rows[index - 1][index - 1], basis.rows[index - 1][index]);
        let length = (a * a + b * b).sqrt();
        let (cosine, sine) = (a / length, b / length);
        for row in &mut basis.rows[index - 1..] {
            let (x, y) = (row[index - 1], row[index]);
            (row[index - 1], row[index]) = (cosine * x + sine * y, cosine * y - sine * x);
        }
        basis.rows[index - 1][index] = 0.0;
        self.ticks += (basis.rows.len() - index) as u64 + 4;
    }

    /// The arguments of `Lattice::change_basis`.
    pub fn exact(&self) -> [Vec<Rates>; 2] {
        fn sparse(values: impl Iterator<Item = f64>) -> Rates {
            let present = (0..).zip(values).filter(|&(_, value)| value != 0.0);
            present.map(|(column, value)| (column, Rational::from(value as i64))).collect()
        }
        let column = |old: usize| sparse(self.vectors.rows.iter().map(|row| row[old]));
        [
            (0..self.vectors.rows.len()).map(column).collect(),
            self.coordinates.rows.iter().map(|row| sparse(row.iter().copied())).collect(),
        ]
    }

    /// The new coordinates of a vector.
    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        self.coordinates.rows.iter().map(|row| dot(row, vector)).collect()
    }
}
