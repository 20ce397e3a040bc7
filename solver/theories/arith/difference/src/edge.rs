//! Vertices, edges and paths of the constraint graph.

use probant_base::Lit;
use smallvec::SmallVec;

/// Exceeds the weight of any simple path. Potentials stay within four times this, so sums of a few
/// weights, distances and potentials fit a machine word.
pub(crate) const LONGEST: i64 = 1 << 58;

/// An unknown of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Vertex(pub(crate) u32);

impl Vertex {
    /// The constant 0, against which a bound on one unknown is a difference.
    pub const ZERO: Vertex = Vertex(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What `lit` says: `to − from ≤ weight`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: Vertex,
    pub to: Vertex,
    pub weight: i64,
    pub lit: Lit,
}

impl Edge {
    pub const UNUSED: Edge = Edge { from: Vertex::ZERO, to: Vertex::ZERO, weight: 0, lit: Lit(0) };

    pub fn negated(self) -> Edge {
        Edge { from: self.to, to: self.from, weight: -self.weight - 1, lit: !self.lit }
    }

    /// By how much `values` satisfy the edge; negative if they do not.
    #[inline]
    pub fn slack(&self, values: &[i64]) -> i64 {
        values[self.from.index()] + self.weight - values[self.to.index()]
    }
}

/// The literals of consecutive edges.
pub(crate) type Path = SmallVec<[Lit; 4]>;

/// Turns walks into simple paths, so that no lemma names a literal twice. That never adds weight,
/// since the asserted edges have no negative cycle.
#[derive(Default)]
pub(crate) struct LoopEraser {
    /// By vertex: where the path leaves it. An entry counts only if the path agrees.
    exits: Vec<u32>,
}

impl LoopEraser {
    pub fn erase(&mut self, walk: &mut Path, edges: &[Edge], vertices: usize) {
        self.exits.resize(vertices, 0);
        let mut length = 0;
        for position in 0..walk.len() {
            let edge = &edges[walk[position].index()];
            self.exits[edge.from.index()] = length as u32;
            walk[length] = edge.lit;
            length += 1;
            let exit = self.exits[edge.to.index()] as usize;
            if exit < length && edges[walk[exit].index()].from == edge.to {
                length = exit;
            }
        }
        walk.truncate(length);
    }
}
