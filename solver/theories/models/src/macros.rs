//! What the quantified formulas suggest that a function should return, such as `t` where `g` holds
//! for `∀x. g → f(x) = t`. They are only guesses: each model is checked.

use crate::project::plus;
use crate::shapes::Shapes;
use crate::subterms::{Replacement, prefix, subterms};
use probant_base::Build;
use probant_format::{Op, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

/// So many subformulas of one quantifier are looked at, and none under more conditions.
const MAX_VISITS: usize = 2000;
const MAX_GUARDS: usize = 24;

/// Both terms are over the function's parameters.
#[derive(Clone)]
pub(crate) struct Case {
    pub function: Symbol,
    pub guard: Term,
    pub value: Term,
    /// The functions that they apply.
    pub calls: Vec<Symbol>,
}

#[derive(Default)]
pub(crate) struct Macros {
    by_quantifier: FxHashMap<Term, Vec<Case>>,
}

impl Macros {
    pub fn of(&mut self, terms: &mut Terms, shapes: &mut Shapes, quantifier: Term) -> &[Case] {
        self.by_quantifier.entry(quantifier).or_insert_with(|| cases(terms, shapes, quantifier))
    }
}

/// The functions that `roots` apply to arguments.
pub(crate) fn calls(terms: &Terms, roots: &[Term]) -> Vec<Symbol> {
    let function = |term| match (terms.op(term), terms.args(term)) {
        (Op::Apply(symbol), [_, ..]) => Some(symbol),
        _ => None,
    };
    let mut symbols =
        Vec::from_iter(subterms(terms, roots, |_| true).into_iter().filter_map(function));
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

fn cases(terms: &mut Terms, shapes: &mut Shapes, quantifier: Term) -> Vec<Case> {
    let (_, body) = prefix(terms, quantifier);
    let (mut pending, mut found) = (vec![(body, Vec::new())], Vec::new());
    for _ in 0..MAX_VISITS {
        let Some((formula, guards)) = pending.pop() else { break };
        let (is_negated, args) = (formula.is_negated(), terms.args(formula).to_vec());
        let under = |more: Vec<Term>| [guards.clone(), more].concat();
        match terms.op(formula) {
            _ if terms.is_closed(formula) || guards.len() > MAX_GUARDS => {}
            Op::And if is_negated => {
                let others = |own: Term| args.iter().copied().filter(|&it| it != own).collect();
                let few = args.iter().rev().filter(|_| args.len() <= MAX_GUARDS);
                pending.extend(few.map(|&arg| (!arg, under(others(arg)))));
            }
            Op::And => pending.extend(args.iter().rev().map(|&arg| (arg, guards.clone()))),
            Op::Ite => {
                for (branch, guard) in [(args[2], !args[0]), (args[1], args[0])] {
                    pending.push((branch.negated_if(is_negated), under(vec![guard])));
                }
            }
            _ => {
                for (call, value) in suggestions(terms, formula) {
                    found.extend(case(terms, shapes, call, value, &guards));
                }
            }
        }
    }
    found
}

/// Terms of a literal, each with a value at which it makes the literal true.
fn suggestions(terms: &mut Terms, literal: Term) -> Vec<(Term, Term)> {
    let (op, is_negated) = (terms.op(literal), literal.is_negated());
    let (Op::Eq | Op::Le | Op::BvUle | Op::BvSle, &[left, right]) = (op, terms.args(literal))
    else {
        return vec![(literal.positive(), Term::from(!is_negated))];
    };
    let suggest = |(side, other, step): (Term, Term, i64)| match terms.sort(side) {
        Sort::BOOL => Some((side.positive(), other.negated_if(side.is_negated() != is_negated))),
        _ => Some((side, plus(terms, other, if is_negated { step } else { 0 })?)),
    };
    [(left, right, 1), (right, left, -1)].into_iter().filter_map(suggest).collect()
}

fn case(
    terms: &mut Terms,
    shapes: &mut Shapes,
    call: Term,
    value: Term,
    guards: &[Term],
) -> Option<Case> {
    let (Op::Apply(function), false) = (terms.op(call), terms.is_closed(call)) else { return None };
    let (mut pairs, mut fixed) = (Vec::<(Term, Term)>::new(), Vec::new());
    for (position, arg) in (0..).zip(terms.args(call).to_vec()) {
        let parameter = terms.app(Op::Variable(terms.sort(arg), position), &[]);
        let is_free = matches!(terms.op(arg), Op::Variable(..))
            && pairs.iter().all(|it| it.0 != arg.positive());
        if is_free {
            pairs.push((arg.positive(), parameter.negated_if(arg.is_negated())));
        } else {
            fixed.push((parameter, arg));
        }
    }
    let mut is_usable = |terms: &Terms, term: Term| {
        let is_foreign = |it: &Term| match terms.op(*it) {
            Op::Variable(..) => pairs.iter().all(|pair| pair.0 != *it),
            op => op == Op::Apply(function) || op.binds() > 0,
        };
        !shapes.has_quantifier(terms, term)
            && !subterms(terms, &[term], |_| true).iter().any(is_foreign)
    };
    if !is_usable(terms, value) || !fixed.iter().all(|it| is_usable(terms, it.1)) {
        return None;
    }
    let usable = Vec::from_iter(guards.iter().copied().filter(|&guard| is_usable(terms, guard)));
    // A predicate that holds wherever it may is no help.
    if usable.len() < guards.len() && terms.is_constant(value) {
        return None;
    }
    let mut renaming = Replacement::new(pairs);
    let mut conditions = renaming.apply_all(terms, &usable);
    for (parameter, arg) in fixed {
        let arg = renaming.apply(terms, arg);
        conditions.push(terms.equal(parameter, arg));
    }
    let (guard, value) = (terms.all(&conditions), renaming.apply(terms, value));
    Some(Case { function, guard, value, calls: calls(terms, &[guard, value]) })
}
