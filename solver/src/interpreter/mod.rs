//! The replies of SMT-LIB 2.6, section 4.2.
//!
//! Invariant: each command gets exactly one reply, which is empty for a plain success unless
//! `:print-success` is on. A client that counts replies never loses step.

mod boogie;
mod dialect;
mod models;
mod objectives;
mod options;
mod requests;
mod settings;
mod text;
mod tuning;

pub use dialect::Dialect;
pub use objectives::Objectives;
pub use settings::{Settings, memory_limit, within_resources};

use crate::session::{Outcome, Session, Wanted};
use probant_base::Stop;
use probant_certify::SaveError;
use probant_format::smtlib::{self, Command, Fault, Lexer};

/// Commands of other solvers that have no bearing on satisfiability. A stand-in carries out those
/// about objectives.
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
    /// `None` under Probant's own name, where objectives are unsupported.
    pub objectives: Option<Objectives>,
    /// What `reset` goes back to.
    initial: Settings,
    /// The serial and text of each assertion, under `:produce-assertions`. Some may be popped.
    assertion_texts: Vec<(u64, Box<[u8]>)>,
    /// The latest query as written, if it has assumptions.
    query_text: Vec<u8>,
    /// The ticks that queries have spent since the last `reset`.
    work: u64,
    global_declarations: bool,
    /// Whether an assertion with labels has been left out since the last `reset`.
    has_unread_labels: bool,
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
            objectives: None,
            work: 0,
            global_declarations: false,
            has_unread_labels: false,
        }
    }

    /// Carries out the next command. `None` means that it needs more text, or that the text ended.
    pub fn step(&mut self) -> Option<Event> {
        let command = self.session.read()?;
        self.follow(&command);
        match command {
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
                self.reset();
            }
            Ok(Command::Other) => self.other(),
            Err(error) => self.refuse(error),
        }
        Some(Event::Replied)
    }

    /// Keeps what a stand-in must know of the command that has just been read.
    fn follow(&mut self, command: &Result<Command, smtlib::Error>) {
        let (Some(objectives), script) = (&mut self.objectives, &self.session.script) else {
            return;
        };
        if let Ok(command) = command {
            objectives.follow(*command, script, self.global_declarations);
        }
        let is_unread = script.assertions().last().is_some_and(|last| last.term.is_none());
        self.has_unread_labels |= is_unread && script.text().windows(7).any(|it| it == b":lblneg");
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
        let (stop, before) = (&self.settings.limit(stop), stop.spent());
        self.session.wanted = self.wanted(stop);
        self.session.conclude(stop);
        self.work += stop.spent() - before;
    }

    fn wanted(&self, stop: &Stop) -> Wanted {
        let Some(objectives) = self.objectives.as_ref().filter(|it| it.terms().next().is_some())
        else {
            return Wanted::Any;
        };
        match (self.settings.written("opt.priority"), self.assumptions()) {
            (None | Some(b"lex"), Ok(assumed)) => {
                objectives.optimum(&assumed, &self.session.options, stop)
            }
            _ => Wanted::Nothing("objectives are optimised in lexicographic order only".into()),
        }
    }

    /// Whether the reply to the solved query is the checker's word and nothing else, so that the
    /// caller may have that announced in place of [`Interpreter::reply_answer`].
    pub fn may_run_ahead(&self) -> bool {
        !self.settings.muted && !self.settings.dump_models && self.session.may_run_ahead()
    }

    /// The second half of [`Interpreter::answer`].
    pub fn reply_answer(&mut self) -> Result<(), SaveError> {
        self.session.settle()?;
        if let Some(reason) = self.misleading_unknown() {
            self.reply_error(&format!("unknown, and no failing assertion can be named: {reason}"));
            return Ok(());
        }
        let answer = match self.session.outcome {
            Some(Outcome::Sat(_)) => "sat",
            Some(Outcome::Unsat { .. }) => "unsat",
            _ => "unknown",
        };
        self.reply(Some(answer.into()));
        if self.settings.dump_models
            && answer == "sat"
            && let Ok(model) = self.model()
        {
            self.reply(Some(model));
        }
        Ok(())
    }

    /// Replies an error that has no place in the text.
    pub fn reply_error(&mut self, message: &str) {
        self.reply(Some(format!("(error {})", text::line(message)).into()));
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
        // Clients' patterns for another solver's errors end at the first parenthesis.
        match self.file_name.as_ref().filter(|_| self.settings.dialect.is_none()) {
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
        if name.starts_with(b"get-") || name == b"eval" || name == b"labels" {
            self.session.settle().map_err(|error| error.to_string())?;
        }
        let reply = match name {
            b"set-info" => return Ok(None),
            b"set-option" => return self.set_option(lexer),
            b"get-option" => self.get_option(lexer)?,
            b"get-info" => self.get_info(lexer)?,
            b"get-value" => self.get_value(lexer)?,
            b"eval" => self.eval(lexer)?,
            b"get-model" => self.model()?,
            b"labels" => self.labels()?,
            b"get-assignment" => self.get_assignment()?,
            b"get-assertions" => self.get_assertions()?,
            b"get-unsat-core" => self.get_unsat_core()?,
            b"get-unsat-assumptions" => self.get_unsat_assumptions()?,
            b"get-proof" => self.get_proof()?,
            b"echo" => self.echo(lexer)?,
            b"minimize" | b"maximize" if self.objectives.is_some() => {
                return self.add_objective(lexer, name == b"maximize");
            }
            b"get-objectives" if self.objectives.is_some() => self.get_objectives()?,
            name if FOREIGN_COMMANDS.contains(&name) => return Ok(Some(b"unsupported".to_vec())),
            name => return Err(Fault::about(name, "is not a supported command").into()),
        };
        lexer.close()?;
        Ok(Some(reply))
    }

    /// An objective that cannot be read is kept too, so that no `sat` passes for its optimum.
    fn add_objective(&mut self, lexer: &mut Lexer<'_>, maximize: bool) -> Result<Reply, Complaint> {
        let (text, depth) = (text::expression(lexer)?, self.session.script.depth());
        self.objectives.iter_mut().for_each(|objectives| objectives.add(&text, maximize, depth));
        Ok(self.session.term(&text).map(|_| None)?)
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
