//! Patterns for a quantifier that has none, chosen as Simplify and Z3 choose them (Detlefs, Nelson
//! and Saxe, "Simplify: A Theorem Prover for Program Checking", 2005), since axioms without
//! patterns are written against those two.
//!
//! A pattern is a smallest application with all the variables, unless the body holds a larger
//! instance of it, which it would go on matching. Failing that, several applications share them.

use crate::pattern::{is_matchable, variable};
use crate::template::Placeholders;
use probant_base::is_application;
use probant_format::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// Only so many applications, the smallest, are considered.
const MAX_CANDIDATES: usize = 200;
const MAX_SIZE: u32 = 48;
const MULTI_PATTERNS: usize = 3;

/// The placeholders of a term, as a set of their positions.
type Variables = u128;

#[derive(Clone, Copy, Default)]
struct Shape {
    variables: Variables,
    size: u32,
    /// Whether it has a connective or a variable of an inner quantifier.
    is_barred: bool,
    /// Whether a variable lies under an operator that is matched by its spelling alone.
    is_interpreted: bool,
}

#[derive(Clone, Copy)]
struct Candidate {
    term: Term,
    shape: Shape,
}

pub struct Inferred {
    pub roots: Vec<Term>,
    /// A second choice, whose matches should wait.
    pub is_reserve: bool,
}

/// Patterns for `formula`, none of which is among `excluded`.
pub fn patterns(
    terms: &Terms,
    placeholders: &Placeholders,
    formula: Term,
    excluded: &[Term],
) -> Vec<Inferred> {
    let Some((all, mut candidates)) = candidates(terms, placeholders, formula) else {
        return Vec::new();
    };
    candidates.retain(|candidate| !excluded.contains(&candidate.term));
    let loops = |candidate: &Candidate| {
        let is_larger_instance = |other: &Candidate| {
            other.shape.variables == candidate.shape.variables
                && other.shape.size > candidate.shape.size
                && is_instance(terms, placeholders, candidate.term, other.term)
        };
        candidates.iter().any(is_larger_instance)
    };
    let safe: Vec<Candidate> = candidates.iter().filter(|it| !loops(it)).copied().collect();
    let plain = |among: &[Candidate]| -> Vec<Candidate> {
        among.iter().filter(|it| !it.shape.is_interpreted).copied().collect()
    };
    let mut found: Vec<Inferred> = Vec::new();
    let mut seen = FxHashSet::default();
    for (tier, among) in [plain(&safe), safe.clone(), plain(&candidates)].into_iter().enumerate() {
        let is_reserve = !found.is_empty() || tier == 2;
        let smallest = smallest(terms, &among);
        let whole = smallest.iter().filter(|it| it.shape.variables == all);
        let mut choices: Vec<Vec<Term>> = whole.map(|it| vec![it.term]).collect();
        if choices.is_empty() {
            choices = covers(smallest, all);
        }
        for (rank, roots) in choices.into_iter().enumerate() {
            let is_reserve = is_reserve || rank > 0 && roots.len() > 1;
            if seen.insert(roots.clone()) {
                found.push(Inferred { roots, is_reserve });
            }
        }
    }
    found
}

/// The variables of `formula`, and the applications in it that could be patterns, in order.
fn candidates(
    terms: &Terms,
    placeholders: &Placeholders,
    formula: Term,
) -> Option<(Variables, Vec<Candidate>)> {
    let mut shapes = FxHashMap::<Term, Shape>::default();
    let (mut pending, mut candidates) = (vec![formula.positive()], Vec::new());
    while let Some(&term) = pending.last() {
        if shapes.contains_key(&term) {
            pending.pop();
            continue;
        }
        let op = terms.op(term);
        let mut shape = Shape { size: 1, is_barred: !terms.is_closed(term), ..Shape::default() };
        if let Op::Bound(_, position) = op {
            shape.variables = Variables::checked_shl(1, position)?;
        } else if placeholders.occur_in(term) {
            let args = terms.args(term);
            let args = if let Op::Forall(count) = op { &args[..=count as usize] } else { args };
            let waiting = pending.len();
            let positive = args.iter().rev().map(|arg| arg.positive());
            pending.extend(positive.filter(|arg| !shapes.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            for arg in args {
                let inner = shapes[&arg.positive()];
                shape.variables |= inner.variables;
                shape.size = shape.size.saturating_add(inner.size);
                shape.is_barred |= inner.is_barred || arg.is_negated() && inner.variables != 0;
                shape.is_interpreted |= inner.is_interpreted;
            }
            let is_division = matches!(op, Op::IntDiv | Op::Mod | Op::RealDiv);
            let is_head = is_application(terms, term) || is_division;
            shape.is_barred |= !is_matchable(terms, term) || shape.size > MAX_SIZE;
            shape.is_interpreted |= !is_head || op == Op::Mul;
            if (is_head || terms.width(term).is_some()) && !shape.is_barred {
                candidates.push(Candidate { term, shape });
            }
        }
        shapes.insert(term, shape);
    }
    if candidates.len() > MAX_CANDIDATES {
        candidates.sort_by_key(|it| (Reverse(it.shape.variables.count_ones()), it.shape.size));
        candidates.truncate(MAX_CANDIDATES);
    }
    Some((shapes[&formula.positive()].variables, candidates))
}

/// Whether some values of its placeholders turn `general` into `special`.
fn is_instance(terms: &Terms, placeholders: &Placeholders, general: Term, special: Term) -> bool {
    let mut values = FxHashMap::default();
    let mut pending = vec![(general, special)];
    while let Some((general, special)) = pending.pop() {
        let (ours, theirs) = (terms.args(general), terms.args(special));
        let fits = match variable(terms, general) {
            _ if !placeholders.occur_in(general) => general == special,
            Some(position) => *values.entry(position).or_insert(special) == special,
            None => {
                pending.extend(ours.iter().copied().zip(theirs.iter().copied()));
                terms.op(general) == terms.op(special) && ours.len() == theirs.len()
            }
        };
        if !fits {
            return false;
        }
    }
    true
}

/// The candidates that hold no other with the same variables.
fn smallest(terms: &Terms, candidates: &[Candidate]) -> Vec<Candidate> {
    let variables: FxHashMap<Term, Variables> =
        candidates.iter().map(|it| (it.term, it.shape.variables)).collect();
    let is_smallest = |candidate: &&Candidate| {
        let (mut pending, mut visited) = (terms.args(candidate.term).to_vec(), 0);
        while let Some(inner) = pending.pop().filter(|_| visited < 4 * MAX_SIZE) {
            match variables.get(&inner) {
                Some(&theirs) if theirs == candidate.shape.variables => return false,
                Some(_) => {}
                None => pending.extend(terms.args(inner)),
            }
            visited += 1;
        }
        true
    };
    candidates.iter().filter(is_smallest).copied().collect()
}

/// A few sets of candidates that have all the variables between them, the best first.
fn covers(mut candidates: Vec<Candidate>, all: Variables) -> Vec<Vec<Term>> {
    candidates.sort_by_key(|it| (Reverse(it.shape.variables.count_ones()), it.shape.size));
    let mut covers: Vec<Vec<Term>> = Vec::new();
    for (first, start) in candidates.iter().enumerate() {
        let (mut roots, mut variables) = (vec![start.term], start.shape.variables);
        while variables != all {
            let gain = |it: &&Candidate| (it.shape.variables & !variables).count_ones();
            let best = candidates[first..].iter().rev().max_by_key(gain).filter(|it| gain(it) > 0);
            let Some(next) = best else { return covers };
            roots.push(next.term);
            variables |= next.shape.variables;
        }
        covers.push(roots);
        if covers.len() == MULTI_PATTERNS {
            break;
        }
    }
    covers
}
