//! The library's solver. Every call becomes a command of one SMT-LIB script, which the checker
//! reads for itself, so the library gives the same guarantee as the command line.

mod method;
mod term;
mod value;

pub use method::Method;
pub use term::{Sort, Term};
pub use value::Value;

use crate::interpreter::{Event, Interpreter, Settings};
use crate::session::{self, Session};
use crate::{Answer, Certified};
use probant_base::{Options, Stop};
use probant_certify::{Output, SaveError};
use probant_format::smtlib::Lexer;
use probant_format::source;
use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use term::{sorted_names, symbol};

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A term, a name or a command is wrong. Lines count in the solver's whole script.
    #[error("{0}")]
    Input(String),
    /// The latest answer or the configuration does not provide what was asked for.
    #[error("{0}")]
    Unavailable(String),
    /// The checker refused the solver's certificate, which is a bug in Probant.
    #[error("{0}")]
    Refused(String),
    /// A file could not be written.
    #[error("{0}")]
    Save(String),
}

impl From<SaveError> for Error {
    fn from(error: SaveError) -> Error {
        Error::Save(error.to_string())
    }
}

/// The result of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// `sat` or `unsat`, accepted by the checker.
    Certified(Certified),
    /// No answer, for this reason: `timeout`, `interrupted`, `resource limit`, or a sentence for people.
    Unknown(String),
}

impl Outcome {
    /// The answer, if there is one.
    pub fn answer(&self) -> Option<Answer> {
        match self {
            Outcome::Certified(certified) => Some(certified.answer()),
            Outcome::Unknown(_) => None,
        }
    }
}

/// The choices that hold for a solver's whole life. Start from `Config::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// Seeds the random choices of the search.
    pub seed: u64,
    /// The decision procedure.
    pub method: Method,
    /// Whether no member of a core can be left out. This takes a query per member.
    pub minimal_cores: bool,
    /// Whether the script and its certificate are kept in memory, for [`Solver::save`].
    pub keep_certificate: bool,
}

/// Stops a query from another thread.
///
/// ```
/// let mut solver = probant::Solver::new();
/// let interrupter = solver.interrupter();
/// std::thread::spawn(move || interrupter.interrupt()).join().unwrap();
/// assert_eq!(solver.check()?.answer(), None);
/// assert_eq!(solver.check()?.answer(), Some(probant::Answer::Sat));
/// # Ok::<(), probant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the running query, or else the next one, end with [`Outcome::Unknown`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// An incremental solver whose answers are checked. The [crate](crate) shows it in use.
pub struct Solver {
    interpreter: Interpreter,
    stop: Stop,
    time_limit: Option<Duration>,
    /// The script so far, if it is kept.
    script: Option<Vec<u8>>,
    exited: bool,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let script = &self.interpreter.session.script;
        let mut fields = formatter.debug_struct("Solver");
        fields.field("assertions", &script.assertions().len()).field("scopes", &script.depth());
        fields.finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver with no declarations and no assertions.
    pub fn new() -> Solver {
        Solver::with_config(&Config::default())
    }

    /// The same, with other choices.
    pub fn with_config(config: &Config) -> Solver {
        let options = Options { method: config.method.internal(), ..Options::default() };
        let keep_bytes = config.keep_certificate;
        let saving = probant_certify::Settings { keep_bytes, ..Default::default() };
        let mut settings = Settings::default();
        (settings.seed, settings.minimal_cores) = (config.seed, config.minimal_cores);
        settings.produce_cores = true;
        settings.version = crate::chosen_version();
        let session = Session::new(options, saving).expect("no file is opened");
        Solver {
            interpreter: Interpreter::new(session, settings),
            stop: Stop::default(),
            time_limit: None,
            script: keep_bytes.then(Vec::new),
            exited: false,
        }
    }

    /// Carries out whole SMT-LIB commands, and returns their replies.
    ///
    /// ```
    /// let mut solver = probant::Solver::new();
    /// solver.execute("(declare-const x Real) (assert (= (* 3 x) 1))")?;
    /// assert_eq!(solver.execute("(check-sat) (get-value (x))")?, "sat\n((x (/ 1.0 3.0)))\n");
    /// assert!(solver.certified().is_some());
    /// # Ok::<(), probant::Error>(())
    /// ```
    ///
    /// # Errors
    /// Text that is not a sequence of s-expressions has no effect. Otherwise every command is
    /// tried, and the first error is returned.
    pub fn execute(&mut self, commands: &str) -> Result<String, Error> {
        let text = whole_commands(commands)?;
        if self.exited {
            return Err(Error::Unavailable("the script has ended with (exit)".into()));
        }
        self.script.iter_mut().for_each(|script| script.extend_from_slice(&text));
        self.interpreter.session.feed(&text);
        let mut failure = None;
        while let Some(event) = self.interpreter.step() {
            self.exited = event == Event::Exit;
            if event == Event::Query {
                let limited = self.time_limit.map(|limit| self.stop.within(limit));
                self.interpreter.answer(limited.as_ref().unwrap_or(&self.stop))?;
                self.stop.interrupt.store(false, Ordering::Relaxed);
                failure = failure.or(self.refusal());
            }
            let error = self.interpreter.error.take();
            failure = failure.or(error.map(|error| Error::Input(error.to_string())));
        }
        let replies = std::mem::take(&mut self.interpreter.replies);
        failure.map_or_else(|| Ok(String::from_utf8_lossy(&replies).into_owned()), Err)
    }

    /// Declares a sort without parameters.
    pub fn declare_sort(&mut self, name: &str) -> Result<Sort, Error> {
        let name = symbol(name)?;
        self.execute(&format!("(declare-sort {name} 0)")).map(|_| Sort(name))
    }

    /// Declares a datatype by its constructors, each with the selectors and sorts of its fields.
    /// [`Term::apply`] takes constructors and selectors by their names, [`Term::is`] tests, and
    /// [`Sort::named`] lets a field have the new sort. Datatypes with parameters or mutual
    /// recursion are declared through [`Solver::execute`].
    pub fn declare_datatype(
        &mut self,
        name: &str,
        constructors: &[(&str, &[(&str, &Sort)])],
    ) -> Result<Sort, Error> {
        let (sort, mut text) = (Sort::named(name)?, String::new());
        for (constructor, fields) in constructors {
            text += &format!("({} {})", symbol(constructor)?, sorted_names(fields)?);
        }
        self.execute(&format!("(declare-datatype {} ({text}))", sort.0)).map(|_| sort)
    }

    /// Declares a constant, and returns the term that names it.
    pub fn declare_const(&mut self, name: &str, sort: &Sort) -> Result<Term, Error> {
        self.declare_fun(name, &[], sort).map(|()| Term::symbol(name))
    }

    /// Declares a function, which [`Term::apply`] then takes by its name.
    pub fn declare_fun(&mut self, name: &str, from: &[Sort], to: &Sort) -> Result<(), Error> {
        let from: Vec<&str> = from.iter().map(|sort| sort.0.as_str()).collect();
        let command = format!("(declare-fun {} ({}) {})", symbol(name)?, from.join(" "), to.0);
        self.execute(&command).map(drop)
    }

    /// Adds an assertion to the innermost scope.
    ///
    /// # Errors
    /// A formula that is not well sorted is an error, and no query is `sat` until it is popped.
    pub fn assert(&mut self, formula: &Term) -> Result<(), Error> {
        self.execute(&format!("(assert {})", formula.to_smtlib()?)).map(drop)
    }

    /// Adds an assertion that [`Solver::unsat_core`] can name.
    pub fn assert_named(&mut self, name: &str, formula: &Term) -> Result<(), Error> {
        let command = format!("(assert (! {} :named {}))", formula.to_smtlib()?, symbol(name)?);
        self.execute(&command).map(drop)
    }

    /// Opens a scope.
    pub fn push(&mut self) -> Result<(), Error> {
        self.execute("(push 1)").map(drop)
    }

    /// Closes the innermost scope, with its declarations and assertions.
    pub fn pop(&mut self) -> Result<(), Error> {
        self.execute("(pop 1)").map(drop)
    }

    /// Decides whether the assertions are satisfiable.
    pub fn check(&mut self) -> Result<Outcome, Error> {
        self.execute("(check-sat)").map(|_| self.outcome())
    }

    /// Decides whether the assertions and `assumptions` are satisfiable together.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Outcome, Error> {
        let texts: Vec<String> =
            assumptions.iter().map(Term::to_smtlib).collect::<Result<_, _>>()?;
        self.execute(&format!("(check-sat-assuming ({}))", texts.join(" "))).map(|_| self.outcome())
    }

    /// The checker's word on the latest query, until the assertions change.
    pub fn certified(&self) -> Option<&Certified> {
        self.interpreter.session.certified.as_ref()
    }

    /// After `sat`, the value of `term` in the model that was checked.
    pub fn value(&mut self, term: &Term) -> Result<Value, Error> {
        let term = self.interpreter.session.term(term.to_smtlib()?.as_bytes());
        let term = term.map_err(|fault| Error::Input(fault.to_string()))?;
        self.refuse_candidate()?;
        let session = &mut self.interpreter.session;
        let value = session.value(term).map_err(Error::Unavailable)?;
        Ok(Value::new(session.printer(), value))
    }

    /// After `sat`, the whole model as SMT-LIB definitions.
    pub fn model(&mut self) -> Result<String, Error> {
        self.refuse_candidate()?;
        let text = self.interpreter.model().map_err(Error::Unavailable)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// After `unsat`, the names of the assertions that the refutation uses.
    pub fn unsat_core(&self) -> Result<Vec<String>, Error> {
        self.require_unsat()?;
        Ok(self.interpreter.core_names().map(|name| String::from_utf8_lossy(name).into()).collect())
    }

    /// After `unsat`, the positions of the assumptions that the refutation uses.
    pub fn unsat_assumptions(&self) -> Result<Vec<usize>, Error> {
        self.require_unsat().map(|()| self.interpreter.core_assumptions().collect())
    }

    /// Makes each later query end with [`Outcome::Unknown`] once it has taken `limit`.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// A handle with which another thread can stop this solver's queries.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(&self.stop.interrupt))
    }

    /// Writes the script so far and its certificate, which `probant-check` takes as a pair.
    ///
    /// ```
    /// let mut config = probant::Config::default();
    /// config.keep_certificate = true;
    /// let mut solver = probant::Solver::with_config(&config);
    /// solver.execute("(declare-const n Int) (assert (< 0 n 1)) (check-sat)")?;
    ///
    /// let directory = tempfile::tempdir().unwrap();
    /// let script = directory.path().join("run.smt2");
    /// solver.save(&script, script.with_extension("cert"))?;
    /// # Ok::<(), probant::Error>(())
    /// ```
    ///
    /// # Errors
    /// Without [`Config::keep_certificate`] there is nothing to save. Files of these names are
    /// replaced, but only once both new ones are written.
    pub fn save(
        &self,
        script: impl AsRef<Path>,
        certificate: impl AsRef<Path>,
    ) -> Result<(), Error> {
        let kept = self.script.as_ref().zip(self.interpreter.session.certificate());
        let missing = || Error::Unavailable("Config::keep_certificate is not set".into());
        let (text, steps) = kept.ok_or_else(missing)?;
        if script.as_ref() == certificate.as_ref() {
            return Err(Error::Save("the script and the certificate need a file each".into()));
        }
        let draft = |path: &Path, bytes: &[u8]| {
            let mut output = Output::create(path)?;
            output.write_with(|file| file.write_all(bytes));
            output.flush().map(|()| output)
        };
        let drafts = [draft(script.as_ref(), text)?, draft(certificate.as_ref(), &steps)?];
        Ok(drafts.into_iter().try_for_each(|output| output.close(true))?)
    }

    fn outcome(&self) -> Outcome {
        match (self.certified(), &self.interpreter.session.outcome) {
            (Some(certified), _) => Outcome::Certified(certified.clone()),
            (None, Some(session::Outcome::Unknown(reason))) => Outcome::Unknown(reason.to_string()),
            (None, _) => Outcome::Unknown("the query was not checked".into()),
        }
    }

    fn refusal(&self) -> Option<Error> {
        match self.outcome() {
            Outcome::Unknown(why) if self.interpreter.session.refused => Some(Error::Refused(why)),
            _ => None,
        }
    }

    /// Typed values come from checked models only.
    fn refuse_candidate(&self) -> Result<(), Error> {
        match self.interpreter.session.outcome {
            Some(session::Outcome::Unknown(_)) => Err(Error::Unavailable(
                "model is not available: the last answer was unknown".into(),
            )),
            _ => Ok(()),
        }
    }

    fn require_unsat(&self) -> Result<(), Error> {
        match self.certified().map(Certified::answer) {
            Some(Answer::Unsat) => Ok(()),
            _ => Err(Error::Unavailable("the current assertions have not been found unsat".into())),
        }
    }
}

/// `commands` as a saved script will be read, on lines of their own. An open parenthesis would
/// swallow the calls that follow, so it is refused here.
fn whole_commands(commands: &str) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    source::decode(Cursor::new(format!("{commands}\n")))
        .and_then(|mut decoded| decoded.read_to_end(&mut text))
        .map_err(|cause| Error::Input(cause.to_string()))?;
    let mut lexer = Lexer::new(&text);
    while let Some(first) = lexer.peek() {
        let start = lexer.end;
        if let Err(fault) = if first == b'(' { lexer.skip() } else { lexer.open() } {
            let line = 1 + text[..start].iter().filter(|&&byte| byte == b'\n').count();
            return Err(Error::Input(format!("the command on line {line} of the text: {fault}")));
        }
    }
    Ok(text)
}
