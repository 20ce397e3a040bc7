//! `probant split`: makes a directory of parts, or more parts of one.

use super::directory::Directory;
use super::source::Source;
use super::{Error, cubes};
use crate::keys::Key;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub struct Split {
    /// The numbers of the new parts.
    pub parts: Range<usize>,
    /// How many of those, the last ones, have no work because no more cubes were found.
    pub spare: usize,
}

/// Splits the decoded `text` of `file`. There are always as many parts as were asked for, so that a
/// job array can be written beforehand.
pub fn split(
    file: &Path,
    text: Vec<u8>,
    into: &Path,
    parts: usize,
    seed: u64,
) -> Result<Split, Error> {
    let source = Source::read(file, text, seed)?;
    Directory::prepare(into)?;
    let text = Arc::clone(&source.text);
    let cubes = cubes::grow(source, &[], parts);
    append(Directory::create(into, &text, seed)?, cubes, parts)
}

/// Replaces a part by new ones, or by none if it has no work left.
pub fn split_again(path: &Path, part: usize, parts: usize) -> Result<Split, Error> {
    let directory = Directory::open(path)?;
    directory.require(part)?;
    let Some(cube) = directory.plan.cube(part) else { return Ok(Split::default()) };
    if directory.has(&directory.model_path())? || directory.has(&directory.refutation_path(part))? {
        return Ok(Split::default());
    }
    let cubes = cubes::grow(directory.source()?, cube, parts);
    let _lock = directory.lock()?;
    let mut directory = Directory::open(path)?;
    if directory.plan.parts.get_mut(part - 1).and_then(Option::take).is_none() {
        return Ok(Split::default());
    }
    directory.remove_drafts(part);
    append(directory, cubes, parts)
}

fn append(mut directory: Directory, cubes: Vec<Vec<Key>>, count: usize) -> Result<Split, Error> {
    let (parts, spare) = (&mut directory.plan.parts, count - cubes.len());
    let first = parts.len() + 1;
    parts.extend(cubes.into_iter().map(Some).chain(std::iter::repeat_n(None, spare)));
    directory.save()?;
    Ok(Split { parts: first..first + count, spare })
}
