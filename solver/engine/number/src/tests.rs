use crate::{Delta, LinearForm, Linearizer, Rational};
use dashu_int::IBig;
use dashu_ratio::RBig;
use probant_base::Build;
use probant_format::{Declaration, Op, Sort, Term, Terms};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// A rational whose parts are tiny or lie next to a power of two where words overflow.
#[derive(Clone, Debug)]
struct Edge(RBig);

impl Arbitrary for Edge {
    fn arbitrary(source: &mut Gen) -> Edge {
        let mut part = || -> IBig {
            let power = *source.choose(&[0, 0, 1, 2, 4, 31, 32, 62, 63, 63, 64, 127]).unwrap();
            let sign = *source.choose(&[-1, 1]).unwrap();
            ((IBig::ONE << power) + *source.choose(&[-2, -1, 0, 0, 1, 2]).unwrap()) * sign
        };
        let (top, bottom) = (part(), part());
        let whole = bottom.is_zero() || bool::arbitrary(source);
        Edge(if whole { top.into() } else { RBig::from_parts_signed(top, bottom) })
    }
}

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 7)).tests(10_000).quickcheck(property);
}

#[test]
fn a_rational_takes_two_words() {
    assert_eq!(size_of::<Rational>(), 16);
}

#[test]
fn arithmetic_agrees_with_big_rationals_at_the_overflow_boundary() {
    fn property(Edge(a): Edge, Edge(b): Edge, Edge(c): Edge) {
        let [x, y, mut z] = [&a, &b, &c].map(Rational::from);
        assert_eq!(x.to_big(), a);
        assert_eq!(x.to_number().value(), Some(a.clone()));
        assert_eq!(&x + &y, (&a + &b).into());
        assert_eq!(&x - &y, (&a - &b).into());
        assert_eq!(&x * &y, (&a * &b).into());
        assert_eq!(-&x, (-&a).into());
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(x.floor(), a.floor().into());
        assert_eq!(x.ceil(), a.ceil().into());
        assert_eq!(x.is_integer(), a.is_int());
        assert_eq!(x.numerator() / x.denominator(), x);
        if !b.is_zero() {
            assert_eq!(&x / &y, (&a / &b).into());
            assert_eq!(y.recip(), (RBig::ONE / &b).into());
        }
        z.add_product(&x, &y);
        assert_eq!(z, (c + a * b).into());
    }
    check(property as fn(Edge, Edge, Edge));
}

#[test]
fn the_gcd_leaves_coprime_integers() {
    fn property(Edge(a): Edge, Edge(b): Edge) {
        let [x, y] = [a, b].map(Rational::from);
        let common = x.gcd(&y);
        if x.is_zero() || y.is_zero() {
            return assert_eq!(common, (x + y).abs());
        }
        let (p, q) = (&x / &common, &y / &common);
        assert!(common.is_positive() && p.is_integer() && q.is_integer());
        assert_eq!((&p / q).numerator().abs(), p.abs());
        assert_eq!(x.lcm(&y) * common, (x * y).abs());
    }
    check(property as fn(Edge, Edge));
}

#[test]
fn the_least_word_is_reduced_without_overflow() {
    let edges = [i64::MIN, i64::MIN + 1, -2, -1, 1, 2, i64::MAX];
    for (top, bottom) in edges.iter().flat_map(|&top| edges.map(|bottom| (top, bottom))) {
        assert_eq!(Rational::new(top, bottom), (RBig::from(top) / RBig::from(bottom)).into());
    }
}

#[test]
fn an_infinitesimal_decides_rounding_and_limits_delta() {
    let (below, above) = (Delta::new(3.into(), -1), Delta::new(3.into(), 1));
    assert_eq!([below.floor(), below.ceil()], [2.into(), 3.into()]);
    assert_eq!([above.floor(), above.ceil()], [3.into(), 4.into()]);
    let mut delta = Rational::ONE;
    Delta::new(2.into(), 3).restrict(&below, &mut delta);
    assert_eq!(delta, Rational::new(1, 4));
}

fn unknown(terms: &mut Terms, result: Sort) -> Term {
    let symbol = terms.declare(Declaration { name: [].into(), parameters: [].into(), result });
    terms.app(Op::Apply(symbol), &[])
}

#[test]
fn a_form_survives_the_trip_through_a_term() {
    fn property(Edge(a): Edge, Edge(b): Edge, Edge(c): Edge, mixed: bool) {
        let mut terms = Terms::default();
        let x = unknown(&mut terms, Sort::INT);
        let y = unknown(&mut terms, if mixed { Sort::REAL } else { Sort::INT });
        let form = LinearForm::new(vec![(y, a.into()), (x, b.into())], c.into());
        let (term, atom) = (form.to_term(&mut terms, Sort::REAL), form.at_most_zero(&mut terms));
        let mut linearizer = Linearizer::default();
        let mut read = linearizer.term(&terms, term);
        assert_eq!(read, form);
        linearizer.atom_into(&terms, atom, &mut read);
        assert_eq!(read, form);
        let divisor = read.make_primitive();
        assert!(read.is_constant() || read.content().is_one());
        read.scale(&divisor);
        assert_eq!(read, form);
    }
    check(property as fn(Edge, Edge, Edge, bool));
}

#[test]
fn a_deep_shared_term_is_read_once() {
    let mut terms = Terms::default();
    let x = unknown(&mut terms, Sort::REAL);
    let square = terms.app(Op::Mul, &[x, x]);
    let half = Rational::new(1, 2).to_term(&mut terms, Sort::REAL);
    let mut term = square;
    for _ in 0..20_000 {
        let halves = [terms.app(Op::Mul, &[half, term]), terms.app(Op::Mul, &[term, half])];
        term = terms.app(Op::Add, &halves);
    }
    assert_eq!(Linearizer::default().term(&terms, term).monomials, [(square, Rational::ONE)]);
}
