//! The basis in factored form. Its matrix has a row for each slot, which is the sum of the
//! non-basic variable there, and a column for each unknown. The tableau would be its inverse, which
//! can be dense where these factors are sparse.
//!
//! A pivot leaves the factors alone and appends the pivot row, as in the product form of Dantzig
//! and Orchard-Hays (1954).

use super::decompose::Decomposition;
use super::sparse::{Entry, Lines, Vector};

/// Rounding errors grow with the pivots since the last factorisation.
const MOST_UPDATES: usize = 100;

#[derive(Default)]
pub struct Basis {
    factors: Decomposition,
    lower_rows: Lines,
    upper_columns: Lines,
    /// For each pivot since: its slot and coefficient, and the rest of its row.
    pivots: Vec<Entry>,
    updates: Lines,
    update_ticks: u64,
    by_slot: Vector,
    by_step: [Vector; 2],
    pub ticks: u64,
}

impl Basis {
    /// Fails if the matrix seems singular.
    pub fn factor(&mut self, rows: &Lines) -> Option<()> {
        self.factors.run(rows)?;
        self.lower_rows.transpose(&self.factors.lower_columns);
        self.upper_columns.transpose(&self.factors.upper_rows);
        self.pivots.clear();
        self.updates.clear();
        self.update_ticks = 0;
        self.ticks += self.factors.ticks;
        let vectors = self.by_step.iter_mut().chain([&mut self.by_slot]);
        vectors.for_each(|vector| vector.grow(rows.count() as usize));
        Some(())
    }

    /// Whether the updates have cost as much as a new factorisation would.
    pub fn is_worn(&self) -> bool {
        self.pivots.len() >= MOST_UPDATES || self.update_ticks > 4 * self.factors.ticks
    }

    /// The slots, each as far as possible after those that it depends on. There are no updates.
    pub fn triangular_order(&self) -> impl Iterator<Item = u32> {
        let (pivots, late) = (&self.factors.pivots, self.factors.lone_columns.clone());
        let early = pivots[..late.start].iter().chain(&pivots[late.end..]);
        early.chain(pivots[late].iter().rev()).map(|pivot| pivot[0])
    }

    /// Puts in the slot of `pivot` the variable whose row is `row`.
    pub fn update(&mut self, row: &[Entry], pivot: Entry) {
        self.updates.push(row.iter().copied().filter(|entry| entry.0 != pivot.0));
        self.pivots.push(pivot);
    }

    /// Writes to `row` a sum of unknowns as a sum of slots.
    pub fn row(&mut self, sum: &[Entry], row: &mut Vec<Entry>) {
        let Decomposition { upper_rows, diagonal, pivots, steps, .. } = &self.factors;
        sum.iter()
            .for_each(|&(unknown, value)| self.by_step[0].set(steps[1][unknown as usize], value));
        self.ticks += solve(&mut self.by_step, (upper_rows, diagonal, &self.lower_rows), |entry| {
            self.by_slot.set(pivots[entry.0 as usize][0], entry.1);
        });
        for (index, &(slot, coefficient)) in (0..).zip(&self.pivots) {
            if self.by_slot.get(slot) != 0.0 {
                let factor = self.by_slot.get(slot) / coefficient;
                self.by_slot.set(slot, factor);
                self.by_slot.add_multiple(-factor, self.updates.line(index));
            }
        }
        row.clear();
        self.by_slot.drain_upwards(|_, entry| row.push(entry));
    }

    /// Tells `visit` how far each unknown moves when slots move by `moves`.
    pub fn column(&mut self, moves: &[Entry], mut visit: impl FnMut(Entry)) {
        let Decomposition { lower_columns, diagonal, pivots, steps, .. } = &self.factors;
        self.by_slot.add_multiple(1.0, moves);
        for (index, &(slot, coefficient)) in self.pivots.iter().enumerate().rev() {
            let rest = self.updates.line(index as u32).iter();
            let others: f64 = rest.map(|&(other, value)| value * self.by_slot.get(other)).sum();
            if others != 0.0 || self.by_slot.get(slot) != 0.0 {
                self.by_slot.set(slot, (self.by_slot.get(slot) - others) / coefficient);
            }
        }
        self.update_ticks += self.updates.entries.len() as u64;
        self.ticks += self.updates.entries.len() as u64;
        self.by_slot
            .drain_upwards(|_, (slot, value)| self.by_step[0].set(steps[0][slot as usize], value));
        let factors = (lower_columns, &diagonal[..], &self.upper_columns);
        self.ticks +=
            solve(&mut self.by_step, factors, |it| visit((pivots[it.0 as usize][1], it.1)));
    }
}

/// Solves for the first vector through a triangle, the diagonal and the opposite triangle. Returns
/// the effort.
#[inline]
fn solve(
    [given, between]: &mut [Vector; 2],
    (first, diagonal, second): (&Lines, &[f64], &Lines),
    mut visit: impl FnMut(Entry),
) -> u64 {
    let mut ticks = diagonal.len() / 32;
    given.drain_upwards(|rest, (step, value)| {
        ticks += 2 + first.line(step).len();
        rest.add_multiple(-value, first.line(step));
        between.set(step, value / diagonal[step as usize]);
    });
    between.drain_downwards(|rest, (step, value)| {
        ticks += 2 + second.line(step).len();
        rest.add_multiple(-value, second.line(step));
        visit((step, value));
    });
    ticks as u64
}
