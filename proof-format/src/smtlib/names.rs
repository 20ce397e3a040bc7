//! A stack of bindings in which the newest binding of a name hides the older ones.
//!
//! Invariant: `newest` holds each bound name, in the order of their oldest bindings, with the
//! position of its newest. So a script that pops as often as it pushes does not grow.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

struct Binding<T> {
    /// The position of its name in `newest`.
    key: usize,
    hidden: Option<usize>,
    /// It overloads the hidden binding, which stays in use.
    overloads: bool,
    meaning: T,
}

pub(super) struct Names<T> {
    bindings: Vec<Binding<T>>,
    newest: IndexMap<SmallVec<[u8; 16]>, usize, FxBuildHasher>,
}

impl<T> Default for Names<T> {
    fn default() -> Names<T> {
        Names { bindings: Vec::new(), newest: IndexMap::default() }
    }
}

impl<T> Names<T> {
    pub fn len(&self) -> usize {
        self.bindings.len()
    }

    pub fn name(&self, position: usize) -> &[u8] {
        self.newest.get_index(self.bindings[position].key).expect("the name is bound").0
    }

    pub fn meaning(&self, position: usize) -> &T {
        &self.bindings[position].meaning
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        self.newest.get(name).copied()
    }

    /// Adds a binding, and gives the position of the one that it hides.
    pub fn bind(&mut self, name: &[u8], meaning: T) -> Option<usize> {
        let (key, hidden) =
            self.newest.insert_full(SmallVec::from_slice(name), self.bindings.len());
        self.bindings.push(Binding { key, hidden, overloads: false, meaning });
        hidden
    }

    /// Adds a binding beside those of the name that are in use.
    pub fn overload(&mut self, name: &[u8], meaning: T) {
        let overloads = self.bind(name, meaning).is_some();
        self.bindings.last_mut().expect("it was just bound").overloads = overloads;
    }

    pub fn is_overloaded(&self, position: usize) -> bool {
        self.bindings[position].overloads
    }

    /// This binding and those that it overloads, the newest first.
    pub fn overloads(&self, position: usize) -> impl Iterator<Item = usize> {
        let older = |&at: &usize| self.bindings[at].hidden.filter(|_| self.is_overloaded(at));
        std::iter::successors(Some(position), older)
    }

    /// Removes all but the oldest `count` bindings.
    pub fn truncate(&mut self, count: usize) {
        for binding in self.bindings.drain(count..).rev() {
            match binding.hidden {
                Some(older) => self.newest[binding.key] = older,
                None => _ = self.newest.pop(),
            }
        }
    }

    /// The bindings that are in use, oldest first.
    pub fn visible(&self) -> impl Iterator<Item = (&[u8], &T)> {
        let in_use =
            |&at: &usize| self.overloads(self.newest[self.bindings[at].key]).any(|it| it == at);
        (0..self.len()).filter(in_use).map(|at| (self.name(at), self.meaning(at)))
    }

    pub fn meanings_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.bindings.iter_mut().map(|binding| &mut binding.meaning)
    }
}
