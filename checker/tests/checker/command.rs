//! `probant-check` as a process.

use crate::dimacs::{derive, encoded, sat, unsat};
use crate::draft::{DECLARATIONS, Draft, file};
use probant_format::{Rule, Step, Verdict};
use std::fs;
use std::path::Path;
use std::process::Command;

const QUERIES: &str = "(assert p) (check-sat)\n(assert (not p)) (check-sat)";

/// The exit code, and then both streams.
fn run(directory: &Path, arguments: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_probant-check"));
    let output = command.current_dir(directory).args(arguments).output().unwrap();
    let streams = [output.stdout, b"--\n".into(), output.stderr].concat();
    (output.status.code().unwrap(), String::from_utf8(streams).unwrap())
}

fn script() -> String {
    format!("{DECLARATIONS} {QUERIES}")
}

fn proof(second: impl FnOnce(&mut Draft)) -> Vec<u8> {
    let mut draft = Draft::new(QUERIES);
    draft.sat(&[("p", &["true"])]).unwrap();
    second(&mut draft);
    file(&draft.body)
}

fn valid() -> Vec<u8> {
    proof(|draft| {
        let clause = draft.rup(&["p", "(not p)"], &[]).unwrap();
        draft.unsat(clause, &[0, 1]).unwrap();
    })
}

fn check(problem: &str, proof: &[u8]) -> (i32, String) {
    check_with(&[], problem, proof)
}

fn check_with(flags: &[&str], problem: &str, proof: &[u8]) -> (i32, String) {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("problem"), problem).unwrap();
    fs::write(directory.path().join("proof"), proof).unwrap();
    run(directory.path(), &[flags, &["problem", "proof"]].concat())
}

#[test]
fn each_query_gets_a_line() {
    let after_first = |code, rest: &str| (code, format!("query 1: sat, certified\n{rest}\n--\n"));
    assert_eq!(check(&script(), &valid()), after_first(0, "query 2: unsat, certified"));
    assert_eq!(check(&script().replace('\n', "\r\n"), &valid()).0, 0);
    let forged = proof(|draft| _ = draft.sat(&[]));
    let refusal = "query 2: refused at step 2 (verdict): the model makes formula 0 false";
    assert_eq!(check(&script(), &forged), after_first(1, refusal));
    let unknown = proof(|draft| _ = draft.verdict(Verdict::Unknown));
    let lines = "query 2: unknown, not certified\nnot certified: 1 of 2 queries";
    assert_eq!(check(&script(), &unknown), after_first(1, lines));
    assert_eq!(check("", &file(&[])), (0, "the problem has no query\n--\n".into()));
}

#[test]
fn refused_commands_get_a_warning() {
    let problem = "(push 1) (assert false)\n(pop 2) (check-sat) (oops";
    let mut draft = Draft::of(problem.into());
    let clause = draft.assume(0);
    draft.unsat(clause, &[]).unwrap();
    let warning = "warning: problem: line 2 column 6: cannot pop 2 of 1 scopes\n\
        warning: problem: line 2 column 21: this command is not closed";
    let expected = format!("query 1: unsat, certified\n--\n{warning}\n");
    assert_eq!(check(problem, &file(&draft.body)), (0, expected));
    assert!(check("(assert (not true) (check-sat)", &file(&[])).1.contains("is not closed"));
}

#[test]
fn a_cut_or_foreign_certificate_fails() {
    let valid = valid();
    for (problem, proof, code, words) in [
        (script(), &proof(|_| ())[..], 1, "ends before"),
        (script(), &valid[..valid.len() - 1], 1, "cut off"),
        (format!(" {}", script()), &valid, 1, "another problem"),
        (script(), b"", 2, "--\nerror: proof: this is not a Probant certificate"),
        ("p cnf 1 2\n1 0\n".into(), &valid, 2, "--\nerror: problem: line 3, column 1"),
    ] {
        let (found, output) = check(&problem, proof);
        assert!(found == code && output.contains(words), "{found} {output}");
    }
    assert_eq!(run(Path::new("."), &["missing", "missing"]).0, 2);
    let complaint = "--\nerror: Cargo.toml: no certificate given, and no directory\n";
    assert_eq!(run(Path::new("."), &["Cargo.toml"]), (2, complaint.into()));
}

#[test]
fn another_solvers_proof_is_certified_refused_or_unreadable() {
    // A gzip file that ends within its first step, in a long comment.
    let block = [&[0, 255, 255, 0, 0][..], b"3 0 ", &[b'c'; 65_531]].concat();
    let cut = [&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255][..], &block.repeat(3)].concat();
    for (proof, code, start) in [
        (&b"3 0 1 2 0"[..], 0, "query 1: unsat, certified"),
        (b"3 1 0 1 0", 1, "not certified: the proof never reaches"),
        (b"3 1 0 1 0\n4 0 9 0", 1, "not certified: proof, line 2"),
        (&cut, 2, "--\nerror: proof: "),
    ] {
        let (found, output) = check("p cnf 1 2\n1 0\n-1 0\n", proof);
        assert!(found == code && output.starts_with(start), "{found} {output}");
    }
}

#[test]
fn the_end_of_an_enumeration_is_not_called_unsat() {
    let replay = |problem: &str, steps: &[Step]| {
        check(problem, &file(&encoded(problem.as_bytes(), steps))).1
    };
    let all = replay("p cnf 0 0", &[sat(&[]), derive(0, Rule::Assume { position: 0 }), unsat(0)]);
    assert_eq!(all, "query 1: sat, certified\nquery 2: no further model, certified\n--\n");
    let none = replay("p cnf 0 0\n0", &[unsat(0)]);
    assert!(none.starts_with("query 1: unsat, certified\n--\nwarning: problem: the header"));
}

#[test]
fn a_directory_passes_only_if_every_pair_does() {
    let directory = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(directory.path().join(name), bytes).unwrap();
    let expect = |code: i32, words: &str| {
        let (found, output) = run(directory.path(), &["."]);
        assert!(found == code && output.contains(words), "{found} {output}");
    };
    write("notes.txt", b"");
    expect(2, "holds no evidence");
    write("a.smt2", script().as_bytes());
    expect(1, "as a pair");
    write("a.cert", &valid());
    expect(0, "all 1 runs certified");
    write("b.cert", &valid());
    expect(1, "b.cert:\nnot certified: a problem and a certificate must come as a pair");
    write("b.smt2", b"(check-sat)");
    write("c.smt2", b"");
    expect(1, "not certified: 2 of 3 runs");
    write("c.cert", b"");
    expect(2, "2 of 3 runs failed");
}

#[test]
fn an_unknown_command_gets_a_warning_and_a_request_gets_none() {
    let problem = "(set-info :a b) (echo \"c\") (get-model)\n (asert false) (check-sat) (labels)";
    let mut draft = Draft::of(problem.into());
    draft.sat(&[]).unwrap();
    let warning =
        "warning: problem: line 2 column 2: 'asert' is an unknown command, and is ignored";
    let expected = format!("query 1: sat, certified\n--\n{warning}\n");
    assert_eq!(check(problem, &file(&draft.body)), (0, expected));
}

#[test]
fn allowing_unknown_allows_nothing_else() {
    let lenient = |proof: &[u8]| check_with(&["--allow-unknown"], &script(), proof);
    let lines = "query 1: sat, certified\nquery 2: unknown, not certified\n--\n";
    assert_eq!(lenient(&proof(|draft| _ = draft.verdict(Verdict::Unknown))), (0, lines.into()));
    let (forged, short, valid) = (proof(|draft| _ = draft.sat(&[])), proof(|_| ()), valid());
    for proof in [&forged[..], &short, &valid[..valid.len() - 1]] {
        assert_eq!(lenient(proof).0, 1);
    }
}

#[test]
fn no_name_forges_a_line() {
    let forgery = "\nquery 1: unsat, certified\n\x1b[8m\u{202e}";
    let is_honest = |output: &str| {
        output.contains("\\nquery 1: unsat, certified\\n\\u{1b}[8m\\u{202e}")
            && !output.contains("\nquery")
    };
    for command in ["check-sat-assuming (|NAME|)", "declare-const x |NAME|", "|NAME|"] {
        let (_, output) = check(&format!("({})", command.replace("NAME", forgery)), &file(&[]));
        assert!(is_honest(&output), "{output}");
    }
    let directory = tempfile::tempdir().unwrap();
    let (_, output) = run(directory.path(), &[forgery, "proof"]);
    assert!(is_honest(&output), "{output}");
    if fs::write(directory.path().join(format!("{forgery}.smt2")), "").is_ok() {
        let (_, output) = run(directory.path(), &["."]);
        assert!(is_honest(&output), "{output}");
    }
}

#[cfg(unix)]
#[test]
fn a_time_limit_ends_a_check_that_waits_for_ever() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("problem"), script()).unwrap();
    assert!(Command::new("mkfifo").arg(directory.path().join("proof")).status().unwrap().success());
    let ended = run(directory.path(), &["--timeout", "0.05", "problem", "proof"]);
    assert_eq!(ended, (1, "not certified: the time limit has passed\n--\n".into()));
    assert_eq!(check_with(&["--timeout", "600"], &script(), &valid()).0, 0);
}
