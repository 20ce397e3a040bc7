//! Answers one query after another, keeping what it has learnt for as long as that stays valid.

use crate::digits::Digits;
use crate::encode::{Encoder, Trigger};
use crate::guided::{Guide, Parts, Strategy};
use crate::method::Classic;
use crate::model::{self, Completion};
use crate::modelling::Modelling;
use crate::quantified::Survey;
use crate::scopes::{Effort, Group, Scopes, Selector};
use crate::search::{self, Outcome};
use probant_base::{Build, Lit, Options, Proof, Reason, Rewrite, Stats, Stop};
use probant_format::smtlib::Assertion;
use probant_format::{ClauseId, Model, Rule, Term, Terms, Verdict};
use probant_simplify::{Fact, Simplifier};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// One `check-sat`.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// The live assertions, oldest first. Those without a term are passed over.
    pub assertions: &'a [Assertion],
    pub assumptions: &'a [Term],
    /// Whether the core should tell which named assertions were needed.
    pub track_named: bool,
    /// As they stand now. The seed and the method stay those that the solver was made with.
    pub options: &'a Options,
}

pub struct Solver {
    simplifier: Simplifier,
    encoder: Encoder,
    /// Set if the first query had a quantifier that is not existential.
    guide: Option<Box<Guide>>,
    pub(crate) survey: Survey,
    pub(crate) modelling: Modelling,
    /// Whether the current query has a quantifier, although no search is guided.
    needs_witnesses: bool,
    scopes: Scopes,
    completion: Completion,
    classic: Classic,
    /// Set while assertions are being added: if that is cut short, the solver is of no more use.
    half_built: bool,
    /// Symmetry was broken or the facts were never encoded, so the clauses serve no later query.
    pub(crate) single_use: bool,
    /// The counters of the rivals that it has had.
    pub(crate) rivals: Stats,
    /// A model of the simplified facts that local search has found.
    found: Option<Model>,
    /// The shared values of the assignment at which the latest query gave up, if it had one.
    candidate: Option<Vec<Term>>,
    /// Or its model, if that has been built and could not be certified.
    unconfirmed: Option<Model>,
    /// Whether the engine still holds the assignment that the latest query ended with.
    pub(crate) is_assigned: bool,
    seed: u64,
}

impl Solver {
    pub fn new(options: &Options) -> Solver {
        Solver {
            simplifier: Simplifier::default(),
            encoder: Encoder::new(options),
            guide: None,
            survey: Survey::default(),
            modelling: Modelling::default(),
            needs_witnesses: false,
            unconfirmed: None,
            scopes: Scopes::default(),
            completion: Completion::default(),
            classic: Classic::new(options),
            half_built: false,
            single_use: false,
            rivals: Stats::default(),
            found: None,
            candidate: None,
            is_assigned: false,
            seed: options.seed,
        }
    }

    pub fn engine(&mut self) -> &mut probant_sat::Engine {
        &mut self.encoder.clauses.engine
    }

    /// Whether `query` needs a new solver, after [`Proof::forget`].
    pub fn is_stale(&mut self, terms: &Terms, query: &Query<'_>) -> bool {
        let is_unfit = self.guide.is_none() && self.encoder.variables() > 0;
        self.half_built
            || self.single_use
            || self.scopes.is_stale(query)
            || is_unfit
                && self.survey.has_quantifier(terms, query)
                && !self.modelling.is_existential(terms, query)
    }

    /// Works on a query, from where the last call on it has left off. A guided search ends with
    /// [`Reason::ResourceLimit`] after so many `ticks`.
    pub(crate) fn attempt(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        (strategy, ticks): (&Strategy, u64),
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        (self.half_built, self.candidate, self.is_assigned) = (true, None, false);
        let is_quantified = self.survey.has_quantifier(&proof.terms, query);
        if let Some(outcome) = self.classic.check(proof, query, stop, is_quantified) {
            return outcome;
        }
        self.unconfirmed = None;
        let is_unguided = is_quantified && self.guide.is_none();
        self.needs_witnesses = is_unguided && self.modelling.is_existential(&proof.terms, query);
        if is_unguided && !self.needs_witnesses {
            self.guide = Some(Box::default());
            self.encoder.start_guiding();
            self.simplifier.collect_sums();
        }
        self.encoder.begin_query(proof, stop);
        for theory in self.encoder.sockets.list() {
            theory.begin_query(query.options, self.guide.is_some());
        }
        for selector in self.scopes.drop_popped(query) {
            self.encoder.retire(selector.lit);
        }
        let groups = self.scopes.new_groups(&proof.terms, query);
        let is_hard = groups.iter().any(|group| group.hard);
        let lasting = if is_hard { 0 } else { self.selectors().count() };
        if let Some(guide) = &mut self.guide {
            guide.backtrack(&mut self.encoder, lasting as u32);
        }
        for group in groups {
            self.add_group(proof, query, group, stop).ok_or_else(|| stop.reason())?;
        }
        if let Some(found) = self.found.take() {
            self.single_use = true;
            return self.satisfied(proof, found);
        }
        let variables = self.encoder.variables();
        let mut assumed: Vec<Lit> = self.selectors().map(|(selector, _)| selector.lit).collect();
        for &term in query.assumptions {
            let lit = self.add_assumption(proof, term, stop);
            assumed.push(lit.ok_or_else(|| stop.reason())?);
        }
        let assumed_variables = self.encoder.variables() - variables;

        let searching = stop.for_search();
        let outcome = match &mut self.guide {
            Some(guide) => {
                let (encoder, simplifier) = (&mut self.encoder, &mut self.simplifier);
                let parts = &mut Parts { encoder, simplifier, proof };
                let stop = searching.within_work(ticks);
                guide.run_unfolding(parts, (query.assertions, &assumed), strategy, &stop)
            }
            None => self.search(proof, query, &assumed, &searching),
        };
        self.half_built = self.encoder.was_stopped();
        self.is_assigned = matches!(outcome, Ok(Outcome::Sat { .. }));
        let verdict = outcome.and_then(|outcome| match outcome {
            Outcome::Sat { shared_values, doubt: Some(reason) } => {
                self.candidate = Some(shared_values);
                Err(reason)
            }
            Outcome::Sat { shared_values, doubt: None } => {
                let model = model::build(&mut self.encoder, proof, &shared_values, stop);
                let model =
                    self.completion.complete(&mut proof.terms, model, self.simplifier.solved())?;
                if !is_quantified || !self.survey.needs_more_than_values(&proof.terms, query) {
                    return Ok(Verdict::Sat(model::named_part(model)));
                }
                let verdict = self.modelling.satisfied(proof, query, model.clone());
                self.unconfirmed = verdict.is_err().then_some(model);
                verdict
            }
            Outcome::Found(model) => Ok(Verdict::Sat(model)),
            Outcome::Unsat { failed, id } => {
                Ok(self.refutation(proof, query, &assumed, &failed, id))
            }
        });
        self.scopes.close_query(&Effort {
            satisfiable: matches!(verdict, Ok(Verdict::Sat(_) | Verdict::Structure(_))),
            assumed_variables,
            searched_variables: self.encoder.variables() - variables - assumed_variables,
            terms: proof.terms.count(),
            conflicts: self.encoder.clauses.engine.conflicts(),
        });
        // A turn within the search may have ended for its own reason just as the query's limit did.
        verdict.map_err(|reason| searching.cause().unwrap_or(reason))
    }

    /// After a query without a verdict: the model of the assignment at which the search gave up, if
    /// there was one. It is built only now, since most clients never ask, and only once.
    pub fn take_candidate(&mut self, proof: &mut Proof) -> Option<Model> {
        let model = self.unconfirmed.take().or_else(|| {
            let shared_values = self.candidate.take()?;
            let model = model::build(&mut self.encoder, proof, &shared_values, &Stop::default());
            self.completion.complete(&mut proof.terms, model, self.simplifier.solved()).ok()
        });
        model.map(model::named_part)
    }

    /// The value that the latest search, if it ended in a model or a candidate, gave to a Boolean
    /// term of the query. A term that simplification dissolved has none.
    pub fn truth(&self, formula: Term) -> Option<bool> {
        let simplified = self.simplifier.known(formula).unwrap_or(formula);
        self.encoder.clauses.value(simplified).filter(|_| self.is_assigned)
    }

    /// For each quantifier that has instances: the position of its `:qid` among the script's, its
    /// term, and how many.
    pub fn instance_counts(&self) -> impl Iterator<Item = (Option<u32>, Term, u64)> {
        self.guide.iter().flat_map(|guide| guide.quantifiers().counts())
    }

    /// If the latest query gave up with matches left out: the quantifier that it instantiated most.
    pub fn runaway(&self) -> Option<(Option<u32>, Term)> {
        self.guide.as_ref()?.runaway
    }

    pub fn report(&self, stats: &mut Stats) {
        self.classic.stats.iter().for_each(|(name, count)| stats.add(name, count));
        self.rivals.iter().for_each(|(name, count)| stats.add(name, count));
        self.modelling.stats.iter().for_each(|(name, count)| stats.add(name, count));
        self.simplifier.report(stats);
        self.encoder.report(stats);
        self.guide.iter().for_each(|guide| guide.report(stats));
    }

    /// The search without quantifiers. With products it takes turns with one in binary.
    fn search(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        assumed: &[Lit],
        stop: &Stop,
    ) -> Result<Outcome, Reason> {
        self.encoder.serve(proof);
        if self.needs_witnesses || !self.encoder.sockets.nonlinear.wants_models() {
            return search::run(&mut self.encoder, proof, assumed, stop);
        }
        let asserted = query.assertions.iter().filter_map(|assertion| assertion.term);
        let mut digits = Digits::new(asserted.chain(query.assumptions.iter().copied()));
        loop {
            let turn =
                if digits.is_hopeful() { stop.within_work(digits.turn) } else { stop.clone() };
            self.encoder.theories.arith.set_stop(stop);
            let outcome = search::run(&mut self.encoder, proof, assumed, &turn);
            if stop.is_due() || search::is_decided(&outcome) {
                return outcome;
            }
            let is_last = !turn.is_due();
            let turn = stop.within_work(digits.own_turn(is_last));
            if let Some(model) = digits.take_turn(&mut proof.terms, &solve_words, &turn) {
                return Ok(Outcome::Found(model));
            }
            if is_last {
                return outcome;
            }
        }
    }

    /// The verdict for a model of the simplified facts.
    fn satisfied(&mut self, proof: &mut Proof, model: Model) -> Result<Verdict, Reason> {
        let solved = self.simplifier.solved();
        Ok(Verdict::Sat(self.completion.complete(&mut proof.terms, model, solved)?))
    }

    fn selectors(&self) -> impl Iterator<Item = (Selector, &Range<usize>)> {
        self.scopes.batches().iter().filter_map(|batch| Some((batch.selector?, &batch.positions)))
    }

    /// `None` if stopped.
    fn add_group(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        group: Group,
        stop: &Stop,
    ) -> Option<()> {
        let variables = self.encoder.variables();
        let members = members(query, &group.positions);
        let selector = if group.hard {
            let assume =
                |(position, term)| Fact { term, id: proof.later(Rule::Assume { position }) };
            let mut facts: Vec<Fact> = members.map(assume).collect();
            if self.guide.is_some() {
                self.add_always(proof, facts, stop)?;
                self.scopes.push(query, group, None, self.encoder.variables() - variables);
                return Some(());
            }
            let is_all = group.positions.len() == query.assertions.len()
                && query.assumptions.is_empty()
                && !self.needs_witnesses;
            for position in 0..if self.needs_witnesses { facts.len() } else { 0 } {
                facts.extend(self.modelling.witness_facts(proof, facts[position].term));
            }
            if is_all {
                self.break_symmetries(proof, &mut facts);
            }
            let facts = self.simplifier.facts(proof, facts, stop)?;
            if is_all && proof.is_first_query() {
                let terms = facts.iter().map(|fact| fact.term);
                self.found = probant_bv::walk(&mut proof.terms, terms, self.seed, stop);
            }
            if self.found.is_none() {
                self.encoder.assert(proof, facts, None);
            }
            None
        } else {
            let conjuncts: Vec<Term> = members.map(|(_, term)| term).collect();
            let term = proof.terms.all(&conjuncts);
            Some(Selector { lit: self.add_guarded(proof, term, stop)?, term })
        };
        self.scopes.push(query, group, selector, self.encoder.variables() - variables);
        Some(())
    }

    /// Hard assertions in a guided search. No constant is solved for: its equation may hold terms
    /// that patterns wait for. The goal, which comes last, is split first.
    fn add_always(&mut self, proof: &mut Proof, mut facts: Vec<Fact>, stop: &Stop) -> Option<()> {
        for fact in &mut facts {
            let rewrite = self.simplify(proof, fact.term, stop)?;
            if rewrite.to != fact.term {
                *fact = Fact { term: rewrite.to, id: proof.transport(fact.id, rewrite) };
            }
        }
        facts.reverse();
        self.encoder.triggered(Trigger::Always, |encoder| encoder.assert(proof, facts, None));
        Some(())
    }

    fn simplify(&mut self, proof: &mut Proof, formula: Term, stop: &Stop) -> Option<Rewrite> {
        let rewrite = self.simplifier.term(proof, formula, stop)?;
        if self.needs_witnesses {
            let facts = self.modelling.witness_facts(proof, formula);
            let facts = self.simplifier.facts(proof, facts, stop)?;
            self.encoder.assert(proof, facts, None);
        }
        self.guide.iter_mut().for_each(|guide| guide.add_input(&proof.terms, rewrite.to));
        Some(rewrite)
    }

    /// Adds to `facts`, which are all that the query has, some that rule out symmetric models.
    fn break_symmetries(&mut self, proof: &mut Proof, facts: &mut Vec<Fact>) {
        if proof.is_first_query() {
            let assertions: Vec<Term> = facts.iter().map(|fact| fact.term).collect();
            let units = probant_functions::break_symmetries(proof, &assertions);
            self.single_use = !units.is_empty();
            facts.extend(units.into_iter().map(|unit| Fact { term: unit.clause[0], id: unit.id }));
        }
    }

    /// A new literal that stands for `term` and implies it, but is not implied by it.
    fn add_guarded(&mut self, proof: &mut Proof, term: Term, stop: &Stop) -> Option<Lit> {
        let simplified = self.simplify(proof, term, stop)?;
        let id = if simplified.to == term {
            proof.rup_later(&[!term, term], &[])
        } else {
            proof.implication(term, simplified, false)
        };
        let guard = self.encoder.selector(term);
        let facts = vec![Fact { term: simplified.to, id }];
        self.encoder.triggered(Trigger::Literal(guard), |it| it.assert(proof, facts, Some(guard)));
        Some(guard)
    }

    /// A literal that stands for exactly `term`, so that the engine's final clause names it.
    fn add_assumption(&mut self, proof: &mut Proof, term: Term, stop: &Stop) -> Option<Lit> {
        let simplified = self.simplify(proof, term, stop)?;
        Some(self.encoder.assumption(proof, term, simplified))
    }

    /// Restates the engine's final clause, over selectors and assumptions, in terms of the query.
    fn refutation(
        &self,
        proof: &mut Proof,
        query: &Query<'_>,
        assumed: &[Lit],
        failed: &[Lit],
        id: ClauseId,
    ) -> Verdict {
        let failed: FxHashSet<Lit> = failed.iter().copied().collect();
        let (mut core, mut clause, mut hints) = (Vec::new(), Vec::new(), Vec::new());
        for (selector, positions) in self.selectors().filter(|(s, _)| failed.contains(&s.lit)) {
            let before = core.len();
            for (position, term) in members(query, positions) {
                core.push(position);
                clause.push(!term);
            }
            let count = core.len() - before;
            if count > 1 {
                hints.push(proof.define(selector.term, count as u64));
            }
        }
        let own = &assumed[assumed.len() - query.assumptions.len()..];
        for ((position, term), lit) in (query.assertions.len()..).zip(query.assumptions).zip(own) {
            if failed.contains(lit) {
                core.push(position as u32);
                clause.push(!*term);
            }
        }
        if hints.is_empty() {
            return Verdict::Unsat { clause: id, core };
        }
        hints.push(id);
        Verdict::Unsat { clause: proof.rup_later(&clause, &hints), core }
    }
}

fn solve_words(
    proof: &mut Proof,
    assertions: &[Assertion],
    options: &Options,
    stop: &Stop,
) -> Option<Option<Model>> {
    let query = Query { assertions, assumptions: &[], track_named: false, options };
    let verdict = Solver::new(options).check(proof, &query, stop).ok()?;
    Some(if let Verdict::Sat(model) = verdict { Some(model) } else { None })
}

/// The terms of the assertions at `positions`, each with its position.
fn members<'a>(
    query: &Query<'a>,
    positions: &Range<usize>,
) -> impl Iterator<Item = (u32, Term)> + use<'a> {
    let assertions = query.assertions;
    positions
        .clone()
        .filter_map(move |position| Some((position as u32, assertions[position].term?)))
}
