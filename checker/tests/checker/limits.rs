//! A small certificate cannot ask for much memory.

use crate::draft::Draft;
use probant_check::evaluate::Error;
use probant_check::{FarkasError, Fault};
use probant_format::{Number, Op, Rule, Sort, Step, Term};

fn power_of_two(bytes: usize) -> Number {
    let numerator = [vec![0; bytes - 1], vec![1]].concat().into();
    Number::Big { negative: false, numerator, denominator: Box::new([1]) }
}

/// Introduces a number without the cost of encoding it.
fn introduce(draft: &mut Draft, bytes: usize) -> Result<(), Fault> {
    let mut step = Step::Number { sort: Sort::REAL, value: power_of_two(bytes) };
    draft.checker.step(&mut step).map(drop).map_err(|refusal| refusal.fault)
}

#[test]
fn numbers_have_a_length_limit() {
    let mut draft = Draft::new("(check-sat)");
    assert_eq!(introduce(&mut draft, 1 << 19), Ok(()));
    assert_eq!(introduce(&mut draft, (1 << 19) + 1), Err(Fault::Number));
}

#[test]
fn coefficients_cannot_grow_without_bound() {
    let scaled = |times: usize| {
        let mut draft = Draft::new("(check-sat)");
        let x = draft.term("x");
        introduce(&mut draft, 400_000).unwrap();
        let factor = Term::at(x.index() + 1);
        let mut product = x;
        for next in 2..2 + times {
            draft.step(Step::Term { op: Op::Mul, args: vec![factor, product] }).unwrap();
            product = Term::at(x.index() + next);
        }
        draft.step(Step::Term { op: Op::Le, args: vec![product, x] }).unwrap();
        let (clause, multipliers) = (vec![Term::at(product.index() + 1)], vec![Number::Integer(1)]);
        draft.derive(Rule::Farkas { clause, units: Vec::new(), multipliers })
    };
    assert_eq!(scaled(2), Err(FarkasError::Remainder.into()));
    assert_eq!(scaled(30), Err(FarkasError::TooLarge.into()));
}

#[test]
fn values_cannot_grow_without_bound() {
    let power = |times: usize| "(let ((i (* i i))) ".repeat(times) + "(> i 0)" + &")".repeat(times);
    let fault = |formula: String| {
        Draft::new(&format!("(assert {formula}) (check-sat)")).sat(&[("i", &["2"])]).err()
    };
    assert_eq!([fault(power(18)), fault(power(40))], [None, Some(Error::TooLarge.into())]);
    assert_eq!(fault(format!("(or true {})", power(40))), None);
}

#[test]
fn evaluation_takes_eight_mebibytes_of_arguments() {
    let evaluate = |count: usize| {
        let mut draft = Draft::new("(check-sat)");
        let mut word = Step::BitVector { width: 1 << 20, value: vec![255; 1 << 17].into() };
        draft.checker.step(&mut word).unwrap();
        draft.step(Step::Term { op: Op::BvAnd, args: vec![Term::at(1); count] }).unwrap();
        draft.derive(Rule::Evaluate { term: Term::at(2) }).err()
    };
    assert_eq!([evaluate(64), evaluate(65)], [None, Some(Fault::NotGround)]);
}

#[test]
fn clauses_and_terms_have_an_allowance_that_grows_with_the_input() {
    let mut draft = Draft::new("(check-sat)");
    draft.checker.allow_for(20_000);
    // Each round makes a constant of 128 KiB.
    let mut invert = |round: u16| {
        let first = 2 * usize::from(round) + 1;
        draft.step(Step::BitVector { width: 1 << 20, value: round.to_le_bytes().into() })?;
        draft.step(Step::Term { op: Op::BvNot, args: vec![Term::at(first)] })?;
        draft.derive(Rule::Evaluate { term: Term::at(first + 1) })
    };
    let refusal = (0..2_200).find_map(|round| Some((round / 20, invert(round).err()?)));
    assert_eq!(refusal, Some((2_170 / 20, Fault::Memory)));
}
