//! Incremental E-matching, after de Moura and Bjørner, "Efficient E-matching for SMT Solvers"
//! (2007): a pattern is searched from a row that is new or has changed class, and only if that
//! class has the parents and members that the pattern needs there.
//!
//! A pattern sleeps for as long as one of its operators has no relevant term, and the terms of an
//! operator get rows only once a pattern that is awake names it. So the axioms that a query does
//! not touch cost nothing during its search.

use crate::branch::{Branch, Node};
use crate::index::{Head, Index, Moved, Place, RowId, TableId};
use crate::pattern::{Join, Part, Pattern, Search};
use crate::queue::{Origin, Queue};
use probant_format::{Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatternId(u32);

/// A pattern of a quantifier that holds in this branch.
#[derive(Clone, Copy)]
struct Active {
    pattern: PatternId,
    origin: Origin,
}

#[derive(Clone, Copy)]
struct Trigger {
    active: Active,
    part: u32,
}

struct Table {
    head: Head,
    /// The relevant terms with their generations. The first `indexed` have rows, and all do if
    /// there is a trigger.
    terms: Vec<(Term, u32)>,
    indexed: usize,
    triggers: Vec<Trigger>,
    sleepers: Vec<Active>,
    /// By column: every place that some pattern has ever joined it with.
    partners: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Undo {
    Term,
    Indexed,
    Trigger,
    Sleeper,
}

/// A point to which [`Matcher::undo`] can go back.
#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    index: usize,
}

#[derive(Default)]
pub struct Matcher {
    index: Index,
    tables: Vec<Table>,
    by_head: FxHashMap<Head, TableId>,
    patterns: Vec<Pattern>,
    moved: Vec<Moved>,
    trail: Vec<(TableId, Undo)>,
    join: Join,
}

impl Matcher {
    /// `None` if `roots` cannot be matched, or `is_enough` finds that they bind too little.
    pub fn compile(
        &mut self,
        terms: &Terms,
        roots: (&[Term], u32),
        is_open: &dyn Fn(Term) -> bool,
        is_enough: impl FnOnce(&Pattern) -> bool,
    ) -> Option<PatternId> {
        let pattern = Pattern::compile(terms, roots, is_open, |head| self.table(head));
        let pattern = pattern.filter(is_enough)?;
        for part in &pattern.parts {
            let partners = &mut self.tables[part.table.0 as usize].partners;
            partners.resize(part.columns.len(), 0);
            partners.iter_mut().zip(&part.columns).for_each(|(set, it)| *set |= it.partners);
        }
        self.patterns.push(pattern);
        Some(PatternId(self.patterns.len() as u32 - 1))
    }

    fn table(&mut self, head: Head) -> TableId {
        *self.by_head.entry(head).or_insert_with(|| {
            let (terms, triggers, sleepers, partners) = Default::default();
            self.tables.push(Table { head, terms, indexed: 0, triggers, sleepers, partners });
            TableId(self.tables.len() as u32 - 1)
        })
    }

    /// The relevant terms that have the head of `like`.
    pub fn relatives(&self, terms: &Terms, like: Term) -> &[(Term, u32)] {
        let table = self.by_head.get(&Head::of(terms, like));
        table.map_or(&[], |table| &self.tables[table.0 as usize].terms)
    }

    /// Whether a union with this class could give a new match.
    pub fn is_watched(&self, root: Node) -> bool {
        self.index.places(root) != 0
    }

    /// The work done since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.join.ticks)
    }

    /// Starts matching a pattern, for the rest of this branch.
    pub fn activate(
        &mut self,
        terms: &Terms,
        branch: &mut impl Branch,
        queue: &mut Queue,
        (pattern, origin): (PatternId, Origin),
    ) {
        let active = Active { pattern, origin };
        let parts = &self.patterns[pattern.0 as usize].parts;
        let is_empty = |table: &Table| table.terms.is_empty() && matches!(table.head, Head::Op(..));
        if let Some(part) = parts.iter().find(|part| is_empty(&self.tables[part.table.0 as usize]))
        {
            self.tables[part.table.0 as usize].sleepers.push(active);
            return self.trail.push((part.table, Undo::Sleeper));
        }
        for part in 0..parts.len() {
            let id = self.patterns[pattern.0 as usize].parts[part].table;
            let table = &mut self.tables[id.0 as usize];
            if let (Head::Ground(term), true) = (table.head, table.terms.is_empty()) {
                table.terms.push((term, 0));
                self.trail.push((id, Undo::Term));
            }
            while self.tables[id.0 as usize].indexed < self.tables[id.0 as usize].terms.len() {
                self.index_next(terms, branch, id);
            }
            self.tables[id.0 as usize].triggers.push(Trigger { active, part: part as u32 });
            self.trail.push((id, Undo::Trigger));
        }
        self.search(branch, queue, active, None);
    }

    /// Takes in a term with arguments that has become relevant.
    pub fn add_term(
        &mut self,
        terms: &Terms,
        branch: &mut impl Branch,
        queue: &mut Queue,
        (term, generation): (Term, u32),
    ) {
        let id = self.table(Head::of(terms, term));
        let table = &mut self.tables[id.0 as usize];
        table.terms.push((term, generation));
        self.trail.push((id, Undo::Term));
        if table.terms.len() == 1 {
            for position in 0..table.sleepers.len() {
                let Active { pattern, origin } = self.tables[id.0 as usize].sleepers[position];
                self.activate(terms, branch, queue, (pattern, origin));
            }
        } else if !table.triggers.is_empty()
            && let Some(row) = self.index_next(terms, branch, id)
        {
            self.search_from(branch, queue, row, |_| true);
        }
    }

    fn index_next(
        &mut self,
        terms: &Terms,
        branch: &mut impl Branch,
        id: TableId,
    ) -> Option<RowId> {
        let table = &mut self.tables[id.0 as usize];
        table.indexed += 1;
        self.trail.push((id, Undo::Indexed));
        self.index.add(terms, branch, (id, table.head.arity()), table.terms[table.indexed - 1])
    }

    /// Takes in a union. [`Matcher::rematch`] must follow the last before anything else is added.
    pub fn unite(&mut self, from: Node, into: Node) {
        self.index.unite(from, into, &mut self.moved);
    }

    /// Finds the matches that the unions have brought.
    pub fn rematch(&mut self, branch: &impl Branch, queue: &mut Queue) {
        let mut moved = std::mem::take(&mut self.moved);
        self.join.ticks += moved.len() as u64;
        moved.retain(|moved| self.index.sign(branch, moved.row));
        for Moved { row, place, met } in moved.drain(..) {
            if self.partners(place) & met != 0 && self.index.row(row).is_live {
                self.search_from(branch, queue, row, |part| {
                    part.columns[place.column()].partners & met != 0
                });
            }
        }
        self.moved = moved;
    }

    fn partners(&self, place: Place) -> u64 {
        self.tables[place.table().0 as usize].partners[place.column()]
    }

    /// Searches with `row` as each part that its table has in a pattern, if `is_worthwhile`.
    fn search_from(
        &mut self,
        branch: &impl Branch,
        queue: &mut Queue,
        row: RowId,
        is_worthwhile: impl Fn(&Part) -> bool,
    ) {
        let table = self.index.row(row).table.0 as usize;
        for position in 0..self.tables[table].triggers.len() {
            let Trigger { active, part } = self.tables[table].triggers[position];
            if is_worthwhile(&self.patterns[active.pattern.0 as usize].parts[part as usize]) {
                self.search(branch, queue, active, Some((part as usize, row)));
            }
        }
    }

    fn search(
        &mut self,
        branch: &impl Branch,
        queue: &mut Queue,
        active: Active,
        seed: Option<(usize, RowId)>,
    ) {
        let (pattern, index) = (&self.patterns[active.pattern.0 as usize], &self.index);
        let matches = queue.of(active.origin);
        self.join.run(&mut Search { pattern, index, branch, matches }, seed);
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), index: self.index.mark() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.index.undo(mark.index);
        for (table, entry) in self.trail.drain(mark.trail..).rev() {
            let table = &mut self.tables[table.0 as usize];
            match entry {
                Undo::Term => _ = table.terms.pop(),
                Undo::Indexed => table.indexed -= 1,
                Undo::Trigger => _ = table.triggers.pop(),
                Undo::Sleeper => _ = table.sleepers.pop(),
            }
        }
    }
}
