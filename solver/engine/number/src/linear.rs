//! Sparse linear forms over terms, and the way back from a form to a term.
//!
//! Invariant: the unknowns of a form ascend, and no coefficient is zero. Linearising a term that
//! was built from a form gives that form again.

use crate::Rational;
use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms};

/// `Σ coefficient · unknown + constant`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinearForm {
    pub monomials: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl LinearForm {
    /// The form with these monomials, which may repeat unknowns and come in any order.
    pub fn new(monomials: Vec<(Term, Rational)>, constant: Rational) -> LinearForm {
        let mut form = LinearForm { monomials, constant };
        form.collect_like_terms();
        form
    }

    /// Restores the invariant after monomials were appended.
    pub fn collect_like_terms(&mut self) {
        self.monomials.sort_by_key(|(unknown, _)| *unknown);
        self.monomials.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 += &next.1;
            }
            alike
        });
        self.monomials.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    pub fn is_constant(&self) -> bool {
        self.monomials.is_empty()
    }

    /// Whether every unknown is an integer, so that the checker tightens a bound on this form.
    pub fn has_integer_unknowns(&self, terms: &Terms) -> bool {
        self.monomials.iter().all(|(unknown, _)| terms.sort(*unknown) == Sort::INT)
    }

    pub fn coefficient(&self, unknown: Term) -> Option<&Rational> {
        let position = self.monomials.binary_search_by_key(&unknown, |(term, _)| *term).ok()?;
        Some(&self.monomials[position].1)
    }

    /// Multiplies by `factor`, which is not zero.
    pub fn scale(&mut self, factor: &Rational) {
        self.monomials.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        self.constant *= factor;
    }

    /// `self += factor · other`.
    pub fn add_multiple(&mut self, factor: &Rational, other: &LinearForm) {
        let scaled = other.monomials.iter().map(|(unknown, value)| (*unknown, value * factor));
        self.monomials.extend(scaled);
        self.constant.add_product(factor, &other.constant);
        self.collect_like_terms();
    }

    /// The greatest rational of which every coefficient is an integer multiple; 0 for a constant.
    pub fn content(&self) -> Rational {
        self.monomials.iter().fold(Rational::ZERO, |content, (_, value)| content.gcd(value))
    }

    /// Divides by the number that leaves coprime integer coefficients, the first one positive,
    /// and returns that number. A constant stays as it is.
    pub fn make_primitive(&mut self) -> Rational {
        let divisor = match self.monomials.first() {
            None => Rational::ONE,
            Some((_, first)) if first.is_negative() => -self.content(),
            Some(_) => self.content(),
        };
        if !divisor.is_one() {
            self.scale(&divisor.recip());
        }
        divisor
    }

    /// `Int` if the unknowns and coefficients are all integers, and the constant too.
    pub fn natural_sort(&self, terms: &Terms) -> Sort {
        let whole = self.constant.is_integer()
            && self.monomials.iter().all(|(_, coefficient)| coefficient.is_integer());
        if whole && self.has_integer_unknowns(terms) { Sort::INT } else { Sort::REAL }
    }

    /// The form as a term of `sort`, which is `Real` or the natural sort.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        self.sum(terms, sort, &self.constant)
    }

    /// The atom `monomials ≤ −constant`, whose two sides differ by exactly this form.
    pub fn at_most_zero(&self, terms: &mut Terms) -> Term {
        let [left, right] = self.sides(terms);
        terms.at_most(left, right)
    }

    /// The atom `−constant ≤ monomials`; its negation says that the form is below zero.
    pub fn at_least_zero(&self, terms: &mut Terms) -> Term {
        let [left, right] = self.sides(terms);
        terms.at_most(right, left)
    }

    /// The atom `monomials = −constant`.
    pub fn equals_zero(&self, terms: &mut Terms) -> Term {
        let [left, right] = self.sides(terms);
        terms.equal(left, right)
    }

    fn sides(&self, terms: &mut Terms) -> [Term; 2] {
        let sort = self.natural_sort(terms);
        [self.sum(terms, sort, &Rational::ZERO), (-&self.constant).to_term(terms, sort)]
    }

    fn sum(&self, terms: &mut Terms, sort: Sort, constant: &Rational) -> Term {
        let mut summands = Vec::with_capacity(self.monomials.len() + 1);
        for (unknown, coefficient) in &self.monomials {
            let mut summand = *unknown;
            if terms.sort(summand) != sort {
                summand = terms.app(Op::ToReal, &[summand]);
            }
            if !coefficient.is_one() {
                let factor = coefficient.to_term(terms, sort);
                summand = terms.app(Op::Mul, &[factor, summand]);
            }
            summands.push(summand);
        }
        if summands.is_empty() || !constant.is_zero() {
            summands.push(constant.to_term(terms, sort));
        }
        match summands[..] {
            [only] => only,
            _ => terms.app(Op::Add, &summands),
        }
    }
}

impl Rational {
    /// The constant of `sort` with this value, which is whole if the sort is `Int`.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        terms.number(sort, self.to_big()).expect("the value belongs to the sort")
    }

    /// The value of `term`, if it is a number.
    #[inline]
    pub fn of_term(terms: &Terms, term: Term) -> Option<Rational> {
        terms.as_number(term).map(Rational::from)
    }
}
