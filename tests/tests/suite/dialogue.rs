//! The replies to SMT-LIB commands, as a tool gets them through a pipe.

use probant_tests::client::{Client, OUT_OF_REACH};
use probant_tests::{Sandbox, certified, dialogue, solver};

/// Holds the exchanges one at a time, and gives the exit code. Nothing else may be written.
fn converse(exchanges: &str) -> Option<i32> {
    let sandbox = Sandbox::default();
    let mut client = Client::start(&mut sandbox.command(&solver(), &["-"]));
    client.expect(exchanges);
    let rest = client.finish();
    assert_eq!((&rest.stdout[..], &rest.stderr[..]), ("", ""));
    rest.code
}

#[test]
fn each_query_of_a_script_is_certified() {
    let script = "(declare-const x Real) (assert (< x 1)) (check-sat)
        (push) (assert (> x 2)) (check-sat) (pop) (check-sat)";
    assert_eq!(certified(script, &[]), ["sat", "unsat", "sat"]);
}

#[test]
fn every_command_gets_one_reply_at_once() {
    let code = converse(
        r#"(set-option :print-success true) ⟶ success
        (set-option :diagnostic-output-channel "stdout") ⟶ success
        (set-option :smt.mbqi false) ⟶ success
        (set-info :source |a (b|) ⟶ success
        (set-logic QF_UFLIA) ⟶ success
        (declare-sort Pair 2) ⟶ success
        (define-sort Twin (T) (Pair T T)) ⟶ success
        (declare-fun first ((Twin Int)) Int) ⟶ success
        (declare-const .def_0 (Pair Int Int)) ⟶ success
        (define-const four Int 4) ⟶ success
        (push) ⟶ success
        (assert (and (= (first .def_0) (- four)))) ⟶ success
        (check-sat) ⟶ sat
        (get-value ((first .def_0) (* 2 four))) ⟶ (((first .def_0) (- 4)) ((* 2 four) 8))
        (eval (+ 1 (first .def_0)) :completion true) ⟶ (- 3)
        (get-info :assertion-stack-levels) ⟶ (:assertion-stack-levels 1)
        (pop) ⟶ success
        (echo "say ""hi""") ⟶ "say ""hi"""
        (minimize four) ⟶ unsupported
        (reset-assertions) ⟶ success
        (exit) ⟶ success"#,
    );
    assert_eq!(code, Some(0));
}

#[test]
fn a_command_needs_no_line_end_and_may_come_in_pieces() {
    let sandbox = Sandbox::default();
    let mut client = Client::start(&mut sandbox.command(&solver(), &["solve"]));
    assert_eq!(client.ask("(check-sat)(assert fal"), "sat");
    assert_eq!(client.ask("se) ; (check-sat)\n(check-sat)"), "unsat");
}

#[test]
fn private_options_pass_in_silence() {
    let code = converse(
        "(set-option :auto-config false) (set-option :smt.mbqi false) (check-sat) ⟶ sat
        (get-option :smt.mbqi) ⟶ false
        (get-option :print-success) ⟶ false
        (get-option :never-set) ⟶ unsupported",
    );
    assert_eq!(code, Some(0));
}

#[test]
fn an_error_is_one_reply_and_the_dialogue_goes_on() {
    let code = converse(
        r#"(declare-const x Int) (get-model) ⟶ (error "line 1 column 23: model is not available: the current assertions have not been checked")
        (push 1) (assert (< 0 x 1)) (check-sat) ⟶ unsat
        (get-value (x)) ⟶ (error "line 3 column 1: model is not available: the last answer was unsat")
        (pop 2) ⟶ (error "line 4 column 6: cannot pop 2 of 1 scopes")
        (frobnicate "x") ⟶ (error "line 5 column 1: 'frobnicate' is not a supported command")
        (pop 1) (assert (= x 3)) (check-sat) ⟶ sat
        (get-value (y)) ⟶ (error "line 7 column 1: 'y' is not declared")
        (get-value (x)) ⟶ ((x 3))"#,
    );
    assert_eq!(code, Some(1));
}

#[test]
fn it_tells_its_own_name_and_a_numeric_version() {
    let version = env!("CARGO_PKG_VERSION");
    assert!(version.split('.').all(|part| part.parse::<u32>().is_ok()));
    converse(&format!(
        r#"(get-info :name) ⟶ (:name "Probant")
        (get-info :version) ⟶ (:version "{version}")
        (get-info :error-behavior) ⟶ (:error-behavior continued-execution)
        (get-info :unheard-of) ⟶ unsupported"#
    ));
}

#[test]
fn assignments_and_assertions_follow_the_scopes() {
    converse(
        "(set-option :produce-assertions true) (declare-const p Bool) (get-assertions) ⟶ ()
        (assert (or (! p :named yes) (! (not p) :named no))) (push 1) (assert   p) (check-sat) ⟶ sat
        (get-assignment) ⟶ ((yes true) (no false))
        (get-assertions) ⟶ ((or (! p :named yes) (! (not p) :named no)) p)
        (pop 1) (assert no) (get-assertions) ⟶ ((or (! p :named yes) (! (not p) :named no)) no)
        (check-sat) ⟶ sat
        (get-assignment) ⟶ ((yes false) (no true))",
    );
}

#[test]
fn values_of_every_sort_are_written_as_the_standard_has_them() {
    converse(
        "(declare-const r Real) (declare-const b (_ BitVec 6)) (check-sat) ⟶ sat
        (assert (= (* 3 r) (- 2))) (assert (= (bvadd b #b000001) (_ bv6 6))) (check-sat) ⟶ sat
        (get-value (r (* 3 r) (< r 0))) ⟶ ((r (- (/ 2.0 3.0))) ((* 3 r) (- 2.0)) ((< r 0) true))
        (get-value (b ((_ |extract| 2 1) b))) ⟶ ((b #b000101) (((_ |extract| 2 1) b) #b10))",
    );
}

#[test]
fn a_printed_model_satisfies_the_assertions_when_it_is_read_back() {
    let assertions = "(assert (distinct (f 1 true) (f |odd name| false) (select a 3) 0))
        (assert (< 0.5 r 0.75)) (assert (= (store a 3 |odd name|) a))";
    let declarations = "(declare-fun f (Int Bool) Int) (declare-const |odd name| Int)
        (declare-const a (Array Int Int)) (declare-const r Real) (declare-const unused Bool)";
    let replies = certified(&format!("{declarations} {assertions} (check-sat) (get-model)"), &[]);
    assert_eq!((&replies[0][..], &replies[1][..]), ("sat", "("));
    let definitions = replies[2..replies.len() - 1].join("\n");
    assert_eq!(definitions.matches("(define-fun ").count(), 5);
    assert_eq!(certified(&format!("{definitions} {assertions} (check-sat)"), &[]), ["sat"]);
}

#[test]
fn a_time_limit_ends_one_query_only() {
    let script = format!(
        "(set-option :timeout 20) (push 1) {OUT_OF_REACH} (check-sat) (get-info :reason-unknown)
        (pop 1) (set-option :timeout 0) (check-sat)"
    );
    let run = dialogue(&script);
    assert_eq!(run.lines(), ["unknown", "(:reason-unknown \"timeout\")", "sat"]);
    assert_eq!((run.code, &run.stderr[..]), (Some(0), ""));
}

#[test]
fn reset_restores_the_options_and_exit_ends_the_script() {
    let run = dialogue("(set-option :print-success true) (reset) (push 1) (exit) (check-sat)");
    assert_eq!(run.lines(), ["success", "success"]);
}

#[test]
fn a_script_cannot_make_it_write_a_file() {
    let sandbox = Sandbox::default();
    let script = r#"(set-option :regular-output-channel "out") (check-sat)
        (set-option :diagnostic-output-channel "out")"#;
    assert_eq!(sandbox.run(&solver(), &[], script).lines(), ["unsupported", "sat"]);
    assert!(!sandbox.path("out").exists());
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "takes 100,000 queries"]
fn memory_stays_flat_over_many_rounds() {
    let sandbox = Sandbox::default();
    let mut client = Client::start(&mut sandbox.command(&solver(), &["-"]));
    client.send("(declare-const x Int) (assert (> x 0))");
    let mut peak_kibibytes_after = |rounds: std::ops::Range<u32>| {
        for n in rounds {
            let query = format!(
                "(push 1) (declare-const y{n} Int) (assert (< x y{n} {})) (check-sat) (pop 1)",
                if n % 2 == 0 { n + 3 } else { 2 }
            );
            assert_eq!(client.ask(&query), if n % 2 == 0 { "sat" } else { "unsat" });
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", client.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap()
    };
    let (early, late) = (peak_kibibytes_after(0..10_000), peak_kibibytes_after(10_000..100_000));
    assert!(late <= early + 2048, "{early} KiB, then {late} KiB");
}
