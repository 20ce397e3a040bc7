//! The values of arrays and datatypes in a candidate model whose reads agree.

use super::Arrays;
use crate::combine::{Valuation, is_compound};
use crate::constructed::Constructed;
use probant_base::Build;
use probant_base::has_declared_part;
use probant_format::{Op, Term, Terms};

/// The value of a class whose parts are being valued.
const PENDING: Term = Term(u32::MAX);

/// A class and the terms that its value is made from.
struct Whole {
    term: Term,
    /// The fields, or the elements at `indices` and then the default if a term gives it.
    parts: Vec<Term>,
    /// The value of each index, and a term that has it.
    indices: Vec<(Term, Term)>,
    /// The values of the first few parts.
    values: Vec<Term>,
}

impl Arrays {
    /// Values what constructors build from scalars, so that no open class is given such a value.
    pub(super) fn value_ground_terms(&mut self, terms: &mut Terms, valuation: &Valuation<'_>) {
        self.constructed = Constructed::new(terms, valuation);
        for &term in &valuation.nodes.datatypes {
            let is_ready = |&field: &Term| self.settled(terms, valuation, field).is_some();
            if self.constructed.head(valuation.root(term)) == Some(term)
                && terms.args(term).iter().all(is_ready)
            {
                self.value(terms, valuation, term);
            }
        }
    }

    /// The value of a term of any sort.
    pub fn value(&mut self, terms: &mut Terms, valuation: &Valuation<'_>, term: Term) -> Term {
        if let Some(value) = self.settled(terms, valuation, term) {
            return value;
        }
        let mut path = vec![self.enter(terms, valuation, term)];
        loop {
            let whole = path.last().expect("the loop ends with the path");
            let value = match whole.parts.get(whole.values.len()) {
                Some(&part) => match self.settled(terms, valuation, part) {
                    Some(PENDING) => {
                        self.note_cycle(terms, &path);
                        self.ranks.nth(terms, terms.sort(part), 0)
                    }
                    Some(value) => value,
                    None => {
                        path.push(self.enter(terms, valuation, part));
                        continue;
                    }
                },
                None => self.finish(terms, valuation, path.pop().expect("it is not empty")),
            };
            let Some(whole) = path.last_mut() else { return value };
            whole.values.push(value);
        }
    }

    #[inline]
    fn settled(&self, terms: &Terms, valuation: &Valuation<'_>, term: Term) -> Option<Term> {
        if !is_compound(terms, term) {
            return Some(valuation.value(term));
        }
        self.values.get(&valuation.root(term)).copied()
    }

    fn enter(&mut self, terms: &Terms, valuation: &Valuation<'_>, term: Term) -> Whole {
        let root = valuation.root(term);
        self.values.insert(root, PENDING);
        let mut whole = Whole { term, parts: Vec::new(), indices: Vec::new(), values: Vec::new() };
        let Some(&vertex) = self.vertices.get(&root) else {
            whole.parts.extend(self.constructed.head(root).iter().flat_map(|&it| terms.args(it)));
            return whole;
        };
        let contents = self.contents.get_mut(&terms.sort(term)).expect("the sort has been checked");
        let component = contents.cells.component(vertex);
        for &(label, index) in contents.indices.get(&component).into_iter().flatten() {
            if let Some(read) = contents.holders.get(&contents.cells.cell(vertex, label)) {
                whole.indices.push((label, index));
                whole.parts.push(read.element);
            }
        }
        let (index, _) = terms.array_parts(terms.sort(term)).expect("an array");
        if terms.cardinality(index) == Some(whole.indices.len() as u32) {
            return whole;
        }
        let constant = contents.defaults.get(&component).map(|&array| terms.args(array)[0]);
        whole.parts.extend(constant.or(contents.generic.get(&component).copied()));
        whole
    }

    fn finish(&mut self, terms: &mut Terms, valuation: &Valuation<'_>, whole: Whole) -> Term {
        let (root, sort) = (valuation.root(whole.term), terms.sort(whole.term));
        let value = if let Some((_, element)) = terms.array_parts(sort) {
            // Unrelated arrays get different defaults, so they differ without a witness.
            let default = whole.values.get(whole.indices.len()).copied().unwrap_or_else(|| {
                let component = self.contents[&sort].cells.component(self.vertices[&root]);
                self.ranks.nth(terms, element, component)
            });
            let entries = whole.indices.iter().map(|&(label, _)| label).zip(whole.values).collect();
            self.ranks.array(terms, sort, default, entries)
        } else {
            let value = match self.constructed.head(root) {
                Some(head) => terms.app(terms.op(head), &whole.values),
                None => self.constructed.guess(terms, &mut self.ranks, sort),
            };
            self.constructed.held.insert(value);
            value
        };
        self.values.insert(root, value);
        value
    }

    /// The path has met itself. Each array on it holds its next class at some index, perhaps
    /// without a read that says so.
    fn note_cycle(&mut self, terms: &mut Terms, path: &[Whole]) {
        for Whole { term, parts, indices, values } in path {
            let Some((sort, _)) = terms.array_parts(terms.sort(*term)) else { continue };
            let is_used = |value: Term| indices.iter().any(|&(label, _)| label == value);
            let index = match indices.get(values.len()) {
                Some(&(_, index)) => index,
                None if has_declared_part(terms, sort) => {
                    terms.app(Op::Bound(sort, indices.len() as u32), &[])
                }
                None => self.ranks.unused(terms, sort, is_used),
            };
            let read = terms.app(Op::Select, &[*term, index]);
            self.circular.push(terms.equal(read, parts[values.len()]));
        }
    }
}
