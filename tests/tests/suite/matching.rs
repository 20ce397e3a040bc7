//! E-matching end to end. Scripts turn `smt.mbqi` off, so only a match can bring an instance.

use probant_tests::{certified, dialogue, statistic};

const PRELUDE: &str = "(set-option :smt.mbqi false) (declare-sort U 0)
    (declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U U) U) (declare-fun p (U) Bool)
    (declare-fun n (Int) Int) (declare-fun m (Int) Int) (declare-fun size (U) Int)
    (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-const i Int) (declare-const j Int)\n";

fn assert_refuted(script: &str) {
    assert_eq!(certified(&format!("{PRELUDE} {script} (check-sat)"), &[]), ["unsat"], "{script}");
}

/// The reason why a script has no answer.
fn reason(script: &str) -> String {
    let run = dialogue(&format!("{PRELUDE} {script} (check-sat) (get-info :reason-unknown)"));
    assert_eq!((run.code, run.lines()[0]), (Some(0), "unknown"), "{run:?}");
    run.lines()[1].to_owned()
}

#[test]
fn patterns_match_up_to_the_equalities_of_the_branch() {
    let axiom = "(assert (forall ((x U)) (! (= (f (g x)) x) :pattern ((f (g x))))))";
    for goal in [
        "(distinct (f (g a)) a)",
        "(and (= b (g a)) (distinct (f b) a))",
        "(and (distinct (f b) a) (distinct (f b) c) (or (= b (g a)) (= b (g c))))",
    ] {
        assert_refuted(&format!("{axiom} (assert {goal})"));
    }
    assert_refuted(
        "(assert (forall ((x U)) (! (p (h x x)) :pattern ((h x x)))))
         (assert (not (p (h a b)))) (assert (or (= a b) (and (= a c) (= c b))))",
    );
    assert_refuted(
        "(assert (forall ((x U)) (! (p (h x c)) :pattern ((h x c)))))
         (assert (not (p (h a b)))) (assert (or (= b c) (and (= b a) (= a c))))",
    );
}

#[test]
fn a_pattern_that_does_not_match_gives_no_instance() {
    let script = "(assert (forall ((x U)) (! (p x) :pattern ((f x))))) (assert (not (p a)))";
    assert!(reason(script).contains("incomplete quantifiers"));
    assert_refuted(&format!("{script} (assert (= b (f a)))"));
}

#[test]
fn the_parts_of_a_multi_pattern_are_matched_together() {
    let script = "(assert (forall ((x U) (y U))
          (! (=> (= (f x) (f y)) (= x y)) :pattern ((f x) (g y)))))
        (assert (= (f a) (f b))) (assert (distinct a b))";
    reason(script);
    assert_refuted(&format!("{script} (assert (p (g b)))"));
}

#[test]
fn matches_of_different_quantifiers_are_not_taken_for_each_other() {
    let unary: String = (0..12)
        .map(|k| format!("(assert (forall ((x U)) (! (< {k} (size x)) :pattern ((f x)))))"))
        .collect();
    let script = format!(
        "{PRELUDE} (assert (distinct (f a) (f b) (f c))) {unary}
         (assert (forall ((x U) (y U)) (! (p (h x y)) :pattern ((f x) (f y))))) (check-sat)"
    );
    assert_eq!(statistic(&script, "unknown", "matches"), 12 * 3 + 3 * 3);
}

#[test]
fn terms_of_a_disjunct_that_the_branch_does_not_need_are_not_matched() {
    let script = format!(
        "{PRELUDE} (assert (forall ((x U)) (! (p (f (g x))) :pattern ((f x)))))
         (assert (p a)) (assert (or (p a) (p (f b)))) (check-sat)"
    );
    assert_eq!(statistic(&script, "unknown", "matches"), 0);
}

#[test]
fn patterns_are_inferred_without_loops_and_no_pattern_is_honoured() {
    let script = format!(
        "{PRELUDE} (assert (forall ((x U)) (= (f x) (f (g x)))))
         (assert (and (p (f (g a))) (p (f b)) (not (p (f a))))) (check-sat)"
    );
    assert_eq!(statistic(&script, "unsat", "instances"), 1);
    assert_refuted("(assert (forall ((x U)) (p (f x)))) (assert (not (p (f a))))");
    let axiom = |hint| format!("(assert (forall ((x U)) (! (and (p (g x)) (= (f x) c)) {hint})))");
    assert_refuted(&format!("{} (assert (distinct (f a) c))", axiom(":qid plain")));
    reason(&format!("{} (assert (distinct (f a) c))", axiom(":no-pattern (f x)")));
}

#[test]
fn inner_quantifiers_are_pulled_out_and_defined_variables_eliminated() {
    assert_refuted(
        "(assert (forall ((x U)) (=> (p a) (forall ((y U)) (=> (p y) (= (h x y) x))))))
         (assert (and (p a) (p b) (distinct (h c b) c)))",
    );
    assert_refuted(
        "(assert (forall ((x U) (k Int) (q Bool)) (=> (= k (size x)) q (< 0 k))))
         (assert (= (size a) 0))",
    );
    assert_refuted(
        "(assert (forall ((x U) (unused Int)) (=> (= x a) (p x)))) (assert (not (p a)))",
    );
    assert_refuted(
        "(assert (forall ((x U)) (forall ((y U)) (! (= (h x y) x) :pattern ((h x y))))))
         (assert (distinct (h a b) a))",
    );
}

#[test]
fn a_false_quantifier_has_a_witness() {
    assert_refuted(
        "(assert (forall ((x U)) (! (= (p x) (exists ((y U)) (= (f y) x))) :pattern ((p x)))))
         (assert (forall ((y U)) (distinct (f y) a))) (assert (p a))",
    );
}

#[test]
fn arithmetic_and_congruence_pass_equalities_both_ways() {
    assert_refuted(
        "(assert (forall ((x U)) (! (= (f x) x) :pattern ((f x))))) (assert (< (size (f a)) (size a)))",
    );
    assert_refuted(
        "(assert (forall ((k Int)) (! (= (n (m k)) k) :pattern ((n (m k))))))
         (assert (and (<= j (m i)) (<= (m i) j) (distinct (n j) i)))",
    );
    assert_refuted(
        "(assert (forall ((k Int)) (! (< (n k) (n (+ k 1))) :pattern ((n (+ 1 k))))))
         (assert (> (n i) (n (+ i 1))))",
    );
}

#[test]
fn equal_sums_are_one_term() {
    let script = format!(
        "{PRELUDE} (assert (forall ((k Int)) (! (<= (n k) (n (- (+ k j) j))) :pattern ((n k)))))
         (assert (= (n i) 0)) (check-sat)"
    );
    assert!(statistic(&script, "unknown", "instances") <= 1);
}

#[test]
fn reads_pass_stores_for_patterns_to_see() {
    let arrays = "(declare-const s (Array Int Int)) (declare-const t (Array Int Int))
        (declare-const u (Array Int Bool))";
    assert_refuted(&format!(
        "{arrays} (assert (forall ((k Int)) (! (<= 0 (select s k)) :pattern ((select s k)))))
         (assert (= t (store (store s i 1) 7 2))) (assert (< (select t j) 0))"
    ));
    assert_refuted(&format!(
        "{arrays} (assert (forall ((k Int)) (= (select s k) (select t k)))) (assert (distinct s t))"
    ));
    assert_refuted(&format!(
        "{arrays} (assert (forall ((v (Array Int Int)) (k Int)) (= (select v k) (n k))))
         (assert (select u i)) (assert (distinct (select s i) (select t i)))"
    ));
}

#[test]
fn words_and_booleans_can_be_quantified() {
    assert_refuted(
        "(declare-fun w ((_ BitVec 8)) (_ BitVec 8)) (declare-const x (_ BitVec 8))
         (assert (forall ((y (_ BitVec 8))) (= (w y) (bvand y #x0f))))
         (assert (bvugt (w (bvadd x #x01)) #x0f))",
    );
    assert_refuted(
        "(declare-fun box (Bool) U) (assert (forall ((q Bool)) (! (= (p (box q)) q) :pattern ((box q)))))
         (assert (= (box (< i j)) (box true))) (assert (> i j))",
    );
}

#[test]
fn a_matching_loop_ends_with_the_name_of_its_quantifier() {
    for body in ["(p (f (g x)))", "(= (f (g x)) (f (h x x)))"] {
        let script = format!(
            "(assert (forall ((x U)) (! {body} :pattern ((f x)) :qid runs-away))) (assert (p (f a)))"
        );
        let reason = reason(&script);
        assert!(reason.contains("matching loop") && reason.contains("runs-away"), "{reason}");
    }
}

#[test]
fn weights_and_the_eager_threshold_limit_the_depth() {
    let script = |weight: u32| {
        format!(
            "(assert (forall ((k Int)) (! (=> (> k 0) (= (n k) (n (- k 1)))) :pattern ((n k)) :weight {weight})))
             (assert (distinct (n 15) (n 0)))"
        )
    };
    assert_refuted(&script(1));
    assert!(reason(&script(10)).contains("matching loop"));
    assert_refuted(&format!("(set-option :smt.qi.eager_threshold 200) {}", script(10)));
}

#[test]
fn the_prelude_is_compiled_once_and_popped_axioms_stop_matching() {
    let axioms: String = (0..200)
        .map(|k| format!("(declare-fun e{k} (U) U) (assert (forall ((x U)) (= (e{k} x) (f x))))"))
        .collect();
    let goal = |k| format!("(push) (assert (distinct (e{k} a) (e0 a))) (check-sat) (pop)");
    let script = format!("{PRELUDE} {axioms} {}", (1..6).map(goal).collect::<String>());
    assert_eq!(certified(&script, &[]), ["unsat"; 5]);
    assert_eq!(statistic(&script, "unsat", "quantifiers"), 200);

    let run = dialogue(&format!(
        "{PRELUDE} {axioms} (push) (assert (forall ((x U)) (p (g x))))
         (push) (assert (not (p (g a)))) (check-sat) (pop) (pop)
         (assert (not (p (g a)))) (check-sat)"
    ));
    assert_eq!((run.code, run.lines()), (Some(0), vec!["unsat", "unknown"]));
}

#[test]
fn cores_name_the_axioms_that_are_used() {
    let script = format!(
        "(set-option :produce-unsat-cores true) {PRELUDE}
         (assert (! (forall ((x U)) (p (f x))) :named used))
         (assert (! (forall ((x U)) (p (g x))) :named idle))
         (assert (! (not (p (f (g a)))) :named goal)) (check-sat) (get-unsat-core)"
    );
    assert_eq!(certified(&script, &[]), ["unsat", "(used goal)"]);
}

#[test]
fn instances_are_enumerated_where_no_pattern_matches() {
    let script =
        "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun f (U) U) (declare-const a U)
        (assert (forall ((x U)) (! (p x) :pattern ((f x))))) (assert (not (p a))) (check-sat)";
    assert_eq!(certified(script, &[]), ["unsat"]);
}
