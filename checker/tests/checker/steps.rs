//! The steps that introduce terms and sorts, and the rules whose clause the checker builds.

use crate::draft::Draft;
use probant_check::{Fault, ResolutionError};
use probant_format::Verdict;
use probant_format::certificate::Malformed;
use probant_format::{ClauseId, Number, Op, Rule, Sort, SortError, SortKind, Step, Symbol, Term};

#[test]
fn terms_and_sorts_are_well_formed() {
    let term = |op, args: &[u32]| Step::Term { op, args: args.iter().copied().map(Term).collect() };
    let number = |sort, value| Step::Number { sort, value };
    let word = |width, byte| Step::BitVector { width, value: Box::new([byte]) };
    let array = |element| Step::Sort(SortKind::Array { index: Sort::INT, element });
    // Term 2 is the integer `i`.
    for (step, fault) in [
        (term(Op::Le, &[2, 2]), None),
        (term(Op::Le, &[2, 4]), Some(Fault::UnknownTerm(2))),
        (term(Op::Le, &[2, 3]), Some(Fault::NotBoolean)),
        (term(Op::Le, &[2, 0]), Some(SortError::Arguments.into())),
        (term(Op::Apply(Symbol(99)), &[]), Some(SortError::UnknownSymbol.into())),
        (term(Op::Number(0), &[]), Some(SortError::Constant.into())),
        (term(Op::ConstArray(Sort(3)), &[2]), Some(Fault::UnknownSort(3))),
        (number(Sort::REAL, Number::Fraction(1, 2)), None),
        (number(Sort::INT, Number::Fraction(1, 2)), Some(SortError::Constant.into())),
        (number(Sort::REAL, Number::Fraction(1, 0)), Some(Fault::Number)),
        (number(Sort(3), Number::Integer(1)), Some(Fault::UnknownSort(3))),
        (word(4, 15), None),
        (word(4, 16), Some(SortError::Constant.into())),
        (word(0, 0), Some(SortError::Width.into())),
        (array(Sort::REAL), None),
        (array(Sort(3)), Some(Fault::UnknownSort(3))),
        (Step::Delete(vec![ClauseId(0)]), Some(Fault::EmptySlot(ClauseId(0)))),
    ] {
        let mut draft = Draft::new("(check-sat)");
        assert_eq!(draft.term("i"), Term(2));
        assert_eq!(draft.step(step.clone()).err(), fault, "{step:?}");
    }
}

#[test]
fn literals_are_known_and_boolean() {
    for (literal, fault) in
        [(2, Fault::NotBoolean), (3, Fault::NotBoolean), (4, Fault::UnknownTerm(2))]
    {
        let (clause, units) = (vec![Term::TRUE, Term(literal)], Vec::new());
        for rule in [
            Rule::Rup { clause: clause.clone(), hints: Vec::new() },
            Rule::Congruence { clause: clause.clone(), units: units.clone(), pairs: Vec::new() },
            Rule::Farkas { clause, units, multipliers: Vec::new() },
        ] {
            let mut draft = Draft::new("(check-sat)");
            draft.term("i");
            assert_eq!(draft.derive(rule), Err(fault.clone()));
        }
    }
}

#[test]
fn definitions_and_assertions_feed_propagation() {
    let mut draft = Draft::new("(assert (and p q)) (check-sat)");
    let hints = [draft.assume(0), draft.define("(and p q)", 1).unwrap()];
    let unit = draft.rup(&["q"], &hints).unwrap();
    let conjunction = draft.checker.clause(hints[0]).unwrap()[0];
    assert_eq!(
        draft.checker.clause(unit),
        draft.checker.terms().unwrap().args(conjunction).get(1..)
    );
    assert!(draft.rup(&["true"], &[]).is_ok());
    assert_eq!(draft.rup(&["p", "false"], &hints), Err(ResolutionError::NoConflict.into()));
    assert_eq!(Draft::new("(check-sat)").define("(and p q)", 3), Err(Fault::NoDefinition(3)));
}

#[test]
fn only_live_readable_assertions_can_be_assumed() {
    let text =
        "(assert p) (assert unknown) (push) (assert q) (pop) (check-sat-assuming (r)) (assert q)";
    let assume = |position| Draft::new(text).derive(Rule::Assume { position }).err();
    assert_eq!([0, 1, 2].map(assume), [None, Some(Fault::NoFormula(1)), Some(Fault::NoFormula(2))]);
}

#[test]
fn evaluation_concludes_the_value_of_an_operator_on_constants() {
    for (term, value) in [
        ("(+ 1 2 3)", Some("6")),
        ("(div (- 7) 2)", Some("(- 4)")),
        ("(not (<= 2 1))", Some("true")),
        ("(and true false)", Some("false")),
        ("(and true true)", Some("true")),
        ("(= 1 2)", Some("false")),
        ("(= #x1 #x1)", Some("true")),
        ("(ite false 1 2)", Some("2")),
        ("(ite true 1 2)", Some("1")),
        ("(bvadd #xf #x2)", Some("#x1")),
        ("7", Some("7")),
        ("(+ 1 (+ 2 3))", None),
        ("(* 0 i)", None),
        ("(div 1 0)", None),
        ("(mod 1 0)", None),
        ("(/ 1.5 0)", None),
        ("(n true)", None),
        ("i", None),
        ("@0", None),
        ("((as const (Array Int Int)) 0)", None),
    ] {
        let mut draft = Draft::new("(check-sat)");
        let rule = Rule::Evaluate { term: draft.term(term) };
        match (draft.derive(rule), value) {
            (Ok(id), Some(value)) => {
                _ = draft.rup(&[&format!("(= {term} {value})")], &[id]).unwrap()
            }
            (outcome, _) => assert_eq!((outcome, value), (Err(Fault::NotGround), None), "{term}"),
        }
    }
}

#[test]
fn dimacs_steps_have_no_place_in_a_script() {
    let mut draft = Draft::new("(check-sat)");
    let rule = Rule::Rat { clause: draft.all(&["p"]), hints: Vec::new(), cases: Vec::new() };
    assert_eq!(draft.derive(rule), Err(Fault::OnlyDimacs));
    let outcome = Draft::new("(check-sat)").verdict(Verdict::Assignment(Vec::new()));
    assert_eq!(outcome, Err(Fault::OnlyDimacs));
}

#[test]
fn a_refusal_names_its_place_and_is_final() {
    let mut draft = Draft::new("(check-sat) (check-sat)");
    draft.sat(&[]).unwrap();
    draft.define("p", 0).unwrap_err();
    let refusal = draft.checker.step(&mut Step::Forget).unwrap_err();
    assert_eq!(refusal.query, 2);
    assert_eq!(refusal.to_string(), "step 3 (define): the term has no defining clause 0");
    assert_eq!(draft.checker.finish(), Err(refusal));

    let mut draft = Draft::new("(check-sat)");
    draft.sat(&[]).unwrap();
    let refusal = draft.checker.frame(&[200], drop).unwrap_err();
    assert_eq!(refusal.fault, Malformed.into());
    assert_eq!(draft.checker.finish(), Err(refusal));
}
