//! One move: carries the wish that a root be 1 down to declared constants, and changes those.

use super::graph::{Kind, NodeId};
use super::invert::Input;
use super::operation::Operation;
use super::state::{Origin, State};
use dashu_int::UBig;
use fastrand::Rng;

/// A node and the value that it should get.
type Wish = (NodeId, UBig);

/// A move may fork at concatenations, which could take it down exponentially many paths.
const MAX_FORKS: u32 = 64;
/// One time in this many, a choice that is seldom right is made anyway.
const SELDOM: u8 = 8;

pub(super) struct Descent<'a, 'b> {
    pub state: &'a mut State<'b>,
    pub random: &'a mut Rng,
}

impl Descent<'_, '_> {
    pub fn satisfy(&mut self, root: NodeId) {
        let graph = self.state.graph;
        let mut wishes = vec![(root, UBig::ONE)];
        let mut forks = 0;
        while let Some((id, target)) = wishes.pop() {
            let node = &graph.nodes[id];
            self.state.work += 2;
            if self.state.values[id] == target {
                continue;
            }
            match node.kind {
                Kind::Variable => self.state.set(id, target),
                Kind::Operation(Operation::Concat) if forks < MAX_FORKS => {
                    forks += 1;
                    wishes.extend(
                        [0, 1].map(|side| self.proposal(id, Operation::Concat, side, &target)),
                    );
                }
                Kind::Operation(operation) => wishes.extend(self.operand(id, operation, &target)),
                Kind::Ite => wishes.push(self.choice(id, target)),
                Kind::Select => wishes.extend(self.read(id, target)),
                _ => {}
            }
        }
    }

    fn input<'s>(state: &'s State<'_>, id: NodeId, side: usize) -> Input<'s> {
        let inputs = state.graph.nodes[id].inputs;
        Input {
            is_first: side == 0,
            current: &state.values[inputs[side]],
            range: &state.graph.nodes[inputs[side]].range,
            other: &state.values[inputs[1 - side]],
            widths: state.widths(id),
        }
    }

    fn proposal(&mut self, id: NodeId, operation: Operation, side: usize, target: &UBig) -> Wish {
        let value = Descent::input(self.state, id, side).propose(operation, target, self.random);
        (self.state.graph.nodes[id].inputs[side], value)
    }

    /// Prefers an input that can reach the target alone, then one that can come nearer.
    fn operand(&mut self, id: NodeId, operation: Operation, target: &UBig) -> Option<Wish> {
        if operation.is_unary() {
            return Some(self.proposal(id, operation, 0, target));
        }
        let graph = self.state.graph;
        let inputs = graph.nodes[id].inputs;
        let first = self.random.usize(..2);
        let open = [first, 1 - first].into_iter();
        let mut open = open.filter(|&side| !graph.nodes[inputs[side]].range.is_fixed());
        let mut nearer = None;
        for side in open.clone() {
            let (input, value) = self.proposal(id, operation, side, target);
            let mut operands = [0, 1].map(|side| &self.state.values[inputs[side]]);
            if *operands[side] == value {
                continue;
            }
            operands[side] = &value;
            let is_exact =
                operation.apply(operands[0], operands[1], self.state.widths(id)) == *target;
            if is_exact || self.random.u8(..SELDOM) == 0 {
                return Some((input, value));
            }
            nearer.get_or_insert((input, value));
        }
        nearer.or_else(|| Some(self.any_change(id, open.next()?)))
    }

    fn any_change(&mut self, id: NodeId, side: usize) -> Wish {
        let value = Descent::input(self.state, id, side).changed(self.random);
        (self.state.graph.nodes[id].inputs[side], value)
    }

    fn flipped(&self, ite: NodeId) -> Wish {
        let condition = self.state.graph.nodes[ite].inputs[0];
        (condition, self.state.values[condition].is_zero().into())
    }

    fn choice(&mut self, ite: NodeId, target: UBig) -> Wish {
        let [taken, other] = self.state.branches(ite);
        let range = &self.state.graph.nodes[taken].range;
        let fitted = range.fit(&target);
        let flips = if range.is_fixed() {
            true
        } else if self.state.values[other] == target || fitted != target {
            self.random.u8(..SELDOM / 2) > 0
        } else {
            self.random.u8(..SELDOM / 2) == 0
        };
        if flips { self.flipped(ite) } else { (taken, fitted) }
    }

    /// Changes the entry that is read, or which entry that is.
    fn read(&mut self, read: NodeId, target: UBig) -> Option<Wish> {
        let graph = self.state.graph;
        let index = graph.nodes[read].inputs[1];
        let mut arrays = Vec::new();
        let origin = self.state.trace(read, |array| arrays.push(array));
        self.state.work += arrays.len() as u64 / 4;
        if self.random.u8(..SELDOM) > 0 {
            match origin {
                Origin::Node(source) if !graph.nodes[source].range.is_fixed() => {
                    return Some((source, graph.nodes[source].range.fit(&target)));
                }
                Origin::Cell(cell) => {
                    self.state.set_cell(cell, target);
                    return None;
                }
                Origin::Node(_) => {}
            }
        }
        let mut last = arrays[arrays.len() - 1];
        while graph.nodes[last].kind == Kind::Store {
            last = graph.nodes[last].inputs[0];
            arrays.push(last);
        }
        self.state.work += arrays.len() as u64 / 4;
        let values = &self.state.values;
        let mut detours: Vec<Wish> = Vec::new();
        for array in arrays {
            match (graph.nodes[array].kind, graph.nodes[array].inputs) {
                (Kind::Ite, _) => detours.push(self.flipped(array)),
                (Kind::Store, [_, at, value]) if values[value] == target => {
                    detours.extend([(index, values[at].clone()), (at, values[index].clone())]);
                }
                (Kind::Store, [_, at, _]) if values[at] == values[index] => {
                    detours.push((at, &values[at] ^ UBig::ONE));
                }
                _ => {}
            }
        }
        detours.push(self.any_change(read, 1));
        detours.retain(|(id, value)| graph.nodes[*id].range.fit(value) == *value);
        detours.retain(|(id, value)| self.state.values[*id] != *value);
        self.random.choice(detours)
    }
}
