//! Sets, conversions, and the operators of Z3.

use super::Reading;
use crate::Op;
use crate::smtlib::Role;

const SETS: &str = "(declare-const s (Set Int)) (declare-const t (Array Int Bool))
    (declare-const grid (Array Int Bool Real))";

#[test]
fn operators_of_z3_unfold_as_documented() {
    Reading::after_prelude(SETS).same(
        "(iff p (if q r and)) ≡ (= p (ite q r true))
        (rem i j) ≡ (ite (<= 0 j) (mod i j) (- (mod i j)))
        (** i 5) ≡ (* (* (* i i) (* i i)) i)
        (^ i 2.0) ≡ (* (to_real i) (to_real i))
        (** x 0) ≡ 1.0
        (bv2nat a) ≡ (ubv_to_int a)
        ((_ int2bv 3) i) ≡ ((_ int_to_bv 3) i)
        (bvsmod_i a b) ≡ (bvsmod a b)
        (bvumul_noovfl a b) ≡ (not (bvumulo a b))
        (as (_ bv1 4) (_ BitVec 4)) ≡ #x1
        ((as (_ extract 1 0) (_ BitVec 2)) a) ≡ ((_ extract 1 0) a)
        ((_ at-most 1) p q) ≡ (<= (+ 0 (ite p 1 0) (ite q 1 0)) 1)
        ((_ pbge 3 2 -4) p q) ≡ (>= (+ 0 (ite p 2 0) (ite q (- 4) 0)) 3)
        (select grid i p) ≡ (select (select grid i) p)
        (store grid i p 1) ≡ (store grid i (store (select grid i) p 1.0))",
    );
    for formula in [
        "(iff p j)",
        "((_ pble 1 2) p q)",
        "((_ pbeq 1 1 1 1) p)",
        "((_ at-most) p)",
        "((_ at-most 1) i)",
        "(= i (rem i))",
    ] {
        assert_eq!(
            Reading::after_prelude(&format!("(assert {formula})")).errors.len(),
            1,
            "{formula}"
        );
    }
    let power = Reading::after_prelude("(assert (= i (** 2 j))) (assert (= i (** 2 (- 1))))");
    assert_eq!((&power.errors[..], power.asserted()), (&[][..], vec![None; 2]));
    assert_eq!(Reading::of("(check-sat-using (then simplify smt) :print_model true)").queries, 1);
}

#[test]
fn sets_are_maps() {
    let mut reading = Reading::after_prelude(&format!(
        "{SETS} (define-fun both ((v (Set Int)) (w (Set Int))) (Set Int)
            (lambda ((k Int)) (and (select v k) (select w k))))"
    ));
    reading.same(
        "(union s t) ≡ ((_ map or) s t)
        (set.inter s t) ≡ ((_ map (and (Bool Bool) Bool)) s t)
        (complement s) ≡ ((_ map not) s)
        (setminus s t) ≡ (set.minus s t)
        (subset s t) ≡ (= (setminus s t) ((as const (Set Int)) false))
        (set.is_empty s) ≡ (= s (as set.empty (Set Int)))
        (set.member i s) ≡ (select s i)
        (set.insert 1 2 (set.singleton 3)) ≡ (store (set.insert 1 (set.singleton 3)) 2 true)
        (lambda ((k Int) (z Int)) (< k z)) ≡ (lambda ((z Int)) (lambda ((k Int)) (< z k)))",
    );
    let both = reading.term("(both s t)");
    assert_eq!(reading.terms.op(both), Op::Map);
    assert!(reading.script.term(&mut reading.terms, b"(union m m)").is_err());
}

#[test]
fn the_universe_of_cvc5_holds_every_declared_set() {
    let text = "(assert (set.member i (set.complement s))) (check-sat) (check-sat)";
    let mut reading = Reading::after_prelude(&format!("{SETS} {text}"));
    let expected = ["(set.member i (set.minus U s))", "(subset s U)", "(subset t U)"]
        .map(|text| Some(reading.term(&text.replace('U', "(as set.universe (Set Int))"))));
    assert_eq!(reading.asserted(), expected);
}

#[test]
fn sets_that_are_no_constants_bar_a_model_with_a_universe() {
    let query = "(assert (set.member i (set.complement s))) (check-sat) (check-sat)";
    for holder in [
        "(declare-fun sets (Int) (Set Int))",
        "(declare-const sets (Array Int (Set Int)))",
        "(declare-datatype Box ((box (content (Set Int)))))",
        "(declare-datatype Box (par (T) ((box (content (Set T))))))",
    ] {
        let reading = Reading::after_prelude(&format!("{SETS} {holder} {query}"));
        assert_eq!(reading.asserted().iter().filter(|term| term.is_none()).count(), 1, "{holder}");
    }
}

#[test]
fn a_partial_order_brings_its_axioms_once_per_scope() {
    let order = "((_ partial-order 0) u u)";
    let roles = |text: String| {
        let reading = Reading::after_prelude(&text);
        Vec::from_iter(reading.script.assertions().iter().map(|it| it.role == Role::Implied))
    };
    assert_eq!(
        roles(format!("(assert {order}) (assert {order})")),
        [true, true, true, false, false]
    );
    assert_eq!(roles(format!("(push) (assert {order}) (pop) (check-sat {order})")), [true; 3]);
    assert_eq!(roles(format!("(define-const o Bool {order}) (push) (assert o) (pop)")), [true; 3]);
    let others = "(assert (and ((_ partial-order 1) u u) ((_ partial-order 0) i j)))";
    assert_eq!(roles(format!("(assert {order}) {others}")).len(), 11);
}

#[test]
fn a_foreign_sort_is_read_but_bars_sat() {
    let declarations = "(declare-fun mode (Int) RoundingMode) (declare-const text (Seq Int))";
    let reading = Reading::after_prelude(&format!("{declarations} (assert p)"));
    assert_eq!((&reading.errors[..], reading.script.refusal()), (&[][..], None));
    for formula in ["(= (mode 0) (mode 1))", "(forall ((z (Array Int String))) p)", "(= text text)"]
    {
        let reading = Reading::after_prelude(&format!("{declarations} (assert (and p {formula}))"));
        assert!(matches!(reading.asserted()[..], [None, Some(_)]), "{formula}");
        assert_eq!(reading.script.refusal().unwrap().line, 6);
        let query = Reading::after_prelude(&format!("{declarations} (check-sat {formula})"));
        assert_eq!((query.queries, query.asserted()), (1, vec![None]));
    }
    let field = "(declare-datatype D ((d (at RoundingMode)))) (declare-const e D) (assert (= e e))";
    assert_eq!(Reading::after_prelude(field).asserted(), [None]);
}

#[test]
fn an_abstract_value_can_be_asked_about_but_not_asserted() {
    let mut reading = Reading::after_prelude("(assert (= u (as @U_1 U)))");
    let element = reading.term("(as @U_1 U)");
    assert!(matches!(reading.terms.op(element), Op::Element(_, 1)));
    assert_eq!(reading.errors.len(), 1);
    assert!(reading.script.term(&mut reading.terms, b"(as @U_1 Int)").is_err());
}

#[test]
fn a_broken_command_hides_no_query_and_no_assertion() {
    for text in ["(assert (not p)\n(check-sat)", "(echo \"a)\n(check-sat)", "(push (check-sat))"] {
        assert!(Reading::after_prelude(text).errors[0].lost_query, "{text}");
    }
    assert_eq!(Reading::after_prelude("(declare-const z Int (assert false))").asserted(), [None]);
}
