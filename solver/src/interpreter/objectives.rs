//! `minimize` and `maximize` over integers and words, in lexicographic order, when Probant stands in
//! for another solver.
//!
//! The optimum is found by bisection in a second session, over a copy of the live commands. That
//! session has its own checker and leaves its own evidence, so that nothing better exists is checked
//! like any other `unsat`. The user's query then asks for a model with those values.

use crate::session::{Outcome, Session, Wanted};
use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use probant_base::{Options, Stop};
use probant_format::Sort;
use probant_format::smtlib::{Command, Script};
use std::path::PathBuf;

/// An integer objective that improves by steps of more bits than this is taken to have no bound.
const LONGEST_STEP: usize = 512;

struct Objective {
    term: String,
    maximize: bool,
    depth: u32,
}

/// A declaration or an assertion, as written.
struct Kept {
    text: Box<[u8]>,
    is_assertion: bool,
    depth: u32,
}

#[derive(Default)]
pub struct Objectives {
    objectives: Vec<Objective>,
    commands: Vec<Kept>,
    evidence: Option<PathBuf>,
}

impl Objectives {
    pub fn new(evidence: Option<PathBuf>) -> Objectives {
        Objectives { evidence, ..Objectives::default() }
    }

    /// Follows the command that `script` has just read. `global` is whether declarations outlive
    /// their scopes.
    pub fn follow(&mut self, command: Command, script: &Script, global: bool) {
        let (text, depth) = (script.text(), script.depth());
        match command {
            Command::Assert | Command::Declare => {
                let is_assertion = command == Command::Assert;
                self.commands.push(Kept { text: text.into(), is_assertion, depth });
            }
            Command::Reset => *self = Objectives::new(self.evidence.take()),
            Command::Scope => {
                // `reset-assertions` ends the outermost scope too.
                let ends_all = text.windows(5).any(|word| word == b"reset");
                let is_live = |own: u32| own <= depth && !ends_all;
                self.objectives.retain(|objective| is_live(objective.depth));
                let live = self.commands.partition_point(|kept| is_live(kept.depth));
                let ended = self.commands.split_off(live).into_iter();
                let surviving = ended.filter(|kept| global && !kept.is_assertion);
                self.commands.extend(surviving.map(|kept| Kept { depth, ..kept }));
            }
            _ => {}
        }
    }

    pub fn add(&mut self, term: &[u8], maximize: bool, depth: u32) {
        let term = String::from_utf8_lossy(term).into_owned();
        self.objectives.push(Objective { term, maximize, depth });
    }

    pub fn terms(&self) -> impl Iterator<Item = &str> {
        self.objectives.iter().map(|objective| objective.term.as_str())
    }

    /// The models that the query with these `assumptions` may be answered with.
    pub fn optimum(&self, assumptions: &[Vec<u8>], options: &Options, stop: &Stop) -> Wanted {
        match self.search(assumptions, options, stop) {
            Ok(equations) => Wanted::Satisfying(format!("(and true{equations})").into()),
            Err(cause) => Wanted::Nothing(format!("no optimum was found: {cause}")),
        }
    }

    fn search(
        &self,
        assumed: &[Vec<u8>],
        options: &Options,
        stop: &Stop,
    ) -> Result<String, String> {
        let saving =
            probant_certify::Settings { evidence: self.evidence.clone(), ..Default::default() };
        let session = Session::new(options.clone(), saving).map_err(|error| error.to_string())?;
        let mut trials = Trials { session, stop };
        for kept in &self.commands {
            trials.session.feed(&[&kept.text[..], b"\n"].concat());
        }
        for assumption in assumed {
            trials.session.feed(&[b"(assert ", &assumption[..], b")\n"].concat());
        }
        let mut equations = String::new();
        for objective in &self.objectives {
            let equation = trials.optimize(objective)?;
            trials.session.feed(format!("(assert {equation})\n").as_bytes());
            equations += &format!(" {equation}");
        }
        Ok(equations)
    }
}

struct Trials<'a> {
    session: Session,
    stop: &'a Stop,
}

impl Trials<'_> {
    /// The equation between the objective and its best value.
    fn optimize(&mut self, Objective { term, maximize, .. }: &Objective) -> Result<String, String> {
        let (first, width) = self.value_given("true", term)?.ok_or("there is no model")?;
        let constant = |value: &IBig| match width {
            Some(width) => format!("(_ bv{value} {width})"),
            None if *value < IBig::ZERO => format!("(- {})", -value),
            None => value.to_string(),
        };
        let relation = match (width, maximize) {
            (None, true) => ">=",
            (None, false) => "<=",
            (Some(_), true) => "bvuge",
            (Some(_), false) => "bvule",
        };
        // A score is the value or its opposite, so that more is better. No score is above `bound`.
        let sign = IBig::from(if *maximize { 1 } else { -1 });
        let mut bound = width.map(|width| UBig::ones(if *maximize { width } else { 0 }).into());
        let (mut best, mut step) = (first * &sign, IBig::ONE);
        while bound.as_ref().is_none_or(|bound: &IBig| best < *bound) {
            let target = match &bound {
                Some(bound) => (&best + bound + IBig::ONE) >> 1,
                None if step.bit_len() > LONGEST_STEP => return Err("it may have no bound".into()),
                None => &best + &step,
            };
            let wish = format!("({relation} {term} {})", constant(&(&target * &sign)));
            match self.value_given(&wish, term)? {
                Some((value, _)) => (best, step) = (value * &sign, step << 1),
                None => bound = Some(target - 1),
            }
        }
        Ok(format!("(= {term} {})", constant(&(best * sign))))
    }

    /// The value of `term`, and its width if it is a word, in a model of `wish`. `None` if there is
    /// no such model.
    fn value_given(
        &mut self,
        wish: &str,
        term: &str,
    ) -> Result<Option<(IBig, Option<usize>)>, String> {
        let session = &mut self.session;
        session.feed(format!("(check-sat-assuming ({wish}))\n").as_bytes());
        while let Some(command) = session.read() {
            if command.map_err(|error| error.message)? == Command::CheckSat {
                session.conclude(self.stop);
                session.settle().map_err(|error| error.to_string())?;
            }
        }
        match &session.outcome {
            Some(Outcome::Sat(_)) => {}
            Some(Outcome::Unsat { .. }) => return Ok(None),
            Some(Outcome::Unknown(reason)) => return Err(reason.to_string()),
            None => return Err("the objective cannot be read".into()),
        }
        let term = session.term(term.as_bytes()).map_err(|fault| fault.to_string())?;
        let value = session.value(term)?;
        let terms = session.printer().terms;
        let integer = terms.as_number(value).filter(|_| terms.sort(value) == Sort::INT);
        let integer = integer.map(|number| number.numerator().clone());
        let value = integer.or(terms.as_bit_vector(value).cloned().map(IBig::from));
        let value = value.ok_or("only integers and bit-vectors can be objectives")?;
        Ok(Some((value, terms.width(term).map(|width| width as usize))))
    }
}
