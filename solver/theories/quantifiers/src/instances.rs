//! The instances made so far, in any branch. Each is built and encoded once.

use crate::queue::{AxiomId, fingerprint};
use hashbrown::HashTable;
use probant_format::Term;

struct Record {
    axiom: AxiomId,
    first_value: u32,
    hash: u64,
}

#[derive(Default)]
pub struct Instances {
    records: Vec<Record>,
    values: Vec<Option<Term>>,
    table: HashTable<u32>,
}

impl Instances {
    pub fn count(&self) -> usize {
        self.records.len()
    }

    /// The number of an instance, and whether it is new. Numbers count up from 0.
    pub fn number(&mut self, axiom: AxiomId, values: &[Option<Term>]) -> (u32, bool) {
        let hash = fingerprint(axiom, values.iter().flatten().map(|value| value.0));
        let same = |&number: &u32| {
            let record = &self.records[number as usize];
            record.axiom == axiom && self.values[record.first_value as usize..].starts_with(values)
        };
        if let Some(&number) = self.table.find(hash, same) {
            return (number, false);
        }
        let number = self.records.len() as u32;
        self.records.push(Record { axiom, first_value: self.values.len() as u32, hash });
        self.values.extend_from_slice(values);
        self.table.insert_unique(hash, number, |&old| self.records[old as usize].hash);
        (number, true)
    }
}
