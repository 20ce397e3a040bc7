//! The tables of a model, from a valuation that has passed every check.

use crate::arrays::Arrays;
use crate::combine::{Valuation, is_compound};
use probant_base::constant_symbol;
use probant_format::{Function, Model, Op, SortKind, Table, Term, Terms};
use rustc_hash::FxHashMap;

pub fn write_tables(
    valuation: &Valuation<'_>,
    arrays: &mut Arrays,
    terms: &mut Terms,
    model: &mut Model,
) {
    for (_, term) in valuation.nodes.iter() {
        let is_element = matches!(terms.kind(terms.sort(term)), SortKind::Declared { .. });
        if let Some(symbol) = constant_symbol(terms, term)
            && (is_element || is_compound(terms, term))
        {
            let (function, default) =
                (Function::Symbol(symbol), arrays.value(terms, valuation, term));
            model.tables.push(Table { function, rows: Vec::new(), default });
        }
    }
    let mut positions = FxHashMap::default();
    valuation.for_each_point(terms, |first, term| {
        let Some((function, args)) = point(valuation, terms, term).filter(|_| first == term) else {
            return;
        };
        let result = valuation.value(term);
        let position = *positions.entry(function).or_insert_with(|| {
            model.tables.push(Table { function, rows: Vec::new(), default: result });
            model.tables.len() - 1
        });
        let table = &mut model.tables[position];
        if result != table.default {
            table.rows.extend(args.iter().map(|&arg| valuation.value(arg)).chain([result]));
        }
    });
}

/// The free function that `term` applies, if it is one, and its arguments.
fn point<'a>(
    valuation: &Valuation<'_>,
    terms: &'a Terms,
    term: Term,
) -> Option<(Function, &'a [Term])> {
    let args = terms.args(term);
    let function = match terms.op(term) {
        Op::Apply(symbol) => return Some((Function::Symbol(symbol), args)),
        Op::Field(constructor, field) => {
            let sort = terms.sort(args[0]);
            let is_free = terms.op(valuation.value(args[0])) != Op::Construct(sort, constructor);
            return is_free.then_some((Function::Field(sort, constructor, field), args));
        }
        Op::RealDiv => Function::RealDivByZero,
        Op::IntDiv => Function::IntDivByZero,
        Op::Mod => Function::ModByZero,
        _ => return None,
    };
    terms.as_number(valuation.value(args[1]))?.is_zero().then_some((function, &args[..1]))
}
