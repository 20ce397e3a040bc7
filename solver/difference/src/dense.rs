//! All shortest distances, kept up to date edge by edge as in Floyd and Warshall's algorithm.
//!
//! Invariant: a cell holds the distance between its two vertices over the edges added so far, so
//! propagation is complete and a redundant edge costs one look. Each cell heads a chain of its
//! earlier values. The chains serve both to backtrack and to explain a literal, long after it was
//! implied, by edges that are older than it.

use crate::atoms::Atoms;
use crate::edge::{Edge, LONGEST, Path, Vertex};
use crate::implications::{Implications, Reason};
use probant_base::Search;

/// The distance between vertices that no path joins. Adding a path to it leaves it above any path.
const FAR: i64 = 8 * LONGEST;
const NO_PAIR: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Cell {
    distance: i64,
    /// The update that set `distance`, if that is finite and off the diagonal.
    update: u32,
    /// The position in [`Atoms::pairs`] of the atoms between the cell's vertices.
    pair: u32,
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
    cells: Vec<Cell>,
    updates: Vec<Update>,
    edges: Vec<Edge>,
    /// By edge: its first update.
    starts: Vec<u32>,
    /// The vertices that the new edge brings nearer to its source, and how near.
    targets: Vec<(usize, i64)>,
    /// The parts of an explanation that are still to be unfolded.
    pending: Vec<Part>,
}

enum Part {
    Edge(usize),
    /// A path as it was after `time` updates.
    Path {
        from: Vertex,
        to: Vertex,
        time: u32,
    },
}

impl Dense {
    pub fn new(capacity: usize, atoms: &Atoms) -> Dense {
        let mut cells = vec![Cell { distance: FAR, update: 0, pair: NO_PAIR }; capacity * capacity];
        cells.iter_mut().step_by(capacity + 1).for_each(|cell| cell.distance = 0);
        let mut dense = Dense {
            capacity,
            cells,
            updates: Vec::new(),
            edges: Vec::new(),
            starts: Vec::new(),
            targets: Vec::new(),
            pending: Vec::new(),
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
    pub fn implies(&self, edge: &Edge) -> bool {
        self.cell(edge.from, edge.to).distance <= edge.weight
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
        self.targets.clear();
        for (target, (direct, onward)) in row(from).iter().zip(row(to)).enumerate() {
            let distance = edge.weight + onward.distance;
            if distance < direct.distance.min(LONGEST) {
                self.targets.push((target, distance));
                potential[target] = potential[target].min(potential[from] + distance);
            }
        }
        for (source, row) in self.cells.chunks_exact_mut(self.capacity).take(count).enumerate() {
            let approach = row[from].distance;
            if approach + edge.weight >= row[to].distance.min(LONGEST) {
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
        self.add(edge, potential, |position, new, old| {
            for &(weight, lit) in atoms.pairs[position as usize].implied_by(new) {
                if weight >= old {
                    break;
                }
                if implications.is_open(lit, search) {
                    implications.push(lit, Reason::Matrix(0), search);
                }
            }
        });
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

    /// A walk that implied `goal` after `time` updates. Where `goal` leaves slack the walk takes
    /// older and longer ways, whose literals lie deeper in the trail and make better lemmas.
    pub fn explain(&mut self, goal: &Edge, time: u32) -> Path {
        let mut walk = Path::new();
        let mut slack = goal.weight - self.as_of(goal.from, goal.to, time).0;
        self.pending.push(Part::Path { from: goal.from, to: goal.to, time });
        while let Some(part) = self.pending.pop() {
            match part {
                Part::Edge(edge) => walk.push(self.edges[edge].lit),
                Part::Path { from, to, .. } if from == to => {}
                Part::Path { from, to, time } => {
                    let (mut distance, mut update) = self.as_of(from, to, time);
                    while let older = self.updates[update as usize]
                        && older.distance - distance <= slack
                    {
                        slack -= older.distance - distance;
                        (distance, update) = (older.distance, older.previous);
                    }
                    let last = self.starts.partition_point(|&start| start <= update) - 1;
                    let (edge, time) = (self.edges[last], self.starts[last]);
                    self.pending.push(Part::Path { from: edge.to, to, time });
                    self.pending.push(Part::Edge(last));
                    self.pending.push(Part::Path { from, to: edge.from, time });
                }
            }
        }
        walk
    }

    /// The finite distance that a cell had after `time` updates, and the update that set it.
    #[inline]
    fn as_of(&self, from: Vertex, to: Vertex, time: u32) -> (i64, u32) {
        let Cell { mut distance, mut update, .. } = *self.cell(from, to);
        while update >= time {
            Update { distance, previous: update, .. } = self.updates[update as usize];
        }
        (distance, update)
    }
}
