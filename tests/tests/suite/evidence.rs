//! Evidence directories.

use probant_tests::client::Client;
use probant_tests::{Sandbox, solver};
use std::fs;
use std::path::PathBuf;

const SCRIPT: &str =
    "(declare-const x Int) (assert (> x 0)) (check-sat) (assert (< x 1)) (check-sat)";

fn kept(sandbox: &Sandbox, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(sandbox.path("kept")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().unwrap() == extension).collect()
}

#[test]
fn runs_that_share_a_directory_and_are_killed_all_leave_evidence() {
    let sandbox = Sandbox::default();
    let start =
        |_| Client::start(sandbox.command(&solver(), &["-"]).env("PROBANT_EVIDENCE", "kept"));
    for mut client in [0; 4].map(start) {
        assert_eq!([client.ask(SCRIPT), client.reply()], ["sat", "unsat"]);
    }
    let scripts = kept(&sandbox, "smt2");
    assert_eq!(
        Vec::from_iter(scripts.iter().map(|path| fs::read(path).unwrap())),
        [SCRIPT.as_bytes(); 4]
    );
    let checked = sandbox.check(&["kept"]);
    assert_eq!((checked.code, checked.lines().last()), (Some(0), Some(&"all 4 runs certified")));
    assert_eq!(checked.stdout.matches("query 2: unsat, certified").count(), 4);
}

#[test]
fn files_of_both_languages_leave_evidence() {
    let sandbox = Sandbox::default();
    sandbox.write("script", SCRIPT);
    sandbox.write("clauses", "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!(sandbox.probant(&["script", "--evidence", "kept"]).code, Some(0));
    assert_eq!(sandbox.probant(&["clauses", "--evidence", "kept"]).code, Some(20));
    assert_eq!(["smt2", "cnf", "cert"].map(|extension| kept(&sandbox, extension).len()), [1, 1, 2]);
    assert_eq!(sandbox.probant(&["check", "kept"]).code, Some(0));
}

#[test]
fn evidence_that_was_changed_or_lost_fails() {
    let sandbox = Sandbox::default();
    sandbox.run(&solver(), &["--evidence", "kept"], SCRIPT);
    fs::write(&kept(&sandbox, "smt2")[0], SCRIPT.replace("x 1", "x 2")).unwrap();
    assert_eq!(sandbox.check(&["kept"]).code, Some(1));
    fs::remove_file(&kept(&sandbox, "cert")[0]).unwrap();
    assert_eq!(sandbox.check(&["kept"]).code, Some(1));
}

#[test]
fn there_is_no_answer_if_evidence_cannot_be_kept() {
    let sandbox = Sandbox::default();
    sandbox.write("kept", "a file is in the way");
    let run = sandbox.run(&solver(), &["--evidence", "kept"], SCRIPT);
    assert_eq!((run.code, &run.stdout[..]), (Some(1), ""));
    assert!(run.stderr.contains("cannot write kept"), "{run:?}");
}
