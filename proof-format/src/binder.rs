//! Bound variables, by de Bruijn indices.
//!
//! Directly under a binder of `n` variables, index `k < n` is its `k`-th variable and any other is
//! index `k − n` of the place outside. So formulas that differ in their variables' names are one
//! term, and a closed term can be put anywhere without capture.

use crate::{Op, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

/// The most variables that may be in scope at one place.
pub const MAX_VARIABLES: u32 = 1 << 20;
/// The most arguments that one substitution may write.
pub const MAX_WORK: usize = 1 << 22;

/// The variables and the body of a positive `Forall`.
pub fn parts(terms: &Terms, quantifier: Term) -> Option<(&[Term], Term)> {
    let (Op::Forall(count), false) = (terms.op(quantifier), quantifier.is_negated()) else {
        return None;
    };
    let (variables, rest) = terms.args(quantifier).split_at(count as usize);
    Some((variables, rest[0]))
}

/// Whether these are the variables 0, 1, and so on.
pub(crate) fn are_declarations(terms: &Terms, variables: &[Term]) -> bool {
    (0..).zip(variables).all(|(index, &variable)| {
        !variable.is_negated() && terms.op(variable) == Op::Variable(terms.sort(variable), index)
    })
}

/// The body of a closed `Forall` at `values`, which must be closed and of its variables' sorts.
pub fn instance(terms: &mut Terms, quantifier: Term, values: &[Term]) -> Option<Term> {
    parts(terms, quantifier)?;
    body_at(terms, quantifier, values)
}

/// The body of any closed binder at `values`, which must be closed and of its variables' sorts.
pub fn body_at(terms: &mut Terms, binder: Term, values: &[Term]) -> Option<Term> {
    let (variables, rest) = terms.args(binder).split_at(terms.op(binder).binds() as usize);
    let body = *rest.first().filter(|_| !variables.is_empty())?;
    let sort = |&term: &Term| terms.sort(term);
    let fits = variables.iter().map(sort).eq(values.iter().map(sort))
        && values.iter().chain([&binder]).all(|&term| terms.is_closed(term));
    let value = |_: &mut Terms, _, index: u32, _| values.get(index as usize).copied();
    Images::default().replace_free(terms, fits.then_some(body)?, value)
}

/// The witnesses of a closed `Forall`, one for each variable.
pub fn witnesses(terms: &mut Terms, quantifier: Term) -> Option<Vec<Term>> {
    let positions = 0..terms.op(quantifier).binds();
    positions.map(|position| terms.make(Op::Witness(position), &[quantifier]).ok()).collect()
}

/// What `term` is written as under `more` further variables.
pub fn shift(terms: &mut Terms, term: Term, more: u32) -> Option<Term> {
    Images::default().shift(terms, term, more)
}

/// Puts the bodies of closed `Lambda`s in place of functions, all at once: a body is left as it is.
#[derive(Default)]
pub struct Unfolding {
    definitions: FxHashMap<Symbol, Term>,
    /// By positive term.
    unfolded: FxHashMap<Term, Term>,
    bodies: Images,
    arguments: Images,
}

impl Unfolding {
    /// Of two definitions of a symbol the last counts.
    pub fn new(definitions: &[(Symbol, Term)]) -> Unfolding {
        Unfolding { definitions: definitions.iter().copied().collect(), ..Unfolding::default() }
    }

    /// `None` if a definition does not fit its function, or the result is too large. A witness is
    /// a constant here.
    pub fn apply(&mut self, terms: &mut Terms, root: Term) -> Option<Term> {
        let mut pending = vec![(root.positive(), false)];
        while let Some((term, is_ready)) = pending.pop() {
            if is_ready {
                let unfolded = self.rebuild(terms, term)?;
                self.unfolded.insert(term, unfolded);
            } else if self.known(terms, term).is_none() {
                pending.push((term, true));
                pending.extend(terms.args(term).iter().map(|arg| (arg.positive(), false)));
            }
        }
        self.known(terms, root)
    }

    fn known(&self, terms: &Terms, term: Term) -> Option<Term> {
        let is_leaf = terms.args(term).is_empty() || matches!(terms.op(term), Op::Witness(_));
        if is_leaf || self.definitions.is_empty() {
            return Some(term);
        }
        Some(self.unfolded.get(&term.positive())?.negated_if(term.is_negated()))
    }

    fn rebuild(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let args = terms.args(term).iter().map(|&arg| self.known(terms, arg));
        let args: Vec<Term> = args.collect::<Option<_>>()?;
        let (op, definitions) = (terms.op(term), &self.definitions);
        let lambda = if let Op::Apply(symbol) = op { definitions.get(&symbol) } else { None };
        let Some(&lambda) = lambda else { return terms.make(op, &args).ok() };
        let is_fit = terms.op(lambda) == Op::Lambda(args.len() as u32);
        let body = *terms.args(lambda).last().filter(|_| is_fit)?;
        self.bodies.clear();
        let call = self.bodies.replace_free(terms, body, |terms, _, index, depth| {
            self.arguments.clear();
            self.arguments.shift(terms, *args.get(index as usize)?, depth)
        });
        call.filter(|&call| terms.sort(call) == terms.sort(term))
    }
}

/// What terms have become under one substitution, which may be applied to several.
#[derive(Default)]
pub(crate) struct Images {
    /// By positive term and the number of variables bound above it.
    images: FxHashMap<(Term, u32), Term>,
    pending: Vec<(Term, u32)>,
    args: Vec<Term>,
    /// How many arguments have been written.
    pub work: usize,
}

impl Images {
    /// Makes room for another substitution.
    pub fn clear(&mut self) {
        let used = self.images.len();
        self.images.clear();
        // Clearing takes as long as the table is large.
        self.images.shrink_to(4 * used + 64);
    }

    pub fn shift(&mut self, terms: &mut Terms, term: Term, more: u32) -> Option<Term> {
        if more == 0 {
            return Some(term);
        }
        self.replace_free(terms, term, |terms, sort, index, depth| {
            terms.make(Op::Variable(sort, index.checked_add(depth)?.checked_add(more)?), &[]).ok()
        })
    }

    /// `root` with each free variable replaced by a term of the same sort. `image` is told the
    /// variable's sort, its index outside `root`, and how many variables `root` binds at its place.
    pub fn replace_free(
        &mut self,
        terms: &mut Terms,
        root: Term,
        mut image: impl FnMut(&mut Terms, Sort, u32, u32) -> Option<Term>,
    ) -> Option<Term> {
        let Images { images, pending, args, work } = self;
        let known = |images: &FxHashMap<_, Term>, terms: &Terms, term: Term, depth: u32| {
            if terms.reach(term) <= depth {
                return Some(term);
            }
            Some(images.get(&(term.positive(), depth))?.negated_if(term.is_negated()))
        };
        pending.clear();
        pending.push((root.positive(), 0));
        while let Some(&(term, depth)) = pending.last() {
            if known(images, terms, term, depth).is_some() {
                pending.pop();
                continue;
            }
            let (op, waiting) = (terms.op(term), pending.len());
            let inside = depth + op.binds();
            args.clear();
            for &arg in terms.args(term) {
                match known(images, terms, arg, inside) {
                    Some(replaced) => args.push(replaced),
                    None => pending.push((arg.positive(), inside)),
                }
            }
            if pending.len() > waiting {
                continue;
            }
            // A term takes the room of two arguments at least.
            *work += args.len().max(2);
            let replaced = match op {
                _ if *work > MAX_WORK => return None,
                Op::Variable(sort, index) => {
                    image(terms, sort, index - depth, depth).filter(|&it| terms.sort(it) == sort)?
                }
                _ => terms.make(op, args).ok()?,
            };
            images.insert((term, depth), replaced);
            pending.pop();
        }
        known(images, terms, root, 0)
    }
}
