//! A goal in a ground solver, with what has been learnt about its quantifiers.

use crate::ground::{Answer, Context, Ground, Unit};
use crate::justify::{IsWhole, Justifier, Step, held};
use crate::region::{Lesson, RegionId};
use crate::skolem::Skolems;
use crate::valuation::Valuation;
use probant_base::{Build, Proof, Reason};
use probant_format::{Term, binder};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a call of the ground solver and a step of a justification cost beyond what they count.
const TICKS_PER_CHECK: u64 = 500;
const TICKS_PER_STEP: u64 = 24;

#[derive(Default)]
pub(crate) struct Level {
    pub goal: Vec<Term>,
    pub lessons: Vec<Lesson>,
    pub skolems: Skolems,
    /// Made when it is needed, from `facts`.
    pub ground: Option<Box<dyn Ground>>,
    facts: Vec<Unit>,
    known: FxHashSet<Term>,
    /// By quantifier: the bodies of its instances.
    instances: FxHashMap<Term, Vec<Term>>,
    /// The quantifiers that were instantiated along with one around them, whose check covers them.
    pub covered: FxHashSet<Term>,
}

/// What a model of a level rests on.
pub(crate) struct Needs {
    /// Those of the goal, and then those of the instances of its true quantifiers.
    pub steps: Vec<Step>,
    pub of_goal: usize,
}

impl Level {
    pub fn new(context: &mut Context<'_>, goal: Vec<Term>) -> Level {
        let mut level = Level::default();
        for &formula in &goal {
            level.add_fact(formula);
            level.facts.extend(level.skolems.add(context.proof, context.shapes, formula));
        }
        Level { goal, ..level }
    }

    /// Says whether the formula is new.
    pub fn add_fact(&mut self, formula: Term) -> bool {
        let is_new = self.known.insert(formula);
        self.facts.extend(is_new.then_some((formula, Proof::NONE)));
        is_new
    }

    /// Says whether the instance is new.
    pub fn add_instance(
        &mut self,
        context: &mut Context<'_>,
        quantifier: Term,
        values: Vec<Term>,
    ) -> bool {
        let terms = &mut context.proof.terms;
        let Some(body) = binder::instance(terms, quantifier, &values) else { return false };
        let is_new = self.add_fact(terms.any(&[!quantifier, body]));
        if is_new {
            self.facts.extend(self.skolems.add(context.proof, context.shapes, body));
            self.instances.entry(quantifier).or_default().push(body);
            self.lessons.push(Lesson::Instance { quantifier, values });
        }
        is_new
    }

    /// Instantiates a quantifier and those directly in it. The innermost variables' values are first.
    pub fn add_instances(
        &mut self,
        context: &mut Context<'_>,
        mut quantifier: Term,
        mut values: Vec<Term>,
    ) {
        while let Some(outer) =
            values.len().checked_sub(context.proof.terms.op(quantifier).binds() as usize)
        {
            let own = values.split_off(outer);
            let Some(body) = binder::instance(&mut context.proof.terms, quantifier, &own) else {
                return;
            };
            self.add_instance(context, quantifier, own);
            self.covered.extend((!values.is_empty()).then_some(body));
            quantifier = body;
        }
    }

    /// Says whether the region's clause is new.
    pub fn add_region(&mut self, context: &mut Context<'_>, id: RegionId, clause: &[Term]) -> bool {
        let is_new = self.add_fact(context.proof.terms.any(clause));
        self.lessons.extend(is_new.then_some(Lesson::Region(id)));
        is_new
    }

    pub fn check(
        &mut self,
        context: &mut Context<'_>,
        assumptions: &[Term],
    ) -> Result<Answer, Reason> {
        if context.stop.is_due_after(
            TICKS_PER_CHECK
                + TICKS_PER_STEP * self.facts.len() as u64
                + context.proof.terms.count() as u64 / 8,
        ) {
            return Err(context.stop.reason());
        }
        let ground = self.ground.get_or_insert_with(|| (context.new_ground)(context.options));
        ground.check(context.proof, &self.facts, assumptions, context.stop)
    }

    pub fn needs(
        &self,
        context: &mut Context<'_>,
        valuation: &mut Valuation,
        is_whole: IsWhole<'_>,
    ) -> Result<Needs, Reason> {
        let mut justifier =
            Justifier::new(&mut context.proof.terms, context.shapes, valuation, is_whole);
        justifier.add(&self.goal)?;
        let (of_goal, mut position) = (justifier.steps.len(), 0);
        while let Some(&step) = justifier.steps.get(position) {
            if let Step::Holds(quantifier) = step {
                justifier.add(self.instances.get(&quantifier).map_or(&[], Vec::as_slice))?;
            }
            position += 1;
        }
        context.stop.spend(TICKS_PER_STEP * position as u64);
        Ok(Needs { steps: justifier.steps, of_goal })
    }

    /// The true quantifiers that instances have brought, and that need a check of their own.
    pub fn offspring(&self, needs: &Needs) -> Vec<Term> {
        held(&needs.steps[needs.of_goal..]).filter(|it| !self.covered.contains(it)).collect()
    }
}

impl Needs {
    pub fn goal(&self) -> &[Step] {
        &self.steps[..self.of_goal]
    }
}
