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

const ORDER: &str = "(set-option :smt.mbqi false) (declare-sort T 0) (declare-fun up (T) T)
    (declare-fun below (T T) Bool) (declare-fun big (T) Bool) (declare-const a T)
    (assert (! (forall ((x T)) (! (below x (up x)) :pattern ((up x)) :qid step)) :named steps))
    (assert (forall ((x T)) (! (=> (big x) (forall ((y T))
        (! (=> (below x y) (big y)) :pattern ((below x y)) :qid inner))) :pattern ((big x)))))
    (assert (! (forall ((x T)) (! (below x x) :pattern ((big x)) :qid idle)) :named spare))
    (assert (not (forall ((z T)) (=> (big z) (big (up z))))))
    (check-sat)";

#[test]
fn instances_are_listed_by_the_quantifier_as_written() {
    let text = explained(ORDER, &[]);
    holds(
        &text,
        &[
            "Instances of step (line 3):\n    at @t1\n",
            "Instances of a quantifier on line 4:\n    at @t1\n",
            "Instances of inner (line 4):\n    at (up @t1)\n",
            "where @t1 = ((_ @witness 0) (forall ((@v0 T)) (or (not (big @v0)) (big (up @v0)))))",
        ],
    );
    assert!(!text.contains("idle"), "{text}");
}

const LISTS: &str = "(declare-datatype List ((nil) (cons (head Int) (tail List))))
    (declare-const l List) (assert (distinct l nil)) (assert (= (tail l) l)) (check-sat)";

#[test]
fn the_laws_of_datatypes_are_named() {
    let parts = ["By the laws of datatypes:", "l = (cons (head l) (tail l))", "\n    no cycle "];
    holds(&explained(LISTS, &[]), &parts);
    let clash = "(declare-datatype N ((zero) (next (before N)))) (declare-fun f (N) N)
        (declare-const n N) (assert (forall ((k N)) (! (= (f k) (next k)) :pattern ((f k)))))
        (assert (= (f n) zero)) (check-sat)";
    holds(&explained(clash, &[]), &["(next n) = (f n) = zero, which is false"]);
}

#[test]
fn quantifiers_and_datatypes_have_cores_and_proofs_and_can_be_trimmed() {
    for option in [":produce-unsat-cores", ":minimal-unsat-cores"] {
        let script = format!("(set-option {option} true) {ORDER} (get-unsat-core)");
        assert_eq!(probant_tests::certified(&script, &[]), ["unsat", "(steps)"]);
    }
    for (problem, part) in [(ORDER, "\n (instance c"), (LISTS, " (@rank @t")] {
        let script = format!("(set-option :produce-proofs true) {problem} (get-proof)");
        holds(&probant_tests::certified(&script, &[]).join("\n"), &[part, "\n (unsat c"]);
        let sandbox = solved(problem, &[]);
        assert_eq!(sandbox.probant(&["trim", "problem", "proof", "short"]).code, Some(0));
        assert_eq!(sandbox.check(&["problem", "short"]).lines(), ["query 1: unsat, certified"]);
    }
}

#[test]
fn printed_binders_read_back_as_the_same_term() {
    let declarations = "(declare-fun f (Int Int) Int) (declare-const c Int) (declare-const p Bool)";
    let doubled =
        (0..60).fold("(> x c)".to_string(), |body, _| format!("(let ((x (f x x))) {body})"));
    let mut script = probant_format::smtlib::Script::default();
    let mut terms = probant_format::Terms::default();
    script.feed(declarations.as_bytes());
    while script.next(&mut terms).is_some() {}
    for text in [
        "(forall ((x Int) (b Bool)) (exists ((y Int) (x Real)) (and b (< y x) (> (f y c) 0))))",
        "(not (forall ((x Int)) (or (= (f x x) 0) (forall ((y Int)) (< (f x x) (f y y) (f x y))))))",
        "(forall ((x Int)) (let ((q (exists ((y Int)) (< x y)))) (ite p q (not q))))",
        "(forall ((x Int)) (and (forall ((y Int)) (< (f y y) 0 (f y y))) (< (f x x) 1 (f x x))))",
        "(forall ((b Bool)) (not b))",
        &format!("(forall ((x Int)) {doubled})"),
    ] {
        let (term, mut printed) = (script.term(&mut terms, text.as_bytes()).unwrap(), Vec::new());
        probant_base::print::Printer { terms: &terms, sort_names: &[] }.term(&mut printed, term);
        let shown = String::from_utf8_lossy(&printed);
        assert_eq!(script.term(&mut terms, &printed).ok(), Some(term), "{shown}");
    }
}
