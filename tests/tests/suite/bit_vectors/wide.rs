//! Arithmetic that is out of reach bit by bit. Each claim comes with a near miss that has a model.

use super::{Generator, over_words, rounds};
use probant_tests::{certified, statistic};

/// The answers for `claims`, each negated in a scope of its own, so that nothing is substituted
/// and no local search runs.
fn refutations(width: usize, given: &str, claims: &[&str]) -> Vec<String> {
    let queries =
        claims.iter().map(|claim| format!("(push) (assert (not {claim})) (check-sat) (pop)"));
    let script = format!("(check-sat) {given} {}", queries.collect::<String>());
    let answers = certified(&over_words(width, &script), &[]);
    answers[1..=claims.len()].to_vec()
}

#[test]
fn equal_arguments_give_equal_results_without_circuits() {
    let given = "(declare-const w W) (declare-const memory (Array W W))
        (define-const loaded W (select (store (store memory c1 x) w y) c1))
        (assert (bvult c1 w)) (assert (bvule z y)) (assert (bvule y z))";
    for claim in [
        "(= (bvmul x y) (bvmul z loaded))",
        "(= (bvudiv x y) (bvudiv loaded z))",
        "(= (bvurem y x) (bvurem z loaded))",
    ] {
        let script = over_words(128, &format!("{given} (assert (not {claim}))"));
        assert_eq!(certified(&script, &[]), ["unsat"]);
        assert_eq!(statistic(&script, "unsat", "circuits-spared"), 2);
    }
    assert_eq!(refutations(32, given, &["(= (bvudiv x y) (bvudiv z loaded))"]), ["sat"]);
}

#[test]
fn circuits_that_are_built_get_their_congruence_in_advance() {
    let given = "(declare-const w W) (assert (bvule z y)) (assert (bvule y z))
        (assert (bvule (bvxor w x) c0)) (assert (=> (bvult c7 y) (= w x)))";
    assert_eq!(refutations(24, given, &["(= (bvmul x y) (bvmul z w))"]), ["unsat"]);
}

#[test]
fn the_laws_of_division_need_no_divider() {
    // At this width no circuit fits a step.
    let laws = [
        "(bvult (bvurem x y) y)",
        "(bvule (bvurem x y) x)",
        "(=> (bvult x y) (bvule x (bvurem x y)))",
        "(bvule (bvudiv x y) x)",
        "(=> (bvult x y) (= (bvudiv x y) c0))",
        "(=> (bvule y x) (distinct (bvudiv x y) c0))",
        "(=> (bvule x y) (bvule (bvudiv x y) c1))",
    ];
    for law in laws {
        let script = over_words(1500, &format!("(assert (distinct y c0)) (assert (not {law}))"));
        assert_eq!(certified(&script, &[]), ["unsat"], "{law}");
    }
    assert_eq!(refutations(64, "", &[laws[0], laws[3]]), ["sat", "sat"]);
}

#[test]
fn the_low_half_of_a_widened_product_is_the_narrow_one() {
    let low = |extend: &str| {
        format!("((_ extract 23 0) (bvmul ((_ {extend} 24) y) ((_ sign_extend 24) x)))")
    };
    for extend in ["sign_extend", "zero_extend"] {
        for sides in [[low(extend), "(bvmul x y)".into()], ["(bvmul x y)".into(), low(extend)]] {
            let script = over_words(24, &format!("(assert (distinct {}))", sides.join(" ")));
            assert_eq!(certified(&script, &[]), ["unsat"]);
            assert_eq!(statistic(&script, "unsat", "blasted-words"), 0);
        }
    }
}

#[test]
fn scaling_and_division_by_constants_are_argued_in_integers() {
    let given = "(define-const k W (_ bv1000003 192)) (declare-fun f (W) W)";
    let claims = [
        "(=> (bvult x (bvshl c1 (_ bv160 192))) (= (f x) (f (bvudiv (bvmul k x) k))))",
        "(= x (bvadd (bvmul k (bvudiv x k)) (bvurem x k)))",
        "(= (bvudiv (bvudiv x c7) c3) (bvudiv x (bvmul c3 c7)))",
        "(= (bvsrem (bvmul c7 (bvsdiv x c7)) c7) c0)",
        "(= x (bvudiv (bvmul k x) k))",
    ];
    assert_eq!(refutations(192, given, &claims), ["unsat", "unsat", "unsat", "unsat", "sat"]);
}

#[test]
fn a_model_in_integers_is_found_where_no_circuit_fits() {
    let script = over_words(
        2048,
        "(check-sat) (define-const k W (_ bv1000003 2048))
        (assert (= (bvudiv x k) (bvadd y k))) (assert (= (bvurem x k) c5)) (assert (bvult k y))",
    );
    assert_eq!(certified(&script, &[]), ["sat", "sat"]);
}

#[test]
fn limbs_with_carries_add_up_modulo_a_prime() {
    let mut script = String::from("(define-const carry0 (_ BitVec 1) #b0)");
    for limb in 0..4 {
        script += &format!(
            "(declare-const a{limb} (_ BitVec 64)) (declare-const b{limb} (_ BitVec 64))
            (define-const t{limb} (_ BitVec 65) (bvadd ((_ zero_extend 1) a{limb})
                ((_ zero_extend 1) b{limb}) ((_ zero_extend 64) carry{limb})))
            (define-const s{limb} (_ BitVec 64) ((_ extract 63 0) t{limb}))
            (define-const carry{} (_ BitVec 1) ((_ extract 64 64) t{limb}))",
            limb + 1
        );
    }
    for name in ["a", "b", "s"] {
        script += &format!(
            "(define-const {name} (_ BitVec 256) (concat {name}3 {name}2 {name}1 {name}0))"
        );
    }
    script += &format!(
        "(define-const p (_ BitVec 256) #x7{}ed) (assert (bvult a p)) (assert (bvult b p))
        (assert (distinct (ite (bvult s p) s (bvsub s p)) (bvurem (bvadd a b) p))) (check-sat)",
        "f".repeat(61)
    );
    assert_eq!(certified(&script, &[]), ["unsat"]);
}

/// The operation on `guard` is too large for a circuit, so that bits give up, and the integers must
/// decide a random atom. They may fail to where an operator is bitwise.
#[test]
fn every_operator_is_translated_with_a_proof() {
    let mut refuted = 0;
    for seed in 0..60 * rounds() {
        let atom = Generator::new(seed).atom(1 + (seed % 2) as u32);
        let mut script = super::declarations();
        script += &format!(
            "(check-sat) (declare-const guard (_ BitVec 1600)) (define-const k (_ BitVec 1600) (_ bv1000003 1600))
            (define-const digit (_ BitVec 1600) (ite {atom} (_ bv1 1600) (_ bv0 1600)))
            (assert (= (bvurem guard k) (_ bv5 1600)))
            (assert (= (bvadd (bvmul k (bvudiv guard k)) digit (_ bv4 1600)) guard)) (check-sat)"
        );
        let expected =
            certified(&format!("{} (assert {atom}) (check-sat)", super::declarations()), &[]);
        let run = probant_tests::dialogue(&script);
        assert_eq!(run.code, Some(0), "{run:?}\n{script}");
        assert!([expected[0].as_str(), "unknown"].contains(&run.lines()[1]), "{script}");
        refuted += usize::from(run.lines()[1] == "unsat");
    }
    assert!(refuted > 0);
}

#[test]
fn a_product_is_the_sum_of_its_rows() {
    let claim = |rows: usize| {
        let row = |at: usize| {
            let mask = format!("((_ sign_extend 11) ((_ extract {at} {at}) y))");
            format!("(bvand {mask} (bvshl x (_ bv{at} 12)))")
        };
        let rows: String = (0..rows).map(row).collect();
        over_words(12, &format!("(assert (distinct (bvmul x y) (bvadd {rows})))"))
    };
    assert_eq!(certified(&claim(12), &[]), ["unsat"]);
    assert_eq!(statistic(&claim(12), "unsat", "adder-identities"), 1);
    assert_eq!(certified(&claim(11), &[]), ["sat"]);
}

#[test]
fn bits_are_counted_alike_in_any_order() {
    let count = |stride: usize| {
        let bits = (0..48)
            .map(|at| format!("((_ zero_extend 5) ((_ extract {0} {0}) x))", at * stride % 48));
        let mut sums: Vec<String> = bits.collect();
        while sums.len() > 1 {
            sums =
                sums.chunks(2).map(|pair| format!("(bvadd #b000000 {})", pair.join(" "))).collect();
        }
        sums.remove(0)
    };
    let masked = "(bvadd (bvand x #x555555555555) (bvand (bvlshr x c1) #x555555555555))";
    let fields = (0..24)
        .map(|at| format!("((_ zero_extend 4) ((_ extract {} {}) {masked}))", 2 * at + 1, 2 * at));
    let claim = format!("(assert (distinct {} (bvadd {})))", count(7), fields.collect::<String>());
    assert_eq!(certified(&over_words(48, &claim), &[]), ["unsat"]);
}

#[test]
fn unconstrained_words_need_no_circuits_and_get_values() {
    // The integer keeps local search away, and the operations are too large for circuits.
    let mut script = String::new();
    let names = ["a", "b", "c", "d", "e", "f", "g", "h", "i"];
    names.iter().for_each(|name| script += &format!("(declare-const {name} W)"));
    script += "(define-const hard W (bvudiv (bvmul x x) (bvor x y)))
        (define-const first W (bvxor y (bvmul c7 (bvneg (bvadd hard a)))))
        (define-const second W (ite (= x y) (bvurem b c) (bvmul (bvnot d) (bvshl e f))))
        (define-const third W (concat ((_ extract 2047 1024) (bvadd first g)) ((_ extract 1029 6) (bvand h i))))
        (assert (bvult c7 x)) (assert (bvult x y)) (assert (bvult y first))
        (assert (= (bvand second first) (bvor third x))) (assert (bvult third second))
        (assert (distinct (bvand second x) (bvand third y) c0))";
    let script = over_words(2048, &format!("(declare-const n Int) (assert (< 0 n 9)) {script}"));
    assert_eq!(certified(&script, &[]), ["sat"]);
    assert!(statistic(&script, "sat", "unconstrained-words") >= 10);
}
