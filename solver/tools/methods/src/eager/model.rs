//! Reads a model off an assignment to the eager encoding.

use super::integers::Encoding;
use super::wire_proofs::power_of_two;
use crate::skeleton::Skeleton;
use probant_base::Build;
use probant_format::{Function, Model, Op, Sort, Table, Term, Terms};
use probant_number::{Linearizer, Rational};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

struct Values<'a> {
    encoding: &'a Encoding,
    truth: &'a dyn Fn(Term) -> bool,
    /// By term: those that a true equality joins it to.
    equal: FxHashMap<Term, Vec<Term>>,
    elements: FxHashMap<Term, Term>,
    sizes: FxHashMap<Sort, u32>,
}

pub(super) fn build(
    terms: &mut Terms,
    skeleton: &Skeleton,
    encoding: &Encoding,
    truth: &dyn Fn(Term) -> bool,
) -> Model {
    let mut equal: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for sides in
        skeleton.equalities.iter().filter(|&&term| truth(term)).map(|&term| terms.args(term))
    {
        equal.entry(sides[0]).or_default().push(sides[1]);
        equal.entry(sides[1]).or_default().push(sides[0]);
    }
    let mut values = Values {
        encoding,
        truth,
        equal,
        elements: FxHashMap::default(),
        sizes: FxHashMap::default(),
    };
    let mut tables = BTreeMap::new();
    for &term in &skeleton.applications {
        let Op::Apply(symbol) = terms.op(term) else { continue };
        let (function, default) = (Function::Symbol(symbol), values.of(terms, term));
        let table = tables.entry(symbol).or_insert(Table { function, rows: Vec::new(), default });
        if default != table.default {
            let args = terms.args(term).to_vec();
            table.rows.extend(args.into_iter().map(|arg| values.of(terms, arg)).chain([default]));
        }
    }
    Model { tables: tables.into_values().collect() }
}

impl Values<'_> {
    fn of(&mut self, terms: &mut Terms, term: Term) -> Term {
        match terms.sort(term) {
            Sort::BOOL => (self.truth)(term).into(),
            Sort::INT => {
                let form = Linearizer::default().term(terms, term);
                let add = |sum: Rational, (unknown, times): &(Term, Rational)| {
                    self.integer(*unknown) * times + sum
                };
                form.monomials.iter().fold(form.constant.clone(), add).to_term(terms, Sort::INT)
            }
            sort => self.element(terms, sort, term),
        }
    }

    /// An unknown that no comparison mentions is 0.
    fn integer(&self, unknown: Term) -> Rational {
        let Some(word) = self.encoding.words.get(&unknown) else { return Rational::ZERO };
        let ones = word.bits.iter().enumerate().filter(|(_, bit)| (self.truth)(**bit));
        ones.fold(word.offset.clone(), |sum, (position, _)| sum + power_of_two(position))
    }

    /// Each class of equal terms gets an element of its own.
    fn element(&mut self, terms: &mut Terms, sort: Sort, term: Term) -> Term {
        if let Some(&element) = self.elements.get(&term) {
            return element;
        }
        let size = self.sizes.entry(sort).or_default();
        let element = terms.app(Op::Element(sort, *size), &[]);
        *size += 1;
        let mut class = vec![term];
        while let Some(member) = class.pop() {
            self.elements.insert(member, element);
            class.extend(self.equal.remove(&member).unwrap_or_default());
        }
        element
    }
}
