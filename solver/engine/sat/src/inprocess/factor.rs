//! Bounded variable addition (Manthey, Heule and Biere, "Automated Reencoding of Boolean
//! Formulas", 2012): all clauses `f ∨ q`, for factors `f` and quotients `q`, give way to `x ∨ f`
//! and `¬x ∨ q` with a new variable `x`. Every model of those satisfies the old clauses.

use super::budget::Budget;
use super::extension::{Extension, introduce};
use super::occurrences::{OCCURRENCES_PER_TICK, Occurrences, signature};
use crate::formula::{ClauseRef, Context, Formula};
use crate::table::ByLit;
use probant_base::Lit;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MAX_SIZE: usize = 5;
/// The ticks that each replaced clause adds to the budget.
const REWARD: u64 = 200;

/// A clause that differs from one of the first factor's only by having `factor` in its place.
#[derive(Clone, Copy)]
struct Match {
    factor: Lit,
    /// The index of that clause among the first factor's.
    quotient: usize,
    clause: ClauseRef,
}

struct Factorizer {
    occurrences: Occurrences,
    /// The clauses of the first factor.
    clauses: Vec<ClauseRef>,
    /// Ordered by quotient.
    matches: Vec<Match>,
    /// All zero between calls.
    counts: ByLit<u32>,
}

/// Factors a formula without assigned literals wherever that saves more than `least_saving`
/// clauses. Returns how many variables it added; unless that is 0, the watches are stale.
pub fn factor(
    formula: &mut Formula,
    context: &mut Context<'_>,
    extension: &mut Extension,
    least_saving: usize,
    mut budget: Budget<'_>,
) -> u64 {
    let mut factorizer = Factorizer {
        occurrences: Occurrences::new(formula),
        clauses: Vec::new(),
        matches: Vec::new(),
        counts: ByLit::filled(formula.var_count(), 0),
    };
    let entry = |occurrences: &Occurrences, lit| (occurrences.counts[lit], Reverse(lit));
    let entries = formula.lits().map(|lit| entry(&factorizer.occurrences, lit));
    let mut heap: BinaryHeap<_> = entries.filter(|&(count, _)| count > 2).collect();
    let before = formula.var_count();
    while let Some((count, Reverse(first))) = heap.pop().filter(|_| budget.allows(formula)) {
        if count != factorizer.occurrences.counts[first] {
            heap.push(entry(&factorizer.occurrences, first));
            continue;
        }
        factorizer.find_matches(formula, first, &mut budget);
        if let Some(rectangle) = factorizer.choose(formula, least_saving) {
            budget.extend(rectangle.len() as u64 * REWARD);
            let new = extension.new_lit(formula);
            factorizer.replace(formula, context, first, new, &rectangle);
            heap.extend([first, new, !new].map(|lit| entry(&factorizer.occurrences, lit)));
        }
    }
    (formula.var_count() - before) as u64
}

impl Factorizer {
    fn find_matches(&mut self, formula: &mut Formula, first: Lit, budget: &mut Budget<'_>) {
        self.occurrences.gather(formula, first, &mut self.clauses);
        self.clauses.retain(|&clause| formula.arena.size(clause) <= MAX_SIZE);
        self.matches.clear();
        for (quotient, &clause) in self.clauses.iter().enumerate() {
            if !budget.allows(formula) {
                break;
            }
            let arena = &formula.arena;
            let rest = arena.lits(clause).iter().copied().filter(|&lit| lit != first);
            let rest: SmallVec<[Lit; MAX_SIZE]> = rest.collect();
            let rarest = rest.iter().min_by_key(|&&lit| self.occurrences.counts[lit]);
            let (list, bits) =
                (self.occurrences.lists.of(*rarest.unwrap_or(&first)), signature(&rest));
            formula.ticks += 1 + (list.len() / OCCURRENCES_PER_TICK) as u64;
            let start = self.matches.len();
            for other in list.iter().filter(|other| bits & !other.signature == 0) {
                formula.ticks += 1;
                let lits = arena.lits(other.clause);
                if lits.len() != rest.len() + 1 || arena.is_garbage(other.clause) {
                    continue;
                }
                let mut extra = lits.iter().filter(|lit| !rest.contains(lit));
                let (Some(&factor), None) = (extra.next(), extra.next()) else { continue };
                if factor == first && other.clause < clause {
                    // A copy of a clause must not claim the same matches.
                    self.matches.drain(start..).for_each(|found| self.counts[found.factor] = 0);
                    break;
                }
                if factor.var() != first.var()
                    && std::mem::replace(&mut self.counts[factor], 1) == 0
                {
                    self.matches.push(Match { factor, quotient, clause: other.clause });
                }
            }
            self.matches[start..].iter().for_each(|found| self.counts[found.factor] = 0);
        }
    }

    /// Greedily adds the factor that keeps most quotients, while that saves more clauses. Returns
    /// the matches of the chosen factors and quotients, by quotient and then factor.
    fn choose(&mut self, formula: &mut Formula, least_saving: usize) -> Option<Vec<Match>> {
        let (mut factors, mut saving) = (Vec::new(), isize::MIN);
        let mut chosen: Vec<Match> = Vec::new();
        loop {
            formula.ticks += 1 + (self.matches.len() / 2) as u64;
            self.matches.iter().for_each(|found| self.counts[found.factor] += 1);
            let rank = |found: &Match| (self.counts[found.factor], Reverse(found.factor));
            let best = self.matches.iter().map(rank).max();
            self.matches.iter().for_each(|found| self.counts[found.factor] = 0);
            let Some((quotients, Reverse(factor))) = best else { break };
            let (height, width) = (quotients as isize, factors.len() as isize + 2);
            if height * width - height - width <= saving {
                break;
            }
            saving = height * width - height - width;
            factors.push(factor);
            let mut kept = vec![false; self.clauses.len()];
            for found in self.matches.iter().filter(|found| found.factor == factor) {
                kept[found.quotient] = true;
                chosen.push(*found);
            }
            chosen.retain(|found| kept[found.quotient]);
            self.matches.retain(|found| kept[found.quotient] && found.factor != factor);
        }
        chosen.sort_by_key(|found| found.quotient);
        (saving > least_saving as isize).then_some(chosen)
    }

    fn replace(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        first: Lit,
        new: Lit,
        rectangle: &[Match],
    ) {
        self.occurrences.grow(formula.var_count());
        self.counts.grow(formula.var_count(), 0);
        let mut dividers = Vec::new();
        for row in rectangle.chunk_by(|a, b| a.quotient == b.quotient) {
            let own = Match { factor: first, clause: self.clauses[row[0].quotient], ..row[0] };
            let row = || std::iter::once(&own).chain(row);
            if dividers.is_empty() {
                for lits in row().map(|found| [new, found.factor]) {
                    let id = introduce(formula, context.proof, &lits, Vec::new());
                    let divider = formula.arena.push(&lits, id, None);
                    self.occurrences.connect(formula, divider);
                    dividers.push(id);
                }
            }
            let rest = formula.arena.lits(own.clause).iter().copied().filter(|&lit| lit != first);
            let lits: SmallVec<[Lit; MAX_SIZE]> = std::iter::once(!new).chain(rest).collect();
            let hints = row().map(|found| vec![formula.arena.id(found.clause)]);
            let id = introduce(
                formula,
                context.proof,
                &lits,
                dividers.iter().copied().zip(hints).collect(),
            );
            let quotient = formula.arena.push(&lits, id, None);
            self.occurrences.connect(formula, quotient);
            row().for_each(|found| self.occurrences.delete(formula, context, found.clause));
        }
        self.occurrences.touched.clear();
    }
}
