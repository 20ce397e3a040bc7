//! GSAT and WalkSAT on clauses.
//!
//! Invariant: `breaks` holds, for each variable, the weight of the clauses in which it has the
//! only true literal. For GSAT, `makes` holds the weight of the false clauses that it occurs in.

use super::{Landscape, Violated, WALK_ODDS, search};
use crate::dpll::Trail;
use crate::{Clauses, Limit};
use fastrand::Rng;
use probant_base::{Lit, Method, Options, Stats, Stop, Var};

/// The true literals of a clause.
#[derive(Clone, Copy, Default)]
struct Support {
    count: u32,
    /// The exclusive or of their variables, which names the variable if there is one.
    variables: u32,
}

struct Walker<const GREEDY: bool> {
    clauses: Clauses,
    occurrences: Vec<Vec<u32>>,
    values: Vec<bool>,
    supports: Vec<Support>,
    weights: Vec<u64>,
    breaks: Vec<u64>,
    makes: Vec<u64>,
    violated: Violated,
    /// By variable: when it was last flipped. GSAT breaks ties for the one that has waited longest.
    flipped: Vec<u64>,
    time: u64,
}

/// A model of `clauses`, by variable, found by GSAT if that is the method and else by WalkSAT.
/// Unit clauses are propagated first, which also strips the definitions of asserted gates.
pub(crate) fn search_clauses(
    clauses: &Clauses,
    assumptions: &[Lit],
    options: &Options,
    stop: &Stop,
    stats: &mut Stats,
) -> Result<Vec<bool>, Limit> {
    let mut trail = Trail::new(clauses);
    trail.assume(assumptions).map_err(|_| Limit::NoProofs)?;
    trail.propagate().map_err(|_| Limit::NoProofs)?;
    let mut rest = Clauses::default();
    for index in 0..clauses.count() {
        let clause = clauses.clause(index);
        if !clause.iter().any(|&lit| trail.holds(lit)) {
            let open = clause.iter().filter(|&&lit| !trail.holds(!lit));
            rest.add(&open.map(|&lit| clauses.term(lit)).collect::<Vec<_>>(), clauses.id(index));
        }
    }
    let (rest, values) = match options.method {
        Method::Gsat => Walker::<true>::run(rest, options, stop, stats)?,
        _ => Walker::<false>::run(rest, options, stop, stats)?,
    };
    let variables = (0..).map(|variable| Var(variable).positive()).zip(clauses.terms());
    Ok(variables.map(|(lit, &term)| trail.holds(lit) || rest.value(&values, term)).collect())
}

impl<const GREEDY: bool> Walker<GREEDY> {
    fn run(
        clauses: Clauses,
        options: &Options,
        stop: &Stop,
        stats: &mut Stats,
    ) -> Result<(Clauses, Vec<bool>), Limit> {
        let mut walker = Walker::<GREEDY> {
            occurrences: clauses.occurrences(),
            flipped: vec![0; clauses.terms().len()],
            clauses,
            values: Vec::new(),
            supports: Vec::new(),
            weights: Vec::new(),
            breaks: Vec::new(),
            makes: Vec::new(),
            violated: Violated::default(),
            time: 0,
        };
        let values = search(&mut walker, options, stop, stats)?;
        Ok((walker.clauses, values))
    }

    /// Makes a false literal true.
    #[inline]
    fn flip(&mut self, lit: Lit) {
        let Walker { clauses, supports, weights, breaks, makes, violated, .. } = self;
        let variable = lit.var();
        self.values[variable.index()] = !lit.is_negated();
        self.time += 1;
        self.flipped[variable.index()] = self.time;
        let weight = |index: u32| if GREEDY { weights[index as usize] } else { 1 };
        let members = |index: u32| if GREEDY { clauses.clause(index as usize) } else { &[] };
        for &index in &self.occurrences[lit.index()] {
            let support = &mut supports[index as usize];
            if support.count == 0 {
                violated.remove(index);
                breaks[variable.index()] += weight(index);
                members(index).iter().for_each(|lit| makes[lit.var().index()] -= weight(index));
            } else if support.count == 1 {
                breaks[support.variables as usize] -= weight(index);
            }
            support.count += 1;
            support.variables ^= variable.0;
        }
        for &index in &self.occurrences[(!lit).index()] {
            let support = &mut supports[index as usize];
            support.count -= 1;
            support.variables ^= variable.0;
            if support.count == 0 {
                violated.insert(index);
                breaks[variable.index()] -= weight(index);
                members(index).iter().for_each(|lit| makes[lit.var().index()] += weight(index));
            } else if support.count == 1 {
                breaks[support.variables as usize] += weight(index);
            }
        }
    }

    fn weigh_more(&mut self, index: u32) {
        self.weights[index as usize] += 1;
        for lit in self.clauses.clause(index as usize) {
            self.makes[lit.var().index()] += 1;
        }
    }

    fn greedy_choice(&mut self, rng: &mut Rng) -> Lit {
        if rng.u32(..WALK_ODDS) == 0 {
            let clause = self.clauses.clause(self.violated.pick(rng) as usize);
            return clause[rng.u32(..clause.len() as u32) as usize];
        }
        let sample = self.violated.sample(rng);
        let cost = |lit: &Lit| {
            let variable = lit.var().index();
            (self.breaks[variable] as i64 - self.makes[variable] as i64, self.flipped[variable])
        };
        let literals = sample.iter().flat_map(|&index| self.clauses.clause(index as usize));
        let best = literals.copied().min_by_key(cost).expect("no clause is empty");
        if cost(&best).0 >= 0 {
            sample.into_iter().for_each(|index| self.weigh_more(index));
        }
        best
    }

    #[inline]
    fn focused_choice(&mut self, rng: &mut Rng) -> Lit {
        let clause = self.clauses.clause(self.violated.pick(rng) as usize);
        let (before, after) = clause.split_at(rng.u32(..clause.len() as u32) as usize);
        let damage = |lit: &Lit| self.breaks[lit.var().index()];
        let best = after.iter().chain(before).copied().min_by_key(damage).unwrap_or(after[0]);
        if damage(&best) > 0 && rng.f64() < noise(clause.len()) { after[0] } else { best }
    }
}

/// How often WalkSAT takes a random literal when every flip does damage. The longer the clause,
/// the more damage a random literal does.
fn noise(length: usize) -> f64 {
    match length {
        0..=3 => 0.55,
        4 => 0.37,
        5 => 0.25,
        _ => 0.13,
    }
}

impl<const GREEDY: bool> Landscape for Walker<GREEDY> {
    fn polarities(&self) -> Vec<[f64; 2]> {
        self.occurrences
            .chunks(2)
            .map(|pair| [pair[0].len() as f64, pair[1].len() as f64])
            .collect()
    }

    fn reset(&mut self, values: Vec<bool>) {
        let count = self.clauses.count();
        self.weights = vec![1; count];
        self.supports = vec![Support::default(); count];
        (self.breaks, self.makes) = (vec![0; values.len()], vec![0; values.len()]);
        self.violated.reset(count);
        for (index, support) in self.supports.iter_mut().enumerate() {
            let clause = self.clauses.clause(index);
            for lit in clause.iter().filter(|lit| values[lit.var().index()] != lit.is_negated()) {
                support.count += 1;
                support.variables ^= lit.var().0;
            }
            if support.count == 0 {
                self.violated.insert(index as u32);
                clause.iter().for_each(|lit| self.makes[lit.var().index()] += 1);
            } else if support.count == 1 {
                self.breaks[support.variables as usize] += 1;
            }
        }
        self.values = values;
    }

    #[inline]
    fn model(&self) -> Option<Vec<bool>> {
        self.violated.members.is_empty().then(|| self.values.clone())
    }

    #[inline]
    fn step(&mut self, rng: &mut Rng) {
        let lit = if GREEDY { self.greedy_choice(rng) } else { self.focused_choice(rng) };
        self.flip(lit);
    }
}
