//! Gomory's mixed-integer cut and the GCD test, both proved by one split and a Farkas step for
//! each side of it.
//!
//! Write a row as `x = x₀ + Σ aⱼ·tⱼ`, where `tⱼ ≥ 0` is a non-basic variable's distance from its
//! bound, and let `f` be the fraction of `x₀`. Moving whole multiples of the integer `tⱼ` to the
//! left gives an integer `z = x₀ + Σ rⱼ·tⱼ`. Both `z ≤ ⌊x₀⌋` and `z > ⌊x₀⌋` imply `Σ cⱼ·tⱼ ≥ 1`
//! for `cⱼ = max(−rⱼ / f, rⱼ / (1 − f))`. A fixed variable needs no `cⱼ`. If none is left, the
//! cut is false: that is the GCD test.

use crate::atoms::{Atoms, Side};
use crate::simplex::Simplex;
use crate::tableau::Row;
use crate::variables::{Sum, Variable};
use probant_base::{Lemma, Proof};
use probant_format::{ClauseId, Rule, Term};
use probant_number::{LinearForm, Rational};

/// A non-basic variable that stays on the right of the split's equation.
struct Remainder {
    variable: Variable,
    /// The bound that it is at.
    side: Side,
    /// `rⱼ` and `cⱼ`.
    rate: Rational,
    weight: Rational,
}

pub struct Cut {
    /// `z`, up to a whole constant.
    split: Sum,
    floor: Rational,
    fraction: Rational,
    remainders: Vec<Remainder>,
    /// The cut as `scale · form ≤ 0`, in lowest terms; `None` if the bounds are contradictory.
    inequality: Option<(LinearForm, Rational)>,
}

impl Cut {
    /// The GCD test on the row of an integer unknown: a contradiction, if it finds one.
    pub fn by_divisibility(simplex: &Simplex, unknown: Variable) -> Option<Cut> {
        let row = simplex.tableau.row(unknown);
        let mut common = row.denominator();
        for position in 0..row.len() {
            let holder = simplex.holder(row.slot(position));
            if !simplex.bounds.is_fixed(holder) {
                simplex.variables.is_integer(holder).then_some(())?;
                common = Some(common.gcd(&row.numerator(position))).filter(|it| !it.is_one())?;
            }
        }
        Cut::of_multiple(simplex, unknown, row, row.denominator() / common)
    }

    /// The cut from the row of an integer unknown with a fractional value, if the row allows one.
    pub fn gomory(simplex: &Simplex, unknown: Variable) -> Option<Cut> {
        Cut::of_multiple(simplex, unknown, simplex.tableau.row(unknown), Rational::ONE)
    }

    fn of_multiple(simplex: &Simplex, unknown: Variable, row: &Row, by: Rational) -> Option<Cut> {
        let fraction = Some((&simplex.stored(unknown).real * &by).fraction());
        let fraction = fraction.filter(|fraction| !fraction.is_zero())?;
        let complement = Rational::ONE - &fraction;
        let (mut split, mut remainders) = (vec![(unknown, by.clone())], Vec::new());
        for position in 0..row.len() {
            let variable = simplex.holder(row.slot(position));
            let (coefficient, value) = (row.coefficient(position) * &by, simplex.stored(variable));
            let is_integer = simplex.variables.is_integer(variable) && value.is_integer();
            if is_integer && coefficient.is_integer() {
                split.push((variable, -coefficient));
                continue;
            }
            let is_at = |&side: &Side| simplex.bounds.value(variable, side) == Some(value);
            let side = Side::BOTH.into_iter().find(is_at)?;
            let inward = (!side).unit();
            let mut rate = coefficient * &inward;
            if is_integer {
                let whole = if rate.fraction() <= complement { rate.floor() } else { rate.ceil() };
                rate -= &whole;
                split.push((variable, -whole * inward));
            }
            let weight = match simplex.bounds.is_fixed(variable) {
                true => Rational::ZERO,
                false => (-&rate / &fraction).max(&rate / &complement),
            };
            remainders.push(Remainder { variable, side, rate, weight });
        }
        let mut floor = -&fraction;
        for (variable, factor) in &split {
            floor.add_product(factor, &simplex.stored(*variable).real);
        }
        let inequality = inequality(simplex, &remainders);
        Some(Cut { split, floor, fraction, remainders, inequality })
    }

    /// The largest coefficient and the number of unknowns; both are 0 for a contradiction.
    pub fn size(&self) -> (Rational, usize) {
        let monomials = self.inequality.as_ref().map_or(&[][..], |(form, _)| &form.monomials);
        let largest = monomials.iter().map(|(_, coefficient)| coefficient.abs()).max();
        (largest.unwrap_or_default(), monomials.len())
    }

    /// The clause that the bounds imply the cut, with its proof.
    pub fn prove(&self, simplex: &Simplex, atoms: &Atoms, proof: &mut Proof) -> Lemma {
        let cut = self.inequality.as_ref().map(|(form, scale)| {
            let mut form = form.clone();
            if form.has_integer_unknowns(&proof.terms) {
                form.constant = form.constant.ceil();
            }
            (form.at_most_zero(&mut proof.terms), scale.clone())
        });
        let split =
            simplex.variables.form(&self.split, -&self.floor).at_most_zero(&mut proof.terms);
        let mut clause: Vec<Term> = Vec::new();
        let cases =
            [(!split, self.fraction.recip()), (split, (&self.fraction - Rational::ONE).recip())];
        let sides: [ClauseId; 2] = cases.map(|(case, slope)| {
            let mut parts: Vec<(Term, Rational)> = cut.iter().cloned().collect();
            for Remainder { variable, side, rate, weight } in &self.remainders {
                let factor = weight + rate * &slope;
                if !factor.is_zero() {
                    let limit = simplex.bounds.get(*variable, side.times(factor.signum()));
                    let bound = limit.expect("only a fixed variable changes sides").reason;
                    parts.push((!atoms.term(bound), factor.abs() * atoms.weight(bound)));
                }
            }
            clause.extend(parts.iter().map(|(literal, _)| *literal));
            parts.push((case, slope.abs()));
            let (clause, multipliers) = parts.iter().map(|(it, by)| (*it, by.to_number())).unzip();
            proof.derive(Rule::Farkas { clause, units: Vec::new(), multipliers })
        });
        clause.sort_unstable();
        clause.dedup();
        let id = proof.rup(clause.iter().copied(), &sides);
        sides.into_iter().for_each(|side| proof.delete(side));
        Lemma { clause, id }
    }
}

/// `1 − Σ cⱼ·tⱼ` over the unknowns' terms, as a primitive form and a positive scale.
fn inequality(simplex: &Simplex, remainders: &[Remainder]) -> Option<(LinearForm, Rational)> {
    let (mut sum, mut constant) = (Sum::new(), Rational::ONE);
    for Remainder { variable, side, weight, .. } in remainders {
        let coefficient = weight * side.unit();
        constant -= &coefficient * &simplex.stored(*variable).real;
        sum.push((*variable, coefficient));
    }
    let mut form = Some(simplex.variables.form(&sum, constant)).filter(|it| !it.is_constant())?;
    let scale = form.content();
    form.scale(&scale.recip());
    Some((form, scale))
}
