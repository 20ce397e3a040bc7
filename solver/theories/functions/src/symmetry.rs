//! Finds interchangeable constants, and formulas that break their symmetry.
//!
//! As in Déharbe, Fontaine, Merz and Woltzenlogel Paleo, "Exploiting Symmetry in SMT Problems"
//! (2011), the candidates are the constants of *domain clauses* `t = c₀ ∨ … ∨ t = cₙ`. The formulas
//! are lex-leader constraints on the values of those terms `t`, the *cells*. They imply that
//! paper's clauses, and go on breaking symmetry where two cells take the same value.

use probant_base::{Build, Lemma, Proof};
use probant_check::symmetry::{NormalForm, is_declared_constant, leader};
use probant_format::{Op, Rule, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Only neighbours are exchanged in a class with more constants than this.
const ALL_PAIRS: usize = 12;
/// Later formulas of an order seldom decide anything.
const ORDER_LENGTH: usize = 100;
/// So many terms without a domain clause may become cells.
const MAX_FIXED: usize = 4;
/// Longer disjunctions are not taken for domain clauses.
const MAX_DOMAIN: usize = 64;
/// Each test of a symmetry reads all assertions, so there are at most this many.
const MAX_TESTS: usize = 64;

/// Unit lemmas that keep `assertions` satisfiable. They must be all those of a first query that
/// has no assumptions, and the solver must forget everything after it.
pub fn break_symmetries(proof: &mut Proof, assertions: &[Term]) -> Vec<Lemma> {
    let terms = &mut proof.terms;
    let domains = domains(terms, assertions);
    if domains.is_empty() {
        return Vec::new();
    }
    let uses = count_uses(terms);
    let Ok(normal) = NormalForm::new(terms, assertions) else { return Vec::new() };
    let mut tests = MAX_TESTS;
    let (mut classes, mut order) = (Vec::new(), Vec::new());
    let mut taken: FxHashSet<Term> = FxHashSet::default();
    for (domain, mut cells) in domains {
        if domain.iter().any(|constant| taken.contains(constant)) {
            continue;
        }
        let found = interchangeable(terms, &normal, &domain, &mut tests);
        if !found.is_empty() {
            let ranks =
                (1..).zip(found.concat()).map(|(rank, constant)| (constant, rank)).collect();
            let fixed = fixed_applications(terms, &ranks, &cells);
            cells.sort_by_cached_key(|&cell| {
                (highest(terms, cell, &ranks), Reverse(uses[cell.index()]))
            });
            let constants = cells.partition_point(|&cell| highest(terms, cell, &ranks) == 0);
            cells.splice(constants..constants, fixed);
            let atoms =
                cells.iter().flat_map(|&cell| domain.iter().map(move |&value| (cell, value)));
            order.extend(
                atoms
                    .take(ORDER_LENGTH - order.len())
                    .map(|(cell, value)| terms.equal(cell, value)),
            );
            taken.extend(domain);
            classes.extend(found);
        }
    }
    classes
        .iter()
        .flat_map(|class| exchanges(class))
        .map(|class| constrain(proof, class, &order))
        .collect()
}

/// For each exchange to use, the class with those two constants first.
fn exchanges(class: &[Term]) -> Vec<Vec<Term>> {
    let reach = if class.len() <= ALL_PAIRS { class.len() } else { 1 };
    let mut exchanges = Vec::new();
    for first in 0..class.len() {
        for second in (first + 1..class.len()).take(reach) {
            let mut arranged = class.to_vec();
            arranged.swap(0, first);
            arranged.swap(1, second);
            exchanges.push(arranged);
        }
    }
    exchanges
}

fn constrain(proof: &mut Proof, class: Vec<Term>, order: &[Term]) -> Lemma {
    let formula = leader(&mut proof.terms, [class[0], class[1]], order).expect("well sorted");
    Lemma {
        clause: vec![formula],
        id: proof.later(Rule::Symmetry { class, order: order.to_vec() }),
    }
}

/// The sorted constants of each domain with its cells, the domain with most cells first.
fn domains(terms: &Terms, assertions: &[Term]) -> Vec<(Vec<Term>, Vec<Term>)> {
    let mut domains: BTreeMap<Vec<Term>, Vec<Term>> = BTreeMap::new();
    let mut seen = FxHashSet::default();
    let mut pending: Vec<Term> = assertions.iter().rev().copied().collect();
    while let Some(term) = pending.pop() {
        if terms.op(term) != Op::And {
            continue;
        }
        if term.is_negated() {
            if let Some((cell, domain)) = domain_clause(terms, term) {
                domains.entry(domain).or_default().push(cell);
            }
        } else if seen.insert(term) {
            pending.extend(terms.args(term).iter().rev());
        }
    }
    let mut domains: Vec<_> = domains.into_iter().collect();
    domains.sort_by_key(|(_, cells)| Reverse(cells.len()));
    domains
}

/// The cell and the sorted constants of a disjunction, if it is a domain clause.
fn domain_clause(terms: &Terms, disjunction: Term) -> Option<(Term, Vec<Term>)> {
    let (mut equalities, mut pending) = (Vec::new(), Vec::new());
    let mut next = Some(disjunction);
    while let Some(disjunct) = next {
        match (terms.op(disjunct), disjunct.is_negated(), terms.args(disjunct)) {
            (Op::And, true, args)
                if equalities.len() + pending.len() + args.len() <= MAX_DOMAIN =>
            {
                pending.extend(args.iter().map(|&arg| !arg));
            }
            (Op::Eq, false, &[left, right]) => equalities.push([left, right]),
            _ => return None,
        }
        next = pending.pop();
    }
    let is_common = |side: &Term| equalities.iter().all(|sides| sides.contains(side));
    let cell = equalities[0].into_iter().find(is_common)?;
    let mut domain: Vec<Term> =
        equalities.iter().map(|sides| sides[usize::from(sides[0] == cell)]).collect();
    domain.sort_unstable();
    domain.dedup();
    let is_declared = matches!(terms.kind(terms.sort(cell)), SortKind::Declared { .. });
    let are_constants = domain.iter().all(|&value| is_declared_constant(terms, value));
    (is_declared && are_constants && domain.len() > 1).then_some((cell, domain))
}

/// The classes of two or more interchangeable constants in `domain`.
fn interchangeable(
    terms: &Terms,
    normal: &NormalForm,
    domain: &[Term],
    tests: &mut usize,
) -> Vec<Vec<Term>> {
    let mut test = |class: &[Term]| {
        *tests = tests.saturating_sub(1);
        *tests > 0 && normal.is_symmetric_in(terms, class)
    };
    if test(domain) {
        return vec![domain.to_vec()];
    }
    let mut classes: Vec<Vec<Term>> = Vec::new();
    for &constant in domain {
        match classes.iter_mut().rev().find(|class| test(&[class[0], constant])) {
            Some(class) => class.push(constant),
            None => classes.push(vec![constant]),
        }
    }
    classes.retain(|class| class.len() > 1);
    classes
}

/// By index: how many terms have this one as an argument.
fn count_uses(terms: &Terms) -> Vec<u32> {
    let mut uses = vec![0; terms.count()];
    let args = (0..terms.count()).flat_map(|index| terms.args(Term::at(index)));
    args.for_each(|arg| uses[arg.index()] += 1);
    uses
}

/// The first applications of the cells' sort that no exchange moves and that are no cells yet.
/// They are what the problem's goal speaks of, so their values are the ones to pin down.
fn fixed_applications(terms: &Terms, ranks: &FxHashMap<Term, usize>, cells: &[Term]) -> Vec<Term> {
    let known: FxHashSet<Term> = cells.iter().copied().collect();
    let (mut moves, mut found) = (Vec::with_capacity(terms.count()), Vec::new());
    for term in (0..terms.count()).map(Term::at) {
        let args = terms.args(term);
        let is_moved = if args.is_empty() {
            ranks.contains_key(&term)
        } else {
            args.iter().any(|arg| moves[arg.index()])
        };
        moves.push(is_moved);
        let is_application = matches!(terms.op(term), Op::Apply(_)) && !args.is_empty();
        if is_application
            && !is_moved
            && terms.sort(term) == terms.sort(cells[0])
            && !known.contains(&term)
        {
            found.push(term);
        }
    }
    found.truncate(MAX_FIXED);
    found
}

/// The highest rank among the arguments of a cell. No exchange of higher ranks moves the cell, so
/// those with low ones go first. A cell with compound arguments goes last.
fn highest(terms: &Terms, cell: Term, ranks: &FxHashMap<Term, usize>) -> usize {
    let rank = |arg: &Term| match ranks.get(arg) {
        Some(&rank) => rank,
        None if terms.args(*arg).is_empty() => 0,
        None => usize::MAX,
    };
    terms.args(cell).iter().map(rank).max().unwrap_or(0)
}
