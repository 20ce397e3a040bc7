//! An engine whose every answer is checked, and generators of problems for it.

use super::replay::{Replay, term};
use super::toy::Toy;
use crate::inprocess::Pace;
use crate::{Engine, Status};
use probant_base::{Lit, Options, Proof, Stats, Stop, Theory, Var};
use probant_format::{ClauseId, Rule};

pub struct Harness {
    pub engine: Engine,
    pub random: fastrand::Rng,
    pub replay: Replay,
    pub toy: Option<Toy>,
    proof: Proof,
    /// Clauses and theory lemmas alike.
    axioms: Vec<Vec<Lit>>,
    lasting: bool,
}

impl Harness {
    /// Odd seeds give clauses whose proofs are written on demand.
    pub fn new(seed: u64) -> Harness {
        let (replay, proof) = Replay::new();
        let engine = Engine::new(&Options { seed, ..Options::default() });
        let random = fastrand::Rng::with_seed(seed);
        Harness { engine, random, replay, toy: None, proof, axioms: vec![], lasting: seed % 2 == 1 }
    }

    /// Inprocesses before the first decision and after every few conflicts.
    pub fn eager(seed: u64) -> Harness {
        let mut harness = Harness::new(seed);
        harness.engine.inprocessor.pace = Some(Pace::eager([30, 1000, 100_000][seed as usize % 3]));
        harness
    }

    pub fn without_proof(mut self) -> Harness {
        self.proof = Proof::for_dimacs(None, 0);
        self
    }

    pub fn allow_new_variables(&mut self) {
        self.engine.allow_new_variables(self.engine.var_count() + 1);
    }

    pub fn var(&mut self) -> Lit {
        let next = Var(self.engine.var_count() as u32).positive();
        self.engine.new_var(term(next)).positive()
    }

    pub fn vars(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.var()).collect()
    }

    pub fn random_lits(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| Lit(self.random.u32(..2 * self.engine.var_count() as u32))).collect()
    }

    fn axiom(&mut self, lits: &[Lit]) -> ClauseId {
        let rule = Rule::Assume { position: self.axioms.len() as u32 };
        self.axioms.push(lits.to_vec());
        if self.lasting { self.proof.later(rule) } else { self.proof.derive(rule) }
    }

    pub fn clause(&mut self, lits: &[Lit]) {
        let id = self.axiom(lits);
        self.engine.add_clause(lits, id);
    }

    /// Tells the theory of a lemma, and the engine too if `shared`.
    pub fn lemma(&mut self, mut lits: Vec<Lit>, shared: bool) {
        lits.sort();
        lits.dedup_by_key(|lit| lit.var());
        let id = self.axiom(&lits);
        if shared {
            self.engine.add_lemma(&lits, id);
        }
        let toy = self.toy.as_mut().unwrap();
        for var in lits.iter().map(|lit| lit.var()) {
            self.engine.mark_atom(var);
            if !toy.atoms.contains(&var) {
                toy.atoms.push(var);
            }
        }
        toy.lemmas.push((lits, self.axioms.len() as u32 - 1));
    }

    pub fn and(&mut self, inputs: &[Lit]) -> Lit {
        let output = self.var();
        inputs.iter().for_each(|&input| self.clause(&[!output, input]));
        self.clause(&inputs.iter().map(|&input| !input).chain([output]).collect::<Vec<_>>());
        output
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, other: Lit) -> Lit {
        let output = self.var();
        for (guard, branch) in [(!condition, then), (condition, other)] {
            self.clause(&[guard, branch, !output]);
            self.clause(&[guard, !branch, output]);
        }
        output
    }

    pub fn even_parity(&mut self, lits: &[Lit]) {
        for signs in (0..1u32 << lits.len()).filter(|signs| signs.count_ones() % 2 == 1) {
            let signed =
                lits.iter().zip(0..).map(|(lit, bit)| lit.negated_if(signs >> bit & 1 == 1));
            self.clause(&signed.collect::<Vec<_>>());
        }
    }

    pub fn xor(&mut self, inputs: &[Lit]) -> Lit {
        let output = self.var();
        self.even_parity(&[inputs, &[output]].concat());
        output
    }

    pub fn pigeons(&mut self, holes: usize) {
        let pigeons: Vec<_> = (0..=holes).map(|_| self.vars(holes)).collect();
        for (index, pigeon) in pigeons.iter().enumerate() {
            self.clause(pigeon);
            for (&a, &b) in pigeons[..index].iter().flat_map(|other| other.iter().zip(pigeon)) {
                self.clause(&[!a, !b]);
            }
        }
    }

    pub fn status(&mut self, assumptions: &[Lit], stop: &Stop) -> Status {
        let theory = self.toy.as_mut().map(|toy| toy as &mut dyn Theory);
        self.engine.solve(&mut self.proof, theory, assumptions, stop)
    }

    /// Solves, and checks the model or the proof.
    pub fn solve(&mut self, assumptions: &[Lit]) -> bool {
        loop {
            match self.status(assumptions, &Stop::default()) {
                Status::Paused => {}
                Status::Stopped => panic!("nothing stops it"),
                Status::Sat => {
                    self.replay.check(&mut self.proof, &self.axioms, None);
                    self.engine.extend_model();
                    let holds = |lit: &Lit| self.engine.value(*lit).unwrap();
                    assert!(self.axioms.iter().all(|clause| clause.iter().any(holds)));
                    assert!(assumptions.iter().all(holds));
                    return true;
                }
                Status::Unsat { failed, id } => {
                    let clause = self.replay.check(&mut self.proof, &self.axioms, Some(id));
                    assert!(failed.iter().all(|lit| assumptions.contains(lit)));
                    if self.proof.is_on() {
                        assert_eq!(clause, failed.iter().map(|&lit| term(!lit)).collect());
                    }
                    return false;
                }
            }
        }
    }

    pub fn brute_force(&self, assumptions: &[Lit]) -> bool {
        (0..1u32 << self.engine.var_count()).any(|bits| {
            let holds = |lit: &Lit| (bits >> lit.var().0 & 1 == 1) != lit.is_negated();
            assumptions.iter().all(holds) && self.axioms.iter().all(|c| c.iter().any(holds))
        })
    }

    pub fn stats(&self) -> Vec<(&'static str, u64)> {
        let mut stats = Stats::default();
        self.engine.report(&mut stats);
        stats.iter().collect()
    }

    pub fn count(&self, name: &str) -> u64 {
        self.stats().iter().find(|(known, _)| *known == name).map_or(0, |&(_, count)| count)
    }
}
