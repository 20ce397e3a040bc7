//! Recovers the conjunction, parity and if-then-else gates that the clauses encode (Biere et al.,
//! "Clausal Congruence Closure", 2024).

use super::groups::{Group, for_each_group};
use crate::formula::{ClauseRef, Formula, Lists};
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

impl Gates {
    pub fn extract(formula: &Formula) -> Gates {
        let mut gates = Gates::default();
        gates.extract_conjunctions(formula);
        let mut halves = Vec::new();
        for_each_group(&formula.arena, MAX_PARITY_SIZE, |group| {
            if !gates.extract_parity(&group) && group.vars.len() == 3 {
                find_halves(&group, &mut halves);
            }
        });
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
    fn extract_parity(&mut self, group: &Group<'_>) -> bool {
        let Some((odd, clauses)) = group.parity() else { return false };
        for &output in group.vars {
            let inputs = group.vars.iter().filter(|&&var| var != output).map(|var| var.positive());
            self.push(Operator::Xor, output.positive().negated_if(odd), inputs, clauses.clone());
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

/// Pairs of ternary clauses that agree in one literal and differ in both others.
fn find_halves(&Group { vars, by_signs }: &Group<'_>, halves: &mut Vec<Half>) {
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
