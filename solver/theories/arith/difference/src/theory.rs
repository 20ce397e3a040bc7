//! The theory solver: the trail of edges, the graph that holds them, and the lemmas.
//!
//! Invariant: `potential` satisfies every asserted literal. The graph is only an index over those,
//! so it can be dropped and built anew at any level, in either form.

use crate::atoms::Atoms;
use crate::dense::Dense;
use crate::edge::{Edge, LONGEST, LoopEraser, Path, Vertex};
use crate::implications::{Implications, Reason};
use crate::potential::Outgoing;
use crate::sparse::Sparse;
use probant_base::{Conflict, Implied, Lit, Proof, Search, Stats, Theory, Var};
use probant_format::{ClauseId, Number, Rule};
use probant_number::Rational;

/// The most vertices for which all distances are kept.
const MOST_DENSE_VERTICES: usize = 512;
/// If after so many backtracks fewer than one in `RARE_CONFLICTS` came from a negative cycle, the
/// difficulty lies elsewhere, and all distances are worth keeping only for a small graph.
const TRIAL_BACKTRACKS: u64 = 100;
const RARE_CONFLICTS: u64 = 5;
const FEW_VERTICES: usize = 128;
/// The effort that the sparse graph may spend on propagation: at the start, for each use that a
/// conflict makes of it, and for each edge.
const FREE_TICKS: u64 = 50_000;
const TICKS_PER_EXPLANATION: u64 = 50;
const TICKS_PER_EDGE: u64 = 4;
/// How many times the resolution of the reals grows when the vertices outnumber it.
const RESOLUTION_STEP: i64 = 1000;

/// `lit` says `plus − minus ≤ bound`, for two different vertices.
pub struct Atom {
    pub lit: Lit,
    pub plus: Vertex,
    pub minus: Vertex,
    pub bound: Rational,
    /// Whether the vertices are integers.
    pub integral: bool,
    /// The positive number by which the term of `lit` has to be multiplied to take that form.
    pub multiplier: Number,
}

/// The atom mixes integers with reals, or its bound does not fit the machine words in use.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit;

enum Graph {
    Unbuilt,
    Dense(Dense),
    Sparse(Box<Sparse>),
}

/// The unit of weights: see [`crate::atoms`].
#[derive(Clone, Copy)]
struct Unit {
    integral: bool,
    denominator: i64,
    resolution: i64,
}

/// The lengths of the trails when a level opened.
#[derive(Clone, Copy)]
struct Level {
    asserted: usize,
    implied: usize,
}

pub struct Difference {
    atoms: Atoms,
    unit: Option<Unit>,
    graph: Graph,
    most_dense_vertices: usize,
    potential: Vec<i64>,
    /// The asserted literals, but for those that were seen to follow from older ones.
    asserted: Vec<Lit>,
    implications: Implications,
    levels: Vec<Level>,
    /// How many atoms have been compared with the distances at level 0.
    swept: usize,
    eraser: LoopEraser,
    /// The effort that the sparse graph has spent on propagation.
    ticks: u64,
    backtracks: u64,
    edges_added: u64,
    conflicts: u64,
    explanations: u64,
}

impl Default for Difference {
    fn default() -> Difference {
        Difference::with_dense_limit(MOST_DENSE_VERTICES)
    }
}

impl Difference {
    pub(crate) fn with_dense_limit(most_dense_vertices: usize) -> Difference {
        Difference {
            atoms: Atoms::default(),
            unit: None,
            graph: Graph::Unbuilt,
            most_dense_vertices,
            potential: vec![0],
            asserted: Vec::new(),
            implications: Implications::default(),
            levels: Vec::new(),
            swept: 0,
            eraser: LoopEraser::default(),
            ticks: 0,
            backtracks: 0,
            edges_added: 0,
            conflicts: 0,
            explanations: 0,
        }
    }

    /// A new unknown, at any level.
    pub fn add_vertex(&mut self) -> Vertex {
        self.potential.push(0);
        let vertex = self.atoms.add_vertex();
        match &mut self.graph {
            Graph::Dense(dense) if vertex.index() >= dense.capacity() => self.drop_graph(),
            Graph::Sparse(sparse) => sparse.grow(vertex.index() + 1),
            Graph::Dense(_) | Graph::Unbuilt => {}
        }
        vertex
    }

    /// Takes in an atom, at any level. A misfit changes nothing.
    pub fn add_atom(&mut self, atom: Atom) -> Result<(), Misfit> {
        let (unit, factor, weight) = self.measure(&atom).ok_or(Misfit)?;
        if factor > 1 {
            self.drop_graph();
            self.potential = self.outgoing().compact(&self.potential);
            self.potential.iter_mut().for_each(|value| *value *= factor);
            self.atoms.rescale(factor);
        }
        self.unit = Some(unit);
        let edge = Edge { from: atom.minus, to: atom.plus, weight, lit: atom.lit };
        let position = self.atoms.add(edge, atom.multiplier);
        self.implications.grow(self.atoms.edges.len());
        if let Graph::Dense(dense) = &mut self.graph {
            dense.watch(&self.atoms, position);
            dense.watch(&self.atoms, position ^ 1);
        }
        Ok(())
    }

    /// A unit that suits `atom` too, how much finer it is, and the atom's weight in it.
    fn measure(&self, atom: &Atom) -> Option<(Unit, i64, i64)> {
        let first = Unit { integral: atom.integral, denominator: 1, resolution: 1 };
        let mut unit = self.unit.unwrap_or(first);
        let mut factor = 1;
        let weight = if unit.integral {
            atom.bound.floor().to_i64()?
        } else {
            let scaled = &atom.bound * &Rational::from(unit.denominator);
            let (numerator, missing) = scaled.to_parts()?;
            unit.denominator = unit.denominator.checked_mul(missing)?;
            factor = missing;
            while unit.resolution <= self.atoms.vertex_count() as i64 {
                unit.resolution *= RESOLUTION_STEP;
                factor = factor.checked_mul(RESOLUTION_STEP)?;
            }
            numerator.checked_mul(unit.resolution)?
        };
        let fits = unit.integral == atom.integral && self.atoms.has_room(factor, weight);
        fits.then_some((unit, factor, weight))
    }

    /// A solution of the asserted literals. With a `gap`, vertices that no cycle ties together
    /// are further apart than that.
    pub fn solution(&self, gap: Option<u32>) -> impl Fn(Vertex) -> Rational + use<> {
        let unit = self.unit.map_or(Rational::ONE, |unit| {
            Rational::from(unit.denominator) * Rational::from(unit.resolution)
        });
        let values: Vec<i128> = match gap {
            Some(gap) => {
                let gap = (i128::from(gap) + 1) * i128::from(unit.to_i64().unwrap_or(1));
                self.outgoing().scatter(&self.potential, gap)
            }
            None => self.potential.iter().map(|&value| value.into()).collect(),
        };
        move |vertex| wide(values[vertex.index()] - values[Vertex::ZERO.index()]) / &unit
    }

    /// Frees the graph. What was implied can still be explained.
    pub fn drop_graph(&mut self) {
        if let Graph::Dense(dense) = &mut self.graph {
            for (lit, reason) in &mut self.implications.entries {
                if let Reason::Matrix(time) = *reason {
                    *reason = Reason::Path(dense.explain(&self.atoms.edges[lit.index()], time));
                }
            }
        }
        self.graph = Graph::Unbuilt;
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("difference-vertices", self.atoms.vertex_count() as u64);
        stats.add("difference-edges", self.edges_added);
        stats.add("difference-conflicts", self.conflicts);
        stats.add("difference-explanations", self.explanations);
    }

    fn asserted_edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.asserted.iter().map(|lit| self.atoms.edges[lit.index()])
    }

    fn outgoing(&self) -> Outgoing {
        Outgoing::new(self.atoms.vertex_count(), self.asserted_edges())
    }

    /// The vertex with the most edges that hold outright, or else with the most neighbours.
    fn hub(&self, assigned: &[Lit]) -> Vertex {
        let mut degrees = vec![0u32; self.atoms.vertex_count()];
        let lasting = self.levels.first().map_or(self.asserted.len(), |level| level.asserted);
        let literals = self.asserted[..lasting].iter().chain(assigned);
        for edge in literals.filter_map(|&lit| self.atoms.edge(lit)) {
            [edge.from, edge.to].iter().for_each(|end| degrees[end.index()] += 1);
        }
        let rank = |&vertex: &usize| (degrees[vertex], self.atoms.neighbours[vertex].len());
        (0..degrees.len()).max_by_key(rank).map_or(Vertex::ZERO, |vertex| Vertex(vertex as u32))
    }

    /// `assigned` are the literals that are about to be asserted.
    fn build_graph(&mut self, assigned: &[Lit]) {
        let vertices = self.atoms.vertex_count();
        self.graph = if vertices <= self.most_dense_vertices {
            let spare = if self.asserted.is_empty() { 0 } else { vertices / 2 };
            // Rows of an odd length spread a column over all the sets of a cache.
            let mut dense = Dense::new((vertices + spare) | 1, self.hub(assigned), &self.atoms);
            for lit in &self.asserted {
                dense.add(self.atoms.edges[lit.index()], &mut self.potential, |_, _, _| {});
            }
            Graph::Dense(dense)
        } else {
            let mut sparse = Box::new(Sparse::new(vertices));
            self.asserted_edges().for_each(|edge| sparse.add(edge, &self.atoms));
            Graph::Sparse(sparse)
        };
    }

    /// Implies the literals of new atoms that followed before the atoms came.
    fn sweep(&mut self, search: &mut Search<'_>) {
        if let Graph::Dense(dense) = &self.graph {
            for lit in self.atoms.literals[self.swept..].iter().flat_map(|&lit| [lit, !lit]) {
                if dense.implies(&self.atoms.edges[lit.index()])
                    && self.implications.is_open(lit, search)
                {
                    self.implications.push(lit, Reason::Matrix(dense.time()), search);
                }
            }
        }
        self.swept = self.atoms.literals.len();
    }

    /// Adds an edge, or finds a walk that closes a negative cycle with it.
    #[inline]
    fn assert(&mut self, edge: Edge, search: &mut Search<'_>) -> Result<(), Path> {
        let Difference { atoms, potential, implications, .. } = self;
        match &mut self.graph {
            Graph::Dense(dense) if dense.implies(&edge) => return Ok(()),
            Graph::Dense(dense) if dense.implies(&edge.negated()) => {
                return Err(dense.explain(&edge.negated(), dense.time()));
            }
            Graph::Dense(dense) => dense.assert(edge, potential, atoms, implications, search),
            Graph::Sparse(sparse) if sparse.has_as_tight(&edge, atoms) => return Ok(()),
            Graph::Sparse(sparse) => {
                sparse.repair(&edge, potential)?;
                sparse.add(edge, atoms);
                let earned =
                    TICKS_PER_EXPLANATION * self.explanations + TICKS_PER_EDGE * self.edges_added;
                if self.ticks <= FREE_TICKS + earned {
                    self.ticks += sparse.propagate(&edge, potential, atoms, implications, search);
                }
            }
            Graph::Unbuilt => unreachable!("propagation builds the graph first"),
        }
        self.asserted.push(edge.lit);
        self.edges_added += 1;
        // Potentials are never restored, so they drift; whatever moves is within a path of an end.
        if [edge.from, edge.to].iter().any(|end| self.potential[end.index()].abs() > 2 * LONGEST) {
            self.potential = self.outgoing().compact(&self.potential);
        }
        Ok(())
    }

    /// Proves that `walk` implies `lit`.
    fn lemma(&mut self, lit: Lit, mut walk: Path, search: &mut Search<'_>) -> ClauseId {
        self.eraser.erase(&mut walk, &self.atoms.edges, self.atoms.vertex_count());
        search.lemma.push(lit);
        search.lemma.extend(walk.iter().map(|&step| !step));
        if !search.proof.is_on() {
            return Proof::NONE;
        }
        let multiplier = |lit: &Lit| self.atoms.multipliers[lit.var().index()].clone();
        let multipliers = search.lemma.iter().map(multiplier).collect();
        let clause = search.lemma_terms();
        search.proof.derive(Rule::Farkas { clause, units: Vec::new(), multipliers })
    }
}

fn wide(value: i128) -> Rational {
    match i64::try_from(value) {
        Ok(small) => Rational::from(small),
        Err(_) => wide(value >> 32) * Rational::from(1i64 << 32) + wide(value & 0xffff_ffff),
    }
}

impl Theory for Difference {
    fn push_level(&mut self) {
        let implied = self.implications.entries.len();
        self.levels.push(Level { asserted: self.asserted.len(), implied });
    }

    fn backtrack(&mut self, level: u32) {
        let Some(&Level { asserted, implied }) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.asserted.truncate(asserted);
        self.implications.truncate(implied);
        self.backtracks += 1;
        match &mut self.graph {
            Graph::Dense(dense) => dense.truncate(asserted),
            Graph::Sparse(sparse) => sparse.truncate(asserted),
            Graph::Unbuilt => {}
        }
        if self.backtracks == TRIAL_BACKTRACKS && self.conflicts * RARE_CONFLICTS < self.backtracks
        {
            self.most_dense_vertices = self.most_dense_vertices.min(FEW_VERTICES);
            if self.atoms.vertex_count() > self.most_dense_vertices {
                self.drop_graph();
            }
        }
    }

    /// Skips the literals that are not its own.
    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        if matches!(self.graph, Graph::Unbuilt) {
            self.build_graph(assigned);
        }
        if self.swept < self.atoms.literals.len() && self.levels.is_empty() {
            self.sweep(search);
        }
        for &lit in assigned {
            if let Some(&edge) = self.atoms.edge(lit)
                && !self.implications.contains(lit)
                && let Err(walk) = self.assert(edge, search)
            {
                self.conflicts += 1;
                return Err(Conflict(self.lemma(!lit, walk, search)));
            }
        }
        Ok(())
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        self.explanations += 1;
        let walk = match (&self.implications.entries[implied.token as usize].1, &mut self.graph) {
            (Reason::Path(walk), _) => walk.clone(),
            (&Reason::Matrix(time), Graph::Dense(dense)) => {
                dense.explain(&self.atoms.edges[implied.lit.index()], time)
            }
            (Reason::Matrix(_), _) => unreachable!("dropping the matrix spells out its reasons"),
        };
        self.lemma(implied.lit, walk, search)
    }

    /// The value under the present solution, which can cause no conflict by itself.
    fn phase(&self, atom: Var) -> Option<bool> {
        self.atoms.edge(atom.positive()).map(|edge| edge.slack(&self.potential) >= 0)
    }
}
