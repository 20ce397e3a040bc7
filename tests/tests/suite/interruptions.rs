//! A full disk, a closed pipe, a signal or a time-out leaves no file that passes for more than was
//! proved, and destroys no earlier certificate.

use probant_tests::{Sandbox, solver};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};
use std::time::Duration;

/// An unsatisfiable random problem in DIMACS and in SMT-LIB. 600 variables are out of reach.
fn problems(variables: i32) -> [String; 2] {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut literal = |_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 };
    let clauses = Vec::from_iter((0..5 * variables).map(|_| [0; 3].map(&mut literal)));
    let mut dimacs = format!("p cnf {variables} {}\n", clauses.len());
    let mut script: String =
        (1..=variables).map(|v| format!("(declare-const p{v} Bool)")).collect();
    for [a, b, c] in clauses {
        dimacs += &format!("{a} {b} {c} 0\n");
        let [a, b, c] =
            [a, b, c].map(|l| if l < 0 { format!("(not p{})", -l) } else { format!("p{l}") });
        script += &format!("(assert (or {a} {b} {c}))\n");
    }
    [dimacs, script + "(check-sat)\n"]
}

/// A sandbox with `problem`, and in `proof` a certificate for the other problem `easy`.
fn prepared(problem: &str) -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("problem", problem);
    sandbox.write("easy", "(assert false) (check-sat)");
    assert_eq!(sandbox.probant(&["easy", "--certificate", "proof"]).stdout, "unsat\n");
    sandbox
}

fn outputs(sandbox: &Sandbox) -> Vec<String> {
    let names = fs::read_dir(sandbox.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    names.map(|name| name.into_string().unwrap()).filter(|name| name.starts_with("proof")).collect()
}

fn nothing_is_lost_or_claimed(sandbox: &Sandbox) {
    let passes = |problem: &str, proof: &str| sandbox.check(&[problem, proof]).code == Some(0);
    assert!(outputs(sandbox).iter().any(|name| passes("easy", name)));
    assert!(!outputs(sandbox).iter().any(|name| passes("problem", name)));
}

fn start(sandbox: &Sandbox, arguments: &[&str]) -> Child {
    sandbox.command(&solver(), arguments).spawn().unwrap()
}

#[test]
fn a_signal_during_the_search() {
    for (problem, signal) in problems(600).iter().cycle().zip(["INT", "INT", "TERM", "KILL"]) {
        let sandbox = prepared(problem);
        let mut child = start(&sandbox, &["problem", "--certificate", "proof"]);
        let has_steps = |name: &String| fs::metadata(sandbox.path(name)).unwrap().len() > 10_000;
        while !outputs(&sandbox).iter().any(has_steps) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(10));
        }
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        child.wait().unwrap();
        nothing_is_lost_or_claimed(&sandbox);
        assert_eq!(sandbox.check(&["easy", "proof"]).code, Some(0));
    }
}

#[test]
fn a_time_out() {
    for problem in problems(600) {
        let sandbox = prepared(&problem);
        let run = sandbox.probant(&["problem", "--certificate", "proof", "--timeout", "0.05"]);
        assert!(run.stdout.to_lowercase().contains("unknown"), "{run:?}");
        assert_eq!(outputs(&sandbox), ["proof"]);
        nothing_is_lost_or_claimed(&sandbox);
    }
}

#[test]
fn a_disk_that_fills_up() {
    for problem in problems(60) {
        let sandbox = prepared(&problem);
        let limited = "trap '' XFSZ; ulimit -f 1; exec \"$0\" problem --certificate proof";
        let run = sandbox.run("sh".as_ref(), &["-c", limited, solver().to_str().unwrap()], "");
        assert_eq!(run.code, Some(1), "{run:?}");
        assert!(run.stderr.contains("cannot write proof"), "{run:?}");
        assert!(!run.stdout.to_lowercase().contains("sat"), "{run:?}");
        assert_eq!(outputs(&sandbox), ["proof"]);
        nothing_is_lost_or_claimed(&sandbox);
    }
}

#[test]
fn a_pipe_that_closes_before_the_last_query() {
    let script = "(check-sat) (assert false) (check-sat)";
    let sandbox = prepared(script);
    let mut child = start(&sandbox, &["--certificate", "proof"]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
    nothing_is_lost_or_claimed(&sandbox);
}

#[test]
fn a_client_that_kills_the_solver_after_its_answer() {
    let script = "(declare-const x Int) (assert (< 0 x 1)) (check-sat)\n";
    let sandbox = prepared(script);
    let mut child = start(&sandbox, &["--certificate", "proof", "--evidence", "evidence"]);
    child.stdin.as_ref().unwrap().write_all(script.as_bytes()).unwrap();
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(answer.unwrap().unwrap(), "unsat");
    assert_eq!(sandbox.check(&["problem", "proof"]).code, Some(0));
    assert_eq!(sandbox.check(&["evidence"]).code, Some(0));
    assert!(outputs(&sandbox).iter().any(|name| sandbox.check(&["easy", name]).code == Some(0)));
}
