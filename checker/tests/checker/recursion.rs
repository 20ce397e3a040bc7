//! `sat` beside recursive definitions.

use crate::draft::Draft;
use probant_check::Fault;
use probant_format::certificate::Format;

const SUM: &str = "(define-fun-rec sum ((k Int)) Int (ite (<= k 0) 0 (+ k (sum (- k 1)))))";
const ENDLESS: &str = "(define-fun-rec bad ((k Int)) Int (+ (bad k) 1))";

#[test]
fn a_total_definition_is_computed_whatever_its_table_says() {
    let sat = |claim: &str, tables: &[(&str, &[&str])]| {
        Draft::new(&format!("{SUM} (assert {claim}) (check-sat)")).sat(tables).map(drop)
    };
    assert_eq!(sat("(= (sum i) 5050)", &[("i", &["100"])]), Ok(()));
    assert_eq!(sat("(= (sum 3) 7)", &[("(sum 3)", &["7"])]), Err(Fault::FalseFormula(1)));
    assert!(matches!(sat("(> (sum 100000) 0)", &[]), Err(Fault::Model(_))));
}

#[test]
fn each_call_is_computed_once() {
    let fib = "(define-fun-rec fib ((k Int)) Int (ite (< k 2) k (+ (fib (- k 1)) (fib (- k 2)))))";
    let text = format!("{fib} (assert (= (fib 90) 2880067194370816120)) (check-sat)");
    assert!(Draft::new(&text).sat(&[]).is_ok());
}

#[test]
fn any_other_definition_bars_sat_while_its_name_lasts() {
    for format in [Format::One, Format::Two] {
        let sat = |text: String| {
            Draft::in_format(format, format!("{text} (check-sat)").into()).sat(&[]).is_ok()
        };
        assert!(sat(SUM.into()));
        assert!(sat(format!("(push) {ENDLESS} (pop)")));
        assert!(sat(format!("{ENDLESS} (reset)")));
        assert!(!sat(ENDLESS.into()));
        assert!(!sat(format!("{ENDLESS} (reset-assertions)")));
        assert!(!sat(format!("(set-option :global-declarations true) (push) {ENDLESS} (pop)")));
        assert!(!sat("(define-fun-rec odd () Bool (not odd))".into()));
        assert!(!sat("(define-fun-rec s ((k Int)) Int (+ (s k) (str.len \"a\")))".into()));
        assert!(!sat(
            "(declare-sort-parameter A) (define-fun-rec n ((x A)) Bool (not (n x)))".into()
        ));
    }
}

#[test]
fn a_foreign_sort_bars_sat_while_a_formula_uses_it() {
    let sat = |claim: &str| {
        let text = format!("(declare-fun m (Int) RoundingMode) (assert {claim}) (check-sat)");
        Draft::new(&text).sat(&[]).map(drop)
    };
    assert_eq!(sat("(= i 0)"), Ok(()));
    assert_eq!(sat("(= (m 0) (m 1))"), Err(Fault::NoFormula(0)));
}

#[test]
fn the_arguments_that_calls_keep_count_towards_the_limit() {
    let sat = |unused: usize| {
        let parameters = String::from_iter((0..unused).map(|at| format!("(v{at} Bool)")));
        let call = |path: &str| format!("(tree (- k 1) {path} {})", "true ".repeat(unused));
        let (left, right) = (call("(* 2 m)"), call("(+ (* 2 m) 1)"));
        let text = format!(
            "(define-fun-rec tree ((k Int) (m Int) {parameters}) Bool (or (<= k 0) (and {left} {right})))
            (assert (let ((k 15)) {})) (check-sat)",
            call("1")
        );
        Draft::new(&text).sat(&[]).map(drop)
    };
    assert_eq!(sat(1), Ok(()));
    assert_eq!(sat(2000), Err(Fault::Model(probant_check::evaluate::Error::TooLarge)));
}
