//! The sparse method of Bryant and Velev, "Boolean Satisfiability with Transitivity Constraints"
//! (2000). In a chordal graph of equalities, transitivity on the triangles implies it on every
//! cycle. Eliminating the vertices one by one, least degree first, makes the graph chordal.

use crate::skeleton::equality;
use crate::{Clauses, Limit};
use probant_base::{Proof, Stop};
use probant_format::{Rule, Term, Terms};
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn add(
    proof: &mut Proof,
    clauses: &mut Clauses,
    equalities: &[Term],
    stop: &Stop,
) -> Result<(), Limit> {
    triangulate(graph_of(&proof.terms, equalities), |corners| {
        triangle(proof, clauses, corners);
        clauses.guard(stop)
    })
}

/// The neighbours of each vertex.
type Graph = BTreeMap<Term, BTreeSet<Term>>;

pub(super) fn graph_of(terms: &Terms, equalities: &[Term]) -> Graph {
    let mut graph = Graph::new();
    for sides in equalities.iter().map(|&term| terms.args(term)) {
        graph.entry(sides[0]).or_default().insert(sides[1]);
        graph.entry(sides[1]).or_default().insert(sides[0]);
    }
    graph
}

/// Visits the triangles of a chordal completion, up to the first visit that fails.
pub(super) fn triangulate<E>(
    mut graph: Graph,
    mut visit: impl FnMut([Term; 3]) -> Result<(), E>,
) -> Result<(), E> {
    let mut by_degree: BTreeSet<(usize, Term)> =
        graph.iter().map(|(&vertex, neighbours)| (neighbours.len(), vertex)).collect();
    while let Some((_, vertex)) = by_degree.pop_first() {
        let neighbours = graph.remove(&vertex).unwrap_or_default();
        for &first in &neighbours {
            for &second in neighbours.range(..first) {
                visit([vertex, first, second])?;
            }
            let adjacent = graph.entry(first).or_default();
            by_degree.remove(&(adjacent.len(), first));
            adjacent.remove(&vertex);
            adjacent.extend(neighbours.iter().filter(|&&other| other != first));
            by_degree.insert((adjacent.len(), first));
        }
    }
    Ok(())
}

/// Any two of the three equalities imply the third.
fn triangle(proof: &mut Proof, clauses: &mut Clauses, [a, b, c]: [Term; 3]) {
    let edges = [(a, b), (b, c), (a, c)].map(|(x, y)| equality(&mut proof.terms, x, y));
    for implied in edges {
        let clause = edges.map(|edge| edge.negated_if(edge != implied));
        let id = proof.defer(move |proof| {
            proof.derive(Rule::Congruence {
                clause: clause.to_vec(),
                units: Vec::new(),
                pairs: Vec::new(),
            })
        });
        clauses.add(&clause, id);
    }
}
