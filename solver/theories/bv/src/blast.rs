//! Bit-blasting: gives each word its bits, and each atom an equivalent circuit.
//!
//! A large multiplier or divider is first taken for an unknown, which can only add models (Bryant
//! et al., "Deciding Bit-Vector Arithmetic with Abstraction", 2007).
//!
//! Invariant: a word's `units` give it its `bits` in a `blast` step.

use crate::lower;
use crate::prove::by_ring;
use crate::unconstrained::Unconstrained;
use crate::word::constant;
use dashu_int::UBig;
use probant_base::{Build, Proof, Requests, Rewrite, constant_symbol, is_application};
use probant_format::{ClauseId, Op, Rule, Term, Terms, circuit};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The value of a positive Boolean term in the current assignment, if it has a literal.
pub type Assignment<'a> = &'a dyn Fn(Term) -> Option<bool>;

/// A multiplier or divider waits if it has this many cells, as one of 32 by 32 bits does. With a
/// constant operand it is a few adders, and waits only at twice that size.
const LAZY_CELLS: usize = 1024;
/// Where circuits are built to be looked at, only those beyond 64 by 64 bits are left out.
const UNSEEN_CELLS: usize = 4097;

#[derive(Clone)]
pub(crate) struct Word {
    pub bits: Vec<Term>,
    /// Lasting equations; none for a leaf.
    pub units: SmallVec<[ClauseId; 2]>,
}

/// An operation that is a leaf, although it has a circuit.
pub(crate) struct Postponed {
    pub term: Term,
    pub cells: usize,
}

#[derive(Default)]
pub(crate) struct Circuits {
    pub words: FxHashMap<Term, Word>,
    /// The declared constants among the leaves.
    pub unknowns: Vec<Term>,
    pub postponed: Vec<Postponed>,
    /// These words are leaves for good.
    pub unconstrained: Unconstrained,
    /// Whether the circuits are only looked at, and not searched.
    pub is_eager: bool,
}

impl Circuits {
    pub fn bits(&self, word: Term) -> &[Term] {
        &self.words[&word].bits
    }

    /// Bits without a literal count as false.
    pub fn constant(&self, terms: &mut Terms, value: Assignment<'_>, term: Term) -> Term {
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

    pub fn blast(&mut self, proof: &mut Proof, root: Term, requests: &mut Requests) {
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
            _ if self.unconstrained.contains(term) => {}
            _ => {
                let may_open =
                    !terms.args(term).iter().any(|&arg| self.unconstrained.contains(arg));
                if let Some(cheaper) = may_open.then(|| lower::cheaper(terms, term)).flatten() {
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
                let has_constant = terms.args(term).iter().any(|&arg| terms.is_constant(arg));
                let limit =
                    if self.is_eager { UNSEEN_CELLS } else { LAZY_CELLS << u8::from(has_constant) };
                if cells < limit && self.is_affordable(terms, term) {
                    return Some(self.circuit(proof, term));
                }
                self.postponed.push(Postponed { term, cells });
            }
        }
        Some(Word { bits: circuit::leaf(terms, term), units: SmallVec::new() })
    }

    /// Whether the checker accepts a step that builds the circuit of `term`.
    pub fn is_affordable(&self, terms: &Terms, term: Term) -> bool {
        let words = terms.args(term).iter().filter_map(|arg| self.words.get(arg));
        let cited: usize = words.map(|word| word.bits.len() * word.units.len()).sum();
        let cost = circuit::cost(terms, term);
        cost.is_some_and(|cost| cost.saturating_add(cited as u64) <= circuit::MAX_COST)
    }

    /// The size of a multiplier or divider; 0 for any other operation.
    fn cells(&self, terms: &Terms, term: Term) -> usize {
        let live = |arg: &Term| self.words[arg].bits.iter().filter(|&&b| b != Term::FALSE).count();
        match terms.op(term) {
            // The remainders are open, however few bits a constant dividend has.
            Op::BvUdiv | Op::BvUrem if terms.is_constant(terms.args(term)[0]) => {
                live(&terms.args(term)[1]).saturating_pow(2)
            }
            Op::BvMul | Op::BvUdiv | Op::BvUrem => {
                terms.args(term).iter().map(live).fold(1, usize::saturating_mul)
            }
            _ => 0,
        }
    }

    pub fn circuit(&self, proof: &mut Proof, term: Term) -> Word {
        let (bits, units) = self.build(&mut proof.terms, term);
        let id = proof.later(Rule::Blast { terms: vec![term], units });
        Word { bits, units: smallvec![id] }
    }

    /// The circuit of a term whose arguments have their bits, and the proofs of those.
    pub fn build(&self, terms: &mut Terms, term: Term) -> (Vec<Term>, Vec<ClauseId>) {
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

/// `atom = gate`, where `gate` is the atom's circuit given `units`.
pub(crate) fn equivalence(
    proof: &mut Proof,
    atom: Term,
    gate: Term,
    units: &[ClauseId],
) -> Rewrite {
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
