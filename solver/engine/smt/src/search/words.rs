//! The search for a query with words. If a first short turn on their bits does not end it, the
//! circuits are studied, unconstrained words are left out, and wide arithmetic gets a second
//! search, in integers. The two take turns.
//!
//! All are given the same simplified facts and write to one proof, so any can refute the query.

use super::{Outcome, alone, is_decided};
use crate::encode::Encoder;
use crate::model::{self, Completion};
use probant_base::{Lit, Proof, Reason, Stop};
use probant_bv::Blaster;
use probant_check::evaluate::Evaluator;
use probant_format::Term;
use probant_simplify::Solved;

/// The ticks of the first turn on bits. Each later one is twice as long.
const FIRST_TURN: u64 = 1 << 20;
/// A large encoding, which is dear to study or to repeat, gets a first turn in proportion.
const TICKS_PER_VARIABLE: u64 = 64;
/// Integers get as much as bits up to this many ticks a turn, and then this fraction of it.
const EVEN_TURN: u64 = 1 << 23;
const LATER_SHARE: u64 = 8;

/// Another encoding of the query.
struct Rival {
    encoder: Box<Encoder>,
    /// In the order of the original ones.
    assumed: Vec<Lit>,
}

type Ending = Result<Outcome, Reason>;

pub(super) fn run(
    encoder: &mut Encoder,
    proof: &mut Proof,
    assumed: &[Lit],
    stop: &Stop,
) -> Ending {
    let mut ticks = FIRST_TURN.max(TICKS_PER_VARIABLE * encoder.variables() as u64);
    let mut turn = stop.within_work(ticks);
    let mut ending = alone(encoder, proof, assumed, &turn);
    if is_decided(&ending) || stop.is_due() || encoder.was_stopped() {
        return ending;
    }
    let formulas = encoder.formulas(assumed);
    let blasters = [Blaster::without_unconstrained, Blaster::in_integers]
        .map(|make| make(&proof.terms, &formulas));
    let [mut freed, mut integers] = blasters.map(|blaster| {
        let (encoder, assumed) = encoder.again(proof, blaster?, assumed);
        Some(Rival { encoder, assumed })
    });
    // Once bits have given up, as on a circuit that is too large, integers have all the time.
    let mut is_last = !turn.is_due() && freed.is_none();
    loop {
        if let Some(mut rival) = integers.take() {
            let share = ticks.min(EVEN_TURN).max(ticks / LATER_SHARE);
            let turn = if is_last { stop.clone() } else { stop.within_work(share) };
            match alone(&mut rival.encoder, proof, &rival.assumed, &turn) {
                Ok(Outcome::Sat { shared_values, .. })
                    if rival.satisfies(proof, &shared_values, &formulas, stop) =>
                {
                    return rival.conclude(
                        encoder,
                        proof,
                        assumed,
                        Outcome::Sat { shared_values, doubt: None },
                        stop,
                    );
                }
                Ok(refutation @ Outcome::Unsat { .. }) => {
                    return rival.conclude(encoder, proof, assumed, refutation, stop);
                }
                _ => integers = (turn.is_due() && !rival.encoder.was_stopped()).then_some(rival),
            }
        }
        if is_last {
            break;
        }
        let (bits, own) =
            freed.as_mut().map_or((&mut *encoder, assumed), |it| (&mut it.encoder, &it.assumed));
        bits.sockets.blaster.study(proof, stop, &mut bits.requests);
        ticks = ticks.saturating_mul(2);
        turn = stop.within_work(ticks);
        ending = alone(bits, proof, own, &turn);
        if is_decided(&ending) || stop.is_due() || bits.was_stopped() {
            break;
        }
        is_last = !turn.is_due();
    }
    match freed {
        Some(rival) => rival.conclude(encoder, proof, assumed, ending?, stop),
        None => ending,
    }
}

impl Rival {
    fn satisfies(
        &mut self,
        proof: &mut Proof,
        shared_values: &[Term],
        formulas: &[Term],
        stop: &Stop,
    ) -> bool {
        let model = model::build(&mut self.encoder, proof, shared_values, stop);
        Evaluator::new(&proof.terms, &model).is_ok_and(|mut evaluator| {
            let truth = evaluator.value(&proof.terms, Term::TRUE).ok();
            formulas.iter().all(|&formula| evaluator.value(&proof.terms, formula).ok() == truth)
        })
    }

    /// Makes its outcome that of the `original` encoder. With a model, it takes that one's place.
    fn conclude(
        mut self,
        original: &mut Encoder,
        proof: &mut Proof,
        assumed: &[Lit],
        outcome: Outcome,
        stop: &Stop,
    ) -> Ending {
        match outcome {
            Outcome::Unsat { failed, id } => {
                let pairs =
                    self.assumed.iter().zip(assumed).filter(|(own, _)| failed.contains(own));
                return Ok(Outcome::Unsat { failed: pairs.map(|(_, &lit)| lit).collect(), id });
            }
            Outcome::Sat { ref shared_values, .. } => self.invert(proof, shared_values, stop)?,
            Outcome::Found(_) => {}
        }
        original.give_way(*self.encoder);
        Ok(outcome)
    }

    /// Works out the declared constants beneath the unconstrained words.
    fn invert(
        &mut self,
        proof: &mut Proof,
        shared_values: &[Term],
        stop: &Stop,
    ) -> Result<(), Reason> {
        let Encoder { clauses, sockets, .. } = &mut *self.encoder;
        let inversions = sockets.blaster.inversions(&mut proof.terms, &|bit| clauses.value(bit));
        let solved = Vec::from_iter(
            inversions.into_iter().map(|[variable, value]| Solved { variable, value }),
        );
        if !solved.is_empty() {
            let model = model::build(&mut self.encoder, proof, shared_values, stop);
            let known = model.tables.len();
            let mut model = Completion::default().complete(&mut proof.terms, model, &solved)?;
            self.encoder.sockets.blaster.inverted = model.tables.split_off(known);
        }
        Ok(())
    }
}
