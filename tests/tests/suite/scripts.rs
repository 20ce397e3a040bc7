//! What a script means: the language, the parts that are not supported, errors and limits.

use probant_tests::{Sandbox, certified, dialogue};

const PRELUDE: &str = "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)\n";

/// The answer to each formula by itself, certified offline.
fn answers(definitions: &str, formulas: &[impl AsRef<str>]) -> Vec<String> {
    let query = |formula: &str| format!("(push 1) (assert {formula}) (check-sat) (pop 1)\n");
    let queries: String = formulas.iter().map(|formula| query(formula.as_ref())).collect();
    certified(&format!("{PRELUDE}{definitions}\n{queries}"), &[])
}

fn are_valid(definitions: &str, formulas: &[&str]) {
    let denials: Vec<String> = formulas.iter().map(|formula| format!("(not {formula})")).collect();
    assert_eq!(answers(definitions, &denials), vec!["unsat"; formulas.len()]);
    assert_eq!(answers(definitions, formulas), vec!["sat"; formulas.len()]);
}

#[test]
fn operators_chain_and_associate_as_the_standard_says() {
    are_valid(
        "",
        &[
            "(= (=> p q r) (=> p (=> q r)))",
            "(= (xor p q r) (xor p (xor q r)))",
            "(= (= p q r) (and (= p q) (= p r)))",
            "(not (distinct p q r))",
            "(=> (< 0 i j 3) (= (+ i j) 3))",
            "(=> (>= x y 2 x) (= y 2.0))",
            "(= (- x y 1) (- x (+ y 1)))",
            "(= (/ x 2 4) (* 0.125 x))",
            "(= (div (- 7) 2) (- 4) (- (div (- 7) (- 2))))",
            "(= (mod (- 7) (- 2)) 1)",
        ],
    );
}

#[test]
fn binders_are_parallel_and_capture_nothing() {
    are_valid(
        "(define-fun plus-j ((i Int)) Int (+ i j)) (define-fun |p or| ((q Bool)) Bool (or p q))",
        &[
            "(= (let ((i j) (j i)) (- i j)) (- j i))",
            "(= (let ((j 1)) (plus-j j)) (+ 1 j))",
            "(= (let ((p false)) (|p or| p)) (as |p| Bool))",
            "(let ((i 1) (i 2)) (= i 2))",
        ],
    );
}

#[test]
fn linearity_is_judged_after_macros_are_expanded() {
    are_valid(
        "(define-fun scale ((k Int) (z Int)) Int (* (- k) (+ k 1) z))
        (define-fun unused ((a Int) (b Int)) Int (* a b))
        (define-fun share ((z Real) (k Real)) Real (/ z (* 2 k)))",
        &["(= (scale 2 i) (* i (- 6)))", "(= (* 6 (share x 3)) x)"],
    );
}

#[test]
fn the_logic_is_a_hint() {
    for logic in ["", "(set-logic ALL)", "(set-logic QF_UF)", "(set-logic QF_RDL)", "(set-logic X)"]
    {
        let script = "(declare-const x Real) (assert (< 0 x 1)) (check-sat)
            (declare-const i Int) (assert (= x i)) (check-sat)";
        assert_eq!(certified(&format!("{logic} {script}"), &[]), ["sat", "unsat"], "{logic}");
    }
}

#[test]
fn names_end_with_their_scope_unless_they_are_global() {
    let local = "(push 1) (declare-const z Int) (assert (< 0 z 1)) (check-sat) (pop 1)
        (declare-const z Real) (assert (< 0 z 1)) (check-sat)
        (reset) (declare-const z Bool) (assert z) (check-sat-assuming ((not z)))
        (reset-assertions) (check-sat-assuming ((not z)))";
    assert_eq!(certified(local, &[]), ["unsat", "sat", "unsat", "sat"]);
    let global = "(set-option :global-declarations true)
        (push 1) (declare-const z Int) (define-fun low () Bool (< z 0)) (assert low) (pop 1)
        (assert (not low)) (check-sat) (assert low) (check-sat)";
    assert_eq!(certified(global, &[]), ["sat", "unsat"]);
}

#[test]
fn a_claim_that_values_exist_is_decided() {
    let formulas = [
        "(exists ((i Int)) (< 0 i 1))",
        "(and (= i 0) (exists ((i Int)) (> i 0)) (exists ((i Int)) (< i 0)))",
        "(not (forall ((z Real)) (=> (> z 1) (> z 0))))",
        "(not (=> p (forall ((z Real)) (> z x))))",
    ];
    assert_eq!(answers("", &formulas), ["unsat", "sat", "unsat", "sat"]);
}

#[test]
fn unsupported_declarations_do_no_harm_until_they_are_used() {
    let preamble = "(define-sort Str () String) (declare-fun length (Str) Int)
        (define-fun odd ((s (Array Int Bool))) Bool (set.is_singleton s))
        (declare-codatatypes ((Stream 0)) (((next (head Int) (tail Stream)))))";
    assert_eq!(answers(preamble, &["p", "(< i i)"]), ["sat", "unsat"]);
    for (formula, cause) in [
        ("(= (length \"\") 1)", "'String' is not supported"),
        ("(forall ((s Str)) (> (length s) 0))", "a sort of strings"),
        ("(odd ((as const (Set Int)) p))", "'set.is_singleton' is not supported"),
        ("(= (head (next 1)) 1)", "'declare-codatatypes' is not supported"),
    ] {
        let run = dialogue(&format!(
            "{PRELUDE}{preamble} (push 1) (assert {formula}) (check-sat) (get-info :reason-unknown)
            (assert (< i i)) (check-sat) (pop 1) (check-sat)"
        ));
        let ["unknown", reason, "unsat", "sat"] = run.lines()[..] else { panic!("{run:?}") };
        assert!(reason.contains(cause), "{reason}");
        assert_eq!((run.code, &run.stderr[..]), (Some(0), ""));
    }
}

#[test]
fn a_refused_assertion_turns_sat_into_unknown_while_it_is_in_scope() {
    let sandbox = Sandbox::default();
    let script = "(declare-const p Bool)\n(push 1)\n(assert (and p\n  (+ p 1)))
        (check-sat) (check-sat-assuming (false)) (pop 1) (check-sat)";
    sandbox.write("typo.smt2", script);
    let run = sandbox.probant(&["typo.smt2", "--certificate", "proof"]);
    let [error, "unknown", "unsat", "sat"] = run.lines()[..] else { panic!("{run:?}") };
    assert!(error.starts_with("(error \"line 4 column 3: '+' cannot be applied"), "{error}");
    assert!(error.ends_with("(in typo.smt2)\")") && run.code == Some(1), "{run:?}");
    let checked = sandbox.check(&["typo.smt2", "proof"]);
    assert_eq!((checked.code, checked.lines()[0]), (Some(1), "query 1: unknown, not certified"));
}

#[test]
fn a_script_that_is_cut_off_says_so() {
    let run = dialogue("(declare-const p Bool)\n(assert (and p (check-sat)");
    assert_eq!(run.lines(), ["(error \"line 2 column 1: this command is not closed\")"]);
    assert_eq!(run.code, Some(1));
}

fn nested_terms_work(depth: usize) {
    for (open, core) in [("(and p ", "q"), ("(let ((q (not (not q)))) ", "q"), ("(xor false ", "q")]
    {
        let formula = format!("{}{core}{}", open.repeat(depth), ")".repeat(depth));
        let script =
            format!("{PRELUDE}(assert {formula}) (check-sat) (assert (not q)) (check-sat)");
        assert_eq!(certified(&script, &[]), ["sat", "unsat"], "{open}");
    }
    let sum = format!("{}n{}", "(+ 1 ".repeat(depth), ")".repeat(depth));
    let script = format!(
        "(declare-const n Int) (assert (<= {sum} {depth})) (assert (>= n 0)) (check-sat)
         (assert (> n 0)) (check-sat)"
    );
    assert_eq!(certified(&script, &[]), ["sat", "unsat"]);
}

#[test]
fn terms_nest_deeper_than_a_stack_would_allow() {
    nested_terms_work(20_000);
}

#[test]
#[ignore = "takes most of a gigabyte"]
fn terms_nest_a_million_deep() {
    nested_terms_work(1_000_000);
}

/// Checks that `commands` are refused within a gibibyte, and gives the reply to the next query.
#[cfg(target_os = "linux")]
fn reply_after_refusal(commands: &str, cause: &str) -> String {
    let (sandbox, solver) = (Sandbox::default(), probant_tests::solver());
    let capped = ["-c", "ulimit -v 1048576 && exec \"$0\"", solver.to_str().unwrap()];
    let run = sandbox.run("sh".as_ref(), &capped, format!("{PRELUDE}{commands} (check-sat)"));
    assert!(run.lines()[0].contains(cause), "{run:?}");
    assert_eq!(run.code, Some(1), "{run:?}");
    run.lines().last().unwrap().to_string()
}

#[cfg(target_os = "linux")]
#[test]
fn past_a_limit_the_error_names_it() {
    let doubling = "(let ((w (concat w w))) ".repeat(64) + "(= w w)" + &")".repeat(64);
    let nested = "(Array Int ".repeat(300) + "Int" + &")".repeat(300);
    for (commands, cause) in [
        (format!("(assert (= i {}))", "9".repeat(400_001)), "at most 400000 digits"),
        (format!("(assert (let ((w #b1)) {doubling}))"), "between 1 and 1048576"),
        (format!("(declare-const a {nested}) (assert (= a a))"), "at most 256 constructors"),
    ] {
        assert_eq!(reply_after_refusal(&commands, cause), "unknown", "{cause}");
    }
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "expands up to the limit"]
fn macros_that_double_are_stopped() {
    let mut script = "(declare-fun d0 (Int) Int)".to_string();
    for n in 0..60 {
        script += &format!("(define-fun d{} ((z Int)) Int (d{n} (d{n} z)))", n + 1);
    }
    script += "(assert (= (d60 i) i))";
    let reply = reply_after_refusal(&script, "expands to more than");
    assert!(reply.starts_with("(error") && reply.contains("than its size allows"), "{reply}");
}
