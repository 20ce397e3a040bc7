//! Searches for a sum of products of facts that is absurd (Handelman, 1988).
//!
//! Only products that lead with a monomial which occurs already are formed: of a fact and a
//! monomial of known sign, and of two inequalities. Each monomial is then an unknown of a linear
//! program.

use super::facts::{FactId, Facts, Piece, Summand};
use super::program::{self, Constraint};
use super::signs::Signs;
use super::squares;
use crate::claim::Relation;
use crate::effort::Budget;
use probant_format::Term;
use probant_number::{Monomial, Polynomial, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_ROWS: usize = 1500;
/// Squares are completed in polynomials with at most so many monomials.
const MOST_QUADRATIC: usize = 64;
/// All monomials up to a higher degree are aimed at only if they are so few.
const MOST_TARGETS: usize = 130;

/// How far a search goes.
#[derive(Clone, Copy)]
pub struct Reach {
    /// Whether signs may be assumed that are not sure.
    pub may_guess: bool,
    /// If not 0, products may lead with any monomial up to so many degrees above the facts.
    pub extra_degree: usize,
}

struct Rows<'a, 'b> {
    facts: &'a mut Facts,
    signs: &'a mut Signs<'b>,
    reach: Reach,
    rows: Vec<(Summand, Polynomial, Relation)>,
    monomials: Vec<Monomial>,
    columns: FxHashMap<Monomial, usize>,
    seen: FxHashSet<(FactId, Monomial)>,
}

pub fn refute(
    facts: &mut Facts,
    signs: &mut Signs<'_>,
    active: &[FactId],
    reach: Reach,
    budget: &mut Budget<'_>,
) -> Option<Vec<Summand>> {
    let mut rows = Rows::new(facts, signs, active, reach, budget);
    if reach.extra_degree > 0 {
        rows.aim_higher()?;
    }
    rows.add_squares(active, budget);
    budget.share(2, |budget| rows.add_products(active, budget));
    rows.solve(budget)
}

/// The same with no products: the facts alone, and the sure signs of their monomials.
pub fn add_up(
    facts: &mut Facts,
    signs: &mut Signs<'_>,
    active: &[FactId],
    budget: &mut Budget<'_>,
) -> Option<Vec<Summand>> {
    let reach = Reach { may_guess: false, extra_degree: 0 };
    Rows::new(facts, signs, active, reach, budget).solve(budget)
}

impl<'a, 'b> Rows<'a, 'b> {
    fn new(
        facts: &'a mut Facts,
        signs: &'a mut Signs<'b>,
        active: &[FactId],
        reach: Reach,
        budget: &mut Budget<'_>,
    ) -> Self {
        let (rows, monomials, columns, seen) = Default::default();
        let mut rows = Rows { facts, signs, reach, rows, monomials, columns, seen };
        active.iter().for_each(|&id| rows.add(vec![Piece::Fact(id)], budget));
        rows
    }

    fn add(&mut self, summand: Summand, budget: &mut Budget<'_>) {
        if let Some((polynomial, relation)) = self.facts.multiply(&summand, budget) {
            polynomial.parts().iter().for_each(|(monomial, _)| self.note(monomial));
            self.rows.push((summand, polynomial, relation));
        }
    }

    fn note(&mut self, monomial: &Monomial) {
        if monomial.degree() > 0 && !self.columns.contains_key(monomial) {
            self.columns.insert(monomial.clone(), self.monomials.len());
            self.monomials.push(monomial.clone());
        }
    }

    fn aim_higher(&mut self) -> Option<()> {
        let unknowns = self.monomials.iter().flat_map(|monomial| monomial.unknowns());
        let mut unknowns: Vec<Term> = unknowns.copied().collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let degree = self.monomials.iter().map(Monomial::degree).max()? + self.reach.extra_degree;
        let mut all = vec![Monomial::default()];
        for unknown in unknowns.into_iter().map(|unknown| Monomial::of([unknown])) {
            let mut next = 0;
            while let Some(lower) = all.get(next) {
                let higher = (lower.degree() < degree).then(|| lower.times(&unknown));
                all.extend(higher);
                next += 1;
                (all.len() <= MOST_TARGETS).then_some(())?;
            }
        }
        all.iter().for_each(|monomial| self.note(monomial));
        Some(())
    }

    fn add_squares(&mut self, active: &[FactId], budget: &mut Budget<'_>) {
        let occurs = |monomial: &Monomial| self.columns.contains_key(monomial);
        let mut roots: Vec<Polynomial> =
            self.monomials.iter().flat_map(|mixed| squares::around(mixed, occurs)).collect();
        for fact in active.iter().map(|&id| &self.facts[id]) {
            let quadratic = &fact.polynomial;
            if quadratic.degree() == 2 && quadratic.size() <= MOST_QUADRATIC {
                roots.extend(squares::cancelling(quadratic));
                if fact.relation == Relation::Zero {
                    roots.extend(squares::cancelling(&quadratic.scaled(&Rational::MINUS_ONE)));
                }
            }
        }
        roots.retain(|root| root.size() > 1);
        roots.into_iter().for_each(|root| self.add(vec![Piece::Square(root)], budget));
    }

    fn add_products(&mut self, active: &[FactId], budget: &mut Budget<'_>) -> Option<()> {
        // By each monomial of greatest degree: the facts that say more than a sign.
        let mut leaders: FxHashMap<Monomial, Vec<FactId>> = FxHashMap::default();
        let mut by_unknown: FxHashMap<Term, Vec<Monomial>> = FxHashMap::default();
        for &id in active {
            let (polynomial, relation) = (&self.facts[id].polynomial, self.facts[id].relation);
            if polynomial.size() == 1 && polynomial.degree() == 1 && relation != Relation::Zero {
                continue;
            }
            for (top, _) in
                polynomial.parts().iter().filter(|it| it.0.degree() == polynomial.degree())
            {
                let Some(&first) = top.unknowns().first() else { continue };
                let led = leaders.entry(top.clone()).or_default();
                if led.is_empty() {
                    by_unknown.entry(first).or_default().push(top.clone());
                }
                led.push(id);
            }
        }
        let (stated, mut pairs, mut next) = (self.monomials.len(), FxHashSet::default(), 0);
        while let Some(target) = self.monomials.get(next).cloned() {
            next += 1;
            for top in target.powers().filter_map(|(it, _)| by_unknown.get(&it)).flatten() {
                budget.spend(2, 0).filter(|()| self.rows.len() < MOST_ROWS)?;
                let Some(rest) = target.over(top).filter(|rest| rest.degree() > 0) else {
                    continue;
                };
                for &id in &leaders[top] {
                    self.add_multiple(id, &rest, budget);
                    for &other in
                        leaders.get(&rest).filter(|_| next <= stated).into_iter().flatten()
                    {
                        let is_inequality = |it: FactId| self.facts[it].relation != Relation::Zero;
                        if is_inequality(id)
                            && is_inequality(other)
                            && self.rows.len() < MOST_ROWS
                            && pairs.insert((id.min(other), id.max(other)))
                        {
                            self.add(vec![Piece::Fact(id), Piece::Fact(other)], budget);
                        }
                    }
                }
            }
        }
        Some(())
    }

    fn add_multiple(&mut self, id: FactId, monomial: &Monomial, budget: &mut Budget<'_>) {
        if !self.seen.insert((id, monomial.clone())) {
            return;
        }
        let multiplier = match self.facts[id].relation {
            Relation::Zero => Some(vec![Piece::Any(monomial.clone().into())]),
            _ => self.signs.weak(self.facts, monomial, self.reach.may_guess).map(|(it, _)| it),
        };
        if let Some(multiplier) = multiplier {
            self.add([vec![Piece::Fact(id)], multiplier].concat(), budget);
        }
    }

    /// A column stands for its monomial times its sign, if that is known.
    fn solve(self, budget: &mut Budget<'_>) -> Option<Vec<Summand>> {
        let Rows { facts, signs, reach, rows, monomials, columns, .. } = self;
        budget.spend(16 * monomials.len(), 0)?;
        let signed: Vec<Option<(Summand, i64)>> =
            monomials.iter().map(|it| signs.weak(facts, it, reach.may_guess)).collect();
        let is_strict = |piece: &Piece| match piece {
            Piece::Fact(id) => facts[*id].relation == Relation::Above,
            _ => false,
        };
        let kind = |(pieces, _): &(Summand, i64)| Relation::of_bound(pieces.iter().all(is_strict));
        let kinds: Vec<Option<Relation>> = signed.iter().map(|it| it.as_ref().map(kind)).collect();
        let constraint = |(_, polynomial, relation): &(Summand, Polynomial, Relation)| {
            let entry = |(monomial, coefficient): &(Monomial, Rational)| {
                let column = *columns.get(monomial)?;
                let sign = signed[column].as_ref().map_or(1, |(_, sign)| *sign);
                Some((column, coefficient * Rational::from(sign)))
            };
            let mut entries: Vec<_> = polynomial.parts().iter().filter_map(entry).collect();
            entries.sort_unstable_by_key(|(column, _)| *column);
            let constant = polynomial.coefficient(&Monomial::default());
            Constraint { entries, constant, relation: *relation }
        };
        let multipliers = program::refute(&kinds, rows.iter().map(constraint).collect(), budget)?;
        let summand = |(variable, multiplier): (usize, Rational)| {
            let pieces = match variable.checked_sub(signed.len()) {
                Some(row) => &rows[row].0,
                None => &signed[variable].as_ref()?.0,
            };
            Some([&[Piece::Number(multiplier)], &pieces[..]].concat())
        };
        multipliers.into_iter().map(summand).collect()
    }
}
