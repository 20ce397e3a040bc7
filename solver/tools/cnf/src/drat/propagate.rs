//! Unit propagation that prefers the clauses of the core, with two watches per clause.
//!
//! Invariant: as long as no reason has been withdrawn out of order, cutting the trail where a
//! lemma's unit entered it restores the state before that lemma, with valid watches. After such a
//! withdrawal the whole trail is propagated again at each cut (see Rebola-Pardo and Cruz-Filipe,
//! "Complete and Efficient DRAT Proof Checking", 2018, for why a cut alone is not enough).

use super::clauses::{ClauseRef, Clauses};
use probant_base::Lit;

/// The reason of an assumed literal.
pub const ASSUMED: ClauseRef = ClauseRef(u32::MAX);
const BINARY: u32 = 1 << 31;
/// Indices of the two sets of watch lists.
const REST: usize = 0;
const CORE: usize = 1;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause: if it is true, the clause need not be looked at.
    blocker: Lit,
    /// The clause, with [`BINARY`] set if the blocker is all the rest of it.
    tagged: u32,
}

impl Watch {
    #[inline]
    fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged & !BINARY)
    }
}

pub struct Trail {
    /// By literal: positive if true, negative if false.
    values: Vec<i8>,
    /// By variable.
    reasons: Vec<ClauseRef>,
    positions: Vec<u32>,
    pub literals: Vec<Lit>,
}

impl Trail {
    #[inline]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    #[inline]
    pub fn reason(&self, lit: Lit) -> ClauseRef {
        self.reasons[lit.var().index()]
    }

    #[inline]
    pub fn position(&self, lit: Lit) -> usize {
        self.positions[lit.var().index()] as usize
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: ClauseRef) {
        (self.values[lit.index()], self.values[(!lit).index()]) = (1, -1);
        self.reasons[lit.var().index()] = reason;
        self.positions[lit.var().index()] = self.literals.len() as u32;
        self.literals.push(lit);
    }
}

/// How the visit of a watch list ended.
enum Visit {
    Done,
    /// A clause outside the core gave a unit; the list is to be resumed at this position.
    Paused(usize),
    Conflict(ClauseRef),
}

pub struct Propagator {
    pub clauses: Clauses,
    pub trail: Trail,
    /// For [`REST`] and [`CORE`], by the literal that is watched.
    watches: [Vec<Vec<Watch>>; 2],
    /// How much of the trail each set of lists has seen.
    heads: [usize; 2],
    /// Every unit clause that was ever attached.
    units: Vec<ClauseRef>,
    is_reordered: bool,
}

impl Propagator {
    pub fn new(clauses: Clauses) -> Propagator {
        let count = clauses.var_count();
        let trail = Trail {
            values: vec![0; 2 * count],
            reasons: vec![ASSUMED; count],
            positions: vec![0; count],
            literals: Vec::new(),
        };
        let watches = [(); 2].map(|()| vec![Vec::new(); 2 * count]);
        Propagator {
            clauses,
            trail,
            watches,
            heads: [0; 2],
            units: Vec::new(),
            is_reordered: false,
        }
    }

    /// Makes a clause live, and assigns its literal if it is unit. Gives it back if it is false.
    pub fn attach(&mut self, clause: ClauseRef) -> Option<ClauseRef> {
        self.clauses.set_live(clause, true);
        let (trail, literals) = (&mut self.trail, self.clauses.literals_mut(clause));
        let lateness =
            |lit: Lit| if trail.value(lit) < 0 { trail.position(lit) } else { usize::MAX };
        for watched in 0..literals.len().min(2) {
            if lateness(literals[watched]) != usize::MAX {
                let best = (watched..literals.len()).max_by_key(|&at| lateness(literals[at]));
                literals.swap(watched, best.expect("the range is not empty"));
            }
        }
        match *literals {
            [] => return Some(clause),
            [_] => self.units.push(clause),
            [first, second, ..] => {
                let tagged = clause.0 | if literals.len() == 2 { BINARY } else { 0 };
                self.watches[REST][first.index()].push(Watch { blocker: second, tagged });
                self.watches[REST][second.index()].push(Watch { blocker: first, tagged });
            }
        }
        if trail.value(literals[0]) == 0 && literals.get(1).is_none_or(|&lit| trail.value(lit) < 0)
        {
            trail.assign(literals[0], clause);
        }
        (trail.value(literals[0]) < 0).then_some(clause)
    }

    /// Makes a clause dead. If it is a reason, the caller must [`Propagator::cut`] the trail.
    pub fn detach(&mut self, clause: ClauseRef) {
        self.clauses.set_live(clause, false);
        for lit in self.watched(clause) {
            self.take_watch(usize::from(self.clauses.is_core(clause)), lit, clause);
        }
    }

    /// Deletes a clause for good, with the units that depend on it.
    pub fn withdraw(&mut self, clause: ClauseRef) {
        self.detach(clause);
        if let Some(position) = self.implied_position(clause) {
            self.is_reordered = true;
            self.cut(position);
        }
    }

    pub fn upholds_unit(&self, clause: ClauseRef) -> bool {
        self.clauses.literals(clause).len() == 1 || self.implied_position(clause).is_some()
    }

    /// Where on the trail the literal lies whose reason is `clause`.
    pub fn implied_position(&self, clause: ClauseRef) -> Option<usize> {
        let is_implied =
            |&&lit: &&Lit| self.trail.value(lit) > 0 && self.trail.reason(lit) == clause;
        let implied = self.clauses.literals(clause).iter().take(2).find(is_implied);
        implied.map(|&lit| self.trail.position(lit))
    }

    /// Adds a live clause to the core.
    pub fn promote(&mut self, clause: ClauseRef) {
        self.clauses.set_core(clause);
        for lit in self.watched(clause) {
            let watch = self.take_watch(REST, lit, clause);
            self.watches[CORE][lit.index()].push(watch);
        }
    }

    /// Undoes the units from `position` on, whose first has lost its reason. The live clauses must
    /// not be refutable by propagation.
    pub fn cut(&mut self, position: usize) {
        self.backtrack(position);
        if self.is_reordered {
            self.heads = [0; 2];
            for &unit in self.units.iter().filter(|&&unit| self.clauses.is_live(unit)) {
                let lit = self.clauses.literals(unit)[0];
                if self.trail.value(lit) == 0 {
                    self.trail.assign(lit, unit);
                }
            }
            self.propagate();
        }
    }

    /// Shortens the trail to a length at which it was fully propagated.
    pub fn backtrack(&mut self, length: usize) {
        let Trail { values, literals, .. } = &mut self.trail;
        for lit in literals.drain(length..) {
            (values[lit.index()], values[(!lit).index()]) = (0, 0);
        }
        self.heads = self.heads.map(|head| head.min(length));
    }

    /// Gives a conflict if there is one. A clause outside the core is used only when the core has
    /// nothing more to say.
    pub fn propagate(&mut self) -> Option<ClauseRef> {
        let mut resume = 0;
        loop {
            while let Some(&lit) = self.trail.literals.get(self.heads[CORE]) {
                if let Visit::Conflict(conflict) = self.visit::<CORE>(!lit, 0) {
                    return Some(conflict);
                }
                self.heads[CORE] += 1;
            }
            let lit = *self.trail.literals.get(self.heads[REST])?;
            match self.visit::<REST>(!lit, resume) {
                Visit::Done => (self.heads[REST], resume) = (self.heads[REST] + 1, 0),
                Visit::Paused(position) => resume = position,
                Visit::Conflict(conflict) => return Some(conflict),
            }
        }
    }

    #[inline]
    fn visit<const TIER: usize>(&mut self, falsified: Lit, mut at: usize) -> Visit {
        let (trail, lists) = (&mut self.trail, &mut self.watches[TIER]);
        if lists[falsified.index()].is_empty() {
            return Visit::Done;
        }
        let mut list = std::mem::take(&mut lists[falsified.index()]);
        let mut outcome = Visit::Done;
        while let Some(&watch) = list.get(at) {
            at += 1;
            if trail.value(watch.blocker) > 0 {
                continue;
            }
            let mut other = watch.blocker;
            if watch.tagged & BINARY == 0 {
                let literals = self.clauses.literals_mut(watch.clause());
                other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
                if trail.value(other) > 0 {
                    list[at - 1].blocker = other;
                    continue;
                }
                let (pair, rest) = literals.split_at_mut(2);
                if let Some(open) = rest.iter_mut().find(|lit| trail.value(**lit) >= 0) {
                    let replacement = std::mem::replace(open, falsified);
                    pair.copy_from_slice(&[other, replacement]);
                    lists[replacement.index()].push(Watch { blocker: other, ..watch });
                    at -= 1;
                    list.swap_remove(at);
                    continue;
                }
            }
            if trail.value(other) < 0 {
                outcome = Visit::Conflict(watch.clause());
                break;
            }
            trail.assign(other, watch.clause());
            if TIER == REST {
                outcome = Visit::Paused(at);
                break;
            }
        }
        lists[falsified.index()] = list;
        outcome
    }

    fn watched(&self, clause: ClauseRef) -> impl Iterator<Item = Lit> + use<> {
        self.clauses.literals(clause).first_chunk::<2>().copied().into_iter().flatten()
    }

    fn take_watch(&mut self, tier: usize, lit: Lit, clause: ClauseRef) -> Watch {
        let list = &mut self.watches[tier][lit.index()];
        let position = list.iter().rposition(|watch| watch.clause() == clause);
        list.swap_remove(position.expect("a live clause is watched"))
    }
}
