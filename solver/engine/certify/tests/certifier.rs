//! The certifier, driven by a proof log as the solver drives it.

use probant_base::{Proof, Sink};
use probant_certify::{Answer, Certifier, Error, Settings};
use probant_check::command::check_files;
use probant_format::smtlib::{Command, Script};
use probant_format::{ClauseId, Model, Rule, Step, Term, Verdict, certificate, dimacs};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

const TEXT: &str = "(declare-const p Bool) (assert (not p)) (check-sat) (assert p) (check-sat)";

struct Run {
    certifier: Certifier,
    proof: Proof,
    script: Script,
}

impl Run {
    fn new(text: &str, settings: Settings) -> Run {
        let mut certifier = Certifier::for_script(settings).unwrap();
        text.as_bytes().chunks(30_000).for_each(|piece| certifier.feed(piece));
        certifier.finish_text();
        let proof = Proof::for_script(certifier.sink());
        Run { certifier, proof, script: Script::whole(Arc::new(text.into())) }
    }

    fn saving(path: &Path) -> Run {
        Run::new(TEXT, Settings { certificate: Some(path.into()), ..Settings::default() })
    }

    fn conclude(&mut self, verdict: Verdict) -> Result<Option<Answer>, Error> {
        while self.script.next(&mut self.proof.terms).unwrap() != Ok(Command::CheckSat) {}
        self.proof.conclude(self.script.digest(), verdict);
        Ok(self.certifier.outcome()?.map(|certified| certified.answer()))
    }

    fn sat(&mut self) -> Result<Option<Answer>, Error> {
        self.conclude(Verdict::Sat(Model::default()))
    }

    fn unsat(&mut self) -> Result<Option<Answer>, Error> {
        let hints = [0, 1].map(|position| self.proof.derive(Rule::Assume { position }));
        let clause = self.proof.rup([], &hints);
        self.conclude(Verdict::Unsat { clause, core: Vec::new() })
    }
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(fs::read_dir(directory).unwrap().map(|one| one.unwrap().path()));
    paths.sort();
    paths
}

#[test]
fn a_wrong_answer_is_refused_and_so_is_every_later_one() {
    let mut run = Run::new(TEXT, Settings::default());
    let truth = run.proof.rup([Term::TRUE], &[]);
    let lie = Verdict::Unsat { clause: truth, core: Vec::new() };
    assert!(matches!(run.conclude(lie), Err(Error::Refused(refusal)) if refusal.step == 2));
    assert!(matches!(run.unsat(), Err(Error::Refused(refusal)) if refusal.step == 2));
}

#[test]
fn long_texts_and_proofs_are_checked_to_the_last_step() {
    for is_forged in [false, true] {
        let mut run =
            Run::new(&format!("{}{TEXT}", "; filler\n".repeat(9_000)), Settings::default());
        assert_eq!(run.sat().unwrap(), Some(Answer::Sat));
        let mut sink = run.certifier.sink().unwrap();
        for round in 0..1_000 {
            let slots = Vec::from_iter((is_forged && round == 500).then_some(ClauseId(0)));
            let mut frame = Vec::new();
            certificate::encode(&Step::Delete(slots), &mut frame);
            sink.frame(frame, false);
        }
        assert_eq!(run.unsat().ok(), (!is_forged).then_some(Some(Answer::Unsat)));
    }
}

#[test]
fn skipping_the_check_certifies_nothing_and_keeps_no_proof() {
    let mut run = Run::new(TEXT, Settings { skip_check: true, ..Settings::default() });
    assert!(!run.proof.is_on());
    assert_eq!(run.sat().unwrap(), None);
}

#[test]
fn every_consumer_gets_the_same_bytes() {
    struct Observer(mpsc::Sender<Vec<u8>>);
    impl Sink for Observer {
        fn frame(&mut self, steps: Vec<u8>, _: bool) {
            self.0.send(steps).unwrap();
        }
    }
    for skip_check in [false, true] {
        let directory = tempfile::tempdir().unwrap();
        let [path, evidence] = ["out", "evidence"].map(|name| directory.path().join(name));
        fs::write(&path, certificate::HEADER).unwrap();
        let (sender, frames) = mpsc::channel();
        let settings = Settings {
            skip_check,
            certificate: Some(path.clone()),
            evidence: Some(evidence.clone()),
            keep_bytes: true,
            observer: Some(Box::new(Observer(sender))),
        };
        let mut run = Run::new(TEXT, settings);
        run.sat().unwrap();
        run.unsat().unwrap();
        // Nothing has been closed: this is what a killed process leaves.
        let mut observed = certificate::HEADER.to_vec();
        frames.try_iter().for_each(|body| certificate::write_frame(&mut observed, &body).unwrap());
        let [saved, problem] = files(&evidence).try_into().unwrap();
        let copies = [fs::read(&path).unwrap(), fs::read(&saved).unwrap(), observed];
        assert!(copies.iter().all(|copy| Some(copy) == run.certifier.bytes().as_ref()));
        check_files(&problem, &saved, &mut Vec::new()).unwrap();
    }
}

#[test]
fn runs_that_share_an_evidence_directory_do_not_collide() {
    let directory = tempfile::tempdir().unwrap();
    let cnf = Arc::new(dimacs::read(b"p cnf 0 1\n0").unwrap());
    for _ in 0..5 {
        let settings = Settings { evidence: Some(directory.path().into()), ..Settings::default() };
        let mut certifier = Certifier::for_dimacs(Arc::clone(&cnf), settings).unwrap();
        certifier.feed_whole(&Arc::new(b"p cnf 0 1\n0".into()));
        let verdict = Verdict::Unsat { clause: ClauseId(0), core: Vec::new() };
        Proof::for_dimacs(certifier.sink(), 1).conclude(cnf.digest(), verdict);
        assert!(certifier.outcome().unwrap().is_some());
    }
    let files = files(directory.path());
    assert_eq!(files.len(), 10);
    files.chunks(2).for_each(|pair| check_files(&pair[1], &pair[0], &mut Vec::new()).unwrap());
}

#[test]
fn an_earlier_certificate_goes_only_when_a_complete_one_replaces_it() {
    let earlier = [&certificate::HEADER[..], b"earlier"].concat();
    let after = |act: fn(Run)| {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join("out"), &earlier).unwrap();
        act(Run::saving(&directory.path().join("out")));
        Vec::from_iter(
            files(directory.path()).iter().map(|path| fs::read(path).unwrap() == earlier),
        )
    };
    let gives_up = |mut run: Run| {
        run.conclude(Verdict::Unknown).unwrap();
        run.certifier.close().unwrap();
    };
    let errs_later = |mut run: Run| {
        run.sat().unwrap();
        run.sat().unwrap_err();
        run.certifier.close().unwrap();
    };
    let completes = |mut run: Run| {
        run.sat().unwrap();
        run.unsat().unwrap();
        run.certifier.close().unwrap();
    };
    assert_eq!(after(drop), [true]);
    assert_eq!(after(gives_up), [true]);
    assert_eq!(after(|mut run| _ = run.sat()), [false, true]);
    assert_eq!(after(errs_later), [false, true]);
    assert_eq!(after(completes), [false]);
}

#[test]
fn a_file_that_is_no_certificate_is_never_replaced() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("problem.smt2");
    fs::write(&path, TEXT).unwrap();
    for path in [path.clone(), directory.path().join("missing/out"), directory.path().into()] {
        let settings = Settings { certificate: Some(path), ..Settings::default() };
        assert!(matches!(Certifier::for_script(settings), Err(Error::Save(_))));
    }
    assert_eq!(fs::read(&path).unwrap(), TEXT.as_bytes());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_before_the_answer() {
    let error = Run::saving(Path::new("/dev/full")).sat().unwrap_err();
    assert!(error.to_string().starts_with("cannot write /dev/full: No space"), "{error}");
}
