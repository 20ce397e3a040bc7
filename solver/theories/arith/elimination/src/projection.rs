//! Fourier–Motzkin elimination: each lower bound on an unknown is added to each upper bound.
//!
//! The result, the real shadow, has exactly the solutions that extend to the unknown if that is
//! real, or if it is an integer whose lower or upper bounds all have the coefficient 1.

use crate::row::{Failure, Row, Work};
use probant_format::Term;
use probant_number::Rational;
use rustc_hash::FxHashMap;

/// Two opposite rows, which confine a form to an interval.
pub(crate) struct Strip {
    /// The position of the first row; the second is the next.
    pub position: usize,
    pub width: Rational,
}

/// Keeps the strongest of parallel rows, refutes opposite ones that leave no room, and lists the
/// other opposite pairs.
pub(crate) fn prune(work: &mut Work<'_>, rows: &mut Vec<Row>) -> Result<Vec<Strip>, Failure> {
    work.spend(rows.iter().map(Row::cost).sum())?;
    rows.sort_by(|a, b| {
        let weaker = || (&b.form.constant, b.strict).cmp(&(&a.form.constant, a.strict));
        a.compare_direction(b).then(a.descends().cmp(&b.descends())).then_with(weaker)
    });
    rows.dedup_by(|next, kept| next.form.monomials == kept.form.monomials);
    let mut strips = Vec::new();
    for (position, pair) in rows.windows(2).enumerate() {
        if pair[0].compare_direction(&pair[1]).is_eq() {
            let width = -(&pair[0].form.constant + &pair[1].form.constant);
            if !width.is_positive() {
                work.combine(&[(&pair[0], Rational::ONE), (&pair[1], Rational::ONE)])?;
            }
            strips.push(Strip { position, width });
        }
    }
    Ok(strips)
}

/// The bounds on an unknown from one side.
#[derive(Clone, Default)]
pub(crate) struct Side {
    pub count: i64,
    /// The greatest magnitude of the unknown's coefficients.
    pub steepest: Rational,
}

/// How an unknown occurs: in its lower bounds, then in its upper bounds.
pub(crate) struct Column {
    pub unknown: Term,
    pub sides: [Side; 2],
}

impl Column {
    /// By how many rows a projection grows the system.
    pub fn growth(&self) -> i64 {
        let [lower, upper] = [self.sides[0].count, self.sides[1].count];
        lower * upper - lower - upper
    }

    pub fn is_one_sided(&self) -> bool {
        self.sides.iter().any(|side| side.count == 0)
    }

    pub fn has_unit_side(&self) -> bool {
        self.sides.iter().any(|side| side.steepest <= Rational::ONE)
    }
}

/// The columns, in the order of their first occurrence.
pub(crate) fn columns(rows: &[Row]) -> Vec<Column> {
    let mut positions = FxHashMap::default();
    let mut columns: Vec<Column> = Vec::new();
    for &(unknown, ref coefficient) in rows.iter().flat_map(|row| &row.form.monomials) {
        let position = *positions.entry(unknown).or_insert_with(|| {
            columns.push(Column { unknown, sides: Default::default() });
            columns.len() - 1
        });
        let side = &mut columns[position].sides[usize::from(coefficient.is_positive())];
        side.count += 1;
        side.steepest = coefficient.abs().max(std::mem::take(&mut side.steepest));
    }
    columns
}

/// Takes out the rows in which `unknown` occurs.
pub(crate) fn extract(rows: &mut Vec<Row>, unknown: Term) -> Vec<Row> {
    rows.extract_if(.., |row| row.coefficient(unknown).is_some()).collect()
}

/// Those of `rows` that bound `unknown` from above, or else from below, each with the magnitude
/// of its coefficient.
pub(crate) fn bounds(rows: &[Row], unknown: Term, upper: bool) -> Vec<(&Row, Rational)> {
    let bound = |row| {
        let coefficient = Row::coefficient(row, unknown).filter(|c| c.is_positive() == upper)?;
        Some((row, coefficient.abs()))
    };
    rows.iter().filter_map(bound).collect()
}

/// Appends to `shadow` the sum without `unknown` of each of `these` and each opposite bound in
/// `those`.
pub(crate) fn project(
    work: &mut Work<'_>,
    unknown: Term,
    [these, those]: [&[Row]; 2],
    upper: bool,
    shadow: &mut Vec<Row>,
) -> Result<(), Failure> {
    let opposite = bounds(those, unknown, !upper);
    for (first, a) in bounds(these, unknown, upper) {
        for (second, b) in &opposite {
            shadow.extend(work.combine(&[(first, b.clone()), (second, a.clone())])?);
        }
    }
    Ok(())
}
