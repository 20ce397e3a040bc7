//! How often each term is an argument of another. A term with one user can be folded into it.

use probant_format::{Term, Terms};

#[derive(Default)]
pub(super) struct Uses {
    /// By term index.
    counts: Vec<u32>,
    stack: Vec<Term>,
}

impl Uses {
    /// Counts one use of `root`, and on its first use those of the terms below it.
    pub fn count(&mut self, terms: &Terms, root: Term) {
        self.counts.resize(terms.count(), 0);
        self.stack.push(root);
        while let Some(term) = self.stack.pop() {
            let count = &mut self.counts[term.index()];
            *count = count.saturating_add(1);
            if *count == 1 && !terms.op(term).is_opaque() {
                self.stack.extend_from_slice(terms.args(term));
            }
        }
    }

    /// 0 for a term that was made after the last count.
    #[inline]
    pub fn of(&self, term: Term) -> u32 {
        self.counts.get(term.index()).copied().unwrap_or(0)
    }
}
