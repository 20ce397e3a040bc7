//! Terms for people to read. A term that the script has named is shown by that name. Another large
//! subterm is shown as `@tN` and defined once, so the text stays proportional to the number of terms.

use crate::definitions::{Definitions, Shapes};
use probant_base::print::Printer;
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A subterm with more operators and leaves than this is given a label.
const LARGE: u32 = 12;

/// Kept for as long as the table of terms is not compacted.
#[derive(Default)]
pub struct Labels {
    /// By term index: its size when written out.
    sizes: Vec<u32>,
    shapes: Shapes,
    numbers: FxHashMap<Term, usize>,
    /// Labelled terms whose definitions have not been shown.
    undefined: Vec<Term>,
}

pub struct Notation<'a> {
    pub printer: Printer<'a>,
    pub definitions: &'a Definitions,
    pub labels: &'a mut Labels,
}

impl Notation<'_> {
    /// A witness is always shown by a label, and defined like a large term.
    pub fn term(&mut self, term: Term) -> String {
        self.text(term, !matches!(self.printer.terms.op(term), Op::Witness(_)))
    }

    /// `term` itself gets a label too, unless it `is_spelt`.
    fn text(&mut self, term: Term, is_spelt: bool) -> String {
        let terms = self.printer.terms;
        let Labels { sizes, shapes, numbers, undefined } = &mut *self.labels;
        shapes.catch_up(terms);
        let name = |part: Term| self.definitions.name(shapes.of(part));
        for next in (sizes.len()..=term.index()).map(Term::at) {
            let parts = terms.args(next).iter().map(|arg| sizes[arg.index()]);
            sizes.push(parts.fold(1, u32::saturating_add));
        }
        let is_named = |part: Term| name(part).or(name(!part)).is_some();
        let is_long =
            |part: Term| sizes[part.index()] > LARGE || matches!(terms.op(part), Op::Witness(_));
        let shown = match is_spelt {
            true if is_named(term) => Vec::new(),
            true => closed_parts(terms, term),
            false => vec![term],
        };
        for arg in shown.into_iter().filter(|&arg| is_long(arg) && !is_named(arg)) {
            let next = numbers.len() + 1;
            numbers.entry(arg.positive()).or_insert_with(|| {
                undefined.push(arg.positive());
                next
            });
        }
        let label = |part: Term| {
            let number = numbers.get(&part).filter(|_| !is_spelt || part != term.positive());
            let denied = || name(!part).map(|name| format!("(not {name})"));
            name(part).cloned().or_else(denied).or(number.map(|number| format!("@t{number}")))
        };
        let mut text = Vec::new();
        self.printer.abridged(&mut text, term, label);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// The shapes of the printer's terms.
    pub fn shapes(&mut self) -> &Shapes {
        self.labels.shapes.catch_up(self.printer.terms);
        &self.labels.shapes
    }

    /// An equation between other than Booleans in infix form, and anything else as it is.
    pub fn literal(&mut self, literal: Term) -> String {
        let terms = self.printer.terms;
        match (terms.op(literal), terms.args(literal)) {
            (Op::Eq, &[left, right]) if terms.sort(left) != Sort::BOOL => {
                let sign = if literal.is_negated() { "≠" } else { "=" };
                format!("{} {sign} {}", self.term(left), self.term(right))
            }
            _ => self.term(literal),
        }
    }

    /// A line for each label that has come up and has no definition yet.
    pub fn label_lines(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        while let Some(term) = self.labels.undefined.pop() {
            let number = self.labels.numbers[&term];
            lines.push(format!("where @t{number} = {}", self.text(term, true)));
        }
        lines
    }
}

/// The arguments of `term`, and in place of one with free variables its own closed parts.
fn closed_parts(terms: &Terms, term: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut parts) = (vec![term], FxHashSet::default(), Vec::new());
    while let Some(open) = pending.pop() {
        for &arg in terms.args(open).iter().filter(|arg| seen.insert(arg.positive())) {
            if terms.is_closed(arg) { parts.push(arg) } else { pending.push(arg) }
        }
    }
    parts
}
