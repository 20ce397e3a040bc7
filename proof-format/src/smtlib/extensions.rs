//! Unfolds powers, signed values, sets, and the arithmetic and counting operators of Z3.
//!
//! The shapes made here are part of the certificate format; `docs/terms.md` lists them.

use super::convert::{MISFIT, Made, Unfolder};
use crate::{Op, Sort, SortError, SortKind, Term, Terms, conversion, pointwise};
use dashu_ratio::RBig;

/// An indexed one has its indices as its first arguments.
#[derive(Clone, Copy, Debug)]
pub enum Extension {
    Remainder,
    Divisible,
    Power,
    Signed,
    /// These compare with a bound how many arguments hold, or if set, the sum of their weights.
    AtMost(bool),
    AtLeast(bool),
    Exactly(bool),
}

/// A set is an array to `Bool`.
#[derive(Clone, Copy, Debug)]
pub enum Set {
    Union,
    Intersection,
    Difference,
    Complement,
    /// The complement within cvc5's universe, which the caller must supply.
    Rest,
    Subset,
    Member,
    Insert,
    Singleton,
    IsEmpty,
}

/// The value of a number that can be an exponent.
pub(super) fn exponent(terms: &Terms, term: Term) -> Option<u32> {
    terms.as_number(term).filter(|value| value.is_int())?.numerator().try_into().ok()
}

impl Unfolder<'_> {
    pub fn extension(&mut self, operator: Extension, args: &mut [Term]) -> Made {
        let zero = self.terms.number(Sort::INT, RBig::ZERO)?;
        match (operator, &*args) {
            (Extension::Signed, &[word]) => conversion::signed(self.terms, word),
            (Extension::Power, &[base, power]) if self.terms.sort(base).is_arithmetic() => {
                let Some(count) = exponent(self.terms, power) else { return MISFIT };
                let base = self.convert(base, self.terms.sort(power))?;
                self.power(base, count)
            }
            (Extension::Divisible, _) => {
                self.fit(args, &[Sort::INT; 2])?;
                let remainder = self.terms.make(Op::Mod, &[args[1], args[0]])?;
                self.equal(remainder, zero)
            }
            (Extension::Remainder, _) => {
                self.fit(args, &[Sort::INT; 2])?;
                let (sign, modulus) =
                    (self.terms.make(Op::Le, &[zero, args[1]])?, self.terms.make(Op::Mod, args)?);
                let opposite = self.negative(modulus)?;
                self.terms.make(Op::Ite, &[sign, modulus, opposite])
            }
            (Extension::AtMost(weighted) | Extension::AtLeast(weighted), &[bound, ..]) => {
                let (sum, is_upper) =
                    (self.count(&args[1..], weighted)?, matches!(operator, Extension::AtMost(_)));
                self.terms.make(Op::Le, &if is_upper { [sum, bound] } else { [bound, sum] })
            }
            (Extension::Exactly(weighted), &[bound, ..]) => {
                self.count(&args[1..], weighted).and_then(|sum| self.equal(sum, bound))
            }
            _ => MISFIT,
        }
    }

    /// The sum of the weights of the formulas that hold. Weights come first, or else are 1.
    fn count(&mut self, args: &[Term], weighted: bool) -> Made {
        let [zero, one] = [RBig::ZERO, RBig::ONE].map(|value| self.terms.number(Sort::INT, value));
        let (weights, formulas) = args.split_at(if weighted { args.len() / 2 } else { 0 });
        let (mut summands, one) = (vec![zero?], one?);
        for (at, &formula) in formulas.iter().enumerate() {
            let weight = if weighted { *weights.get(at).ok_or(SortError::Arguments)? } else { one };
            summands.push(self.terms.make(Op::Ite, &[formula, weight, summands[0]])?);
        }
        self.terms.make(Op::Add, &summands)
    }

    /// By squaring, so that the term has the size of the exponent's digits.
    fn power(&mut self, base: Term, count: u32) -> Made {
        match count {
            0 => self.terms.number(self.terms.sort(base), RBig::ONE),
            1 => Ok(base),
            _ => {
                let root = self.power(base, count / 2)?;
                let square = self.terms.make(Op::Mul, &[root, root])?;
                if count % 2 == 1 { self.terms.make(Op::Mul, &[square, base]) } else { Ok(square) }
            }
        }
    }

    pub fn set(&mut self, operator: Set, args: &[Term]) -> Made {
        match (operator, args) {
            (Set::Union, [_, ..]) => self.combine(args, |_| true, true),
            (Set::Intersection, [_, ..]) => self.combine(args, |_| false, false),
            (Set::Difference, [_, _]) => self.combine(args, |position| position == 1, false),
            (Set::Complement, [_]) => self.combine(args, |_| true, false),
            (Set::Subset, [_, _]) => {
                let excess = self.set(Set::Difference, args)?;
                self.set(Set::IsEmpty, &[excess])
            }
            (Set::IsEmpty, &[set]) => {
                let empty = self.empty_set(self.terms.sort(set))?;
                self.equal(set, empty)
            }
            (Set::Member, &[member, set]) => {
                let member = self.member(member, set)?;
                self.terms.make(Op::Select, &[set, member])
            }
            (Set::Insert, [members @ .., set]) if !members.is_empty() => {
                members.iter().try_fold(*set, |set, &member| {
                    let member = self.member(member, set)?;
                    self.terms.make(Op::Store, &[set, member, Term::TRUE])
                })
            }
            (Set::Singleton, &[member]) => {
                let kind = SortKind::Array { index: self.terms.sort(member), element: Sort::BOOL };
                let empty = self.terms.make_sort(kind).and_then(|sort| self.empty_set(sort))?;
                self.set(Set::Insert, &[member, empty])
            }
            _ => MISFIT,
        }
    }

    pub fn empty_set(&mut self, sort: Sort) -> Made {
        self.terms.make(Op::ConstArray(sort), &[Term::FALSE])
    }

    fn member_sort(&self, set: Term) -> Result<Sort, SortError> {
        let parts = self.terms.array_parts(self.terms.sort(set));
        Ok(parts.filter(|parts| parts.1 == Sort::BOOL).ok_or(SortError::Arguments)?.0)
    }

    fn member(&mut self, term: Term, set: Term) -> Made {
        self.convert(term, self.member_sort(set)?)
    }

    /// The map of a conjunction of memberships, with the stated ones and the whole negated.
    fn combine(&mut self, sets: &[Term], is_outside: fn(usize) -> bool, negated: bool) -> Made {
        sets.iter().try_for_each(|&set| self.member_sort(set).map(drop))?;
        pointwise::map(self.terms, sets, |terms, members| {
            let literal = |(at, member): (usize, &Term)| member.negated_if(is_outside(at));
            let all = match Vec::from_iter(members.iter().enumerate().map(literal))[..] {
                [only] => only,
                ref literals => terms.make(Op::And, literals)?,
            };
            Ok(all.negated_if(negated))
        })
    }
}
