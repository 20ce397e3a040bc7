//! The files of a split problem.
//!
//! Invariant: each file appears whole or not at all. Only the plan ever changes, under a lock.

use super::Error;
use super::plan::{Plan, RELEASE};
use super::result::{self, Label};
use super::source::Source;
use probant_certify::Output;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

const PROBLEM: &str = "problem";
const PLAN: &str = "plan.json";
const MODEL: &str = "model.part";
const RESULT_EXTENSION: &str = "part";

pub(super) struct Directory {
    pub path: PathBuf,
    pub plan: Plan,
}

impl Directory {
    /// Makes sure that a split would lose nothing.
    pub fn prepare(path: &Path) -> Result<(), Error> {
        let entries = fs::create_dir_all(path).and_then(|()| fs::read_dir(path));
        match entries.map_err(|cause| Error::at(path, cause))?.next() {
            Some(_) => Err(Error::at(path, "the directory is not empty")),
            None => Ok(()),
        }
    }

    /// Writes the problem. The directory has no plan until it is saved.
    pub fn create(path: &Path, text: &[u8], seed: u64) -> Result<Directory, Error> {
        Directory::prepare(path)?;
        write(&path.join(PROBLEM), text)?;
        let plan = Plan { release: RELEASE.into(), problem: digest(text), seed, parts: Vec::new() };
        Ok(Directory { path: path.into(), plan })
    }

    pub fn open(path: &Path) -> Result<Directory, Error> {
        let file = &path.join(PLAN);
        let text = fs::read(file).map_err(|cause| {
            Error::at(file, format!("{cause}; was the directory made by `probant split`?"))
        })?;
        let damaged = |cause: String| Error::at(file, format!("the plan is damaged: {cause}"));
        let plan: Plan =
            serde_json::from_slice(&text).map_err(|cause| damaged(cause.to_string()))?;
        if plan.release != RELEASE {
            let cause = format!("Probant {} made this plan, and this is {RELEASE}", plan.release);
            return Err(Error::at(file, cause));
        }
        plan.tree().ok_or_else(|| damaged("its cubes overlap or leave a gap".into()))?;
        Ok(Directory { path: path.into(), plan })
    }

    /// Keeps others from changing the plan until the file is dropped.
    pub fn lock(&self) -> Result<File, Error> {
        let path = self.path.join("lock");
        let file = File::options().create(true).append(true).open(&path);
        file.and_then(|file| file.lock().map(|()| file)).map_err(|cause| Error::at(&path, cause))
    }

    pub fn save(&self) -> Result<(), Error> {
        let text = serde_json::to_string(&self.plan).expect("a plan is plain data") + "\n";
        write(&self.path.join(PLAN), text.as_bytes())
    }

    pub fn problem_path(&self) -> PathBuf {
        self.path.join(PROBLEM)
    }

    pub fn source(&self) -> Result<Source, Error> {
        let path = &self.problem_path();
        let text = fs::read(path).map_err(|cause| Error::at(path, cause))?;
        if digest(&text) != self.plan.problem {
            return Err(Error::at(path, "this is not the problem that was split"));
        }
        Source::read(path, text, self.plan.seed)
    }

    pub fn require(&self, part: usize) -> Result<(), Error> {
        let parts = self.plan.parts.len();
        if (1..=parts).contains(&part) { Ok(()) } else { Err(Error::NoSuchPart { part, parts }) }
    }

    pub fn refutation_path(&self, part: usize) -> PathBuf {
        self.path.join(format!("{part}.{RESULT_EXTENSION}"))
    }

    pub fn model_path(&self) -> PathBuf {
        self.path.join(MODEL)
    }

    /// Every file that passes for a result, by name.
    pub fn results(&self) -> Result<Vec<PathBuf>, Error> {
        let mut paths = self.files()?;
        paths.retain(|path| path.extension().is_some_and(|end| end == RESULT_EXTENSION));
        paths.sort();
        Ok(paths)
    }

    /// Reads a result to its end, and makes sure that it is what its name says.
    pub fn inspect(&self, path: &Path) -> Result<Label, Error> {
        let label = result::read(path, |_| Ok(()))?;
        let foreign = |other| Err(Error::Foreign { path: path.into(), other });
        let own_path = match label.clause {
            Some(_) => self.refutation_path(label.part),
            None => self.model_path(),
        };
        let is_planned = self.require(label.part).is_ok()
            && self.plan.cube(label.part).is_none_or(|cube| cube == label.cube);
        if label.problem != self.plan.problem {
            foreign("problem")
        } else if label.release != RELEASE {
            foreign("release of Probant")
        } else if label.clause.is_some() && !is_planned {
            foreign("split of this problem")
        } else if path != own_path {
            Err(Error::Duplicate { path: path.into(), part: label.part })
        } else {
            Ok(label)
        }
    }

    /// Whether `path` has its result. A damaged one is removed, as its work must be done again.
    pub fn has(&self, path: &Path) -> Result<bool, Error> {
        match path.exists().then(|| self.inspect(path)) {
            None => Ok(false),
            Some(Err(Error::Damaged(_))) => {
                // Another worker may have been quicker.
                let _ = fs::remove_file(path);
                Ok(false)
            }
            Some(outcome) => outcome.map(|_| true),
        }
    }

    /// Removes what killed workers have left of a part. Failing to costs nothing but room.
    pub fn remove_drafts(&self, part: usize) {
        let prefix = format!("{part}.{RESULT_EXTENSION}.draft-");
        for path in self.files().unwrap_or_default() {
            if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&prefix)) {
                let _ = fs::remove_file(path);
            }
        }
    }

    fn files(&self) -> Result<Vec<PathBuf>, Error> {
        let entries = fs::read_dir(&self.path);
        let paths = entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        paths.map_err(|cause| Error::at(&self.path, cause))
    }
}

fn digest(text: &[u8]) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut output = Output::create(path)?;
    output.write_with(|file| {
        file.write_all(bytes).and_then(|()| file.flush()).and_then(|()| file.get_ref().sync_all())
    });
    Ok(output.close(true)?)
}
