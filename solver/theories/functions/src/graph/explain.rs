//! Explanations: the literals and congruences on paths of the proof forest.
//!
//! The path between two nodes does not change while they stay connected, so an explanation can be
//! asked for long after the propagation. A true equality atom between two nodes of a path replaces
//! the stretch between them, so that learned clauses speak of derived equalities.

use super::{Disequality, Graph, Node, Reason};
use probant_base::{Implied, Lit};

/// Only nodes with at most this many equalities are searched for a short cut.
const SHORT_CUT_USES: usize = 16;
/// Transitivity is worth new atoms only on paths with this many edges.
const LONG_PATH: usize = 8;

pub(super) fn equality_token(index: u32) -> u32 {
    index << 1
}

pub(super) fn boolean_token(node: Node) -> u32 {
    node.0 << 1 | 1
}

#[derive(Clone, Copy, Default)]
struct Marks {
    /// The last search for a path that came by.
    search: u64,
    /// The last explanation that used the node's edge.
    explanation: u64,
    /// The node's position on the last path, if it is on that.
    position: u32,
}

/// Builds one explanation at a time, in buffers that it keeps.
#[derive(Default)]
pub struct Explainer {
    /// A clause: the implied literal if there is one, then negated reasons.
    pub clause: Vec<Lit>,
    /// The congruences used, each after the time at which it was found.
    pub congruences: Vec<(u32, Node, Node)>,
    /// The stretches of two equality atoms on long paths.
    pub corners: Vec<[Node; 3]>,
    marks: Vec<Marks>,
    /// By literal.
    in_clause: Vec<bool>,
    searches: u64,
    explanations: u64,
    pending: Vec<[Node; 2]>,
    path: Vec<Node>,
}

impl Explainer {
    pub fn conflict(&mut self, graph: &Graph, violated: Disequality) {
        self.start(graph);
        violated.lit.into_iter().for_each(|lit| self.include(!lit));
        self.pending.push(violated.sides);
        self.finish(graph, u32::MAX);
    }

    pub fn equalities(&mut self, graph: &Graph, pairs: impl Iterator<Item = [Node; 2]>) {
        self.start(graph);
        self.pending.extend(pairs);
        self.finish(graph, u32::MAX);
    }

    pub fn implication(&mut self, graph: &Graph, implied: Implied) {
        self.start(graph);
        self.include(implied.lit);
        if implied.token & 1 == 1 {
            let node = Node(implied.token >> 1);
            self.pending.push([node, graph.root(node)]);
            return self.finish(graph, 0);
        }
        let equality = &graph.equalities[implied.token as usize >> 1];
        if implied.lit == equality.lit {
            self.pending.push(equality.sides);
        } else {
            let witness = graph.disequalities[equality.witness as usize];
            witness.lit.into_iter().for_each(|lit| self.include(!lit));
            let crosswise = usize::from(equality.crosswise);
            self.pending.push([equality.sides[0], witness.sides[crosswise]]);
            self.pending.push([equality.sides[1], witness.sides[1 - crosswise]]);
        }
        self.finish(graph, equality.implied_at);
    }

    fn start(&mut self, graph: &Graph) {
        self.marks.resize(graph.roots.len(), Marks::default());
        self.in_clause.resize(graph.watchers.len() * 2, false);
        self.explanations += 1;
        self.clause.clear();
        self.congruences.clear();
        self.corners.clear();
    }

    /// Explains the pending pairs, with no short cut that came in at `deadline` or later.
    fn finish(&mut self, graph: &Graph, deadline: u32) {
        while let Some([from, to]) = self.pending.pop() {
            if from != to {
                self.find_path(graph, from, to);
                self.follow_path(graph, deadline);
            }
        }
        for lit in &self.clause {
            self.in_clause[lit.index()] = false;
        }
    }

    #[inline]
    fn include(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.in_clause[lit.index()], true) {
            self.clause.push(lit);
        }
    }

    /// Climbs from both ends in turn, so that the work is bounded by the length of the path.
    fn find_path(&mut self, graph: &Graph, from: Node, to: Node) {
        self.searches += 1;
        let (mut climber, mut other) = (from, to);
        let top = loop {
            if climber != Node::NONE {
                let search = &mut self.marks[climber.index()].search;
                if std::mem::replace(search, self.searches) == self.searches {
                    break climber;
                }
                climber = graph.forest[climber.index()].to;
            } else {
                assert!(other != Node::NONE, "only connected nodes are explained");
            }
            std::mem::swap(&mut climber, &mut other);
        };
        let climb = |path: &mut Vec<Node>, mut node: Node| {
            while node != top {
                path.push(node);
                node = graph.forest[node.index()].to;
            }
        };
        self.path.clear();
        climb(&mut self.path, from);
        self.path.push(top);
        let descent = self.path.len();
        climb(&mut self.path, to);
        self.path[descent..].reverse();
    }

    fn follow_path(&mut self, graph: &Graph, deadline: u32) {
        let last = self.path.len() - 1;
        for (position, node) in self.path.iter().enumerate() {
            self.marks[node.index()].position = position as u32;
        }
        let (mut position, mut behind) = (0, None);
        while position < last {
            let (end, is_atom) = match self.short_cut(graph, position, deadline) {
                Some((end, lit)) => {
                    self.include(!lit);
                    (end, true)
                }
                None => {
                    (position + 1, self.cross(graph, self.path[position], self.path[position + 1]))
                }
            };
            let (from, to) = (self.path[position], self.path[end]);
            if let Some(behind) = behind.filter(|_| is_atom && last >= LONG_PATH) {
                self.corners.push([behind, from, to]);
            }
            (position, behind) = (end, is_atom.then_some(from));
        }
    }

    /// The true equality that leads farthest along the path from `start`, if it saves an edge.
    fn short_cut(&self, graph: &Graph, start: usize, deadline: u32) -> Option<(usize, Lit)> {
        if start + 2 >= self.path.len() {
            return None;
        }
        let node = self.path[start];
        let equalities = &graph.uses[node.index()].equalities;
        let mut best = None;
        let mut reach = start + 1;
        for &index in equalities.iter().rev().take(SHORT_CUT_USES) {
            let equality = &graph.equalities[index as usize];
            if equality.true_since < deadline {
                let other = equality.sides[usize::from(equality.sides[0] == node)];
                let end = self.marks[other.index()].position as usize;
                if end > reach && self.path.get(end) == Some(&other) {
                    (reach, best) = (end, Some((end, equality.lit)));
                }
            }
        }
        best
    }

    /// Explains an edge, and tells whether it is an equality atom.
    #[inline]
    fn cross(&mut self, graph: &Graph, from: Node, to: Node) -> bool {
        let lower = if graph.forest[from.index()].to == to { from } else { to };
        let edge = graph.forest[lower.index()];
        match edge.reason {
            Reason::Literal(lit) => self.include(!lit),
            Reason::Congruence => {
                let explanation = &mut self.marks[lower.index()].explanation;
                if std::mem::replace(explanation, self.explanations) != self.explanations {
                    let args = |node: Node| {
                        graph.applications[graph.members[node.index()].application as usize].args
                    };
                    let (left, right) = (args(from), args(to));
                    self.pending.push([left[0], right[0]]);
                    if (left[0], right[0]) != (left[1], right[1]) {
                        self.pending.push([left[1], right[1]]);
                    }
                    self.congruences.push((edge.time, from, to));
                }
            }
        }
        edge.reason != Reason::Congruence && from.min(to) > Node::FALSE
    }
}
