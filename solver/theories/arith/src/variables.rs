//! The variables of the arithmetic solver: unknowns, which stand for terms, and slacks, which
//! stand for sums of unknowns.
//!
//! Invariant: a slack's sum has two or more unknowns in the order of their terms, with coprime
//! integer coefficients of which the first is positive. Each such sum has one slack, so all atoms
//! about multiples of it are bounds on one variable.

use hashbrown::HashTable;
use probant_base::Requests;
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{LinearForm, Rational};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

impl Variable {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A coefficient for each of some variables.
pub type Sum = Vec<(Variable, Rational)>;

/// The sum of these multiples of sums, in the order of the variables.
pub fn combine<'a>(parts: impl Iterator<Item = (Rational, &'a [(Variable, Rational)])>) -> Sum {
    let mut total = Sum::new();
    for (factor, sum) in parts {
        total.extend(sum.iter().map(|(unknown, value)| (*unknown, value * &factor)));
    }
    total.sort_by_key(|(unknown, _)| *unknown);
    total.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += &next.1).is_some());
    total.retain(|(_, value)| !value.is_zero());
    total
}

struct Entry {
    /// The range in `monomials`. An unknown is the sum of itself alone.
    first: u32,
    length: u32,
    /// The term of an unknown.
    term: Term,
    is_integer: bool,
}

#[derive(Default)]
pub struct Variables {
    entries: Vec<Entry>,
    monomials: Sum,
    unknowns: Vec<Variable>,
    by_term: FxHashMap<Term, Variable>,
    by_sum: HashTable<(u64, Variable)>,
}

impl Variables {
    #[inline]
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The variables from number `first` on.
    pub fn starting_at(&self, first: usize) -> impl Iterator<Item = Variable> + use<> {
        (first as u32..self.entries.len() as u32).map(Variable)
    }

    pub fn unknowns(&self) -> &[Variable] {
        &self.unknowns
    }

    #[inline]
    pub fn is_unknown(&self, variable: Variable) -> bool {
        self.entries[variable.index()].length == 1
    }

    #[inline]
    pub fn is_integer(&self, variable: Variable) -> bool {
        self.entries[variable.index()].is_integer
    }

    /// The variable as a sum of unknowns.
    #[inline]
    pub fn sum(&self, variable: Variable) -> &[(Variable, Rational)] {
        let entry = &self.entries[variable.index()];
        &self.monomials[entry.first as usize..][..entry.length as usize]
    }

    pub fn term(&self, unknown: Variable) -> Term {
        self.entries[unknown.index()].term
    }

    pub fn find(&self, term: Term) -> Option<Variable> {
        self.by_term.get(&term).copied()
    }

    /// The linear form over terms of a sum of any variables.
    pub fn form(&self, sum: &[(Variable, Rational)], constant: Rational) -> LinearForm {
        let monomials = sum.iter().flat_map(|(variable, factor)| {
            let expand = move |(unknown, coefficient): &(Variable, Rational)| {
                (self.term(*unknown), factor * coefficient)
            };
            self.sum(*variable).iter().map(expand)
        });
        LinearForm::new(monomials.collect(), constant)
    }

    /// The unknown for `term`. A new one that is no declared constant is reported as foreign.
    pub fn unknown(&mut self, terms: &Terms, term: Term, requests: &mut Requests) -> Variable {
        let fresh = Variable(self.entries.len() as u32);
        let variable = *self.by_term.entry(term).or_insert(fresh);
        if variable == fresh {
            let (first, is_integer) = (self.monomials.len() as u32, terms.sort(term) == Sort::INT);
            self.entries.push(Entry { first, length: 1, term, is_integer });
            self.monomials.push((fresh, Rational::ONE));
            self.unknowns.push(fresh);
            if !matches!(terms.op(term), Op::Apply(_)) || !terms.args(term).is_empty() {
                requests.foreign.push(term);
            }
        }
        variable
    }

    /// The variable for the monomials of a primitive form that is not constant.
    pub fn intern(
        &mut self,
        terms: &Terms,
        form: &LinearForm,
        requests: &mut Requests,
    ) -> Variable {
        if let [(term, _)] = form.monomials[..] {
            return self.unknown(terms, term, requests);
        }
        let hash = FxBuildHasher.hash_one(&form.monomials);
        let same = |&(_, slack): &(u64, Variable)| {
            let sum = self.sum(slack).iter().map(|(unknown, value)| (self.term(*unknown), value));
            sum.eq(form.monomials.iter().map(|(term, value)| (*term, value)))
        };
        if let Some(&(_, slack)) = self.by_sum.find(hash, same) {
            return slack;
        }
        for (term, _) in &form.monomials {
            self.unknown(terms, *term, requests);
        }
        let slack = Variable(self.entries.len() as u32);
        self.entries.push(Entry {
            first: self.monomials.len() as u32,
            length: form.monomials.len() as u32,
            term: Term::TRUE,
            is_integer: form.has_integer_unknowns(terms),
        });
        let sum = form.monomials.iter().map(|(term, value)| (self.by_term[term], value.clone()));
        self.monomials.extend(sum);
        self.by_sum.insert_unique(hash, (hash, slack), |&(hash, _)| hash);
        slack
    }
}
