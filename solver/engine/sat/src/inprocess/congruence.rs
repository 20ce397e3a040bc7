//! Congruence closure of gates: gates with one operator and equivalent inputs have equivalent
//! outputs (Biere et al., "Clausal Congruence Closure", 2024).
//!
//! Gates are only compared in normal form, which suggests a unit or an equivalence. The local
//! solver then proves it from the gates' clauses and the links of their variables, so a mistake in
//! normalising could only lose a result.

use super::budget::Budget;
use super::classes::Classes;
use super::gates::{Gates, Operator};
use super::local::{Answer, Local};
use crate::formula::{Context, Formula, Lists};
use probant_base::{Lit, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::hash::BuildHasher;

/// Enough to split on all inputs of two parity gates.
const CONFLICTS: u32 = 64;

/// The constants, among the inputs of a normal form.
const TRUE: Lit = Lit(u32::MAX - 1);
const FALSE: Lit = Lit(u32::MAX);

type Inputs = SmallVec<[Lit; 4]>;

/// What a gate's output equals.
enum Form {
    Lit(Lit),
    /// An operator on sorted inputs, negated if the flag is set.
    Gate(Operator, Inputs, bool),
}

struct Closure<'a> {
    gates: Gates,
    classes: Classes,
    local: &'a mut Local,
    /// Under each positive representative, the gates that have its class among their inputs.
    users: Lists<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// By the hash of a normal form, a gate that had it and the literal that equals it.
    known: FxHashMap<u64, (u32, Lit)>,
    /// How much of the trail the queue reflects.
    propagated: usize,
}

/// The classes that congruence finds in a formula without assigned literals. Also adds units.
pub fn close_gates(
    formula: &mut Formula,
    context: &mut Context<'_>,
    local: &mut Local,
    mut budget: Budget<'_>,
) -> Classes {
    let gates = Gates::extract(formula);
    let mut users = Lists::default();
    users.grow(formula.var_count());
    let inputs = || {
        gates.all.iter().zip(0..).flat_map(|(gate, index)| {
            gates.inputs(gate).iter().map(move |input| (input.var().positive(), index))
        })
    };
    users.lay_out(|counter| inputs().for_each(|(input, _)| counter.add(input)));
    inputs().for_each(|(input, index)| users.push(input, index));
    let count = gates.all.len();
    let mut closure = Closure {
        gates,
        classes: Classes::new(formula),
        local,
        users,
        queue: (0..count as u32).collect(),
        queued: vec![true; count],
        known: FxHashMap::with_capacity_and_hasher(count, FxBuildHasher),
        propagated: formula.trail.lits.len(),
    };
    while budget.allows(formula)
        && let Some(gate) = closure.queue.pop_front()
    {
        closure.queued[gate as usize] = false;
        closure.visit(formula, context, gate);
        closure.propagate(formula, context);
    }
    closure.local.reset(formula, context.proof);
    closure.classes
}

impl Closure<'_> {
    /// The representative of a literal, or its value.
    fn resolve(&mut self, formula: &Formula, context: &mut Context<'_>, lit: Lit) -> Lit {
        if lit.var() == TRUE.var() {
            return lit;
        }
        let root = self.classes.find(formula, context.proof, lit);
        if formula.trail.is_assigned(root.var()) {
            TRUE.negated_if(formula.trail.is_false(root))
        } else {
            root
        }
    }

    fn visit(&mut self, formula: &mut Formula, context: &mut Context<'_>, index: u32) {
        let gate = &self.gates.all[index as usize];
        let (operator, output) = (gate.operator, gate.output);
        let mut inputs = Inputs::from_slice(self.gates.inputs(gate));
        formula.ticks += 1 + inputs.len() as u64;
        inputs.iter_mut().for_each(|input| *input = self.resolve(formula, context, *input));
        let form = match operator {
            Operator::And => conjunction(inputs, false),
            Operator::Xor => parity(inputs),
            Operator::Ite => choice(inputs[0], inputs[1], inputs[2]),
        };
        match form {
            Form::Lit(lit) => self.equate(formula, context, [output, lit], &[index]),
            Form::Gate(operator, inputs, negated) => {
                let output = output.negated_if(negated);
                let hash = FxBuildHasher.hash_one((operator, inputs));
                let (twin, lit) = *self.known.entry(hash).or_insert((index, output));
                if twin != index {
                    self.equate(formula, context, [output, lit], &[index, twin]);
                }
            }
        }
    }

    /// Proves from the clauses of `gates` that two literals are equal.
    fn equate(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        pair: [Lit; 2],
        gates: &[u32],
    ) {
        let pair = pair.map(|lit| self.resolve(formula, context, lit));
        let (a, b) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
        if a == b {
            return;
        }
        self.load(formula, context, gates);
        if a == !b || b.var() == TRUE.var() {
            let denial = [a.negated_if(b == TRUE)];
            let denial = if a == !b { &[][..] } else { &denial };
            if denial.iter().all(|lit| self.local.has(lit.var()))
                && let Answer::Unsatisfiable = self.local.solve(formula, denial, CONFLICTS)
            {
                self.local.conclude(formula, context);
            }
        } else if self.local.has(a.var())
            && self.local.has(b.var())
            && let Ok(proofs) = self.local.prove_equivalent(formula, context, [a, b], CONFLICTS)
        {
            let child = self.classes.merge(formula, [a, b], proofs);
            let parent = if child == a { b } else { a };
            self.wake_users(child.var());
            for index in 0..self.users.len(child.var().positive()) {
                self.users
                    .push(parent.var().positive(), self.users.of(child.var().positive())[index]);
            }
        }
    }

    /// Gives the local solver the gates' clauses, and the links and units of their variables.
    fn load(&mut self, formula: &Formula, context: &mut Context<'_>, gates: &[u32]) {
        self.local.reset(formula, context.proof);
        for &gate in gates {
            for &clause in self.gates.clauses(&self.gates.all[gate as usize]) {
                self.local.add(formula.arena.lits(clause), formula.arena.id(clause));
            }
        }
        let mut next = 0;
        while let Some(&var) = self.local.vars().get(next) {
            next += 1;
            let (lit, root) =
                (var.positive(), self.classes.find(formula, context.proof, var.positive()));
            if root != lit {
                self.local.add(&[!lit, root], self.classes.link(lit));
                self.local.add(&[lit, !root], self.classes.link(!lit));
            } else if formula.trail.is_assigned(var) {
                self.local.add(&[formula.trail.true_lit(var)], formula.proved_unit(var));
            }
        }
    }

    fn wake_users(&mut self, var: Var) {
        for &gate in self.users.of(var.positive()) {
            if !std::mem::replace(&mut self.queued[gate as usize], true) {
                self.queue.push_back(gate);
            }
        }
    }

    /// Propagates new units through the clauses and to their representatives.
    fn propagate(&mut self, formula: &mut Formula, context: &mut Context<'_>) {
        while self.propagated < formula.trail.lits.len() && formula.propagate_units(context) {
            let unit = formula.trail.lits[self.propagated];
            self.propagated += 1;
            let root = self.classes.find(formula, context.proof, unit);
            if root == unit {
                self.wake_users(unit.var());
            } else if !formula.trail.is_true(root) {
                let hints = [formula.proved_unit(unit.var()), self.classes.link(unit)];
                let id = formula.derive_later(context.proof, &[root], &hints);
                formula.add_unit(context, root, id);
            }
        }
    }
}

fn conjunction(mut inputs: Inputs, negated: bool) -> Form {
    inputs.retain(|input| *input != TRUE);
    inputs.sort_unstable();
    inputs.dedup();
    if inputs.last() == Some(&FALSE) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
        return Form::Lit(FALSE.negated_if(negated));
    }
    match inputs[..] {
        [] => Form::Lit(TRUE.negated_if(negated)),
        [only] => Form::Lit(only.negated_if(negated)),
        _ => Form::Gate(Operator::And, inputs, negated),
    }
}

fn parity(mut inputs: Inputs) -> Form {
    inputs.sort_unstable();
    let (mut kept, mut negated) = (Inputs::new(), false);
    for input in inputs {
        let positive = input.var().positive();
        negated ^= input.is_negated();
        if positive == TRUE {
            negated = !negated;
        } else if kept.last() == Some(&positive) {
            kept.pop();
        } else {
            kept.push(positive);
        }
    }
    match kept[..] {
        [] => Form::Lit(FALSE.negated_if(negated)),
        [only] => Form::Lit(only.negated_if(negated)),
        _ => Form::Gate(Operator::Xor, kept, negated),
    }
}

fn choice(condition: Lit, then: Lit, other: Lit) -> Form {
    if condition.is_negated() {
        return choice(!condition, other, then);
    }
    let under = |branch: Lit, value: Lit| match branch.var() == condition.var() {
        true => value.negated_if(branch.is_negated()),
        false => branch,
    };
    if condition == TRUE {
        return Form::Lit(then);
    }
    let (then, other) = (under(then, TRUE), under(other, FALSE));
    let and = |a, b, negated| conjunction(Inputs::from_slice(&[a, b]), negated);
    match (then, other) {
        _ if then == other => Form::Lit(then),
        _ if then == !other => parity(Inputs::from_slice(&[condition, other])),
        (TRUE, _) => and(!condition, !other, true),
        (FALSE, _) => and(!condition, other, false),
        (_, TRUE) => and(condition, !then, true),
        (_, FALSE) => and(condition, then, false),
        _ => {
            let negated = then.is_negated();
            let inputs = [condition, then.negated_if(negated), other.negated_if(negated)];
            Form::Gate(Operator::Ite, Inputs::from_slice(&inputs), negated)
        }
    }
}
