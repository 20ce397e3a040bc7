//! Bit-vectors end to end. The checker is the judge of most of these: every answer must be checked.

mod wide;

use fastrand::Rng;
use probant_tests::{Sandbox, certified, statistic};

const BINARY: [&str; 17] = [
    "bvadd", "bvsub", "bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor", "bvshl", "bvlshr",
    "bvashr", "bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod",
];
const PREDICATES: [&str; 17] = [
    "=", "distinct", "bvule", "bvult", "bvuge", "bvugt", "bvsle", "bvslt", "bvsge", "bvsgt",
    "bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo",
];

/// A constant that is often extreme, a power of two or a mask.
fn constant(random: &mut Rng, width: usize) -> String {
    let (shape, edge) = (random.u8(..7), random.usize(..width));
    let digit = |position: usize| match shape {
        0 => position < edge,
        1 => position >= edge,
        2 => position == edge,
        3 => position == width - 1 - edge % 2 * (width - 1),
        4 => position < 3 && random.bool(),
        _ => random.bool(),
    };
    let digits: String =
        (0..width).rev().map(digit).map(|set| if set { '1' } else { '0' }).collect();
    format!("#b{digits}")
}

/// Makes terms over the words `x1`, `y1` … `x6`, `y6`, named by their widths.
struct Generator {
    random: Rng,
    /// Earlier terms with their widths, to be used again.
    made: Vec<(usize, String)>,
    has_tables: bool,
}

const MAX_WIDTH: usize = 6;

impl Generator {
    fn new(seed: u64) -> Generator {
        Generator { random: Rng::with_seed(seed), made: Vec::new(), has_tables: false }
    }

    fn word(&mut self, width: usize, depth: u32) -> String {
        let earlier = self.random.choice(&self.made).filter(|(known, _)| *known == width).cloned();
        let shape = self.random.u8(..if self.has_tables && width == 4 { 22 } else { 16 });
        let split = self.random.usize(..width);
        let word = match (shape, earlier) {
            (0..4, Some((_, earlier))) => return earlier,
            (..5, _) if depth == 0 => constant(&mut self.random, width),
            _ if depth == 0 => format!("{}{width}", if self.random.bool() { "x" } else { "y" }),
            (0..2, _) => self.word(width, 0),
            (2, _) => self.apply("bvnot", &[width], depth),
            (3, _) => self.apply("bvneg", &[width], depth),
            (4 | 5, _) if split > 0 => self.apply("concat", &[split, width - split], depth),
            (6, _) => self.apply(&format!("(_ sign_extend {split})"), &[width - split], depth),
            (7, _) => self.apply(&format!("(_ zero_extend {split})"), &[width - split], depth),
            (8, _) => {
                let low = self.random.usize(..=MAX_WIDTH - width);
                self.apply(&format!("(_ extract {} {low})", low + width - 1), &[MAX_WIDTH], depth)
            }
            (9, _) => {
                let condition = self.atom(depth - 1);
                self.apply(&format!("ite {condition}"), &[width, width], depth)
            }
            (10 | 11, _) => {
                let operator = self.random.choice(["bvadd", "bvmul", "bvxor", "bvand"]).unwrap();
                let arity = self.random.usize(2..4);
                self.apply(operator, &vec![width; arity], depth)
            }
            (16 | 17, _) => self.apply("f", &[2, 3], depth),
            (18 | 19, _) => self.apply("select a", &[2], depth),
            (20.., _) => {
                let array = self.apply("store a", &[2, 4], depth);
                self.apply(&format!("select {array}"), &[2], depth)
            }
            _ => {
                let operator = self.random.choice(BINARY).unwrap();
                self.apply(operator, &[width, width], depth)
            }
        };
        self.made.push((width, word.clone()));
        word
    }

    fn apply(&mut self, operator: &str, widths: &[usize], depth: u32) -> String {
        let args: Vec<String> = widths.iter().map(|&width| self.word(width, depth - 1)).collect();
        format!("({operator} {})", args.join(" "))
    }

    fn atom(&mut self, depth: u32) -> String {
        let width = self.random.choice([1, 2, 4, 4, 4, 5]).unwrap();
        let predicate =
            if self.random.bool() { "=" } else { self.random.choice(PREDICATES).unwrap() };
        self.apply(predicate, &[width, width], depth + 1)
    }
}

fn declarations() -> String {
    let mut text = String::from(
        "(declare-fun f ((_ BitVec 2) (_ BitVec 3)) (_ BitVec 4))
         (declare-const a (Array (_ BitVec 2) (_ BitVec 4)))\n",
    );
    for width in 1..=MAX_WIDTH {
        for name in ["x", "y"] {
            text += &format!("(declare-const {name}{width} (_ BitVec {width}))\n");
        }
    }
    text
}

/// How many times over the random tests run; more finds rarer faults.
fn rounds() -> u64 {
    std::env::var("PROBANT_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

#[test]
fn every_rewrite_is_proved() {
    // An atom cannot differ from its copy over equal words. Inequalities say that they are equal,
    // so both copies are rewritten and the refutation needs all of it.
    for round in 0..rounds() {
        let mut script = declarations();
        for seed in 0..150 {
            let atom = Generator::new(150 * round + seed).atom(1 + (seed % 3) as u32);
            let mut copy = atom.clone();
            script += "(push)";
            for width in 1..=MAX_WIDTH {
                let (x, z) = (format!("x{width}"), format!("z{width}"));
                copy = copy.replace(&x, &z);
                script += &format!("(declare-const {z} (_ BitVec {width}))");
                script += &format!("(assert (and (bvule {x} {z}) (bvule {z} {x})))");
            }
            script += &format!("\n(assert (xor {atom}\n{copy})) (check-sat) (pop)\n");
        }
        assert_eq!(certified(&script, &[]), vec!["unsat"; 150]);
    }
}

#[test]
fn random_conjunctions_get_checked_answers() {
    let mut answers = Vec::new();
    for seed in 0..40 * rounds() {
        let mut generator = Generator { has_tables: seed % 2 == 0, ..Generator::new(seed) };
        let mut script = declarations();
        for count in 1..=6 {
            script += &format!("(assert {})\n", generator.atom(count % 3));
            script += if count % 3 == 0 { "(check-sat)\n" } else { "" };
        }
        answers.extend(certified(&script, &[]));
    }
    answers.sort();
    answers.dedup();
    assert_eq!(answers, ["sat", "unsat"]);
}

fn over_words(width: usize, assertions: &str) -> String {
    let declare = |name| format!("(declare-const {name} (_ BitVec {width}))");
    let constants = (0..8).map(|value| format!("(define-const c{value} W (_ bv{value} {width}))"));
    let words: String = ["x", "y", "z"].map(declare).into_iter().chain(constants).collect();
    format!("(define-sort W () (_ BitVec {width})) {words} {assertions} (check-sat)")
}

#[test]
fn certificates_of_identities_do_not_grow_with_the_width() {
    for identity in [
        "(= (bvadd x y) (bvadd y x))",
        "(= (bvmul x (bvmul y z)) (bvmul (bvmul z x) y))",
        "(= (bvmul (bvadd x y) (bvsub x y)) (bvsub (bvmul x x) (bvmul y y)))",
        "(= (bvsub (bvadd x y) y) x)",
        "(= (bvshl x c3) (bvmul (bvadd x x) c4))",
        "(= (bvadd x y) (bvadd (bvxor x y) (bvshl (bvand x y) c1)))",
        "(= (bvnot (bvor x y)) (bvand (bvnot y) (bvnot x)))",
        "(= ((_ rotate_left 5) ((_ rotate_right 5) x)) x)",
        "(= (bvurem x c4) (bvand x c3))",
        "(distinct (bvadd x c1) (bvadd c2 x))",
        "(=> (= (bvadd x z) (bvadd z y)) (= (bvudiv x z) (bvudiv y z)))",
        "(=> (= (concat x c0) (concat y z)) (= (bvmul z x) c0))",
    ] {
        let sizes = [64, 512].map(|width| {
            let sandbox = Sandbox::default();
            sandbox.write("p.smt2", over_words(width, &format!("(assert (not {identity}))")));
            let run = sandbox.probant(&["p.smt2", "--certificate", "proof", "--timeout", "20"]);
            assert_eq!(run.lines(), ["unsat"], "{identity}");
            sandbox.read("proof").len()
        });
        // Widths and constants take more bytes to write.
        assert!(sizes[1] < sizes[0] + 200 && sizes[1] < 2000, "{identity}: {sizes:?}");
    }
}

#[test]
fn division_by_zero_has_the_values_of_the_standard_at_every_width() {
    let laws = "(assert (bvule y zero)) (assert (not (and
        (= (bvudiv x y) (bvnot zero)) (= (bvurem x y) x) (= (bvsrem x y) x) (= (bvsmod x y) x)
        (= (bvsdiv x y) (ite (bvslt x zero) (bvneg (bvnot zero)) (bvnot zero))))))";
    for width in [1, 2, 3, 8, 33] {
        let declare = |name| format!("(declare-const {name} (_ BitVec {width}))");
        let zero = format!("(define-const zero (_ BitVec {width}) (_ bv0 {width}))");
        let script = format!("{} {} {zero} {laws} (check-sat)", declare("x"), declare("y"));
        assert_eq!(certified(&script, &[]), ["unsat"], "width {width}");
    }
}

#[test]
fn signed_and_overflow_operators_mean_what_wider_arithmetic_says() {
    let preamble = "(define-fun s ((w W)) (_ BitVec 8) ((_ sign_extend 4) w))
        (define-fun u ((w W)) (_ BitVec 8) ((_ zero_extend 4) w))";
    let laws = [
        "(= (bvuaddo x y) (distinct (u (bvadd x y)) (bvadd (u x) (u y))))",
        "(= (bvsaddo x y) (distinct (s (bvadd x y)) (bvadd (s x) (s y))))",
        "(= (bvusubo x y) (distinct (u (bvsub x y)) (bvsub (u x) (u y))))",
        "(= (bvssubo x y) (distinct (s (bvsub x y)) (bvsub (s x) (s y))))",
        "(= (bvumulo x y) (bvugt (bvmul (u x) (u y)) #x0f))",
        "(= (bvsmulo x y) (bvugt (bvadd (bvmul (s x) (s y)) #x08) #x0f))",
        "(= (bvsdivo x y) (= (bvsdiv (s x) (s y)) #x08))",
        "(= (bvnego x) (= (bvneg (s x)) #x08))",
        "(= x (bvadd (bvmul (bvsdiv x y) y) (bvsrem x y)))",
        "(=> (bvsgt y c0) (and (bvsge (bvsmod x y) c0) (bvslt (bvsmod x y) y)))",
        "(=> (distinct y c0) (= (bvsrem (bvsub (s x) (s (bvsmod x y))) (s y)) #x00))",
        "(= ((_ rotate_left 5) x) (bvor (bvshl x c1) (bvlshr x c3)))",
        "(= (s (bvashr x y)) (bvashr (s x) (u y)))",
    ];
    let query = |law| format!("(push) (assert (not {law})) (check-sat) (pop)\n");
    let answers =
        certified(&over_words(4, &(preamble.to_owned() + &laws.map(query).concat())), &[]);
    assert_eq!(answers[..laws.len()], ["unsat"; 13]);
}

#[test]
fn a_factor_with_two_values_needs_no_multiplier() {
    let claim = "(define-const k W (bvsub (bvneg (bvashr x (_ bv31 32))) (_ bv9 32)))
        (assert (bvsge (bvmul (bvadd (bvlshr y (_ bv12 32)) c2) k) c0))";
    assert!(statistic(&over_words(32, claim), "unsat", "variables") < 600);
}

#[test]
fn the_widest_words_can_be_compared() {
    let chain = "(assert (bvult c7 x)) (assert (bvult x y)) (assert (= (bvxor y z) (bvnot x)))";
    assert_eq!(certified(&over_words(1 << 20, chain), &[]), ["sat"]);
}

#[test]
fn wide_multipliers_are_blasted_only_when_needed() {
    let irrelevant =
        "(assert (bvult (bvmul x y) (bvudiv x z))) (assert (bvult (bvudiv x z) (bvmul y x)))";
    assert_eq!(certified(&over_words(1500, irrelevant), &[]), ["unsat"]);
    let parity = "(assert (= (bvand x c1) c0)) (assert (= (bvand (bvmul x y) c1) c1))";
    assert_eq!(certified(&over_words(64, parity), &[]), ["unsat"]);
    let factors =
        "(check-sat) (assert (= (bvmul x y) c6)) (assert (bvult c1 x)) (assert (bvult x y))
        (assert (bvult y c4))";
    assert_eq!(certified(&over_words(64, factors), &[]), ["sat", "sat"]);
}

#[test]
fn a_few_points_of_a_wide_operation_need_no_circuit() {
    let script = over_words(
        256,
        "(check-sat) (define-const p W (bvmul x y)) (define-const q W (bvudiv z y))
        (assert (bvule y c1)) (assert (bvult c2 q)) (assert (bvule z c3)) (assert (bvule c1 p))
        (check-sat) (assert (bvult x p))",
    );
    assert_eq!(certified(&script, &[]), ["sat", "sat", "unsat"]);
    assert_eq!(statistic(&script, "sat", "circuits-spared"), 2);
}

#[test]
fn a_circuit_that_is_needed_but_too_large_gives_unknown() {
    let parity = "(assert (= ((_ extract 7 0) x) #x00)) (assert (= (bvand (bvmul x y) y) (bvor y (_ bv128 1500))))";
    let sandbox = Sandbox::default();
    sandbox.write("p.smt2", over_words(1500, parity));
    let run = sandbox.probant(&["p.smt2"]);
    assert_eq!(run.lines(), ["unknown"]);
    assert!(run.stderr.contains("a bit-vector circuit is too large"), "{run:?}");
}

#[test]
fn local_search_finds_models_that_blasting_could_not_afford() {
    let quotients = "(assert (bvult c7 (bvudiv (bvmul x y) z))) (assert (= (bvurem x z) c3))";
    assert_eq!(certified(&over_words(2048, quotients), &[]), ["sat"]);
}

/// Wiring is rewritten into slices, and a word of many single bits has more of them than the
/// rewriter looks into.
#[test]
fn rewritten_wiring_of_many_parts_is_proved() {
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let groups = random.usize(3..6);
        let (width, declared) = (32 * groups, "(declare-const b0 (_ BitVec 1))");
        let mut script: String = (0..3).map(|n| declared.replace("b0", &format!("b{n}"))).collect();
        let mut group = || {
            let bits: String = (0..32).map(|_| format!(" b{}", random.u8(..3))).collect();
            format!(" (concat{bits})")
        };
        let word = format!("(concat{})", (0..groups).map(|_| group()).collect::<String>());
        let (operator, distance) =
            (random.choice(["bvashr", "bvlshr", "bvshl"]).unwrap(), random.usize(1..8));
        script += &format!(
            "(declare-const n (_ BitVec {width}))
            (assert (bvule (_ bv{distance} {width}) n)) (assert (bvule n (_ bv{distance} {width})))
            (assert (distinct ({operator} {word} (_ bv{distance} {width})) ({operator} {word} n)))
            (check-sat)"
        );
        assert_eq!(certified(&script, &[]), ["unsat"]);
    }
}
