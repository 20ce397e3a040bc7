//! The atoms, as edges with integer weights.
//!
//! A real problem becomes an integer one by counting in units of `1 / scale`, where `scale` is a
//! common denominator of the bounds times a `resolution` above the number of vertices. A strict
//! bound is one unit below the weak one. No simple cycle has enough strict edges to make up for a
//! difference between bounds, so it is negative here exactly when it is contradictory.

use crate::edge::{Edge, LONGEST, Vertex};
use probant_base::Lit;
use probant_format::Number;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The literals whose edges join one ordered pair of vertices, lightest first.
pub(crate) struct Pair {
    pub from: Vertex,
    pub to: Vertex,
    pub literals: SmallVec<[(i64, Lit); 2]>,
}

impl Pair {
    /// The literals that a path of this weight implies, strongest first.
    #[inline]
    pub fn implied_by(&self, distance: i64) -> &[(i64, Lit)] {
        &self.literals[self.literals.partition_point(|&(weight, _)| weight < distance)..]
    }
}

pub(crate) struct Atoms {
    /// By literal.
    pub edges: Vec<Edge>,
    /// By literal: the position of its pair.
    pub pair_of: Vec<u32>,
    /// By variable: the Farkas multiplier that gives the atom's unknowns the coefficients ±1.
    pub multipliers: Vec<Number>,
    /// The weak literal of each atom, oldest first.
    pub literals: Vec<Lit>,
    /// Each pair is next to its reverse: their positions differ in the lowest bit.
    pub pairs: Vec<Pair>,
    /// By vertex: the other end and the position of each pair that starts there.
    pub neighbours: Vec<SmallVec<[(Vertex, u32); 2]>>,
    positions: FxHashMap<(Vertex, Vertex), u32>,
    heaviest: i64,
}

impl Default for Atoms {
    fn default() -> Atoms {
        Atoms {
            edges: Vec::new(),
            pair_of: Vec::new(),
            multipliers: Vec::new(),
            literals: Vec::new(),
            pairs: Vec::new(),
            neighbours: vec![SmallVec::new()],
            positions: FxHashMap::default(),
            heaviest: 1,
        }
    }
}

impl Atoms {
    pub fn vertex_count(&self) -> usize {
        self.neighbours.len()
    }

    pub fn add_vertex(&mut self) -> Vertex {
        self.neighbours.push(SmallVec::new());
        Vertex(self.neighbours.len() as u32 - 1)
    }

    /// The edge of a literal, if it belongs to an atom.
    #[inline]
    pub fn edge(&self, lit: Lit) -> Option<&Edge> {
        self.edges.get(lit.index()).filter(|edge| edge.from != edge.to)
    }

    #[inline]
    pub fn position(&self, from: Vertex, to: Vertex) -> Option<u32> {
        if from.0 < to.0 {
            self.positions.get(&(from, to)).copied()
        } else {
            self.positions.get(&(to, from)).map(|position| position ^ 1)
        }
    }

    /// Whether paths stay below [`LONGEST`] after scaling by `factor` and adding `weight`.
    pub fn has_room(&self, factor: i64, weight: i64) -> bool {
        let most = LONGEST / self.vertex_count() as i64 - 1;
        self.heaviest.checked_mul(factor).is_some_and(|heaviest| heaviest < most)
            && weight.unsigned_abs() < most.unsigned_abs()
    }

    /// Adds the atom whose weak literal has this edge, and returns the position of its pair.
    pub fn add(&mut self, edge: Edge, multiplier: Number) -> u32 {
        let variable = edge.lit.var().index();
        if self.multipliers.len() <= variable {
            self.multipliers.resize(variable + 1, Number::Integer(1));
            self.edges.resize(2 * variable + 2, Edge::UNUSED);
            self.pair_of.resize(2 * variable + 2, 0);
        }
        self.multipliers[variable] = multiplier;
        self.literals.push(edge.lit);
        self.heaviest = self.heaviest.max(edge.weight.abs() + 1);
        let position = self.pair(edge.from, edge.to);
        for (edge, position) in [(edge, position), (edge.negated(), position ^ 1)] {
            self.edges[edge.lit.index()] = edge;
            self.pair_of[edge.lit.index()] = position;
            let literals = &mut self.pairs[position as usize].literals;
            let place = literals.partition_point(|&(weight, _)| weight <= edge.weight);
            literals.insert(place, (edge.weight, edge.lit));
        }
        position
    }

    fn pair(&mut self, from: Vertex, to: Vertex) -> u32 {
        let reversed = from.0 > to.0;
        let (low, high) = if reversed { (to, from) } else { (from, to) };
        let position = *self.positions.entry((low, high)).or_insert_with(|| {
            for (from, to) in [(low, high), (high, low)] {
                self.neighbours[from.index()].push((to, self.pairs.len() as u32));
                self.pairs.push(Pair { from, to, literals: SmallVec::new() });
            }
            self.pairs.len() as u32 - 2
        });
        position ^ u32::from(reversed)
    }

    /// Makes the unit `factor` times finer.
    pub fn rescale(&mut self, factor: i64) {
        self.heaviest *= factor;
        for &lit in &self.literals {
            self.edges[lit.index()].weight *= factor;
            self.edges[(!lit).index()] = self.edges[lit.index()].negated();
        }
        for (weight, lit) in self.pairs.iter_mut().flat_map(|pair| &mut pair.literals) {
            *weight = self.edges[lit.index()].weight;
        }
    }
}
