//! The outer loop: the engine finds an assignment, the theories inspect it, and whatever they
//! request is added, until none of them objects. Theories are combined through their models
//! (de Moura and Bjørner, "Model-based Theory Combination", 2008).

use crate::encode::Encoder;
use probant_base::{Lit, Proof, Stop};
use probant_format::{ClauseId, Term};
use probant_sat::Status;

pub(crate) enum Outcome {
    /// `shared_values` has a constant for each term that functions share with another theory.
    Sat {
        shared_values: Vec<Term>,
    },
    Unsat {
        failed: Vec<Lit>,
        id: ClauseId,
    },
}

pub(crate) fn run(
    encoder: &mut Encoder,
    proof: &mut Proof,
    assumed: &[Lit],
    stop: &Stop,
) -> Result<Outcome, String> {
    loop {
        encoder.serve(proof);
        if encoder.was_stopped() || stop.is_due() {
            return Err(stopped(stop));
        }
        match encoder.solve(proof, assumed, stop) {
            Status::Unsat { failed, id } => return Ok(Outcome::Unsat { failed, id }),
            Status::Stopped => return Err(stopped(stop)),
            Status::Paused => continue,
            Status::Sat => {}
        }
        if let Some(shared_values) = final_check(encoder, proof, stop)? {
            return Ok(Outcome::Sat { shared_values });
        }
        if !encoder.serve(proof) {
            return Err("incomplete: a theory objects to the model but adds nothing new".into());
        }
    }
}

/// The reason to give when the stop signal ended the search.
pub(crate) fn stopped(stop: &Stop) -> String {
    if stop.is_interrupted() { "interrupted" } else { "timeout" }.into()
}

/// The values of the shared terms if the assignment stands; otherwise there are requests.
fn final_check(
    encoder: &mut Encoder,
    proof: &mut Proof,
    stop: &Stop,
) -> Result<Option<Vec<Term>>, String> {
    encoder.refute_false_distincts(proof)?;
    let Encoder { clauses, theories, blaster, requests, .. } = encoder;
    if requests.is_empty() {
        theories.arith.final_check(proof, stop, requests)?;
    }
    if !requests.is_empty() {
        return Ok(None);
    }
    clauses.engine.extend_model();
    let truth = |term: Term| clauses.value(term);
    blaster.final_check(proof, &truth, requests)?;
    if !requests.is_empty() {
        return Ok(None);
    }

    let shared = theories.functions.shared().to_vec();
    let is_number = |proof: &Proof, term: Term| proof.terms.sort(term).is_arithmetic();
    let (numbers, words): (Vec<Term>, Vec<Term>) =
        shared.iter().partition(|&&term| is_number(proof, term));
    let mut numbers = theories.arith.values(proof, &numbers).into_iter();
    let mut words = blaster.values(proof, &truth, &words).into_iter();
    let values: Vec<Term> = shared
        .iter()
        .filter_map(|&term| if is_number(proof, term) { numbers.next() } else { words.next() })
        .collect();
    theories.functions.final_check(proof, &values, requests)?;
    Ok(requests.is_empty().then_some(values))
}
