//! What can be wrong with a directory of parts.

use probant_certify::SaveError;
use std::fmt::Display;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{}: the file is damaged or cut off; `probant work` replaces it", .0.display())]
    Damaged(PathBuf),
    #[error("{}: this belongs to another {other}; remove it", path.display())]
    Foreign { path: PathBuf, other: &'static str },
    #[error("{}: this is a duplicate of part {part}; remove it", path.display())]
    Duplicate { path: PathBuf, part: usize },
    #[error("{}: missing {}", directory.display(), list(parts))]
    Missing { directory: PathBuf, parts: Vec<usize> },
    #[error("there is no part {part}; the parts are 1 to {parts}")]
    NoSuchPart { part: usize, parts: usize },
    #[error(transparent)]
    Save(#[from] SaveError),
}

impl Error {
    pub(super) fn at(path: &Path, cause: impl Display) -> Error {
        Error::File { path: path.into(), cause: cause.to_string() }
    }
}

/// As `sbatch --array` takes them.
fn list(parts: &[usize]) -> String {
    let ranges = parts.chunk_by(|part, next| part + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let noun = if parts.len() == 1 { "part" } else { "parts" };
    format!("{noun} {}", ranges.collect::<Vec<_>>().join(","))
}
