//! The replies of SMT-LIB 2.6, section 4.2.
//!
//! Invariant: each command gets exactly one reply, which is empty for a plain success unless
//! `:print-success` is on. A client that counts replies never loses step.

mod options;
mod requests;
mod text;
mod tuning;

pub use options::Settings;

use crate::session::{Outcome, Session};
use probant_base::{Stop, print};
use probant_certify::SaveError;
use probant_format::smtlib::{self, Command, Fault, Lexer};

/// Commands of other solvers that have no bearing on satisfiability.
const FOREIGN_COMMANDS: [&[u8]; 6] =
    [b"minimize", b"maximize", b"get-objectives", b"simplify", b"display", b"help"];

/// The bytes of a reply without its line end, or `None` for `success`.
type Reply = Option<Vec<u8>>;

/// The message of an error reply.
struct Complaint(String);

impl From<Fault> for Complaint {
    fn from(fault: Fault) -> Complaint {
        Complaint(fault.to_string())
    }
}

impl From<String> for Complaint {
    fn from(message: String) -> Complaint {
        Complaint(message)
    }
}

/// What the caller has to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Nothing but to pass on the reply, if there is one.
    Replied,
    /// To call [`Interpreter::answer`].
    Query,
    /// To stop.
    Exit,
}

pub struct Interpreter {
    pub session: Session,
    /// Replies that the caller has not taken yet.
    pub replies: Vec<u8>,
    /// The latest error that was replied.
    pub error: Option<smtlib::Error>,
    /// The file that error replies name.
    pub file_name: Option<String>,
    pub settings: Settings,
    /// What `reset` goes back to.
    initial: Settings,
    /// The serial and text of each assertion, under `:produce-assertions`. Some may be popped.
    assertion_texts: Vec<(u64, Box<[u8]>)>,
    /// The latest query as written, if it has assumptions.
    query_text: Vec<u8>,
}

impl Interpreter {
    pub fn new(session: Session, settings: Settings) -> Interpreter {
        Interpreter {
            session,
            replies: Vec::new(),
            error: None,
            file_name: None,
            initial: settings.clone(),
            settings,
            assertion_texts: Vec::new(),
            query_text: Vec::new(),
        }
    }

    /// Carries out the next command. `None` means that it needs more text, or that the text ended.
    pub fn step(&mut self) -> Option<Event> {
        match self.session.read()? {
            Ok(Command::CheckSat) => return Some(Event::Query),
            Ok(Command::Exit) => {
                self.reply(None);
                return Some(Event::Exit);
            }
            Ok(Command::Assert) if self.settings.produce_assertions => {
                self.keep_assertion_text();
                self.reply(None);
            }
            Ok(Command::Assert | Command::Declare | Command::Scope) => self.reply(None),
            Ok(Command::Reset) => {
                self.reply(None);
                self.restore_settings();
            }
            Ok(Command::Other) => self.other(),
            Err(error) => self.refuse(error),
        }
        Some(Event::Replied)
    }

    /// Answers the query that [`Interpreter::step`] has announced.
    pub fn answer(&mut self, stop: &Stop) -> Result<(), SaveError> {
        self.solve(stop);
        self.reply_answer()
    }

    /// The first half of [`Interpreter::answer`], which does not wait for the checker.
    pub fn solve(&mut self, stop: &Stop) {
        self.query_text.clear();
        if !self.session.script.assumptions().is_empty() {
            self.query_text.extend_from_slice(self.session.script.text());
        }
        self.session.cores = self.settings.cores();
        self.session.options.seed = self.settings.seed;
        self.settings.tuning.apply(&mut self.session.options);
        let limited = self.settings.time_limit.map(|limit| stop.within(limit));
        self.session.conclude(limited.as_ref().unwrap_or(stop));
    }

    /// Whether the reply to the solved query is the checker's word and nothing else, so that the
    /// caller may have that announced in place of [`Interpreter::reply_answer`].
    pub fn may_run_ahead(&self) -> bool {
        !self.settings.muted && !self.settings.dump_models && self.session.may_run_ahead()
    }

    /// The second half of [`Interpreter::answer`].
    pub fn reply_answer(&mut self) -> Result<(), SaveError> {
        self.session.settle()?;
        let answer = match self.session.outcome {
            Some(Outcome::Sat(_)) => "sat",
            Some(Outcome::Unsat { .. }) => "unsat",
            _ => "unknown",
        };
        self.reply(Some(answer.into()));
        let mut model = Vec::new();
        if self.settings.dump_models && self.session.print_model(&mut model).is_ok() {
            self.reply(Some(model));
        }
        Ok(())
    }

    /// Replies an error that has no place in the text.
    pub fn reply_error(&mut self, message: &str) {
        let line = print::string(&message.replace(char::is_control, " "));
        self.reply(Some(format!("(error {line})").into()));
    }

    fn reply(&mut self, reply: Reply) {
        let text = match &reply {
            Some(text) => &text[..],
            None if self.settings.print_success => b"success",
            None => return,
        };
        if !self.settings.muted {
            self.replies.extend_from_slice(text);
            self.replies.push(b'\n');
        }
    }

    fn refuse(&mut self, error: smtlib::Error) {
        match &self.file_name {
            Some(name) => self.reply_error(&format!("{error} (in {name})")),
            None => self.reply_error(&error.to_string()),
        }
        self.error = Some(error);
    }

    fn other(&mut self) {
        let text = self.session.script.text().to_vec();
        match self.dispatch(&mut Lexer::new(&text)) {
            Ok(reply) => self.reply(reply),
            Err(Complaint(message)) => {
                let (line, column) = self.session.script.position();
                self.refuse(smtlib::Error { line, column, message, lost_query: false });
            }
        }
    }

    fn dispatch(&mut self, lexer: &mut Lexer<'_>) -> Result<Reply, Complaint> {
        lexer.open()?;
        let name = lexer.symbol()?;
        if name.starts_with(b"get-") || name == b"eval" {
            self.session.settle().map_err(|error| error.to_string())?;
        }
        let reply = match name {
            b"set-info" => return Ok(None),
            b"set-option" => return self.set_option(lexer),
            b"get-option" => self.get_option(lexer)?,
            b"get-info" => self.get_info(lexer)?,
            b"get-value" => self.get_value(lexer)?,
            b"eval" => self.eval(lexer)?,
            b"get-model" => self.get_model()?,
            b"get-assignment" => self.get_assignment()?,
            b"get-assertions" => self.get_assertions()?,
            b"get-unsat-core" => self.get_unsat_core()?,
            b"get-unsat-assumptions" => self.get_unsat_assumptions()?,
            b"get-proof" => self.get_proof()?,
            b"echo" => self.echo(lexer)?,
            name if FOREIGN_COMMANDS.contains(&name) => return Ok(Some(b"unsupported".to_vec())),
            name => return Err(Fault::about(name, "is not a supported command").into()),
        };
        lexer.close()?;
        Ok(Some(reply))
    }

    fn keep_assertion_text(&mut self) {
        let script = &self.session.script;
        let mut serials = script.assertions().iter().rev().map(|assertion| assertion.serial);
        let (Some(own), previous) = (serials.next(), serials.next()) else { return };
        let live = self.assertion_texts.partition_point(|(serial, _)| Some(*serial) <= previous);
        self.assertion_texts.truncate(live);
        let mut lexer = Lexer::new(script.text());
        if let Ok(formula) = lexer.open().and(lexer.symbol()).and(text::expression(&mut lexer)) {
            self.assertion_texts.push((own, formula.into()));
        }
    }
}
