//! Products of unknowns, and divisions by them, as a theory on the socket.
//!
//! Arithmetic and congruence take a product for an unknown. Nothing happens here until they propose
//! a model in which a relevant product is wrong.

use crate::claim::{Lemmas, Record};
use crate::intervals::Intervals;
use crate::pace::Pace;
use crate::products::{Product, Products};
use crate::round::{Counts, Round};
use crate::scene::Scene;
use probant_base::{Candidate, LemmaTheory, Options, Proof, Requests, Stats, is_application};
use probant_format::{Op, Term, Terms};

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
            self.pace.points = 0;
            return Ok(());
        }
        self.pace.next_round(&relevant, |term| candidate.is_relevant(term))?;
        self.counts.rounds += 1;
        let lemmas = &mut Lemmas { proof, candidate, requests, record: &mut self.record };
        self.products.add(&lemmas.proof.terms, &relevant, candidate.stop());
        let Products { sums, list, monomials, .. } = &mut self.products;
        let takes_all = self.pace.counts_own_atoms();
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
