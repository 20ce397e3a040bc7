//! Fraction-free rows: integer numerators over one denominator, so that a row operation needs no
//! gcd per entry.
//!
//! Invariants: slots ascend; no numerator is zero; the denominator is positive and shares no
//! factor with all the numerators; a row is `Small` exactly when every magnitude is below 2^63.

use super::whole::{Slot, Whole};
use dashu_base::Sign;
use dashu_int::IBig;
use probant_number::Rational;
use std::borrow::Cow;
use std::ops::Neg;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cells<T> {
    pub entries: Vec<(Slot, T)>,
    pub denominator: T,
}

/// `Σ numerator · slot / denominator`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Row {
    Small(Cells<i64>),
    Big(Box<Cells<IBig>>),
}

impl Default for Row {
    fn default() -> Row {
        Row::Small(Cells { entries: Vec::new(), denominator: 1 })
    }
}

impl Row {
    pub fn unit(slot: Slot) -> Row {
        Row::Small(Cells { entries: vec![(slot, 1)], denominator: 1 })
    }

    /// The row with these integer coefficients, whose slots ascend.
    pub fn of_integers(coefficients: &[(Slot, Rational)]) -> Row {
        let widen = |(slot, value): &(Slot, Rational)| (*slot, value.to_big().into_parts().0);
        let mut row = Row::default();
        row.store(&mut coefficients.iter().map(widen).collect(), IBig::ONE);
        row
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Row::Small(cells) => cells.entries.len(),
            Row::Big(cells) => cells.entries.len(),
        }
    }

    #[inline]
    pub fn slot(&self, position: usize) -> Slot {
        match self {
            Row::Small(cells) => cells.entries[position].0,
            Row::Big(cells) => cells.entries[position].0,
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.len()).map(|position| self.slot(position))
    }

    #[inline]
    pub fn position(&self, slot: Slot) -> Option<usize> {
        match self {
            Row::Small(cells) => cells.entries.binary_search_by_key(&slot, |entry| entry.0).ok(),
            Row::Big(cells) => cells.entries.binary_search_by_key(&slot, |entry| entry.0).ok(),
        }
    }

    #[inline]
    pub fn sign(&self, position: usize) -> i64 {
        match self {
            Row::Small(cells) => cells.entries[position].1.signum(),
            Row::Big(cells) if cells.entries[position].1.sign() == Sign::Negative => -1,
            Row::Big(_) => 1,
        }
    }

    #[inline]
    pub fn numerator(&self, position: usize) -> Rational {
        match self {
            Row::Small(cells) => cells.entries[position].1.into(),
            Row::Big(cells) => cells.entries[position].1.clone().into(),
        }
    }

    #[inline]
    pub fn denominator(&self) -> Rational {
        match self {
            Row::Small(cells) => cells.denominator.into(),
            Row::Big(cells) => cells.denominator.clone().into(),
        }
    }

    #[inline]
    pub fn coefficient(&self, position: usize) -> Rational {
        match self {
            Row::Small(cells) => Rational::new(cells.entries[position].1, cells.denominator),
            Row::Big(_) => self.numerator(position) / self.denominator(),
        }
    }

    /// About the sum of the squares of the coefficients.
    pub(super) fn norm(&self) -> f64 {
        fn of<T: Whole>(cells: &Cells<T>) -> f64 {
            let square = |value: &T| value.approximate() * value.approximate();
            let sum: f64 = cells.entries.iter().map(|(_, value)| square(value)).sum();
            Some(sum / square(&cells.denominator)).filter(|norm| norm.is_finite()).unwrap_or(1.0)
        }
        match self {
            Row::Small(cells) => of(cells),
            Row::Big(cells) => of(cells),
        }
    }

    /// Turns `basic = row` into the row for the variable at `position`, whose slot the basic
    /// variable takes.
    pub fn solve_for(&mut self, position: usize) {
        let negative = self.sign(position) < 0;
        match self {
            Row::Small(cells) => cells.solve_for(position, negative),
            Row::Big(cells) => cells.solve_for(position, negative),
        }
    }

    pub(super) fn widened(&self) -> Cow<'_, Cells<IBig>> {
        match self {
            Row::Small(cells) => Cow::Owned(Cells {
                entries: cells.entries.iter().map(|&(slot, value)| (slot, value.into())).collect(),
                denominator: cells.denominator.into(),
            }),
            Row::Big(cells) => Cow::Borrowed(cells),
        }
    }

    /// Takes these entries, which are in lowest terms, in the narrowest width that holds them.
    pub(super) fn store<T: Whole>(&mut self, entries: &mut Vec<(Slot, T)>, denominator: T) {
        let fits = |_: &i64| entries.iter().all(|(_, value)| value.narrow().is_some());
        let Some(denominator) = denominator.narrow().filter(fits) else {
            let entries = entries.drain(..).map(|(slot, value)| (slot, value.widen())).collect();
            *self = Row::Big(Box::new(Cells { entries, denominator: denominator.widen() }));
            return;
        };
        let narrow = entries.drain(..).map(|(slot, value)| (slot, value.narrow().unwrap_or(0)));
        match self {
            Row::Small(cells) => {
                cells.entries.clear();
                cells.entries.extend(narrow);
                cells.denominator = denominator;
            }
            Row::Big(_) => *self = Row::Small(Cells { entries: narrow.collect(), denominator }),
        }
    }

    pub(super) fn remove(&mut self, position: usize) {
        match self {
            Row::Small(cells) => cells.remove(position),
            Row::Big(cells) => {
                cells.remove(position);
                let Cells { mut entries, denominator } = std::mem::take(&mut **cells);
                self.store(&mut entries, denominator);
            }
        }
    }
}

impl<T: Default> Default for Cells<T> {
    fn default() -> Cells<T> {
        Cells { entries: Vec::new(), denominator: T::default() }
    }
}

impl<T: Whole + Default + Neg<Output = T>> Cells<T> {
    fn solve_for(&mut self, position: usize, negative: bool) {
        let negate = |value: &mut T| *value = -std::mem::take(value);
        std::mem::swap(&mut self.entries[position].1, &mut self.denominator);
        negate(&mut self.entries[position].1);
        if negative {
            negate(&mut self.denominator);
        } else {
            self.entries.iter_mut().for_each(|(_, value)| negate(value));
        }
    }

    fn remove(&mut self, position: usize) {
        self.entries.remove(position);
        let multiple = self.denominator.clone();
        super::whole::cancel(&mut self.entries, &mut self.denominator, multiple);
    }
}
