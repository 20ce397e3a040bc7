//! Lemmas that compare two products.
//!
//! The difference of two products with a common factor, or of two squares, is a product again, and
//! the rule of signs applies to it. Any two are ordered if the magnitudes of their factors are.

use crate::claim::{Lemmas, Relation, combination};
use crate::planes::{Plane, Quantity};
use probant_format::Factor;
use probant_number::Rational;

/// Requests a lemma about the two products that the model violates, if there is one.
pub fn by_common_factor(one: &Plane<'_>, other: &Plane<'_>, lemmas: &mut Lemmas<'_>) -> bool {
    let ([u, v], [x, y]) = (&one.factors, &other.factors);
    let mut attempt = |factors: [Quantity; 2], sign: i64| {
        let product = one.product.plus(sign, &other.product);
        Plane { factors, product, unknowns: one.unknowns }.signs(lemmas)
    };
    if u.form == v.form && x.form == y.form {
        return attempt([u.plus(-1, x), u.plus(1, x)], -1);
    }
    let pairings = [(u, v, x, y), (u, v, y, x), (v, u, x, y), (v, u, y, x)];
    let found = pairings.into_iter().find(|(common, _, same, _)| common.form == same.form);
    found.is_some_and(|(common, own, _, theirs)| {
        let sign = if own.value.signum() * theirs.value.signum() < 0 { 1 } else { -1 };
        attempt([common.clone(), own.plus(sign, theirs)], sign)
    })
}

/// Requests that `small` is no larger in magnitude than `large`, if the model denies that although
/// it holds of their factors.
pub fn by_magnitude(small: &Plane<'_>, large: &Plane<'_>, lemmas: &mut Lemmas<'_>) -> bool {
    if small.product.value.abs() <= large.product.value.abs() {
        return false;
    }
    let sign = |factor: &Quantity| Rational::from(if factor.value.is_negative() { -1 } else { 1 });
    let ([u, v], [x, y]) = (&small.factors, &large.factors);
    let is_within = |&(x, y): &(&Quantity, &Quantity)| {
        u.value.abs() <= x.value.abs() && v.value.abs() <= y.value.abs()
    };
    let Some((x, y)) = [(x, y), (y, x)].into_iter().find(is_within) else { return false };
    let (lower, upper) = (-(sign(u) * sign(v)), sign(x) * sign(y));
    if !(&lower * &small.product.value + &upper * &large.product.value).is_negative() {
        return false;
    }
    let magnitude = |it: &Quantity| combination(&[(&sign(it), &it.form)], Rational::ZERO);
    let excess = |more: &Quantity, less: &Quantity| {
        combination(&[(&sign(more), &more.form), (&-sign(less), &less.form)], Rational::ZERO)
    };
    let forms = [magnitude(u), magnitude(v), excess(x, u), excess(y, v)];
    let parts = [(&lower, &small.product.form), (&upper, &large.product.form)];
    let summands = [[2, 3], [2, 1], [0, 3]].map(|pair| pair.map(Factor::Hypothesis).to_vec());
    lemmas.imply(
        &forms.each_ref().map(|form| (form, Relation::AtLeast)),
        (&combination(&parts, Rational::ZERO), Relation::AtLeast),
        small.unknowns,
        summands.to_vec(),
    );
    true
}
