//! Finds the problems to audit and deals them out to shards.
//!
//! Invariant: the order depends only on the paths given and the names below them, so that every
//! machine deals alike.

use crate::report::Shard;
use crate::{certify, sexpr};
use probant_format::source;
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

const PROBLEM_EXTENSIONS: [&str; 4] = ["smt2", "smt", "cnf", "dimacs"];
const COMPRESSED_EXTENSIONS: [&str; 3] = ["gz", "xz", "bz2"];
/// How much of a file without an extension is read to tell whether it is a problem.
const SNIFFED_BYTES: u64 = 64 << 10;

pub struct Plan {
    pub files: Vec<PathBuf>,
    /// Of the names of all shards' files, so that reports of different audits are not merged.
    pub digest: String,
}

impl Plan {
    /// Folders are searched, apart from hidden ones and `cache`. A file that is named is taken.
    pub fn new(paths: &[PathBuf], cache: Option<&Path>, shard: Shard) -> io::Result<Plan> {
        let cache = cache.and_then(|folder| folder.canonicalize().ok());
        let is_skipped = |entry: &DirEntry| {
            let is_cache =
                || entry.file_type().is_dir() && entry.path().canonicalize().ok() == cache;
            entry.depth() > 0
                && (entry.file_name().as_encoded_bytes().starts_with(b".") || is_cache())
        };
        let (mut files, mut names, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for root in paths {
            let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
            for entry in walk.filter_entry(|entry| !is_skipped(entry)) {
                let Some((path, depth)) = file_of(entry)? else { continue };
                if (depth == 0 || is_problem(&path))
                    && seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
                {
                    let below = path.iter().rev().take(depth.max(1));
                    below
                        .for_each(|part| names.extend(part.as_encoded_bytes().iter().chain(b"\0")));
                    files.push(path);
                }
            }
        }
        if files.is_empty() {
            return Err(io::Error::other("found no problems"));
        }
        let files = files.into_iter().skip(shard.index - 1).step_by(shard.count).collect();
        Ok(Plan { files, digest: certify::digest(&names) })
    }
}

/// The path and depth of a file. A link to nowhere counts as one, so that a lost problem is
/// reported, and a link back to a folder above is passed over.
fn file_of(entry: walkdir::Result<DirEntry>) -> io::Result<Option<(PathBuf, usize)>> {
    let error = match entry {
        Ok(entry) => {
            return Ok(entry.file_type().is_file().then(|| (entry.path().into(), entry.depth())));
        }
        Err(error) => error,
    };
    match (error.path(), error.io_error()) {
        (_, None) => Ok(None),
        (Some(path), _) if error.depth() > 0 && path.is_symlink() && !path.exists() => {
            Ok(Some((path.into(), error.depth())))
        }
        (Some(path), Some(cause)) => Err(io::Error::other(format!("{}: {cause}", path.display()))),
        _ => Err(error.into()),
    }
}

pub fn is_problem(path: &Path) -> bool {
    let has_one_of = |path: &Path, extensions: &[&str]| {
        path.extension()
            .is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    let plain = if has_one_of(path, &COMPRESSED_EXTENSIONS) {
        path.with_extension("")
    } else {
        path.into()
    };
    has_one_of(&plain, &PROBLEM_EXTENSIONS)
        || plain.extension().is_none() && starts_like_a_problem(path)
}

fn starts_like_a_problem(path: &Path) -> bool {
    let mut start = Vec::new();
    let decoded = File::open(path).and_then(source::decode);
    if decoded.and_then(|text| text.take(SNIFFED_BYTES).read_to_end(&mut start)).is_err() {
        return false;
    }
    let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let header = lines.find(|line| !line.is_empty() && line[0] != b'c');
    let command = sexpr::Items(&start).next().map(sexpr::head).unwrap_or_default();
    header.is_some_and(|line| line.starts_with(b"p cnf"))
        || ["set-", "declare-", "define-", "assert"]
            .iter()
            .any(|word| command.starts_with(word.as_bytes()))
}
