//! Integer and mixed arithmetic end to end. Every `sat` and `unsat` here is also checked offline.

use crate::reals::{declare, each, expect, statistic};
use fastrand::Rng;
use probant_tests::certified;

fn integers(cases: &[(&str, &str)]) {
    expect(&declare("x y z w", "Int"), cases);
}

fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

#[test]
fn division_is_euclidean() {
    for (dividend, divisor) in [(7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 3), (0, -5i64)] {
        let [x, k, quotient, remainder] =
            [dividend, divisor, i64::div_euclid(dividend, divisor), dividend.rem_euclid(divisor)]
                .map(numeral);
        let right = format!("(and (= (div x {k}) {quotient}) (= (mod x {k}) {remainder}))");
        integers(&[
            (&format!("(and (<= {x} x {x}) {right})"), "sat"),
            (&format!("(and (<= {x} x {x}) (not {right}))"), "unsat"),
        ]);
    }
}

#[test]
fn absolute_values_and_divisibility() {
    integers(&[
        ("(> (abs (+ x y)) (+ (abs x) (abs y)))", "unsat"),
        ("(and (= (abs x) 4) (< x 0))", "sat"),
        ("(and ((_ divisible 4) x) ((_ divisible 6) x) (not ((_ divisible 12) x)))", "unsat"),
        ("(and ((_ divisible 4) x) ((_ divisible 6) x) (not ((_ divisible 24) x)))", "sat"),
    ]);
}

#[test]
fn division_by_zero_is_a_free_function_that_the_model_states() {
    integers(&[
        ("(and (= (div x 0) 3) (= (mod x 0) (- 8)) (= (div y 0) 4))", "sat"),
        ("(and (<= x y) (<= y x) (distinct (div x 0) (div y 0)))", "unsat"),
        ("(and (<= 0 y 0) (distinct (mod x y) (mod x 0)))", "unsat"),
    ]);
    let script = "(set-option :produce-models true) (declare-const x Int)
        (assert (and (= x 2) (= (div x 0) 41))) (check-sat) (get-value ((div 2 0)))";
    assert_eq!(certified(script, &[]), ["sat", "(((div 2 0) 41))"]);
}

#[test]
fn equations_are_solved_exactly() {
    integers(&[
        ("(= (+ (* 6 x) (* 15 y) (* 21 z)) 100)", "unsat"),
        ("(= (+ (* 6 x) (* 10 y) (* 15 z)) 1)", "sat"),
        ("(and (= (+ x y z) (* 2 w)) (= (+ x (* 3 y) (* 5 z)) 7))", "unsat"),
        ("(= (- (* 1000003 x) (* 999983 y)) 1)", "sat"),
    ]);
}

#[test]
fn unbounded_problems_end() {
    // A triangle without a whole point, drawn out into an endless prism.
    let prism = |side: i64| {
        format!(
            "(let ((u (- x (* 3 z))) (v (+ y (* 7 z) w)))
               (and (>= (- (* 4 u) v) 1) (>= (- (* 4 v) u) 1) (<= (+ (* 3 u) (* 2 v)) {side})))"
        )
    };
    let sliver = "(<= 1 (- (* 70001 x) (* 69997 y) (* 3 z)) 2) (<= 0 z 1) (> x 100000000)";
    integers(&[
        (&prism(4), "unsat"),
        (&prism(5), "sat"),
        (&format!("(and {sliver})"), "sat"),
        ("(and (< 0 (- (* 5 x) (* 5 y) z) 3) (<= 0 z 2) (> (+ x y) w))", "unsat"),
    ]);
}

#[test]
fn wrapping_sums_of_wide_words_do_not_drift() {
    let modulus = "340282366920938463463374607431768211456";
    let wrap = |term: &str| format!("(mod {term} {modulus})");
    let left = wrap(&format!("(+ {} z)", wrap("(+ x y)")));
    let right = wrap(&format!("(+ x {})", wrap("(+ y z)")));
    integers(&[
        (&format!("(distinct {left} {right})"), "unsat"),
        (&format!("(and (< 0 {left} x y z) (> w (* 3 {right}) 7))"), "sat"),
    ]);
}

#[test]
fn bounded_systems_agree_with_enumeration() {
    let mut random = Rng::with_seed(3);
    let mut script =
        format!("{} (assert (and (<= 0 x 7) (<= 0 y 7) (<= 0 z 7)))", declare("x y z", "Int"));
    let mut answers = Vec::new();
    for _ in 0..60 {
        let rows: [[i64; 5]; 2] = std::array::from_fn(|_| {
            let [a, b, c] = std::array::from_fn(|_| random.i64(-30..=30));
            let low = 3 * (a + b + c) + random.i64(-20..20);
            [a, b, c, low, low + random.i64(0..12)]
        });
        let holds = |point: i64| {
            rows.iter().all(|[a, b, c, low, high]| {
                (*low..=*high).contains(&(a * (point / 64) + b * (point / 8 % 8) + c * (point % 8)))
            })
        };
        answers.push(if (0..512).any(holds) { "sat" } else { "unsat" });
        script += "(push 1)";
        for [a, b, c, low, high] in rows.map(|row| row.map(numeral)) {
            script += &format!("(assert (<= {low} (+ (* {a} x) (* {b} y) (* {c} z)) {high}))");
        }
        script += "(check-sat) (pop 1)";
    }
    assert!(answers.contains(&"sat") && answers.contains(&"unsat"));
    assert_eq!(certified(&script, &[]), answers);
    assert_eq!(certified(&script, &["--method", "omega"]), answers);
}

#[test]
fn integers_and_reals_mix() {
    expect(
        &format!("(set-logic QF_LIRA) {} {}", declare("n m", "Int"), declare("r s", "Real")),
        &[
            ("(and (< (to_real n) r (to_real m)) (< m (+ n 2)))", "sat"),
            ("(and (< (to_real n) r (to_real m)) (< m (+ n 2)) (is_int r))", "unsat"),
            ("(and (< (- 1.0) r 0.0) (distinct (to_int r) (- 1)))", "unsat"),
            ("(< (to_int (+ r s)) (+ (to_int r) (to_int s)))", "unsat"),
            ("(> (to_int (+ r s)) (+ (to_int r) (to_int s)))", "sat"),
            ("(and (< 0.0 r 1.0) (= (to_real (- (* 4 n) (* 6 m))) (* 2.0 r)))", "unsat"),
        ],
    );
}

#[test]
fn functions_are_combined_without_convexity() {
    let functions = "(declare-fun f (Int) Int) (declare-fun g (Real) Real)";
    expect(
        &format!("(set-logic QF_UFLIRA) {functions} {}", declare("x y z", "Int")),
        &[
            ("(and (<= 1 x 2) (distinct (f x) (f 1)) (distinct (f x) (f 2)))", "unsat"),
            ("(and (<= 1 x 3) (distinct (f x) (f 1)) (distinct (f x) (f 2)))", "sat"),
            ("(and (<= 0 x 1) (<= 0 y 1) (<= 0 z 1) (distinct (f x) (f y) (f z)))", "unsat"),
            ("(and (< 0 x 2) (distinct (g (to_real x)) (g 1.0)))", "unsat"),
        ],
    );
}

#[test]
fn a_wide_distinct_is_not_unfolded() {
    let names = each(400, |i| format!("x{i}"));
    let start = format!("{} (assert (distinct {names}))", declare(&names, "Int"));
    expect(&start, &[("(< x7 x8 (+ x7 2))", "sat"), ("(< (- x7 1) x8 (+ x7 1))", "unsat")]);
    assert!(statistic(&format!("{start} (check-sat)"), "variables") < 4000);
}

#[test]
fn tables_of_numbers_and_clauses_over_bits_need_no_simplex() {
    let table = format!(
        "{} (assert (= (ite p (ite q 1 2) (ite q 3 4)) 3)) (assert (or p (not q))) (check-sat)",
        declare("p q", "Bool")
    );
    let bits = format!(
        "{} (assert (and (<= 0 x 1) (<= 0 y 1) (<= 0 z 1) (>= (+ x y z) 1)
           (<= (+ x y) 1) (<= x y) (<= y z) (<= z x))) (check-sat)",
        declare("x y z", "Int")
    );
    for script in [table, bits] {
        assert_eq!(certified(&script, &[]), ["unsat"]);
        assert_eq!(statistic(&script, "pivots"), 0);
    }
}

#[test]
fn products_and_quotients_of_unknowns_are_functions() {
    integers(&[
        ("(and (<= x y) (<= y x) (< (* x z) (* y z)))", "unsat"),
        ("(and (<= x y) (<= y x) (< (div z x) (div z y)))", "unsat"),
        ("(and (<= 2 x 2) (<= 3 y 3) (= (* x y) 6))", "sat"),
    ]);
}
