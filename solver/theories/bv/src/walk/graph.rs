//! The facts as a graph of binary operations on words, for local search.
//!
//! A Boolean is a word of one bit, and a declared function is an array indexed by the
//! concatenation of its arguments. Invariant: a node's inputs come before it.

use super::operation::{Operation, Range};
use dashu_int::UBig;
use probant_format::{Op, Sort, SortKind, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

/// Wider products and quotients, and longer lists of distinct words, are left to bit-blasting.
const MAX_FACTOR_WIDTH: u32 = 1 << 12;
const MAX_DISTINCT: usize = 32;
/// The lemmas about a read or a write take about this many gates for each bit of its index.
const GATES_PER_ENTRY: u64 = 8;
/// An operation counts for at most this many gates: a larger one may never be blasted.
const MAX_GATES: u64 = 1 << 14;

pub(super) type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Constant,
    Variable,
    /// A unary operation has its input twice.
    Operation(Operation),
    /// Condition, then, else; over words or arrays.
    Ite,
    /// Array, index.
    Select,
    /// Array, index, value.
    Store,
    /// The array that holds its input everywhere.
    Fill,
    /// A declared array or function.
    Table,
}

pub(super) struct Node {
    pub kind: Kind,
    pub inputs: [NodeId; 3],
    /// Of width 0 for an array.
    pub range: Range,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// The nodes that must be 1.
    pub roots: Vec<NodeId>,
    /// Each `Variable` and `Table`.
    pub symbols: Vec<(Symbol, NodeId)>,
    /// An estimate of the gates that blasting would make.
    pub gates: u64,
}

impl Node {
    pub fn inputs(&self) -> &[NodeId] {
        let count = match self.kind {
            Kind::Constant | Kind::Variable | Kind::Table => 0,
            Kind::Fill => 1,
            Kind::Operation(_) | Kind::Select => 2,
            Kind::Ite | Kind::Store => 3,
        };
        &self.inputs[..count]
    }
}

struct Builder<'a> {
    terms: &'a Terms,
    graph: Graph,
    /// By term, negated ones too.
    ids: FxHashMap<Term, NodeId>,
    functions: FxHashMap<Symbol, NodeId>,
}

impl Graph {
    /// `None` unless the facts are about Booleans, words, and functions and arrays over those.
    pub fn new(terms: &Terms, facts: impl Iterator<Item = Term>) -> Option<Graph> {
        let (ids, functions) = Default::default();
        let mut builder = Builder { terms, graph: Graph::default(), ids, functions };
        let mut pending = Vec::new();
        for fact in facts {
            pending.push(fact);
            while let Some(&term) = pending.last() {
                if builder.ids.contains_key(&term) {
                    pending.pop();
                    continue;
                }
                let (waiting, positive) = (pending.len(), [term.positive()]);
                let args = if term.is_negated() { &positive } else { terms.args(term) };
                width_of(terms, terms.sort(term))?;
                pending.extend(args.iter().filter(|arg| !builder.ids.contains_key(arg)));
                if pending.len() == waiting {
                    let inputs = args.iter().map(|arg| builder.ids[arg]).collect();
                    let id = builder.translate(term, inputs)?;
                    builder.ids.insert(term, id);
                    pending.pop();
                }
            }
            builder.graph.roots.push(builder.ids[&fact]);
        }
        Some(builder.graph)
    }
}

/// The width of a Boolean or a word, and 0 for an array from one of those to another.
pub(super) fn width_of(terms: &Terms, sort: Sort) -> Option<u32> {
    let scalar = |sort: Sort| match *terms.kind(sort) {
        SortKind::BitVec(width) => Some(width),
        _ => (sort == Sort::BOOL).then_some(1),
    };
    match terms.array_parts(sort) {
        Some((index, element)) => scalar(index).and(scalar(element)).map(|_| 0),
        None => scalar(sort),
    }
}

impl Builder<'_> {
    fn translate(&mut self, term: Term, mut inputs: Vec<NodeId>) -> Option<NodeId> {
        let width = width_of(self.terms, self.terms.sort(term))?;
        if term.is_negated() {
            return Some(self.unary(Operation::Not, inputs[0], 1));
        }
        let op = self.terms.op(term);
        let has_array = inputs.iter().any(|&input| self.width(input) == 0);
        if has_array && !matches!(op, Op::Select | Op::Store | Op::Ite) {
            return None;
        }
        let operation = match op {
            Op::True => return Some(self.constant(UBig::ONE, 1)),
            Op::BvConst(_) => {
                return Some(self.constant(self.terms.as_bit_vector(term)?.clone(), width));
            }
            Op::Apply(symbol) => return self.application(symbol, inputs, width),
            Op::Ite => {
                let range = self.graph.nodes[inputs[1]].range.join(self.range(inputs[2]));
                return Some(self.add(Kind::Ite, &inputs, range));
            }
            Op::Select => return Some(self.add(Kind::Select, &inputs, Range::any(width))),
            Op::Store => return Some(self.add(Kind::Store, &inputs, Range::any(0))),
            Op::ConstArray(_) => return Some(self.add(Kind::Fill, &inputs, Range::any(0))),
            Op::BvNot => return Some(self.unary(Operation::Not, inputs[0], width)),
            Op::BvNeg => return Some(self.unary(Operation::Neg, inputs[0], width)),
            Op::SignExtend(_) => return Some(self.unary(Operation::SignExtend, inputs[0], width)),
            Op::Extract { low, .. } | Op::Bit(low) => {
                return Some(self.unary(Operation::Extract(low), inputs[0], width));
            }
            Op::Distinct if inputs.len() <= MAX_DISTINCT => return Some(self.distinct(&inputs)),
            Op::BvSle => {
                let width = self.width(inputs[0]);
                let sign = self.constant(UBig::ONE << (width as usize - 1), width);
                inputs.iter_mut().for_each(|side| *side = self.binary(Operation::Xor, *side, sign));
                Operation::AtMost
            }
            Op::FromBits => {
                inputs.reverse();
                Operation::Concat
            }
            Op::And | Op::BvAnd => Operation::And,
            Op::BvOr => Operation::Or,
            Op::BvXor => Operation::Xor,
            Op::BvAdd => Operation::Add,
            Op::BvMul | Op::BvUdiv | Op::BvUrem if width > MAX_FACTOR_WIDTH => return None,
            Op::BvMul => Operation::Mul,
            Op::BvUdiv => Operation::Div,
            Op::BvUrem => Operation::Rem,
            Op::BvShl => Operation::ShiftLeft,
            Op::BvLshr => Operation::ShiftRight,
            Op::BvAshr => Operation::ShiftSigned,
            Op::Concat => Operation::Concat,
            Op::Eq => Operation::Equal,
            Op::BvUle => Operation::AtMost,
            _ => return None,
        };
        Some(self.tree(operation, inputs))
    }

    fn application(&mut self, symbol: Symbol, inputs: Vec<NodeId>, width: u32) -> Option<NodeId> {
        if inputs.is_empty() {
            return Some(self.declared(symbol, width));
        }
        let known = self.functions.get(&symbol).copied();
        let table = known.unwrap_or_else(|| self.declared(symbol, 0));
        self.functions.insert(symbol, table);
        let key = self.tree(Operation::Concat, inputs);
        (width > 0).then(|| self.add(Kind::Select, &[table, key], Range::any(width)))
    }

    fn declared(&mut self, symbol: Symbol, width: u32) -> NodeId {
        let id =
            self.add(if width == 0 { Kind::Table } else { Kind::Variable }, &[], Range::any(width));
        self.graph.symbols.push((symbol, id));
        id
    }

    fn distinct(&mut self, words: &[NodeId]) -> NodeId {
        let pairs = (1..words.len()).flat_map(|j| (0..j).map(move |i| (words[i], words[j])));
        let equations = pairs.map(|(a, b)| self.binary(Operation::Equal, a, b)).collect();
        let any = self.tree(Operation::Or, equations);
        self.unary(Operation::Not, any, 1)
    }

    /// A balanced tree, so that a change to one of many inputs costs little.
    fn tree(&mut self, operation: Operation, mut level: Vec<NodeId>) -> NodeId {
        while level.len() > 1 {
            for at in 0..level.len().div_ceil(2) {
                let left = level[2 * at];
                let right = level.get(2 * at + 1);
                level[at] = right.map_or(left, |&right| self.binary(operation, left, right));
            }
            level.truncate(level.len().div_ceil(2));
        }
        level[0]
    }

    fn binary(&mut self, operation: Operation, left: NodeId, right: NodeId) -> NodeId {
        let width = match operation {
            Operation::Concat => self.width(left) + self.width(right),
            Operation::Equal | Operation::AtMost => 1,
            _ => self.width(left),
        };
        let range = operation.range(self.range(left), self.range(right), width);
        self.add(Kind::Operation(operation), &[left, right], range)
    }

    fn unary(&mut self, operation: Operation, input: NodeId, width: u32) -> NodeId {
        let range = operation.range(self.range(input), self.range(input), width);
        self.add(Kind::Operation(operation), &[input, input], range)
    }

    fn constant(&mut self, value: UBig, width: u32) -> NodeId {
        self.add(Kind::Constant, &[], Range { width, must: value.clone(), may: value })
    }

    fn add(&mut self, kind: Kind, inputs: &[NodeId], range: Range) -> NodeId {
        let inputs = std::array::from_fn(|at| inputs.get(at).copied().unwrap_or_default());
        self.graph.gates += match kind {
            Kind::Operation(operation) => {
                operation.gates(self.range(inputs[0]), self.range(inputs[1])).min(MAX_GATES)
            }
            Kind::Select | Kind::Store => GATES_PER_ENTRY * self.range(inputs[1]).open_bits(),
            _ => range.open_bits(),
        };
        self.graph.nodes.push(Node { kind, inputs, range });
        self.graph.nodes.len() - 1
    }

    fn range(&self, id: NodeId) -> &Range {
        &self.graph.nodes[id].range
    }

    fn width(&self, id: NodeId) -> u32 {
        self.range(id).width
    }
}
