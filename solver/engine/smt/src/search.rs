//! The outer loop: the engine finds an assignment, the theories inspect it, and whatever they
//! request is added, until none of them objects. Theories are combined through their models
//! (de Moura and Bjørner, "Model-based Theory Combination", 2008).

mod words;

use crate::encode::Encoder;
use crate::sockets::Proposal;
use probant_base::{Lit, Proof, Reason, Stop};
use probant_bv::Integers;
use probant_format::{ClauseId, Model, Term};
use probant_sat::Status;

pub(crate) const STUCK: &str = "incomplete: a theory objects to the model but adds nothing new";

pub(crate) enum Outcome {
    /// `shared_values` has a constant for each term that functions share with another theory.
    Sat {
        shared_values: Vec<Term>,
        /// Set if the assignment is only a candidate, and the answer is `unknown`.
        doubt: Option<Reason>,
    },
    /// A model of the query itself, found aside from the search.
    Found(Model),
    Unsat {
        failed: Vec<Lit>,
        id: ClauseId,
    },
}

pub(crate) fn is_decided(ending: &Result<Outcome, Reason>) -> bool {
    matches!(ending, Ok(Outcome::Unsat { .. } | Outcome::Sat { doubt: None, .. }))
}

pub(crate) fn run(
    encoder: &mut Encoder,
    proof: &mut Proof,
    assumed: &[Lit],
    stop: &Stop,
) -> Result<Outcome, Reason> {
    let search = if encoder.sockets.blaster.has_words() { words::run } else { alone };
    search(encoder, proof, assumed, stop)
}

/// The search of one encoder.
fn alone(
    encoder: &mut Encoder,
    proof: &mut Proof,
    assumed: &[Lit],
    stop: &Stop,
) -> Result<Outcome, Reason> {
    loop {
        encoder.serve(proof);
        if encoder.was_stopped() || stop.is_due() {
            return Err(stop.reason());
        }
        match encoder.solve(proof, assumed, stop) {
            Status::Unsat { failed, id } => return Ok(Outcome::Unsat { failed, id }),
            Status::Stopped => return Err(stop.reason()),
            Status::Paused => continue,
            Status::Sat => {}
        }
        let mut doubt = None;
        if let Some(shared_values) = final_check(encoder, proof, stop, &mut doubt, &theory_values) {
            return Ok(Outcome::Sat { shared_values, doubt: doubt.map(Reason::from) });
        }
        if encoder.was_stopped() || !encoder.serve(proof) {
            return Err(stop.cause().unwrap_or_else(|| doubt.unwrap_or(STUCK.into()).into()));
        }
    }
}

/// Fixes a constant for each of some shared numbers and words.
type Valuer<'a> = &'a dyn Fn(&mut Encoder, &mut Proof, &[Term]) -> Vec<Term>;

/// The values of the shared terms if the assignment stands; otherwise there are requests, or a
/// theory has given up. The first reason for giving up is left in `doubt`. A theory on a socket
/// that gives up does not stop the others, which may still find a refutation.
///
/// Functions and arrays come last and need no socket: they are what turns the classes and the
/// others' values into one model.
pub(crate) fn final_check(
    encoder: &mut Encoder,
    proof: &mut Proof,
    stop: &Stop,
    doubt: &mut Option<String>,
    valuer: Valuer<'_>,
) -> Option<Vec<Term>> {
    let mut passes = |outcome: Result<(), String>| {
        outcome.map_err(|reason| _ = doubt.get_or_insert(reason)).is_ok()
    };
    if !passes(encoder.refute_false_distincts(proof))
        || !encoder.requests.is_empty()
        || !passes(encoder.theories.arith.final_check(proof, stop, &mut encoder.requests))
        || !encoder.requests.is_empty()
    {
        return None;
    }
    encoder.clauses.engine.extend_model();
    let mut values = None;
    for position in 0..encoder.sockets.list().len() {
        if values.is_none() && encoder.sockets.list()[position].reads_values() {
            values = Some(shared_values(encoder, proof, valuer));
        }
        let Encoder { clauses, theories, sockets, requests, .. } = encoder;
        let fixed = values.as_deref().unwrap_or_default();
        let candidate = Proposal::new(clauses, theories, stop, fixed);
        passes(sockets.list()[position].final_check(proof, &candidate, requests));
        if !requests.is_empty() {
            return None;
        }
    }
    let values = values.unwrap_or_else(|| shared_values(encoder, proof, valuer));
    let combined = encoder.theories.functions.final_check(proof, &values, &mut encoder.requests);
    (passes(combined) && encoder.requests.is_empty()).then_some(values)
}

/// Fixes a constant for each term that functions share with arithmetic or words.
fn shared_values(encoder: &mut Encoder, proof: &mut Proof, valuer: Valuer<'_>) -> Vec<Term> {
    let shared = encoder.theories.functions.shared().to_vec();
    valuer(encoder, proof, &shared)
}

/// Fixes a constant for each of some terms that arithmetic or words know.
pub(crate) fn theory_values(encoder: &mut Encoder, proof: &mut Proof, known: &[Term]) -> Vec<Term> {
    let Encoder { clauses, theories, sockets, .. } = encoder;
    if sockets.blaster.integers.is_some() {
        let number = |&term: &Term| sockets.blaster.integer(proof, term).unwrap_or(term);
        let numbers: Vec<Term> = known.iter().map(number).collect();
        let values = theories.arith.values(proof, &numbers).into_iter().zip(known);
        let spell = |(value, &term)| match proof.terms.width(term) {
            Some(_) => {
                let integer = proof.terms.as_number(value).cloned();
                Integers::spelling(&mut proof.terms, term, integer)
            }
            None => value,
        };
        return values.map(spell).collect();
    }
    let is_number = |proof: &Proof, term: Term| proof.terms.sort(term).is_arithmetic();
    let (numbers, words): (Vec<Term>, Vec<Term>) =
        known.iter().partition(|&&term| is_number(proof, term));
    let mut numbers = theories.arith.values(proof, &numbers).into_iter();
    let mut words = sockets.blaster.values(proof, &|bit| clauses.value(bit), &words).into_iter();
    let value = |&term: &Term| if is_number(proof, term) { numbers.next() } else { words.next() };
    known.iter().filter_map(value).collect()
}
