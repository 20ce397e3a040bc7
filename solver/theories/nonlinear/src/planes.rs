//! Linear lemmas about one product `u·v` (Cimatti et al., "Incremental Linearization for
//! Satisfiability and Verification Modulo Nonlinear Arithmetic", 2018).
//!
//! There are two kinds. In a quadrant around the point `(a, b)`, the sign of `(u − a)·(v − b)` is
//! known; at 0 that is the rule of signs, at the ends of intervals McCormick's envelope, and near
//! the model a tangent plane. And where `u = a`, the product is `a·v`.

use crate::claim::{Lemmas, Relation, combination, number};
use crate::intervals::Interval;
use crate::products::View;
use crate::scene::Scene;
use probant_format::{Factor, Term};
use probant_number::{LinearForm, Rational};

/// An integer factor with at most so many values gets all its cases at once, and one with at most
/// that many gets them as they come up.
const FEW_VALUES: i64 = 5;
const SOME_VALUES: i64 = 64;
/// No tangent plane touches at a longer number.
const MOST_BITS: usize = 1 << 11;
/// A real factor is fixed at its value only if that is so short.
const SIMPLE_BITS: usize = 8;

/// A linear form with its value in the candidate.
#[derive(Clone)]
pub struct Quantity {
    pub form: LinearForm,
    pub value: Rational,
    pub is_integer: bool,
}

impl Quantity {
    /// `self + sign · other`.
    pub fn plus(&self, sign: i64, other: &Quantity) -> Quantity {
        let (sign, mut sum) = (Rational::from(sign), self.clone());
        sum.form.add_multiple(&sign, &other.form);
        sum.value.add_product(&sign, &other.value);
        Quantity { is_integer: self.is_integer && other.is_integer, ..sum }
    }

    /// `sign · (self − at)`.
    fn beyond(&self, Edge { at, sign }: &Edge) -> LinearForm {
        let sign = Rational::from(*sign);
        combination(&[(&sign, &self.form)], -(at * &sign))
    }

    /// The half-lines from `at` that hold the value.
    fn edges(&self, at: Rational) -> impl Iterator<Item = Edge> + use<> {
        let side = (&self.value - &at).signum();
        let signs = [1, -1].into_iter().filter(move |&sign| sign != -side);
        signs.map(move |sign| Edge { at: at.clone(), sign })
    }

    /// The half-lines from the ends of `interval` that hold the value.
    fn edges_of(&self, interval: &Interval) -> Vec<Edge> {
        let edge = |(end, sign): (&Option<Rational>, i64)| {
            let at = end.clone()?;
            Some(if (&self.value - &at).signum() == -sign {
                Edge { at: at - Rational::from(sign * i64::from(self.is_integer)), sign: -sign }
            } else {
                Edge { at, sign }
            })
        };
        interval.0.iter().zip([1, -1]).filter_map(edge).collect()
    }
}

/// The values from `at` upwards, or downwards if the sign is −1.
#[derive(Clone, PartialEq)]
struct Edge {
    at: Rational,
    sign: i64,
}

/// `product` is the product of `factors`, once all is multiplied out but `unknowns`.
pub struct Plane<'a> {
    pub factors: [Quantity; 2],
    pub product: Quantity,
    pub unknowns: &'a [Term],
}

impl<'a> Plane<'a> {
    pub fn new(scene: &Scene<'_>, view: &View, unknowns: &'a [Term]) -> Plane<'a> {
        let factors = view.factors.map(|sum| {
            let (form, is_integer) = (scene.sums[sum].form.clone(), scene.sums[sum].is_integer);
            Quantity { form, value: scene.value(sum), is_integer }
        });
        let (form, value) = (scene.form_of(&view.product), scene.value_of(&view.product));
        Plane { factors, product: Quantity { form, value, is_integer: false }, unknowns }
    }

    /// A zero factor, the rule of signs, and that a whole factor other than 0 cannot shrink
    /// another.
    pub fn signs(&self, lemmas: &mut Lemmas<'_>) -> bool {
        if let Some(side) = (0..2).find(|&side| self.factors[side].value.is_zero()) {
            return self.fix_if_wrong(side, lemmas);
        }
        let [u, v] = self.factors.each_ref().map(|factor| {
            let sign = factor.value.signum();
            Edge { at: (sign * i64::from(factor.is_integer)).into(), sign }
        });
        if self.product.value.signum() != u.sign * v.sign && !self.is_integer() {
            let edges = [&u, &v].map(|edge| Edge { at: Rational::ZERO, sign: edge.sign });
            self.quadrant([&edges[0], &edges[1]], Relation::Above, lemmas);
            return true;
        }
        self.cut([&u, &v], lemmas)
    }

    /// McCormick's envelope, and the cases of a factor with few values.
    pub fn bounds(&self, intervals: [&Interval; 2], lemmas: &mut Lemmas<'_>) -> bool {
        let mut found = false;
        for u in self.factors[0].edges_of(intervals[0]) {
            for v in self.factors[1].edges_of(intervals[1]) {
                found |= self.cut([&u, &v], lemmas);
            }
        }
        let count = |side: usize| {
            let width = intervals[side].width()?.to_i64()?;
            (width == 0 || self.factors[side].is_integer).then_some((width.saturating_add(1), side))
        };
        match (0..2).filter_map(count).min() {
            Some((count @ 1..=FEW_VALUES, side)) => {
                let least = intervals[side].0[0].clone().unwrap_or_default();
                let before = lemmas.count();
                (0..count)
                    .for_each(|step| self.fix(side, &(&least + Rational::from(step)), lemmas));
                found || lemmas.count() > before
            }
            Some((1..=SOME_VALUES, side)) if !found => self.fix_if_wrong(side, lemmas),
            _ => found,
        }
    }

    /// How the product compares with each factor, by how the other compares with 1 and −1.
    pub fn units(&self, lemmas: &mut Lemmas<'_>) -> bool {
        if let Some(side) = (0..2).find(|&side| self.factors[side].value.abs().is_one()) {
            return self.fix_if_wrong(side, lemmas);
        }
        [(1, 0), (0, 1), (-1, 0), (0, -1)]
            .into_iter()
            .any(|(a, b)| self.touch([a.into(), b.into()], lemmas))
    }

    /// A plane through the roundest point near the model that cuts it off, and the case that the
    /// simpler factor has its value. Round points keep the numbers short and halve wide ranges.
    /// A point has at most `precision` binary places.
    pub fn tangent(&self, precision: usize, lemmas: &mut Lemmas<'_>) -> bool {
        let values = self.factors.each_ref().map(|factor| &factor.value);
        if values.iter().any(|value| value.floor().bits() > MOST_BITS) {
            return false;
        }
        let cost = |&side: &usize| (!self.factors[side].is_integer, values[side].bits());
        let simpler = (0..2).min_by_key(cost).unwrap_or_default();
        let is_simple = self.factors[simpler].is_integer || values[simpler].bits() <= SIMPLE_BITS;
        let is_fixed = is_simple && self.fix_if_wrong(simpler, lemmas);
        let two = Rational::from(2);
        let mut steps = values
            .map(|value| (1..value.floor().bits()).fold(Rational::ONE, |step, _| step * &two));
        for _ in 0..precision + steps.iter().map(Rational::bits).max().unwrap_or_default() {
            let [a, b] = [0, 1].map(|side| {
                let below = (values[side] / &steps[side]).floor() * &steps[side];
                [&below + &steps[side], below]
            });
            let corners = [(1, 1), (0, 0), (0, 1), (1, 0)];
            if corners.iter().any(|&(i, j)| self.touch([a[i].clone(), b[j].clone()], lemmas)) {
                return true;
            }
            if self.is_integer() && steps.iter().all(Rational::is_one) {
                break;
            }
            for (step, factor) in steps.iter_mut().zip(&self.factors) {
                if !(factor.is_integer && step.is_one()) {
                    *step /= &two;
                }
            }
        }
        is_fixed
    }

    fn is_integer(&self) -> bool {
        self.factors.iter().all(|factor| factor.is_integer)
    }

    fn touch(&self, [a, b]: [Rational; 2], lemmas: &mut Lemmas<'_>) -> bool {
        let mut firsts = self.factors[0].edges(a);
        firsts.any(|u| self.factors[1].edges(b.clone()).any(|v| self.cut([&u, &v], lemmas)))
    }

    /// Requests the lemma of a quadrant that holds the model's factors, if the model violates it.
    fn cut(&self, [u, v]: [&Edge; 2], lemmas: &mut Lemmas<'_>) -> bool {
        let mut gap = &self.product.value - &v.at * &self.factors[0].value;
        gap.add_product(&u.at, &(&v.at - &self.factors[1].value));
        let is_violated = gap.signum() == -u.sign * v.sign;
        if is_violated {
            self.quadrant([u, v], Relation::AtLeast, lemmas);
        }
        is_violated
    }

    fn quadrant(&self, [u, v]: [&Edge; 2], relation: Relation, lemmas: &mut Lemmas<'_>) {
        let [first, second] = [self.factors[0].beyond(u), self.factors[1].beyond(v)];
        let parts = [
            (&Rational::ONE, &self.product.form),
            (&-&v.at, &self.factors[0].form),
            (&-&u.at, &self.factors[1].form),
        ];
        let mut product = combination(&parts, &u.at * &v.at);
        product.scale(&(u.sign * v.sign).into());
        if first == second {
            let terms = &mut lemmas.proof.terms;
            let square =
                vec![vec![Factor::Square(first.to_term(terms, first.natural_sort(terms)))]];
            lemmas.imply(&[], (&product, Relation::AtLeast), self.unknowns, square);
            if relation == Relation::AtLeast {
                return;
            }
        }
        let summands = vec![vec![Factor::Hypothesis(0), Factor::Hypothesis(1)]];
        let hypotheses = [(&first, relation), (&second, relation)];
        lemmas.imply(&hypotheses, (&product, relation), self.unknowns, summands);
    }

    fn fix_if_wrong(&self, side: usize, lemmas: &mut Lemmas<'_>) -> bool {
        let is_wrong = &self.factors[0].value * &self.factors[1].value != self.product.value;
        if is_wrong {
            self.fix(side, &self.factors[side].value, lemmas);
        }
        is_wrong
    }

    /// Where the factor on `side` is `at`, the product is that multiple of the other.
    pub fn fix(&self, side: usize, at: &Rational, lemmas: &mut Lemmas<'_>) {
        let equation = self.factors[side].beyond(&Edge { at: at.clone(), sign: 1 });
        let (other, terms) = (&self.factors[1 - side].form, &mut lemmas.proof.terms);
        let multiplier = Factor::Term(other.to_term(terms, other.natural_sort(terms)));
        for sign in [1, -1] {
            let parts =
                [(&sign.into(), &self.product.form), (&(at * Rational::from(-sign)), other)];
            let gap = combination(&parts, Rational::ZERO);
            let summands = vec![vec![number(sign), Factor::Hypothesis(0), multiplier.clone()]];
            let hypotheses = [(&equation, Relation::Zero)];
            lemmas.imply(&hypotheses, (&gap, Relation::AtLeast), self.unknowns, summands);
        }
    }
}
