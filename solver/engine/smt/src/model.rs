//! Puts a model together from the engine's assignment, the theories, and the solved equalities.

use crate::encode::Encoder;
use crate::sockets::Proposal;
use probant_base::{Build, Proof, Reason, Stop, constant_symbol, nameless_constant};
use probant_check::evaluate::{self, Evaluator};
use probant_format::{Function, Model, Op, Symbol, Table, Term, Terms};
use probant_models::Valuation;
use probant_simplify::Solved;
use rustc_hash::{FxHashMap, FxHashSet};

/// Up to this many solved arrays list just their entries. For the stages of a long chain of stores
/// that would be quadratic.
const MOST_PLAIN_ARRAYS: usize = 64;

/// A model of the simplified facts.
pub(crate) fn build(
    encoder: &mut Encoder,
    proof: &mut Proof,
    shared_values: &[Term],
    stop: &Stop,
) -> Model {
    let mut model = Model::default();
    if encoder.is_guided() {
        // Arithmetic need not know a number that only congruence has met. The first table counts.
        let shared = encoder.theories.functions.shared().iter().zip(shared_values);
        for (&term, &value) in
            shared.filter(|&(&term, _)| constant_symbol(&proof.terms, term).is_some())
        {
            model.tables.extend(constant(&proof.terms, term, value));
        }
    }
    let Encoder { clauses, theories, sockets, propositions, .. } = encoder;
    for &proposition in propositions.iter().filter(|&&term| clauses.value(term) == Some(true)) {
        model.tables.extend(constant(&proof.terms, proposition, Term::TRUE));
    }
    theories.arith.model(proof, &mut model);
    let candidate = Proposal::new(clauses, theories, stop, shared_values);
    for theory in sockets.list() {
        theory.add_to_model(proof, &candidate, &mut model);
    }
    theories.functions.model(proof, shared_values, &mut model);
    model
}

/// Extends models of the simplified facts to the constants that were solved for.
#[derive(Default)]
pub(crate) struct Completion {
    /// How many of the solved constants have been surveyed.
    surveyed: usize,
    /// By term index: whether the term occurs in the value of one of them.
    occurs: Vec<bool>,
    /// The symbols that occur in those values. The tables of the others need not be read.
    symbols: FxHashSet<Symbol>,
    /// The nameless constants among them.
    nameless: Vec<Term>,
}

impl Completion {
    pub fn complete(
        &mut self,
        terms: &mut Terms,
        mut model: Model,
        solved: &[Solved],
    ) -> Result<Model, String> {
        if !solved.is_empty() {
            self.survey(terms, solved);
            let evaluator = self.evaluator(terms, &model).map_err(|reason| reason.to_string())?;
            Completion::add_solved(terms, evaluator, solved, &mut model)
                .map_err(|error| format!("the model cannot be evaluated: {error}"))?;
        }
        Ok(model)
    }

    fn survey(&mut self, terms: &Terms, solved: &[Solved]) {
        self.occurs.resize(terms.count(), false);
        let mut pending: Vec<Term> = solved[self.surveyed..].iter().map(|one| one.value).collect();
        self.surveyed = solved.len();
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut self.occurs[term.index()], true) {
                if let Some(symbol) = constant_symbol(terms, term) {
                    self.symbols.insert(symbol);
                    self.nameless.extend(nameless_constant(symbol));
                    continue;
                }
                pending.extend_from_slice(terms.args(term));
                if let Op::Apply(symbol) = terms.op(term) {
                    self.symbols.insert(symbol);
                }
            }
        }
    }

    fn evaluator(&self, terms: &mut Terms, model: &Model) -> Result<Evaluator, Reason> {
        let matters = |table: &&Table| match table.function {
            Function::Symbol(symbol) => self.symbols.contains(&symbol),
            _ => true,
        };
        let tables = model.tables.iter().filter(matters).cloned().collect();
        let mut valuation = Valuation::new(terms, Model { tables })?;
        self.nameless.iter().try_for_each(|&constant| valuation.prepare(terms, constant))?;
        Ok(valuation.evaluator)
    }

    fn add_solved(
        terms: &mut Terms,
        mut evaluator: Evaluator,
        solved: &[Solved],
        model: &mut Model,
    ) -> Result<(), evaluate::Error> {
        let stores = solved.iter().filter(|one| terms.op(one.value) == Op::Store).count();
        let mut spelt = FxHashMap::default();
        for &Solved { variable, value: term } in solved.iter().rev() {
            let value = evaluator.value(terms, term)?;
            let written = if stores > MOST_PLAIN_ARRAYS && terms.op(term) == Op::Store {
                spell_stores(terms, &mut evaluator, &mut spelt, term)?
            } else {
                evaluator.to_term(terms, value, terms.sort(variable))
            };
            evaluator.assign(variable, value);
            model.tables.extend(constant(terms, variable, written));
        }
        Ok(())
    }
}

/// The value of `newest` as the same chain of stores, which it shares with the arrays beneath it.
fn spell_stores(
    terms: &mut Terms,
    evaluator: &mut Evaluator,
    spelt: &mut FxHashMap<Term, Term>,
    newest: Term,
) -> Result<Term, evaluate::Error> {
    let (mut base, mut stores) = (newest, Vec::new());
    while terms.op(base) == Op::Store && !spelt.contains_key(&base) {
        stores.push(base);
        base = terms.args(base)[0];
    }
    let mut plain = |terms: &mut Terms, term: Term| {
        let value = evaluator.value(terms, term)?;
        Ok(evaluator.to_term(terms, value, terms.sort(term)))
    };
    let mut array = spelt.get(&base).map_or_else(|| plain(terms, base), |&known| Ok(known))?;
    for store in stores.into_iter().rev() {
        let [index, element] = [1, 2].map(|position| terms.args(store)[position]);
        let entry = [array, plain(terms, index)?, plain(terms, element)?];
        array = terms.app(Op::Store, &entry);
        spelt.insert(store, array);
    }
    Ok(array)
}

fn constant(terms: &Terms, variable: Term, value: Term) -> Option<Table> {
    let symbol = constant_symbol(terms, variable)?;
    let table = Table { function: Function::Symbol(symbol), rows: Vec::new(), default: value };
    // A Boolean constant without a table is false.
    (value != Term::FALSE).then_some(table)
}

/// `model` without the tables of nameless constants.
pub(crate) fn named_part(mut model: Model) -> Model {
    let is_nameless = |it| matches!(it, Function::Symbol(it) if nameless_constant(it).is_some());
    model.tables.retain(|table| !is_nameless(table.function));
    model
}
