//! Recovers the conjunction, parity and if-then-else gates that the clauses encode (Biere et al.,
//! "Clausal Congruence Closure", 2024).

use crate::formula::{Arena, ClauseRef, Formula, Lists};
use crate::table::ByLit;
use probant_base::{Lit, Var};
use std::ops::Range;

/// Parity gates are looked for in clauses up to this size.
const MAX_PARITY_SIZE: usize = 4;
/// Bounds the if-then-else gates with one output and one condition.
const MAX_BRANCHES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    And,
    Xor,
    /// The inputs are the condition and the two branches.
    Ite,
}

pub struct Gate {
    pub operator: Operator,
    pub output: Lit,
    inputs: Range<u32>,
    clauses: Range<u32>,
}

#[derive(Default)]
pub struct Gates {
    pub all: Vec<Gate>,
    inputs: Vec<Lit>,
    clauses: Vec<ClauseRef>,
}

/// Two ternary clauses which say that `output` equals `branch` when `condition` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Half {
    output: Var,
    condition: Lit,
    branch: Lit,
    clauses: [ClauseRef; 2],
}

/// A short clause with its variables in order, padded, and one bit per negated literal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Short {
    vars: [Var; MAX_PARITY_SIZE],
    signs: u8,
    clause: ClauseRef,
}

impl Gates {
    pub fn extract(formula: &Formula) -> Gates {
        let mut gates = Gates::default();
        gates.extract_conjunctions(formula);
        let mut halves = Vec::new();
        for group in short_clauses(&formula.arena).chunk_by(|a, b| a.vars == b.vars) {
            let size = formula.arena.size(group[0].clause);
            let mut by_signs = [None; 1 << MAX_PARITY_SIZE];
            group.iter().for_each(|short| by_signs[usize::from(short.signs)] = Some(short.clause));
            let (vars, by_signs) = (&group[0].vars[..size], &by_signs[..1 << size]);
            if !gates.extract_parity(vars, by_signs) && size == 3 {
                find_halves(vars, by_signs, &mut halves);
            }
        }
        gates.extract_choices(halves);
        gates
    }

    pub fn inputs(&self, gate: &Gate) -> &[Lit] {
        &self.inputs[gate.inputs.start as usize..gate.inputs.end as usize]
    }

    pub fn clauses(&self, gate: &Gate) -> &[ClauseRef] {
        &self.clauses[gate.clauses.start as usize..gate.clauses.end as usize]
    }

    fn push(
        &mut self,
        operator: Operator,
        output: Lit,
        inputs: impl IntoIterator<Item = Lit>,
        clauses: impl IntoIterator<Item = ClauseRef>,
    ) {
        let (first_input, first_clause) = (self.inputs.len() as u32, self.clauses.len() as u32);
        self.inputs.extend(inputs);
        self.clauses.extend(clauses);
        let inputs = first_input..self.inputs.len() as u32;
        let clauses = first_clause..self.clauses.len() as u32;
        self.all.push(Gate { operator, output, inputs, clauses });
    }

    fn extract_conjunctions(&mut self, formula: &Formula) {
        let arena = &formula.arena;
        let binaries = |lit: Lit| formula.watches.of(lit).iter().filter(|w| w.reason.is_binary());
        let mut implied_count = ByLit::filled(formula.var_count(), 0);
        formula.lits().for_each(|lit| implied_count[lit] = binaries(!lit).count() as u32);
        // Each long clause, under those of its literals that imply enough to be its output.
        let mut bases = Lists::default();
        bases.grow(formula.var_count());
        for clause in arena.clauses().filter(|&c| arena.size(c) > 2 && !arena.is_redundant(c)) {
            let lits = arena.lits(clause);
            for &output in lits.iter().filter(|&&l| implied_count[l] as usize >= lits.len() - 1) {
                bases.push(output, clause);
            }
        }
        let mut implied = ByLit::filled(formula.var_count(), None);
        for output in formula.lits().filter(|&lit| bases.len(lit) > 0) {
            binaries(!output)
                .for_each(|watch| implied[watch.blocker] = Some(watch.reason.clause()));
            for &base in bases.of(output) {
                let inputs = arena.lits(base).iter().filter(|&&lit| lit != output).map(|&lit| !lit);
                if inputs.clone().all(|input| implied[input].is_some()) {
                    let clauses = inputs.clone().filter_map(|input| implied[input]).chain([base]);
                    self.push(Operator::And, output, inputs, clauses);
                }
            }
            binaries(!output).for_each(|watch| implied[watch.blocker] = None);
        }
    }

    /// A parity constraint defines each of its variables by the others.
    fn extract_parity(&mut self, vars: &[Var], by_signs: &[Option<ClauseRef>]) -> bool {
        let with_parity = |odd: bool| {
            let fits = move |(signs, _): &(usize, _)| (signs.count_ones() % 2 == 1) == odd;
            by_signs.iter().enumerate().filter(fits).map(|(_, &clause)| clause)
        };
        let is_complete = |&odd: &bool| with_parity(odd).all(|clause| clause.is_some());
        let Some(odd) = [false, true].into_iter().find(is_complete) else { return false };
        // Clauses with an even number of negations exclude an even number of true variables.
        for &output in vars {
            let inputs = vars.iter().filter(|&&var| var != output).map(|var| var.positive());
            let output = output.positive().negated_if(!odd);
            self.push(Operator::Xor, output, inputs, with_parity(odd).flatten());
        }
        true
    }

    fn extract_choices(&mut self, mut halves: Vec<Half>) {
        halves.sort_unstable();
        let key = |half: &Half| (half.output, half.condition.var());
        for group in halves.chunk_by(|a, b| key(a) == key(b)) {
            let (thens, elses) =
                group.split_at(group.partition_point(|h| !h.condition.is_negated()));
            let pairs = thens.iter().flat_map(|then| elses.iter().map(move |other| (then, other)));
            for (then, other) in pairs.take(MAX_BRANCHES) {
                let inputs = [then.condition, then.branch, other.branch];
                let clauses = then.clauses.into_iter().chain(other.clauses);
                self.push(Operator::Ite, then.output.positive(), inputs, clauses);
            }
        }
    }
}

/// The irredundant short clauses that may share their variables with another, sorted.
fn short_clauses(arena: &Arena) -> Vec<Short> {
    let is_short =
        |&c: &ClauseRef| (3..=MAX_PARITY_SIZE).contains(&arena.size(c)) && !arena.is_redundant(c);
    let clauses: Vec<ClauseRef> = arena.clauses().filter(is_short).collect();
    let mut counts = vec![0u8; (8 * clauses.len()).next_power_of_two()];
    let mask = counts.len() - 1;
    let bucket = |clause| {
        let scatter = |lit: &Lit| u64::from(lit.var().0 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let sum = arena.lits(clause).iter().map(scatter).fold(0u64, |sum, x| sum ^ x ^ x >> 29);
        (sum >> 16) as usize & mask
    };
    for &clause in &clauses {
        let count = &mut counts[bucket(clause)];
        *count = count.saturating_add(1);
    }
    let describe = |clause| {
        let mut lits = [Lit(u32::MAX - 1); MAX_PARITY_SIZE];
        lits[..arena.size(clause)].copy_from_slice(arena.lits(clause));
        lits.sort_unstable();
        let signs = lits.iter().rev().fold(0, |signs, lit| signs << 1 | u8::from(lit.is_negated()));
        Short { vars: lits.map(Lit::var), signs, clause }
    };
    let shared = clauses.into_iter().filter(|&clause| counts[bucket(clause)] > 1);
    let mut shorts: Vec<Short> = shared.map(describe).collect();
    shorts.sort_unstable();
    shorts
}

/// Pairs of ternary clauses that agree in one literal and differ in both others.
fn find_halves(vars: &[Var], by_signs: &[Option<ClauseRef>], halves: &mut Vec<Half>) {
    for (signs, &first) in by_signs.iter().enumerate() {
        let Some(first) = first else { continue };
        let lit = |index: usize| vars[index].positive().negated_if(signs >> index & 1 == 1);
        for (guard, a, b) in [(0, 1, 2), (1, 0, 2), (2, 0, 1)] {
            let mirror = signs ^ 1 << a ^ 1 << b;
            let Some(second) = by_signs[mirror].filter(|_| mirror > signs) else { continue };
            for (output, other) in [(lit(a), lit(b)), (lit(b), lit(a))] {
                let (condition, branch) = (!lit(guard), other.negated_if(!output.is_negated()));
                halves.push(Half {
                    output: output.var(),
                    condition,
                    branch,
                    clauses: [first, second],
                });
            }
        }
    }
}
