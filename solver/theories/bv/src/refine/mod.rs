//! Puts postponed multipliers and dividers right by stages, where an assignment disagrees with them
//! (Niemetz, Preiner and Zohar, "Scalable Bit-Blasting with Abstractions", 2024): congruence, then
//! laws, then a few points, and the circuit last.

mod congruence;
mod division;
mod instance;

pub(crate) use congruence::Congruence;

use crate::blast::{Assignment, Circuits, Postponed, Word, equivalence};
use crate::word::width;
use dashu_base::BitTest;
use probant_base::{Build, Lemma, Proof, Requests, Stop};
use probant_check::evaluate::fold;
use probant_format::{Op, Term};
use rustc_hash::FxHashMap;

/// An operation is put right at one point for each so many cells, but at no more points than this.
const CELLS_PER_INSTANCE: usize = 1024;
const MAX_INSTANCES: usize = 32;
/// What building and encoding a cell of a circuit costs.
const TICKS_PER_CELL: u64 = 256;

/// How far one operation has come.
struct Progress {
    term: Term,
    cells: usize,
    has_low_bits: bool,
    /// How many more points may come before the circuit.
    instances: usize,
    is_paid: bool,
    circuit: Option<Word>,
    /// The positions of the bits that are not tied to the circuit.
    loose: Vec<u32>,
}

/// An operation in one assignment.
struct Sample {
    /// Its operator on the values of its arguments, and the constant that this comes to.
    ground: Term,
    result: Option<Term>,
    /// The lowest bit that the assignment has wrong.
    wrong: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Refiner {
    operations: Vec<Progress>,
    pub congruence: Congruence,
    /// Whether the search takes turns with others, which should come before a large circuit.
    pub takes_turns: bool,
}

/// One final check.
pub(crate) struct Check<'a> {
    pub circuits: &'a Circuits,
    pub proof: &'a mut Proof,
    pub value: Assignment<'a>,
    pub stop: &'a Stop,
    pub requests: &'a mut Requests,
}

impl Refiner {
    /// How many operations have their circuits.
    pub fn built(&self) -> usize {
        self.operations.iter().filter(|operation| operation.circuit.is_some()).count()
    }

    pub fn refine(&mut self, check: &mut Check<'_>) -> Result<(), String> {
        for &Postponed { term, cells } in &check.circuits.postponed[self.operations.len()..] {
            let loose = (0..width(&check.proof.terms, term)).collect();
            let instances = MAX_INSTANCES.min(cells / CELLS_PER_INSTANCE);
            let (has_low_bits, is_paid, circuit) = (false, false, None);
            self.operations.push(Progress {
                term,
                cells,
                has_low_bits,
                instances,
                is_paid,
                circuit,
                loose,
            });
        }
        let samples: Vec<Option<Sample>> =
            self.operations.iter().map(|it| check.sample(it)).collect();
        if !check.requests.is_empty() {
            return Ok(());
        }
        self.link_congruent(check, &samples);
        for stage in [Check::laws, Check::instance, Check::circuit] {
            if !check.requests.is_empty() {
                break;
            }
            for (operation, sample) in self.operations.iter_mut().zip(&samples) {
                if let Some(sample) = sample.as_ref().filter(|sample| sample.wrong.is_some()) {
                    operation.is_paid |= !self.takes_turns;
                    stage(check, operation, sample)?;
                }
            }
        }
        Ok(())
    }

    /// Relates operations that have the same arguments and different results.
    fn link_congruent(&mut self, check: &mut Check<'_>, samples: &[Option<Sample>]) {
        let mut holders: FxHashMap<(Op, Vec<Term>), (Term, bool)> = FxHashMap::default();
        for (&Progress { term, .. }, sample) in self.operations.iter().zip(samples) {
            let Some(Sample { ground, .. }) = *sample else { continue };
            let terms = &mut check.proof.terms;
            let mut values = terms.args(ground).to_vec();
            let is_turned = congruence::is_commutative(terms, term) && values[0] > values[1];
            values.rotate_left(usize::from(is_turned));
            let (first, other) =
                *holders.entry((terms.op(term), values)).or_insert((term, is_turned));
            let [own, theirs] =
                [term, first].map(|it| check.circuits.constant(terms, check.value, it));
            if own != theirs {
                check.requests.lemmas.extend(self.congruence.link(
                    check.proof,
                    [first, term],
                    is_turned != other,
                ));
            }
        }
    }
}

impl Check<'_> {
    /// `None` if nothing rests on the operation, or if values for its arguments are requested first.
    fn sample(&mut self, operation: &Progress) -> Option<Sample> {
        let (term, terms, value) = (operation.term, &mut self.proof.terms, self.value);
        let bits = self.circuits.bits(term);
        bits.iter().find_map(|&bit| value(bit))?;
        let mut args = terms.args(term).to_vec();
        let inputs = args.iter().flat_map(|&arg| self.circuits.bits(arg));
        let open = inputs.filter(|bit| value(bit.positive()).is_none()).map(|&bit| !bit);
        let before = self.requests.splits.len();
        self.requests.splits.extend(open.filter(|_| {
            operation.circuit.is_none()
                || operation.loose.iter().any(|&at| value(bits[at as usize]).is_some())
        }));
        if self.requests.splits.len() > before {
            return None;
        }
        args.iter_mut().for_each(|arg| *arg = self.circuits.constant(terms, value, *arg));
        let ground = terms.app(terms.op(term), &args);
        let result = fold(terms, ground);
        let number = result.and_then(|result| terms.as_bit_vector(result));
        let is_wrong = |&position: &u32| {
            let right = number.map(|number| number.bit(position as usize));
            value(bits[position as usize]).is_some_and(|given| right != Some(given))
        };
        Some(Sample { ground, result, wrong: operation.loose.iter().copied().find(is_wrong) })
    }

    fn laws(&mut self, operation: &mut Progress, sample: &Sample) -> Result<(), String> {
        let (term, terms) = (operation.term, &mut self.proof.terms);
        if terms.op(term) != Op::BvMul {
            let own = self.circuits.constant(terms, self.value, term);
            let constants = [terms.args(sample.ground)[0], terms.args(sample.ground)[1], own];
            let values = constants.map(|it| terms.as_bit_vector(it).cloned().unwrap_or_default());
            let broken = division::broken_laws(self.proof, term, values.each_ref());
            let is_open = |law: &Lemma| law.clause.iter().all(|&it| (self.value)(it) != Some(true));
            self.requests.lemmas.extend(broken.into_iter().filter(is_open));
        } else if sample.wrong < Some(instance::LOW_BITS)
            && width(terms, term) > instance::LOW_BITS
            && !std::mem::replace(&mut operation.has_low_bits, true)
        {
            self.requests.lemmas.push(instance::low_bits(self.proof, term));
        }
        Ok(())
    }

    fn instance(&mut self, operation: &mut Progress, sample: &Sample) -> Result<(), String> {
        if let Some(result) = sample.result.filter(|_| operation.instances > 0) {
            operation.instances -= 1;
            self.requests.lemmas.push(instance::instance(
                self.proof,
                operation.term,
                sample.ground,
                result,
            ));
        }
        Ok(())
    }

    /// Ties the bits that have literals to the circuit.
    fn circuit(&mut self, operation: &mut Progress, _: &Sample) -> Result<(), String> {
        let (term, proof) = (operation.term, &mut *self.proof);
        if !self.circuits.is_affordable(&proof.terms, term) {
            return Err("a bit-vector circuit is too large".into());
        }
        if !std::mem::replace(&mut operation.is_paid, true)
            && self.stop.is_due_after(TICKS_PER_CELL * operation.cells as u64)
        {
            return Err("no time was left for a bit-vector circuit".into());
        }
        let bits = self.circuits.bits(term);
        let circuit = operation.circuit.get_or_insert_with(|| self.circuits.circuit(proof, term));
        let is_assigned = |position: &mut u32| (self.value)(bits[*position as usize]).is_some();
        for position in operation.loose.extract_if(.., is_assigned) {
            let (bit, gate) = (bits[position as usize], circuit.bits[position as usize]);
            let same = equivalence(proof, bit, gate, &circuit.units);
            for (clause, backward) in [(vec![!bit, gate], false), (vec![bit, !gate], true)] {
                self.requests
                    .lemmas
                    .push(Lemma { clause, id: proof.implication(bit, same, backward) });
            }
        }
        Ok(())
    }
}
