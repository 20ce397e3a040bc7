//! The search for formulas with quantifiers, guided by relevancy.
//!
//! It decides only what an open clause needs, matches only the terms that the branch rests on, and
//! puts an instance in force only in the branch whose terms match it. Clauses and terms are never
//! removed: those of an abandoned branch lie dormant, and cost nothing to bring back.

mod branch;
mod complete;
mod marks;
mod numbers;
mod pace;
mod recursion;
mod strategy;
mod view;

pub(crate) use branch::Parts;
pub(crate) use strategy::Strategy;

use crate::encode::{Encoder, Group, Trigger};
use crate::search::Outcome;
use branch::Follower;
use complete::Completion;
use pace::Pace;
use probant_base::{Lit, Reason, Stats, Stop, Theory};
use probant_format::{Term, Terms};
use probant_quantifiers::{Instance, InstanceLemma, Quantifiers};
use probant_simplify::Fact;
use view::View;

/// The clock is read once in so many ticks.
const TICKS_PER_POLL: u64 = 4096;
/// What a turn of the loop and a new instance cost beyond what their parts count.
const TICKS_PER_TURN: u64 = 16;
const TICKS_PER_INSTANCE: u64 = 64;
/// So many instances are made before their consequences are drawn.
const BATCH: usize = 32;

#[derive(Default)]
pub(crate) struct Guide {
    follower: Follower,
    /// By instance number: its clauses.
    groups: Vec<Group>,
    /// The assumptions of the latest search. The first levels are theirs.
    assumed: Vec<Lit>,
    pace: Pace,
    completion: Completion,
    /// The `:qid` and the term of the quantifier whose matching loop ended the latest search.
    pub runaway: Option<(Option<u32>, Term)>,
}

impl Guide {
    pub fn add_input(&mut self, terms: &Terms, formula: Term) {
        self.follower.marks.add_input(terms, formula);
    }

    /// Undoes the levels above `level`. What the levels of live scopes have matched stays.
    pub fn backtrack(&mut self, encoder: &mut Encoder, level: u32) {
        encoder.clauses.engine.backtrack(&mut encoder.theories, level);
        self.follower.backtrack(encoder);
    }

    pub fn run(
        &mut self,
        parts: &mut Parts<'_>,
        assumed: &[Lit],
        strategy: &Strategy,
        stop: &Stop,
    ) -> Result<Outcome, Reason> {
        let common = self.assumed.iter().zip(assumed).take_while(|(old, new)| old == new).count();
        self.backtrack(parts.encoder, common as u32);
        assumed.clone_into(&mut self.assumed);
        (self.pace, self.runaway) = (Pace::new(strategy), None);
        self.completion.begin();
        let mut next_poll = 0;
        loop {
            parts.encoder.serve(parts.proof);
            let Encoder { clauses, theories, .. } = &mut *parts.encoder;
            if let Err(id) = clauses.engine.settle(parts.proof, theories) {
                return Ok(Outcome::Unsat { failed: Vec::new(), id });
            }
            stop.spend(
                clauses.engine.take_ticks()
                    + self.follower.quantifiers.take_ticks()
                    + TICKS_PER_TURN,
            );
            self.follower.backtrack(parts.encoder);
            if self.follower.catch_up(parts) {
                continue;
            }
            if parts.encoder.was_stopped() || stop.spent() >= next_poll && stop.is_due() {
                return Err(stop.reason());
            }
            if stop.spent() >= next_poll {
                next_poll = stop.spent() + TICKS_PER_POLL;
            }
            let level = parts.encoder.clauses.engine.level() as usize;
            if let Some(&last) = level.checked_sub(1).and_then(|at| assumed.get(at))
                && !parts.encoder.clauses.relevancy.holds(last.var())
            {
                parts.encoder.clauses.relevancy.mark(last, 0);
                continue;
            }
            if self.instantiate(parts, strategy, stop) {
                continue;
            }
            if level > assumed.len() && parts.encoder.clauses.engine.take_restart() {
                self.backtrack(parts.encoder, assumed.len() as u32);
                continue;
            }
            let Some(lit) =
                assumed.get(level).copied().or_else(|| decision(parts.encoder, strategy))
            else {
                match self.complete(parts, strategy, stop)? {
                    Some(outcome) => return Ok(outcome),
                    None => continue,
                }
            };
            let Encoder { clauses, theories, .. } = &mut *parts.encoder;
            if let Err((failed, id)) = clauses.engine.decide(parts.proof, theories, lit) {
                return Ok(Outcome::Unsat { failed, id });
            }
            self.follower.push_level(parts.encoder);
        }
    }

    /// Makes a batch of the cheapest instances that are due, and says whether there were any.
    fn instantiate(&mut self, parts: &mut Parts<'_>, strategy: &Strategy, stop: &Stop) -> bool {
        self.pace.note_level(strategy, parts.encoder.clauses.engine.level());
        let mut count = 0;
        while count == 0 {
            let taken = self.follower.quantifiers.taken();
            let cost = self.follower.quantifiers.least_cost();
            let Some(cost) = cost.filter(|&cost| self.pace.is_due(strategy, cost, taken)) else {
                break;
            };
            while count < BATCH {
                let view = &View { encoder: parts.encoder, marks: &self.follower.marks };
                let Some(instance) = self.follower.quantifiers.next(parts.proof, view, cost) else {
                    break;
                };
                self.add_instance(parts, instance, stop);
                count += 1;
            }
        }
        count > 0
    }

    /// Puts an instance in force, and encodes it if it is new.
    fn add_instance(&mut self, parts: &mut Parts<'_>, instance: Instance, stop: &Stop) {
        if let Some(InstanceLemma { quantifier, formula, id }) = instance.lemma {
            stop.spend(TICKS_PER_INSTANCE);
            let mut fact = Fact { term: formula, id };
            if !self.follower.is_built_in(quantifier) {
                fact = parts.simplify(quantifier, fact);
            }
            let guard = parts.encoder.clauses.lit(quantifier);
            self.groups.push(parts.encoder.add_group(parts.proof, fact, guard));
        }
        parts
            .encoder
            .fire(Trigger::Group(self.groups[instance.number as usize]), instance.generation);
    }

    pub fn quantifiers(&self) -> &Quantifiers {
        &self.follower.quantifiers
    }

    pub fn report(&self, stats: &mut Stats) {
        self.follower.quantifiers.report(stats);
        self.completion.report(stats);
        stats.add("unfoldings", self.follower.recursion.unfoldings);
    }
}

/// A literal that serves an open clause, if there is one.
fn decision(encoder: &mut Encoder, strategy: &Strategy) -> Option<Lit> {
    let Encoder { clauses, theories, .. } = encoder;
    let (engine, relevancy) = (&mut clauses.engine, &mut clauses.relevancy);
    let is_wanted = |lit: Lit| relevancy.is_wanted(lit) || relevancy.is_wanted(!lit);
    if strategy.follows_conflicts
        && let Some(var) = engine.most_active(|var| is_wanted(var.positive()))
    {
        return Some(
            theories.phase(var).map_or(engine.phase(var), |it| var.positive().negated_if(!it)),
        );
    }
    let (lits, generation) = relevancy.oldest_open()?;
    let mut open = lits.filter(|&lit| engine.value(lit).is_none());
    if strategy.keeps_phases
        && generation > 0
        && let Some(kept) = open.clone().find(|&lit| engine.phase(lit.var()) == lit)
    {
        return Some(kept);
    }
    let is_easy =
        |lit: &Lit| generation > 0 && theories.phase(lit.var()) == Some(!lit.is_negated());
    open.clone().find(is_easy).or_else(|| open.next())
}
