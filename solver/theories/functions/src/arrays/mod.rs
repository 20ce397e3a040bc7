//! Arrays by lemmas on demand, after Christ and Hoenicke, "Weakly Equivalent Arrays" (2015).
//!
//! A candidate model is consistent if the reads of each cell (see [`cells`]) agree. A lemma for two
//! that do not names only their indices and those of the stores between them, so no term is added
//! but the witnesses of extensionality. Sorts are checked from the inside out, since an index
//! may be an array itself.

mod cells;
mod lemma;
mod tables;
mod values;

pub use tables::Tables;

use crate::combine::Valuation;
use crate::explanation::Reasons;
use crate::graph::Node;
use cells::{Border, Cells, Edge, Path};
use lemma::{Read, Source};
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The terms over the arrays of one sort.
#[derive(Default)]
struct Occurrences {
    vertices: u32,
    stores: Vec<Term>,
    selects: Vec<Term>,
    constants: Vec<Term>,
}

/// The contents of the arrays of one sort.
struct Contents {
    cells: Cells,
    /// The first read of each cell that has one.
    holders: FxHashMap<u32, Read>,
    /// By component: the values of the indices that are read, each with a term that has it.
    indices: FxHashMap<u32, Vec<(Term, Term)>>,
    /// By component: its first constant array.
    defaults: FxHashMap<u32, Term>,
}

/// The arrays of a candidate model.
#[derive(Default)]
pub struct Arrays {
    /// By root: its vertex among the classes of its sort.
    vertices: FxHashMap<Node, u32>,
    contents: FxHashMap<Sort, Contents>,
    values: FxHashMap<Node, Term>,
}

/// Two reads that should agree, and the path between their arrays.
struct Clash([Read; 2], Path);

impl Arrays {
    /// Lays out the arrays, and returns the lemmas that the candidate violates. Arrays have values
    /// only if there are none.
    pub fn check(
        &mut self,
        proof: &mut Proof,
        valuation: &Valuation<'_>,
        reasons: &mut Reasons,
        tables: &mut Tables,
    ) -> Result<Vec<Lemma>, String> {
        let mut clashes = Vec::new();
        for (sort, occurrences) in self.occurrences(&proof.terms, valuation) {
            let terms = &mut proof.terms;
            let mut contents = self.lay_out(terms, valuation, &occurrences, &mut clashes);
            for position in 0..clashes.len() {
                let selects = &occurrences.selects;
                clashes.extend(tables.siblings(terms, valuation, selects, &clashes[position]));
            }
            if clashes.is_empty() {
                for &constant in &occurrences.constants {
                    clashes.extend(self.check_default(
                        terms,
                        valuation,
                        &mut contents,
                        constant,
                    )?);
                }
            }
            if !clashes.is_empty() {
                break;
            }
            self.contents.insert(sort, contents);
        }
        let lemma = |Clash(reads, path)| lemma::agreement(proof, valuation, reasons, reads, path);
        Ok(clashes.into_iter().map(lemma).collect())
    }

    /// The value of a term of any sort. The recursion is over its sort.
    pub fn value(&mut self, terms: &mut Terms, valuation: &Valuation<'_>, term: Term) -> Term {
        let sort = terms.sort(term);
        let Some((_, element_sort)) = terms.array_parts(sort) else { return valuation.value(term) };
        let root = valuation.root(term);
        if let Some(&value) = self.values.get(&root) {
            return value;
        }
        let vertex = self.vertices[&root];
        let contents = self.contents.get_mut(&sort).expect("the sort has been checked");
        let component = contents.cells.component(vertex);
        let mut entries = Vec::new();
        for &(label, _) in contents.indices.get(&component).into_iter().flatten() {
            let holder = contents.holders.get(&contents.cells.cell(vertex, label));
            entries.extend(holder.map(|read| (label, read.element)));
        }
        let default = match contents.defaults.get(&component) {
            Some(&constant) => self.value(terms, valuation, terms.args(constant)[0]),
            // Unrelated arrays get different defaults, so they differ without a witness.
            None => values::nth(terms, element_sort, component),
        };
        for (_, element) in &mut entries {
            *element = self.value(terms, valuation, *element);
        }
        let value = values::array(terms, sort, default, entries);
        self.values.insert(root, value);
        value
    }

    /// The parts of a sort have smaller handles than the sort, so they come first.
    fn occurrences(
        &mut self,
        terms: &Terms,
        valuation: &Valuation<'_>,
    ) -> BTreeMap<Sort, Occurrences> {
        let mut sorts: BTreeMap<Sort, Occurrences> = BTreeMap::new();
        for &array in &valuation.nodes.arrays {
            let of_sort = sorts.entry(terms.sort(array)).or_default();
            self.vertices.entry(valuation.root(array)).or_insert_with(|| {
                of_sort.vertices += 1;
                of_sort.vertices - 1
            });
            match terms.op(array) {
                Op::Store if valuation.is_representative(array) => of_sort.stores.push(array),
                Op::ConstArray(_) => of_sort.constants.push(array),
                _ => {}
            }
        }
        for &term in &valuation.nodes.applications {
            if terms.op(term) == Op::Select && valuation.is_representative(term) {
                sorts.entry(terms.sort(terms.args(term)[0])).or_default().selects.push(term);
            }
        }
        sorts
    }

    fn vertex(&self, valuation: &Valuation<'_>, array: Term) -> u32 {
        self.vertices[&valuation.root(array)]
    }

    fn lay_out(
        &mut self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        occurrences: &Occurrences,
        clashes: &mut Vec<Clash>,
    ) -> Contents {
        let (mut edges, mut reads) = (Vec::new(), Vec::new());
        for &store in &occurrences.stores {
            let &[base, index, element] = terms.args(store) else { unreachable!("well sorted") };
            let ends = [store, base].map(|array| self.vertex(valuation, array));
            let label = self.value(terms, valuation, index);
            edges.push(Edge { ends, label, store });
            reads.push((label, Read { source: Source::Store, array: store, index, element }));
        }
        for &select in &occurrences.selects {
            let read = Read::select(terms, select);
            reads.push((self.value(terms, valuation, read.index), read));
        }
        let mut contents = Contents {
            cells: Cells::new(occurrences.vertices as usize, edges),
            holders: FxHashMap::default(),
            indices: FxHashMap::default(),
            defaults: FxHashMap::default(),
        };
        let mut seen = FxHashSet::default();
        for &(label, read) in &reads {
            let component = contents.cells.component(self.vertex(valuation, read.array));
            if seen.insert((component, label)) {
                contents.indices.entry(component).or_default().push((label, read.index));
            }
        }
        let mut constant_reads = Vec::new();
        for &array in &occurrences.constants {
            let component = contents.cells.component(self.vertex(valuation, array));
            contents.defaults.entry(component).or_insert(array);
            let indices = contents.indices.get(&component).into_iter().flatten();
            constant_reads
                .extend(indices.map(|&(label, index)| (label, constant_read(terms, array, index))));
        }
        constant_reads.extend(reads);
        self.fill(terms, valuation, &mut contents, &constant_reads, clashes);
        contents
    }

    /// Puts each read into its cell. Where a cell's reads disagree, only neighbours clash: their
    /// lemmas are short, and serve whichever way the rest of the cell is connected.
    fn fill(
        &self,
        terms: &Terms,
        valuation: &Valuation<'_>,
        contents: &mut Contents,
        reads: &[(Term, Read)],
        clashes: &mut Vec<Clash>,
    ) {
        let differ =
            |reads: [Read; 2]| !agree(terms, valuation, reads[0].element, reads[1].element);
        let mut torn: BTreeMap<u32, (Term, Vec<Read>)> = BTreeMap::new();
        let mut cells = Vec::with_capacity(reads.len());
        for &(label, read) in reads {
            let cell = contents.cells.cell(self.vertex(valuation, read.array), label);
            if differ([read, *contents.holders.entry(cell).or_insert(read)]) {
                torn.insert(cell, (label, Vec::new()));
            }
            cells.push(cell);
        }
        for (cell, &(_, read)) in cells.iter().zip(reads) {
            torn.get_mut(cell).into_iter().for_each(|(_, members)| members.push(read));
        }
        for (label, members) in torn.into_values() {
            let sources: Vec<u32> =
                members.iter().map(|read| self.vertex(valuation, read.array)).collect();
            let pair = |sources: [usize; 2]| sources.map(|source| members[source]);
            let borders =
                contents.cells.borders(&sources, Some(label), |sources| differ(pair(sources)));
            clashes.extend(
                borders.into_iter().map(|Border { sources, path }| Clash(pair(sources), path)),
            );
        }
    }

    /// Constant arrays that stores connect have one element, unless every index is written.
    fn check_default(
        &self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        contents: &mut Contents,
        constant: Term,
    ) -> Result<Option<Clash>, String> {
        let vertex = self.vertex(valuation, constant);
        let component = contents.cells.component(vertex);
        let first = contents.defaults[&component];
        if agree(terms, valuation, terms.args(constant)[0], terms.args(first)[0]) {
            return Ok(None);
        }
        let (sort, _) = terms.array_parts(terms.sort(constant)).expect("an array");
        let used = contents.indices.get(&component).into_iter().flatten();
        let used: FxHashSet<Term> = used.map(|&(label, _)| label).collect();
        if values::cardinality(terms, sort) == Some(used.len() as u32) {
            return Ok(None);
        }
        let sources = [self.vertex(valuation, first), vertex];
        let path = contents.cells.borders(&sources, None, |_| true).swap_remove(0).path;
        let index = if path.is_empty() {
            terms.app(Op::Diff, &[constant, first])
        } else if sort.is_arithmetic() {
            beyond(terms, sort, &path)
        } else if values::has_declared_part(terms, sort) {
            return Err("two constant arrays agree only if a declared sort is finite".to_owned());
        } else {
            let mut candidates = (0..).map(|n| values::nth(terms, sort, n));
            candidates.find(|value| !used.contains(value)).expect("some index is not used")
        };
        Ok(Some(Clash([constant, first].map(|array| constant_read(terms, array, index)), path)))
    }
}

fn constant_read(terms: &Terms, array: Term, index: Term) -> Read {
    Read { source: Source::Constant, array, index, element: terms.args(array)[0] }
}

/// Elements that are arrays must be in one class, since their values depend on their own reads.
fn agree(terms: &Terms, valuation: &Valuation<'_>, left: Term, right: Term) -> bool {
    if terms.array_parts(terms.sort(left)).is_some() {
        valuation.root(left) == valuation.root(right)
    } else {
        valuation.value(left) == valuation.value(right)
    }
}

/// A number greater than the index of every store on `path`.
fn beyond(terms: &mut Terms, sort: Sort, path: &[(Term, bool)]) -> Term {
    let mut greatest = terms.args(path[0].0)[1];
    for &(store, _) in &path[1..] {
        let index = terms.args(store)[1];
        let smaller = terms.at_most(index, greatest);
        greatest = terms.app(Op::Ite, &[smaller, greatest, index]);
    }
    let one = values::nth(terms, sort, 1);
    terms.app(Op::Add, &[greatest, one])
}
