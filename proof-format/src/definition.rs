//! The defining clauses of a term `t`, by index. Each is valid by the meaning of `t`'s operator.
//!
//! | `t` | index | clause |
//! |---|---|---|
//! | `a₀ ∧ … ∧ aₙ₋₁` | `i < n` | `¬t ∨ aᵢ` |
//! | | `n` | `t ∨ ¬a₀ ∨ … ∨ ¬aₙ₋₁` |
//! | `a = b`, Boolean | 0, 1 | `¬t ∨ ¬a ∨ b`, `¬t ∨ a ∨ ¬b` |
//! | | 2, 3 | `t ∨ a ∨ b`, `t ∨ ¬a ∨ ¬b` |
//! | `a = b`, arithmetic | 0 | `t ∨ ¬(a ≤ b) ∨ ¬(b ≤ a)` |
//! | `a = b`, arrays | 0 | `t ∨ a[diff(a, b)] ≠ b[diff(a, b)]` |
//! | `ite(c, a, b)`, Boolean | 0, 1 | `¬t ∨ ¬c ∨ a`, `¬t ∨ c ∨ b` |
//! | | 2, 3 | `t ∨ ¬c ∨ ¬a`, `t ∨ c ∨ ¬b` |
//! | `ite(c, a, b)`, other sorts | 0, 1 | `¬c ∨ t = a`, `c ∨ t = b` |
//! | `distinct(a₀ … aₙ₋₁)` | 0 | `t ∨ ⋁ aᵢ = aⱼ` over `i < j` |
//! | | `i·n + j`, `i < j` | `¬t ∨ aᵢ ≠ aⱼ` |
//! | `x / k`, `k ≠ 0` a number | 0 | `t = (1/k)·x` |
//! | `x div k` | 0, 1 | `k·t ≤ x`, `¬(k·t + ∣k∣ ≤ x)` |
//! | `x mod k` | 0 | `k·(x div k) + t = x` |
//! | `x / y`, `y` no number | 0 | `y = 0 ∨ y·t = x` |
//! | `x div y` | 0 | `y = 0 ∨ y·t ≤ x` |
//! | | 1, 2 | `y ≤ 0 ∨ ¬(y·t + y ≤ x)`, `0 ≤ y ∨ ¬(y·t + (−1)·y ≤ x)` |
//! | `x mod y` | 0 | `y = 0 ∨ y·(x div y) + t = x` |
//! | `to_int(x)` | 0, 1 | `to_real(t) ≤ x`, `¬(to_real(t) + 1 ≤ x)` |
//! | `store(a, i, v)` | 0 | `t[i] = v` |
//! | `store(a, i, v)[j]` | 0 | `i = j ∨ t = a[j]` |
//! | `const(v)[j]` | 0 | `t = v` |
//! | `∀x. body` | 0 | `t ∨ ¬body[witness(t)]` |
//! | `(λx. body)[j]` | 0 | `t = body[j]` |
//! | `map(λx y …. body, a, b, …)[j]` | 0 | `t = body[a[j], b[j], …]` |
//! | `C(a₀ … aₙ₋₁)` | `i < n` | `field(C, i)(t) = aᵢ` |
//! | | `n` | `is(C)(t)` |
//! | `is(C)(x)` | `C` | `¬t ∨ x = C(field(C, 0)(x), …)` |
//! | | `D ≠ C` | `¬t ∨ ¬is(D)(x)` |
//! | | the number of constructors | `⋁ is(D)(x)` over all `D` |
//! | `rank(C(a₀ … aₙ₋₁))` | `i < n` | `¬(t ≤ rank(aᵢ))` |
//! | `rank(a[j])` | 0 | `¬(rank(a) ≤ t)` |
//!
//! Those of words are in [`conversion`].

use crate::{Op, Sort, Term, Terms, binder, conversion};
use dashu_base::Abs;
use dashu_ratio::RBig;
use smallvec::{SmallVec, smallvec};

pub type Clause = SmallVec<[Term; 4]>;

/// The most arguments of a `distinct` whose clause 0, which is quadratic, may be asked for.
pub const MAX_DISTINCT: usize = 2048;

/// Defining clause `index` of the positive form of `term`, if it has one.
pub fn clause(terms: &mut Terms, term: Term, index: u64) -> Option<Clause> {
    let t = term.positive();
    let index = usize::try_from(index).ok()?;
    let args = terms.args(t);
    match (terms.op(t), args) {
        (Op::And, _) if index == args.len() => {
            Some(std::iter::once(t).chain(args.iter().map(|&arg| !arg)).collect())
        }
        (Op::And, _) => Some(smallvec![!t, *args.get(index)?]),
        (Op::Eq, &[a, b]) if terms.sort(a) == Sort::BOOL => {
            nth([[!t, !a, b], [!t, a, !b], [t, a, b], [t, !a, !b]], index)
        }
        (Op::Eq, &[a, b]) if index == 0 => equality(terms, t, a, b),
        (Op::Ite, &[c, a, b]) if terms.sort(t) == Sort::BOOL => {
            nth([[!t, !c, a], [!t, c, b], [t, !c, !a], [t, c, !b]], index)
        }
        (Op::Ite, &[c, a, b]) => {
            let &(guard, branch) = [(!c, a), (c, b)].get(index)?;
            Some(smallvec![guard, equal(terms, t, branch)?])
        }
        (Op::Distinct, _) => distinct(terms, t, index),
        (Op::RealDiv | Op::IntDiv | Op::Mod, &[x, y]) if !terms.is_constant(y) => {
            division_by_term(terms, t, x, y, index)
        }
        (Op::ToNat | Op::BvUle | Op::BvSle | Op::Bit(_), _) => {
            Some(smallvec![conversion::unit(terms, t, index).ok()?])
        }
        (Op::RealDiv | Op::IntDiv | Op::Mod, &[x, k]) => division(terms, t, x, k, index),
        (Op::ToInt, &[x]) => {
            let floor = terms.make(Op::ToReal, &[t]).ok()?;
            within(terms, x, floor, RBig::ONE, index)
        }
        (Op::Store, &[_, i, v]) if index == 0 => {
            let read = terms.make(Op::Select, &[t, i]).ok()?;
            Some(smallvec![equal(terms, read, v)?])
        }
        (Op::Select, &[array, j]) if index == 0 => read(terms, t, array, j),
        (Op::Forall(_), _) if index == 0 => {
            let witnesses = binder::witnesses(terms, t)?;
            Some(smallvec![t, !binder::instance(terms, t, &witnesses)?])
        }
        (Op::Construct(_, constructor), _) if index == args.len() => {
            Some(smallvec![terms.make(Op::Is(constructor), &[t]).ok()?])
        }
        (Op::Construct(_, constructor), _) => {
            let argument = *args.get(index)?;
            let field = terms.make(Op::Field(constructor, index as u32), &[t]).ok()?;
            Some(smallvec![equal(terms, field, argument)?])
        }
        (Op::Is(constructor), &[x]) => tester(terms, t, constructor, x, index.try_into().ok()?),
        (Op::Rank, &[x]) => {
            let (whole, part) = match terms.op(x) {
                Op::Construct(..) => (x, *terms.args(x).get(index)?),
                Op::Select if index == 0 => (terms.args(x)[0], x),
                _ => return None,
            };
            let [whole, part] = [whole, part].map(|it| terms.make(Op::Rank, &[it]).ok());
            Some(smallvec![!at_most(terms, whole?, part?)?])
        }
        _ => None,
    }
}

fn tester(terms: &mut Terms, t: Term, constructor: u32, x: Term, index: u32) -> Option<Clause> {
    let sort = terms.sort(x);
    if index as usize == terms.constructors(sort)?.len() {
        return (0..index).map(|other| terms.make(Op::Is(other), &[x]).ok()).collect();
    }
    if index != constructor {
        return Some(smallvec![!t, !terms.make(Op::Is(index), &[x]).ok()?]);
    }
    let positions = 0..terms.fields(sort, constructor)?.len() as u32;
    let field = |position| terms.make(Op::Field(constructor, position), &[x]).ok();
    let fields: Vec<Term> = positions.map(field).collect::<Option<_>>()?;
    let rebuilt = terms.make(Op::Construct(sort, constructor), &fields).ok()?;
    Some(smallvec![!t, equal(terms, x, rebuilt)?])
}

fn nth(clauses: [[Term; 3]; 4], index: usize) -> Option<Clause> {
    clauses.get(index).map(|clause| Clause::from_slice(clause))
}

fn equal(terms: &mut Terms, a: Term, b: Term) -> Option<Term> {
    terms.make(Op::Eq, &[a, b]).ok()
}

fn at_most(terms: &mut Terms, a: Term, b: Term) -> Option<Term> {
    terms.make(Op::Le, &[a, b]).ok()
}

fn equality(terms: &mut Terms, t: Term, a: Term, b: Term) -> Option<Clause> {
    if terms.sort(a).is_arithmetic() {
        return Some(smallvec![t, !at_most(terms, a, b)?, !at_most(terms, b, a)?]);
    }
    if let (Ok(a), Ok(b)) = (conversion::natural(terms, a), conversion::natural(terms, b)) {
        return Some(smallvec![t, !equal(terms, a, b)?]);
    }
    let witness = terms.make(Op::Diff, &[a, b]).ok()?;
    let left = terms.make(Op::Select, &[a, witness]).ok()?;
    let right = terms.make(Op::Select, &[b, witness]).ok()?;
    Some(smallvec![t, !equal(terms, left, right)?])
}

fn distinct(terms: &mut Terms, t: Term, index: usize) -> Option<Clause> {
    let count = terms.args(t).len();
    let mut pair = |i: usize, j: usize| equal(terms, terms.args(t)[i], terms.args(t)[j]);
    if index == 0 && count <= MAX_DISTINCT {
        let pairs = (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j)));
        return std::iter::once(Some(t)).chain(pairs.map(|(i, j)| pair(i, j))).collect();
    }
    let (i, j) = (index / count, index % count);
    if i >= j {
        return None;
    }
    Some(smallvec![!t, !pair(i, j)?])
}

fn division(terms: &mut Terms, t: Term, x: Term, k: Term, index: usize) -> Option<Clause> {
    let divisor = terms.as_number(k).filter(|value| !value.is_zero())?.clone();
    match (terms.op(t), index) {
        (Op::RealDiv, 0) => {
            let inverse = terms.number(Sort::REAL, RBig::ONE / divisor).ok()?;
            let product = terms.make(Op::Mul, &[inverse, x]).ok()?;
            Some(smallvec![equal(terms, t, product)?])
        }
        (Op::IntDiv, _) => {
            let multiple = terms.make(Op::Mul, &[k, t]).ok()?;
            within(terms, x, multiple, divisor.abs(), index)
        }
        (Op::Mod, 0) => {
            let quotient = terms.make(Op::IntDiv, &[x, k]).ok()?;
            let multiple = terms.make(Op::Mul, &[k, quotient]).ok()?;
            let sum = terms.make(Op::Add, &[multiple, t]).ok()?;
            Some(smallvec![equal(terms, sum, x)?])
        }
        _ => None,
    }
}

fn division_by_term(terms: &mut Terms, t: Term, x: Term, y: Term, index: usize) -> Option<Clause> {
    let (op, zero) = (terms.op(t), terms.number(terms.sort(y), RBig::ZERO).ok()?);
    let quotient = if op == Op::Mod { terms.make(Op::IntDiv, &[x, y]).ok()? } else { t };
    let multiple = terms.make(Op::Mul, &[y, quotient]).ok()?;
    let plus = |terms: &mut Terms, summand: Term| terms.make(Op::Add, &[multiple, summand]).ok();
    Some(match (op, index) {
        (Op::RealDiv, 0) => smallvec![equal(terms, y, zero)?, equal(terms, multiple, x)?],
        (Op::IntDiv, 0) => smallvec![equal(terms, y, zero)?, at_most(terms, multiple, x)?],
        (Op::IntDiv, 1) => {
            let next = plus(terms, y)?;
            smallvec![at_most(terms, y, zero)?, !at_most(terms, next, x)?]
        }
        (Op::IntDiv, 2) => {
            let magnitude = conversion::negative(terms, y).ok()?;
            let next = plus(terms, magnitude)?;
            smallvec![at_most(terms, zero, y)?, !at_most(terms, next, x)?]
        }
        (Op::Mod, 0) => {
            let sum = plus(terms, t)?;
            smallvec![equal(terms, y, zero)?, equal(terms, sum, x)?]
        }
        _ => return None,
    })
}

/// The two halves of `floor ≤ x < floor + gap`.
fn within(terms: &mut Terms, x: Term, floor: Term, gap: RBig, index: usize) -> Option<Clause> {
    match index {
        0 => Some(smallvec![at_most(terms, floor, x)?]),
        1 => {
            let gap = terms.number(terms.sort(x), gap).ok()?;
            let next = terms.make(Op::Add, &[floor, gap]).ok()?;
            Some(smallvec![!at_most(terms, next, x)?])
        }
        _ => None,
    }
}

fn read(terms: &mut Terms, t: Term, array: Term, j: Term) -> Option<Clause> {
    match (terms.op(array), terms.args(array)) {
        (Op::Store, &[a, i, _]) => {
            let older = terms.make(Op::Select, &[a, j]).ok()?;
            Some(smallvec![equal(terms, i, j)?, equal(terms, t, older)?])
        }
        (Op::ConstArray(_), &[v]) => Some(smallvec![equal(terms, t, v)?]),
        (Op::Lambda(_), _) => {
            let element = binder::body_at(terms, array, &[j])?;
            Some(smallvec![equal(terms, t, element)?])
        }
        (Op::Map, &[function, ref arrays @ ..]) => {
            let mut reads = arrays.to_vec();
            for read in &mut reads {
                *read = terms.make(Op::Select, &[*read, j]).ok()?;
            }
            let element = binder::body_at(terms, function, &reads)?;
            Some(smallvec![equal(terms, t, element)?])
        }
        _ => None,
    }
}
