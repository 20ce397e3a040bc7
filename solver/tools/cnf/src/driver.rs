//! One run on a DIMACS problem, from its text to the competition's output.
//!
//! Invariant: a model or `s UNSATISFIABLE` is printed only after the checker has accepted it and
//! the files that back it are written.

use crate::export::Export;
use crate::progress::Progress;
use crate::search::{Found, Search};
use crate::{Answer, Error, Request, classic, files, print};
use probant_base::{Proof, Stats, Stop};
use probant_certify::{Certifier, Output, Settings};
use probant_format::Rule;
use probant_format::dimacs::{self, Cnf};
use probant_methods::Limit;
use std::io::{BufWriter, Write};
use std::sync::Arc;
use std::time::Instant;

/// Stands in for the first [`Search::next`].
pub type Delegate = Box<dyn FnOnce(&Arc<Cnf>, &mut Search, &mut Proof, &Stop) -> Found>;

/// Solves the decoded `text` of the file called `name`, and prints the answer to `out`.
///
/// This is meant to be the last work of a process: the engine's memory is not given back.
pub fn solve(
    name: &str,
    text: Vec<u8>,
    request: &Request,
    delegate: Option<Delegate>,
    out: &mut dyn Write,
) -> Result<Answer, Error> {
    let start = Instant::now();
    let cnf = dimacs::read(&text).map_err(|cause| Error::Problem { name: name.into(), cause })?;
    let mut run = Run::new(Arc::new(cnf), text, request)?;
    run.delegate = delegate;
    run.progress = request.progress.then(|| Progress::new(start));
    let out = &mut BufWriter::with_capacity(1 << 16, out);
    for warning in run.cnf.warnings() {
        writeln!(out, "c warning: {warning}")?;
    }
    let outcome = run.answer(out);
    if outcome.is_err() && run.models == 0 {
        print::status(out, Answer::Unknown)?;
    }
    if request.stats || request.stop.is_interrupted() {
        let mut stats = run.stats();
        stats.add("milliseconds", start.elapsed().as_millis() as u64);
        print::stats(out, &stats)?;
    }
    out.flush()?;
    // Freeing every watch list takes longer than the process needs to exit.
    std::mem::forget(run.search);
    outcome
}

struct Run<'a> {
    cnf: Arc<Cnf>,
    request: &'a Request,
    certifier: Certifier,
    proof: Proof,
    /// `None` until the SAT engine is needed.
    search: Option<Search>,
    delegate: Option<Delegate>,
    /// The counters of a classic method, and why it gave up if it did.
    classic: (Stats, Option<Limit>),
    export: Option<Export>,
    result: Option<Output>,
    progress: Option<Progress>,
    /// How many models have been printed.
    models: u64,
}

impl Run<'_> {
    /// Creates the files before the search, so that a bad path costs no time.
    fn new(cnf: Arc<Cnf>, text: Vec<u8>, request: &Request) -> Result<Run<'_>, Error> {
        files::check_request(request)?;
        classic::admit(request)?;
        let result = request.result.as_deref().map(files::create_result).transpose()?;
        let export = Export::start(&cnf, request)?;
        let settings = Settings {
            skip_check: request.skip_check,
            certificate: request.certificate.clone(),
            evidence: request.evidence.clone(),
            keep_bytes: false,
            observer: export.as_ref().map(Export::sink),
        };
        let mut certifier = Certifier::for_dimacs(Arc::clone(&cnf), settings)?;
        certifier.feed(&text);
        drop(text);
        let proof = Proof::for_dimacs(certifier.sink(), cnf.clause_count() as u32);
        let (search, classic, progress, models) = Default::default();
        Ok(Run {
            cnf,
            request,
            certifier,
            proof,
            search,
            delegate: None,
            classic,
            export,
            result,
            progress,
            models,
        })
    }

    fn answer(&mut self, out: &mut dyn Write) -> Result<Answer, Error> {
        let wanted = self.request.max_models.unwrap_or(1);
        let last = loop {
            let found = match self.progress.clone() {
                Some(progress) => progress.during(|| self.next_checked())?,
                None => self.next_checked()?,
            };
            if self.models == 0 {
                self.save(&found)?;
                if let Some(limit) = &self.classic.1 {
                    writeln!(out, "c {limit}")?;
                }
                print::status(out, found.answer())?;
            }
            let Found::Model(values) = &found else { break found.answer() };
            print::model(out, values)?;
            out.flush()?;
            self.models += 1;
            if self.models >= wanted {
                break Answer::Sat;
            }
            let id = self.proof.derive(Rule::Assume { position: (self.models - 1) as u32 });
            if let Some(search) = &mut self.search {
                search.exclude(values, id);
            }
        };
        if self.request.max_models.is_some() {
            print::model_count(out, self.models, last == Answer::Unsat)?;
        }
        self.certifier.close()?;
        Ok(if self.models > 0 { Answer::Sat } else { last })
    }

    fn next(&mut self) -> Found {
        let Run { cnf, request, proof, search, classic: (stats, limit), progress, .. } = self;
        match classic::solve(cnf, request, proof, stats) {
            None => {
                let start = || Search::new(cnf, request, progress.clone());
                let search = search.get_or_insert_with(start);
                match self.delegate.take() {
                    Some(delegate) => delegate(cnf, search, proof, &request.stop),
                    None => search.next(proof, &request.stop),
                }
            }
            Some(Ok(found)) => found,
            Some(Err(reached)) => {
                *limit = Some(reached);
                Found::Nothing
            }
        }
    }

    fn next_checked(&mut self) -> Result<Found, Error> {
        let found = self.next();
        if self.proof.is_on() {
            self.proof.conclude(self.cnf.digest(), found.verdict());
        }
        self.certifier.outcome()?;
        Ok(found)
    }

    /// Writes the files that depend on the first verdict.
    fn save(&mut self, found: &Found) -> Result<(), Error> {
        if let Some(export) = self.export.take() {
            export.finish(found.answer() == Answer::Unsat)?;
        }
        if let Some(mut result) = self.result.take() {
            result.write_with(|file| print::minisat_result(file, found));
            result.close(true)?;
        }
        Ok(())
    }

    fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        stats.add("variables", self.cnf.variables().into());
        stats.add("clauses", self.cnf.clause_count() as u64);
        self.classic.0.iter().for_each(|(name, count)| stats.add(name, count));
        if let Some(search) = &self.search {
            search.report(&mut stats);
        }
        self.proof.report(&mut stats);
        stats
    }
}
