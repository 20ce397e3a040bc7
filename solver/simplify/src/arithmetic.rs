//! Rewrites of arithmetic terms. Atoms are left as they are: the theory linearises them itself.
//!
//! Sums and products that have one unknown or none are brought to the form `k·x + c`. That keeps
//! chains of solved equalities flat, and lets congruence see that two offsets are the same.

use dashu_ratio::RBig;
use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Sort, Term, Terms};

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
            let to = Affine::of(terms, term)?.to_term(&mut proof.terms, sort);
            (to != term).then(|| proof.by_linearity(term, to))
        }
        _ => None,
    }
}

/// A quick test that passes over the commonest terms: sums of several unknowns, and `k·x`.
fn may_shrink(terms: &Terms, term: Term) -> bool {
    let args = terms.args(term);
    let mut unknowns = args.iter().filter(|&&arg| !terms.is_constant(arg));
    let (Some(&unknown), None) = (unknowns.next(), unknowns.next()) else { return false };
    terms.op(term) == Op::Add
        || matches!(terms.op(unknown), Op::Add | Op::Mul)
        || terms.as_number(args[0]).is_none_or(|factor| factor.is_zero() || factor.is_one())
}

impl Affine {
    /// Reads a term whose arguments are normal. `None` if it has several unknown summands.
    fn of(terms: &Terms, term: Term) -> Option<Affine> {
        let (mut scale, mut offset, mut rest) = (RBig::ONE, RBig::ZERO, term);
        // A normal argument is at most a sum over a product.
        for depth in 0..3 {
            let (op, args) = (terms.op(rest), terms.args(rest));
            let mut unknowns = args.iter().filter(|&&arg| !terms.is_constant(arg));
            let (Op::Add | Op::Mul, Some(&inner), None) = (op, unknowns.next(), unknowns.next())
            else {
                if depth == 0 {
                    return None;
                }
                break;
            };
            for number in args.iter().filter_map(|&arg| terms.as_number(arg)) {
                if op == Op::Add {
                    offset += &scale * number;
                } else {
                    scale *= number;
                }
            }
            rest = inner;
        }
        Some(Affine { unknown: (!scale.is_zero()).then_some((rest, scale)), offset })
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
