//! Recognises uniform random clauses, whose models WalkSAT finds far sooner than clause learning.

use probant_base::{Method, Options};
use probant_format::Term;

/// For clauses of 3 to 7 literals: the ratio of clauses to variables beyond which random formulas
/// are almost never satisfiable.
const THRESHOLDS: [f64; 5] = [4.27, 9.93, 21.1, 43.4, 87.8];
const MOST_FLIPS: f64 = 5e7;

/// The options of the walk that the default method starts with, if the clauses call for one. Its
/// flips are a small part of what refuting such clauses takes.
pub fn opening_walk<'a>(
    variables: u32,
    mut clauses: impl ExactSizeIterator<Item = &'a [Term]>,
    seed: u64,
) -> Option<Options> {
    let count = clauses.len();
    let mut previous = clauses.next()?;
    let length = previous.len();
    let density = count as f64 / f64::from(variables) / THRESHOLDS.get(length.checked_sub(3)?)?;
    if !(0.7..1.05).contains(&density) {
        return None;
    }
    // Encodings of gates and parities put clauses over the same variables next to each other.
    let mut related = 0;
    for clause in clauses {
        if clause.len() != length {
            return None;
        }
        let is_shared = |term: &&Term| previous.iter().any(|other| other.index() == term.index());
        related += usize::from(clause.iter().filter(is_shared).count() + 1 >= length);
        previous = clause;
    }
    let size = f64::from(variables) * (length - 2) as f64;
    let flips = (size * size * size * size / 2000.0).min(MOST_FLIPS) as u64;
    let walk =
        Options { seed, method: Method::Walksat, max_flips: Some(flips), max_tries: Some(1) };
    (10 * related < count).then_some(walk)
}
