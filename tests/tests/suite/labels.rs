//! `(labels)`, as Boogie uses it.

use crate::dialects::{linked, run};
use probant_tests::dialogue;

/// A procedure whose entry branches to two blocks with one assertion each, under `assumed`.
fn procedure(assumed: &str) -> String {
    let block = |number: u8, condition: &str, goal: &str| {
        format!(
            "(=> (! (and b{number} true) :lblpos +{number})
                (=> {condition} (! (or a{number} {goal}) :lblneg @{number})))"
        )
    };
    let names = ["b0", "b1", "b2", "a1", "a2"].map(|name| format!("(declare-const {name} Bool)"));
    format!(
        "{} (declare-const x Int) (assert {assumed})
        (assert (not (=> (! (and b0 true) :lblpos +0) (and {} {}))))",
        names.concat(),
        block(1, "(> x 0)", "(> x 1)"),
        block(2, "(<= x 0)", "(> x (- 5))"),
    )
}

#[test]
fn labels_are_one_path_to_one_failing_assertion() {
    let script = procedure("(> x (- 9))")
        + "(check-sat-assuming (a1)) (labels) (check-sat-assuming (a2)) (labels)
        (assert (and a1 a2)) (check-sat) (labels)";
    let run = dialogue(&script);
    let lines = run.lines();
    assert_eq!(lines[..5], ["sat", "(labels +0 +2 @2)", "sat", "(labels +0 +1 @1)", "unsat"]);
    assert!(lines[5].contains("labels are not available"), "{run:?}");
}

#[test]
fn a_candidate_names_the_assertion_that_fails_in_it() {
    let axiom = "(declare-fun f (Int) Int) (assert (forall ((y Int)) (> (f y) y)))";
    let script = procedure("(<= x 0)") + "(set-option :smt.mbqi false)" + axiom;
    let run = run(&linked(), "z3 -in", &(script + "(check-sat) (labels)"));
    assert_eq!(run.lines(), ["unknown", "(labels +0 +2 @2)"]);
}

#[test]
fn without_a_model_each_assertion_is_named_in_turn() {
    let script = procedure("true")
        + probant_tests::client::OUT_OF_REACH
        + "(set-option :rlimit 1) (check-sat) (labels) (assert a1) (check-sat) (labels)
        (get-info :reason-unknown)";
    let expected = [
        "unknown",
        "(labels +0 +1 @1)",
        "unknown",
        "(labels +0 +2 @2)",
        "(:reason-unknown \"timeout\")",
    ];
    assert_eq!(run(&linked(), "z3 -in", &script).lines(), expected);
}

/// Boogie would count `unknown` with no label as no error.
#[test]
fn an_unread_goal_is_an_error_and_not_unknown() {
    let script = "(declare-const s String) (assert (not (! (= s \"\") :lblneg @1))) (check-sat)";
    let stood_in = run(&linked(), "z3 -in", script);
    assert!(stood_in.stdout.starts_with("(error \"unknown, and no failing assertion can be named"));
    assert_eq!(dialogue(script).lines(), ["unknown"]);
}
