//! Bit-blasting: gives each word its bits, and each atom an equivalent circuit.
//!
//! A large multiplier or divider is first taken for an unknown, which can only add models. It is
//! put right at the first few points where an assignment disagrees with it, and then gets its
//! circuit (Bryant et al., "Deciding Bit-Vector Arithmetic with Abstraction", 2007).
//!
//! Invariant: a word's `units` give it its `bits` in a `blast` step.

use crate::instance::instance;
use crate::lower;
use crate::prove::by_ring;
use crate::simplify::linear;
use crate::word::{constant, width};
use dashu_base::BitTest;
use dashu_int::UBig;
use probant_base::{
    Build, Candidate, Lemma, LemmaTheory, Proof, Requests, Rewrite, Stats, constant_symbol,
    is_application,
};
use probant_check::evaluate::fold;
use probant_format::{ClauseId, Function, Model, Op, Rule, Table, Term, Terms, circuit};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// The value of a positive Boolean term in the current assignment, if it has a literal.
pub type Assignment<'a> = &'a dyn Fn(Term) -> Option<bool>;

/// A multiplier or divider waits if it has this many cells, as one of 64 by 32 bits does.
const LAZY_CELLS: usize = 2048;
/// It is put right at one point for each so many cells, but at no more points than this.
const CELLS_PER_INSTANCE: usize = 1024;
const MAX_INSTANCES: usize = 32;
/// Only these low bits of an index are scattered, since bounds often hold the others.
const SCATTERED_BITS: usize = 16;

#[derive(Clone)]
struct Word {
    bits: Vec<Term>,
    /// Lasting equations; none for a leaf.
    units: SmallVec<[ClauseId; 2]>,
}

/// An operation that is a leaf, although it has a circuit.
struct Postponed {
    term: Term,
    circuit: Option<Word>,
    /// How many more lemmas may come before the circuit.
    instances: usize,
    /// The positions of the bits that are not tied to the circuit.
    loose: Vec<u32>,
}

#[derive(Default)]
pub struct Blaster {
    words: FxHashMap<Term, Word>,
    /// The declared constants among the leaves.
    unknowns: Vec<Term>,
    postponed: Vec<Postponed>,
    scattered: FxHashSet<Term>,
}

impl Blaster {
    /// A circuit or a simpler atom that is equivalent to a positive `Eq`, `BvUle`, `BvSle` or `Bit`
    /// atom. The bit of a leaf is its own circuit, and has no proof.
    pub fn atom(&mut self, proof: &mut Proof, atom: Term, requests: &mut Requests) -> Rewrite {
        // Lemmas about arrays bring equations between offsets that no simplifier has seen.
        if proof.terms.op(atom) == Op::Eq
            && let Some(simpler) = linear::equation(proof, atom)
        {
            return simpler;
        }
        for position in 0..proof.terms.args(atom).len() {
            self.blast(proof, proof.terms.args(atom)[position], requests);
        }
        let (bits, units) = self.build(&mut proof.terms, atom);
        equivalence(proof, atom, bits[0], &units)
    }

    /// Takes in a word whose value will be asked for.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.blast(proof, term, requests);
        let open = self.words[&term].bits.iter().filter(|bit| bit.positive() != Term::TRUE);
        requests.splits.extend(open.map(|&bit| !bit));
    }

    /// Values to try first for the declared words beneath `indices`, so that few indices coincide.
    /// Left alone, all would start equal, and every pair of them could cost a lemma.
    pub fn scatter(&mut self, terms: &Terms, mut indices: Vec<Term>) -> Vec<Term> {
        let mut phases = Vec::new();
        while let Some(term) = indices.pop() {
            let Some(word) = self.words.get(&term).filter(|_| self.scattered.insert(term)) else {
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
        shared.iter().map(|&term| self.constant(&mut proof.terms, value, term)).collect()
    }

    /// Bits without a literal count as false.
    fn constant(&self, terms: &mut Terms, value: Assignment<'_>, term: Term) -> Term {
        if terms.is_constant(term) {
            return term;
        }
        let bits = &self.words[&term].bits;
        let is_set = |&bit: &Term| {
            (bit.positive() == Term::TRUE || value(bit.positive()) == Some(true))
                != bit.is_negated()
        };
        let byte =
            |bits: &[Term]| bits.iter().rfold(0, |byte, bit| byte << 1 | u8::from(is_set(bit)));
        let bytes: SmallVec<[u8; 32]> = bits.chunks(8).map(byte).collect();
        constant(terms, bits.len() as u32, UBig::from_le_bytes(&bytes))
    }

    /// Ties the bits that have literals to the circuit, unless they have the right values anyway.
    fn check(
        &self,
        proof: &mut Proof,
        operation: &mut Postponed,
        value: Assignment<'_>,
        requests: &mut Requests,
    ) -> Result<(), String> {
        let (term, terms) = (operation.term, &mut proof.terms);
        let bits = &self.words[&term].bits;
        let assigned = |position: &u32| value(bits[*position as usize]);
        if !operation.loose.iter().any(|position| assigned(position).is_some()) {
            return Ok(());
        }
        let mut args = terms.args(term).to_vec();
        let inputs = args.iter().flat_map(|arg| &self.words[arg].bits);
        let before = requests.splits.len();
        requests
            .splits
            .extend(inputs.filter(|bit| value(bit.positive()).is_none()).map(|&bit| !bit));
        if requests.splits.len() > before {
            return Ok(());
        }
        args.iter_mut().for_each(|arg| *arg = self.constant(terms, value, *arg));
        let ground = terms.app(terms.op(term), &args);
        let result = fold(terms, ground);
        let number = result.and_then(|result| terms.as_bit_vector(result));
        let is_wrong = |position: &u32| {
            let right = number.map(|number| number.bit(*position as usize));
            assigned(position).is_some_and(|given| right != Some(given))
        };
        if !operation.loose.iter().any(is_wrong) {
            return Ok(());
        }
        if let Some(result) = result.filter(|_| operation.instances > 0) {
            operation.instances -= 1;
            requests.lemmas.push(instance(proof, term, ground, result));
            return Ok(());
        }
        if !self.is_affordable(terms, term) {
            return Err("a bit-vector circuit is too large".into());
        }
        let circuit = operation.circuit.get_or_insert_with(|| self.circuit(proof, term));
        for position in operation.loose.extract_if(.., |position| assigned(position).is_some()) {
            let (bit, gate) = (bits[position as usize], circuit.bits[position as usize]);
            let same = equivalence(proof, bit, gate, &circuit.units);
            for (clause, backward) in [(vec![!bit, gate], false), (vec![bit, !gate], true)] {
                requests.lemmas.push(Lemma { clause, id: proof.implication(bit, same, backward) });
            }
        }
        Ok(())
    }

    fn blast(&mut self, proof: &mut Proof, root: Term, requests: &mut Requests) {
        let mut pending: SmallVec<[Term; 16]> = smallvec![root];
        while let Some(&term) = pending.last() {
            if self.words.contains_key(&term) {
                pending.pop();
            } else if let Some(word) = self.word(proof, term, &mut pending, requests) {
                self.words.insert(term, word);
            }
        }
    }

    /// The bits of `term`, or `None` if it has put words that it needs first on `pending`.
    fn word(
        &mut self,
        proof: &mut Proof,
        term: Term,
        pending: &mut impl Extend<Term>,
        requests: &mut Requests,
    ) -> Option<Word> {
        let terms = &mut proof.terms;
        match terms.op(term) {
            _ if constant_symbol(terms, term).is_some() => self.unknowns.push(term),
            _ if is_application(terms, term) => requests.foreign.push(term),
            Op::BvConst(_) | Op::FromBits => {}
            _ => {
                if let Some(cheaper) = lower::cheaper(terms, term) {
                    let Some(mut word) = self.words.get(&cheaper).cloned() else {
                        pending.extend([cheaper]);
                        return None;
                    };
                    word.units.push(by_ring(proof, term, cheaper).id);
                    return Some(word);
                }
                let is_new =
                    |arg: &Term| terms.width(*arg).is_some() && !self.words.contains_key(arg);
                let mut missing = terms.args(term).iter().rev().copied().filter(is_new).peekable();
                if missing.peek().is_some() {
                    pending.extend(missing);
                    return None;
                }
                let cells = self.cells(terms, term);
                if cells < LAZY_CELLS && self.is_affordable(terms, term) {
                    return Some(self.circuit(proof, term));
                }
                let loose = (0..width(terms, term)).collect();
                let instances = MAX_INSTANCES.min(cells / CELLS_PER_INSTANCE);
                self.postponed.push(Postponed { term, circuit: None, instances, loose });
            }
        }
        Some(Word { bits: circuit::leaf(terms, term), units: SmallVec::new() })
    }

    /// Whether the checker accepts a step that builds the circuit of `term`.
    fn is_affordable(&self, terms: &Terms, term: Term) -> bool {
        let words = terms.args(term).iter().filter_map(|arg| self.words.get(arg));
        let cited: usize = words.map(|word| word.bits.len() * word.units.len()).sum();
        let cost = circuit::cost(terms, term);
        cost.is_some_and(|cost| cost.saturating_add(cited as u64) <= circuit::MAX_COST)
    }

    /// The size of a multiplier or divider; 0 for any other operation.
    fn cells(&self, terms: &Terms, term: Term) -> usize {
        let live = |arg: &Term| self.words[arg].bits.iter().filter(|&&b| b != Term::FALSE).count();
        match terms.op(term) {
            Op::BvMul | Op::BvUdiv | Op::BvUrem => {
                terms.args(term).iter().map(live).fold(1, usize::saturating_mul)
            }
            _ => 0,
        }
    }

    fn circuit(&self, proof: &mut Proof, term: Term) -> Word {
        let (bits, units) = self.build(&mut proof.terms, term);
        let id = proof.later(Rule::Blast { terms: vec![term], units });
        Word { bits, units: smallvec![id] }
    }

    /// The circuit of a term whose arguments have their bits, and the proofs of those.
    fn build(&self, terms: &mut Terms, term: Term) -> (Vec<Term>, Vec<ClauseId>) {
        let args: SmallVec<[Term; 4]> = terms.args(term).into();
        let mut units = Vec::new();
        let mut inputs: SmallVec<[&[Term]; 4]> = SmallVec::new();
        for arg in &args {
            let word = self.words.get(arg);
            units.extend(word.iter().flat_map(|word| &word.units));
            inputs.push(word.map_or(std::slice::from_ref(arg), |word| &word.bits));
        }
        (circuit::build(terms, term, &inputs), units)
    }
}

impl LemmaTheory for Blaster {
    /// Requests the circuits that the assignment disagrees with, or says why it gives up.
    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String> {
        let value = &|bit| candidate.truth(bit);
        let mut postponed = std::mem::take(&mut self.postponed);
        let outcome =
            postponed.iter_mut().try_for_each(|it| self.check(proof, it, value, requests));
        self.postponed = postponed;
        outcome
    }

    /// Adds a table for each declared constant.
    fn add_to_model(&mut self, proof: &mut Proof, candidate: &dyn Candidate, model: &mut Model) {
        for &unknown in &self.unknowns {
            let Some(symbol) = constant_symbol(&proof.terms, unknown) else { continue };
            let default = self.constant(&mut proof.terms, &|bit| candidate.truth(bit), unknown);
            model.tables.push(Table { function: Function::Symbol(symbol), rows: vec![], default });
        }
    }

    fn report(&self, stats: &mut Stats) {
        let waiting = self.postponed.iter().filter(|operation| operation.circuit.is_none());
        stats.add("blasted-words", self.words.len() as u64);
        stats.add("circuits-spared", waiting.count() as u64);
    }
}

/// `atom = gate`, where `gate` is the atom's circuit given `units`.
fn equivalence(proof: &mut Proof, atom: Term, gate: Term, units: &[ClauseId]) -> Rewrite {
    if gate == atom {
        return Rewrite { to: gate, id: Proof::NONE };
    }
    let mut terms = vec![atom];
    // A step whose circuit is `true` concludes its last term, so the equation has to be that.
    if gate == Term::TRUE {
        terms.push(proof.terms.equal(atom, gate));
    }
    Rewrite { to: gate, id: proof.later(Rule::Blast { terms, units: units.to_vec() }) }
}
