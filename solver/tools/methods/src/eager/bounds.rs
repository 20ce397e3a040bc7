//! Finds bounds on the integers by interval propagation over disjunctions that must hold.
//!
//! Each case of a disjunction gets a lemma that it implies the bound. The bound's atom is thus true
//! in every model of the clauses, and the SAT search finds the rest of the proof by itself.

use super::wire_proofs::farkas;
use crate::{Clauses, Limit};
use probant_base::{Proof, Stop};
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::FxHashMap;

/// The most passes over the disjunctions.
const MOST_PASSES: usize = 64;

/// By unknown, and by whether the bound is an upper one.
pub(super) type Bounds = FxHashMap<(Term, bool), Rational>;

/// The atom that says `unknown ≤ limit`, or `limit ≤ unknown`.
pub(super) fn bound_atom(
    terms: &mut Terms,
    (unknown, upper): (Term, bool),
    limit: &Rational,
) -> Term {
    let form = LinearForm::new(vec![(unknown, Rational::ONE)], -limit);
    if upper { form.at_most_zero(terms) } else { form.at_least_zero(terms) }
}

/// A literal that says `form ≤ 0`, and if it is an equation also `−form ≤ 0`.
struct Case {
    literal: Term,
    form: LinearForm,
    is_equation: bool,
}

impl Case {
    fn of(terms: &Terms, linearizer: &mut Linearizer, literal: Term) -> Option<Case> {
        let &[left, right] = terms.args(literal) else { return None };
        let is_equation = match terms.op(literal) {
            Op::Le => false,
            Op::Eq if terms.sort(left) == Sort::INT && !literal.is_negated() => true,
            _ => return None,
        };
        let mut form = linearizer.difference(terms, left, right);
        if literal.is_negated() {
            form.scale(&Rational::MINUS_ONE);
            form.constant += &Rational::ONE;
        }
        Some(Case { literal, form, is_equation })
    }

    /// The sign by which the form has to be multiplied to bound `unknown` on this side.
    fn sign(&self, (unknown, upper): (Term, bool)) -> Option<Rational> {
        match self.form.coefficient(unknown)?.is_positive() == upper {
            true => Some(Rational::ONE),
            false => self.is_equation.then_some(Rational::MINUS_ONE),
        }
    }

    /// The bounds of the other unknowns that it takes, each with its coefficient.
    fn supports(
        &self,
        unknown: Term,
        sign: Rational,
    ) -> impl Iterator<Item = ((Term, bool), Rational)> {
        let others = self.form.monomials.iter().filter(move |(other, _)| *other != unknown);
        others.map(move |(other, coefficient)| {
            let coefficient = coefficient * &sign;
            ((*other, coefficient.is_negative()), coefficient)
        })
    }

    fn limit(&self, side: (Term, bool), bounds: &Bounds) -> Option<Rational> {
        let sign = self.sign(side)?;
        let mut rest = &self.form.constant * &sign;
        for (support, coefficient) in self.supports(side.0, sign.clone()) {
            rest.add_product(&coefficient, bounds.get(&support)?);
        }
        let limit = -rest / (sign * self.form.coefficient(side.0)?);
        Some(if side.1 { limit.floor() } else { limit.ceil() })
    }

    /// Adds the lemma that this case implies `atom`, a bound for which it has a limit.
    fn prove(
        &self,
        proof: &mut Proof,
        clauses: &mut Clauses,
        side: (Term, bool),
        atom: Term,
        bounds: &Bounds,
    ) {
        let (Some(sign), Some(own)) = (self.sign(side), self.form.coefficient(side.0)) else {
            return;
        };
        let mut parts = vec![(!self.literal, sign.clone()), (atom, own.abs())];
        for (support, coefficient) in self.supports(side.0, sign) {
            parts.push((
                !bound_atom(&mut proof.terms, support, &bounds[&support]),
                coefficient.abs(),
            ));
        }
        let lemma = farkas(proof, parts);
        clauses.add(&lemma.clause, lemma.id);
    }
}

/// The bounds that follow from `disjunctions`, which hold in every model of `clauses`.
pub(super) fn infer(
    proof: &mut Proof,
    clauses: &mut Clauses,
    disjunctions: &[Vec<Term>],
    stop: &Stop,
) -> Result<Bounds, Limit> {
    let mut linearizer = Linearizer::default();
    let read = |literals: &Vec<Term>| -> Option<Vec<Case>> {
        literals.iter().map(|&literal| Case::of(&proof.terms, &mut linearizer, literal)).collect()
    };
    let mut disjunctions: Vec<Vec<Case>> = disjunctions.iter().filter_map(read).collect();
    // Plain bounds go first: they are usually the tightest, and only they may replace a bound.
    disjunctions.sort_by_key(|cases| cases[0].form.monomials.len());
    let mut bounds = Bounds::default();
    for _ in 0..MOST_PASSES {
        let known = bounds.len();
        for cases in &disjunctions {
            let monomials = &cases[0].form.monomials;
            let is_plain = cases.iter().all(|case| case.form.monomials.len() == 1);
            for side in monomials.iter().flat_map(|&(x, _)| [(x, false), (x, true)]) {
                let old = bounds.get(&side);
                if old.is_some() && !is_plain {
                    continue;
                }
                clauses.guard(stop)?;
                let looser = |a: Rational, b: Rational| if side.1 { a.max(b) } else { a.min(b) };
                let limits: Option<Vec<_>> =
                    cases.iter().map(|case| case.limit(side, &bounds)).collect();
                let Some(limit) = limits.and_then(|limits| limits.into_iter().reduce(looser))
                else {
                    continue;
                };
                if old.is_none_or(|old| looser(old.clone(), limit.clone()) != limit) {
                    let atom = bound_atom(&mut proof.terms, side, &limit);
                    cases.iter().for_each(|case| case.prove(proof, clauses, side, atom, &bounds));
                    bounds.insert(side, limit);
                }
            }
        }
        if bounds.len() == known {
            break;
        }
    }
    Ok(bounds)
}
