//! Output files that never destroy an earlier result.
//!
//! A file is written under a draft name and takes its own name by an atomic rename. Writing goes on
//! after that, so the file it replaced is kept as `NAME.earlier-XXXXXX` until the run has succeeded.
//! Invariant: after one failed write nothing more is written, so a file has no gap.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::{NamedTempFile, TempPath};

#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct SaveError {
    pub path: PathBuf,
    pub cause: Arc<io::Error>,
}

impl SaveError {
    pub fn new(path: &Path, cause: io::Error) -> SaveError {
        SaveError { path: path.into(), cause: Arc::new(cause) }
    }
}

pub struct Output {
    path: PathBuf,
    file: BufWriter<File>,
    /// The file's name until it is published. Dropping it removes the file.
    draft: Option<TempPath>,
    earlier: Option<PathBuf>,
    failure: Option<SaveError>,
}

impl Output {
    /// Starts a draft for `path`. A device, a pipe or a standard stream is written directly.
    pub fn create(path: &Path) -> Result<Output, SaveError> {
        let failed = |cause| SaveError::new(path, cause);
        if let Some(stream) = standard_stream(path) {
            return Ok(Output::in_place(path, stream));
        }
        if path.exists() && !path.is_file() {
            return Ok(Output::in_place(path, File::create(path).map_err(failed)?));
        }
        // A link is followed, not replaced.
        let target =
            if path.is_symlink() { path.canonicalize().map_err(failed)? } else { path.into() };
        let draft = beside(&target, ".draft-", |name| File::create_new(name)).map_err(failed)?;
        let (file, draft) = draft.into_parts();
        Ok(Output { draft: Some(draft), ..Output::in_place(&target, file) })
    }

    pub(crate) fn in_place(path: &Path, file: File) -> Output {
        let file = BufWriter::new(file);
        Output { path: path.into(), file, draft: None, earlier: None, failure: None }
    }

    /// Whether the file will take the place of whatever has its name.
    pub fn replaces(&self) -> bool {
        self.draft.is_some()
    }

    /// A failure is reported by the next flush.
    pub fn write_with(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure =
                write(&mut self.file).err().map(|cause| SaveError::new(&self.path, cause));
        }
    }

    pub fn flush(&mut self) -> Result<(), SaveError> {
        self.write_with(Write::flush);
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Flushes, and gives the file its name if that is free or `replace` is set.
    pub fn publish(&mut self, replace: bool) -> Result<(), SaveError> {
        self.flush()?;
        let Some(draft) = self.draft.take_if(|_| replace || !self.path.exists()) else {
            return Ok(());
        };
        let renamed = self.keep_earlier().and_then(|()| Ok(draft.persist(&self.path)?));
        self.write_with(|_| renamed);
        self.flush()
    }

    /// Ends the file. Only a `complete` one does away with the file that it replaces.
    pub fn close(mut self, complete: bool) -> Result<(), SaveError> {
        self.publish(complete)?;
        match self.earlier.filter(|_| complete) {
            Some(earlier) => {
                fs::remove_file(&earlier).map_err(|cause| SaveError::new(&earlier, cause))
            }
            None => Ok(()),
        }
    }

    fn keep_earlier(&mut self) -> io::Result<()> {
        if self.path.metadata().is_ok_and(|metadata| metadata.len() > 0) {
            let link = beside(&self.path, ".earlier-", |name| {
                fs::hard_link(&self.path, name).or_else(|_| {
                    io::copy(&mut File::open(&self.path)?, &mut File::create_new(name)?).map(drop)
                })
            })?;
            self.earlier = Some(link.into_temp_path().keep()?);
        }
        Ok(())
    }
}

/// Standard output or standard error, if `path` leads there. Either may be a log file, which a
/// rename would lose and a second opening would overwrite.
#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<File> {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    let wanted = identity(path.metadata().ok()?);
    let streams = [io::stdout().as_fd(), io::stderr().as_fd()].map(|fd| fd.try_clone_to_owned());
    let mut streams = streams.into_iter().flatten().map(File::from);
    streams.find(|stream| stream.metadata().is_ok_and(|own| identity(own) == wanted))
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<File> {
    None
}

/// Makes a file whose name is that of `path`, then `infix`, then random letters.
fn beside<T>(
    path: &Path,
    infix: &str,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    let mut prefix = OsString::from(path.file_name().ok_or(io::ErrorKind::InvalidFilename)?);
    prefix.push(infix);
    tempfile::Builder::new().prefix(&prefix).make_in(path.parent().unwrap_or(Path::new("")), make)
}
