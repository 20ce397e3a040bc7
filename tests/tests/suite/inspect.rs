//! `probant explain` and `probant trim`.

use probant_tests::Sandbox;
use probant_tests::client::OUT_OF_REACH;

const SCHEDULE: &str = include_str!("../../../examples/schedule.smt2");
const CACHE: &str = include_str!("../../../examples/cache.smt2");
const MIDPOINT: &str = include_str!("../../../examples/midpoint.smt2");
const PIGEONS: &str = include_str!("../../../examples/pigeons.cnf");

/// A sandbox with `problem`, and its certificate in `proof`.
fn solved(problem: &str, flags: &[&str]) -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("problem", problem);
    sandbox.probant(&[&["problem", "--certificate", "proof"], flags].concat());
    sandbox
}

fn explained(problem: &str, flags: &[&str]) -> String {
    let run = solved(problem, &[]).probant(&[&["explain", "problem", "proof"], flags].concat());
    assert_eq!(run.code, Some(0), "{run:?}");
    run.stdout
}

fn holds(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in\n{text}"));
}

#[test]
fn sums_are_written_out_and_idle_assertions_left_out() {
    let text = explained(SCHEDULE, &[]);
    holds(&text, &["query 1 (line 16): unsat", "line 10: (assert (! (>= build 0) :named start))"]);
    holds(
        &text,
        &["1 × build - test ≤ -3", "from test-after-build", "which is false", "\nfarkas "],
    );
    assert!(!text.contains("notes"), "{text}");
}

#[test]
fn the_denial_of_a_named_formula_keeps_its_name() {
    holds(&explained(SCHEDULE, &["--dot"]), &["(not one-machine)", "(not deadline)"]);
}

#[test]
fn chains_use_the_scripts_definitions() {
    let text = explained(CACHE, &[]);
    holds(&text, &["Congruence at step", "(compute cached-key)", "lookup ≠ (compute request)"]);
}

#[test]
fn each_query_shows_its_model_or_its_assumptions() {
    let script = "(declare-const n Int) (assert (= (* 3 n) 21))\n(check-sat)
        (check-sat-assuming (true (<  n 0)))";
    let text = explained(script, &[]);
    holds(&text, &["query 1 (line 2): sat", "n = 7", "query 2 (line 3): unsat"]);
    holds(&text, &["assumption 2: (< n 0)"]);
}

#[test]
fn dimacs_is_explained_by_clause_numbers() {
    let text = explained("p cnf 3 4\n1 2 0\n3 0\n-1 0\n-2 0\n", &[]);
    holds(&text, &["clause 1: 1 2\n    clause 3: -1\n    clause 4: -2\n"]);
    holds(&explained("p cnf 2 2\n-1 0\n2 0\n", &[]), &["The model:\n    -1 2\n"]);
}

#[test]
fn names_stay_text_in_a_drawing_and_on_a_terminal() {
    let script = "(declare-const |\"];\u{1b}<| Real) (assert (< 1 |\"];\u{1b}<| 0)) (check-sat)";
    let drawing = explained(script, &["--dot"]);
    holds(&drawing, &["digraph certificate {", " -> query1;", "|\\\"]; <|"]);
    assert!(!(drawing + &explained(script, &[])).contains('\u{1b}'));
}

#[test]
fn a_trimmed_certificate_passes_and_has_nothing_left_to_trim() {
    let enumerated = "p cnf 2 1\n1 2 0\n";
    let problems = [SCHEDULE, CACHE, MIDPOINT, PIGEONS].map(|problem| solved(problem, &[]));
    for sandbox in problems.into_iter().chain([solved(enumerated, &["--all-models"])]) {
        let verdicts = sandbox.check(&["problem", "proof"]).stdout;
        assert_eq!(sandbox.probant(&["trim", "problem", "proof", "short"]).code, Some(0));
        let checked = sandbox.check(&["problem", "short"]);
        assert_eq!((checked.code, checked.stdout), (Some(0), verdicts));
        let short = sandbox.read("short");
        assert!(short.len() <= sandbox.read("proof").len());
        assert_eq!(sandbox.probant(&["trim", "problem", "short", "short"]).code, Some(0));
        assert_eq!(sandbox.read("short"), short);
    }
}

#[test]
fn an_unknown_query_is_kept_and_fails_as_it_does_in_the_checker() {
    let sandbox = solved(&format!("{OUT_OF_REACH} (check-sat)"), &["--timeout", "0.1"]);
    let run = sandbox.probant(&["explain", "problem", "proof"]);
    assert!(run.code == Some(1) && run.stdout.contains("unknown, not certified"), "{run:?}");
    let run = sandbox.probant(&["trim", "problem", "proof", "short"]);
    assert!(run.code == Some(1) && run.stdout.starts_with("kept 0 of"), "{run:?}");
    assert!(sandbox.check(&["problem", "short"]).stdout.starts_with("query 1: unknown"));
}

#[test]
fn nothing_comes_of_a_certificate_that_the_checker_refuses() {
    let sandbox = solved(SCHEDULE, &[]);
    sandbox.write("other", SCHEDULE.replace("2) 8", "2) 9"));
    for arguments in [&["explain", "other", "proof"][..], &["trim", "other", "proof", "short"]] {
        let run = sandbox.probant(arguments);
        assert_eq!((run.code, &run.stdout[..]), (Some(1), ""), "{run:?}");
    }
    assert!(!sandbox.path("short").exists());
    assert_eq!(sandbox.probant(&["trim", "problem", "proof", "other"]).code, Some(2));
    assert!(sandbox.read("other").starts_with(b"; Can a release"));
}
