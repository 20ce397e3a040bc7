//! A tool on the other end of a solver's pipes, which waits for each reply before it goes on.

use crate::Run;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Turns a reply that never comes into a failure. It says nothing about speed.
const PATIENCE: Duration = Duration::from_secs(120);

/// Assertions that no search refutes in the time of a test: 2^61 − 1 has a proper divisor.
pub const OUT_OF_REACH: &str = "(declare-const s (_ BitVec 32)) (declare-const t (_ BitVec 32))
    (assert (= (bvmul (concat #x00000000 s) (concat #x00000000 t)) #x1fffffffffffffff))";

pub struct Client {
    solver: Child,
    lines: Receiver<String>,
}

impl Client {
    /// `command` must have its streams piped.
    pub fn start(command: &mut Command) -> Client {
        let mut solver = command.spawn().expect("the solver starts");
        let output = BufReader::new(solver.stdout.take().expect("it is piped"));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Client { solver, lines }
    }

    pub fn id(&self) -> u32 {
        self.solver.id()
    }

    /// Sends `text` as it is, with no line end.
    pub fn send(&mut self, text: &str) {
        let input = self.solver.stdin.as_mut().expect("the dialogue is open");
        input.write_all(text.as_bytes()).expect("the solver reads");
    }

    /// The next line of output.
    pub fn reply(&mut self) -> String {
        self.lines.recv_timeout(PATIENCE).expect("the solver replies")
    }

    pub fn ask(&mut self, text: &str) -> String {
        self.send(text);
        self.reply()
    }

    /// Sends the left side of each line, around `⟶`, and expects the right side as its reply.
    pub fn expect(&mut self, exchanges: &str) {
        for line in exchanges.lines().filter(|line| !line.trim().is_empty()) {
            let (text, reply) = line.split_once('⟶').expect("each line has an arrow");
            assert_eq!(self.ask(&format!("{}\n", text.trim())), reply.trim(), "{text}");
        }
    }

    /// Closes the solver's input, and gives whatever else it writes.
    pub fn finish(mut self) -> Run {
        drop(self.solver.stdin.take());
        let errors = self.solver.stderr.take().expect("it is piped");
        let stderr = std::io::read_to_string(errors).expect("it is text");
        let code = self.solver.wait().expect("the solver ends").code();
        Run { code, stdout: self.lines.iter().map(|line| line + "\n").collect(), stderr }
    }
}

/// Kills the solver, as many tools do once they have their answer.
impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.solver.kill().and(self.solver.wait());
    }
}
