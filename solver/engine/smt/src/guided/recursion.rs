//! Recursive definitions, unfolded at the calls that a branch rests on, after Suter, Köksal and
//! Kuncak, "Satisfiability Modulo Recursive Programs" (2011).
//!
//! A call is as deep as the unfoldings that led to it. One beyond the limit is *cut off*: the search
//! starts again, assuming that its guards fail. If that refutes the query, the limit grows. So a
//! refutation at any depth is found, and so is a model, even beside a branch that never ends.

use super::marks::Marks;
use super::{Guide, Parts, Strategy, TICKS_PER_INSTANCE};
use crate::encode::Trigger;
use crate::search::Outcome;
use probant_base::{Build, Lit, Proof, Reason, Rewrite, Stop};
use probant_format::smtlib::{Assertion, Role};
use probant_format::{Op, Rule, Symbol, Term, Terms, binder, recursion};
use probant_simplify::Fact;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const FIRST_LIMIT: u32 = 2;
/// Without a limit of time a query could go on for ever. It ends at this depth, or after so many
/// unfoldings.
const LAST_LIMIT: u32 = 20_000;
const MOST_UNFOLDINGS: u64 = 200_000;

#[derive(Clone, Copy)]
struct Definition {
    quantifier: Term,
    is_total: bool,
}

#[derive(Default)]
pub(super) struct Recursion {
    definitions: FxHashMap<Symbol, Definition>,
    /// For each call that an unfolding brought: its depth, and the formula of that unfolding.
    origins: FxHashMap<Term, (u32, Term)>,
    unfolded: FxHashSet<Term>,
    /// How many of the relevant terms have been looked at.
    seen: usize,
    /// The calls among those that are not unfolded, with their positions.
    waiting: Vec<(usize, Term)>,
    limit: u32,
    pub unfoldings: u64,
    unfoldings_before: u64,
}

impl Recursion {
    /// Whether a quantifier needs no other instances than the unfoldings.
    pub fn decides(&self, terms: &Terms, quantifier: Term) -> bool {
        let own = |(symbol, _)| self.definitions.get(&symbol);
        let definition = || recursion::definition(terms, quantifier).and_then(own);
        !self.definitions.is_empty()
            && definition().is_some_and(|it| it.quantifier == quantifier && it.is_total)
    }

    /// Only the first `count` relevant terms still are.
    pub fn backtrack(&mut self, count: usize) {
        self.seen = self.seen.min(count);
        self.waiting.retain(|&(position, _)| position < count);
    }

    pub fn is_cut_off(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn definition(&self, terms: &Terms, call: Term) -> Option<Definition> {
        let Op::Apply(symbol) = terms.op(call) else { return None };
        self.definitions.get(&symbol).copied()
    }

    /// Takes the relevant calls that are due.
    fn take_due(&mut self, terms: &Terms, marks: &Marks) -> Vec<Term> {
        for (position, &term) in marks.relevant.iter().enumerate().skip(self.seen) {
            if self.definition(terms, term).is_some() && !self.unfolded.contains(&term.positive()) {
                self.waiting.extend((!term.is_negated()).then_some((position, term)));
            }
        }
        self.seen = marks.relevant.len();
        let has_room = self.unfoldings - self.unfoldings_before < MOST_UNFOLDINGS;
        let is_due = |&mut (_, call): &mut (usize, Term)| {
            has_room && self.origins.get(&call).is_none_or(|&(depth, _)| depth <= self.limit)
        };
        self.waiting.extract_if(.., is_due).map(|(_, call)| call).collect()
    }

    fn note_calls(&mut self, terms: &Terms, call: Term, formula: Term) {
        let depth = self.origins.get(&call).map_or(0, |&(depth, _)| depth) + 1;
        let (mut pending, mut seen) = (vec![formula], FxHashSet::from_iter([call]));
        // The call's arguments are no news, and may be as large as the recursion is deep.
        seen.extend(terms.args(call).iter().map(|arg| arg.positive()));
        while let Some(term) = pending.pop().map(Term::positive) {
            if !terms.op(term).is_opaque() && seen.insert(term) {
                pending.extend_from_slice(terms.args(term));
                if self.definition(terms, term).is_some() {
                    self.origins.entry(term).or_insert((depth, formula));
                }
            }
        }
    }
}

/// Conditions that hold wherever the value of `formula` needs that of `call`.
fn guards(terms: &Terms, formula: Term, call: Term) -> Vec<Term> {
    let mut reached = BTreeMap::from([(formula.positive(), Vec::new())]);
    while let Some((term, own)) = reached.pop_last() {
        if term <= call {
            return own;
        }
        let args = if terms.op(term).is_opaque() { &[] } else { terms.args(term) };
        for (position, arg) in args.iter().enumerate().filter(|&(_, &arg)| arg >= call) {
            let mut guards = own.clone();
            match terms.op(term) {
                Op::Ite if position > 0 => guards.push(args[0].negated_if(position == 2)),
                Op::And => guards.extend(&args[..position]),
                _ => {}
            }
            let common = reached.entry(arg.positive()).or_insert_with(|| guards.clone());
            common.retain(|guard| guards.contains(guard));
        }
    }
    Vec::new()
}

impl Guide {
    /// Searches under `assumed`, with the recursive definitions among `assertions`.
    pub fn run_unfolding(
        &mut self,
        parts: &mut Parts<'_>,
        (assertions, assumed): (&[Assertion], &[Lit]),
        strategy: &Strategy,
        stop: &Stop,
    ) -> Result<Outcome, Reason> {
        self.begin_unfolding(&parts.proof.terms, assertions);
        let mut all = assumed.to_vec();
        loop {
            let outcome = self.run(parts, &all, strategy, stop)?;
            let is_too_tight = match &outcome {
                Outcome::Unsat { failed, .. } => {
                    if !failed.iter().any(|lit| all[assumed.len()..].contains(lit)) {
                        return Ok(outcome);
                    }
                    true
                }
                _ if self.follower.recursion.is_cut_off() => !self.block(parts, &mut all),
                _ => return Ok(outcome),
            };
            let recursion = &mut self.follower.recursion;
            if recursion.limit > LAST_LIMIT
                || recursion.unfoldings - recursion.unfoldings_before >= MOST_UNFOLDINGS
            {
                return Err(Reason::Incomplete(
                    "recursion: the unfolding reached its limit".into(),
                ));
            }
            if is_too_tight {
                recursion.limit += 1 + recursion.limit / 4;
                all.truncate(assumed.len());
            }
        }
    }

    fn begin_unfolding(&mut self, terms: &Terms, assertions: &[Assertion]) {
        let recursion = &mut self.follower.recursion;
        recursion.definitions.clear();
        for assertion in assertions {
            if let (Role::Recursive { total }, Some(quantifier)) = (assertion.role, assertion.term)
                && binder::parts(terms, quantifier).is_some()
                && let Some((symbol, _)) = recursion::definition(terms, quantifier)
            {
                recursion.definitions.insert(symbol, Definition { quantifier, is_total: total });
            }
        }
        recursion.backtrack(0);
        (recursion.limit, recursion.unfoldings_before) = (FIRST_LIMIT, recursion.unfoldings);
    }

    /// Assumes that the guards of each call that was cut off fail. Says whether that is news for all.
    fn block(&mut self, parts: &mut Parts<'_>, assumed: &mut Vec<Lit>) -> bool {
        let (recursion, old) = (&self.follower.recursion, assumed.len());
        recursion.waiting.iter().all(|(_, call)| {
            let Some(&(_, formula)) = recursion.origins.get(call) else { return false };
            let guards = guards(&parts.proof.terms, formula, *call);
            let to = !parts.proof.terms.all(&guards);
            let lit = parts.encoder.assumption(parts.proof, to, Rewrite { to, id: Proof::NONE });
            if !assumed.contains(&lit) {
                assumed.push(lit);
            }
            !guards.is_empty() && !assumed[..old].contains(&lit)
        })
    }

    /// Unfolds the relevant calls within the limit, and says whether there were any.
    pub(super) fn unfold(&mut self, parts: &mut Parts<'_>, stop: &Stop) -> bool {
        let recursion = &mut self.follower.recursion;
        if recursion.definitions.is_empty() {
            return false;
        }
        let due = recursion.take_due(&parts.proof.terms, &self.follower.marks);
        for &call in &due {
            let terms = &mut parts.proof.terms;
            let Definition { quantifier, .. } = recursion.definition(terms, call).expect("a call");
            let values = terms.args(call).to_vec();
            recursion.unfolded.insert(call);
            recursion.unfoldings += 1;
            stop.spend(TICKS_PER_INSTANCE);
            let Some(term) = binder::instance(terms, quantifier, &values) else { continue };
            let id = parts.proof.later(Rule::Instance { quantifier, values });
            let fact = parts.simplify(quantifier, Fact { term, id });
            recursion.note_calls(&parts.proof.terms, call, fact.term);
            let guard = parts.encoder.clauses.get(quantifier);
            parts
                .encoder
                .triggered(Trigger::Term(call), |it| it.assert(parts.proof, vec![fact], guard));
        }
        !due.is_empty()
    }
}
