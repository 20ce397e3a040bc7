//! Division of a bounded form by a positive number, which is what wrapping and slicing come to.
//!
//! Quotients are made alike wherever they can be, so that they cancel: the carry that one limb
//! gives is then the very unknown that the next one takes.

use super::claim::{Bounded, Claim};
use super::form::{Form, number};
use dashu_base::{DivEuclid, PowerOfTwo, UnsignedAbs};
use dashu_int::IBig;
use probant_base::{Build, Proof};
use probant_format::{Op, Term};
use rustc_hash::FxHashMap;

/// Multiples of the divisor leave a dividend unless its quotient then has so many times the values.
const MOST_LOOSENING: u32 = 8;

/// The dividend is `divisor · quotient + rest`, as forms.
#[derive(Clone)]
pub(super) struct Division {
    pub quotient: Bounded,
    /// Its range lies within 0 and `divisor − 1`.
    pub rest: Bounded,
}

/// The unknowns of all forms.
#[derive(Default)]
pub(super) struct Unknowns {
    pub bounds: FxHashMap<Term, Bounded>,
    /// For each `div`: its dividend, its divisor and the rest.
    quotients: FxHashMap<Term, (Bounded, IBig, Bounded)>,
}

/// How many values the quotient can have.
fn spread(dividend: &Bounded, divisor: &IBig) -> IBig {
    let [low, high] = dividend.range().map(|limit| limit.div_euclid(divisor));
    high - low + 1
}

/// `dividend div divisor` as a term, and the rest that its defining clauses limit.
pub(super) fn by_definition(proof: &mut Proof, dividend: &Form, divisor: &IBig) -> (Term, Bounded) {
    let args = [dividend.to_term(&mut proof.terms), number(&mut proof.terms, divisor.clone())];
    let quotient = proof.terms.app(Op::IntDiv, &args);
    let limits = [0, 1].map(|index| Claim::defined(proof, quotient, index));
    (quotient, Bounded { form: dividend.minus(divisor, &Form::unknown(quotient)), limits })
}

impl Division {
    fn with_rest(proof: &mut Proof, dividend: &Bounded, divisor: &IBig, rest: Bounded) -> Division {
        let form = dividend.form.minus(&IBig::ONE, &rest.form).map(|value| value / divisor);
        let limits = [0, 1].map(|side| {
            Claim::rounded_sum(proof, [&dividend.limits[side], &rest.limits[1 - side]], divisor)
        });
        Division { quotient: Bounded { form, limits }, rest }
    }
}

impl Unknowns {
    pub fn add(&mut self, unknown: Term, bounded: &Bounded) {
        self.bounds.entry(unknown).or_insert_with(|| bounded.clone());
    }

    pub fn divide(&mut self, proof: &mut Proof, dividend: &Bounded, divisor: &IBig) -> Division {
        let reduced = self.reduced(proof, dividend, divisor);
        let rest = self.rest(proof, reduced.as_ref().unwrap_or(dividend), divisor);
        Division::with_rest(proof, dividend, divisor, rest)
    }

    /// A dividend with the same rest and smaller coefficients. So a sum of sums wraps only once.
    fn reduced(&self, proof: &mut Proof, dividend: &Bounded, divisor: &IBig) -> Option<Bounded> {
        let values = Some(spread(dividend, divisor)).filter(|values| !values.is_one())?;
        let is_modulus = divisor.unsigned_abs().is_power_of_two();
        let form = dividend.form.map(|value| {
            let nearest = (value + (divisor - IBig::ONE) / 2u8).div_euclid(divisor) * divisor;
            if is_modulus || nearest == *value { value - nearest } else { value.clone() }
        });
        if form == dividend.form {
            return None;
        }
        let parts = form.summands.iter().map(|(it, factor)| (factor.clone(), &self.bounds[it]));
        let reduced = Bounded::combination(proof, form.constant.clone(), &Vec::from_iter(parts));
        (spread(&reduced, divisor) <= values * MOST_LOOSENING).then_some(reduced)
    }

    fn rest(&mut self, proof: &mut Proof, dividend: &Bounded, divisor: &IBig) -> Bounded {
        if spread(dividend, divisor).is_one() {
            let [low, _] = dividend.range();
            let form = dividend.form.minus(divisor, &Form::constant(low.div_euclid(divisor)));
            return Bounded { form, limits: dividend.limits.clone() };
        }
        let first = dividend.form.summands.keys().next();
        let alone = first.filter(|&&unknown| dividend.form == Form::unknown(unknown));
        if let Some((whole, factor, inner)) = alone.and_then(|it| self.quotients.get(it)).cloned() {
            // A quotient of a quotient is one of the whole.
            let outer = self.rest(proof, &whole, &(&factor * divisor));
            let form = outer.form.minus(&IBig::ONE, &inner.form).map(|value| value / &factor);
            let limits = [0, 1].map(|side| {
                Claim::rounded_sum(proof, [&outer.limits[side], &inner.limits[1 - side]], &factor)
            });
            return Bounded { form, limits };
        }
        let (term, rest) = by_definition(proof, &dividend.form, divisor);
        let Division { quotient, rest } = Division::with_rest(proof, dividend, divisor, rest);
        self.add(term, &quotient);
        self.quotients.insert(term, (dividend.clone(), divisor.clone(), rest.clone()));
        rest
    }
}
