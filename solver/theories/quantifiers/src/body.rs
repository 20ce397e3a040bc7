//! The body of a quantifier, opened over placeholders and ready to be instantiated.
//!
//! A quantifier without patterns is also tidied: the quantifiers that are disjuncts of its body are
//! pulled out, and a variable `x` with a disjunct `x ≠ t` becomes `t`. No new quantifier is made for
//! that. Each instance of the result is proved from instances of the old ones, if it is ever cited.

use crate::pattern::variable;
use crate::template::{Placeholders, Template};
use probant_base::{Build, Proof};
use probant_format::{ClauseId, Hint, Op, Rule, Sort, Term, Terms, binder};
use std::sync::Arc;

/// Larger disjunctions are not tidied.
const MAX_DISJUNCTS: usize = 256;

/// Why a term is false, given that those of the earlier steps and the disjuncts are.
#[derive(Clone, Copy)]
enum Step {
    Disjunction,
    /// A quantifier. The terms of its values follow its own.
    Instance,
    /// `t ≠ t`
    Irreflexive,
}

struct Recipe {
    /// Its roots are the formula and then the terms of the steps.
    template: Template,
    steps: Vec<Step>,
    /// How many disjuncts the formula was put together from, if it is not the body as written.
    disjuncts: usize,
}

pub struct Body {
    /// By position. Some may not occur in the formula.
    pub placeholders: Vec<Term>,
    pub formula: Term,
    /// The hints of the innermost quantifier that was pulled out and has patterns.
    pub inner_hints: Vec<Term>,
    recipe: Arc<Recipe>,
}

/// A body while it is being tidied.
#[derive(Default)]
struct Opening {
    placeholders: Vec<Term>,
    disjuncts: Vec<Term>,
    /// In the reverse of the order in which the proof takes them.
    steps: Vec<(Step, Vec<Term>)>,
    inner_hints: Vec<Term>,
}

/// The hints of a positive quantifier.
pub fn hints(terms: &Terms, quantifier: Term) -> &[Term] {
    &terms.args(quantifier)[terms.op(quantifier).binds() as usize + 1..]
}

/// A hint of `quantifier` at `values`. A hint is Boolean, so it can be opened as a body.
pub fn open_hint(terms: &mut Terms, quantifier: Term, hint: Term, values: &[Term]) -> Option<Term> {
    let args = [&terms.args(quantifier)[..values.len()], &[hint]].concat();
    let carrier = terms.app(terms.op(quantifier), &args);
    binder::instance(terms, carrier, values)
}

impl Body {
    /// `None` if the body is too large.
    pub fn new(
        terms: &mut Terms,
        placeholders: &mut Placeholders,
        quantifier: Term,
        tidy: bool,
    ) -> Option<Body> {
        let mut opening = Opening::default();
        let (body, _) = opening.open(terms, quantifier)?;
        let mut formula = body;
        if tidy && opening.pull(terms, placeholders, body) | opening.solve(terms, placeholders) {
            formula = terms.any(&opening.disjuncts);
        } else {
            opening.disjuncts.clear();
            opening.steps.truncate(1);
        }
        let step_terms = opening.steps.iter().rev().flat_map(|(_, terms)| terms);
        let roots: Vec<Term> = [formula].iter().chain(step_terms).copied().collect();
        let recipe = Recipe {
            template: Template::new(terms, placeholders.survey(terms), &roots),
            steps: opening.steps.iter().rev().map(|&(step, _)| step).collect(),
            disjuncts: opening.disjuncts.len(),
        };
        let Opening { placeholders, inner_hints, .. } = opening;
        Some(Body { placeholders, formula, inner_hints, recipe: Arc::new(recipe) })
    }

    pub fn template(&self) -> &Template {
        &self.recipe.template
    }

    /// The lasting proof of `¬quantifier ∨ formula[values]`.
    pub fn prove(&self, proof: &mut Proof, values: &[Option<Term>]) -> ClauseId {
        if !proof.is_on() {
            return Proof::NONE;
        }
        let (recipe, values) = (Arc::clone(&self.recipe), values.to_vec());
        proof.defer(move |proof| recipe.prove(proof, &values))
    }
}

impl Recipe {
    fn prove(&self, proof: &mut Proof, values: &[Option<Term>]) -> ClauseId {
        let mut roots = self.template.all(&mut proof.terms, values).into_iter();
        let formula = roots.next().expect("the formula is the first root");
        let mut hints = Vec::new();
        if self.disjuncts > 1 {
            hints.extend((0..self.disjuncts).map(|index| proof.define(formula, index as u64)));
        }
        let mut term = formula;
        for step in &self.steps {
            term = roots.next().expect("each step has a term");
            hints.push(match step {
                Step::Disjunction => proof.define(term, proof.terms.args(term).len() as u64),
                Step::Instance => {
                    let count = proof.terms.op(term).binds() as usize;
                    let values = roots.by_ref().take(count).collect();
                    proof.later(Rule::Instance { quantifier: term, values })
                }
                Step::Irreflexive => {
                    let (clause, units, pairs) = (vec![!term], Vec::new(), Vec::new());
                    proof.later(Rule::Congruence { clause, units, pairs })
                }
            });
        }
        match hints[..] {
            [only] => only,
            _ => proof.rup_later(&[!term, formula], &hints),
        }
    }
}

impl Opening {
    /// The body and the hints of a quantifier at new placeholders.
    fn open(&mut self, terms: &mut Terms, quantifier: Term) -> Option<(Term, Vec<Term>)> {
        let mut step = vec![quantifier];
        for position in 0..terms.op(quantifier).binds() as usize {
            let sort = terms.sort(terms.args(quantifier)[position]);
            step.push(terms.app(Op::Bound(sort, (self.placeholders.len() + position) as u32), &[]));
        }
        let body = binder::instance(terms, quantifier, &step[1..])?;
        self.placeholders.extend(&step[1..]);
        self.steps.push((Step::Instance, step.clone()));
        Some((body, step.split_off(1)))
    }

    /// Finds the disjuncts of `body`, and says whether a quantifier was pulled out.
    fn pull(&mut self, terms: &mut Terms, placeholders: &mut Placeholders, body: Term) -> bool {
        let (outer, mut pending) = (self.placeholders.len(), vec![body]);
        while let Some(term) = pending.pop() {
            let has_room = self.disjuncts.len() + self.steps.len() < MAX_DISJUNCTS;
            match (terms.op(term), term.is_negated()) {
                (Op::And, true) if has_room => {
                    pending.extend(terms.args(term).iter().rev().map(|&arg| !arg));
                    self.steps.push((Step::Disjunction, vec![term]));
                }
                (Op::Forall(_), false) if has_room && self.may_pull(terms, placeholders, term) => {
                    match self.open(terms, term) {
                        Some((inner, values)) => {
                            self.adopt_patterns(terms, term, &values);
                            pending.push(inner);
                        }
                        None => self.disjuncts.push(term),
                    }
                }
                _ => self.disjuncts.push(term),
            }
        }
        self.placeholders.len() > outer
    }

    /// A quantifier with patterns is pulled out only if those name every outer variable.
    fn may_pull(&self, terms: &Terms, placeholders: &mut Placeholders, inner: Term) -> bool {
        let placeholders = placeholders.survey(terms);
        let is_pattern = |&&hint: &&Term| terms.op(hint) == Op::Hint(Hint::Pattern);
        let covers = |&pattern: &Term| {
            let template = Template::new(terms, placeholders, &[pattern]);
            (0..self.placeholders.len() as u32).all(|position| template.uses(position))
        };
        self.inner_hints.is_empty() && hints(terms, inner).iter().filter(is_pattern).all(covers)
    }

    fn adopt_patterns(&mut self, terms: &mut Terms, inner: Term, values: &[Term]) {
        let hints = hints(terms, inner).to_vec();
        if !hints.iter().any(|&hint| terms.op(hint) == Op::Hint(Hint::Pattern)) {
            return;
        }
        self.inner_hints
            .extend(hints.into_iter().filter_map(|hint| open_hint(terms, inner, hint, values)));
    }

    /// Eliminates the variables that a disjunct defines, and says whether there were any.
    fn solve(&mut self, terms: &mut Terms, placeholders: &mut Placeholders) -> bool {
        let (before, mut position) = (self.disjuncts.len(), 0);
        while position < self.disjuncts.len() && self.inner_hints.is_empty() {
            let disjunct = self.disjuncts[position];
            let Some((solved, value)) = definition(terms, placeholders.survey(terms), disjunct)
            else {
                position += 1;
                continue;
            };
            self.disjuncts.remove(position);
            if terms.op(disjunct) == Op::Eq {
                self.steps.push((Step::Irreflexive, vec![disjunct]));
            }
            let mut values = vec![None; self.placeholders.len()];
            values[solved as usize] = Some(value);
            let step_terms = self.steps.iter_mut().flat_map(|(_, terms)| terms);
            let mut all: Vec<&mut Term> = self.disjuncts.iter_mut().chain(step_terms).collect();
            let roots: Vec<Term> = all.iter().map(|term| **term).collect();
            let images = Template::new(terms, placeholders, &roots).all(terms, &values);
            all.iter_mut().zip(images).for_each(|(term, image)| **term = image);
        }
        self.disjuncts.len() < before
    }
}

/// The placeholder and the value without it at which `disjunct` is false, if it is false only there.
fn definition(terms: &Terms, placeholders: &Placeholders, disjunct: Term) -> Option<(u32, Term)> {
    if let (Some(position), Sort::BOOL) = (variable(terms, disjunct), terms.sort(disjunct)) {
        return Some((position, disjunct.is_negated().into()));
    }
    let (Op::Eq, true, &[left, right]) =
        (terms.op(disjunct), disjunct.is_negated(), terms.args(disjunct))
    else {
        return None;
    };
    [(left, right), (right, left)].into_iter().find_map(|(side, value)| {
        let position = variable(terms, side)?;
        let recurs = Template::new(terms, placeholders, &[value]).uses(position);
        (!recurs).then_some((position, value.negated_if(side.is_negated())))
    })
}
