//! The solver for ground formulas on which models of quantified ones are sought.

use crate::encode::Encoder;
use crate::model::{self, Completion};
use crate::search::{self, Outcome};
use probant_base::{Lemma, Options, Proof, Reason, Stop};
use probant_format::{Op, Term, Terms};
use probant_models::{Answer, Ground, Unit};
use probant_simplify::{Fact, Simplifier};
use rustc_hash::FxHashSet;

/// A solver starts again once assumptions have brought so many variables, and twice as many as facts.
const SPARE_VARIABLES: usize = 500;
/// What a model costs to build and to read.
const TICKS_PER_VARIABLE: u64 = 32;

struct Incremental {
    options: Options,
    simplifier: Simplifier,
    encoder: Encoder,
    completion: Completion,
    /// How many of the facts are encoded.
    added: usize,
    assumed_variables: usize,
    half_built: bool,
    seen: FxHashSet<Term>,
}

pub(crate) fn new(options: &Options) -> Box<dyn Ground> {
    Box::new(Incremental::new(options))
}

impl Incremental {
    fn new(options: &Options) -> Incremental {
        Incremental {
            options: options.clone(),
            simplifier: Simplifier::default(),
            encoder: Encoder::new(options),
            completion: Completion::default(),
            added: 0,
            assumed_variables: 0,
            half_built: false,
            seen: FxHashSet::default(),
        }
    }

    /// `None` if stopped.
    fn add(&mut self, proof: &mut Proof, units: &[Unit], stop: &Stop) -> Option<()> {
        let mut facts = Vec::from_iter(units.iter().map(|&(term, id)| Fact { term, id }));
        // A constant that is solved for an element would take it for a value, not for an unknown.
        if self.has_element(&proof.terms, units) {
            for fact in &mut facts {
                let rewrite = self.simplifier.term(proof, fact.term, stop)?;
                if rewrite.to != fact.term {
                    *fact = Fact { term: rewrite.to, id: proof.transport(fact.id, rewrite) };
                }
            }
        } else {
            facts = self.simplifier.facts(proof, facts, stop)?;
        }
        self.encoder.assert(proof, facts, None);
        Some(())
    }

    fn has_element(&mut self, terms: &Terms, units: &[Unit]) -> bool {
        let mut pending = Vec::from_iter(units.iter().map(|unit| unit.0));
        while let Some(term) = pending.pop() {
            match terms.op(term) {
                Op::Element(..) => {
                    self.seen.clear();
                    return true;
                }
                op if op.is_opaque() || !self.seen.insert(term.positive()) => {}
                _ => pending.extend_from_slice(terms.args(term)),
            }
        }
        false
    }
}

impl Ground for Incremental {
    fn check(
        &mut self,
        proof: &mut Proof,
        facts: &[Unit],
        assumptions: &[Term],
        stop: &Stop,
    ) -> Result<Answer, Reason> {
        if self.half_built
            || 3 * self.assumed_variables > 2 * self.encoder.variables() + SPARE_VARIABLES
        {
            *self = Incremental::new(&self.options);
        }
        self.half_built = true;
        self.encoder.begin_query(proof, stop);
        for theory in self.encoder.sockets.list() {
            theory.begin_query(&self.options, false);
        }
        let fresh = &facts[std::mem::replace(&mut self.added, facts.len())..];
        if !fresh.is_empty() {
            self.add(proof, fresh, stop).ok_or_else(|| stop.reason())?;
        }
        let (variables, mut assumed) = (self.encoder.variables(), Vec::new());
        for &term in assumptions {
            let simplified =
                self.simplifier.term(proof, term, stop).ok_or_else(|| stop.reason())?;
            assumed.push(self.encoder.assumption(proof, term, simplified));
        }
        if variables > 1 && fresh.len() < facts.len() {
            self.assumed_variables += self.encoder.variables() - variables;
        }
        let outcome = search::run(&mut self.encoder, proof, &assumed, stop);
        self.half_built = self.encoder.was_stopped();
        Ok(match outcome? {
            Outcome::Unsat { failed, id } => {
                let needed = assumptions.iter().zip(assumed).filter(|it| failed.contains(&it.1));
                Answer::Unsat(Lemma { clause: needed.map(|(&term, _)| !term).collect(), id })
            }
            // A model that a theory doubts is evaluated like any other.
            Outcome::Sat { shared_values, .. } => {
                stop.spend(TICKS_PER_VARIABLE * self.encoder.variables() as u64);
                let model = model::build(&mut self.encoder, proof, &shared_values, stop);
                Answer::Sat(self.completion.complete(
                    &mut proof.terms,
                    model,
                    self.simplifier.solved(),
                )?)
            }
            Outcome::Found(model) => Answer::Sat(model),
        })
    }
}
