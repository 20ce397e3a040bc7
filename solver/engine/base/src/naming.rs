//! Gives terms and sorts their numbers in the certificate, each when a step first names it.

use probant_format::{Op, Sort, Step, Term, Terms, certificate};
use rustc_hash::FxHashMap;

const UNNAMED: u32 = u32::MAX;

pub(crate) struct Naming {
    /// By term index.
    numbers: Vec<u32>,
    next: u32,
    sorts: FxHashMap<Sort, Sort>,
    pending: Vec<Term>,
    args: Vec<Term>,
}

impl Naming {
    pub fn new() -> Naming {
        let basic = [Sort::BOOL, Sort::INT, Sort::REAL];
        Naming {
            numbers: vec![0],
            next: 1,
            sorts: basic.into_iter().map(|sort| (sort, sort)).collect(),
            pending: Vec::new(),
            args: Vec::new(),
        }
    }

    /// The certificate's name for `term`. Steps that introduce it are appended to `frame`.
    #[inline]
    pub fn term(&mut self, terms: &Terms, term: Term, frame: &mut Vec<u8>) -> Term {
        if self.numbers.get(term.index()).is_none_or(|&number| number == UNNAMED) {
            self.introduce_all(terms, term, frame);
        }
        self.known(term)
    }

    #[inline]
    fn known(&self, term: Term) -> Term {
        Term::at(self.numbers[term.index()] as usize).negated_if(term.is_negated())
    }

    fn introduce_all(&mut self, terms: &Terms, root: Term, frame: &mut Vec<u8>) {
        self.numbers.resize(terms.count(), UNNAMED);
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            let waiting = self.pending.len();
            let unnamed = |arg: &&Term| self.numbers[arg.index()] == UNNAMED;
            self.pending.extend(spelt_args(terms, term).iter().filter(unnamed));
            if self.pending.len() == waiting {
                self.pending.pop();
                if self.numbers[term.index()] == UNNAMED {
                    self.introduce(terms, term, frame);
                }
            }
        }
    }

    fn introduce(&mut self, terms: &Terms, term: Term, frame: &mut Vec<u8>) {
        let step = if let Some(value) = terms.as_number(term) {
            Step::Number { sort: terms.sort(term), value: value.into() }
        } else if let (Some(value), Some(width)) = (terms.as_bit_vector(term), terms.width(term)) {
            Step::BitVector { width, value: value.to_le_bytes() }
        } else {
            let mut op: Op = terms.op(term);
            if let Some(sort) = op.sort_mut() {
                *sort = self.sort(terms, *sort, frame);
            }
            let mut args = std::mem::take(&mut self.args);
            args.clear();
            args.extend(spelt_args(terms, term).iter().map(|&arg| self.known(arg)));
            Step::Term { op, args }
        };
        certificate::encode(&step, frame);
        if let Step::Term { args, .. } = step {
            self.args = args;
        }
        self.numbers[term.index()] = self.next;
        self.next += 1;
    }

    pub fn sort(&mut self, terms: &Terms, sort: Sort, frame: &mut Vec<u8>) -> Sort {
        if let Some(&number) = self.sorts.get(&sort) {
            return number;
        }
        let mut kind = terms.kind(sort).clone();
        for part in kind.parts_mut() {
            *part = self.sort(terms, *part, frame);
        }
        certificate::encode(&Step::Sort(kind), frame);
        let number = Sort(self.sorts.len() as u32);
        self.sorts.insert(sort, number);
        number
    }
}

/// The arguments that a certificate spells out: all but the hints of a quantifier. Quantifiers that
/// differ in their hints alone are one term to the checker.
#[inline]
fn spelt_args(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Forall(count) => &terms.args(term)[..=count as usize],
        _ => terms.args(term),
    }
}
