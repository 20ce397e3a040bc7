//! Projection for linear arithmetic: each variable goes to the bound that is nearest in the model,
//! for reals as in Loos and Weispfenning's method, and for integers as in Cooper's.
//!
//! Invariant: every constraint is true in the model and normalised. A quotient or a floor that
//! holds a variable is a variable of its own, between two bounds.

use super::constraint::{
    Constraint, Relation, combined, constant, is_comparison, residue, scaled, simplified, unknown,
};
use crate::subterms::{Replacement, holders};
use crate::valuation::Valuation;
use probant_base::{Build, Reason};
use probant_format::{Op, Sort, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::FxHashSet;

/// The least of up to so many bounds is written as a term. Of more, the model picks one.
const MAX_EXTREMES: usize = 6;

struct Eliminator<'a> {
    terms: &'a mut Terms,
    valuation: &'a mut Valuation,
    variables: Vec<Term>,
    constraints: Vec<Constraint>,
}

/// A constraint as `factor · x + rest`, for the variable `x` that is being eliminated.
#[derive(Clone)]
struct Bound {
    factor: Rational,
    rest: LinearForm,
    relation: Relation,
}

/// The conditions that are left of `literals`. The terms for `variables` join `solution`.
pub(super) fn eliminate(
    terms: &mut Terms,
    valuation: &mut Valuation,
    variables: Vec<Term>,
    literals: &[Term],
    solution: &mut Vec<(Term, Term)>,
) -> Result<Vec<Term>, Reason> {
    let mut eliminator = Eliminator { terms, valuation, variables, constraints: Vec::new() };
    let mut conditions = eliminator.read(literals)?;
    while let Some(variable) = eliminator.take_variable() {
        let term = match eliminator.terms.sort(variable) {
            Sort::REAL => eliminator.real(variable)?,
            _ => eliminator.integer(variable)?,
        };
        solution.push((variable, term));
    }
    conditions.extend(eliminator.constraints.iter().flat_map(|it| it.literals(eliminator.terms)));
    let mut seen = FxHashSet::from_iter([Term::TRUE]);
    conditions.retain(|&condition| seen.insert(condition));
    Ok(conditions)
}

impl Bound {
    /// The value of the variable at which the form is 0.
    fn root(&self) -> LinearForm {
        scaled(&self.rest, &-self.factor.recip())
    }

    fn is_strict(&self) -> bool {
        self.relation == Relation::BelowZero
    }
}

impl Eliminator<'_> {
    /// Makes constraints of the literals that have variables, and returns the others.
    fn read(&mut self, literals: &[Term]) -> Result<Vec<Term>, Reason> {
        let (mut memory, mut linearizer) = (Replacement::default(), Linearizer::default());
        let simple =
            Vec::from_iter(literals.iter().map(|&it| simplified(self.terms, &mut memory, it)));
        let within = holders(self.terms, &simple, |term| self.variables.contains(&term));
        let mut others = Vec::new();
        for literal in simple {
            if !within.contains(&literal.positive()) {
                others.push(literal);
                continue;
            }
            debug_assert!(is_comparison(self.terms, literal));
            let sides = self.terms.args(literal);
            let mut form = linearizer.difference(self.terms, sides[0], sides[1]);
            let relation = match (self.terms.op(literal), literal.is_negated()) {
                (_, true) => Relation::BelowZero,
                (Op::Le, _) => Relation::AtMostZero,
                _ => Relation::Zero,
            };
            if self.value(&form)?.is_positive() {
                form.scale(&Rational::from(-1));
            }
            self.add(form, relation);
        }
        let mut floors = Vec::from_iter(within);
        floors.retain(|&term| matches!(self.terms.op(term), Op::IntDiv | Op::ToInt));
        floors.sort_unstable();
        for floor in floors {
            let args = self.terms.args(floor);
            let divisor = args.get(1).and_then(|&it| Rational::of_term(self.terms, it));
            let divisor = divisor.unwrap_or(Rational::ONE);
            let multiple = scaled(&unknown(floor), &divisor);
            let remainder = combined(&linearizer.term(self.terms, args[0]), -1, &multiple);
            self.add(scaled(&remainder, &Rational::from(-1)), Relation::AtMostZero);
            self.add(combined(&remainder, -1, &constant(divisor.abs())), Relation::BelowZero);
            self.variables.push(floor);
        }
        Ok(others)
    }

    fn value(&mut self, form: &LinearForm) -> Result<Rational, Reason> {
        let mut total = form.constant.clone();
        for (term, coefficient) in &form.monomials {
            total.add_product(coefficient, &self.valuation.number(self.terms, *term)?);
        }
        Ok(total)
    }

    /// A constraint without unknowns is true, and is dropped.
    fn add(&mut self, form: LinearForm, relation: Relation) {
        let mut constraint = Constraint { form, relation };
        constraint.normalize(self.terms);
        self.constraints.extend((!constraint.form.is_constant()).then_some(constraint));
    }

    /// Reals come first, and then the variables that need the fewest cases.
    fn take_variable(&mut self) -> Option<Term> {
        let cost = |&variable: &Term| {
            let (mut sides, mut is_unit, mut equation) = ([0, 0], true, 2);
            for Constraint { form, relation } in &self.constraints {
                let Some(factor) = form.coefficient(variable) else { continue };
                match relation {
                    Relation::Zero => equation = equation.min(u8::from(!factor.abs().is_one())),
                    Relation::MultipleOf(_) => is_unit = false,
                    _ => sides[usize::from(factor.is_positive())] += 1,
                }
                is_unit &= factor.abs().is_one();
            }
            let (is_integer, fewest) =
                (self.terms.sort(variable) == Sort::INT, sides[0].min(sides[1]));
            (is_integer, equation, fewest > 0, is_integer && !is_unit, fewest)
        };
        let position = (0..self.variables.len()).min_by_key(|&at| cost(&self.variables[at]))?;
        Some(self.variables.remove(position))
    }

    fn take_bounds(&mut self, variable: Term) -> Vec<Bound> {
        let own = self.constraints.extract_if(.., |it| it.form.coefficient(variable).is_some());
        let split = |Constraint { mut form, relation }| {
            let position = form.monomials.iter().position(|it| it.0 == variable);
            let (_, factor) = form.monomials.remove(position.expect("the variable occurs"));
            Bound { factor, rest: form, relation }
        };
        own.map(split).collect()
    }

    fn substitute(&mut self, bounds: Vec<Bound>, value: &LinearForm) {
        for Bound { factor, mut rest, relation } in bounds {
            rest.add_multiple(&factor, value);
            self.add(rest, relation);
        }
    }

    /// The lower and the upper bounds, each with the one first that is nearest in the model.
    fn sides(&mut self, bounds: &[Bound]) -> Result<[Vec<Bound>; 2], Reason> {
        let mut sides = [Vec::new(), Vec::new()];
        for bound in bounds.iter().filter(|it| !matches!(it.relation, Relation::MultipleOf(_))) {
            let distance = -self.value(&bound.rest)? / bound.factor.abs();
            sides[usize::from(bound.factor.is_positive())].push((distance, bound.clone()));
        }
        Ok(sides.map(|mut side| {
            side.sort_by_key(|(distance, bound)| (distance.clone(), !bound.is_strict()));
            side.into_iter().map(|(_, bound)| bound).collect()
        }))
    }

    /// Requires the first of the bounds on one side to be the nearest.
    fn keep_nearest(&mut self, side: &mut Vec<Bound>) {
        let root = side[0].root();
        let others = side.drain(1..).map(|it| Bound { relation: Relation::AtMostZero, ..it });
        self.substitute(others.collect(), &root);
    }

    fn least(&mut self, values: Vec<Term>) -> Term {
        let lesser = |left, right| {
            let is_left = self.terms.at_most(left, right);
            self.terms.app(Op::Ite, &[is_left, left, right])
        };
        values.into_iter().reduce(lesser).expect("there is a bound")
    }

    /// The nearest of the real bounds on one side.
    fn nearest(&mut self, side: &[Bound]) -> LinearForm {
        let sign = Rational::from(side[0].factor.signum());
        let roots = side.iter().map(|it| scaled(&it.root(), &sign).to_term(self.terms, Sort::REAL));
        let roots = roots.collect();
        scaled(&unknown(self.least(roots)), &sign)
    }

    fn real(&mut self, variable: Term) -> Result<Term, Reason> {
        let bounds = self.take_bounds(variable);
        let equation = bounds.iter().find(|it| it.relation == Relation::Zero).map(Bound::root);
        let mut sides = self.sides(&bounds)?;
        sides.sort_by_key(|side| {
            (side.is_empty(), side.first().is_some_and(Bound::is_strict), side.len())
        });
        let [mut near, mut far] = sides;
        let value = if bounds.is_empty() {
            LinearForm::default()
        } else if equation.is_some() || !far.is_empty() && !near[0].is_strict() {
            let root = equation.unwrap_or_else(|| near[0].root());
            self.substitute(bounds, &root);
            root
        } else if far.is_empty() {
            if near.len() > MAX_EXTREMES {
                self.keep_nearest(&mut near);
            }
            let step = if near.iter().any(Bound::is_strict) { near[0].factor.signum() } else { 0 };
            combined(&self.nearest(&near), -1, &constant(Rational::from(step)))
        } else {
            self.keep_nearest(&mut near);
            if far.len() > MAX_EXTREMES {
                self.keep_nearest(&mut far);
            }
            let (root, limit) = (near[0].root(), self.nearest(&far));
            far.iter_mut().for_each(|it| it.relation = Relation::BelowZero);
            self.substitute(far, &root);
            scaled(&combined(&root, 1, &limit), &Rational::new(1, 2))
        };
        Ok(value.to_term(self.terms, Sort::REAL))
    }

    fn integer(&mut self, variable: Term) -> Result<Term, Reason> {
        let mut bounds = self.take_bounds(variable);
        bounds.iter_mut().for_each(|bound| self.round_reals(bound));
        let equations = bounds.iter().filter(|it| it.relation == Relation::Zero);
        if let Some(equation) = equations.min_by_key(|it| it.factor.abs()).cloned() {
            return Ok(self.solve(bounds, &equation));
        }
        let mut period = Rational::ONE;
        for Bound { factor, relation, .. } in &bounds {
            if let Relation::MultipleOf(modulus) = relation {
                period = period.lcm(&(modulus / &modulus.gcd(factor)));
            }
        }
        let value = self.valuation.number(self.terms, variable)?;
        let mut sides = self.sides(&bounds)?;
        sides.sort_by_key(|side| {
            (side.is_empty(), side.first().map(|it| it.factor.abs()), side.len())
        });
        let [near, far] = sides;
        if far.is_empty() && near.len() <= MAX_EXTREMES {
            bounds.retain(|bound| matches!(bound.relation, Relation::MultipleOf(_)));
            let start = constant(residue(&value, &period));
            self.substitute(bounds, &start);
            return Ok(self.within(&near, &start, &period).to_term(self.terms, Sort::INT));
        }
        let mut nearest = near[0].clone();
        let is_last = nearest.rest.monomials.iter().all(|it| !self.variables.contains(&it.0));
        if is_last && period.is_one() {
            let edge = self.within(&near[..1], &LinearForm::default(), &period);
            // The rounded bound is within this one by construction.
            bounds.retain(|it| (&it.factor, &it.rest) != (&nearest.factor, &nearest.rest));
            self.substitute(bounds, &edge);
            return Ok(edge.to_term(self.terms, Sort::INT));
        }
        let slack = -(self.value(&nearest.rest)? + &nearest.factor * &value);
        nearest.rest.constant += &residue(&slack, &(nearest.factor.abs() * &period));
        Ok(self.solve(bounds, &nearest))
    }

    /// Makes the variable the root of `equation`.
    fn solve(&mut self, bounds: Vec<Bound>, equation: &Bound) -> Term {
        let (root, divisor) = (equation.root(), equation.factor.abs());
        self.substitute(bounds, &root);
        self.add(equation.rest.clone(), Relation::MultipleOf(divisor.clone()));
        self.floor(&scaled(&root, &divisor), &divisor).to_term(self.terms, Sort::INT)
    }

    /// The number `start + k · period` that is within all bounds of one side, and nearest to them.
    fn within(&mut self, side: &[Bound], start: &LinearForm, period: &Rational) -> LinearForm {
        let mut counts = Vec::new();
        for Bound { factor, rest, .. } in side {
            let mut room = scaled(rest, &Rational::from(-1));
            room.add_multiple(&-factor, start);
            counts.push(self.floor(&room, &(factor.abs() * period)));
        }
        let count = match &counts[..] {
            [] => return start.clone(),
            [only] => only.clone(),
            _ => {
                let counts = counts.iter().map(|it| it.to_term(self.terms, Sort::INT)).collect();
                unknown(self.least(counts))
            }
        };
        combined(start, side[0].factor.signum(), &scaled(&count, period))
    }

    fn floor(&mut self, dividend: &LinearForm, divisor: &Rational) -> LinearForm {
        if divisor.is_one() {
            return dividend.clone();
        }
        if dividend.is_constant() {
            return constant((&dividend.constant / divisor).floor());
        }
        let args =
            [dividend.to_term(self.terms, Sort::INT), divisor.to_term(self.terms, Sort::INT)];
        unknown(self.terms.app(Op::IntDiv, &args))
    }

    /// Rounds the real part of a bound on an integer. It has no variables: the reals are gone.
    fn round_reals(&mut self, bound: &mut Bound) {
        if bound.rest.has_integer_unknowns(self.terms) {
            return;
        }
        let reals = bound.rest.monomials.extract_if(.., |it| self.terms.sort(it.0) == Sort::REAL);
        let part = LinearForm::new(reals.collect(), std::mem::take(&mut bound.rest.constant));
        let sign = if bound.relation == Relation::AtMostZero { -1 } else { 1 };
        let argument = scaled(&part, &Rational::from(sign)).to_term(self.terms, Sort::REAL);
        let floor = unknown(self.terms.app(Op::ToInt, &[argument]));
        bound.rest = combined(&bound.rest, sign, &floor);
        if bound.is_strict() {
            (bound.rest.constant, bound.relation) = (Rational::ONE, Relation::AtMostZero);
        } else if bound.relation == Relation::Zero {
            self.add(combined(&part, -1, &floor), Relation::Zero);
        }
    }
}
