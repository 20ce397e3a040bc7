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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Nowhere,
    To(Owner),
    /// An arithmetic literal that the formula does not depend on.
    Withheld,
}

pub(crate) struct Theories {
    pub arith: Arith,
    pub functions: Functions,
    /// By literal.
    routes: Vec<Route>,
    /// Assigned atoms that have not been delivered yet.
    for_arith: Vec<Lit>,
    for_functions: Vec<Lit>,
    /// Whether arithmetic hears only of relevant literals, each at the level that makes it so.
    is_guided: bool,
}

impl Theories {
    pub fn new(options: &Options) -> Theories {
        Theories {
            arith: Arith::new(options),
            functions: Functions::new(options),
            routes: Vec::new(),
            for_arith: Vec::new(),
            for_functions: Vec::new(),
            is_guided: false,
        }
    }

    /// Registers an atom. Arithmetic hears of a literal only once it is admitted.
    pub fn claim(&mut self, atom: Lit, owner: Owner) {
        let first = atom.var().positive().index();
        if self.routes.len() <= first {
            self.routes.resize(first + 2, Route::Nowhere);
        }
        let route = if owner == Owner::Arith { Route::Withheld } else { Route::To(owner) };
        self.routes[first..first + 2].fill(route);
    }

    /// Stops withholding `lit`, and returns whether it was withheld.
    pub fn admit(&mut self, lit: Lit) -> bool {
        let route = self.routes.get_mut(lit.index()).filter(|route| **route == Route::Withheld);
        route.map(|route| *route = Route::To(Owner::Arith)).is_some()
    }

    pub fn start_guiding(&mut self) {
        self.is_guided = true;
        self.arith.start_with_simplex();
        self.functions.log_unions();
    }

    #[inline]
    pub fn has_owner(&self, lit: Lit) -> bool {
        self.routes.get(lit.index()).is_some_and(|&route| route != Route::Nowhere)
    }

    /// Delivers, with the next batch, a true literal that has become relevant.
    pub fn deliver_if_arithmetic(&mut self, lit: Lit) {
        if self.routes.get(lit.index()) == Some(&Route::Withheld) {
            self.for_arith.push(lit);
        }
    }

    /// How many literals wait for the next batch.
    pub fn deliveries(&self) -> usize {
        self.for_arith.len()
    }

    /// Delivers, with the next batch, a literal that was withheld when it was assigned at level 0.
    pub fn deliver_late(&mut self, lit: Lit) {
        self.for_arith.push(lit);
    }
}

impl Theory for Theories {
    fn push_level(&mut self) {
        self.arith.push_level();
        self.functions.push_level();
    }

    fn backtrack(&mut self, level: u32) {
        if self.is_guided {
            self.for_arith.clear();
        }
        self.arith.backtrack(level);
        self.functions.backtrack(level);
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        for &lit in assigned {
            match self.routes[lit.index()] {
                Route::To(Owner::Arith) => self.for_arith.push(lit),
                Route::To(Owner::Functions) => self.for_functions.push(lit),
                Route::Nowhere | Route::Withheld => {}
            }
        }
        let mut first = 0;
        let outcome = self.functions.propagate(&self.for_functions, search).and_then(|()| {
            first = search.implied.len();
            self.arith.propagate(&self.for_arith, search)
        });
        self.for_arith.clear();
        self.for_functions.clear();
        outcome?;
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
        match self.routes.get(atom.positive().index())? {
            Route::To(Owner::Arith) | Route::Withheld => self.arith.phase(atom),
            Route::To(Owner::Functions) => self.functions.phase(atom),
            Route::Nowhere => None,
        }
    }

    fn has_requests(&self) -> bool {
        self.arith.has_requests() || self.functions.has_requests()
    }
}
