//! The face of the arithmetic solver: the atoms, the procedure that decides them, and the model.

use crate::atoms::Atoms;
use crate::linear::Linear;
use crate::model::Valuation;
use probant_base::{
    Conflict, Implied, Lit, Options, Proof, Requests, Rewrite, Search, Stats, Stop, Theory, Var,
};
use probant_format::{ClauseId, Model, Term};

/// The theory of linear arithmetic over the integers and the reals.
pub struct Arith {
    atoms: Atoms,
    linear: Linear,
    valuation: Valuation,
}

impl Arith {
    pub fn new(options: &Options) -> Arith {
        let linear = Linear::new(options.seed);
        Arith { atoms: Atoms::default(), linear, valuation: Valuation::default() }
    }

    pub fn report(&self, stats: &mut Stats) {
        if self.linear.simplex.variables.count() > 0 {
            stats.add("arith-atoms", self.atoms.count() as u64);
            stats.add("arith-unknowns", self.linear.simplex.variables.unknowns().len() as u64);
            self.linear.report(stats);
        }
    }

    /// Sets the signal that ends a long `propagate` early.
    pub fn set_stop(&mut self, stop: &Stop) {
        self.linear.simplex.stop = stop.clone();
    }

    /// Makes the unassigned `lit` stand for `atom`, a positive `Le`. If the atom is constant or
    /// equivalent to a literal of an earlier one, says so instead and leaves `lit` unused.
    pub fn add_atom(
        &mut self,
        proof: &mut Proof,
        atom: Term,
        lit: Lit,
        requests: &mut Requests,
    ) -> Option<Rewrite> {
        self.atoms.add(proof, &mut self.linear.simplex.variables, (atom, lit), requests)
    }

    /// Announces a term whose value will be asked for.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.valuation.add(&proof.terms, &mut self.linear.simplex.variables, term, requests);
    }

    /// Hands over the lemmas between new atoms and the others on their variables.
    pub fn flush(&mut self, proof: &mut Proof, requests: &mut Requests) {
        self.atoms.flush(proof, &self.linear.simplex.variables, requests);
    }

    /// With every atom assigned: the literals are consistent unless something is requested.
    pub fn final_check(
        &mut self,
        proof: &mut Proof,
        stop: &Stop,
        requests: &mut Requests,
    ) -> Result<(), String> {
        self.set_stop(stop);
        self.linear.final_check(&self.atoms, proof, requests)
    }

    /// Fixes the model after a `final_check` without requests, and returns a constant for each of
    /// `shared`, which have all been through `add_term`.
    pub fn values(&mut self, proof: &mut Proof, shared: &[Term]) -> Vec<Term> {
        self.linear.simplex.grow();
        self.valuation.separate(&mut self.linear.simplex, shared);
        self.valuation.fix(&self.linear.simplex, shared);
        shared.iter().map(|&term| self.valuation.constant(&mut proof.terms, term)).collect()
    }

    /// Adds the tables of the declared constants, from the model that `values` fixed last.
    pub fn model(&mut self, proof: &mut Proof, model: &mut Model) {
        self.valuation.tabulate(&mut proof.terms, &self.linear.simplex.variables, model);
    }
}

impl Theory for Arith {
    #[inline]
    fn push_level(&mut self) {
        self.linear.push_level();
    }

    fn backtrack(&mut self, level: u32) {
        self.linear.backtrack(level);
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        self.linear.propagate(&self.atoms, assigned, search)
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        self.linear.explain(&self.atoms, implied, search)
    }

    fn phase(&self, atom: Var) -> Option<bool> {
        self.linear.phase(&self.atoms, atom)
    }
}
