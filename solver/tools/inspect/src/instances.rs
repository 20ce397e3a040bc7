//! The instances of a refutation, by the quantifier as the script wrote it.
//!
//! A certificate has no `:qid`. An outermost quantifier is recognised by its shape. One inside it
//! first appears in an instance, which has the structure of the written body, and is found by walking
//! the two side by side.

use crate::definitions::{Shape, Shapes};
use crate::notation::Notation;
use crate::replay::{Node, Quotes, Reason};
use indexmap::IndexMap;
use probant_format::{Hint, Op, Term, Terms, binder};
use rustc_hash::{FxHashMap, FxHashSet};

/// A quantifier in the script's own table, with the line of its assertion.
type Origin = (Term, u64);

pub struct Sources<'a> {
    quotes: &'a Quotes,
    outermost: FxHashMap<Shape, Origin>,
    /// By the checker's terms.
    inner: FxHashMap<Term, Origin>,
}

impl<'a> Sources<'a> {
    pub fn new(quotes: &'a Quotes) -> Sources<'a> {
        let (mut outermost, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for (formula, line) in quotes.formulas() {
            let mut pending = vec![formula];
            while let Some(term) = pending.pop().map(Term::positive) {
                if !seen.insert(term) {
                    continue;
                }
                if matches!(quotes.terms.op(term), Op::Forall(_)) && quotes.terms.is_closed(term) {
                    outermost.entry(quotes.definitions.shapes.of(term)).or_insert((term, line));
                }
                pending.extend_from_slice(quotes.terms.args(term));
            }
        }
        Sources { quotes, outermost, inner: FxHashMap::default() }
    }

    fn origin(&self, shapes: &Shapes, quantifier: Term) -> Option<Origin> {
        self.outermost.get(&shapes.of(quantifier)).or(self.inner.get(&quantifier)).copied()
    }

    /// Learns the quantifiers in `opened`, which is the body of `origin` at some values.
    fn follow(&mut self, terms: &Terms, opened: Term, (written, line): Origin) {
        let own = &self.quotes.terms;
        let mut pending =
            Vec::from_iter(binder::parts(own, written).map(|(_, body)| (opened, body)));
        let mut seen = FxHashSet::default();
        while let Some((term, written)) = pending.pop() {
            match own.op(written) {
                _ if own.is_closed(written) || !seen.insert(written.positive()) => {}
                Op::Forall(_) => _ = self.inner.insert(term.positive(), (written.positive(), line)),
                _ => {
                    let (ours, theirs) = (terms.args(term).iter(), own.args(written).iter());
                    pending.extend(ours.copied().zip(theirs.copied()));
                }
            }
        }
    }

    /// Finds the inner quantifiers, one level of nesting in each round: the step that opens a
    /// quantifier may come after those about the ones inside it.
    fn trace(&mut self, notation: &mut Notation<'_>, nodes: impl Iterator<Item = &'a Node>) {
        let opened = |node: &Node| match node.reason {
            Reason::Opened { quantifier, .. } => Some((quantifier, node.clause[1])),
            _ => None,
        };
        let (mut waiting, terms) =
            (Vec::from_iter(nodes.filter_map(opened)), notation.printer.terms);
        let mut before = usize::MAX;
        while waiting.len() < std::mem::replace(&mut before, waiting.len()) {
            waiting.retain(|&(quantifier, body)| {
                let origin = self.origin(notation.shapes(), quantifier);
                origin.map(|origin| self.follow(terms, body, origin)).is_none()
            });
        }
    }

    fn title(&self, (written, line): Origin) -> String {
        let Quotes { terms, script, .. } = self.quotes;
        let name = terms.args(written).iter().find_map(|&hint| match terms.op(hint) {
            Op::Hint(Hint::Name(position)) => {
                script.quantifier_names().get_index(position as usize)
            }
            _ => None,
        });
        match name {
            Some(name) => format!("{} (line {line})", String::from_utf8_lossy(name)),
            None => format!("a quantifier on line {line}"),
        }
    }

    /// For each quantifier that `nodes` instantiate, a title and a line for each instance.
    pub fn sections(
        &mut self,
        notation: &mut Notation<'_>,
        nodes: impl Iterator<Item = &'a Node> + Clone,
    ) -> Vec<(String, Vec<String>)> {
        self.trace(notation, nodes.clone());
        let mut groups: IndexMap<Result<Origin, Term>, Vec<&[Term]>> = IndexMap::new();
        for node in nodes {
            if let Reason::Opened { quantifier, values: Some(values) } = &node.reason {
                let origin = self.origin(notation.shapes(), *quantifier);
                groups.entry(origin.ok_or(*quantifier)).or_default().push(values);
            }
        }
        let section = |(source, instances): (Result<Origin, Term>, Vec<&[Term]>)| {
            let title = source.map_or_else(|term| notation.term(term), |origin| self.title(origin));
            let mut line = |values: &[Term]| {
                let texts: Vec<String> = values.iter().map(|&value| notation.term(value)).collect();
                format!("at {}", texts.join(", "))
            };
            let mut lines: Vec<String> = instances.into_iter().map(&mut line).collect();
            lines.extend(notation.label_lines());
            (format!("Instances of {title}:"), lines)
        };
        groups.into_iter().map(section).collect()
    }
}
