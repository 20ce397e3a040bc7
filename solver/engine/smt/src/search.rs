//! The outer loop: the engine finds an assignment, the theories inspect it, and whatever they
//! request is added, until none of them objects. Theories are combined through their models
//! (de Moura and Bjørner, "Model-based Theory Combination", 2008).

use crate::encode::Encoder;
use crate::sockets::Proposal;
use probant_base::{Lit, Proof, Reason, Stop};
use probant_format::{ClauseId, Term};
use probant_sat::Status;

pub(crate) enum Outcome {
    /// `shared_values` has a constant for each term that functions share with another theory.
    Sat {
        shared_values: Vec<Term>,
        /// Set if the assignment is only a candidate, and the answer is `unknown`.
        doubt: Option<Reason>,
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
        if let Some(shared_values) = final_check(encoder, proof, stop)? {
            return Ok(Outcome::Sat { shared_values, doubt: None });
        }
        if !encoder.serve(proof) {
            let detail = "incomplete: a theory objects to the model but adds nothing new";
            return Err(Reason::Incomplete(detail.into()));
        }
    }
}

/// The values of the shared terms if the assignment stands; otherwise there are requests.
///
/// Functions and arrays come last and need no socket: they are what turns the classes and the
/// others' values into one model.
fn final_check(
    encoder: &mut Encoder,
    proof: &mut Proof,
    stop: &Stop,
) -> Result<Option<Vec<Term>>, Reason> {
    encoder.refute_false_distincts(proof)?;
    if encoder.requests.is_empty() {
        encoder.theories.arith.final_check(proof, stop, &mut encoder.requests)?;
    }
    if !encoder.requests.is_empty() {
        return Ok(None);
    }
    encoder.clauses.engine.extend_model();
    let mut values = None;
    for position in 0..encoder.sockets.list().len() {
        if values.is_none() && encoder.sockets.list()[position].reads_values() {
            values = Some(shared_values(encoder, proof));
        }
        let Encoder { clauses, theories, sockets, requests, .. } = encoder;
        let fixed = values.as_deref().unwrap_or_default();
        let candidate = Proposal::new(clauses, &theories.functions, stop, fixed);
        sockets.list()[position].final_check(proof, &candidate, requests)?;
        if !requests.is_empty() {
            return Ok(None);
        }
    }
    let values = values.unwrap_or_else(|| shared_values(encoder, proof));
    encoder.theories.functions.final_check(proof, &values, &mut encoder.requests)?;
    Ok(encoder.requests.is_empty().then_some(values))
}

/// Fixes a constant for each term that functions share with arithmetic or words.
fn shared_values(encoder: &mut Encoder, proof: &mut Proof) -> Vec<Term> {
    let Encoder { clauses, theories, sockets, .. } = encoder;
    let shared = theories.functions.shared();
    let is_number = |proof: &Proof, term: Term| proof.terms.sort(term).is_arithmetic();
    let (numbers, words): (Vec<Term>, Vec<Term>) =
        shared.iter().partition(|&&term| is_number(proof, term));
    let mut numbers = theories.arith.values(proof, &numbers).into_iter();
    let mut words = sockets.blaster.values(proof, &|bit| clauses.value(bit), &words).into_iter();
    let value = |&term: &Term| if is_number(proof, term) { numbers.next() } else { words.next() };
    shared.iter().filter_map(value).collect()
}
