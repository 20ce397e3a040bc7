//! Recognises the formulas on which the sparse method beats congruence closure: long chains of
//! equalities between constants. The default search finds their transitivity lemmas one conflict at
//! a time, in time that grows with the square of the chain.

use super::transitivity::{graph_of, triangulate};
use probant_format::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashSet;

/// With fewer triangles either method is done at once.
const FEWEST_TRIANGLES: usize = 64;
const MOST_TRIANGLES_PER_EQUALITY: usize = 2;
/// Keeps the encoding well within its limit, so that the method cannot give up.
const MOST_ARGUMENTS: usize = 200_000;

/// Whether the default method should hand `roots` to the eager one.
pub fn favours_sparse_method(terms: &Terms, roots: impl Iterator<Item = Term>) -> bool {
    let Some(equalities) = pure_equalities(terms, roots) else { return false };
    let (mut triangles, most) = (0, MOST_TRIANGLES_PER_EQUALITY * equalities.len());
    let counted = triangulate(graph_of(terms, &equalities), |_| {
        triangles += 1;
        if triangles <= most { Ok(()) } else { Err(()) }
    });
    counted.is_ok() && triangles >= FEWEST_TRIANGLES
}

/// The equalities, if the formulas have nothing else but connectives and Boolean constants. Nor may
/// they have a disjunction of conjunctions, whose common equalities the default method learns first.
fn pure_equalities(terms: &Terms, roots: impl Iterator<Item = Term>) -> Option<Vec<Term>> {
    let is_constant = |term: Term| terms.args(term).is_empty();
    let is_declared =
        |term: Term| matches!(terms.kind(terms.sort(term)), SortKind::Declared { .. });
    let is_arm = |arg: &&Term| arg.is_negated() && terms.op(**arg) == Op::And;
    let (mut equalities, mut pending, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut room = MOST_ARGUMENTS;
    for root in roots {
        pending.push(root);
        while let Some(term) = pending.pop() {
            if !seen.insert(term.positive()) {
                continue;
            }
            let args = terms.args(term);
            room = room.checked_sub(args.len())?;
            match (terms.op(term), args) {
                (_, []) => {}
                (Op::And, _) if term.is_negated() && args.iter().filter(is_arm).count() > 1 => {
                    return None;
                }
                (Op::And, _) => pending.extend(args),
                (Op::Eq | Op::Ite, _) if terms.sort(args[1]) == Sort::BOOL => pending.extend(args),
                (Op::Eq, &[a, b]) if is_declared(a) && is_constant(a) && is_constant(b) => {
                    equalities.extend((a != b).then_some(term));
                }
                _ => return None,
            }
        }
    }
    Some(equalities)
}
