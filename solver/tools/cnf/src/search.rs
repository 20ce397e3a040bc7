//! Puts a DIMACS problem to the SAT engine.
//!
//! Invariant: the engine's variables are numbered densely and in the file's order, so that unused
//! variable numbers cost the search nothing.

use crate::progress::Progress;
use crate::{Answer, Request};
use probant_base::{Lit, Options, Proof, Stats, Stop, Var};
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Term, Verdict};
use probant_sat::{Engine, Status};

pub enum Found {
    /// The values of the variables from 1 on.
    Model(Vec<bool>),
    /// The proof of the empty clause.
    Refutation(ClauseId),
    Nothing,
}

impl Found {
    pub fn answer(&self) -> Answer {
        match self {
            Found::Model(_) => Answer::Sat,
            Found::Refutation(_) => Answer::Unsat,
            Found::Nothing => Answer::Unknown,
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Found::Model(values) => Verdict::Assignment(values.clone()),
            Found::Refutation(clause) => Verdict::Unsat { clause: *clause, core: Vec::new() },
            Found::Nothing => Verdict::Unknown,
        }
    }
}

pub struct Search {
    engine: Engine,
    variables: usize,
    /// How many of the engine's variables are the problem's.
    used: u32,
}

impl Search {
    pub fn for_one_model(cnf: &Cnf, options: &Options) -> Search {
        Search::new(cnf, &Request { options: options.clone(), ..Request::default() }, None)
    }

    pub(crate) fn new(cnf: &Cnf, request: &Request, progress: Option<Progress>) -> Search {
        let variables = cnf.variables() as usize;
        let mut engine = Engine::new(&request.options);
        if let Some(progress) = progress {
            engine.on_progress(Box::new(move |counters| progress.update(counters)));
        }
        // Models that differ in an unused variable count as different.
        let enumerates = request.max_models.is_some();
        // By DIMACS variable: first whether it is used, then the engine's number for it.
        let mut numbers = vec![u32::from(enumerates); variables + 1];
        cnf.clauses().flatten().for_each(|literal| numbers[literal.index()] = 1);
        for (variable, number) in numbers.iter_mut().enumerate().skip(1) {
            if *number != 0 {
                *number = engine.new_var(Term::at(variable)).0;
                if enumerates {
                    engine.freeze(Var(*number));
                }
            }
        }
        let lit = |term: &Term| Var(numbers[term.index()]).positive().negated_if(term.is_negated());
        let mut lits = Vec::new();
        for (clause, slot) in cnf.clauses().zip(0..) {
            lits.clear();
            lits.extend(clause.iter().map(lit));
            engine.add_clause(&lits, ClauseId(slot));
        }
        if !enumerates {
            engine.allow_new_variables(variables + 1);
        }
        Search { used: engine.var_count() as u32, engine, variables }
    }

    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    pub fn next(&mut self, proof: &mut Proof, stop: &Stop) -> Found {
        match self.engine.solve(proof, None, &[], stop) {
            Status::Sat => Found::Model(self.model()),
            Status::Unsat { id, .. } => Found::Refutation(id),
            Status::Paused | Status::Stopped => Found::Nothing,
        }
    }

    /// Adds the clause that only this model falsifies, which `id` proves.
    pub fn exclude(&mut self, values: &[bool], id: ClauseId) {
        let falsified = |lit: Lit| lit.negated_if(values[self.engine.term(lit).index() - 1]);
        let clause: Vec<Lit> = self.positive_literals().map(falsified).collect();
        self.engine.add_clause(&clause, id);
    }

    pub fn report(&self, stats: &mut Stats) {
        self.engine.report(stats);
    }

    fn model(&mut self) -> Vec<bool> {
        self.engine.extend_model();
        let mut values = vec![false; self.variables];
        for lit in self.positive_literals() {
            values[self.engine.term(lit).index() - 1] = self.engine.value(lit) == Some(true);
        }
        values
    }

    fn positive_literals(&self) -> impl Iterator<Item = Lit> + use<> {
        (0..self.used).map(|number| Var(number).positive())
    }
}
