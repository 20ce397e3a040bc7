//! Turns a model in which the needed quantifiers are true into a structure for the checker.

use crate::game::Game;
use crate::ground::{Context, stuck};
use crate::interpret::Interpretation;
use crate::justify::{Justifier, Step, held, witness_values, witnesses};
use crate::region::RegionId;
use crate::replay::{Replay, instance};
use crate::shapes::Shapes;
use crate::subterms::Replacement;
use crate::valuation::Valuation;
use probant_base::{Lemma, Proof, Reason};
use probant_format::{ClauseId, Model, Structure, Term};
use rustc_hash::FxHashMap;

/// The structure for a ground model of `formulas` that needs no quantifier to be true.
pub fn by_counterexamples(
    proof: &mut Proof,
    shapes: &mut Shapes,
    formulas: &[Term],
    model: Model,
) -> Result<Structure, Reason> {
    let mut ground = Valuation::new(&proof.terms, model)?;
    let mut justifier = Justifier::new(&mut proof.terms, shapes, &mut ground, &|_| true);
    justifier.add(formulas)?;
    let steps = justifier.steps;
    if held(&steps).next().is_some() {
        return Err(stuck("the model is not certified"));
    }
    let mut model = Interpretation::plain(&proof.terms, ground)?;
    let values = witness_values(&mut proof.terms, &mut model.valuation, &steps)?;
    assemble(proof, shapes, formulas, &steps, (model, values), FxHashMap::default())
}

/// `steps` justify `formulas`. Each quantifier that they hold true has a region, or is small.
pub(crate) fn by_regions(
    context: &mut Context<'_>,
    game: &Game,
    formulas: &[Term],
    (steps, regions): (&[Step], &FxHashMap<Term, RegionId>),
    mut model: Interpretation,
) -> Result<Structure, Reason> {
    let mut values = witness_values(&mut context.proof.terms, &mut model.valuation, steps)?;
    let (mut replay, mut proved) = (Replay::new(game), FxHashMap::default());
    for quantifier in held(steps) {
        if let Some(&id) = regions.get(&quantifier) {
            proved.insert(quantifier, replay.clause(context, id, &mut values)?);
        }
    }
    assemble(context.proof, context.shapes, formulas, steps, (model, values), proved)
}

/// `values` replaces the witnesses of `steps`.
fn assemble(
    proof: &mut Proof,
    shapes: &mut Shapes,
    formulas: &[Term],
    steps: &[Step],
    (mut model, mut values): (Interpretation, Replacement),
    mut proved: FxHashMap<Term, Lemma>,
) -> Result<Structure, Reason> {
    let mut lemmas = Vec::new();
    for &step in steps {
        let (Step::Choice(term, _) | Step::Refuted(term) | Step::Holds(term)) = step else {
            continue;
        };
        if !shapes.has_quantifier(&proof.terms, term) {
            continue;
        }
        let unfolded = model.unfold(&mut proof.terms, term)?;
        let image = values.apply(&mut proof.terms, unfolded);
        lemmas.extend(match step {
            Step::Choice(_, position) => Some((!image, proof.definition(image, position as u64))),
            Step::Refuted(_) => {
                let variables = witnesses(&mut proof.terms, term);
                let at = values.apply_all(&mut proof.terms, &variables);
                Some((!image, instance(proof, image, at)?))
            }
            _ => proved.remove(&term).map(|lemma| (image, lemma)),
        });
    }
    let Interpretation { valuation, sizes, mut definitions, .. } = model;
    definitions.iter_mut().for_each(|(_, it)| *it = values.apply(&mut proof.terms, *it));
    let positions = (0..).zip(&lemmas).map(|(at, lemma)| (lemma.0, ClauseId(at))).collect();
    let mut structure = Structure { model: valuation.model, sizes, definitions, lemmas: positions };
    // The search took arrays over declared sorts to be infinite, and knew no limits of evaluation.
    let clause = |at: ClauseId| Ok(&lemmas[at.0 as usize].1.clause[..]);
    probant_check::check_structure(&mut proof.terms, &structure, formulas, clause)
        .map_err(|fault| stuck(&format!("a model was not confirmed: {fault}")))?;
    structure.lemmas = lemmas.into_iter().map(|(formula, lemma)| (formula, lemma.id)).collect();
    Ok(structure)
}
