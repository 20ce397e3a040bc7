//! Flags, exit codes and help.

use probant_tests::client::OUT_OF_REACH;
use probant_tests::{Sandbox, solver};

const SCRIPT: &str = "(declare-const x Real) (declare-const y Real)
    (assert (or (< x 0) (< y 0))) (check-sat) (assert (> x y 0)) (check-sat)";
const COMMANDS: [&str; 9] =
    ["check", "explain", "trim", "audit", "record", "merge", "link", "completions", "man"];

fn prepared() -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("problem.smt2", SCRIPT);
    sandbox.write("problem.cnf", "p cnf 1 1\n1 0\n");
    sandbox
}

#[test]
fn the_certificate_depends_neither_on_checking_nor_on_how_the_text_arrives() {
    let sandbox = prepared();
    for (arguments, input) in [
        (&["problem.smt2", "--certificate", "first"][..], ""),
        (&["solve", "problem.smt2", "--no-check", "--certificate", "other"], ""),
        (&["-", "--seed", "0", "--certificate", "other"], SCRIPT),
    ] {
        let run = sandbox.run(&solver(), arguments, input);
        assert_eq!((run.code, &run.stdout[..], &run.stderr[..]), (Some(0), "sat\nunsat\n", ""));
        assert_eq!(sandbox.read(arguments[arguments.len() - 1]), sandbox.read("first"));
    }
}

#[test]
fn checking_has_three_exit_codes() {
    let sandbox = prepared();
    sandbox.probant(&["problem.smt2", "--certificate", "proof"]);
    sandbox.write("longer.smt2", format!("{SCRIPT} (check-sat)"));
    for (problem, code) in [("problem.smt2", 0), ("longer.smt2", 1), ("missing.smt2", 2)] {
        let (alone, built_in) =
            (sandbox.check(&[problem, "proof"]), sandbox.probant(&["check", problem, "proof"]));
        assert_eq!((alone.code, built_in.code), (Some(code), Some(code)), "{problem}");
        assert_eq!(alone.stdout, built_in.stdout);
    }
}

#[test]
fn a_wrong_command_line_exits_with_2_and_harms_no_file() {
    let sandbox = prepared();
    for (arguments, cause) in [
        (&["problem.smt2", "--timeout", "soon"][..], "a number of seconds"),
        (&["chek", "problem.smt2", "proof"], "'chek' is neither a command nor a file"),
        (&["problem.smt2", "--method", "magic"], "fourier-motzkin"),
        (&["problem.smt2", "--drat", "out"], "--drat is for DIMACS"),
        (&["problem.smt2", "problem.cnf"], "a second file is for DIMACS"),
        (&["problem.cnf", "--minimal-cores"], "--minimal-cores is for SMT-LIB"),
        (&["problem.smt2", "--certificate", "./problem.smt2"], "named twice"),
    ] {
        let run = sandbox.probant(arguments);
        assert!(run.code == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
    let run = sandbox.probant(&["problem.cnf", "--certificate", "problem.smt2"]);
    assert!(run.code == Some(1) && run.stderr.contains("is not a certificate"), "{run:?}");
    assert_eq!(sandbox.read("problem.smt2"), SCRIPT.as_bytes());
}

#[test]
fn statistics_go_to_standard_error() {
    let run = prepared().probant(&["problem.smt2", "--stats"]);
    assert_eq!(run.stdout, "sat\nunsat\n");
    assert!(
        run.stderr.starts_with("(:queries 2\n") && run.stderr.contains(":milliseconds "),
        "{run:?}"
    );
}

#[test]
fn a_limit_on_each_query_leaves_time_for_the_next() {
    let sandbox = Sandbox::default();
    sandbox.write("hard.smt2", format!("{OUT_OF_REACH} (check-sat) (reset) (check-sat)"));
    let run = sandbox.probant(&["hard.smt2", "--query-timeout", "1"]);
    assert_eq!((&run.stdout[..], &run.stderr[..]), ("unknown\nsat\n", "; unknown: timeout\n"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_prints_unknown_and_the_statistics() {
    let sandbox = Sandbox::default();
    sandbox.write("hard.smt2", format!("{OUT_OF_REACH} (echo \"now\") (check-sat) (check-sat)"));
    let mut command = sandbox.command(&solver(), &["hard.smt2"]);
    let mut client = probant_tests::client::Client::start(&mut command);
    assert_eq!(client.reply(), "\"now\"");
    sandbox.run("sh".as_ref(), &["-c", &format!("kill -INT {}", client.id())], "");
    let run = client.finish();
    assert_eq!(run.stdout, "unknown\n");
    assert!(run.stderr.starts_with("; unknown: interrupted\n(:queries 1\n"), "{run:?}");
}

#[test]
fn help_completions_and_the_manual_cover_every_command() {
    let sandbox = Sandbox::default();
    let [help, bash, manual] = [&["--help"][..], &["completions", "bash"], &["man"]]
        .map(|arguments| sandbox.probant(arguments).stdout);
    for command in COMMANDS {
        assert!(help.contains(&format!("\n  {command} ")), "{command}");
        assert!(bash.contains(&format!("probant,{command})")), "{command}");
        assert!(manual.contains(&format!(".SH \"PROBANT {}\"", command.to_uppercase())));
    }
    assert!(manual.contains("strict\\-deletions") && manual.contains("EXIT CODES"));
}

#[test]
fn the_page_on_the_command_line_names_every_flag() {
    let page = include_str!("../../../docs/command-line.md");
    let help = Sandbox::default().probant(&["solve", "--help"]).stdout;
    for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
        assert!(page.contains(&format!("`{flag}")), "{flag}");
    }
}
