//! Arrays end to end. Every answer is checked twice: in the solver, and offline.

use fastrand::Rng;
use probant_tests::{Sandbox, certified, statistic};

/// Index and element sorts that take different routes through the solver.
const SORTS: [&str; 4] = ["U", "Int", "Real", "(_ BitVec 32)"];

/// A script over the arrays `a b c`, the indices `i j k` and the elements `u v w`.
fn script(index: &str, element: &str, commands: &str) -> String {
    let mut text = format!(
        "(declare-sort U 0) (define-sort I () {index}) (define-sort E () {element})
         (define-sort A () (Array I E)) (declare-const p Bool)\n"
    );
    for (names, sort) in [("abc", "A"), ("ijk", "I"), ("uvw", "E")] {
        text.extend(names.chars().map(|name| format!("(declare-const {name} {sort})")));
    }
    text + commands
}

/// Each formula gets its answer both alone, where it is simplified, and as an assumption.
fn assert_answers(index: &str, element: &str, preamble: &str, cases: &[(&str, &str)]) {
    let (mut commands, mut expected) = (preamble.to_owned(), Vec::new());
    for (number, (formula, answer)) in cases.iter().enumerate() {
        commands += &format!(
            "\n(push) (assert {formula}) (check-sat) (pop)
             (push) (declare-const q{number} Bool) (assert (=> q{number} {formula}))
             (check-sat-assuming (q{number})) (pop)"
        );
        expected.extend([*answer; 2]);
    }
    let text = script(index, element, &commands);
    assert_eq!(certified(&text, &[]), expected, "{text}");
}

fn assert_answers_at_every_sort(preamble: &str, cases: &[(&str, &str)]) {
    SORTS.iter().for_each(|sort| assert_answers(sort, sort, preamble, cases));
}

/// `array` after storing each element at its index.
fn stores(array: &str, entries: impl IntoIterator<Item = (String, String)>) -> String {
    let entries: Vec<_> = entries.into_iter().map(|(at, it)| format!(" {at} {it})")).collect();
    "(store ".repeat(entries.len()) + array + &entries.concat()
}

#[test]
fn reads_see_the_latest_store() {
    assert_answers_at_every_sort(
        "",
        &[
            ("(distinct (select (store a i u) i) u)", "unsat"),
            ("(distinct (select (store a i u) j) u)", "sat"),
            ("(and (= i j) (distinct (select (store (store a i u) j v) i) v))", "unsat"),
            ("(and (distinct i j) (distinct (select (store a i u) j) (select a j)))", "unsat"),
            ("(distinct (select (store a i u) j) (select a j) u)", "unsat"),
        ],
    );
}

#[test]
fn arrays_are_extensional() {
    let swapped = "(store (store a i (select a j)) j (select a i))";
    let commuted = "(distinct (store (store a i u) j v) (store (store a j v) i u))";
    assert_answers_at_every_sort(
        "(declare-fun f (A) E)",
        &[
            ("(distinct a (store a i (select a i)))", "unsat"),
            ("(distinct (f a) (f (store a i (select a i))))", "unsat"),
            ("(distinct (f a) (f (store a i u)))", "sat"),
            (commuted, "sat"),
            (&format!("(and (distinct i j) {commuted})"), "unsat"),
            (&format!("(and (= a {swapped}) (distinct (select a i) (select a j)))"), "unsat"),
            ("(and (= (store a i u) (store b i u)) (distinct a b))", "sat"),
            ("(and (= (store a i u) (store b i v)) (distinct u v))", "unsat"),
            ("(distinct a b c (store a i u))", "sat"),
        ],
    );
}

#[test]
fn ite_chooses_between_arrays() {
    assert_answers_at_every_sort(
        "",
        &[
            ("(distinct (select (ite p a b) i) (select a i) (select b i))", "unsat"),
            ("(distinct (ite p (store a i u) a) (store a i (ite p u (select a i))))", "unsat"),
            ("(distinct (ite p a b) a)", "sat"),
        ],
    );
}

#[test]
fn arrays_nest_in_elements_and_in_indices() {
    assert_answers_at_every_sort(
        "(declare-const m (Array I A)) (declare-const n (Array A E))
         (define-fun put ((x (Array I A))) (Array I A) (store x i (store (select x i) j u)))",
        &[
            ("(distinct (select (select (put m) i) j) u)", "unsat"),
            ("(distinct (select (select (put m) k) j) u)", "sat"),
            ("(and (= (select (select m i) j) u) (distinct (put m) m))", "unsat"),
            ("(distinct (put (put m)) (put m))", "unsat"),
            ("(distinct (select n a) (select n (store a i (select a i))))", "unsat"),
            ("(distinct (select n a) (select n (store a i u)))", "sat"),
        ],
    );
}

#[test]
fn functions_may_return_arrays() {
    assert_answers_at_every_sort(
        "(declare-fun g (I) A) (declare-fun h (A) A)",
        &[
            ("(and (= i j) (distinct (select (g i) k) (select (g j) k)))", "unsat"),
            ("(and (= (g i) (store (g j) k u)) (distinct (g i) (g j)))", "sat"),
            ("(and (= (select (g i) k) u) (distinct (h (g i)) (h (store (g i) k u))))", "unsat"),
            ("(distinct (h (h a)) (h a) a)", "sat"),
        ],
    );
}

#[test]
fn constant_arrays_hold_their_element_everywhere() {
    let all = "(define-fun all ((x E)) A ((as const A) x))";
    assert_answers_at_every_sort(
        all,
        &[
            ("(distinct (select (all u) i) u)", "unsat"),
            ("(and (= (all u) (all v)) (distinct u v))", "unsat"),
            ("(distinct (store (all u) i u) (all u))", "unsat"),
            ("(and (= a (store (all u) i v)) (distinct (select a j) u v))", "unsat"),
            ("(and (= a (store (all u) i v)) (distinct (select a j) u))", "sat"),
        ],
    );
    let overwritten = "(and (distinct u v) (= (store (store (all u) i v) j v) (all v)))";
    for (index, answer) in [
        ("Bool", "sat"),
        ("(_ BitVec 1)", "sat"),
        ("(_ BitVec 2)", "unsat"),
        ("Int", "unsat"),
        ("Real", "unsat"),
        ("(Array Bool Bool)", "unsat"),
    ] {
        assert_answers(index, "Int", all, &[(overwritten, answer)]);
    }
}

#[test]
fn a_question_about_the_size_of_a_declared_sort_gives_unknown() {
    let commands = "(assert (distinct u v))
        (assert (= (store ((as const A) u) i v) ((as const A) v))) (check-sat)";
    let sandbox = Sandbox::default();
    sandbox.write("p.smt2", script("U", "Int", commands));
    let run = sandbox.probant(&["p.smt2"]);
    assert_eq!(run.lines(), ["unknown"]);
    assert!(run.stderr.contains("a declared sort is finite"), "{run:?}");
}

#[test]
fn small_sorts_have_few_arrays() {
    let more = "(declare-const d A) (declare-const e A)";
    for sort in ["Bool", "(_ BitVec 1)"] {
        let covered = "(and (distinct i j) (distinct a b)
            (= (select a i) (select b i)) (= (select a j) (select b j)))";
        let cases =
            [("(distinct a b c d)", "sat"), ("(distinct a b c d e)", "unsat"), (covered, "unsat")];
        assert_answers(sort, sort, more, &cases);
        assert_answers(sort, "Int", more, &[("(distinct a b c d e)", "sat"), (covered, "unsat")]);
        assert_answers("Int", sort, more, &[("(distinct a b c d e)", "sat"), (covered, "sat")]);
    }
}

#[test]
fn lemmas_outlive_a_pop_but_assertions_do_not() {
    let commands = "(assert (= b (store a i u))) (assert (distinct (select a j) (select b j)))
        (check-sat)
        (push) (assert (distinct i j)) (check-sat) (pop)
        (push) (assert (= c (store b j (select a j)))) (check-sat)
        (assert (distinct a c)) (check-sat) (pop)
        (assert (distinct a c)) (check-sat)";
    for sort in SORTS {
        let answers = certified(&script(sort, sort, commands), &[]);
        assert_eq!(answers, ["sat", "unsat", "sat", "unsat", "sat"], "{sort}");
    }
}

#[test]
fn a_known_entry_also_binds_reads_under_another_name() {
    let commands = "(assert (= (select a 3) 7)) (assert (= (select a i) 8)) (assert (= j i))
        (assert (= u (+ (select a 3) (select a j)))) (check-sat) (get-value (u))
        (push) (assert (<= 3 k 3)) (assert (distinct (select a k) 7)) (check-sat) (pop)
        (assert (= j 3)) (check-sat)";
    let answers = certified(&script("Int", "Int", commands), &[]);
    assert_eq!(answers, ["sat", "((u 15))", "unsat", "unsat"]);
    let solved_later = "(assert (= (select a i) 8)) (assert (= (select a 3) 7))
        (assert (= i (- (select a 3) 4))) (check-sat)";
    assert_eq!(certified(&script("Int", "Int", solved_later), &[]), ["unsat"]);
}

#[test]
fn reads_pass_stores_at_other_offsets_without_lemmas() {
    for (sort, offset) in [
        ("Int", (|n| format!("(+ i j {n})")) as fn(usize) -> String),
        ("Real", |n| format!("(- i {n}.5)")),
        ("(_ BitVec 64)", |n| format!("(bvadd (_ bv{n} 64) i)")),
        ("(_ BitVec 8)", |n| format!("(bvsub i (_ bv{n} 8))")),
        ("(_ BitVec 8)", |n| format!("(_ bv{n} 8)")),
    ] {
        let element = |n: usize| if n == 0 { "u" } else { "v" }.to_owned();
        let chain = stores("a", (0..100).map(|n| (offset(n), element(n))));
        let commands = format!(
            "(define-const s A {chain}) (assert (not (and (= (select s {}) u)
             (= (select s {1}) (select a {1}))))) (check-sat)",
            offset(0),
            offset(100)
        );
        let text = script(sort, "U", &commands);
        assert_eq!(statistic(&text, "unsat", "array-lemmas"), 0, "{sort}");
    }
}

#[test]
fn every_read_of_a_long_run_finds_its_store() {
    let chain = stores("a", (0..3000).map(|n| ((n % 2000).to_string(), format!("(+ u {n})"))));
    let latest = |n: usize| if n < 1000 { n + 2000 } else { n };
    let reads: String =
        (0..2000).map(|n| format!("(assert (= (select s {n}) (+ u {})))", latest(n))).collect();
    let text = script("Int", "Int", &format!("(define-const s A {chain}) {reads} (check-sat)"));
    assert_eq!(statistic(&text, "sat", "array-lemmas"), 0);
}

#[test]
fn the_model_of_a_store_chain_is_linear() {
    let [short, long] = [100, 1000].map(|length| {
        let mut commands = format!("(declare-const m{length} A)");
        for n in (0..length).rev() {
            let store = format!("(store m{} {} {n})", n + 1, n % (length - 7));
            commands += &format!("(declare-const m{n} A) (assert (= m{n} {store}))");
        }
        let text = script("Int", "Int", &(commands + "(check-sat) (get-value ((select m0 3)))"));
        assert_eq!(certified(&text, &[]), ["sat", "(((select m0 3) 3))"]);
        statistic(&text, "sat", "proof-bytes")
    });
    assert!(long < 15 * short, "{short} {long}");
}

#[test]
fn offsets_wrap_around() {
    let read = "(distinct (select (store a (bvadd (bvadd i #xf0) #x10) u) i) u)";
    assert_answers("(_ BitVec 8)", "U", "", &[(read, "unsat")]);
}

#[test]
fn a_table_lookup_takes_few_rounds() {
    let entries = || (0..256).map(|n| (format!("#x{n:02x}"), format!("#x{:02x}", (n * 6) % 256)));
    let asserted: String =
        entries().map(|(at, it)| format!("(assert (= (select a {at}) {it}))")).collect();
    let stored = format!("(assert (= a {}))", stores("b", entries()));
    for table in [asserted, stored] {
        let odd = "(assert (= ((_ extract 0 0) (select a (select a i))) #b1)) (check-sat)";
        let text = script("(_ BitVec 8)", "(_ BitVec 8)", &(table + odd));
        assert!(statistic(&text, "unsat", "combination-rounds") < 10);
    }
}

#[test]
fn free_indices_do_not_all_collide() {
    let mut commands = String::from("(check-sat) (declare-const x0 I)");
    for n in 1..60 {
        commands += &format!(
            "(declare-const x{n} I)
             (assert (bvult (select a x{}) (select a x{n})))",
            n - 1
        );
    }
    let text = script("(_ BitVec 32)", "(_ BitVec 8)", &(commands + "(check-sat)"));
    assert!(statistic(&text, "sat", "array-lemmas") < 10);
}

#[test]
fn the_proof_for_a_store_chain_is_linear() {
    let [short, long] = [100, 1000].map(|length| {
        let mut commands: String = (0..length)
            .map(|n| format!("(declare-const x{n} I) (assert (distinct x{n} j))"))
            .collect();
        let chain = stores("a", (0..length).map(|n| (format!("x{n}"), "u".to_owned())));
        commands += &format!("(assert (distinct (select {chain} j) (select a j))) (check-sat)");
        statistic(&script("U", "U", &commands), "unsat", "proof-clauses")
    });
    assert!(long < 11 * short, "{short} {long}");
}

/// Terms over memories whose indices are constants or offsets, as the simplifier likes them.
struct Memories {
    random: Rng,
    is_word: bool,
}

impl Memories {
    fn value(&mut self, depth: u32) -> String {
        let digit = self.random.u8(..4);
        let constant = if self.is_word { format!("#b{digit:02b}") } else { digit.to_string() };
        let name = self.random.choice(["i", "j"]).unwrap();
        match self.random.u8(..if depth == 0 { 6 } else { 10 }) {
            0..3 => constant,
            3 => name.to_owned(),
            4 | 5 => format!("({} {name} {constant})", if self.is_word { "bvadd" } else { "+" }),
            _ => format!("(select {} {})", self.array(depth - 1), self.value(depth - 1)),
        }
    }

    fn array(&mut self, depth: u32) -> String {
        let base = match self.random.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => format!("((as const A) {})", self.value(0)),
            1..4 => self.random.choice(["a", "b"]).unwrap().to_owned(),
            _ => format!("(ite {} {} {})", self.atom(0), self.array(0), self.array(depth - 1)),
        };
        let count = self.random.usize(..4).saturating_sub(1);
        stores(&base, (0..count).map(|_| (self.value(0), self.value(depth))))
    }

    fn atom(&mut self, depth: u32) -> String {
        let relation = self.random.choice(["=", "distinct"]).unwrap();
        if depth > 0 && self.random.u8(..5) == 0 {
            return format!("({relation} {} {})", self.array(depth - 1), self.array(depth - 1));
        }
        format!("({relation} {} {})", self.value(depth), self.value(depth))
    }
}

#[test]
fn random_memories_get_checked_answers() {
    let rounds = std::env::var("PROBANT_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let mut answers = Vec::new();
    for seed in 0..4 * rounds {
        let mut memories = Memories { random: Rng::with_seed(seed), is_word: seed % 2 == 0 };
        let mut commands = String::new();
        for _ in 0..40 {
            commands += "(push)";
            for depth in [1, 1, 2, 1, 2] {
                commands += &format!("(assert {}) (check-sat)\n", memories.atom(depth));
            }
            commands += "(pop)";
        }
        let sort = if memories.is_word { "(_ BitVec 2)" } else { "Int" };
        answers.extend(certified(&script(sort, sort, &commands), &[]));
    }
    answers.sort();
    answers.dedup();
    assert_eq!(answers, ["sat", "unsat"]);
}
