//! Unsat cores, failed assumptions and `get-proof`.

use probant_tests::{certified, dialogue};

const BOUNDS: &str = "(set-option :produce-unsat-cores true)
    (declare-const x Int) (declare-const y Int) (declare-const p Bool) (declare-const q Bool)
    (assert (! (> x 5) :named big)) (assert (! (> y 0) :named idle)) (assert (=> p (< x 0)))";

#[test]
fn a_core_holds_what_the_refutation_used() {
    let script = format!(
        "{BOUNDS} (push 1) (assert (! (< x 3) :named |too small|)) (check-sat) (get-unsat-core)
        (pop 1) (assert (! (< y 0) :named negative)) (check-sat) (get-unsat-core)"
    );
    assert_eq!(certified(&script, &[]), ["unsat", "(big |too small|)", "unsat", "(idle negative)"]);
}

#[test]
fn failed_assumptions_come_back_as_they_were_written() {
    let script = format!(
        "{BOUNDS} (check-sat-assuming ((not q) p)) (get-unsat-assumptions) (get-unsat-core)
        (check-sat-assuming (q (not q))) (get-unsat-assumptions) (check-sat-assuming (q))"
    );
    assert_eq!(certified(&script, &[]), ["unsat", "(p)", "(big)", "unsat", "(q (not q))", "sat"]);
}

#[test]
fn no_member_of_a_minimal_core_can_be_left_out() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut literal =
        || if rng.bool() { format!("p{}", rng.u8(..6)) } else { format!("(not p{})", rng.u8(..6)) };
    let clauses = Vec::from_iter((0..40).map(|_| format!("(or {} {})", literal(), literal())));
    let declarations: String = (0..6).map(|n| format!("(declare-const p{n} Bool)")).collect();
    let named = |n: usize| format!("(assert (! {} :named c{n}))", clauses[n]);
    let all: String = (0..clauses.len()).map(named).collect();
    let script = format!("{declarations} {all} (check-sat) (get-unsat-core)");

    let replies = certified(&script, &["--minimal-cores"]);
    let by_option = format!("(set-option :minimal-unsat-cores true) {script}");
    assert_eq!(certified(&by_option, &[]), replies);
    let names = replies[1].trim_matches(['(', ')']).split(' ');
    let core: Vec<usize> = names.map(|name| name[1..].parse().unwrap()).collect();
    let query_without = |left_out: usize| {
        let kept: String = core.iter().filter(|&&n| n != left_out).map(|&n| named(n)).collect();
        format!("(push 1) {kept} (check-sat) (pop 1)")
    };
    let trials: String = core.iter().copied().chain([usize::MAX]).map(query_without).collect();
    let expected = [vec!["sat"; core.len()], vec!["unsat"]].concat();
    assert_eq!(certified(&(declarations + &trials), &[]), expected);
}

#[test]
fn a_request_that_cannot_be_met_says_why() {
    for (script, cause) in [
        ("(assert (! false :named a)) (check-sat) (get-unsat-core)", ":produce-unsat-cores true"),
        ("(assert false) (check-sat) (get-proof)", ":produce-proofs true"),
        ("(check-sat) (get-unsat-assumptions)", "not been found unsat"),
        ("(push 1) (assert false) (check-sat) (pop 1) (get-unsat-core)", "not been found unsat"),
    ] {
        let run = dialogue(script);
        assert!(run.lines()[1].contains(cause) && run.code == Some(1), "{run:?}");
    }
}

#[test]
fn a_proof_lists_the_steps_of_the_latest_refutation_only() {
    let script =
        "(set-option :produce-proofs true) (declare-const x Real) (declare-const idle Real)
        (assert (> x 1)) (assert (< idle 0)) (check-sat) (check-sat-assuming ((> idle 0)))
        (assert (< (* 2 x) 1)) (check-sat) (get-proof) (get-proof)";
    let replies = certified(script, &[]);
    assert_eq!(replies[..3], ["sat", "unsat", "unsat"]);
    let (proof, again) = replies[3..].split_at((replies.len() - 3) / 2);
    assert_eq!((&proof[0][..], proof), ("(proof", again));
    assert!(proof.last().unwrap().starts_with(" (unsat c"), "{proof:#?}");
    let text = proof.join("\n");
    assert!(text.contains("(farkas c") && text.contains(":multipliers"), "{text}");
    assert!(!text.contains("idle") && text.matches("(unsat ").count() == 1, "{text}");
    assert_eq!(text.matches('(').count(), text.matches(')').count());
}
