//! Values of sorts, in a form in which equal values are the same term.
//!
//! A declared sort counts as infinite, as it does in a model.

use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_base::Build;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashMap;

/// A number greater than all of `numbers`, of which there is at least one.
pub fn beyond(terms: &mut Terms, sort: Sort, numbers: impl Iterator<Item = Term>) -> Term {
    let greatest = numbers.reduce(|greatest, number| {
        let smaller = terms.at_most(number, greatest);
        terms.app(Op::Ite, &[smaller, greatest, number])
    });
    let one = terms.number(sort, RBig::ONE).expect("an integer");
    terms.app(Op::Add, &[greatest.expect("there is a number"), one])
}

/// Counts through the values of sorts. Those of a datatype can be deep, and share their parts.
#[derive(Default)]
pub struct Ranks {
    values: FxHashMap<(Sort, u32), Term>,
}

impl Ranks {
    /// The `n`-th value of a sort, starting again after the last.
    pub fn nth(&mut self, terms: &mut Terms, sort: Sort, n: u32) -> Term {
        let wanted = (sort, terms.cardinality(sort).map_or(n, |count| n % count));
        let mut pending = Vec::new();
        let mut top = wanted;
        loop {
            if let Some(&value) = self.values.get(&top) {
                let Some(next) = pending.pop() else { return value };
                top = next;
                continue;
            }
            let (constructor, parts) = parts(terms, top.0, top.1);
            let Some(args) = parts.iter().map(|part| self.values.get(part).copied()).collect()
            else {
                pending.push(top);
                pending.extend(&parts[1..]);
                top = parts[0];
                continue;
            };
            let value = self.assemble(terms, top, constructor, args);
            self.values.insert(top, value);
        }
    }

    /// The first value that is not used. There must be one.
    pub fn unused(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        is_used: impl Fn(Term) -> bool,
    ) -> Term {
        (0..).map(|n| self.nth(terms, sort, n)).find(|&value| !is_used(value)).expect("one is left")
    }

    fn assemble(
        &mut self,
        terms: &mut Terms,
        (sort, n): (Sort, u32),
        constructor: u32,
        args: Vec<Term>,
    ) -> Term {
        match *terms.kind(sort) {
            SortKind::Bool => Term::from(n == 1),
            SortKind::Int | SortKind::Real => {
                terms.number(sort, RBig::from(n)).expect("an integer")
            }
            SortKind::BitVec(width) => terms.bit_vector(width, UBig::from(n)).expect("it fits"),
            SortKind::Declared { .. } => terms.app(Op::Element(sort, n), &[]),
            SortKind::Datatype { .. } => terms.app(Op::Construct(sort, constructor), &args),
            SortKind::Array { .. } => {
                let entries = args[1..].chunks(2).map(|entry| (entry[0], entry[1])).collect();
                self.array(terms, sort, args[0], entries)
            }
        }
    }

    /// The array with these entries, each at an index of its own, and `default` elsewhere.
    pub fn array(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        mut default: Term,
        mut entries: Vec<(Term, Term)>,
    ) -> Term {
        let (index_sort, _) = terms.array_parts(sort).expect("an array sort");
        // The default is the most frequent element, which over a small index sort needs counting.
        let small = |&count: &u32| count as usize <= 2 * entries.len();
        if let Some(count) = terms.cardinality(index_sort).filter(small) {
            let given: FxHashMap<Term, Term> = entries.drain(..).collect();
            let mut frequencies: FxHashMap<Term, u32> = FxHashMap::default();
            for n in 0..count {
                let index = self.nth(terms, index_sort, n);
                let element = given.get(&index).copied().unwrap_or(default);
                *frequencies.entry(element).or_default() += 1;
                entries.push((index, element));
            }
            let elements = entries.iter().map(|&(_, element)| element);
            default = elements.max_by_key(|element| frequencies[element]).unwrap_or(default);
        }
        entries.retain(|&(_, element)| element != default);
        entries.sort_unstable();
        let constant = terms.app(Op::ConstArray(sort), &[default]);
        let store = |array, (index, element)| terms.app(Op::Store, &[array, index, element]);
        entries.into_iter().fold(constant, store)
    }
}

/// The constructor of the `n`-th value of a sort, and the sort and rank of each value that it is
/// made from. Those of an array are its default, and then each index and its element.
fn parts(terms: &Terms, sort: Sort, n: u32) -> (u32, Vec<(Sort, u32)>) {
    let Some((index, element)) = terms.array_parts(sort) else {
        return terms.nth_constructor(sort, n).unwrap_or_default();
    };
    let base = terms.cardinality(element).unwrap_or(u32::MAX);
    let (mut rest, mut parts) = (n, vec![(element, 0)]);
    while rest > 0 {
        parts.extend([(index, parts.len() as u32 / 2), (element, rest % base)]);
        rest /= base;
    }
    (0, parts)
}
