//! Products, divisions by unknowns and conversions end to end. Every answer is also checked
//! offline.

use crate::reals::{declare, each, expect, statistic};
use probant_tests::{Sandbox, certified, dialogue};

/// An axiom that nothing matches, which makes the search the one for quantifiers.
const AXIOM: &str = "(set-option :smt.mbqi false) (declare-fun g (Int) Int)
    (assert (forall ((n Int)) (! (< n (g n)) :pattern ((g n)))))";

fn integers() -> String {
    declare("x y z w", "Int") + &declare("u v", "(_ BitVec 32)") + "(declare-fun f (Int) Int)"
}

/// Each formula holds, with and without a quantifier in scope.
fn laws(formulas: &[&str]) {
    for (formula, prelude) in formulas.iter().flat_map(|it| [(it, ""), (it, AXIOM)]) {
        let script = format!("{prelude} {} (assert (not {formula})) (check-sat)", integers());
        assert_eq!(certified(&script, &["--timeout", "60"]), ["unsat"], "{prelude} {formula}");
    }
}

#[test]
fn ring_identities_hold_across_terms_and_equations() {
    laws(&[
        "(= (* x (+ y z)) (+ (* z x) (* x y)))",
        "(= (* (* x y) (* z w)) (* x (* (* w y) z)))",
        "(= (* (+ x y) (- x y)) (- (* x x) (* y y)))",
        "(= (f (* x (+ y 1))) (f (+ x (* y x))))",
        "(=> (= x (+ y z)) (= (* x w) (+ (* y w) (* w z))))",
        "(=> (and (= (f 1) (+ y z)) (= (f 2) (+ w 1))) (= (* (f 1) (f 2)) (+ (* y w) (* w z) y
            z)))",
        "(=> (= (* 2 y) (* x (+ x 1))) (= (* 2 (+ y x 1)) (* (+ x 1) (+ x 2))))",
    ]);
}

#[test]
fn products_obey_signs_order_and_bounds() {
    laws(&[
        "(=> (and (<= x y) (<= 0 z)) (<= (* x z) (* y z)))",
        "(=> (and (< (* x z) (* y z)) (< 0 z)) (< x y))",
        "(=> (and (= (* x z) (* y z)) (distinct z 0)) (= x y))",
        "(=> (and (<= 0 x y) (<= 0 z w)) (<= (* x z) (* y w)))",
        "(=> (and (<= 0 x) (< x y) (<= 0 z) (< z w)) (< (+ (* x w) z) (* y w)))",
        "(=> (and (<= 0 x 4294967295) (<= 0 y 4294967295)) (< (* x y) 18446744073709551616))",
        "(=> (and (<= 0 x z) (<= z 1000) (<= (- 5) y 7)) (<= (- 5000) (* x y) 7000))",
        "(=> (= (* x y) 0) (or (= x 0) (= y 0)))",
        "(=> (and (< 1 x) (< 0 y)) (< y (* x y)))",
        "(=> (= (* x y) 1) (= x y))",
        "(<= x (* x x))",
        "(distinct (* x x) 2)",
        "(=> (and (<= 0 x) (<= 0 y) (< (* x x) (* y y))) (< x y))",
        "(=> (and (<= 0 x) (<= 0 y) (<= (* x x) z) (< z (* (+ x 1) (+ x 1))) (<= (* y y) z) (<
            z (* (+ y 1) (+ y 1)))) (= x y))",
        "(=> (< x y) (< (* x x x) (* y y y)))",
    ]);
}

#[test]
fn squares_are_not_negative() {
    laws(&[
        "(<= (* 2 x y) (+ (* x x) (* y y)))",
        "(<= (+ (* x y) (* y z) (* z x)) (+ (* x x) (* y y) (* z z)))",
        "(<= (* (+ (* x z) (* y w)) (+ (* x z) (* y w))) (* (+ (* x x) (* y y)) (+ (* z z) (* w
            w))))",
    ]);
}

#[test]
fn residues_are_taken_case_by_case() {
    laws(&[
        "(= (mod (* x (+ x 1)) 2) 0)",
        "(= (mod (* x (+ x 1) (+ x 2)) 6) 0)",
        "(distinct (mod (+ (* x x) (* y y)) 4) 3)",
        "(= (div (* (+ x 1) (+ x 2)) 2) (+ (div (* x (+ x 1)) 2) x 1))",
        "(=> (and (= (mod x 2) 1) (= (mod y 2) 1)) (= (mod (* x y) 2) 1))",
    ]);
}

#[test]
fn division_by_a_term_is_euclidean() {
    laws(&[
        "(=> (< 0 y) (and (<= 0 (mod x y)) (< (mod x y) y)))",
        "(=> (distinct y 0) (= x (+ (* (div x y) y) (mod x y))))",
        "(=> (distinct y 0) (= (div (* x y) y) x))",
        "(=> (distinct y 0) (= (mod (* x y) y) 0))",
        "(=> (distinct x 0) (= (div x x) 1))",
        "(=> (and (<= 0 x) (< x y)) (and (= (div x y) 0) (= (mod x y) x)))",
        "(=> (and (<= 0 x) (< 0 y)) (<= 0 (div x y) x))",
        "(=> (and (< 0 x) (< 1 y)) (< (div x y) x))",
        "(=> (and (<= x y) (< 0 z)) (<= (div x z) (div y z)))",
        "(=> (and (<= 0 x) (<= 1 y z)) (<= (div x z) (div x y)))",
        "(=> (< 0 y) (= (mod (+ x y) y) (mod x y)))",
        "(=> (< 0 y) (= (div (+ x y) y) (+ (div x y) 1)))",
        "(=> (< 0 y) (= (mod (+ x (* z y)) y) (mod x y)))",
        "(=> (< 0 y) (= (mod (mod x y) y) (mod x y)))",
        "(=> (and (<= 0 w) (< w y) (= x (+ (* z y) w))) (and (= (div x y) z) (= (mod x y) w)))",
        "(=> (< 0 z) (= (mod (+ (mod x z) (mod y z)) z) (mod (+ x y) z)))",
        "(=> (< 0 z) (= (mod (* (mod x z) y) z) (mod (* x y) z)))",
        "(=> (< 0 z) (= (mod (* (mod x z) (mod y z)) z) (mod (* x y) z)))",
        "(= (mod (* (mod x 1000003) (mod y 1000003)) 1000003) (mod (* x y) 1000003))",
        "(=> (and (< 0 y) (< 0 z)) (= (div (div x y) z) (div x (* y z))))",
        "(=> (and (< 0 y) (< 0 z)) (= (div (* x z) (* y z)) (div x y)))",
        "(=> (and (< 0 y) (< 0 z)) (= (mod (mod x (* y z)) y) (mod x y)))",
        "(=> (and (< 0 y) (< x (* y z))) (< (div x y) z))",
        "(=> (and (< 0 y) (<= 0 x)) (<= x (* (div (+ x y (- 1)) y) y)))",
        "(=> (and (<= 0 x) (<= 0 y z) (< 0 z)) (<= (div (* x y) z) x))",
        "(=> (and (<= 0 x) (< x y)) (= (mod (+ x 1) y) (ite (= (+ x 1) y) 0 (+ x 1))))",
        "(=> (and (< 0 y) (< 0 z) (= (mod x y) 0) (= (mod y z) 0)) (= (mod x z) 0))",
    ]);
}

#[test]
fn words_are_argued_about_as_integers() {
    laws(&[
        "(<= 0 (ubv_to_int u) 4294967295)",
        "(<= (- 2147483648) (sbv_to_int u) 2147483647)",
        "(= ((_ int_to_bv 32) (ubv_to_int u)) u)",
        "(= ((_ int_to_bv 32) (sbv_to_int u)) u)",
        "(= (ubv_to_int ((_ int_to_bv 32) x)) (mod x 4294967296))",
        "(= (bvult u v) (< (bv2nat u) (bv2nat v)))",
        "(= (bvslt u v) (< (sbv_to_int u) (sbv_to_int v)))",
        "(= (= u v) (= (bv2nat u) (bv2nat v)))",
        "(=> (< (+ (bv2nat u) (bv2nat v)) 4294967296) (= (bv2nat (bvadd u v)) (+ (bv2nat u)
            (bv2nat v))))",
        "(=> (bvule v u) (= (bv2nat (bvsub u v)) (- (bv2nat u) (bv2nat v))))",
        "(=> (and (bvule u #x0000ffff) (bvule v #x0000ffff)) (= (bv2nat (bvmul u v)) (* (bv2nat
            u) (bv2nat v))))",
        "(=> (distinct v #x00000000) (= (bv2nat (bvudiv u v)) (div (bv2nat u) (bv2nat v))))",
        "(= (bv2nat (bvurem u #x00000d01)) (mod (bv2nat u) 3329))",
        "(= (bv2nat (bvlshr u #x00000008)) (div (bv2nat u) 256))",
        "(= (bv2nat (bvshl u #x00000004)) (mod (* 16 (bv2nat u)) 4294967296))",
        "(= (bv2nat (bvand u #x000000ff)) (mod (bv2nat u) 256))",
        "(<= (bv2nat (bvand u v)) (bv2nat u) (bv2nat (bvor u v)))",
        "(= (bv2nat ((_ zero_extend 32) u)) (bv2nat u))",
        "(= (sbv_to_int ((_ sign_extend 32) u)) (sbv_to_int u))",
        "(= ((_ int2bv 32) (+ x y)) (bvadd ((_ int2bv 32) x) ((_ int2bv 32) y)))",
        "(= ((_ int2bv 32) (* x y)) (bvmul ((_ int2bv 32) x) ((_ int2bv 32) y)))",
        "(=> (<= 0 x y 1000) (bvule ((_ int2bv 32) x) ((_ int2bv 32) y)))",
        "(= (bv2nat (bvnot u)) (- 4294967295 (bv2nat u)))",
        "(= (** (+ x 1) 2) (+ (** x 2) x x 1))",
    ]);
}

#[test]
fn real_inequalities_are_refuted_by_algebra() {
    expect(
        &declare("x y z", "Real"),
        &[
            ("(< (+ (* x x) (* 2 x y) (* y y)) 0)", "unsat"),
            ("(< (+ (* 9 x x) (* (- 42) x y) (* 49 y y)) 0)", "unsat"),
            ("(and (<= (+ (* x x) (* y y)) 2) (> (* x y) 1))", "unsat"),
            ("(and (= (* x y) 1) (= (* y z) 1) (distinct x z))", "unsat"),
            ("(and (= (* x x) 2) (= (* y y) 8) (< 0 x) (< 0 y) (distinct y (* 2 x)))", "unsat"),
            ("(and (< 0 x) (< (+ x (/ 1 x)) 2))", "unsat"),
            ("(and (distinct y 0) (distinct (* (/ x y) y) x))", "unsat"),
        ],
    );
}

#[test]
fn models_have_true_products() {
    expect(
        &integers(),
        &[
            ("(and (= (* x y) 391) (< 1 x y))", "sat"),
            ("(= (+ (* x x x) (* y y y) (* z z z)) 43)", "sat"),
            ("(and (= (+ (* x x) (* y y)) (* z z)) (< 5 x y z))", "sat"),
            ("(and (= (mod x y) 5) (= (div x y) (- 7)) (< y 0))", "sat"),
            ("(and (= (f (* x y)) 1) (= (f 12) 2) (<= 3 x 4) (<= 3 y 4))", "sat"),
            ("(and (= y 0) (= (div x y) 3) (= (mod x y) (- 1)))", "sat"),
            ("(and (distinct (div x x) 1) (<= x 0))", "sat"),
            ("(and (< 50000 (bv2nat u) 60000) (= (bvand u #x000000ff) #x00000011))", "sat"),
            ("(and (= (sbv_to_int u) (- 9)) (= u ((_ int_to_bv 32) x)) (< 0 x))", "sat"),
            ("(< (bv2nat (bvadd u v)) (bv2nat u))", "sat"),
        ],
    );
    expect(
        &declare("x y", "Real"),
        &[
            ("(and (= (+ (* x x) (* y y)) 1) (< 0 x y))", "sat"),
            ("(< 1.999 (* x x) 2.001)", "sat"),
            ("(and (= (* x x x) 3.375) (= (/ y x) 7))", "sat"),
        ],
    );
}

#[test]
fn a_product_too_large_to_multiply_out_is_still_a_product() {
    let sum = |offset: usize| format!("(+ {})", each(40, |at| format!("(f {})", at + offset)));
    let (a, b) = (sum(0), sum(40));
    let tower =
        format!("(let ((z x)) {}(< z 0){})", "(let ((z (* z z))) ".repeat(12), ")".repeat(12));
    let signs = format!("(and (< 0 {a}) (< 0 {b}) (< (* {a} {b}) 0))");
    expect(&integers(), &[(&signs, "unsat"), (&tower, "unsat")]);
}

#[test]
fn an_irrational_model_is_the_reason_for_unknown_and_the_script_goes_on() {
    let run = dialogue(
        "(declare-const x Real) (assert (= (* x x) 2)) (check-sat) (get-info :reason-unknown)
        (assert (< 2 x)) (check-sat)",
    );
    let ["unknown", reason, "unsat"] = run.lines()[..] else { panic!("{run:?}") };
    assert!(reason.contains("irrational") && run.code == Some(0), "{run:?}");
}

#[test]
fn nothing_is_spent_where_the_linear_part_decides() {
    let script = integers() + "(assert (< (* x y) z (* x y))) (check-sat)";
    assert_eq!(statistic(&script, "nonlinear-rounds"), 0);
    let script = integers() + "(assert (< (* x x) 0)) (check-sat)";
    assert_eq!(statistic(&script, "nonlinear-rounds"), 1);
}

#[test]
fn with_products_off_only_divisions_keep_their_ranges() {
    let run = dialogue(&format!(
        "(set-option :smt.arith.nl false) {} (push 1) (assert (< (* x x) 0)) (check-sat)
        (get-info :reason-unknown) (pop 1) (assert (and (< 0 y) (<= y (mod x y)))) (check-sat)",
        integers()
    ));
    let ["unknown", reason, "unsat"] = run.lines()[..] else { panic!("{run:?}") };
    assert!(reason.contains("nonlinear"), "{reason}");
}

#[test]
fn a_branch_that_cannot_be_decided_gives_way_to_instances() {
    let hard = "(assert (and (< 0 x) (< 0 y) (= (+ (* x x x) (* y y y)) (* z z z))))";
    let script = format!("{AXIOM} {} {hard} (check-sat)", integers());
    assert_eq!(dialogue(&script).lines(), ["unknown"]);
    assert!((1..200).contains(&statistic(&script, "nonlinear-rounds")));
    let script = format!("{AXIOM} {} {hard} (assert (< (g x) 0)) (check-sat)", integers());
    assert_eq!(certified(&script, &[]), ["unsat"]);
}

#[test]
fn a_polynomial_step_is_written_out_to_be_added_up() {
    let sandbox = Sandbox::default();
    let claim = "(assert (and (< 0 x) (< 0 y) (< (* x y) 0))) (check-sat)";
    sandbox.write("problem.smt2", declare("x y", "Real") + claim);
    sandbox.probant(&["problem.smt2", "--certificate", "proof"]);
    let text = sandbox.probant(&["explain", "problem.smt2", "proof"]).stdout;
    for part in ["Polynomial sum", ": -x·y > 0", "+ x·y > 0", " × H", "sum: 0 > 0, which is false"]
    {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}
