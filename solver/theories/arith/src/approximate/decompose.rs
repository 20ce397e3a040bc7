//! Sparse Gaussian elimination, after Suhl and Suhl, "Computing Sparse LU Factorizations for
//! Large-Scale Linear Programming Bases" (1990).
//!
//! Rows and columns with one entry go first, since they cause no fill. In most bases they are
//! nearly all there is.

use super::sparse::{Entry, Lines, TINY};

/// A pivot must be this part of the largest entry of its column.
const THRESHOLD: f64 = 0.1;
const SINGULAR: f64 = 1e-11;
const OPEN: u32 = u32::MAX;

/// A square matrix as `L·D·U`, with rows and columns numbered by the steps that eliminate them.
/// The unit diagonals of `L` and `U` are left out.
#[derive(Default)]
pub struct Decomposition {
    pub lower_columns: Lines,
    pub upper_rows: Lines,
    pub diagonal: Vec<f64>,
    /// By step: its row and its column.
    pub pivots: Vec<[u32; 2]>,
    /// The step of each row, and of each column.
    pub steps: [Vec<u32>; 2],
    /// The steps that took a column with one entry.
    pub lone_columns: std::ops::Range<usize>,
    pub ticks: u64,
    columns: Lines,
    /// By row, then by column, of what is left after the lone entries.
    rows: Vec<Vec<Entry>>,
    members: Vec<Vec<u32>>,
}

impl Decomposition {
    /// Fails if the matrix seems singular.
    pub fn run(&mut self, rows: &Lines) -> Option<()> {
        let size = rows.count() as usize;
        self.lower_columns.clear();
        self.upper_rows.clear();
        self.diagonal.clear();
        self.pivots.clear();
        self.steps = [vec![OPEN; size], vec![OPEN; size]];
        let mut columns = std::mem::take(&mut self.columns);
        columns.transpose(rows);
        self.ticks = 8 * (size + rows.entries.len()) as u64;
        self.take_lone_entries([rows, &columns], 0)?;
        let first = self.pivots.len();
        self.take_lone_entries([rows, &columns], 1)?;
        self.lone_columns = first..self.pivots.len();
        self.columns = columns;
        self.eliminate(rows)?;
        for (lines, steps) in
            [&mut self.lower_columns, &mut self.upper_rows].into_iter().zip(&self.steps)
        {
            lines.entries.iter_mut().for_each(|(index, _)| *index = steps[*index as usize]);
        }
        Some(())
    }

    fn note_pivot(&mut self, pivot: [u32; 2], value: f64) {
        (0..2).for_each(|way| self.steps[way][pivot[way] as usize] = self.pivots.len() as u32);
        self.pivots.push(pivot);
        self.diagonal.push(value);
    }

    /// Eliminates the rows (`way` 0) or the columns (`way` 1) that have one open entry.
    fn take_lone_entries(&mut self, matrix: [&Lines; 2], way: usize) -> Option<()> {
        let (lines, across) = (matrix[way], matrix[1 - way]);
        let count = |line: u32| {
            let is_open = |entry: &&Entry| self.steps[1 - way][entry.0 as usize] == OPEN;
            lines.line(line).iter().filter(is_open).count()
        };
        let mut counts: Vec<usize> = (0..lines.count()).map(count).collect();
        let is_lone = |&it: &u32| counts[it as usize] == 1 && self.steps[way][it as usize] == OPEN;
        let mut lone: Vec<u32> = (0..lines.count()).filter(is_lone).collect();
        while let Some(line) = lone.pop() {
            let is_open = |entry: &&Entry| self.steps[1 - way][entry.0 as usize] == OPEN;
            let &(other, value) = lines.line(line).iter().find(is_open)?;
            self.note_pivot(if way == 0 { [line, other] } else { [other, line] }, value);
            let rest =
                across.line(other).iter().filter(|it| self.steps[way][it.0 as usize] == OPEN);
            for &(next, _) in rest.clone() {
                counts[next as usize] -= 1;
                lone.extend((counts[next as usize] == 1).then_some(next));
            }
            let factors = [&mut self.lower_columns, &mut self.upper_rows];
            factors[way].push(rest.map(|&(next, entry)| (next, entry / value)));
            factors[1 - way].push([]);
        }
        Some(())
    }

    /// Eliminates the rest, each time by the shortest fit row of the shortest column.
    fn eliminate(&mut self, matrix: &Lines) -> Option<()> {
        let size = matrix.count();
        self.rows.resize_with(size as usize, Vec::new);
        self.members.resize_with(size as usize, Vec::new);
        let mut open: Vec<u32> =
            (0..size).filter(|&it| self.steps[1][it as usize] == OPEN).collect();
        open.iter().for_each(|&column| self.members[column as usize].clear());
        for row in (0..size).filter(|&row| self.steps[0][row as usize] == OPEN) {
            let entries = &mut self.rows[row as usize];
            entries.clear();
            entries
                .extend(matrix.line(row).iter().filter(|it| self.steps[1][it.0 as usize] == OPEN));
            entries.iter().for_each(|&(column, _)| self.members[column as usize].push(row));
        }
        let (mut places, mut below) = (vec![OPEN; size as usize], Vec::<Entry>::new());
        while let Some(at) = self.shortest(&open) {
            let column = open.swap_remove(at);
            below.clear();
            for &row in &self.members[column as usize] {
                let entries = &mut self.rows[row as usize];
                let position = entries.iter().position(|entry| entry.0 == column)?;
                below.push((row, entries.swap_remove(position).1));
            }
            let largest = below.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
            let fit = (0..below.len()).filter(|&at| below[at].1.abs() >= THRESHOLD * largest);
            let best = fit.min_by_key(|&at| self.rows[below[at].0 as usize].len())?;
            let (row, value) = Some(below.swap_remove(best)).filter(|_| largest > SINGULAR)?;
            self.note_pivot([row, column], value);
            let mut source = std::mem::take(&mut self.rows[row as usize]);
            for &(other, _) in &source {
                self.members[other as usize].retain(|&member| member != row);
            }
            source.retain(|entry| entry.1.abs() > TINY);
            below.retain(|entry| entry.1.abs() > TINY);
            for &(target, entry) in &below {
                self.subtract(target, entry / value, &source, &mut places);
            }
            self.lower_columns.push(below.iter().map(|&(target, entry)| (target, entry / value)));
            self.upper_rows.push(source.iter().map(|&(other, entry)| (other, entry / value)));
            self.rows[row as usize] = source;
        }
        Some(())
    }

    /// The position of a column with the fewest entries, or with so few that none could be much better.
    fn shortest(&mut self, open: &[u32]) -> Option<usize> {
        let mut best = (usize::MAX, None);
        for (at, &column) in open.iter().enumerate().rev() {
            self.ticks += 1;
            best = best.min((self.members[column as usize].len(), Some(at)));
            if best.0 <= 2 {
                break;
            }
        }
        best.1
    }

    /// Subtracts a multiple of `source` from a row. `places` is by column, and `OPEN` between calls.
    fn subtract(&mut self, row: u32, factor: f64, source: &[Entry], places: &mut [u32]) {
        let entries = &mut self.rows[row as usize];
        self.ticks += (source.len() + 2 * entries.len()) as u64;
        (0..).zip(&*entries).for_each(|(place, entry)| places[entry.0 as usize] = place);
        for &(column, value) in source {
            if let Some(entry) = entries.get_mut(places[column as usize] as usize) {
                entry.1 -= factor * value;
            } else {
                entries.push((column, -factor * value));
                self.members[column as usize].push(row);
            }
        }
        entries.iter().for_each(|entry| places[entry.0 as usize] = OPEN);
    }
}
