//! Recognises uniform random clauses, whose models WalkSAT finds far sooner than clause learning.

use probant_base::{Method, Options};
use probant_format::Term;
use probant_format::dimacs::Cnf;

/// For clauses of 3 to 7 literals: the ratio of clauses to variables beyond which random formulas
/// are almost never satisfiable.
const THRESHOLDS: [f64; 5] = [4.27, 9.93, 21.1, 43.4, 87.8];
/// Below this share of the threshold a walk needs few flips for each variable, or is lost.
const EASY_DENSITY: f64 = 0.85;
const EASY_FLIPS_PER_VARIABLE: f64 = 200.0;
const MOST_FLIPS: f64 = 5e7;

/// The options of the walk that the default method starts with, if the clauses call for one. Its
/// flips are a small part of what refuting such clauses takes.
pub fn opening_walk(cnf: &Cnf, seed: u64) -> Option<Options> {
    let (variables, length) = (f64::from(cnf.variables()), cnf.clauses().next()?.len());
    let density = cnf.clause_count() as f64 / variables / THRESHOLDS.get(length.checked_sub(3)?)?;
    if !(0.5..1.05).contains(&density)
        || cnf.clauses().any(|clause| clause.len() != length)
        || has_structure(cnf)
    {
        return None;
    }
    let mut flips = ((variables * (length - 2) as f64).powi(4) / 2000.0).min(MOST_FLIPS);
    if density < EASY_DENSITY {
        flips = flips.min(EASY_FLIPS_PER_VARIABLE * variables);
    }
    let max_flips = Some(flips as u64);
    Some(Options {
        seed,
        method: Method::Walksat,
        max_flips,
        max_tries: Some(1),
        ..Options::default()
    })
}

/// Whether the same two variables meet in clauses clearly more often than chance has it. They do
/// in gates, parities and communities, however the clauses are shuffled.
fn has_structure(cnf: &Cnf) -> bool {
    let key = |a: &Term, b: &Term| (u64::from(a.min(b).0 >> 1) << 32) | u64::from(a.max(b).0 >> 1);
    let mut pairs = Vec::new();
    for clause in cnf.clauses() {
        for (position, literal) in clause.iter().enumerate() {
            pairs.extend(clause[..position].iter().map(|earlier| key(earlier, literal)));
        }
    }
    pairs.sort_unstable();
    let two_of = |count: usize| count as f64 * (count as f64 - 1.0) / 2.0;
    let repeats: f64 = pairs.chunk_by(u64::eq).map(|same| two_of(same.len())).sum();
    let expected = two_of(pairs.len()) / two_of(cnf.variables() as usize);
    repeats > 1.25 * expected + 4.0 * expected.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    /// Clauses of three variables, each drawn from one of `groups` equal ranges.
    fn clauses(count: usize, groups: i32) -> Cnf {
        let (mut rng, size) = (Rng::with_seed(1), 600 / groups);
        let mut text = format!("p cnf 600 {count}\n");
        for _ in 0..count {
            let first = rng.i32(0..groups) * size + 1;
            for variable in rng.choose_multiple(first..first + size, 3) {
                text += &format!("{} ", if rng.bool() { variable } else { -variable });
            }
            text += "0\n";
        }
        probant_format::dimacs::read(text.as_bytes()).unwrap()
    }

    #[test]
    fn only_uniform_clauses_below_the_threshold_get_a_walk() {
        let flips = |count, groups| opening_walk(&clauses(count, groups), 0)?.max_flips;
        assert!(flips(2500, 1) > flips(2000, 1) && flips(2000, 1).is_some());
        assert_eq!([flips(3000, 1), flips(2500, 10)], [None, None]);
    }
}
