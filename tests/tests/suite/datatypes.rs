//! Datatypes and sets end to end. Every answer is checked twice: in the solver, and offline.

use probant_tests::{Sandbox, certified, statistic};

const TYPES: &str = "
    (declare-sort U 0) (declare-const i Int) (declare-const j Int) (declare-const p Bool)
    (declare-datatype Colour ((red) (green) (blue))) (declare-datatype Unit ((unit)))
    (declare-datatype Chain (par (T) ((link (item T) (more (Chain T))) (end))))
    (declare-datatype Pair (par (A B) ((pair (first A) (second B)))))
    (declare-datatype Nat ((next (prior Nat)) (zero)))
    (declare-datatypes ((Tree 0) (Forest 0))
        (((node (label Int) (below Forest))) ((bare) (grove (trees (Chain Tree))))))
    (declare-datatype Wide ((tip) (fan (rays (Array Int Wide)))))
    (define-sort L () (Chain Int)) (define-fun nil () L (as end L))\n";

/// Each formula over the constants `x y z` of `sort` gets its answer both alone, where it is
/// simplified, and in parts that only the search brings together.
fn assert_answers(sort: &str, preamble: &str, cases: &[(&str, &str)]) {
    let constants = ["x", "y", "z"].map(|name| format!("(declare-const {name} {sort})"));
    let mut text = format!("{TYPES} (define-sort S () {sort}) {} {preamble}", constants.concat());
    for (formula, _) in cases {
        text += &format!(
            "\n(push) (assert {formula}) (check-sat) (pop)
             (push) (assert (=> p {formula})) (check-sat-assuming (p)) (pop)"
        );
    }
    let expected: Vec<&str> = cases.iter().flat_map(|&(_, answer)| [answer; 2]).collect();
    assert_eq!(certified(&text, &["--timeout", "60"]), expected, "{text}");
}

/// The replies to a script of which not every query is decided. The checker refuses nothing.
fn replies(script: &str) -> Vec<String> {
    let sandbox = Sandbox::default();
    sandbox.write("problem.smt2", script);
    let run = sandbox.probant(&["problem.smt2"]);
    assert_eq!(run.code, Some(0), "{run:?}");
    run.lines().into_iter().map(String::from).collect()
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<String>>().join(" ")
}

#[test]
fn constructors_are_injective_disjoint_and_exhaustive() {
    assert_answers(
        "L",
        "(declare-fun f (L) Int)",
        &[
            ("(and (= x (link i y)) (= x (link j z)) (distinct i j))", "unsat"),
            ("(and (= (link i y) (link j z)) (distinct (f y) (f z)))", "unsat"),
            ("(and (= x (link i y)) (= x nil))", "unsat"),
            ("(and (distinct x nil) (not ((_ is link) x)))", "unsat"),
            ("(and (distinct x y nil) (= (item x) (item y)) (= (more x) (more y)))", "unsat"),
            ("(and (distinct x y) (= (item x) (item y)) (= (more x) (more y)))", "sat"),
            ("(and (<= i j i) (distinct (f (link i x)) (f (link j x))))", "unsat"),
            ("(distinct (f x) (f y) (f nil) (f (link i x)) (f (link j y)))", "sat"),
            ("(distinct (item (ite (< i j) (link i x) (link j y))) i j)", "unsat"),
        ],
    );
}

#[test]
fn a_selector_on_the_wrong_constructor_is_a_free_function() {
    assert_answers(
        "L",
        "",
        &[
            ("(and (= (item nil) 7) (= (more nil) (link 1 nil)))", "sat"),
            ("(= (more x) x)", "sat"),
            ("(and ((_ is end) x) (distinct (item x) (item nil)))", "unsat"),
        ],
    );
}

#[test]
fn a_model_tells_what_such_a_selector_gives() {
    let script = "(declare-datatype O ((none) (some (held Int)))) (declare-const x O)
        (assert (and (= (held none) 7) (= (held x) 8))) (check-sat) (get-model)";
    let model = ["sat", "(", "  (define-fun x () O (some 8))", "  ; (held none) = 7", ")"];
    assert_eq!(certified(script, &[]), model);
}

#[test]
fn patterns_meet_the_terms_that_constructors_imply() {
    let axiom = |variables: &str, pattern: &str| {
        format!("(assert (forall ({variables}) (! (> (f {pattern}) 0) :pattern ({pattern}))))")
    };
    let list = format!("(assert (> (f nil) 0)) {}", axiom("(h Int) (t L)", "(link h t)"));
    let record = axiom("(a Int) (b Bool)", "(pair a b)");
    for (sort, axioms) in [("L", list), ("(Pair Int Bool)", record)] {
        let preamble = format!("(declare-fun f (S) Int) {axioms}");
        assert_answers(sort, &preamble, &[("(< (f x) 0)", "unsat")]);
    }
    let positive = "(assert (forall ((l L)) (! (=> (g l) (> (item l) 0)) :pattern ((item l)))))";
    let preamble = format!("(declare-fun g (L) Bool) {positive}");
    assert_answers("L", &preamble, &[("(g (link 0 x))", "unsat")]);
}

#[test]
fn no_value_holds_itself() {
    let through_selectors = "(and (= (more (more x)) x) ((_ is link) x) ((_ is link) (more x)))";
    let cycle = "(and (= x (link i y)) (= y (link j z)) (= z (link i x)))";
    assert_answers("L", "", &[(cycle, "unsat"), (through_selectors, "unsat")]);
    let nested = "(= x (node i (grove (link y (link x (as end (Chain Tree)))))))";
    assert_answers("Tree", "", &[(nested, "unsat")]);
    assert_answers(
        "Wide",
        "(declare-const a (Array Int Wide))",
        &[
            ("(and (= x (fan a)) (= (select a i) x))", "unsat"),
            ("(= x (fan (store a i x)))", "unsat"),
            ("(= x (fan ((as const (Array Int Wide)) x)))", "unsat"),
            ("(= x (fan (store ((as const (Array Int Wide)) x) i tip)))", "unsat"),
            ("(and (= x (fan (store a i y))) (= (select a j) x))", "sat"),
            ("(and (= x (fan (store a i y))) (= (select a j) x) (< i j))", "unsat"),
        ],
    );
}

#[test]
fn finite_types_are_counted() {
    for (sort, size) in [
        ("Unit", 1),
        ("Colour", 3),
        ("(Pair Bool Colour)", 6),
        ("(Pair Unit (_ BitVec 2))", 4),
        ("(Array Int Unit)", 1),
        ("(Array Unit Colour)", 3),
        ("(Pair Unit (Array Bool Bool))", 4),
    ] {
        let names = |count| joined(count, |n| format!("c{n}"));
        let declarations = joined(size + 1, |n| format!("(declare-const c{n} S)"));
        let zeros = "((as const (Array S Int)) 0)";
        let ones = |count| {
            let stores = joined(count, |n| format!("c{n} 1)"));
            format!("(= {} {zeros} {stores} ((as const (Array S Int)) 1))", "(store ".repeat(count))
        };
        let (enough, too_many) = (ones(size), format!("(distinct {})", names(size + 1)));
        assert_answers(sort, &declarations, &[(&enough, "sat"), (&too_many, "unsat")]);
        if size > 1 {
            let all = format!("(distinct {})", names(size));
            assert_answers(sort, &declarations, &[(&all, "sat"), (&ones(size - 1), "unsat")]);
        }
    }
}

#[test]
fn infinite_types_have_room_for_all() {
    for sort in ["Nat", "L", "(Chain Unit)", "Tree", "Wide", "(Pair U Unit)"] {
        let declarations = joined(40, |n| format!("(declare-const c{n} S)"));
        let all = format!("(distinct {})", joined(40, |n| format!("c{n}")));
        assert_answers(sort, &declarations, &[(&all, "sat")]);
    }
    assert_answers(
        "Nat",
        "",
        &[("(distinct x y z (next x) (next (next y)) (next z) zero)", "sat")],
    );
}

#[test]
fn arrays_and_datatypes_hold_each_other() {
    assert_answers(
        "(Pair (Array Int Int) Int)",
        "(declare-fun f (S) Int) (declare-const a (Array S S))
         (define-fun same () S (pair (store (first x) i (select (first x) i)) (second x)))",
        &[
            ("(distinct x same)", "unsat"),
            ("(distinct (f x) (f same))", "unsat"),
            ("(distinct (select a x) (select a same))", "unsat"),
            ("(distinct (select (store a x y) z) y (select a x) x z)", "sat"),
        ],
    );
}

#[test]
fn hundreds_of_constructors_or_fields_cost_their_size() {
    let variables = |size: usize| {
        let cases = joined(size - 1, |n| format!("(ite ((_ is c{n}) x) {n}"));
        let enumeration = format!(
            "(declare-datatype E ({})) {} (declare-const x E) (assert (distinct x {}))
             (assert (< {cases} {size}{} 0)) (check-sat)",
            joined(size, |n| format!("(c{n})")),
            joined(size / 2, |n| format!("(declare-const e{n} E)")),
            joined(size / 2, |n| format!("e{n}")),
            ")".repeat(size - 1),
        );
        let record = format!(
            "(declare-datatype R ((make {}))) (declare-const x R) (declare-const y R)
             (assert (distinct x y)) (assert (and {})) (check-sat)",
            joined(size, |n| format!("(f{n} Int)")),
            joined(size, |n| format!("(= (f{n} x) (f{n} y))")),
        );
        [enumeration, record].map(|script| statistic(&script, "unsat", "variables"))
    };
    for (small, large) in variables(200).into_iter().zip(variables(800)) {
        assert!(large <= 5 * small, "{small} and {large} variables");
    }
}

#[test]
fn values_read_back() {
    let declarations = format!(
        "{TYPES} (declare-const x L) (declare-const t Tree) (declare-const w Wide)
         (declare-const a (Array Colour (Pair Nat (Chain Bool))))
         (assert (and (distinct x nil) (= (item (more x)) (- 3)) (distinct (below t) bare)))
         (assert (and (distinct w tip) (distinct (select (rays w) 1) (select (rays w) 2))))
         (assert (distinct (select a red) (select a green) (select a blue)))"
    );
    let names = ["x", "t", "w", "a", "(item nil)"];
    let questions = names.map(|name| format!("(get-value ({name}))")).concat();
    let replies = certified(&format!("{declarations} (check-sat) {questions}"), &[]);
    assert_eq!(replies.len(), 1 + names.len(), "{replies:?}");
    let pinned =
        replies[1..].iter().map(|reply| format!("(assert (= {})", &reply[2..reply.len() - 1]));
    let again = format!("{declarations} {} (check-sat)", pinned.collect::<String>());
    assert_eq!(certified(&again, &[]), ["sat"]);
}

#[test]
fn a_long_value_needs_no_deep_recursion() {
    let links = joined(20_000, |n| format!("(link {n}"));
    let list = format!("{links} nil{}", ")".repeat(20_000));
    let script = format!(
        "{TYPES} (declare-const x L) (assert (= x {list})) (check-sat) (get-value (x))
         (assert (= (more x) x)) (check-sat)"
    );
    let replies = certified(&script, &[]);
    assert_eq!([&replies[0], &replies[2]], ["sat", "unsat"]);
    assert_eq!(replies[1].matches("link").count(), 20_000);
}

#[test]
fn a_deep_type_needs_no_deep_recursion() {
    let wrap = |n: usize| format!("(declare-datatype D{0} ((wrap{0} (inner{0} D{n}))))", n + 1);
    let script = format!(
        "(declare-datatype D0 ((core))) {} (declare-const x D50000) (check-sat) (get-model)",
        joined(50_000, wrap)
    );
    assert_eq!(certified(&script, &[]).concat().matches("(wrap").count(), 50_000);
}

#[test]
fn sets_obey_their_laws() {
    for index in ["Int", "U", "Colour", "(_ BitVec 8)", "L", "(Array Int Bool)"] {
        assert_answers(
            &format!("(Array {index} Bool)"),
            &format!(
                "(declare-const e {index}) (declare-const d {index}) (declare-fun f (S) Int)
                 (define-fun none () S ((as const S) false))"
            ),
            &[
                ("(distinct (f (union x y)) (f (union y x)))", "unsat"),
                ("(distinct (complement (union x y)) (setminus (complement x) y))", "unsat"),
                ("(and (subset x y) (subset y z) (not (subset x z)))", "unsat"),
                ("(and (subset x y) (select x e) (not (select y e)))", "unsat"),
                ("(and (subset x y) (not (subset y x)) (distinct x none))", "sat"),
                ("(and (= (union x y) (complement none)) (= (intersection x y) none))", "sat"),
                ("(and (select x e) (= x (complement (store x e true))))", "unsat"),
                ("(= (union x (store none e true)) (store none d true))", "sat"),
                ("(distinct (f x) (f (union x y)) (f (intersection x y)))", "sat"),
            ],
        );
    }
}

#[test]
fn finitely_many_members_fill_only_a_finite_sort() {
    let full = "(= (complement (store (store (store none e true) d true) c true)) none)";
    let preamble = |index: &str| {
        let constants = ["e", "d", "c"].map(|name| format!("(declare-const {name} {index})"));
        format!("{} (define-fun none () S ((as const S) false))", constants.concat())
    };
    for (index, answer) in
        [("Int", "unsat"), ("Nat", "unsat"), ("(_ BitVec 2)", "unsat"), ("Colour", "sat")]
    {
        assert_answers(&format!("(Array {index} Bool)"), &preamble(index), &[(full, answer)]);
    }
    let script = format!(
        "(declare-sort U 0) (define-sort S () (Array U Bool)) {} (assert {full}) (check-sat)",
        preamble("U")
    );
    assert_eq!(replies(&script), ["unknown"]);
}

#[test]
fn bags_are_maps_over_integers() {
    assert_answers(
        "(Array Int Int)",
        "(define-fun sum ((a S) (b S)) S ((_ map (+ (Int Int) Int)) a b))
         (define-fun most ((a S) (b S)) S
             (lambda ((k Int)) (ite (> (select a k) (select b k)) (select a k) (select b k))))
         (define-fun only ((k Int)) S (store ((as const S) 0) k 1)) (declare-fun g (Int) Int)",
        &[
            ("(distinct (sum x (sum y z)) (sum (sum z x) y))", "unsat"),
            ("(distinct (most x y) (most y x))", "unsat"),
            ("(= (sum x x) (only i))", "unsat"),
            ("(= (sum x x) ((as const S) 3))", "unsat"),
            ("(and (= (sum x y) ((as const S) 3)) (= (most x y) (sum x (only i))))", "sat"),
            ("(and (= ((_ map g) x) (only i)) (= (select x i) (select x (+ i 1))))", "unsat"),
            ("(= ((_ map g) x) (only i))", "sat"),
        ],
    );
}

#[test]
fn a_lambda_is_read_but_has_no_value() {
    let shift = "(define-fun shift ((a S)) S (lambda ((k Int)) (select a (- k 1))))";
    assert_answers(
        "(Array Int Int)",
        shift,
        &[
            ("(distinct (select (shift x) (+ i 1)) (select x i))", "unsat"),
            ("(distinct (select (shift x) i) (select x i))", "sat"),
            ("(and (= x (shift x)) (distinct (select x 5) (select x 1)))", "unsat"),
            ("(distinct (store (shift x) 1 (select x 0)) (shift x))", "unsat"),
        ],
    );
    for formula in ["(= x (shift x))", "(= y (shift x))"] {
        let script = format!(
            "(define-sort S () (Array Int Int)) (declare-const x S) (declare-const y S) {shift}
             (assert {formula}) (assert (> (select x 0) 0)) (check-sat)"
        );
        assert_eq!(replies(&script), ["unknown"]);
    }
}
