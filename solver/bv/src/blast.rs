//! Bit-blasting: gives each word its bits, and each atom an equivalent circuit.
//!
//! Invariant: a word is either a leaf, whose bits are [`circuit::leaf`], or has a lasting proof of
//! `word = FromBits(bits)`.

use crate::lower;
use crate::prove::by_ring;
use crate::simplify::linear;
use dashu_int::UBig;
use probant_base::{Build, Proof, Requests, Rewrite, Stats};
use probant_format::{ClauseId, Function, Model, Op, Rule, Table, Term, Terms, circuit};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The value of a Boolean term in the current assignment, if it has a literal.
pub type Assignment<'a> = &'a dyn Fn(Term) -> Option<bool>;

struct Word {
    bits: Vec<Term>,
    /// The equations that give the word its bits in a `blast` step; none for a leaf.
    units: SmallVec<[ClauseId; 2]>,
}

#[derive(Default)]
pub struct Blaster {
    words: FxHashMap<Term, Word>,
    /// The declared constants among the leaves.
    unknowns: Vec<Term>,
    /// Whether some circuit was too large to build.
    incomplete: bool,
}

impl Blaster {
    /// A circuit equivalent to a positive `Eq`, `BvUle`, `BvSle` or `Bit` atom. The bit of a leaf
    /// is its own circuit, and has no proof.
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
        let to = bits[0];
        if to == atom {
            return Rewrite { to, id: Proof::NONE };
        }
        let mut terms = vec![atom];
        if to == Term::TRUE {
            terms.push(proof.terms.equal(atom, to));
        }
        Rewrite { to, id: proof.later(Rule::Blast { terms, units }) }
    }

    /// Takes in a word whose value will be asked for.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.blast(proof, term, requests);
        let open = self.words[&term].bits.iter().filter(|bit| bit.positive() != Term::TRUE);
        requests.splits.extend(open.map(|&bit| !bit));
    }

    /// Requests what the assignment still lacks, or says why it gives up.
    pub fn final_check(
        &mut self,
        _proof: &mut Proof,
        _value: Assignment<'_>,
        _requests: &mut Requests,
    ) -> Result<(), String> {
        if self.incomplete { Err("a bit-vector circuit is too large".into()) } else { Ok(()) }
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

    /// Adds a table for each declared constant.
    pub fn model(&mut self, proof: &mut Proof, value: Assignment<'_>, model: &mut Model) {
        for &unknown in &self.unknowns {
            let Op::Apply(symbol) = proof.terms.op(unknown) else { continue };
            let default = self.constant(&mut proof.terms, value, unknown);
            model.tables.push(Table { function: Function::Symbol(symbol), rows: vec![], default });
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("blasted-words", self.words.len() as u64);
    }

    fn constant(&self, terms: &mut Terms, value: Assignment<'_>, term: Term) -> Term {
        let bits = &self.words[&term].bits;
        let mut number = UBig::ZERO;
        for (position, &bit) in bits.iter().enumerate() {
            let positive = bit.positive() == Term::TRUE || value(bit.positive()) == Some(true);
            if positive != bit.is_negated() {
                number.set_bit(position);
            }
        }
        terms.bit_vector(bits.len() as u32, number).expect("the value fits the width")
    }

    fn blast(&mut self, proof: &mut Proof, root: Term, requests: &mut Requests) {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.words.contains_key(&term) {
                pending.pop();
                continue;
            }
            let terms = &proof.terms;
            let cost = circuit::cost(terms, term).filter(|_| terms.op(term) != Op::FromBits);
            if cost.is_none_or(|cost| cost > circuit::MAX_COST / 2) {
                self.incomplete |= cost.is_some();
                match terms.op(term) {
                    Op::Apply(_) if terms.args(term).is_empty() => self.unknowns.push(term),
                    Op::Apply(_) | Op::Select | Op::Diff => requests.foreign.push(term),
                    _ => {}
                }
                let bits = circuit::leaf(&mut proof.terms, term);
                self.words.insert(term, Word { bits, units: SmallVec::new() });
                continue;
            }
            if let Some(cheaper) = lower::cheaper(&mut proof.terms, term) {
                match self.words.get(&cheaper) {
                    None => pending.push(cheaper),
                    Some(Word { bits, units }) => {
                        let (bits, mut units) = (bits.clone(), units.clone());
                        units.push(by_ring(proof, term, cheaper).id);
                        self.words.insert(term, Word { bits, units });
                    }
                }
                continue;
            }
            let (terms, waiting) = (&proof.terms, pending.len());
            let new = |arg: &&Term| terms.width(**arg).is_some() && !self.words.contains_key(arg);
            pending.extend(terms.args(term).iter().rev().filter(new));
            if pending.len() == waiting {
                let (bits, units) = self.build(&mut proof.terms, term);
                let id = proof.later(Rule::Blast { terms: vec![term], units });
                self.words.insert(term, Word { bits, units: smallvec![id] });
            }
        }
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
