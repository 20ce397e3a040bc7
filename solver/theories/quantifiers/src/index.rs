//! The relevant terms that patterns may match, as rows of one table per operator.
//!
//! Column 0 of a row is the term itself and the others are its arguments. Each class lists, by
//! table and column, the rows that have it there, which serves to go both from a class to its
//! members and from a class to its parents.
//!
//! Invariants: the lists of a root cover its whole class once every union has been taken in. Of the
//! rows that agree in the classes of all their columns, one is live.

use crate::branch::{Branch, Node};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::hash::Hasher;

/// A table has at most this many columns.
pub const MAX_COLUMNS: usize = 256;
const END: u32 = u32::MAX;

/// A hash of a list of numbers, good enough to stand for it. The seed matters: without one, leading
/// zeros would not count.
#[inline]
pub fn digest(first: u32, rest: impl Iterator<Item = u32>) -> u64 {
    let mut hasher = FxHasher::with_seed(0x2545_f491);
    hasher.write_u32(first);
    rest.for_each(|number| hasher.write_u32(number));
    hasher.finish()
}

/// What the rows of a table have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    /// With the number of arguments, and the sorts of the first and the last. Those settle the
    /// others' for any operator that a pattern may have.
    Op(Op, u32, [Sort; 2]),
    /// A ground part of a pattern. Its table has one row and one column.
    Ground(Term),
}

impl Head {
    /// That of a term with arguments.
    #[inline]
    pub fn of(terms: &Terms, term: Term) -> Head {
        let args = terms.args(term);
        let ends = [args[0], args[args.len() - 1]].map(|arg| terms.sort(arg));
        Head::Op(terms.op(term), args.len() as u32, ends)
    }

    pub fn arity(self) -> usize {
        if let Head::Op(_, arity, _) = self { arity as usize } else { 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowId(u32);

/// A column of a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(u32);

impl Place {
    #[inline]
    pub fn new(table: TableId, column: usize) -> Place {
        Place(table.0 * MAX_COLUMNS as u32 + column as u32)
    }

    #[inline]
    pub fn table(self) -> TableId {
        TableId(self.0 / MAX_COLUMNS as u32)
    }

    #[inline]
    pub fn column(self) -> usize {
        self.0 as usize % MAX_COLUMNS
    }

    /// The place as a set of one. Such sets may seem to hold more than was put in.
    #[inline]
    pub fn bit(self) -> u64 {
        1 << (self.0.wrapping_mul(0x9e37_79b9) >> 26)
    }
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub node: Node,
    pub term: Term,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub table: TableId,
    pub generation: u32,
    pub is_live: bool,
    first_cell: u32,
    width: u32,
}

/// Some rows, the newest first.
#[derive(Clone, Copy)]
pub struct List {
    head: u32,
    pub len: u32,
}

impl List {
    const EMPTY: List = List { head: END, len: 0 };
}

#[derive(Clone, Copy)]
struct Link {
    row: RowId,
    next: u32,
}

#[derive(Default)]
struct Class {
    lists: SmallVec<[(Place, List); 2]>,
    /// The set of the places in `lists`.
    places: u64,
}

/// A row of which one column has joined a class that had these places.
#[derive(Clone, Copy)]
pub struct Moved {
    pub row: RowId,
    pub place: Place,
    pub met: u64,
}

#[derive(Clone, Copy)]
enum Undo {
    Row,
    /// The newest link is the head of this list of this class.
    Link(Node, u32),
    Signature(u64),
    Killed(RowId),
}

#[derive(Default)]
pub struct Index {
    rows: Vec<Row>,
    cells: Vec<Cell>,
    links: Vec<Link>,
    /// By root.
    classes: Vec<Class>,
    /// By table.
    tables: Vec<List>,
    /// By a hash of the table and the classes. An outdated entry is never asked for.
    signatures: FxHashMap<u64, RowId>,
    trail: Vec<Undo>,
}

/// Reading.
impl Index {
    #[inline]
    pub fn row(&self, row: RowId) -> &Row {
        &self.rows[row.0 as usize]
    }

    #[inline]
    pub fn cells(&self, row: &Row) -> &[Cell] {
        &self.cells[row.first_cell as usize..][..row.width as usize]
    }

    #[inline]
    pub fn table(&self, table: TableId) -> List {
        self.tables.get(table.0 as usize).copied().unwrap_or(List::EMPTY)
    }

    /// The set of the places at which a class occurs.
    #[inline]
    pub fn places(&self, root: Node) -> u64 {
        self.classes.get(root as usize).map_or(0, |class| class.places)
    }

    /// The rows that have a class at a place.
    #[inline]
    pub fn list(&self, root: Node, place: Place) -> List {
        let lists = self.classes.get(root as usize).map_or(&[][..], |class| &class.lists);
        lists.iter().find(|(at, _)| *at == place).map_or(List::EMPTY, |&(_, list)| list)
    }

    /// The live rows of a list.
    #[inline]
    pub fn rows(&self, list: List) -> impl Iterator<Item = RowId> {
        let link = |position: u32| self.links.get(position as usize);
        let links = std::iter::successors(link(list.head), move |previous| link(previous.next));
        links.map(|link| link.row).filter(|&row| self.row(row).is_live)
    }
}

/// Changing.
impl Index {
    /// Adds the row of `term`, and returns it if it is live. `arity` is 0 for a ground table.
    pub fn add(
        &mut self,
        terms: &Terms,
        branch: &mut impl Branch,
        (table, arity): (TableId, usize),
        (term, generation): (Term, u32),
    ) -> Option<RowId> {
        let (row, first_cell) = (RowId(self.rows.len() as u32), self.cells.len() as u32);
        for &term in [term].iter().chain(&terms.args(term)[..arity]) {
            self.cells.push(Cell { node: branch.node(terms, term), term });
        }
        self.rows.push(Row {
            table,
            generation,
            is_live: true,
            first_cell,
            width: arity as u32 + 1,
        });
        if self.tables.len() <= table.0 as usize {
            self.tables.resize(table.0 as usize + 1, List::EMPTY);
        }
        push(&mut self.links, &mut self.tables[table.0 as usize], row);
        self.trail.push(Undo::Row);
        if !self.sign(branch, row) {
            return None;
        }
        for column in 0..=arity {
            let root = branch.root(self.cells[first_cell as usize + column].node);
            self.link(root, Place::new(table, column), row);
        }
        Some(row)
    }

    /// Takes in a union, and appends the rows that it may give new matches to `moved`.
    pub fn unite(&mut self, from: Node, into: Node, moved: &mut Vec<Moved>) {
        let (met, first) = (self.places(into), moved.len());
        let Some(class) = self.classes.get(from as usize) else { return };
        for &(place, list) in &class.lists {
            moved.extend(self.rows(list).map(|row| Moved { row, place, met }));
        }
        for &Moved { row, place, .. } in moved[first..].iter().rev() {
            self.link(into, place, row);
        }
    }

    /// Files a row under its present classes, and says whether it is still live.
    pub fn sign(&mut self, branch: &impl Branch, id: RowId) -> bool {
        let row = *self.row(id);
        if !row.is_live {
            return false;
        }
        let signature = digest(row.table.0, self.cells(&row).iter().map(|it| branch.root(it.node)));
        let Some(&twin) = self.signatures.get(&signature) else {
            self.signatures.insert(signature, id);
            self.trail.push(Undo::Signature(signature));
            return true;
        };
        if twin != id {
            let survivor = &mut self.rows[twin.0 as usize];
            survivor.generation = survivor.generation.min(row.generation);
            self.rows[id.0 as usize].is_live = false;
            self.trail.push(Undo::Killed(id));
        }
        twin == id
    }

    fn link(&mut self, root: Node, place: Place, row: RowId) {
        if self.classes.len() <= root as usize {
            self.classes.resize_with(root as usize + 1, Class::default);
        }
        let class = &mut self.classes[root as usize];
        let position = class.lists.iter().position(|(at, _)| *at == place).unwrap_or_else(|| {
            class.places |= place.bit();
            class.lists.push((place, List::EMPTY));
            class.lists.len() - 1
        });
        push(&mut self.links, &mut class.lists[position].1, row);
        self.trail.push(Undo::Link(root, position as u32));
    }

    /// A point to which [`Index::undo`] can go back.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for entry in self.trail.drain(mark..).rev() {
            match entry {
                Undo::Row => {
                    let row = self.rows.pop().expect("the row was added");
                    self.cells.truncate(row.first_cell as usize);
                    pop(&mut self.links, &mut self.tables[row.table.0 as usize]);
                }
                Undo::Link(root, position) => {
                    let Class { lists, places } = &mut self.classes[root as usize];
                    pop(&mut self.links, &mut lists[position as usize].1);
                    if lists[position as usize].1.len == 0 {
                        lists.pop();
                        *places = lists.iter().fold(0, |set, (place, _)| set | place.bit());
                    }
                }
                Undo::Signature(signature) => _ = self.signatures.remove(&signature),
                Undo::Killed(row) => self.rows[row.0 as usize].is_live = true,
            }
        }
    }
}

#[inline]
fn push(links: &mut Vec<Link>, list: &mut List, row: RowId) {
    links.push(Link { row, next: list.head });
    *list = List { head: links.len() as u32 - 1, len: list.len + 1 };
}

#[inline]
fn pop(links: &mut Vec<Link>, list: &mut List) {
    *list = List { head: links.pop().expect("the list has a link").next, len: list.len - 1 };
}
