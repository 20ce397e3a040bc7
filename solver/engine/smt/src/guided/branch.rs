//! Keeps relevancy, arithmetic and the matcher up with the engine's trail.
//!
//! Invariant: everything that a level has assigned is seen to before the next level opens, so what
//! follows from a level is undone with it and no sooner.

use super::marks::{Marks, Role, has_value};
use super::numbers::Numbers;
use super::recursion::Recursion;
use super::view::View;
use crate::encode::{Encoder, Obligation, Trigger};
use probant_base::{Lemma, Lit, Proof, Stop, is_application};
use probant_format::definition::MAX_DISTINCT;
use probant_format::{Op, Sort, Term};
use probant_functions::Union;
use probant_quantifiers::{Quantifiers, read_over_write};
use probant_simplify::{Fact, Simplifier};
use rustc_hash::{FxHashMap, FxHashSet};

/// The parts of the solver that a guided search works on.
pub(crate) struct Parts<'a> {
    pub encoder: &'a mut Encoder,
    pub simplifier: &'a mut Simplifier,
    pub proof: &'a mut Proof,
}

impl Parts<'_> {
    /// Simplifies the formula of a lasting lemma `¬guard ∨ formula`.
    pub(super) fn simplify(&mut self, guard: Term, fact: Fact) -> Fact {
        let rewrite = self.simplifier.term(self.proof, fact.term, &Stop::default());
        let Some(rewrite) = rewrite.filter(|rewrite| rewrite.to != fact.term) else { return fact };
        let id = self.proof.defer(move |proof| {
            let hints = [fact.id, proof.implication(fact.term, rewrite, false)];
            proof.rup_later(&[!guard, rewrite.to], &hints)
        });
        Fact { term: rewrite.to, id }
    }
}

#[derive(Default)]
pub(super) struct Follower {
    pub marks: Marks,
    pub numbers: Numbers,
    pub quantifiers: Quantifiers,
    pub recursion: Recursion,
    /// How many of the relevant and of the numeric terms have been seen to.
    introduced: usize,
    joined: usize,
    level: u32,
    /// Clauses that were put in force at a later level than their triggers, with that level.
    late: Vec<(Trigger, Obligation, u32)>,
    /// True quantifiers that wait for the terms that came with them.
    activated: Vec<(Term, u32)>,
    /// The atoms that have the lemma for being false, and the stores that have theirs.
    explained: FxHashSet<Term>,
    array_lemmas: FxHashMap<Sort, [Lemma; 2]>,
    unions: Vec<Union>,
    batch: Vec<Term>,
}

impl Follower {
    pub fn push_level(&mut self, encoder: &mut Encoder) {
        self.level += 1;
        encoder.clauses.relevancy.push_level();
        self.marks.push_level();
        self.numbers.push_level();
        self.quantifiers.push_level();
    }

    /// Undoes the levels that the engine has undone.
    pub fn backtrack(&mut self, encoder: &mut Encoder) {
        let level = encoder.clauses.engine.level();
        if level >= self.level {
            return;
        }
        self.level = level;
        let clauses = &mut encoder.clauses;
        clauses.relevancy.backtrack(&mut clauses.engine, level);
        self.marks.backtrack(level);
        self.numbers.backtrack(level);
        self.quantifiers.backtrack(level);
        self.recursion.backtrack(self.marks.relevant.len());
        (self.introduced, self.joined) = (self.marks.relevant.len(), self.marks.numeric.len());
        let undone = self.late.drain(self.late.partition_point(|&(.., at)| at <= level)..);
        clauses.obligations.fresh.extend(undone.map(|(trigger, clause, _)| (trigger, clause)));
    }

    /// Whether this is a lemma about arrays, which holds by itself and must not be simplified.
    pub fn is_built_in(&self, quantifier: Term) -> bool {
        self.array_lemmas.values().flatten().any(|lemma| lemma.clause[0] == quantifier)
    }

    /// Whether the branch has a true quantifier that the theories do not see to.
    pub fn has_axioms(&self) -> bool {
        self.quantifiers.active().any(|quantifier| !self.is_built_in(quantifier))
    }

    /// Sees to all that the engine has assigned and joined. Returns whether the engine has more to
    /// take in as a result.
    pub fn catch_up(&mut self, parts: &mut Parts<'_>) -> bool {
        let before = parts.encoder.extent();
        self.take_unions(parts);
        let clauses = &mut parts.encoder.clauses;
        clauses.relevancy.follow(&clauses.engine);
        loop {
            self.take_fresh(parts.encoder);
            while let Some((lit, generation)) = parts.encoder.clauses.relevancy.take() {
                self.take_literal(parts, lit, generation);
            }
            if self.introduced == self.marks.relevant.len()
                && self.joined == self.marks.numeric.len()
                && parts.encoder.clauses.obligations.fresh.is_empty()
            {
                break;
            }
            self.introduce_terms(parts);
            self.join_numbers(parts, None);
        }
        let view = &mut View { encoder: parts.encoder, marks: &self.marks };
        for quantifier in self.activated.drain(..) {
            self.quantifiers.activate(&mut parts.proof.terms, view, quantifier);
        }
        parts.encoder.extent() != before
    }

    fn take_unions(&mut self, parts: &mut Parts<'_>) {
        let mut unions = std::mem::take(&mut self.unions);
        parts.encoder.theories.functions.take_unions(&mut unions);
        let view = &View { encoder: parts.encoder, marks: &self.marks };
        self.quantifiers.unite(view, unions.iter().map(|union| union.roots));
        for Union { roots: [from, into], edge } in unions.drain(..) {
            let Some(moved) = self.numbers.holder(from) else { continue };
            let Some(kept) = self.numbers.join(into, moved, false) else { continue };
            // The edge may be an equality that the formula has anyway.
            let functions = &parts.encoder.theories.functions;
            let ends =
                edge.map(|node| functions.term(node).filter(|&it| self.marks.is_numeric(it)));
            self.equate(parts, ends[0].zip(ends[1]).map_or([moved, kept], Into::into));
        }
        self.unions = unions;
    }

    fn equate(&mut self, parts: &mut Parts<'_>, sides: [Term; 2]) {
        let equality = parts.encoder.theories.functions.equality(&mut parts.proof.terms, sides);
        let generation = self.marks.generation(sides[0]).max(self.marks.generation(sides[1]));
        self.numbers.tell(parts.encoder, parts.proof, equality, true, generation);
    }

    /// Puts in force the new clauses whose triggers are relevant already.
    fn take_fresh(&mut self, encoder: &mut Encoder) {
        let clauses = &mut encoder.clauses;
        let mut fresh = std::mem::take(&mut clauses.obligations.fresh);
        for (trigger, clause) in fresh.drain(..) {
            let generation = match trigger {
                Trigger::Always | Trigger::Now => 0,
                Trigger::Term(term) if self.marks.is_relevant(term) => self.marks.generation(term),
                Trigger::Literal(lit) => match clauses.relevancy.generation(&clauses.engine, lit) {
                    Some(generation) => generation,
                    None => continue,
                },
                Trigger::Term(_) | Trigger::Group(_) => continue,
            };
            clauses.relevancy.oblige(
                &mut clauses.engine,
                clauses.obligations.lits(clause),
                generation,
            );
            if self.level > 0 && trigger != Trigger::Now {
                self.late.push((trigger, clause, self.level));
            }
        }
        clauses.obligations.fresh = fresh;
    }

    fn take_literal(&mut self, parts: &mut Parts<'_>, lit: Lit, generation: u32) {
        let (encoder, terms) = (&mut *parts.encoder, &parts.proof.terms);
        encoder.fire(Trigger::Literal(lit), generation);
        let formula = encoder.clauses.engine.term(lit);
        let (atom, holds) = (formula.positive(), !formula.is_negated());
        let (op, args) = (terms.op(atom), terms.args(atom));
        if matches!(op, Op::And | Op::Ite) || !encoder.is_atom(lit) {
            return;
        }
        let generation = self.marks.lower_generation(terms, atom, generation);
        let mut mark =
            |role| args.iter().for_each(|&arg| self.marks.mark(terms, arg, role, generation));
        match op {
            Op::Forall(_) if holds && self.recursion.decides(terms, atom) => return,
            Op::Forall(_) if holds => return self.activated.push((atom, generation)),
            Op::Forall(_) => {}
            Op::Le => {
                encoder.theories.deliver_if_arithmetic(lit);
                return mark(Role::Summand);
            }
            Op::Eq if terms.sort(args[0]) == Sort::BOOL => return,
            Op::Bit(_) => return mark(Role::Summand),
            Op::Eq | Op::Distinct => mark(Role::Argument),
            _ => return self.marks.mark(terms, atom, Role::Argument, generation),
        }
        let sort = terms.sort(args[0]);
        let needs_reason = match op {
            Op::Eq if has_value(terms, args[0]) => {
                return self.take_equality(parts, formula, generation);
            }
            Op::Eq => terms.array_parts(sort).is_some(),
            Op::Distinct => args.len() <= MAX_DISTINCT,
            _ => op.is_opaque(),
        };
        if needs_reason && !holds && self.explained.insert(atom) {
            self.explain_falsity(parts, lit, atom);
        }
    }

    /// A false quantifier has a counterexample, different arrays an index at which they differ, and
    /// a false `distinct` two equal arguments.
    fn explain_falsity(&mut self, parts: &mut Parts<'_>, lit: Lit, atom: Term) {
        let Some(lemma) = parts.proof.try_definition(atom, 0) else { return };
        let trigger = Trigger::Literal(lit);
        if !parts.proof.terms.op(atom).is_opaque() {
            return parts.encoder.add_lemma(parts.proof, trigger, lemma);
        }
        let fact = parts.simplify(!atom, Fact { term: lemma.clause[1], id: lemma.id });
        parts.encoder.triggered(trigger, |it| it.assert(parts.proof, vec![fact], Some(lit)));
    }

    fn take_equality(&mut self, parts: &mut Parts<'_>, formula: Term, generation: u32) {
        let sides = [0, 1].map(|side| parts.proof.terms.args(formula)[side]);
        self.join_numbers(parts, (!formula.is_negated()).then_some(sides));
        let functions = &parts.encoder.theories.functions;
        let holders = sides.map(|side| self.numbers.holder(functions.root_of(side)?));
        if let ([Some(one), Some(other)], true) = (holders, formula.is_negated())
            && !(parts.proof.terms.is_constant(one) && parts.proof.terms.is_constant(other))
        {
            self.numbers.tell(parts.encoder, parts.proof, !formula, false, generation);
        }
    }

    /// Gives the new numeric terms to their theories. `equal` are two terms of one class that would
    /// rather be equated with each other than with its holder.
    fn join_numbers(&mut self, parts: &mut Parts<'_>, equal: Option<[Term; 2]>) {
        while let Some(&term) = self.marks.numeric.get(self.joined) {
            self.joined += 1;
            let Encoder { theories, requests, .. } = &mut *parts.encoder;
            let node = theories.functions.node(&parts.proof.terms, term, requests);
            let (root, is_constant) =
                (theories.functions.root(node), parts.proof.terms.is_constant(term));
            self.numbers.introduce(parts.encoder, parts.proof, term, self.marks.generation(term));
            let Some(holder) = self.numbers.join(root, term, is_constant) else { continue };
            let is_joined = |side: &Term| {
                self.marks.is_numeric(*side) && !self.marks.numeric[self.joined..].contains(side)
            };
            let own = equal.filter(|sides| sides.contains(&term) && sides.iter().all(is_joined));
            self.equate(parts, own.unwrap_or([holder, term]));
        }
    }

    fn introduce_terms(&mut self, parts: &mut Parts<'_>) {
        let mut batch = std::mem::take(&mut self.batch);
        batch.extend_from_slice(&self.marks.relevant[self.introduced..]);
        self.introduced = self.marks.relevant.len();
        batch.sort_unstable();
        for term in batch.drain(..).filter(|term| !term.is_negated()) {
            let (encoder, generation) = (&mut *parts.encoder, self.marks.generation(term));
            if parts.proof.terms.sort(term) == Sort::BOOL {
                encoder.want(parts.proof, term, generation);
            } else if is_application(&parts.proof.terms, term) {
                encoder.theories.functions.add_term(parts.proof, term, &mut encoder.requests);
            }
            encoder.fire(Trigger::Term(term), generation);
            let terms = &parts.proof.terms;
            if terms.sort(term) != Sort::BOOL || is_application(terms, term) {
                let view = &mut View { encoder, marks: &self.marks };
                self.quantifiers.add_term(terms, view, (term, generation));
            }
            if terms.op(term) == Op::Store && self.explained.insert(term) {
                self.explain_store(parts, term);
            }
        }
        self.batch = batch;
    }

    fn explain_store(&mut self, parts: &mut Parts<'_>, store: Term) {
        let (sort, proof) = (parts.proof.terms.sort(store), &mut *parts.proof);
        let lemmas = self.array_lemmas.entry(sort).or_insert_with(|| read_over_write(proof, sort));
        for lemma in lemmas.iter().cloned().chain([proof.definition(store, 0)]) {
            parts.encoder.add_lemma(proof, Trigger::Term(store), lemma);
        }
    }
}
