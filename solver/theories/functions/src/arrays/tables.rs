//! Lookups in an array whose entries are read at many constant indices.
//!
//! The search would move the index from one entry to the next, with a model and a lemma for each.
//! So a lookup that keeps clashing with entries gets its lemmas for all of them at once.

use super::Clash;
use super::lemma::{Read, Source};
use crate::combine::Valuation;
use probant_format::{Term, Terms};
use rustc_hash::FxHashMap;

/// Each clash of a lookup pays for this many equalities between indices.
const EQUALITIES_PER_CLASH: usize = 128;
const OPENED: u32 = u32::MAX;

#[derive(Default)]
pub struct Tables {
    /// By lookup and table: the clashes so far, or `OPENED`.
    clashes: FxHashMap<[Term; 2], u32>,
}

impl Tables {
    /// The pairs of reads that are as likely to clash as this one has, among `selects`.
    pub(super) fn siblings(
        &mut self,
        terms: &Terms,
        valuation: &Valuation<'_>,
        selects: &[Term],
        Clash(reads, path): &Clash,
    ) -> Vec<Clash> {
        let side = usize::from(terms.is_constant(reads[1].index));
        let (entry, lookup) = (reads[side], reads[1 - side]);
        if entry.source != Source::Select
            || lookup.source == Source::Constant
            || !terms.is_constant(entry.index)
            || terms.is_constant(lookup.index)
        {
            return Vec::new();
        }
        let count = self.clashes.entry([lookup.element, entry.array]).or_default();
        *count = count.saturating_add(1);
        if *count == 1 || !count.is_power_of_two() {
            return Vec::new();
        }
        let written: Vec<Term> = path.iter().map(|&(store, _)| terms.args(store)[1]).collect();
        let is_sibling = |read: &Read| {
            read.array == entry.array
                && read.index != entry.index
                && terms.is_constant(read.index)
                && !written.contains(&read.index)
                && valuation.plainest(read.element) != valuation.plainest(lookup.element)
        };
        let entries = selects.iter().map(|&select| Read::select(terms, select));
        let entries: Vec<Read> = entries.filter(is_sibling).collect();
        let unknown = written.iter().filter(|&&index| !terms.is_constant(index)).count();
        if entries.len() * (1 + unknown) > EQUALITIES_PER_CLASH * *count as usize {
            return Vec::new();
        }
        *count = OPENED;
        let sibling = |entry: Read| {
            let mut reads = *reads;
            reads[side] = entry;
            Clash(reads, path.clone())
        };
        entries.into_iter().map(sibling).collect()
    }
}
