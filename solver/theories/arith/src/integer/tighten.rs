//! Bound tightening modulo the equations in force.
//!
//! If the equations let an integer variable change only by multiples of `g`, then it is
//! `g·z + Σ λ·e` for an integer combination `z` and fixed variables `e`. Its bound is then one on
//! `z`, which can be rounded. Each `λ` is reduced modulo `g` first, so the lemma names only the
//! equations that it needs and holds in every branch that keeps them.

use super::lattice::{Component, Lattice, content};
use super::split::Split;
use crate::atoms::{Atoms, Side};
use crate::simplex::Simplex;
use crate::tableau::Row;
use crate::variables::{Sum, Variable, combine};
use probant_base::{Lemma, Proof};
use probant_format::Rule;
use probant_number::Rational;

/// A bound of `variable` that lies between two of the values that the equations leave it.
pub struct Gap {
    variable: Variable,
    side: Side,
    stride: Rational,
    /// `z`, and the rounded bound on it.
    split: Split,
    /// The fixed variables, each with its `λ`.
    remainder: Sum,
}

impl Gap {
    /// The gaps of a component. `z` is not reduced yet.
    pub fn find(simplex: &Simplex, lattice: &Lattice) -> Vec<Gap> {
        let mut gaps = Vec::new();
        for (variable, rates) in &lattice.rows {
            let (variable, stride) = (*variable, content(rates));
            if stride.is_one()
                || !simplex.variables.is_integer(variable)
                || simplex.bounds.is_free(variable)
            {
                continue;
            }
            let direction =
                lattice.combination(rates.iter().map(|(at, rate)| (*at, rate / &stride)));
            let (level, value) = (simplex.evaluate(&direction), simplex.value(variable));
            for side in Side::BOTH {
                let Some(limit) = simplex.bounds.value(variable, side) else { continue };
                let at = &level + &(&(limit - &value) / &stride);
                if !at.is_integer() {
                    let split =
                        Split { direction: direction.clone(), floor: at.floor(), first: !side };
                    let (stride, remainder) = (stride.clone(), Sum::new());
                    gaps.push(Gap { variable, side, stride, split, remainder });
                }
            }
        }
        gaps
    }

    /// Whether the solution lies in the gap.
    pub fn is_entered(&self, simplex: &Simplex) -> bool {
        !self.split.is_met(simplex)
    }

    /// Finds and reduces the factors `λ`, once the component is anchored.
    pub fn reduce(&mut self, simplex: &mut Simplex) {
        let own = simplex.variables.sum(self.variable);
        let parts = [(Rational::ONE, own), (-&self.stride, &self.split.direction[..])];
        let constant = combine(parts.into_iter());
        self.remainder = absorb(simplex, &constant, &self.stride, &mut self.split);
    }

    pub fn split(&self) -> &Split {
        &self.split
    }

    /// The clause that the bound and the equations imply the rounded bound, with its proof.
    pub fn prove(&self, simplex: &Simplex, atoms: &Atoms, proof: &mut Proof) -> Lemma {
        let mut parts = vec![(self.split.literal(simplex, &mut proof.terms), self.stride.clone())];
        let equations = self.remainder.iter().map(|(it, factor)| (*it, -factor));
        for (variable, factor) in equations.chain([(self.variable, Rational::ONE)]) {
            let bound = simplex.bounds.reason(variable, self.side.times(factor.signum()));
            let bound = bound.expect("the variable is fixed, or has the bound with the gap");
            parts.push((!atoms.term(bound), factor.abs() * atoms.weight(bound)));
        }
        let (clause, multipliers): (Vec<_>, _) =
            parts.iter().map(|(literal, factor)| (*literal, factor.to_number())).unzip();
        let id =
            proof.derive(Rule::Farkas { clause: clause.clone(), units: Vec::new(), multipliers });
        Lemma { clause, id }
    }
}

/// The split that refutes the equations of a component, which make `coordinate` fractional.
pub fn refutation(simplex: &mut Simplex, component: &Component, coordinate: Sum) -> Split {
    component.anchor(simplex);
    let constant = combine([(Rational::MINUS_ONE, &coordinate[..])].into_iter());
    let mut split = Split::at_solution(simplex, coordinate);
    absorb(simplex, &constant, &Rational::ONE, &mut split);
    split
}

/// Writes `constant` as a sum of fixed variables, moves the whole multiples of `stride` in it to
/// the direction of `split`, and returns the rest.
fn absorb(simplex: &mut Simplex, constant: &Sum, stride: &Rational, split: &mut Split) -> Sum {
    let mut row = Row::default();
    simplex.tableau.express(constant, &mut row);
    let (mut parts, mut remainder) = (vec![(Rational::ONE, &split.direction[..])], Sum::new());
    for position in 0..row.len() {
        let (holder, mut factor) = (simplex.holder(row.slot(position)), row.coefficient(position));
        if simplex.variables.is_integer(holder) {
            let whole = (&factor / stride).round();
            factor -= &whole * stride;
            split.floor.add_product(&whole, &simplex.stored(holder).real);
            parts.push((whole, simplex.variables.sum(holder)));
        }
        remainder.extend((!factor.is_zero()).then_some((holder, factor)));
    }
    split.direction = combine(parts.into_iter());
    remainder
}
