//! Interval propagation through the sums and products of a scene.
//!
//! It needs no proof. The ends that it finds only choose where lemmas are made, and a lemma states
//! them as hypotheses, which the search then has to derive.

use crate::scene::Scene;
use crate::sums::{Affine, SumId};
use dashu_base::{SquareRoot, UnsignedAbs};
use probant_base::Stop;
use probant_number::Rational;

const ROUNDS: usize = 6;
/// A derived end is rounded outwards to a multiple of one over this, if it is finer.
const GRID: i64 = 1 << 10;
/// A longer end is dropped. Around a cycle of products ends would grow without limit.
const MOST_BITS: usize = 1 << 10;

/// The closed lower and upper ends.
#[derive(Clone, Default, PartialEq)]
pub struct Interval(pub [Option<Rational>; 2]);

impl Interval {
    pub fn width(&self) -> Option<Rational> {
        Some(self.0[1].as_ref()? - self.0[0].as_ref()?)
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let [least, most] = self.0.each_ref().map(Option::as_ref);
        least.is_none_or(|least| least <= value) && most.is_none_or(|most| value <= most)
    }

    pub fn is_only(&self, value: &Rational) -> bool {
        self.0.iter().all(|end| end.as_ref() == Some(value))
    }

    /// 1 or −1 if no value has the other sign.
    pub fn weak_sign(&self) -> Option<i64> {
        let has =
            |side: usize, sign: i64| self.0[side].as_ref().is_some_and(|it| it.signum() != -sign);
        has(0, 1).then_some(1).or(has(1, -1).then_some(-1))
    }

    /// The end on `side` of `factor` times this.
    fn end_times(&self, side: usize, factor: &Rational) -> Option<Rational> {
        if factor.is_zero() {
            return Some(Rational::ZERO);
        }
        Some(self.0[side ^ usize::from(factor.is_negative())].as_ref()? * factor)
    }

    fn mapped(&self, scale: &Rational, offset: &Rational) -> Interval {
        Interval([0, 1].map(|side| Some(self.end_times(side, scale)? + offset)))
    }

    fn times(&self, other: &Interval) -> Interval {
        let corners = |side: usize| {
            let mut extreme: Option<Rational> = None;
            for (own, theirs) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let sign = |end: &Option<Rational>, side: usize| {
                    end.as_ref().map_or(2 * side as i64 - 1, Rational::signum)
                };
                let (a, b) = (&self.0[own], &other.0[theirs]);
                let value = match (a, b, sign(a, own) * sign(b, theirs)) {
                    (Some(a), Some(b), _) => a * b,
                    (.., 0) => Rational::ZERO,
                    (.., sign) if sign == 2 * side as i64 - 1 => return None,
                    _ => continue,
                };
                let pick = if side == 0 { Rational::min } else { Rational::max };
                extreme = Some(extreme.map_or(value.clone(), |old| pick(old, value)));
            }
            extreme
        };
        Interval([0, 1].map(corners))
    }

    /// `None` if 0 is a value.
    fn reciprocal(&self) -> Option<Interval> {
        let near = usize::from(self.weak_sign()? < 0);
        self.0[near].as_ref().filter(|end| !end.is_zero())?;
        let invert = |end: &Option<Rational>| match end {
            Some(end) => (!end.is_zero()).then(|| end.recip()),
            None => Some(Rational::ZERO),
        };
        Some(Interval([invert(&self.0[1]), invert(&self.0[0])]))
    }
}

/// The floor of the square root of a number that is not negative.
pub fn whole_root(value: &Rational) -> Rational {
    dashu_int::IBig::from(value.floor().to_big().numerator().unsigned_abs().sqrt()).into()
}

/// A number next to the square root: not above it for side 0, and not below it for side 1.
fn root(value: &Rational, side: usize) -> Rational {
    let scaled = value * Rational::from(GRID * GRID);
    let floor = whole_root(&scaled);
    let is_low = side == 1 && &floor * &floor != scaled;
    (floor + Rational::from(i64::from(is_low))) / Rational::from(GRID)
}

pub struct Intervals {
    /// By sum.
    all: Vec<Interval>,
    has_changed: bool,
    /// Set once an interval would be empty. What follows from that would be arbitrary.
    is_refuted: bool,
}

impl std::ops::Index<SumId> for Intervals {
    type Output = Interval;

    fn index(&self, sum: SumId) -> &Interval {
        &self.all[sum.index()]
    }
}

impl Intervals {
    pub fn of(scene: &Scene<'_>, stop: &Stop) -> Intervals {
        let mut all = vec![Interval::default(); scene.sums.count()];
        for row in &scene.rows {
            all[row.sum.index()].0 = [0, 1].map(|at| Some(row.limits[at].as_ref()?.value.clone()));
        }
        let mut intervals = Intervals { all, has_changed: true, is_refuted: false };
        let of_views =
            scene.views.iter().flat_map(|(it, _)| it.factors.into_iter().chain([it.product.sum]));
        let mut sums: Vec<SumId> = scene.rows.iter().map(|row| row.sum).chain(of_views).collect();
        sums.retain(|&sum| scene.sums[sum].unknowns.len() > 1);
        sums.sort_unstable();
        sums.dedup();
        let mut views = scene.views.clone();
        views.sort_by_key(|(_, product)| product.term);
        for _ in 0..ROUNDS {
            if !std::mem::take(&mut intervals.has_changed) || intervals.is_refuted {
                break;
            }
            for &sum in &sums {
                intervals.through_sum(scene, sum);
                stop.spend(8 * scene.sums[sum].unknowns.len() as u64);
            }
            for (view, _) in &views {
                intervals.through_product(scene, view.factors, &view.product);
            }
            stop.spend(48 * views.len() as u64);
        }
        intervals
    }

    fn through_sum(&mut self, scene: &Scene<'_>, sum: SumId) {
        for side in 0..2 {
            let parts = || scene.sums[sum].parts();
            let ends: Vec<_> =
                parts().map(|(it, factor)| self[it].end_times(side, factor)).collect();
            let open = ends.iter().filter(|end| end.is_none()).count();
            if open > 1 {
                continue;
            }
            let total = ends.iter().flatten().fold(Rational::ZERO, |total, end| total + end);
            if open == 0 {
                self.narrow(scene, sum, side, total.clone());
            }
            let Some(room) = self[sum].0[1 - side].as_ref().map(|end| end - &total) else {
                continue;
            };
            for ((unknown, factor), end) in parts().zip(ends) {
                if open == 0 || end.is_none() {
                    let far = (&room + end.unwrap_or_default()) / factor;
                    self.narrow(
                        scene,
                        unknown,
                        (1 - side) ^ usize::from(factor.is_negative()),
                        far,
                    );
                }
            }
        }
    }

    fn through_product(&mut self, scene: &Scene<'_>, [u, v]: [SumId; 2], product: &Affine) {
        let mut forward = self[u].times(&self[v]);
        if u == v {
            forward.0[0] = forward.0[0].take().max(Some(Rational::ZERO));
        }
        let inverse = product.scale.recip();
        self.meet(scene, product.sum, forward.mapped(&inverse, &-(&product.offset * &inverse)));
        let result = self[product.sum].mapped(&product.scale, &product.offset);
        if u != v {
            for (factor, other) in [(u, v), (v, u)] {
                if let Some(reciprocal) = self[other].reciprocal() {
                    self.meet(scene, factor, result.times(&reciprocal));
                }
            }
            return;
        }
        let [least, most] = result.0.map(|end| end.filter(|end| !end.is_negative()));
        if let Some(most) = most.map(|most| root(&most, 1)) {
            self.meet(scene, u, Interval([Some(-&most), Some(most)]));
        }
        if let (Some(least), Some(sign)) = (least, self[u].weak_sign()) {
            self.narrow(scene, u, usize::from(sign < 0), root(&least, 0) * Rational::from(sign));
        }
    }

    fn meet(&mut self, scene: &Scene<'_>, sum: SumId, interval: Interval) {
        for (side, end) in interval.0.into_iter().enumerate() {
            end.into_iter().for_each(|end| self.narrow(scene, sum, side, end));
        }
    }

    fn narrow(&mut self, scene: &Scene<'_>, sum: SumId, side: usize, mut end: Rational) {
        let whole = |value: &Rational, up: bool| if up { value.ceil() } else { value.floor() };
        if scene.sums[sum].is_integer {
            end = whole(&end, side == 0);
        } else if end.denominator() > GRID.into() {
            end = whole(&(end * Rational::from(GRID)), side == 1) / Rational::from(GRID);
        }
        let is_inside = |old: &Rational| if side == 0 { end > *old } else { end < *old };
        let ends = &mut self.all[sum.index()].0;
        if self.is_refuted || end.bits() > MOST_BITS || !ends[side].as_ref().is_none_or(is_inside) {
            return;
        }
        self.is_refuted = ends[1 - side].as_ref().is_some_and(is_inside);
        self.has_changed = true;
        ends[side] = Some(end);
    }
}
