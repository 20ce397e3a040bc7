//! What arithmetic does for the theory of products, whose terms it takes for unknowns.

use crate::simplex::Simplex;
use crate::variables::Variable;
use probant_base::Requests;
use probant_format::Term;
use probant_number::{Delta, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

/// Tells the atoms of the formula from those of splits and cuts. It is idle without products.
#[derive(Default)]
pub struct Origins {
    pub has_products: bool,
    /// The terms of the latest requests.
    asked: FxHashSet<Term>,
    own: FxHashSet<Term>,
}

impl Origins {
    pub fn note_requests(&mut self, requests: &Requests) {
        if self.has_products {
            let in_lemmas = requests.lemmas.iter().flat_map(|lemma| &lemma.clause);
            self.asked.extend(in_lemmas.chain(&requests.splits).map(|literal| literal.positive()));
        }
    }

    pub fn note_atom(&mut self, atom: Term) {
        if self.has_products && self.asked.remove(&atom) {
            self.own.insert(atom);
        }
    }

    pub fn is_stated(&self, literal: Term) -> bool {
        !self.own.contains(&literal.positive())
    }
}

/// Gives unknowns these values, unless that would cross a bound.
pub fn move_to(simplex: &mut Simplex, point: &FxHashMap<Variable, Rational>) -> bool {
    simplex.grow();
    let target = |unknown: Variable| match point.get(&unknown) {
        Some(value) => Delta::from(value.clone()),
        None => simplex.stored(unknown).clone(),
    };
    let is_allowed = simplex.bounds.since(0).iter().all(|limit| {
        let mut value = Delta::ZERO;
        for (unknown, coefficient) in simplex.variables.sum(limit.variable) {
            value.add_product(coefficient, &target(*unknown));
        }
        !limit.side.exceeds(&value, &limit.value)
    });
    if is_allowed {
        let step = |&unknown: &Variable| (unknown, &target(unknown) - simplex.stored(unknown));
        let steps: Vec<(Variable, Delta)> = simplex.variables.unknowns().iter().map(step).collect();
        simplex.jump(&steps);
    }
    is_allowed
}
