//! Uninterpreted functions end to end, alone and with the other theories.

use probant_tests::{certified, statistic};

fn declare(name: &str, count: usize, sort: &str) -> String {
    (0..count).map(|n| format!("(declare-const {name}{n} {sort})")).collect()
}

fn names(name: &str, count: usize) -> String {
    (0..count).map(|n| format!(" {name}{n}")).collect()
}

/// The answer to each formula over `x0`, `x1`, `x2` and the functions `f`, `g`, `p` and `h`.
fn answers(sort: &str, formulas: &[&str]) -> Vec<String> {
    let mut script = format!(
        "(declare-sort U 0) (define-sort S () {sort}) {}
         (declare-fun f (S) S) (declare-fun g (S S S) S)
         (declare-fun p (S) Bool) (declare-fun h (Bool) S)",
        declare("x", 3, "S")
    );
    script.extend(formulas.iter().map(|it| format!("(push) (assert {it}) (check-sat) (pop)\n")));
    certified(&script, &[])
}

#[test]
fn equal_arguments_give_equal_results_at_every_sort() {
    let formulas = [
        "(and (= (f (f (f x0))) x0) (= (f (f (f (f (f x0))))) x0) (distinct (f x0) x0))",
        "(and (= (f x0) (f x1)) (distinct (g x2 (f x0) x0) (g x2 (f x1) x0)))",
        "(and (or (= x0 x1) (= x0 x2)) (p x1) (p x2) (not (p x0)))",
        "(distinct (h (p x0)) (h (p x1)) (h (= x0 x2)))",
        "(distinct (f (ite (p x0) x1 x2)) (f x1) (f x2))",
        "(and (= (f x0) (f x1)) (distinct x0 x1))",
        "(distinct (g x0 x1 x2) (g x1 x0 x2))",
    ];
    for sort in ["U", "Bool", "Int", "Real", "(_ BitVec 8)", "(Array Int U)"] {
        let expected = ["unsat", "unsat", "unsat", "unsat", "unsat", "sat", "sat"];
        assert_eq!(answers(sort, &formulas), expected, "{sort}");
    }
}

#[test]
fn equalities_that_another_theory_implies_reach_the_functions() {
    let two_values = "(and (<= 1 x0 2) (distinct (f x0) (f 1)) (distinct (f x0) (f 2)))";
    let squeezed = "(and (<= x0 x1) (<= (+ x1 x2) x0) (<= 0 x2) (p (- (f x0) (f x1))) (not (p 0)))";
    assert_eq!(answers("Int", &[two_values, squeezed]), ["unsat", "unsat"]);
    assert_eq!(answers("Real", &[two_values, squeezed]), ["sat", "unsat"]);
    let three = "(distinct (f x0) (f x1) (f x2))";
    let parity = "(and (p (bvand x0 #b01)) (not (p #b00)) (not (p #b01)))";
    assert_eq!(answers("(_ BitVec 1)", &[three]), ["unsat"]);
    assert_eq!(answers("(_ BitVec 2)", &[three, parity]), ["sat", "unsat"]);
}

#[test]
fn a_long_distinct_is_not_unfolded() {
    for sort in ["U", "Int", "(_ BitVec 16)"] {
        let start = format!("(declare-sort U 0) {}", declare("x", 210, sort));
        let distinct = format!("(distinct{})", names("x", 210));
        let script = format!(
            "{start} (assert {distinct}) (check-sat)
             (assert (or (= x3 x150) (= x199 x7))) (check-sat)"
        );
        assert_eq!(certified(&script, &[]), ["sat", "unsat"], "{sort}");
        let pairs = statistic(&script, "sat", "shared-equalities");
        assert!(pairs < 210 * 209 / 4, "{sort}: {pairs}");
    }
}

#[test]
fn a_long_distinct_of_numbers_may_be_false() {
    let numbers: String = (0..210).map(|n| format!(" {n}")).collect();
    let script = format!(
        "(declare-const x Int) (assert (not (distinct x{numbers}))) (check-sat)
         (assert (> x 209)) (check-sat)"
    );
    assert_eq!(certified(&script, &[]), ["sat", "unsat"]);
}

/// `x0 = x{count}` through `count` diamonds, each with `guard` as one more arm.
fn diamonds(count: usize, guard: &str) -> String {
    let mut script = String::from("(declare-sort U 0) (declare-fun p (U) Bool)");
    script.extend(["x", "y", "z"].map(|name| declare(name, count + 1, "U")));
    for n in 0..count {
        let arm = |side| format!("(and (= x{n} {side}{n}) (= {side}{n} x{}))", n + 1);
        script += &format!("(assert (or {guard} {} {}))", arm("y"), arm("z"));
    }
    script + &format!("(assert (distinct x0 x{count})) (assert (not (p x0))) (check-sat)")
}

#[test]
fn diamonds_do_not_take_exponential_time() {
    assert_eq!(statistic(&diamonds(100, ""), "unsat", "conflicts"), 0);
    // A third arm hides the common equalities, so the search has to find them.
    assert!(statistic(&diamonds(25, "(p x0)"), "unsat", "conflicts") < 20_000);
}

/// An injection from `size + 1` constants into a domain of `size`, or `size` if it `fits`.
fn pigeons(size: usize, fits: bool) -> String {
    let count = size + usize::from(!fits);
    let mut script = format!("(declare-sort U 0) {}", declare("c", size, "U"));
    script += &format!("{} (assert (distinct{}))", declare("x", count, "U"), names("c", size));
    for n in 0..count {
        let cases: String = (0..size).map(|hole| format!(" (= x{n} c{hole})")).collect();
        script += &format!("(assert (or{cases}))");
    }
    script + &format!("(assert (distinct{}))", names("x", count))
}

#[test]
fn symmetry_is_broken_with_a_checked_rule() {
    let script = pigeons(10, false) + "(check-sat)";
    assert_eq!(certified(&script, &[]), ["unsat"]);
    assert!(statistic(&script, "unsat", "conflicts") < 1000);
}

#[test]
fn broken_symmetry_does_not_bind_later_queries() {
    let mut script = pigeons(4, true) + "(check-sat)";
    for hole in 0..4 {
        script += &format!("(push) (assert (= x0 c{hole})) (check-sat) (pop)");
    }
    assert_eq!(certified(&script, &[]), ["sat"; 5]);
}

#[test]
fn constants_that_the_assertions_tell_apart_are_not_exchanged() {
    for hole in 0..4 {
        let script = pigeons(4, true) + &format!("(assert (= x0 c{hole})) (check-sat)");
        assert_eq!(certified(&script, &[]), ["sat"]);
    }
}

#[test]
fn a_finite_model_search_keeps_its_short_conflicts() {
    // No group of five elements has one of order two.
    let constants = ["c0", "c1", "c2", "c3", "c4"];
    let within = |term: &str| {
        format!("(assert (or {}))", constants.map(|it| format!("(= {term} {it})")).join(" "))
    };
    let mut script = format!(
        "(declare-sort U 0) {} (declare-const e U) (declare-const t U) (declare-fun m (U U) U)
         (assert (distinct{})) (assert (distinct t e)) (assert (= (m t t) e))",
        declare("c", 5, "U"),
        names("c", 5)
    );
    script += &(within("e") + &within("t"));
    for x in constants {
        script += &format!("(assert (= (m e {x}) {x} (m {x} e)))");
        script +=
            &format!("(assert (distinct {}))", constants.map(|y| format!("(m {x} {y})")).join(" "));
        for y in constants {
            script += &within(&format!("(m {x} {y})"));
            let associates = |z| format!("(assert (= (m (m {x} {y}) {z}) (m {x} (m {y} {z}))))");
            script.extend(constants.map(associates));
        }
    }
    // The first query leaves the symmetry unbroken in the second.
    let script = format!("(check-sat) {script} (check-sat)");
    assert_eq!(certified(&script, &[]), ["sat", "unsat"]);
    assert!(statistic(&script, "sat", "kept-conflicts") > 0);
}

#[test]
fn the_proof_for_an_equality_chain_is_linear() {
    let [short, long] = [100, 1000].map(|length| {
        let mut script = String::from("(declare-sort U 0) (declare-fun f (U) U)");
        script += &declare("x", length + 1, "U");
        script.extend((0..length).map(|n| format!("(assert (= (f x{n}) (f x{})))", n + 1)));
        script += &format!("(assert (distinct (f (f x0)) (f (f x{length})))) (check-sat)");
        statistic(&script, "unsat", "proof-bytes")
    });
    // Greater numbers take more bytes to write.
    assert!(long < 15 * short, "{short} {long}");
}
