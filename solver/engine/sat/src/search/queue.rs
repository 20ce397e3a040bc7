//! Variable move-to-front (Biere and Fröhlich, "Evaluating CDCL Variable Scoring Schemes", 2015).
//!
//! The queue is a vector in the order of the last bumps; a bumped variable leaves a stale entry.
//! Invariant: while this order is in use, no open variable lies after the cursor.

use crate::table::ByVar;
use probant_base::Var;

#[derive(Default)]
pub struct Queue {
    entries: Vec<Var>,
    /// The index of each variable's current entry.
    stamps: ByVar<u32>,
    cursor: u32,
    /// One bit per entry, all clear between calls of `bump`.
    chosen: Vec<u64>,
    sorted: Vec<u32>,
}

impl Queue {
    /// Puts new variables at the front, the first of them foremost, until there are `vars`.
    pub fn grow(&mut self, vars: usize) {
        let known = self.stamps.len();
        self.stamps.grow(vars, 0);
        for var in (known as u32..vars as u32).rev().map(Var) {
            self.push(var);
            self.cursor = self.stamps[var];
        }
    }

    pub fn grow_at_back(&mut self, vars: usize) {
        let (known, added) = (self.stamps.len() as u32, (vars - self.stamps.len()) as u32);
        self.entries.splice(..0, (known..known + added).map(Var));
        self.stamps.iter_mut().for_each(|stamp| *stamp += added);
        self.stamps.grow(vars, 0);
        (0..added).for_each(|stamp| self.stamps[Var(known + stamp)] = stamp);
        self.cursor += added;
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.stamps.grow(0, 0);
    }

    #[inline]
    fn push(&mut self, var: Var) {
        self.stamps[var] = self.entries.len() as u32;
        self.entries.push(var);
    }

    #[inline]
    pub fn stamp(&self, var: Var) -> u32 {
        self.stamps[var]
    }

    /// Notes that a variable is open again.
    #[inline]
    pub fn insert(&mut self, var: Var) {
        self.cursor = self.cursor.max(self.stamps[var]);
    }

    /// The open variable nearest to the front; there must be one.
    #[inline]
    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Var {
        // A stale entry never names an open variable: its current entry would lie nearer the front.
        while !is_open(self.entries[self.cursor as usize]) {
            self.cursor -= 1;
        }
        self.entries[self.cursor as usize]
    }

    /// Moves assigned variables to the front, keeping their order.
    pub fn bump(&mut self, vars: &[Var]) {
        if self.entries.len() > 2 * self.stamps.len() + 256 {
            self.drop_stale_entries();
        }
        let oldest = vars.iter().map(|&var| self.stamps[var]).min().unwrap_or(0) as usize;
        let words = oldest / 64..self.entries.len().div_ceil(64);
        if words.len() > 8 * vars.len() {
            self.sorted.clear();
            self.sorted.extend(vars.iter().map(|&var| self.stamps[var]));
            self.sorted.sort_unstable();
            for index in 0..vars.len() {
                self.push(self.entries[self.sorted[index] as usize]);
            }
            return;
        }
        // Reading the stamps back from a bit set is cheaper than sorting them.
        self.chosen.resize(self.chosen.len().max(words.end), 0);
        for &var in vars {
            let stamp = self.stamps[var] as usize;
            self.chosen[stamp / 64] |= 1 << (stamp % 64);
        }
        for word in words {
            let mut bits = std::mem::take(&mut self.chosen[word]);
            while bits != 0 {
                self.push(self.entries[64 * word + bits.trailing_zeros() as usize]);
                bits &= bits - 1;
            }
        }
    }

    fn drop_stale_entries(&mut self) {
        let (mut kept, mut cursor) = (0, 0);
        for index in 0..self.entries.len() as u32 {
            let var = self.entries[index as usize];
            let current = self.stamps[var] == index;
            self.entries[kept as usize] = var;
            self.stamps[var] = if current { kept } else { self.stamps[var] };
            cursor = if current && index <= self.cursor { kept } else { cursor };
            kept += u32::from(current);
        }
        self.entries.truncate(kept as usize);
        self.cursor = cursor;
    }
}
