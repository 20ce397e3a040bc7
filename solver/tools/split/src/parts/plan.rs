//! Which cube each part stands for.
//!
//! Invariant: the cubes are the leaves of a binary tree, so together they cover the problem. A
//! part's number is never used for another cube.

use crate::keys::Key;
use serde::{Deserialize, Serialize};

/// The longest cube, which bounds the recursion over the tree.
pub(super) const MAX_DEPTH: usize = 500;
/// Keys and symmetry breaking may change with any release.
pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Plan {
    pub release: String,
    /// The SHA-256 of the problem's text.
    pub problem: String,
    pub seed: u64,
    /// From part 1 on. `None` for a part without work: it is spare, or has been split again.
    pub parts: Vec<Option<Vec<Key>>>,
}

pub(super) enum Tree {
    Part(usize),
    /// The cubes with the key, and those with its negation.
    Split(Key, Box<[Tree; 2]>),
}

impl Plan {
    pub fn cube(&self, part: usize) -> Option<&[Key]> {
        self.parts.get(part.checked_sub(1)?)?.as_deref()
    }

    /// The parts that have work, each with its cube.
    pub fn cubes(&self) -> impl Iterator<Item = (usize, &[Key])> {
        (1..).zip(&self.parts).filter_map(|(part, cube)| Some((part, cube.as_deref()?)))
    }

    /// `None` if the cubes overlap or leave a gap.
    pub fn tree(&self) -> Option<Tree> {
        grow(self.cubes().collect(), 0)
    }
}

fn grow(cubes: Vec<(usize, &[Key])>, depth: usize) -> Option<Tree> {
    let &(part, first) = cubes.first()?;
    let Some(&key) = first.get(depth).filter(|_| depth < MAX_DEPTH) else {
        return (cubes.len() == 1 && first.len() == depth).then_some(Tree::Part(part));
    };
    let (with, without): (Vec<_>, Vec<_>) =
        cubes.into_iter().partition(|(_, cube)| cube.get(depth) == Some(&key));
    let negation = key.checked_neg()?;
    if without.iter().any(|(_, cube)| cube.get(depth) != Some(&negation)) {
        return None;
    }
    Some(Tree::Split(key, Box::new([grow(with, depth + 1)?, grow(without, depth + 1)?])))
}
