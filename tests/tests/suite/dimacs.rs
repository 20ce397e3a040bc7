//! DIMACS on the command line: output, result files, enumeration, and proofs in and out.

use probant_tests::{Sandbox, solver};
use std::fs::File;

const XOR_CYCLE: &str = "p cnf 3 6\n1 2 0\n-1 -2 0\n2 3 0\n-2 -3 0\n1 3 0\n-1 -3 0\n";
const XOR_CYCLE_LRAT: &str = "7 1 0 1 5 4 0\n7 d 1 5 0\n8 0 7 2 6 3 0\n";

fn with_problem(text: &str) -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("p.cnf", text);
    sandbox
}

fn pigeonhole(holes: i32) -> String {
    let sits = |pigeon, hole| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect::<String>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |h| (other, h))) {
            clauses.push(format!("-{} -{} ", sits(pigeon, hole), sits(other, hole)));
        }
    }
    format!("p cnf {} {}\n{}0\n", holes * (holes + 1), clauses.len(), clauses.join("0\n"))
}

#[test]
fn every_variable_gets_a_value_even_if_few_are_used() {
    let sandbox = with_problem("p cnf 5000 2\n4000 0\n-4000 17 17 0\n");
    let run = sandbox.probant(&["p.cnf"]);
    assert_eq!((run.code, run.lines()[0]), (Some(10), "s SATISFIABLE"));
    let values: Vec<&str> = run.lines()[1..].iter().flat_map(|line| line[2..].split(' ')).collect();
    assert_eq!((values.len(), values[16], values[3999], values[5000]), (5001, "17", "4000", "0"));
    sandbox.write("output", &run.stdout);
    assert_eq!(sandbox.check(&["p.cnf", "output"]).code, Some(0));
}

#[test]
fn a_cut_off_problem_is_an_error_and_a_longer_one_a_warning() {
    let cut = with_problem("p cnf 2 2\n1 2 0\n").probant(&["p.cnf"]);
    assert_eq!((cut.code, cut.stdout.as_str()), (Some(1), ""));
    assert!(cut.stderr.contains("p.cnf: line 3, column 1"), "{cut:?}");
    let empty = with_problem("\n").probant(&["p.cnf"]);
    assert!(
        empty.code == Some(1) && empty.stderr.contains("p.cnf: the file is empty"),
        "{empty:?}"
    );
    let longer = with_problem("p cnf 1 1\n1 0\n-1 0\n").probant(&["p.cnf"]);
    assert!(longer.lines()[0].starts_with("c warning: "), "{longer:?}");
    assert_eq!((longer.code, longer.lines()[1]), (Some(20), "s UNSATISFIABLE"));
}

#[test]
fn a_time_out_is_unknown_and_leaves_earlier_proofs_alone() {
    let sandbox = with_problem(&pigeonhole(30));
    sandbox.write("proof", "1 0\n");
    let run = sandbox.probant(&["p.cnf", "result", "--timeout", "0.05", "--drat", "proof"]);
    assert_eq!((run.code, run.lines()), (Some(0), vec!["s UNKNOWN"]));
    assert_eq!(
        (sandbox.read("proof"), sandbox.read("result")),
        (b"1 0\n".into(), b"INDET\n".into())
    );
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 3);
}

#[test]
fn the_result_file_is_minisats_and_never_replaces_a_problem() {
    let sandbox = with_problem("p cnf 2 2\n1 0\n-2 0\n");
    sandbox.write("result", "UNSAT\n");
    assert_eq!(sandbox.probant(&["p.cnf", "result"]).code, Some(10));
    assert_eq!(sandbox.read("result"), b"SAT\n1 -2 0\n");
    assert_eq!(sandbox.check(&["p.cnf", "result"]).code, Some(0));
    for problem in ["c note\np cnf 1 1\n1 0\n", "\u{feff}; note\n(check-sat)", "1 2 0\n"] {
        sandbox.write("other", problem);
        let run = sandbox.probant(&["p.cnf", "other"]);
        assert!(run.code == Some(1) && run.stderr.contains("holds a problem"), "{run:?}");
        assert_eq!(sandbox.read("other"), problem.as_bytes());
    }
}

#[test]
fn a_result_sent_to_standard_output_keeps_the_log_there() {
    let sandbox = with_problem("p cnf 1 1\n1 0\n");
    sandbox.write("log", "1 earlier run\n");
    let log = File::options().append(true).open(sandbox.path("log")).unwrap();
    let status = sandbox.command(&solver(), &["p.cnf", "/dev/stdout"]).stdout(log).status();
    assert_eq!(status.unwrap().code(), Some(10));
    assert_eq!(sandbox.read("log"), b"1 earlier run\nSAT\n1 0\ns SATISFIABLE\nv 1 0\n");
}

#[test]
fn an_enumeration_is_certified_and_is_no_refutation() {
    let sandbox = with_problem("p cnf 3 1\n1 2 0\n");
    let all = sandbox.probant(&["p.cnf", "--all-models", "--certificate", "all"]);
    assert_eq!((all.code, all.lines().len(), all.lines()[7]), (Some(10), 8, "c models: 6 (all)"));
    let checked = sandbox.check(&["p.cnf", "all"]);
    assert_eq!(
        (checked.code, checked.lines()[6]),
        (Some(0), "query 7: no further model, certified")
    );
    assert!(!checked.stdout.contains("unsat"));
    let some = sandbox.probant(&["p.cnf", "--max-models", "2"]);
    assert_eq!(some.lines()[3..], ["c models: 2 (there may be more)"]);
    assert_eq!(sandbox.probant(&["p.cnf", "--all-models", "--drat", "proof"]).code, Some(2));
}

#[test]
fn exported_proofs_are_read_back_and_fail_when_cut() {
    let sandbox = with_problem(&pigeonhole(5));
    for form in [&[][..], &["--binary"]] {
        let run = sandbox.probant(&[&["p.cnf", "--drat", "d", "--lrat", "l"], form].concat());
        assert_eq!(run.code, Some(20));
        assert_eq!(sandbox.check(&["p.cnf", "l"]).stdout, "query 1: unsat, certified\n");
        assert!(sandbox.check(&["p.cnf", "d"]).stdout.contains("`probant check` takes it"));
        for proof in ["d", "l"] {
            assert_eq!(sandbox.probant(&["check", "p.cnf", proof]).code, Some(0));
            let bytes = sandbox.read(proof);
            sandbox.write("cut", &bytes[..bytes.len() / 3]);
            assert_eq!(sandbox.probant(&["check", "p.cnf", "cut"]).code, Some(1));
        }
    }
}

/// A trimmed proof starts by deleting every clause that it does not use.
#[test]
fn binary_lrat_may_start_with_a_long_deletion() {
    let sandbox = with_problem(&format!("p cnf 1 50002\n1 0\n-1 0\n{}", "1 0\n".repeat(50_000)));
    let number = |number: u32| {
        let rests =
            std::iter::successors(Some(2 * number), |rest| Some(rest >> 7).filter(|&r| r > 0));
        rests.map(|rest| rest as u8 & 127 | if rest > 127 { 128 } else { 0 })
    };
    let mut proof = vec![b'd'];
    proof.extend((3..=50_002).flat_map(number).chain(*b"\0a"));
    proof.extend([50_003, 0, 1, 2, 0].into_iter().flat_map(number));
    sandbox.write("proof", proof);
    for run in [sandbox.check(&["p.cnf", "proof"]), sandbox.probant(&["check", "p.cnf", "proof"])] {
        assert_eq!(run.lines(), ["query 1: unsat, certified"], "{run:?}");
    }
}

#[test]
fn a_refusal_names_the_place_and_the_clause_as_the_proof_does() {
    let sandbox = with_problem(XOR_CYCLE);
    let forgeries = [
        ("7 2 6 3", "7 3 2 6", "line 3, column 14: hint 3 has two unassigned literals"),
        ("d 1 5", "d 1 2", "there is no live clause 2"),
        ("8 0", "7 0", "the number 7 is not free"),
        ("8 0", "6 0", "the number 6 is not free"),
        ("1 5 4", "1 5", "clause 2 has no RAT case"),
        ("6 3 0", "6 0", "the hints end without a conflict"),
        ("6 3 0\n", "6 3", "cut off"),
        ("6 3 0\n", "6 3 0\n8 d 7", "cut off"),
        ("8 0 7 2 6 3 0\n", "", "never reaches the empty clause"),
        ("8 0", "8 99999999999 0", "a variable may be at most"),
        ("8 0", "8x 0", "line 3, column 1: expected a number"),
    ];
    sandbox.write("proof", XOR_CYCLE_LRAT);
    assert_eq!(sandbox.check(&["p.cnf", "proof"]).code, Some(0));
    for (from, to, complaint) in forgeries {
        sandbox.write("proof", XOR_CYCLE_LRAT.replace(from, to));
        let run = sandbox.check(&["p.cnf", "proof"]);
        assert!(run.code == Some(1) && run.stdout.contains(complaint), "{to}: {run:?}");
    }
}

#[test]
fn another_solvers_model_is_checked() {
    let sandbox = with_problem("p cnf 3 2\n1 2 0\n-1 3 0\n");
    let outputs = [
        ("c hello\r\ns SATISFIABLE\r\nv 1 -2\r\nc between\r\nv 3 0\r\n", "sat, certified"),
        ("v 2 0\n", "sat, certified"),
        ("s SATISFIABLE\nv 1 2 -3 0\n", "makes clause 2 false"),
        ("s SATISFIABLE\nv 1 -1 2 0\n", "variable 1 is given both values"),
        ("s SATISFIABLE\nv 2 4 0\n", "variable 4 is not in the problem"),
        ("s SATISFIABLE\nv -1 2", "cut off"),
        ("s UNSATISFIABLE\n", "expected `s SATISFIABLE`"),
    ];
    for (output, expected) in outputs {
        sandbox.write("output", output);
        let run = sandbox.check(&["p.cnf", "output"]);
        assert!(run.stdout.contains(expected), "{output}: {run:?}");
        assert_eq!(run.code == Some(0), expected == "sat, certified");
    }
}

#[test]
fn the_deletion_of_a_reason_counts_only_when_strict() {
    let sandbox =
        with_problem("p cnf 4 6\n4 0\n-4 1 0\n-1 2 3 0\n-1 2 -3 0\n-1 -2 3 0\n-1 -2 -3 0\n");
    sandbox.write("proof", "d 1 -4 0\n2 0\n0\n");
    assert_eq!(sandbox.probant(&["check", "p.cnf", "proof"]).code, Some(0));
    assert_eq!(sandbox.probant(&["check", "--strict-deletions", "p.cnf", "proof"]).code, Some(1));
}

#[cfg(unix)]
#[test]
fn a_dash_is_standard_output() {
    let sandbox = Sandbox::default();
    sandbox.write("p.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!(sandbox.probant(&["p.cnf", "--drat", "-"]).lines(), ["0", "s UNSATISFIABLE"]);
    assert!(!sandbox.path("-").exists());
}
