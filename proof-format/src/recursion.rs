//! Whether recursive definitions have a solution, whatever the other symbols mean.
//!
//! They do if no chain of calls is endless. A call is followed only where it matters: in the branch
//! of an `ite` that is taken, and in a conjunct after true ones. Those conditions are its guards.
//! `docs/calculus.md` has the argument.

use crate::{Op, Sort, Symbol, Term, Terms, binder};
use dashu_ratio::RBig;
use std::collections::BTreeSet;
use std::mem::replace;

/// Beyond these a definition does not count as total: how deep a call may lie in a body, how many
/// terms and guards are looked at, and how many choices of one parameter per function are tried.
const MAX_DEPTH: usize = 1000;
const MAX_VISITS: usize = 1 << 22;
const MAX_MEASURES: usize = 1 << 10;

/// The function and the body of the assertion `∀x. f(x) = body`, or `f = body` without parameters.
pub fn definition(terms: &Terms, assertion: Term) -> Option<(Symbol, Term)> {
    let equation = binder::parts(terms, assertion).map_or(assertion, |(_, equation)| equation);
    let &[call, body] = terms.args(equation) else { return None };
    let Op::Apply(symbol) = terms.op(call) else { return None };
    Some((symbol, body))
}

struct Call {
    caller: usize,
    callee: usize,
    /// For each argument, the parameter that bounds it, and whether it is smaller than that.
    bounds: Vec<Option<(u32, bool)>>,
}

struct Survey<'a> {
    terms: &'a Terms,
    group: &'a [(Symbol, Term)],
    /// Whether each term from the index `first` on holds a call.
    has_call: Vec<bool>,
    first: usize,
    guards: Vec<Term>,
    calls: Vec<Call>,
    visits: usize,
}

/// `equations` define functions that were declared when there were `first` terms.
pub(crate) fn is_total(terms: &Terms, equations: &[Term], first: usize) -> bool {
    let group = &Vec::from_iter(equations.iter().filter_map(|&it| definition(terms, it)));
    let (has_call, guards, calls) = Default::default();
    let mut survey = Survey { terms, group, has_call, first, guards, calls, visits: 0 };
    for term in (first..terms.count()).map(Term::at) {
        let inherits = terms.args(term).iter().any(|&arg| survey.has_call(arg));
        let is_hint = matches!(terms.op(term), Op::Hint(_));
        survey.has_call.push(!is_hint && (inherits || survey.callee(term).is_some()));
    }
    let surveyed = (0..group.len()).try_for_each(|at| survey.visit(at, group[at].1, 0));
    let arities = equations.iter().map(|&it| terms.op(it).binds().max(1) as usize);
    surveyed.is_some() && descend(survey.calls, &Vec::from_iter(arities))
}

/// Finds a lexicographic order in which every call falls. Each level measures one parameter of
/// each function, and the last is the order of the definitions.
fn descend(mut calls: Vec<Call>, arities: &[usize]) -> bool {
    let count = arities.iter().fold(1usize, |count, &arity| count.saturating_mul(arity));
    let measure = |code: usize| {
        let digit = |rest: &mut usize, &arity: &usize| Some(replace(rest, *rest / arity) % arity);
        Vec::from_iter(arities.iter().scan(code, digit))
    };
    let falls = |call: &Call, measured: &[usize]| {
        let (parameter, falls) = (*call.bounds.get(measured[call.callee])?)?;
        (parameter as usize == measured[call.caller]).then_some(falls)
    };
    while calls.iter().any(|call| call.callee <= call.caller) {
        let is_level = |measured: &Vec<usize>| {
            calls.iter().all(|call| falls(call, measured).is_some())
                && calls.iter().any(|call| falls(call, measured) == Some(true))
        };
        let Some(measured) = (0..count.min(MAX_MEASURES)).map(measure).find(is_level) else {
            return false;
        };
        calls.retain(|call| falls(call, &measured) == Some(false));
    }
    true
}

impl Survey<'_> {
    fn has_call(&self, term: Term) -> bool {
        term.index().checked_sub(self.first).is_some_and(|at| self.has_call[at])
    }

    fn callee(&self, term: Term) -> Option<usize> {
        let Op::Apply(symbol) = self.terms.op(term) else { return None };
        self.group.binary_search_by_key(&symbol, |member| member.0).ok()
    }

    /// Records the calls in `term`. `None` if one is under a binder, or past a limit.
    fn visit(&mut self, caller: usize, term: Term, depth: usize) -> Option<()> {
        if !self.has_call(term) {
            return Some(());
        }
        let (op, args, outer) = (self.terms.op(term), self.terms.args(term), self.guards.len());
        self.visits += args.len() * (1 + outer);
        (!op.is_opaque() && depth < MAX_DEPTH && self.visits < MAX_VISITS).then_some(())?;
        if let Some(callee) = self.callee(term) {
            let bounds = args.iter().map(|&arg| self.bound(arg)).collect();
            self.calls.push(Call { caller, callee, bounds });
        }
        for (position, &arg) in args.iter().enumerate() {
            match (op, position) {
                (Op::And, 1..) => self.assume(args[position - 1]),
                (Op::Ite, 1..) => {
                    self.guards.truncate(outer);
                    self.assume(args[0].negated_if(position == 2));
                }
                _ => {}
            }
            self.visit(caller, arg, depth + 1)?;
        }
        self.guards.truncate(outer);
        Some(())
    }

    fn assume(&mut self, guard: Term) {
        let mut pending = vec![guard];
        while let Some(guard) = pending.pop().filter(|_| self.visits < MAX_VISITS) {
            self.visits += 1;
            match self.terms.op(guard) {
                Op::And if !guard.is_negated() => pending.extend(self.terms.args(guard)),
                _ => self.guards.push(guard),
            }
        }
    }

    /// The parameter that `arg` is, or is a proper part of, or is a lower integer than.
    fn bound(&self, mut arg: Term) -> Option<(u32, bool)> {
        let (terms, mut falls) = (self.terms, false);
        let number = |term: Term| terms.as_number(term).filter(|_| terms.sort(term) == Sort::INT);
        let floor = |term: Term| self.guards.iter().filter_map(move |&it| self.floor(it, term));
        while !arg.is_negated() {
            arg = match (terms.op(arg), terms.args(arg)) {
                (Op::Variable(_, parameter), _) => return Some((parameter, falls)),
                (Op::Field(constructor, _), &[whole]) if self.is_built(whole, constructor) => whole,
                (Op::Add, &([term, step] | [step, term]))
                    if number(step).is_some_and(|step| *step < RBig::ZERO) =>
                {
                    floor(term).next().map(|_| term)?
                }
                (Op::IntDiv, &[term, by]) if number(by).is_some_and(|by| *by > RBig::ONE) => {
                    floor(term).find(|least| *least > RBig::ZERO).map(|_| term)?
                }
                _ => break,
            };
            falls = true;
        }
        None
    }

    /// The least value that `guard` leaves to the integer `term`.
    fn floor(&self, guard: Term, term: Term) -> Option<RBig> {
        let &[low, high] = self.terms.args(guard) else { return None };
        let (bound, above) = if guard.is_negated() { (high, low) } else { (low, high) };
        (self.terms.op(guard) == Op::Le && above == term).then_some(())?;
        Some(self.terms.as_number(bound)? + RBig::from(u8::from(guard.is_negated())))
    }

    /// Whether the guards say that `whole` is built by `constructor`, or by none of the others.
    fn is_built(&self, whole: Term, constructor: u32) -> bool {
        let terms = self.terms;
        let tested = |guard: Term| match (terms.op(guard), terms.args(guard)) {
            (Op::Is(tested), &[it]) if it == whole => Some(tested),
            (Op::Eq, &([it, other] | [other, it])) if it == whole => match terms.op(other) {
                Op::Construct(_, tested) => terms.args(other).is_empty().then_some(tested),
                _ => None,
            },
            _ => None,
        };
        let count = terms.constructors(terms.sort(whole)).map_or(0, <[_]>::len);
        let denied = self.guards.iter().filter(|guard| guard.is_negated());
        let excluded =
            BTreeSet::from_iter(denied.filter_map(|&it| tested(it)).chain([constructor]));
        let affirms = |&guard: &Term| !guard.is_negated() && tested(guard) == Some(constructor);
        excluded.len() == count || self.guards.iter().any(affirms)
    }
}
