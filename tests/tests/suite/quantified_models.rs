//! `sat` with quantifiers, and refutations by instances that no pattern yields.

use probant_tests::{Sandbox, certified, dialogue};

const PRELUDE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U)
    (declare-const n Int) (declare-const c Real) (declare-const w (_ BitVec 32))
    (declare-fun next (U) U) (declare-fun f (Int) Int) (declare-fun g (Int) Int)";

fn replies(script: &str) -> Vec<String> {
    certified(&format!("{PRELUDE} {script}"), &[])
}

fn expect(answer: &str, formulas: &[&str]) {
    for formula in formulas {
        assert_eq!(replies(&format!("(assert {formula}) (check-sat)")), [answer], "{formula}");
    }
}

#[test]
fn single_inheritance_is_consistent_and_has_consequences() {
    let replies = certified(include_str!("../../../examples/inheritance.smt2"), &[]);
    assert_eq!(replies[..6], ["sat", "unsat", "unsat", "sat", "(", "  ;; universe for Type:"]);
}

#[test]
fn existential_quantifiers_need_only_witnesses() {
    let script = "(set-option :smt.mbqi false)
        (assert (exists ((k Int) (u U) (v (_ BitVec 32)) (m (Array Int U)) (t Bool))
            (and t (= n (* 2 k)) (< 3 k 5) (distinct u a (select m k)) (= w (bvadd v v)))))
        (check-sat) (get-value (n))
        (push) (assert (not (forall ((k Int)) (distinct n (+ (* 2 k) 1))))) (check-sat) (pop)
        (check-sat-assuming ((exists ((z Real)) (< 0 z c 1))))
        (assert (or (> n 0) (forall ((k Int)) (> (f k) (f (+ k 1)))))) (check-sat)";
    assert_eq!(replies(script), ["sat", "((n 8))", "unsat", "sat", "sat"]);
}

#[test]
fn no_model_is_sought_without_mbqi() {
    let run = dialogue(
        "(set-option :smt.mbqi false) (assert (forall ((k Int)) (< k (+ k 1)))) (check-sat)",
    );
    assert_eq!(run.lines(), ["unknown"]);
}

#[test]
fn linear_arithmetic_is_decided_under_any_alternation() {
    expect(
        "sat",
        &[
            "(forall ((x Real)) (exists ((y Real)) (forall ((z Real)) (=> (> z y) (> z (+ x c))))))",
            "(forall ((x Int)) (exists ((y Int)) (or (= x (* 2 y)) (= x (+ (* 2 y) n)))))",
            "(forall ((x Real)) (exists ((k Int)) (and (<= k x) (< x (+ k c)))))",
        ],
    );
    expect(
        "unsat",
        &[
            "(exists ((y Real)) (forall ((x Real)) (=> (< x c) (and (<= x y) (< y c)))))",
            "(forall ((x Int)) (exists ((y Int)) (= (+ x n) (* 3 y))))",
            "(forall ((x Int)) (distinct (div x 1000003) n))",
        ],
    );
}

#[test]
fn words_are_solved_for() {
    expect(
        "unsat",
        &["(forall ((v (_ BitVec 32))) (distinct (bvadd (bvmul #x00000007 v) #x00000001) w))"],
    );
    expect("sat", &["(forall ((v (_ BitVec 32))) (distinct (bvmul #x00000006 v) w))"]);
}

#[test]
fn sorts_take_the_sizes_that_they_need() {
    expect(
        "sat",
        &[
            "(forall ((u U)) (and (distinct (next u) u) (= (next (next (next u))) u)))",
            "(forall ((u U) (k Int)) (=> (> k n) (and (> (f k) k) (= u a))))",
        ],
    );
    expect("unsat", &["(and (distinct a b) (forall ((u U) (v U)) (= u v)))"]);
}

#[test]
fn a_sort_that_must_be_infinite_gets_no_answer() {
    let endless = "(assert (forall ((u U) (v U)) (=> (= (next u) (next v)) (= u v))))
        (assert (forall ((u U)) (distinct (next u) a))) (check-sat)";
    let sandbox = Sandbox::default();
    sandbox.write("p.smt2", format!("{PRELUDE} {endless}"));
    let run = sandbox.probant(&["p.smt2", "--rlimit", "100000"]);
    assert_eq!((run.code, run.lines()), (Some(0), vec!["unknown"]));
}

#[test]
fn functions_are_defined_by_pieces_and_macros() {
    expect(
        "sat",
        &[
            "(and (< (f 0) (f n)) (forall ((i Int) (j Int)) (=> (<= i j) (<= (f i) (f j)))))",
            "(forall ((i Int)) (=> (<= 0 i 9) (= (f (+ i 1)) (+ (f i) 2))))",
            "(and (> (f n) 7) (forall ((i Int)) (forall ((j Int)) (<= (f i) i))))",
        ],
    );
    let macros = "(assert (forall ((i Int)) (= (f i) (+ (g i) 1))))
        (assert (forall ((i Int)) (= (g i) (* 2 i))))
        (check-sat) (get-value ((f 20) (forall ((i Int)) (= (g i) (* 2 i)))))";
    assert_eq!(
        replies(macros)[1..].concat().replace(' ', ""),
        "(((f20)41)((forall((iInt))(=(gi)(*2i)))true))"
    );
}

#[test]
fn a_model_with_definitions_reads_back() {
    let axioms = "(assert (forall ((i Int)) (> (f i) (+ i n)))) (assert (= (f 3) 50))";
    let declarations = "(declare-const n Int) (declare-fun f (Int) Int)";
    let model = certified(&format!("{declarations} {axioms} (check-sat) (get-model)"), &[]);
    let definitions = model[2..model.len() - 1].concat();
    assert_eq!(certified(&format!("{definitions} {axioms} (check-sat)"), &[]), ["sat"]);
}

#[test]
fn a_core_names_what_the_instances_needed() {
    let script = "(set-option :produce-unsat-cores true)
        (declare-const n Int) (assert (! (> n 0) :named idle))
        (assert (! (forall ((k Int)) (distinct n (* 2 k))) :named odd))
        (assert (! (forall ((k Int)) (distinct n (+ (* 2 k) 1))) :named even))
        (check-sat) (get-unsat-core)";
    assert_eq!(certified(script, &[]), ["unsat", "(odd even)"]);
}

#[test]
fn a_structure_is_trimmed_and_explained() {
    let sandbox = Sandbox::default();
    let axiom = "(assert (forall ((u U) (k Int)) (and (= u a) (> (f k) k)))) (check-sat)";
    sandbox.write("p.smt2", format!("{PRELUDE} {axiom}"));
    assert_eq!(sandbox.probant(&["p.smt2", "--certificate", "proof"]).lines(), ["sat"]);
    assert_eq!(sandbox.probant(&["trim", "p.smt2", "proof", "less"]).code, Some(0));
    let account = sandbox.probant(&["explain", "p.smt2", "less"]).stdout;
    assert!(
        ["|U| = 1", "f = (lambda", "proved: "].iter().all(|it| account.contains(it)),
        "{account}"
    );
}
