//! Puts a model together from the engine's assignment, the theories, and the solved equalities.

use crate::encode::Encoder;
use probant_base::Proof;
use probant_check::evaluate::Evaluator;
use probant_format::{Function, Model, Op, Table, Term, Terms};
use probant_simplify::Solved;

pub(crate) fn build(
    encoder: &mut Encoder,
    proof: &mut Proof,
    shared_values: &[Term],
    solved: &[Solved],
) -> Result<Model, String> {
    let mut model = Model::default();
    let Encoder { clauses, theories, blaster, propositions, .. } = encoder;
    // A constant without a table is false.
    for &proposition in propositions.iter().filter(|&&term| clauses.value(term) == Some(true)) {
        model.tables.extend(constant(&proof.terms, proposition, Term::TRUE));
    }
    theories.arith.model(proof, &mut model);
    blaster.model(proof, &|term| clauses.value(term), &mut model);
    theories.functions.model(proof, shared_values, &mut model);
    with_solved(proof, model, solved)
}

/// Extends a model of the simplified facts to the constants that were solved for.
pub(crate) fn with_solved(
    proof: &mut Proof,
    mut model: Model,
    solved: &[Solved],
) -> Result<Model, String> {
    if !solved.is_empty() {
        add_solved(&mut proof.terms, solved, &mut model)
            .map_err(|error| format!("the model cannot be evaluated: {error}"))?;
    }
    Ok(model)
}

fn add_solved(
    terms: &mut Terms,
    solved: &[Solved],
    model: &mut Model,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut evaluator = Evaluator::new(terms, model)?;
    for &Solved { variable, value } in solved.iter().rev() {
        let value = evaluator.value(terms, value)?;
        let written = evaluator.to_term(terms, value, terms.sort(variable));
        evaluator.assign(variable, value);
        model.tables.extend(constant(terms, variable, written));
    }
    Ok(())
}

fn constant(terms: &Terms, variable: Term, value: Term) -> Option<Table> {
    let Op::Apply(symbol) = terms.op(variable) else { return None };
    Some(Table { function: Function::Symbol(symbol), rows: Vec::new(), default: value })
}
