//! Sparse vectors and matrices in floating point.

/// Entries below this are taken for rounding errors.
pub const TINY: f64 = 1e-13;

pub type Entry = (u32, f64);

/// A dense vector with a bit for each entry that may not be zero.
#[derive(Default)]
pub struct Vector {
    values: Vec<f64>,
    marks: Vec<u64>,
}

impl Vector {
    pub fn grow(&mut self, length: usize) {
        self.values.resize(length, 0.0);
        self.marks.resize(length.div_ceil(64), 0);
    }

    #[inline]
    pub fn get(&self, index: u32) -> f64 {
        self.values[index as usize]
    }

    #[inline]
    pub fn set(&mut self, index: u32, value: f64) {
        self.values[index as usize] = value;
        self.marks[index as usize / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn add(&mut self, index: u32, value: f64) {
        self.set(index, self.get(index) + value);
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: f64, entries: &[Entry]) {
        entries.iter().for_each(|&(index, value)| self.add(index, factor * value));
    }

    /// Takes out the entries in ascending order. `visit` may add later ones.
    #[inline]
    pub fn drain_upwards(&mut self, mut visit: impl FnMut(&mut Vector, Entry)) {
        for word in 0..self.marks.len() {
            while self.marks[word] != 0 {
                self.take(word, self.marks[word].trailing_zeros(), &mut visit);
            }
        }
    }

    /// Takes out the entries in descending order. `visit` may add earlier ones.
    #[inline]
    pub fn drain_downwards(&mut self, mut visit: impl FnMut(&mut Vector, Entry)) {
        for word in (0..self.marks.len()).rev() {
            while self.marks[word] != 0 {
                self.take(word, self.marks[word].ilog2(), &mut visit);
            }
        }
    }

    #[inline]
    fn take(&mut self, word: usize, bit: u32, visit: &mut impl FnMut(&mut Vector, Entry)) {
        self.marks[word] ^= 1 << bit;
        let index = word as u32 * 64 + bit;
        let value = std::mem::take(&mut self.values[index as usize]);
        if value.abs() > TINY {
            visit(self, (index, value));
        }
    }
}

/// The rows or the columns of a matrix, one after the other.
pub struct Lines {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lines {
    fn default() -> Lines {
        Lines { starts: vec![0], entries: Vec::new() }
    }
}

impl Lines {
    pub fn count(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    #[inline]
    pub fn line(&self, index: u32) -> &[Entry] {
        &self.entries
            [self.starts[index as usize] as usize..self.starts[index as usize + 1] as usize]
    }

    #[inline]
    pub fn push(&mut self, line: impl IntoIterator<Item = Entry>) {
        self.entries.extend(line);
        self.starts.push(self.entries.len() as u32);
    }

    /// Overwrites these lines with the transpose of the square matrix `other`.
    pub fn transpose(&mut self, other: &Lines) {
        self.starts.clear();
        self.starts.resize(other.starts.len(), 0);
        other.entries.iter().for_each(|&(index, _)| self.starts[index as usize] += 1);
        (1..self.starts.len()).for_each(|index| self.starts[index] += self.starts[index - 1]);
        self.entries.resize(other.entries.len(), (0, 0.0));
        for line in (0..other.count()).rev() {
            for &(index, value) in other.line(line) {
                self.starts[index as usize] -= 1;
                self.entries[self.starts[index as usize] as usize] = (line, value);
            }
        }
    }
}
