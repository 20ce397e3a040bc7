//! Shows that the wrong answer of a faulty solver is stopped. This module exists in test builds
//! only: the test runs the command line in a child process whose solver misreads its query.

use probant_base::{Proof, Reason, Stop};
use probant_format::Verdict;
use probant_smt::{Query, Solver};
use std::process::{Command, Output};

/// Set in the child process, to the name of its fault.
const FAULT: &str = "PROBANT_TEST_FAULT";

/// What a solver with the chosen fault says, if this process has one.
pub fn faulty_check(
    solver: &mut Solver,
    proof: &mut Proof,
    query: &Query,
    stop: &Stop,
) -> Option<Result<Verdict, Reason>> {
    let fault = std::env::var(FAULT).ok()?;
    let mut assertions = query.assertions.to_vec();
    match fault.as_str() {
        "skips an assertion" => drop(assertions.pop()),
        _ => assertions.last_mut()?.term.iter_mut().for_each(|term| *term = !*term),
    }
    Some(solver.check(proof, &Query { assertions: &assertions, ..*query }, stop))
}

fn run_child(fault: &str, last_assertion: &str, flag: &str) -> Output {
    let directory = tempfile::tempdir().unwrap();
    let script = format!(
        "(declare-const x Real) (assert (> x 1)) (assert {last_assertion})
         (check-sat) (echo \"between\") (check-sat) (get-info :reason-unknown)"
    );
    std::fs::write(directory.path().join("problem.smt2"), script).unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--quiet", "a_wrong_answer_is_stopped"]).current_dir(&directory);
    child.env(FAULT, fault).env("PROBANT_TEST_FLAG", flag).output().unwrap()
}

#[test]
fn a_wrong_answer_is_stopped() {
    if let Some(flag) = std::env::var_os("PROBANT_TEST_FLAG") {
        let code = crate::cli::run(&["probant".into(), "problem.smt2".into(), flag]);
        std::process::exit(code.map_or(-1, i32::from));
    }
    for (fault, last_assertion, wrong) in [
        ("skips an assertion", "(< x 0)", "\nsat\n"),
        ("negates an assertion", "(> x 0)", "\nunsat\n"),
    ] {
        let unchecked = run_child(fault, last_assertion, "--no-check");
        assert!(String::from_utf8_lossy(&unchecked.stdout).contains(wrong), "{unchecked:?}");
        let checked = run_child(fault, last_assertion, "--seed=0");
        let replies = String::from_utf8_lossy(&checked.stdout);
        assert_eq!(checked.status.code(), Some(3), "{checked:?}");
        assert!(
            replies.contains(
                "\nunknown\n\"between\"\nunknown\n(:reason-unknown \"the checker refused step "
            ),
            "{replies}"
        );
        assert!(!replies.contains(wrong), "{replies}");
    }
}
