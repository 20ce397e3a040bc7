//! One problem on several threads, or in parts.

use probant_format::certificate::{Reader, decode};
use probant_format::{Rule, Step};
use probant_tests::{Run, Sandbox, solver};
use std::fs;
use std::process::Child;
use std::time::Duration;

fn random(seed: u64) -> impl FnMut(u64) -> u64 {
    let mut state = seed;
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % bound
    }
}

fn clauses(seed: u64, variables: u64, count: usize) -> Vec<[i64; 3]> {
    let mut below = random(seed);
    let mut literal = move |_| (below(variables) as i64 + 1) * (1 - 2 * below(2) as i64);
    (0..count).map(|_| std::array::from_fn(&mut literal)).collect()
}

/// Random clauses, and a block that the engine factors with a new variable.
fn dimacs(seed: u64, variables: u64, count: usize) -> String {
    let mut text = format!("p cnf {} {}\n", variables + 16, count + 64);
    for [a, b, c] in clauses(seed, variables, count) {
        text += &format!("{a} {b} {c} 0\n");
    }
    for pair in 0..64 {
        text += &format!("{} -{} 0\n", variables + 1 + pair / 8, variables + 9 + pair % 8);
    }
    text
}

fn unsatisfiable() -> String {
    dimacs(1, 200, 900)
}

/// No test waits for this one.
fn endless() -> String {
    dimacs(1, 700, 3200)
}

/// Random clauses over atoms, each of which speaks of two neighbouring constants.
fn script(sort: &str, atom: &str, count: usize, ending: &str) -> String {
    let mut text: String = (0..=190).map(|n| format!("(declare-const x{n} {sort})\n")).collect();
    text += "(declare-const p Bool)\n(declare-const q Bool)\n(push 1)\n";
    for clause in clauses(2, 190, count) {
        let literals = clause.map(|n| {
            let atom = atom.replace('A', &format!("x{}", n.abs()));
            let atom = atom.replace('B', &format!("x{}", n.abs() - 1));
            if n < 0 { format!("(not {atom})") } else { atom }
        });
        text += &format!("(assert (or p {}))\n", literals.join(" "));
    }
    text + "(check-sat-assuming (q (not p)))\n" + ending
}

fn colouring() -> String {
    let mut text = String::from("(declare-sort C 0)\n");
    text.extend((0..4).map(|colour| format!("(declare-const c{colour} C)\n")));
    text += "(assert (distinct c0 c1 c2 c3))\n";
    for v in 0..170 {
        text += &format!("(declare-const v{v} C)\n");
        text += &format!("(assert (or (= v{v} c0) (= v{v} c1) (= v{v} c2) (= v{v} c3)))\n");
    }
    let mut below = random(3);
    for _ in 0..760 {
        let from = below(170);
        text += &format!("(assert (not (= v{from} v{})))\n", (from + 1 + below(169)) % 170);
    }
    text + "(check-sat)\n"
}

struct Parts(Sandbox);

impl Parts {
    fn split(problem: &str, count: usize) -> Parts {
        let parts = Parts(Sandbox::default());
        parts.0.write("input", problem);
        let run = parts.run(&format!("split input --into d --parts {count}"));
        assert_eq!((run.code, run.lines().len(), &*run.stderr), (Some(0), count, ""), "{run:?}");
        parts
    }

    fn run(&self, words: &str) -> Run {
        self.0.probant(&words.split(' ').collect::<Vec<_>>())
    }

    fn work(&self, parts: impl IntoIterator<Item = usize>) -> Vec<String> {
        let work = |part| {
            let run = self.run(&format!("work d --part {part}"));
            assert_eq!(run.code, Some(0), "{run:?}");
            run.stdout.trim().strip_prefix(&format!("part {part}: ")).unwrap().to_string()
        };
        parts.into_iter().map(work).collect()
    }

    /// A worker that has begun to write its draft.
    fn start(&self, part: usize) -> Child {
        let words = ["work", "d", "--part", &part.to_string()];
        let worker = self.0.command(&solver(), &words).spawn().unwrap();
        while !self.files().iter().any(|name| name.starts_with(&format!("{part}.part.draft"))) {
            std::thread::sleep(Duration::from_millis(2));
        }
        worker
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path("d")).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    /// The output of `join`, whose certificate must hold for the original file.
    fn join(&self, answer: &str) -> Run {
        let run = self.run("join d --certificate proof");
        let checked = self.0.check(&["input", "proof"]);
        assert_eq!(checked.stdout, format!("query 1: {answer}, certified\n"), "{run:?}");
        run
    }

    fn refuses(&self, complaint: &str) {
        let run = self.run("join d --certificate refused");
        assert_eq!((run.code, &*run.stdout), (Some(1), ""), "{run:?}");
        assert!(run.stderr.contains(complaint), "{run:?}");
        assert!(!self.0.path("refused").exists());
    }

    fn rules(&self) -> Vec<Rule> {
        let (file, mut rules) = (self.0.read("proof"), Vec::new());
        let mut reader = Reader::new(&file[..]).unwrap();
        while let Some(mut frame) = reader.frame().unwrap() {
            while let Ok(step) = decode(&mut frame) {
                if let Step::Derive { rule, .. } = step {
                    rules.push(rule);
                }
            }
        }
        rules
    }
}

#[test]
fn parts_that_each_define_new_variables_are_joined() {
    let parts = Parts::split(&unsatisfiable(), 4);
    assert_eq!(parts.work([3, 1, 4, 2]), ["refuted"; 4]);
    assert_eq!(parts.work([2]), ["already done"]);
    let run = parts.join("unsat");
    assert_eq!((run.code, run.lines()), (Some(20), vec!["s UNSATISFIABLE"]));
    let definitions = parts.rules().into_iter().filter(|rule| matches!(rule, Rule::Rat { .. }));
    assert!(definitions.count() > 16, "one part's factoring takes 16 steps");
}

#[test]
fn parts_of_arithmetic_and_words_are_joined_with_the_core() {
    let families = [
        ("Real", "(< (+ A B) 3)"),
        ("Int", "(< (+ A (* 2 B)) 3)"),
        ("(_ BitVec 4)", "(bvult A B)"),
    ];
    for (sort, atom) in families {
        let text = script(sort, atom, 860, "(get-unsat-assumptions)");
        let parts = Parts::split(&format!("(set-option :produce-unsat-assumptions true){text}"), 5);
        assert_eq!(parts.work(1..=5), ["refuted"; 5]);
        assert_eq!(parts.join("unsat").lines(), ["unsat", "((not p))"]);
    }
}

#[test]
fn parts_that_each_break_symmetry_are_joined() {
    let parts = Parts::split(&colouring(), 3);
    parts.work(1..=3);
    parts.join("unsat");
    let mut classes = parts.rules();
    classes.retain(|rule| matches!(rule, Rule::Symmetry { .. }));
    assert!(classes[1..].contains(&classes[0]), "two parts take the same step");
}

#[test]
fn an_easy_problem_leaves_spare_parts_and_its_model_answers_requests() {
    let parts = Parts(Sandbox::default());
    parts
        .0
        .write("input", "(declare-const x Int)(assert (= (* 3 x) 21))(check-sat)(get-value (x))");
    let run = parts.run("split input --into d --parts 3");
    assert!(run.lines() == ["1", "2", "3"] && run.stderr.contains("only 1 of the 3"), "{run:?}");
    let states = ["nothing to do", "found a model", "not needed, as there is a model"];
    assert_eq!(parts.work([3, 1, 2]), states);
    assert_eq!(parts.join("sat").lines(), ["sat", "((x 7))"]);
}

#[test]
fn one_model_ends_a_worker_that_is_running() {
    // With variable 717 true, all clauses are.
    let text = endless().replace(" 0\n", " 717 0\n").replace("p cnf 716", "p cnf 717");
    let parts = Parts(Sandbox::default());
    parts.0.write("input", text);
    parts.run("split input --into d --parts 2");
    let plan = String::from_utf8(parts.0.read("d/plan.json")).unwrap();
    parts.0.write("d/plan.json", plan.replace("[[],null]", "[[-717],[717]]"));
    let worker = parts.start(1);
    assert_eq!(parts.work([2]), ["found a model"]);
    let ended = worker.wait_with_output().unwrap();
    assert_eq!(ended.stdout, b"part 1: not needed, as there is a model\n");
    assert_eq!(parts.join("sat").code, Some(10));
}

#[test]
fn a_part_that_timed_out_is_split_again() {
    let parts = Parts::split(&dimacs(1, 240, 1080), 2);
    let run = parts.run("work d --part 2 --timeout 0.001");
    assert_eq!((run.code, &*run.stdout), (Some(4), "part 2: unfinished: timeout\n"));
    parts.work([1]);
    parts.refuses("missing part 2\n");
    assert_eq!(parts.run("split d --part 1 --parts 3").stdout, "");
    assert_eq!(parts.run("split d --part 2 --parts 3").stdout, "3\n4\n5\n");
    assert_eq!(parts.run("split d --part 2 --parts 3").stdout, "");
    parts.refuses("missing parts 3-5\n");
    assert_eq!(parts.work(2..=5), ["nothing to do", "refuted", "refuted", "refuted"]);
    parts.join("unsat");
}

#[test]
fn a_killed_worker_loses_only_its_own_part() {
    let parts = Parts::split(&dimacs(1, 240, 1080), 2);
    parts.work([1]);
    let mut worker = parts.start(2);
    worker.kill().unwrap();
    worker.wait().unwrap();
    parts.refuses("missing part 2\n");
    assert_eq!(parts.work(1..=2), ["already done", "refuted"]);
    assert!(parts.files().iter().all(|name| !name.contains("draft")));
    parts.join("unsat");
}

#[test]
fn a_damaged_duplicated_or_foreign_file_gives_no_answer() {
    let (parts, other) = (Parts::split(&unsatisfiable(), 2), Parts::split(&dimacs(5, 200, 950), 2));
    parts.work(1..=2);
    other.work([2]);
    let (sandbox, intact) = (&parts.0, parts.0.read("d/2.part"));
    for at in [0, 13, 21, intact.len() / 2, intact.len() - 60, intact.len() - 1] {
        let mut flipped = intact.clone();
        flipped[at] ^= 4;
        for damaged in [&flipped[..], &intact[..at], &[&intact[..], b"x"].concat()] {
            sandbox.write("d/2.part", damaged);
            parts.refuses("2.part: the file is damaged or cut off");
        }
    }
    assert_eq!(parts.work([2]), ["refuted"]);
    assert_eq!(sandbox.read("d/2.part"), intact, "a part is deterministic");

    sandbox.write("d/2.part", sandbox.read("d/1.part"));
    parts.refuses("2.part: this is a duplicate of part 1");
    sandbox.write("d/2.part", other.0.read("d/2.part"));
    parts.refuses("2.part: this belongs to another problem");
    assert_eq!(parts.run("work d --part 2").code, Some(1));
    parts.run("split input --into e --parts 4");
    parts.run("work e --part 2");
    sandbox.write("d/2.part", sandbox.read("e/2.part"));
    parts.refuses("2.part: this belongs to another split of this problem");
    sandbox.write("d/2.part", &intact);
    sandbox.write("d/2 (copy).part", &intact);
    parts.refuses("2 (copy).part: this is a duplicate of part 2");
    fs::remove_file(sandbox.path("d/2 (copy).part")).unwrap();
    parts.join("unsat");

    let plan = String::from_utf8(sandbox.read("d/plan.json")).unwrap();
    sandbox.write("d/plan.json", plan.replace("[[", "[[9999,"));
    parts.refuses("its cubes overlap or leave a gap");
    sandbox.write("d/plan.json", &plan[..40]);
    parts.refuses("the plan is damaged");
    sandbox.write("d/plan.json", plan);
    sandbox.write("d/problem", "p cnf 1 1\n1 0\n");
    parts.refuses("this is not the problem that was split");
}

#[test]
fn what_cannot_be_split_is_refused() {
    let parts = Parts(Sandbox::default());
    let cases = [
        ("(check-sat)\n(check-sat)", "line 2 column 1: this is a second query"),
        ("(assert x)(check-sat)", "line 1 column 9"),
        ("(assert (forall ((x Int)) (< x 0)))(check-sat)", "quantifiers"),
        ("(assert true)", "no (check-sat)"),
        ("p cnf 1 1\n1", "line 2"),
    ];
    for (text, complaint) in cases {
        parts.0.write("input", text);
        let run = parts.run("split input --into d --parts 2");
        assert!(run.code == Some(1) && run.stderr.contains(complaint), "{run:?}");
    }
    parts.0.write("input", "p cnf 1 1\n1 0");
    assert_eq!(parts.run("split input --into d --parts 2").code, Some(0));
    assert!(parts.run("split input --into d --parts 2").stderr.contains("not empty"));
    for words in ["work d --part 0", "work d --part 3", "input --jobs 2 --all-models"] {
        assert_eq!(parts.run(words).code, Some(2), "{words}");
    }
}

#[test]
fn threads_give_one_certificate_and_one_lrat_proof() {
    let parts = Parts(Sandbox::default());
    parts.0.write("input", dimacs(1, 240, 1080));
    assert_eq!(parts.run("input --jobs 3 --certificate proof --lrat lrat").code, Some(20));
    for proof in ["proof", "lrat"] {
        assert_eq!(parts.0.check(&["input", proof]).code, Some(0));
    }
    let ending = "(reset)(declare-const y Int)(assert (< y y))(check-sat)";
    parts.0.write("input", script("Int", "(< (+ A (* 2 B)) 3)", 860, ending));
    assert_eq!(parts.run("input --jobs 2 --certificate proof").lines(), ["unsat"; 2]);
    assert_eq!(parts.0.check(&["input", "proof"]).code, Some(0));
}
