//! The tableau: every unknown as a combination of the non-basic variables.
//!
//! This is the inverse of the basis, as in the revised simplex method. A slack has no stored row:
//! its row is the sum of its unknowns' rows, made when needed. So a pivot costs the same however
//! many atoms there are. The variable that leaves the basis takes the slot of the one that enters.
//!
//! Invariant: a column counts exactly the rows with an entry in its slot, and lists all of them.
//! It may also list rows that have lost the entry, and list a row twice, until it is next read.

mod combine;
mod row;
#[cfg(test)]
mod tests;
mod whole;

use crate::variables::Variable;
use combine::{Workspace, magnitude};
use dashu_base::BitTest;
use probant_number::Rational;
use smallvec::SmallVec;

pub use combine::Cell;
pub use row::Row;
pub use whole::Slot;

#[derive(Clone, Default)]
struct Column {
    /// Each with the position that the entry had when it was last seen.
    cells: SmallVec<[Cell; 2]>,
    count: u32,
}

#[derive(Default)]
struct Columns(Vec<Column>);

impl Columns {
    #[inline]
    fn enter(&mut self, slot: Slot, cell: Cell) {
        let column = &mut self.0[slot as usize];
        column.cells.push(cell);
        column.count += 1;
    }

    #[inline]
    fn leave(&mut self, slot: Slot) {
        self.0[slot as usize].count -= 1;
    }
}

/// Rows and slots are both numbered like the variables; those of slacks stay empty.
#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    /// By row: its norm, or 0 if that has not been computed since it changed.
    norms: Vec<std::cell::Cell<f32>>,
    columns: Columns,
    workspace: Workspace,
    /// By row, and false between uses.
    seen: Vec<bool>,
    /// Entries read by row operations: a measure of effort.
    pub ticks: u64,
}

impl Tableau {
    /// Adds the next variable. An unknown starts as non-basic, in the slot of its own number.
    pub fn push(&mut self, is_unknown: bool) {
        let number = self.rows.len() as u32;
        self.columns.0.push(Column::default());
        self.seen.push(false);
        self.norms.push(0.0.into());
        if is_unknown {
            self.rows.push(Row::unit(number));
            self.columns.enter(number, Cell { row: Variable(number), position: 0 });
        } else {
            self.rows.push(Row::default());
        }
    }

    #[inline]
    pub fn row(&self, unknown: Variable) -> &Row {
        &self.rows[unknown.index()]
    }

    /// About the sum of the squares of the coefficients in the row of `unknown`.
    #[inline]
    pub fn norm(&self, unknown: Variable) -> f64 {
        let norm = &self.norms[unknown.index()];
        if norm.get() == 0.0 {
            norm.set(self.row(unknown).norm() as f32);
        }
        norm.get().into()
    }

    /// How many unknowns depend on `slot`.
    #[inline]
    pub fn height(&self, slot: Slot) -> u32 {
        self.columns.0[slot as usize].count
    }

    /// Writes to `row` the row of a sum of unknowns with integer coefficients.
    pub fn express(&mut self, sum: &[(Variable, Rational)], row: &mut Row) {
        match sum {
            [(unknown, factor)] if factor.is_one() => match (&mut *row, self.row(*unknown)) {
                (Row::Small(copy), Row::Small(cells)) => {
                    copy.entries.clone_from(&cells.entries);
                    copy.denominator = cells.denominator;
                }
                (_, original) => *row = original.clone(),
            },
            _ => self.workspace.sum(&self.rows, sum, row),
        }
        self.ticks += (sum.len() + row.len()) as u64;
    }

    /// Writes to `cells` the entries of a column.
    pub fn column(&mut self, slot: Slot, cells: &mut Vec<Cell>) {
        cells.clear();
        let column = &mut self.columns.0[slot as usize];
        let is_exact = column.cells.len() == column.count as usize;
        self.ticks += column.cells.len() as u64;
        column.cells.retain(|cell| {
            let row = &self.rows[cell.row.index()];
            let hint = cell.position as usize;
            if hint >= row.len() || row.slot(hint) != slot {
                let Some(position) = row.position(slot) else { return false };
                cell.position = position as u32;
            }
            is_exact || !std::mem::replace(&mut self.seen[cell.row.index()], true)
        });
        if !is_exact {
            column.cells.iter().for_each(|cell| self.seen[cell.row.index()] = false);
        }
        cells.extend_from_slice(&column.cells);
    }

    #[inline]
    pub fn coefficient(&self, cell: Cell) -> Rational {
        self.row(cell.row).coefficient(cell.position as usize)
    }

    /// Replaces a non-basic variable with `solved`, its row from [`Row::solve_for`]. `cells` is
    /// its column, and is left in no particular state.
    pub fn substitute(&mut self, solved: &Row, cells: &mut Vec<Cell>) {
        let small = match solved {
            Row::Small(solved) => Some((solved, magnitude(solved))),
            Row::Big(_) => None,
        };
        let mut widened = None;
        for &cell in cells.iter() {
            let (row, columns) = (&mut self.rows[cell.row.index()], &mut self.columns);
            let work = (row.len() + solved.len()) as u64;
            self.ticks += work;
            self.norms[cell.row.index()].set(0.0);
            if !small.is_some_and(|it| self.workspace.substitute_small(row, cell, it, columns)) {
                let solved = widened.get_or_insert_with(|| solved.widened());
                self.workspace.substitute_big(row, cell, solved, columns);
                self.ticks += 16 * work * (1 + solved.denominator.bit_len() as u64 / 128);
            }
        }
        for slot in solved.slots() {
            let column = &self.columns.0[slot as usize];
            if column.cells.len() > 4 * column.count as usize + 32 {
                self.column(slot, cells);
            }
        }
    }

    /// Solves `row = 0` for the variable at `position`, and drops its column. `cells` is a buffer.
    pub fn eliminate(&mut self, row: &mut Row, position: usize, cells: &mut Vec<Cell>) {
        self.column(row.slot(position), cells);
        row.solve_for(position);
        self.substitute(row, cells);
        self.erase(row.slot(position), cells);
    }

    /// Drops a column, as if its variable were zero. `cells` is a buffer.
    pub fn erase(&mut self, slot: Slot, cells: &mut Vec<Cell>) {
        self.column(slot, cells);
        for cell in cells {
            self.rows[cell.row.index()].remove(cell.position as usize);
        }
        self.columns.0[slot as usize] = Column::default();
    }
}
