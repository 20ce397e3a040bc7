//! Other solvers' LRAT proofs and models.

use probant_check::foreign;
use probant_format::dimacs;
use probant_import::lrat::Scanner;
use std::io::Cursor;
use std::sync::Arc;

const SQUARE: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

/// The certified answers, or the error.
fn check(problem: &str, proof: impl Into<Vec<u8>>) -> String {
    let cnf = Arc::new(dimacs::read(problem.as_bytes()).unwrap());
    let mut scanner = Scanner::new(Cursor::new(proof.into())).unwrap();
    match foreign::check(cnf, &mut scanner) {
        Ok(all) => Vec::from_iter(all.iter().map(|one| one.answer().to_string())).join(" "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn lrat_steps_cite_live_clauses_by_their_numbers() {
    for (rest, outcome) in [
        ("6 0 5 3 4 0", "unsat"),
        ("5 d 1 2 77 0\nc remark\n1 2 0 5 3 0\n9 0 1 5 4 0\n10 0 0", "unsat"),
        ("6 3 2 0 0\n7 -3 0 5 -6 3 0\n8 0 7 6 5 4 0", "unsat"),
        ("6 3 2 0 0\n7 -3 0 5 0", "clause 6 has no RAT case that holds"),
        ("", "the proof never reaches the empty clause"),
        ("6 0 5 3 0", "the hints end without a conflict"),
        ("6 0 3 0", "hint 3 has two unassigned literals"),
        ("6 0 7 0", "there is no live clause 7"),
        ("5 d 3 0\n6 0 5 3 4 0", "there is no live clause 3"),
        ("4 0 5 3 4 0", "the number 4 is not free for a new clause"),
        ("0 0 5 3 4 0", "the number 0 is not free for a new clause"),
        ("6 0 5 3 4", "the file is cut off"),
        ("6 67108865 0 0", "a variable may be at most 67108864"),
    ] {
        let found = check(SQUARE, format!("5 1 0 1 2 0\n{rest}"));
        assert!(found.ends_with(outcome), "{rest}: {found}");
    }
    assert_eq!(check("p cnf 1 2\n1 0\n0\n", ""), "unsat");
    assert!(
        check(SQUARE, "1 0\n0\n").ends_with("(if this proof is DRAT, `probant check` takes it)")
    );
}

#[test]
fn a_negated_number_opens_a_rat_case() {
    let problem = "p cnf 3 3\n-1 2 0\n2 3 0\n2 -3 0\n";
    assert_eq!(check(problem, "4 1 0 -1 2 3 0"), "the proof never reaches the empty clause");
    assert!(check(problem, "4 1 0 1 2 3 0").starts_with("hint 2 has two"));
}

#[test]
fn binary_lrat_is_told_by_its_first_bytes() {
    assert_eq!(check(SQUARE, b"a\x0a\x02\0\x02\x04\0d\x02\0a\x0c\0\x0a\x06\x08\0"), "unsat");
    assert_eq!(check(SQUARE, b"d\x02\0a\x0a\x02\0\x02\x04\0"), "there is no live clause 1");
    assert_eq!(check(SQUARE, b"a\x0a\x02\0\x02\x04\0x"), "expected `a` or `d`");
    assert!(check(SQUARE, "d 1 2 0\n").starts_with("expected a number"));
}

#[test]
fn models_are_complete_consistent_and_different() {
    for (output, outcome) in [
        ("c remark\ns SATISFIABLE\nv 1\nv -2 3 0\n", "sat"),
        ("SAT\n1 1 0", "sat"),
        ("v 1 0\ns SATISFIABLE\nv 1 3 0", "sat sat"),
        ("v 1 0\nv 1 -2 0", "the assignment was given before"),
        ("v 3 0", "the assignment makes clause 1 false"),
        ("v 1 4 0", "variable 4 is not in the problem"),
        ("v 1 -1 0", "variable 1 is given both values"),
        ("v 1", "the file is cut off"),
        ("s UNSATISFIABLE", "expected `s SATISFIABLE` and a model"),
        ("s SATISFIABLEv 1 0", "expected `s SATISFIABLE` and a model"),
    ] {
        assert_eq!(check("p cnf 3 2\n1 2 0\n-2 0\n", output), outcome, "{output}");
    }
}
