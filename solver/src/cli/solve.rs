//! `probant solve`: opens the input, tells its language and hands it to the right solver.

use super::arguments::Solve;
use super::dialogue::Dialogue;
use super::{Failure, note, terminal};
use crate::interpreter::{Interpreter, Objectives, Settings, memory_limit, within_resources};
use crate::session::Session;
use probant_base::{Options, Stop};
use probant_format::certificate::MAGIC;
use probant_format::source::{self, Language};
use probant_split::Delegate;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

/// How much of a stream is asked for at a time.
pub const PIECE_BYTES: usize = 64 << 10;

/// What `-` stands for as the name of an output.
const STANDARD_OUTPUT: &str = "/dev/stdout";

pub struct Job {
    pub arguments: Solve,
    pub settings: Settings,
    /// The limit on the work of the whole run, in Z3's units.
    pub run_resources: Option<u64>,
    pub delegate: Option<Delegate>,
}

/// The text that has arrived, and the stream that may bring more.
pub struct Input {
    pub text: Vec<u8>,
    pub rest: Option<Box<dyn Read>>,
}

impl Input {
    fn open(file: Option<&Path>) -> io::Result<Input> {
        let mut rest: Box<dyn Read> = match file {
            Some(path) if path.is_file() => {
                return Ok(Input { text: source::read(path)?, rest: None });
            }
            Some(path) => Box::new(source::decode(File::open(path)?)?),
            None => Box::new(source::decode(io::stdin())?),
        };
        let (mut text, mut piece) = (Vec::new(), vec![0; PIECE_BYTES]);
        loop {
            let count = rest.read(&mut piece)?;
            text.extend_from_slice(&piece[..count]);
            if count == 0 || Language::of(&piece[..count]).is_some() {
                return Ok(Input { text, rest: (count > 0).then_some(rest) });
            }
        }
    }
}

impl Job {
    pub fn new(arguments: Solve) -> Job {
        let mut settings = Settings::default();
        settings.version = crate::chosen_version();
        let threads = arguments.jobs.filter(|&jobs| jobs > 1);
        let delegate = threads.map(|jobs| Delegate::Jobs(jobs.into()));
        Job { arguments, settings, run_resources: None, delegate }
    }

    /// Whether Probant stands in for another solver, so that a tool reads both output streams.
    fn stands_in(&self) -> bool {
        self.settings.dialect.is_some()
    }

    pub fn run(mut self) -> Result<u8, Failure> {
        let stop = within_resources(&Stop::default(), self.run_resources);
        let stop = self.arguments.timeout.map(|limit| stop.within(limit)).unwrap_or(stop);
        self.arguments.file.take_if(|file| file.as_os_str() == "-");
        if self.arguments.evidence.is_none() {
            let directory = std::env::var_os("PROBANT_EVIDENCE").filter(|name| !name.is_empty());
            self.arguments.evidence = directory.map(PathBuf::from);
        }
        let Solve { result, certificate, drat, lrat, .. } = &mut self.arguments;
        for output in [result, certificate, drat, lrat].into_iter().flatten() {
            if output.as_os_str() == "-" {
                *output = STANDARD_OUTPUT.into();
            }
        }
        self.settle_settings();
        self.guard_outputs()?;
        let file = self.arguments.file.as_deref();
        if file.is_none()
            && !self.stands_in()
            && io::stdin().is_terminal()
            && io::stderr().is_terminal()
        {
            note("; Type SMT-LIB commands, and (exit) to end. `probant --help` tells more.");
        }
        let input = Input::open(file).map_err(|cause| Failure::at(self.name(), cause))?;
        if let Some(cause) = foreign_format(&input.text) {
            return Err(Failure::at(self.name(), cause));
        }
        match Language::of(&input.text) {
            Some(Language::Dimacs) => self.dimacs(input, stop),
            None if file.is_some() && !self.stands_in() => {
                Err(Failure::at(self.name(), "the file is empty; is it cut off?"))
            }
            _ => self.script(input, stop),
        }
    }

    /// Moves the flags that a script can change to the settings, where Z3's parameters are too.
    fn settle_settings(&mut self) {
        let (settings, arguments) = (&mut self.settings, &self.arguments);
        settings.seed = settings.seed.max(arguments.seed);
        settings.minimal_cores |= arguments.minimal_cores;
        settings.time_limit = settings.time_limit.or(arguments.query_timeout);
        settings.resource_limit = settings.resource_limit.or(arguments.rlimit.filter(|&n| n > 0));
        settings.megabytes = settings.megabytes.or(arguments.memory.filter(|&n| n > 0));
    }

    fn name(&self) -> &Path {
        self.arguments.file.as_deref().unwrap_or(Path::new("standard input"))
    }

    fn options(&self) -> Options {
        let (Solve { method, max_flips, max_tries, .. }, seed) =
            (&self.arguments, self.settings.seed);
        let (max_flips, max_tries) = (*max_flips, *max_tries);
        Options { seed, method: method.internal(), max_flips, max_tries, ..Options::default() }
    }

    /// No output may replace the input or another output.
    fn guard_outputs(&self) -> Result<(), Failure> {
        let Solve { file, result, certificate, drat, lrat, .. } = &self.arguments;
        let paths: Vec<&PathBuf> =
            [file, result, certificate, drat, lrat].into_iter().flatten().collect();
        for (position, path) in paths.iter().enumerate() {
            if paths[..position].iter().any(|earlier| same_file(earlier, path)) {
                let path = path.display();
                return Err(Failure::usage(format!("{path} is named twice and would be lost")));
            }
        }
        Ok(())
    }

    fn dimacs(self, mut input: Input, stop: Stop) -> Result<u8, Failure> {
        if self.arguments.minimal_cores {
            return Err(Failure::usage("--minimal-cores is for SMT-LIB, and the input is DIMACS"));
        }
        if let Some(rest) = &mut input.rest {
            rest.read_to_end(&mut input.text).map_err(|cause| Failure::at(self.name(), cause))?;
        }
        let (name, options, arguments) =
            (self.name().display().to_string(), self.options(), self.arguments);
        terminal::catch_interrupt(&stop);
        let mut stop = within_resources(&stop, self.settings.resource_limit);
        stop.memory = memory_limit(self.settings.megabytes);
        let delegate = self.delegate.map(|delegate| delegate.for_dimacs(options.clone()));
        let request = probant_cnf::Request {
            options,
            stop: self.settings.time_limit.map(|limit| stop.within(limit)).unwrap_or(stop),
            skip_check: arguments.no_check,
            certificate: arguments.certificate,
            evidence: arguments.evidence,
            drat: arguments.drat,
            lrat: arguments.lrat,
            binary: arguments.binary,
            result: arguments.result,
            max_models: arguments.max_models.or(arguments.all_models.then_some(u64::MAX)),
            stats: arguments.stats,
            progress: io::stderr().is_terminal(),
        };
        let mut out = BufWriter::new(io::stdout().lock());
        let answer = probant_cnf::solve(&name, input.text, &request, delegate, &mut out);
        out.flush().map_err(Failure::output)?;
        match answer {
            Ok(answer) => Ok(answer.exit_code()),
            Err(error) => Err(Failure { code: error.exit_code(), message: error.to_string() }),
        }
    }

    fn script(self, input: Input, stop: Stop) -> Result<u8, Failure> {
        let (options, arguments) = (self.options(), self.arguments);
        let for_dimacs = [
            ("a second file", arguments.result.is_some()),
            ("--drat", arguments.drat.is_some()),
            ("--lrat", arguments.lrat.is_some()),
            ("--binary", arguments.binary),
            ("--all-models", arguments.all_models),
            ("--max-models", arguments.max_models.is_some()),
        ];
        if let Some((what, _)) = for_dimacs.iter().find(|(_, given)| *given) {
            return Err(Failure::usage(format!("{what} is for DIMACS, and the input is SMT-LIB")));
        }
        let settings = self.settings;
        let objectives = settings.dialect.map(|_| Objectives::new(arguments.evidence.clone()));
        let saving = probant_certify::Settings {
            skip_check: arguments.no_check,
            certificate: arguments.certificate,
            evidence: arguments.evidence,
            ..Default::default()
        };
        let mut session = Session::new(options, saving).map_err(Failure::new)?;
        session.delegate = self.delegate;
        let mut interpreter = Interpreter::new(session, settings);
        interpreter.objectives = objectives;
        interpreter.file_name = arguments.file.map(|file| file.display().to_string());
        Dialogue::new(interpreter, stop, arguments.stats).run(input)
    }
}

/// What to tell the user if `text` is plainly no problem. Read as a script, it would give an error
/// for every few bytes.
fn foreign_format(text: &[u8]) -> Option<&'static str> {
    let start = &text[..text.len().min(256)];
    match start.trim_ascii_start() {
        // Its first byte happens to be a parenthesis.
        [b'(', 0xb5, 0x2f, 0xfd, ..] => Some("Zstandard is not read; use gzip, xz or bzip2"),
        [b'(' | b';' | b'c' | b'p', ..] => None,
        _ if start.starts_with(MAGIC) => Some("this is a certificate; the problem must come first"),
        _ if start.contains(&0) => Some("this is not text, nor text in gzip, xz or bzip2"),
        _ => None,
    }
}

/// Whether two paths lead to one regular file, which need not exist yet.
fn same_file(first: &Path, second: &Path) -> bool {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    (first.is_file() || !first.exists()) && resolved(first) == resolved(second)
}
