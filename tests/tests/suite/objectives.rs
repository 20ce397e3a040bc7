//! `minimize` and `maximize` under Z3's name.

use crate::dialects::{linked, run};
use probant_tests::client::Client;

const BOX: &str = "(declare-const x Int) (declare-const y Int) (declare-const w (_ BitVec 8))
    (assert (and (<= (- 300) x 800) (<= 0 y 8) (<= (+ x y) 803) (bvult #x10 w) (bvult w #xf0)))";

#[test]
fn values_are_optimal_in_lexicographic_order_and_the_evidence_says_so() {
    let sandbox = linked();
    let mut z3 = sandbox.command(&sandbox.path("bin/z3"), &["-in"]);
    let mut z3 = Client::start(z3.env("PROBANT_EVIDENCE", "evidence"));
    z3.send(BOX);
    z3.expect(
        "(push) (maximize (+ x y)) (maximize y) (minimize w) (check-sat) ⟶ sat
        (get-objectives) ⟶ (objectives ((+ x y) 803) (y 8) (w #b00010001))
        (pop) (minimize x) (maximize w) (push) (assert (> x 7)) (check-sat) ⟶ sat
        (get-value (x w)) ⟶ ((x 8) (w #b11101111))
        (pop) (check-sat-assuming ((> x (- 4)))) ⟶ sat
        (get-value (x)) ⟶ ((x (- 3)))
        (check-sat) ⟶ sat
        (get-value (x)) ⟶ ((x (- 300)))
        (assert false) (check-sat) ⟶ unsat",
    );
    assert_eq!(z3.finish().code, Some(0));
    let checked = sandbox.check(&["evidence"]);
    assert_eq!(checked.lines().last(), Some(&"all 6 runs certified"), "{checked:?}");
}

#[test]
fn no_sat_follows_an_objective_that_is_not_met() {
    let sandbox = linked();
    for objective in [
        "(declare-const n Int) (maximize n)",
        "(declare-const r Real) (assert (< r 1)) (maximize r)",
        "(maximize missing)",
        "(assert-soft (> x 5))",
        "(set-option :opt.priority box) (maximize x) (maximize y)",
    ] {
        let run = run(&sandbox, "z3 -in", &format!("{BOX} {objective} (check-sat)"));
        assert_eq!(run.lines().last(), Some(&"unknown"), "{objective}");
    }
}
