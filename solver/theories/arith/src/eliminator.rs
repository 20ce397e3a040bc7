//! Calls elimination: as the whole procedure when the user asks for it, and otherwise as the
//! fallback that makes the search for integers end.
//!
//! Branches and cuts may bring new atoms for ever; elimination brings none. It is tried after
//! ever more rounds of branching with an ever greater budget, and kept for as long as it succeeds.

use crate::atoms::{Atoms, Bound};
use crate::variables::{Variable, Variables};
use probant_base::{Lit, Proof, Stats, Stop};
use probant_elimination::{Outcome, decide};
use probant_format::Term;
use probant_number::{Delta, Rational};
use rustc_hash::FxHashMap;

/// The most coefficients that one elimination may handle, which keeps it under a gigabyte.
pub const MOST_WORK: u64 = 20_000_000;
/// The rounds of branching before the first try.
const FIRST_PATIENCE: u64 = 64;
/// The budget of a try, for each round of patience.
const WORK_PER_ROUND: u64 = 200;

pub struct Eliminator {
    rounds: u64,
    patience: u64,
    /// The engine's variables from here on came after branching began.
    first_derived: Option<usize>,
    calls: u64,
    failures: u64,
}

impl Default for Eliminator {
    fn default() -> Eliminator {
        Eliminator {
            rounds: 0,
            patience: FIRST_PATIENCE,
            first_derived: None,
            calls: 0,
            failures: 0,
        }
    }
}

/// The assigned literals, with what it takes to read them.
pub struct Assignment<'a> {
    pub atoms: &'a Atoms,
    pub variables: &'a Variables,
    pub literals: &'a [Lit],
}

impl Eliminator {
    pub fn report(&self, stats: &mut Stats) {
        if self.calls > 0 {
            stats.add("eliminations", self.calls);
            stats.add("eliminations-given-up", self.failures);
        }
    }

    /// Decides all the literals.
    pub fn decide_all(
        &mut self,
        proof: &mut Proof,
        given: &Assignment<'_>,
        stop: &Stop,
    ) -> Outcome {
        self.calls += 1;
        let literals: Vec<Term> = given.bounds().map(|bound| given.atoms.term(bound)).collect();
        let mut budget = MOST_WORK;
        decide(proof, &literals, &mut budget, stop)
    }

    /// Counts a round of branching, and says whether elimination should replace it.
    pub fn is_due(&mut self, literals: &[Lit]) -> bool {
        let next_variable = || literals.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        self.first_derived.get_or_insert_with(next_variable);
        self.rounds += 1;
        self.rounds >= self.patience
    }

    /// Decides the literals that are connected to one of the `fractional` unknowns. A model has
    /// values for the unknowns of those literals.
    ///
    /// Branches and cuts join in only when a model violates them, so that a conflict is about the
    /// problem itself if it can be.
    pub fn rescue(
        &mut self,
        proof: &mut Proof,
        given: &Assignment<'_>,
        fractional: &[Variable],
        stop: &Stop,
    ) -> Outcome {
        self.calls += 1;
        let Assignment { atoms, variables, .. } = given;
        let (bounds, unknowns) = given.connected_to(fractional);
        let is_original =
            |&bound: &Bound| Some(atoms.lit(bound).var().index()) < self.first_derived;
        let (original, mut waiting): (Vec<Bound>, Vec<Bound>) =
            bounds.into_iter().partition(is_original);
        let mut literals: Vec<Term> = original.into_iter().map(|bound| atoms.term(bound)).collect();
        let mut budget = MOST_WORK.min(self.patience * WORK_PER_ROUND);
        loop {
            let values: FxHashMap<Term, Rational> =
                match decide(proof, &literals, &mut budget, stop) {
                    Outcome::Model(values) => values.into_iter().collect(),
                    Outcome::GaveUp => {
                        self.failures += 1;
                        (self.rounds, self.patience) = (0, 2 * self.patience);
                        return Outcome::GaveUp;
                    }
                    conflict => return conflict,
                };
            let value = |unknown| values.get(&variables.term(unknown)).cloned().unwrap_or_default();
            let is_violated = |&mut bound: &mut Bound| {
                let sum = variables.sum(atoms.variable(bound)).iter();
                let total = sum.fold(Rational::ZERO, |total, (x, times)| total + value(*x) * times);
                bound.side().exceeds(&Delta::from(total), atoms.limit(bound))
            };
            let before = literals.len();
            literals.extend(waiting.extract_if(.., is_violated).map(|bound| atoms.term(bound)));
            if literals.len() == before {
                return Outcome::Model(
                    unknowns.iter().map(|&x| (variables.term(x), value(x))).collect(),
                );
            }
        }
    }
}

impl Assignment<'_> {
    fn bounds(&self) -> impl Iterator<Item = Bound> {
        self.literals.iter().filter_map(|&lit| self.atoms.bound(lit))
    }

    /// The bounds and the unknowns that chains of shared unknowns link to `seeds`.
    fn connected_to(&self, seeds: &[Variable]) -> (Vec<Bound>, Vec<Variable>) {
        let mut parents: Vec<Variable> = self.variables.starting_at(0).collect();
        let root = |parents: &mut [Variable], mut variable: Variable| {
            while parents[variable.index()] != variable {
                parents[variable.index()] = parents[parents[variable.index()].index()];
                variable = parents[variable.index()];
            }
            variable
        };
        let mut join = |a: Variable, b: Variable| {
            let (a, b) = (root(&mut parents, a), root(&mut parents, b));
            parents[a.index()] = b;
        };
        seeds.windows(2).for_each(|pair| join(pair[0], pair[1]));
        for variable in self.bounds().map(|bound| self.atoms.variable(bound)) {
            self.variables.sum(variable).iter().for_each(|&(unknown, _)| join(variable, unknown));
        }
        let wanted = seeds.first().map(|&seed| root(&mut parents, seed));
        let mut is_wanted = |variable: Variable| Some(root(&mut parents, variable)) == wanted;
        let bounds = self.bounds().filter(|&bound| is_wanted(self.atoms.variable(bound))).collect();
        (bounds, self.variables.unknowns().iter().copied().filter(|&x| is_wanted(x)).collect())
    }
}
