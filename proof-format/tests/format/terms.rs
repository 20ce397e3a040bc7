use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_format::{Declaration, Op, Sort, SortError, SortKind, Symbol, Term, Terms, definition};

fn declare(terms: &mut Terms, parameters: &[Sort], result: Sort) -> Symbol {
    terms.declare(Declaration { name: Box::default(), parameters: parameters.into(), result })
}

fn constant(terms: &mut Terms, sort: Sort) -> Term {
    let symbol = declare(terms, &[], sort);
    terms.make(Op::Apply(symbol), &[]).unwrap()
}

/// Every use of an operator on up to three of these sorts: Bool, Int, Real, 4-bit Word, 1-bit Digit,
/// Array from Int to Real, and Uninterpreted. Exactly the listed ones are well sorted.
#[test]
fn operators_take_exactly_their_sorts() {
    let terms = &mut Terms::default();
    let array = terms.make_sort(SortKind::Array { index: Sort::INT, element: Sort::REAL }).unwrap();
    let declared = terms.make_sort(SortKind::Declared { ordinal: 0, args: vec![] }).unwrap();
    let [word, digit] = [4, 1].map(|width| terms.bit_vector_sort(width).unwrap());
    let sorts = [Sort::BOOL, Sort::INT, Sort::REAL, word, digit, array, declared];
    let letters = "BIRWDAU".chars().zip(sorts).collect::<Vec<_>>();
    let pool: Vec<_> = letters.iter().map(|&(name, sort)| (name, constant(terms, sort))).collect();
    let function = declare(terms, &[Sort::INT, Sort::BOOL], declared);
    let mut tuples = vec![(String::new(), Vec::new())];
    for at in 0..1 + 7 + 49 {
        let (names, args): (String, Vec<Term>) = tuples[at].clone();
        tuples
            .extend(pool.iter().map(|&(n, t)| (format!("{names}{n}"), [&args[..], &[t]].concat())));
    }
    use Op::*;
    let table: &[(&[Op], &str)] = &[
        (&[True], ":B"),
        (&[Apply(function)], "IB:U"),
        (&[And], "BB:B BBB:B"),
        (&[Eq], "BB:B II:B RR:B WW:B DD:B AA:B UU:B"),
        (
            &[Distinct],
            "BB:B II:B RR:B WW:B DD:B AA:B UU:B BBB:B III:B RRR:B WWW:B DDD:B AAA:B UUU:B",
        ),
        (&[Ite], "BBB:B BII:I BRR:R BWW:W BDD:D BAA:A BUU:U"),
        (&[Add], "II:I RR:R III:I RRR:R"),
        (&[Mul], "II:I RR:R"),
        (&[Le], "II:B RR:B"),
        (&[RealDiv], "RR:R"),
        (&[IntDiv, Mod], "II:I"),
        (&[ToReal], "I:R"),
        (&[ToInt], "R:I"),
        (&[BvNot, BvNeg, SignExtend(0)], "W:W D:D"),
        (&[BvAnd, BvOr, BvXor, BvAdd, BvMul], "WW:W DD:D WWW:W DDD:D"),
        (&[BvUdiv, BvUrem, BvShl, BvLshr, BvAshr], "WW:W DD:D"),
        (&[Concat], "WW:8 WD:5 DW:5 DD:2 WWW:12 WWD:9 WDW:9 WDD:6 DWW:9 DWD:6 DDW:6 DDD:3"),
        (&[Extract { high: 3, low: 1 }], "W:3"),
        (&[Extract { high: 0, low: 0 }], "W:D D:D"),
        (&[SignExtend(3)], "W:7 D:W"),
        (&[BvUle, BvSle], "WW:B DD:B"),
        (&[Bit(1), Bit(3)], "W:B"),
        (&[FromBits], "B:D BB:2 BBB:3"),
        (&[Select], "AI:R"),
        (&[Store], "AIR:A"),
        (&[ConstArray(array)], "R:A"),
        (&[Diff], "AA:I"),
        (&[Element(declared, 5), Bound(declared, 0)], ":U"),
        (&[Extract { high: 4, low: 4 }, Extract { high: 0, low: 1 }, Bit(4), Element(word, 0)], ""),
        (&[SignExtend(u32::MAX), ConstArray(word), Number(0), BvConst(0), Apply(Symbol(99))], ""),
    ];
    for (op, expected) in table.iter().flat_map(|(ops, uses)| ops.iter().map(move |op| (op, uses)))
    {
        let uses = tuples.iter().filter_map(|(names, args)| {
            let term = terms.make(*op, args).ok()?;
            let letter = letters.iter().find(|(_, sort)| *sort == terms.sort(term));
            let result =
                letter.map_or(format!("{}", terms.width(term).unwrap_or(0)), |l| l.0.into());
            Some(format!("{names}:{result}"))
        });
        assert_eq!(uses.collect::<Vec<_>>().join(" "), *expected, "{op:?}");
    }
    assert_eq!(terms.make(Eq, &[!pool[1].1, pool[1].1]), Err(SortError::Arguments));
    assert!(terms.make(Eq, &[!pool[0].1, pool[0].1]).is_ok());
}

#[test]
fn negation_is_the_low_bit() {
    let term = Term::at(3);
    assert_eq!((term, !term, !!term, (!term).positive()), (Term(6), Term(7), Term(6), Term(6)));
    assert_eq!(((!term).index(), (!term).is_negated(), term.is_negated()), (3, true, false));
    assert_eq!(((!term).negated_if(true), (!term).negated_if(false)), (term, !term));
    assert_eq!((Term::from(true), Term::from(false)), (Term::TRUE, Term::FALSE));
}

#[test]
fn constants_are_values_of_their_sorts() {
    let terms = &mut Terms::default();
    let half = RBig::ONE / RBig::from(2);
    assert_eq!(terms.number(Sort::INT, half.clone()), Err(SortError::Constant));
    assert_eq!(terms.number(Sort::BOOL, RBig::ONE), Err(SortError::Constant));
    assert_eq!(terms.bit_vector(4, UBig::from(16u8)), Err(SortError::Constant));
    assert_ne!(terms.number(Sort::INT, RBig::ONE), terms.number(Sort::REAL, RBig::ONE));
    let real = terms.number(Sort::REAL, half.clone()).unwrap();
    let word = terms.bit_vector(4, UBig::from(15u8)).unwrap();
    assert_eq!((terms.as_number(real), terms.as_number(word)), (Some(&half), None));
    assert_eq!((terms.as_bit_vector(word), terms.as_bit_vector(real)), (Some(&15u8.into()), None));
    let unknown = constant(terms, Sort::INT);
    assert_eq!(
        [real, word, Term::FALSE, unknown].map(|t| terms.is_constant(t)),
        [true, true, true, false]
    );
}

#[test]
fn memory_is_counted() {
    let terms = &mut Terms::default();
    let big = UBig::ONE << 7_999;
    terms.bit_vector_sort(8_000).unwrap();
    let mut cost = |make: &dyn Fn(&mut Terms) -> Result<Term, SortError>| {
        let before = terms.bytes();
        make(terms).unwrap();
        terms.bytes() - before
    };
    assert_eq!(cost(&|terms| terms.make(Op::And, &[Term::TRUE; 100])), 448);
    assert_eq!(cost(&|terms| terms.bit_vector(8_000, big.clone())), 1128);
    let ratio = RBig::from_parts((&big + 1u8).into(), big.clone());
    assert_eq!(cost(&|terms| terms.number(Sort::REAL, ratio.clone())), 2128);
}

#[test]
fn sorts_have_limits() {
    let terms = &mut Terms::default();
    for width in [0, (1 << 20) + 1, (1 << 32) + 1] {
        assert_eq!(terms.bit_vector_sort(width), Err(SortError::Width));
    }
    assert!(terms.bit_vector_sort(1 << 20).is_ok());
    let applied = |count| SortKind::Declared { ordinal: 0, args: vec![Sort::INT; count] };
    assert_eq!(terms.make_sort(applied(256)), Err(SortError::SortSize));
    let large = terms.make_sort(applied(255)).unwrap();
    for (index, element) in [(large, Sort::INT), (Sort::INT, large)] {
        assert_eq!(terms.make_sort(SortKind::Array { index, element }), Err(SortError::SortSize));
    }
    let mut carried = Op::ConstArray(large);
    assert_eq!((carried.sort_mut().copied(), Op::And.sort_mut()), (Some(large), None));
}

#[test]
fn equal_shapes_are_one_term() {
    let terms = &mut Terms::default();
    let atoms: Vec<Term> = (0..60).map(|_| constant(terms, Sort::BOOL)).collect();
    let pairs = atoms.iter().flat_map(|&a| atoms.iter().map(move |&b| [a, b]));
    for (op, args) in pairs.flat_map(|args| [(Op::And, args), (Op::Eq, args)]) {
        assert_eq!(terms.find(op, &args), None);
        let term = terms.make(op, &args).unwrap();
        assert_eq!((terms.op(term), terms.args(term)), (op, &args[..]));
        assert_eq!((terms.find(op, &args), terms.make(op, &args)), (Some(term), Ok(term)));
    }
    assert_eq!(terms.count(), 1 + 60 + 2 * 3600);
}

#[test]
fn compaction_keeps_what_the_roots_reach() {
    let terms = &mut Terms::default();
    let [dead, in_scope] = [(); 2].map(|()| declare(terms, &[], Sort::INT));
    terms.make(Op::Apply(dead), &[]).unwrap();
    terms.number(Sort::INT, RBig::ONE).unwrap();
    terms.bit_vector(8, UBig::ONE).unwrap();
    let x = constant(terms, Sort::INT);
    let seven = terms.number(Sort::INT, RBig::from(7)).unwrap();
    let mut word = terms.bit_vector(8, UBig::from(9u8)).unwrap();
    let mut root = !terms.make(Op::Le, &[x, seven]).unwrap();
    terms.compact(vec![&mut root, &mut word], [in_scope]);
    assert_eq!((terms.count(), root.is_negated(), terms.op(root)), (5, true, Op::Le));
    assert_eq!(terms.op(terms.args(root)[0]), Op::Apply(Symbol(2)));
    assert_eq!(terms.as_number(terms.args(root)[1]), Some(&RBig::from(7)));
    assert_eq!(terms.as_bit_vector(word), Some(&UBig::from(9u8)));
    assert_eq!([0, 1, 2].map(|n| terms.declaration(Symbol(n)).is_some()), [false, true, true]);
    assert_eq!(declare(terms, &[], Sort::INT), Symbol(3));
}

#[test]
fn the_quadratic_clause_of_distinct_has_a_limit() {
    let terms = &mut Terms::default();
    let wide = terms.make(Op::Distinct, &vec![Term::TRUE; definition::MAX_DISTINCT + 1]).unwrap();
    assert_eq!(definition::clause(terms, wide, 0), None);
    assert!(definition::clause(terms, wide, 1).is_some());
}
