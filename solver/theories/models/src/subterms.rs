//! Walks and rewrites of terms. A witness is a constant to all of them but [`Replacement::deep`].

use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms, binder};
use rustc_hash::{FxHashMap, FxHashSet};

/// The arguments that bear on a term's value: no hints, and not the quantifier of a witness.
pub(crate) fn parts(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Witness(_) => &[],
        Op::Forall(count) => &terms.args(term)[..=count as usize],
        _ => terms.args(term),
    }
}

/// The sorts of the variables of a quantifier and of those directly in it, the innermost first, and
/// the body beneath them all.
pub(crate) fn prefix(terms: &Terms, mut formula: Term) -> (Vec<Sort>, Term) {
    let mut sorts = Vec::new();
    while let Some((variables, body)) = binder::parts(terms, formula) {
        sorts.extend(variables.iter().rev().map(|&variable| terms.sort(variable)));
        formula = body;
    }
    sorts.reverse();
    (sorts, formula)
}

/// The positive terms that `roots` reach through `children`, each after its arguments.
fn reach<'a>(roots: &[Term], mut children: impl FnMut(Term) -> &'a [Term]) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::positive) {
        if seen.insert(term) {
            found.push(term);
            pending.extend_from_slice(children(term));
        }
    }
    found.sort_unstable();
    found
}

/// The positive subterms of `roots`, each after its arguments. Those of a term come only if it is
/// to be entered.
pub(crate) fn subterms(
    terms: &Terms,
    roots: &[Term],
    mut enters: impl FnMut(Term) -> bool,
) -> Vec<Term> {
    reach(roots, |term| if enters(term) { parts(terms, term) } else { &[] })
}

/// The positive subterms of `roots` in which a term occurs that `is_sought`.
pub(crate) fn holders(
    terms: &Terms,
    roots: &[Term],
    is_sought: impl Fn(Term) -> bool,
) -> FxHashSet<Term> {
    let mut found = FxHashSet::default();
    for term in subterms(terms, roots, |term| !is_sought(term)) {
        if is_sought(term) || parts(terms, term).iter().any(|it| found.contains(&it.positive())) {
            found.insert(term);
        }
    }
    found
}

/// A simultaneous replacement of closed terms by closed terms, which remembers its results.
#[derive(Clone, Default)]
pub(crate) struct Replacement {
    images: FxHashMap<Term, Term>,
    enters_witnesses: bool,
}

impl Replacement {
    pub fn new(pairs: impl IntoIterator<Item = (Term, Term)>) -> Replacement {
        Replacement { images: pairs.into_iter().collect(), enters_witnesses: false }
    }

    /// One that turns the witnesses of a quantifier into those of its image.
    pub fn deep(pairs: impl IntoIterator<Item = (Term, Term)>) -> Replacement {
        Replacement { enters_witnesses: true, ..Replacement::new(pairs) }
    }

    pub fn apply(&mut self, terms: &mut Terms, root: Term) -> Term {
        self.rewrite(terms, root, |_, term| term)
    }

    pub fn apply_all(&mut self, terms: &mut Terms, roots: &[Term]) -> Vec<Term> {
        roots.iter().map(|&root| self.apply(terms, root)).collect()
    }

    /// Also puts each positive subterm through `step`, once its arguments have been.
    pub fn rewrite(
        &mut self,
        terms: &mut Terms,
        root: Term,
        mut step: impl FnMut(&mut Terms, Term) -> Term,
    ) -> Term {
        let is_leaf = |terms: &Terms, term: Term| {
            !self.enters_witnesses && matches!(terms.op(term), Op::Witness(_))
        };
        let is_done = |term: Term| self.images.contains_key(&term) || is_leaf(terms, term);
        let order = reach(&[root], |term| if is_done(term) { &[] } else { terms.args(term) });
        let mut args = Vec::new();
        for term in order {
            if self.images.contains_key(&term) {
                continue;
            }
            let old = if is_leaf(terms, term) { &[] } else { terms.args(term) };
            args.clear();
            args.extend(
                old.iter().map(|it| self.images[&it.positive()].negated_if(it.is_negated())),
            );
            let rebuilt = if args == old { term } else { terms.app(terms.op(term), &args) };
            let image = step(terms, rebuilt);
            self.images.insert(term, image);
        }
        self.images[&root.positive()].negated_if(root.is_negated())
    }
}

/// `∀x. formula`, with a variable for each of `constants`, of which there is at least one.
pub(crate) fn generalize(terms: &mut Terms, formula: Term, constants: &[Term]) -> Term {
    let variable = |terms: &mut Terms, position: usize, depth: u32| {
        terms.app(Op::Variable(terms.sort(constants[position]), position as u32 + depth), &[])
    };
    let mut images = FxHashMap::<(Term, u32), Term>::default();
    let mut pending = vec![(formula.positive(), 0)];
    while let Some(&(term, depth)) = pending.last() {
        let (op, waiting) = (terms.op(term), pending.len());
        let image = match constants.iter().position(|&constant| constant == term) {
            Some(position) => variable(terms, position, depth),
            None if parts(terms, term).is_empty() => term,
            None => {
                let mut args = Vec::new();
                for arg in terms.args(term) {
                    let place = (arg.positive(), depth + op.binds());
                    match images.get(&place) {
                        Some(image) => args.push(image.negated_if(arg.is_negated())),
                        None => pending.push(place),
                    }
                }
                if pending.len() > waiting {
                    continue;
                }
                terms.app(op, &args)
            }
        };
        images.insert((term, depth), image);
        pending.pop();
    }
    let mut args = Vec::from_iter((0..constants.len()).map(|at| variable(terms, at, 0)));
    args.push(images[&(formula.positive(), 0)].negated_if(formula.is_negated()));
    terms.app(Op::Forall(constants.len() as u32), &args)
}
