//! Multiplies terms out, exactly as the checker's polynomial rule does.
//!
//! Invariant: a product that would grow too large stays an unknown and is listed in
//! [`Expander::whole`], so a step that lists those stays within the checker's limits.

use crate::{Polynomial, Rational};
use probant_base::is_application;
use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Limits for one product: its pairs of monomials, its degree, the bits of a coefficient, and the
/// unknowns of all the monomials made on the way.
const MOST_PAIRS: usize = 1 << 9;
pub const MOST_DEGREE: usize = 64;
const MOST_BITS: usize = 1 << 11;
const MOST_COST: usize = 1 << 14;

#[derive(Clone)]
struct Expansion {
    polynomial: Arc<Polynomial>,
    cost: usize,
}

#[derive(Default)]
pub struct Expander {
    /// `None` for a linear term that is too large.
    known: FxHashMap<Term, Option<Expansion>>,
    whole: Vec<Term>,
    is_unlimited: bool,
}

impl Expander {
    /// Reads the terms of a step that the checker has accepted with these `unknowns`.
    pub fn for_step(unknowns: &[Term]) -> Expander {
        let known = unknowns.iter().map(|&term| (term, Some(leaf(Polynomial::unknown(term)))));
        Expander { known: known.collect(), whole: unknowns.to_vec(), is_unlimited: true }
    }

    /// The products that stay unknowns.
    pub fn whole(&self) -> &[Term] {
        &self.whole
    }

    /// `None` only for a sum or a multiple that is too large.
    pub fn expand(&mut self, terms: &Terms, root: Term) -> Option<Arc<Polynomial>> {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if self.known.contains_key(&term) {
                continue;
            }
            let args = terms.args(term);
            let expansion = if !matches!(terms.op(term), Op::Add | Op::Mul | Op::ToReal) {
                let number = Rational::of_term(terms, term).map(Polynomial::constant);
                Some(leaf(number.unwrap_or_else(|| Polynomial::unknown(term))))
            } else if args.iter().all(|arg| self.known.contains_key(arg)) {
                self.combine(terms, term).or_else(|| {
                    self.whole.extend(is_application(terms, term).then_some(term));
                    is_application(terms, term).then(|| leaf(Polynomial::unknown(term)))
                })
            } else {
                pending.extend([term].iter().chain(args));
                continue;
            };
            self.known.insert(term, expansion);
        }
        Some(Arc::clone(&self.known[&root].as_ref()?.polynomial))
    }

    fn combine(&self, terms: &Terms, term: Term) -> Option<Expansion> {
        let args = terms.args(term).iter().map(|arg| self.known[arg].as_ref());
        let args: Vec<&Expansion> = args.collect::<Option<_>>()?;
        let polynomial = if terms.op(term) == Op::Mul {
            let [a, b] = [&args[0].polynomial, &args[1].polynomial];
            let fits = a.size() * b.size() <= MOST_PAIRS
                && a.degree() + b.degree() <= MOST_DEGREE
                && a.bits() + b.bits() <= MOST_BITS;
            (fits || self.is_unlimited).then(|| a.times(b))?
        } else {
            Polynomial::new(args.iter().flat_map(|arg| arg.polynomial.parts()).cloned())
        };
        let own = polynomial.size() * (1 + polynomial.degree());
        let cost = args.iter().map(|arg| arg.cost).fold(own, usize::saturating_add);
        (cost <= MOST_COST || self.is_unlimited)
            .then(|| Expansion { polynomial: Arc::new(polynomial), cost })
    }
}

fn leaf(polynomial: Polynomial) -> Expansion {
    Expansion { polynomial: Arc::new(polynomial), cost: 1 }
}
