//! Gaussian elimination on the parity constraints among the clauses. It refutes systems that are
//! exponential for resolution (Urquhart, 1987), and otherwise changes nothing.
//!
//! For the proof a row is a chain of new variables, the parities of its prefixes, and a unit on the
//! last. Adding two rows walks all three chains in step, keeping the lemma that their current
//! links sum to zero (Philipp and Rebola-Pardo, "DRAT Proofs for XOR Reasoning", 2016).

use super::budget::Budget;
use super::extension::{Extension, introduce};
use super::groups::for_each_group;
use super::local::{Answer, Local};
use crate::formula::{Context, Formula};
use crate::table::ByVar;
use probant_base::{Lit, Var};
use probant_format::ClauseId;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MAX_SIZE: usize = 8;
/// Bounds the proof: the total length of the rows that a refutation may rest on.
const MAX_LINKS: usize = 1 << 19;

type Clause = (SmallVec<[Lit; 4]>, ClauseId);

/// The claim that an odd, or an even, number of `vars` is true.
#[derive(Clone, Default)]
struct Parity {
    /// In ascending order.
    vars: Vec<Var>,
    odd: bool,
}

impl Parity {
    fn plus(&self, other: &Parity) -> Parity {
        let mut vars = [&self.vars[..], &other.vars[..]].concat();
        vars.sort();
        let once = vars.chunk_by(|a, b| a == b).filter(|run| run.len() == 1);
        Parity { vars: once.map(|run| run[0]).collect(), odd: self.odd != other.odd }
    }

    /// Its clauses; those with the last variable positive come first.
    fn encode(&self) -> impl Iterator<Item = SmallVec<[Lit; 4]>> {
        let excluded =
            (0..1u32 << self.vars.len()).filter(|s| (s.count_ones() % 2 == 1) != self.odd);
        excluded.map(|signs| {
            let signed =
                |(bit, var): (usize, &Var)| var.positive().negated_if(signs >> bit & 1 == 1);
            self.vars.iter().enumerate().rev().map(signed).collect()
        })
    }
}

/// A short parity with proved clauses that imply it.
#[derive(Clone, Default)]
struct Proved {
    parity: Parity,
    clauses: Vec<Clause>,
}

enum Origin {
    Given(Vec<Clause>),
    Sum([usize; 2]),
}

struct Row {
    parity: Parity,
    origin: Origin,
    live: bool,
}

/// Refutes the formula if its parity constraints contradict each other.
pub fn refute_parities(
    formula: &mut Formula,
    context: &mut Context<'_>,
    local: &mut Local,
    extension: &mut Extension,
    budget: Budget<'_>,
) {
    let (arena, mut rows) = (&formula.arena, Vec::new());
    for_each_group(arena, MAX_SIZE, |group| {
        if let Some((odd, clauses)) = group.parity() {
            let clauses = clauses.map(|clause| (arena.lits(clause).into(), arena.id(clause)));
            let parity = Parity { vars: group.vars.to_vec(), odd };
            rows.push(Row { parity, origin: Origin::Given(clauses.collect()), live: true });
        }
    });
    if !rows.is_empty() && eliminate(formula, &mut rows, budget) {
        Prover { formula, context, local, extension }.refute(&rows);
        local.reset(formula, context.proof);
    }
}

/// Eliminates the variables in the fewest rows first. True if the last row is a contradiction.
fn eliminate(formula: &mut Formula, rows: &mut Vec<Row>, mut budget: Budget<'_>) -> bool {
    let mut lists: ByVar<SmallVec<[u32; 4]>> = ByVar::filled(formula.var_count(), SmallVec::new());
    for (row, index) in rows.iter().zip(0..) {
        row.parity.vars.iter().for_each(|&var| lists[var].push(index));
    }
    let mut heap: BinaryHeap<_> =
        formula.vars().filter(|&var| !lists[var].is_empty()).map(|var| Reverse((0, var))).collect();
    while let Some(Reverse((cost, var))) = heap.pop().filter(|_| budget.allows(formula)) {
        formula.ticks += 1 + lists[var].len() as u64;
        lists[var].retain(|row| rows[*row as usize].live);
        let size = |&row: &u32| rows[row as usize].parity.vars.len();
        let Some(pivot) = lists[var].iter().copied().min_by_key(size) else { continue };
        let current = (lists[var].len() - 1) * lists[var].iter().map(size).sum::<usize>();
        if current > cost {
            heap.push(Reverse((current, var)));
            continue;
        }
        for row in std::mem::take(&mut lists[var]) {
            rows[row as usize].live = false;
            if row == pivot {
                continue;
            }
            let summands = [pivot as usize, row as usize];
            let parity = rows[summands[0]].parity.plus(&rows[summands[1]].parity);
            formula.ticks += 4 + parity.vars.len() as u64;
            parity.vars.iter().for_each(|&other| lists[other].push(rows.len() as u32));
            let contradicts = parity.vars.is_empty() && parity.odd;
            rows.push(Row { parity, origin: Origin::Sum(summands), live: true });
            if contradicts {
                return true;
            }
        }
        heap.extend(rows[pivot as usize].parity.vars.iter().map(|&other| Reverse((0, other))));
    }
    false
}

/// A row in the proof.
#[derive(Default)]
struct Chain {
    /// For each variable, the definition of the link that takes it in; the first is trivial.
    links: Vec<(Var, Proved)>,
    /// The value of the last link.
    end: Proved,
}

struct Prover<'a, 'b> {
    formula: &'a mut Formula,
    context: &'a mut Context<'b>,
    local: &'a mut Local,
    extension: &'a mut Extension,
}

impl Prover<'_, '_> {
    fn refute(&mut self, rows: &[Row]) {
        let mut needed = vec![false; rows.len()];
        needed[rows.len() - 1] = true;
        let mut total = 0;
        for (index, row) in rows.iter().enumerate().rev() {
            if let (true, Origin::Sum(summands)) = (needed[index], &row.origin) {
                summands.iter().for_each(|&summand| needed[summand] = true);
                total += row.parity.vars.len();
            }
        }
        if total > MAX_LINKS {
            return;
        }
        let mut chains = Vec::new();
        for (row, needed) in rows.iter().zip(needed) {
            chains.push(if needed { self.chain(row, &chains) } else { Chain::default() });
        }
        let last = chains.pop().and_then(|mut chain| chain.end.clauses.pop());
        self.formula.refutation = last.map(|(_, empty_clause)| empty_clause);
    }

    fn chain(&mut self, row: &Row, earlier: &[Chain]) -> Chain {
        let links = self.define_links(&row.parity.vars);
        let end = match &row.origin {
            Origin::Given(clauses) => {
                let given = Proved { parity: row.parity.clone(), clauses: clauses.clone() };
                let summands: Vec<_> = links.iter().map(|(_, link)| link).chain([&given]).collect();
                self.sum(&summands)
            }
            Origin::Sum([first, second]) => {
                let (first, second) = (&earlier[*first], &earlier[*second]);
                let mut steps: Vec<_> =
                    first.links.iter().chain(&second.links).chain(&links).collect();
                steps.sort_by_key(|(var, _)| *var);
                let mut lemma = Proved::default();
                // Each variable is in exactly two of the three rows.
                for pair in steps.chunks_exact(2) {
                    let next = self.sum(&[&lemma, &pair[0].1, &pair[1].1]);
                    let previous = std::mem::replace(&mut lemma, next);
                    previous.clauses.iter().for_each(|&(_, id)| self.context.proof.delete(id));
                }
                self.sum(&[&lemma, &first.end, &second.end])
            }
        };
        Chain { links, end }
    }

    fn define_links(&mut self, vars: &[Var]) -> Vec<(Var, Proved)> {
        let mut previous: Option<Var> = None;
        let define = |&var: &Var| {
            let Some(before) = previous else {
                previous = Some(var);
                return (var, Proved::default());
            };
            let link = self.extension.new_lit(self.formula).var();
            previous = Some(link);
            let parity = Parity { vars: vec![before.min(var), before.max(var), link], odd: false };
            let log = |lits: SmallVec<[Lit; 4]>| {
                let id = introduce(self.formula, self.context.proof, &lits, Vec::new());
                (lits, id)
            };
            let clauses = parity.encode().map(log).collect();
            (var, Proved { parity, clauses })
        };
        vars.iter().map(define).collect()
    }

    /// Adds short parities whose sum is short too.
    fn sum(&mut self, summands: &[&Proved]) -> Proved {
        self.local.reset(self.formula, self.context.proof);
        let mut parity = Parity::default();
        for summand in summands {
            parity = parity.plus(&summand.parity);
            summand.parity.vars.iter().for_each(|&var| self.local.add_var(var));
            summand.clauses.iter().for_each(|(lits, id)| self.local.add(lits, *id));
        }
        let prove = |lits: SmallVec<[Lit; 4]>| {
            let denial: SmallVec<[Lit; 4]> = lits.iter().map(|&lit| !lit).collect();
            let answer = self.local.solve(self.formula, &denial, u32::MAX);
            assert!(matches!(answer, Answer::Unsatisfiable), "parities imply their sum");
            self.local.log(self.formula, self.context.proof)
        };
        let clauses = parity.encode().map(prove).collect();
        Proved { parity, clauses }
    }
}
