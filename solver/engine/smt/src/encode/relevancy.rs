//! The literals that the truth of the formula rests on (de Moura and Bjørner, "Relevancy
//! Propagation", 2007).
//!
//! A clause that is in force is *met* by one true literal, which becomes relevant. Until it has one
//! it is *open*, and watches its unassigned literals. Decisions serve the open clauses alone, so a
//! branch is complete when none is left, however many variables are still unassigned.
//!
//! Invariant: a relevant variable is assigned.

use probant_base::{Lit, Var};
use probant_sat::Engine;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Open {
    first_watch: u32,
    end_watch: u32,
    generation: u32,
    is_met: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    lit: Lit,
    open: u32,
    /// The watch before it on the same literal.
    previous: u32,
}

/// Open clauses in the order in which they came into force. Those before `head` are met.
#[derive(Default)]
struct Agenda {
    opens: Vec<u32>,
    head: usize,
}

#[derive(Clone, Copy)]
struct Level {
    marked: usize,
    opens: usize,
    met: usize,
    seen: usize,
    agendas: [(usize, usize); 2],
}

#[derive(Default)]
pub(crate) struct Relevancy {
    /// By variable: its generation, or `END` if it is not relevant.
    generations: Vec<u32>,
    /// The relevant literals with their generations. The caller has taken the first `taken`.
    marked: Vec<(Lit, u32)>,
    taken: usize,
    opens: Vec<Open>,
    watches: Vec<Watch>,
    /// By literal.
    newest_watch: Vec<u32>,
    met: Vec<u32>,
    /// How much of the trail the watches have seen.
    seen: usize,
    /// The clauses of the input, and those of instances.
    agendas: [Agenda; 2],
    levels: Vec<Level>,
}

impl Relevancy {
    #[inline]
    pub fn holds(&self, var: Var) -> bool {
        self.generations.get(var.index()).is_some_and(|&generation| generation != END)
    }

    /// The generation of a literal that is true and relevant.
    pub fn generation(&self, engine: &Engine, lit: Lit) -> Option<u32> {
        let holds = self.holds(lit.var()) && engine.value(lit) == Some(true);
        holds.then(|| self.generations[lit.var().index()])
    }

    /// Grows with every literal that becomes relevant and every clause that opens.
    pub fn extent(&self) -> usize {
        self.marked.len() + self.opens.len()
    }

    /// Puts a clause in force.
    #[inline]
    pub fn oblige(&mut self, engine: &mut Engine, lits: &[Lit], generation: u32) {
        if self.meet(engine, lits.iter().copied(), generation) {
            return;
        }
        self.newest_watch.resize(2 * engine.var_count(), END);
        let (open, first_watch) = (self.opens.len() as u32, self.watches.len() as u32);
        for &lit in lits {
            if engine.value(lit).is_none() {
                let own = self.watches.len() as u32;
                let previous = std::mem::replace(&mut self.newest_watch[lit.index()], own);
                self.watches.push(Watch { lit, open, previous });
                engine.reconsider(lit.var());
            }
        }
        let end_watch = self.watches.len() as u32;
        self.opens.push(Open { first_watch, end_watch, generation, is_met: false });
        self.agendas[usize::from(generation > 0)].opens.push(open);
    }

    /// Whether one of `lits` is true. Unless a true one is relevant, the first becomes so.
    #[inline]
    fn meet(&mut self, engine: &Engine, lits: impl Iterator<Item = Lit>, generation: u32) -> bool {
        let chosen = self.choose(engine, lits);
        chosen.inspect(|&lit| self.mark(lit, generation)).is_some()
    }

    #[inline]
    fn choose(&self, engine: &Engine, lits: impl Iterator<Item = Lit>) -> Option<Lit> {
        let mut first = None;
        for lit in lits.filter(|&lit| engine.value(lit) == Some(true)) {
            if self.holds(lit.var()) {
                return Some(lit);
            }
            first = first.or(Some(lit));
        }
        first
    }

    /// Makes a true literal relevant.
    #[inline]
    pub fn mark(&mut self, lit: Lit, generation: u32) {
        let var = lit.var().index();
        if self.generations.len() <= var {
            self.generations.resize(var + 1, END);
        }
        if self.generations[var] == END {
            self.generations[var] = generation;
            self.marked.push((lit, generation));
        }
    }

    /// Meets the open clauses that the trail has satisfied.
    pub fn follow(&mut self, engine: &Engine) {
        for &lit in &engine.trail()[std::mem::replace(&mut self.seen, engine.trail().len())..] {
            let mut position = self.newest_watch.get(lit.index()).copied().unwrap_or(END);
            while let Some(&Watch { open, previous, .. }) = self.watches.get(position as usize) {
                position = previous;
                if !std::mem::replace(&mut self.opens[open as usize].is_met, true) {
                    self.met.push(open);
                    let chosen = self.choose(engine, self.watched(open)).unwrap_or(lit);
                    self.mark(chosen, self.opens[open as usize].generation);
                }
            }
        }
    }

    /// The next relevant literal that the caller has not had, with its generation.
    #[inline]
    pub fn take(&mut self) -> Option<(Lit, u32)> {
        self.marked.get(self.taken).copied().inspect(|_| self.taken += 1)
    }

    fn watched(&self, open: u32) -> impl Iterator<Item = Lit> + Clone + use<'_> {
        let Open { first_watch, end_watch, .. } = self.opens[open as usize];
        self.watches[first_watch as usize..end_watch as usize].iter().map(|watch| watch.lit)
    }

    /// The literals that could meet the oldest open clause, one of the input if there is one, and
    /// its generation.
    pub fn oldest_open(&mut self) -> Option<(impl Iterator<Item = Lit> + Clone + use<'_>, u32)> {
        let opens = &self.opens;
        let open = self.agendas.iter_mut().find_map(|agenda| {
            let waiting = &agenda.opens[agenda.head..];
            agenda.head += waiting.iter().take_while(|&&open| opens[open as usize].is_met).count();
            agenda.opens.get(agenda.head).copied()
        })?;
        Some((self.watched(open), self.opens[open as usize].generation))
    }

    /// Whether `lit` would meet an open clause.
    pub fn is_wanted(&self, lit: Lit) -> bool {
        let watch = |position: u32| self.watches.get(position as usize);
        let newest = self.newest_watch.get(lit.index()).copied().and_then(watch);
        let mut watches = std::iter::successors(newest, |later| watch(later.previous));
        watches.any(|watch| !self.opens[watch.open as usize].is_met)
    }

    pub fn push_level(&mut self) {
        self.levels.push(Level {
            marked: self.marked.len(),
            opens: self.opens.len(),
            met: self.met.len(),
            seen: self.seen,
            agendas: self.agendas.each_ref().map(|agenda| (agenda.opens.len(), agenda.head)),
        });
    }

    /// Undoes the levels above `level`.
    pub fn backtrack(&mut self, engine: &mut Engine, level: u32) {
        let Some(&kept) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for (lit, _) in self.marked.drain(kept.marked..) {
            self.generations[lit.var().index()] = END;
        }
        for &open in self.met[kept.met..].iter().filter(|&&open| (open as usize) < kept.opens) {
            self.opens[open as usize].is_met = false;
            let Open { first_watch, end_watch, .. } = self.opens[open as usize];
            for watch in &self.watches[first_watch as usize..end_watch as usize] {
                engine.reconsider(watch.lit.var());
            }
        }
        self.met.truncate(kept.met);
        if let Some(oldest) = self.opens.get(kept.opens) {
            for watch in self.watches.drain(oldest.first_watch as usize..).rev() {
                self.newest_watch[watch.lit.index()] = watch.previous;
            }
        }
        self.opens.truncate(kept.opens);
        for (agenda, (length, head)) in self.agendas.iter_mut().zip(kept.agendas) {
            agenda.opens.truncate(length);
            agenda.head = head;
        }
        (self.taken, self.seen) = (kept.marked, kept.seen);
    }
}
