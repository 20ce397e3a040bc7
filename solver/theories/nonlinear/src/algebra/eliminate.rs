//! Removes unknowns and monomials from a set of facts: by solving equations, by reducing with them
//! as in a Gröbner basis (Buchberger, 1965), and by Fourier–Motzkin on polynomial coefficients.
//!
//! A fact that would grow too large is dropped, which only weakens the set.

use super::facts::{FactId, Facts, MOST_MONOMIALS, Origin, Piece, Summand};
use super::signs::Signs;
use crate::claim::Relation;
use crate::effort::Budget;
use probant_format::Term;
use probant_number::{Monomial, Polynomial, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

/// A projection may leave so many more inequalities than it removes.
const MOST_GROWTH: usize = 4;
const MOST_CRITICAL_PAIRS: usize = 12;

pub struct System<'a> {
    pub facts: Facts,
    pub signs: Signs<'a>,
    pub active: Vec<FactId>,
    /// A constant fact that is false, once there is one.
    pub absurd: Option<FactId>,
    /// The equations whose leading monomial no other fact has a multiple of.
    reducers: FxHashSet<FactId>,
    paired: FxHashSet<[FactId; 2]>,
}

impl<'a> System<'a> {
    pub fn new(signs: Signs<'a>) -> System<'a> {
        let (facts, active, reducers, paired) = Default::default();
        System { facts, signs, active, absurd: None, reducers, paired }
    }

    pub fn activate(&mut self, id: FactId) {
        let fact = &self.facts[id];
        if fact.polynomial.degree() > 0 {
            let is_same = |&other: &FactId| {
                self.facts[other].relation == fact.relation
                    && self.facts[other].polynomial == fact.polynomial
            };
            if !self.active.iter().any(is_same) {
                self.active.push(id);
            }
        } else if !fact.relation.holds(&fact.polynomial.coefficient(&Monomial::default())) {
            self.absurd.get_or_insert(id);
        }
    }

    /// Solves the simplest equation that is linear in some unknown. Unless `may_divide`, its
    /// coefficient there must be a number.
    pub fn solve_equation(&mut self, may_divide: bool, budget: &mut Budget<'_>) -> Option<()> {
        let uses = self.uses(budget)?;
        let mut best: Option<((u8, usize), FactId, Term, Polynomial)> = None;
        for id in self.equations() {
            let equation = &self.facts[id].polynomial;
            for unknown in equation.unknowns().into_iter().filter(|&it| equation.degree_in(it) == 1)
            {
                budget.spend(equation.size(), 0)?;
                let coefficient = equation.cofactor(&Monomial::of([unknown]));
                let doubt = match coefficient.degree() {
                    0 => 0,
                    _ if !may_divide => continue,
                    _ if self.signs.is_sure(&coefficient) => 1,
                    _ => 2 + u8::from(self.signs.value(&coefficient).is_zero()),
                };
                let cost = (doubt, (equation.size() * coefficient.size() - 1) * uses[&unknown]);
                if best.as_ref().is_none_or(|(least, ..)| cost < *least) {
                    best = Some((cost, id, unknown, coefficient));
                }
            }
        }
        let (_, equation, unknown, coefficient) = best?;
        self.active.retain(|&id| id != equation);
        let Some(magnitude) = self.signs.magnitude(&mut self.facts, &coefficient) else {
            return self.assume_zero(equation, unknown, coefficient, budget);
        };
        self.rewrite(budget, |system, id, budget| {
            let polynomial = &system.facts[id].polynomial;
            let degree = polynomial.degree_in(unknown).checked_sub(1)?;
            let top = polynomial.cofactor(&Monomial::of(vec![unknown; degree + 1]));
            let lower = Polynomial::from(Monomial::of(vec![unknown; degree]));
            let multiplier = top.times(&lower).scaled(&(-magnitude.1).into());
            let scaled = [&[Piece::Fact(id)], &magnitude.0[..]].concat();
            Some(
                system.derive(
                    vec![scaled, vec![Piece::Fact(equation), Piece::Any(multiplier)]],
                    budget,
                ),
            )
        })
    }

    /// Takes the case that the coefficient of `unknown` in `equation` vanishes, as in the
    /// candidate.
    fn assume_zero(
        &mut self,
        equation: FactId,
        unknown: Term,
        coefficient: Polynomial,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let factors = coefficient.unknowns().into_iter().map(Polynomial::unknown);
        let mut factors = factors.filter(|_| coefficient.size() == 1);
        if let Some(zero) = factors.find(|factor| self.signs.value(factor).is_zero()) {
            let zero = self.signs.assume(&mut self.facts, zero, Relation::Zero);
            self.active.extend([equation, zero]);
            return Some(());
        }
        let zero = self.signs.assume(&mut self.facts, coefficient, Relation::Zero);
        let multiplier = Piece::Any(Polynomial::unknown(unknown).scaled(&Rational::MINUS_ONE));
        let rest = self
            .derive(vec![vec![Piece::Fact(equation)], vec![Piece::Fact(zero), multiplier]], budget);
        [zero].into_iter().chain(rest).for_each(|id| self.activate(id));
        Some(())
    }

    /// Reduces all other facts by the equation with the least leading monomial that has not served
    /// yet, or else adds the consequence of two equations whose leading monomials overlap.
    pub fn reduce(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let leading = |id: FactId| self.facts[id].polynomial.leading().cloned();
        let fresh = self.equations().into_iter().filter(|id| !self.reducers.contains(id));
        let Some(equation) = fresh.min_by_key(|&id| leading(id)) else {
            return self.add_critical_pair(budget);
        };
        let (top, weight) = leading(equation)?;
        self.reducers.insert(equation);
        self.rewrite(budget, |system, id, budget| {
            let multiplier = system.facts[id].polynomial.cofactor(&top).scaled(&-weight.recip());
            (id != equation && multiplier.size() > 0).then(|| {
                let multiple = vec![Piece::Fact(equation), Piece::Any(multiplier)];
                system.derive(vec![vec![Piece::Fact(id)], multiple], budget)
            })
        })
    }

    fn add_critical_pair(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let equations = self.equations();
        budget
            .spend(equations.len().pow(2), 0)
            .filter(|()| self.paired.len() < MOST_CRITICAL_PAIRS)?;
        let pairs = equations.iter().flat_map(|&a| equations.iter().map(move |&b| [a, b]));
        let pairs = pairs.filter(|pair| pair[0] < pair[1] && !self.paired.contains(pair));
        let overlap = |pair: [FactId; 2]| {
            let [(a, first), (b, second)] = [
                self.facts[pair[0]].polynomial.leading()?,
                self.facts[pair[1]].polynomial.leading()?,
            ];
            let common = Some(a.gcd(b)).filter(|common| common.degree() > 0)?;
            let multipliers = [(b.over(&common)?, second.clone()), (a.over(&common)?, -first)];
            Some((a.degree() + b.degree() - common.degree(), pair, multipliers))
        };
        let (_, pair, multipliers) = pairs.filter_map(overlap).min()?;
        self.paired.insert(pair);
        let summand = |(id, part)| vec![Piece::Fact(id), Piece::Any(Polynomial::new([part]))];
        let found = self.derive(pair.into_iter().zip(multipliers).map(summand).collect(), budget);
        found.into_iter().for_each(|id| self.activate(id));
        self.reducers.clear();
        Some(())
    }

    /// Projects away an unknown that occurs in inequalities only, and is linear in each.
    pub fn project(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let mut unknowns: Vec<Term> = self.uses(budget)?.into_keys().collect();
        unknowns.sort_unstable();
        budget.spend(unknowns.len() * self.active.len(), 0)?;
        let (_, bounds) =
            unknowns.into_iter().filter_map(|it| self.bounds_on(it)).min_by_key(|it| it.0)?;
        self.active.retain(|id| bounds.iter().all(|(bound, _)| bound != id));
        let mut sides: [Vec<(FactId, Summand)>; 2] = Default::default();
        for (id, coefficient) in bounds {
            let (magnitude, sign) = self.signs.magnitude(&mut self.facts, &coefficient)?;
            sides[usize::from(sign < 0)].push((id, magnitude));
        }
        for (lower, first) in &sides[0] {
            for (upper, second) in &sides[1] {
                let scaled = |id: FactId, by: &Summand| [&[Piece::Fact(id)], &by[..]].concat();
                let sum = self.derive(vec![scaled(*lower, second), scaled(*upper, first)], budget);
                sum.into_iter().for_each(|id| self.activate(id));
            }
        }
        Some(())
    }

    /// What projecting `unknown` would cost, and its coefficient in each fact that has it.
    #[allow(clippy::type_complexity)]
    fn bounds_on(&self, unknown: Term) -> Option<((usize, usize), Vec<(FactId, Polynomial)>)> {
        let (mut bounds, mut counts, mut doubts) = (Vec::new(), [0, 0], 0);
        for &id in &self.active {
            let fact = &self.facts[id];
            match fact.polynomial.degree_in(unknown) {
                0 => continue,
                1 if fact.relation != Relation::Zero => {}
                _ => return None,
            }
            let coefficient = fact.polynomial.cofactor(&Monomial::of([unknown]));
            let value = Some(self.signs.value(&coefficient)).filter(|value| !value.is_zero())?;
            counts[usize::from(value.is_negative())] += 1;
            doubts += usize::from(!self.signs.is_sure(&coefficient));
            bounds.push((id, coefficient));
        }
        let made = counts[0] * counts[1];
        (made <= bounds.len() + MOST_GROWTH).then_some(((doubts, made), bounds))
    }

    pub fn equations(&self) -> Vec<FactId> {
        self.active
            .iter()
            .copied()
            .filter(|&id| self.facts[id].relation == Relation::Zero)
            .collect()
    }

    /// By unknown: the total degree of the monomials that it occurs in.
    fn uses(&self, budget: &mut Budget<'_>) -> Option<FxHashMap<Term, usize>> {
        let mut uses = FxHashMap::default();
        for &id in &self.active {
            budget.spend(1 + self.facts[id].polynomial.size(), 0)?;
            for (monomial, _) in self.facts[id].polynomial.parts() {
                for &unknown in monomial.unknowns() {
                    *uses.entry(unknown).or_default() += monomial.degree();
                }
            }
        }
        Some(uses)
    }

    /// Applies `step` to each fact for as long as it fits. It gives the next fact, if any is left.
    fn rewrite(
        &mut self,
        budget: &mut Budget<'_>,
        mut step: impl FnMut(&mut Self, FactId, &mut Budget<'_>) -> Option<Option<FactId>>,
    ) -> Option<()> {
        let mut changed = Vec::new();
        for id in std::mem::take(&mut self.active) {
            budget.spend(1 + self.facts[id].polynomial.size(), 0)?;
            let mut current = Some(id);
            while let Some(next) = current.and_then(|current| step(self, current, budget)) {
                current = next;
            }
            if current == Some(id) { self.active.push(id) } else { changed.extend(current) }
        }
        changed.into_iter().for_each(|id| self.activate(id));
        Some(())
    }

    /// The sum as a fact, divided by what its monomials have in common if that costs no new case.
    fn derive(&mut self, summands: Vec<Summand>, budget: &mut Budget<'_>) -> Option<FactId> {
        let (mut sum, mut relation) = (Polynomial::default(), Relation::Zero);
        for summand in &summands {
            let (part, own) = self.facts.multiply(summand, budget)?;
            (sum, relation) = (sum.plus(&part), relation.max(own));
        }
        let (first, _) = sum.parts().first().cloned().unwrap_or_default();
        let common = sum.parts().iter().fold(first, |common, (next, _)| common.gcd(next));
        let divides = |it: &&Term| sum.size() > 1 && self.signs.is_settled(**it);
        let common = Monomial::of(common.unknowns().iter().filter(divides).copied());
        let content = sum.parts().iter().fold(Rational::ZERO, |all, (_, next)| all.gcd(next));
        let content = if content.is_zero() { Rational::ONE } else { content };
        let divisor = Polynomial::new([(common.clone(), content.clone())]);
        let (divisors, sign) = self.signs.magnitude(&mut self.facts, &divisor)?;
        let quotient = sum.cofactor(&common).scaled(&(Rational::from(sign) / content));
        (quotient.size() <= MOST_MONOMIALS)
            .then(|| self.facts.push(quotient, relation, Origin::Derived { summands, divisors }))
    }
}
