//! The literals that the theory has implied on the current trail, with their reasons.

use crate::edge::Path;
use probant_base::{Implied, Lit, Search};

pub(crate) enum Reason {
    /// The distance matrix as it was after this many updates.
    Matrix(u32),
    Path(Path),
}

#[derive(Default)]
pub(crate) struct Implications {
    /// By token.
    pub entries: Vec<(Lit, Reason)>,
    /// By literal: whether it has an entry.
    implied: Vec<bool>,
}

impl Implications {
    pub fn grow(&mut self, literals: usize) {
        self.implied.resize(literals, false);
    }

    #[inline]
    pub fn contains(&self, lit: Lit) -> bool {
        self.implied[lit.index()]
    }

    /// Whether implying `lit` would tell the engine something. A false literal would not: its
    /// negation is about to be asserted, and closes a negative cycle then.
    #[inline]
    pub fn is_open(&self, lit: Lit, search: &Search<'_>) -> bool {
        search.value(lit).is_none() && !self.contains(lit)
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, reason: Reason, search: &mut Search<'_>) {
        search.implied.push(Implied { lit, token: self.entries.len() as u32 });
        self.implied[lit.index()] = true;
        self.entries.push((lit, reason));
    }

    pub fn truncate(&mut self, count: usize) {
        for (lit, _) in self.entries.drain(count..) {
            self.implied[lit.index()] = false;
        }
    }
}
