//! All shortest distances, kept up to date edge by edge as in Floyd and Warshall's algorithm.
//!
//! Most problems measure everything from one vertex, the hub. A shorter way to it or from it would
//! change whole rows and columns, so paths through the hub are not stored but added up on demand.
//!
//! Invariant: the distance between two vertices over the edges added so far is the lesser of their
//! cell and the sum of their cells with the hub. So propagation is complete and a redundant edge
//! costs three looks. Each cell heads a chain of its earlier values. The chains serve both to
//! backtrack and to explain a literal, long after it was implied, by edges that are older than it.

use crate::atoms::Atoms;
use crate::edge::{Edge, LONGEST, Path, Vertex};
use crate::implications::{Implications, Reason};
use probant_base::{Lit, Search};
use std::collections::BinaryHeap;

/// The distance between vertices that no path joins. Adding a path to it leaves it above any path.
const FAR: i64 = 8 * LONGEST;
const NO_PAIR: u32 = u32::MAX;
const NO_PART: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Cell {
    distance: i64,
    /// The update that set `distance`, if that is finite and off the diagonal.
    update: u32,
    /// The position in [`Atoms::pairs`] of the atoms between the cell's vertices.
    pair: u32,
}

/// A distance that a cell holds or held, and the update that set it. Newer is greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Value {
    update: u32,
    distance: i64,
}

/// What a cell held before an edge shortened it.
#[derive(Clone, Copy)]
struct Update {
    distance: i64,
    previous: u32,
    cell: u32,
}

pub(crate) struct Dense {
    /// The most vertices, and the length of a row.
    capacity: usize,
    hub: Vertex,
    cells: Vec<Cell>,
    updates: Vec<Update>,
    edges: Vec<Edge>,
    /// By edge: its first update.
    starts: Vec<u32>,
    /// The vertices that the new edge brings nearer to its source, and how near.
    targets: Vec<(usize, i64)>,
    /// The cells of the hub that the new edge has changed, each with its old distance.
    spokes: Vec<(Vertex, Vertex, i64)>,
    /// The latest explanation, and the positions of its parts that are still to be unfolded.
    parts: Vec<Part>,
    pending: BinaryHeap<(Value, usize)>,
}

/// A path, the edge that follows it in a walk, and the position of the part after that.
#[derive(Clone, Copy)]
struct Part {
    from: Vertex,
    to: Vertex,
    edge: Option<Lit>,
    next: usize,
}

impl Dense {
    pub fn new(capacity: usize, hub: Vertex, atoms: &Atoms) -> Dense {
        let mut cells = vec![Cell { distance: FAR, update: 0, pair: NO_PAIR }; capacity * capacity];
        cells.iter_mut().step_by(capacity + 1).for_each(|cell| cell.distance = 0);
        let mut dense = Dense {
            capacity,
            hub,
            cells,
            updates: Vec::new(),
            edges: Vec::new(),
            starts: Vec::new(),
            targets: Vec::new(),
            spokes: Vec::new(),
            parts: Vec::new(),
            pending: BinaryHeap::new(),
        };
        (0..atoms.pairs.len() as u32).for_each(|position| dense.watch(atoms, position));
        dense
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The number of updates that stand.
    pub fn time(&self) -> u32 {
        self.updates.len() as u32
    }

    pub fn watch(&mut self, atoms: &Atoms, position: u32) {
        let pair = &atoms.pairs[position as usize];
        self.cells[pair.from.index() * self.capacity + pair.to.index()].pair = position;
    }

    #[inline]
    fn cell(&self, from: Vertex, to: Vertex) -> &Cell {
        &self.cells[from.index() * self.capacity + to.index()]
    }

    #[inline]
    fn through_hub(&self, from: Vertex, to: Vertex) -> i64 {
        self.cell(from, self.hub).distance + self.cell(self.hub, to).distance
    }

    #[inline]
    pub fn implies(&self, edge: &Edge) -> bool {
        let Edge { from, to, weight, .. } = *edge;
        self.cell(from, to).distance.min(self.through_hub(from, to)) <= weight
    }

    /// Adds an edge that closes no negative cycle, and lowers `potential` so as to satisfy it.
    /// Calls `shortened` with the pair, the new and the old distance of each watched cell it changes.
    #[inline]
    pub fn add(
        &mut self,
        edge: Edge,
        potential: &mut [i64],
        mut shortened: impl FnMut(u32, i64, i64),
    ) {
        self.starts.push(self.time());
        self.edges.push(edge);
        let (from, to, count) = (edge.from.index(), edge.to.index(), potential.len());
        let row = |vertex: usize| &self.cells[vertex * self.capacity..][..count];
        let hub = self.hub.index();
        let (from_in, to_in) = (row(from)[hub].distance, row(to)[hub].distance);
        let (from_out, to_out) = (row(hub)[from].distance, row(hub)[to].distance);
        self.targets.clear();
        self.spokes.clear();
        let columns = row(from).iter().zip(row(to)).zip(row(hub));
        for (target, ((direct, onward), out)) in columns.enumerate() {
            let detour = to_in + out.distance;
            let distance = edge.weight + onward.distance.min(detour);
            if distance < direct.distance.min(from_in + out.distance).min(LONGEST) {
                potential[target] = potential[target].min(potential[from] + distance);
                if onward.distance < detour || target == hub {
                    self.targets.push((target, distance));
                }
            }
        }
        for (source, row) in self.cells.chunks_exact_mut(self.capacity).take(count).enumerate() {
            let (approach, inward) = (row[from].distance, row[hub].distance);
            if approach + edge.weight >= row[to].distance.min(inward + to_out).min(LONGEST)
                || approach >= inward + from_out && source != hub
            {
                continue;
            }
            for &(target, onward) in &self.targets {
                let cell = &mut row[target];
                let (new, old) = (approach + onward, cell.distance);
                if new < old {
                    let position = (source * self.capacity + target) as u32;
                    let update = Update { distance: old, previous: cell.update, cell: position };
                    (cell.distance, cell.update) = (new, self.updates.len() as u32);
                    self.updates.push(update);
                    if cell.pair != NO_PAIR {
                        shortened(cell.pair, new, old);
                    }
                    if source == hub || target == hub {
                        self.spokes.push((Vertex(source as u32), Vertex(target as u32), old));
                    }
                }
            }
        }
    }

    /// [`Dense::add`], implying every literal that follows only now.
    pub fn assert(
        &mut self,
        edge: Edge,
        potential: &mut [i64],
        atoms: &Atoms,
        implications: &mut Implications,
        search: &mut Search<'_>,
    ) {
        let first = implications.entries.len();
        let mut imply = |position: u32, new: i64, old: i64| {
            for &(weight, lit) in atoms.pairs[position as usize].implied_by(new) {
                if weight >= old {
                    break;
                }
                if implications.is_open(lit, search) {
                    implications.push(lit, Reason::Matrix(0), search);
                }
            }
        };
        self.add(edge, potential, &mut imply);
        for &(source, target, old) in &self.spokes {
            let gain = old - self.cell(source, target).distance;
            let is_inward = target == self.hub;
            let end = if is_inward { source } else { target };
            for &(other, position) in &atoms.neighbours[end.index()] {
                let (from, to) = if is_inward { (end, other) } else { (other, end) };
                let (new, direct) = (self.through_hub(from, to), self.cell(from, to).distance);
                if new < direct.min(LONGEST) {
                    imply(position ^ u32::from(!is_inward), new, direct.min(new + gain));
                }
            }
        }
        for (_, reason) in &mut implications.entries[first..] {
            *reason = Reason::Matrix(self.time());
        }
    }

    /// Keeps the oldest `count` edges.
    pub fn truncate(&mut self, count: usize) {
        let Some(&start) = self.starts.get(count) else { return };
        for update in self.updates.drain(start as usize..).rev() {
            let cell = &mut self.cells[update.cell as usize];
            (cell.distance, cell.update) = (update.distance, update.previous);
        }
        self.starts.truncate(count);
        self.edges.truncate(count);
    }

    /// A walk that implied `goal` after `time` updates. Where `goal` leaves slack, the newest
    /// parts of the walk give way to older and longer ones, whose literals lie deeper in the trail
    /// and make better lemmas.
    pub fn explain(&mut self, goal: &Edge, time: u32) -> Path {
        let Edge { from, to, weight, .. } = *goal;
        let stop = if self.as_of(from, to, time).distance <= weight { to } else { self.hub };
        self.parts.clear();
        self.parts.push(Part { from, to: stop, edge: None, next: 1 });
        self.parts.push(Part { from: stop, to, edge: None, next: NO_PART });
        let mut slack = weight - self.schedule(0, time) - self.schedule(1, time);
        while let Some((value, position)) = self.pending.pop() {
            let older = self.before(value);
            if older.distance - value.distance <= slack {
                slack -= older.distance - value.distance;
                self.pending.push((older, position));
                continue;
            }
            let last = self.starts.partition_point(|&start| start <= value.update) - 1;
            let (edge, whole, rest) = (self.edges[last], self.parts[position], self.parts.len());
            self.parts[position] =
                Part { to: edge.from, edge: Some(edge.lit), next: rest, ..whole };
            self.parts.push(Part { from: edge.to, ..whole });
            self.schedule(position, self.starts[last]);
            self.schedule(rest, self.starts[last]);
        }
        let parts = std::iter::successors(self.parts.first(), |part| self.parts.get(part.next));
        parts.filter_map(|part| part.edge).collect()
    }

    /// Has a part unfolded as it was after `time` updates, and returns its length then.
    #[inline]
    fn schedule(&mut self, position: usize, time: u32) -> i64 {
        let Part { from, to, .. } = self.parts[position];
        if from == to {
            return 0;
        }
        let value = self.as_of(from, to, time);
        self.pending.push((value, position));
        value.distance
    }

    /// What a cell held after `time` updates, which are at least one.
    #[inline]
    fn as_of(&self, from: Vertex, to: Vertex, time: u32) -> Value {
        let Cell { distance, update, .. } = *self.cell(from, to);
        let mut value = Value { update, distance };
        while value.update >= time {
            value = self.before(value);
        }
        value
    }

    /// What the cell held before this finite value.
    #[inline]
    fn before(&self, value: Value) -> Value {
        let Update { distance, previous, .. } = self.updates[value.update as usize];
        Value { update: previous, distance }
    }
}
