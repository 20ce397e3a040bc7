//! Counterexamples by evaluation: at all values if there are few, and otherwise at the arguments
//! that the quantifier's functions have in the model.

use crate::ground::Context;
use crate::interpret::Interpretation;
use crate::project::plus;
use crate::subterms::{parts, prefix, subterms};
use dashu_int::UBig;
use probant_base::{Build, Reason};
use probant_check::evaluate::Value;
use probant_format::{Op, Sort, SortKind, Term, Terms};
use probant_number::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

/// A quantifier is evaluated in full if that computes at most so many terms.
const MAX_EVALUATION: u64 = 150_000;
/// At most so many terms are computed at the likely values of another.
const MAX_SAMPLING: u64 = 20_000;
/// So many instances are taken from one quantifier in a round.
const MAX_INSTANCES: usize = 12;
/// All the integers between two bounds are tried if they are no more.
const MAX_RANGE: i64 = 256;
/// The values of a datatype that holds more sorts are not listed.
const MAX_PARTS: usize = 64;
const TICKS_PER_TERM: u64 = 2;

/// How many terms evaluating a formula computes at most, if its variables have finite sorts.
fn evaluation_cost(terms: &Terms, formula: Term) -> Option<u64> {
    let all = subterms(terms, &[formula], |_| true);
    let mut tuples = FxHashMap::<Term, u64>::default();
    for &term in &all {
        let inner = parts(terms, term).iter().filter_map(|it| tuples.get(&it.positive())).max();
        let mut count = inner.copied().unwrap_or(1);
        for &variable in &terms.args(term)[..terms.op(term).binds() as usize] {
            let sort = terms.sort(variable);
            count = count.checked_mul(
                terms.cardinality(sort).filter(|_| is_listable(terms, sort))?.into(),
            )?;
        }
        tuples.insert(term, count);
    }
    tuples[&formula.positive()].checked_mul(all.len() as u64)
}

/// Whether a quantifier is better evaluated than proved.
pub(crate) fn is_small(terms: &Terms, quantifier: Term) -> bool {
    evaluation_cost(terms, quantifier).is_some_and(|cost| cost <= MAX_EVALUATION)
}

/// Ground terms for the [`prefix`] of `quantifier` at which its body is false. For a small one, none means that it is
/// true. `unfolded` is the quantifier with the model's definitions.
pub(crate) fn counterexamples(
    context: &mut Context<'_>,
    model: &mut Interpretation,
    [quantifier, unfolded]: [Term; 2],
    is_small: bool,
) -> Result<Vec<Vec<Term>>, Reason> {
    let terms = &mut context.proof.terms;
    let (sorts, body) = prefix(terms, unfolded);
    let size = subterms(terms, &[body], |term| !terms.is_closed(term)).len() as u64;
    let (mut tuples, mut domains) = (Vec::new(), Vec::new());
    if is_small {
        domains = sorts.iter().map(|&sort| all_values(terms, model, sort)).collect();
    } else if !context.shapes.has_quantifier(terms, body) {
        let most = (MAX_SAMPLING / size) as usize;
        (tuples, domains) = likely_values(terms, model, quantifier, &sorts)?;
        tuples.truncate(most);
        if domains.iter().fold(1, |count: usize, it| count.saturating_mul(it.len())) > most {
            domains.clear();
        }
    }
    let mut values = FxHashMap::default();
    for &term in tuples.iter().chain(&domains).flatten() {
        let unfolded = model.unfold(terms, term)?;
        values.insert(term, (model.valuation.value(terms, unfolded)?, terms.sort(term)));
    }
    model.valuation.prepare(terms, body)?;
    let Interpretation { sizes, valuation, .. } = model;
    let found = terms.with_sizes(sizes, |terms| {
        let mut found = Vec::new();
        for tuple in tuples.into_iter().chain(product(&domains)) {
            context.stop.spend(TICKS_PER_TERM * size);
            let bound = Vec::from_iter(tuple.iter().map(|term| values[term]));
            if valuation.evaluator.apply_body(terms, body, &bound) == Ok(Value::FALSE) {
                found.push(tuple);
                if found.len() == MAX_INSTANCES {
                    break;
                }
            }
        }
        found
    });
    Ok(found.into_iter().map(|tuple| model.representatives(terms, &tuple)).collect())
}

/// The tuples with one term of each domain. Without domains there are none.
fn product(domains: &[Vec<Term>]) -> impl Iterator<Item = Vec<Term>> {
    let count = domains.iter().map(Vec::len).reduce(usize::saturating_mul).unwrap_or(0);
    (0..count).map(|mut rank| {
        let digit = |domain: &Vec<Term>| {
            let term = domain[rank % domain.len()];
            rank /= domain.len();
            term
        };
        domains.iter().map(digit).collect()
    })
}

/// The values of a small sort that [`is_listable`].
fn all_values(terms: &mut Terms, model: &Interpretation, sort: Sort) -> Vec<Term> {
    match *terms.kind(sort) {
        SortKind::Bool => vec![Term::FALSE, Term::TRUE],
        SortKind::BitVec(width) => {
            let word = |rank: u32| terms.bit_vector(width, UBig::from(rank)).expect("it fits");
            (0..1 << width).map(word).collect()
        }
        SortKind::Declared { .. } => {
            let size = model.sizes.iter().find(|it| it.0 == sort).map_or(1, |it| it.1.get());
            (0..size).map(|rank| terms.app(Op::Element(sort, rank), &[])).collect()
        }
        _ => {
            let mut values = Vec::new();
            for (at, fields) in (0..).zip(terms.constructors(sort).unwrap_or_default().to_vec()) {
                let domains = Vec::from_iter(fields.iter().map(|&it| all_values(terms, model, it)));
                let tuples = product(&domains).chain(fields.is_empty().then(Vec::new));
                values.extend(tuples.map(|args| terms.app(Op::Construct(sort, at), &args)));
            }
            values
        }
    }
}

fn is_listable(terms: &Terms, sort: Sort) -> bool {
    let within = probant_base::sorts_within(terms, sort);
    within.len() < MAX_PARTS
        && within.iter().chain([&sort]).all(|&it| terms.array_parts(it).is_none())
}

type Tuples = Vec<Vec<Term>>;

/// The matches of calls that have all the variables, and for each variable the arguments in its
/// places and the terms at the edges of its comparisons.
fn likely_values(
    terms: &mut Terms,
    model: &mut Interpretation,
    quantifier: Term,
    sorts: &[Sort],
) -> Result<(Tuples, Tuples), Reason> {
    let (mut tuples, mut domains) = (Vec::new(), vec![Vec::new(); sorts.len()]);
    let mut edges = domains.clone();
    let (_, body) = prefix(terms, quantifier);
    let index = |terms: &Terms, arg: Term| match terms.op(arg) {
        Op::Variable(_, index) if !arg.is_negated() => {
            Some(index as usize).filter(|&it| it < sorts.len())
        }
        _ => None,
    };
    for term in subterms(terms, &[body], |term| !terms.is_closed(term)) {
        let (op, args) = (terms.op(term), terms.args(term).to_vec());
        if let (Op::Eq | Op::Le | Op::BvUle | Op::BvSle, &[left, right]) = (op, &args[..]) {
            for (side, other) in [(left, right), (right, left)] {
                if let Some(index) = index(terms, side).filter(|_| terms.is_closed(other)) {
                    edges[index].push(other);
                }
            }
        }
        for point in model.points(op).iter().filter(|_| !terms.is_closed(term)) {
            let mut tuple = vec![None; sorts.len()];
            for (&arg, &actual) in args.iter().zip(terms.args(point.term)) {
                if let Some(index) = index(terms, arg).filter(|&it| sorts[it] == terms.sort(actual))
                {
                    domains[index].push(actual);
                    tuple[index] = Some(actual);
                }
            }
            tuples.extend(tuple.into_iter().collect::<Option<Vec<Term>>>());
        }
    }
    for ((domain, edges), &sort) in domains.iter_mut().zip(edges).zip(sorts) {
        for &edge in &edges {
            domain.extend([0, 1, -1].into_iter().filter_map(|step| plus(terms, edge, step)));
        }
        let numbers = edges.iter().filter_map(|&it| Rational::of_term(terms, it)?.to_i64());
        if let (Sort::INT, Some(low), Some(high)) = (sort, numbers.clone().min(), numbers.max())
            && high.saturating_sub(low) <= MAX_RANGE
        {
            domain.extend((low..high).map(|it| Rational::from(it).to_term(terms, sort)));
        }
        if sort == Sort::BOOL {
            *domain = vec![Term::FALSE, Term::TRUE];
        }
        let (mut seen, mut distinct) = (FxHashSet::default(), Vec::new());
        for &term in domain.iter() {
            let unfolded = model.unfold(terms, term)?;
            distinct.extend(seen.insert(model.valuation.value(terms, unfolded)?).then_some(term));
        }
        *domain = distinct;
    }
    Ok((tuples, domains))
}
