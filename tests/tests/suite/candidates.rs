//! Models after `unknown`, and models that read back.

use probant_tests::{Sandbox, certified, dialogue};

const QUANTIFIED: &str = "(set-option :smt.mbqi false) (declare-fun f (Int) Int)
    (declare-const x Int) (declare-const used Bool) (declare-const spare Bool)
    (assert (! (forall ((y Int)) (> (f y) y)) :named grows)) (assert (and (= x 4) (not used)))";

#[test]
fn a_candidate_answers_every_request_for_values() {
    let script = format!(
        "{QUANTIFIED} (check-sat) (get-value (x (and grows (> x 3)))) (get-assignment)
        (eval used) (eval spare) (eval spare :completion true)
        (get-value ((forall ((y Int)) (< (f y) 7)))) (get-model)"
    );
    let run = dialogue(&script);
    let lines = run.lines();
    let values = "((x 4) ((and grows (> x 3)) true))";
    assert_eq!(lines[..6], ["unknown", values, "((grows true))", "false", "spare", "false"]);
    assert!(lines[6].contains("does not tell the value of a quantifier"), "{run:?}");
    assert!(lines.contains(&"  (define-fun x () Int 4)"), "{run:?}");
}

#[test]
fn a_formula_that_was_left_out_leaves_a_candidate_for_the_rest() {
    let script =
        "(declare-const s String) (declare-const x Int) (assert (= s \"\")) (assert (= x 4))
        (check-sat) (get-value (x)) (assert (= x 5)) (get-value (x))";
    let run = dialogue(script);
    assert_eq!(run.lines()[..2], ["unknown", "((x 4))"]);
    assert!(run.lines()[2].contains("have not been checked"), "{run:?}");
}

#[test]
fn the_value_of_a_function_is_a_lambda() {
    let script = "(declare-fun f (Int Bool) Int) (assert (and (= (f 0 true) 5) (= (f 1 false) 2)))
        (check-sat) (get-value (f))";
    let lambda = "(lambda ((x!0 Int) (x!1 Bool)) (ite (and (= x!0 1) (= x!1 false)) 2 5))";
    assert_eq!(certified(script, &[]), ["sat".into(), format!("((f {lambda}))")]);
}

#[test]
fn a_model_defines_the_declared_names_and_reads_back() {
    let names = ["|assert|", "|lambda|", "|check-sat|", "|STRING|", "|a b|", "x"];
    let facts = format!("(assert (distinct {})) (assert (= (div x 0) 7))", names.join(" "));
    let declared: String = names.iter().map(|name| format!("(declare-const {name} Int)")).collect();
    let model = certified(&format!("{declared} {facts} (check-sat) (get-model)"), &[]);
    let definitions = &model[2..model.len() - 1];
    let defined = definitions.iter().map(|line| &line[14..line.find(" ()").unwrap()]);
    assert_eq!(defined.collect::<Vec<_>>(), names);
    assert_eq!(certified(&format!("{} {facts} (check-sat)", definitions.concat()), &[]), ["sat"]);
}

#[test]
fn no_name_forges_a_line_of_probant() {
    let sandbox = Sandbox::default();
    let name = "a\nunsat\n\x1b[8m";
    sandbox.write(name, format!("(assert (|{name}| 1)) (check-sat)"));
    for run in [sandbox.probant(&[name]), sandbox.probant(&[&format!("{name}.smt2")])] {
        let output = run.stdout + &run.stderr;
        assert!(
            output.contains("a\\nunsat\\n\\u{1b}[8m") && !output.contains("\nunsat"),
            "{output}"
        );
    }
}
