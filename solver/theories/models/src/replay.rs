//! Proves what the search has learnt, by solving one ground problem for each region that is used.
//!
//! A region speaks of the witnesses of the quantifiers around it, and is needed at other terms. So
//! it is proved once, as a quantified formula, and then instantiated.

use crate::game::Game;
use crate::ground::{Answer, Context, Unit, as_clause, as_unit, stuck};
use crate::justify::witnesses;
use crate::region::{Lesson, RegionId, Support};
use crate::skolem::Skolems;
use crate::subterms::{Replacement, generalize, subterms};
use probant_base::{Build, Lemma, Proof, Reason};
use probant_format::{Op, Rule, Term, binder};
use rustc_hash::FxHashMap;

pub(crate) struct Replay<'a> {
    game: &'a Game,
    /// Each region as a formula with no witnesses, and the witnesses that its variables replace.
    general: FxHashMap<RegionId, (Unit, Vec<Term>)>,
}

/// The clause `¬quantifier ∨ body[values]`.
pub(crate) fn instance(
    proof: &mut Proof,
    quantifier: Term,
    values: Vec<Term>,
) -> Result<Lemma, Reason> {
    let body = binder::instance(&mut proof.terms, quantifier, &values);
    let clause = vec![!quantifier, body.ok_or_else(|| stuck("an instance is too large"))?];
    Ok(Lemma { clause, id: proof.later(Rule::Instance { quantifier, values }) })
}

impl<'a> Replay<'a> {
    pub fn new(game: &'a Game) -> Replay<'a> {
        Replay { game, general: FxHashMap::default() }
    }

    /// A clause of negated `hypotheses`, which contradict `lessons` once those have gone through
    /// `replacement`.
    pub fn refute(
        &mut self,
        context: &mut Context<'_>,
        hypotheses: &[Term],
        lessons: &[Lesson],
        replacement: &mut Replacement,
    ) -> Result<Lemma, Reason> {
        let (mut facts, mut needed, mut cited) = (Vec::new(), hypotheses.to_vec(), Vec::new());
        for lesson in lessons {
            let terms = &mut context.proof.terms;
            match lesson {
                Lesson::Instance { quantifier, values } => {
                    let values = replacement.apply_all(terms, values);
                    let quantifier = replacement.apply(terms, *quantifier);
                    let lemma = instance(context.proof, quantifier, values)?;
                    needed.push(lemma.clause[1]);
                    facts.push(as_unit(context.proof, &lemma));
                }
                Lesson::Region(id) => {
                    let clause = replacement.apply_all(terms, &self.game.region(*id).clause());
                    cited.push((terms.any(&clause), *id));
                }
            }
        }
        let mut skolems = Skolems::default();
        for formula in needed {
            facts.extend(skolems.add(context.proof, context.shapes, formula));
        }
        // The regions are assumed, so that only those which matter have to be proved.
        let assumptions =
            Vec::from_iter(hypotheses.iter().copied().chain(cited.iter().map(|it| it.0)));
        let mut ground = (context.new_ground)(context.options);
        let Answer::Unsat(lemma) =
            ground.check(context.proof, &facts, &assumptions, context.stop)?
        else {
            return Err(stuck("what a search learnt could not be proved"));
        };
        drop(ground);
        let (mut clause, mut hints) = (Vec::new(), Vec::new());
        for literal in lemma.clause {
            match cited.iter().find(|it| it.0 == !literal) {
                Some(&(_, id)) => hints.push(self.unit(context, id, replacement)?.1),
                None => clause.push(literal),
            }
        }
        hints.push(context.proof.keep(lemma.id));
        Ok(Lemma { id: context.proof.rup_later(&clause, &hints), clause })
    }

    /// The clause of a region, with its witnesses replaced.
    pub fn clause(
        &mut self,
        context: &mut Context<'_>,
        id: RegionId,
        replacement: &mut Replacement,
    ) -> Result<Lemma, Reason> {
        let unit = self.unit(context, id, replacement)?;
        let clause =
            replacement.apply_all(&mut context.proof.terms, &self.game.region(id).clause());
        Ok(as_clause(context.proof, clause, unit))
    }

    fn unit(
        &mut self,
        context: &mut Context<'_>,
        id: RegionId,
        replacement: &mut Replacement,
    ) -> Result<Unit, Reason> {
        if !self.general.contains_key(&id) {
            let general = self.generalize(context, id)?;
            self.general.insert(id, general);
        }
        let ((general, proved), constants) = &self.general[&id];
        if constants.is_empty() {
            return Ok((*general, *proved));
        }
        let values = replacement.apply_all(&mut context.proof.terms, constants);
        let Lemma { clause, id } = instance(context.proof, *general, values)?;
        Ok((clause[1], context.proof.rup_later(&clause[1..], &[*proved, id])))
    }

    fn generalize(
        &mut self,
        context: &mut Context<'_>,
        id: RegionId,
    ) -> Result<(Unit, Vec<Term>), Reason> {
        let terms = &mut context.proof.terms;
        let formula = terms.any(&self.game.region(id).clause());
        let mut constants = subterms(terms, &[formula], |_| true);
        constants.retain(|&term| matches!(terms.op(term), Op::Witness(_)));
        if constants.is_empty() {
            return Ok((self.prove(context, id, Vec::new())?, constants));
        }
        let general = generalize(terms, formula, &constants);
        let pairs = constants.iter().copied().zip(witnesses(terms, general)).collect();
        let hints = [self.prove(context, id, pairs)?.1, context.proof.define(general, 0)];
        Ok(((general, context.proof.rup_later(&[general], &hints)), constants))
    }

    /// Proves a region with other constants in place of its witnesses.
    fn prove(
        &mut self,
        context: &mut Context<'_>,
        id: RegionId,
        mut pairs: Vec<(Term, Term)>,
    ) -> Result<Unit, Reason> {
        let (game, terms) = (self.game, &mut context.proof.terms);
        let (region, mut replacement) = (game.region(id), Replacement::deep(pairs.clone()));
        let clause = replacement.apply_all(terms, &region.clause());
        let hypotheses = Vec::from_iter(clause.iter().map(|&literal| !literal));
        let lemma = match &region.support {
            Support::Refutation(count) => {
                let lessons = &game.level(region.conclusion).lessons[..*count];
                self.refute(context, &hypotheses, lessons, &mut replacement)?
            }
            Support::Counterexample(example) => {
                let solved = example.solution.iter();
                pairs.extend(solved.map(|&(it, term)| (it, replacement.apply(terms, term))));
                let instances = example.refuted.iter().map(|&quantifier| Lesson::Instance {
                    quantifier,
                    values: witnesses(terms, quantifier),
                });
                let lessons = Vec::from_iter(
                    instances.chain(example.held.iter().map(|&it| Lesson::Region(it))),
                );
                self.refute(context, &hypotheses, &lessons, &mut Replacement::deep(pairs))?
            }
        };
        Ok(as_unit(context.proof, &Lemma { clause, id: lemma.id }))
    }
}
