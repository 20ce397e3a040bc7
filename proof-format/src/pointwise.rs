//! Arrays that are given by a formula. Sets are arrays to `Bool`, and their operators are maps.

use crate::{Op, Sort, SortError, SortKind, Term, Terms};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The array that holds, at each index, what `function` makes of the elements of `arrays` there.
/// What it builds must be closed but for those elements.
pub fn map<E: From<SortError>>(
    terms: &mut Terms,
    arrays: &[Term],
    function: impl FnOnce(&mut Terms, &[Term]) -> Result<Term, E>,
) -> Result<Term, E> {
    let mut parts = Vec::new();
    for (position, &array) in (0..).zip(arrays) {
        let (_, element) = terms.array_parts(terms.sort(array)).ok_or(SortError::Arguments)?;
        parts.push(terms.make(Op::Variable(element, position), &[])?);
    }
    parts.push(function(terms, &parts)?);
    let function = terms.make(Op::Lambda(arrays.len() as u32), &parts)?;
    Ok(terms.make(Op::Map, &[&[function], arrays].concat())?)
}

/// The array that holds `body` at `variable`, which has index 0. It is a `Map` if the variable
/// is only compared with, or an index of, closed terms and outer variables, since a model can then
/// give it a value.
pub fn lambda(terms: &mut Terms, variable: Term, body: Term) -> Result<Term, SortError> {
    let general = terms.make(Op::Lambda(1), &[variable, body])?;
    if terms.is_closed(body) {
        return terms.make(Op::ConstArray(terms.sort(general)), &[body]);
    }
    // The reads are in the order in which they are met, which is the same in every table.
    let (mut pending, mut reads, mut above) = (vec![body], IndexMap::new(), BTreeSet::new());
    let is_outer = |terms: &Terms, term: Term| {
        terms.is_closed(term) || matches!(terms.op(term), Op::Variable(_, 1..))
    };
    while let Some(term) = pending.pop().map(Term::positive) {
        match (terms.op(term), terms.args(term)) {
            _ if terms.is_closed(term) => {}
            (Op::Select, &[array, at]) if at == variable && is_outer(terms, array) => {
                reads.insert(term, outside(terms, array)?);
            }
            (Op::Eq, &([at, other] | [other, at])) if at == variable && is_outer(terms, other) => {
                let set = SortKind::Array { index: terms.sort(at), element: Sort::BOOL };
                let set = terms.make_sort(set)?;
                let empty = terms.make(Op::ConstArray(set), &[Term::FALSE])?;
                let other = outside(terms, other)?;
                reads.insert(term, terms.make(Op::Store, &[empty, other, Term::TRUE])?);
            }
            (op, args) if args.is_empty() || op.is_opaque() => return Ok(general),
            (_, args) if above.insert(term) => pending.extend(args),
            _ => {}
        }
    }
    let arrays: Vec<Term> = reads.values().copied().collect();
    map(terms, &arrays, |terms, elements| {
        let mut images = FxHashMap::from_iter(reads.into_keys().zip(elements.iter().copied()));
        let image = |images: &FxHashMap<Term, Term>, term: Term| {
            images.get(&term.positive()).map_or(term, |image| image.negated_if(term.is_negated()))
        };
        for term in above {
            let args: Vec<Term> = terms.args(term).iter().map(|&arg| image(&images, arg)).collect();
            images.insert(term, terms.make(terms.op(term), &args)?);
        }
        Ok(image(&images, body))
    })
}

/// A closed term or an outer variable, as it is written outside a binder of one variable.
fn outside(terms: &mut Terms, term: Term) -> Result<Term, SortError> {
    let Op::Variable(sort, index) = terms.op(term) else { return Ok(term) };
    Ok(terms.make(Op::Variable(sort, index - 1), &[])?.negated_if(term.is_negated()))
}
