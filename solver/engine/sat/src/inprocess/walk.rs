//! Local search for phases: probSAT (Balint and Schöning, "Choosing Probability Distributions for
//! Stochastic Local Search and the Role of Make versus Break", 2012), started from the saved
//! phases, which become the best assignment found (Cai and Zhang, 2021).

use super::budget::Budget;
use crate::formula::{ClauseRef, Formula, Lists};
use crate::table::ByVar;
use probant_base::{Lit, Var};

/// Break counts from here on all get the lowest weight.
const WEIGHTS: usize = 32;
/// By average clause size from 3 on, the factor by which each broken clause lowers a weight.
const BASES: [f64; 5] = [2.5, 2.85, 3.7, 5.1, 7.4];
/// Updating this many clauses costs about as much as a tick of propagation.
const UPDATES_PER_TICK: usize = 4;

#[derive(Clone, Copy)]
struct Counter {
    true_count: u32,
    /// The exclusive or of the true literals' variables: the only one, if there is only one.
    true_vars: u32,
}

struct Walker {
    clauses: Vec<ClauseRef>,
    counters: Vec<Counter>,
    occurrences: Lists<u32>,
    values: ByVar<bool>,
    /// How many clauses flipping a variable would falsify.
    breaks: ByVar<u32>,
    broken: Vec<u32>,
    /// For each broken clause, its index in `broken`.
    positions: Vec<u32>,
}

/// Improves `phases` on the irredundant clauses, which have no assigned literals. True if they
/// are all satisfied.
pub fn walk(
    formula: &mut Formula,
    phases: &mut ByVar<bool>,
    random: &mut fastrand::Rng,
    mut budget: Budget<'_>,
) -> bool {
    let mut walker = Walker::new(formula, phases);
    let literals: usize = walker.clauses.iter().map(|&clause| formula.arena.size(clause)).sum();
    let average = (literals + walker.clauses.len() / 2) / walker.clauses.len().max(1);
    let base = BASES[average.saturating_sub(3).min(BASES.len() - 1)];
    let mut weights = [1.0; WEIGHTS];
    (1..WEIGHTS).for_each(|breaks| weights[breaks] = weights[breaks - 1] / base);
    let mut fewest = walker.broken.len();
    // The variables flipped since `phases` was the walker's assignment, each once.
    let (mut flipped, mut is_listed) = (Vec::new(), ByVar::filled(formula.var_count(), false));
    while !walker.broken.is_empty() && budget.allows(formula) {
        let clause = walker.broken[random.u32(..walker.broken.len() as u32) as usize];
        let lits = formula.arena.lits(walker.clauses[clause as usize]);
        let weight = |lit: &Lit| weights[(walker.breaks[lit.var()] as usize).min(WEIGHTS - 1)];
        let mut rest = random.f64() * lits.iter().map(weight).sum::<f64>();
        let chosen = lits.iter().find(|lit| {
            rest -= weight(lit);
            rest < 0.0
        });
        let lit = *chosen.unwrap_or(&lits[0]);
        let updates = lits.len() + walker.occurrences.len(lit) + walker.occurrences.len(!lit);
        formula.ticks += 2 + (updates / UPDATES_PER_TICK) as u64;
        walker.make_true(lit);
        if !std::mem::replace(&mut is_listed[lit.var()], true) {
            flipped.push(lit.var());
        }
        if walker.broken.len() < fewest {
            fewest = walker.broken.len();
            for var in flipped.drain(..) {
                (phases[var], is_listed[var]) = (walker.values[var], false);
            }
        }
    }
    fewest == 0
}

impl Walker {
    fn new(formula: &Formula, phases: &ByVar<bool>) -> Walker {
        let arena = &formula.arena;
        let clauses: Vec<_> =
            arena.clauses().filter(|&clause| !arena.is_redundant(clause)).collect();
        let mut occurrences = Lists::default();
        occurrences.grow(formula.var_count());
        occurrences.lay_out(|counter| {
            clauses.iter().flat_map(|&clause| arena.lits(clause)).for_each(|&lit| counter.add(lit));
        });
        let mut breaks = ByVar::filled(formula.var_count(), 0);
        let (mut counters, mut broken, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (&clause, index) in clauses.iter().zip(0..) {
            let mut counter = Counter { true_count: 0, true_vars: 0 };
            for &lit in arena.lits(clause) {
                occurrences.push(lit, index);
                if phases[lit.var()] != lit.is_negated() {
                    counter.true_count += 1;
                    counter.true_vars ^= lit.var().0;
                }
            }
            positions.push(broken.len() as u32);
            match counter.true_count {
                0 => broken.push(index),
                1 => breaks[Var(counter.true_vars)] += 1,
                _ => {}
            }
            counters.push(counter);
        }
        Walker { clauses, counters, occurrences, values: phases.clone(), breaks, broken, positions }
    }

    fn make_true(&mut self, lit: Lit) {
        let var = lit.var();
        self.values[var] = !lit.is_negated();
        for &clause in self.occurrences.of(lit) {
            let counter = &mut self.counters[clause as usize];
            if counter.true_count == 0 {
                let position = self.positions[clause as usize];
                let last = self.broken[self.broken.len() - 1];
                self.positions[last as usize] = position;
                self.broken.swap_remove(position as usize);
                self.breaks[var] += 1;
            } else if counter.true_count == 1 {
                self.breaks[Var(counter.true_vars)] -= 1;
            }
            counter.true_count += 1;
            counter.true_vars ^= var.0;
        }
        for &clause in self.occurrences.of(!lit) {
            let counter = &mut self.counters[clause as usize];
            counter.true_count -= 1;
            counter.true_vars ^= var.0;
            if counter.true_count == 0 {
                self.positions[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
                self.breaks[var] -= 1;
            } else if counter.true_count == 1 {
                self.breaks[Var(counter.true_vars)] += 1;
            }
        }
    }
}
