//! Patterns, compiled to joins over the tables of the [index](crate::index), as in Zhang, Wang,
//! Willsey and Tatlock, "Relational E-matching" (2022).
//!
//! Each application in a pattern is a *part*: a row to be found, with a register for each column.
//! The first registers are the quantifier's variables.

use crate::branch::{Branch, Node};
use crate::index::{Cell, Head, Index, List, MAX_COLUMNS, Place, RowId, TableId};
use probant_format::{Op, Term, Terms};
use smallvec::SmallVec;

/// The most parts of a pattern, so that a set of them is one word.
const MAX_PARTS: usize = 64;
const UNBOUND: Node = Node::MAX;
pub const NO_VALUE: Cell = Cell { node: UNBOUND, term: Term::TRUE };

#[derive(Clone, Copy)]
pub struct Column {
    register: u32,
    /// The set of the other places at which the register occurs.
    pub partners: u64,
}

pub struct Part {
    pub table: TableId,
    pub columns: SmallVec<[Column; 4]>,
}

pub struct Pattern {
    pub parts: Vec<Part>,
    variables: u32,
    registers: u32,
}

/// The position of a quantifier's variable, or of the placeholder for one.
pub fn variable(terms: &Terms, term: Term) -> Option<u32> {
    match terms.op(term) {
        Op::Variable(_, position) | Op::Bound(_, position) => Some(position),
        _ => None,
    }
}

/// Whether a term that holds a variable may be part of a pattern.
pub fn is_matchable(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::And | Op::Eq | Op::Ite | Op::Distinct | Op::Map => false,
        Op::Le | Op::BvUle | Op::BvSle | Op::Bit(_) => false,
        Op::Concat => terms.args(term).len() == 2,
        op => !op.is_opaque() && terms.args(term).len() < MAX_COLUMNS,
    }
}

struct Compiler<'a, F> {
    terms: &'a Terms,
    is_open: &'a dyn Fn(Term) -> bool,
    table: F,
    pattern: Pattern,
    /// The term of each part.
    sources: SmallVec<[Term; 8]>,
}

impl Pattern {
    /// `None` if `roots` cannot be matched.
    pub fn compile(
        terms: &Terms,
        (roots, variables): (&[Term], u32),
        is_open: &dyn Fn(Term) -> bool,
        table: impl FnMut(Head) -> TableId,
    ) -> Option<Pattern> {
        let pattern = Pattern { parts: Vec::new(), variables, registers: variables };
        let mut compiler = Compiler { terms, is_open, table, pattern, sources: SmallVec::new() };
        for &root in roots.iter().filter(|&&root| variable(terms, root).is_none()) {
            compiler.register(root.positive(), 0)?;
        }
        let mut pattern = compiler.pattern;
        pattern.find_partners();
        (!pattern.parts.is_empty()).then_some(pattern)
    }

    fn find_partners(&mut self) {
        let mut occurrences: SmallVec<[(u32, u64); 16]> = SmallVec::new();
        for part in &self.parts {
            let bit = |column: usize| Place::new(part.table, column).bit();
            occurrences.extend(part.columns.iter().zip(0..).map(|(it, at)| (it.register, bit(at))));
        }
        let columns = self.parts.iter_mut().flat_map(|part| &mut part.columns);
        for (own, column) in columns.enumerate() {
            for (other, &(register, bit)) in occurrences.iter().enumerate() {
                column.partners |=
                    if register == column.register && other != own { bit } else { 0 };
            }
        }
    }

    /// Whether a match gives the variable at `position` a value.
    pub fn binds(&self, position: u32) -> bool {
        self.parts.iter().flat_map(|part| &part.columns).any(|column| column.register == position)
    }
}

impl<F: FnMut(Head) -> TableId> Compiler<'_, F> {
    fn register(&mut self, term: Term, depth: usize) -> Option<u32> {
        let terms = self.terms;
        if let Some(known) = self.sources.iter().position(|&source| source == term) {
            return Some(self.pattern.parts[known].columns[0].register);
        }
        let mut args: SmallVec<[Term; 4]> = SmallVec::new();
        let head = if (self.is_open)(term) {
            if term.is_negated() {
                return None;
            }
            if let Some(position) = variable(terms, term) {
                return Some(position);
            }
            args.extend_from_slice(terms.args(term));
            let op = terms.op(term);
            if !is_matchable(terms, term) {
                return None;
            }
            // The simplifier writes `k·x + c`.
            match (op, &args[..]) {
                (Op::Add, &[first, _]) if !(self.is_open)(first) => args.swap(0, 1),
                (Op::Mul, &[_, second]) if terms.is_constant(second) => args.swap(0, 1),
                _ => {}
            }
            Head::of(terms, term)
        } else {
            Head::Ground(term)
        };
        let own = self.pattern.registers;
        self.pattern.registers += 1;
        let mut columns = SmallVec::from_slice(&[Column { register: own, partners: 0 }]);
        for &arg in &args {
            let inner = Some(depth + 1).filter(|&inner| inner < MAX_PARTS)?;
            columns.push(Column { register: self.register(arg, inner)?, partners: 0 });
        }
        self.sources.push(term);
        self.pattern.parts.push(Part { table: (self.table)(head), columns });
        (self.pattern.parts.len() <= MAX_PARTS).then_some(own)
    }
}

/// The matches that a search has found.
pub trait Matches {
    /// Takes a value for each variable that the pattern binds, with its class. Returns whether the
    /// search should go on.
    fn found(&mut self, values: &[Cell], generation: u32) -> bool;
}

/// The state of a search for matches, kept for the sake of its memory.
#[derive(Default)]
pub struct Join {
    /// By register: a class, and a term of it.
    registers: Vec<Cell>,
    bound: Vec<u32>,
    /// Rows tried so far.
    pub ticks: u64,
}

/// What stays the same throughout one search.
pub struct Search<'a, B, M> {
    pub pattern: &'a Pattern,
    pub index: &'a Index,
    pub branch: &'a B,
    pub matches: M,
}

impl Join {
    /// Finds all matches, or those in which one given part is one given row.
    pub fn run<B: Branch, M: Matches>(
        &mut self,
        search: &mut Search<'_, B, M>,
        seed: Option<(usize, RowId)>,
    ) {
        let pattern = search.pattern;
        self.registers.clear();
        self.registers.resize(pattern.registers as usize, NO_VALUE);
        self.bound.clear();
        let all = u64::MAX >> (MAX_PARTS - pattern.parts.len());
        match seed {
            Some((part, row)) => self.try_row(search, all, (part, row), 0),
            None => self.extend(search, all, 0),
        };
    }

    /// Goes on with the one of the `open` parts that has the fewest rows to choose from.
    fn extend<B: Branch, M: Matches>(
        &mut self,
        search: &mut Search<'_, B, M>,
        open: u64,
        generation: u32,
    ) -> bool {
        let (pattern, index) = (search.pattern, search.index);
        let mut best: Option<(usize, List)> = None;
        let mut rest = open;
        while rest != 0 {
            let position = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            let list = self.choices(index, &pattern.parts[position]);
            if best.is_none_or(|(_, shortest)| list.len < shortest.len) {
                best = Some((position, list));
            }
            if list.len <= 1 {
                break;
            }
        }
        let Some((part, list)) = best else {
            return search.matches.found(&self.registers[..pattern.variables as usize], generation);
        };
        index.rows(list).all(|row| self.try_row(search, open, (part, row), generation))
    }

    #[inline]
    fn choices(&self, index: &Index, part: &Part) -> List {
        let mut shortest = index.table(part.table);
        for (position, column) in part.columns.iter().enumerate() {
            let root = self.registers[column.register as usize].node;
            if root != UNBOUND && shortest.len > 1 {
                let list = index.list(root, Place::new(part.table, position));
                shortest = if list.len < shortest.len { list } else { shortest };
            }
        }
        shortest
    }

    fn try_row<B: Branch, M: Matches>(
        &mut self,
        search: &mut Search<'_, B, M>,
        open: u64,
        (part, row): (usize, RowId),
        generation: u32,
    ) -> bool {
        self.ticks += 1;
        let (index, before) = (search.index, self.bound.len());
        let row = index.row(row);
        let mut columns = search.pattern.parts[part].columns.iter().zip(index.cells(row));
        let fits = columns.all(|(column, cell)| {
            let root = search.branch.root(cell.node);
            let register = &mut self.registers[column.register as usize];
            if register.node != UNBOUND {
                return register.node == root;
            }
            *register = Cell { node: root, term: cell.term };
            self.bound.push(column.register);
            index.places(root) & column.partners == column.partners
        });
        let goes_on =
            !fits || self.extend(search, open & !(1 << part), generation.max(row.generation));
        for register in self.bound.drain(before..) {
            self.registers[register as usize].node = UNBOUND;
        }
        goes_on
    }
}

/// The term that a match gives a variable, unless the pattern does not bind it.
pub fn value(cell: Cell) -> Option<Term> {
    (cell.node != UNBOUND).then_some(cell.term)
}
