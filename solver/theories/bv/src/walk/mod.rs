//! Local search on words, before anything is blasted (Niemetz, Preiner and Biere, "Propagation
//! Based Local Search for Bit-Precise Reasoning", 2017). It can only find a model, so it needs no
//! proof, and it gets a share of the time that blasting would take.
//!
//! A move that makes the failing facts weigh more is undone, and the fact that it was meant to
//! satisfy gains weight instead (Morris, "The Breakout Method", 1993).

mod descend;
mod graph;
mod invert;
mod operation;
mod state;

use crate::word::constant;
use dashu_int::UBig;
use descend::Descent;
use graph::{Graph, Kind, NodeId, width_of};
use probant_base::{Build, Stop};
use probant_format::{Function, Model, Op, Sort, Symbol, Table, Term, Terms};
use state::State;

/// The stop signal is read once in this many moves.
const POLL: u64 = 64;
/// The search ends after this much work for each gate without a new record, or after that many
/// such stretches. Encoding a gate takes as long as some dozens of units of work.
const WORK_PER_GATE: u64 = 4;
const MAX_STRETCHES: u64 = 6;

/// A model of `facts`, if they are about words and one is found soon.
pub fn walk(
    terms: &mut Terms,
    facts: impl Iterator<Item = Term>,
    seed: u64,
    stop: &Stop,
) -> Option<Model> {
    let graph = Graph::new(terms, facts)?;
    let mut state = State::new(&graph);
    let mut random = fastrand::Rng::with_seed(seed);
    let patience = WORK_PER_GATE * graph.gates;
    let (mut fewest, mut limit) = (usize::MAX, 0);
    for moves in 1.. {
        if state.failing.is_empty() {
            break;
        }
        if state.failing.len() < fewest {
            fewest = state.failing.len();
            limit = (state.work + patience).min(MAX_STRETCHES * patience);
        }
        if state.work > limit || moves % POLL == 0 && stop.is_due() {
            return None;
        }
        let root = state.failing[random.usize(..state.failing.len())];
        Descent { state: &mut state, random: &mut random }.satisfy(root);
        if state.settle() > 0 {
            state.undo();
            state.weights[root] = state.weights[root].saturating_add(1);
        }
        state.commit();
    }
    Some(model(terms, state))
}

fn model(terms: &mut Terms, state: State<'_>) -> Model {
    let mut cells: Vec<_> = state.cells.into_iter().collect();
    cells.sort_unstable();
    let mut tables = Vec::new();
    for &(symbol, id) in &state.graph.symbols {
        let own = &cells[cells.partition_point(|((table, _), _)| *table < id)..];
        let own = &own[..own.partition_point(|((table, _), _)| *table == id)];
        let is_variable = state.graph.nodes[id].kind == Kind::Variable;
        tables.push(table(terms, symbol, is_variable.then_some(&state.values[id]), own));
    }
    Model { tables }
}

/// The table of a constant with this `value`, or of an array or function with these `cells`.
fn table(
    terms: &mut Terms,
    symbol: Symbol,
    value: Option<&UBig>,
    cells: &[((NodeId, UBig), UBig)],
) -> Table {
    let declared = terms.declaration(symbol).expect("the facts use the symbol");
    let (parameters, result) = (declared.parameters.clone(), declared.result);
    let (function, mut rows) = (Function::Symbol(symbol), Vec::new());
    if let Some((index, element)) = terms.array_parts(result) {
        let zero = scalar(terms, element, &UBig::ZERO);
        let mut default = terms.app(Op::ConstArray(result), &[zero]);
        for ((_, key), value) in cells {
            let entry = [default, scalar(terms, index, key), scalar(terms, element, value)];
            default = terms.app(Op::Store, &entry);
        }
        return Table { function, rows, default };
    }
    for ((_, key), value) in cells {
        let (start, mut rest) = (rows.len(), key.clone());
        for &sort in parameters.iter().rev() {
            rows.insert(start, scalar(terms, sort, &rest));
            rest >>= width_of(terms, sort).unwrap_or_default() as usize;
        }
        rows.push(scalar(terms, result, value));
    }
    Table { function, rows, default: scalar(terms, result, value.unwrap_or(&UBig::ZERO)) }
}

/// The Boolean or word that has the low bits of `value`.
fn scalar(terms: &mut Terms, sort: Sort, value: &UBig) -> Term {
    match width_of(terms, sort) {
        Some(width) if sort != Sort::BOOL => constant(terms, width, value.clone()),
        _ => dashu_base::BitTest::bit(value, 0).into(),
    }
}
