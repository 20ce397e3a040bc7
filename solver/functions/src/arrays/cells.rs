//! Which arrays must agree at which index, for all indices at once.
//!
//! The vertices are classes of arrays, and each store is an edge labelled with its index's value.
//! Two arrays share their *cell* at an index if a path without that label joins them. In a
//! spanning forest a cell starts below each edge, for its label, and at each root; every other
//! edge unites the cells of its ends for the labels on the cycle that it closes. So a chain or
//! tree of stores costs `n log n`, however many indices there are.

use probant_format::Term;
use rustc_hash::FxHashMap;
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

#[derive(Clone, Copy)]
struct Vertex {
    root: u32,
    /// The edge to its parent.
    edge: u32,
    entered: u32,
}

pub struct Cells {
    pub edges: Vec<Edge>,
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
    /// For searches: the edge by which each vertex was reached.
    reached_by: Vec<u32>,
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
            reached_by: vec![NONE; count],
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

    /// A shortest path from `start` to a `goal` that avoids the label `avoided`: each store on it,
    /// and whether the path leads from the store to the array that it changes.
    pub fn path(&mut self, start: u32, goal: u32, avoided: Option<Term>) -> Vec<(Term, bool)> {
        let mut seen = Vec::new();
        let mut queue = VecDeque::from([goal]);
        while let Some(vertex) = queue.pop_front().filter(|&vertex| vertex != start) {
            for position in self.starts[vertex as usize]..self.starts[vertex as usize + 1] {
                let index = self.incident[position as usize];
                let edge = &self.edges[index as usize];
                let next = edge.other(vertex);
                if Some(edge.label) != avoided && self.reached_by[next as usize] == NONE {
                    self.reached_by[next as usize] = index;
                    seen.push(next);
                    queue.push_back(next);
                }
            }
        }
        let (mut vertex, mut path) = (start, Vec::new());
        while vertex != goal {
            let edge = &self.edges[self.reached_by[vertex as usize] as usize];
            path.push((edge.store, edge.ends[0] == vertex));
            vertex = edge.other(vertex);
        }
        seen.into_iter().for_each(|vertex| self.reached_by[vertex as usize] = NONE);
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
