//! Names for literals that mean the same in every search of a problem, on any machine.
//!
//! Searches number their variables and terms as they meet them, so a literal of a script goes by a
//! hash of its term's structure. Two terms with one key would cost an answer, as the checker would
//! refuse the proof, and among a million atoms that happens once in ten million runs.

use probant_base::{Lit, Var};
use probant_format::{Op, Sort, Step, Term, Terms, certificate};
use probant_sat::{Context, Engine};
use rustc_hash::FxHashMap;

/// As in DIMACS, the negation of a key is that of its literal. In a DIMACS problem it is the literal.
pub(crate) type Key = i64;

pub(crate) struct Keys {
    /// How many variables a DIMACS problem has. Those above are a search's own, and have no key.
    variables: Option<u32>,
    /// By term index.
    hashes: Vec<u64>,
    /// By positive key, among the first `listed` variables of the engine.
    lits: FxHashMap<Key, Lit>,
    listed: usize,
    bytes: Vec<u8>,
}

impl Keys {
    pub fn new(variables: Option<u32>) -> Keys {
        let (hashes, lits, listed, bytes) = Default::default();
        Keys { variables, hashes, lits, listed, bytes }
    }

    pub fn of_term(&mut self, terms: &Terms, term: Term) -> Option<Key> {
        let positive = match self.variables {
            Some(count) => (term.index() <= count as usize).then_some(term.index() as Key)?,
            None => {
                for index in self.hashes.len()..=term.index() {
                    let hash = self.hash(terms, Term::at(index));
                    self.hashes.push(hash);
                }
                (self.hashes[term.index()] >> 1).max(1) as Key
            }
        };
        Some(if term.is_negated() { -positive } else { positive })
    }

    pub fn of_lit(&mut self, engine: &Engine, terms: &Terms, lit: Lit) -> Option<Key> {
        self.of_term(terms, engine.term(lit))
    }

    pub fn of_lits(&mut self, engine: &Engine, terms: &Terms, lits: &[Lit]) -> Option<Vec<Key>> {
        lits.iter().map(|&lit| self.of_lit(engine, terms, lit)).collect()
    }

    /// Catches up with the engine's variables. Of several that stand for one term, one among
    /// `assumptions` is taken, or else the first.
    pub fn list(&mut self, engine: &Engine, terms: &Terms, assumptions: &[Lit]) {
        let known = std::mem::replace(&mut self.listed, engine.var_count());
        let new = (known..self.listed).map(|var| Var(var as u32).positive());
        for lit in assumptions.iter().copied().filter(|_| known == 0).chain(new) {
            if let Some(key) = self.of_lit(engine, terms, lit) {
                self.lits.entry(key.abs()).or_insert(lit.negated_if(key < 0));
            }
        }
    }

    /// `None` if the engine had no such literal at the latest [`Keys::list`].
    pub fn lit(&self, key: Key) -> Option<Lit> {
        self.lits.get(&key.checked_abs()?).map(|lit| lit.negated_if(key < 0))
    }

    /// `assumptions` and then `cube`. A literal that the engine lacks as yet is left out, which
    /// only widens the search.
    pub fn assuming(&self, assumptions: &[Lit], cube: &[Key]) -> Vec<Lit> {
        let is_free = |lit: &Lit| assumptions.iter().all(|assumed| assumed.var() != lit.var());
        let known = cube.iter().filter_map(|&key| self.lit(key)).filter(is_free);
        assumptions.iter().copied().chain(known).collect()
    }

    /// What to split on, among the `wanted` variables of an engine that has just paused.
    pub fn splitting(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
        wanted: impl Fn(Var) -> bool,
    ) -> Option<Key> {
        let is_listed = |engine: &Engine, context: &Context<'_>, var: Var| {
            let key = self.of_lit(engine, &context.proof.terms, var.positive());
            wanted(var) && key.and_then(|key| self.lit(key)) == Some(var.positive())
        };
        let var = engine.splitting_variable(context, is_listed)?;
        self.of_lit(engine, &context.proof.terms, var.positive())
    }

    fn hash(&mut self, terms: &Terms, term: Term) -> u64 {
        let mut sort = terms.sort(term);
        let head = if let Some(value) = terms.as_number(term) {
            Step::Number { sort: Sort::BOOL, value: value.into() }
        } else if let Some(value) = terms.as_bit_vector(term) {
            Step::BitVector { width: 0, value: value.to_le_bytes() }
        } else {
            let mut op: Op = terms.op(term);
            if let Some(own) = op.sort_mut() {
                sort = std::mem::replace(own, Sort::BOOL);
            }
            Step::Term { op, args: Vec::new() }
        };
        let start = mix(self.hash_step(&head), self.hash_sort(terms, sort));
        let argument = |arg: &Term| self.hashes[arg.index()] ^ u64::from(arg.is_negated());
        terms.args(term).iter().map(argument).fold(start, mix)
    }

    fn hash_sort(&mut self, terms: &Terms, sort: Sort) -> u64 {
        if sort == Sort::BOOL {
            return 0;
        }
        let mut kind = terms.kind(sort).clone();
        let parts = kind.parts_mut().into_iter().map(|part| std::mem::replace(part, Sort::BOOL));
        let parts = parts.map(|part| self.hash_sort(terms, part)).fold(0, mix);
        mix(parts, self.hash_step(&Step::Sort(kind)))
    }

    /// By way of the certificate's bytes, which no platform changes.
    fn hash_step(&mut self, step: &Step) -> u64 {
        self.bytes.clear();
        certificate::encode(step, &mut self.bytes);
        self.bytes.iter().map(|&byte| byte.into()).fold(0, mix)
    }
}

/// One round of SplitMix64 (Steele, Lea and Flood, 2014).
fn mix(hash: u64, word: u64) -> u64 {
    let sum = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(word).wrapping_add(1);
    let once = (sum ^ sum >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let twice = (once ^ once >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    twice ^ twice >> 31
}
