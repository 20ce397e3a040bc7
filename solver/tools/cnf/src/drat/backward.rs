//! The backward pass: justifies each lemma of the core and notes its hints.
//!
//! A literal that propagation alone implies is cited through a unit lemma of its own, which is
//! justified once, when the literal leaves the trail.
//!
//! Invariant: a clause is deleted right after its last use. So the clauses that are live in the
//! replay are those of the core, and only they are candidates in a RAT step.

use super::Error;
use super::clauses::ClauseRef;
use super::propagate::{ASSUMED, Propagator};
use super::read::Event;
use probant_base::Lit;
use probant_check::foreign::Verdicts;
use probant_format::Term;
use probant_import::Refutation;
use probant_import::lrat::Line;
use rustc_hash::FxHashMap;

/// What a justification rests on, in the order of LRAT.
#[derive(Clone, Copy)]
enum Hint {
    /// A true literal that needs no assumption.
    Unit(Lit),
    Clause(ClauseRef),
    /// Opens the RAT case of a candidate.
    Case(ClauseRef),
}

/// The justified lemmas, last first. Each one's parts run up to where the next one's start.
#[derive(Default)]
pub struct Justified {
    lemmas: Vec<Lemma>,
    literals: Vec<Term>,
    hints: Vec<i32>,
    /// The clauses that a lemma is the last to use.
    spent: Vec<u32>,
}

struct Lemma {
    id: u32,
    first_literal: usize,
    first_hint: usize,
    first_spent: usize,
}

pub struct Backward {
    propagator: Propagator,
    justified: Justified,
    /// By variable: the id of its unit lemma, or 0 while nothing cites one.
    unit_ids: Vec<u32>,
    last_id: u32,
    /// The length of the trail without assumptions.
    root: usize,
    hints: Vec<Hint>,
    /// By variable; all `false` between analyses.
    is_seen: Vec<bool>,
    seen: Vec<Lit>,
    /// The clauses of the core by literal, apart from those that are still `unindexed`.
    occurrences: FxHashMap<Lit, Vec<ClauseRef>>,
    unindexed: Vec<ClauseRef>,
}

impl Backward {
    /// `propagator` has run `events` and met `conflict`.
    pub fn justify(
        propagator: Propagator,
        conflict: ClauseRef,
        events: &[Event],
    ) -> Result<Justified, Error> {
        let variables = propagator.clauses.var_count();
        let mut backward = Backward {
            justified: Justified::default(),
            unit_ids: vec![0; variables],
            last_id: propagator.clauses.last_id() + 1,
            root: propagator.trail.literals.len(),
            hints: Vec::new(),
            is_seen: vec![false; variables],
            seen: Vec::new(),
            occurrences: FxHashMap::default(),
            unindexed: Vec::new(),
            propagator,
        };
        backward.analyse(conflict, &[]);
        backward.record(backward.last_id, &[]);
        for &event in events.iter().rev() {
            match event {
                Event::Add(clause) if backward.propagator.clauses.is_original(clause) => break,
                Event::Add(lemma) => backward.retract(lemma)?,
                Event::Delete(clause) => {
                    backward.propagator.attach(clause);
                    backward.propagator.propagate();
                }
            }
        }
        backward.record_units(0);
        Ok(backward.justified)
    }

    /// Goes back to the state before `lemma`, and justifies it there if it is needed.
    fn retract(&mut self, lemma: ClauseRef) -> Result<(), Error> {
        let implied = self.propagator.implied_position(lemma);
        if let Some(position) = implied {
            self.record_units(position);
        }
        self.propagator.detach(lemma);
        if let Some(position) = implied {
            self.propagator.cut(position);
        }
        if !self.propagator.clauses.is_core(lemma) {
            return Ok(());
        }
        self.root = self.propagator.trail.literals.len();
        let mut literals = self.propagator.clauses.literals(lemma).to_vec();
        let holds = self.refutes(&literals, &[]) || self.find_pivot(lemma, &mut literals);
        self.propagator.backtrack(self.root);
        if !holds {
            return Err(self.propagator.clauses.unjustified(lemma));
        }
        self.record(self.propagator.clauses.id(lemma), &literals);
        Ok(())
    }

    /// Assumes that `literals` are false, and appends the hints if that leads to a conflict.
    /// `lemma` holds literals that are assumed false already.
    fn refutes(&mut self, literals: &[Lit], lemma: &[Lit]) -> bool {
        let trail = &mut self.propagator.trail;
        if let Some(&satisfied) = literals.iter().find(|&&lit| trail.value(lit) > 0) {
            match trail.reason(satisfied) {
                _ if trail.position(satisfied) < self.root => {
                    self.hints.push(Hint::Unit(satisfied))
                }
                ASSUMED => {}
                reason => self.analyse(reason, &[lemma, &[satisfied]]),
            }
            return true;
        }
        for &lit in literals {
            match trail.value(lit) {
                0 => trail.assign(!lit, ASSUMED),
                1 => return true,
                _ => {}
            }
        }
        let conflict = self.propagator.propagate();
        conflict.inspect(|&conflict| self.analyse(conflict, &[lemma, literals])).is_some()
    }

    /// With `lemma` assumed false and propagated, moves to the front a literal on which it is RAT.
    /// That should be the first as written, but drat-trim takes any.
    fn find_pivot(&mut self, lemma: ClauseRef, literals: &mut [Lit]) -> bool {
        for clause in self.unindexed.drain(..) {
            for &lit in self.propagator.clauses.literals(clause) {
                self.occurrences.entry(lit).or_default().push(clause);
            }
        }
        let written = self.propagator.clauses.pivot(lemma);
        literals.sort_by_key(|&lit| lit != written);
        let found = (0..literals.len()).find(|&at| self.is_rat(literals[at], literals));
        found.inspect(|&at| literals.swap(0, at)).is_some()
    }

    fn is_rat(&mut self, pivot: Lit, lemma: &[Lit]) -> bool {
        self.hints.clear();
        // The case of the unit clause `¬pivot` would be the lemma itself.
        if self.propagator.trail.position(pivot) < self.root {
            return false;
        }
        let candidates = self.occurrences.entry(!pivot).or_default();
        candidates.retain(|&clause| self.propagator.clauses.is_live(clause));
        let assumed = self.propagator.trail.literals.len();
        candidates.clone().into_iter().all(|candidate| {
            self.hints.push(Hint::Case(candidate));
            let mut rest = self.propagator.clauses.literals(candidate).to_vec();
            rest.retain(|&lit| lit != !pivot);
            let refuted = self.refutes(&rest, lemma);
            self.propagator.backtrack(assumed);
            refuted
        })
    }

    /// Appends the hints that make `conflict` false, given that the `assumed` literals are.
    fn analyse(&mut self, conflict: ClauseRef, assumed: &[&[Lit]]) {
        let Propagator { clauses, trail, .. } = &self.propagator;
        for &lit in assumed.iter().copied().flatten() {
            self.is_seen[lit.var().index()] = true;
            self.seen.push(lit);
        }
        let mut next = self.seen.len();
        let first_implied = next;
        let mut clause = Some(conflict);
        while let Some(reason) = clause {
            for &lit in clauses.literals(reason) {
                if !std::mem::replace(&mut self.is_seen[lit.var().index()], true) {
                    self.seen.push(!lit);
                }
            }
            let waiting =
                self.seen[next..].iter().position(|&lit| trail.position(lit) >= self.root);
            next = waiting.map_or(self.seen.len(), |offset| next + offset + 1);
            clause = waiting.map(|_| trail.reason(self.seen[next - 1]));
        }
        let implied = &mut self.seen[first_implied..];
        implied.sort_unstable_by_key(|&lit| trail.position(lit));
        self.hints.extend(implied.iter().map(|&lit| match trail.position(lit) < self.root {
            true => Hint::Unit(lit),
            false => Hint::Clause(trail.reason(lit)),
        }));
        self.hints.push(Hint::Clause(conflict));
        self.seen.drain(..).for_each(|lit| self.is_seen[lit.var().index()] = false);
    }

    /// Justifies the cited units from `position` on, last first, since each may cite earlier ones.
    fn record_units(&mut self, position: usize) {
        for at in (position..self.propagator.trail.literals.len()).rev() {
            let unit = self.propagator.trail.literals[at];
            let id = std::mem::take(&mut self.unit_ids[unit.var().index()]);
            if id != 0 {
                let reason = self.propagator.trail.reason(unit);
                let others =
                    self.propagator.clauses.literals(reason).iter().filter(|&&l| l != unit);
                self.hints.extend(others.map(|&lit| Hint::Unit(!lit)));
                self.hints.push(Hint::Clause(reason));
                self.record(id, &[unit]);
            }
        }
    }

    /// Notes a lemma with the pending hints, which thereby join the core.
    fn record(&mut self, id: u32, literals: &[Lit]) {
        let justified = &mut self.justified;
        justified.lemmas.push(Lemma {
            id,
            first_literal: justified.literals.len(),
            first_hint: justified.hints.len(),
            first_spent: justified.spent.len(),
        });
        justified.literals.extend(literals.iter().map(|&lit| self.propagator.clauses.term(lit)));
        for position in 0..self.hints.len() {
            let cited = match self.hints[position] {
                Hint::Unit(lit) => self.cite_unit(lit) as i32,
                Hint::Clause(clause) => self.cite(clause) as i32,
                Hint::Case(clause) => -(self.cite(clause) as i32),
            };
            self.justified.hints.push(cited);
        }
        self.hints.clear();
    }

    fn cite(&mut self, clause: ClauseRef) -> u32 {
        let id = self.propagator.clauses.id(clause);
        if !self.propagator.clauses.is_core(clause) {
            self.propagator.promote(clause);
            self.unindexed.push(clause);
            self.justified.spent.push(id);
        }
        id
    }

    fn cite_unit(&mut self, lit: Lit) -> u32 {
        let id = &mut self.unit_ids[lit.var().index()];
        if *id == 0 {
            self.last_id += 1;
            *id = self.last_id;
            self.justified.spent.push(*id);
        }
        *id
    }
}

impl Justified {
    /// Feeds the trimmed proof to the trusted checker.
    pub fn replay(
        mut self,
        originals: usize,
        checker: &mut Refutation<'_, Verdicts>,
    ) -> Result<(), probant_import::Error> {
        let mut is_used = vec![false; originals + 1];
        let used = self.spent.iter().map(|&id| id as usize).filter(|&id| id <= originals);
        used.for_each(|id| is_used[id] = true);
        let unused = (1..=originals).filter(|&id| !is_used[id]).map(|id| id as i64);
        let mut line = Line { id: None, clause: Vec::new(), cited: unused.collect() };
        checker.take(&line)?;
        while let Some(lemma) = self.lemmas.pop() {
            line.id = Some(lemma.id.into());
            line.clause.splice(.., self.literals.drain(lemma.first_literal..));
            line.cited.splice(.., self.hints.drain(lemma.first_hint..).map(i64::from));
            checker.take(&line)?;
            line.id = None;
            line.cited.splice(.., self.spent.drain(lemma.first_spent..).map(i64::from));
            checker.take(&line)?;
        }
        Ok(())
    }
}
