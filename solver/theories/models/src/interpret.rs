//! From a ground model to a whole one: sizes for the sorts that variables range over, and a value
//! for each function at every argument (after Ge and de Moura, "Complete Instantiation for
//! Quantified Formulas in Satisfiability Modulo Theories", 2009).
//!
//! Invariant: each term that the ground model's justification rests on keeps its value, up to the
//! numbering of elements.

use crate::candidates::is_small;
use crate::ground::{Context, stuck};
use crate::justify::{Step, held};
use crate::macros::{Case, Macros, calls};
use crate::subterms::{Replacement, subterms};
use crate::valuation::Valuation;
use probant_base::{Build, Reason, first_value, sorts_within};
use probant_format::binder::Unfolding;
use probant_format::{Function, Model, Op, Sort, SortKind, Symbol, Table, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU32;

/// So long a chain of functions may be defined by each other.
const MAX_CHAIN: usize = 200;

/// How a function is continued beyond its points.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub uses_macros: bool,
    /// Whether it keeps a point's value up to the next number, or takes its commonest value.
    pub has_steps: bool,
}

/// A call that the ground model rests on.
#[derive(Clone)]
pub(crate) struct Point {
    pub term: Term,
    arguments: Vec<Term>,
    result: Term,
}

pub(crate) struct Interpretation {
    /// For terms that have been unfolded.
    pub valuation: Valuation,
    pub sizes: Vec<(Sort, NonZeroU32)>,
    pub definitions: Vec<(Symbol, Term)>,
    unfolding: Unfolding,
    points: FxHashMap<Op, Vec<Point>>,
    /// From each element to the oldest ground term that has it as its value.
    representatives: Replacement,
}

/// The declared sorts of the terms within the quantifiers of `formulas`, and of their parts.
pub(crate) fn finite_sorts(terms: &Terms, formulas: &[Term]) -> BTreeSet<Sort> {
    let is_quantifier = |term: Term| matches!(terms.op(term), Op::Forall(_));
    let mut quantifiers = subterms(terms, formulas, |term| !is_quantifier(term));
    quantifiers.retain(|&term| is_quantifier(term));
    let within = subterms(terms, &quantifiers, |_| true);
    let mut sorts = BTreeSet::from_iter(within.into_iter().map(|term| terms.sort(term)));
    sorts.extend(sorts.clone().into_iter().flat_map(|sort| sorts_within(terms, sort)));
    sorts.retain(|&sort| matches!(terms.kind(sort), SortKind::Declared { .. }));
    sorts
}

/// The ground terms that `steps` rest on, and the constants of their true quantifiers, oldest first.
pub(crate) fn ground_terms(terms: &Terms, steps: &[Step]) -> Vec<Term> {
    let mut found = subterms(terms, &Vec::from_iter(held(steps)), |_| true);
    found.retain(|&term| match terms.op(term) {
        Op::Apply(_) => terms.args(term).is_empty(),
        op => matches!(op, Op::Witness(_) | Op::Bound(..)),
    });
    for step in steps {
        if let Step::Atom(term) | Step::Value(term) = *step
            && !matches!(terms.op(term), Op::Lambda(_))
        {
            found.push(term.positive());
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl Interpretation {
    /// The model as it is, for quantifiers that need no more.
    pub fn plain(terms: &Terms, ground: Valuation) -> Result<Interpretation, Reason> {
        Ok(Interpretation {
            valuation: Valuation::exact(terms, ground.model, ground.nameless)?,
            sizes: Vec::new(),
            definitions: Vec::new(),
            unfolding: Unfolding::default(),
            points: FxHashMap::default(),
            representatives: Replacement::default(),
        })
    }

    /// `relevant` are the ground terms that matter, those first that should stand for their values.
    pub fn new(
        context: &mut Context<'_>,
        mut ground: Valuation,
        relevant: &[Term],
        quantifiers: &[Term],
        (macros, style): (&mut Macros, Style),
    ) -> Result<Interpretation, Reason> {
        let terms = &mut context.proof.terms;
        let mut universe = Universe::new(finite_sorts(terms, quantifiers));
        let (mut points, mut seen) = (FxHashMap::<Op, Vec<Point>>::default(), FxHashSet::default());
        for &term in relevant {
            let is_call =
                matches!(terms.op(term), Op::Apply(_) | Op::Select) && !terms.args(term).is_empty();
            if !is_call && (terms.sort(term) == Sort::BOOL || terms.sort(term).is_arithmetic()) {
                continue;
            }
            let result = universe.value(terms, &mut ground, term)?;
            if is_call {
                let args = terms.args(term).to_vec().into_iter();
                let arguments = args.map(|arg| universe.value(terms, &mut ground, arg));
                let arguments: Vec<Term> = arguments.collect::<Result<_, _>>()?;
                if seen.insert((terms.op(term), arguments.clone())) {
                    points.entry(terms.op(term)).or_default().push(Point {
                        term,
                        arguments,
                        result,
                    });
                }
            }
        }
        let sizes = universe.sizes();
        let hard = terms.with_sizes(&sizes, |terms| {
            Vec::from_iter(quantifiers.iter().copied().filter(|&it| !is_small(terms, it)))
        });
        let mut definer =
            Definer { points: &points, cases: Default::default(), style, done: BTreeMap::new() };
        for &quantifier in quantifiers.iter().filter(|_| style.uses_macros && !hard.is_empty()) {
            for case in macros.of(terms, context.shapes, quantifier) {
                definer.cases.entry(case.function).or_default().push(case.clone());
            }
        }
        for function in calls(terms, &hard) {
            definer.define(terms, function, 0)?;
        }
        let definitions =
            Vec::from_iter(definer.done.into_iter().filter_map(|(it, lambda)| Some((it, lambda?))));
        let mut model = universe.constants(terms, ground.model);
        model.tables.extend(tables(&points, &definitions));
        let mut nameless = Vec::from_iter(ground.nameless);
        nameless.sort_unstable();
        let nameless = nameless.into_iter().map(|(it, value)| (it, universe.rename(terms, value)));
        let nameless = nameless.collect();
        Ok(Interpretation {
            valuation: Valuation::exact(terms, model, nameless)?,
            unfolding: Unfolding::new(&definitions),
            representatives: universe.representatives(terms),
            sizes,
            definitions,
            points,
        })
    }

    /// `term` with the definitions in place of their functions.
    pub fn unfold(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Reason> {
        self.unfolding.apply(terms, term).ok_or_else(|| stuck(TOO_LARGE))
    }

    pub fn points(&self, op: Op) -> &[Point] {
        self.points.get(&op).map_or(&[], Vec::as_slice)
    }

    /// The oldest argument of a call that has this value.
    pub fn argument_with(&self, terms: &Terms, value: Term) -> Option<Term> {
        let points = self.points.values().flatten();
        let arguments =
            points.flat_map(|point| terms.args(point.term).iter().zip(&point.arguments));
        arguments.filter(|it| *it.1 == value).map(|it| *it.0).min()
    }

    /// `values` with ground terms in place of elements.
    pub fn representatives(&mut self, terms: &mut Terms, values: &[Term]) -> Vec<Term> {
        self.representatives.apply_all(terms, values)
    }
}

const TOO_LARGE: &str = "the definitions of a model are too large";

/// Numbers the elements that matter from 0.
struct Universe {
    /// By sort, for each new element: a term that has it as its value.
    holders: BTreeMap<Sort, Vec<Option<Term>>>,
    ranks: FxHashMap<Term, u32>,
    renamed: Replacement,
}

impl Universe {
    fn new(sorts: BTreeSet<Sort>) -> Universe {
        let holders = sorts.into_iter().map(|sort| (sort, Vec::new())).collect();
        Universe { holders, ranks: FxHashMap::default(), renamed: Replacement::default() }
    }

    /// The new value of a term, whose elements join the universe.
    fn value(
        &mut self,
        terms: &mut Terms,
        ground: &mut Valuation,
        term: Term,
    ) -> Result<Term, Reason> {
        let value = ground.spelt(terms, term)?;
        for part in subterms(terms, &[value], |_| true) {
            if let Some(holders) = self.holders.get_mut(&terms.sort(part)) {
                let rank = *self.ranks.entry(part).or_insert(holders.len() as u32) as usize;
                holders.resize(holders.len().max(rank + 1), None);
                holders[rank] = holders[rank].or((part == value).then_some(term));
            }
        }
        Ok(self.rename(terms, value))
    }

    /// An element that is not in the universe becomes the first.
    fn rename(&mut self, terms: &mut Terms, value: Term) -> Term {
        self.renamed.rewrite(terms, value, |terms, part| match terms.op(part) {
            Op::Element(sort, _) if self.holders.contains_key(&sort) => {
                terms.app(Op::Element(sort, self.ranks.get(&part).copied().unwrap_or(0)), &[])
            }
            _ => part,
        })
    }

    fn sizes(&self) -> Vec<(Sort, NonZeroU32)> {
        let size =
            |holders: &Vec<_>| NonZeroU32::new(holders.len() as u32).unwrap_or(NonZeroU32::MIN);
        self.holders.iter().map(|(&sort, holders)| (sort, size(holders))).collect()
    }

    /// The tables of `model` but those of declared functions.
    fn constants(&mut self, terms: &mut Terms, mut model: Model) -> Model {
        model.tables.retain(|table| match table.function {
            Function::Symbol(it) => {
                terms.declaration(it).is_some_and(|it| it.parameters.is_empty())
            }
            _ => true,
        });
        model.for_each_term(|value| *value = self.rename(terms, *value));
        model
    }

    /// An element that is the value of no term is named by an arbitrary constant.
    fn representatives(&self, terms: &mut Terms) -> Replacement {
        let mut pairs = Vec::new();
        for (&sort, holders) in &self.holders {
            for rank in 0..holders.len().max(1) as u32 {
                let holder = holders.get(rank as usize).copied().flatten();
                let holder = holder.unwrap_or_else(|| terms.app(Op::Bound(sort, rank), &[]));
                pairs.push((terms.app(Op::Element(sort, rank), &[]), holder));
            }
        }
        Replacement::new(pairs)
    }
}

/// The tables of the functions that have points but no definitions.
fn tables(points: &FxHashMap<Op, Vec<Point>>, definitions: &[(Symbol, Term)]) -> Vec<Table> {
    let mut tables = Vec::new();
    for (&op, points) in points {
        let Op::Apply(symbol) = op else { continue };
        if definitions.binary_search_by_key(&symbol, |it| it.0).is_err() {
            let default = commonest(points).expect("the function has a point");
            let rows = points.iter().filter(|point| point.result != default);
            let rows = rows.flat_map(|point| point.arguments.iter().chain([&point.result]));
            tables.push(Table {
                function: Function::Symbol(symbol),
                rows: rows.copied().collect(),
                default,
            });
        }
    }
    tables.sort_by_key(|table| table.function);
    tables
}

fn commonest(points: &[Point]) -> Option<Term> {
    let mut counts = BTreeMap::<Term, usize>::new();
    points.iter().for_each(|point| *counts.entry(point.result).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

struct Definer<'a> {
    points: &'a FxHashMap<Op, Vec<Point>>,
    cases: FxHashMap<Symbol, Vec<Case>>,
    style: Style,
    /// `None` while the functions that one calls are being defined.
    done: BTreeMap<Symbol, Option<Term>>,
}

impl Definer<'_> {
    fn define(&mut self, terms: &mut Terms, function: Symbol, depth: usize) -> Result<(), Reason> {
        if self.done.contains_key(&function) {
            return Ok(());
        }
        self.done.insert(function, None);
        let mut cases = self.cases.remove(&function).unwrap_or_default();
        cases.retain(|case| {
            depth < MAX_CHAIN && case.calls.iter().all(|it| self.done.get(it) != Some(&None))
        });
        // A case without a guard leaves nothing to those after it.
        cases.truncate(
            cases.iter().position(|it| it.guard == Term::TRUE).map_or(usize::MAX, |at| at + 1),
        );
        let mut called = Vec::new();
        for &callee in cases.iter().flat_map(|case| &case.calls) {
            self.define(terms, callee, depth + 1)?;
            called.extend(self.done[&callee].map(|lambda| (callee, lambda)));
        }
        let declaration = terms.declaration(function).expect("the function is declared").clone();
        let variable = |(index, &sort)| terms.app(Op::Variable(sort, index), &[]);
        let mut args = Vec::from_iter((0..).zip(&declaration.parameters).map(variable));
        let points = self.points.get(&Op::Apply(function)).map_or(&[][..], Vec::as_slice);
        let mut rest = commonest(points).unwrap_or_else(|| first_value(terms, declaration.result));
        for case in cases.iter().rev() {
            rest = ite(terms, case.guard, case.value, rest);
        }
        let rest = Unfolding::new(&called).apply(terms, rest).ok_or_else(|| stuck(TOO_LARGE))?;
        let tree =
            Tree { variables: &args, rest, has_steps: self.style.has_steps && cases.is_empty() };
        let body = tree.build(terms, &mut Vec::from_iter(points), 0);
        args.push(body);
        let lambda = terms.make(Op::Lambda(args.len() as u32 - 1), &args);
        self.done.insert(function, Some(lambda.map_err(|_| stuck(TOO_LARGE))?));
        Ok(())
    }
}

fn ite(terms: &mut Terms, condition: Term, then: Term, otherwise: Term) -> Term {
    match (then, otherwise) {
        _ if condition == Term::TRUE || then == otherwise => then,
        (Term::TRUE, Term::FALSE) => condition,
        (Term::FALSE, Term::TRUE) => !condition,
        _ => terms.app(Op::Ite, &[condition, then, otherwise]),
    }
}

/// A function's body, which tests one parameter after another.
struct Tree<'a> {
    variables: &'a [Term],
    /// The value away from the points.
    rest: Term,
    has_steps: bool,
}

impl Tree<'_> {
    /// `points` agree on the arguments before `column`.
    fn build(&self, terms: &mut Terms, points: &mut [&Point], column: usize) -> Term {
        let Some(&variable) = self.variables.get(column) else { return points[0].result };
        let key = |point: &Point| point.arguments[column];
        points.sort_by(|a, b| {
            (terms.as_number(key(a)), key(a)).cmp(&(terms.as_number(key(b)), key(b)))
        });
        let is_stepped = self.has_steps && terms.sort(variable).is_arithmetic();
        let (mut body, mut previous) = (self.rest, None);
        for group in points.chunk_by_mut(|a, b| key(a) == key(b)) {
            let (value, branch) = (key(group[0]), self.build(terms, group, column + 1));
            let condition = match (previous.replace(branch), value) {
                (None, _) if is_stepped => Term::TRUE,
                (Some(previous), _) if is_stepped && previous == branch => continue,
                _ if is_stepped => terms.at_most(value, variable),
                _ if branch == self.rest => continue,
                (_, Term::TRUE) => variable,
                (_, Term::FALSE) => !variable,
                _ => terms.equal(variable, value),
            };
            body = ite(terms, condition, branch, body);
        }
        body
    }
}
