//! Words as the rest of the solver sees them: atoms become circuits, and what was left
//! out of those is requested when a candidate needs it.

use crate::algebra;
use crate::blast::{Assignment, Circuits, equivalence};
use crate::integers::Integers;
use crate::refine::{Check, Refiner};
use crate::simplify::linear;
use crate::unconstrained::Unconstrained;
use probant_base::{
    Candidate, LemmaTheory, Options, Proof, Requests, Rewrite, Stats, Stop, constant_symbol,
};
use probant_format::{Function, Model, Op, Table, Term, Terms};
use rustc_hash::FxHashSet;

/// Only these low bits of an index are scattered, since bounds often hold the others.
const SCATTERED_BITS: usize = 16;

#[derive(Default)]
pub struct Blaster {
    /// If this is set, words are integers and nothing is blasted.
    pub integers: Option<Integers>,
    /// The values that [`Blaster::inversions`] come to.
    pub inverted: Vec<Table>,
    circuits: Circuits,
    refiner: Refiner,
    scattered: FxHashSet<Term>,
    /// How many words there were at the last [`Blaster::study`].
    studied: usize,
    identities: u64,
}

impl Blaster {
    pub fn has_words(&self) -> bool {
        !self.circuits.words.is_empty()
    }

    /// The integer term for `term`, if that is a word and words are integers.
    pub fn integer(&mut self, proof: &mut Proof, term: Term) -> Option<Term> {
        let integers = self.integers.as_mut().filter(|_| proof.terms.width(term).is_some())?;
        Some(integers.term(proof, term))
    }

    /// A blaster for just these formulas that takes their unconstrained words for unknowns, if that
    /// spares much.
    pub fn without_unconstrained(terms: &Terms, formulas: &[Term]) -> Option<Blaster> {
        let unconstrained = Unconstrained::among(terms, formulas.iter().copied());
        let circuits = Circuits { unconstrained, ..Circuits::default() };
        (circuits.unconstrained.count() > 0).then(|| Blaster { circuits, ..Blaster::default() })
    }

    /// One that reads words as integers, if that suits these formulas.
    pub fn in_integers(terms: &Terms, formulas: &[Term]) -> Option<Blaster> {
        let integers = Integers::suit(terms, formulas.iter().copied()).then(Integers::default)?;
        Some(Blaster { integers: Some(integers), ..Blaster::default() })
    }

    /// Declared constants, each with a term for it, that give the unconstrained words their values.
    /// A term mentions only constants that come later, or not at all.
    pub fn inversions(&self, terms: &mut Terms, value: Assignment<'_>) -> Vec<[Term; 2]> {
        self.circuits.unconstrained.invert(terms, |terms, word| {
            self.circuits
                .words
                .contains_key(&word)
                .then(|| self.circuits.constant(terms, value, word))
        })
    }

    /// Requests lemmas that are too dear to look for unless a search has proved hard.
    pub fn study(&mut self, proof: &mut Proof, stop: &Stop, requests: &mut Requests) {
        if self.circuits.words.len() <= self.studied + self.studied / 2 {
            return;
        }
        let mut words: Vec<Term> = self.circuits.words.keys().copied().collect();
        self.studied = words.len();
        words.retain(|&word| !self.circuits.unconstrained.contains(word));
        words.sort_unstable();
        requests.lemmas.extend(self.refiner.congruence.anticipate(proof, &words));
        let identities = algebra::identities(proof, &words, &self.circuits.unconstrained, stop);
        self.identities += identities.len() as u64;
        requests.lemmas.extend(identities);
    }

    /// A circuit or a simpler atom that is equivalent to a positive `Eq`, `BvUle`, `BvSle` or `Bit`
    /// atom. The bit of a leaf is its own circuit, and has no proof.
    pub fn atom(&mut self, proof: &mut Proof, atom: Term, requests: &mut Requests) -> Rewrite {
        if let Some(integers) = &mut self.integers {
            return integers.atom(proof, atom);
        }
        // Lemmas about arrays bring equations between offsets that no simplifier has seen.
        if proof.terms.op(atom) == Op::Eq
            && let Some(simpler) = linear::equation(proof, atom)
            && !self.circuits.unconstrained.is_opened_in(&proof.terms, simpler.to)
        {
            return simpler;
        }
        if let &[left, right] = proof.terms.args(atom) {
            self.refiner.congruence.compared.push([left, right]);
        }
        for position in 0..proof.terms.args(atom).len() {
            self.circuits.blast(proof, proof.terms.args(atom)[position], requests);
        }
        let (bits, units) = self.circuits.build(&mut proof.terms, atom);
        equivalence(proof, atom, bits[0], &units)
    }

    /// Takes in a word whose value will be asked for.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.circuits.blast(proof, term, requests);
        let open = self.circuits.bits(term).iter().filter(|bit| bit.positive() != Term::TRUE);
        requests.splits.extend(open.map(|&bit| !bit));
    }

    /// Values to try first for the declared words beneath `indices`, so that few indices coincide.
    /// Left alone, all would start equal, and every pair of them could cost a lemma.
    pub fn scatter(&mut self, terms: &Terms, mut indices: Vec<Term>) -> Vec<Term> {
        let mut phases = Vec::new();
        while let Some(term) = indices.pop() {
            let Some(word) = self.circuits.words.get(&term).filter(|_| self.scattered.insert(term))
            else {
                continue;
            };
            match (terms.op(term), terms.args(term)) {
                (Op::Apply(_), []) => {
                    let mut random = fastrand::Rng::with_seed(self.scattered.len() as u64);
                    let low = word.bits.iter().take(SCATTERED_BITS);
                    phases.extend(low.map(|bit| bit.negated_if(random.bool())));
                }
                (Op::Apply(_) | Op::Select | Op::Diff, _) => {}
                (_, args) => indices.extend(args),
            }
        }
        phases
    }

    /// One constant for each of the words in `shared`.
    pub fn values(
        &mut self,
        proof: &mut Proof,
        value: Assignment<'_>,
        shared: &[Term],
    ) -> Vec<Term> {
        shared.iter().map(|&term| self.circuits.constant(&mut proof.terms, value, term)).collect()
    }
}

impl LemmaTheory for Blaster {
    fn begin_query(&mut self, _: &Options, is_quantified: bool) {
        self.refiner.takes_turns = !is_quantified;
    }

    /// Refines the operations that the assignment disagrees with, or says why it gives up.
    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        let (circuits, value, stop) =
            (&self.circuits, &|bit| candidate.truth(bit), candidate.stop());
        self.refiner.refine(&mut Check { circuits, proof, value, stop, requests })
    }

    /// Adds a table for each declared constant.
    fn add_to_model(&mut self, proof: &mut Proof, candidate: &dyn Candidate, model: &mut Model) {
        model.tables.extend_from_slice(&self.inverted);
        if let Some(integers) = &self.integers {
            model.tables.extend(integers.tables(&mut proof.terms, |it| candidate.number(it)));
        }
        for &unknown in &self.circuits.unknowns {
            let Some(symbol) = constant_symbol(&proof.terms, unknown) else { continue };
            let default =
                self.circuits.constant(&mut proof.terms, &|bit| candidate.truth(bit), unknown);
            model.tables.push(Table { function: Function::Symbol(symbol), rows: vec![], default });
        }
    }

    fn report(&self, stats: &mut Stats) {
        stats.add("blasted-words", self.circuits.words.len() as u64);
        stats.add("circuits-spared", (self.circuits.postponed.len() - self.refiner.built()) as u64);
        let rare = [
            ("unconstrained-words", self.circuits.unconstrained.count() as u64),
            ("adder-identities", self.identities),
        ];
        rare.into_iter()
            .filter(|&(_, count)| count > 0)
            .for_each(|(name, count)| stats.add(name, count));
    }
}
