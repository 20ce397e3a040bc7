//! The factored basis against plain multiplication by its matrix.

use super::basis::Basis;
use super::sparse::{Entry, Lines};

/// Rows with a dominant entry in a column of their own, so that the matrix is regular.
fn random_rows(random: &mut fastrand::Rng, size: u32) -> Vec<Vec<Entry>> {
    let mut columns: Vec<u32> = (0..size).collect();
    random.shuffle(&mut columns);
    let row = |&own: &u32| {
        let mut row = vec![(own, 8.0)];
        for _ in 0..random.usize(..4) {
            let column = random.u32(..size);
            if row.iter().all(|entry| entry.0 != column) {
                row.push((column, random.f64() * 4.0 - 2.0));
            }
        }
        row
    };
    columns.iter().map(row).collect()
}

fn factored(rows: &[Vec<Entry>]) -> Option<Basis> {
    let (mut matrix, mut basis) = (Lines::default(), Basis::default());
    rows.iter().for_each(|row| matrix.push(row.iter().copied()));
    basis.factor(&matrix).map(|()| basis)
}

#[test]
fn rows_and_columns_solve_the_matrix_after_any_updates() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = random.u32(1..150);
        let mut rows = random_rows(&mut random, size);
        let (mut basis, mut row) = (factored(&rows).expect("it is regular"), Vec::new());
        for sum in random_rows(&mut random, size).into_iter().take(12) {
            basis.row(&sum, &mut row);
            let mut rest = vec![0.0; size as usize];
            sum.iter().for_each(|&(column, value)| rest[column as usize] = value);
            for &(slot, factor) in &row {
                rows[slot as usize].iter().for_each(|it| rest[it.0 as usize] -= factor * it.1);
            }
            assert!(rest.iter().all(|value| value.abs() < 1e-7), "row, seed {seed}");

            let pivot = *row.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
            basis.update(&row, pivot);
            rows[pivot.0 as usize] = sum;
            let (moved, mut point) = (random.u32(..size), vec![0.0; size as usize]);
            basis.column(&[(moved, 1.0)], |(column, value)| point[column as usize] = value);
            for (slot, row) in (0..).zip(&rows) {
                let value: f64 = row.iter().map(|it| it.1 * point[it.0 as usize]).sum();
                assert!((value - f64::from(slot == moved)).abs() < 1e-7, "column, seed {seed}");
            }
        }
    }
}

#[test]
fn a_singular_matrix_is_refused() {
    assert!(factored(&[vec![(0, 1.0)], vec![(0, 2.0)]]).is_none());
    assert!(factored(&[vec![(0, 1.0), (1, 3.0)], vec![(0, 2.0), (1, 6.0)]]).is_none());
}
