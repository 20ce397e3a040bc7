//! Refutes the bounds of a scene as polynomials.
//!
//! All that is derived stays here. The search gets one clause, over the bounds that were needed
//! and the signs that were assumed, so a failed attempt leaves nothing behind.

mod divisors;
mod eliminate;
mod facts;
mod modular;
mod multiples;
mod program;
mod signs;
mod squares;

use crate::claim::{Lemmas, Relation, combination};
use crate::effort::Budget;
use crate::intervals::Intervals;
use crate::products::Monomials;
use crate::scene::Scene;
use divisors::Divisors;
use eliminate::System;
use facts::{FactId, MOST_MONOMIALS, Origin, Piece, Summand};
use multiples::Reach;
use probant_number::{LinearForm, Monomial, Polynomial, Rational};
use signs::Signs;

/// Only so many rows, the nearest to a wrong product, take part.
const MOST_ROWS: usize = 160;
const MOST_EXTRA_DEGREE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Solves the equations that need no division, and adds up what is left.
    Identities,
    Full,
}

/// Requests a lemma if it finds one.
pub fn refute(
    scene: &Scene<'_>,
    intervals: &Intervals,
    monomials: &mut Monomials,
    depth: Depth,
    lemmas: &mut Lemmas<'_>,
    budget: &mut Budget<'_>,
) -> Option<()> {
    budget.spend(8 * scene.unknowns.len(), 0)?;
    let mut given = Vec::new();
    for (form, relation) in claims(scene, intervals) {
        let polynomial = monomials.polynomial(&lemmas.proof.terms, &form);
        budget.spend(8 * polynomial.size(), 0)?;
        given.extend((polynomial.size() <= MOST_MONOMIALS).then_some((polynomial, relation, form)));
    }
    let divisors = Divisors::of(scene, monomials, &lemmas.proof.terms);
    let mut system = System::new(Signs::new(scene, intervals, monomials));
    for (polynomial, relation, form) in given {
        let id = system.facts.push(polynomial, relation, Origin::Given(Some(form)));
        system.activate(id);
    }
    let summands = match depth {
        Depth::Identities => by_identities(&mut system, budget),
        Depth::Full => budget
            .share(2, |budget| divisors.refute(&mut system, &mut lemmas.proof.terms, budget))
            .or_else(|| contradiction(&mut system, budget)),
    }?;
    system.facts.is_affordable(&summands).then_some(())?;
    let (facts, before) = (system.facts, lemmas.count());
    facts.refute(&summands, monomials, lemmas);
    (lemmas.count() > before).then_some(())
}

/// The rows, and the values to which intervals fix unknowns.
fn claims(scene: &Scene<'_>, intervals: &Intervals) -> Vec<(LinearForm, Relation)> {
    let rows = scene.rows.iter().take(MOST_ROWS);
    let mut claims: Vec<_> = rows.flat_map(|row| row.claims(scene.sums)).collect();
    for &unknown in scene.unknowns.iter().take(MOST_ROWS) {
        let value = scene.value(unknown);
        if intervals[unknown].is_only(&value) {
            let form = combination(&[(&Rational::ONE, &scene.sums[unknown].form)], -value);
            claims.push((form, Relation::Zero));
        }
    }
    claims
}

fn by_identities(system: &mut System<'_>, budget: &mut Budget<'_>) -> Option<Vec<Summand>> {
    while system.absurd.is_none() && system.solve_equation(false, budget).is_some() {}
    absurdity(system).or_else(|| {
        let System { facts, signs, active, .. } = system;
        multiples::add_up(facts, signs, active, budget)
    })
}

fn absurdity(system: &System<'_>) -> Option<Vec<Summand>> {
    let absurd = system.absurd?;
    let value = system.facts[absurd].polynomial.coefficient(&Monomial::default());
    let sign = Rational::from(if value.is_positive() { -1 } else { 1 });
    Some(vec![vec![Piece::Number(sign), Piece::Fact(absurd)]])
}

/// Tries sums of products on ever fewer unknowns, and at last with higher degrees.
fn contradiction(system: &mut System<'_>, budget: &mut Budget<'_>) -> Option<Vec<Summand>> {
    type Stage = fn(&mut System<'_>, &mut Budget<'_>) -> Option<()>;
    let stages: [Stage; 4] = [
        |system, budget| system.solve_equation(false, budget),
        |system, budget| system.solve_equation(true, budget),
        |system, budget| system.reduce(budget),
        |system, budget| system.project(budget),
    ];
    let mut tried = Vec::new();
    for stage in stages {
        let mut steps = 0;
        while system.absurd.is_none() && stage(system, budget).is_some() {
            budget.spend(16, 0)?;
            steps += 1;
        }
        if system.absurd.is_some() {
            return absurdity(system);
        }
        if steps > 0 || tried.is_empty() {
            let active = system.active.clone();
            let found = sum_of_products(system, &active, 0, budget);
            tried.push(active);
            if found.is_some() {
                return found;
            }
        }
    }
    (1..=MOST_EXTRA_DEGREE).find_map(|extra| {
        tried.iter().rev().find_map(|active| sum_of_products(system, active, extra, budget))
    })
}

/// With the signs that are sure, and then with those of the candidate.
fn sum_of_products(
    System { facts, signs, .. }: &mut System<'_>,
    active: &[FactId],
    extra_degree: usize,
    budget: &mut Budget<'_>,
) -> Option<Vec<Summand>> {
    let mut unknowns = active.iter().flat_map(|&id| facts[id].polynomial.unknowns());
    let is_sure = unknowns.all(|unknown| signs.is_sure(&Polynomial::unknown(unknown)));
    [false, true].into_iter().take(if is_sure { 1 } else { 2 }).find_map(|may_guess| {
        budget.spend(1, 0)?;
        let reach = Reach { may_guess, extra_degree };
        budget.share(3, |budget| multiples::refute(facts, signs, active, reach, budget))
    })
}
