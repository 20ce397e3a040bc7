//! A small exact linear program that only says why it has no solution.
//!
//! Every variable that is not basic is at its bound, or is 0 if it has none, so a row's constant is
//! the value of its basic variable. A free variable that enters the basis is dropped with its row.

use crate::claim::Relation;
use crate::effort::Budget;
use probant_number::{Delta, Rational};

/// After so many pivots for each row, Bland's rule takes over.
const FREE_PIVOTS: usize = 3;

/// `Σ coefficient · column + constant` has the relation to 0. Columns ascend.
pub struct Constraint {
    pub entries: Vec<(usize, Rational)>,
    pub constant: Rational,
    pub relation: Relation,
}

struct Row {
    basic: usize,
    entries: Vec<(usize, Rational)>,
    value: Delta,
}

/// Multipliers under which some variables add up to a false statement. The variables are the
/// columns, with their relations to 0 if they have any, and then the constraints.
pub fn refute(
    columns: &[Option<Relation>],
    constraints: Vec<Constraint>,
    budget: &mut Budget<'_>,
) -> Option<Vec<(usize, Rational)>> {
    let relations = constraints.iter().map(|constraint| Some(constraint.relation));
    let kinds: Vec<Option<Relation>> = columns.iter().copied().chain(relations).collect();
    let is_strict = |variable: usize| kinds[variable] == Some(Relation::Above);
    let row = |(basic, Constraint { entries, constant, .. })| {
        let mut value = Delta::new(constant, -i64::from(is_strict(basic)));
        entries.iter().filter(|(it, _)| is_strict(*it)).for_each(|(_, by)| value.delta += by);
        Row { basic, entries, value }
    };
    let mut rows: Vec<Row> = (columns.len()..).zip(constraints).map(row).collect();
    drop_satisfiable(&kinds, &mut rows, budget)?;
    let mut uses = vec![0usize; kinds.len()];
    let patience = FREE_PIVOTS * rows.len();
    for pivots in 0.. {
        let is_bland = pivots > patience;
        let is_violated = |row: &Row| match kinds[row.basic] {
            Some(Relation::Zero) => !row.value.is_zero(),
            _ => row.value.signum() < 0,
        };
        let violated = rows.iter().enumerate().filter(|(_, row)| is_violated(row));
        let cost = |row: &Row| (if is_bland { 0 } else { row.entries.len() }, row.basic);
        let (position, _) = violated.min_by_key(|(_, row)| cost(row))?;
        let mut row = rows.swap_remove(position);
        let direction = -row.value.signum();
        uses.fill(0);
        rows.iter().flat_map(|row| &row.entries).for_each(|(variable, _)| uses[*variable] += 1);
        budget.spend(uses.iter().sum::<usize>() / 8 + rows.len(), 0)?;
        let helps = |(variable, by): &&(usize, Rational)| {
            kinds[*variable].is_none_or(|kind| kind != Relation::Zero && by.signum() == direction)
        };
        let cost = |(it, _): &&(usize, Rational)| {
            (kinds[*it].is_some(), if is_bland { 0 } else { uses[*it] }, *it)
        };
        let Some(&(entering, _)) = row.entries.iter().filter(helps).min_by_key(cost) else {
            let others =
                row.entries.into_iter().map(|(it, by)| (it, by * Rational::from(-direction)));
            return Some(others.chain([(row.basic, direction.into())]).collect());
        };
        row.solve_for(entering);
        let bits = row.entries.iter().map(|(_, by)| by.bits()).max().unwrap_or_default();
        for other in &mut rows {
            if let Some(own) = other.substitute(&row) {
                budget.spend(
                    2 * row.entries.len() + other.entries.len() / 2,
                    (bits + own).saturating_sub(16),
                )?;
            }
        }
        rows.extend(kinds[entering].map(|_| row));
    }
    None
}

/// Drops the rows with a column that can grow without harm to any row.
fn drop_satisfiable(
    kinds: &[Option<Relation>],
    rows: &mut Vec<Row>,
    budget: &mut Budget<'_>,
) -> Option<()> {
    loop {
        // By variable: in how many rows it does harm to go up, and to go down.
        let mut harms = vec![[0usize; 2]; kinds.len()];
        for row in rows.iter() {
            for (variable, by) in &row.entries {
                let is_equation = kinds[row.basic] == Some(Relation::Zero);
                harms[*variable][0] += usize::from(is_equation || by.is_negative());
                harms[*variable][1] += usize::from(is_equation || by.is_positive());
            }
            budget.spend(1 + row.entries.len() / 4, 0)?;
        }
        let before = rows.len();
        rows.retain(|row| {
            let own = usize::from(kinds[row.basic] == Some(Relation::Zero));
            !row.entries.iter().any(|&(variable, _)| match (kinds[variable], harms[variable]) {
                (None, [up, down]) => up.min(down) == 0 || own == 1 && up.max(down) == 1,
                (Some(_), [up, _]) => up == 0,
            })
        });
        if rows.len() == before {
            return Some(());
        }
    }
}

impl Row {
    fn solve_for(&mut self, entering: usize) {
        let position = self.entries.partition_point(|(variable, _)| *variable < entering);
        let factor = -self.entries.remove(position).1.recip();
        let position = self.entries.partition_point(|(variable, _)| *variable < self.basic);
        self.entries.insert(position, (self.basic, Rational::MINUS_ONE));
        self.entries.iter_mut().for_each(|(_, by)| *by *= &factor);
        (self.basic, self.value) = (entering, &self.value * &factor);
    }

    /// Replaces the basic variable of `solved`, and returns the bits of its coefficient if it
    /// occurs.
    fn substitute(&mut self, solved: &Row) -> Option<usize> {
        let position = self.entries.binary_search_by_key(&solved.basic, |(it, _)| *it).ok()?;
        let (_, factor) = self.entries.remove(position);
        self.value.add_product(&factor, &solved.value);
        let mut old = std::mem::take(&mut self.entries).into_iter().peekable();
        self.entries.reserve(old.len() + solved.entries.len());
        for (variable, by) in &solved.entries {
            self.entries.extend(std::iter::from_fn(|| old.next_if(|(own, _)| own < variable)));
            let mut sum = old.next_if(|(own, _)| own == variable).map_or(Rational::ZERO, |it| it.1);
            sum.add_product(&factor, by);
            self.entries.extend((!sum.is_zero()).then_some((*variable, sum)));
        }
        self.entries.extend(old);
        Some(factor.bits())
    }
}
