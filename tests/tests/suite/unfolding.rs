//! Recursive functions, unfolded on demand. Every answer is checked in the solver, and offline.

use probant_tests::{Sandbox, certified, statistic};

const FUNCTIONS: &str = "
    (declare-datatype L ((link (item Int) (more L)) (end)))
    (declare-datatype T ((fork (left T) (right T)) (leaf)))
    (declare-const x L) (declare-const y L) (declare-const t T) (declare-const n Int)
    (define-fun-rec length ((l L)) Int (match l ((end 0) ((link _ r) (+ 1 (length r))))))
    (define-fun-rec join ((l L) (m L)) L
        (ite ((_ is link) l) (link (item l) (join (more l) m)) m))
    (define-fun-rec rises ((l L) (from Int)) Bool
        (or ((_ is end) l) (and (< from (item l)) (rises (more l) (item l)))))
    (define-fun-rec leaves ((s T)) Int
        (ite ((_ is leaf) s) 1 (+ (leaves (left s)) (leaves (right s)))))
    (define-fun-rec sum ((k Int)) Int (ite (<= k 0) 0 (+ k (sum (- k 1)))))
    (define-fun-rec fib ((k Int)) Int (ite (< k 2) k (+ (fib (- k 1)) (fib (- k 2)))))
    (define-funs-rec ((even ((k Int)) Bool) (odd ((k Int)) Bool))
        ((or (<= k 0) (odd (- k 1))) (and (> k 0) (even (- k 1)))))\n";

fn assert_answers(cases: &[(&str, &str)]) {
    let query =
        |&(formula, _): &(&str, &str)| format!("(push) (assert {formula}) (check-sat) (pop)\n");
    let script = FUNCTIONS.to_owned() + &cases.iter().map(query).collect::<String>();
    let expected: Vec<&str> = cases.iter().map(|&(_, answer)| answer).collect();
    assert_eq!(certified(&script, &["--timeout", "60"]), expected, "{script}");
}

#[test]
fn finitely_many_unfoldings_refute() {
    assert_answers(&[
        ("(distinct (length (link 1 (link 2 x))) (+ 2 (length x)))", "unsat"),
        ("(distinct (sum 300) 45150)", "unsat"),
        ("(and (<= 0 n 12) (= (sum n) 50))", "unsat"),
        ("(and (<= 0 n 9) (even n) (odd n))", "unsat"),
        ("(= (join (link 1 x) y) end)", "unsat"),
        ("(and (rises (link 1 (link n x)) 0) (< n 2))", "unsat"),
    ]);
}

#[test]
fn models_are_found_at_any_depth() {
    assert_answers(&[
        ("(> n 0)", "sat"),
        ("(and (= (length x) 12) (rises x 5))", "sat"),
        ("(distinct (join x y) (join y x))", "sat"),
        ("(= (leaves t) 7)", "sat"),
        ("(= (sum n) 820)", "sat"),
        ("(and (> n 20) (odd n))", "sat"),
    ]);
}

#[test]
fn an_endless_branch_hides_no_model() {
    let (endless, easy) = ("(< (length x) 0)", "(= (sum n) 55)");
    let orders = [format!("(or {endless} {easy})"), format!("(or {easy} {endless})")];
    assert_answers(&[(&orders[0], "sat"), (&orders[1], "sat")]);
}

#[test]
fn a_query_that_needs_induction_harms_no_later_one() {
    let sandbox = Sandbox::default();
    let queries = "(set-option :rlimit 300000) (check-sat-assuming ((< (sum n) 0)))
        (set-option :rlimit 0) (check-sat-assuming ((< (sum n) 0) (< n 40)))";
    sandbox.write("problem.smt2", format!("{FUNCTIONS} {queries}"));
    let run = sandbox.probant(&["problem.smt2"]);
    assert_eq!((run.code, run.lines()), (Some(0), vec!["unknown", "unsat"]), "{run:?}");
}

#[test]
fn equal_calls_are_unfolded_once() {
    let script = format!("{FUNCTIONS} (assert (distinct (fib 60) 1548008755920)) (check-sat)");
    assert_eq!(statistic(&script, "unsat", "unfoldings"), 61);
}

#[test]
fn values_come_from_the_definitions() {
    let script = format!(
        "{FUNCTIONS} (assert (= (sum n) 21)) (check-sat) (get-value (n)) (get-value ((fib n)))"
    );
    assert_eq!(certified(&script, &[]), ["sat", "((n 6))", "(((fib n) 8))"]);
}

#[test]
fn a_definition_that_may_not_be_total_refutes_but_has_no_model() {
    let sandbox = Sandbox::default();
    sandbox.write(
        "problem.smt2",
        "(define-fun-rec steps ((k Int)) Int (ite (= k 1) 0
             (+ 1 (steps (ite (= (mod k 2) 0) (div k 2) (+ (* 3 k) 1))))))
         (check-sat-assuming ((distinct (steps 27) 111))) (check-sat-assuming ((= (steps 27) 111)))",
    );
    let run = sandbox.probant(&["problem.smt2", "--timeout", "2"]);
    assert_eq!((run.code, run.lines()), (Some(0), vec!["unsat", "unknown"]), "{run:?}");
}
