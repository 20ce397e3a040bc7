//! The defining clauses of divisions by a term and of conversions, against the evaluator.

use dashu_int::UBig;
use probant_check::evaluate::{Evaluator, Value, fold};
use probant_format::{Declaration, Function, Model, Op, Sort, Table, Term, Terms, definition};

fn unknown(terms: &mut Terms, result: Sort) -> (Term, Function) {
    let symbol = terms.declare(Declaration { name: [].into(), parameters: [].into(), result });
    (terms.make(Op::Apply(symbol), &[]).unwrap(), Function::Symbol(symbol))
}

/// How many defining clauses `term` has. Each must hold at every pair of values.
fn valid_clauses(terms: &mut Terms, term: Term, unknowns: [Function; 2], values: &[Term]) -> usize {
    let clauses: Vec<_> = (0..9).filter_map(|at| definition::clause(terms, term, at)).collect();
    for pair in values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b])) {
        let table = |(function, default)| Table { function, rows: Vec::new(), default };
        let model = Model { tables: unknowns.into_iter().zip(pair).map(table).collect() };
        let mut evaluator = Evaluator::new(terms, &model).unwrap();
        for clause in &clauses {
            let holds = |&literal: &Term| evaluator.value(terms, literal) == Ok(Value::TRUE);
            assert!(clause.iter().any(holds), "{:?} {clause:?}", terms.op(term));
        }
    }
    clauses.len()
}

#[test]
fn division_by_a_term_is_defined_only_away_from_zero() {
    let mut terms = Terms::default();
    for (op, sort, count) in
        [(Op::IntDiv, Sort::INT, 3), (Op::Mod, Sort::INT, 1), (Op::RealDiv, Sort::REAL, 1)]
    {
        let [(x, first), (y, second)] = [0, 1].map(|_| unknown(&mut terms, sort));
        let values: Vec<Term> = (-5..6).map(|n| terms.number(sort, n.into()).unwrap()).collect();
        let term = terms.make(op, &[x, y]).unwrap();
        assert_eq!(valid_clauses(&mut terms, term, [first, second], &values), count);
    }
}

#[test]
fn each_word_operator_means_what_its_clauses_say() {
    for width in [1, 3] {
        let mut terms = Terms::default();
        let sort = terms.bit_vector_sort(width.into()).unwrap();
        let [(a, first), (b, second)] = [0, 1].map(|_| unknown(&mut terms, sort));
        let word = |value: u8| terms.bit_vector(width, UBig::from(value)).unwrap();
        let values: Vec<Term> = (0..1 << width).map(word).collect();
        let less = terms.make(Op::BvUle, &[a, b]).unwrap();
        let natural = terms.make(Op::ToNat, &[a]).unwrap();
        let factor = terms.number(Sort::INT, (-3).into()).unwrap();
        let negative = terms.make(Op::Mul, &[factor, natural]).unwrap();
        let table: &[(Op, &[Term], usize)] = &[
            (Op::BvAdd, &[a, b, b], 4),
            (Op::BvMul, &[a, b, b], 4),
            (Op::BvNeg, &[a], 4),
            (Op::BvNot, &[a], 4),
            (Op::BvUdiv, &[a, b], 4),
            (Op::BvUrem, &[a, b], 4),
            (Op::Concat, &[a, b, a], 4),
            (Op::Extract { high: width - 1, low: width / 2 }, &[a], 4),
            (Op::Extract { high: width / 2, low: 0 }, &[a], 4),
            (Op::SignExtend(2), &[a], 4),
            (Op::Ite, &[!less, a, b], 4),
            (Op::FromInt(2), &[negative], 4),
            (Op::BvAnd, &[a, b], 5),
            (Op::BvOr, &[a, b], 5),
            (Op::BvLshr, &[a, b], 4),
            (Op::BvAshr, &[a, b], 3),
            (Op::BvShl, &[a, b], 3),
            (Op::BvXor, &[a, b], 3),
            (Op::BvUle, &[a, b], 1),
            (Op::BvSle, &[a, b], 1),
            (Op::Eq, &[a, b], 1),
            (Op::Bit(width / 2), &[a], 1),
        ];
        for &(op, args, count) in table {
            let made = terms.make(op, args).unwrap();
            let term = terms.make(Op::ToNat, &[made]).unwrap_or(made);
            assert_eq!(valid_clauses(&mut terms, term, [first, second], &values), count, "{op:?}");
        }
    }
}

#[test]
fn an_integer_becomes_its_remainder_and_a_wide_word_has_no_sum_of_bits() {
    let mut terms = Terms::default();
    for (integer, remainder) in [(-7, 9), (-16, 0), (15, 15), (37, 5)] {
        let [integer, remainder] =
            [integer, remainder].map(|n| terms.number(Sort::INT, n.into()).unwrap());
        let word = terms.make(Op::FromInt(4), &[integer]).unwrap();
        let word = fold(&mut terms, word).unwrap();
        let back = terms.make(Op::ToNat, &[word]).unwrap();
        assert_eq!(fold(&mut terms, back), Some(remainder));
        assert!(terms.make(Op::FromInt(0), &[integer]).is_err());
        assert!(terms.make(Op::FromInt(4), &[word]).is_err());
        assert!(terms.make(Op::ToNat, &[integer]).is_err());
    }
    for (width, has_sum) in [(1024, true), (1025, false)] {
        let word = terms.bit_vector(width, UBig::ONE).unwrap();
        let natural = terms.make(Op::ToNat, &[word]).unwrap();
        assert_eq!(definition::clause(&mut terms, natural, 2).is_some(), has_sum);
    }
}
