//! The one interface of the theories that work by lemmas.
//!
//! Congruence and arithmetic propagate while the engine runs, as a [`Theory`](crate::Theory). Any
//! other theory looks at the models that those propose, and requests what rules a wrong one out.

use crate::{Options, Proof, Requests, Stats, Stop};
use dashu_ratio::RBig;
use probant_format::{Model, Term};

/// A proposed model: an assignment of the clauses that congruence and arithmetic accept.
pub trait Candidate {
    /// The value of a Boolean term, if it has a literal that is assigned.
    fn truth(&self, formula: Term) -> Option<bool>;

    /// Whether the search knows a Boolean term, relevant or not.
    fn has_literal(&self, formula: Term) -> bool;

    /// The member that stands for the class of a term that congruence knows.
    fn class(&self, term: Term) -> Option<Term>;

    /// The constant for a number or word that congruence knows. Only a theory that
    /// [reads values](LemmaTheory::reads_values) may ask.
    fn value(&self, term: Term) -> Option<Term>;

    /// The value of any unknown of arithmetic, on the same condition.
    fn number(&self, unknown: Term) -> Option<RBig>;

    /// The inequalities in force, but for those that arithmetic has split or cut on.
    fn bounds(&self) -> Vec<Term>;

    /// Whether the formula's truth rests on a term that congruence knows. A theory leaves the
    /// others alone. The arguments of a relevant application are relevant.
    fn is_relevant(&self, term: Term) -> bool;

    /// The signal that ends a long check early.
    fn stop(&self) -> &Stop;
}

pub trait LemmaTheory {
    /// Comes before the terms of each query. `is_quantified` never changes for one theory.
    fn begin_query(&mut self, _options: &Options, _is_quantified: bool) {}

    /// Is shown, once and after its arguments, each term that congruence comes to know. The lemmas
    /// requested here bind the search wherever the term is relevant.
    fn claim(&mut self, _proof: &mut Proof, _term: Term, _requests: &mut Requests) {}

    /// Whether the next check needs the values of numbers and words, which cost time to fix.
    fn reads_values(&self) -> bool {
        false
    }

    /// Requests lemmas or splits that rule the candidate out, or nothing if it stands. An error is
    /// the reason for `unknown`.
    fn final_check(
        &mut self,
        proof: &mut Proof,
        candidate: &dyn Candidate,
        requests: &mut Requests,
    ) -> Result<(), String>;

    /// Adds its tables to the model of a candidate that every theory has let stand.
    fn add_to_model(&mut self, _proof: &mut Proof, _candidate: &dyn Candidate, _model: &mut Model) {
    }

    fn report(&self, stats: &mut Stats);
}
