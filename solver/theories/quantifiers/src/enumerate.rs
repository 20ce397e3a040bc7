//! Instances that no pattern yields, from the terms at hand (Reynolds, Barbosa and Fontaine,
//! "Revisiting Enumerative Instantiation", 2018).
//!
//! A variable ranges first over the classes that stand where it stands in the body (Ge and de Moura,
//! "Complete Instantiation for Quantified Formulas in SMT", 2009), and then over its whole sort. Old
//! terms come before new ones, and a tuple waits for all whose latest member is earlier.

use crate::body::Body;
use crate::branch::Branch;
use crate::matcher::Matcher;
use crate::pattern::{is_matchable, variable};
use crate::template::Placeholders;
use probant_base::{Build, is_application};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A value for a variable, with its generation.
pub type Value = (Term, u32);

/// The relevant terms by sort: one for each class, the oldest first.
pub struct Universe(FxHashMap<Sort, Vec<Value>>);

impl Universe {
    pub fn new(terms: &Terms, branch: &impl Branch, relevant: impl Iterator<Item = Value>) -> Self {
        let mut by_sort = FxHashMap::<Sort, Vec<Value>>::default();
        for value in relevant.filter(|&(term, _)| terms.sort(term) != Sort::BOOL) {
            by_sort.entry(terms.sort(value.0)).or_default().push(value);
        }
        by_sort.values_mut().for_each(|values| one_per_class(branch, values));
        by_sort.insert(Sort::BOOL, vec![(Term::FALSE, 0), (Term::TRUE, 0)]);
        Universe(by_sort)
    }

    /// Every sort has a value: a constant, or else the witness that `fallback` makes.
    fn of(&mut self, terms: &mut Terms, sort: Sort, fallback: Term) -> &[Value] {
        self.0.entry(sort).or_insert_with(|| {
            let zero = terms.number(sort, 0u8.into()).ok();
            let word =
                || terms.width(fallback).and_then(|it| terms.bit_vector(it, 0u8.into()).ok());
            vec![(zero.or_else(word).unwrap_or(fallback), 0)]
        })
    }
}

fn one_per_class(branch: &impl Branch, values: &mut Vec<Value>) {
    values.sort_by_key(|&(_, generation)| generation);
    let mut seen = FxHashSet::default();
    values.retain(|&(term, _)| seen.insert(branch.class(term).ok_or(term)));
}

/// The values to try for each placeholder of `body`; none for one that it does not use.
pub fn domains(
    terms: &mut Terms,
    (placeholders, matcher): (&mut Placeholders, &Matcher),
    branch: &impl Branch,
    (body, universe): (&Body, &mut Universe),
    is_wide: bool,
) -> Vec<Vec<Value>> {
    let mut domains = vec![Vec::new(); body.placeholders.len()];
    let placeholders = placeholders.survey(terms);
    let (mut pending, mut seen) = (vec![body.formula.positive()], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if !placeholders.occur_in(term) || !seen.insert(term) {
            continue;
        }
        let args = terms.args(term);
        pending.extend(args.iter().map(|arg| arg.positive()));
        for (column, &arg) in args.iter().enumerate().filter(|&(_, &arg)| terms.is_closed(arg)) {
            let Some(position) = variable(terms, arg) else { continue };
            let domain = &mut domains[position as usize];
            if is_application(terms, term) && is_matchable(terms, term) {
                let relatives = matcher.relatives(terms, term).iter();
                let values =
                    relatives.map(|&(it, generation)| (terms.args(it)[column], generation));
                domain.extend(values);
            } else if matches!(terms.op(term), Op::Eq | Op::Le | Op::BvUle | Op::BvSle) {
                let other = args[1 - column];
                let is_ground = !placeholders.occur_in(other) && terms.is_closed(other);
                domain.extend(is_ground.then_some((other, 0)));
            }
        }
    }
    for ((position, domain), &placeholder) in (0..).zip(&mut domains).zip(&body.placeholders) {
        one_per_class(branch, domain);
        if !body.template().uses(position) {
            domain.clear();
        } else if is_wide || domain.is_empty() {
            let fallback = any_value(terms, terms.sort(placeholder));
            domain.extend(universe.of(terms, terms.sort(placeholder), fallback));
            let mut seen = FxHashSet::default();
            domain.retain(|&(term, _)| seen.insert(branch.class(term).ok_or(term)));
        }
    }
    domains
}

/// A closed term of any sort.
fn any_value(terms: &mut Terms, sort: Sort) -> Term {
    let variable = terms.app(Op::Variable(sort, 0), &[]);
    let absurd = terms.app(Op::Forall(1), &[variable, Term::FALSE]);
    terms.app(Op::Witness(0), &[absurd])
}

/// Shows `visit` the tuples over `domains` with their generations, until it returns false.
pub fn for_each_tuple(domains: &[Vec<Value>], mut visit: impl FnMut(&[Option<Term>], u32) -> bool) {
    let mut values = vec![None; domains.len()];
    let mut positions = vec![0; domains.len()];
    let longest = domains.iter().map(Vec::len).max().unwrap_or(0);
    if longest == 0 {
        visit(&values, 0);
    }
    // `pivot` is the first variable that takes the value at `stage`.
    for stage in 0..longest {
        for pivot in (0..domains.len()).filter(|&pivot| stage < domains[pivot].len()) {
            let end = |at: usize| domains[at].len().min(stage + usize::from(at > pivot));
            if (0..pivot).any(|at| end(at) == 0 && !domains[at].is_empty()) {
                continue;
            }
            positions.fill(0);
            positions[pivot] = stage;
            loop {
                let mut generation = 0;
                for ((value, domain), &position) in values.iter_mut().zip(domains).zip(&positions) {
                    *value = domain.get(position).map(|&(term, _)| term);
                    generation = generation.max(domain.get(position).map_or(0, |&(_, own)| own));
                }
                if !visit(&values, generation) {
                    return;
                }
                let can_move = |&at: &usize| at != pivot && positions[at] + 1 < end(at);
                let Some(moving) = (0..domains.len()).find(can_move) else { break };
                positions[..moving].fill(0);
                positions[moving] += 1;
                positions[pivot] = stage;
            }
        }
    }
}
