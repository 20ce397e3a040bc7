//! Probant under the names of Z3, cvc5 and Yices.

use probant_tests::client::{Client, OUT_OF_REACH};
use probant_tests::{Run, Sandbox};
use std::process::Command;

const SCRIPT: &str = "(declare-const x Int) (assert (= (+ x x) 4)) (check-sat) (get-value (x))";

pub fn linked() -> Sandbox {
    let sandbox = Sandbox::default();
    let run = sandbox.probant(&["link", "bin"]);
    assert_eq!((run.code, run.lines().len()), (Some(0), 3), "{run:?}");
    sandbox
}

pub fn run(sandbox: &Sandbox, command_line: &str, input: &str) -> Run {
    let words: Vec<&str> = command_line.split(' ').collect();
    sandbox.run(&sandbox.path("bin").join(words[0]), &words[1..], input)
}

#[test]
fn the_flags_that_tools_pass_are_taken() {
    let sandbox = linked();
    sandbox.write("problem.smt2", SCRIPT);
    for command_line in [
        "z3 -smt2 -in",
        "z3 -in -smt2 -T:600 -t:600000 -v:0 -nw smt.mbqi=false auto_config=false -memory:1024",
        "z3 -T:0 -smt2 -- problem.smt2",
        "z3 -file:problem.smt2",
        "cvc5 --incremental --lang smt2 --tlimit 600000 --tlimit-per=600000",
        "cvc5 --lang=smt2.6 -i -q --produce-models --simplification none --no-interactive",
        "cvc5 --full-saturate-quant problem.smt2",
        "yices-smt2 --incremental -t 600 --smt2-model-format",
        "yices-smt2 --timeout=600 problem.smt2",
    ] {
        let input = if command_line.contains("problem") { "" } else { SCRIPT };
        let run = run(&sandbox, command_line, input);
        let outcome = (run.code, &run.stdout[..], &run.stderr[..]);
        assert_eq!(outcome, (Some(0), "sat\n((x 2))\n", ""), "{command_line}");
    }
}

#[test]
fn time_limits_have_each_solvers_units() {
    let (sandbox, script) = (linked(), format!("{OUT_OF_REACH} (check-sat)"));
    for flags in
        ["z3 -t:20", "z3 timeout=20", "z3 -T:1", "cvc5 --tlimit 20", "cvc5 --tlimit-per=20"]
            .into_iter()
            .chain(["yices-smt2 -t 1"])
    {
        let run = run(&sandbox, flags, &script);
        assert_eq!((&run.stdout[..], &run.stderr[..]), ("unknown\n", ""), "{flags}");
    }
}

#[test]
fn a_flag_that_cannot_be_honoured_is_an_error() {
    let sandbox = linked();
    for (command_line, code, cause) in [
        ("z3 -T:soon", 2, "-T cannot be soon"),
        ("cvc5 --lang sygus2", 2, "--lang cannot be sygus2"),
        ("yices-smt2 -t", 2, "-t needs a value"),
        ("z3 one.smt2 two.smt2", 2, "not the only file"),
        ("cvc5 --incremental missing", 1, "missing: "),
    ] {
        let run = run(&sandbox, command_line, "");
        assert!(run.code == Some(code) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn the_version_is_one_that_clients_parse_and_names_probant() {
    let sandbox = linked();
    std::os::unix::fs::symlink("z3", sandbox.path("bin/z3-4.13.3")).unwrap();
    for (command_line, opening) in [
        ("z3 -version", "Z3 version 4.11.0"),
        ("z3-4.13.3 --version", "Z3 version 4.13.3"),
        ("cvc5 --version", "This is cvc5 version 1.2.0"),
        ("yices-smt2 -V", "Yices 2.6.5"),
    ] {
        let line = format!("{opening} - stand-in: Probant version {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(run(&sandbox, command_line, "").stdout, line);
    }
    assert_eq!(run(&sandbox, "z3 -in", "(get-info :version)").stdout, "(:version \"4.11.0\")\n");
    let mut z3 = sandbox.command(&sandbox.path("bin/z3"), &["-in"]);
    Client::start(z3.env("PROBANT_REPORT_VERSION", "4.15.0")).expect(
        r#"(get-info :version) ⟶ (:version "4.15.0")
        (get-info :name) ⟶ (:name "Probant")"#,
    );
}

#[test]
fn as_z3_it_replies_as_z3_does() {
    let script = r#"(echo "a ""b""") (declare-const p Bool) (check-sat p (not p)) (get-unsat-core)
        (set-option :print-success true) (reset) (push 1)"#;
    let expected = ["a \"b\"", "unsat", "(p (not p))", "success", "success", "success"];
    assert_eq!(run(&linked(), "z3 -in", script).lines(), expected);
}

#[test]
fn an_interrupt_ends_the_query_and_not_the_dialogue() {
    let sandbox = linked();
    let mut z3 = Client::start(&mut sandbox.command(&sandbox.path("bin/z3"), &["-in"]));
    // What precedes a query is printed when its search starts.
    let searching = z3.ask(&format!("(push 1) {OUT_OF_REACH} (echo \"now\")(check-sat)"));
    assert_eq!(searching, "now");
    let interrupt = format!("kill -INT {}", z3.id());
    assert!(Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(z3.reply(), "unknown");
    z3.expect(
        r#"(get-info :reason-unknown) ⟶ (:reason-unknown "canceled")
        (pop 1) (check-sat) ⟶ sat"#,
    );
    assert_eq!(z3.finish().stderr, "");
}

#[test]
fn linking_again_is_harmless_and_replaces_nothing() {
    let sandbox = linked();
    assert_eq!(sandbox.probant(&["link", "bin"]).code, Some(0));
    sandbox.write("cvc5", "the real one");
    let run = sandbox.probant(&["link", "."]);
    assert!(run.code == Some(1) && run.stderr.contains("cvc5: exists already"), "{run:?}");
    assert_eq!(sandbox.read("cvc5"), b"the real one");
    assert!(!sandbox.path("z3").exists());
}

#[test]
fn each_solver_has_its_own_words_for_unknown() {
    let sandbox = linked();
    let hard = format!("{OUT_OF_REACH} (check-sat) (get-info :reason-unknown)");
    let unread =
        "(declare-const s String) (assert (= s \"\")) (check-sat) (get-info :reason-unknown)";
    for (command_line, script, words) in [
        ("z3 -t:20", &hard[..], "\"timeout\")"),
        ("z3 rlimit=1000", &hard, "\"canceled\")"),
        ("z3 -memory:1", &hard, "\"memout\")"),
        ("z3", unread, "\"(incomplete (a formula in scope was left out"),
        ("cvc5 --tlimit-per 20", &hard, "timeout)"),
        ("cvc5 --rlimit 1000", &hard, "resourceout)"),
        ("cvc5 --rlimit-per=1000", &hard, "resourceout)"),
        ("cvc5", unread, "incomplete)"),
        ("yices-smt2", unread, "incomplete)"),
    ] {
        let output = run(&sandbox, command_line, script).stdout;
        assert!(output.starts_with(&format!("unknown\n(:reason-unknown {words}")), "{output}");
    }
}

#[test]
fn errors_have_the_form_that_clients_pass_over() {
    let sandbox = linked();
    sandbox.write("p.smt2", "(check-sat) (get-unsat-core)\n(assert false) (check-sat) (get-model)");
    let expected = [
        "sat",
        "(error \"line 1 column 13: unsat core is not available: the current assertions have not \
         been found unsat\")",
        "unsat",
        "(error \"line 2 column 28: model is not available: the last answer was unsat\")",
    ];
    assert_eq!(run(&sandbox, "z3 p.smt2", "").lines(), expected);
}

#[test]
fn models_take_the_form_that_is_asked_for() {
    let sandbox = linked();
    let word = "(declare-const w (_ BitVec 8)) (assert (= w #x05)) (check-sat) (get-value (w))";
    for command_line in ["z3 pp.bv_literals=false", "yices-smt2 --bvconst-in-decimal"] {
        assert_eq!(run(&sandbox, command_line, word).stdout, "sat\n((w (_ bv5 8)))\n");
    }
    let tables = "(set-option :MODEL.V2 true) (declare-sort T@U 0) (declare-const u T@U)
        (declare-fun f (Int) Bool) (assert (and (f 1) (not (f 2)))) (check-sat) (get-model)";
    let expected = "sat\n\"u -> T@U!val!0\nf -> {\n  2 -> false\n  else -> true\n}\n\"\n";
    assert_eq!(run(&sandbox, "z3", tables).stdout, expected);
    let compliant = "(set-option :smtlib2_compliant true) (echo \"x\")";
    assert_eq!(run(&sandbox, "z3", compliant).lines(), ["success", "\"x\""]);
}
