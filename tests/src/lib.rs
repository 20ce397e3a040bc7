//! End-to-end, differential and forged-certificate tests, and the benchmark runner.
//!
//! The helpers here run the two programs as a user would.

pub mod client;
pub mod random_script;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// The `probant` program, as built for these tests.
pub fn solver() -> PathBuf {
    program("solver-under-test")
}

/// The `probant-check` program, as built for these tests.
pub fn checker() -> PathBuf {
    program("checker-under-test")
}

/// Cargo puts a test in `deps`, inside the directory of its package's programs.
fn program(name: &str) -> PathBuf {
    let test = std::env::current_exe().expect("the test knows its path");
    let directory = test.ancestors().nth(2).expect("the test is in a target directory");
    directory.join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

/// What a program did.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn lines(&self) -> Vec<&str> {
        self.stdout.lines().collect()
    }
}

/// A temporary directory in which the programs run.
pub struct Sandbox(TempDir);

impl Default for Sandbox {
    fn default() -> Sandbox {
        Sandbox(tempfile::tempdir().expect("a temporary directory can be made"))
    }
}

impl Sandbox {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).expect("the sandbox can be written");
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect("the file exists")
    }

    /// `program` with all three streams piped, ready to be spawned.
    pub fn command(&self, program: &Path, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.0).env_remove("PROBANT_EVIDENCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs `program` to its end with `input` on standard input.
    pub fn run(&self, program: &Path, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(program, arguments).spawn().expect("the program starts");
        let (mut stdin, input) = (child.stdin.take().expect("it is piped"), input.as_ref());
        let output = std::thread::scope(|scope| {
            // The program may end without reading everything.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().expect("the program ends")
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Runs `probant`.
    pub fn probant(&self, arguments: &[&str]) -> Run {
        self.run(&solver(), arguments, "")
    }

    /// Runs `probant-check`.
    pub fn check(&self, arguments: &[&str]) -> Run {
        self.run(&checker(), arguments, "")
    }
}

/// The replies of `probant` to `script` on standard input.
pub fn dialogue(script: &str) -> Run {
    Sandbox::default().run(&solver(), &[], script)
}

/// The replies to a script without errors, whose saved certificate must also pass offline.
pub fn certified(script: &str, flags: &[&str]) -> Vec<String> {
    let sandbox = Sandbox::default();
    sandbox.write("problem.smt2", script);
    let solved = sandbox.probant(&[&["problem.smt2", "--certificate", "proof"], flags].concat());
    assert_eq!(solved.code, Some(0), "{solved:?}\n{script}");
    let checked = sandbox.check(&["problem.smt2", "proof"]);
    assert_eq!(checked.code, Some(0), "{solved:?}\n{checked:?}\n{script}");
    solved.stdout.lines().map(String::from).collect()
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct ExamplesOfTheLibraryPage;

/// The count called `name` after a script whose first reply must be `answer`.
pub fn statistic(script: &str, answer: &str, name: &str) -> u64 {
    let sandbox = Sandbox::default();
    sandbox.write("p.smt2", script);
    let run = sandbox.probant(&["p.smt2", "--stats"]);
    assert_eq!((run.code, run.lines()[0]), (Some(0), answer), "{run:?}");
    let text = run.stdout + &run.stderr;
    let mut words = text.split([' ', '\n', '(', ')']).filter(|word| !word.is_empty());
    words.find(|word| word.strip_prefix(':') == Some(name)).expect("it is reported");
    words.next().unwrap().parse().unwrap()
}
