//! The products that the search knows, and their normal forms.
//!
//! Each monomial has one term, the first product met that is just that monomial. Any other product
//! is tied to the sum of its monomials' terms, so ring identities become linear.

use crate::claim::{Lemmas, Relation, combination};
use crate::sums::{Affine, SumId, Sums};
use probant_base::{Build, Stop};
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{Expander, LinearForm, Monomial, Polynomial, Rational};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::sync::Arc;

pub struct Product {
    pub term: Term,
    pub unknown: SumId,
    pub factors: [LinearForm; 2],
    /// The unknowns of the factors.
    pub inputs: Vec<SumId>,
    pub views: Vec<View>,
    /// Whether it is too large to multiply out.
    pub is_whole: bool,
    /// Whether it has had a lemma for a factor that could have only one value.
    pub was_fixed: Cell<bool>,
    /// Set if this is the monomial's own term.
    monomial: Option<Monomial>,
    /// One of the two inequalities of its tie, once that is made.
    tie: Cell<Option<Term>>,
}

/// A way to read a product as that of two sums.
pub struct View {
    pub factors: [SumId; 2],
    pub product: Affine,
}

#[derive(Default)]
pub struct Products {
    pub sums: Sums,
    pub list: Vec<Product>,
    pub monomials: Monomials,
    known: FxHashSet<Term>,
}

/// The way from linear forms to polynomials and back.
#[derive(Default)]
pub struct Monomials {
    pub expander: Expander,
    terms: FxHashMap<Monomial, Term>,
}

impl Products {
    /// Takes in those of the `relevant` products that are new.
    pub fn add(&mut self, terms: &Terms, relevant: &[Term], stop: &Stop) {
        let mut fresh: Vec<Term> = relevant.to_vec();
        fresh.retain(|&term| self.known.insert(term));
        fresh.sort_unstable();
        for &term in &fresh {
            let product = self.product(terms, term);
            self.list.push(product);
        }
        if !fresh.is_empty() {
            self.add_views(terms);
            stop.spend(128 * fresh.len() as u64 + 8 * self.list.len() as u64);
        }
    }

    fn product(&mut self, terms: &Terms, term: Term) -> Product {
        let polynomial = self.monomials.expand(terms, term);
        let is_whole = *polynomial == Polynomial::unknown(term);
        let monomial = match polynomial.parts() {
            [(monomial, coefficient)] if coefficient.is_one() && monomial.degree() > 1 => {
                let fits = terms.sort(term) == natural_sort(terms, monomial);
                let own =
                    fits.then(|| *self.monomials.terms.entry(monomial.clone()).or_insert(term));
                (own == Some(term)).then(|| monomial.clone())
            }
            _ => None,
        };
        let sums = &mut self.sums;
        let factors = [0, 1].map(|side| sums.linearizer.term(terms, terms.args(term)[side]));
        let inputs = factors.iter().flat_map(|factor| &factor.monomials);
        let inputs = inputs.map(|&(input, _)| sums.unknown(terms, input)).collect();
        let views = view(sums, terms, term, &factors).into_iter().collect();
        let unknown = sums.unknown(terms, term);
        let (was_fixed, tie) = Default::default();
        Product { term, unknown, factors, inputs, views, is_whole, was_fixed, monomial, tie }
    }

    /// Reads each monomial also as an unknown or its root times the rest, where those have terms.
    fn add_views(&mut self, terms: &Terms) {
        for product in &mut self.list {
            let Some(monomial) = product.monomial.as_ref().filter(|it| it.degree() > 2) else {
                continue;
            };
            let unknowns = monomial.powers().map(|(unknown, _)| Monomial::of([unknown]));
            for part in unknowns.chain([monomial.root()]) {
                let is_known =
                    |term: &Term| terms.op(*term) != Op::Mul || self.known.contains(term);
                let term = |factor: &Monomial| self.monomials.find(factor).filter(is_known);
                let rest = monomial.over(&part).and_then(|rest| term(&rest));
                let Some(factors) = term(&part).zip(rest) else { continue };
                let found = view(
                    &mut self.sums,
                    terms,
                    product.term,
                    &<[Term; 2]>::from(factors).map(alone),
                );
                let is_new = |new: &View| product.views.iter().all(|it| it.factors != new.factors);
                let found = found.filter(is_new);
                product.views.extend(found);
            }
        }
    }
}

impl Monomials {
    pub fn find(&self, monomial: &Monomial) -> Option<Term> {
        match monomial.unknowns() {
            [unknown] => Some(*unknown),
            _ => self.terms.get(monomial).copied(),
        }
    }

    pub fn polynomial(&mut self, terms: &Terms, form: &LinearForm) -> Polynomial {
        let mut parts = vec![(Monomial::default(), form.constant.clone())];
        for (unknown, factor) in &form.monomials {
            let expansion = self.expand(terms, *unknown);
            parts.extend(expansion.parts().iter().map(|(it, value)| (it.clone(), value * factor)));
        }
        Polynomial::new(parts)
    }

    pub fn form(&mut self, terms: &mut Terms, polynomial: &Polynomial) -> LinearForm {
        let parts = polynomial.parts().iter().filter(|(monomial, _)| monomial.degree() > 0);
        let parts = parts.map(|(monomial, value)| (self.term(terms, monomial), value.clone()));
        LinearForm::new(parts.collect(), polynomial.coefficient(&Monomial::default()))
    }

    fn expand(&mut self, terms: &Terms, unknown: Term) -> Arc<Polynomial> {
        self.expander.expand(terms, unknown).expect("an unknown is no sum")
    }

    /// A new term is a square where it can be, and otherwise splits off its greatest unknown.
    fn term(&mut self, terms: &mut Terms, monomial: &Monomial) -> Term {
        if let Some(known) = self.find(monomial) {
            return known;
        }
        let (root, (greatest, power)) = (monomial.root(), monomial.powers().next().expect("no 1"));
        let right = if 2 * root.degree() == monomial.degree() {
            root
        } else {
            Monomial::of(vec![greatest; if power == monomial.degree() { 1 } else { power }])
        };
        let sort = natural_sort(terms, monomial);
        let factors = [monomial.over(&right).expect("a divisor"), right].map(|factor| {
            let term = self.term(terms, &factor);
            if terms.sort(term) == sort { term } else { terms.app(Op::ToReal, &[term]) }
        });
        let term = terms.app(Op::Mul, &factors);
        self.terms.insert(monomial.clone(), term);
        term
    }

    /// Requests that `product` equal the sum of its monomials, unless that is in force already.
    pub fn tie(&mut self, product: &Product, lemmas: &mut Lemmas<'_>) {
        let is_tied = product.tie.get().is_some_and(|tie| lemmas.candidate.truth(tie).is_some());
        if is_tied || product.is_whole || product.monomial.is_some() {
            return;
        }
        let polynomial = self.expand(&lemmas.proof.terms, product.term);
        let mut gap = self.form(&mut lemmas.proof.terms, &polynomial);
        gap.add_multiple(&Rational::MINUS_ONE, &alone(product.term));
        let halves = [(); 2].map(|()| {
            gap.scale(&Rational::MINUS_ONE);
            lemmas.imply(&[], (&gap, Relation::AtLeast), self.expander.whole(), Vec::new())
        });
        product.tie.set(Some(halves[0]));
    }
}

fn alone(unknown: Term) -> LinearForm {
    LinearForm::new(vec![(unknown, Rational::ONE)], Rational::ZERO)
}

fn natural_sort(terms: &Terms, monomial: &Monomial) -> Sort {
    let is_whole = monomial.unknowns().iter().all(|&unknown| terms.sort(unknown) == Sort::INT);
    if is_whole { Sort::INT } else { Sort::REAL }
}

/// Solves `term = (a·u + b)·(c·v + d)` for `u·v`.
fn view(sums: &mut Sums, terms: &Terms, term: Term, factors: &[LinearForm; 2]) -> Option<View> {
    let (u, v) = (sums.affine(terms, factors[0].clone())?, sums.affine(terms, factors[1].clone())?);
    let parts = [
        (&Rational::ONE, &alone(term)),
        (&-(&u.scale * &v.offset), &sums[u.sum].form),
        (&-(&v.scale * &u.offset), &sums[v.sum].form),
    ];
    let mut product = combination(&parts, -(&u.offset * &v.offset));
    product.scale(&(u.scale * v.scale).recip());
    let factors = [u.sum.min(v.sum), u.sum.max(v.sum)];
    Some(View { factors, product: sums.affine(terms, product)? })
}
