//! Why formulas are true in a valuation: the literals and quantifiers that they rest on.

use crate::ground::stuck;
use crate::shapes::Shapes;
use crate::subterms::{Replacement, parts};
use crate::valuation::Valuation;
use probant_base::{Build, Reason};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a false quantifier costs whose witnesses are no counterexample.
const UNFOUNDED: u32 = u32::MAX;

/// Each comes after the steps that it rests on.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// A true literal that is not taken apart, or whose arguments are not all formulas.
    Atom(Term),
    /// A true equivalence, or its true negation.
    Link(Term),
    /// A term that is no formula.
    Value(Term),
    /// A conjunction is false by its argument at this position.
    Choice(Term, usize),
    /// A quantifier is false at its witnesses.
    Refuted(Term),
    /// A quantifier is taken to be true.
    Holds(Term),
}

enum Task {
    Visit(Term),
    Emit(Step),
}

/// Tells the terms without quantifiers that need not be taken apart.
pub(crate) type IsWhole<'a> = &'a dyn Fn(Term) -> bool;

pub(crate) struct Justifier<'a> {
    terms: &'a mut Terms,
    shapes: &'a mut Shapes,
    valuation: &'a mut Valuation,
    is_whole: IsWhole<'a>,
    /// By positive term: the fewest true quantifiers that its value rests on.
    costs: FxHashMap<Term, u32>,
    seen: FxHashSet<Term>,
    pub steps: Vec<Step>,
}

impl<'a> Justifier<'a> {
    pub fn new(
        terms: &'a mut Terms,
        shapes: &'a mut Shapes,
        valuation: &'a mut Valuation,
        is_whole: IsWhole<'a>,
    ) -> Justifier<'a> {
        let (costs, seen) = Default::default();
        Justifier { terms, shapes, valuation, is_whole, costs, seen, steps: Vec::new() }
    }

    /// Adds the steps for `formulas`, which must be true.
    pub fn add(&mut self, formulas: &[Term]) -> Result<(), Reason> {
        if self.valuation.violated(self.terms, formulas)?.is_some() {
            return Err(stuck("a theory could not settle on a model"));
        }
        let mut tasks = Vec::from_iter(formulas.iter().rev().map(|&it| Task::Visit(it)));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Emit(step) => self.steps.push(step),
                Task::Visit(term) if self.seen.insert(term.positive()) => {
                    let (step, reasons) = self.explain(term.positive())?;
                    tasks.extend(step.map(Task::Emit));
                    tasks.extend(reasons.into_iter().rev().map(Task::Visit));
                }
                Task::Visit(_) => {}
            }
        }
        Ok(())
    }

    /// The atoms of the steps, with each `ite` in them replaced by the branch that is taken, and each
    /// formula by its value.
    pub fn literals(&mut self) -> Result<Vec<Term>, Reason> {
        let mut images = FxHashMap::<Term, Term>::default();
        let mut literals = Vec::new();
        for position in 0..self.steps.len() {
            let (Step::Atom(term) | Step::Value(term)) = self.steps[position] else { continue };
            let mut image = term;
            if !self.is_whole(term.positive()) && !self.terms.op(term).is_opaque() {
                let mut args = self.reasons(term.positive())?;
                for arg in &mut args {
                    *arg = match images.get(arg) {
                        _ if self.terms.sort(*arg) == Sort::BOOL => self.holds(*arg)?.into(),
                        image => *image.unwrap_or(arg),
                    };
                }
                image = match self.terms.op(term) {
                    Op::Ite => args[1],
                    _ if args.is_empty() => term,
                    op => self.terms.app(op, &args).negated_if(term.is_negated()),
                };
            }
            if self.terms.sort(term) == Sort::BOOL {
                self.add_literal(image, &mut literals)?;
            } else {
                images.insert(term, image);
            }
        }
        Ok(literals)
    }

    /// A `distinct` is spelt out by its equalities.
    fn add_literal(&mut self, literal: Term, literals: &mut Vec<Term>) -> Result<(), Reason> {
        if self.terms.op(literal) != Op::Distinct {
            literals.push(literal);
            return Ok(());
        }
        let args = self.terms.args(literal).to_vec();
        for (position, &left) in args.iter().enumerate() {
            for &right in &args[..position] {
                let equality = self.terms.equal(left, right);
                if !literal.is_negated() {
                    literals.push(!equality);
                } else if self.holds(equality)? {
                    literals.push(equality);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn is_whole(&mut self, term: Term) -> bool {
        (self.is_whole)(term) && !self.shapes.has_quantifier(self.terms, term)
    }

    fn holds(&mut self, formula: Term) -> Result<bool, Reason> {
        self.valuation.holds(self.terms, formula)
    }

    /// The step for a positive term, and the terms whose values give it its own.
    fn explain(&mut self, term: Term) -> Result<(Option<Step>, Vec<Term>), Reason> {
        let literal = self.valuation.literal(self.terms, term)?;
        let is_formula = self.terms.sort(term) == Sort::BOOL;
        let plain = if is_formula { Step::Atom(literal) } else { Step::Value(term) };
        if self.is_whole(term) {
            return Ok((Some(plain), Vec::new()));
        }
        let reasons = self.reasons(term)?;
        let step = match self.terms.op(term) {
            Op::Forall(_) if literal == term => Some(Step::Holds(term)),
            Op::Forall(_) if reasons.is_empty() => return Err(stuck("a witness is missing")),
            Op::Forall(_) => Some(Step::Refuted(term)),
            Op::And if literal != term => return self.choose(term, reasons),
            Op::And | Op::Ite if is_formula => None,
            Op::Eq if self.terms.sort(reasons[0]) == Sort::BOOL => Some(Step::Link(literal)),
            _ => Some(plain),
        };
        Ok((step, reasons))
    }

    fn choose(
        &mut self,
        term: Term,
        options: Vec<Term>,
    ) -> Result<(Option<Step>, Vec<Term>), Reason> {
        let mut ranked = Vec::new();
        for option in options {
            let is_new = !self.seen.contains(&option.positive());
            let rank = (self.cost(option.positive())?, is_new, !self.is_whole(option.positive()));
            ranked.push((rank, option));
        }
        let (_, chosen) = ranked.into_iter().min_by_key(|it| it.0).expect("a conjunct is false");
        let position = self.terms.args(term).iter().position(|&arg| arg == chosen);
        Ok((position.map(|position| Step::Choice(term, position)), vec![chosen]))
    }

    /// The terms whose values give a positive term its own. For a false conjunction any one does.
    fn reasons(&mut self, term: Term) -> Result<Vec<Term>, Reason> {
        let args = parts(self.terms, term).to_vec();
        Ok(match self.terms.op(term) {
            Op::Forall(_) if !self.holds(term)? => match self.shapes.body(self.terms, term) {
                Some(body) if !self.holds(body)? => vec![body],
                _ => Vec::new(),
            },
            Op::Forall(_) | Op::Lambda(_) => Vec::new(),
            Op::Map => args[1..].to_vec(),
            Op::Ite => vec![args[0], args[if self.holds(args[0])? { 1 } else { 2 }]],
            Op::And if !self.holds(term)? => {
                let mut false_ones = Vec::new();
                for arg in args {
                    false_ones.extend((!self.holds(arg)?).then_some(arg));
                }
                false_ones
            }
            _ => args,
        })
    }

    fn cost(&mut self, root: Term) -> Result<u32, Reason> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known_cost(term).is_some() {
                pending.pop();
                continue;
            }
            let (reasons, waiting) = (self.reasons(term)?, pending.len());
            let mut costs = Vec::new();
            for reason in reasons.into_iter().map(Term::positive) {
                match self.known_cost(reason) {
                    Some(cost) => costs.push(cost),
                    None => pending.push(reason),
                }
            }
            if pending.len() > waiting {
                continue;
            }
            let cost = match self.terms.op(term) {
                Op::Forall(_) if self.holds(term)? => 1,
                Op::Forall(_) | Op::And if !self.holds(term)? => {
                    costs.into_iter().min().unwrap_or(UNFOUNDED)
                }
                _ => costs.into_iter().fold(0, u32::saturating_add),
            };
            self.costs.insert(term, cost);
        }
        Ok(self.known_cost(root).expect("it has been worked out"))
    }

    fn known_cost(&mut self, term: Term) -> Option<u32> {
        let has_quantifier = self.shapes.has_quantifier(self.terms, term);
        if has_quantifier { self.costs.get(&term).copied() } else { Some(0) }
    }
}

/// The quantifiers that `steps` take to be true.
pub(crate) fn held(steps: &[Step]) -> impl Iterator<Item = Term> {
    steps.iter().filter_map(|step| if let Step::Holds(it) = step { Some(*it) } else { None })
}

/// The quantifiers that `steps` refute, each before those in its body.
pub(crate) fn refuted(steps: &[Step]) -> impl Iterator<Item = Term> {
    steps
        .iter()
        .rev()
        .filter_map(|step| if let Step::Refuted(it) = step { Some(*it) } else { None })
}

pub(crate) fn witnesses(terms: &mut Terms, quantifier: Term) -> Vec<Term> {
    probant_format::binder::witnesses(terms, quantifier).expect("the quantifier is closed")
}

/// Puts values in place of the witnesses that `steps` rest on.
pub(crate) fn witness_values(
    terms: &mut Terms,
    valuation: &mut Valuation,
    steps: &[Step],
) -> Result<Replacement, Reason> {
    let mut pairs = Vec::new();
    for quantifier in refuted(steps) {
        for witness in witnesses(terms, quantifier) {
            pairs.push((witness, valuation.spelt(terms, witness)?));
        }
    }
    Ok(Replacement::new(pairs))
}
