//! The proof log.
//!
//! A clause is proved either now or on demand. One proved now ([`Proof::rup`], [`Proof::derive`])
//! goes into the certificate at once, and its owner deletes it. One proved on demand
//! ([`Proof::later`], [`Proof::defer`]) is *lasting*: it is written only when a written step cites
//! it, and deleting it does nothing. So clausification and simplification cost the checker nothing
//! unless a refutation may use them. In a script, the first clauses that are asked for now are made
//! lasting too: a short search that ends in `sat` then writes nothing but its model.
//!
//! Invariant: an unwritten clause cites only lasting clauses, so its premises are never gone.

mod chains;
mod sharing;

pub(crate) use chains::Goal;

use crate::Stats;
use crate::naming::Naming;
use probant_format::{
    ClauseId, Function, Model, Rule, Step, Structure, Term, Terms, Verdict, certificate, definition,
};

/// Receives the certificate, as bodies of frames that each hold whole steps.
pub trait Sink: Send {
    /// `ends_query` is set when the frame's last step is a verdict.
    fn frame(&mut self, steps: Vec<u8>, ends_query: bool);
}

/// A clause with its proof.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub clause: Vec<Term>,
    pub id: ClauseId,
}

/// Marks the ids of lasting clauses; the other bits index `Proof::lasting`.
const LASTING: u32 = 1 << 31;
/// The sizes at which a frame is handed over. The answer waits for the check of the last frame, so
/// frames grow only with the query's proof.
const FRAME_BYTES: (usize, usize) = (6 << 10, 64 << 10);
/// With this many terms the checker should forget while the solver searches, not afterwards.
const SLOW_TO_FORGET: usize = 1000;
/// So many of the search's clauses are made lasting. After that its proof is written as it goes, so
/// that it can be deleted, and checked while the search runs.
const PATIENCE: u32 = 1000;
/// Deletions are written in groups of this many.
const DELETE_GROUP: usize = 512;

type Recipe = Box<dyn FnOnce(&mut Proof) -> ClauseId + Send>;

enum Lasting {
    Written(ClauseId),
    Define(Term, u64),
    /// Unit propagation, the commonest case: its literals and then its hints lie in `Proof::words`.
    Rup {
        start: usize,
        literals: u32,
        hints: u32,
    },
    Chain(chains::Chain),
    Rule(Box<Rule>),
    Recipe(Recipe),
    /// The clause that a recipe returned.
    Same(ClauseId),
}

pub struct Proof {
    pub terms: Terms,
    sink: Option<Box<dyn Sink>>,
    /// `None` for DIMACS problems, whose variables are their own names.
    naming: Option<Naming>,
    frame: Vec<u8>,
    frame_bytes: usize,
    lasting: Vec<Lasting>,
    words: Vec<u32>,
    /// What is left of [`PATIENCE`].
    patience: u32,
    slots: u32,
    free: Vec<ClauseId>,
    deleted: Vec<ClauseId>,
    /// Buffers that [`Proof::rup`] uses again.
    spare: (Vec<Term>, Vec<ClauseId>),
    derived: u64,
    bytes: u64,
    has_concluded: bool,
}

impl Proof {
    /// The id of every clause when no proof is kept.
    pub const NONE: ClauseId = ClauseId(u32::MAX);

    /// A log for an SMT-LIB script. Without a sink nothing is recorded.
    pub fn for_script(sink: Option<Box<dyn Sink>>) -> Proof {
        Proof { naming: Some(Naming::new()), patience: PATIENCE, ..Proof::for_dimacs(sink, 0) }
    }

    /// A log for a DIMACS problem, whose clause `i` has the id `i` and may be deleted.
    pub fn for_dimacs(sink: Option<Box<dyn Sink>>, clauses: u32) -> Proof {
        Proof {
            terms: Terms::default(),
            sink,
            naming: None,
            frame: Vec::new(),
            frame_bytes: FRAME_BYTES.0,
            lasting: Vec::new(),
            words: Vec::new(),
            patience: 0,
            slots: clauses,
            free: Vec::new(),
            deleted: Vec::new(),
            spare: Default::default(),
            derived: 0,
            bytes: 0,
            has_concluded: false,
        }
    }

    /// Whether a proof is kept. The search must not depend on this.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    #[inline]
    pub fn is_lasting(id: ClauseId) -> bool {
        id.0 & LASTING != 0
    }

    /// Proves `clause` now, by unit propagation over `hints`.
    pub fn rup(&mut self, clause: impl IntoIterator<Item = Term>, hints: &[ClauseId]) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        if self.patience > 0 && hints.iter().all(|&hint| Proof::is_lasting(hint)) {
            self.patience -= 1;
            return self.rup_later(&Vec::from_iter(clause), hints);
        }
        let (mut literals, mut cited) = std::mem::take(&mut self.spare);
        literals.clear();
        literals.extend(clause);
        cited.clear();
        cited.extend(hints.iter().map(|&hint| self.written(hint)));
        self.write_rup(literals, cited)
    }

    /// Proves a clause now.
    pub fn derive(&mut self, rule: Rule) -> ClauseId {
        if self.patience > 0 && matches!(rule, Rule::Farkas { .. } | Rule::Congruence { .. }) {
            self.patience -= 1;
            return self.later(rule);
        }
        self.derive_now(rule)
    }

    fn derive_now(&mut self, mut rule: Rule) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        rule.for_each_premise(|premise| *premise = self.written(*premise));
        self.write(rule).0
    }

    /// Proves a clause on demand if all its premises are lasting, and now otherwise.
    pub fn later(&mut self, mut rule: Rule) -> ClauseId {
        let mut lasting = true;
        rule.for_each_premise(|premise| lasting &= Proof::is_lasting(*premise));
        if lasting && self.is_on() {
            self.remember(Lasting::Rule(Box::new(rule)))
        } else {
            self.derive_now(rule)
        }
    }

    /// [`Proof::later`] for unit propagation.
    pub fn rup_later(&mut self, clause: &[Term], hints: &[ClauseId]) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        if !hints.iter().all(|&hint| Proof::is_lasting(hint)) {
            return self.rup(clause.iter().copied(), hints);
        }
        let start = self.words.len();
        self.words.extend(clause.iter().map(|literal| literal.0));
        self.words.extend(hints.iter().map(|hint| hint.0));
        let (literals, hints) = (clause.len() as u32, hints.len() as u32);
        self.remember(Lasting::Rup { start, literals, hints })
    }

    /// Runs `recipe` if and when its clause is needed. It must capture lasting clauses only.
    pub fn defer(
        &mut self,
        recipe: impl FnOnce(&mut Proof) -> ClauseId + Send + 'static,
    ) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        self.remember(Lasting::Recipe(Box::new(recipe)))
    }

    /// The lasting proof of a defining clause of `term`.
    #[inline]
    pub fn define(&mut self, term: Term, index: u64) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        self.remember(Lasting::Define(term.positive(), index))
    }

    /// A defining clause of `term`, which must exist, with its lasting proof.
    pub fn definition(&mut self, term: Term, index: u64) -> Lemma {
        self.try_definition(term, index).expect("the term has this definition")
    }

    /// [`Proof::definition`] for a clause that may be too large to exist.
    pub fn try_definition(&mut self, term: Term, index: u64) -> Option<Lemma> {
        let clause = definition::clause(&mut self.terms, term, index)?.into_vec();
        Some(Lemma { clause, id: self.define(term, index) })
    }

    /// Turns a clause into a lasting one. The old id must not be deleted.
    pub fn keep(&mut self, id: ClauseId) -> ClauseId {
        if Proof::is_lasting(id) { id } else { self.remember(Lasting::Written(id)) }
    }

    #[inline]
    pub fn delete(&mut self, id: ClauseId) {
        if !Proof::is_lasting(id) && self.is_on() {
            self.deleted.push(id);
            if self.deleted.len() >= DELETE_GROUP {
                self.write_deletions();
            }
        }
    }

    /// Starts afresh: every clause id and every term's number is void.
    pub fn forget(&mut self) {
        if self.is_on() {
            certificate::encode(&Step::Forget, &mut self.frame);
            if self.terms.count() >= SLOW_TO_FORGET {
                self.hand_over(false);
            }
        }
        self.naming = self.naming.is_some().then(Naming::new);
        self.patience = if self.naming.is_some() { PATIENCE } else { 0 };
        self.lasting.clear();
        self.words.clear();
        self.free.clear();
        self.deleted.clear();
        self.slots = 0;
    }

    /// Ends a query, and hands everything written so far to the sink.
    pub fn conclude(&mut self, digest: [u8; 32], mut verdict: Verdict) {
        self.has_concluded = true;
        if !self.is_on() {
            return;
        }
        match &mut verdict {
            Verdict::Unknown | Verdict::Assignment(_) => {}
            Verdict::Sat(model) => self.name_model(model),
            Verdict::Structure(structure) => self.name_structure(structure),
            Verdict::Unsat { clause, .. } => *clause = self.written(*clause),
        }
        certificate::encode(&Step::Verdict { digest, verdict }, &mut self.frame);
        self.hand_over(true);
    }

    /// Whether no query has ended yet.
    pub fn is_first_query(&self) -> bool {
        !self.has_concluded
    }

    /// How many lasting clauses are held, written or not.
    pub fn lasting_count(&self) -> usize {
        self.lasting.len()
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("proof-clauses", self.derived);
        stats.add("proof-bytes", self.bytes);
    }

    #[inline]
    fn remember(&mut self, entry: Lasting) -> ClauseId {
        self.lasting.push(entry);
        ClauseId(LASTING | (self.lasting.len() - 1) as u32)
    }

    /// The slot of a clause, or its position in `lasting` if it is not written yet.
    #[inline]
    fn slot(&self, id: ClauseId) -> Result<ClauseId, usize> {
        if !Proof::is_lasting(id) {
            return Ok(id);
        }
        let position = (id.0 & !LASTING) as usize;
        match self.lasting[position] {
            Lasting::Written(slot) => Ok(slot),
            _ => Err(position),
        }
    }

    /// The slot of a clause, which is written first if need be.
    #[inline]
    fn written(&mut self, id: ClauseId) -> ClauseId {
        self.slot(id).unwrap_or_else(|position| self.write_with_premises(position))
    }

    /// Depth first with a stack of its own, since premises nest as deeply as terms do.
    fn write_with_premises(&mut self, root: usize) -> ClauseId {
        let mut stack = vec![root];
        let mut last = Proof::NONE;
        while let Some(&position) = stack.last() {
            let entry = std::mem::replace(&mut self.lasting[position], Lasting::Same(Proof::NONE));
            let entry = self.advance(entry, &mut stack);
            if let Lasting::Written(slot) = entry {
                last = slot;
                stack.pop();
            }
            self.lasting[position] = entry;
        }
        last
    }

    /// Writes an entry, or gets it one stage nearer to that and pushes what it waits for.
    fn advance(&mut self, entry: Lasting, stack: &mut Vec<usize>) -> Lasting {
        match entry {
            Lasting::Written(_) => entry,
            Lasting::Define(term, index) => {
                Lasting::Written(self.write(Rule::Define { term, index }).0)
            }
            Lasting::Rup { start, literals, hints } => {
                let (clause, cited) = self.words[start..].split_at(literals as usize);
                let (mut terms, mut slots) = std::mem::take(&mut self.spare);
                let waiting = stack.len();
                slots.clear();
                for &hint in &cited[..hints as usize] {
                    match self.slot(ClauseId(hint)) {
                        Ok(slot) => slots.push(slot),
                        Err(position) => stack.push(position),
                    }
                }
                if stack.len() > waiting {
                    self.spare = (terms, slots);
                    return entry;
                }
                terms.clear();
                terms.extend(clause.iter().map(|&literal| Term(literal)));
                Lasting::Written(self.write_rup(terms, slots))
            }
            Lasting::Chain(chain) => Lasting::Rule(Box::new(self.merge(chain))),
            Lasting::Recipe(recipe) => Lasting::Same(recipe(self)),
            Lasting::Same(id) => match self.slot(id) {
                Ok(slot) => Lasting::Written(slot),
                Err(position) => {
                    stack.push(position);
                    entry
                }
            },
            Lasting::Rule(mut rule) => {
                let waiting = stack.len();
                rule.for_each_premise(|premise| stack.extend(self.slot(*premise).err()));
                if stack.len() > waiting {
                    return Lasting::Rule(rule);
                }
                Lasting::Written(self.derive_now(*rule))
            }
        }
    }

    fn write_rup(&mut self, clause: Vec<Term>, hints: Vec<ClauseId>) -> ClauseId {
        let (slot, rule) = self.write(Rule::Rup { clause, hints });
        if let Rule::Rup { clause, hints } = rule {
            self.spare = (clause, hints);
        }
        slot
    }

    /// Encodes a rule whose premises are slots, and gives it back for the sake of its buffers.
    fn write(&mut self, mut rule: Rule) -> (ClauseId, Rule) {
        if self.naming.is_some() {
            rule.for_each_term(|term| self.name(term));
        }
        let slot = self.free_slot();
        let step = Step::Derive { slot, rule };
        certificate::encode(&step, &mut self.frame);
        self.derived += 1;
        if self.frame.len() >= self.frame_bytes {
            self.hand_over(false);
        }
        let Step::Derive { rule, .. } = step else { unreachable!("built above") };
        (slot, rule)
    }

    #[inline]
    fn free_slot(&mut self) -> ClauseId {
        self.free.pop().unwrap_or_else(|| {
            self.slots += 1;
            ClauseId(self.slots - 1)
        })
    }

    #[inline]
    fn name(&mut self, term: &mut Term) {
        if let Some(naming) = &mut self.naming {
            *term = naming.term(&self.terms, *term, &mut self.frame);
        }
    }

    fn name_model(&mut self, model: &mut Model) {
        model.for_each_term(|value| self.name(value));
        for table in &mut model.tables {
            if let (Function::Field(sort, ..), Some(naming)) =
                (&mut table.function, &mut self.naming)
            {
                *sort = naming.sort(&self.terms, *sort, &mut self.frame);
            }
        }
    }

    fn name_structure(&mut self, structure: &mut Structure) {
        for (formula, id) in &mut structure.lemmas {
            *id = self.written(*id);
            self.name(formula);
        }
        self.name_model(&mut structure.model);
        structure.definitions.iter_mut().for_each(|(_, lambda)| self.name(lambda));
        if let Some(naming) = &mut self.naming {
            for (sort, _) in &mut structure.sizes {
                *sort = naming.sort(&self.terms, *sort, &mut self.frame);
            }
        }
    }

    fn write_deletions(&mut self) {
        self.free.extend_from_slice(&self.deleted);
        let slots = std::mem::replace(&mut self.deleted, Vec::with_capacity(DELETE_GROUP));
        certificate::encode(&Step::Delete(slots), &mut self.frame);
    }

    fn hand_over(&mut self, ends_query: bool) {
        let grown = FRAME_BYTES.1.min(self.frame_bytes + self.frame.len() / 32);
        self.frame_bytes = if ends_query { FRAME_BYTES.0 } else { grown };
        let room = if ends_query { 0 } else { grown + grown / 4 };
        let steps = std::mem::replace(&mut self.frame, Vec::with_capacity(room));
        self.bytes += steps.len() as u64;
        if let Some(sink) = &mut self.sink {
            sink.frame(steps, ends_query);
        }
    }
}
