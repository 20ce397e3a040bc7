//! Inequalities in normal form, and the budgeted work that derives one from others.
//!
//! Invariant: a derived row has unknowns, and its coefficients are coprime integers. If its
//! unknowns are all integers it is weak and its constant is whole.

use crate::facts::{Fact, Facts, Origin, Sum, form_of};
use probant_base::Stop;
use probant_format::{Sort, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use std::cmp::Ordering;

/// The stop signal is read once per this much work.
const POLL_INTERVAL: u64 = 1 << 14;
/// What a row costs beside its coefficients.
const ROW_COST: usize = 4;
/// What a coefficient beyond machine words costs.
const BIG_COST: usize = 8;

/// `form ≤ 0`, or `form < 0` if strict.
#[derive(Clone)]
pub(crate) struct Row {
    pub form: LinearForm,
    pub strict: bool,
    pub fact: Fact,
}

impl Row {
    pub fn coefficient(&self, unknown: Term) -> Option<&Rational> {
        self.form.coefficient(unknown)
    }

    /// Whether the first coefficient is negative. Of two opposite rows, one is.
    pub fn descends(&self) -> bool {
        self.form.monomials[0].1.is_negative()
    }

    /// An order in which rows are equal exactly when they are parallel or opposite.
    pub fn compare_direction(&self, other: &Row) -> Ordering {
        let signed =
            |value: &Rational, row: &Row| if row.descends() { -value } else { value.clone() };
        let (mine, theirs) = (&self.form.monomials, &other.form.monomials);
        let mut orders = mine
            .iter()
            .zip(theirs)
            .map(|((x, a), (y, b))| x.cmp(y).then_with(|| signed(a, self).cmp(&signed(b, other))));
        orders.find(|order| order.is_ne()).unwrap_or(mine.len().cmp(&theirs.len()))
    }

    pub fn cost(&self) -> usize {
        let cost = |value: &Rational| if value.to_parts().is_some() { 1 } else { BIG_COST };
        ROW_COST + self.form.monomials.iter().map(|(_, value)| cost(value)).sum::<usize>()
    }
}

pub(crate) enum Failure {
    /// This fact is a contradiction.
    Refuted(Fact),
    GaveUp,
}

pub(crate) struct Work<'a> {
    pub terms: &'a Terms,
    pub facts: Facts,
    /// How many case distinctions are open.
    pub depth: u32,
    budget: &'a mut u64,
    stop: &'a Stop,
}

impl<'a> Work<'a> {
    pub fn new(terms: &'a Terms, budget: &'a mut u64, stop: &'a Stop) -> Work<'a> {
        Work { terms, facts: Facts::default(), depth: 0, budget, stop }
    }

    pub fn is_integer(&self, unknown: Term) -> bool {
        self.terms.sort(unknown) == Sort::INT
    }

    pub fn spend(&mut self, amount: usize) -> Result<(), Failure> {
        let left = self.budget.checked_sub(amount as u64).ok_or(Failure::GaveUp)?;
        let poll = left / POLL_INTERVAL != *self.budget / POLL_INTERVAL;
        *self.budget = left;
        self.stop.spend(amount as u64);
        if poll && self.stop.is_due() { Err(Failure::GaveUp) } else { Ok(()) }
    }

    /// What a literal of the problem says, not yet in normal form.
    pub fn given(&mut self, linearizer: &mut Linearizer, literal: Term) -> Row {
        let form = form_of(linearizer, self.terms, literal);
        Row { form, strict: literal.is_negated(), fact: self.facts.add(Origin::Given(literal)) }
    }

    /// The sum of rows with positive multipliers, or `None` if it is trivially true.
    pub fn combine(&mut self, parts: &[(&Row, Rational)]) -> Result<Option<Row>, Failure> {
        self.weakened(parts, &Rational::ZERO)
    }

    /// [`Work::combine`] with `slack`, which is not negative, taken off the sum's constant.
    pub fn weakened(
        &mut self,
        parts: &[(&Row, Rational)],
        slack: &Rational,
    ) -> Result<Option<Row>, Failure> {
        self.spend(parts.iter().map(|(row, _)| row.cost()).sum())?;
        let mut form = LinearForm { monomials: Vec::new(), constant: -slack };
        parts.iter().for_each(|(row, multiplier)| form.add_multiple(multiplier, &row.form));
        let mut strict = parts.iter().any(|(row, _)| row.strict);
        let mut factor = Rational::ONE;
        if form.is_constant() {
            if form.constant.signum() < i64::from(!strict) {
                return Ok(None);
            }
        } else {
            factor = form.content().recip();
            form.scale(&factor);
            if form.has_integer_unknowns(self.terms) {
                let constant = &form.constant;
                form.constant =
                    if strict { constant.floor() + Rational::ONE } else { constant.ceil() };
                strict = false;
            }
        }
        let parts: Sum = parts.iter().map(|(row, times)| (row.fact, times * &factor)).collect();
        let fact = self.facts.add(Origin::Sum { parts, constant: form.constant.clone(), strict });
        if form.is_constant() {
            Err(Failure::Refuted(fact))
        } else {
            Ok(Some(Row { form, strict, fact }))
        }
    }

    /// Assumes that an integer row holds with at least `slack` to spare.
    pub fn assume_slack(&mut self, row: &Row, slack: &Rational) -> Row {
        let mut form = row.form.clone();
        form.constant += slack;
        self.assume(row, false, form)
    }

    /// Assumes that an integer row holds with nothing to spare.
    pub fn assume_tight(&mut self, row: &Row) -> Row {
        let mut form = row.form.clone();
        form.scale(&Rational::MINUS_ONE);
        self.assume(row, true, form)
    }

    fn assume(&mut self, like: &Row, opposite: bool, form: LinearForm) -> Row {
        let origin = Origin::Assumed { like: like.fact, opposite, constant: form.constant.clone() };
        Row { form, strict: false, fact: self.facts.add(origin) }
    }
}
