//! One check of a candidate with wrong products: which technique runs when.

use crate::algebra::{self, Depth};
use crate::claim::Lemmas;
use crate::intervals::Intervals;
use crate::order;
use crate::pace::{EXHAUSTED, IRRATIONAL, Pace};
use crate::planes::Plane;
use crate::products::{Monomials, Product};
use crate::scene::Scene;
use crate::search;
use crate::sums::SumId;
use probant_format::Term;

/// The ticks that the search for a point and algebra each get when nothing else is left to try.
const LAST_RESORT: u64 = 30_000_000;
/// Cheap lemmas may go on for long, so algebra gets a turn in one check of so many.
const ALGEBRA_PERIOD: u64 = 4;
/// Without quantifiers, identities come first in so many checks. Later their lemmas tend to be
/// about single cases, and hold up more general ones.
const IDENTITY_ROUNDS: u64 = 3;
/// The first search for a point gets so many ticks for each product, as their lemmas would cost.
const SEARCH_PER_PRODUCT: u64 = 4_000;
/// Tangent planes touch at numbers with so many binary places, and more if the bounds are long.
const LEAST_PRECISION: usize = 48;
/// In one check, so many wrong products are compared with others, each with at most that many.
const MOST_COMPARED: usize = 32;
const MOST_PARTNERS: usize = 256;

#[derive(Default)]
pub struct Counts {
    pub rounds: u64,
    pub refutations: u64,
    pub points: u64,
}

pub struct Round<'a, 'b> {
    pub scene: Scene<'a>,
    pub intervals: Intervals,
    pub monomials: &'a mut Monomials,
    pub lemmas: &'a mut Lemmas<'b>,
    pub pace: &'a mut Pace,
    pub counts: &'a mut Counts,
    pub random: &'a mut fastrand::Rng,
}

impl Round<'_, '_> {
    /// The techniques, cheapest first.
    pub fn run(&mut self) -> Result<(), &'static str> {
        let is_settled = self.identities() || self.pace.is_quantified && self.fixed_factors();
        if !is_settled && self.look_for_point() {
            return Ok(());
        }
        self.pace.points = 0;
        if is_settled
            || self.ties()
            || self.cheap_lemmas() && !self.pace.rounds.is_multiple_of(ALGEBRA_PERIOD)
            || self.algebra()
            || self.lemmas.count() > 0
            || self.dear_lemmas()
        {
            return Ok(());
        }
        if self.pace.is_quantified {
            return Err(EXHAUSTED);
        }
        self.pace.search.insist(LAST_RESORT);
        self.pace.algebra.insist(LAST_RESORT);
        if self.look_for_point() || self.algebra() {
            return Ok(());
        }
        // The search may only be at the end of its turn.
        if self.lemmas.candidate.stop().is_due() {
            return Err(EXHAUSTED);
        }
        let is_real = self.scene.unknowns.iter().any(|&it| !self.scene.sums[it].is_integer);
        Err(self.pace.failure.insert(if is_real { IRRATIONAL } else { EXHAUSTED }))
    }

    /// Ring identities that hold once the linear equations are solved.
    fn identities(&mut self) -> bool {
        (self.pace.is_quantified || self.pace.rounds <= IDENTITY_ROUNDS)
            && self.refute(Depth::Identities)
    }

    /// With quantifiers the same products are checked again and again, so a lemma that makes one
    /// linear for good is better than a point.
    fn fixed_factors(&mut self) -> bool {
        let (scene, whole) = (&self.scene, self.monomials.expander.whole());
        for &(view, product) in &scene.views {
            let is_fixed = |&factor: &SumId| self.intervals[factor].is_only(&scene.value(factor));
            let Some(side) = view.factors.iter().position(is_fixed) else { continue };
            let is_wrong = scene.is_wrong(view);
            if !product.was_fixed.replace(true) || is_wrong {
                let unknowns = unknowns(product, whole);
                let plane = Plane::new(scene, view, &unknowns);
                plane.fix(side, &plane.factors[side].value, self.lemmas);
            }
        }
        self.lemmas.count() > 0
    }

    fn ties(&mut self) -> bool {
        self.scene.products.iter().for_each(|product| self.monomials.tie(product, self.lemmas));
        self.lemmas.count() > 0
    }

    /// After three points in a row that were not kept, lemmas get their turn.
    fn look_for_point(&mut self) -> bool {
        if self.pace.points > 2 || self.scene.products.is_empty() {
            return false;
        }
        let (stop, terms) = (self.lemmas.candidate.stop(), &mut self.lemmas.proof.terms);
        if self.pace.rounds == 1 && !self.pace.is_quantified {
            self.pace.search.insist(SEARCH_PER_PRODUCT * self.scene.products.len() as u64);
        }
        let (scene, scatters) = (&self.scene, self.pace.is_quantified);
        let mut search = || {
            self.pace.search.attempt(stop, |budget| {
                search::find(
                    scene,
                    &self.intervals,
                    self.monomials,
                    terms,
                    scatters,
                    self.random,
                    budget,
                )
            })
        };
        let patch = || search::patch(scene);
        let point = if scatters { search().or_else(patch) } else { patch().or_else(search) };
        let Some(point) = point else { return false };
        let constants =
            point.into_iter().map(|(it, value)| (it, value.to_term(terms, terms.sort(it))));
        self.lemmas.requests.point.extend(constants);
        self.pace.note_point();
        self.counts.points += 1;
        true
    }

    /// Signs, bounds and cases: there are finitely many for one assignment of the formula.
    fn cheap_lemmas(&mut self) -> bool {
        let (scene, whole) = (&self.scene, self.monomials.expander.whole());
        for &(view, product) in scene.views.iter().filter(|(view, _)| scene.is_wrong(view)) {
            let unknowns = unknowns(product, whole);
            let plane = Plane::new(scene, view, &unknowns);
            let intervals = view.factors.map(|factor| &self.intervals[factor]);
            if !(plane.signs(self.lemmas) | plane.bounds(intervals, self.lemmas)) {
                plane.units(self.lemmas);
            }
        }
        self.lemmas.count() > 0
    }

    fn algebra(&mut self) -> bool {
        self.refute(Depth::Full)
    }

    fn refute(&mut self, depth: Depth) -> bool {
        let Pace { identities, algebra, .. } = self.pace;
        let ration = if depth == Depth::Full { algebra } else { identities };
        let found = ration.attempt(self.lemmas.candidate.stop(), |budget| {
            algebra::refute(
                &self.scene,
                &self.intervals,
                self.monomials,
                depth,
                self.lemmas,
                budget,
            )
        });
        self.counts.refutations += u64::from(found.is_some());
        found.is_some()
    }

    /// Comparisons between products, and tangent planes where there is none.
    fn dear_lemmas(&mut self) -> bool {
        let (scene, whole) = (&self.scene, self.monomials.expander.whole());
        let partners =
            scene.views.iter().filter(|(_, product)| !product.is_whole).take(MOST_PARTNERS);
        let partners: Vec<Plane<'_>> =
            partners.map(|(view, _)| Plane::new(scene, view, whole)).collect();
        let precision = LEAST_PRECISION + 2 * scene.bits();
        let mut wrong = scene.views.clone();
        wrong.retain(|(view, _)| scene.is_wrong(view));
        self.random.shuffle(&mut wrong);
        for (view, product) in wrong.into_iter().take(MOST_COMPARED) {
            self.lemmas.candidate.stop().spend(8 * partners.len() as u64);
            let unknowns = unknowns(product, whole);
            let (plane, lemmas) = (Plane::new(scene, view, &unknowns), &mut *self.lemmas);
            let is_ordered = !product.is_whole
                && (partners.iter().any(|other| order::by_common_factor(&plane, other, lemmas))
                    || partners.iter().any(|other| {
                        order::by_magnitude(&plane, other, lemmas)
                            || order::by_magnitude(other, &plane, lemmas)
                    }));
            if !is_ordered {
                plane.tangent(precision, lemmas);
            }
        }
        self.lemmas.count() > 0
    }
}

/// The terms that a step about `product` leaves whole.
fn unknowns(product: &Product, whole: &[Term]) -> Vec<Term> {
    if !product.is_whole {
        return whole.to_vec();
    }
    product.factors.iter().flat_map(|factor| &factor.monomials).map(|&(term, _)| term).collect()
}
