//! The general solver: simplex for the reals, then the search for integers.
//!
//! Invariant: whenever `propagate` has succeeded without being stopped, the simplex or its
//! floating-point stand-in holds a solution over the reals of every literal delivered so far.

use crate::atoms::{Atoms, Bound};
use crate::integer::Integers;
use crate::relaxation::Relaxation;
use crate::simplex::{Farkas, Propagator, Simplex, Time};
use crate::variables::Variable;
use probant_base::{Conflict, Implied, Lemma, Lit, Proof, Requests, Search, Stats, Var};
use probant_format::ClauseId;
use probant_number::{Delta, Rational};

pub struct Linear {
    pub simplex: Simplex,
    relaxation: Relaxation,
    propagator: Propagator,
    pub integers: Integers,
    farkas: Farkas,
    /// When each decision level opened.
    levels: Vec<Time>,
    conflicts: u64,
}

impl Linear {
    pub fn new(seed: u64) -> Linear {
        Linear {
            simplex: Simplex::new(seed),
            relaxation: Relaxation::default(),
            propagator: Propagator::default(),
            integers: Integers::new(seed),
            farkas: Farkas::default(),
            levels: Vec::new(),
            conflicts: 0,
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("arith-conflicts", self.conflicts);
        stats.add("arith-propagations", self.propagator.propagations);
        stats.add("arith-explanations", self.propagator.explanations);
        stats.add("arith-propagation-ticks", self.propagator.ticks);
        self.simplex.report(stats);
        self.relaxation.report(stats);
        self.integers.report(stats);
    }

    #[inline]
    pub fn push_level(&mut self) {
        self.levels.push(self.simplex.bounds.now());
    }

    pub fn backtrack(&mut self, level: u32) {
        if let Some(&time) = self.levels.get(level as usize) {
            self.levels.truncate(level as usize);
            self.simplex.undo(time);
            self.relaxation.undo(time);
            self.propagator.undo(time);
        }
    }

    pub fn propagate(
        &mut self,
        atoms: &Atoms,
        assigned: &[Lit],
        search: &mut Search<'_>,
    ) -> Result<(), Conflict> {
        self.simplex.grow();
        let start = self.simplex.bounds.now();
        let mut is_consistent = true;
        for bound in assigned.iter().filter_map(|&lit| atoms.bound(lit)) {
            let current = self.simplex.bounds.reason(atoms.variable(bound), bound.side());
            if current.is_none_or(|current| atoms.is_tighter(bound, current)) {
                is_consistent = is_consistent && self.restrict(atoms, bound);
            }
        }
        if !is_consistent || !self.solve() {
            self.integers.note_conflict(start);
            let solver = (atoms, &self.simplex.bounds);
            return Err(Conflict(self.farkas.conclude(solver, search.proof, search.lemma)));
        }
        self.integers.scout(&mut self.simplex, atoms, search.proof);
        if self.simplex.bounds.now() > start && self.propagator.is_worthwhile(&self.simplex) {
            self.propagator.run(&self.simplex, atoms, start, search);
        }
        Ok(())
    }

    /// Takes over literals that another solver has found consistent.
    pub fn adopt(&mut self, atoms: &Atoms, literals: &[Lit]) {
        if !literals.is_empty() {
            self.simplex.grow();
            for bound in literals.iter().filter_map(|&lit| atoms.bound(lit)) {
                self.restrict(atoms, bound);
            }
            self.solve();
        }
    }

    /// The integer unknowns that are not whole in the solution over the reals, if there is one.
    pub fn fractional_unknowns(&self) -> Vec<Variable> {
        let simplex = &self.simplex;
        let is_fractional = |&unknown: &Variable| {
            simplex.variables.is_integer(unknown)
                && simplex.knows(unknown)
                && !simplex.stored(unknown).is_integer()
        };
        let unknowns = if simplex.is_solved() { simplex.variables.unknowns() } else { &[] };
        unknowns.iter().copied().filter(is_fractional).collect()
    }

    /// Returns false, with the reason in `farkas`, if `bound` crosses the opposite one.
    #[inline]
    fn restrict(&mut self, atoms: &Atoms, bound: Bound) -> bool {
        let target = (atoms.variable(bound), bound.side());
        let Err(opposite) = self.simplex.restrict(target, atoms.limit(bound), bound) else {
            return true;
        };
        self.farkas.start(Delta::ZERO);
        self.farkas.assume(bound, Rational::ONE);
        self.farkas.assume(opposite, Rational::ONE);
        false
    }

    /// Returns false, with the reason in `farkas`, if there is no solution.
    fn solve(&mut self) -> bool {
        let is_unrefuted = self.relaxation.solve(&mut self.simplex, &mut self.farkas);
        self.conflicts += u64::from(!is_unrefuted);
        is_unrefuted
    }

    pub fn explain(&mut self, atoms: &Atoms, implied: Implied, search: &mut Search) -> ClauseId {
        self.propagator.blame(&self.simplex, atoms, implied.token, &mut self.farkas);
        self.farkas.conclude((atoms, &self.simplex.bounds), search.proof, search.lemma)
    }

    /// The value of an atom in the current solution, unless that lies between its two bounds.
    pub fn phase(&self, atoms: &Atoms, atom: Var) -> Option<bool> {
        let bound = atoms.bound(atom.positive())?;
        let variable = atoms.variable(bound);
        if let Some(approximate) = self.relaxation.approximate() {
            let holds = |it: Bound| approximate.meets((variable, it.side()), atoms.limit(it));
            return if holds(bound)? { Some(true) } else { holds(!bound)?.then_some(false) };
        }
        if !self.simplex.knows(variable) {
            return None;
        }
        let value = self.simplex.value(variable);
        let holds = |bound: Bound| !bound.side().exceeds(&value, atoms.limit(bound));
        if holds(bound) { Some(true) } else { holds(!bound).then_some(false) }
    }

    /// With every atom assigned: finds integer values, or requests what excludes the solution.
    pub fn final_check(
        &mut self,
        atoms: &Atoms,
        proof: &mut Proof,
        requests: &mut Requests,
    ) -> Result<(), String> {
        self.simplex.grow();
        if !self.relaxation.solve_exactly(&mut self.simplex, &mut self.farkas) {
            let mut lemma = Vec::new();
            let id = self.farkas.conclude((atoms, &self.simplex.bounds), proof, &mut lemma);
            let terms = lemma.iter().filter_map(|&lit| Some(atoms.term(atoms.bound(lit)?)));
            requests.lemmas.push(Lemma { clause: terms.collect(), id });
        } else if !self.simplex.is_solved()
            || self.integers.check(&mut self.simplex, atoms, proof, requests).is_none()
        {
            return Err("stopped".to_owned());
        }
        Ok(())
    }
}
