//! The face of the arithmetic solver: the atoms, the procedure that decides them, and the model.
//!
//! The atoms go to the graph solver for as long as they are all differences. The first that is
//! not moves the search to the simplex for good, at whatever level it has reached.

use crate::atoms::Atoms;
use crate::eliminator::{Assignment, Eliminator, MOST_WORK};
use crate::graph::Graph;
use crate::linear::Linear;
use crate::model::Valuation;
use crate::products::{self, Origins};
use crate::variables::Variable;
use probant_base::{
    Conflict, Implied, Lit, Method, Options, Proof, Requests, Rewrite, Search, Stats, Stop, Theory,
    Var, is_application,
};
use probant_elimination::Outcome;
use probant_format::{ClauseId, Model, Op, Term, Terms};
use probant_number::Rational;
use rustc_hash::FxHashMap;

/// Set in the tokens of literals that the graph solver implied.
const FROM_GRAPH: u32 = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Procedure {
    Graph,
    Simplex,
    /// Looks at full assignments only.
    Elimination,
}

/// The theory of linear arithmetic over the integers and the reals.
pub struct Arith {
    atoms: Atoms,
    procedure: Procedure,
    graph: Graph,
    linear: Linear,
    eliminator: Eliminator,
    valuation: Valuation,
    origins: Origins,
    /// The literals delivered so far, and how many there were when each level opened.
    trail: Vec<Lit>,
    levels: Vec<usize>,
    /// The values that elimination found in the latest final check, if it did.
    eliminated: Option<FxHashMap<Term, Rational>>,
}

impl Arith {
    pub fn new(options: &Options) -> Arith {
        let procedure = match options.method {
            Method::FourierMotzkin | Method::Omega => Procedure::Elimination,
            _ => Procedure::Graph,
        };
        Arith {
            atoms: Atoms::default(),
            procedure,
            graph: Graph::default(),
            linear: Linear::new(options.seed),
            eliminator: Eliminator::default(),
            valuation: Valuation::default(),
            origins: Origins::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            eliminated: None,
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        if self.linear.simplex.variables.count() > 0 {
            stats.add("arith-atoms", self.atoms.count() as u64);
            stats.add("arith-unknowns", self.linear.simplex.variables.unknowns().len() as u64);
            match self.procedure {
                Procedure::Graph => self.graph.difference.report(stats),
                Procedure::Simplex => self.linear.report(stats),
                Procedure::Elimination => {}
            }
            self.eliminator.report(stats);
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
        self.origins.note_atom(atom);
        let variables = &mut self.linear.simplex.variables;
        let rewrite = self.atoms.add(proof, variables, (atom, lit), requests);
        if rewrite.is_none()
            && self.procedure == Procedure::Graph
            && self.graph.add_atom(&self.atoms, variables, lit).is_err()
        {
            self.move_to_simplex();
        }
        rewrite
    }

    /// Leaves all atoms to the simplex. The graph solver suits neither atoms that keep coming, nor
    /// literals that are delivered late.
    pub fn start_with_simplex(&mut self) {
        self.valuation.spreads_products = true;
        self.procedure = Procedure::Simplex;
    }

    /// The graph solver stays behind, to explain what it has implied.
    fn move_to_simplex(&mut self) {
        self.procedure = Procedure::Simplex;
        self.graph.difference.drop_graph();
        let mut start = 0;
        for &end in &self.levels {
            self.linear.adopt(&self.atoms, &self.trail[start..end]);
            self.linear.push_level();
            start = end;
        }
        self.linear.adopt(&self.atoms, &self.trail[start..]);
    }

    /// Announces a term whose value will be asked for.
    pub fn add_term(&mut self, proof: &mut Proof, term: Term, requests: &mut Requests) {
        self.valuation.add(&proof.terms, &mut self.linear.simplex.variables, term, requests);
        if proof.terms.op(term) == Op::Mul && is_application(&proof.terms, term) {
            self.origins.has_products = true;
            for &factor in proof.terms.args(term) {
                self.valuation.add(
                    &proof.terms,
                    &mut self.linear.simplex.variables,
                    factor,
                    requests,
                );
            }
            self.valuation.pin(proof.terms.args(term).iter().copied().chain([term]));
            if self.procedure == Procedure::Graph {
                self.move_to_simplex();
            }
        }
    }

    /// The literals in force, but for those of splits and cuts.
    pub fn bounds(&self) -> Vec<Term> {
        let bounds = self.trail.iter().filter_map(|&lit| self.atoms.bound(lit));
        let literals = bounds.map(|bound| self.atoms.term(bound));
        literals.filter(|&literal| self.origins.is_stated(literal)).collect()
    }

    /// The value of an unknown in the model that `values` fixed last.
    pub fn number(&self, unknown: Term) -> Option<&Rational> {
        self.valuation.of_unknown(self.linear.simplex.variables.find(unknown)?)
    }

    /// Makes unknowns equal these constants in the current solution, if the literals in force allow it.
    pub fn move_to(&mut self, terms: &Terms, point: &[(Term, Term)]) -> bool {
        let variables = &self.linear.simplex.variables;
        let entry = |&(unknown, value): &(Term, Term)| {
            variables.find(unknown).zip(Rational::of_term(terms, value))
        };
        let point = point.iter().filter_map(entry).collect();
        self.valuation.is_at_point = true;
        self.procedure == Procedure::Simplex && products::move_to(&mut self.linear.simplex, &point)
    }

    /// Hands over the lemmas between new atoms and the others on their variables.
    pub fn flush(&mut self, proof: &mut Proof, requests: &mut Requests) {
        self.linear.integers.hand_over(requests);
        self.origins.note_requests(requests);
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
        self.eliminated = None;
        let simplex = &self.linear.simplex;
        let given =
            Assignment { atoms: &self.atoms, variables: &simplex.variables, literals: &self.trail };
        let outcome = match self.procedure {
            Procedure::Graph => return Ok(()),
            Procedure::Elimination => self.eliminator.decide_all(proof, &given, stop),
            Procedure::Simplex => {
                let fractional = self.linear.fractional_unknowns();
                if !fractional.is_empty() && self.eliminator.is_due(&self.trail) {
                    self.eliminator.rescue(proof, &given, &fractional, stop)
                } else {
                    Outcome::GaveUp
                }
            }
        };
        match outcome {
            Outcome::Model(values) => self.eliminated = Some(values.into_iter().collect()),
            Outcome::Conflict(lemma) => requests.lemmas.push(lemma),
            Outcome::GaveUp if self.procedure == Procedure::Simplex => {
                self.linear.final_check(&self.atoms, proof, requests)?;
            }
            Outcome::GaveUp => {
                return Err(format!("elimination gives up at {MOST_WORK} coefficients"));
            }
        }
        self.origins.note_requests(requests);
        Ok(())
    }

    /// Fixes the model after a `final_check` without requests, and returns a constant for each of
    /// `shared`, which have all been through `add_term`.
    pub fn values(&mut self, proof: &mut Proof, shared: &[Term]) -> Vec<Term> {
        let simplex = &mut self.linear.simplex;
        match self.procedure {
            Procedure::Graph => {
                let value = self.graph.solution(&simplex.variables, shared.len() > 1);
                self.valuation.fix_with(&simplex.variables, value);
            }
            Procedure::Simplex => {
                simplex.grow();
                self.valuation.separate(simplex, shared);
                self.valuation.fix(simplex, shared);
            }
            Procedure::Elimination => {
                self.valuation.fix_with(&simplex.variables, |_| Rational::ZERO)
            }
        }
        if let Some(values) = &self.eliminated {
            let value = |unknown: Variable| values.get(&simplex.variables.term(unknown)).cloned();
            self.valuation.amend(&simplex.variables, value);
        }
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
        self.levels.push(self.trail.len());
        match self.procedure {
            Procedure::Graph => self.graph.difference.push_level(),
            Procedure::Simplex => self.linear.push_level(),
            Procedure::Elimination => {}
        }
    }

    fn backtrack(&mut self, level: u32) {
        if let Some(&length) = self.levels.get(level as usize) {
            self.levels.truncate(level as usize);
            self.trail.truncate(length);
        }
        match self.procedure {
            Procedure::Graph => self.graph.difference.backtrack(level),
            Procedure::Simplex => self.linear.backtrack(level),
            Procedure::Elimination => {}
        }
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        self.trail.extend_from_slice(assigned);
        match self.procedure {
            Procedure::Graph if self.atoms.count() > 0 => {
                let first = search.implied.len();
                let outcome = self.graph.difference.propagate(assigned, search);
                search.implied[first..].iter_mut().for_each(|implied| implied.token |= FROM_GRAPH);
                outcome
            }
            Procedure::Simplex => self.linear.propagate(&self.atoms, assigned, search),
            Procedure::Graph | Procedure::Elimination => Ok(()),
        }
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        if implied.token & FROM_GRAPH == 0 {
            return self.linear.explain(&self.atoms, implied, search);
        }
        let token = implied.token & !FROM_GRAPH;
        self.graph.difference.explain(Implied { token, ..implied }, search)
    }

    fn has_requests(&self) -> bool {
        self.linear.integers.has_requests()
    }

    fn phase(&self, atom: Var) -> Option<bool> {
        match self.procedure {
            Procedure::Graph => self.graph.difference.phase(atom),
            Procedure::Simplex => self.linear.phase(&self.atoms, atom),
            Procedure::Elimination => None,
        }
    }
}
