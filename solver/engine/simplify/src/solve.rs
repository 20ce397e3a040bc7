//! Finds the facts that define a declared constant, and turns them into bindings.

use crate::arithmetic::Affine;
use crate::normalize::Normalizer;
use crate::{Fact, acyclic};
use dashu_ratio::RBig;
use probant_base::{Lemma, Proof, Rewrite};
use probant_format::{Number, Op, Rule, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// An arithmetic equation is solved only if it is written with this many terms or fewer.
const SMALL_EQUATION: usize = 16;

type Eligible<'a> = &'a dyn Fn(&Terms, Term) -> bool;

/// Binds what `facts` define, removes the facts that were used up, and returns the constants.
pub(crate) fn bind_variables(
    proof: &mut Proof,
    normalizer: &mut Normalizer,
    facts: &mut Vec<Fact>,
) -> Vec<Term> {
    let mut proposed = FxHashMap::<Term, Term>::default();
    let mut sources = Vec::new();
    for (position, &fact) in facts.iter().enumerate() {
        let eligible = |terms: &Terms, term: Term| {
            normalizer.may_bind(terms, term) && !proposed.contains_key(&term.positive())
        };
        if let Some((variable, value)) = solve(proof, fact, &eligible) {
            proposed.insert(variable, value.to);
            sources.push((position, variable, value));
        }
    }
    let variables = sources.iter().map(|&(_, variable, _)| variable);
    acyclic::break_cycles(&proof.terms, normalizer, variables, &mut proposed);
    sources.retain(|(_, variable, _)| proposed.contains_key(variable));
    for &(position, variable, value) in &sources {
        normalizer.bind(variable, value);
        facts[position].term = Term::TRUE;
    }
    facts.retain(|fact| fact.term != Term::TRUE);
    sources.into_iter().map(|(_, variable, _)| variable).collect()
}

/// A binding that says the same as `fact`.
fn solve(proof: &mut Proof, fact: Fact, eligible: Eligible<'_>) -> Option<(Term, Rewrite)> {
    let terms = &proof.terms;
    if eligible(terms, fact.term) {
        return Some(boolean(proof, fact, fact.term, Term::TRUE));
    }
    if matches!(terms.op(fact.term), Op::Bit(_)) {
        return probant_bv::solve(proof, fact.term, fact.id, eligible);
    }
    let (Op::Eq, &[a, b]) = (terms.op(fact.term), terms.args(fact.term)) else { return None };
    // The later constant gives way to the earlier one.
    let sides = [(a.max(b), a.min(b)), (a.min(b), a.max(b))];
    let direct = sides.into_iter().find(|&(variable, _)| eligible(terms, variable));
    let sort = terms.sort(a);
    if sort == Sort::BOOL {
        let Some((variable, value)) = direct else {
            return probant_bv::solve(proof, fact.term, fact.id, eligible);
        };
        return Some(boolean(proof, fact, variable, value.negated_if(fact.term.is_negated())));
    }
    if fact.term.is_negated() {
        return None;
    }
    let is_sum = |term: Term| matches!(terms.op(term), Op::Add | Op::Mul);
    match direct {
        Some((variable, value)) if !is_sum(value) => {
            Some((variable, proof.by_fact(variable, value, fact.id)))
        }
        _ if sort.is_arithmetic() => linear(proof, fact, eligible),
        _ if terms.width(a).is_some() => probant_bv::solve(proof, fact.term, fact.id, eligible),
        _ => None,
    }
}

/// Binds the constant of `literal` so that the literal becomes `value`.
fn boolean(proof: &mut Proof, fact: Fact, literal: Term, value: Term) -> (Term, Rewrite) {
    let (variable, value) = (literal.positive(), value.negated_if(literal.is_negated()));
    if !fact.term.is_negated() || proof.terms.op(fact.term) != Op::Eq {
        return (variable, proof.by_fact(variable, value, fact.id));
    }
    let rewrite = proof.rewrite(variable, value, move |proof, equation| {
        let premise = Lemma { clause: vec![fact.term], id: fact.id };
        proof.by_cases(&[equation], &[premise], &[equation, fact.term])
    });
    (variable, rewrite)
}

/// Solves a linear equation in one or two unknowns. Longer ones stay, as one row of the simplex
/// tableau: substituting them would lengthen every atom that mentions the constant.
fn linear(proof: &mut Proof, fact: Fact, eligible: Eligible<'_>) -> Option<(Term, Rewrite)> {
    let terms = &proof.terms;
    let sort = terms.sort(terms.args(fact.term)[0]);
    let (mut unknowns, constant) = small_difference(terms, fact.term)?;
    if unknowns.len() > 2 {
        return None;
    }
    unknowns.sort_by_key(|&(unknown, _)| std::cmp::Reverse(unknown));
    let divides = |divisor: &RBig, value: &RBig| sort == Sort::REAL || (value / divisor).is_int();
    let chosen = unknowns.iter().position(|(unknown, coefficient)| {
        eligible(terms, *unknown)
            && divides(coefficient, &constant)
            && unknowns.iter().all(|(_, other)| divides(coefficient, other))
    })?;
    let (variable, coefficient) = unknowns.swap_remove(chosen);
    let unknown = unknowns.pop().map(|(other, factor)| (other, -factor / &coefficient));
    let affine = Affine { unknown, offset: -constant / &coefficient };
    let value = affine.to_term(&mut proof.terms, sort);
    let rewrite = proof.rewrite(variable, value, move |proof, equation| {
        let multipliers = vec![Number::from(&coefficient), Number::Integer(-1)];
        proof.later(Rule::Farkas { clause: vec![equation], units: vec![fact.id], multipliers })
    });
    Some((variable, rewrite))
}

/// The unknowns with their coefficients, and the constant, of `a − b` for a small equation
/// `a = b` that does not mix integers and reals.
fn small_difference(terms: &Terms, equation: Term) -> Option<(Vec<(Term, RBig)>, RBig)> {
    let sides = terms.args(equation);
    let mut pending = vec![(sides[0], RBig::ONE), (sides[1], RBig::NEG_ONE)];
    let (mut unknowns, mut constant) = (Vec::<(Term, RBig)>::new(), RBig::ZERO);
    for _ in 0..=SMALL_EQUATION {
        let Some((term, scale)) = pending.pop() else {
            unknowns.retain(|(_, coefficient)| !coefficient.is_zero());
            return Some((unknowns, constant));
        };
        let args = terms.args(term);
        let factor = (0..args.len().min(2)).find_map(|at| Some((at, terms.as_number(args[at])?)));
        match (terms.op(term), factor) {
            (Op::Number(_), _) => constant += scale * terms.as_number(term)?,
            (Op::Add, _) if args.len() <= SMALL_EQUATION => {
                pending.extend(args.iter().map(|&arg| (arg, scale.clone())));
            }
            (Op::Mul, Some((at, factor))) => pending.push((args[1 - at], scale * factor)),
            (Op::Add | Op::ToReal, _) => return None,
            _ => match unknowns.iter_mut().find(|(known, _)| *known == term) {
                Some((_, coefficient)) => *coefficient += scale,
                None => unknowns.push((term, scale)),
            },
        }
    }
    None
}
