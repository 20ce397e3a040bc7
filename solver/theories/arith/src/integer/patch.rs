//! Patching: makes an unknown whole by moving one non-basic variable within its freedom.

use crate::simplex::Simplex;
use crate::variables::Variable;
use probant_number::{Delta, Rational};

/// How many variables of a row are tried.
const ATTEMPTS: usize = 8;

/// Tries to make `unknown` whole without making any other integer fractional.
pub fn patch(simplex: &mut Simplex, unknown: Variable) {
    let mut attempts = 0;
    for position in 0..simplex.tableau.row(unknown).len() {
        let row = simplex.tableau.row(unknown);
        let (slot, rate) = (row.slot(position), row.coefficient(position));
        let (holder, value) = (simplex.holder(slot), simplex.stored(unknown).clone());
        let is_useless = simplex.variables.is_integer(holder)
            && !(&value.real * rate.denominator()).is_integer();
        if is_useless || simplex.bounds.is_fixed(holder) {
            continue;
        }
        attempts += 1;
        if attempts > ATTEMPTS {
            return;
        }
        let Some(freedom) = simplex.freedom(slot) else { continue };
        let steps = match &freedom.stride {
            Some(stride) => whole_strides(&value, &(&rate * stride))
                .map(|counts| counts.map(|count| Delta::from(count * stride))),
            None => {
                Some([value.floor(), value.ceil()].map(|to| &(&Delta::from(to) - &value) / &rate))
            }
        };
        if let Some(step) = steps.into_iter().flatten().find(|step| freedom.allows(step)) {
            return simplex.shift(slot, &step);
        }
    }
}

/// The nearest whole `k` on each side of zero that makes `value + k · rate` whole, the nearer first.
fn whole_strides(value: &Delta, rate: &Rational) -> Option<[Rational; 2]> {
    let modulus = rate.denominator();
    let wanted = -&value.real * &modulus;
    if !wanted.is_integer() || !value.delta.is_zero() {
        return None;
    }
    // Euclid's algorithm, keeping the multiple of the numerator that each remainder is.
    let (mut last, mut next) =
        ((modulus.clone(), Rational::ZERO), (rate.numerator(), Rational::ONE));
    while !next.0.is_zero() {
        let quotient = (&last.0 / &next.0).round();
        let remainder = (&last.0 - &quotient * &next.0, &last.1 - &quotient * &next.1);
        last = std::mem::replace(&mut next, remainder);
    }
    let count = (wanted * last.1 * last.0 / &modulus).fraction() * &modulus;
    let mut counts = [&count - modulus, count];
    counts.sort_by_key(Rational::abs);
    Some(counts)
}
