//! `set-option`, `get-option` and `get-info`.
//!
//! An option that Probant does not know succeeds: several clients send another solver's private
//! options without reading a reply, and would take `unsupported` for their next answer.

use super::text::{expression, keyword, list};
use super::tuning::Tuning;
use super::{Complaint, Interpreter, Reply};
use crate::session::{Cores, Outcome};
use probant_base::print;
use probant_format::smtlib::{Fault, Lexer};
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub print_success: bool,
    pub produce_assertions: bool,
    pub produce_cores: bool,
    pub minimal_cores: bool,
    pub dump_models: bool,
    pub seed: u64,
    /// For each query.
    pub time_limit: Option<Duration>,
    /// Replies are dropped.
    pub muted: bool,
    /// As in Z3, `echo` drops the quotation marks, `get-unsat-core` lists assumptions too, and
    /// `reset` keeps the options.
    pub z3_replies: bool,
    pub tuning: Tuning,
    /// The options that the script has set, as written.
    written: BTreeMap<Vec<u8>, Vec<u8>>,
}

impl Settings {
    pub(super) fn cores(&self) -> Cores {
        match (self.minimal_cores, self.produce_cores) {
            (true, _) => Cores::Minimal,
            (false, true) => Cores::Named,
            (false, false) => Cores::Off,
        }
    }

    /// Zero means no limit, as it does to Z3 and cvc5.
    fn limit_each_query(&mut self, milliseconds: u64) {
        self.time_limit = (milliseconds > 0).then(|| Duration::from_millis(milliseconds));
    }
}

fn flag(value: &[u8]) -> Result<bool, Fault> {
    match value {
        b"true" | b"false" => Ok(value == b"true"),
        _ => Err(Fault::expected("true or false")),
    }
}

fn numeral(value: &[u8]) -> Result<u64, Fault> {
    let parsed = str::from_utf8(value).ok().and_then(|digits| digits.parse().ok());
    parsed.ok_or_else(|| Fault::expected("a numeral"))
}

impl Interpreter {
    pub(super) fn set_option(&mut self, lexer: &mut Lexer<'_>) -> Result<Reply, Complaint> {
        let name = keyword(lexer)?;
        let value = if lexer.peek() == Some(b')') { b"true".to_vec() } else { expression(lexer)? };
        lexer.close()?;
        let settings = &mut self.settings;
        match name {
            b":print-success" => settings.print_success = flag(&value)?,
            b":produce-assertions" | b":interactive-mode" => {
                settings.produce_assertions = flag(&value)?;
            }
            b":produce-unsat-cores" | b":unsat_core" => settings.produce_cores = flag(&value)?,
            b":minimal-unsat-cores" | b":smt.core.minimize" | b":sat.core.minimize" => {
                settings.minimal_cores = flag(&value)?;
            }
            b":produce-proofs" => self.session.record_steps(flag(&value)?),
            b":produce-models" | b":produce-assignments" | b":produce-unsat-assumptions" => {
                flag(&value)?;
            }
            b":dump-models" | b":dump_models" => settings.dump_models = flag(&value)?,
            b":random-seed" => settings.seed = numeral(&value)?,
            b":timeout" | b":tlimit-per" => settings.limit_each_query(numeral(&value)?),
            // A script cannot make Probant write to a file.
            b":regular-output-channel" => match &value[..] {
                b"\"stdout\"" | b"\"/dev/stdout\"" => settings.muted = false,
                b"\"/dev/null\"" | b"\"NUL\"" => settings.muted = true,
                _ => return Ok(Some(b"unsupported".to_vec())),
            },
            _ => settings.tuning.set(&name[1..], &value),
        }
        settings.written.insert(name.to_vec(), value);
        Ok(None)
    }

    pub(super) fn restore_settings(&mut self) {
        if !self.settings.z3_replies {
            self.settings = self.initial.clone();
            self.session.record_steps(false);
        }
    }

    pub(super) fn get_option(&self, lexer: &mut Lexer<'_>) -> Result<Vec<u8>, Complaint> {
        let (name, settings) = (keyword(lexer)?, &self.settings);
        if let Some(value) = settings.written.get(name) {
            return Ok(value.clone());
        }
        let value = match name {
            b":print-success" => &settings.print_success.to_string(),
            b":produce-unsat-cores" => &settings.produce_cores.to_string(),
            b":minimal-unsat-cores" => &settings.minimal_cores.to_string(),
            b":random-seed" => &settings.seed.to_string(),
            b":timeout" => &settings.time_limit.unwrap_or_default().as_millis().to_string(),
            b":produce-models" | b":produce-assignments" | b":produce-unsat-assumptions" => "true",
            b":produce-assertions" | b":interactive-mode" => "false",
            b":produce-proofs" | b":global-declarations" => "false",
            b":verbosity" | b":reproducible-resource-limit" => "0",
            b":regular-output-channel" => "\"stdout\"",
            b":diagnostic-output-channel" => "\"stderr\"",
            _ => "unsupported",
        };
        Ok(value.into())
    }

    pub(super) fn get_info(&self, lexer: &mut Lexer<'_>) -> Result<Vec<u8>, Complaint> {
        let name = keyword(lexer)?;
        let value = match name {
            b":name" => print::string("Probant"),
            b":version" => print::string(&crate::reported_version()),
            b":authors" => print::string("The Probant project"),
            b":error-behavior" => "continued-execution".into(),
            b":assertion-stack-levels" => self.session.script.depth().to_string(),
            b":all-statistics" => return Ok(self.statistics(None).into()),
            b":reason-unknown" => match &self.session.outcome {
                Some(Outcome::Unknown(reason)) => {
                    print::string(&reason.to_string().replace('\n', " "))
                }
                _ => print::string(""),
            },
            _ => return Ok(b"unsupported".to_vec()),
        };
        Ok(list([name, value.as_bytes()]))
    }

    /// The counters as a list of attributes, one to a line. A reply holds no time, since replies
    /// are deterministic.
    pub fn statistics(&self, elapsed: Option<Duration>) -> String {
        let mut stats = self.session.stats();
        elapsed.into_iter().for_each(|time| stats.add("milliseconds", time.as_millis() as u64));
        let lines: Vec<String> = stats.iter().map(|(name, n)| format!(":{name} {n}")).collect();
        format!("({})", lines.join("\n "))
    }
}
