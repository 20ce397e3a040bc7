//! Audits one problem: gathers the claims, checks what came with them, and certifies the answers.

use crate::certify::{self, Certification, Store, Workshop, read_output};
use crate::claims::{self, Claim};
use crate::judge::{Support, judge};
use crate::models::{self, Model};
use crate::paths::about;
use crate::process::{Limits, Template};
use crate::record::ANSWERS_EXTENSION;
use crate::report::{Answer, Doubt, Problem, Query, Reason};
use crate::survey::Survey;
use probant_format::source::{self, Language};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Stands for the file to which the other solver writes its DRAT or LRAT proof.
const PROOF: &str = "{proof}";

pub struct Examiner {
    pub against: Option<Template>,
    pub limits: Limits,
    pub store: Store,
}

/// One problem under examination.
struct Case<'a> {
    /// It never starts with a dash.
    path: PathBuf,
    text: Vec<u8>,
    digest: String,
    survey: Survey,
    workshop: Workshop<'a>,
}

impl Examiner {
    /// Fails only for trouble that would spoil every other problem too.
    pub fn examine(&self, path: &Path) -> io::Result<Problem> {
        let mut problem =
            Problem { file: path.to_string_lossy().into_owned(), ..Problem::default() };
        let text = match self.read(path) {
            Ok(text) => text,
            Err(why) => {
                problem.queries.push(unread(why));
                return Ok(problem);
            }
        };
        let mut case = Case {
            path: Path::new(if problem.file.starts_with('-') { "." } else { "" }).join(path),
            digest: certify::digest(&text),
            survey: Survey::of(&text),
            text,
            workshop: Workshop::new(&self.store, self.limits)?,
        };
        if case.survey.queries.is_empty() {
            problem.queries.extend(case.workshop.complaint(&case.path)?.map(unread));
        } else {
            let (output, mishap) = self.consult(&case, &mut problem)?;
            let claims = match &output {
                Some(output) => claims::from_output(&case.survey, output, mishap.as_ref()),
                None => claims::from_status(&case.survey),
            };
            case.settle(&claims, mishap.is_none(), &mut problem)?;
            problem.solver_failure = mishap.map(|why| why.detail);
        }
        problem.seconds = case.workshop.spent.as_secs_f64();
        problem.digest = Some(case.digest);
        Ok(problem)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, Doubt> {
        let (limit, mut text) = (self.limits.memory.unwrap_or(u64::MAX), Vec::new());
        let decoded = File::open(path).and_then(source::decode);
        match decoded.and_then(|input| input.take(limit).read_to_end(&mut text)) {
            Ok(length) if (length as u64) < limit => Ok(text),
            Ok(_) => Err(Doubt::new(Reason::Memory, "the text alone exceeds the memory limit")),
            Err(cause) => Err(Doubt::new(Reason::Unreadable, cause.to_string())),
        }
    }

    /// The output of the other solver, run now or recorded earlier, and what became of that solver.
    fn consult(
        &self,
        case: &Case,
        problem: &mut Problem,
    ) -> io::Result<(Option<Vec<u8>>, Option<Doubt>)> {
        let Some(template) = &self.against else {
            let recorded = case.path.with_extension(ANSWERS_EXTENSION);
            let output =
                recorded.is_file().then(|| read_output(&recorded).map_err(about(&recorded)));
            return Ok((output.transpose()?, None));
        };
        let proof = case.workshop.path("proof");
        let mut command =
            template.command(&[("{}", case.path.as_os_str()), (PROOF, proof.as_os_str())]);
        let printed = case.workshop.run(&mut command)?;
        problem.solver_seconds = Some(printed.finished.wall.as_secs_f64());
        let mishap = claims::mishap(&printed);
        Ok((Some(printed.output), mishap))
    }
}

impl Case<'_> {
    /// A solver that did not end `in_order` may have left half a model or proof, so none is read.
    fn settle(
        &mut self,
        claims: &[Claim],
        in_order: bool,
        problem: &mut Problem,
    ) -> io::Result<()> {
        let supports = match self.survey.language {
            _ if !in_order => vec![Support::Absent; claims.len()],
            Language::Dimacs => vec![self.check_exhibit(&claims[0])?],
            Language::SmtLib => self.check_models(claims)?,
        };
        if let (Language::Dimacs, Support::Accepted) = (self.survey.language, &supports[0]) {
            let (claim, line) = (&claims[0], self.survey.queries[0].line);
            problem.queries.push(judge(line, claim, claim.answer.clone(), Support::Accepted));
            return Ok(());
        }
        let certification = self.workshop.certify(&self.path, &self.digest)?;
        problem.replayed = certification.was_kept;
        let answers = self.answers(&certification);
        for (((site, claim), answer), support) in
            self.survey.queries.iter().zip(claims).zip(answers).zip(supports)
        {
            problem.queries.push(judge(site.line, claim, answer, support));
        }
        let mut wrong = problem
            .queries
            .iter_mut()
            .filter(|query| query.reason == Some(Reason::WrongAnswer))
            .peekable();
        if wrong.peek().is_some() {
            let kept =
                self.workshop.store.keep(&certification.certificate, &self.digest, "cert")?;
            wrong.for_each(|query| query.evidence = Some(kept.to_string_lossy().into_owned()));
        }
        Ok(())
    }

    /// One entry per query. If verdicts are missing, a malformed query may have been passed over,
    /// so they are matched only as far as none can have been.
    fn answers(&self, certification: &Certification) -> Vec<Result<Answer, Doubt>> {
        let (sites, replay) = (&self.survey.queries, &certification.replay);
        let matched = match replay.verdicts.len() == sites.len() {
            true => sites.len(),
            false => sites.iter().take_while(|site| !site.has_arguments).count(),
        };
        let unmatched =
            Doubt::new(Reason::Unmatched, "Probant's verdicts do not match the queries");
        let why = replay.failure.as_ref().unwrap_or(&unmatched);
        let answer =
            |at: usize| replay.verdicts.get(at).filter(|_| at < matched).copied().flatten();
        (0..sites.len()).map(|at| answer(at).ok_or_else(|| why.clone())).collect()
    }

    /// Checks a SAT solver's `v` lines or its proof.
    fn check_exhibit(&mut self, claim: &Claim) -> io::Result<Support> {
        let (reason, name) = match claim.answer {
            Ok(Answer::Sat) => (Reason::BadModel, "model"),
            Ok(Answer::Unsat) => (Reason::BadProof, "proof"),
            Err(_) => return Ok(Support::Absent),
        };
        let file = self.workshop.path(name);
        if reason == Reason::BadModel {
            fs::write(&file, value_lines(claim.sequel))?;
        }
        // An empty proof is a proof: it holds if unit propagation alone refutes the problem.
        if !file.metadata().is_ok_and(|file| file.len() > 0 || reason == Reason::BadProof) {
            return Ok(Support::Absent);
        }
        let replay = self.workshop.replay(&self.path, &file)?;
        Ok(match replay.failure {
            None if replay.verdicts.first() == Some(&claim.answer.clone().ok()) => {
                Support::Accepted
            }
            Some(why) if why.reason == Reason::Refused => {
                let kept = self.workshop.store.keep(&file, &self.digest, name)?;
                let detail = why.detail.replace(&*file.to_string_lossy(), name);
                Support::Rejected(
                    Doubt::new(reason, format!("the solver's {name} is {detail}")),
                    kept,
                )
            }
            _ => Support::Unchecked,
        })
    }

    /// Checks an SMT solver's models by certifying the queries again with their values in place.
    fn check_models(&mut self, claims: &[Claim]) -> io::Result<Vec<Support>> {
        let read = |claim: &Claim<'_>| claim.answer == Ok(Answer::Sat);
        let models: Vec<_> =
            claims.iter().map(|claim| Model::read(claim.sequel).filter(|_| read(claim))).collect();
        let initial =
            |model: &Option<Model>| model.as_ref().map_or(Support::Absent, |_| Support::Unchecked);
        let mut supports: Vec<Support> = models.iter().map(initial).collect();
        if models.iter().all(Option::is_none) {
            return Ok(supports);
        }
        let (script, covered) = models::script(&self.text, &models);
        let (path, digest) = (self.workshop.path("models.smt2"), certify::digest(&script));
        fs::write(&path, script)?;
        let Certification { replay, certificate, .. } = self.workshop.certify(&path, &digest)?;
        if replay.verdicts.len() != covered.len() {
            return Ok(supports);
        }
        let mut kept = PathBuf::new();
        if replay.verdicts.contains(&Some(Answer::Unsat)) {
            self.workshop.store.keep(&path, &digest, "smt2")?;
            kept = self.workshop.store.keep(&certificate, &digest, "cert")?;
        }
        for ((position, verdict), number) in covered.into_iter().zip(replay.verdicts).zip(1..) {
            let is_whole = models[position].as_ref().is_some_and(|model| !model.is_partial);
            supports[position] = match verdict {
                Some(Answer::Sat) if is_whole => Support::Accepted,
                Some(Answer::Unsat) if claims[position].earlier_error.is_none() => {
                    let detail = format!(
                        "the solver's model falsifies the assertions: see query {number} of the \
                         script beside the certificate"
                    );
                    Support::Rejected(Doubt::new(Reason::BadModel, detail), kept.clone())
                }
                _ => Support::Unchecked,
            };
        }
        Ok(supports)
    }
}

/// Stands for the queries of a file that cannot be read, so that it does not pass unnoticed.
fn unread(why: Doubt) -> Query {
    judge(1, &Claim::bare(Err(why.clone())), Err(why), Support::Absent)
}

/// The `v` lines of a solver that ended in order, with a closing 0 if they lack one.
fn value_lines(output: &[u8]) -> Vec<u8> {
    let lines = output.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"v "));
    let mut model = lines.map(<[u8]>::trim_ascii_end).collect::<Vec<_>>().join(&b'\n');
    if !model.is_empty() && !model.ends_with(b" 0") {
        model.extend(b" 0");
    }
    model
}
