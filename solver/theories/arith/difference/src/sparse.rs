//! Adjacency lists with a feasible potential, after Cotton and Maler, "Fast and Flexible
//! Difference Constraint Propagation for DPLL(T)" (2006).
//!
//! Invariant: the potential satisfies every edge. So no slack is negative and Dijkstra's algorithm
//! applies to the slacks. Removing edges keeps that true, so backtracking only shortens lists.

use crate::atoms::Atoms;
use crate::edge::{Edge, LONGEST, Path, Vertex};
use crate::implications::{Implications, Reason};
use probant_base::{Lit, Search};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many arcs a repair may look at before it tries the other direction.
const FIRST_REPAIR_BUDGET: usize = 32;
/// How many arcs propagation may look at on each side of a new edge.
const PROPAGATION_BUDGET: usize = 16;
const UNREACHED: i64 = i64::MAX;

#[derive(Clone, Copy)]
struct Arc {
    end: Vertex,
    lit: Lit,
    weight: i64,
}

/// The graph seen along its edges or against them, and the latest search in that direction.
struct Side {
    /// 1 along the edges and −1 against them: the potential times this satisfies the arcs.
    sign: i64,
    arcs: Vec<SmallVec<[Arc; 2]>>,
    /// By vertex: the sum of the slacks on the best known way from the start.
    distances: Vec<i64>,
    /// By vertex: the last step on that way.
    parents: Vec<(Vertex, Lit)>,
    /// The vertices with a distance, the start first.
    reached: Vec<Vertex>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
}

#[derive(PartialEq, Eq)]
enum Explored {
    All,
    Goal,
    Part,
}

impl Side {
    fn new(sign: i64) -> Side {
        Side {
            sign,
            arcs: Vec::new(),
            distances: Vec::new(),
            parents: Vec::new(),
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    fn grow(&mut self, vertices: usize) {
        self.arcs.resize(vertices, SmallVec::new());
        self.distances.resize(vertices, UNREACHED);
        self.parents.resize(vertices, (Vertex::ZERO, Lit(0)));
    }

    /// Finds the vertices nearer to `start` than `radius`, until it meets `goal` or has looked at
    /// `budget` arcs.
    fn explore(
        &mut self,
        (start, goal): (Vertex, Option<Vertex>),
        radius: i64,
        mut budget: usize,
        potential: &[i64],
    ) -> Explored {
        self.reached.drain(..).for_each(|vertex| self.distances[vertex.index()] = UNREACHED);
        self.queue.clear();
        self.reached.push(start);
        self.distances[start.index()] = 0;
        let mut next = Some(Reverse((0, start.0)));
        while let Some(Reverse((distance, vertex))) = next {
            let vertex = Vertex(vertex);
            if distance == self.distances[vertex.index()] {
                let here = potential[vertex.index()];
                for arc in self.arcs[vertex.index()].iter().rev() {
                    if budget == 0 {
                        return Explored::Part;
                    }
                    budget -= 1;
                    let slack = arc.weight + self.sign * (here - potential[arc.end.index()]);
                    let known = &mut self.distances[arc.end.index()];
                    if distance + slack < radius.min(*known) {
                        if *known == UNREACHED {
                            self.reached.push(arc.end);
                        }
                        *known = distance + slack;
                        self.parents[arc.end.index()] = (vertex, arc.lit);
                        if Some(arc.end) == goal {
                            return Explored::Goal;
                        }
                        self.queue.push(Reverse((distance + slack, arc.end.0)));
                    }
                }
            }
            next = self.queue.pop();
        }
        Explored::All
    }

    /// Appends the edges between the start and a reached vertex, in the graph's direction.
    fn trace(&self, mut vertex: Vertex, walk: &mut Path) {
        let first = walk.len();
        while vertex != self.reached[0] {
            let (parent, lit) = self.parents[vertex.index()];
            walk.push(lit);
            vertex = parent;
        }
        if self.sign > 0 {
            walk[first..].reverse();
        }
    }
}

pub(crate) struct Sparse {
    forward: Side,
    backward: Side,
    /// By pair: the least weight of its edges.
    lightest: Vec<i64>,
    added: Vec<Added>,
}

/// What it takes to remove an edge.
struct Added {
    from: Vertex,
    to: Vertex,
    pair: u32,
    /// The pair's least weight before.
    lightest: i64,
}

impl Sparse {
    pub fn new(vertices: usize) -> Sparse {
        let (forward, backward) = (Side::new(1), Side::new(-1));
        let mut sparse = Sparse { forward, backward, lightest: Vec::new(), added: Vec::new() };
        sparse.grow(vertices);
        sparse
    }

    pub fn grow(&mut self, vertices: usize) {
        self.forward.grow(vertices);
        self.backward.grow(vertices);
    }

    /// Whether an edge between the same vertices makes `edge` redundant.
    #[inline]
    pub fn has_as_tight(&self, edge: &Edge, atoms: &Atoms) -> bool {
        let lightest = self.lightest.get(atoms.pair_of[edge.lit.index()] as usize);
        lightest.is_some_and(|&weight| weight <= edge.weight)
    }

    /// Adds an edge that the potential satisfies.
    pub fn add(&mut self, Edge { from, to, weight, lit }: Edge, atoms: &Atoms) {
        self.forward.arcs[from.index()].push(Arc { end: to, lit, weight });
        self.backward.arcs[to.index()].push(Arc { end: from, lit, weight });
        self.lightest.resize(atoms.pairs.len(), UNREACHED);
        let pair = atoms.pair_of[lit.index()];
        let lightest = self.lightest[pair as usize];
        self.lightest[pair as usize] = lightest.min(weight);
        self.added.push(Added { from, to, pair, lightest });
    }

    /// Keeps the oldest `count` edges.
    pub fn truncate(&mut self, count: usize) {
        for Added { from, to, pair, lightest } in self.added.drain(count..).rev() {
            self.lightest[pair as usize] = lightest;
            self.forward.arcs[from.index()].pop();
            self.backward.arcs[to.index()].pop();
        }
    }

    /// Makes the potential satisfy `edge`, or finds a path that closes a negative cycle with it.
    ///
    /// Lowering the edge's target and raising its source both work. Trying them in turn with a
    /// growing budget moves the smaller part of the graph, which keeps long chains cheap.
    pub fn repair(&mut self, edge: &Edge, potential: &mut [i64]) -> Result<(), Path> {
        let deficit = -edge.slack(potential);
        if deficit <= 0 {
            return Ok(());
        }
        let mut budget = FIRST_REPAIR_BUDGET;
        loop {
            let attempts =
                [(&mut self.forward, edge.to, edge.from), (&mut self.backward, edge.from, edge.to)];
            for (side, start, goal) in attempts {
                match side.explore((start, Some(goal)), deficit, budget, potential) {
                    Explored::All => {
                        for vertex in &side.reached {
                            let shift = deficit - side.distances[vertex.index()];
                            potential[vertex.index()] -= side.sign * shift;
                        }
                        return Ok(());
                    }
                    Explored::Goal => {
                        let mut path = Path::new();
                        side.trace(goal, &mut path);
                        return Err(path);
                    }
                    Explored::Part => {}
                }
            }
            budget *= 4;
        }
    }

    /// Implies the literals that follow from short walks through `edge`. Returns the effort.
    pub fn propagate(
        &mut self,
        edge: &Edge,
        potential: &[i64],
        atoms: &Atoms,
        implications: &mut Implications,
        search: &mut Search<'_>,
    ) -> u64 {
        self.forward.explore((edge.to, None), LONGEST, PROPAGATION_BUDGET, potential);
        self.backward.explore((edge.from, None), LONGEST, PROPAGATION_BUDGET, potential);
        let Sparse { forward, backward, .. } = &*self;
        let mut ticks = 2 * (forward.reached.len() + backward.reached.len());
        let through = edge.slack(potential);
        for &source in &backward.reached {
            let approach = backward.distances[source.index()] + through - potential[source.index()];
            let mut visit = |target: Vertex, position: u32| {
                let onward = forward.distances[target.index()] + potential[target.index()];
                for &(_, lit) in atoms.pairs[position as usize].implied_by(approach + onward) {
                    if implications.is_open(lit, search) {
                        let mut walk = Path::new();
                        backward.trace(source, &mut walk);
                        walk.push(edge.lit);
                        forward.trace(target, &mut walk);
                        implications.push(lit, Reason::Path(walk), search);
                    } else if lit != edge.lit && implications.contains(lit) {
                        break;
                    }
                }
            };
            let neighbours = &atoms.neighbours[source.index()];
            ticks += neighbours.len().min(8 * forward.reached.len()) / 4;
            if neighbours.len() <= 8 * forward.reached.len() {
                for &(target, position) in neighbours {
                    if forward.distances[target.index()] != UNREACHED {
                        visit(target, position);
                    }
                }
            } else {
                for &target in &forward.reached {
                    if let Some(position) = atoms.position(source, target) {
                        visit(target, position);
                    }
                }
            }
        }
        ticks as u64
    }
}
