//! The table of terms.
//!
//! Invariants: every term is well sorted, its arguments have smaller indices, and two terms are
//! the same handle exactly when they have the same operator and arguments. The table never
//! simplifies or reorders, so the solver's and the checker's tables agree on a term's shape
//! however each of them numbers it.

use crate::datatype::Datatypes;
use crate::{Op, Sort, SortError, SortKind};
use dashu_base::BitTest;
use dashu_int::UBig;
use dashu_ratio::RBig;
use hashbrown::HashTable;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};

/// A term, or the negation of a Boolean one: twice its index, plus one if negated. Literals of
/// clauses are terms. In a DIMACS problem the index is the variable's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Term(pub u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    #[inline]
    pub fn at(index: usize) -> Term {
        Term((index as u32) << 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    #[inline]
    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}

impl From<bool> for Term {
    #[inline]
    fn from(value: bool) -> Term {
        Term::TRUE.negated_if(!value)
    }
}

/// The script's n-th declared constant or function. A name declared again is another symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol(pub u32);

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Box<[u8]>,
    pub parameters: Box<[Sort]>,
    pub result: Sort,
}

#[derive(Clone, Copy)]
struct Node {
    op: Op,
    sort: Sort,
    first_arg: u32,
    arity: u32,
    hash: u32,
    reach: u32,
}

#[derive(Clone)]
pub struct Terms {
    nodes: Vec<Node>,
    args: Vec<Term>,
    lookup: HashTable<Term>,
    numbers: IndexSet<(Sort, RBig), FxBuildHasher>,
    words: IndexSet<(Sort, UBig), FxBuildHasher>,
    /// Each sort with its size in constructors.
    sorts: IndexMap<SortKind, u32, FxBuildHasher>,
    pub(crate) datatypes: Datatypes,
    symbols: FxHashMap<Symbol, Declaration>,
    declared: u32,
    /// The memory that terms take, roughly.
    bytes: usize,
}

impl Default for Terms {
    fn default() -> Terms {
        let basic = [SortKind::Bool, SortKind::Int, SortKind::Real];
        let mut terms = Terms {
            nodes: Vec::new(),
            args: Vec::new(),
            lookup: HashTable::new(),
            numbers: IndexSet::default(),
            words: IndexSet::default(),
            sorts: basic.into_iter().map(|kind| (kind, 1)).collect(),
            datatypes: Datatypes::default(),
            symbols: FxHashMap::default(),
            declared: 0,
            bytes: 0,
        };
        terms.lay_out(vec![Sort::BOOL]).expect("Bool has values");
        terms.intern(Op::True, &[], Sort::BOOL);
        terms
    }
}

/// Reading. A negated term has the operator, arguments and sort of its positive form.
impl Terms {
    /// One more than the largest index.
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The memory that the terms and their constants take, roughly.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// One more than the greatest index of a variable that is free in the term, or 0.
    #[inline]
    pub fn reach(&self, term: Term) -> u32 {
        self.nodes[term.index()].reach
    }

    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.reach(term) == 0
    }

    #[inline]
    pub fn kind(&self, sort: Sort) -> &SortKind {
        self.sorts.get_index(sort.0 as usize).expect("sorts are never removed").0
    }

    /// The width of a bit-vector term.
    #[inline]
    pub fn width(&self, term: Term) -> Option<u32> {
        match self.kind(self.sort(term)) {
            SortKind::BitVec(width) => Some(*width),
            _ => None,
        }
    }

    /// The index and element sorts of an array sort.
    pub fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.kind(sort) {
            SortKind::Array { index, element } => Some((*index, *element)),
            _ => None,
        }
    }

    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&RBig> {
        match self.op(term) {
            Op::Number(position) => Some(&self.numbers[position as usize].1),
            _ => None,
        }
    }

    #[inline]
    pub fn as_bit_vector(&self, term: Term) -> Option<&UBig> {
        match self.op(term) {
            Op::BvConst(position) => Some(&self.words[position as usize].1),
            _ => None,
        }
    }

    /// Whether this is `true`, `false`, a number or a bit-vector constant. Two different
    /// constants of one sort differ in every model.
    #[inline]
    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.op(term), Op::True | Op::Number(_) | Op::BvConst(_))
    }

    pub fn declaration(&self, symbol: Symbol) -> Option<&Declaration> {
        self.symbols.get(&symbol)
    }

    /// The term `op(args)`, if it has been made.
    pub fn find(&self, op: Op, args: &[Term]) -> Option<Term> {
        self.find_hashed(hash_of(op, args), op, args)
    }

    #[inline]
    fn find_hashed(&self, hash: u32, op: Op, args: &[Term]) -> Option<Term> {
        let same = |&term: &Term| self.op(term) == op && self.args(term) == args;
        self.lookup.find(spread(hash), same).copied()
    }
}

/// Building.
impl Terms {
    /// A sort that holds a datatype which is not declared yet has no constructors and no
    /// cardinality until it is made again.
    pub fn make_sort(&mut self, kind: SortKind) -> Result<Sort, SortError> {
        let sort = self.intern_sort(kind)?;
        if self.first_constructor(sort).is_some() {
            return Ok(sort);
        }
        match self.lay_out(vec![sort]) {
            Ok(()) | Err(SortError::UnknownDatatype) => Ok(sort),
            Err(error) => Err(error),
        }
    }

    /// The sort that stands for a parameter of a datatype or a sort definition.
    pub fn sort_parameter(&mut self, position: u32) -> Sort {
        let kind =
            SortKind::Declared { ordinal: Sort::FIRST_PARAMETER | position, args: Vec::new() };
        self.make_sort(kind).expect("the sort has no parts")
    }

    /// `body` with `args` for its parameters.
    pub fn sort_instance(&mut self, body: Sort, args: &[Sort]) -> Result<Sort, SortError> {
        let sort = self.substitute(body, args)?;
        self.make_sort(self.kind(sort).clone())
    }

    pub(crate) fn substitute(&mut self, body: Sort, args: &[Sort]) -> Result<Sort, SortError> {
        let mut kind = self.kind(body).clone();
        if let SortKind::Declared { ordinal: ordinal @ Sort::FIRST_PARAMETER.., .. } = kind {
            return Ok(*args.get((ordinal - Sort::FIRST_PARAMETER) as usize).unwrap_or(&body));
        }
        for part in kind.parts_mut() {
            *part = self.substitute(*part, args)?;
        }
        self.intern_sort(kind)
    }

    pub(crate) fn intern_sort(&mut self, mut kind: SortKind) -> Result<Sort, SortError> {
        if let Some(position) = self.sorts.get_index_of(&kind) {
            return Ok(Sort(position as u32));
        }
        if matches!(kind, SortKind::BitVec(width) if width == 0 || width > Sort::MAX_WIDTH) {
            return Err(SortError::Width);
        }
        let sizes = kind.parts_mut().into_iter().map(|part| self.sorts[part.0 as usize]);
        let size = sizes.fold(1, u32::saturating_add);
        if size > Sort::MAX_SIZE {
            return Err(SortError::SortSize);
        }
        self.bytes += 128;
        Ok(Sort(self.sorts.insert_full(kind, size).0 as u32))
    }

    pub fn bit_vector_sort(&mut self, width: u64) -> Result<Sort, SortError> {
        let width = u32::try_from(width).map_err(|_| SortError::Width)?;
        self.make_sort(SortKind::BitVec(width))
    }

    pub fn declare(&mut self, declaration: Declaration) -> Symbol {
        let symbol = Symbol(self.declared);
        self.declared += 1;
        self.symbols.insert(symbol, declaration);
        symbol
    }

    /// The term `op(args)`, if that is well sorted.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        // Where a constant lies in the table is no part of its meaning, so no caller may name it.
        if matches!(op, Op::Number(_) | Op::BvConst(_)) {
            return Err(SortError::Constant);
        }
        let hash = hash_of(op, args);
        if let Some(term) = self.find_hashed(hash, op, args) {
            return Ok(term);
        }
        let sort = op.result_sort(self, args)?;
        Ok(self.append(hash, op, args, sort))
    }

    pub fn number(&mut self, sort: Sort, value: RBig) -> Result<Term, SortError> {
        if sort != Sort::REAL && (sort != Sort::INT || !value.is_int()) {
            return Err(SortError::Constant);
        }
        let position = self.numbers.insert_full((sort, value)).0;
        Ok(self.intern(Op::Number(position as u32), &[], sort))
    }

    pub fn bit_vector(&mut self, width: u32, value: UBig) -> Result<Term, SortError> {
        let sort = self.bit_vector_sort(width.into())?;
        if value.bit_len() > width as usize {
            return Err(SortError::Constant);
        }
        let position = self.words.insert_full((sort, value)).0;
        Ok(self.intern(Op::BvConst(position as u32), &[], sort))
    }

    fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let hash = hash_of(op, args);
        self.find_hashed(hash, op, args).unwrap_or_else(|| self.append(hash, op, args, sort))
    }

    fn append(&mut self, hash: u32, op: Op, args: &[Term], sort: Sort) -> Term {
        // A handle that wrapped around would name another term.
        assert!(self.nodes.len() + self.args.len() + args.len() < 1 << 31, "too many terms");
        let term = Term::at(self.nodes.len());
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        let inherited = args.iter().fold(0, |reach, &arg| self.reach(arg).max(reach));
        let reach = match op {
            Op::Variable(_, index) => index + 1,
            _ => inherited.saturating_sub(op.binds()),
        };
        self.nodes.push(Node { op, sort, first_arg, arity, hash, reach });
        self.args.extend_from_slice(args);
        let number =
            self.as_number(term).map(|n| n.numerator().bit_len() + n.denominator().bit_len());
        let bits = number.or(self.as_bit_vector(term).map(UBig::bit_len));
        self.bytes += 48 + size_of_val(args) + bits.map_or(0, |bits| 80 + bits / 8);
        let nodes = &self.nodes;
        self.lookup.insert_unique(spread(hash), term, |old| spread(nodes[old.index()].hash));
        term
    }

    /// Drops every term that `roots` do not reach and every symbol that is neither used by those
    /// nor `in_scope`, and renumbers the roots. All other term handles become meaningless.
    pub fn compact(&mut self, roots: Vec<&mut Term>, in_scope: impl IntoIterator<Item = Symbol>) {
        let mut old = std::mem::take(self);
        self.sorts = std::mem::take(&mut old.sorts);
        self.datatypes = std::mem::take(&mut old.datatypes);
        self.declared = old.declared;
        let mut live = vec![false; old.count()];
        roots.iter().for_each(|root| live[root.index()] = true);
        for index in (0..old.count()).rev() {
            if live[index] {
                old.args(Term::at(index)).iter().for_each(|arg| live[arg.index()] = true);
            }
        }
        let kept = live.iter().filter(|&&is_live| is_live).count();
        self.lookup.reserve(kept, |truth| spread(self.nodes[truth.index()].hash));
        let mut moved = vec![Term::TRUE; old.count()];
        let renamed =
            |moved: &[Term], term: Term| moved[term.index()].negated_if(term.is_negated());
        let mut symbols: Vec<Symbol> = in_scope.into_iter().collect();
        let mut args = Vec::new();
        for index in (1..old.count()).filter(|&index| live[index]) {
            let Node { mut op, sort, .. } = old.nodes[index];
            match &mut op {
                Op::Apply(symbol) => symbols.push(*symbol),
                Op::Number(at) => {
                    *at = self.numbers.insert_full(old.numbers[*at as usize].clone()).0 as u32;
                }
                Op::BvConst(at) => {
                    *at = self.words.insert_full(old.words[*at as usize].clone()).0 as u32;
                }
                _ => {}
            }
            args.clear();
            args.extend(old.args(Term::at(index)).iter().map(|&arg| renamed(&moved, arg)));
            moved[index] = self.append(hash_of(op, &args), op, &args, sort);
        }
        roots.into_iter().for_each(|root| *root = renamed(&moved, *root));
        self.symbols.reserve(old.symbols.len().min(symbols.len()));
        self.symbols.extend(symbols.iter().filter_map(|symbol| old.symbols.remove_entry(symbol)));
    }
}

#[inline]
fn hash_of(op: Op, args: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    op.hash(&mut hasher);
    args.iter().for_each(|arg| hasher.write_u32(arg.0));
    hasher.finish() as u32
}

/// The hash table reads both the low and the high bits of a 64-bit hash. The high bits of `hash`
/// alone are nearly constant over regularly numbered arguments.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
