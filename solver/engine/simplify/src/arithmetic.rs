//! Rewrites of arithmetic terms. Atoms are left as they are: the theory linearises them itself.
//!
//! Sums and products that have one unknown or none are brought to the form `k·x + c`. That keeps
//! chains of solved equalities flat, and lets congruence see that two offsets are the same.

use dashu_ratio::RBig;
use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Sort, Term, Terms};
use probant_number::Linearizer;

/// The levels that [`fold_nest`] takes at once.
const NEST: usize = 64;
/// Longer sums keep their shape, and so go on sharing their parts.
const MAX_COLLECTED: usize = 24;

/// `scale · unknown + offset`.
pub(crate) struct Affine {
    pub unknown: Option<(Term, RBig)>,
    pub offset: RBig,
}

pub(crate) fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &proof.terms;
    match (terms.op(term), terms.args(term)) {
        (Op::RealDiv, &[_, divisor]) if !terms.as_number(divisor)?.is_zero() => {
            let definition = proof.definition(term, 0);
            Some(Rewrite { to: proof.terms.args(definition.clause[0])[1], id: definition.id })
        }
        (Op::Add | Op::Mul, _) if may_shrink(terms, term) => {
            let sort = terms.sort(term);
            // A normal argument is at most a sum over a product.
            let to = Affine::of(terms, term, 3).to_term(&mut proof.terms, sort);
            (to != term).then(|| proof.by_linearity(term, to))
        }
        _ => None,
    }
}

/// Collects the like terms of a sum and puts them in order, so that equal sums are one term.
/// Otherwise an axiom that shifts an index would match its own instances for ever.
pub(crate) fn collect(
    proof: &mut Proof,
    linearizer: &mut Linearizer,
    sum: Term,
) -> Option<Rewrite> {
    let form = linearizer.term(&proof.terms, sum);
    let sort = proof.terms.sort(sum);
    let to =
        (form.monomials.len() <= MAX_COLLECTED).then(|| form.to_term(&mut proof.terms, sort))?;
    (to != sum).then(|| proof.by_linearity(sum, to))
}

/// Folds the top of a deep nest such as `(+ 1 (+ 1 …))` in one step, so that its inner sums get no
/// normal forms and proofs of their own. It does not pass a term for which `is_known` holds.
pub(crate) fn fold_nest(
    proof: &mut Proof,
    term: Term,
    is_known: impl Fn(Term) -> bool,
) -> Option<Rewrite> {
    let terms = &proof.terms;
    let mut nest = std::iter::successors(Some(term), |&outer| sole_unknown(terms, outer)).skip(1);
    (0..NEST).try_for_each(|_| nest.next().filter(|&inner| !is_known(inner)).map(drop))?;
    let sort = terms.sort(term);
    let to = Affine::of(terms, term, NEST).to_term(&mut proof.terms, sort);
    Some(proof.by_linearity(term, to))
}

/// The one argument of a sum or product that is not a number.
fn sole_unknown(terms: &Terms, term: Term) -> Option<Term> {
    let mut unknowns = terms.args(term).iter().filter(|&&arg| !terms.is_constant(arg));
    if !matches!(terms.op(term), Op::Add | Op::Mul) {
        return None;
    }
    unknowns.next().filter(|_| unknowns.next().is_none()).copied()
}

/// A quick test that passes over the commonest terms: sums of several unknowns, and `k·x`.
fn may_shrink(terms: &Terms, term: Term) -> bool {
    let Some(unknown) = sole_unknown(terms, term) else { return false };
    let first = terms.as_number(terms.args(term)[0]);
    terms.op(term) == Op::Add
        || matches!(terms.op(unknown), Op::Add | Op::Mul)
        || first.is_none_or(|factor| factor.is_zero() || factor.is_one())
}

impl Affine {
    /// Reads up to `depth` levels of sums and products with one unknown.
    fn of(terms: &Terms, term: Term, depth: usize) -> Affine {
        let (mut scale, mut offset, mut rest) = (RBig::ONE, RBig::ZERO, term);
        for _ in 0..depth {
            let Some(inner) = sole_unknown(terms, rest) else { break };
            for number in terms.args(rest).iter().filter_map(|&arg| terms.as_number(arg)) {
                if terms.op(rest) == Op::Add {
                    offset += &scale * number;
                } else {
                    scale *= number;
                }
            }
            rest = inner;
        }
        Affine { unknown: (!scale.is_zero()).then_some((rest, scale)), offset }
    }

    /// The numbers must be whole if `sort` is `Int`.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        let number = |terms: &mut Terms, value: &RBig| {
            terms.number(sort, value.clone()).expect("integer terms have whole coefficients")
        };
        let Some((unknown, scale)) = &self.unknown else { return number(terms, &self.offset) };
        let mut term = *unknown;
        if !scale.is_one() {
            let factor = number(terms, scale);
            term = terms.app(Op::Mul, &[factor, term]);
        }
        if !self.offset.is_zero() {
            let offset = number(terms, &self.offset);
            term = terms.app(Op::Add, &[term, offset]);
        }
        term
    }
}
