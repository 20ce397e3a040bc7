//! Symmetry breaking by lex-leader constraints (Crawford, Ginsberg, Luks and Roy, 1996).
//!
//! Fix a list of formulas, the *order*. If the assertions have a model, they have one whose truth
//! values along the order are lexicographically greatest. Exchanging two interchangeable constants
//! in it gives another model, which is no greater; the rule concludes exactly that. All its uses
//! share one order, so that one model satisfies all their conclusions.
//!
//! The conclusion is no consequence of the assertions. It only keeps them satisfiable, all
//! together and with nothing added, so it serves the script's first query and no other.

pub use crate::rule_errors::{MAX_ORDER, SymmetryError};
use probant_format::{Op, SortError, Term, Terms};
use rustc_hash::FxHashSet;

/// Flattening may read this many arguments for each term there is.
const FLATTENING_WORK: usize = 64;

/// What the steps of one query have established.
pub(crate) struct Symmetries {
    assertions: NormalForm,
    /// Each sorted.
    classes: FxHashSet<Vec<Term>>,
    /// The longest so far; the others are its prefixes.
    order: Vec<Term>,
}

impl Symmetries {
    pub fn new(assertions: NormalForm) -> Symmetries {
        Symmetries { assertions, classes: FxHashSet::default(), order: Vec::new() }
    }

    /// Accepts if [`leader`] is safe for the first two constants of `class`.
    pub fn admit(
        &mut self,
        terms: &Terms,
        class: &[Term],
        order: &[Term],
    ) -> Result<(), SymmetryError> {
        let mut sorted = class.to_vec();
        sorted.sort_unstable();
        let fits = |&term: &Term| {
            is_declared_constant(terms, term) && terms.sort(term) == terms.sort(class[0])
        };
        if class.len() < 2 || !class.iter().all(fits) || !sorted.is_sorted_by(|a, b| a < b) {
            return Err(SymmetryError::Class);
        }
        if order.len() > MAX_ORDER {
            return Err(SymmetryError::LongOrder);
        }
        if self.order.iter().zip(order).any(|(earlier, formula)| earlier != formula) {
            return Err(SymmetryError::OtherOrder);
        }
        if !self.classes.contains(&sorted) && !self.assertions.is_symmetric_in(terms, class) {
            return Err(SymmetryError::NotInvariant);
        }
        self.classes.insert(sorted);
        self.order.extend(order.iter().skip(self.order.len()));
        Ok(())
    }
}

pub fn is_declared_constant(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Apply(_)) && terms.args(term).is_empty() && !term.is_negated()
}

/// The formula which says that exchanging two constants does not make `order` lexicographically
/// greater: a formula whose image is true is true itself, unless an earlier one beats its image.
/// A formula whose image is itself or comes earlier is never the first to differ, and is left out.
pub fn leader(terms: &mut Terms, swap: [Term; 2], order: &[Term]) -> Result<Term, SortError> {
    let mut images = Images::identity(terms);
    images.rotate(&swap);
    let mut is_below = vec![false; terms.count()];
    order.iter().for_each(|formula| is_below[formula.index()] = true);
    for index in (0..terms.count()).rev() {
        if is_below[index] {
            terms.args(Term::at(index)).iter().for_each(|arg| is_below[arg.index()] = true);
        }
    }
    for term in (0..terms.count()).filter(|&index| is_below[index]).map(Term::at) {
        let args: Vec<Term> = terms.args(term).iter().map(|&arg| images.of(arg)).collect();
        if args != terms.args(term) {
            images.0[term.index()] = terms.make(terms.op(term), &args)?;
        }
    }

    let (mut seen, mut ties, mut constraints) = (FxHashSet::default(), Vec::new(), Vec::new());
    for &formula in order {
        let image = images.of(formula);
        seen.insert(formula);
        if !seen.contains(&image) {
            constraints.push(!terms.make(Op::And, &[&ties[..], &[image, !formula]].concat())?);
            ties.push(!terms.make(Op::And, &[formula, !image])?);
        }
    }
    conjunction(terms, &constraints)
}

fn conjunction(terms: &mut Terms, conjuncts: &[Term]) -> Result<Term, SortError> {
    match conjuncts {
        [] => Ok(Term::TRUE),
        [only] => Ok(*only),
        _ => terms.make(Op::And, conjuncts),
    }
}

/// A map on terms, by index, that respects negation.
struct Images(Vec<Term>);

impl Images {
    fn identity(terms: &Terms) -> Images {
        Images((0..terms.count()).map(Term::at).collect())
    }

    fn of(&self, term: Term) -> Term {
        self.0[term.index()].negated_if(term.is_negated())
    }

    /// Maps each constant to the next, and the last to the first.
    fn rotate(&mut self, cycle: &[Term]) {
        for (constant, &next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            self.0[constant.index()] = next;
        }
    }
}

/// A set of formulas, with conjunctions as flat sets and the arguments of `=` and `distinct` sorted.
pub struct NormalForm {
    /// Sorted.
    conjuncts: Vec<Term>,
    /// Each after its arguments.
    subterms: Vec<Term>,
}

impl NormalForm {
    pub fn new(terms: &mut Terms, formulas: &[Term]) -> Result<NormalForm, SymmetryError> {
        let mut flattener = Flattener { visited_by: vec![0; terms.count()], ..Default::default() };
        let mut conjuncts = Vec::new();
        flattener.flatten(terms, formulas, &mut conjuncts);
        let mut is_needed = vec![false; terms.count()];
        conjuncts.iter().for_each(|conjunct| is_needed[conjunct.index()] = true);

        // Downwards: each needed term, with the range of its flattened arguments.
        let (mut needed, mut all_args) = (Vec::new(), Vec::new());
        for term in (0..terms.count()).rev().map(Term::at) {
            if is_needed[term.index()] {
                let start = all_args.len();
                match terms.op(term) {
                    Op::And => flattener.flatten(terms, terms.args(term), &mut all_args),
                    _ => all_args.extend(terms.args(term)),
                }
                if flattener.work > FLATTENING_WORK * terms.count() {
                    return Err(SymmetryError::TooLarge);
                }
                all_args[start..].iter().for_each(|arg| is_needed[arg.index()] = true);
                needed.push((term, start..all_args.len()));
            }
        }

        let (mut normal, mut subterms, mut args) =
            (Images::identity(terms), Vec::new(), Vec::new());
        for (term, range) in needed.into_iter().rev().filter(|(_, range)| !range.is_empty()) {
            let op = terms.op(term);
            arrange(op, &all_args[range], &normal, &mut args);
            let made =
                if op == Op::And { conjunction(terms, &args) } else { terms.make(op, &args) };
            normal.0[term.index()] = made?;
            subterms.push(normal.of(term).positive());
        }
        arrange(Op::And, &conjuncts, &normal, &mut args);
        Ok(NormalForm { conjuncts: args, subterms })
    }

    /// Whether no permutation of these different constants changes the set. An exchange and a
    /// rotation generate them all.
    pub fn is_symmetric_in(&self, terms: &Terms, class: &[Term]) -> bool {
        self.survives(terms, &class[..2]) && (class.len() == 2 || self.survives(terms, class))
    }

    fn survives(&self, terms: &Terms, cycle: &[Term]) -> bool {
        let (mut images, mut args) = (Images::identity(terms), Vec::new());
        images.rotate(cycle);
        for &term in &self.subterms {
            if terms.args(term).iter().any(|&arg| images.of(arg) != arg) {
                arrange(terms.op(term), terms.args(term), &images, &mut args);
                // In a symmetric set the image of a subterm is a subterm, so it has been made.
                let Some(image) = terms.find(terms.op(term), &args) else { return false };
                images.0[term.index()] = image;
            }
        }
        arrange(Op::And, &self.conjuncts, &images, &mut args);
        args == self.conjuncts
    }
}

/// Sets `arranged` to the images of the arguments of `op`, in normal order.
fn arrange(op: Op, args: &[Term], images: &Images, arranged: &mut Vec<Term>) {
    arranged.clear();
    arranged.extend(args.iter().map(|&arg| images.of(arg)));
    if matches!(op, Op::And | Op::Eq | Op::Distinct) {
        arranged.sort_unstable();
    }
    if op == Op::And {
        arranged.dedup();
    }
}

#[derive(Default)]
struct Flattener {
    /// By index: the last call that opened the conjunction.
    visited_by: Vec<usize>,
    calls: usize,
    work: usize,
    pending: Vec<Term>,
}

impl Flattener {
    /// Appends the conjuncts of `formulas` that are not conjunctions themselves.
    fn flatten(&mut self, terms: &Terms, formulas: &[Term], conjuncts: &mut Vec<Term>) {
        self.calls += 1;
        self.pending.extend(formulas);
        while let Some(term) = self.pending.pop() {
            self.work += 1;
            if term.is_negated() || terms.op(term) != Op::And {
                conjuncts.push(term);
            } else if self.visited_by[term.index()] != self.calls {
                self.visited_by[term.index()] = self.calls;
                self.pending.extend(terms.args(term));
            }
        }
    }
}
