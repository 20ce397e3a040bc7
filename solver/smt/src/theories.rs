//! Presents arithmetic and functions to the engine as one theory. Every atom has one owner: a
//! term that both must know has a variable for each, tied together by clauses.

use probant_arith::Arith;
use probant_base::{Conflict, Implied, Lit, Options, Search, Theory, Var};
use probant_format::ClauseId;
use probant_functions::Functions;

/// Set in the tokens of literals that arithmetic implied.
const FROM_ARITH: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner {
    Arith,
    Functions,
}

pub(crate) struct Theories {
    pub arith: Arith,
    pub functions: Functions,
    /// By variable; meaningful for atoms only.
    owners: Vec<Owner>,
    /// Assigned atoms that have not been delivered yet.
    for_arith: Vec<Lit>,
    for_functions: Vec<Lit>,
}

impl Theories {
    pub fn new(options: &Options) -> Theories {
        Theories {
            arith: Arith::new(options),
            functions: Functions::new(options),
            owners: Vec::new(),
            for_arith: Vec::new(),
            for_functions: Vec::new(),
        }
    }

    pub fn claim(&mut self, atom: Var, owner: Owner) {
        if self.owners.len() <= atom.index() {
            self.owners.resize(atom.index() + 1, owner);
        }
        self.owners[atom.index()] = owner;
    }
}

impl Theory for Theories {
    fn push_level(&mut self) {
        self.arith.push_level();
        self.functions.push_level();
    }

    fn backtrack(&mut self, level: u32) {
        self.arith.backtrack(level);
        self.functions.backtrack(level);
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        self.for_arith.clear();
        self.for_functions.clear();
        for &lit in assigned {
            match self.owners[lit.var().index()] {
                Owner::Arith => self.for_arith.push(lit),
                Owner::Functions => self.for_functions.push(lit),
            }
        }
        self.functions.propagate(&self.for_functions, search)?;
        let first = search.implied.len();
        self.arith.propagate(&self.for_arith, search)?;
        search.implied[first..].iter_mut().for_each(|implied| implied.token |= FROM_ARITH);
        Ok(())
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        if implied.token & FROM_ARITH == 0 {
            return self.functions.explain(implied, search);
        }
        self.arith.explain(Implied { token: implied.token & !FROM_ARITH, ..implied }, search)
    }

    fn phase(&self, atom: Var) -> Option<bool> {
        match self.owners.get(atom.index())? {
            Owner::Arith => self.arith.phase(atom),
            Owner::Functions => self.functions.phase(atom),
        }
    }

    fn has_requests(&self) -> bool {
        self.arith.has_requests() || self.functions.has_requests()
    }
}
