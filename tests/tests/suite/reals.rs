//! Real arithmetic end to end. Every answer here is also checked offline.

use probant_tests::{Sandbox, certified};

/// Declares each of `names`, which are separated by spaces.
pub fn declare(names: &str, sort: &str) -> String {
    names.split_whitespace().map(|name| format!("(declare-const {name} {sort})")).collect()
}

/// `part` for each number below `count`, separated by spaces.
pub fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(" ")
}

/// Asks about each formula by itself.
pub fn expect(declarations: &str, cases: &[(&str, &str)]) {
    for (formula, answer) in cases {
        let script = format!("{declarations} (assert {formula}) (check-sat)");
        assert_eq!(certified(&script, &["--timeout", "60"]), [*answer], "{formula}");
    }
}

/// The statistic `name` after the script; 0 if it is not reported.
pub fn statistic(script: &str, name: &str) -> u64 {
    let sandbox = Sandbox::default();
    sandbox.write("problem.smt2", script);
    let run = sandbox.probant(&["problem.smt2", "--stats"]);
    assert_eq!(run.code, Some(0), "{run:?}");
    let text = run.stdout + &run.stderr;
    let mut words = text.split(['(', ')', ' ', '\n']).skip_while(|it| *it != format!(":{name}"));
    words.nth(1).map_or(0, |count| count.parse().expect("a statistic is a number"))
}

#[test]
fn strict_and_weak_bounds_differ() {
    expect(
        &declare("x y z", "Real"),
        &[
            ("(and (<= x y z) (<= z x))", "sat"),
            ("(and (<= x y z) (< z x))", "unsat"),
            ("(and (< 0 x y z) (< (+ x y z) 0.000000000000000000000001))", "sat"),
            ("(and (<= 1 x) (<= 1 y) (<= (+ x y) 2) (distinct x y))", "unsat"),
            ("(and (= (+ (* 3 x) (* 7 y)) 1) (= (- x y) (/ 1 3)) (distinct y 0))", "unsat"),
        ],
    );
}

#[test]
fn numbers_beyond_machine_words_are_exact() {
    let big = format!("1{}", "0".repeat(60));
    let sum = format!("(<= 1 x) (<= 0 y) (<= (+ (* {big} x) (/ y {big})) {big})");
    expect(
        &declare("x y", "Real"),
        &[
            (&format!("(and {sum})"), "sat"),
            (&format!("(and {sum} (> y 0))"), "unsat"),
            (&format!("(and (< (- x y) {big}) (< (- y x) (- 1 {big})))"), "sat"),
            (&format!("(and (< (- x y) {big}) (< (- y x) (- {big})))"), "unsat"),
        ],
    );
}

#[test]
fn division_by_zero_is_a_function_of_the_dividend() {
    expect(
        &declare("x y", "Real"),
        &[
            ("(and (= (/ x 0) 5) (= (/ y 0) 6))", "sat"),
            ("(and (= (/ x 0) 5) (= (/ y 0) 6) (<= x y) (<= y x))", "unsat"),
            ("(and (= y 0) (= (/ 1 y) 7))", "sat"),
        ],
    );
}

#[test]
fn the_atoms_choose_the_graph_whatever_the_logic() {
    let start = format!("(set-logic QF_LRA) {} (assert (< x y z))", declare("x y z", "Real"));
    let differences = format!("{start} (assert (<= (* 2 (- z x)) 0.5)) (check-sat)");
    assert!(statistic(&differences, "difference-edges") > 0);
    assert_eq!(statistic(&differences, "pivots"), 0);
    let later = "(assert (> (+ x z) (+ (* 2 y) 0.2))) (check-sat)
        (assert (> (- y x) 0.025)) (check-sat)";
    assert_eq!(certified(&format!("{differences} {later}"), &[]), ["sat", "sat", "unsat"]);
}

#[test]
fn a_cycle_through_many_vertices_is_refuted() {
    let size = 700;
    let chain = each(size, |i| format!("(<= (- x{} x{i}) 0.5)", i + 1));
    let closed = |relation: &str| format!("(and {chain} ({relation} (- x{size} x0) 350))");
    let unknowns = declare(&each(size + 1, |i| format!("x{i}")), "Real");
    expect(&unknowns, &[(&closed(">="), "sat"), (&closed(">"), "unsat")]);
}

#[test]
fn the_effort_on_a_wide_sum_grows_with_its_width() {
    let ticks = |size: usize| {
        let (names, limits) =
            (each(size, |i| format!("x{i}")), each(size, |i| format!("(<= 0 x{i} 1)")));
        let sum = format!("(assert (and {limits} (> (+ {names}) {})))", size - 1);
        statistic(&format!("{} {sum} (check-sat)", declare(&names, "Real")), "simplex-ticks")
    };
    assert!((1..=15 * ticks(100)).contains(&ticks(1000)));
}

#[test]
fn guarded_numbers_bound_a_sum_before_any_decision() {
    let size = 30;
    let cases = |i| {
        format!(
            "(=> (and p{i} q{i}) (= c{i} 5)) (or (not p{i}) q{i} (= 3 c{i}) (= c{i} 4))
             (or p{i} (= c{i} (- 1)))"
        )
    };
    let costs = each(size, |i| format!("c{i}"));
    let guards = declare(&each(size, |i| format!("p{i} q{i}")), "Bool");
    let start =
        format!("{guards} {} (assert (and {}))", declare(&costs, "Real"), each(size, cases));
    let total = |relation: &str, limit: &str| format!("({relation} (+ {costs}) {limit})");
    let (above, below) = (total(">", "150"), total("<", "(- 30)"));
    let (top, bottom) = (total(">=", "150"), total("<=", "(- 30)"));
    expect(&start, &[(&above, "unsat"), (&below, "unsat"), (&top, "sat"), (&bottom, "sat")]);
    assert_eq!(statistic(&format!("{start} (assert {above}) (check-sat)"), "decisions"), 0);
}

#[test]
fn guards_that_leave_a_case_open_bound_nothing() {
    let start = format!("{} {}", declare("p q", "Bool"), declare("c", "Real"));
    let start = format!("{start} (assert (=> (and p q) (= c 1))) (assert (or p (= c 0)))");
    expect(&start, &[("(> c 9)", "sat"), ("(and q (> c 9))", "unsat")]);
}

#[test]
fn functions_see_the_equalities_that_bounds_force() {
    expect(
        &format!("(declare-fun f (Real) Real) {}", declare("x y z", "Real")),
        &[
            ("(and (<= x y) (<= (+ y z) x) (<= 0 z) (< (f x) (f y)))", "unsat"),
            ("(and (<= 0 x 1) (distinct (f x) (f 0) (f 1)))", "sat"),
        ],
    );
}
