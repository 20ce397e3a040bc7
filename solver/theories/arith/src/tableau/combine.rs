//! Row operations, each done in the narrowest width that cannot overflow.

use super::Columns;
use super::row::{Cells, Row};
use super::whole::{Slot, Whole, cancel};
use crate::variables::Variable;
use dashu_int::IBig;
use probant_number::Rational;

/// Buffers for row operations. The dense ones are by slot, and zero between operations.
#[derive(Default)]
pub struct Workspace {
    single: Vec<(Slot, i64)>,
    double: Vec<(Slot, i128)>,
    big: Vec<(Slot, IBig)>,
    dense: Vec<i128>,
    dense_big: Vec<IBig>,
    touched: Vec<Slot>,
}

/// Every bit that is set in the magnitude of some part of the row.
#[inline]
pub fn magnitude(cells: &Cells<i64>) -> u64 {
    let numerators = cells.entries.iter().map(|(_, value)| value.unsigned_abs());
    numerators.fold(cells.denominator.unsigned_abs(), |bits, value| bits | value)
}

/// One cell of the tableau, which a substitution replaces.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: Variable,
    pub position: u32,
}

impl Workspace {
    /// Replaces the variable in `cell` of `row` with `solved`, a small row of this magnitude.
    /// Returns false, with nothing done, if the row is big.
    ///
    /// Both rows are in lowest terms, so a factor of the whole result divides the old denominator.
    #[inline]
    pub fn substitute_small(
        &mut self,
        row: &mut Row,
        cell: Cell,
        (solved, solved_magnitude): (&Cells<i64>, u64),
        columns: &mut Columns,
    ) -> bool {
        let Row::Small(cells) = row else { return false };
        let (mut own, mut other) = (solved.denominator, cells.entries[cell.position as usize].1);
        let common = Whole::gcd(&own, &other);
        if common != 1 {
            (own, other) = (own / common, other / common);
        }
        let old = cells.denominator;
        let size = |bits: u64, factor: i64| u128::from(bits) * u128::from(factor.unsigned_abs());
        if size(magnitude(cells), own) + size(solved_magnitude, other) < 1 << 63 {
            let scales = (|value: &i64| value * own, |value: &i64| value * other);
            merge(&cells.entries, cell, &solved.entries, scales, columns, &mut self.single);
            cells.denominator *= own;
            cancel(&mut self.single, &mut cells.denominator, old);
            cells.entries.clone_from(&self.single);
        } else {
            let times = |factor: i64| move |value: &i64| i128::from(*value) * i128::from(factor);
            let scales = (times(own), times(other));
            merge(&cells.entries, cell, &solved.entries, scales, columns, &mut self.double);
            let mut denominator = i128::from(old) * i128::from(own);
            cancel(&mut self.double, &mut denominator, old.into());
            row.store(&mut self.double, denominator);
        }
        true
    }

    /// The same for rows of any size.
    pub fn substitute_big(
        &mut self,
        row: &mut Row,
        cell: Cell,
        solved: &Cells<IBig>,
        columns: &mut Columns,
    ) {
        let cells = row.widened();
        let coefficient = &cells.entries[cell.position as usize].1;
        let common = Whole::gcd(&solved.denominator, coefficient);
        let (own, other) = (&solved.denominator / &common, coefficient / &common);
        let scales = (|value: &IBig| value * &own, |value: &IBig| value * &other);
        merge(&cells.entries, cell, &solved.entries, scales, columns, &mut self.big);
        let mut denominator = &cells.denominator * &own;
        cancel(&mut self.big, &mut denominator, cells.denominator.clone());
        row.store(&mut self.big, denominator);
    }

    /// Writes to `result` the sum of some of `rows`, with integer factors.
    pub fn sum(&mut self, rows: &[Row], sum: &[(Variable, Rational)], result: &mut Row) {
        self.dense.resize(rows.len(), 0);
        let denominator = self.accumulate_small(rows, sum);
        self.touched.sort_unstable();
        let taken = self.touched.drain(..);
        let taken = taken.map(|slot| (slot, std::mem::take(&mut self.dense[slot as usize])));
        self.double.clear();
        self.double.extend(taken.filter(|&(_, value)| value != 0));
        let Some(denominator) = denominator else { return self.sum_big(rows, sum, result) };
        result.store(&mut self.double, denominator.into());
        match result {
            Row::Small(cells) => cancel(&mut cells.entries, &mut cells.denominator, denominator),
            Row::Big(cells) => {
                let Cells { mut entries, denominator: mut bottom } = std::mem::take(&mut **cells);
                cancel(&mut entries, &mut bottom, denominator.into());
                result.store(&mut entries, bottom);
            }
        }
    }

    /// Adds the rows into `dense` and returns their common denominator, unless something overflows.
    fn accumulate_small(&mut self, rows: &[Row], sum: &[(Variable, Rational)]) -> Option<i64> {
        let small = |variable: &Variable| match &rows[variable.index()] {
            Row::Small(cells) => Some(cells),
            Row::Big(_) => None,
        };
        let mut denominator = 1i64;
        for (variable, _) in sum {
            let next = small(variable)?.denominator;
            if next != 1 && next != denominator {
                denominator = denominator.checked_mul(next / Whole::gcd(&next, &denominator))?;
            }
        }
        for (variable, factor) in sum {
            let cells = small(variable)?;
            let mut factor = factor.to_i64()?;
            if cells.denominator != denominator {
                factor = factor.checked_mul(denominator / cells.denominator)?;
            }
            for &(slot, value) in &cells.entries {
                let total = &mut self.dense[slot as usize];
                if *total == 0 {
                    self.touched.push(slot);
                }
                *total = total.checked_add(i128::from(factor) * i128::from(value))?;
            }
        }
        Some(denominator)
    }

    fn sum_big(&mut self, rows: &[Row], sum: &[(Variable, Rational)], result: &mut Row) {
        self.dense_big.resize(rows.len(), IBig::ZERO);
        let whole = |value: Rational| value.to_big().into_parts().0;
        let denominators = sum.iter().map(|(variable, _)| rows[variable.index()].denominator());
        let mut denominator = whole(denominators.fold(Rational::ONE, |all, next| all.lcm(&next)));
        for (variable, factor) in sum {
            let cells = rows[variable.index()].widened();
            let factor = whole(factor.clone()) * (&denominator / &cells.denominator);
            for (slot, value) in &cells.entries {
                let total = &mut self.dense_big[*slot as usize];
                if total.is_zero() {
                    self.touched.push(*slot);
                }
                *total += value * &factor;
            }
        }
        self.touched.sort_unstable();
        let taken = self.touched.drain(..);
        let taken = taken.map(|slot| (slot, std::mem::take(&mut self.dense_big[slot as usize])));
        self.big.clear();
        self.big.extend(taken.filter(|(_, value)| !value.is_zero()));
        let multiple = denominator.clone();
        cancel(&mut self.big, &mut denominator, multiple);
        result.store(&mut self.big, denominator);
    }
}

/// Writes to `result` the scaled sum of `own` without `cell`, and `other`, which has an entry in
/// that cell's slot. Tells the columns of the entries that come and go.
#[inline]
fn merge<T, U: Whole>(
    own: &[(Slot, T)],
    cell: Cell,
    other: &[(Slot, T)],
    (scale_own, scale_other): (impl Fn(&T) -> U, impl Fn(&T) -> U),
    columns: &mut Columns,
    result: &mut Vec<(Slot, U)>,
) {
    result.clear();
    result.reserve(own.len() + other.len());
    let mut next = 0;
    for (slot, value) in other {
        while let Some((earlier, kept)) = own.get(next).filter(|entry| entry.0 < *slot) {
            result.push((*earlier, scale_own(kept)));
            next += 1;
        }
        let mut total = scale_other(value);
        match own.get(next).filter(|entry| entry.0 == *slot) {
            Some((_, old)) => {
                if next != cell.position as usize {
                    total = total.plus(scale_own(old));
                }
                next += 1;
                if total.is_zero() {
                    columns.leave(*slot);
                    continue;
                }
            }
            None => columns.enter(*slot, Cell { row: cell.row, position: result.len() as u32 }),
        }
        result.push((*slot, total));
    }
    result.extend(own[next..].iter().map(|(slot, kept)| (*slot, scale_own(kept))));
}
