//! Unfolds the set operators of Z3 and cvc5. A set is an array to `Bool`.
//!
//! The shapes made here are part of the certificate format; `docs/terms.md` lists them.

use super::convert::{MISFIT, Made, Unfolder};
use crate::{Op, Sort, SortError, SortKind, Term, pointwise};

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

impl Unfolder<'_> {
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
