//! Turns one solution of the asserted edges into another: a compact one, or a scattered one.

use crate::edge::Edge;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The edges grouped by their source.
pub(crate) struct Outgoing {
    edges: Vec<Edge>,
    starts: Vec<usize>,
}

impl Outgoing {
    pub fn new(vertices: usize, edges: impl Iterator<Item = Edge> + Clone) -> Outgoing {
        let mut starts = vec![0; vertices + 1];
        edges.clone().for_each(|edge| starts[edge.from.index()] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut grouped = vec![Edge::UNUSED; starts[vertices]];
        for edge in edges {
            starts[edge.from.index()] -= 1;
            grouped[starts[edge.from.index()]] = edge;
        }
        Outgoing { edges: grouped, starts }
    }

    fn of(&self, vertex: usize) -> &[Edge] {
        &self.edges[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The greatest solution with no positive value, so that each value is the weight of a simple
    /// path. The solution `potential` orders the search.
    pub fn compact(&self, potential: &[i64]) -> Vec<i64> {
        let mut values = vec![0; potential.len()];
        let mut queue: BinaryHeap<_> =
            potential.iter().enumerate().map(|(vertex, old)| Reverse((-old, vertex))).collect();
        while let Some(Reverse((key, vertex))) = queue.pop() {
            if key != values[vertex] - potential[vertex] {
                continue;
            }
            for edge in self.of(vertex) {
                let (slack, to) = (edge.slack(&values), edge.to.index());
                if slack < 0 {
                    values[to] += slack;
                    queue.push(Reverse((values[to] - potential[to], to)));
                }
            }
        }
        values
    }

    /// A solution in which vertices of different strongly connected components are at least `gap`
    /// apart. Each component keeps the differences that `potential` gives it.
    pub fn scatter(&self, potential: &[i64], gap: i128) -> Vec<i128> {
        let mut values: Vec<Option<i128>> = vec![None; potential.len()];
        let mut ceiling = 0;
        self.for_each_component(|component| {
            let old = |vertex: usize| i128::from(potential[vertex]);
            let mut shift = i128::MIN;
            for &vertex in component {
                let placed = |edge: &Edge| Some(values[edge.to.index()]? - i128::from(edge.weight));
                let least = self.of(vertex).iter().filter_map(placed).fold(ceiling, i128::max);
                shift = shift.max(least - old(vertex));
            }
            for &vertex in component {
                values[vertex] = Some(old(vertex) + shift);
                ceiling = ceiling.max(old(vertex) + shift + gap);
            }
        });
        values.into_iter().flatten().collect()
    }

    /// Tarjan's algorithm: each component comes after all those that its edges lead to.
    fn for_each_component(&self, mut visit: impl FnMut(&[usize])) {
        const NEW: usize = 0;
        const DONE: usize = usize::MAX;
        // By vertex: the least height of `open` that it is known to reach.
        let mut lowest = vec![NEW; self.starts.len() - 1];
        let mut open = Vec::new();
        let mut calls = Vec::new();
        for root in 0..lowest.len() {
            let mut entered = (lowest[root] == NEW).then_some(root);
            loop {
                if let Some(vertex) = entered.take() {
                    open.push(vertex);
                    lowest[vertex] = open.len();
                    calls.push((vertex, open.len(), 0));
                }
                let Some((vertex, height, position)) = calls.last_mut() else { break };
                match self.of(*vertex).get(*position).map(|edge| edge.to.index()) {
                    Some(next) if lowest[next] == NEW => entered = Some(next),
                    Some(next) => {
                        lowest[*vertex] = lowest[*vertex].min(lowest[next]);
                        *position += 1;
                    }
                    None => {
                        if lowest[*vertex] == *height {
                            visit(&open[*height - 1..]);
                            open.drain(*height - 1..).for_each(|member| lowest[member] = DONE);
                        }
                        calls.pop();
                    }
                }
            }
        }
    }
}
