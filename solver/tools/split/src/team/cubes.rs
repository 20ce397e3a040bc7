//! The cubes that a team has still to refute, and who works on which.
//!
//! Invariant: the open cubes form a tree by their prefixes. One that has been split stays open, and
//! is a leaf again once its halves are refuted; their clauses then refute it by propagation.

use crate::keys::Key;

pub(super) struct Cubes {
    open: Vec<Vec<Key>>,
    /// By member.
    taken: Vec<Option<Vec<Key>>>,
}

impl Cubes {
    pub fn new(members: usize) -> Cubes {
        Cubes { open: vec![Vec::new()], taken: vec![None; members] }
    }

    fn is_leaf(&self, cube: &[Key]) -> bool {
        let mut below = self.open.iter().filter(|other| other.starts_with(cube));
        below.next().is_some_and(|first| first == cube) && below.next().is_none()
    }

    fn takers(&self, cube: &[Key]) -> usize {
        self.taken.iter().flatten().filter(|taken| *taken == cube).count()
    }

    /// The leaf that `member` is to work on, and whether another does too. It keeps the one that it
    /// has. Otherwise it helps where fewest are, and there with the oldest, which has stayed hard.
    pub fn assign(&mut self, member: usize) -> (Vec<Key>, bool) {
        let kept = self.taken[member].take().filter(|cube| self.is_leaf(cube));
        let cube = kept.unwrap_or_else(|| {
            let leaves = self.open.iter().filter(|cube| self.is_leaf(cube));
            leaves.min_by_key(|cube| self.takers(cube)).cloned().unwrap_or_default()
        });
        let is_shared = self.takers(&cube) > 0;
        self.taken[member] = Some(cube.clone());
        (cube, is_shared)
    }

    /// Does nothing if the cube has been split or refuted meanwhile.
    pub fn split(&mut self, cube: &[Key], key: Key) -> bool {
        let is_leaf = self.is_leaf(cube);
        if is_leaf {
            self.open.extend([key, -key].map(|key| [cube, &[key]].concat()));
        }
        is_leaf
    }

    /// Closes the cubes that have all of `failed`.
    pub fn refute(&mut self, failed: &[Key]) {
        self.open.retain(|cube| !failed.iter().all(|key| cube.contains(key)));
    }

    pub fn leave(&mut self, member: usize) {
        self.taken[member] = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_idle_member_splits_what_is_left_and_the_whole_comes_last() {
        let mut cubes = Cubes::new(2);
        assert_eq!([cubes.assign(0), cubes.assign(1)], [(vec![], false), (vec![], true)]);
        assert!(cubes.split(&[], 5) && !cubes.split(&[], 6));
        assert_eq!([cubes.assign(1), cubes.assign(0)], [(vec![5], false), (vec![-5], false)]);
        cubes.refute(&[5]);
        assert_eq!(cubes.assign(1), (vec![-5], true));
        assert!(cubes.split(&[-5], 7));
        cubes.refute(&[7]);
        cubes.refute(&[-7, -5]);
        assert_eq!(cubes.assign(0), (vec![-5], true));
        cubes.refute(&[-5]);
        assert_eq!(cubes.assign(0), (vec![], false));
    }
}
