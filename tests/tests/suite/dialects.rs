//! Probant under the names of Z3, cvc5 and Yices.

use probant_tests::client::{Client, OUT_OF_REACH};
use probant_tests::{Run, Sandbox};
use std::process::Command;

const SCRIPT: &str = "(declare-const x Int) (assert (= (+ x x) 4)) (check-sat) (get-value (x))";

fn linked() -> Sandbox {
    let sandbox = Sandbox::default();
    let run = sandbox.probant(&["link", "bin"]);
    assert_eq!((run.code, run.lines().len()), (Some(0), 3), "{run:?}");
    sandbox
}

fn run(sandbox: &Sandbox, command_line: &str, input: &str) -> Run {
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
fn the_version_is_its_own_unless_a_tool_needs_another() {
    let sandbox = linked();
    let own = format!("Probant version {}\n", env!("CARGO_PKG_VERSION"));
    for command_line in ["z3 -version", "z3 --version", "cvc5 --version", "yices-smt2 -V"] {
        assert_eq!(run(&sandbox, command_line, "").stdout, own);
    }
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
        r#"(get-info :reason-unknown) ⟶ (:reason-unknown "interrupted")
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
