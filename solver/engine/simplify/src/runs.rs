//! Runs of stores whose indices differ only in constant offsets, so that a read finds the store
//! that it hits without looking at the others.
//!
//! Invariant: each store of a run changes the one before it, and belongs to no other run.

use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A read stops at positions that are multiples of ever greater powers of two to this power. So
/// reads at one index share their stops, and with them most of their proofs.
const STOP_BITS: u32 = 4;

/// An index as a sum of terms that are not constants, and an offset unless that is zero.
pub(crate) fn split<'a>(terms: &'a Terms, index: &'a Term) -> (&'a [Term], Option<Term>) {
    let (rest, offset): (&[Term], Term) = match (terms.op(*index), terms.args(*index)) {
        _ if terms.is_constant(*index) => (&[], *index),
        (Op::Add | Op::BvAdd, [rest @ .., offset] | [offset, rest @ ..])
            if terms.is_constant(*offset) && !rest.iter().any(|&it| terms.is_constant(it)) =>
        {
            (rest, *offset)
        }
        (Op::Add | Op::BvAdd, all) => return (all, None),
        _ => return (std::slice::from_ref(index), None),
    };
    let is_zero = terms.as_bit_vector(offset).is_some_and(|word| word.is_zero())
        || terms.as_number(offset).is_some_and(|number| number.is_zero());
    (rest, (!is_zero).then_some(offset))
}

#[derive(Default)]
pub(crate) struct Runs {
    /// Each lists the array beneath it, and then its stores.
    runs: Vec<SmallVec<[Term; 4]>>,
    /// By store: its run and its position there.
    places: FxHashMap<Term, (usize, usize)>,
    /// By run and offset: the positions of the stores, ascending.
    writes: FxHashMap<(usize, Option<Term>), SmallVec<[usize; 2]>>,
}

impl Runs {
    pub fn store_count(&self) -> usize {
        self.places.len()
    }

    /// An array beneath `store` that agrees with it at `index`, if the store is at another offset
    /// from the same sum.
    pub fn older(&mut self, terms: &Terms, store: Term, index: Term) -> Option<Term> {
        let ((sum, offset), written) = (split(terms, &index), split(terms, &terms.args(store)[1]));
        if written.0 != sum || written.1 == offset {
            return None;
        }
        let (run, position) = self.place(terms, store, sum);
        let writes = self.writes.get(&(run, offset)).map_or(&[][..], |writes| writes);
        let hit = writes[..writes.partition_point(|&at| at < position)].last();
        let dropped = (position.trailing_zeros() / STOP_BITS + 1) * STOP_BITS;
        let stop = position.unbounded_shr(dropped).unbounded_shl(dropped);
        Some(self.runs[run][hit.map_or(stop, |&hit| hit.max(stop))])
    }

    /// Puts `newest` and the stores beneath it, as far as they are at offsets from `sum`, in runs.
    fn place(&mut self, terms: &Terms, newest: Term, sum: &[Term]) -> (usize, usize) {
        let belongs = |array: Term| {
            terms.op(array) == Op::Store && split(terms, &terms.args(array)[1]).0 == sum
        };
        let (mut base, mut fresh) = (newest, Vec::new());
        while belongs(base) && !self.places.contains_key(&base) {
            fresh.push(base);
            base = terms.args(base)[0];
        }
        if !fresh.is_empty() {
            let ended = self.places.get(&base).filter(|_| belongs(base));
            let ended = ended.filter(|&&(run, position)| position + 1 == self.runs[run].len());
            let run = ended.map_or(self.runs.len(), |&(run, _)| run);
            if run == self.runs.len() {
                self.runs.push(SmallVec::from_slice(&[base]));
            }
            for store in fresh.into_iter().rev() {
                let position = self.runs[run].len();
                self.runs[run].push(store);
                self.places.insert(store, (run, position));
                let offset = split(terms, &terms.args(store)[1]).1;
                self.writes.entry((run, offset)).or_default().push(position);
            }
        }
        self.places[&newest]
    }
}
