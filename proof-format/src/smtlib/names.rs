//! A stack of bindings in which the newest binding of a name hides the older ones.
//!
//! Invariant: `newest` holds, for each bound name, the position of its newest binding. Removing
//! bindings gives their memory back, so a script that pops as often as it pushes does not grow.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxHasher;
use std::hash::Hasher;
use std::ops::Range;

struct Binding<T> {
    spelling: Range<usize>,
    hash: u64,
    hidden: Option<usize>,
    /// It overloads the hidden binding, which stays in use.
    overloads: bool,
    meaning: T,
}

pub(super) struct Names<T> {
    bindings: Vec<Binding<T>>,
    spellings: Vec<u8>,
    newest: HashTable<usize>,
}

#[inline]
fn hash_of(name: &[u8]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(name);
    hasher.finish()
}

impl<T> Names<T> {
    pub fn with(builtins: impl Iterator<Item = (&'static str, T)>) -> Names<T> {
        let room = 2 * builtins.size_hint().1.unwrap_or(0);
        let newest = HashTable::with_capacity(room);
        let mut names = Names { bindings: Vec::with_capacity(room), spellings: Vec::new(), newest };
        for (name, meaning) in builtins {
            names.bind(name.as_bytes(), meaning);
        }
        names
    }

    pub fn len(&self) -> usize {
        self.bindings.len()
    }

    #[inline]
    pub fn name(&self, position: usize) -> &[u8] {
        &self.spellings[self.bindings[position].spelling.clone()]
    }

    #[inline]
    pub fn meaning(&self, position: usize) -> &T {
        &self.bindings[position].meaning
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        self.newest.find(hash_of(name), |&position| self.name(position) == name).copied()
    }

    /// Adds a binding, and gives the position of the one that it hides.
    pub fn bind(&mut self, name: &[u8], meaning: T) -> Option<usize> {
        let Names { bindings, spellings, newest } = self;
        let hash = hash_of(name);
        let same = |&old: &usize| &spellings[bindings[old].spelling.clone()] == name;
        let hidden = match newest.entry(hash, same, |&old| bindings[old].hash) {
            Entry::Occupied(old) => Some(std::mem::replace(old.into_mut(), bindings.len())),
            Entry::Vacant(free) => {
                free.insert(bindings.len());
                None
            }
        };
        let spelling = spellings.len()..spellings.len() + name.len();
        spellings.extend_from_slice(name);
        bindings.push(Binding { spelling, hash, hidden, overloads: false, meaning });
        hidden
    }

    /// Adds a binding beside those of the name that are in use.
    pub fn overload(&mut self, name: &[u8], meaning: T) {
        let overloads = self.bind(name, meaning).is_some();
        self.bindings.last_mut().expect("it was just bound").overloads = overloads;
    }

    #[inline]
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
        for (offset, binding) in self.bindings.drain(count..).enumerate().rev() {
            let entry = self.newest.find_entry(binding.hash, |&at| at == count + offset);
            let entry = entry.expect("the last binding is the newest of its name");
            match binding.hidden {
                Some(older) => *entry.into_mut() = older,
                None => drop(entry.remove()),
            }
            self.spellings.truncate(binding.spelling.start);
        }
    }

    /// The bindings that nothing hides, oldest first.
    pub fn visible(&self) -> impl Iterator<Item = (&[u8], &T)> {
        let in_use = |at| self.find(self.name(at)).into_iter().flat_map(|it| self.overloads(it));
        let positions = (0..self.len()).filter(move |&at| in_use(at).any(|it| it == at));
        positions.map(|at| (self.name(at), self.meaning(at)))
    }

    pub fn meanings_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.bindings.iter_mut().map(|binding| &mut binding.meaning)
    }
}
