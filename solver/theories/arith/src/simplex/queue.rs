//! A set of variables that gives up its least member first, as Bland's rule needs.

use crate::variables::Variable;

/// A bit per variable, under a bit per word that is not zero.
#[derive(Default)]
pub struct Queue {
    words: Vec<u64>,
    summary: Vec<u64>,
    /// The words of `summary` before this one are zero.
    start: usize,
}

impl Queue {
    pub fn grow(&mut self, variables: usize) {
        self.words.resize(variables.div_ceil(64), 0);
        self.summary.resize(self.words.len().div_ceil(64), 0);
    }

    #[inline]
    pub fn insert(&mut self, variable: Variable) {
        let word = variable.index() / 64;
        self.words[word] |= 1 << (variable.0 % 64);
        self.summary[word / 64] |= 1 << (word % 64);
        self.start = self.start.min(word / 64);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Variable> {
        while *self.summary.get(self.start)? == 0 {
            self.start += 1;
        }
        let group = &mut self.summary[self.start];
        let word = self.start * 64 + group.trailing_zeros() as usize;
        let bits = &mut self.words[word];
        let least = word as u32 * 64 + bits.trailing_zeros();
        *bits &= *bits - 1;
        if *bits == 0 {
            *group &= *group - 1;
        }
        Some(Variable(least))
    }
}
