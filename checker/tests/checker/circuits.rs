//! The reference circuits against the evaluator. A circuit's shape depends on which of its inputs
//! are constant or repeated, so those vary too.

use crate::holds;
use dashu_int::UBig;
use probant_check::evaluate::fold;
use probant_format::{Declaration, Op, Sort, Term, Terms, circuit};

const BINARY: [Op; 14] = [
    Op::BvAnd,
    Op::BvOr,
    Op::BvXor,
    Op::BvAdd,
    Op::BvMul,
    Op::BvUdiv,
    Op::BvUrem,
    Op::BvShl,
    Op::BvLshr,
    Op::BvAshr,
    Op::Concat,
    Op::Eq,
    Op::BvUle,
    Op::BvSle,
];

/// A table whose terms 1 to `count` are Boolean constants.
fn inputs(count: usize) -> Terms {
    let mut terms = Terms::default();
    for _ in 0..count {
        let declared = Declaration { name: [].into(), parameters: [].into(), result: Sort::BOOL };
        let symbol = terms.declare(declared);
        terms.make(Op::Apply(symbol), &[]).unwrap();
    }
    terms
}

/// Compares the circuit of `op` over `operands`, whose bits are made of the first `count` inputs,
/// with the evaluator under every assignment. The condition of an `ite` is a list of one bit.
fn compare(op: Op, operands: &[&[Term]], count: usize) {
    let mut terms = inputs(count);
    let is_boolean = |at: usize| matches!(op, Op::And | Op::FromBits) || op == Op::Ite && at == 0;
    let apply = |terms: &mut Terms, spell: &dyn Fn(&mut Terms, usize) -> Term| {
        let args: Vec<Term> = (0..operands.len()).map(|at| spell(terms, at)).collect();
        terms.make(op, &args).unwrap()
    };
    let term = apply(&mut terms, &|terms, at| match is_boolean(at) {
        true => operands[at][0],
        false => terms.make(Op::FromBits, operands[at]).unwrap(),
    });
    let (before, cost) = (terms.count(), circuit::cost(&terms, term).unwrap());
    let bits = circuit::build(&mut terms, term, operands);
    let gates = terms.count();
    assert!((gates - before) as u64 <= cost, "{op:?} makes more gates than its cost");

    for assignment in 0..1usize << count {
        let mut values: Vec<bool> =
            (0..=count).map(|at| (assignment << 1 | 1) >> at & 1 == 1).collect();
        let read = |values: &[bool], bit: Term| values[bit.index()] != bit.is_negated();
        for gate in (count + 1..gates).map(Term::at) {
            let input = |at: usize| read(&values, terms.args(gate)[at]);
            values.push(match terms.op(gate) {
                Op::And => (0..terms.args(gate).len()).all(input),
                Op::Eq => input(0) == input(1),
                Op::Ite => input(if input(0) { 1 } else { 2 }),
                _ => false,
            });
        }
        let constant = |terms: &mut Terms, bits: &[Term], is_boolean: bool| {
            let value =
                bits.iter().rev().fold(0u64, |high, &bit| 2 * high + u64::from(read(&values, bit)));
            match is_boolean {
                true => Term::from(value == 1),
                false => terms.bit_vector(bits.len() as u32, UBig::from(value)).unwrap(),
            }
        };
        let ground = apply(&mut terms, &|terms, at| constant(terms, operands[at], is_boolean(at)));
        let is_atom = terms.sort(term) == Sort::BOOL;
        let found = constant(&mut terms, &bits, is_atom);
        assert_eq!(fold(&mut terms, ground), Some(found), "{op:?} {operands:?} at {assignment:b}");
    }
}

/// The bits that the ternary digits of `pattern` describe: false, true, or a new input.
fn spell(pattern: u32, length: u32) -> (Vec<Term>, usize) {
    let mut count = 0;
    let bit = |position: u32| match pattern / 3u32.pow(position) % 3 {
        2 => {
            count += 1;
            Term::at(count)
        }
        digit => Term::from(digit == 1),
    };
    ((0..length).map(bit).collect(), count)
}

#[test]
fn binary_operators_are_right_on_all_inputs_up_to_four_bits() {
    for width in 1..=4 {
        let unknown = 3u32.pow(width) - 1;
        for pattern in 0..3u32.pow(2 * width) {
            let halves = [pattern % (unknown + 1), pattern / (unknown + 1)];
            if width <= 2 || halves.contains(&unknown) {
                let (bits, count) = spell(pattern, 2 * width);
                let (a, b) = bits.split_at(width as usize);
                BINARY.iter().for_each(|&op| compare(op, &[a, b], count));
            }
        }
    }
}

#[test]
fn unary_operators_are_right_on_all_inputs_up_to_four_bits() {
    for width in 1..=4 {
        let mut ops = vec![Op::BvNot, Op::BvNeg, Op::SignExtend(0), Op::SignExtend(3)];
        for high in 0..width {
            ops.extend((0..=high).map(|low| Op::Extract { high, low }).chain([Op::Bit(high)]));
        }
        for (bits, count) in (0..3u32.pow(width)).map(|pattern| spell(pattern, width)) {
            ops.iter().for_each(|&op| compare(op, &[&bits], count));
        }
    }
}

#[test]
fn three_operands_are_right_however_their_bits_coincide() {
    for code in 0..8 * 8 * 8 {
        let [a, b, c] = [code % 8, code / 8 % 8, code / 64].map(Term);
        for op in [Op::And, Op::FromBits, Op::Ite, Op::BvXor, Op::BvOr, Op::BvAnd, Op::Concat] {
            compare(op, &[&[a], &[b], &[c]], 3);
        }
        compare(Op::BvAdd, &[&[c, a, c], &[Term::TRUE, b, a]], 3);
        compare(Op::BvAdd, &[&[a, b], &[b, c], &[c, a]], 3);
        compare(Op::BvMul, &[&[a, b], &[b, c], &[c, a]], 3);
    }
}

#[test]
fn wider_words_with_repeated_bits_are_right() {
    fn property(pairs: Vec<(u8, u8)>) {
        let bit = |code: u8| Term(u32::from(code) % 12).min(Term(if code < 96 { 1 } else { 11 }));
        let (a, b): (Vec<Term>, Vec<Term>) = pairs.iter().map(|&(a, b)| (bit(a), bit(b))).unzip();
        if !a.is_empty() {
            BINARY.iter().for_each(|&op| compare(op, &[&a, &b], 5));
        }
    }
    holds(40, property as fn(Vec<(u8, u8)>));
}

#[test]
fn costs_grow_as_the_circuits_do() {
    let mut terms = Terms::default();
    let word = terms.bit_vector(32, UBig::ONE).unwrap();
    let costs = [Op::BvXor, Op::BvUle, Op::BvAdd, Op::BvShl, Op::BvMul].map(|op| {
        let term = terms.make(op, &[word, word]).unwrap();
        circuit::cost(&terms, term).unwrap()
    });
    assert_eq!(costs, [64 + 32, 2 * 64 + 1, 3 * 64 + 32, 7 * 64 + 32, 64 * 64 + 32]);
}
