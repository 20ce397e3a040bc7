//! `set-option`, `get-option` and `get-info`.

use super::dialect::TICKS_PER_RESOURCE;
use super::settings::flag;
use super::text::{expression, keyword, line, list};
use super::{Complaint, Interpreter, Reply};
use crate::session::Outcome;
use probant_base::print;
use probant_format::smtlib::Lexer;
use std::time::Duration;

impl Interpreter {
    pub(super) fn set_option(&mut self, lexer: &mut Lexer<'_>) -> Result<Reply, Complaint> {
        let name = keyword(lexer)?;
        let value = if lexer.peek() == Some(b')') { b"true".to_vec() } else { expression(lexer)? };
        lexer.close()?;
        let settings = &mut self.settings;
        match name {
            b":produce-proofs" => self.session.record_steps(flag(&value)?),
            b":global-declarations" | b":global-decls" => self.global_declarations = flag(&value)?,
            // A script cannot make Probant write to a file.
            b":regular-output-channel" => match &value[..] {
                b"\"stdout\"" | b"\"/dev/stdout\"" => settings.muted = false,
                b"\"/dev/null\"" | b"\"NUL\"" => settings.muted = true,
                _ => return Ok(Some(b"unsupported".to_vec())),
            },
            _ => settings.set(&name[1..], &value)?,
        }
        settings.written.insert(name.to_vec(), value);
        Ok(None)
    }

    /// Z3 keeps its options, and like Probant counts its resources anew.
    pub(super) fn reset(&mut self) {
        (self.work, self.global_declarations, self.has_unread_labels) = (0, false, false);
        if !self.settings.is_z3() {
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
            b":reproducible-resource-limit" => &settings.resource_limit.unwrap_or(0).to_string(),
            b":verbosity" => "0",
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
            b":version" => {
                let own = env!("CARGO_PKG_VERSION");
                print::string(self.settings.version.as_deref().unwrap_or(own))
            }
            b":authors" => print::string("The Probant project"),
            b":error-behavior" => "continued-execution".into(),
            b":assertion-stack-levels" => self.session.script.depth().to_string(),
            b":rlimit" => self.resources().to_string(),
            b":all-statistics" => return Ok(self.statistics(None).into()),
            b":reason-unknown" => match (&self.session.outcome, self.settings.dialect) {
                (Some(Outcome::Unknown(reason)), Some(dialect)) => {
                    dialect.reason(self.told(reason))
                }
                (Some(Outcome::Unknown(reason)), None) => line(&reason.to_string()),
                _ => print::string(""),
            },
            _ => return Ok(b"unsupported".to_vec()),
        };
        Ok(list([name, value.as_bytes()]))
    }

    /// The work since the last `reset`, in the units of a resource limit.
    fn resources(&self) -> u64 {
        self.work / TICKS_PER_RESOURCE
    }

    /// The counters as a list of attributes, one to a line. A reply holds no time, since replies
    /// are deterministic.
    pub fn statistics(&self, elapsed: Option<Duration>) -> String {
        let mut stats = self.session.stats();
        stats.add("rlimit-count", self.resources());
        elapsed.into_iter().for_each(|time| stats.add("milliseconds", time.as_millis() as u64));
        let lines: Vec<String> = stats.iter().map(|(name, n)| format!(":{name} {n}")).collect();
        format!("({})", lines.join("\n "))
    }
}
