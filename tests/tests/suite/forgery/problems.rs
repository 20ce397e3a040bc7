//! Unsatisfiable problems, each with replacements in its text that make it satisfiable.

type Weakenings = &'static [(&'static str, &'static str)];

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const p Bool) (declare-const q Bool)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U U) U)
    (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)
    (declare-const m (Array Int Int)) (declare-const n (Array Int Int)) (declare-fun g (Int) Int)";

const SCRIPTS: &[(&str, Weakenings)] = &[
    (
        "(assert (xor p q)) (assert (=> p q)) (assert (ite q p true)) (check-sat)",
        &[("(=> p q)", "true"), ("(ite q p true)", "(ite q q p)")],
    ),
    (
        "(assert (or (= a b) (= a c))) (assert (distinct (f a c) (f b c) (f c c))) (check-sat)",
        &[("(f b c)", "(f c b)"), ("(= a c)", "(distinct a c)")],
    ),
    (
        "(assert (< (+ x y) 2)) (assert (or (>= (- x y) 0) (>= x 3))) (assert (>= y 1)) (check-sat)",
        &[("(< (+", "(<= (+"), ("(>= y 1)", "(>= y 0.9)"), ("(>= y 1)", "true")],
    ),
    (
        "(declare-const k Int) (assert (< 0 (+ (* 4 k) (* 6 j)) 2)) (check-sat)",
        &[("k Int", "k Real"), (" 2))", " 3))"), ("6 j", "5 j")],
    ),
    (
        "(assert (= (mod i 3) 2)) (assert (<= 3 i 4)) (assert (= (div i 3) 1)) (check-sat)",
        &[("i 4", "i 5"), ("3) 2", "3) 1")],
    ),
    (
        "(assert (<= 0 i 1)) (assert (distinct (g i) (g 0) (g 1))) (check-sat)",
        &[("i 1)", "i 2)"), ("(<= 0 i 1)", "true")],
    ),
    (
        "(assert (= n (store m i (select m j)))) (assert (= i j)) (assert (distinct m n)) (check-sat)",
        &[("(= i j)", "(<= i j)"), ("select m", "select n")],
    ),
    (
        "(declare-const w (_ BitVec 2)) (assert (= (bvmul w w) (bvadd w w)))
         (assert (distinct (bvadd w w) (bvsub w w))) (check-sat)",
        &[("BitVec 2", "BitVec 3"), ("(= (bvmul w w) (bvadd w w))", "true")],
    ),
    (
        "(declare-const v (_ BitVec 3)) (assert (bvugt (bvand v #b011) (bvlshr #b110 #b001))) (check-sat)",
        &[("bvugt", "bvuge"), ("#b110", "#b100")],
    ),
    (
        "(declare-const v (_ BitVec 8)) (declare-const w (_ BitVec 8))
         (assert (distinct (bvmul v (bvadd w #x01)) (bvadd (bvmul w v) v))) (check-sat)",
        &[("#x01", "#x81"), ("(bvadd (bvmul", "(bvor (bvmul")],
    ),
    (
        "(declare-const d U) (declare-const e U)
         (define-fun in ((z U)) Bool (or (= z a) (= z b) (= z c)))
         (assert (distinct a b c)) (assert (and (in d) (in e) (in (f d e)) (in (f e d))))
         (assert (distinct d e (f d e) (f e d))) (check-sat)",
        &[("(in (f e d))", "true"), ("(distinct d e (f", "(distinct d (f")],
    ),
    (
        "(assert (exists ((k Int)) (and (< i k) (< k (+ i 1))))) (check-sat)",
        &[("k Int", "k Real"), ("(< i k)", "(<= i k)")],
    ),
    (
        "(assert (forall ((u U)) (= (f u a) u))) (assert (forall ((u U)) (= (f u a) b)))
         (assert (distinct a c)) (check-sat)",
        &[("(distinct a c)", "(= a c)"), ("(= (f u a) b)", "(= (f u c) b)")],
    ),
    (
        "(assert (forall ((k Int)) (=> (> k i) (> (g k) k)))) (assert (> j i)) (assert (< (g j) j))
         (check-sat)",
        &[("(> j i)", "(>= j i)"), ("(> (g k) k)", "(< (g k) k)")],
    ),
    (
        "(assert (forall ((z Real)) (exists ((k Int)) (and (< z k) (< k (+ z 1)))))) (check-sat)",
        &[("(< z k)", "(<= z k)"), ("k Int", "k Real")],
    ),
    (
        "(assert (> x y)) (push) (assert (> y x)) (check-sat) (push) (check-sat)",
        &[
            ("(push) (check-sat)", "(pop) (check-sat)"),
            ("(push) (check", "(reset-assertions) (check"),
        ],
    ),
    (
        "(assert (or p q)) (assert (not q)) (check-sat-assuming ((not p)))",
        &[("((not p))", "(p)"), ("((not p))", "()")],
    ),
];

/// Four pigeons and three holes.
fn pigeons() -> String {
    let homes = (0..4).map(|p| format!("{} {} {} 0\n", 3 * p + 1, 3 * p + 2, 3 * p + 3));
    let pairs =
        (1..=12).flat_map(|a| (a + 3..=12).step_by(3).map(move |b| format!("-{a} -{b} 0\n")));
    format!("p cnf 13 22\n{}", homes.chain(pairs).collect::<String>())
}

pub fn all() -> Vec<(String, Weakenings)> {
    let scripts = SCRIPTS.iter().map(|&(text, weaker)| (format!("{DECLARATIONS}\n{text}"), weaker));
    let dimacs: Weakenings = &[("1 2 3 0", "1 2 3 13 0"), ("-2 -5 0", "-2 5 0")];
    scripts.chain([(pigeons(), dimacs)]).collect()
}
