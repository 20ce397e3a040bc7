//! Decides a quantifier without declared functions in a model, by seeking a counterexample in a
//! level of its own, whose true quantifiers are decided in the same way.
//!
//! For linear arithmetic the levels exchange regions, of which there are finitely many (Bjørner and
//! Janota, "Playing with Quantified Satisfaction", 2015). Otherwise they exchange instances.

use crate::ground::{Answer, Context, stuck};
use crate::justify::{Justifier, held, refuted, witnesses};
use crate::level::Level;
use crate::project::{Projection, project};
use crate::region::{Counterexample, Region, RegionId, Support};
use crate::subterms::{Replacement, subterms};
use crate::valuation::Valuation;
use probant_base::{Build, Reason, is_application};
use probant_format::{Op, Sort, Term, Terms, binder};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

/// The most alternations, each of which takes a few frames of the stack.
const MAX_DEPTH: u32 = 200;
/// With more solvers than this alive between rounds, all are dropped.
const MAX_SOLVERS: usize = 256;

#[derive(Default)]
pub(crate) struct Game {
    nodes: FxHashMap<Term, Node>,
    regions: Vec<Region>,
    /// The declared sorts that variables range over, as the current model has them.
    pub sizes: Vec<(Sort, NonZeroU32)>,
    depth: u32,
    pub checks: u64,
}

/// A closed quantifier.
struct Node {
    /// Its goal is that the body is false at the witnesses.
    level: Level,
    /// The closed terms that its value depends on, and the greatest closed formulas in it.
    parameters: Vec<Term>,
    atoms: Vec<Term>,
    /// Those that projection has found.
    regions: Vec<RegionId>,
    /// The latest values of the parameters at which it was true.
    point: Option<RegionId>,
}

enum Outcome {
    Sat(Box<Valuation>),
    /// The assumptions that were needed.
    Unsat(Vec<Term>),
}

impl Game {
    pub fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.0]
    }

    pub fn level(&self, quantifier: Term) -> &Level {
        &self.nodes[&quantifier].level
    }

    pub fn release_solvers(&mut self) {
        if self.nodes.values().filter(|node| node.level.ground.is_some()).count() > MAX_SOLVERS {
            self.nodes.values_mut().for_each(|node| node.level.ground = None);
        }
    }

    /// A region of the quantifier around `valuation`. If it is a true one it may be a mere point.
    pub fn decide(
        &mut self,
        context: &mut Context<'_>,
        quantifier: Term,
        valuation: &mut Valuation,
    ) -> Result<RegionId, Reason> {
        self.with_node(context, quantifier, |game, context, node| {
            let terms = &mut context.proof.terms;
            let point = node.point.filter(|_| game.sizes.is_empty());
            for &id in node.regions.iter().chain(&point) {
                if valuation.violated(terms, &game.region(id).conditions)?.is_none() {
                    return Ok(id);
                }
            }
            let mut assumptions = Vec::new();
            for &parameter in &node.parameters {
                assumptions.push(match valuation.spelt(terms, parameter)? {
                    Term::TRUE => parameter,
                    Term::FALSE => !parameter,
                    value => terms.equal(parameter, value),
                });
            }
            match game.search(context, &mut node.level, &assumptions)? {
                Outcome::Sat(mut found) => game.refute(context, quantifier, node, &mut found),
                Outcome::Unsat(core) => {
                    Ok(*node.point.insert(game.confirm(quantifier, node, core)))
                }
            }
        })
    }

    /// Tells `level` what a false region says, and returns whether that is new to it.
    pub fn teach(&self, context: &mut Context<'_>, level: &mut Level, id: RegionId) -> bool {
        let region = self.region(id);
        let Support::Counterexample(example) = &region.support else { return false };
        let (quantifier, terms) = (!region.conclusion, &context.proof.terms);
        let (_, body) = binder::parts(terms, quantifier).expect("it is a quantifier");
        // An instance says more than a region, but would bring new copies of the inner quantifiers.
        if context.shapes.is_linear(terms, quantifier) && context.shapes.has_quantifier(terms, body)
        {
            return level.add_region(context, id, &region.clause());
        }
        let (mut solution, mut is_new) = (Replacement::new(example.solution.clone()), false);
        for &inner in &example.refuted {
            let terms = &mut context.proof.terms;
            let variables = witnesses(terms, inner);
            let (image, values) =
                (solution.apply(terms, inner), solution.apply_all(terms, &variables));
            level.covered.extend((image != inner).then_some(image));
            is_new |= level.add_instance(context, image, values);
        }
        is_new
    }

    /// A true region of a linear quantifier that is true in `valuation`, in terms of its own atoms
    /// and their projections. Each false region that is found is shut out by one of its conditions.
    fn widen(
        &mut self,
        context: &mut Context<'_>,
        quantifier: Term,
        valuation: &mut Valuation,
    ) -> Result<RegionId, Reason> {
        self.with_node(context, quantifier, |game, context, node| {
            let (mut assumptions, mut seen) = (Vec::new(), 0);
            for &atom in &node.atoms {
                assumptions.push(valuation.literal(&mut context.proof.terms, atom)?);
            }
            loop {
                for &id in &node.regions[std::mem::replace(&mut seen, node.regions.len())..] {
                    let region = game.region(id);
                    if region.conditions.iter().any(|&it| assumptions.contains(&!it)) {
                        continue;
                    }
                    match valuation.violated(&mut context.proof.terms, &region.conditions)? {
                        None if region.is_true() => return Ok(id),
                        None => return Err(stuck("a quantifier depends on a division by zero")),
                        Some(condition) => {
                            assumptions.extend((!region.is_true()).then_some(!condition))
                        }
                    }
                }
                match game.search(context, &mut node.level, &assumptions)? {
                    Outcome::Sat(mut found) => {
                        _ = game.refute(context, quantifier, node, &mut found)?
                    }
                    Outcome::Unsat(core) => {
                        let id = game.confirm(quantifier, node, core);
                        node.regions.push(id);
                        return Ok(id);
                    }
                }
            }
        })
    }

    fn with_node<T>(
        &mut self,
        context: &mut Context<'_>,
        quantifier: Term,
        work: impl FnOnce(&mut Game, &mut Context<'_>, &mut Node) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        if self.depth >= MAX_DEPTH {
            return Err(stuck("the quantifiers alternate too often"));
        }
        let mut node =
            self.nodes.remove(&quantifier).map_or_else(|| Node::new(context, quantifier), Ok)?;
        self.depth += 1;
        let result = work(self, context, &mut node);
        self.depth -= 1;
        self.nodes.insert(quantifier, node);
        result
    }

    /// A model of the level in which the quantifiers that it needs are true, if there is one.
    fn search(
        &mut self,
        context: &mut Context<'_>,
        level: &mut Level,
        assumptions: &[Term],
    ) -> Result<Outcome, Reason> {
        loop {
            self.checks += 1;
            let assumptions = [&self.confine(context, level), assumptions].concat();
            let mut valuation = match level.check(context, &assumptions)? {
                Answer::Sat(model) => Valuation::with_elements(&mut context.proof.terms, model)?,
                Answer::Unsat(lemma) => {
                    return Ok(Outcome::Unsat(lemma.clause.iter().map(|&it| !it).collect()));
                }
            };
            let needs = level.needs(context, &mut valuation, &|_| true)?;
            let Some(id) = self.first_false(context, held(needs.goal()), &mut valuation)? else {
                return Ok(Outcome::Sat(Box::new(valuation)));
            };
            let mut is_refined = false;
            for quantifier in level.offspring(&needs) {
                let id = self.decide(context, quantifier, &mut valuation)?;
                is_refined |= self.teach(context, level, id);
            }
            if !is_refined && !self.teach(context, level, id) {
                return Err(stuck("a counterexample yields no new instance"));
            }
        }
    }

    fn first_false(
        &mut self,
        context: &mut Context<'_>,
        quantifiers: impl Iterator<Item = Term>,
        valuation: &mut Valuation,
    ) -> Result<Option<RegionId>, Reason> {
        for quantifier in quantifiers {
            let id = self.decide(context, quantifier, valuation)?;
            if !self.region(id).is_true() {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// Keeps the level's witnesses among the elements of their sorts, given the formulas that this
    /// returns. The checker can evaluate those.
    fn confine(&self, context: &mut Context<'_>, level: &mut Level) -> Vec<Term> {
        let mut hypotheses = Vec::new();
        for &(sort, size) in &self.sizes {
            let terms = &mut context.proof.terms;
            let elements =
                Vec::from_iter((0..size.get()).map(|it| terms.app(Op::Element(sort, it), &[])));
            hypotheses.extend((elements.len() > 1).then(|| terms.app(Op::Distinct, &elements)));
            let mut own = level.skolems.witnesses.clone();
            own.retain(|&witness| terms.sort(witness) == sort);
            if own.is_empty() {
                continue;
            }
            let variable = terms.app(Op::Variable(sort, 0), &[]);
            let choices = Vec::from_iter(elements.iter().map(|&it| terms.equal(variable, it)));
            let body = terms.any(&choices);
            let domain = terms.app(Op::Forall(1), &[variable, body]);
            own.into_iter()
                .for_each(|witness| _ = level.add_instance(context, domain, vec![witness]));
            hypotheses.push(domain);
        }
        hypotheses
    }

    fn confirm(&mut self, quantifier: Term, node: &Node, conditions: Vec<Term>) -> RegionId {
        let support = Support::Refutation(node.level.lessons.len());
        self.add(Region { conclusion: quantifier, conditions, support })
    }

    /// The false region around a model of the quantifier's level.
    fn refute(
        &mut self,
        context: &mut Context<'_>,
        quantifier: Term,
        node: &mut Node,
        valuation: &mut Valuation,
    ) -> Result<RegionId, Reason> {
        let mut justifier =
            Justifier::new(&mut context.proof.terms, context.shapes, valuation, &|_| true);
        justifier.add(&node.level.goal)?;
        let (mut formulas, steps) = (justifier.literals()?, justifier.steps);
        let (mut regions, mut keeps_values) = (Vec::new(), false);
        for inner in held(&steps) {
            if context.shapes.is_linear(&context.proof.terms, inner) {
                let id = self.widen(context, inner, valuation)?;
                formulas.extend(&self.region(id).conditions);
                regions.push(id);
            } else {
                keeps_values = true;
            }
        }
        let refuted = Vec::from_iter([quantifier].into_iter().chain(refuted(&steps)));
        let terms = &mut context.proof.terms;
        let variables = refuted.iter().flat_map(|&it| witnesses(terms, it)).collect();
        let task = Projection { variables, formulas, parameters: &node.parameters, keeps_values };
        let (solution, conditions) = project(context, valuation, task)?;
        let support = Support::Counterexample(Counterexample { refuted, solution, held: regions });
        let id = self.add(Region { conclusion: !quantifier, conditions, support });
        node.regions
            .extend(context.shapes.is_linear(&context.proof.terms, quantifier).then_some(id));
        Ok(id)
    }

    fn add(&mut self, region: Region) -> RegionId {
        self.regions.push(region);
        RegionId(self.regions.len() - 1)
    }
}

impl Node {
    fn new(context: &mut Context<'_>, quantifier: Term) -> Result<Node, Reason> {
        let (terms, shapes) = (&mut context.proof.terms, &mut *context.shapes);
        let body =
            shapes.body(terms, quantifier).ok_or_else(|| stuck("a quantifier is too large"))?;
        let mut is_ground =
            |term: Term| terms.is_closed(term) && !shapes.has_quantifier(terms, term);
        let mut atoms = subterms(terms, &[quantifier], |term| !is_ground(term));
        atoms.retain(|&term| is_ground(term) && !terms.is_constant(term));
        let mut parameters = subterms(terms, &atoms, |term| !is_parameter(terms, term));
        parameters.retain(|&term| is_parameter(terms, term));
        atoms.retain(|&term| terms.sort(term) == Sort::BOOL);
        let mut level = Level::new(context, vec![!body]);
        level.skolems.witnesses.extend(witnesses(&mut context.proof.terms, quantifier));
        Ok(Node { level, parameters, atoms, regions: Vec::new(), point: None })
    }
}

fn is_parameter(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(_) | Op::Witness(_) | Op::Bound(..) => true,
        Op::Select | Op::Field(..) | Op::RealDiv | Op::IntDiv | Op::Mod => {
            terms.is_closed(term) && is_application(terms, term)
        }
        _ => false,
    }
}
