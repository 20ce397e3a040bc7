//! A quantifier, with what its hints say and the patterns that stand for it.
//!
//! Invariant: a quantifier whose own patterns bind all its variables has its body left alone until
//! one of them matches.

use crate::body::{Body, hints, open_hint};
use crate::infer;
use crate::matcher::{Matcher, PatternId};
use crate::pattern::Pattern;
use crate::template::Placeholders;
use probant_format::{Hint, Op, Term, Terms};

const DEFAULT_WEIGHT: u32 = 1;

pub struct Axiom {
    pub quantifier: Term,
    pub patterns: Vec<PatternId>,
    /// Inferred patterns of the second choice.
    pub reserve: Vec<PatternId>,
    pub weight: u32,
    /// The position of its `:qid` among the script's.
    pub name: Option<u32>,
    pub instances: u64,
    /// `Some(None)` if it is too large to be instantiated.
    body: Option<Option<Body>>,
}

impl Axiom {
    pub fn new(
        terms: &mut Terms,
        placeholders: &mut Placeholders,
        matcher: &mut Matcher,
        quantifier: Term,
    ) -> Axiom {
        let (patterns, weight) = (Vec::new(), DEFAULT_WEIGHT);
        let mut axiom = Axiom {
            quantifier,
            patterns,
            reserve: Vec::new(),
            weight,
            name: None,
            instances: 0,
            body: None,
        };
        let hints = hints(terms, quantifier).to_vec();
        axiom.read_hints(terms, &hints);
        let count = terms.op(quantifier).binds();
        let binds_all = |pattern: &Pattern| (0..count).all(|position| pattern.binds(position));
        let mut is_complete = true;
        for roots in arguments(terms, &hints, Hint::Pattern) {
            let is_open = &|term| !terms.is_closed(term);
            let pattern = matcher.compile(terms, (roots, count), is_open, binds_all);
            axiom.patterns.extend(pattern);
            is_complete &= pattern.is_some();
        }
        if axiom.patterns.is_empty() || !is_complete {
            axiom.patterns.clear();
            axiom.choose_patterns(terms, placeholders, matcher, &hints);
        }
        axiom
    }

    fn read_hints(&mut self, terms: &Terms, hints: &[Term]) {
        for &hint in hints {
            match terms.op(hint) {
                Op::Hint(Hint::Weight(weight)) => self.weight = weight,
                Op::Hint(Hint::Name(name)) => self.name = self.name.or(Some(name)),
                _ => {}
            }
        }
    }

    /// Takes the given patterns that bind the variables in use, or else infers some.
    fn choose_patterns(
        &mut self,
        terms: &mut Terms,
        placeholders: &mut Placeholders,
        matcher: &mut Matcher,
        hints: &[Term],
    ) {
        let is_given = arguments(terms, hints, Hint::Pattern).next().is_some();
        let Some(body) = Body::new(terms, placeholders, self.quantifier, !is_given) else {
            return self.body = Some(None);
        };
        let mut opened = body.inner_hints.clone();
        let own = &body.placeholders[..terms.op(self.quantifier).binds() as usize];
        opened
            .extend(hints.iter().filter_map(|&hint| open_hint(terms, self.quantifier, hint, own)));
        self.read_hints(terms, &opened);

        let placeholders = placeholders.survey(terms);
        let count = body.placeholders.len() as u32;
        let mut compile = |roots: &[Term]| {
            let is_enough = |pattern: &Pattern| {
                (0..count).all(|at| pattern.binds(at) || !body.template().uses(at))
            };
            matcher.compile(terms, (roots, count), &|term| placeholders.occur_in(term), is_enough)
        };
        let given = arguments(terms, &opened, Hint::Pattern).filter_map(&mut compile);
        self.patterns.extend(given);
        if self.patterns.is_empty() {
            let excluded: Vec<Term> =
                arguments(terms, &opened, Hint::NoPattern).flatten().copied().collect();
            for inferred in infer::patterns(terms, placeholders, body.formula, &excluded) {
                let list = if inferred.is_reserve { &mut self.reserve } else { &mut self.patterns };
                list.extend(compile(&inferred.roots));
            }
        }
        self.body = Some(Some(body));
    }

    /// Whether the body has been found to use no variable.
    pub fn is_ground(&self) -> bool {
        self.opened().is_some_and(|body| body.template().is_ground())
    }

    /// The body, if it has been opened and is not too large.
    pub fn opened(&self) -> Option<&Body> {
        self.body.as_ref()?.as_ref()
    }

    /// The body, unless it is too large.
    pub fn open(&mut self, terms: &mut Terms, placeholders: &mut Placeholders) -> Option<&Body> {
        let quantifier = self.quantifier;
        self.body.get_or_insert_with(|| Body::new(terms, placeholders, quantifier, false)).as_ref()
    }
}

/// The arguments of each hint of one kind.
fn arguments<'a>(
    terms: &'a Terms,
    hints: &'a [Term],
    kind: Hint,
) -> impl Iterator<Item = &'a [Term]> {
    hints
        .iter()
        .filter(move |&&hint| terms.op(hint) == Op::Hint(kind))
        .map(|&hint| terms.args(hint))
}
