//! Which arrays must agree at which index, for all indices at once.
//!
//! The vertices are classes of arrays, and each store is an edge labelled with its index's value.
//! Two arrays share their *cell* at an index if a path without that label joins them. In a
//! spanning forest a cell starts below each edge, for its label, and at each root; every other
//! edge unites the cells of its ends for the labels on the cycle that it closes. So a chain or
//! tree of stores costs `n log n`, however many indices there are.

use probant_format::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    /// The vertices of the store and of the array that it changes.
    pub ends: [u32; 2],
    pub label: Term,
    pub store: Term,
}

impl Edge {
    fn other(&self, vertex: u32) -> u32 {
        self.ends[usize::from(self.ends[0] == vertex)]
    }
}

/// Each store on a path, and whether the path leads from it to the array that it changes.
pub type Path = Vec<(Term, bool)>;

pub fn reverse(path: &mut Path) {
    path.reverse();
    path.iter_mut().for_each(|(_, downwards)| *downwards ^= true);
}

/// Two sources, and a path from the first to the second that passes no other.
pub struct Border {
    pub sources: [usize; 2],
    pub path: Path,
}

/// The nearest source of a vertex, and the edge that leads towards it.
#[derive(Clone, Copy)]
struct Claim {
    source: usize,
    edge: u32,
}

#[derive(Clone, Copy)]
struct Vertex {
    root: u32,
    /// The edge to its parent.
    edge: u32,
    entered: u32,
}

pub struct Cells {
    edges: Vec<Edge>,
    /// The edges at vertex `v` are `incident[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    incident: Vec<u32>,
    vertices: Vec<Vertex>,
    /// Sorted: from this time of the traversal on, this label's cell is that below this vertex.
    changes: Vec<(Term, u32, u32)>,
    /// The cells that start at a root, by root and label. Vertex `v` names the cell below its edge.
    top_cells: FxHashMap<(u32, Term), u32>,
    /// Union-find over cells.
    united: Vec<u32>,
    /// By vertex; all `None` between searches.
    claims: Vec<Option<Claim>>,
}

impl Cells {
    pub fn new(count: usize, edges: Vec<Edge>) -> Cells {
        let mut starts = vec![0; count + 1];
        edges.iter().flat_map(|edge| edge.ends).for_each(|end| starts[end as usize] += 1);
        (1..=count).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut incident = vec![0; edges.len() * 2];
        for (index, edge) in edges.iter().enumerate().rev() {
            for end in edge.ends {
                starts[end as usize] -= 1;
                incident[starts[end as usize] as usize] = index as u32;
            }
        }
        let mut cells = Cells {
            edges,
            starts,
            incident,
            vertices: vec![Vertex { root: NONE, edge: NONE, entered: 0 }; count],
            changes: Vec::new(),
            top_cells: FxHashMap::default(),
            united: (0..count as u32).collect(),
            claims: vec![None; count],
        };
        cells.span();
        cells.record_changes();
        (0..cells.edges.len() as u32).for_each(|edge| cells.close_cycle(edge));
        cells
    }

    /// The same for exactly the arrays that stores connect.
    pub fn component(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize].root
    }

    pub fn cell(&mut self, vertex: u32, label: Term) -> u32 {
        let Vertex { root, entered, .. } = self.vertices[vertex as usize];
        let later = self.changes.partition_point(|&(at, time, _)| (at, time) <= (label, entered));
        let mut cell = match self.changes[..later].last() {
            Some(&(at, _, cell)) if at == label && cell != NONE => cell,
            _ => *self.top_cells.entry((root, label)).or_insert_with(|| {
                self.united.push(self.united.len() as u32);
                self.united.len() as u32 - 1
            }),
        };
        while self.united[cell as usize] != cell {
            self.united[cell as usize] = self.united[self.united[cell as usize] as usize];
            cell = self.united[cell as usize];
        }
        cell
    }

    /// Gives each vertex of a cell to the nearest of `sources`, which are vertices in it, and
    /// returns the borders between sources that `differ`. Paths avoid the label `avoided`.
    pub fn borders(
        &mut self,
        sources: &[u32],
        avoided: Option<Term>,
        differ: impl Fn([usize; 2]) -> bool,
    ) -> Vec<Border> {
        let (mut borders, mut seen, mut met) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (source, &vertex) in sources.iter().enumerate() {
            match self.claims[vertex as usize] {
                Some(claim) if differ([source, claim.source]) => {
                    borders.push(Border { sources: [source, claim.source], path: Vec::new() });
                }
                Some(_) => {}
                None => {
                    self.claims[vertex as usize] = Some(Claim { source, edge: NONE });
                    seen.push((vertex, source));
                }
            }
        }
        let mut position = 0;
        while let Some(&(vertex, source)) = seen.get(position) {
            position += 1;
            for &edge in &self.incident[self.edges_at(vertex)] {
                let next = self.edges[edge as usize].other(vertex);
                match self.claims[next as usize] {
                    _ if Some(self.edges[edge as usize].label) == avoided => {}
                    None => {
                        self.claims[next as usize] = Some(Claim { source, edge });
                        seen.push((next, source));
                    }
                    Some(Claim { source: other, .. }) => {
                        let sources = [source, other];
                        if source > other && differ(sources) && met.insert(sources) {
                            borders.push(Border { sources, path: self.path_across(vertex, edge) });
                        }
                    }
                }
            }
        }
        seen.into_iter().for_each(|(vertex, _)| self.claims[vertex as usize] = None);
        borders
    }

    /// From the source of `vertex`, over `edge`, to the source of its other end.
    fn path_across(&self, vertex: u32, edge: u32) -> Path {
        let walk = |path: &mut Path, mut vertex: u32, mut index: u32| {
            while let Some(edge) = self.edges.get(index as usize) {
                path.push((edge.store, edge.ends[0] == vertex));
                vertex = edge.other(vertex);
                index = self.claims[vertex as usize].map_or(NONE, |claim| claim.edge);
            }
        };
        let mut path = Vec::new();
        walk(&mut path, vertex, self.claims[vertex as usize].map_or(NONE, |claim| claim.edge));
        reverse(&mut path);
        walk(&mut path, vertex, edge);
        path
    }

    fn edges_at(&self, vertex: u32) -> std::ops::Range<usize> {
        self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize
    }

    /// Chooses the forest breadth first, which keeps the cycles short.
    fn span(&mut self) {
        let mut queue = VecDeque::new();
        for root in 0..self.vertices.len() as u32 {
            if self.vertices[root as usize].root == NONE {
                self.vertices[root as usize].root = root;
                queue.push_back(root);
            }
            while let Some(vertex) = queue.pop_front() {
                for &edge in &self.incident[self.edges_at(vertex)] {
                    let next = self.edges[edge as usize].other(vertex);
                    if self.vertices[next as usize].root == NONE {
                        self.vertices[next as usize] = Vertex { root, edge, entered: 0 };
                        queue.push_back(next);
                    }
                }
            }
        }
    }

    fn record_changes(&mut self) {
        enum Visit {
            Enter(u32),
            Leave(Term, u32),
        }
        let roots =
            (0..self.vertices.len() as u32).filter(|&vertex| self.component(vertex) == vertex);
        let mut stack: Vec<Visit> = roots.map(Visit::Enter).collect();
        let mut current = FxHashMap::default();
        let mut time = 0;
        while let Some(visit) = stack.pop() {
            time += 1;
            let vertex = match visit {
                Visit::Enter(vertex) => vertex,
                Visit::Leave(label, outer) => {
                    current.insert(label, outer);
                    self.changes.push((label, time, outer));
                    continue;
                }
            };
            self.vertices[vertex as usize].entered = time;
            if let Some(edge) = self.edges.get(self.vertices[vertex as usize].edge as usize) {
                let outer = current.insert(edge.label, vertex).unwrap_or(NONE);
                self.changes.push((edge.label, time, vertex));
                stack.push(Visit::Leave(edge.label, outer));
            }
            for &edge in &self.incident[self.edges_at(vertex)] {
                let next = self.edges[edge as usize].other(vertex);
                if self.vertices[next as usize].edge == edge {
                    stack.push(Visit::Enter(next));
                }
            }
        }
        self.changes.sort_unstable();
    }

    fn close_cycle(&mut self, index: u32) {
        let Edge { ends, label: own, .. } = self.edges[index as usize];
        if ends.iter().any(|&end| self.vertices[end as usize].edge == index) {
            return;
        }
        let [mut left, mut right] = ends;
        while left != right {
            // The one entered later is no ancestor of the other.
            if self.vertices[left as usize].entered < self.vertices[right as usize].entered {
                std::mem::swap(&mut left, &mut right);
            }
            let edge = self.edges[self.vertices[left as usize].edge as usize];
            left = edge.other(left);
            if edge.label != own {
                let [one, other] = ends.map(|end| self.cell(end, edge.label));
                self.united[one.max(other) as usize] = one.min(other);
            }
        }
    }
}
