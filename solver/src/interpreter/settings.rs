//! What options and flags have set.
//!
//! An option that Probant does not know succeeds: several clients send another solver's private
//! options without reading a reply, and would take `unsupported` for their next answer.

use super::dialect::{Dialect, TICKS_PER_RESOURCE};
use super::models::Style;
use super::tuning::{Tuning, canonical};
use crate::session::Cores;
use probant_base::{MemoryLimit, Stop};
use probant_format::smtlib::Fault;
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The solver that Probant stands in for.
    pub dialect: Option<Dialect>,
    /// The version that clients are told, if it is not Probant's own.
    pub version: Option<String>,
    pub print_success: bool,
    pub produce_assertions: bool,
    pub produce_cores: bool,
    pub minimal_cores: bool,
    pub dump_models: bool,
    pub seed: u64,
    /// For each query.
    pub time_limit: Option<Duration>,
    /// For each query, in Z3's units.
    pub resource_limit: Option<u64>,
    pub megabytes: Option<u64>,
    /// Replies are dropped.
    pub muted: bool,
    /// Z3's `smtlib2_compliant`, under which its `echo` keeps the quotation marks.
    pub compliant: bool,
    pub style: Style,
    pub tuning: Tuning,
    /// The options that the script has set, as written.
    pub(super) written: BTreeMap<Vec<u8>, Vec<u8>>,
}

pub(super) fn flag(value: &[u8]) -> Result<bool, Fault> {
    match value {
        b"true" | b"false" => Ok(value == b"true"),
        _ => Err(Fault::expected("true or false")),
    }
}

fn numeral(value: &[u8]) -> Result<u64, Fault> {
    let parsed = str::from_utf8(value).ok().and_then(|digits| digits.parse().ok());
    parsed.ok_or_else(|| Fault::expected("a numeral"))
}

/// Zero means no limit, as it does to Z3 and cvc5.
fn limit(value: &[u8]) -> Result<Option<u64>, Fault> {
    numeral(value).map(|limit| (limit > 0).then_some(limit))
}

/// `stop`, but also due after so many of Z3's units of work.
pub fn within_resources(stop: &Stop, limit: Option<u64>) -> Stop {
    // Boogie knows that the limit was reached by a count above it.
    let ticks = |limit: u64| limit.saturating_add(1).saturating_mul(TICKS_PER_RESOURCE);
    limit.map_or_else(|| stop.clone(), |limit| stop.within_work(ticks(limit)))
}

pub fn memory_limit(megabytes: Option<u64>) -> Option<MemoryLimit> {
    let bytes = usize::try_from(megabytes?.checked_mul(1 << 20)?).ok()?;
    Some(MemoryLimit { bytes, in_use: probant_heap::in_use })
}

impl Settings {
    /// Takes an option, named without its colon, or one of Z3's parameters.
    pub fn set(&mut self, name: &[u8], value: &[u8]) -> Result<(), Fault> {
        let (name, stands_in) = (canonical(name), self.dialect.is_some());
        match name.as_str() {
            "print_success" => self.print_success = flag(value)?,
            "produce_assertions" | "interactive_mode" => self.produce_assertions = flag(value)?,
            "produce_unsat_cores" | "unsat_core" => self.produce_cores = flag(value)?,
            "minimal_unsat_cores" | "smt.core.minimize" | "sat.core.minimize" => {
                self.minimal_cores = flag(value)?;
            }
            "produce_models" | "produce_assignments" | "produce_unsat_assumptions" => {
                flag(value)?;
            }
            "dump_models" => self.dump_models = flag(value)?,
            "random_seed" => self.seed = numeral(value)?,
            "timeout" | "tlimit_per" => self.time_limit = limit(value)?.map(Duration::from_millis),
            "rlimit" | "reproducible_resource_limit" | "rlimit_per" => {
                self.resource_limit = limit(value)?.map(|limit| self.in_z3_units(limit));
            }
            "memory_max_size" => self.megabytes = limit(value)?,
            "smt.random_seed" | "sat.random_seed" if stands_in => self.seed = numeral(value)?,
            "smtlib2_compliant" if stands_in => {
                self.compliant = flag(value)?;
                self.print_success |= self.compliant;
            }
            "pp.bv_literals" if stands_in => self.style.decimal_words = !flag(value)?,
            "bv_print_consts_as_indexed_symbols" if stands_in => {
                self.style.decimal_words = flag(value)?;
            }
            "model.v2" | "model_v2" if stands_in => self.style.tables = flag(value)?,
            name => self.tuning.set(name, value),
        }
        Ok(())
    }

    /// cvc5 counts in larger units: Verus gives it a ninth of Z3's budget for the same time.
    pub fn in_z3_units(&self, limit: u64) -> u64 {
        limit.saturating_mul(if self.dialect == Some(Dialect::Cvc5) { 9 } else { 1 })
    }

    pub(super) fn is_z3(&self) -> bool {
        self.dialect == Some(Dialect::Z3)
    }

    /// The value of an option as the script has set it, in any spelling.
    pub(super) fn written(&self, name: &str) -> Option<&[u8]> {
        let mut options = self.written.iter();
        options.find(|(own, _)| canonical(&own[1..]) == name).map(|(_, value)| &value[..])
    }

    pub(super) fn cores(&self) -> Cores {
        match (self.minimal_cores, self.produce_cores) {
            (true, _) => Cores::Minimal,
            (false, true) => Cores::Named,
            (false, false) => Cores::Off,
        }
    }

    /// `stop` with the limits of one query.
    pub(super) fn limit(&self, stop: &Stop) -> Stop {
        let mut stop = within_resources(stop, self.resource_limit);
        stop.memory = memory_limit(self.megabytes);
        self.time_limit.map(|limit| stop.for_query(limit)).unwrap_or(stop)
    }
}
