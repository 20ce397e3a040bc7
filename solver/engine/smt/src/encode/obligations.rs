//! When each clause matters, for a search that satisfies only the relevant part of the formula.
//!
//! Every clause is valid, so the engine may propagate through any of them. But only a clause whose
//! trigger is relevant has to be given a true literal.

use probant_base::Lit;
use probant_format::Term;

const END: u32 = u32::MAX;

/// Clauses that the search puts in force together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Trigger {
    Always,
    /// When this literal is true and relevant.
    Literal(Lit),
    /// When this term is relevant.
    Term(Term),
    Group(Group),
    /// In the present branch only.
    #[default]
    Now,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Obligation(u32);

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    end: u32,
    /// The next with the same trigger.
    next: u32,
}

/// The first and the last clause of a trigger.
type Chain = [u32; 2];

#[derive(Default)]
pub(crate) struct Obligations {
    /// What the clauses that are being added get.
    pub trigger: Trigger,
    /// The clauses whose triggers may have been relevant before they were added.
    pub fresh: Vec<(Trigger, Obligation)>,
    lits: Vec<Lit>,
    clauses: Vec<Clause>,
    by_literal: Vec<Chain>,
    by_term: Vec<Chain>,
    by_group: Vec<Chain>,
}

impl Obligations {
    pub fn new_group(&mut self) -> Group {
        self.by_group.push([END; 2]);
        Group(self.by_group.len() as u32 - 1)
    }

    pub fn add(&mut self, trigger: Trigger, lits: &[Lit]) {
        let obligation = self.add_quietly(trigger, lits);
        if !matches!(trigger, Trigger::Group(_)) {
            self.fresh.push((trigger, obligation));
        }
    }

    /// [`Obligations::add`] for a trigger that cannot be relevant yet.
    pub fn add_quietly(&mut self, trigger: Trigger, lits: &[Lit]) -> Obligation {
        let (number, start) = (self.clauses.len() as u32, self.lits.len() as u32);
        self.lits.extend_from_slice(lits);
        self.clauses.push(Clause { start, end: self.lits.len() as u32, next: END });
        let (chains, key) = match trigger {
            Trigger::Literal(lit) => (&mut self.by_literal, lit.index()),
            Trigger::Term(term) => (&mut self.by_term, term.index()),
            Trigger::Group(group) => (&mut self.by_group, group.0 as usize),
            Trigger::Always | Trigger::Now => return Obligation(number),
        };
        if chains.len() <= key {
            chains.resize(key + 1, [END; 2]);
        }
        match std::mem::replace(&mut chains[key][1], number) {
            END => chains[key][0] = number,
            last => self.clauses[last as usize].next = number,
        }
        Obligation(number)
    }

    #[inline]
    pub fn lits(&self, obligation: Obligation) -> &[Lit] {
        let clause = self.clauses[obligation.0 as usize];
        &self.lits[clause.start as usize..clause.end as usize]
    }

    /// The clauses of a literal, a term or a group, oldest first.
    #[inline]
    pub fn of(&self, trigger: Trigger) -> impl Iterator<Item = Obligation> {
        let chain = match trigger {
            Trigger::Literal(lit) => self.by_literal.get(lit.index()),
            Trigger::Term(term) => self.by_term.get(term.index()),
            Trigger::Group(group) => self.by_group.get(group.0 as usize),
            Trigger::Always | Trigger::Now => None,
        };
        let exists = |&number: &u32| number != END;
        let first = chain.map(|chain| chain[0]).filter(exists);
        let next = move |&number: &u32| Some(self.clauses[number as usize].next).filter(exists);
        std::iter::successors(first, next).map(Obligation)
    }
}
