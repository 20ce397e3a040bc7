//! One script on its way from text to checked answers. The command line and the library are both
//! thin layers over this.
//!
//! Invariants: every query is concluded exactly once in the proof log, and an [`Outcome`] other
//! than `Unknown` exists only after the checker has accepted it, unless checking is off.

#[cfg(test)]
mod faults;
mod instances;
mod labels;
mod minimal;
mod model;
mod recorder;
mod selectors;
mod trial;

pub use model::{Definition, Valuation};

use probant_base::print::Printer;
use probant_base::{Advised, Options, Proof, Reason, Stats, Stop};
use probant_certify::{Certified, Certifier, Checked, SaveError, Settings};
use probant_format::smtlib::{self, Command, Script};
use probant_format::{Term, Verdict};
use probant_smt::{Query, Solver};
use probant_split::Delegate;
use recorder::Recorder;
use std::sync::Arc;
use trial::Trial;

/// How much a query must tell about the assertions that its refutation uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cores {
    /// Only which assumptions it uses.
    #[default]
    Off,
    Named,
    /// No named assertion and no assumption can be left out.
    Minimal,
}

pub enum Outcome {
    Sat(Box<Valuation>),
    /// `core` holds positions in the live assertions followed by the assumptions.
    Unsat {
        core: Vec<u32>,
        cores: Cores,
    },
    Unknown(Reason),
}

/// Which model the next query may answer `sat` with.
#[derive(Default)]
pub enum Wanted {
    #[default]
    Any,
    /// One of this formula too, given as text.
    Satisfying(Vec<u8>),
    /// None, for this reason.
    Nothing(String),
}

pub struct Session {
    pub script: Advised,
    pub options: Options,
    pub cores: Cores,
    pub wanted: Wanted,
    /// What the first query is left to.
    pub delegate: Option<Delegate>,
    /// Of the latest query, until the assertions change.
    pub outcome: Option<Outcome>,
    /// The checker's word on the latest query.
    pub certified: Option<Certified>,
    /// Whether the checker has refused a step, which is a fault in the solver.
    pub refused: bool,
    /// What the solver says of the latest query, until the checker agrees or the assertions change.
    claim: Option<Outcome>,
    /// After `unknown`: the model that the search gave up at, once it has been built.
    candidate: Option<Box<Valuation>>,
    /// Whether a query has been concluded since the checker was last waited for.
    is_ahead: bool,
    proof: Proof,
    certifier: Certifier,
    recorder: Recorder,
    /// With the setting that it was built for.
    solver: Option<(Box<Solver>, Cores)>,
    /// Whether the proof log holds steps that a new solver must forget.
    logged: bool,
    trial: Trial,
    /// The counters of the solvers that were replaced.
    past: Stats,
    /// Their instances, if those are counted.
    instances: Option<instances::Counts>,
}

impl Session {
    pub fn new(options: Options, settings: Settings) -> Result<Session, probant_certify::Error> {
        let certifier = Certifier::for_script(settings)?;
        let recorder = Recorder::default();
        Ok(Session {
            script: Advised::new(Script::default()),
            options,
            cores: Cores::Off,
            outcome: None,
            certified: None,
            refused: false,
            wanted: Wanted::Any,
            delegate: None,
            claim: None,
            candidate: None,
            is_ahead: false,
            proof: Proof::for_script(certifier.sink().map(|sink| recorder.before(sink))),
            certifier,
            recorder,
            solver: None,
            logged: false,
            trial: Trial::default(),
            past: Stats::default(),
            instances: None,
        })
    }

    /// Takes the whole text of the script. The checker gets it first, so the two readings overlap.
    pub fn load(&mut self, text: Vec<u8>) {
        let text = Arc::new(text);
        self.certifier.feed_whole(&text);
        self.script = Advised::new(Script::whole(text));
    }

    pub fn feed(&mut self, piece: &[u8]) {
        self.certifier.feed(piece);
        self.script.feed(piece);
    }

    pub fn finish_text(&mut self) {
        self.certifier.finish_text();
        self.script.finish();
    }

    /// Reads a command. After a query, [`Session::conclude`] must be called before the next.
    pub fn read(&mut self) -> Option<Result<Command, smtlib::Error>> {
        let newest = |script: &Script| script.assertions().last().map(|last| last.serial);
        let before = newest(&self.script);
        let command = self.script.next(&mut self.proof.terms)?;
        let keeps_outcome = match &command {
            Ok(command) => matches!(command, Command::Declare | Command::Other | Command::Exit),
            Err(error) => !error.lost_query,
        };
        if !keeps_outcome || newest(&self.script) > before {
            (self.claim, self.outcome, self.certified) = (None, None, None);
        }
        Some(command)
    }

    /// Solves the query that has just been read, and hands the verdict to the checker. The
    /// outcome is known after [`Session::settle`].
    pub fn conclude(&mut self, stop: &Stop) {
        if std::mem::replace(&mut self.is_ahead, true) {
            self.certifier.hurry();
        }
        self.past.add("queries", 1);
        self.candidate = None;
        let verdict = self.search(stop).and_then(|verdict| self.admit(verdict));
        self.claim = Some(match &verdict {
            Ok(Verdict::Sat(model)) => Outcome::Sat(Box::new(Valuation::new(model.clone()))),
            Ok(Verdict::Structure(it)) => Outcome::Sat(Box::new(Valuation::of((**it).clone()))),
            Ok(Verdict::Unsat { core, .. }) => {
                Outcome::Unsat { core: core.clone(), cores: self.cores }
            }
            Ok(_) => Outcome::Unknown(Reason::Incomplete("incomplete".into())),
            Err(reason) => Outcome::Unknown(self.blame(reason.clone())),
        });
        self.proof.conclude(self.script.digest(), verdict.unwrap_or(Verdict::Unknown));
        if matches!(self.claim, Some(Outcome::Unknown(Reason::Memory))) {
            self.renew();
        }
    }

    /// Waits for the checker, and turns the claim into the outcome.
    pub fn settle(&mut self) -> Result<(), SaveError> {
        if !std::mem::take(&mut self.is_ahead) {
            return Ok(());
        }
        let claim = self.claim.take();
        match self.certifier.outcome() {
            Ok(certified) if claim.is_some() => (self.outcome, self.certified) = (claim, certified),
            Ok(_) => {}
            Err(probant_certify::Error::Save(error)) => return Err(error),
            Err(refusal) => {
                self.refused = true;
                self.outcome = claim.map(|_| Outcome::Unknown(refusal.to_string().into()));
            }
        }
        if let Some(Outcome::Unsat { core, .. }) = &mut self.outcome {
            match &self.certified {
                Some(certified) => certified.core().clone_into(core),
                None => core.sort_unstable(),
            }
        }
        Ok(())
    }

    /// Whether the solver may go on to later commands, and leave the printing of the latest
    /// answer to [`Session::announce`].
    pub fn may_run_ahead(&self) -> bool {
        matches!(self.claim, Some(Outcome::Sat(_) | Outcome::Unsat { .. }))
            && self.certifier.allows_running_ahead()
    }

    /// Whether announcements may still be waiting for the checker.
    pub fn is_ahead(&self) -> bool {
        self.is_ahead
    }

    /// Has `announcement` called with the checker's word on the latest query, after those made
    /// earlier, and at the latest in [`Session::settle`].
    pub fn announce(&mut self, announcement: impl FnOnce(&Checked) + Send + 'static) {
        self.certifier.announce(announcement);
    }

    fn search(&mut self, stop: &Stop) -> Result<Verdict, Reason> {
        let track_named = self.cores != Cores::Off;
        let usable = self.solver.as_mut().is_some_and(|(solver, cores)| {
            *cores == self.cores
                && !solver
                    .is_stale(&self.proof.terms, &query(&self.script, &self.options, track_named))
        });
        if !usable || self.cores == Cores::Minimal {
            self.renew();
        }
        self.logged = true;
        match std::mem::take(&mut self.wanted) {
            Wanted::Any => self.check(None, stop),
            Wanted::Satisfying(text) => {
                let formula = self.term(&text).map_err(|fault| fault.to_string())?;
                match self.check(Some(formula), stop)? {
                    verdict @ (Verdict::Sat(_) | Verdict::Structure(_)) => Ok(verdict),
                    _ => Err(Reason::Incomplete("the optimum was not found again".into())),
                }
            }
            Wanted::Nothing(reason) => match self.check(None, stop)? {
                Verdict::Sat(_) | Verdict::Structure(_) => Err(reason.into()),
                verdict => Ok(verdict),
            },
        }
    }

    /// With a `further` assumption, which the script lacks, only a model is a verdict on the query.
    fn check(&mut self, further: Option<Term>, stop: &Stop) -> Result<Verdict, Reason> {
        let fresh = || (Box::new(Solver::new(&self.options)), self.cores);
        let (solver, _) = self.solver.get_or_insert_with(fresh);
        let query = query(&self.script, &self.options, self.cores != Cores::Off);
        if let Some(further) = further {
            let assumptions = &[query.assumptions, &[further]].concat();
            return solver.check(&mut self.proof, &Query { assumptions, ..query }, stop);
        }
        // Threads would find a core that is not minimal.
        let fits = |it: &Delegate| self.cores != Cores::Minimal || matches!(it, Delegate::Join(_));
        if let Some(delegate) = self.delegate.take().filter(fits)
            && self.proof.is_first_query()
        {
            return delegate.check(solver, &mut self.proof, &query, stop);
        }
        #[cfg(test)]
        if let Some(verdict) = faults::faulty_check(solver, &mut self.proof, &query, stop) {
            return verdict;
        }
        if self.cores == Cores::Minimal
            && let Some(least) = minimal::core(&self.proof.terms, &query, stop)
        {
            return solver.check(&mut self.proof, &least.query(&self.options), stop);
        }
        solver.check(&mut self.proof, &query, stop)
    }

    /// Drops the solver, and with it every term and clause that only it needed.
    fn renew(&mut self) {
        self.retire_solver();
        if std::mem::take(&mut self.logged) {
            self.script.compact(&mut self.proof.terms);
            self.trial = Trial::default();
            self.recorder.clear();
            self.proof.forget();
            self.past.add("rebuilds", 1);
        }
    }

    fn retire_solver(&mut self) {
        self.instances = self.instances.take().map(|past| self.add_instances(past));
        if let Some((solver, _)) = self.solver.take() {
            solver.report(&mut self.past);
        }
    }

    /// A model that may not be one of the script becomes the candidate of an `unknown`.
    fn admit(&mut self, verdict: Verdict) -> Result<Verdict, Reason> {
        // The solver passes over unread assertions, and treats some operators as unknown functions.
        let left_out = |refusal| format!("a formula in scope was left out: {refusal}");
        let unread = || self.script.refusal().map(left_out);
        let (doubt, candidate) = match verdict {
            Verdict::Sat(model) => {
                match unread()
                    .or_else(|| self.trial.confirm(&self.proof.terms, &model, &self.script).err())
                {
                    Some(doubt) => (doubt, Valuation::new(model)),
                    None => return Ok(Verdict::Sat(model)),
                }
            }
            Verdict::Structure(structure) => match unread() {
                Some(doubt) => (doubt, Valuation::of(*structure)),
                None => return Ok(Verdict::Structure(structure)),
            },
            verdict => return Ok(verdict),
        };
        self.candidate = Some(Box::new(candidate));
        Err(doubt.into())
    }

    /// Starts or stops keeping the steps that [`Session::steps`] returns.
    pub fn record_steps(&mut self, on: bool) {
        if self.recorder.switch(on) {
            self.retire_solver();
        }
    }

    /// The encoded steps on which the latest verdict rests, if they were recorded.
    pub fn steps(&self) -> Option<Vec<u8>> {
        self.recorder.steps()
    }

    /// The whole certificate so far, if the settings keep it.
    pub fn certificate(&self) -> Option<Vec<u8>> {
        self.certifier.bytes()
    }

    /// Reads a term over the names in scope, and leaves the script as it was.
    pub fn term(&mut self, text: &[u8]) -> Result<Term, smtlib::Fault> {
        self.script.term(&mut self.proof.terms, text)
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer { terms: &self.proof.terms, sort_names: self.script.sort_names() }
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.past.clone();
        self.solver.iter().for_each(|(solver, _)| solver.report(&mut stats));
        self.proof.report(&mut stats);
        stats
    }

    /// Ends a run that was not cut short.
    pub fn close(&mut self) -> Result<(), probant_certify::Error> {
        self.certifier.close()
    }
}

/// The assertions that could be read, and the assumptions of the latest query.
fn formulas(script: &Script) -> impl Iterator<Item = Term> + Clone {
    let asserted = script.assertions().iter().filter_map(|assertion| assertion.term);
    asserted.chain(script.assumptions().iter().copied())
}

fn query<'a>(script: &'a Script, options: &'a Options, track_named: bool) -> Query<'a> {
    Query {
        assertions: script.assertions(),
        assumptions: script.assumptions(),
        track_named,
        options,
    }
}
