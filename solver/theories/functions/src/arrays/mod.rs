//! Arrays by lemmas on demand, after Christ and Hoenicke, "Weakly Equivalent Arrays" (2015).
//!
//! A candidate model is consistent if the reads of each cell (see [`cells`]) agree. A lemma for two
//! that do not names only their indices and those of the stores between them, so no term is added
//! but the witnesses of extensionality. Sorts are checked from the inside out, since an index
//! may be an array itself.

mod cells;
mod groups;
mod lemma;
mod maps;
mod spell;
mod tables;

use crate::combine::{Valuation, is_compound};
use crate::constructed::Constructed;
use crate::explanation::Reasons;
use crate::graph::Node;
use crate::values::{self, Ranks};
use cells::{Border, Cells, Edge, Path};
use lemma::{Read, Source};
use maps::Maps;
use probant_base::{Build, Lemma, Proof, sorts_within};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use tables::Tables;

/// What is remembered from one candidate to the next.
#[derive(Default)]
pub struct History {
    tables: Tables,
    maps: Maps,
}

impl History {
    /// Each query starts with new allowances.
    pub fn renew(&mut self) {
        self.maps.renew_allowances();
    }
}

/// The terms over the arrays of one sort.
#[derive(Default)]
struct Occurrences {
    vertices: u32,
    stores: Vec<Term>,
    selects: Vec<Term>,
    constants: Vec<Term>,
    /// The maps and lambdas.
    formulas: Vec<Term>,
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
    /// By component that a map ties to others: its element at their generic index.
    generic: FxHashMap<u32, Term>,
}

/// The arrays of a candidate model, and the datatypes, since each can hold the other.
#[derive(Default)]
pub struct Arrays {
    /// By root: its vertex among the classes of its sort.
    vertices: FxHashMap<Node, u32>,
    contents: FxHashMap<Sort, Contents>,
    values: FxHashMap<Node, Term>,
    ranks: Ranks,
    pub constructed: Constructed,
    /// The literals to try first with the lemmas that the candidate violates.
    pub preferred: Vec<Term>,
    /// The equations with reads that would show the datatypes a cycle which runs through an array.
    pub circular: Vec<Term>,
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
        history: &mut History,
    ) -> Result<Vec<Lemma>, String> {
        self.value_ground_terms(&mut proof.terms, valuation);
        let mut sorts = Vec::from_iter(self.occurrences(&proof.terms, valuation));
        // An index sort holds fewer sorts than that of any array which has it in its own index.
        let level = |terms: &Terms, sort: Sort| {
            terms.array_parts(sort).map(|(index, _)| sorts_within(terms, index).len())
        };
        sorts.sort_by_cached_key(|&(sort, _)| level(&proof.terms, sort));
        let levels: Vec<_> =
            sorts.chunk_by(|a, b| level(&proof.terms, a.0) == level(&proof.terms, b.0)).collect();
        for level in levels {
            for (sort, occurrences) in level {
                let terms = &mut proof.terms;
                let clashes =
                    self.clashes(terms, valuation, *sort, occurrences, &mut history.tables)?;
                if !clashes.is_empty() {
                    let lemma = |Clash(reads, path)| {
                        lemma::agreement(proof, valuation, reasons, reads, path)
                    };
                    return Ok(clashes.into_iter().map(lemma).collect());
                }
            }
            let lemmas = self.check_maps(proof, valuation, level, &mut history.maps)?;
            if !lemmas.is_empty() {
                return Ok(lemmas);
            }
        }
        Ok(Vec::new())
    }

    fn clashes(
        &mut self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        sort: Sort,
        occurrences: &Occurrences,
        tables: &mut Tables,
    ) -> Result<Vec<Clash>, String> {
        let mut clashes = Vec::new();
        let mut contents = self.lay_out(terms, valuation, occurrences, &mut clashes);
        for position in 0..clashes.len() {
            let selects = &occurrences.selects;
            clashes.extend(tables.siblings(terms, valuation, selects, &clashes[position]));
        }
        if clashes.is_empty() {
            for &constant in &occurrences.constants {
                clashes.extend(self.check_default(terms, valuation, &mut contents, constant)?);
            }
        }
        self.contents.insert(sort, contents);
        Ok(clashes)
    }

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
                Op::Map | Op::Lambda(1) => of_sort.formulas.push(array),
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
            generic: FxHashMap::default(),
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
        &mut self,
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
        if terms.cardinality(sort) == Some(used.len() as u32) {
            return Ok(None);
        }
        let sources = [self.vertex(valuation, first), vertex];
        let path = contents.cells.borders(&sources, None, |_| true).swap_remove(0).path;
        let index = if path.is_empty() {
            terms.app(Op::Diff, &[constant, first])
        } else if sort.is_arithmetic() {
            let written: Vec<Term> = path.iter().map(|&(store, _)| terms.args(store)[1]).collect();
            values::beyond(terms, sort, written.into_iter())
        } else if probant_base::has_declared_part(terms, sort) {
            return Err("two constant arrays agree only if a declared sort is finite".to_owned());
        } else {
            self.ranks.unused(terms, sort, |value| used.contains(&value))
        };
        Ok(Some(Clash([constant, first].map(|array| constant_read(terms, array, index)), path)))
    }
}

fn constant_read(terms: &Terms, array: Term, index: Term) -> Read {
    Read { source: Source::Constant, array, index, element: terms.args(array)[0] }
}

/// Elements that are arrays or datatypes must be in one class, since their values depend on reads.
fn agree(terms: &Terms, valuation: &Valuation<'_>, left: Term, right: Term) -> bool {
    if is_compound(terms, left) {
        valuation.root(left) == valuation.root(right)
    } else {
        valuation.value(left) == valuation.value(right)
    }
}
