//! Datatypes, overloading, recursion and sort parameters.

use super::Reading;
use crate::Op;
use crate::smtlib::Role;

const LISTS: &str = "(declare-datatype L (par (T) ((nil) (cons (hd T) (tl (L T))))))
    (declare-const l (L Int)) (declare-const reals (L Real))
    (declare-datatypes ((Tree 0) (Forest 0))
        (((leaf) (fork (left Tree) (right Tree)) (node (below Forest))) ((forest (trees (L Tree))))))
    (declare-const t Tree)";

fn read(text: &str) -> Reading {
    let reading = Reading::after_prelude(&format!("{LISTS} {text}"));
    assert_eq!(reading.errors, [], "{text}");
    reading
}

fn error(text: &str) -> String {
    let reading = Reading::after_prelude(&format!("{LISTS} {text}"));
    reading.errors.first().unwrap_or_else(|| panic!("{text} is accepted")).message.clone()
}

fn roles(reading: &Reading) -> Vec<Role> {
    reading.script.assertions().iter().map(|assertion| assertion.role).collect()
}

#[test]
fn datatypes_unfold_as_documented() {
    let mut reading = read(
        "(declare-datatypes (K) ((Rose (rose (kids Bush))) (Bush bare (bush (at K) (next (Rose K))))))
        (declare-const rose1 (Rose Int))",
    );
    for (text, op) in [("(tl l)", Op::Field(1, 1)), ("((_ is node) t)", Op::Is(2))] {
        let term = reading.term(text);
        assert_eq!(reading.terms.op(term), op);
    }
    reading.same(
        "(is-cons l) ≡ ((_ is cons) l)
        ((_ is (cons (Int (L Int)) (L Int))) l) ≡ (is-cons l)
        (cons 1 reals) ≡ ((as cons (L Real)) 1.0 reals)
        (match l ((nil 0) ((cons i _) i))) ≡ (ite (is-nil l) 0 (hd l))
        (match l (((cons nil l) (+ nil (hd l))) (_ x))) ≡ (ite (is-cons l) (+ (hd l) (hd (tl l))) x)
        (match t ((leaf t) (t (left t)) ((node w) leaf))) ≡ (ite (is-leaf t) t (left t))
        (match t ((nil nil))) ≡ t
        ((_ update hd) l 1) ≡ (ite (is-cons l) (cons 1 (tl l)) l)
        ((_ update-field kids) rose1 (kids rose1)) ≡ (rose (kids rose1))
        (forall ((k (L Int))) (match k (((cons h _) (exists ((k Int)) (< h k))) (nil p)))) ≡ (forall ((z (L Int))) (ite (is-cons z) (exists ((k Int)) (< (hd z) k)) p))",
    );
}

#[test]
fn a_bare_constructor_takes_the_only_sort_that_was_spelt() {
    let text = "(declare-datatypes (T) ((Box none (some (it T))))) (declare-const box (Box Int))";
    read(text).same("none ≡ (as none (Box Int))");
    assert!(error("(assert (= l nil))").contains("ambiguous"));
}

#[test]
fn mistakes_about_datatypes_are_named() {
    for (text, message) in [
        ("(declare-datatype S ((more (rest S))))", "has no value"),
        ("(declare-datatype S ())", "has no value"),
        ("(declare-datatype S ((s0) (s1 (at (Array S Int)))))", "index of an array"),
        ("(declare-datatype S (s0 (s0 (at Int))))", "'s0' is already declared"),
        ("(declare-datatype S ((s0 (at Int)) (s1 (at Int))))", "'at' is already declared"),
        ("(declare-datatype L (s0))", "'L' is already declared"),
        ("(declare-datatypes ((S 1)) ((s0)))", "has 1 parameters"),
        ("(declare-datatypes ((S 0) (R 0)) ((s0)))", "expected '('"),
        ("(declare-sort-parameter A) (declare-datatype S ((s0 (at A))))", "of its own"),
        ("(assert (match t ((leaf p) ((fork _ _) p) (leaf q))))", "each constructor"),
        ("(assert (match t ()))", "each constructor"),
        ("(assert (match t ((fork p) (_ p))))", "each field"),
        ("(assert (match t (((fork v v) p) (_ p))))", "bound twice"),
        ("(assert (match t (((cons v w) p) (_ p))))", "each field"),
        ("(assert (match i ((_ p))))", "a datatype"),
        ("(assert (match t ((leaf p) (_ i))))", "do not fit"),
        ("(assert ((_ is leaf) l))", "a constructor"),
        ("(assert ((_ is hd) l))", "a constructor"),
        ("(assert (= l ((_ update hd) l p)))", "stated sort"),
        ("(assert (= l (cons p l)))", "do not fit"),
    ] {
        assert!(error(text).contains(message), "{text}: {}", error(text));
    }
    read("(push) (declare-datatype S (s0)) (pop) (declare-datatype S (s1 s0)) (assert (is-s0 s1))");
}

#[test]
fn the_sorts_choose_among_the_meanings_of_a_name() {
    let mut reading = read(
        "(define-fun g ((z Real)) Int 1) (define-fun g ((z Bool)) Int 2) (define-const g Int 3)
        (define-fun h ((z Real)) Int 4) (define-fun h ((z Int)) Int 5)
        (define-fun < ((v U) (w U)) Bool p) (define-const mod Int 6) (define-const j Bool q)
        (push) (define-fun g ((z Int)) Int 7) (pop)",
    );
    reading.same(
        "(g i) ≡ 1
        (g p) ≡ 2
        g ≡ 3
        (let ((g 8)) g) ≡ 8
        (h i) ≡ 5
        (h x) ≡ 4
        (< u u) ≡ p
        (< i 0) ≡ (> 0 i)
        (= (mod i mod) 0) ≡ ((_ divisible 6) i)
        (as j Bool) ≡ q",
    );
    assert!(error("(declare-const i Bool) (assert (= i i))").contains("several"));
    assert!(error("(declare-fun f (U Real) U)").contains("already declared"));
    // The meaning that could not be read fits better than the conversion does.
    let hidden = "(define-fun f ((v U) (z Int)) U (ite (fp.isNaN z) v v))";
    let reading = read(&format!("{hidden} (assert (= u (f u 1))) (assert (= u (f u 1.0)))"));
    assert!(matches!(reading.asserted()[..], [None, Some(_)]));
}

#[test]
fn a_recursive_definition_is_an_assertion_while_its_name_lasts() {
    let definition = "(define-fun-rec g ((k Int)) Int (g (+ k 1)))";
    let mut reading = read(&format!("(assert p) {definition} (assert q)"));
    let equation = reading.term("(forall ((k Int)) (= (g k) (g (+ k 1))))");
    assert_eq!(reading.asserted()[1], Some(equation));
    assert_eq!(roles(&read(&format!("(push) {definition} (pop)"))), []);
    let global = "(set-option :global-declarations true)";
    let kept = read(&format!("{global} (push 2) {definition} (pop) (assert p) (pop) (push) (pop)"));
    assert_eq!(roles(&kept), [Role::Recursive { total: false }]);
    assert_eq!(read(&format!("{definition} (reset-assertions)")).asserted(), [None]);
}

#[test]
fn totality_needs_a_descent_under_a_guard() {
    let is_total = |text: String| {
        roles(&read(&text)).iter().all(|&role| role == Role::Recursive { total: true })
    };
    for (body, total) in [
        ("0", true),
        ("(ite (<= k 0) 0 (g (- k 1) c t))", true),
        ("(ite (and p (> k (- 9))) (g (+ (- 2) k) c t) 0)", true),
        ("(ite (or (< k 5) (> (g (- k 1) c t) 0)) 0 1)", true),
        ("(ite (< k 1) 0 (g (div k 2) c t))", true),
        ("(ite (is-cons c) (g (+ k 1) (tl c) t) 0)", true),
        ("(ite (= c (as nil (L Int))) 0 (g k (tl c) t))", true),
        ("(match t ((leaf 0) ((node _) 0) ((fork v w) (+ (g k c v) (g k c w)))))", true),
        ("(ite (is-nil c) (ite (> k 0) (g (- k 1) c t) 0) (g (g 7 (tl c) t) (tl c) t))", true),
        ("(g k c t)", false),
        ("(g (- k 1) c t)", false),
        ("(ite (= k 0) 0 (g (- k 1) c t))", false),
        ("(ite (<= k 0) (g (- k 1) c t) 0)", false),
        ("(ite (<= k 0) 0 (g (+ k 1) c t))", false),
        ("(ite (<= k 0) 0 (g (- k 0) c t))", false),
        ("(ite (< k 0) 0 (g (div k 2) c t))", false),
        ("(ite (< k 1) 0 (g (div k 1) c t))", false),
        ("(ite (or p (> k 0)) (g (- k 1) c t) 0)", false),
        ("(ite (and (> (g (- k 1) c t) 0) (> k 0)) 0 1)", false),
        ("(+ (ite (> k 0) 0 1) (g (- k 1) c t))", false),
        ("(g k (tl c) t)", false),
        ("(ite (is-cons c) (g k (tl (tl c)) t) 0)", false),
        ("(ite (is-leaf t) 0 (g k c (left t)))", false),
        ("(ite (is-cons c) (ite (> k 0) (g (- k 1) (cons 0 c) t) (g 9 (tl c) t)) 0)", false),
        ("(ite (forall ((k Int)) (or (< k 0) (> (g (- k 1) c t) 0))) 0 1)", false),
    ] {
        let text = format!("(define-fun-rec g ((k Int) (c (L Int)) (t Tree)) Int {body})");
        assert_eq!(is_total(text), total, "{body}");
    }
    assert!(!is_total("(define-fun-rec g ((z Real)) Int (ite (> z 0) (g (/ z 2)) 0))".into()));
    for (first, second, total) in [
        ("(h p k)", "(and (> k 0) (g (- k 1)))", true),
        ("(h p k)", "(g k)", false),
        ("(h p (+ k 1))", "(and (> k 0) (g (- k 1)))", false),
    ] {
        let headings = "((g ((k Int)) Bool) (h ((s Bool) (k Int)) Bool))";
        assert_eq!(is_total(format!("(define-funs-rec {headings} ({first} {second}))")), total);
    }
}

#[test]
fn a_schema_bars_sat_and_has_instances_at_the_sorts_in_use() {
    let mut reading = read(
        "(declare-sort-parameter A) (declare-fun id (A) A) (declare-const any A)
        (define-fun twice ((v A)) (L A) (cons (id v) (cons v (as nil (L A)))))
        (assert (! (forall ((v A)) (= (id v) v)) :named same))
        (assert (= (id i) (as any Int))) (check-sat) (check-sat)",
    );
    reading.same("(twice i) ≡ (cons (id i) (cons i (as nil (L Int))))");
    let [numbers, truths] =
        ["Int", "Bool"].map(|sort| reading.term(&format!("(forall ((v {sort})) (= (id v) v))")));
    let live = reading.script.assertions();
    assert!(live[0].term.is_none() && reading.script.refusal().unwrap().line == 12);
    assert!(live[2..].iter().all(|instance| instance.name.as_deref() == Some(b"same")));
    assert_eq!(reading.asserted()[2..], [Some(truths), Some(numbers)]);
    assert!(
        error("(declare-sort-parameter A) (declare-const any A) (assert (= any any))")
            .contains("ambiguous")
    );
}

#[test]
fn hints_and_requests_declare_nothing() {
    let text = "(declare-sort-parameter A) (declare-fun id (A) A)
        (assert (forall ((k Int)) (! true :pattern ((id k)) :pattern (((_ partial-order 0) k k))
            :pattern ((forall ((s String)) true)))))
        (declare-sort V 0) (declare-const last V)";
    let [mut advised, mut plain] = [Reading::advised(text), Reading::of(text)];
    assert!(advised.script.term(&mut advised.terms, b"(id 1.0)").is_err());
    let last = |reading: &mut Reading| {
        let term = reading.term("last");
        (reading.terms.op(term), reading.terms.kind(reading.terms.sort(term)).clone())
    };
    assert_eq!((last(&mut advised), roles(&advised)), (last(&mut plain), roles(&plain)));
}
