//! The values of a graph's nodes under an assignment that changes a little at a time.
//!
//! Invariant: after [`State::settle`], every node has the value that its inputs give it, and
//! `failing` lists the roots that are 0.

use super::graph::{Graph, Kind, NodeId};
use super::operation::Widths;
use dashu_int::UBig;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An entry of a declared array or function: its node and the index.
pub(super) type Cell = (NodeId, UBig);

/// Where a read finds its value.
pub(super) enum Origin {
    Node(NodeId),
    Cell(Cell),
}

pub(super) struct State<'a> {
    pub graph: &'a Graph,
    pub values: Vec<UBig>,
    /// The other entries are 0.
    pub cells: FxHashMap<Cell, UBig>,
    pub failing: Vec<NodeId>,
    /// By node: what it costs to leave it 0, which is nothing unless it is a root.
    pub weights: Vec<u32>,
    /// Nodes evaluated or visited so far.
    pub work: u64,
    /// By node: its position in `failing`, if it is there.
    positions: Vec<usize>,
    users: Vec<smallvec::SmallVec<[u32; 4]>>,
    /// The reads of a table at a constant index, which are not among the table's `users`.
    fixed_reads: FxHashMap<Cell, Vec<NodeId>>,
    queue: BinaryHeap<Reverse<u32>>,
    queued: Vec<bool>,
    /// The earlier values of all that has changed since the last [`State::commit`].
    old_values: Vec<(NodeId, UBig)>,
    old_cells: Vec<(Cell, UBig)>,
}

impl<'a> State<'a> {
    /// Every declared constant and entry starts as 0.
    pub fn new(graph: &'a Graph) -> State<'a> {
        let count = graph.nodes.len();
        let mut state = State {
            graph,
            values: Vec::with_capacity(count),
            cells: FxHashMap::default(),
            failing: Vec::new(),
            weights: vec![0; count],
            work: 0,
            positions: vec![0; count],
            users: vec![Default::default(); count],
            fixed_reads: FxHashMap::default(),
            queue: BinaryHeap::new(),
            queued: vec![false; count],
            old_values: Vec::new(),
            old_cells: Vec::new(),
        };
        for (id, node) in graph.nodes.iter().enumerate() {
            let value = state.evaluate(id);
            state.values.push(value);
            let [array, index, _] = node.inputs;
            let kinds = [id, array, index].map(|id| graph.nodes[id].kind);
            if kinds == [Kind::Select, Kind::Table, Kind::Constant] {
                state.fixed_reads.entry((array, state.values[index].clone())).or_default().push(id);
            } else {
                node.inputs().iter().for_each(|&input| state.users[input].push(id as u32));
            }
        }
        for &root in &graph.roots {
            if std::mem::replace(&mut state.weights[root], 1) == 0 && state.values[root].is_zero() {
                state.positions[root] = state.failing.len();
                state.failing.push(root);
            }
        }
        state
    }

    pub fn widths(&self, id: NodeId) -> Widths {
        let node = &self.graph.nodes[id];
        Widths { input: self.graph.nodes[node.inputs[1]].range.width, result: node.range.width }
    }

    /// The branch that an `Ite` takes, and the other.
    pub fn branches(&self, ite: NodeId) -> [NodeId; 2] {
        let [condition, then, otherwise] = self.graph.nodes[ite].inputs;
        if self.values[condition].is_zero() { [otherwise, then] } else { [then, otherwise] }
    }

    /// Follows a `Select` down its array, and shows each array on the way to `visit`.
    pub fn trace(&self, read: NodeId, mut visit: impl FnMut(NodeId)) -> Origin {
        let [mut array, index, _] = self.graph.nodes[read].inputs;
        let index = &self.values[index];
        loop {
            visit(array);
            let node = &self.graph.nodes[array];
            array = match (node.kind, node.inputs) {
                (Kind::Store, [_, at, value]) if self.values[at] == *index => {
                    return Origin::Node(value);
                }
                (Kind::Store, [older, ..]) => older,
                (Kind::Ite, _) => self.branches(array)[0],
                (Kind::Fill, [value, ..]) => return Origin::Node(value),
                _ => return Origin::Cell((array, index.clone())),
            };
        }
    }

    fn evaluate(&mut self, id: NodeId) -> UBig {
        let node = &self.graph.nodes[id];
        self.work += 1 + u64::from(node.range.width.max(self.widths(id).input) / 128);
        match node.kind {
            Kind::Operation(operation) => {
                let [a, b] = [0, 1].map(|side| &self.values[node.inputs[side]]);
                operation.apply(a, b, self.widths(id))
            }
            Kind::Ite => self.values[self.branches(id)[0]].clone(),
            Kind::Select => {
                let mut steps = 0;
                let origin = self.trace(id, |_| steps += 1);
                self.work += steps / 4;
                match origin {
                    Origin::Node(source) => self.values[source].clone(),
                    Origin::Cell(cell) => self.cells.get(&cell).cloned().unwrap_or_default(),
                }
            }
            _ => node.range.must.clone(),
        }
    }

    pub fn set_cell(&mut self, cell: Cell, value: UBig) {
        self.wake_users(cell.0);
        for read in self.fixed_reads.get(&cell).cloned().unwrap_or_default() {
            self.set(read, value.clone());
        }
        let old = self.cells.insert(cell.clone(), value);
        self.old_cells.push((cell, old.unwrap_or_default()));
    }

    /// Gives a node a value; those that use it follow in [`State::settle`].
    pub fn set(&mut self, id: NodeId, value: UBig) {
        if self.values[id] != value {
            let old = self.replace(id, value);
            self.old_values.push((id, old));
            self.wake_users(id);
        }
    }

    /// Evaluates what the latest changes reach. Returns by how much the failing roots' weight grew.
    pub fn settle(&mut self) -> i64 {
        while let Some(Reverse(id)) = self.queue.pop() {
            let id = id as NodeId;
            self.queued[id] = false;
            if self.graph.nodes[id].range.width == 0 {
                self.work += 1;
                self.wake_users(id);
            } else {
                let value = self.evaluate(id);
                self.set(id, value);
            }
        }
        let change = |(id, old): &(NodeId, UBig)| {
            i64::from(self.weights[*id]) * if old.is_zero() { -1 } else { 1 }
        };
        self.old_values.iter().map(change).sum()
    }

    pub fn commit(&mut self) {
        self.old_values.clear();
        self.old_cells.clear();
    }

    /// Goes back to the last [`State::commit`].
    pub fn undo(&mut self) {
        while let Some((id, value)) = self.old_values.pop() {
            self.replace(id, value);
        }
        self.cells.extend(self.old_cells.drain(..).rev());
    }

    /// `value` must differ from the present one, which is returned.
    fn replace(&mut self, id: NodeId, value: UBig) -> UBig {
        if self.weights[id] > 0 && value.is_zero() {
            self.positions[id] = self.failing.len();
            self.failing.push(id);
        } else if self.weights[id] > 0 {
            let position = self.positions[id];
            self.failing.swap_remove(position);
            if let Some(&moved) = self.failing.get(position) {
                self.positions[moved] = position;
            }
        }
        std::mem::replace(&mut self.values[id], value)
    }

    fn wake_users(&mut self, id: NodeId) {
        for &user in &self.users[id] {
            if !std::mem::replace(&mut self.queued[user as usize], true) {
                self.queue.push(Reverse(user));
            }
        }
    }
}
