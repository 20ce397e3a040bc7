//! The replies to SMT-LIB commands.

use probant_tests::certified;

#[test]
fn each_query_of_a_script_is_certified() {
    let script = "(declare-const x Real) (assert (< x 1)) (check-sat)
        (push) (assert (> x 2)) (check-sat) (pop) (check-sat)";
    assert_eq!(certified(script, &[]), ["sat", "unsat", "sat"]);
}
