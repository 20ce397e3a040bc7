//! What happens when no clause is open: the theories check the branch, and then ever dearer ways
//! of finding an instance are tried.

use super::marks::has_value;
use super::view::View;
use super::{Guide, Parts, Strategy};
use crate::encode::Trigger;
use crate::search::{self, Outcome};
use probant_base::{Lemma, Reason, Stats, Stop};
use probant_format::{Op, Term, Terms};
use probant_quantifiers::{Effort, Instance, Universe};
use rustc_hash::{FxHashMap, FxHashSet};

/// After so many objections of the theories in a row, the quantifiers get a turn.
const THEORY_TURNS: u32 = 8;
/// So many of the matches that wait are searched for one in conflict.
const CONFLICT_SEARCH: usize = 1000;
/// Without a limit of time, enumeration could go on for ever. It ends after so many rounds.
const ENUMERATION_ROUNDS: u64 = 2000;
/// While a match costs no more than these, it goes before splits on equal values and patterns of
/// the second choice, and before enumeration.
const BEFORE_GUESSES: u32 = 4;
const BEFORE_ENUMERATION: u32 = 8;
/// One round of enumeration tries so many tuples for each quantifier, and takes one.
const TUPLES: usize = 200;
/// Every so many rounds it starts with whole sorts, so that each term gets its turn.
const WIDE_PERIOD: u64 = 4;
/// What checking one relevant term costs.
const TICKS_PER_TERM: u64 = 4;

#[derive(Default)]
pub(super) struct Completion {
    theory_turns: u32,
    /// The lemmas of final checks, whose triggers are guesses.
    lemmas: Vec<Vec<Term>>,
    checks: u64,
    enumerations: u64,
    enumerations_before: u64,
}

impl Completion {
    pub fn begin(&mut self) {
        self.enumerations_before = self.enumerations;
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("complete-branches", self.checks);
        stats.add("enumerations", self.enumerations);
    }
}

impl Guide {
    /// The outcome, unless something has been added to the branch.
    pub(super) fn complete(
        &mut self,
        parts: &mut Parts<'_>,
        strategy: &Strategy,
        stop: &Stop,
    ) -> Result<Option<Outcome>, Reason> {
        if self.unfold(parts, stop) {
            return Ok(None);
        }
        self.completion.checks += 1;
        stop.spend(TICKS_PER_TERM * self.follower.marks.relevant.len() as u64);
        if self.completion.theory_turns >= THEORY_TURNS {
            self.completion.theory_turns = 0;
            if self.take_waiting(parts, strategy, stop) {
                return Ok(None);
            }
        }
        let (values, mut doubt) = self.check_theories(parts, stop);
        if stop.is_due() {
            return Err(stop.reason());
        }
        if values.is_none() {
            self.completion.theory_turns += 1;
            if self.serve(parts) || self.recall_lemmas(parts) {
                return Ok(None);
            }
            doubt = doubt.or(Some(search::STUCK.into()));
        }
        self.completion.theory_turns = 0;
        let is_cut_off = values.is_some() && self.follower.recursion.is_cut_off();
        if !is_cut_off && self.find_instances(parts, values.as_deref(), strategy, stop) {
            return Ok(None);
        }
        let doubt = self.quantifier_doubt(doubt);
        match values {
            Some(shared_values) => Ok(Some(Outcome::Sat { shared_values, doubt })),
            None => Err(doubt.expect("a theory has objected")),
        }
    }

    /// Tries the ways of getting an instance, and says whether one has changed the branch. Each
    /// waits while there are cheap matches, but not for the end of a matching loop.
    fn find_instances(
        &mut self,
        parts: &mut Parts<'_>,
        values: Option<&[Term]>,
        strategy: &Strategy,
        stop: &Stop,
    ) -> bool {
        let cost = self.follower.quantifiers.least_cost().unwrap_or(u32::MAX);
        let mut is_changed = false;
        if let Some(values) = values.filter(|_| cost > BEFORE_GUESSES)
            && self.split_on_equal_values(parts, values)
        {
            return true;
        }
        if cost > BEFORE_GUESSES {
            let view = &mut View { encoder: parts.encoder, marks: &self.follower.marks };
            if self.follower.quantifiers.call_reserve(&parts.proof.terms, view) {
                return true;
            }
        }
        if cost > BEFORE_ENUMERATION && strategy.enumerates {
            is_changed = self.enumerate(parts, stop);
        }
        self.take_waiting(parts, strategy, stop) || is_changed
    }

    /// The values of the shared terms if no theory requests anything, and why one gave up if it did.
    fn check_theories(
        &mut self,
        parts: &mut Parts<'_>,
        stop: &Stop,
    ) -> (Option<Vec<Term>>, Option<String>) {
        parts.encoder.theories.functions.focus(&parts.proof.terms, &self.follower.marks.relevant);
        let numbers = &self.follower.numbers;
        let mut doubt = None;
        let values = search::final_check(
            parts.encoder,
            parts.proof,
            stop,
            &mut doubt,
            &|encoder, proof, shared| numbers.values(encoder, proof, shared),
        );
        (values, doubt)
    }

    /// Adds what the theories have requested, and says whether that changes the branch.
    fn serve(&mut self, parts: &mut Parts<'_>) -> bool {
        let before = (parts.encoder.extent(), parts.encoder.clauses.relevancy.extent());
        for lemma in std::mem::take(&mut parts.encoder.requests.lemmas) {
            let subject = self.subject(&parts.proof.terms, &lemma);
            self.completion.lemmas.push(lemma.clause.clone());
            parts.encoder.add_lemma(
                parts.proof,
                subject.map_or(Trigger::Now, Trigger::Term),
                lemma,
            );
        }
        for split in parts.encoder.requests.splits.clone() {
            self.tell_both_ways(parts, split.positive());
        }
        parts.encoder.serve(parts.proof);
        self.follower.catch_up(parts);
        (parts.encoder.extent(), parts.encoder.clauses.relevancy.extent()) != before
    }

    fn tell_both_ways(&mut self, parts: &mut Parts<'_>, atom: Term) {
        let terms = &parts.proof.terms;
        if terms.op(atom) == Op::Eq && has_value(terms, terms.args(atom)[0]) {
            for holds in [true, false] {
                self.follower.numbers.tell(parts.encoder, parts.proof, atom, holds, 0);
            }
        }
    }

    /// The newest relevant term in a lemma: the one most likely to be gone with this branch.
    fn subject(&self, terms: &Terms, lemma: &Lemma) -> Option<Term> {
        let (mut pending, mut seen) = (lemma.clause.clone(), FxHashSet::default());
        let mut newest = None;
        while let Some(term) = pending.pop().map(Term::positive) {
            if self.follower.marks.is_relevant(term) && !terms.is_constant(term) {
                newest = newest.max(Some(term));
            } else if !terms.op(term).is_opaque() && seen.insert(term) {
                pending.extend_from_slice(terms.args(term));
            }
        }
        newest
    }

    /// A theory does not request a lemma twice, so one whose trigger has failed must be recalled.
    fn recall_lemmas(&mut self, parts: &mut Parts<'_>) -> bool {
        let clauses = &mut parts.encoder.clauses;
        let before = clauses.relevancy.extent();
        for lemma in &self.completion.lemmas {
            let lits: Vec<_> = lemma.iter().filter_map(|&term| clauses.get(term)).collect();
            clauses.relevancy.oblige(&mut clauses.engine, &lits, 0);
        }
        clauses.relevancy.extent() > before
    }

    /// Turns to the matches that were too dear so far: those in conflict, or else the cheapest.
    fn take_waiting(&mut self, parts: &mut Parts<'_>, strategy: &Strategy, stop: &Stop) -> bool {
        let view = &View { encoder: parts.encoder, marks: &self.follower.marks };
        let conflicts = self.follower.quantifiers.conflicts(parts.proof, view, CONFLICT_SEARCH);
        if self.add_instances(parts, conflicts, stop) {
            return true;
        }
        let quantifiers = &mut self.follower.quantifiers;
        let (taken, level) = (quantifiers.taken(), parts.encoder.clauses.engine.level());
        quantifiers.least_cost().is_some_and(|cost| self.pace.grant(strategy, cost, taken, level))
    }

    fn add_instances(
        &mut self,
        parts: &mut Parts<'_>,
        instances: Vec<Instance>,
        stop: &Stop,
    ) -> bool {
        let is_any = !instances.is_empty();
        instances.into_iter().for_each(|instance| self.add_instance(parts, instance, stop));
        is_any
    }

    /// Arithmetic may force two numbers to be equal that congruence keeps apart, and so hide a match.
    fn split_on_equal_values(&mut self, parts: &mut Parts<'_>, values: &[Term]) -> bool {
        let functions = &parts.encoder.theories.functions;
        let mut first_with = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for (&term, &value) in functions.shared().iter().zip(values) {
            let is_new =
                |&root: &_| self.follower.quantifiers.is_watched(root) && seen.insert(root);
            let Some(root) = functions.root_of(term).filter(is_new) else { continue };
            let own = self.follower.numbers.holder(root).unwrap_or(term);
            let first = *first_with.entry(value).or_insert(own);
            if first != own {
                parts
                    .encoder
                    .requests
                    .splits
                    .push(functions.equality(&mut parts.proof.terms, [first, own]));
            }
        }
        !parts.encoder.requests.splits.is_empty() && self.serve(parts)
    }

    fn enumerate(&mut self, parts: &mut Parts<'_>, stop: &Stop) -> bool {
        let Completion { enumerations, enumerations_before, .. } = &mut self.completion;
        if *enumerations - *enumerations_before >= ENUMERATION_ROUNDS || !self.follower.has_axioms()
        {
            return false;
        }
        *enumerations += 1;
        let marks = &self.follower.marks;
        let view = &View { encoder: parts.encoder, marks };
        let relevant = marks.relevant.iter().map(|&term| (term, marks.generation(term)));
        let mut universe = Universe::new(&parts.proof.terms, view, relevant);
        let wide_first = enumerations.is_multiple_of(WIDE_PERIOD);
        let found = [wide_first, !wide_first].into_iter().map(|is_wide| {
            let effort = Effort { tuples: TUPLES, is_wide };
            self.follower.quantifiers.enumerate(parts.proof, view, &mut universe, effort)
        });
        let instances = { found }.find(|instances| !instances.is_empty()).unwrap_or_default();
        self.add_instances(parts, instances, stop)
    }

    /// Why the branch may be no model of the formula.
    fn quantifier_doubt(&mut self, theories: Option<String>) -> Option<Reason> {
        self.runaway = self.follower.quantifiers.runaway();
        match (self.runaway, theories) {
            (Some(_), _) => Some(Reason::Quantifiers("a matching loop reached its limit".into())),
            _ if self.follower.has_axioms() => {
                Some(Reason::Quantifiers("no instance that was found is false".into()))
            }
            (None, theories) => theories.map(Reason::Incomplete),
        }
    }
}
