//! Random incremental scripts over every mix of theories.

use probant_tests::random_script::{Theories, script};
use probant_tests::{Sandbox, certified};
use std::path::Path;

/// `PROBANT_SEEDS=FROM..TO` replaces the default range, for longer runs.
fn scripts(count: u64) -> impl Iterator<Item = (u64, String)> {
    let chosen = std::env::var("PROBANT_SEEDS").ok().map(|text| {
        let (from, to) = text.split_once("..").expect("PROBANT_SEEDS is FROM..TO");
        from.parse().expect("a number")..to.parse().expect("a number")
    });
    chosen.unwrap_or(0..count).map(|seed| (seed, script(seed, Theories::combination(seed))))
}

#[test]
fn every_query_gets_a_certified_answer() {
    let mut answers = Vec::new();
    for (seed, text) in scripts(192) {
        let replies = certified(&text, &["--timeout", "60"]);
        assert_eq!(replies.len(), text.matches("(check-sat").count(), "seed {seed}\n{text}");
        answers.extend(replies);
    }
    let count = |wanted: &str| answers.iter().filter(|answer| *answer == wanted).count();
    assert_eq!(count("sat") + count("unsat"), answers.len());
    assert!(count("sat").min(count("unsat")) * 10 > answers.len(), "both answers are common");
}

#[test]
fn certificates_do_not_depend_on_checking() {
    let sandbox = Sandbox::default();
    for (seed, text) in scripts(64) {
        sandbox.write("problem.smt2", &text);
        let checked = sandbox.probant(&["problem.smt2", "--certificate", "checked"]);
        sandbox.probant(&["problem.smt2", "--no-check", "--certificate", "unchecked"]);
        assert!(sandbox.read("checked") == sandbox.read("unchecked"), "seed {seed}\n{text}");
        let unlogged = sandbox.probant(&["problem.smt2", "--no-check"]);
        assert_eq!(checked.stdout, unlogged.stdout, "seed {seed}\n{text}");
    }
}

#[test]
#[ignore = "needs z3 on the PATH"]
fn answers_agree_with_z3() {
    let sandbox = Sandbox::default();
    let mut compared = 0;
    for (seed, text) in scripts(1280) {
        sandbox.write("problem.smt2", &text);
        let theirs = sandbox.run(Path::new("z3"), &["-t:2000", "problem.smt2"], "");
        let ours = certified(&text, &["--timeout", "60"]);
        assert_eq!(ours.len(), theirs.lines().len(), "seed {seed}: {theirs:?}\n{text}");
        for (ours, theirs) in ours.iter().zip(theirs.lines()).filter(|pair| pair.1 != "unknown") {
            assert_eq!(ours, theirs, "seed {seed}\n{text}");
            compared += 1;
        }
    }
    assert!(compared > 0);
}
