//! `probant audit`, `record` and `merge`, against solvers that misbehave in known ways.

use probant_tests::{Run, Sandbox, solver};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};

const SCRIPT: &str = "(declare-const x Int)\n(assert (> x 0))\n(set-info :status sat)\n(check-sat)\n\
                      (assert (< x 1))\n(set-info :status unsat)\n(check-sat)\n";
const XOR: &str = "p cnf 2 2\n1 2 0\n-1 -2 0\n";
const FULL: &str = "p cnf 2 4\n1 2 0\n-1 -2 0\n1 -2 0\n-1 2 0\n";

fn with_problem(text: &str) -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("problem", text);
    sandbox
}

fn audit(sandbox: &Sandbox, arguments: &[&str]) -> (Run, Value) {
    let fixed = ["audit", "--json", "report.json", "--certificates", "kept"];
    let run = sandbox.probant(&[&fixed, arguments].concat());
    assert!(run.code != Some(2), "{run:?}");
    (run, serde_json::from_slice(&sandbox.read("report.json")).unwrap())
}

/// Audits a shell script, whose `$1` is the problem and `$2` the file for a proof.
fn audit_wrapper(sandbox: &Sandbox, wrapper: &str, flags: &[&str]) -> (Run, Value) {
    sandbox.write("wrapper", wrapper);
    let (run, mut report) =
        audit(sandbox, &[&["problem", "--against", "sh wrapper {} {proof}"], flags].concat());
    (run, report["problems"][0]["queries"].take())
}

fn column(queries: &Value, name: &str) -> Value {
    queries.as_array().unwrap().iter().map(|query| query[name].clone()).collect()
}

#[test]
fn a_flipped_answer_is_contradicted_by_a_certificate() {
    let sandbox = with_problem(SCRIPT);
    let (run, queries) = audit_wrapper(&sandbox, "echo sat; echo sat", &[]);
    assert_eq!((run.code, column(&queries, "reason")), (Some(1), json!([null, "wrong-answer"])));
    assert!(run.stdout.starts_with("contradicted: problem:7, query 2\n"), "{run:?}");
    let checked = sandbox.check(&["problem", queries[1]["evidence"].as_str().unwrap()]);
    assert_eq!((checked.code, checked.lines()[1]), (Some(0), "query 2: unsat, certified"));
}

#[test]
fn solvers_that_do_not_answer_are_told_apart() {
    let sandbox = with_problem(SCRIPT);
    let wrappers = [
        ("echo sat; kill -KILL $$", "solver-crash"),
        ("echo sat; exit 70", "solver-crash"),
        ("echo sat; echo unknown", "solver-unknown"),
        ("echo sat", "no-answer"),
        ("echo sat; echo '(error \"no\")'; echo sat; exit 1", "solver-error"),
    ];
    for (wrapper, reason) in wrappers {
        let (run, queries) = audit_wrapper(&sandbox, wrapper, &[]);
        assert_eq!((run.code, column(&queries, "reason")), (Some(0), json!([null, reason])));
    }
    let (run, queries) = audit_wrapper(&sandbox, "sleep 600", &["--timeout", "0.2", "--strict"]);
    assert_eq!((run.code, &queries[1]["reason"]), (Some(1), &json!("solver-timeout")));
    let (_, queries) = audit_wrapper(&sandbox, "echo sat; echo sat; echo unsat", &[]);
    assert_eq!(column(&queries, "reason"), json!(["unmatched", "unmatched"]));
}

#[test]
fn only_an_error_that_may_have_changed_the_question_excuses_a_wrong_answer() {
    let sandbox = with_problem("(assert false)(check-sat)(get-model)(check-sat)(check-sat)");
    let error = "echo '(error \"no\")'";
    let wrappers = [
        (format!("echo unsat; {error}; echo sat; echo unsat"), "wrong-answer"),
        (format!("echo unsat; {error}; {error}; echo sat; echo unsat"), "solver-error"),
        ("echo unsupported; echo unsat; echo sat; echo unsat".into(), "wrong-answer"),
        ("echo unsupported; echo unsat; echo sat".into(), "solver-error"),
    ];
    for (wrapper, reason) in wrappers {
        assert_eq!(audit_wrapper(&sandbox, &wrapper, &[]).1[1]["reason"], reason, "{wrapper}");
    }
}

#[test]
fn a_solver_that_never_stops_printing_is_stopped() {
    let (_, queries) = audit_wrapper(&with_problem(SCRIPT), "yes unknown >&2", &[]);
    assert_eq!(queries[0]["detail"], "the solver printed more than 256 MiB");
}

#[test]
fn files_that_cannot_be_read_are_undecided() {
    let sandbox = with_problem(SCRIPT);
    sandbox.write("cut.smt2", &SCRIPT[..30]);
    sandbox.write("cut.cnf", format!("c status sat\n{}", &XOR[..16]));
    sandbox.write("header.smt2", "(set-logic QF_UF)");
    for (link, target) in [("lost.cnf", "nowhere"), ("lost.txt", "nowhere"), ("loop", ".")] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    let (run, report) = audit(&sandbox, &[".", "--strict"]);
    let reasons = |problem: &Value| column(&problem["queries"], "reason");
    let reasons: Value = report["problems"].as_array().unwrap().iter().map(reasons).collect();
    assert_eq!(reasons, json!([["unreadable"], ["unreadable"], [], ["unreadable"], [null, null]]));
    assert_eq!(run.code, Some(1));
}

#[test]
fn smt_models_are_checked_as_they_are() {
    let problem = "(declare-sort U 0)(declare-fun f (U) Int)(declare-const a U)(declare-const b U)\
                   (assert (> (f a) (f b)))(check-sat)";
    let sandbox = with_problem(problem);
    let f = "(define-fun f ((x U)) Int (ite (= x U!val!0) 1 0))";
    let constants = |a, b| format!("(define-fun a () U U!val!{a})(define-fun b () U U!val!{b})");
    let models = [
        (format!("({f}{})", constants(0, 1)), "accepted"),
        (format!("(model {f}{})", constants(1, 0)), "rejected"),
        ("((a (as @x U)) (b (as @x U)))".into(), "rejected"),
        ("(((f a) 2) ((f b) 1))".into(), "accepted"),
        ("(= a @const_1)".into(), "unchecked"),
    ];
    for (model, fate) in models {
        let (run, queries) = audit_wrapper(&sandbox, &format!("echo sat; echo '{model}'"), &[]);
        assert_eq!(queries[0]["exhibit"], fate, "{model}");
        assert_eq!(queries[0]["reason"] == "bad-model", fate == "rejected");
        assert_eq!(run.code, Some(i32::from(fate == "rejected")));
    }
}

#[test]
fn dimacs_models_and_proofs_are_checked_as_they_are() {
    let cases = [
        (XOR, "echo s SATISFIABLE; echo v 1 -2 0; exit 10", json!(["accepted", null])),
        (XOR, "echo s SATISFIABLE; echo v 1 -2", json!(["accepted", null])),
        (XOR, "echo s SATISFIABLE; echo v 1 2 0", json!(["rejected", "bad-model"])),
        (FULL, "echo s UNSATISFIABLE; echo 1 0 >$2; exit 20", json!(["accepted", null])),
        (FULL, "echo s UNSATISFIABLE; echo 0 >$2", json!(["rejected", "bad-proof"])),
        (XOR, "echo s UNSATISFIABLE", json!([null, "wrong-answer"])),
    ];
    for (problem, wrapper, expected) in cases {
        let (_, queries) = audit_wrapper(&with_problem(problem), wrapper, &[]);
        assert_eq!(json!([queries[0]["exhibit"], queries[0]["reason"]]), expected, "{wrapper}");
    }
}

#[test]
fn a_kept_certificate_is_replayed_unless_it_is_damaged_or_for_another_problem() {
    let sandbox = with_problem(SCRIPT);
    sandbox.write("other", SCRIPT.replace("(< x 1)", "(< x 5)"));
    sandbox.probant(&["other", "--certificate", "stale"]);
    let replayed = || {
        let (run, report) = audit(&sandbox, &["problem", "--strict"]);
        assert_eq!((run.code, &report["summary"]["confirmed"]), (Some(0), &json!(2)));
        let problem = &report["problems"][0];
        (problem["replayed"] == true, format!("kept/{}.cert", problem["digest"].as_str().unwrap()))
    };
    let (first, kept) = replayed();
    assert!(!first && replayed().0);
    let whole = sandbox.read(&kept);
    for spoilt in [&whole[..whole.len() - 1], b"junk", &sandbox.read("stale")] {
        sandbox.write(&kept, spoilt);
        assert!(!replayed().0 && replayed().0);
    }
    assert_eq!(sandbox.path("kept").read_dir().unwrap().count(), 1);
}

#[test]
fn a_problem_that_is_too_hard_is_undecided_and_leaves_no_certificate() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut literal = || rng.i32(1..=2000) * if rng.bool() { 1 } else { -1 };
    let clause = |_| format!("{} {} {} 0\n", literal(), literal(), literal());
    let clauses: String = (0..9500).map(clause).collect();
    let sandbox = with_problem(&format!("c status unsat\np cnf 2000 9500\n{clauses}"));
    let (run, report) = audit(&sandbox, &["problem", "--timeout", "0.1"]);
    let reasons = column(&report["problems"][0]["queries"], "reason");
    assert_eq!((run.code, reasons), (Some(0), json!(["timeout"])));
    assert_eq!(sandbox.path("kept").read_dir().unwrap().count(), 0);
}

#[test]
fn a_malformed_query_does_not_shift_the_verdicts() {
    let sandbox = with_problem(
        "(set-info :status sat)(check-sat-assuming (nonsense))(assert false)(check-sat)",
    );
    let (run, report) = audit(&sandbox, &["problem"]);
    assert_eq!(
        (run.code, &report["problems"][0]["queries"][0]["certified"]),
        (Some(0), &Value::Null)
    );
}

#[test]
fn names_stay_text_in_every_report() {
    let (sandbox, name) = (Sandbox::default(), "-<script>\"&\x1b.SMT2");
    sandbox.write(name, "(set-info :status unsat)(check-sat)");
    let (run, report) = audit(&sandbox, &["--html", "page", "--junit", "junit", "--", name]);
    assert_eq!((run.code, &report["problems"][0]["file"]), (Some(1), &json!(name)));
    assert!(!run.stdout.contains('\x1b'));
    for file in ["page", "junit"] {
        let text = String::from_utf8(sandbox.read(file)).unwrap();
        assert!(
            text.contains("-&lt;script&gt;&#34;&amp;\u{fffd}.SMT2") && !text.contains("<script")
        );
    }
}

#[test]
fn an_audit_that_cannot_run_exits_with_2() {
    let sandbox = with_problem(SCRIPT);
    std::fs::create_dir(sandbox.path("empty")).unwrap();
    for arguments in [
        &["audit", "empty"][..],
        &["audit", "absent"],
        &["audit", "problem", "--against", "./absent {}"],
        &["audit", "problem", "--json", "problem"],
        &["audit", "problem", "--shard", "3/2"],
    ] {
        assert_eq!(sandbox.probant(arguments).code, Some(2), "{arguments:?}");
    }
    assert_eq!(sandbox.read("problem"), SCRIPT.as_bytes());
}

#[test]
fn shards_merge_into_the_whole_and_none_may_be_missing() {
    let sandbox = Sandbox::default();
    std::fs::create_dir(sandbox.path("set")).unwrap();
    sandbox.write("set/a.smt2", SCRIPT);
    sandbox.write("set/b.cnf", format!("c status unsat\n{XOR}"));
    sandbox.write("set/c", SCRIPT);
    sandbox.write("set/README", "Three problems.");
    let shard = |paths: &str, share: &str, json: &str| {
        let arguments =
            ["audit", paths, "--shard", share, "--json", json, "--certificates", "kept"];
        sandbox.probant(&arguments).code
    };
    assert_eq!((shard("set", "1/2", "1"), shard("set", "2/2", "2")), (Some(0), Some(1)));
    assert_eq!(shard("set/a.smt2", "2/2", "foreign"), Some(0));
    assert_eq!(sandbox.probant(&["merge", "2", "1", "--json", "all"]).code, Some(1));
    let all: Value = serde_json::from_slice(&sandbox.read("all")).unwrap();
    assert_eq!(column(&all["problems"], "file"), json!(["set/a.smt2", "set/b.cnf", "set/c"]));
    assert_eq!(all["summary"], json!({"confirmed": 4, "contradicted": 1, "undecided": 0}));
    for (reports, complaint) in
        [(&["1"][..], "missing shard 2/2"), (&["1", "1"], "twice"), (&["1", "foreign"], "another")]
    {
        let run = sandbox.probant(&[&["merge"], reports].concat());
        assert!(run.code == Some(2) && run.stderr.contains(complaint), "{run:?}");
    }
}

#[test]
fn record_passes_bytes_and_the_exit_code_through() {
    let sandbox = Sandbox::default();
    let arguments = ["record", "--into", "runs", "--", "sh", "-c", "cat; echo note >&2; exit 7"];
    let run = sandbox.run(&solver(), &arguments, "é\r\n\0(no newline");
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (Some(7), "é\r\n\0(no newline", "note\n"));
}

#[test]
fn a_recording_survives_a_kill_and_is_audited() {
    let sandbox = Sandbox::default();
    let liar = "while read line; do echo sat; done";
    let arguments = ["record", "--into", "runs", "--", "sh", "-c", liar];
    let mut child = sandbox.command(&solver(), &arguments).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for query in ["(check-sat)", "(assert false)(check-sat)"] {
        writeln!(child.stdin.as_ref().unwrap(), "{query}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), "sat");
    }
    child.kill().and(child.wait()).unwrap();
    let (_, report) = audit(&sandbox, &["runs"]);
    let outcomes = column(&report["problems"][0]["queries"], "outcome");
    assert_eq!(outcomes, json!(["confirmed", "contradicted"]));
}
