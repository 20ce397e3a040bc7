//! The outermost level: models of the query are refined until one is certified or none is left.
//!
//! Two searches take turns. One lets the declared sorts grow with the ground terms, and is complete
//! for the effectively propositional fragment. The other tries sizes 1, 2 and so on, and so finds a
//! finite model if there is one.

use crate::candidates::{counterexamples, is_small};
use crate::certify;
use crate::game::Game;
use crate::ground::{Answer, Context, NewGround, stuck};
use crate::interpret::{Interpretation, Style, finite_sorts, ground_terms};
use crate::justify::{held, witnesses};
use crate::level::{Level, Needs};
use crate::macros::Macros;
use crate::region::{RegionId, Support};
use crate::replay::Replay;
use crate::shapes::Shapes;
use crate::subterms::Replacement;
use crate::valuation::Valuation;
use probant_base::{Build, Lemma, Options, Proof, Reason, Stats, Stop};
use probant_format::{Op, Sort, Structure, Term, binder};
use rustc_hash::FxHashMap;

/// With declared functions a search could go on for ever. It ends after so many rounds.
const MAX_ROUNDS: u64 = 1000;
/// Each way to continue the functions is kept for so many rounds.
const ROUNDS_PER_STYLE: u64 = 6;
const STYLES: [Style; 4] = [
    Style { uses_macros: true, has_steps: true },
    Style { uses_macros: false, has_steps: true },
    Style { uses_macros: true, has_steps: false },
    Style { uses_macros: false, has_steps: false },
];
const TICKS_PER_TERM: u64 = 32;

pub enum Finding {
    Sat(Box<Structure>),
    /// Each literal of the clause negates one of the formulas.
    Unsat(Lemma),
}

/// Works on one query, and can be stopped and resumed.
pub struct Finder {
    formulas: Vec<Term>,
    new_ground: NewGround,
    shared: Shared,
    /// `None` before the first turn. A search that has given up is dropped.
    searches: Option<Vec<Search>>,
    rounds: u64,
}

/// What the searches have in common.
#[derive(Default)]
struct Shared {
    game: Game,
    macros: Macros,
    is_interpreted: bool,
}

#[derive(Default)]
struct Search {
    level: Level,
    /// Empty if the sorts may grow freely.
    bounds: Vec<Bound>,
    rounds: u64,
    ticks: u64,
}

/// While `guard` is assumed, each term of the sort that matters equals one of `names`.
struct Bound {
    sort: Sort,
    names: Vec<Term>,
    guard: Term,
    /// The constants that have been bounded. The first may as well take the first name, and so on.
    constants: Vec<Term>,
}

enum Round {
    Refined,
    Refuted,
    /// With the regions of the true quantifiers that are not small.
    Satisfied(Box<(Needs, FxHashMap<Term, RegionId>, Interpretation)>),
}

impl Finder {
    pub fn new(formulas: Vec<Term>, new_ground: NewGround) -> Finder {
        Finder { formulas, new_ground, shared: Shared::default(), searches: None, rounds: 0 }
    }

    /// The search ends when `turn` is due, and the proof of what it has found when `stop` is.
    pub fn run(
        &mut self,
        proof: &mut Proof,
        shapes: &mut Shapes,
        options: &Options,
        [turn, stop]: [&Stop; 2],
    ) -> Result<Finding, Reason> {
        let context =
            &mut Context { proof, shapes, stop: turn, options, new_ground: self.new_ground };
        let mut searches =
            self.searches.take().unwrap_or_else(|| context.unproved(|it| self.begin(it)));
        let mut doubt = stuck("no model was found");
        while let Some(position) = (0..searches.len()).min_by_key(|&at| searches[at].ticks) {
            let (search, before) = (&mut searches[position], turn.spent());
            let round = context.unproved(|context| search.round(context, &mut self.shared));
            search.ticks += turn.spent() - before;
            self.rounds += 1;
            let (game, context) = (
                &self.shared.game,
                &mut Context { proof: context.proof, shapes: context.shapes, stop, ..*context },
            );
            let finding = match round {
                Ok(Round::Refined) => continue,
                Ok(Round::Refuted) => Replay::new(game)
                    .refute(
                        context,
                        &self.formulas,
                        &search.level.lessons,
                        &mut Replacement::default(),
                    )
                    .map(Finding::Unsat),
                Ok(Round::Satisfied(found)) => {
                    let (needs, regions, model) = *found;
                    certify::by_regions(
                        context,
                        game,
                        &self.formulas,
                        (needs.goal(), &regions),
                        model,
                    )
                    .map(|structure| Finding::Sat(structure.into()))
                }
                Err(_) if turn.is_due() => {
                    doubt = turn.reason();
                    break;
                }
                Err(reason) => Err(reason),
            };
            match finding {
                Ok(finding) => return Ok(finding),
                Err(reason) => doubt = reason,
            }
            searches.remove(position);
        }
        self.searches = Some(searches);
        Err(doubt)
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("model-rounds", self.rounds);
        stats.add("counterexample-checks", self.shared.game.checks);
    }

    fn begin(&mut self, context: &mut Context<'_>) -> Vec<Search> {
        let terms = &mut context.proof.terms;
        self.shared.is_interpreted =
            self.formulas.iter().all(|&it| context.shapes.is_interpreted(terms, it));
        let sorts = finite_sorts(terms, &self.formulas).into_iter();
        let bound =
            |sort| Bound { sort, names: Vec::new(), guard: Term::TRUE, constants: Vec::new() };
        let mut bounds = Vec::from_iter(sorts.map(bound));
        bounds.iter_mut().for_each(|bound| bound.grow(context));
        let kinds = [Vec::new()].into_iter().chain((!bounds.is_empty()).then_some(bounds));
        let search = |bounds| Search {
            level: Level::new(context, self.formulas.clone()),
            bounds,
            ..Search::default()
        };
        kinds.map(search).collect()
    }
}

impl Bound {
    fn grow(&mut self, context: &mut Context<'_>) {
        let terms = &mut context.proof.terms;
        self.names.push(terms.app(Op::Bound(self.sort, self.names.len() as u32), &[]));
        self.guard = terms.app(Op::Bound(Sort::BOOL, terms.count() as u32), &[]);
    }
}

impl Search {
    fn round(&mut self, context: &mut Context<'_>, shared: &mut Shared) -> Result<Round, Reason> {
        if self.rounds >= MAX_ROUNDS && !shared.is_interpreted {
            return Err(stuck("no model was found within the limit of rounds"));
        }
        shared.game.release_solvers();
        let guards = Vec::from_iter(self.bounds.iter().map(|bound| bound.guard));
        let mut ground = match self.level.check(context, &guards)? {
            Answer::Sat(model) => Valuation::new(&context.proof.terms, model)?,
            Answer::Unsat(Lemma { clause, .. }) => {
                let tight = self.bounds.iter_mut().filter(|bound| clause.contains(&!bound.guard));
                let Some(bound) = tight.min_by_key(|it| it.names.len()) else {
                    return Ok(Round::Refuted);
                };
                self.level.add_fact(!bound.guard);
                bound.grow(context);
                self.rounds += 1;
                return Ok(Round::Refined);
            }
        };
        let is_interpreted = shared.is_interpreted;
        let needs = self.level.needs(context, &mut ground, &|_| is_interpreted)?;
        let (own, offspring) = (Vec::from_iter(held(needs.goal())), self.level.offspring(&needs));
        let mut model = if is_interpreted {
            Interpretation::plain(&context.proof.terms, ground)?
        } else {
            let names = self.bounds.iter().flat_map(|bound| bound.names.iter().copied());
            let relevant =
                Vec::from_iter(names.chain(ground_terms(&context.proof.terms, &needs.steps)));
            context.stop.spend(TICKS_PER_TERM * relevant.len() as u64);
            if self.confine(context, &mut ground, &relevant)? {
                return Ok(Round::Refined);
            }
            let style = STYLES[(self.rounds / ROUNDS_PER_STYLE) as usize % STYLES.len()];
            let quantifiers = [&own[..], &offspring].concat();
            Interpretation::new(
                context,
                ground,
                &relevant,
                &quantifiers,
                (&mut shared.macros, style),
            )?
        };
        self.rounds += 1;
        shared.game.sizes.clone_from(&model.sizes);
        let (mut regions, lessons) = (FxHashMap::default(), self.level.lessons.len());
        let mut are_true = true;
        for &quantifier in &own {
            are_true &=
                self.examine(context, &mut shared.game, &mut model, quantifier, &mut regions)?;
        }
        if are_true {
            return Ok(Round::Satisfied((needs, regions, model).into()));
        }
        for &quantifier in &offspring {
            self.examine(context, &mut shared.game, &mut model, quantifier, &mut regions)?;
        }
        let may_change_style = !model.definitions.is_empty() && self.rounds < ROUNDS_PER_STYLE * 4;
        if self.level.lessons.len() == lessons && !may_change_style {
            return Err(stuck("a counterexample yields no new instance"));
        }
        Ok(Round::Refined)
    }

    /// Bounds the terms whose values have no name, and says whether there were any.
    fn confine(
        &mut self,
        context: &mut Context<'_>,
        ground: &mut Valuation,
        relevant: &[Term],
    ) -> Result<bool, Reason> {
        let (terms, mut is_any) = (&mut context.proof.terms, false);
        for Bound { sort, names, guard, constants } in &mut self.bounds {
            let values = names.iter().map(|&name| ground.value(terms, name));
            let values: Vec<_> = values.collect::<Result<_, _>>()?;
            for &term in relevant {
                if terms.sort(term) != *sort || values.contains(&ground.value(terms, term)?) {
                    continue;
                }
                let is_constant =
                    matches!(terms.op(term), Op::Apply(_)) && terms.args(term).is_empty();
                constants.extend((is_constant && !constants.contains(&term)).then_some(term));
                let count =
                    constants.iter().position(|&it| it == term).map_or(names.len(), |at| at + 1);
                let choices = names.iter().take(count).map(|&name| terms.equal(term, name));
                let clause = Vec::from_iter(choices.chain([!*guard]));
                is_any |= self.level.add_fact(terms.any(&clause));
            }
        }
        Ok(is_any)
    }

    /// Whether a quantifier is true in the model. If not, the level learns from that.
    fn examine(
        &mut self,
        context: &mut Context<'_>,
        game: &mut Game,
        model: &mut Interpretation,
        quantifier: Term,
        regions: &mut FxHashMap<Term, RegionId>,
    ) -> Result<bool, Reason> {
        let terms = &mut context.proof.terms;
        let unfolded = model.unfold(terms, quantifier)?;
        let is_plain = unfolded == quantifier && context.shapes.is_interpreted(terms, quantifier);
        if !is_plain {
            let is_small = terms.with_sizes(&model.sizes, |terms| is_small(terms, quantifier));
            let found = counterexamples(context, model, [quantifier, unfolded], is_small)?;
            let is_true = found.is_empty();
            found
                .into_iter()
                .for_each(|values| self.level.add_instances(context, quantifier, values));
            if is_small || !is_true {
                return Ok(is_true);
            }
        }
        let id = game.decide(context, unfolded, &mut model.valuation)?;
        let Support::Counterexample(example) = &game.region(id).support else {
            regions.insert(quantifier, id);
            return Ok(true);
        };
        if is_plain {
            game.teach(context, &mut self.level, id);
            return Ok(false);
        }
        let (terms, mut solution) =
            (&mut context.proof.terms, Replacement::new(example.solution.clone()));
        let (mut values, mut inner) = (Vec::new(), unfolded);
        while binder::parts(terms, inner).is_some() {
            values.splice(..0, witnesses(terms, inner));
            inner = context.shapes.body(terms, inner).expect("it has been refuted");
        }
        for value in &mut values {
            let (term, sort) = (solution.apply(terms, *value), terms.sort(*value));
            *value = if model.sizes.iter().any(|size| size.0 == sort) {
                model.valuation.spelt(terms, term)?
            } else if sort == Sort::BOOL || !terms.is_constant(term) {
                term
            } else {
                // An instance at a constant would only chase the argument from value to value.
                model.argument_with(terms, term).unwrap_or(term)
            };
        }
        let values = model.representatives(terms, &values);
        self.level.add_instances(context, quantifier, values);
        Ok(false)
    }
}
