//! The final check for products: which technique runs when, and when to give up.
//!
//! Arithmetic and congruence take a product for an unknown. Nothing happens here until they propose
//! a model in which a relevant product is wrong.

use crate::claim::{Lemmas, Record};
use crate::intervals::Intervals;
use crate::pace::{EXHAUSTED, IRRATIONAL, Pace};
use crate::planes::Plane;
use crate::products::{Monomials, Product, Products};
use crate::scene::Scene;
use crate::search::{self, Point};
use crate::{algebra, order};
use probant_base::{Candidate, LemmaTheory, Options, Proof, Requests, Stats, is_application};
use probant_format::{Op, Term, Terms};

/// The ticks that the search for a point and algebra each get when nothing else is left to try.
const LAST_RESORT: u64 = 30_000_000;
/// Cheap lemmas may go on for long, so algebra gets a turn in one check of so many.
const ALGEBRA_PERIOD: u64 = 4;
/// In one check, so many wrong products are compared with others, each with at most that many.
const MOST_COMPARED: usize = 32;
const MOST_PARTNERS: usize = 256;

#[derive(Default)]
struct Counts {
    rounds: u64,
    refutations: u64,
    points: u64,
}

pub struct Nonlinear {
    /// Every product that congruence knows.
    claimed: Vec<Term>,
    products: Products,
    record: Record,
    is_on: bool,
    pace: Pace,
    random: fastrand::Rng,
    counts: Counts,
}

impl Default for Nonlinear {
    fn default() -> Nonlinear {
        let (claimed, products, record, counts) = Default::default();
        let (pace, random) = (Pace::new(false), fastrand::Rng::with_seed(0));
        Nonlinear { claimed, products, record, is_on: true, pace, random, counts }
    }
}

impl Nonlinear {
    /// Whether a search for small models of the whole query could help.
    pub fn wants_models(&self) -> bool {
        self.is_on && !self.claimed.is_empty() && !self.pace.is_quantified
    }
}

impl LemmaTheory for Nonlinear {
    fn begin_query(&mut self, options: &Options, is_quantified: bool) {
        (self.is_on, self.pace) = (options.nonlinear, Pace::new(is_quantified));
        self.random.seed(options.seed);
    }

    /// A division is defined at once, even when products are off: much of that is linear.
    fn claim(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        let terms = &proof.terms;
        let definitions = match (terms.op(term), terms.args(term)) {
            (Op::Mul, _) if is_application(terms, term) => return self.claimed.push(term),
            (_, &[_, divisor]) if terms.is_constant(divisor) => 0,
            (Op::IntDiv, _) => 3,
            (Op::Mod | Op::RealDiv, _) => 1,
            _ => 0,
        };
        requests.lemmas.extend((0..definitions).map(|index| proof.definition(term, index)));
    }

    fn reads_values(&self) -> bool {
        self.is_on && !self.claimed.is_empty()
    }

    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        if !self.reads_values() {
            return Ok(());
        }
        let mut relevant = self.claimed.clone();
        relevant.retain(|&term| candidate.is_relevant(term));
        candidate.stop().spend(self.claimed.len() as u64 + 8 * relevant.len() as u64);
        if relevant.iter().all(|&term| is_right(&proof.terms, candidate, term)) {
            return Ok(());
        }
        self.pace.next_round(&relevant, |term| candidate.is_relevant(term))?;
        self.counts.rounds += 1;
        let lemmas = &mut Lemmas { proof, candidate, requests, record: &mut self.record };
        self.products.add(&relevant, lemmas);
        if lemmas.count() > 0 {
            return Ok(());
        }

        let Products { sums, list, monomials, .. } = &mut self.products;
        // The formula may have come to use the atom of a lemma. Instances often do, and otherwise
        // it shows when a point is not kept.
        let takes_all = self.pace.is_quantified || self.pace.points > 1;
        let is_stated =
            |literal: &Term| takes_all || !lemmas.record.own_atoms.contains(&literal.positive());
        let stated = candidate.bounds().into_iter().filter(is_stated);
        let limits =
            stated.filter_map(|literal| sums.limit(&lemmas.proof.terms, literal)).collect();
        let relevant: Vec<&Product> =
            list.iter().filter(|it| candidate.is_relevant(it.term)).collect();
        let scene = Scene::new(sums, &relevant, limits, candidate);
        let intervals = Intervals::of(&scene, candidate.stop());
        let (pace, counts, random) = (&mut self.pace, &mut self.counts, &mut self.random);
        let mut round = Round { scene, intervals, monomials, lemmas, pace, counts, random };
        round.run().map_err(String::from)
    }

    fn report(&self, stats: &mut Stats) {
        if self.counts.rounds > 0 {
            stats.add("nonlinear-rounds", self.counts.rounds);
            stats.add("nonlinear-products", self.claimed.len() as u64);
            stats.add("nonlinear-lemmas", self.record.count() as u64);
            stats.add("nonlinear-refutations", self.counts.refutations);
            stats.add("nonlinear-points", self.counts.points);
        }
    }
}

fn is_right(terms: &Terms, candidate: &dyn Candidate, product: Term) -> bool {
    let value = |term: Term| terms.as_number(candidate.value(term)?);
    let [left, right] = [0, 1].map(|side| value(terms.args(product)[side]));
    left.zip(right).is_some_and(|(left, right)| Some(&(left * right)) == value(product))
}

/// One check of a candidate with wrong products.
struct Round<'a, 'b> {
    scene: Scene<'a>,
    intervals: Intervals,
    monomials: &'a mut Monomials,
    lemmas: &'a mut Lemmas<'b>,
    pace: &'a mut Pace,
    counts: &'a mut Counts,
    random: &'a mut fastrand::Rng,
}

impl Round<'_, '_> {
    /// The techniques, cheapest first.
    fn run(&mut self) -> Result<(), &'static str> {
        if self.look_for_point() {
            return Ok(());
        }
        self.pace.points = 0;
        if self.cheap_lemmas() && !self.pace.rounds.is_multiple_of(ALGEBRA_PERIOD)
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
        let is_real = self.scene.unknowns.iter().any(|&it| !self.scene.sums[it].is_integer);
        Err(self.pace.failure.insert(if is_real { IRRATIONAL } else { EXHAUSTED }))
    }

    /// After three points in a row that were not kept, lemmas get their turn.
    fn look_for_point(&mut self) -> bool {
        if self.pace.points > 2 || self.scene.products.is_empty() {
            return false;
        }
        let (stop, terms) = (self.lemmas.candidate.stop(), &mut self.lemmas.proof.terms);
        let point: Option<Point> = search::patch(&self.scene).or_else(|| {
            self.pace.search.attempt(stop, |budget| {
                search::find(
                    &self.scene,
                    &self.intervals,
                    self.monomials,
                    terms,
                    self.random,
                    budget,
                )
            })
        });
        let Some(point) = point else { return false };
        let constants =
            point.into_iter().map(|(it, value)| (it, value.to_term(terms, terms.sort(it))));
        self.lemmas.requests.point.extend(constants);
        self.pace.points += 1;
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
        let found = self.pace.algebra.attempt(self.lemmas.candidate.stop(), |budget| {
            algebra::refute(&self.scene, &self.intervals, self.monomials, self.lemmas, budget)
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
                plane.tangent(lemmas);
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
