//! The classic methods: they agree with brute force and so with each other, their certificates
//! pass offline, and they say when an input is not theirs.

use fastrand::Rng;
use probant_tests::{Sandbox, certified};
use quickcheck::{Gen, QuickCheck};

const QUERIES: usize = 12;

fn check(rounds: u64, property: fn(u64)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 8)).tests(rounds).quickcheck(property);
}

/// One query per formula, each in a scope of its own.
fn script(declarations: &str, formulas: &[String]) -> String {
    let query = |formula: &String| format!("(push 1)(assert {formula})(check-sat)(pop 1)\n");
    format!("{declarations}\n{}", formulas.iter().map(query).collect::<String>())
}

fn declare(names: &str, sort: &str) -> String {
    names.split(' ').map(|name| format!("(declare-const {name} {sort})")).collect()
}

/// The methods give the certified answers of the default one, which are returned.
fn agree(script: &str, methods: &[&str]) -> Vec<String> {
    let expected = certified(script, &[]);
    for method in methods {
        assert_eq!(certified(script, &["--method", method]), expected, "{method}\n{script}");
    }
    expected
}

/// The answers of a method that may give up.
fn answers(script: &str, flags: &[&str]) -> (Vec<String>, String) {
    let sandbox = Sandbox::default();
    sandbox.write("problem.smt2", script);
    let run = sandbox.probant(&[&["problem.smt2"], flags].concat());
    assert_ne!(run.code, Some(3), "{run:?}\n{script}");
    (run.stdout.lines().map(String::from).collect(), run.stderr)
}

fn formula(rng: &mut Rng, depth: u32, atom: &impl Fn(&mut Rng) -> String) -> String {
    if depth == 0 {
        return if rng.bool() { atom(rng) } else { format!("(not {})", atom(rng)) };
    }
    let shapes =
        [("and", 3), ("and", 2), ("or", 2), ("=", 2), ("xor", 2), ("ite", 3), ("distinct", 2)];
    let (op, arity) = shapes[rng.usize(..shapes.len())];
    let args: Vec<String> = (0..arity).map(|_| formula(rng, depth - 1, atom)).collect();
    format!("({op} {})", args.join(" "))
}

fn formulas(seed: u64, parts: usize, depth: u32, atom: impl Fn(&mut Rng) -> String) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let mut conjunction = || (0..parts).map(|_| formula(rng, depth, &atom)).collect::<Vec<_>>();
    (0..QUERIES).map(|_| format!("(and {})", conjunction().join(" "))).collect()
}

fn pick(rng: &mut Rng, words: &str) -> String {
    rng.choice(words.split('|').collect::<Vec<_>>()).unwrap().to_owned()
}

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn comparison(rng: &mut Rng, unknowns: &str) -> String {
    let mut monomial = || format!("(* {} {})", number(rng.i64(-5..=5)), pick(rng, unknowns));
    let sum = format!("(+ {} {})", monomial(), monomial());
    format!("({} {sum} {})", pick(rng, "<=|<|>=|>|="), number(rng.i64(-9..=9)))
}

#[test]
fn all_methods_agree_on_boolean_formulas() {
    check(4, |seed| {
        let formulas = formulas(seed, 3, 2, |rng| pick(rng, "p|q|r|s|t|u|true"));
        let script = script(&declare("p q r s t u", "Bool"), &formulas);
        let expected = agree(&script, &["dpll", "eager", "fourier-motzkin", "omega"]);
        let found: Vec<_> =
            expected.iter().map(|answer| answer.replace("unsat", "unknown")).collect();
        for method in ["gsat", "walksat"] {
            let flags = ["--method", method, "--max-flips", "500", "--max-tries", "3"];
            assert_eq!(answers(&script, &flags).0, found, "{method}\n{script}");
        }
    });
}

#[test]
fn all_methods_agree_on_clauses() {
    check(10, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut literal = || rng.i32(1..=16) * if rng.bool() { 1 } else { -1 };
        let clause = |_| format!("{} {} {} 0\n", literal(), literal(), literal());
        let sandbox = Sandbox::default();
        sandbox.write("a.cnf", format!("p cnf 16 70\n{}", (0..70).map(clause).collect::<String>()));
        let expected = sandbox.probant(&["a.cnf"]).code;
        for method in ["dpll", "eager", "gsat", "walksat"] {
            let flags = ["--method", method, "--max-flips", "500", "--certificate", "proof"];
            let run = sandbox.probant(&[&["a.cnf"], &flags[..]].concat());
            if method.ends_with("sat") && expected == Some(20) {
                assert!(run.lines().contains(&"s UNKNOWN"), "{run:?}");
            } else {
                assert_eq!(run.code, expected, "{run:?}");
                assert_eq!(sandbox.check(&["a.cnf", "proof"]).code, Some(0));
            }
        }
    });
}

#[test]
fn eager_agrees_on_functions_and_equalities() {
    check(4, |seed| {
        let term = |rng: &mut Rng| {
            pick(rng, "a|b|c|(f a)|(f b)|(f (f a))|(g c p)|(g a (P b))|(ite p a c)")
        };
        let formulas = formulas(seed, 9, 1, |rng| match rng.u8(..8) {
            0 => format!("(P {})", term(rng)),
            1 => format!("(distinct {} {} {})", term(rng), term(rng), term(rng)),
            _ => format!("(= {} {})", term(rng), term(rng)),
        });
        let functions = "(declare-fun f (U) U)(declare-fun g (U Bool) U)(declare-fun P (U) Bool)";
        let symbols = format!(
            "(declare-sort U 0){}{}{functions}",
            declare("a b c", "U"),
            declare("p", "Bool")
        );
        agree(&script(&symbols, &formulas), &["eager"]);
    });
}

#[test]
fn eager_and_omega_agree_on_bounded_integers() {
    check(4, |seed| {
        let unknowns = "x|y|z|x|y|z|(f x)|(f y)|(div x 3)|(mod y 4)|(ite (< x y) z 2)";
        let formulas = formulas(seed, 3, 1, |rng| comparison(rng, unknowns));
        let bounds =
            "(assert (and (<= (- 4) x 5) (< 0 y 7) (<= x z y) (<= 0 (f x) 3) (<= 0 (f y) 2)))";
        let symbols = format!("{}(declare-fun f (Int) Int){bounds}", declare("x y z", "Int"));
        agree(&script(&symbols, &formulas), &["eager", "omega"]);
    });
}

/// Words of no bit or one, times sparse coefficients, leave columns of a sum empty.
#[test]
fn eager_agrees_on_narrow_integers_with_wide_coefficients() {
    check(4, |seed| {
        let scaled = "p|q|k|x|(* 4 p)|(* 16 q)|(* 8 k)|(* 32 x)|(mod x 1)|(ite (< p q) 8 9)";
        let formulas = formulas(seed, 3, 1, |rng| comparison(rng, scaled));
        let bounds = "(assert (and (<= 0 p 1) (<= (- 1) q 0) (= k 1) (<= (- 1) x 2)))";
        agree(&script(&(declare("p q k x", "Int") + bounds), &formulas), &["eager", "omega"]);
    });
}

#[test]
fn elimination_agrees_on_reals_and_on_unbounded_mixed_problems() {
    check(4, |seed| {
        let formulas = formulas(seed, 4, 1, |rng| comparison(rng, "x|y|z"));
        agree(&script(&declare("x y z", "Real"), &formulas), &["fourier-motzkin", "omega"]);
        agree(&script(&declare("x y z", "Int"), &formulas), &["omega"]);
        agree(&script(&(declare("x y", "Int") + &declare("z", "Real")), &formulas), &["omega"]);
    });
}

/// Thin slabs with large coefficients, so that shadows differ and splinters are needed.
#[test]
fn omega_agrees_with_brute_force() {
    check(12, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let (mut formulas, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..QUERIES {
            let slab =
                |_| ([(); 3].map(|()| rng.i64(-13..=13)), rng.i64(-20..=20), rng.i64(0..=14));
            let slabs: Vec<_> = (0..3).map(slab).collect();
            let holds = |point: [i64; 3]| {
                slabs.iter().all(|([a, b, c], low, width)| {
                    (0..=*width).contains(&(a * point[0] + b * point[1] + c * point[2] - low))
                })
            };
            let mut points = (0..729).map(|n| [n / 81 - 4, n / 9 % 9 - 4, n % 9 - 4]);
            expected.push(if points.any(holds) { "sat" } else { "unsat" });
            let text = slabs.iter().map(|(row, low, width)| {
                let ([a, b, c], [low, high]) = (row.map(number), [*low, low + width].map(number));
                format!("(<= {low} (+ (* {a} x) (* {b} y) (* {c} z)) {high})")
            });
            formulas.push(format!("(and {})", text.collect::<String>()));
        }
        let cube = "(assert (and (<= (- 4) x 4) (<= (- 4) y 4) (<= (- 4) z 4)))";
        let script = script(&(declare("x y z", "Int") + cube), &formulas);
        assert_eq!(certified(&script, &["--method", "omega"]), expected, "{script}");
    });
}

#[test]
fn the_graph_solver_hands_over_to_the_simplex() {
    check(3, |seed| {
        let difference = |rng: &mut Rng| {
            let [x, y] = [(); 2].map(|()| pick(rng, "w|x|y|z|0|(f w)|(f x)"));
            format!("({} (- {x} {y}) {})", pick(rng, "<=|<|="), number(rng.i64(-2..=2)))
        };
        let mut formulas = formulas(seed, 6, 1, difference);
        formulas[QUERIES / 2] = "(< (+ x y) (* 3 z))".into();
        for sort in ["Int", "Real"] {
            let base =
                format!("(declare-fun f ({sort}) {sort})(assert (or (< w x y z) (< z y x)))");
            agree(&script(&(declare("w x y z", sort) + &base), &formulas), &["omega"]);
        }
    });
}

#[test]
fn eager_proves_only_within_proved_bounds() {
    let unbounded = ["(= (+ (* 7 x) (* 11 y)) 100003)", "(and (< x y) (< y z) (< z x))"];
    let (found, reasons) = answers(
        &script(&declare("x y z", "Int"), &unbounded.map(String::from)),
        &["--method", "eager"],
    );
    assert_eq!(found, ["sat", "unknown"]);
    assert!(reasons.contains("no proved bounds"), "{reasons}");
}

#[test]
fn auto_takes_up_the_sparse_method_on_long_chains_of_equalities() {
    let chain = |length: usize| {
        let mut script = String::from("(declare-sort U 0)(declare-const x0 U)");
        for (i, j) in (0..length).zip(1..) {
            script += &declare(&format!("x{j} y{i} z{i}"), "U");
            script += &format!(
                "(declare-const p{i} Bool)(assert (=> p{i} (= x{i} y{i} x{j})))\
                 (assert (or p{i} (= x{i} z{i} x{j})))"
            );
        }
        script + &format!("(push 1)(assert (not (= x0 x{length})))(check-sat)(pop 1)(check-sat)")
    };
    for (length, is_eager) in [(5, false), (60, true)] {
        assert_eq!(certified(&chain(length), &[]), ["unsat", "sat"]);
        let (lines, errors) = answers(&chain(length), &["--stats"]);
        assert_eq!((lines.concat() + &errors).contains("eager-clauses"), is_eager);
    }
}

#[test]
fn auto_opens_with_a_walk_on_random_clauses() {
    let rng = &mut Rng::with_seed(8);
    let mut literal = || rng.i32(1..=500) * if rng.bool() { 1 } else { -1 };
    let clause = |_| format!("{} {} {} 0\n", literal(), literal(), literal());
    let sandbox = Sandbox::default();
    sandbox
        .write("a.cnf", format!("p cnf 500 1900\n{}", (0..1900).map(clause).collect::<String>()));
    let run = sandbox.probant(&["a.cnf", "--stats"]);
    assert_eq!(run.code, Some(10));
    assert!(run.stdout.contains("c flips") && !run.stdout.contains("c conflicts"), "{run:?}");
}

#[test]
fn methods_give_cores() {
    let script = "(set-option :produce-unsat-cores true)(declare-const p Bool)(declare-const q Bool)
        (assert (! (=> p q) :named a))(assert (! p :named b))(assert (not q))(check-sat)(get-unsat-core)";
    for method in ["dpll", "eager"] {
        assert_eq!(certified(script, &["--method", method]), ["unsat", "(a b)"]);
    }
}

#[test]
fn a_method_that_does_not_fit_names_those_that_do() {
    let script = "(declare-const x Int)(assert (< 0 x))(check-sat)";
    for method in ["dpll", "gsat", "walksat", "fourier-motzkin"] {
        let (found, reason) = answers(script, &["--method", method]);
        assert_eq!(found, ["unknown"]);
        assert!(
            reason.contains("integers; the methods that fit this input: auto, eager, omega"),
            "{reason}"
        );
    }
    let sandbox = Sandbox::default();
    sandbox.write("a.cnf", "p cnf 1 1\n1 0\n");
    let run = sandbox.probant(&["a.cnf", "--method", "omega"]);
    assert_eq!(run.code, Some(2));
    assert!(run.stderr.contains("auto, dpll, gsat, walksat, eager"), "{run:?}");
}

#[test]
fn a_method_that_would_blow_up_states_its_limit() {
    let script = format!("(declare-const x Int)(assert (< 0 x 1{}))(check-sat)", "0".repeat(200));
    let (found, reason) = answers(&script, &["--method", "eager"]);
    assert_eq!(found, ["unknown"]);
    assert!(reason.contains("gives up at 512 bits"), "{reason}");
}
