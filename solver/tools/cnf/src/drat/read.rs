//! Reads a whole DRAT proof, and finds the clause that each deletion means.
//!
//! Invariant: a deletion event names a clause that an earlier event added and no other deleted.

use super::Error;
use super::clauses::{ClauseRef, Clauses};
use hashbrown::HashTable;
use probant_base::{Lit, Var};
use probant_format::Term;
use probant_format::dimacs::Cnf;
use probant_import::lrat::{self, Scanner};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub enum Event {
    Add(ClauseRef),
    Delete(ClauseRef),
}

struct Reader {
    clauses: Clauses,
    events: Vec<Event>,
    vars: FxHashMap<Term, Var>,
    /// The live clauses with their hashes.
    live: HashTable<(u64, ClauseRef)>,
    /// The clause at hand, and by literal whether it is in there.
    current: Vec<Lit>,
    is_current: Vec<bool>,
}

/// The problem's clauses come first among the events.
pub fn read(cnf: &Cnf, scanner: &mut Scanner) -> Result<(Clauses, Vec<Event>), Error> {
    let mut reader = Reader {
        clauses: Clauses::new(cnf.clause_count()),
        events: Vec::new(),
        vars: FxHashMap::default(),
        live: HashTable::with_capacity(cnf.clause_count()),
        current: Vec::new(),
        is_current: Vec::new(),
    };
    cnf.clauses().try_for_each(|clause| reader.add(clause))?;
    let mut terms = Vec::new();
    while scanner.peek().map_err(lrat::Error::Io)?.is_some() {
        let deletes = scanner.deletes()?;
        scanner.literals(&mut terms)?;
        if deletes { reader.delete(&terms) } else { reader.add(&terms)? }
    }
    Ok((reader.clauses, reader.events))
}

impl Reader {
    fn add(&mut self, terms: &[Term]) -> Result<(), Error> {
        let hash = self.load(terms);
        let clause = self.clauses.push(&self.current)?;
        self.live.insert_unique(hash, (hash, clause), |&(hash, _)| hash);
        self.events.push(Event::Add(clause));
        Ok(())
    }

    /// To delete a clause that is not there is harmless. Of equal clauses the latest goes, since
    /// an earlier one is more likely to be the reason for a unit.
    fn delete(&mut self, terms: &[Term]) {
        let hash = self.load(terms);
        self.clauses.skip_id();
        let is_same = |&&(other_hash, other): &&(u64, ClauseRef)| {
            other_hash == hash && {
                let literals = self.clauses.literals(other);
                literals.len() == self.current.len()
                    && literals.iter().all(|lit| self.is_current[lit.index()])
            }
        };
        let latest = self.live.iter_hash(hash).filter(is_same).max_by_key(|(_, clause)| clause.0);
        if let Some(&found) = latest
            && let Ok(entry) = self.live.find_entry(hash, |&other| other == found)
        {
            entry.remove();
            self.events.push(Event::Delete(found.1));
        }
    }

    /// Makes `terms` the clause at hand, and gives a hash that does not depend on their order.
    fn load(&mut self, terms: &[Term]) -> u64 {
        self.current.drain(..).for_each(|lit| self.is_current[lit.index()] = false);
        let mut hash = 0u64;
        for &term in terms {
            let var = *self.vars.entry(term.positive()).or_insert_with(|| {
                self.is_current.extend([false; 2]);
                self.clauses.new_var(term.positive())
            });
            let lit = var.positive().negated_if(term.is_negated());
            if !std::mem::replace(&mut self.is_current[lit.index()], true) {
                self.current.push(lit);
                hash = hash.wrapping_add(scatter(lit));
            }
        }
        hash
    }
}

/// Not linear, so that sums of different literals rarely meet.
fn scatter(lit: Lit) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (u64::from(lit.0) + 1).wrapping_mul(ODD);
    let mixed = (mixed ^ mixed >> 32).wrapping_mul(ODD);
    mixed ^ mixed >> 32
}
