//! The rows of a scene as constraints on the unknowns that are no products.

use super::roots::{Univariate, around};
use crate::claim::Relation;
use crate::effort::Budget;
use crate::intervals::{Interval, Intervals};
use crate::products::Monomials;
use crate::scene::Scene;
use probant_format::{Op, Term, Terms};
use probant_number::Rational;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// No value is tried that is this much longer than the longest number of the constraints.
const MOST_EXTRA_BITS: usize = 96;
const MOST_EXACT_DEGREE: usize = 4;
const ROUNDING_ERROR: f64 = 1e-13;

pub struct Variable {
    pub term: Term,
    pub is_integer: bool,
    /// Its value in the candidate.
    pub start: Rational,
    pub range: Interval,
    pub constraints: Vec<usize>,
    /// In how many products it is a factor.
    pub products: usize,
}

pub struct Constraint {
    parts: Vec<(Rational, SmallVec<[u32; 4]>)>,
    pub relation: Relation,
    pub variables: Vec<usize>,
}

impl Constraint {
    pub fn holds(&self, values: &[Rational], budget: &mut Budget<'_>) -> Option<bool> {
        if let Some(sign) = self.clear_sign(values) {
            budget.spend(2 * self.parts.len(), 0)?;
            return Some(self.relation.holds(&sign.into()));
        }
        let mut total = Rational::ZERO;
        for (coefficient, factors) in &self.parts {
            total +=
                factors.iter().fold(coefficient.clone(), |all, &it| all * &values[it as usize]);
        }
        budget.spend(self.parts.len() + self.variables.len(), total.bits())?;
        Some(self.relation.holds(&total))
    }

    /// The sign of a polynomial of high degree, if floating point leaves no doubt about it.
    fn clear_sign(&self, values: &[Rational]) -> Option<i64> {
        self.parts.last().filter(|(_, factors)| factors.len() > MOST_EXACT_DEGREE)?;
        let (mut total, mut size) = (0.0, 0.0);
        for (coefficient, factors) in &self.parts {
            let factors = factors.iter().map(|&it| values[it as usize].to_f64());
            let part = coefficient.to_f64() * factors.product::<f64>();
            (total, size) = (total + part, size + part.abs());
        }
        (total.abs() > size * ROUNDING_ERROR).then_some(total.signum() as i64)
    }

    /// The polynomial in `variable` alone, with the others at their values.
    pub fn along(
        &self,
        variable: usize,
        values: &[Rational],
        budget: &mut Budget<'_>,
    ) -> Option<Univariate> {
        let mut coefficients = Vec::new();
        for (coefficient, factors) in &self.parts {
            let others = factors.iter().filter(|&&it| it as usize != variable);
            let power = factors.len() - others.clone().count();
            coefficients.resize(coefficients.len().max(power + 1), Rational::ZERO);
            coefficients[power] +=
                others.fold(coefficient.clone(), |all, &it| all * &values[it as usize]);
        }
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        let bits = coefficients.iter().map(Rational::bits).max().unwrap_or_default();
        budget.spend(2 * self.parts.len() + 8 * coefficients.len(), bits)?;
        budget.spend(4 * coefficients.len().pow(2), 0)?;
        Some(Univariate(coefficients))
    }
}

pub struct System {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    most_bits: usize,
}

impl System {
    /// `None` if a product is too large to multiply out.
    pub fn new(
        scene: &Scene<'_>,
        intervals: &Intervals,
        monomials: &mut Monomials,
        terms: &Terms,
        budget: &mut Budget<'_>,
    ) -> Option<System> {
        let (mut variables, mut positions) = (Vec::new(), FxHashMap::default());
        for &id in &scene.unknowns {
            let term = scene.sums[id].as_unknown()?;
            if terms.op(term) != Op::Mul {
                positions.insert(term, variables.len());
                variables.push(Variable {
                    term,
                    is_integer: scene.sums[id].is_integer,
                    start: scene.value(id),
                    range: intervals[id].clone(),
                    constraints: Vec::new(),
                    products: 0,
                });
            }
        }
        let (mut constraints, mut bits) = (Vec::new(), 0);
        for (form, relation) in scene.rows.iter().flat_map(|row| row.claims(scene.sums)) {
            let polynomial = monomials.polynomial(terms, &form);
            budget.spend(8 * polynomial.size(), 0)?;
            bits = bits.max(polynomial.bits());
            let own = polynomial.unknowns().into_iter().map(|it| positions.get(&it).copied());
            let own: Vec<usize> = own.collect::<Option<_>>()?;
            own.iter().for_each(|&it| variables[it].constraints.push(constraints.len()));
            let mut parts = Vec::new();
            for (monomial, coefficient) in polynomial.parts() {
                let factors: SmallVec<[u32; 4]> =
                    monomial.unknowns().iter().map(|it| positions[it] as u32).collect();
                factors.iter().for_each(|&it| variables[it as usize].products += factors.len() - 1);
                parts.push((coefficient.clone(), factors));
            }
            if own.is_empty()
                && !relation.holds(&parts.first().map_or(Rational::ZERO, |it| it.0.clone()))
            {
                return None;
            }
            constraints.push(Constraint { parts, relation, variables: own });
        }
        Some(System { variables, constraints, most_bits: 2 * bits + MOST_EXTRA_BITS })
    }

    /// The values of `variable`, at and next to the roots of `line`, that satisfy it.
    pub fn moves(&self, variable: usize, line: &Univariate, relation: Relation) -> Vec<Rational> {
        let (mut values, is_integer) = (Vec::new(), self.variables[variable].is_integer);
        for root in line.roots() {
            if relation != Relation::Zero {
                around(&root, is_integer, &mut values);
            } else if root.is_integer() || !is_integer {
                values.push(root);
            }
        }
        values.retain(|value| self.variables[variable].range.contains(value));
        values.retain(|value| value.bits() <= self.most_bits && relation.holds(&line.at(value)));
        values
    }
}
